//! How large the search under a decision is, by how deep random decisions get before one fails.
//!
//! The product of the numbers of choices on the way estimates the size of a tree (Knuth, 1975). Its
//! mean is ruled by rare long dives, so the mean of its logarithm is used, which ranks cubes as well.

use fastrand::Rng;

use super::cube::{Decision, Subject};
use super::decisions::{atoms, open_decisions};
use crate::lazy::{LazySolver, Probe};

const DIVES_AT_ROOT: usize = 32;
const DIVES_PER_DECISION: usize = 6;
/// For those at the root, which are the longest. Dearer dives would take most of the time of a split.
const MOST_WORK_AT_ROOT: u64 = 100_000;
const SUBJECTS_PER_WORK: usize = 4;
/// The time of a part was measured to grow as about this root of the size of its tree.
const LEAST_SPREAD: f64 = 2.0;

pub(super) struct Diver {
    subjects: Vec<Subject>,
    rng: Rng,
    /// Of the dives from the root.
    mean: f64,
    /// Their standard deviation. Depths count in units of it, so chance weighs the same on any model.
    spread: f64,
}

impl Diver {
    /// At the root, with all propagated. `None` if dives take too long.
    pub fn new(solver: &mut LazySolver, subjects: Vec<Subject>, seed: u64) -> Option<Diver> {
        let mut diver = Diver {
            subjects,
            rng: Rng::with_seed(seed),
            mean: 0.0,
            spread: LEAST_SPREAD,
        };
        let mut depths = Vec::new();
        let end = solver.work() + MOST_WORK_AT_ROOT;
        while depths.len() < DIVES_AT_ROOT {
            depths.push(diver.dive(solver));
            let shuffling = depths.len() * diver.subjects.len() / SUBJECTS_PER_WORK;
            if solver.work() + shuffling as u64 > end {
                return None;
            }
        }
        diver.mean = mean(depths.iter().copied());
        let variance = mean(depths.iter().map(|depth| (depth - diver.mean).powi(2)));
        diver.spread = variance.sqrt().max(LEAST_SPREAD);
        Some(diver)
    }

    /// Under the decisions that stand and one more. The size of the whole is 1.
    pub fn size_under(&mut self, solver: &mut LazySolver, decision: &Decision) -> f64 {
        let start = solver.depth();
        let depth = match solver.probe(&atoms(solver, decision)) {
            Probe::Holds => mean((0..DIVES_PER_DECISION).map(|_| self.dive(solver))),
            Probe::Fails | Probe::Stuck => 0.0,
        };
        solver.return_to_depth(start);
        ((depth - self.mean) / self.spread).exp()
    }

    /// Its depth: the logarithm of the product of the numbers of choices.
    fn dive(&mut self, solver: &mut LazySolver) -> f64 {
        let start = solver.depth();
        self.rng.shuffle(&mut self.subjects);
        let mut depth = 0.0;
        for &subject in &self.subjects {
            let choices = open_decisions(solver, subject, None).unwrap_or_default();
            if let Some(decision) = self.rng.choice(&choices) {
                depth += (choices.len() as f64).ln();
                if solver.probe(&atoms(solver, decision)) != Probe::Holds {
                    break;
                }
            }
        }
        solver.return_to_depth(start);
        depth
    }
}

fn mean(numbers: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = numbers.len() as f64;
    numbers.sum::<f64>() / count
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Constraint, Model, Op, Type};
    use crate::presolve;
    use crate::solve::SolveOptions;

    #[test]
    fn a_decision_that_propagates_nothing_may_still_leave_far_less() {
        let mut model = Model::new();
        let is_strict = model.int("is_strict", 0..=1).unwrap();
        let flags = model.int_array("flags", &[30], 0..=1).unwrap();
        let few = Constraint::new(Type::Linear)
            .x(flags.clone())
            .op(Op::Le)
            .n(2);
        model.post(few.iff(is_strict)).unwrap();
        let SolveOptions { compile, stop, .. } = SolveOptions::default();
        let kernel = presolve::narrowed(&model, compile.passes(), &stop).unwrap();
        let mut solver = LazySolver::new(&kernel, &[], &model.guidance, 1 << 20, &stop)
            .ok()
            .unwrap();

        let subjects = flags.into_iter().map(Subject::Int).collect();
        let mut diver = Diver::new(&mut solver, subjects, 1).unwrap();
        let [loose, strict] = [0, 1].map(|value| {
            let decision = Decision {
                subject: Subject::Int(is_strict),
                low: value,
                high: value,
            };
            diver.size_under(&mut solver, &decision)
        });
        assert!(loose > 100.0 * strict, "{loose} {strict}");
        assert_eq!(solver.depth(), 0);
    }
}
