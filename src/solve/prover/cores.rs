//! Core-guided search: OLL, which raises the bound until a solution meets it.
//!
//! All soft literals are assumed. A core says that one of its literals must be false, so its least
//! weight is added to the bound and taken from each of them. A totalizer over the core then charges
//! that weight again for every further false literal.
//!
//! Only a refutation raises the bound. A call that is stopped or runs out of conflicts proves nothing.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rr2sat_encodings::Lit;
use rustc_hash::FxHashMap;

use super::exclusions::Exclusions;
use crate::error::{Error, Result};
use crate::solve::portfolio::{Board, Worker};
use crate::solve::sat::{Sat, Totalizer, Verdict, Workload};
use crate::solve::task::Task;

/// Conflicts for the first search for a core. They grow by half whenever they run out.
const FIRST_PATIENCE: u64 = 2000;
/// Conflicts spent on dropping one literal from a core. There is a call for each, so they are few.
const MINIMISING_CONFLICTS: u64 = 300;
/// Conflicts spent on raising a new totalizer's bound, which saves a whole core if it works.
const EXHAUSTING_CONFLICTS: u64 = 3000;
/// Charged for each step, so that a turn ends even if its calls take no work by the solver's clock.
const WORK_PER_STEP: u64 = 100;

/// Literals of which one must be false, and the weight that the bound has gained for that.
struct Core {
    lits: Vec<Lit>,
    weight: u64,
}

/// A count of a core's false literals. Each beyond the first costs the core's weight.
struct RelaxedCore {
    totalizer: Totalizer,
    weight: u64,
}

/// What an output of a totalizer says: at most `most` literals of `relaxed[core]` are false.
struct Allowance {
    core: usize,
    most: usize,
}

pub(crate) struct CoreGuided {
    task: Arc<Task>,
    sat: Sat,
    /// What each literal still costs when false.
    weights: BTreeMap<Lit, u64>,
    relaxed: Vec<RelaxedCore>,
    /// The latest output of each relaxed core. The next is made when this one turns up in a core.
    outputs: FxHashMap<Lit, Allowance>,
    /// Cores that wait for their totalizers. Finding disjoint cores first keeps them small.
    unrelaxed: Vec<Core>,
    bound: i128,
    /// Only literals of at least this weight are assumed: stratification. It starts above every weight.
    level: u64,
    /// Until they are merged, which comes before the first core.
    exclusions: Option<Exclusions>,
    patience: u64,
    /// The work that the current turn may take. No one step should take much more.
    effort: u64,
}

impl CoreGuided {
    pub fn new(task: Arc<Task>, seed: u64, board: &Board) -> CoreGuided {
        let formula = &task.formula;
        let mut sat = Sat::new(&formula.cnf, Workload::Cores, seed, &board.stop);
        sat.share(board.pool(&task));
        let mut weights = BTreeMap::new();
        for &(weight, lit) in &formula.soft {
            sat.freeze(lit);
            weights.insert(lit, weight);
        }
        CoreGuided {
            bound: formula.lowest_cost(),
            exclusions: Some(Exclusions::among(weights.keys().copied())),
            task,
            sat,
            weights,
            relaxed: Vec::new(),
            outputs: FxHashMap::default(),
            unrelaxed: Vec::new(),
            level: u64::MAX,
            patience: FIRST_PATIENCE,
            effort: 0,
        }
    }

    /// Whether a short search fails to decide if all soft literals can hold together.
    pub fn is_first_core_hard(&mut self) -> bool {
        let soft = self.weights.keys().copied().collect_vec();
        self.sat.solve(&soft, Some(MINIMISING_CONFLICTS)) == Verdict::Unknown
    }

    pub fn bound(&self) -> i128 {
        self.bound
    }

    pub fn work_done(&self) -> u64 {
        self.sat.work()
    }

