//! Finding good solutions: local search, solution-improving search and large neighbourhoods.
//!
//! Local search only proposes. CaDiCaL completes each proposal, so every answer
//! is a model of the clauses.

use std::sync::Arc;

use fastrand::Rng;
use rr2sat_encodings::{Cnf, Lit};
use rustc_hash::FxHashMap;

use super::board::Board;
use super::cadical::{Sat, Temper, Verdict};
use super::incremental::CostLimit;
use super::portfolio::Worker;
use super::problem::Problem;
use super::task::{Found, Task};
use crate::compile::IntReading;
use crate::error::{Error, Result};
use crate::network::{Decision, LocalSearch};
use crate::presolve::Lever;

/// Edges of the network that local search visits in the time of one unit of the solver's work.
const EDGES_PER_WORK: u64 = 8;
const NEIGHBOURHOOD_CONFLICTS: u64 = 300;

pub(super) struct Improver {
    problem: Arc<Problem>,
    search: Option<LocalSearch>,
    /// Loaded when first needed, as local search may well finish before that is done elsewhere.
    solver: Option<Solver>,
    seed: u64,
}

struct Solver {
    task: Arc<Task>,
    sat: Sat,
    limit: Option<CostLimit>,
    /// The solution that is being improved, the literals that spell it, and the assumptions that ask for better.
    centre: Option<(Arc<Found>, Vec<Vec<Lit>>, Vec<Lit>)>,
    /// The share of the variables that a neighbourhood frees.
    freed: f64,
    /// By group of `centre`: whether it follows from the others, so that fixing it would fix them.
    dependent: Vec<bool>,
    rng: Rng,
}

impl Improver {
    pub fn new(problem: Arc<Problem>, seed: u64) -> Improver {
        let network = problem.has(Lever::LocalSearch).then(|| problem.network()).flatten();
        let mut search = network.map(|network| LocalSearch::new(network, seed));
        search.iter_mut().zip(problem.ceiling()).for_each(|(search, ceiling)| search.aim_at(ceiling));
        Improver { problem, search, solver: None, seed }
    }

    fn solver(&mut self, board: &Board) -> Result<&mut Solver> {
        let solver = match self.solver.take() {
            Some(solver) => solver,
            None => {
                let task = self.problem.whole()?;
                let temper = if task.optimises() { Temper::Incremental } else { Temper::Finding };
                let sat = Sat::new(&task.formula.cnf, temper, self.seed, &board.stop);
                let dependent =
                    if task.optimises() { self.problem.dependent_variables(&task) } else { Vec::new() };
                Solver {
                    task,
                    sat,
                    limit: None,
                    centre: None,
                    freed: 0.2,
                    dependent,
                    rng: Rng::with_seed(self.seed),
                }
            }
        };
        Ok(self.solver.insert(solver))
    }

    fn search_locally(&mut self, effort: u64, board: &Board) -> Result<()> {
        const EDGES_BETWEEN_CLOCKS: u64 = 1 << 20;
        let Some(search) = &mut self.search else { return Ok(()) };
        let (mut left, mut proposal) = (effort.saturating_mul(EDGES_PER_WORK), None);
        board.best().into_iter().for_each(|best| search.aim_at(best.cost - 1));
        let floor = board.standing().bound;
        while left > 0 && !board.stop.is_due() {
            let mut slice = left.min(EDGES_BETWEEN_CLOCKS);
            left -= slice;
            if let Some(cost) = search.run(&mut slice) {
                left += slice;
                proposal = Some(search.assignment());
                search.aim_at(cost - 1);
                if !self.problem.optimises() || floor >= Some(cost) {
                    break;
                }
            }
        }
        if std::env::var("LSDEBUG").is_ok() {
            eprintln!("ls effort {effort} left {left} found {} {:?}", proposal.is_some(), search.debug());
        }
        proposal.map_or(Ok(()), |proposal| complete(&*self.problem.whole()?, &proposal, board))
    }
}

impl Worker for Improver {
    fn work(&mut self, effort: u64, board: &Board) -> Result<()> {
        self.search_locally(effort, board)?;
        if board.stop.is_due() || std::env::var("LSONLY").is_ok() {
            return Ok(());
        }
        let neighbourhoods = self.problem.has(Lever::Neighbourhoods);
        let solver = self.solver(board)?;
        if neighbourhoods && board.best().is_some() {
            solver.improve(effort, true, board)?;
        }
        solver.improve(effort, false, board)
    }
}

