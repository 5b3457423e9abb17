//! Which part of the best solution to free, so that the solver can look for a better one near it.

use std::hash::{BuildHasher, Hash};

use fastrand::Rng;
use rr2sat_encodings::Lit;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::compile::Map;
use crate::error::Result;
use crate::kernel::{DefinedBy, Int, Variable};
use crate::model::{Model, Solution};
use crate::network::Decision;
use crate::solve::problem::Pipeline;

/// The share of the variables that is freed at first, and its limits.
const FIRST_SHARE: f64 = 0.2;
const LEAST_SHARE: f64 = 0.001;
const GREATEST_SHARE: f64 = 0.9;
/// A neighbourhood that is too hard wastes a whole call, so the share falls faster than it grows.
const GROWTH: f64 = 1.05;
const SHRINKAGE: f64 = 0.85;

/// Which integers are freed. The members of sets are always scattered.
#[derive(Clone, Copy)]
enum Neighbourhood {
    /// Neighbours in the order of declaration, such as some rows of a grid.
    Run,
    /// Any rows of a grid, such as a few nurses.
    Rows,
    /// Neighbouring columns of a grid, such as one week.
    Columns,
    /// All that take some of the values, such as the items of a few bins.
    Values,
    Scattered,
}

const NEIGHBOURHOODS: [Neighbourhood; 5] = [
    Neighbourhood::Run,
    Neighbourhood::Rows,
    Neighbourhood::Columns,
    Neighbourhood::Values,
    Neighbourhood::Scattered,
];

/// An integer that is chosen rather than worked out.
#[derive(Clone, Copy)]
struct Choice {
    /// Among the variables of the map.
    position: usize,
    /// Among the model's integers.
    index: usize,
    /// `None` outside an array of two or more dimensions.
    place: Option<Place>,
}

#[derive(Clone, Copy)]
struct Place {
    /// The array's number, and the index in its first dimension.
    row: (usize, usize),
    /// The other dimensions are laid end to end, `width` cells in all.
    column: usize,
    width: usize,
}

#[derive(Clone)]
pub(super) struct Neighbourhoods {
    /// Variables that follow from others are never kept, as fixing them would fix those.
    ints: Vec<Choice>,
    /// Positions among the variables of the map.
    sets: Vec<usize>,
    freed_share: f64,
    rng: Rng,
}

impl Neighbourhoods {
    pub fn new(pipeline: &Pipeline, map: &Map, seed: u64) -> Result<Neighbourhoods> {
        let kernel = pipeline.narrowed()?;
        let defined = DefinedBy::find(kernel).tests;
        // What FlatZinc does not print, it has made up.
        let shown = map.shown(&pipeline.model);
        let active: FxHashSet<Int> = kernel.active_ints().collect();
        let places = places(&pipeline.model);
        let mut ints = Vec::new();
        for (position, &(index, _)) in map.ints.iter().enumerate() {
            let is_objective = matches!(kernel.objective[..], [(_, only)] if only == Int(index));
            let is_defined = defined.contains_key(&Variable::Int(Int(index)));
            if shown.ints[index] && active.contains(&Int(index)) && !is_objective && !is_defined {
                let place = places.get(&index).copied();
                ints.push(Choice {
                    position,
                    index,
                    place,
                });
            }
        }
        let free_sets = kernel
            .declared_sets()
            .filter(|&s| !defined.contains_key(&Variable::Set(s)));
        Ok(Neighbourhoods {
            ints,
            sets: free_sets.map(|s| map.ints.len() + s.0).collect(),
            freed_share: FIRST_SHARE,
            rng: Rng::with_seed(seed),
        })
    }

    /// The literals that stay fixed. `spelled` has those of each variable of the map in `solution`.
    pub fn draw_kept(&mut self, solution: &Solution, spelled: &[Vec<Lit>]) -> Vec<Lit> {
        let salt = self.rng.u64(..);
        let ints = self.draw_ints(solution, salt).into_iter();
        let mut kept: Vec<Lit> = ints
            .flat_map(|choice| spelled[choice.position].iter().copied())
            .collect();
        for &position in &self.sets {
            let members = spelled[position].iter();
            kept.extend(members.filter(|lit| !self.is_drawn(lit.index(), salt)));
        }
        kept
    }

    /// The integers that stay fixed, with their values. Sets are left free.
    pub fn draw_decisions(&mut self, solution: &Solution) -> Vec<(Decision, i64)> {
        let salt = self.rng.u64(..);
        let kept = self.draw_ints(solution, salt).into_iter();
        let decide = |Choice { index, .. }| (Decision::Int(Int(index)), solution.ints[index]);
        kept.map(decide).collect()
    }

    pub fn has_ints(&self) -> bool {
        !self.ints.is_empty()
    }

    /// The same key gets the same lot throughout one draw.
    fn is_drawn(&self, key: impl Hash, salt: u64) -> bool {
        Rng::with_seed(FxBuildHasher.hash_one(key) ^ salt).f64() < self.freed_share
    }

    /// Those that are kept.
    fn draw_ints(&mut self, solution: &Solution, salt: u64) -> Vec<Choice> {
        let kind = NEIGHBOURHOODS[usize::from(self.rng.u8(..NEIGHBOURHOODS.len() as u8))];
        let count = self.ints.len();
        let start = self.rng.usize(..count.max(1));
        let is_in_run = |nth: usize, start: usize, period: usize| {
            (nth + period - start % period) % period <= (self.freed_share * period as f64) as usize
        };

        let mut kept = Vec::new();
        for (nth, &choice) in self.ints.iter().enumerate() {
            let is_freed = match (kind, choice.place) {
                (Neighbourhood::Run, _) => is_in_run(nth, start, count),
                (Neighbourhood::Rows, Some(Place { row, .. })) => self.is_drawn(row, salt),
                (Neighbourhood::Columns, Some(Place { column, width, .. })) => {
                    is_in_run(column, start, width)
                }
                (Neighbourhood::Values, _) => self.is_drawn(solution.ints[choice.index], salt),
                (Neighbourhood::Rows | Neighbourhood::Columns, None)
                | (Neighbourhood::Scattered, _) => self.is_drawn(choice.position, salt),
            };
            if !is_freed {
                kept.push(choice);
            }
        }
        kept
    }

    /// After one that held nothing better.
    pub fn grow(&mut self) {
        self.freed_share = (self.freed_share * GROWTH).min(GREATEST_SHARE);
    }

    /// After one that was too hard to settle.
    pub fn shrink(&mut self) {
        self.freed_share = (self.freed_share * SHRINKAGE).max(LEAST_SHARE);
    }
}

/// By integer of the model.
fn places(model: &Model) -> FxHashMap<usize, Place> {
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
            places.extend(x.map(|x| (x.0, place)));
        }
    }
    places
}
