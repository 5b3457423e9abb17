//! Simulated annealing with compound moves.
//!
//! The *energy* is the cost plus the weighted violations. A chain of changes is kept as soon as it
//! raises the energy by no more than a random allowance, which shrinks as the search cools.
//!
//! Tight constraints wall the solutions off from each other, so the search must be able to pass
//! through violations. It keeps their weights as light as it can: just heavy enough that only a
//! few are violated at a time, and none by the end of a cycle.

use std::sync::Arc;

use fastrand::Rng;

use super::LocalSearch;
use super::cooling::Cooling;
use super::grids::{FreeGrid, free_grids};
use super::position::Position;
use super::repertoire::Repertoire;
use super::walker::{Climate, Walker};
use super::weights::even_scales;
use crate::model::{Grid, Solution};
use crate::network::{Decision, Network};

/// Weights are whole numbers, so this leaves room to grow by small factors and to divide by large steps.
const WEIGHT_OF_A_STEP: i64 = 1 << 24;
/// The changes that are tried in order to learn the scale of the cost.
const SAMPLES: u64 = 250;
/// What it takes to draw a move, in edge visits.
const WORK_PER_ATTEMPT: u64 = 30;

/// At the start of a cycle, a violation by one step adds this many times the temperature to the energy.
const FIRST_STRICTNESS: f64 = 6.0;
/// Violations for each variable that are tolerated at the start of a cycle. They fall to none at `LENIENT_PART`.
const TOLERATED_VIOLATIONS: f64 = 0.005;
const LENIENT_PART: f64 = 0.8;
/// After a stage, all weights move by this factor towards what is tolerated,
const COMMON_FACTOR: f64 = 1.01;
/// and each violation that is there grows by this one.
const OWN_FACTOR: f64 = 1.03;
/// Every few stages, the weights lose this part of what they have grown.
const FADING: f64 = 0.04;
const STAGES_PER_FADE: u32 = 32;
/// Of the kinds of move.
const STAGES_PER_REVIEW: u32 = 8;

/// A move counts for its kind as its change in energy over the temperature, but at most as this.
const GREATEST_GAIN: f64 = 3.0;
/// One that changes nothing is some help too, as it crosses a plateau.
const GAIN_ON_A_PLATEAU: f64 = 0.02;

pub(crate) struct Annealing {
    walker: Walker,
    grids: Vec<FreeGrid>,
    repertoire: Repertoire,
    cooling: Cooling,
    climate: Climate,
    /// What is left of the current stage.
    stage_work: u64,
    /// Only a solution that costs at most this is of use.
    target: i128,
    /// The fewest violations that it has had and, if that is none, its least cost.
    best: (usize, i64),
    is_best_of_this_cycle: bool,
    verdict: Option<bool>,
    /// The best solution known, as a value for each free variable.
    home: Option<Vec<i64>>,
    is_polishing: bool,
}

impl Annealing {
    /// The network has free variables.
    pub fn new(network: &Arc<Network>, grids: &[Grid], seed: u64) -> Annealing {
        let mut rng = Rng::with_seed(seed);
        let position = Position::random(network, even_scales(network, WEIGHT_OF_A_STEP), &mut rng);
        let mut walker = Walker::new(position, rng);
        let changes = walker.sample_cost_changes(SAMPLES);
        let inputs = (network.atoms.len() + network.wide.len()) as u64;
        let sweep = inputs.saturating_mul(walker.position.sums.work) / SAMPLES;
        let cooling = Cooling::new(changes, sweep);
        let grids = free_grids(network, grids);
        Annealing {
            repertoire: Repertoire::new(&grids),
            climate: first_climate(&cooling),
            stage_work: cooling.work_per_stage,
            walker,
            grids,
            cooling,
            target: i128::MAX,
            best: (usize::MAX, 0),
            is_best_of_this_cycle: false,
            verdict: None,
            home: None,
            is_polishing: false,
        }
    }

