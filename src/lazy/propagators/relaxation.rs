//! The linear relaxation under the present bounds: it refutes, bounds the cost, and rules out what
//! would cost too much. The reason is always the bounds on which the exact sum of the rows leans.

use itertools::izip;

use super::{Propagator, Rank};
use crate::lazy::advice::{WHOLE, advise};
use crate::lazy::atom::{Atom, Term, View};
use crate::lazy::store::{Inferred, Store};
use crate::linear::{Certificate, Outcome, Program, Simplex, Tour};

/// The numbers that the method may visit in one run: a few milliseconds, or at the root a tenth of a second.
const WORK_PER_RUN: u64 = 6_000_000;
const WORK_AT_ROOT: u64 = 150_000_000;
/// Below the root, rows are added this often in one run.
const MOST_ROUNDS: usize = 3;
const WORK_PER_TICK: u64 = 5;
/// No more rows against subtours are made once the program has grown by this many entries.
const MOST_GROWTH: usize = 400_000;

/// What a column is in the lazy solver.
#[derive(Clone, Copy)]
pub(in crate::lazy) enum Column {
    Term(Term),
    Truth(Atom),
    /// Nothing, so it keeps the program's bounds.
    Unknown,
}

#[derive(Clone)]
pub(in crate::lazy) struct Relaxation {
    program: Program,
    columns: Vec<Column>,
    tours: Vec<Tour>,
    cost: Term,
    simplex: Simplex,
    /// By column.
    bounds: Vec<(i64, i64)>,
    optimum: Option<Optimum>,
    largest_size: usize,
}

/// What the last run found, if it got to the end, and under which bounds.
#[derive(Clone)]
struct Optimum {
    point: Vec<f64>,
    bounds: Vec<(i64, i64)>,
    ceiling: i64,
}

impl Column {
    pub fn at_least(self, bound: i64) -> Atom {
        match self {
            Column::Term(term) => term.at_least(bound),
            Column::Truth(atom) if bound == 1 => atom,
            Column::Truth(_) => Atom::constant(bound < 1),
            Column::Unknown => Atom::TRUE,
        }
    }

    pub fn at_most(self, bound: i64) -> Atom {
        match self {
            Column::Term(_) | Column::Truth(_) => !self.at_least(bound + 1),
            Column::Unknown => Atom::TRUE,
        }
    }

    fn bounds(
        self,
        holds: impl Fn(Atom) -> bool,
        lower: impl Fn(Term) -> i64,
    ) -> Option<(i64, i64)> {
        match self {
            Column::Term(term) => Some((lower(term), -lower(-term))),
            Column::Truth(atom) => Some((holds(atom).into(), (!holds(!atom)).into())),
            Column::Unknown => None,
        }
    }
}

impl Relaxation {
    pub fn new(program: Program, columns: Vec<Column>, tours: Vec<Tour>, cost: Term) -> Relaxation {
        Relaxation {
            simplex: Simplex::new(&program),
            bounds: program.bounds.clone(),
            optimum: None,
            largest_size: program.size() + MOST_GROWTH,
            program,
            columns,
            tours,
            cost,
        }
    }

    fn solve(&mut self, is_at_root: bool) -> Outcome {
        let deadline = self.simplex.work
            + if is_at_root {
                WORK_AT_ROOT
            } else {
                WORK_PER_RUN
            };
        self.simplex.set_bounds(&self.bounds);
        let mut rounds = 0;
        loop {
            let outcome = self.simplex.solve(&self.program, deadline);
            let may_go_on = (is_at_root || rounds < MOST_ROUNDS) && self.simplex.work < deadline;
            match outcome {
                Outcome::Optimal if !may_go_on => return Outcome::Unfinished,
                Outcome::Optimal if self.add_rows() => {}
                _ => return outcome,
            }
            rounds += 1;
        }
    }

    /// Says whether the point violated any.
    fn add_rows(&mut self) -> bool {
        if self.simplex.activate_violated(&self.program) {
            return true;
        }
        let rows = self.program.rows.len();
        if self.program.size() < self.largest_size {
            for tour in &self.tours {
                tour.add_violated_rows(&self.simplex.point(), &mut self.program);
                self.simplex.work += tour.work();
            }
        }
        self.program.rows.len() > rows && self.simplex.activate_violated(&self.program)
    }

