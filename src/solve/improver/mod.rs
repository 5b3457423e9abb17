//! Finding good solutions: local search, large neighbourhoods and solution-improving search take
//! turns, and whichever has lately succeeded gets the most time.
//!
//! Local search only proposes. CaDiCaL completes each proposal, so every answer is a model of clauses.

mod descent;

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::network::{Decision, LocalSearch};
use crate::presolve::Lever;
use crate::solve::portfolio::Board;
use crate::solve::portfolio::Worker;
use crate::solve::problem::Problem;
use crate::solve::sat::{Sat, Verdict, Workload};
use descent::Descent;

/// Edges of the network that local search visits in the time of one unit of the solver's work.
const EDGES_PER_WORK: u64 = 8;
const EDGES_BETWEEN_CLOCKS: u64 = 1 << 20;

pub(crate) struct Improver {
    problem: Arc<Problem>,
    search: Option<LocalSearch>,
    /// Loaded when first needed, as local search may well finish before that.
    descent: Option<Descent>,
    local_share: Share,
    nearby_share: Share,
    /// Whether a prover is compiling. Until it is done, local search goes on rather than waits.
    has_company: bool,
    seed: u64,
}

/// The part of a turn that a method gets.
struct Share(f64);

impl Share {
    fn of(&self, effort: u64) -> u64 {
        (effort as f64 * self.0) as u64
    }

    fn update(&mut self, succeeded: bool) {
        self.0 = if succeeded {
            1.5
        } else {
            (self.0 * 0.75).max(0.15)
        };
    }
}

impl Improver {
    pub fn new(problem: Arc<Problem>, has_company: bool, seed: u64) -> Improver {
        let network = problem
            .has(Lever::LocalSearch)
            .then(|| problem.network())
            .flatten();
        let mut search = network.map(|network| LocalSearch::new(network, seed));
        search
            .iter_mut()
            .zip(problem.ceiling())
            .for_each(|(search, ceiling)| search.aim_at(ceiling));
        Improver {
            problem,
            search,
            descent: None,
            local_share: Share(1.5),
            nearby_share: Share(0.5),
            has_company,
            seed,
        }
    }

    /// The best solution that local search reaches, if it beats those known.
    fn propose(&mut self, effort: u64, board: &Board) -> Option<Vec<(Decision, i64)>> {
        let (search, standing) = (self.search.as_mut()?, board.standing());
        let (mut left, mut proposal) = (effort.saturating_mul(EDGES_PER_WORK), None);
        standing
            .best
            .into_iter()
            .for_each(|best| search.aim_at(best.cost - 1));
        while left > 0 && !board.stop.is_due() {
            let mut slice = left.min(EDGES_BETWEEN_CLOCKS);
            left -= slice;
            if let Some(cost) = search.run(&mut slice) {
                left += slice;
                proposal = Some(search.assignment());
                search.aim_at(cost - 1);
                if !self.problem.optimises() || standing.bound >= Some(cost) {
                    break;
                }
            }
        }
        proposal
    }

    fn complete(&self, proposal: &[(Decision, i64)], board: &Board) -> Result<()> {
        let task = self.problem.under(proposal)?;
        let mut sat = Sat::new(&task.formula.cnf, Workload::Incremental, 0, &board.stop);
        match sat.solve(&[], None) {
            Verdict::Satisfiable => drop(board.offer(task.accept(sat.assignment())?)),
            Verdict::Unsatisfiable => {
                return Err(Error::internal(
                    "the clauses refute a solution from local search",
                ));
            }
            Verdict::Unknown => {}
        }
        Ok(())
    }
}

impl Worker for Improver {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        let proposal = self.propose(self.local_share.of(effort), board);
        self.local_share.update(proposal.is_some());
        if let Some(proposal) = proposal {
            // While it succeeds, loading the whole formula can wait.
            return self.complete(&proposal, board);
        }
        if self.has_company && self.search.is_some() && !self.problem.is_reduced() {
            return Ok(());
        }
        board.stop.check()?;
        let descent = match &mut self.descent {
            Some(descent) => descent,
            None => self
                .descent
                .insert(Descent::new(&self.problem, self.seed, board)?),
        };
        descent.search_everywhere(effort, board)?;
        if self.problem.has(Lever::Neighbourhoods) && board.best().is_some() {
            self.nearby_share
                .update(descent.search_nearby(self.nearby_share.of(effort), board)?);
        }
        Ok(())
    }
}
