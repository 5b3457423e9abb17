//! Keeping a schedule's order rather than its times, so that the kept tasks can all move up.

use itertools::Itertools;

use crate::kernel::{Global, Int, Kernel, Span};
use crate::lazy::{LazySolver, Term};
use crate::model::Solution;

/// A task is held behind no more of those that end before it, the latest first.
const MOST_PREDECESSORS: usize = 6;

/// The tasks of each machine and each resource.
pub(super) struct Resources(Vec<Vec<Span>>);

impl Resources {
    pub fn of(kernel: &Kernel, globals: &[Global]) -> Resources {
        let can_move = |span: &Span| kernel.is_of_model(span.start);
        Resources(
            globals
                .iter()
                .map(|global| global.tasks().into_iter().filter(can_move).collect())
                .collect(),
        )
    }

    pub fn starts(&self) -> impl Iterator<Item = Int> + '_ {
        self.0.iter().flatten().map(|span| span.start).unique()
    }

    /// Pairs of an end and a later start, for the kept tasks that follow each other in `solution`.
    pub fn orders(
        &self,
        is_kept: impl Fn(Int) -> bool,
        solution: &Solution,
        kernel: &Kernel,
        solver: &LazySolver,
    ) -> Vec<(Term, Term)> {
        // What is not the model's is a constant, or a helper that is taken at its least.
        let value = |x: Int| {
            solution
                .ints
                .get(x.0)
                .copied()
                .unwrap_or_else(|| kernel.bounds(x).0)
        };
        let end = |span: &Span| value(span.start) + value(span.length);
        let mut orders = Vec::new();
        for spans in &self.0 {
            let runs = |span: &&Span| {
                is_kept(span.start) && value(span.present) == 1 && value(span.length) > 0
            };
            let by_end = spans
                .iter()
                .filter(runs)
                .sorted_by_key(|span| end(span))
                .collect_vec();
            for later in &by_end {
                let before =
                    &by_end[..by_end.partition_point(|span| end(span) <= value(later.start))];
                // One that ends before another of them starts is held back through that one.
                let mut latest_start = i64::MIN;
                for earlier in before.iter().rev().take(MOST_PREDECESSORS) {
                    if end(earlier) <= latest_start {
                        break;
                    }
                    latest_start = latest_start.max(value(earlier.start));
                    let least_length = kernel.bounds(earlier.length).0.clamp(0, i32::MAX.into());
                    orders.push((
                        solver.term(earlier.start) + least_length,
                        solver.term(later.start),
                    ));
                }
            }
        }
        orders
    }
}
