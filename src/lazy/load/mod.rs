//! From a kernel and its globals to the lazy solver's constraints.
//!
//! | Part | File |
//! |---|---|
//! | Connectives, and which file each test goes to | `statements` |
//! | Integers and their values | `integers` |
//! | Sums | `inequalities` |
//! | `x = y` and `x ≠ y`, by bounds or by values | `equalities` |
//! | Sets, and the integers that they define | `sets` |
//! | All-different | `distinct` |
//! | Tables, diagrams and element | `tables` |
//! | Arithmetic | `functions` |
//! | Sliding windows, and values in order | `sequences` |
//! | Schedules and routes | `globals` |
//! | The cost | `objective` |

mod distinct;
mod equalities;
mod functions;
mod globals;
mod inequalities;
mod integers;
mod objective;
mod sequences;
mod sets;
mod statements;
mod tables;

use std::rc::Rc;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use equalities::Equality;
use inequalities::{Expression, Inequality};
pub(super) use sets::Members;

use super::atom::{Atom, LARGEST_VALUE, Term, View};
use super::constraints::Constraints;
use super::readings::Readings;
use crate::kernel::{Global, Int, Kernel, Test};
use crate::limits::Stop;
use crate::model::Values;

/// Why the lazy solver does not take a model. Clauses may yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unfit {
    /// A value or a coefficient may pass ±2^61.
    LargeNumbers,
    /// A power has a wide base and a variable exponent.
    WidePower,
    TooLarge,
    /// Bounds narrow each other in tiny steps.
    Creeping,
    Stopped,
}

impl Unfit {
    pub fn description(self) -> &'static str {
        match self {
            Unfit::LargeNumbers => "numbers beyond 2^61",
            Unfit::WidePower => "a power with a wide base and a variable exponent",
            Unfit::TooLarge => "too many values to list",
            Unfit::Creeping => "some bounds narrow each other one value at a time",
            Unfit::Stopped => "the search ended first",
        }
    }
}

struct Loader<'k> {
    kernel: &'k Kernel,
    constraints: Constraints,
    /// By the kernel's integer or set, once it is made.
    ints: Vec<Option<Term>>,
    sets: Vec<Option<Rc<Members>>>,
    /// By the kernel's integer: how often tests, definitions and the objective mention it.
    mentions: Vec<u32>,
    /// By the lazy solver's variable. The store may know tighter bounds.
    domains: Vec<Values>,
    /// By the lazy solver's variable, for those that have any: the atom for taking each value.
    value_atoms: FxHashMap<usize, FxHashMap<i64, Atom>>,
    // Whatever is equal is made once.
    range_atoms: FxHashMap<(Term, Values), Atom>,
    flags: FxHashMap<Atom, Term>,
    conjunctions: FxHashMap<Vec<Atom>, Atom>,
    inequality_atoms: FxHashMap<Inequality, Atom>,
    equality_atoms: FxHashMap<(Term, Term), Atom>,
    /// These wait until it is known which integers have atoms for their values.
    equalities: Vec<Equality>,
    equations: Vec<Expression>,
    /// It is filled in as loading goes.
    readings: Readings,
    /// About how many more clauses may be made.
    allowance: u64,
    /// Once this is set, what has been loaded means nothing.
    unfit: Option<Unfit>,
}

/// What follows from the kernel's tests, and prunes more than they do.
#[derive(Default)]
pub(crate) struct Implied {
    pub tests: Vec<Test>,
    /// The starts and lengths of tasks that do not overlap.
    pub machines: Vec<Vec<(Int, i64)>>,
}

