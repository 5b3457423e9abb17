//! Decides, before any clause is written, what form each integer takes.

mod equations;
mod forms;
mod thresholds;
mod uses;

pub(super) use equations::Equation;
use equations::Equations;
pub(super) use forms::Form;
pub(super) use thresholds::Thresholds;
use uses::Uses;

use rustc_hash::FxHashSet;

use super::FormPolicy;
use crate::kernel::{Int, Kernel, Test, Variable, WIDE};

/// An integer with no more values than this is always direct-encoded.
const ALWAYS_DIRECT: u128 = 64;
/// Its own equation is one of an integer's sums. With more than one other, its terms would be
/// added up again and again.
const MOST_SUMS_TO_SUBSTITUTE: usize = 2;

pub(super) struct Plan<'k> {
    kernel: &'k Kernel,
    /// Up to this many values, an integer is direct-encoded whatever uses it.
    always_direct: u128,
    /// By integer.
    uses: Vec<Uses>,
    equations: Equations,
    /// Integers that only `x = y + c` mentions, as normalising leaves them.
    idle_copies: FxHashSet<Int>,
    /// By integer, for the declared ones.
    forms: Vec<Option<Form>>,
}

impl<'k> Plan<'k> {
    pub fn new(kernel: &'k Kernel, policy: FormPolicy, most_clauses: u64) -> Self {
        let always_direct = match policy {
            FormPolicy::Tuned => ALWAYS_DIRECT,
            FormPolicy::Paper => WIDE,
            FormPolicy::Listed => u128::MAX,
        };
        let mut plan = Plan {
            kernel,
            always_direct,
            uses: uses::of_each_int(kernel),
            equations: Equations::default(),
            idle_copies: FxHashSet::default(),
            forms: Vec::new(),
        };
        if policy == FormPolicy::Tuned {
            plan.idle_copies = idle_copies(kernel, &plan.uses);
        }
        let may_substitute = kernel
            .declared_ints()
            .any(|x| plan.gains_by_substitution(x));
        if policy != FormPolicy::Listed && may_substitute {
            plan.equations = Equations::find(kernel, &plan.uses);
        }
        plan.forms = forms::choose(kernel, &plan.uses, most_clauses, |x| match policy {
            FormPolicy::Tuned => plan.given_form(x),
            FormPolicy::Paper | FormPolicy::Listed => plan.given_form(x).or(Some(Form::Binary)),
        });
        plan
    }

    /// For a declared integer.
    pub fn form(&self, x: Int) -> Form {
        self.forms[x.0].expect("every declared integer has a form")
    }

    /// `None` if it is to have order literals or bits.
    fn given_form(&self, x: Int) -> Option<Form> {
        let (uses, values) = (&self.uses[x.0], self.kernel.domain(x).len());
        if self.gains_by_substitution(x) && self.can_substitute(x) {
            Some(Form::Substituted)
        } else {
            (values <= self.always_direct.max(uses.listed_up_to)).then_some(Form::Direct)
        }
    }

    /// The substituted integers with their equations, each after those that it uses.
    pub fn substituted(&self) -> impl Iterator<Item = (Int, &Equation)> {
        let all = self
            .equations
            .iter()
            .map(|equation| (equation.subject, equation));
        all.filter(|&(x, _)| self.form(x) == Form::Substituted)
    }

    /// The thresholds that the counter of a size will be asked about.
    pub fn thresholds(&self, size: Int) -> Thresholds {
        let uses = &self.uses[size.0];
        if uses.sums > 0 || uses.listed_up_to > 0 {
            Thresholds::between(self.kernel.bounds(size))
        } else {
            uses.thresholds
        }
    }

    /// A sum with the substituted integers replaced, as its terms and its constant.
    pub fn substitute(&self, terms: &[(i128, Int)]) -> (Vec<(i128, Int)>, i128) {
        self.equations
            .expand(self.kernel, terms, |x| self.form(x) == Form::Substituted)
    }

    /// The objective with every integer replaced that has an equation, substituted or not.
    pub fn expanded_objective(&self) -> (Vec<(i128, Int)>, i128) {
        self.equations
            .expand(self.kernel, &self.kernel.objective, |_| true)
    }

    fn gains_by_substitution(&self, x: Int) -> bool {
        self.uses[x.0].in_objective
            || self.kernel.domain(x).len() > self.always_direct
            || self.idle_copies.contains(&x)
    }

    fn can_substitute(&self, x: Int) -> bool {
        let Some(equation) = self.equations.of(x) else {
            return false;
        };
        let uses = &self.uses[x.0];
        // A domain that the terms do not keep takes a sum of its own for each of its intervals.
        let domain_sums = if equation.keeps_domain {
            0
        } else {
            self.kernel.domain(x).intervals().len()
        };
        !uses.needs_literals
            && domain_sums <= 1
            && uses.sums + domain_sums <= MOST_SUMS_TO_SUBSTITUTE
    }
}

fn idle_copies(kernel: &Kernel, uses: &[Uses]) -> FxHashSet<Int> {
    let mut copies = FxHashSet::default();
    for (test, _) in &kernel.hard {
        // Of two terms, the later is the one that an equation is solved for.
        if let Test::Linear(linear) = test
            && let [(1, _), (-1, copy)] | [(-1, _), (1, copy)] = linear.terms[..]
            && linear.low == linear.high
            && kernel.is_declared(Variable::Int(copy))
            && uses[copy.0].sums == 1
            && !uses[copy.0].needs_literals
        {
            copies.insert(copy);
        }
    }
    copies
}
