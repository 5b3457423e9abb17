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
use rustc_hash::{FxHashMap, FxHashSet};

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
/// Work spent on finding exclusive soft literals, which can be quadratic in their number.
const MOST_PROBING_WORK: u64 = 2_000_000;
/// Charged for each step, so that a turn ends even if its calls take no work by the solver's clock.
const WORK_PER_STEP: u64 = 100;

/// For each soft literal, those that cannot be true with it.
type Exclusions = BTreeMap<Lit, FxHashSet<Lit>>;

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
    is_started: bool,
    patience: u64,
    /// The work that the current turn may take. No one step should take much more.
    effort: u64,
    /// No call gets more, however patient it would be.
    most_conflicts: u64,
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
            task,
            sat,
            weights,
            relaxed: Vec::new(),
            outputs: FxHashMap::default(),
            unrelaxed: Vec::new(),
            level: u64::MAX,
            is_started: false,
            patience: FIRST_PATIENCE,
            effort: 0,
            most_conflicts: u64::MAX,
        }
    }

    /// For a search that is given only short turns, which no single call should outlast.
    pub fn with_calls_of_at_most(mut self, conflicts: u64) -> CoreGuided {
        self.most_conflicts = conflicts;
        self
    }

    /// Whether a short search fails to decide if all soft literals can hold together.
    pub fn is_first_core_hard(&mut self) -> bool {
        let soft = self.weights.keys().copied().collect_vec();
        self.ask(&soft, MINIMISING_CONFLICTS) == Verdict::Unknown
    }

    pub fn bound(&self) -> i128 {
        self.bound
    }

    pub fn work_done(&self) -> u64 {
        self.sat.work()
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

    fn ask(&mut self, assumed: &[Lit], conflicts: u64) -> Verdict {
        self.sat
            .solve(assumed, Some(conflicts.min(self.most_conflicts)))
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
            let must_yield =
                self.most_conflicts < u64::MAX && self.sat.work() - start > self.effort;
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
    fn merge_exclusive(&mut self, board: &Board) {
        let exclusions = self.exclusions(board);
        self.drop_fixed();
        for (&lit, _) in exclusions.iter().sorted_by_key(|(_, others)| others.len()) {
            while self.weights.contains_key(&lit) {
                let mut clique = self.clique_around(lit, &exclusions);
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

    /// Those that unit propagation finds.
    fn exclusions(&mut self, board: &Board) -> Exclusions {
        let mut exclusions = Exclusions::new();
        let start = self.sat.work();
        for &lit in self.weights.keys() {
            if self.sat.work() - start > MOST_PROBING_WORK || board.stop.is_due() {
                break;
            }
            let Some(implied) = self.sat.consequences(lit) else {
                self.sat.add(&[!lit]);
                continue;
            };
            for other in implied.into_iter().map(|lit| !lit) {
                if self.weights.contains_key(&other) && self.sat.fixed(other).is_none() {
                    exclusions.entry(lit).or_default().insert(other);
                    exclusions.entry(other).or_default().insert(lit);
                }
            }
        }
        exclusions
    }

    /// `lit` and, greedily, other soft literals that all exclude each other.
    fn clique_around(&self, lit: Lit, exclusions: &Exclusions) -> Vec<Lit> {
        let mut clique = vec![lit];
        let others = exclusions[&lit].iter();
        for other in others
            .filter(|other| self.weights.contains_key(other))
            .sorted()
        {
            if clique
                .iter()
                .all(|member| exclusions[other].contains(member))
            {
                clique.push(*other);
            }
        }
        clique
    }
}

impl Worker for CoreGuided {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        self.effort = effort;
        if !self.is_started {
            self.is_started = true;
            self.merge_exclusive(board);
            self.lower_level();
            board.raise_bound(self.bound);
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