/// `allowance` limits the size, in clauses or their like.
pub(super) fn load(
    kernel: &Kernel,
    globals: &[Global],
    implied: &Implied,
    allowance: u64,
    stop: &Stop,
) -> Result<(Constraints, Readings), Unfit> {
    let is_large = |domain: &Values| domain.magnitude() > LARGEST_VALUE as u128;
    if kernel.domains.ints.iter().any(is_large) {
        return Err(Unfit::LargeNumbers);
    }
    if kernel.is_over_budget() {
        return Err(Unfit::TooLarge);
    }
    let mut loader = Loader::new(kernel, allowance);
    if kernel.failed {
        loader.constraints.is_refuted = true;
        return Ok((loader.constraints, Readings::default()));
    }
    loader.identify_integers();
    for (definition, _) in &kernel.definitions {
        loader.define(definition);
        loader.check(stop)?;
    }
    for global in globals {
        loader.require_global(global);
        loader.check(stop)?;
    }
    for tasks in &implied.machines {
        loader.add_machine(tasks);
    }
    // Equivalences come first, so that a flag is the very atom of the test that it stands for.
    let tests = kernel
        .required_tests()
        .map(|(test, _)| test)
        .chain(&implied.tests);
    for test in tests.sorted_by_key(|test| !statements::is_equivalence(test)) {
        loader.require(Atom::TRUE, test, true);
        loader.check(stop)?;
    }
    let readings = loader.finish();
    loader.check(stop)?;
    let Constraints { clauses, store, .. } = &mut loader.constraints;
    clauses.seal(store);
    Ok((loader.constraints, readings))
}

impl<'k> Loader<'k> {
    fn new(kernel: &'k Kernel, allowance: u64) -> Loader<'k> {
        Loader {
            kernel,
            constraints: Constraints::new(),
            ints: vec![None; kernel.domains.ints.len()],
            sets: vec![None; kernel.domains.sets.len()],
            mentions: integers::mentions(kernel),
            domains: vec![Values::single(0)],
            value_atoms: FxHashMap::default(),
            range_atoms: FxHashMap::default(),
            flags: FxHashMap::default(),
            conjunctions: FxHashMap::default(),
            inequality_atoms: FxHashMap::default(),
            equality_atoms: FxHashMap::default(),
            equalities: Vec::new(),
            equations: Vec::new(),
            readings: Readings::default(),
            allowance,
            unfit: None,
        }
    }

    fn finish(&mut self) -> Readings {
        let kernel = self.kernel;
        let ints = kernel.model_ints().map(|x| self.term(x)).collect();
        let helpers = kernel.declared_ints().filter(|&x| kernel.is_helper(x));
        let helpers = helpers.map(|x| (x, self.term(x))).collect();
        let sets = kernel
            .declared_sets()
            .map(|s| Members::clone(&self.set(s)))
            .collect();
        let cost = self.cost();
        let cost_terms = self.cost_terms(cost);
        self.link_values_of_equations();
        self.require_equalities();

        let mut values = FxHashMap::default();
        for (variable, atoms) in self.value_atoms.drain() {
            let atoms = atoms.into_iter().sorted_unstable().collect();
            values.insert(View::of(variable), atoms);
        }
        let other_sets = self.sets.drain(kernel.declared_sets().count()..);
        Readings {
            other_sets: other_sets.map(|set| set.map(Rc::unwrap_or_clone)).collect(),
            ints,
            sets,
            helpers,
            values,
            domains: std::mem::take(&mut self.domains),
            cost,
            cost_terms,
            ..std::mem::take(&mut self.readings)
        }
    }

    fn check(&self, stop: &Stop) -> Result<(), Unfit> {
        match self.unfit {
            Some(unfit) => Err(unfit),
            None if stop.is_due() => Err(Unfit::Stopped),
            None => Ok(()),
        }
    }

    /// Books clauses, and says whether they are within the allowance.
    fn afford(&mut self, clauses: u128) -> bool {
        match u128::from(self.allowance).checked_sub(clauses) {
            Some(left) => self.allowance = left as u64,
            None => self.unfit = Some(Unfit::TooLarge),
        }
        self.unfit.is_none()
    }

    fn clause(&mut self, atoms: &[Atom]) {
        if self.afford(1) {
            self.constraints.add_clause(atoms);
        }
    }

    /// `condition → one of consequences`.
    fn implies_any(&mut self, condition: Atom, consequences: impl IntoIterator<Item = Atom>) {
        let atoms = consequences.into_iter().chain([!condition]).collect_vec();
        self.clause(&atoms);
    }

    fn boolean(&mut self) -> Atom {
        self.domains.push((0..=1).into());
        self.constraints.add_boolean()
    }

    fn holds(&self, atom: Atom) -> bool {
        self.constraints.store.holds(atom)
    }

    fn is_false(&self, atom: Atom) -> bool {
        self.holds(!atom)
    }

    fn bounds(&self, term: Term) -> (i64, i64) {
        let store = &self.constraints.store;
        (store.lower(term), store.upper(term))
    }

    fn value(&self, term: Term) -> Option<i64> {
        self.constraints.store.value(term)
    }
}