    /// Tries one move, and returns the work that it took.
    fn step(&mut self) -> u64 {
        self.walker.position.sums.work = WORK_PER_ATTEMPT;
        let (number, kind) = self.repertoire.draw(&mut self.walker.rng);
        let gain = match self.walker.attempt(kind, &self.grids, self.climate) {
            Some(0.0) => GAIN_ON_A_PLATEAU,
            Some(change) => (change.abs() / self.climate.temperature).min(GREATEST_GAIN),
            None => 0.0,
        };
        let work = self.walker.position.sums.work;
        self.repertoire.record(number, work, gain);

        self.stage_work = self.stage_work.saturating_sub(work);
        if self.stage_work == 0 {
            self.adjust_weights();
            self.begin_stage();
        }
        work
    }

    fn adjust_weights(&mut self) {
        let Position { sums, current, .. } = &mut self.walker.position;
        let leniency = (1.0 - self.cooling.progress() / LENIENT_PART).max(0.0);
        let tolerated = TOLERATED_VIOLATIONS * current.len() as f64 * leniency;
        if (sums.violated.len() as f64) < tolerated {
            self.climate.strictness /= COMMON_FACTOR;
        } else if !sums.violated.is_empty() {
            self.climate.strictness *= COMMON_FACTOR;
        }
        sums.scale_violated(OWN_FACTOR);
    }

    fn begin_stage(&mut self) {
        let sums = &mut self.walker.position.sums;
        self.cooling.advance(!sums.violated.is_empty());
        self.climate.temperature = self.cooling.temperature();
        self.stage_work = self.cooling.work_per_stage;
        if self.cooling.stage.is_multiple_of(STAGES_PER_REVIEW) {
            self.repertoire.review();
        }
        if self.cooling.stage.is_multiple_of(STAGES_PER_FADE) {
            sums.relax_weights(FADING);
        }
        if self.cooling.stage == 0 {
            self.begin_cycle();
        }
    }

    /// Every other cycle only polishes: it starts half cooled, from the best solution known.
    fn begin_cycle(&mut self) {
        self.verdict = Some(std::mem::take(&mut self.is_best_of_this_cycle));
        let home = self.home.as_ref().filter(|_| !self.is_polishing);
        self.is_polishing = home.is_some();
        if let Some(home) = home {
            self.cooling.skip_first_half();
            self.climate.temperature = self.cooling.temperature();
            self.walker.position.move_to(home);
        } else {
            self.cooling.slow_down();
            self.climate = first_climate(&self.cooling);
            self.walker.position.sums.relax_weights(1.0);
        }
    }
}

impl LocalSearch for Annealing {
    fn aim_at(&mut self, cost: i128) {
        self.target = cost;
    }

    /// A full cycle would melt them away.
    fn start_from(&mut self, values: &Solution) {
        self.cooling.skip_first_half();
        self.climate.temperature = self.cooling.temperature();
        self.walker.position.move_near(values);
    }

    fn hear_of(&mut self, best: &Solution) {
        let decisions = self.assignment().into_iter();
        self.home = Some(
            decisions
                .map(|(decision, now)| decision.value_in(best).unwrap_or(now))
                .collect(),
        );
    }

    fn run(&mut self, work: &mut u64) -> Option<i128> {
        while *work > 0 {
            *work = work.saturating_sub(self.step());
            let position = &self.walker.position;
            let (violations, cost) = (position.sums.violated.len(), position.cost());
            let standing = (violations, if violations == 0 { cost } else { 0 });
            if standing < self.best {
                self.best = standing;
                self.is_best_of_this_cycle = true;
            }
            if violations == 0 && i128::from(cost) <= self.target {
                return Some(cost.into());
            }
        }
        None
    }

    fn assignment(&self) -> Vec<(Decision, i64)> {
        self.walker.position.assignment()
    }

    /// It is at its best only when it has cooled, and does well while each cycle beats those before.
    fn take_verdict(&mut self) -> Option<bool> {
        self.verdict.take()
    }
}

fn first_climate(cooling: &Cooling) -> Climate {
    let temperature = cooling.temperature();
    Climate {
        temperature,
        strictness: FIRST_STRICTNESS * temperature / WEIGHT_OF_A_STEP as f64,
    }
}
