//! Local search only proposes. CaDiCaL completes each proposal, so every answer is a model of clauses.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::network::{Decision, Idleness, LocalSearch, Network};
use crate::solve::portfolio::Board;
use crate::solve::problem::Pipeline;
use crate::solve::sat::{Sat, Verdict, Workload};
use crate::solve::task::Found;

/// Edges of the network that local search visits in the time of one unit of the solver's work.
const EDGES_PER_WORK: u64 = 8;
/// A few milliseconds.
const EDGES_BETWEEN_CLOCKS: u64 = 1 << 20;
/// For completing a proposal where the network lacks parts, which may be as hard as any model.
const CONFLICTS_TO_COMPLETE: u64 = 10_000;
/// Local search learns nothing from a failed proposal, and each takes an encoding. So it ends after
/// this many in a row.
const MOST_FAILURES: u64 = 5;

/// A value for each free variable.
pub(super) type Proposal = Vec<(Decision, i64)>;

pub(super) struct Proposer {
    pub pipeline: Arc<Pipeline>,
    network: Arc<Network>,
    search: LocalSearch,
    seed: u64,
    /// Proposals since the last that could be completed.
    failures: u64,
}

impl Proposer {
    /// `None` if the model has no network to search.
    pub fn new(pipeline: &Arc<Pipeline>, seed: u64) -> Option<Proposer> {
        let network = pipeline.network_to_search()?;
        Some(Proposer {
            pipeline: pipeline.clone(),
            search: start(pipeline, &network, seed),
            network,
            seed,
            failures: 0,
        })
    }

    pub fn has_given_up(&self) -> bool {
        self.failures >= MOST_FAILURES
    }

    /// The best solution that local search reaches, if it beats those known. With only part of the
    /// cost, it can only beat its own.
    pub fn propose(&mut self, optimises: bool, effort: u64, board: &Board) -> Option<Proposal> {
        let standing = board.standing();
        if let Some(best) = &standing.best
            && self.network.has_whole_cost
        {
            self.search.aim_at(best.cost - 1);
        }
        let mut edges_left = effort.saturating_mul(EDGES_PER_WORK);
        let mut proposal = None;
        while edges_left > 0 && !board.stop.is_due() {
            let slice = edges_left.min(EDGES_BETWEEN_CLOCKS);
            let mut unspent = slice;
            let reached = self.search.run(&mut unspent);
            edges_left -= slice - unspent;
            if let Some(cost) = reached {
                proposal = Some(self.search.assignment());
                self.search.aim_at(cost - 1);
                let meets_bound = self.network.has_whole_cost && standing.bound >= cost;
                if !optimises || meets_bound {
                    break;
                }
            }
        }
        proposal
    }

    /// Works out the other variables, and checks the whole. `None` if they have no values that fit,
    /// or none are found in time.
    pub fn complete(&mut self, proposal: &Proposal, board: &Board) -> Result<Option<Found>> {
        let is_exact = self.network.omissions.is_none();
        let task = self.pipeline.under(proposal)?;
        let mut sat = Sat::new(&task.formula.cnf, Workload::Incremental, 0, &board.stop);
        let conflicts = (!is_exact).then_some(CONFLICTS_TO_COMPLETE);
        match sat.solve(&[], conflicts) {
            Verdict::Satisfiable => {
                self.failures = 0;
                task.accept(sat.assignment()).map(Some)
            }
            Verdict::Unsatisfiable if is_exact => Err(Error::internal(
                "the clauses refute a solution from local search",
            )),
            Verdict::Unknown if board.stop.is_due() => Ok(None),
            Verdict::Unsatisfiable | Verdict::Unknown => {
                self.pipeline.note_idle_local_search(Idleness::NotCompleted);
                self.failures += 1;
                self.seed = self.seed.wrapping_add(1);
                self.search = start(&self.pipeline, &self.network, self.seed);
                Ok(None)
            }
        }
    }
}

fn start(pipeline: &Pipeline, network: &Arc<Network>, seed: u64) -> LocalSearch {
    let mut search = LocalSearch::new(network.clone(), seed);
    if let Some(ceiling) = pipeline.ceiling()
        && network.has_whole_cost
    {
        search.aim_at(ceiling);
    }
    search
}