    /// Goes on with what comes before the first core, for about `effort`.
    pub fn prepare(&mut self, effort: u64, board: &Board) {
        if let Some(exclusions) = &mut self.exclusions {
            exclusions.probe(&mut self.sat, effort, &board.stop);
        }
        if let Some(exclusions) = self.exclusions.take_if(|it| it.is_done()) {
            self.merge_exclusive(&exclusions);
            self.lower_level();
            board.raise_bound(self.bound);
        }
    }

    /// One call of the solver, and what follows from it.
    fn step(&mut self, board: &Board) -> Result<()> {
        self.harden(board);
        let assumed = self.assumptions();
        match self.ask(&assumed, self.patience) {
            Verdict::Unknown => self.patience = self.patience.saturating_add(self.patience / 2),
            Verdict::Unsatisfiable => {
                let core = self.sat.core(&assumed);
                let core = self.minimised(core);
                if core.is_empty() {
                    board.exhaust();
                } else {
                    self.use_core(core)?;
                }
            }
            Verdict::Satisfiable => {
                let found = board.offer(self.task.accept(self.sat.assignment())?);
                let waiting = std::mem::take(&mut self.unrelaxed);
                if waiting.is_empty() {
                    let has_lighter = self.lower_level();
                    if !has_lighter && found.cost > self.bound {
                        return Err(Error::internal("core-guided search ended above its bound"));
                    }
                }
                for core in waiting {
                    self.relax(core)?;
                }
            }
        }
        board.raise_bound(self.bound);
        Ok(())
    }

    /// The soft literals of the current level, heaviest first.
    fn assumptions(&self) -> Vec<Lit> {
        self.weights
            .iter()
            .filter(|&(_, &weight)| weight >= self.level)
            .sorted_by_key(|&(_, &weight)| Reverse(weight))
            .map(|(&lit, _)| lit)
            .collect()
    }

    /// Goes down to the next weights, taking in all that are within a factor of two. False if there are none.
    fn lower_level(&mut self) -> bool {
        let lighter = self.weights.values().filter(|&&weight| weight < self.level);
        let Some(&next) = lighter.max() else {
            return false;
        };
        self.level = next / 2 + 1;
        true
    }

    /// A literal that weighs as much as the gap is true in every better solution.
    fn harden(&mut self, board: &Board) {
        let Some(ceiling) = board.ceiling() else {
            return;
        };
        let gap = ceiling + 1 - self.bound;
        let is_too_dear = |weight: u64| i128::from(weight) >= gap;
        for (&lit, &weight) in &self.weights {
            if is_too_dear(weight) {
                self.sat.add(&[lit]);
            }
        }
        self.weights.retain(|_, weight| !is_too_dear(*weight));
    }

    /// Drops the literals that a short search shows the core can do without, lightest first.
    fn minimised(&mut self, mut core: Vec<Lit>) -> Vec<Lit> {
        core.sort_by_key(|lit| Reverse(self.weights[lit]));
        let start = self.sat.work();
        let mut needed = Vec::new();
        while let Some(lit) = core.pop() {
            let others = [&needed[..], &core].concat();
            let has_time = self.sat.work() - start < self.effort / 2;
            if has_time && !others.is_empty() && self.refutes(&others, MINIMISING_CONFLICTS) {
                core = self.sat.core(&core);
            } else {
                needed.push(lit);
            }
        }
        needed
    }

    fn refutes(&mut self, assumed: &[Lit], conflicts: u64) -> bool {
        self.ask(assumed, conflicts) == Verdict::Unsatisfiable
    }

    /// No call takes much more than half a turn, as other workers may be waiting for the thread.
    fn ask(&mut self, assumed: &[Lit], conflicts: u64) -> Verdict {
        let affordable = self.sat.conflicts_in(self.effort / 2);
        self.sat.solve(assumed, Some(conflicts.min(affordable)))
    }

