//! From the kernel to a [`Program`]. Every primitive gives the rows that it can, which may be none.
//!
//! A row may be switched off by `unless`: a sum of truth values, so 0 or at least 1.

mod alternatives;
mod cases;
mod chains;
mod conditions;
mod flags;
mod functions;
mod holes;
mod integers;
mod joints;
mod meetings;
mod multiplying;
mod occurrences;
mod pairs;
mod prices;
mod products;
mod set_relations;
mod sets;
mod statements;
mod strides;
mod tables;
mod tuples;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::Expression;
use super::program::{Meaning, Program, common_divisor, has_small_coefficients};
use crate::effects::{Effect, Effects};
use crate::kernel::{DefinedBy, Definition, Int, Kernel, Linear, Origin, Set, Test};
use flags::FlagMeanings;
use integers::IntColumns;
use joints::Joints;
use occurrences::Occurrences;

/// Past this size a primitive gives no more rows. One pass over the program then takes 5 ms.
const LARGEST_PROGRAM: usize = 2_000_000;
/// One primitive may take this much, so that a single large one leaves room for the rest.
const LARGEST_PRIMITIVE: u128 = 200_000;

/// What the rows are to show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Not images, membership and large tables. They take a row for each literal, which makes them
    /// most of a program, and clauses reason about them as well.
    Counts,
    Everything,
    /// Everything, and what is only worth its size where whole points are sought: the pairs of values
    /// that cannot go together, and each choice of an `element`. Prices have no columns of their own.
    ForBranching,
    /// Everything, and no constraint is merged into the others: a sum names all that it rests on.
    ByConstraint,
}

struct View<'a> {
    k: &'a Kernel,
    detail: Detail,
    program: Program,
    /// By integer.
    ints: Vec<IntColumns>,
    /// The truth of each membership that a set's bounds leave open.
    members: FxHashMap<(Set, i64), Expression>,
    /// The columns of tests that are no sum of literals.
    truths: FxHashMap<Test, usize>,
    /// See [`conditions`].
    two_sided: FxHashSet<Test>,
    joints: Joints,
    occurrences: Occurrences,
    /// Stamped on the next rows.
    origin: Origin,
    effects: Effects,
}

impl Program {
    /// The linear view of a kernel that has not failed.
    pub fn of(k: &Kernel, detail: Detail) -> Program {
        Program::with_effects(k, detail).0
    }

    pub(super) fn with_effects(k: &Kernel, detail: Detail) -> (Program, Effects) {
        let mut view = View {
            k,
            detail,
            program: Program::default(),
            ints: vec![IntColumns::default(); k.domains.ints.len()],
            members: FxHashMap::default(),
            truths: FxHashMap::default(),
            two_sided: match detail {
                Detail::ByConstraint => FxHashSet::default(),
                _ => conditions::two_sided_conditions(k),
            },
            joints: joints::joints(k),
            occurrences: Occurrences::default(),
            origin: Origin::Variables,
            effects: Effects::default(),
        };
        view.add_definitions();
        let hard = view.hard_tests_left_by_flags();
        let defined_by = (detail == Detail::ForBranching).then(|| DefinedBy::find(k));
        if let Some(defined_by) = &defined_by {
            view.spell_out_prices(defined_by);
        }
        view.add_hard_tests(&hard);
        view.add_cost();
        if let Some(defined_by) = &defined_by {
            view.add_extremes_by_value();
            view.noting(Effect::PairsTabulated, |it| {
                it.add_rows_by_value(defined_by)
            });
        }
        if detail != Detail::ByConstraint {
            let flags = &FlagMeanings::of(k);
            view.noting(Effect::PathsCounted, View::add_caps);
            view.noting(Effect::TuplesCounted, |it| it.count_different_tuples(flags));
            view.noting(Effect::CasesJoined, |it| it.join_cases(flags));
            view.noting(Effect::MeetingsCounted, |it| it.count_meetings(flags));
            view.noting(Effect::AlternativesCounted, |it| {
                it.count_alternatives(flags)
            });
            if !view.has_only_counts() {
                view.noting(Effect::ChainsDiffer, View::count_chains);
            }
            view.noting(Effect::RowsMultiplied, |it| it.multiply_rows(flags));
            view.skip_holes();
        }
        view.tie_literals_to_integers();
        (view.program, view.effects)
    }
}

impl<'a> View<'a> {
    /// Runs a pass that derives rows, and records the effect if there are any.
    fn noting(&mut self, effect: Effect, pass: impl FnOnce(&mut Self)) {
        let rows = self.program.rows.len();
        self.origin = Origin::Implied;
        pass(self);
        if self.program.rows.len() > rows {
            self.effects.insert(effect);
        }
    }

