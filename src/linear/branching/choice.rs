//! Which column to branch on: the one whose two sides raise the bound most, by their product.
//!
//! The rises are estimated from earlier branches. A column with few of those is tried out first
//! (reliability branching: Achterberg, Koch and Martin, 2005).

use itertools::Itertools;

use crate::linear::program::Program;
use crate::linear::simplex::{Outcome, Simplex};

/// A value this near to a whole number is tried as one.
const WHOLE: f64 = 1e-6;
/// After this many branches each way, a column is no longer tried out.
const RELIABLE: u32 = 2;
const TRIALS_AT_ROOT: usize = 30;
const TRIALS: usize = 4;
/// Numbers that the simplex method may visit for one side of a trial: under a millisecond.
const WORK_PER_TRIAL: u64 = 600_000;

/// One side of a branch.
#[derive(Clone, Copy)]
pub(super) struct Branch {
    pub column: usize,
    pub is_up: bool,
    /// The column's value in the relaxation before, and the cost of that.
    pub value: f64,
    pub cost: f64,
}

/// The optimum of a part's relaxation.
pub(super) struct Fractional<'a> {
    pub bounds: &'a [(i64, i64)],
    pub point: &'a [f64],
    pub cost: f64,
    /// The rise in cost that would end the part.
    pub room: f64,
    pub is_root: bool,
}

pub(super) struct Chooser {
    /// By column: what branching down and up has raised the bound by.
    gains: Vec<[Gain; 2]>,
    /// The same for all columns together.
    overall: Gain,
}

/// The mean rise in cost for each unit that a column is pushed.
#[derive(Clone, Copy, Default)]
struct Gain {
    total: f64,
    samples: u32,
}

impl Branch {
    /// The column's bounds on this side.
    pub fn narrowed(&self, (low, high): (i64, i64)) -> (i64, i64) {
        let below = self.value.floor() as i64;
        if self.is_up {
            (below + 1, high)
        } else {
            (low, below)
        }
    }

    /// How far it pushes the column.
    pub fn distance(&self) -> f64 {
        let fraction = self.value.rem_euclid(1.0);
        if self.is_up { 1.0 - fraction } else { fraction }
    }
}

impl Fractional<'_> {
    /// Down, and then up.
    pub fn branches(&self, column: usize) -> [Branch; 2] {
        [false, true].map(|is_up| Branch {
            column,
            is_up,
            value: self.point[column],
            cost: self.cost,
        })
    }

    fn is_fractional(&self, column: usize) -> bool {
        let (value, (low, high)) = (self.point[column], self.bounds[column]);
        (value - value.round()).abs() > WHOLE && (low..high).contains(&(value.floor() as i64))
    }

    /// Such a column is mostly a total, which says more than any one flag.
    fn is_wide(&self, column: usize) -> bool {
        let (low, high) = self.bounds[column];
        high.abs_diff(low) > 1
    }
}

impl Chooser {
    pub fn new(columns: usize) -> Chooser {
        Chooser {
            gains: vec![Default::default(); columns],
            overall: Gain::default(),
        }
    }

    /// `cost` is that of the relaxation after the branch.
    pub fn learn(&mut self, branch: Branch, cost: f64) {
        let rate = (cost - branch.cost).max(0.0) / branch.distance();
        self.gains[branch.column][usize::from(branch.is_up)].add(rate);
        self.overall.add(rate);
    }

    /// `None` if the point is whole. It may leave `simplex` under other bounds.
    pub fn choose(
        &mut self,
        at: &Fractional,
        program: &Program,
        simplex: &mut Simplex,
    ) -> Option<usize> {
        let columns = (0..at.point.len()).filter(|&column| at.is_fractional(column));
        if !program.has_costs() {
            // Nothing rises, so it takes what the point nearly has already.
            let nearness =
                |column: usize| f64::from(at.is_wide(column)) + at.point[column].rem_euclid(1.0);
            return columns.max_by(|&a, &b| nearness(a).total_cmp(&nearness(b)));
        }
        let estimated = |column| (column, promise(at.branches(column).map(|it| self.rise(it))));
        let mut candidates = columns.map(estimated).collect_vec();
        candidates.sort_by(|a, b| b.1.total_cmp(&a.1));
        candidates.sort_by_key(|&(column, _)| !at.is_wide(column));

        let mut trials_left = if at.is_root { TRIALS_AT_ROOT } else { TRIALS };
        let mut best: Option<(usize, f64)> = None;
        for (column, mut expected) in candidates {
            if self.gains[column]
                .iter()
                .any(|gain| gain.samples < RELIABLE)
            {
                if trials_left == 0 {
                    continue;
                }
                trials_left -= 1;
                expected = promise(
                    at.branches(column)
                        .map(|it| self.try_out(it, at, program, simplex)),
                );
            }
            if best.is_none_or(|(_, highest)| expected > highest) {
                best = Some((column, expected));
            }
        }
        best.map(|(column, _)| column)
    }

    fn rise(&self, branch: Branch) -> f64 {
        let own = self.gains[branch.column][usize::from(branch.is_up)].mean();
        branch.distance() * own.or(self.overall.mean()).unwrap_or(1.0)
    }

    /// The rise in cost that a few pivots show.
    fn try_out(
        &mut self,
        branch: Branch,
        at: &Fractional,
        program: &Program,
        simplex: &mut Simplex,
    ) -> f64 {
        let mut bounds = at.bounds.to_vec();
        bounds[branch.column] = branch.narrowed(bounds[branch.column]);
        simplex.set_bounds(&bounds);
        let cost = match simplex.solve(program, simplex.work + WORK_PER_TRIAL) {
            Outcome::Infeasible(_) => at.cost + at.room,
            Outcome::Optimal | Outcome::Unfinished => program.cost_at(&simplex.point()),
        };
        let cost = cost.min(at.cost + at.room);
        self.learn(branch, cost);
        cost - at.cost
    }
}

/// A side that gains nothing must not hide what the other gains.
fn promise([down, up]: [f64; 2]) -> f64 {
    down.max(WHOLE) * up.max(WHOLE)
}

impl Gain {
    fn add(&mut self, rate: f64) {
        self.total += rate;
        self.samples = self.samples.saturating_add(1);
    }

    fn mean(&self) -> Option<f64> {
        (self.samples > 0).then(|| self.total / f64::from(self.samples))
    }
}
