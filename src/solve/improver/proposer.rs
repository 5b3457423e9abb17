//! Local search only proposes. Propagation or CaDiCaL completes each proposal, and then it is checked.

use std::sync::Arc;

use crate::effects::Effect;
use crate::error::{Error, Result};
use crate::network::{Annealing, Decision, Idleness, LocalSearch, Network, Weighting};
use crate::solve::completion::{Patience, solve_narrow};
use crate::solve::portfolio::Board;
use crate::solve::problem::Pipeline;
use crate::solve::sat::Verdict;
use crate::solve::schedule::Yield;
use crate::solve::task::Found;

/// Edges of the network that local search visits in the time of one unit of the solver's work.
const EDGES_PER_WORK: u64 = 25;
/// A few milliseconds.
const EDGES_BETWEEN_CLOCKS: u64 = 1 << 18;
/// For completing a proposal where the network lacks parts, which may be as hard as any model.
const CONFLICTS_TO_COMPLETE: u64 = 10_000;
/// Local search learns nothing from a failed proposal, and each takes an encoding. So it ends after
/// this many in a row.
const MOST_FAILURES: u64 = 5;

/// A value for each free variable.
type Proposal = Vec<(Decision, i64)>;
/// Starts a search from a seed.
type Start = fn(&Pipeline, &Arc<Network>, u64) -> Box<dyn LocalSearch>;

pub(super) struct Proposer {
    pipeline: Arc<Pipeline>,
    network: Arc<Network>,
    start: Start,
    /// Started at its first go.
    search: Option<Box<dyn LocalSearch>>,
    /// What `--stats` says if it finds a solution.
    effect: Effect,
    seed: u64,
    /// Proposals since the last that could be completed.
    failures: u64,
}

impl Proposer {
    /// `None` if the model has no network to search.
    pub fn weighting(pipeline: &Arc<Pipeline>, seed: u64) -> Option<Proposer> {
        let start: Start = |_, network, seed| Box::new(Weighting::new(network.clone(), seed));
        Proposer::new(pipeline, start, Effect::LocalSearchSolution, seed)
    }

    /// Likewise.
    pub fn annealing(pipeline: &Arc<Pipeline>, seed: u64) -> Option<Proposer> {
        let start: Start = |pipeline, network, seed| {
            Box::new(Annealing::new(network, &pipeline.model.grids(), seed))
        };
        let proposer = Proposer::new(pipeline, start, Effect::AnnealedSolution, seed)?;
        proposer.network.has_free_variables().then_some(proposer)
    }

    fn new(pipeline: &Arc<Pipeline>, start: Start, effect: Effect, seed: u64) -> Option<Proposer> {
        Some(Proposer {
            pipeline: pipeline.clone(),
            network: pipeline.network_to_search()?,
            start,
            search: None,
            effect,
            seed,
            failures: 0,
        })
    }

    /// Offers the best solution that it reaches, if that beats those known.
    pub fn search(&mut self, optimises: bool, effort: u64, board: &Board) -> Result<Yield> {
        let mut search = self.search.take().unwrap_or_else(|| self.new_search());
        // Completing a proposal is not to take most of the time.
        let effort = effort.max(self.pipeline.work_of_folding());
        let (proposal, mut work) = self.propose(&mut *search, optimises, effort, board);
        let has_succeeded = search.take_verdict();
        self.search = Some(search);

        if let Some(proposal) = proposal {
            work += self.pipeline.work_of_folding();
            if let Some(found) = self.complete(&proposal, board)? {
                self.pipeline.note(self.effect);
                board.offer(found);
            }
        }
        Ok(Yield {
            work,
            has_succeeded,
        })
    }

    fn new_search(&self) -> Box<dyn LocalSearch> {
        let mut search = (self.start)(&self.pipeline, &self.network, self.seed);
        if let Some(start) = &self.pipeline.head_start.solution
            && self.failures == 0
        {
            search.start_from(start);
        }
        if let Some(ceiling) = self.pipeline.ceiling()
            && self.network.has_whole_cost
        {
            search.aim_at(ceiling);
        }
        search
    }

    pub fn has_given_up(&self) -> bool {
        self.failures >= MOST_FAILURES
    }

    /// The best solution that the search reaches, if it beats those known, and the work done. With
    /// only part of the cost, it can only beat its own.
    fn propose(
        &self,
        search: &mut dyn LocalSearch,
        optimises: bool,
        effort: u64,
        board: &Board,
    ) -> (Option<Proposal>, u64) {
        let standing = board.standing();
        if let Some(best) = &standing.best
            && self.network.has_whole_cost
        {
            search.aim_at(best.cost - 1);
            if let Some(solution) = &best.solution {
                search.hear_of(solution);
            }
        }
        let edges = effort.saturating_mul(EDGES_PER_WORK);
        let mut visited = 0;
        let mut proposal = None;
        while visited < edges && !board.stop.is_due() {
            let slice = (edges - visited).min(EDGES_BETWEEN_CLOCKS);
            let mut unspent = slice;
            let reached = search.run(&mut unspent);
            visited += slice - unspent;
            if let Some(cost) = reached {
                let assignment = search.assignment();
                visited += assignment.len() as u64;
                proposal = Some(assignment);
                search.aim_at(cost - 1);
                let meets_bound = self.network.has_whole_cost && standing.bound >= cost;
                if !optimises || meets_bound {
                    break;
                }
            }
        }
        (proposal, visited / EDGES_PER_WORK)
    }

    /// Works out the other variables, and checks the whole. `None` if they have no values that fit,
    /// or none are found in time.
    fn complete(&mut self, proposal: &Proposal, board: &Board) -> Result<Option<Found>> {
        let is_exact = self.network.omissions.is_none();
        let kernel = self.pipeline.with_decisions(proposal)?;
        let patience = Patience {
            conflicts: (!is_exact).then_some(CONFLICTS_TO_COMPLETE),
            clauses: usize::MAX,
        };
        match solve_narrow(&self.pipeline, kernel, patience, board)? {
            Ok(found) => {
                self.failures = 0;
                Ok(Some(found))
            }
            Err(Verdict::Unsatisfiable) if is_exact => Err(Error::internal(
                "the clauses refute a solution from local search",
            )),
            Err(_) if board.stop.is_due() => Ok(None),
            Err(_) => {
                self.pipeline.note_idle_local_search(Idleness::NotCompleted);
                self.failures += 1;
                self.seed = self.seed.wrapping_add(1);
                self.search = None;
                Ok(None)
            }
        }
    }
}
