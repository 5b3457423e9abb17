//! Branch and cut, depth first. It finds the cheapest whole point of a program.
//!
//! A part of the search is dropped only on an exact certificate. Where floats fail to give one, the
//! part is split further, in the end into single points.

mod bounds;
mod choice;

use itertools::izip;

use super::certificate::Certificate;
use super::cuts::add_cuts;
use super::program::Program;
use super::simplex::{Outcome, Simplex};
use bounds::Bounds;
use choice::{Branch, Chooser, Fractional};

/// Numbers that the simplex method may visit in one step: a few milliseconds.
const WORK_PER_STEP: u64 = 3_000_000;
/// A part whose relaxation takes more steps than this is split without it.
const MOST_STEPS_PER_PART: u32 = 300;
/// What a certificate takes for each column and row, in such numbers.
const WORK_PER_LINE: u64 = 20;
const MOST_CUT_ROUNDS: u32 = 25;
/// Cutting ends after this many rounds in a row that raise the cost by less than `LEAST_RISE`.
const MOST_IDLE_ROUNDS: u32 = 3;
const LEAST_RISE: f64 = 0.01;
/// It also ends once it has taken this much, and as long again as the first relaxation did.
const WORK_OF_CUTTING: u64 = 20_000_000;

pub(crate) struct Search {
    program: Program,
    simplex: Simplex,
    bounds: Bounds,
    chooser: Chooser,
    /// The parts that are left. The last is next.
    open: Vec<Part>,
    /// Until the first branch.
    cutting: Option<Cutting>,
}

pub(crate) enum Finding {
    Going,
    /// It goes on with other cuts.
    Cuts,
    /// A whole point within the ceiling. It comes again until the ceiling is below its cost.
    Point {
        values: Vec<i64>,
        cost: i128,
    },
    /// No point is within the ceiling.
    Exhausted,
}

#[derive(Clone, Copy)]
struct Part {
    /// Its bounds are this many of the changes that were made, and then one of its own.
    changes: usize,
    own_change: Option<(usize, (i64, i64))>,
    least_cost: i128,
    made_by: Option<Branch>,
    /// Of the whole search, if each branch halves it.
    share: f64,
    unfinished_steps: u32,
}

#[derive(Default)]
struct Cutting {
    rounds: u32,
    idle_rounds: u32,
    deadline: Option<u64>,
    /// The cost after the last round that raised it, and how things stood then.
    best: Option<(f64, Program, Simplex)>,
}

