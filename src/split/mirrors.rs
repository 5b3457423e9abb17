//! Mirrored solutions, and how a split leaves them out.
//!
//! Constraints that order interchangeable values would hide the symmetry from each part's own
//! solvers. So the split branches on just one of the values that its cube has not used, and adds no
//! constraint. The values that are left are still interchangeable within the part.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cube::{Cube, Decision, Subject};
use crate::model::{Constraint, IntVar, Op, Type};
use crate::presolve::DeclaredSymmetries;

/// Sets of interchangeable values.
#[derive(Default)]
pub(super) struct Mirrors {
    /// The values of each set, rising.
    sets: Vec<Vec<i64>>,
    /// For each variable: the sets whose values change places on it, and its rank among the variables.
    variables: FxHashMap<IntVar, (Vec<usize>, usize)>,
}

/// The values that are interchangeable within one cube.
pub(super) struct Unused<'a> {
    mirrors: &'a Mirrors,
    /// By set: all its unused values but the least.
    spare: Vec<FxHashSet<i64>>,
}

/// For clauses, which have no symmetry breaking but what they are given.
pub(super) fn as_constraints(symmetries: DeclaredSymmetries) -> Vec<Constraint> {
    let precedence = |(group, values): (Vec<IntVar>, Vec<i64>)| {
        Constraint::new(Type::ValuePrecede).x(&group).values(values)
    };
    let of_values = symmetries.values.into_iter().map(precedence);
    of_values
        .chain(symmetries.variables.into_iter().flat_map(rising))
        .collect()
}

fn rising(group: Vec<IntVar>) -> impl Iterator<Item = Constraint> {
    let pairs = group.into_iter().tuple_windows();
    pairs.map(|(x, y): (IntVar, IntVar)| Constraint::new(Type::Compare).left(x).op(Op::Le).right(y))
}

impl Mirrors {
    /// Also returns constraints that order interchangeable variables, where that leaves the values so.
    pub fn of(symmetries: DeclaredSymmetries) -> (Mirrors, Vec<Constraint>) {
        let mut mirrors = Mirrors::default();
        for (set, (group, values)) in symmetries.values.into_iter().enumerate() {
            for x in group {
                let rank = mirrors.variables.len();
                mirrors
                    .variables
                    .entry(x)
                    .or_insert((Vec::new(), rank))
                    .0
                    .push(set);
            }
            mirrors.sets.push(values);
        }
        let is_apart =
            |group: &Vec<IntVar>| !group.iter().any(|x| mirrors.variables.contains_key(x));
        let orderings = symmetries
            .variables
            .into_iter()
            .filter(is_apart)
            .flat_map(rising)
            .collect();
        (mirrors, orderings)
    }

    /// `None` if no values are interchangeable in it. Any decision but a value for one of our
    /// variables may tell them all apart, as one on the number of items with some colour does.
    pub fn within(&self, cube: &Cube) -> Option<Unused<'_>> {
        let mut unused = self.sets.clone();
        for &Decision { subject, low, high } in &cube.0 {
            for &set in self.sets_of(subject).filter(|_| low == high)? {
                unused[set].retain(|&value| value != low);
            }
        }
        let all_but_least =
            |values: Vec<i64>| values.into_iter().skip(1).collect::<FxHashSet<i64>>();
        let spare = unused.into_iter().map(all_but_least).collect_vec();
        let has_spare = spare.iter().any(|values| !values.is_empty());
        has_spare.then_some(Unused {
            mirrors: self,
            spare,
        })
    }

    fn sets_of(&self, subject: Subject) -> Option<&Vec<usize>> {
        match subject {
            Subject::Int(x) => Some(&self.variables.get(&x)?.0),
            Subject::Member(..) => None,
        }
    }
}

impl Unused<'_> {
    /// The hardest to place come first. `None` if a decision on it would end the symmetry.
    pub fn rank(&self, subject: Subject) -> Option<usize> {
        match subject {
            Subject::Int(x) => Some(self.mirrors.variables.get(&x)?.1),
            Subject::Member(..) => None,
        }
    }

    /// Whether a branch on this value would only mirror that on a lesser one.
    pub fn is_spare(&self, x: IntVar, value: i64) -> bool {
        let mut sets = self.mirrors.sets_of(Subject::Int(x)).into_iter().flatten();
        sets.any(|&set| self.spare[set].contains(&value))
    }
}
