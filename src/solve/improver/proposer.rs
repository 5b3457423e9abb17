//! Local search only proposes. CaDiCaL completes each proposal, so every answer is a model of clauses.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::network::{Decision, LocalSearch};
use crate::solve::portfolio::Board;
use crate::solve::problem::Pipeline;
use crate::solve::sat::{Sat, Verdict, Workload};

/// Edges of the network that local search visits in the time of one unit of the solver's work.
const EDGES_PER_WORK: u64 = 8;
/// A few milliseconds.
const EDGES_BETWEEN_CLOCKS: u64 = 1 << 20;

/// A value for each free variable.
pub(super) type Proposal = Vec<(Decision, i64)>;

pub(super) struct Proposer {
    pub pipeline: Arc<Pipeline>,
    search: LocalSearch,
}

impl Proposer {
    /// `None` if the model has no network to search.
    pub fn new(pipeline: &Arc<Pipeline>, seed: u64) -> Option<Proposer> {
        let mut search = LocalSearch::new(pipeline.network()?, seed);
        if let Some(ceiling) = pipeline.ceiling() {
            search.aim_at(ceiling);
        }
        Some(Proposer {
            pipeline: pipeline.clone(),
            search,
        })
    }

    /// The best solution that local search reaches, if it beats those known.
    pub fn propose(&mut self, optimises: bool, effort: u64, board: &Board) -> Option<Proposal> {
        let standing = board.standing();
        if let Some(best) = &standing.best {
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
                if !optimises || standing.bound >= cost {
                    break;
                }
            }
        }
        proposal
    }

    /// Works out the other variables, checks the whole, and offers it.
    pub fn complete(&self, proposal: &Proposal, board: &Board) -> Result<()> {
        let task = self.pipeline.under(proposal)?;
        let mut sat = Sat::new(&task.formula.cnf, Workload::Incremental, 0, &board.stop);
        match sat.solve(&[], None) {
            Verdict::Satisfiable => {
                board.offer(task.accept(sat.assignment())?);
                Ok(())
            }
            Verdict::Unsatisfiable => Err(Error::internal(
                "the clauses refute a solution from local search",
            )),
            Verdict::Unknown => Ok(()),
        }
    }
}
