//! Decides, before any clause is written, what form each integer takes.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::FormPolicy;
use crate::kernel::{
    DefinedBy, Definition, Int, IntDefinition, Kernel, SetDefinition, Test, Variable, WIDE,
};
use crate::model::Values;

/// An integer with no more values than this is always direct-encoded.
const ALWAYS_DIRECT: u128 = 64;
/// Each sum over order literals costs about a clause a value, so many sums make bits the better form.
const ORDER_CLAUSES_PER_INT: u128 = 20_000;
/// Below these, substituting one sum into another cannot overflow.
const LARGEST_FACTOR: u128 = 1 << 32;
const LARGEST_SUBSTITUTE: u128 = 1 << 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Direct,
    Order,
    Binary,
    /// It has no literals: its definition stands wherever it would.
    Substituted,
}

/// How the definitions, tests and objective use an integer.
#[derive(Clone, Default)]
struct Uses {
    /// Something needs a literal for each value.
    needs_values: bool,
    /// Something is better with them.
    likes_values: bool,
    sums: usize,
    others: usize,
    in_objective: bool,
    largest_factor: u128,
    /// The least and greatest k of the questions "at least k?" that tests of ranges ask.
    thresholds: Option<(i64, i64)>,
}

/// `x = constant + Σ terms`, from the hard test at `test`.
pub(super) struct Equation {
    pub constant: i128,
    pub terms: Vec<(i128, Int)>,
    pub test: usize,
    /// Whether the terms keep `x` within its domain by themselves.
    pub keeps_domain: bool,
    /// Later equations may use the subjects of earlier ones.
    rank: usize,
}

pub(super) struct Plan<'k> {
    kernel: &'k Kernel,
    form_policy: FormPolicy,
    uses: Vec<Uses>,
    equations: FxHashMap<Int, Equation>,
    /// The subjects of the equations, by rank.
    subjects: Vec<Int>,
}

impl<'k> Plan<'k> {
    pub fn new(kernel: &'k Kernel, form_policy: FormPolicy) -> Self {
        let uses = vec![Uses::default(); kernel.domains.ints.len()];
        let mut plan = Plan {
            kernel,
            form_policy,
            uses,
            equations: FxHashMap::default(),
            subjects: Vec::new(),
        };
        for (definition, _) in &kernel.definitions {
            match definition {
                Definition::Set(_, SetDefinition::Image(x, s)) => {
                    let chosen = x
                        .indexed()
                        .filter(|&(i, _)| kernel.set_bounds(*s).ub.contains(i));
                    chosen.for_each(|(_, x)| plan.note(&[x], |uses| uses.needs_values = true));
                }
                Definition::Set(_, SetDefinition::Preimage(x, _)) => {
                    plan.note(x, |uses| uses.likes_values = true)
                }
                Definition::Int(_, IntDefinition::Plus(a, b)) => {
                    plan.note(&[*a, *b], |uses| uses.sums += 1)
                }
                _ => {}
            }
        }
        for test in kernel
            .hard
            .iter()
            .map(|hard| &hard.0)
            .chain(kernel.soft.iter().map(|soft| &soft.0))
        {
            test.for_each_atom(&mut |atom| plan.note_atom(atom));
        }
        for &(coefficient, x) in &kernel.objective {
            let uses = &mut plan.uses[x.0];
            (uses.in_objective, uses.largest_factor) =
                (true, uses.largest_factor.max(coefficient.unsigned_abs()));
        }
        let worth_a_look =
            |x: Int| plan.uses[x.0].in_objective || kernel.domain(x).len() > plan.always_direct();
        if form_policy != FormPolicy::Listed && kernel.declared_ints().any(worth_a_look) {
            plan.find_equations();
        }
        plan
    }

    pub fn form(&self, x: Int) -> Form {
        let (uses, size) = (&self.uses[x.0], self.kernel.domain(x).len());
        let substitutable = self.equations.get(&x).is_some_and(|equation| {
            // Its own equation is one of its sums. A second would mean adding up the terms twice.
            let sums = uses.sums + usize::from(!equation.keeps_domain);
            uses.others == 0
                && sums <= 2
                && (equation.keeps_domain || self.kernel.domain(x).intervals().len() == 1)
        });
        match () {
            () if substitutable && (uses.in_objective || size > self.always_direct()) => {
                Form::Substituted
            }
            () if uses.needs_values
                || size <= self.always_direct()
                || (uses.likes_values && size <= WIDE) =>
            {
                Form::Direct
            }
            () if size <= WIDE && size * uses.sums as u128 <= ORDER_CLAUSES_PER_INT => Form::Order,
            () => Form::Binary,
        }
    }

    /// The substituted integers with their equations, each after those that it uses.
    pub fn substituted(&self) -> impl Iterator<Item = (Int, &Equation)> {
        self.subjects
            .iter()
            .filter(|&&x| self.form(x) == Form::Substituted)
            .map(|&x| (x, &self.equations[&x]))
    }

    /// The thresholds that the counter of a size must tell apart. Only sums and ranges read sizes.
    pub fn thresholds(&self, size: Int) -> Option<(i64, i64)> {
        let uses = &self.uses[size.0];
        let (least, most) = self.kernel.bounds(size);
        if uses.sums > 0 {
            Some((least + 1, most))
        } else {
            uses.thresholds
        }
    }

