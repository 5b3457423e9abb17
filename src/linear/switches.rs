//! Tightens the rows that a flag switches off (Andersen and Pochet, 2010).
//!
//! "At most 4 nights, or at most 6 shifts" gives `nights ≤ 4 + 20 · z`, where `z` stands for the second
//! case. But in that case there are at most 6 nights, so `nights ≤ 4 + 2 · z`. A small linear program on the
//! rows around the switch finds how far such a row can be exceeded.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::certificate::Certificate;
use super::expression::Expression;
use super::packing::Truth;
use super::program::{Meaning, Program, Row};
use super::simplex::Simplex;
use crate::kernel::{Linear, Origin};

/// A longer row of flags seldom passes on what a switch says.
const LONGEST_LINK: usize = 3;
const MOST_ROWS_AROUND: usize = 24;
/// It stops when the rows that it has tried in vain pass this, and as many for each that it tightened.
const FIRST_FAILURES: usize = 24;
const FAILURES_PER_SUCCESS: usize = 4;
/// Numbers that it may visit in all, about 40 ms, and what an entry of a small program takes of that.
const MOST_WORK: u64 = 20_000_000;
const WORK_PER_ENTRY: u64 = 50;

/// A row as `sum ≤ limit`. It is loosest when `is_off` holds.
struct Switched {
    row: usize,
    sum: Expression,
    limit: i128,
    is_off: Truth,
}

/// By column: the rows that it switches, or that link it to a few other flags.
struct Surroundings(FxHashMap<usize, Vec<usize>>);

impl Program {
    /// Keeps the whole points, and says whether any row changed.
    pub(super) fn tighten_switches(&mut self) -> bool {
        let switches = self
            .rows
            .iter()
            .map(|row| self.switch_of(row))
            .collect_vec();
        let mut candidates = switches.iter().positions(Option::is_some).collect_vec();
        if candidates.is_empty() {
            return false;
        }
        let surroundings = Surroundings::of(self, &switches);
        // Like rows stand together, and one kind must not use up the patience.
        fastrand::Rng::with_seed(0).shuffle(&mut candidates);
        let (mut tightened, mut patience, mut work) = (Vec::new(), FIRST_FAILURES, 0);
        for at in candidates {
            if patience == 0 || work > MOST_WORK {
                break;
            }
            let Some(switched) = switches[at].map(|column| self.switched(at, column)) else {
                continue;
            };
            let rows = surroundings.rows_around(&switched, self);
            match self.room_when_off(&switched, &rows, &mut work) {
                Some(room @ 1..) => {
                    tightened.push((switched, room));
                    patience += FAILURES_PER_SUCCESS;
                }
                Some(_) | None => patience -= 1,
            }
        }
        let has_changed = !tightened.is_empty();
        for (
            Switched {
                mut sum,
                limit,
                is_off,
                ..
            },
            room,
        ) in tightened
        {
            is_off.add_to(&mut sum, room);
            self.add_row(sum, (-Linear::UNBOUNDED, limit), Origin::Implied, None);
        }
        has_changed
    }

    /// In a row with one side, the flag that outweighs each other flag, and is not of unit weight.
    fn switch_of(&self, row: &Row) -> Option<usize> {
        row.low.xor(row.high)?;
        let (mut switch, mut heaviest) = (None, 1);
        for entry in self.entries(row) {
            let weight = entry.coefficient.abs();
            if weight >= heaviest && self.bounds[entry.column] == (0, 1) {
                switch = (weight > heaviest).then_some(entry.column);
                heaviest = weight;
            }
        }
        switch
    }

    fn switched(&self, at: usize, column: usize) -> Switched {
        let row = &self.rows[at];
        let (sign, limit) = match row.high {
            Some(high) => (1, high),
            None => (-1, -row.low.unwrap_or(0)),
        };
        let sum = &self.sum_of(row) * sign;
        let helps_by_one = (sum.terms.iter()).any(|&(weight, it)| it == column && weight < 0);
        Switched {
            row: at,
            sum,
            limit,
            is_off: Truth::new(column, helps_by_one),
        }
    }

    /// How far the sum stays below its limit while it is switched off, as far as `rows` show.
    fn room_when_off(&self, switched: &Switched, rows: &[usize], work: &mut u64) -> Option<i128> {
        let mut small = Program::default();
        let mut columns = FxHashMap::default();
        let mut copy = |mut sum: Expression, small: &mut Program| {
            for (_, column) in &mut sum.terms {
                let bounds = self.bounds[*column];
                let add = || small.add_column(Meaning::Auxiliary, bounds);
                *column = *columns.entry(*column).or_insert_with(add);
            }
            sum
        };
        let room = copy(
            Expression::constant(switched.limit) - &switched.sum,
            &mut small,
        );
        small.set_cost(room);
        let mut is_off = Expression::default();
        switched.is_off.add_to(&mut is_off, 1);
        let is_off = copy(is_off, &mut small);
        small.add_row(is_off, (1, 1), Origin::Implied, None);
        for row in rows.iter().map(|&at| &self.rows[at]) {
            let sum = copy(self.sum_of(row), &mut small);
            let low = row.low.unwrap_or(-Linear::UNBOUNDED);
            let high = row.high.unwrap_or(Linear::UNBOUNDED);
            small.add_row(sum, (low, high), Origin::Implied, None);
        }

        let mut simplex = Simplex::new(&small);
        simplex.set_bounds(&small.bounds);
        simplex.solve_whole(&small, MOST_WORK / 10);
        *work += simplex.work + WORK_PER_ENTRY * small.size() as u64;
        let y = simplex.multipliers(&small);
        let room = Certificate::for_cost(&small, &small.bounds, &y)?.least_cost();
        // With more, the flag would only change sides.
        let own_term = (switched.sum.terms.iter()).find(|it| it.1 == switched.is_off.column());
        Some(room.min(own_term?.0.abs()))
    }

    fn is_link(&self, row: &Row) -> bool {
        let entries = self.entries(row);
        entries.len() <= LONGEST_LINK && entries.iter().all(|it| self.bounds[it.column] == (0, 1))
    }
}

impl Surroundings {
    /// `switches` is by row.
    fn of(program: &Program, switches: &[Option<usize>]) -> Surroundings {
        let mut rows: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        for (at, switch) in switches.iter().enumerate() {
            if let Some(column) = switch {
                rows.entry(*column).or_default().push(at);
            }
        }
        for (at, row) in program.rows.iter().enumerate() {
            for entry in program.entries(row).iter().filter(|_| program.is_link(row)) {
                rows.entry(entry.column).and_modify(|rows| rows.push(at));
            }
        }
        Surroundings(rows)
    }

    /// Those of its switch, then of the switches that are linked to that one, and so on.
    fn rows_around(&self, switched: &Switched, program: &Program) -> Vec<usize> {
        let (mut columns, mut rows) = (vec![switched.is_off.column()], Vec::new());
        let mut next = 0;
        while let Some(&column) = columns.get(next) {
            next += 1;
            for &at in self.0.get(&column).into_iter().flatten() {
                if rows.len() == MOST_ROWS_AROUND {
                    return rows;
                }
                if at == switched.row || rows.contains(&at) {
                    continue;
                }
                rows.push(at);
                if program.is_link(&program.rows[at]) {
                    columns.extend(
                        program
                            .entries(&program.rows[at])
                            .iter()
                            .map(|it| it.column),
                    );
                }
            }
        }
        rows
    }
}