impl Search {
    /// `None` if the numbers of its cost are too large.
    pub fn new(program: Program) -> Option<Search> {
        program.cost.as_ref()?;
        let whole = Part {
            changes: 0,
            own_change: None,
            least_cost: i128::MIN,
            made_by: None,
            share: 1.0,
            unfinished_steps: 0,
        };
        Some(Search {
            simplex: Simplex::new(&program),
            bounds: Bounds::new(program.bounds.clone()),
            chooser: Chooser::new(program.bounds.len()),
            open: vec![whole],
            cutting: Some(Cutting::default()),
            program,
        })
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    /// In numbers visited.
    pub fn work(&self) -> u64 {
        self.simplex.work
    }

    /// An estimate, from 0 to 1.
    pub fn share_done(&self) -> f64 {
        1.0 - self.open.iter().map(|part| part.share).sum::<f64>()
    }

    /// No point costs less, unless it was above the ceiling of some step.
    pub fn least_cost(&self) -> Option<i128> {
        self.open.iter().map(|part| part.least_cost).min()
    }

    /// Works on one part. The ceiling, which is the highest cost that is wanted, must never rise.
    pub fn step(&mut self, ceiling: i128) -> Finding {
        let Some(mut part) = self.open.pop() else {
            return Finding::Exhausted;
        };
        if part.least_cost > ceiling {
            return Finding::Going;
        }
        self.bounds.go_back(part.changes);
        if let Some((column, bounds)) = part.own_change {
            self.bounds.set(column, bounds);
        }
        let outcome = self.relax();
        if let Outcome::Infeasible(ray) = &outcome {
            if Certificate::refutes(&self.program, &self.bounds.now, ray) {
                return Finding::Going;
            }
            return self.go_on_blindly(part, ceiling);
        }
        let y = self.simplex.multipliers(&self.program);
        let certificate = Certificate::for_cost(&self.program, &self.bounds.now, &y);
        let point = self.simplex.point();
        if let Some(branch) = part.made_by.take() {
            self.chooser.learn(branch, self.program.cost_at(&point));
        }
        if let Some(certificate) = certificate {
            part.least_cost = part.least_cost.max(certificate.least_cost());
            if part.least_cost > ceiling {
                return Finding::Going;
            }
            self.bounds.narrow(&certificate, ceiling);
        }
        if matches!(outcome, Outcome::Unfinished) {
            part.unfinished_steps += 1;
            if part.unfinished_steps > MOST_STEPS_PER_PART {
                return self.go_on_blindly(part, ceiling);
            }
            self.reopen(part);
            Finding::Going
        } else if self.cut(&point) {
            self.reopen(part);
            Finding::Cuts
        } else {
            self.branch(part, &point, ceiling)
        }
    }

    fn relax(&mut self) -> Outcome {
        let lines = 1 + self.program.bounds.len() + self.program.rows.len();
        self.simplex.work += WORK_PER_LINE * lines as u64;
        let deadline = self.simplex.work + WORK_PER_STEP;
        self.simplex.set_bounds(&self.bounds.now);
        self.simplex.solve_whole(&self.program, deadline)
    }

    /// Until the first branch, adds a round of cuts. Says whether the rows have changed.
    fn cut(&mut self, point: &[f64]) -> bool {
        let Some(mut cutting) = self.cutting.take() else {
            return false;
        };
        let cost = self.program.cost_at(point);
        if (cutting.best.as_ref()).is_none_or(|(best, ..)| cost >= best + LEAST_RISE) {
            cutting.best = Some((cost, self.program.clone(), self.simplex.clone()));
            cutting.idle_rounds = 0;
        } else {
            cutting.idle_rounds += 1;
        }
        let deadline = *(cutting.deadline).get_or_insert(WORK_OF_CUTTING + 2 * self.work());
        if cutting.rounds < MOST_CUT_ROUNDS
            && self.work() < deadline
            && cutting.idle_rounds < MOST_IDLE_ROUNDS
            && add_cuts(&mut self.program, &self.bounds.now, &mut self.simplex)
        {
            cutting.rounds += 1;
            self.cutting = Some(cutting);
            return true;
        }
        // Cuts that gained nothing would only slow the search.
        let Some((_, program, mut simplex)) = cutting.best.filter(|_| cutting.idle_rounds > 0)
        else {
            return false;
        };
        simplex.work = self.simplex.work;
        (self.program, self.simplex) = (program, simplex);
        true
    }

    fn branch(&mut self, part: Part, point: &[f64], ceiling: i128) -> Finding {
        let cost = self.program.cost_at(point);
        let at = Fractional {
            bounds: &self.bounds.now,
            point,
            cost,
            room: (ceiling as f64 - cost).min(cost.abs()).max(0.0) + 1.0,
            is_root: self.open.is_empty(),
        };
        if let Some(column) = self.chooser.choose(&at, &self.program, &mut self.simplex) {
            let [down, up] = at.branches(column);
            let nearer_last = if down.distance() < 0.5 && self.program.has_costs() {
                [up, down]
            } else {
                [down, up]
            };
            for branch in nearer_last {
                let bounds = branch.narrowed(self.bounds.now[column]);
                self.open_half(part, column, bounds, Some(branch));
            }
            return Finding::Going;
        }
        let rounded = izip!(point, &self.bounds.now);
        let rounded = rounded.map(|(x, &(low, high))| (x.round() as i64).clamp(low, high));
        match self.accepted(rounded.collect(), part, ceiling) {
            Some(found) => found,
            None => self.go_on_blindly(part, ceiling),
        }
    }

    /// Halves the widest column or, if the part is a single point, checks that.
    fn go_on_blindly(&mut self, part: Part, ceiling: i128) -> Finding {
        self.cutting = None;
        let Some(column) = self.bounds.widest() else {
            let values = self.bounds.now.iter().map(|&(low, _)| low).collect();
            return (self.accepted(values, part, ceiling)).unwrap_or(Finding::Going);
        };
        let (low, high) = self.bounds.now[column];
        let middle = low.saturating_add_unsigned(high.abs_diff(low) / 2);
        self.open_half(part, column, (middle + 1, high), None);
        self.open_half(part, column, (low, middle), None);
        Finding::Going
    }

    /// The point, if in exact integers it keeps every row and the ceiling. Its part then stays open.
    fn accepted(&mut self, values: Vec<i64>, part: Part, ceiling: i128) -> Option<Finding> {
        let cost = self.program.cost_of_point(&values)?;
        (cost <= ceiling).then(|| {
            self.reopen(part);
            Finding::Point { values, cost }
        })
    }

    /// Under the present bounds.
    fn reopen(&mut self, part: Part) {
        self.open.push(Part {
            changes: self.bounds.changes(),
            own_change: None,
            ..part
        });
    }

    fn open_half(&mut self, of: Part, column: usize, bounds: (i64, i64), made_by: Option<Branch>) {
        self.open.push(Part {
            changes: self.bounds.changes(),
            own_change: Some((column, bounds)),
            least_cost: of.least_cost,
            made_by,
            share: of.share / 2.0,
            unfinished_steps: 0,
        });
    }
}