    /// A sum with the substituted integers replaced or, if `fully`, all that have an equation.
    pub fn expand(&self, terms: &[(i128, Int)], fully: bool) -> (Vec<(i128, Int)>, i128) {
        let (mut plain, mut constant) = (Vec::with_capacity(terms.len()), 0);
        let mut waiting: BTreeMap<usize, i128> = BTreeMap::new();
        let mut next = (1, terms);
        loop {
            for &(coefficient, x) in next.1 {
                match self
                    .equations
                    .get(&x)
                    .filter(|_| fully || self.form(x) == Form::Substituted)
                {
                    Some(equation) => {
                        *waiting.entry(equation.rank).or_default() += next.0 * coefficient
                    }
                    None => plain.push((next.0 * coefficient, x)),
                }
            }
            let Some((rank, factor)) = waiting.pop_last() else {
                break;
            };
            let equation = &self.equations[&self.subjects[rank]];
            constant += factor * equation.constant;
            next = (factor, &equation.terms);
        }
        let (terms, fixed) = self.kernel.collect_terms(plain);
        (terms, constant + fixed)
    }

    fn always_direct(&self) -> u128 {
        match self.form_policy {
            FormPolicy::Tuned => ALWAYS_DIRECT,
            FormPolicy::Paper => WIDE,
            FormPolicy::Listed => u128::MAX,
        }
    }

    fn note(&mut self, list: &[Int], note: impl Fn(&mut Uses)) {
        for x in list {
            self.uses[x.0].others += 1;
            note(&mut self.uses[x.0]);
        }
    }

    fn note_atom(&mut self, atom: &Test) {
        match atom {
            Test::Within(x, values) => {
                let inner = thresholds(values, self.kernel.bounds(*x));
                self.note(&[*x], |uses| uses.thresholds = hull(uses.thresholds, inner));
            }
            Test::Linear(linear) => {
                for &(coefficient, x) in &linear.terms {
                    let uses = &mut self.uses[x.0];
                    (uses.sums, uses.largest_factor) = (
                        uses.sums + 1,
                        uses.largest_factor.max(coefficient.unsigned_abs()),
                    );
                }
            }
            Test::Member(x, _) => self.note(&[*x], |uses| uses.likes_values = true),
            Test::Distinct { x, .. } => self.note(x, |uses| uses.needs_values = true),
            Test::Table(x, _) => self.note(x, |uses| uses.likes_values = true),
            Test::Element { x, index, value } => {
                self.note(&[*index], |uses| uses.likes_values = true);
                let is_lookup = x.iter().all(|&item| self.kernel.domain(item).len() == 1);
                self.note(&[*value], |uses| {
                    uses.likes_values |= is_lookup;
                    uses.sums += if is_lookup { 0 } else { 2 * x.len() };
                });
                self.note(x, |uses| uses.sums += 2);
            }
            Test::Function(_, arguments, result) => {
                self.note(arguments, |uses| uses.sums += 2);
                self.note(&[*result], |uses| uses.sums += 2 * arguments.len());
            }
            _ => {}
        }
    }

    fn find_equations(&mut self) {
        let kernel = self.kernel;
        let defined = DefinedBy::find(kernel);
        let mut magnitudes: FxHashMap<Int, u128> = FxHashMap::default();
        for variable in &defined.order {
            let (Variable::Int(x), Some(&test)) = (*variable, defined.tests.get(variable)) else {
                continue;
            };
            let Test::Linear(linear) = &kernel.hard[test].0 else {
                continue;
            };
            let (constant, terms) = linear.solved_for(x);
            let magnitude = terms
                .iter()
                .fold(constant.unsigned_abs(), |sum, (coefficient, y)| {
                    // A weight is its literals, which together span its whole domain.
                    let size = magnitudes
                        .get(y)
                        .copied()
                        .unwrap_or_else(|| 2 * kernel.domain(*y).magnitude());
                    sum.saturating_add(coefficient.unsigned_abs().saturating_mul(size.max(1)))
                });
            if magnitude <= LARGEST_SUBSTITUTE && self.uses[x.0].largest_factor <= LARGEST_FACTOR {
                let (low, high) = kernel.sum_bounds(&terms);
                let (least, most) = kernel.bounds(x);
                let keeps_domain = i128::from(least) <= low + constant
                    && high + constant <= most.into()
                    && kernel.domain(x).intervals().len() == 1;
                magnitudes.insert(x, magnitude);
                self.equations.insert(
                    x,
                    Equation {
                        constant,
                        terms,
                        test,
                        keeps_domain,
                        rank: self.subjects.len(),
                    },
                );
                self.subjects.push(x);
            }
        }
    }
}

/// The least and greatest k within `bounds` such that just one of k − 1 and k is among `values`.
pub(super) fn thresholds(values: &Values, (least, most): (i64, i64)) -> Option<(i64, i64)> {
    let edges = values
        .intervals()
        .flat_map(|(low, high)| [Some(low), high.checked_add(1)])
        .flatten();
    let mut inner = edges.filter(|&k| least < k && k <= most);
    inner
        .next()
        .map(|first| (first, inner.next_back().unwrap_or(first)))
}

pub(super) fn hull(a: Option<(i64, i64)>, b: Option<(i64, i64)>) -> Option<(i64, i64)> {
    a.into_iter()
        .chain(b)
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
}
