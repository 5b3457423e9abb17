//! The kinds of compound move that a model has, and how often to try each.

use fastrand::Rng;

use super::grids::{Axis, FreeGrid};

/// A chain ends after no repair, a few, or many.
const REPAIRS: [usize; 3] = [0, 3, 12];
/// This much of the work is spread evenly, since what pays changes as the search cools.
const EXPLORING_SHARE: f64 = 0.1;
/// What a kind's record is still worth after a review.
const MEMORY: f64 = 0.7;
/// A guess, in edge visits, that counts as one try.
const WORK_OF_AN_UNTRIED_KIND: f64 = 100.0;

#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub exchange: Swap,
    /// If so, it begins with a run of neighbouring cells along this axis of a grid, and not with one.
    pub run: Option<(usize, Axis)>,
    pub most_repairs: usize,
    /// Whether its first variable is one that could lessen a violation or the cost, or just any.
    pub is_aimed: bool,
}

/// The mirror that a move uses.
#[derive(Clone, Copy)]
pub(super) enum Swap {
    /// None, so that any change may repair.
    Free,
    Values,
    /// Of the grid at this position.
    Slices(usize, Axis),
}

#[derive(Clone, Copy, Default)]
struct Record {
    tries: f64,
    work: f64,
    gain: f64,
}

pub(super) struct Repertoire {
    kinds: Vec<Kind>,
    /// By kind.
    records: Vec<Record>,
    /// By kind: the sum of the chances up to its own.
    thresholds: Vec<f64>,
}

impl Repertoire {
    pub fn new(grids: &[FreeGrid]) -> Repertoire {
        let mut shapes = vec![(Swap::Free, None), (Swap::Values, None)];
        for (at, grid) in grids.iter().enumerate() {
            for &axis in &grid.axes {
                shapes.push((Swap::Values, Some((at, axis))));
                shapes.push((Swap::Slices(at, axis), None));
                for &along in grid.axes.iter().filter(|other| other.stride != axis.stride) {
                    shapes.push((Swap::Slices(at, axis), Some((at, along))));
                }
            }
        }
        let kinds = itertools::iproduct!(shapes, REPAIRS, [false, true]);
        let kinds: Vec<Kind> = kinds
            .map(|((exchange, run), most_repairs, is_aimed)| Kind {
                exchange,
                run,
                most_repairs,
                is_aimed,
            })
            .collect();
        Repertoire {
            records: vec![Record::default(); kinds.len()],
            thresholds: (1..=kinds.len()).map(|nth| nth as f64).collect(),
            kinds,
        }
    }

    /// A kind, and its number.
    pub fn draw(&self, rng: &mut Rng) -> (usize, Kind) {
        let last = self.kinds.len() - 1;
        let lot = rng.f64() * self.thresholds[last];
        let number = self.thresholds[..last].partition_point(|&threshold| threshold < lot);
        (number, self.kinds[number])
    }

    pub fn record(&mut self, number: usize, work: u64, gain: f64) {
        let record = &mut self.records[number];
        record.tries += 1.0;
        record.work += work as f64;
        record.gain += gain;
    }

    /// Gives each kind a share of the work in proportion to what it has lately gained for its work.
    pub fn review(&mut self) {
        let rate = |record: &Record| record.gain / record.work.max(1.0);
        let total_rate: f64 = self.records.iter().map(rate).sum();
        let even_share = EXPLORING_SHARE / self.kinds.len() as f64;
        let mut total_chance = 0.0;
        for (record, threshold) in self.records.iter_mut().zip(&mut self.thresholds) {
            let share = even_share + rate(record) / total_rate.max(f64::MIN_POSITIVE);
            let work_per_try = (record.work + WORK_OF_AN_UNTRIED_KIND) / (record.tries + 1.0);
            total_chance += share / work_per_try;
            *threshold = total_chance;
            record.tries *= MEMORY;
            record.work *= MEMORY;
            record.gain *= MEMORY;
        }
    }
}