    fn use_core(&mut self, lits: Vec<Lit>) -> Result<()> {
        let weight = self.charge(&lits);
        for lit in &lits {
            if let Some(Allowance { core, most }) = self.outputs.remove(lit) {
                self.allow(core, most + 1)?;
            }
        }
        self.sat.add(&lits.iter().map(|&lit| !lit).collect_vec());
        if lits.len() > 1 {
            self.unrelaxed.push(Core { lits, weight });
        } else {
            // One step of an order-encoded cost brings all the steps below it.
            self.drop_fixed();
        }
        Ok(())
    }

    /// Builds a core's totalizer, and raises its bound for as long as that is cheaply refuted: exhaustion.
    fn relax(&mut self, Core { lits, weight }: Core) -> Result<()> {
        let mut totalizer = Totalizer::new(lits.iter().map(|&lit| !lit));
        let (start, mut most) = (self.sat.work(), 1);
        while let Some(output) = totalizer.at_most(&mut self.sat, most)? {
            let must_yield = self.sat.work() - start > self.effort;
            if must_yield || !self.refutes(&[output], EXHAUSTING_CONFLICTS) {
                break;
            }
            self.sat.add(&[!output]);
            self.bound += i128::from(weight);
            most += 1;
        }
        self.relaxed.push(RelaxedCore { totalizer, weight });
        self.allow(self.relaxed.len() - 1, most)
    }

    /// Makes it cost the core's weight for more than `most` of its literals to be false.
    fn allow(&mut self, core: usize, most: usize) -> Result<()> {
        let RelaxedCore { totalizer, weight } = &mut self.relaxed[core];
        let weight = *weight;
        if let Some(output) = totalizer.at_most(&mut self.sat, most)? {
            self.outputs.insert(output, Allowance { core, most });
            self.add_soft(output, weight);
        }
        Ok(())
    }

    /// Moves the least weight among `lits` from each of them, once, into the bound.
    fn charge(&mut self, lits: &[Lit]) -> u64 {
        let Some(least) = lits.iter().map(|lit| self.weights[lit]).min() else {
            return 0;
        };
        for lit in lits {
            match self.weights[lit] - least {
                0 => self.weights.remove(lit),
                rest => self.weights.insert(*lit, rest),
            };
        }
        self.bound += i128::from(least);
        least
    }

    fn add_soft(&mut self, lit: Lit, weight: u64) {
        self.sat.freeze(lit);
        *self.weights.entry(lit).or_default() += weight;
    }

    /// Settles the soft literals whose value the clauses force.
    fn drop_fixed(&mut self) {
        let fixed = self.weights.keys();
        let fixed = fixed.filter_map(|&lit| Some((lit, self.sat.fixed(lit)?)));
        for (lit, holds) in fixed.collect_vec() {
            if holds {
                self.weights.remove(&lit);
            } else if !self.outputs.contains_key(&lit) {
                // A false output is left to turn up as a core, which brings in the next one.
                self.charge(&[lit]);
            }
        }
    }

    /// Soft literals of which at most one can be true cost all their weights but one, known at once.
    fn merge_exclusive(&mut self, exclusions: &Exclusions) {
        self.drop_fixed();
        for lit in exclusions.literals() {
            while self.weights.contains_key(&lit) {
                let mut clique = exclusions.clique_around(lit, |it| self.weights.contains_key(it));
                if clique.len() < 2 {
                    break;
                }
                // All but one are false, and `charge` pays for the first of those.
                let weight = self.charge(&clique);
                self.bound += i128::from(weight) * (clique.len() as i128 - 2);
                let one_holds = self.sat.fresh();
                clique.push(!one_holds);
                self.sat.add(&clique);
                self.add_soft(one_holds, weight);
            }
        }
    }
}

impl Worker for CoreGuided {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        self.effort = effort;
        self.prepare(effort, board);
        if self.exclusions.is_some() {
            return Ok(());
        }
        let end = self.sat.work().saturating_add(effort);
        let mut overhead = 0;
        while self.sat.work() + overhead < end && !board.stop.is_due() {
            self.step(board)?;
            overhead += WORK_PER_STEP;
        }
        Ok(())
    }
}
