//! Which part of a solution to free, so that a solver can look for a better one near it.

mod links;

use std::hash::{BuildHasher, Hash};

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

pub(super) use links::Links;

use crate::kernel::{Int, Variable};
use crate::model::{Model, Solution};
use crate::network::Decision;

/// Which decisions are freed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Neighbours in their given order, such as some rows of a grid.
    Run,
    /// Any rows of a grid, such as a few nurses.
    Rows,
    /// Neighbouring columns of a grid, such as one week.
    Columns,
    /// All that take some of the values, such as the items of a few bins.
    Values,
    Scattered,
    /// Those with neighbouring values, such as the tasks of one afternoon.
    Window,
    /// A few stretches of a route, if the decisions are its successors, numbered from this.
    Route(i64),
}

/// Some decisions of a model. Variables that follow from others are never among them, as keeping
/// those would keep the others too.
#[derive(Clone)]
pub(super) struct Scope {
    pub decisions: Vec<Decision>,
    /// By decision. `None` outside an array of two or more dimensions.
    places: Vec<Option<Place>>,
}

#[derive(Clone, Copy)]
pub(super) struct Place {
    /// The array's number, and the index in its first dimension.
    row: (usize, usize),
    /// The other dimensions are laid end to end, `width` cells in all.
    column: usize,
    width: usize,
}

/// A route is cut in up to this many places.
const MOST_STRETCHES: usize = 4;

impl Scope {
    pub fn new(decisions: Vec<Decision>, places: &FxHashMap<Int, Place>) -> Scope {
        let place = |decision: &Decision| match decision {
            Decision::Int(x) => places.get(x).copied(),
            Decision::Member(..) => None,
        };
        Scope {
            places: decisions.iter().map(place).collect(),
            decisions,
        }
    }

    pub fn has_grid(&self) -> bool {
        self.places.iter().any(Option::is_some)
    }

    /// By decision, whether it is freed. About `share` of them are.
    pub fn draw(&self, shape: Shape, share: f64, solution: &Solution, rng: &mut Rng) -> Vec<bool> {
        let count = self.decisions.len();
        let (salt, start) = (rng.u64(..), rng.usize(..count.max(1)));
        let is_in_run = |nth: usize, period: usize| {
            (nth + period - start % period) % period <= (share * period as f64) as usize
        };
        let value = |nth: usize| value_of(self.decisions[nth], solution);
        let positions = 0..count;
        match shape {
            Shape::Run => positions.map(|nth| is_in_run(nth, count)).collect(),
            Shape::Values => positions
                .map(|nth| is_drawn(value(nth), salt, share))
                .collect(),
            Shape::Rows | Shape::Columns | Shape::Scattered => {
                let is_freed = |nth: usize| match (shape, self.places[nth]) {
                    (Shape::Rows, Some(Place { row, .. })) => is_drawn(row, salt, share),
                    (Shape::Columns, Some(Place { column, width, .. })) => is_in_run(column, width),
                    _ => is_drawn(nth, salt, share),
                };
                positions.map(is_freed).collect()
            }
            Shape::Window => {
                let mut is_freed = vec![false; count];
                let by_value = positions.sorted_by_cached_key(|&nth| (value(nth), rng.u32(..)));
                for (rank, nth) in by_value.enumerate() {
                    is_freed[nth] = is_in_run(rank, count);
                }
                is_freed
            }
            Shape::Route(first) => {
                let mut is_freed = vec![false; count];
                let stretches = rng.usize(1..=MOST_STRETCHES);
                for _ in 0..stretches {
                    let mut node = rng.usize(..count);
                    for _ in 0..=(share * count as f64) as usize / stretches {
                        is_freed[node] = true;
                        let next = (value(node) - first) as usize;
                        node = if next == node {
                            rng.usize(..count)
                        } else {
                            next
                        };
                    }
                }
                is_freed
            }
        }
    }
}

/// The same key gets the same lot throughout one draw.
pub(super) fn is_drawn(key: impl Hash, salt: u64, share: f64) -> bool {
    Rng::with_seed(FxBuildHasher.hash_one(key) ^ salt).f64() < share
}

pub(super) fn value_of(decision: Decision, solution: &Solution) -> i64 {
    match decision {
        Decision::Int(x) => solution.ints[x.0],
        Decision::Member(s, member) => solution.sets[s.0].contains(member).into(),
    }
}

pub(super) fn variable_of(decision: Decision) -> Variable {
    match decision {
        Decision::Int(x) => Variable::Int(x),
        Decision::Member(s, _) => Variable::Set(s),
    }
}

/// For the integers that are cells of the model's arrays of two or more dimensions.
pub(super) fn places(model: &Model) -> FxHashMap<Int, Place> {
    let mut places = FxHashMap::default();
    for (number, grid) in model.grids().into_iter().enumerate() {
        if grid.shape.len() < 2 {
            continue;
        }
        let width: usize = grid.shape[1..].iter().product();
        for (cell, x) in grid.cells.into_iter().enumerate() {
            let place = Place {
                row: (number, cell / width),
                column: cell % width,
                width,
            };
            places.extend(x.map(|x| (Int(x.0), place)));
        }
    }
    places
}
