//! Neighbourhoods for the workers on clauses: one share of the variables, in changing shapes.

use fastrand::Rng;
use rr2sat_encodings::Lit;
use rustc_hash::FxHashSet;

use crate::compile::Map;
use crate::error::Result;
use crate::kernel::{DefinedBy, Int, Variable};
use crate::model::Solution;
use crate::network::Decision;
use crate::solve::neighbourhood::{Scope, Shape, is_drawn, places, value_of};
use crate::solve::problem::Pipeline;

/// The share of the variables that is freed at first, and its limits.
const FIRST_SHARE: f64 = 0.2;
const LEAST_SHARE: f64 = 0.001;
const GREATEST_SHARE: f64 = 0.9;
/// A neighbourhood that is too hard wastes a whole call, so the share falls faster than it grows.
const GROWTH: f64 = 1.05;
const SHRINKAGE: f64 = 0.85;

/// For the integers. The members of sets are always scattered.
const SHAPES: [Shape; 5] = [
    Shape::Run,
    Shape::Rows,
    Shape::Columns,
    Shape::Values,
    Shape::Scattered,
];

#[derive(Clone)]
pub(super) struct Neighbourhoods {
    ints: Scope,
    /// The positions of those, and of the sets, among the variables of the map.
    int_positions: Vec<usize>,
    set_positions: Vec<usize>,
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
        let (mut decisions, mut int_positions) = (Vec::new(), Vec::new());
        for (position, &(index, _)) in map.ints.iter().enumerate() {
            let is_objective = matches!(kernel.objective[..], [(_, only)] if only == Int(index));
            let is_defined = defined.contains_key(&Variable::Int(Int(index)));
            if shown.ints[index] && active.contains(&Int(index)) && !is_objective && !is_defined {
                decisions.push(Decision::Int(Int(index)));
                int_positions.push(position);
            }
        }
        let free_sets = kernel
            .declared_sets()
            .filter(|&s| !defined.contains_key(&Variable::Set(s)));
        Ok(Neighbourhoods {
            ints: Scope::new(decisions, &places(&pipeline.model)),
            int_positions,
            set_positions: free_sets.map(|s| map.ints.len() + s.0).collect(),
            freed_share: FIRST_SHARE,
            rng: Rng::with_seed(seed),
        })
    }

    /// The literals that stay fixed. `spelled` has those of each variable of the map in `solution`.
    pub fn draw_kept(&mut self, solution: &Solution, spelled: &[Vec<Lit>]) -> Vec<Lit> {
        let ints = self.draw_ints(solution).into_iter();
        let mut kept: Vec<Lit> = ints
            .flat_map(|nth| spelled[self.int_positions[nth]].iter().copied())
            .collect();
        let salt = self.rng.u64(..);
        for &position in &self.set_positions {
            let members = spelled[position].iter();
            kept.extend(members.filter(|lit| !is_drawn(lit.index(), salt, self.freed_share)));
        }
        kept
    }

    /// The integers that stay fixed, with their values. Sets are left free.
    pub fn draw_decisions(&mut self, solution: &Solution) -> Vec<(Decision, i64)> {
        let kept = self
            .draw_ints(solution)
            .into_iter()
            .map(|nth| self.ints.decisions[nth]);
        kept.map(|decision| (decision, value_of(decision, solution)))
            .collect()
    }

    pub fn has_ints(&self) -> bool {
        !self.int_positions.is_empty()
    }

    /// Which of the integers are kept.
    fn draw_ints(&mut self, solution: &Solution) -> Vec<usize> {
        let shape = SHAPES[self.rng.usize(..SHAPES.len())];
        let is_freed = self
            .ints
            .draw(shape, self.freed_share, solution, &mut self.rng);
        (0..is_freed.len()).filter(|&nth| !is_freed[nth]).collect()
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