    /// The bounds that the sum leans on. Those that add least to it are left out, as far as it has `spare`.
    fn reason(&self, sum: &Certificate, mut spare: i128, store: &Store) -> Vec<Atom> {
        let at_root = |term: Term| store.lower_at_root(term.view) + term.offset;
        let mut parts = Vec::new();
        for (column, &rate, &(low, high)) in izip!(&self.columns, &sum.reduced_costs, &self.bounds)
        {
            if rate != 0
                && let Some((lowest, highest)) =
                    column.bounds(|atom| store.holds_at_root(atom), at_root)
                && let (atom, distance) = if rate > 0 {
                    (column.at_least(low), low - lowest)
                } else {
                    (column.at_most(high), highest - high)
                }
                && distance > 0
            {
                parts.push((rate.abs().saturating_mul(distance.into()), atom));
            }
        }
        parts.sort_unstable();
        let is_spared = |&(gain, _): &(i128, Atom)| {
            spare = spare.saturating_sub(gain);
            spare >= 0
        };
        parts
            .into_iter()
            .skip_while(is_spared)
            .map(|(_, atom)| atom)
            .collect()
    }

    fn bound_cost(&self, sum: &Certificate, store: &mut Store) -> Inferred {
        let most = store.upper(self.cost);
        let least = sum.least_cost().min(i128::from(most) + 1);
        if least > store.lower(self.cost).into()
            && let Some(allowance) = sum.allowance(least - 1)
        {
            store.infer(
                self.cost.reaches(least),
                &self.reason(sum, -1 - allowance, store),
            )?;
        }
        let Some(allowance) = sum
            .allowance(most.into())
            .filter(|&allowance| allowance >= 0)
        else {
            return Ok(());
        };
        let mut prunings = Vec::new();
        // How far each of them passes the allowance, at the least.
        let mut spare = i128::MAX;
        for (column, &rate, &(low, high)) in izip!(&self.columns, &sum.reduced_costs, &self.bounds)
        {
            if !matches!(column, Column::Unknown)
                && rate.abs().saturating_mul((high - low).into()) > allowance
            {
                let reach = (allowance / rate.abs()) as i64;
                spare = spare.min(rate.abs() - 1 - allowance % rate.abs());
                prunings.push(if rate > 0 {
                    (column.at_most(low + reach), column.at_least(low))
                } else {
                    (column.at_least(high - reach), column.at_most(high))
                });
            }
        }
        if prunings.is_empty() {
            return Ok(());
        }
        let mut reason = self.reason(sum, spare, store);
        // A reach is counted from the column's own bound, so that one is never spared.
        reason.extend(
            prunings
                .iter()
                .map(|&(_, own_bound)| own_bound)
                .chain([store.ceiling(self.cost)]),
        );
        let reason = store.list(&reason);
        prunings
            .into_iter()
            .try_for_each(|(atom, _)| store.raise(atom, reason))
    }

    /// Whether the last optimum is still the optimum, so that a run would find nothing new.
    fn is_up_to_date(&self, store: &Store) -> bool {
        let Some(last) = &self.optimum else {
            return false;
        };
        let still_fits =
            |(&(low, high), &(old_low, old_high), &value): (&(i64, i64), &(i64, i64), &f64)| {
                old_low <= low
                    && high <= old_high
                    && (low as f64 - WHOLE..=high as f64 + WHOLE).contains(&value)
            };
        last.ceiling == store.upper(self.cost)
            && izip!(&self.bounds, &last.bounds, &last.point).all(still_fits)
    }
}

impl Propagator for Relaxation {
    fn watched(&self) -> Vec<View> {
        let views = self.columns.iter().map(|column| column.at_least(1).view);
        views
            .flat_map(|view| [view, -view])
            .chain([-self.cost.view])
            .collect()
    }

    fn rank(&self) -> Rank {
        Rank::Optional
    }

    fn advises(&self) -> bool {
        true
    }

    fn propagate(&mut self, store: &mut Store) -> Inferred {
        for (column, bounds) in izip!(&self.columns, &mut self.bounds) {
            *bounds = column
                .bounds(|atom| store.holds(atom), |term| store.lower(term))
                .unwrap_or(*bounds);
        }
        store.ticks += self.columns.len() as u64;
        if self.is_up_to_date(store) {
            return Ok(());
        }
        self.optimum = None;
        let start = self.simplex.work;
        let outcome = self.solve(store.level() == 0);
        store.ticks += (self.simplex.work - start) / WORK_PER_TICK
            + (5 * self.columns.len() + self.program.rows.len()) as u64;
        if let Outcome::Infeasible(ray) = &outcome
            && let Some(sum) = Certificate::for_rows(&self.program, &self.bounds, ray)
                .filter(Certificate::is_contradiction)
        {
            return store.infer(Atom::FALSE, &self.reason(&sum, sum.floor - 1, store));
        }
        let multipliers = self.simplex.multipliers(&self.program);
        if let Some(sum) = Certificate::for_cost(&self.program, &self.bounds, &multipliers) {
            self.bound_cost(&sum, store)?;
        }
        let point = self.simplex.point();
        advise(&self.columns, &self.bounds, &point, store);
        if matches!(outcome, Outcome::Optimal) {
            self.optimum = Some(Optimum {
                point,
                bounds: self.bounds.clone(),
                ceiling: store.upper(self.cost),
            });
        }
        Ok(())
    }
}