    /// A variable whose definition is passed over gets free columns, as a declared one does.
    fn add_definitions(&mut self) {
        for (definition, origin) in &self.k.definitions {
            if *origin == Origin::Implied || self.is_full() {
                continue;
            }
            self.origin = *origin;
            match definition {
                Definition::Int(x, definition) => self.define_int(*x, definition),
                Definition::Set(s, definition) => self.define_set(*s, definition),
            }
        }
    }

    /// All but those that only give a flag its meaning, which from now on stands for it.
    fn hard_tests_left_by_flags(&mut self) -> Vec<&'a (Test, Origin)> {
        let mut hard = self.k.hard.iter().collect_vec();
        if self.detail != Detail::ByConstraint {
            hard.retain(|(test, _)| !self.absorb_flag(test));
        }
        hard
    }

    fn add_hard_tests(&mut self, hard: &[&(Test, Origin)]) {
        for (test, origin) in hard {
            // Implied sums follow from the other rows. A clique is stronger than its pairs.
            if *origin != Origin::Implied || matches!(test, Test::Distinct { .. }) {
                self.origin = *origin;
                self.enforce(test, &Expression::default());
            }
        }
    }

    fn add_cost(&mut self) {
        let mut cost = self.sum(&self.k.objective);
        for (test, weight, origin) in &self.k.soft {
            self.origin = *origin;
            let is_violated = self.claim(test).opposite();
            cost.add_times((*weight).into(), &is_violated);
        }
        self.program.set_cost(cost);
    }

    fn is_full(&self) -> bool {
        self.program.size() > LARGEST_PROGRAM
    }

    /// Whether a primitive may have rows with about this many entries.
    fn affords(&self, entries: u128) -> bool {
        entries <= LARGEST_PRIMITIVE && !self.is_full()
    }

    fn has_only_counts(&self) -> bool {
        self.detail == Detail::Counts
    }

    fn new_truth(&mut self, meaning: Meaning) -> Expression {
        Expression::column(self.program.add_column(meaning, (0, 1)))
    }

    fn at_least(&mut self, sum: Expression, low: i128, unless: &Expression) {
        self.between(sum, (low, Linear::UNBOUNDED), unless, None);
    }

    fn at_most(&mut self, sum: Expression, high: i128, unless: &Expression) {
        self.between(sum, (-Linear::UNBOUNDED, high), unless, None);
    }

    /// `low ≤ sum ≤ high`, unless `unless`. `terms` is the same sum in the kernel.
    fn between(
        &mut self,
        mut sum: Expression,
        (low, high): (i128, i128),
        unless: &Expression,
        terms: Option<&[(i128, Int)]>,
    ) {
        if let Some(excuses) = unless.as_constant() {
            if excuses == 0 {
                self.round_against_bounds(&sum, (low, high));
                self.program.add_row(sum, (low, high), self.origin, terms);
            }
            return;
        }
        sum.merge_terms();
        let Some((mut least, mut most)) = self.program.span(&sum) else {
            return;
        };
        // The domain of a count is often far narrower than its literals show.
        if let Some(terms) = terms.filter(|_| self.detail != Detail::ByConstraint) {
            let in_kernel = self.k.sum_bounds(terms);
            (least, most) = (least.max(in_kernel.0), most.min(in_kernel.1));
        }
        // Each side is moved just far enough that it always holds.
        if low > least {
            let excused = sum.clone() + &(unless * (low - least));
            (self.program).add_row(excused, (low, Linear::UNBOUNDED), self.origin, None);
        }
        if high < most {
            let excused = sum - &(unless * (most - high));
            (self.program).add_row(excused, (-Linear::UNBOUNDED, high), self.origin, None);
        }
    }

    /// `8 · shifts ≤ busiest` cannot be rounded, but with `busiest ≤ 37` in its place it can.
    fn round_against_bounds(&mut self, sum: &Expression, (low, high): (i128, i128)) {
        let is_unit = |&(coefficient, _): &(i128, usize)| coefficient.unsigned_abs() == 1;
        if sum.terms.iter().filter(|term| is_unit(term)).count() != 1 || sum.terms.len() < 3 {
            return;
        }
        let (mut unit, mut rest) = (Expression::default(), sum.clone());
        (unit.terms, rest.terms) = sum.terms.iter().copied().partition(is_unit);
        if has_small_coefficients(&rest)
            && common_divisor(rest.coefficients()) > 1
            && let Some((least, most)) = self.program.span(&unit)
        {
            (self.program).add_row(rest, (low - most, high - least), self.origin, None);
        }
    }
}
