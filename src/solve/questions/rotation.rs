//! More constraints that a conflict needs, from a solution of all but one (Belov and Marques-Silva, 2011).
//!
//! Changing one variable may mend that constraint and break just one other, which is then needed too.
//! That saves a search for each, where a count is stated by thousands of pairs.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::model::{Model, Solution, Sort, Values, Variable};

/// Of one variable. More would mostly break the same constraints again.
const MOST_CHANGES: usize = 128;
/// Variables that may be read or copied for one solution, about a tenth of a second.
const MOST_STEPS: usize = 5_000_000;

struct Rotation<'a> {
    model: &'a Model,
    /// The constraints of the conflict that read each variable.
    readers: FxHashMap<Variable, Vec<usize>>,
    /// By position in the model: how many variables it reads.
    sizes: FxHashMap<usize, usize>,
    steps: usize,
}

/// Constraints without which the rest of `conflict` has a solution. There are none unless the
/// solution breaks just one.
pub(super) fn needed_by_rotation(
    model: &Model,
    conflict: &[usize],
    solution: Solution,
) -> FxHashSet<usize> {
    let is_broken = |&&at: &&usize| !model.constraints[at].holds(&solution);
    let Ok(&broken) = conflict.iter().filter(is_broken).exactly_one() else {
        return FxHashSet::default();
    };
    let mut rotation = Rotation::new(model, conflict);
    let mut needed = FxHashSet::from_iter([broken]);
    let mut open = vec![(broken, solution)];
    while let Some((broken, mut solution)) = open.pop() {
        for variable in model.constraints[broken].variables().into_iter().unique() {
            rotation.each_change(variable, &mut solution, |rotation, changed| {
                if let Some(other) = rotation.only_broken(variable, broken, changed)
                    && needed.insert(other)
                {
                    rotation.steps += changed.ints.len() + changed.sets.len();
                    open.push((other, changed.clone()));
                }
            });
        }
    }
    needed
}

impl<'a> Rotation<'a> {
    fn new(model: &'a Model, conflict: &[usize]) -> Rotation<'a> {
        let (mut readers, mut sizes) = (FxHashMap::<_, Vec<_>>::default(), FxHashMap::default());
        for &at in conflict {
            let variables = model.constraints[at].variables();
            sizes.insert(at, variables.len());
            for variable in variables.into_iter().unique() {
                readers.entry(variable).or_default().push(at);
            }
        }
        Rotation {
            model,
            readers,
            sizes,
            steps: 0,
        }
    }

    /// Gives an integer each other value, or adds or drops each member of a set, and puts it back.
    fn each_change(
        &mut self,
        (sort, index): Variable,
        solution: &mut Solution,
        mut visit: impl FnMut(&mut Self, &Solution),
    ) {
        if self.steps > MOST_STEPS {
            return;
        }
        let domains = &self.model.domains;
        match sort {
            Sort::Int => {
                let own = solution.ints[index];
                for value in domains.ints[index].iter().take(MOST_CHANGES) {
                    solution.ints[index] = value;
                    visit(self, solution);
                }
                solution.ints[index] = own;
            }
            Sort::Set => {
                let (own, bounds) = (solution.sets[index].clone(), &domains.sets[index]);
                for member in bounds.ub.difference(&bounds.lb).iter().take(MOST_CHANGES) {
                    solution.sets[index] = match own.contains(member) {
                        true => own.difference(&Values::single(member)),
                        false => own.union(&Values::single(member)),
                    };
                    visit(self, solution);
                }
                solution.sets[index] = own;
            }
        }
    }

    /// After a change to one variable, before which only `was_broken` failed.
    fn only_broken(
        &mut self,
        changed: Variable,
        was_broken: usize,
        solution: &Solution,
    ) -> Option<usize> {
        let mut is_broken = |&at: &usize| {
            self.steps += self.sizes[&at];
            !self.model.constraints[at].holds(solution)
        };
        if is_broken(&was_broken) {
            return None;
        }
        let broken = self.readers[&changed].iter().copied().filter(is_broken);
        broken.exactly_one().ok()
    }
}
