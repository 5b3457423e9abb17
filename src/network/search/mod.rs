//! Local search on the network, by two methods.
//!
//! | Method | Suits | Files |
//! |---|---|---|
//! | Constraint weighting | Finding a solution at all | `weighting` |
//! | Annealing | Making a solution cheap | `annealing`, `cooling`, `repertoire`, `walker`, `chain`, `mirror`, `grids` |
//!
//! Both move a `position`, whose `sums` follow each move up through the `readers`, and both trace a
//! violation down to its `culprits`. `weights` says what a violation weighs, and `jumps` where a
//! wide integer may go.

mod annealing;
mod chain;
mod cooling;
mod culprits;
mod grids;
mod jumps;
mod mirror;
mod position;
mod repertoire;
mod sums;
mod walker;
mod weighting;
mod weights;

pub(crate) use annealing::Annealing;
pub(crate) use weighting::Weighting;

use super::Decision;
use crate::model::Solution;

pub(crate) trait LocalSearch {
    /// From now on, only a cost of at most this will do.
    fn aim_at(&mut self, cost: i128);

    /// Moves to these values, where the domains have them. They need be no solution.
    fn start_from(&mut self, values: &Solution);

    /// Tells it of the best solution known, which it may come back to.
    fn hear_of(&mut self, _best: &Solution) {}

    /// Searches for about `work` edge visits, and takes those made off it. On reaching a solution
    /// that will do, stops there and returns its cost.
    fn run(&mut self, work: &mut u64) -> Option<i128>;

    /// The value of each free variable.
    fn assignment(&self) -> Vec<(Decision, i64)>;

    /// Whether it has done well since this last gave an answer. `None` if it is too early to say.
    fn take_verdict(&mut self) -> Option<bool>;
}