/// Has CaDiCaL extend a proposal to a model of the clauses. Those that the proposal satisfies are not
/// loaded, which on a large formula is most of the time that it takes to solve it.
fn complete(task: &Task, proposal: &[(Decision, i64)], board: &Board) -> Result<()> {
    let Some(meaning) = &task.meaning else { return Ok(()) };
    let readings: FxHashMap<usize, &IntReading> =
        meaning.map.ints.iter().map(|(x, reading)| (*x, reading)).collect();
    let spelled = proposal.iter().flat_map(|&(decision, value)| match decision {
        Decision::Int(x) => match readings[&x.0] {
            IntReading::Direct(values) => {
                values.iter().map(|&(other, lit)| lit.negated_if(other != value)).collect()
            }
            reading => reading.encode(value),
        },
        Decision::Member(s, member) => vec![meaning.map.sets[s.0].member(member).negated_if(value == 0)],
    });
    let (cnf, mut rest) = (&task.formula.cnf, Cnf::default());
    let mut is_given = vec![false; 2 * cnf.variables() + 2];
    for lit in spelled {
        is_given[lit.index()] = true;
        rest.add(&[lit]);
    }
    cnf.iter()
        .filter(|clause| !clause.iter().any(|lit| is_given[lit.index()]))
        .for_each(|clause| rest.add(clause));
    rest.declare(cnf.variables());
    let mut sat = Sat::new(&rest, Temper::Incremental, 0, &board.stop);
    match sat.solve(&[], None) {
        Verdict::Satisfiable => drop(board.offer(task.accept(sat.assignment())?)),
        Verdict::Unsatisfiable => {
            return Err(Error::internal("the clauses refute a solution from local search"));
        }
        Verdict::Unknown => {}
    }
    Ok(())
}

impl Solver {
    /// Makes the best solution known the one to improve, and the one that decisions follow.
    fn recentre(&mut self, board: &Board) -> Result<()> {
        let Some(best) =
            board.best().filter(|best| self.centre.as_ref().is_none_or(|centre| best.cost < centre.0.cost))
        else {
            return Ok(());
        };
        let (formula, spelled) = (&self.task.formula, self.task.spell(&best));
        if self.sat.solve(&spelled.concat(), Some(NEIGHBOURHOOD_CONFLICTS)) == Verdict::Satisfiable {
            self.sat.assignment().literals().for_each(|lit| self.sat.prefer(lit));
        }
        formula.soft.iter().for_each(|&(_, lit)| self.sat.prefer(lit));
        let allowed = best.cost - 1 - formula.offset.unwrap_or(0);
        let limit = self.limit.get_or_insert_with(|| CostLimit::new(&mut self.sat, &formula.soft, allowed));
        let better = limit.at_most(&mut self.sat, allowed)?;
        self.centre = Some((best, spelled, better));
        Ok(())
    }

    /// Asks for a better solution, anywhere or only near the best.
    fn improve(&mut self, effort: u64, nearby: bool, board: &Board) -> Result<()> {
        let (end, mut calls) = (self.sat.work().saturating_add(effort), 0);
        let mut conflicts = if nearby { NEIGHBOURHOOD_CONFLICTS } else { 1000 };
        while self.sat.work() + calls < end && !board.stop.is_due() {
            self.recentre(board)?;
            let mut assumed = self.centre.as_ref().map_or(Vec::new(), |centre| centre.2.clone());
            let asked = assumed.len();
            if nearby {
                assumed.extend(self.kept());
            }
            calls += 100 + assumed.len() as u64;
            match self.sat.solve(&assumed, Some(conflicts)) {
                Verdict::Satisfiable => drop(board.offer(self.task.accept(self.sat.assignment())?)),
                Verdict::Unsatisfiable if assumed.len() == asked => board.exhaust(),
                Verdict::Unsatisfiable => self.freed = (self.freed * 1.05).min(0.9),
                Verdict::Unknown if nearby => self.freed = (self.freed * 0.85).max(0.001),
                Verdict::Unknown => conflicts *= 2,
            }
        }
        Ok(())
    }

    /// The part of the best solution that stays fixed. What is freed is scattered, a run of
    /// neighbours in the order of declaration, or whatever takes some of the values.
    fn kept(&mut self) -> Vec<Lit> {
        let Some((best, spelled, _)) = &self.centre else { return Vec::new() };
        let Some((meaning, solution)) = self.task.meaning.as_ref().zip(best.solution.as_ref()) else {
            return Vec::new();
        };
        let (kind, salt, freed) = (self.rng.u8(..3), self.rng.u64(..), self.freed);
        let chance = |key: u64| Rng::with_seed(key ^ salt).f64() < freed;
        let (start, length) =
            (self.rng.usize(..spelled.len().max(1)), (freed * spelled.len() as f64) as usize);
        let is_freed = |at: usize| match (kind, meaning.map.ints.get(at)) {
            (0, _) => (at + spelled.len() - start) % spelled.len() <= length,
            (1, Some((x, _))) => chance(solution.ints[*x] as u64),
            _ => chance(at as u64),
        };
        let groups = spelled.iter().enumerate().filter(|&(at, _)| !self.dependent[at]);
        let (ints, sets): (Vec<_>, Vec<_>) = groups.partition(|&(at, _)| at < meaning.map.ints.len());
        let ints = ints.into_iter().filter(|&(at, _)| !is_freed(at)).flat_map(|(_, lits)| lits);
        ints.chain(sets.into_iter().flat_map(|(_, lits)| lits).filter(|lit| !chance(lit.index() as u64)))
            .copied()
            .collect()
    }
}
