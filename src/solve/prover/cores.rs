//! Core-guided search: OLL, which raises the bound until a solution meets it.
//!
//! All soft literals are assumed. A core says that one of its literals must be false, so its least
//! weight is added to the bound and taken from each of them. A totalizer over the core then charges
//! that weight again for every further false literal.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use rr2sat_encodings::Lit;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::error::{Error, Result};
use crate::solve::portfolio::Board;
use crate::solve::portfolio::Worker;
use crate::solve::sat::Totalizer;
use crate::solve::sat::{Sat, Verdict, Workload};
use crate::solve::task::Task;

/// Conflicts spent on dropping one literal from a core, and on raising a new totalizer's bound.
const MINIMISING_CONFLICTS: u64 = 300;
const EXHAUSTING_CONFLICTS: u64 = 3000;

struct RelaxedCore {
    totalizer: Totalizer,
    weight: u64,
}

pub(crate) struct CoreGuided {
    task: Arc<Task>,
    sat: Sat,
    /// What each literal still costs when false.
    weights: BTreeMap<Lit, u64>,
    counts: Vec<RelaxedCore>,
    /// For the last output of each count: the count, and how many it allows.
    outputs: FxHashMap<Lit, (usize, usize)>,
    /// Cores that wait for their totalizers. Finding disjoint cores first keeps them small.
    unrelaxed: Vec<(Vec<Lit>, u64)>,
    bound: i128,
    /// Only literals of at least this weight are assumed: stratification.
    level: u64,
    started: bool,
    patience: u64,
    /// The work that the current turn may take. No one step should take much more.
    effort: u64,
}

impl CoreGuided {
    pub fn new(task: Arc<Task>, seed: u64, board: &Board) -> CoreGuided {
        let mut sat = Sat::new(&task.formula.cnf, Workload::Balanced, seed, &board.stop);
        task.formula
            .soft
            .iter()
            .for_each(|&(_, lit)| sat.freeze(lit));
        let weights = task
            .formula
            .soft
            .iter()
            .map(|&(weight, lit)| (lit, weight))
            .collect();
        let (bound, (counts, outputs, unrelaxed)) =
            (task.formula.offset.unwrap_or(0), Default::default());
        CoreGuided {
            task,
            sat,
            weights,
            counts,
            outputs,
            unrelaxed,
            bound,
            level: u64::MAX,
            started: false,
            patience: 2000,
            effort: 0,
        }
    }

    pub fn bound(&self) -> i128 {
        self.bound
    }

    /// Soft literals of which at most one can be true cost all their weights but one, known at once.
    fn merge_exclusive(&mut self, board: &Board) {
        const MOST_WORK: u64 = 2_000_000;
        let mut excludes: BTreeMap<Lit, FxHashSet<Lit>> = BTreeMap::new();
        let start = self.sat.work();
        for lit in self.weights.keys().copied().collect_vec() {
            if self.sat.work() - start > MOST_WORK || board.stop.is_due() {
                break;
            }
            let Some(implied) = self.sat.consequences(lit) else {
                self.sat.add(&[!lit]);
                continue;
            };
            for other in implied.into_iter().map(|lit| !lit).filter(|other| {
                self.weights.contains_key(other) && self.sat.fixed(*other).is_none()
            }) {
                excludes.entry(lit).or_default().insert(other);
                excludes.entry(other).or_default().insert(lit);
            }
        }
        self.drop_fixed();
        for (&lit, others) in excludes.iter().sorted_by_key(|(_, others)| others.len()) {
            while self.weights.contains_key(&lit) {
                let mut clique = vec![lit];
                for &other in others
                    .iter()
                    .filter(|other| self.weights.contains_key(other))
                    .sorted()
                {
                    if clique
                        .iter()
                        .all(|member| excludes[&other].contains(member))
                    {
                        clique.push(other);
                    }
                }
                if clique.len() < 2 {
                    break;
                }
                let weight = self.charge(&clique);
                self.bound += i128::from(weight) * (clique.len() as i128 - 2);
                let one_holds = self.sat.fresh();
                clique.push(!one_holds);
                self.sat.add(&clique);
                self.add_soft(one_holds, weight);
            }
        }
    }

    fn drop_fixed(&mut self) {
        let fixed = self
            .weights
            .keys()
            .filter_map(|&lit| Some((lit, self.sat.fixed(lit)?)))
            .collect_vec();
        for (lit, holds) in fixed {
            if holds {
                self.weights.remove(&lit);
            } else if !self.outputs.contains_key(&lit) {
                self.charge(&[lit]);
            }
        }
    }

