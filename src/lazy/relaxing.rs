//! Gives one copy of the lazy solver the linear relaxation as a propagator.

use rustc_hash::FxHashMap;

use super::atom::{Atom, Term};
use super::propagators::{Column, Relaxation};
use super::search::LazySolver;
use crate::kernel::{DefinedBy, Global, Kernel, Test, Variable};
use crate::linear::{Detail, Meaning, Program, Tour};
use crate::model::Values;

/// With more entries, a search would get through too few nodes to gain by it.
const LARGEST_PROGRAM: usize = 150_000;
/// Rows against subtours take time cubic in the nodes to find.
const LARGEST_TOUR: usize = 150;

impl LazySolver {
    /// For the kernel and globals that it was loaded from. Says whether the program was small enough.
    pub fn add_relaxation(&mut self, kernel: &Kernel, globals: &[Global]) -> bool {
        if self.is_refuted() {
            return false;
        }
        let mut kernel = with_permutations(kernel, globals);
        spell_out_objective(&mut kernel);
        let program = Program::of(&kernel, Detail::Everything);
        if program.size() > LARGEST_PROGRAM || program.cost.is_none() {
            return false;
        }
        let flags = self.flags_of_tests(&kernel);
        let columns = program
            .meanings
            .iter()
            .map(|meaning| self.column(meaning, &flags))
            .collect();
        let tour = |global: &Global| match global {
            Global::Cycle {
                next,
                may_skip: false,
            } if next.len() <= LARGEST_TOUR => Tour::new(next, &kernel, &program),
            _ => None,
        };
        let tours = globals.iter().filter_map(tour).collect();
        self.constraints
            .add_propagator(Relaxation::new(program, columns, tours, self.cost()));
        true
    }

    /// The flags on which the target and the relaxation's point at the root agree.
    pub fn agreed_with_relaxation(&self) -> Vec<Atom> {
        let holds_in_target = |atom: &Atom| {
            let value = atom.view.value_in(self.target());
            value.is_some_and(|value| value >= atom.bound)
        };
        let whole = self.constraints.store.advice.whole_at_root.iter();
        whole.copied().filter(holds_in_target).collect()
    }

    /// The atoms of the tests that are soft, or that a flag stands for.
    fn flags_of_tests<'k>(&self, kernel: &'k Kernel) -> FxHashMap<&'k Test, Atom> {
        let mut flags = FxHashMap::default();
        let mut note = |test: &'k Test, atom: Atom| {
            flags.insert(test, atom);
            if let Test::Not(negated) = test {
                flags.insert(negated, !atom);
            }
        };
        for (test, _) in kernel.required_tests() {
            if let Test::Iff(sides) = test
                && let Test::Within(flag, values) = &sides[0]
                && let (low, high) = kernel.bounds(*flag)
                && kernel.domain(*flag).len() == 2
                && values.contains(low) != values.contains(high)
                && let Some(term) = self.readings.term(*flag)
            {
                note(
                    &sides[1],
                    term.at_least(high).negated_if(values.contains(low)),
                );
            }
        }
        for ((test, ..), &(_, fails)) in kernel.soft.iter().zip(&self.readings.soft_flags) {
            note(test, fails.at_most(0));
        }
        flags
    }

    fn column(&mut self, meaning: &Meaning, flags: &FxHashMap<&Test, Atom>) -> Column {
        let column = match meaning {
            // A bound on the cost would leave the method nothing to aim at.
            Meaning::Whole(x) => self
                .readings
                .term(*x)
                .filter(|term| term.view.variable() != self.cost().view.variable())
                .map(Column::Term),
            Meaning::Is(x, value) => self
                .readings
                .term(*x)
                .map(|term| Column::Truth(self.value_atom(term, *value))),
            Meaning::Member(s, member) => self
                .readings
                .members(*s)
                .map(|set| Column::Truth(set.has(*member))),
            Meaning::Holds(test) => {
                let negated = || flags.get(&!Test::clone(test)).map(|&atom| !atom);
                flags
                    .get(&**test)
                    .copied()
                    .or_else(negated)
                    .map(Column::Truth)
            }
            Meaning::Auxiliary => None,
        };
        column.unwrap_or(Column::Unknown)
    }

    /// Makes one if there is none.
    fn value_atom(&mut self, term: Term, value: i64) -> Atom {
        let store = &self.constraints.store;
        let [a, b] = self.readings.spell(term, value);
        if store.holds(b) || store.is_false(a) {
            return a;
        }
        if store.holds(a) || store.is_false(b) {
            return b;
        }
        let atom = self.constraints.add_boolean();
        for clause in [&[!atom, a][..], &[!atom, b], &[atom, !a, !b]] {
            self.add_clause(clause);
        }
        atom
    }
}

/// An objective that is one integer becomes the sum that gives it. The costs then lie on the
/// columns themselves, and not behind one long row of large numbers.
fn spell_out_objective(k: &mut Kernel) {
    if let [(sign @ (1 | -1), x)] = k.objective[..]
        && let Some(&at) = DefinedBy::find(k).tests.get(&Variable::Int(x))
        && let Test::Linear(linear) = &k.hard[at].0
        && let (constant, terms) = linear.solved_for(x)
        && let Ok(constant) = i64::try_from(constant)
    {
        let terms = terms.into_iter().chain([(1, k.constant(constant))]);
        k.objective = terms
            .map(|(coefficient, y)| (sign * coefficient, y))
            .collect();
        k.hard.swap_remove(at);
    }
}

/// The successors of a cycle are all different, which gives the rows of an assignment.
fn with_permutations(kernel: &Kernel, globals: &[Global]) -> Kernel {
    let mut k = kernel.clone();
    k.lift_budget();
    for global in globals {
        if let Global::Cycle { next, may_skip } = global {
            for (node, to) in next.indexed() {
                let own_node = if *may_skip {
                    Values::default()
                } else {
                    Values::single(node)
                };
                k.require(k.within(to, next.indices().difference(&own_node)));
            }
            let all = k.constant_set(next.indices());
            let are_different = k.distinct(next, all, Values::default());
            k.require(are_different);
        }
    }
    k
}
