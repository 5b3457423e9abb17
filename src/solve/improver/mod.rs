//! Finding good solutions: local search, solution-improving search and large neighbourhoods take
//! turns, and whichever has lately succeeded gets the most time.

mod descent;
mod neighbourhood;
mod proposer;

use std::sync::Arc;

use descent::Descent;
use neighbourhood::Neighbourhoods;
use proposer::Proposer;

use super::portfolio::{Board, Worker};
use super::problem::Problem;
use crate::effects::Effect;
use crate::error::Result;
use crate::presolve::Lever;

/// A method's effort, as a multiple of what solution-improving search gets in the same turn.
struct Share(f64);

impl Share {
    /// For a method that has just succeeded.
    const GREATEST: f64 = 1.5;
    /// For one that has yet to show whether it suits the model.
    const UNTRIED: f64 = 0.5;
    /// A method that fails is never dropped, as it may succeed from a later solution.
    const LEAST: f64 = 0.15;
    const DECAY: f64 = 0.75;

    fn of(&self, effort: u64) -> u64 {
        (effort as f64 * self.0) as u64
    }

    fn update(&mut self, has_succeeded: bool) {
        self.0 = if has_succeeded {
            Share::GREATEST
        } else {
            (self.0 * Share::DECAY).max(Share::LEAST)
        };
    }
}

pub(super) struct Improver {
    problem: Arc<Problem>,
    proposer: Option<Proposer>,
    /// Loaded when first needed, as local search may well finish before that.
    descent: Option<Descent>,
    /// Set if memory was too short to load it. Local search then goes on alone.
    lacks_room: bool,
    neighbourhoods: Option<Neighbourhoods>,
    local_share: Share,
    nearby_share: Share,
    is_beside_prover: bool,
    seed: u64,
}

impl Improver {
    pub fn new(problem: Arc<Problem>, is_beside_prover: bool, seed: u64) -> Improver {
        let pipeline = problem.with_lever(Lever::LocalSearch);
        Improver {
            proposer: pipeline.and_then(|pipeline| Proposer::new(pipeline, seed)),
            problem,
            descent: None,
            lacks_room: false,
            neighbourhoods: None,
            local_share: Share(Share::GREATEST),
            nearby_share: Share(Share::UNTRIED),
            is_beside_prover,
            seed,
        }
    }

    /// Says whether local search should go on by itself, so that loading the whole formula can wait.
    fn search_locally(&mut self, effort: u64, board: &Board) -> Result<bool> {
        let Some(proposer) = &mut self.proposer else {
            return Ok(false);
        };
        let proposal =
            proposer.propose(self.problem.optimises(), self.local_share.of(effort), board);
        let found = match proposal {
            Some(proposal) => proposer.complete(&proposal, board)?,
            None => None,
        };
        self.local_share.update(found.is_some());
        if let Some(found) = found {
            self.problem.note(Effect::LocalSearchSolution);
            board.offer(found);
            return Ok(true);
        }
        if proposer.has_given_up() {
            self.proposer = None;
            return Ok(false);
        }
        // While the prover compiles, going on is better than waiting for it.
        Ok(self.is_beside_prover && !proposer.pipeline.is_reduced())
    }

    fn load_formula(&mut self, board: &Board) -> Result<()> {
        let task = self.problem.whole()?;
        if !board.room.admit(&task.formula.cnf) {
            self.lacks_room = true;
            return Ok(());
        }
        if let Some(pipeline) = self.problem.with_lever(Lever::Neighbourhoods)
            && let Some(meaning) = &task.meaning
            && task.optimises()
        {
            self.neighbourhoods = Some(Neighbourhoods::new(pipeline, &meaning.map, self.seed)?);
        }
        self.descent = Some(Descent::new(task, self.seed, board));
        Ok(())
    }
}

impl Worker for Improver {
    fn is_idle(&self) -> bool {
        self.lacks_room && self.proposer.is_none()
    }

    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        if self.search_locally(effort, board)? {
            return Ok(());
        }
        board.stop.check()?;
        if self.descent.is_none() && !self.lacks_room {
            self.load_formula(board)?;
        }
        let Some(descent) = &mut self.descent else {
            return Ok(());
        };
        descent.search_everywhere(effort, board)?;
        if let Some(neighbourhoods) = &mut self.neighbourhoods
            && board.best().is_some()
            && !board.stop.is_due()
        {
            self.problem.note(Effect::NeighbourhoodSearched);
            let effort = self.nearby_share.of(effort);
            let has_improved = descent.search_nearby(neighbourhoods, effort, board)?;
            self.nearby_share.update(has_improved);
        }
        Ok(())
    }
}