    /// Moves the least weight among `lits` from each of them, once, into the bound.
    fn charge(&mut self, lits: &[Lit]) -> u64 {
        let least = lits.iter().map(|lit| self.weights[lit]).min().unwrap_or(0);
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

    fn allow(&mut self, count: usize, at_most: usize) -> Result<()> {
        if let Some(output) = self.counts[count]
            .totalizer
            .at_most(&mut self.sat, at_most)?
        {
            self.outputs.insert(output, (count, at_most));
            self.add_soft(output, self.counts[count].weight);
        }
        Ok(())
    }

    /// Drops the literals that a short search shows the core can do without, lightest first.
    fn minimised(&mut self, mut core: Vec<Lit>) -> Vec<Lit> {
        core.sort_by_key(|lit| std::cmp::Reverse(self.weights[lit]));
        let (mut needed, start) = (Vec::new(), self.sat.work());
        while let Some(lit) = core.pop() {
            let others = [&needed[..], &core].concat();
            if !others.is_empty()
                && self.sat.work() - start < self.effort / 2
                && self.sat.solve(&others, Some(MINIMISING_CONFLICTS)) == Verdict::Unsatisfiable
            {
                core = self.sat.core(&core);
            } else {
                needed.push(lit);
            }
        }
        needed
    }

    fn use_core(&mut self, core: Vec<Lit>) -> Result<()> {
        let weight = self.charge(&core);
        for lit in &core {
            if let Some((count, allowed)) = self.outputs.remove(lit) {
                self.allow(count, allowed + 1)?;
            }
        }
        self.sat.add(&core.iter().map(|&lit| !lit).collect_vec());
        if core.len() > 1 {
            self.unrelaxed.push((core, weight));
        } else {
            // One step of an order-encoded cost brings all the steps below it.
            self.drop_fixed();
        }
        Ok(())
    }

    /// Builds a core's totalizer, and raises its bound for as long as that is cheaply refuted: exhaustion.
    fn relax(&mut self, core: Vec<Lit>, weight: u64) -> Result<()> {
        let mut totalizer = Totalizer::new(core.iter().map(|&lit| !lit));
        let mut allowed = 1;
        while let Some(output) = totalizer.at_most(&mut self.sat, allowed)?
            && self.sat.solve(&[output], Some(EXHAUSTING_CONFLICTS)) == Verdict::Unsatisfiable
        {
            self.sat.add(&[!output]);
            self.bound += i128::from(weight);
            allowed += 1;
        }
        self.counts.push(RelaxedCore { totalizer, weight });
        self.allow(self.counts.len() - 1, allowed)
    }

    /// A literal that weighs as much as the gap is true in every better solution.
    fn harden(&mut self, board: &Board) {
        let Some(best) = board.best() else { return };
        let gap = best.cost - self.bound;
        for (&lit, _) in self
            .weights
            .iter()
            .filter(|&(_, &weight)| i128::from(weight) >= gap)
        {
            self.sat.add(&[lit]);
        }
        self.weights
            .retain(|_, &mut weight| i128::from(weight) < gap);
    }

    /// Goes down to the next weights, taking in all that are within a factor of two. False if there are none.
    fn descend(&mut self) -> bool {
        let next = self
            .weights
            .values()
            .copied()
            .filter(|&weight| weight < self.level)
            .max();
        next.inspect(|weight| self.level = weight / 2 + 1).is_some()
    }

    fn advance(&mut self, board: &Board) -> Result<()> {
        self.harden(board);
        let assumed = self
            .weights
            .iter()
            .filter(|&(_, &weight)| weight >= self.level);
        let assumed = assumed
            .sorted_by_key(|&(_, &weight)| std::cmp::Reverse(weight))
            .map(|(&lit, _)| lit)
            .collect_vec();
        match self.sat.solve(&assumed, Some(self.patience)) {
            Verdict::Unknown => self.patience += self.patience / 2,
            Verdict::Unsatisfiable => match self.sat.core(&assumed) {
                core if core.is_empty() => board.exhaust(),
                core => {
                    let core = self.minimised(core);
                    self.use_core(core)?;
                }
            },
            Verdict::Satisfiable => {
                let found = board.offer(self.task.accept(self.sat.assignment())?);
                let waiting = std::mem::take(&mut self.unrelaxed);
                if waiting.is_empty() && !self.descend() && found.cost > self.bound {
                    return Err(Error::internal("core-guided search ended above its bound"));
                }
                waiting
                    .into_iter()
                    .try_for_each(|(core, weight)| self.relax(core, weight))?;
            }
        }
        board.raise_bound(self.bound);
        Ok(())
    }
}

impl Worker for CoreGuided {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        self.effort = effort;
        if !std::mem::replace(&mut self.started, true) {
            self.merge_exclusive(board);
            self.descend();
            board.raise_bound(self.bound);
        }
        let (end, mut calls) = (self.sat.work().saturating_add(effort), 0);
        while self.sat.work() + calls < end && !board.stop.is_due() {
            self.advance(board)?;
            calls += 100;
        }
        Ok(())
    }
}
