//! The only module that names CaDiCaL.
//!
//! The binding is `cadical-sys`: it builds with a C++ compiler alone, and has options, phases and
//! proof tracing. The `cadical` crate has none of these, and `rustsat-cadical` needs libclang.

mod callbacks;

use std::sync::Arc;

use cadical_sys::{CaDiCal, Status};
use fastrand::Rng;
use rr2sat_encodings::{Cnf, Lit};

pub(crate) use callbacks::ProofSteps;
use callbacks::{Learnt, Listener, Tracer};

use super::sharing::{ClausePool, Membership};
use crate::compile::Assignment;
use crate::limits::Stop;

/// CaDiCaL takes no larger seed.
const SEEDS: u64 = 2_000_000_000;
/// A call that takes more conflicts is no longer easy, and is better served by the solver's own phases.
pub(crate) const EASY_CONFLICTS: u64 = 100;
const CLAUSES_BETWEEN_CLOCKS: usize = 1 << 16;
/// The weights that make the solver's counters about proportional to its time.
const TICKS_PER_WORK: u64 = 4;
const WORK_PER_CONFLICT: u64 = 50;
/// With the propagation that leads to it.
const LEAST_WORK_PER_CONFLICT: u64 = 100;

/// What one call found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Satisfiable,
    Unsatisfiable,
    /// Out of conflicts, or stopped.
    Unknown,
}

/// The use that a solver's options are chosen for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Workload {
    /// CaDiCaL's defaults, but trying false first, as most value literals are.
    Balanced,
    /// As that, for many calls under assumptions. Trying some fixed assignments before each would not pay.
    Cores,
    /// Few restarts, and phases that steer towards long assignments.
    Finding,
    /// Many calls, some of them long.
    Improving,
    /// Many short calls, between which simplifying the formula would not pay.
    Incremental,
}

impl Workload {
    fn options(self) -> &'static [(&'static str, i32)] {
        match self {
            Workload::Balanced => &[("phase", 0)],
            Workload::Cores => &[("phase", 0), ("lucky", 0)],
            Workload::Finding => &[
                ("stabilizeonly", 1),
                ("elimeffort", 10),
                ("subsumeeffort", 60),
            ],
            Workload::Improving => &[("lucky", 0), ("walk", 0), ("phase", 0)],
            Workload::Incremental => &[("lucky", 0), ("inprocessing", 0), ("walk", 0)],
        }
    }
}

/// An incremental solver. It must stay on the thread that made it.
pub(crate) struct Sat {
    solver: CaDiCal,
    /// The formula's own variables.
    loaded: usize,
    /// Those, and the ones added since.
    variables: usize,
    /// Whether decisions still follow the seed.
    has_random_phases: bool,
    sharing: Option<(Membership, Learnt)>,
    stop: Stop,
}

impl Sat {
    pub fn new(cnf: &Cnf, workload: Workload, seed: u64, stop: &Stop) -> Sat {
        Sat::load(CaDiCal::new(), cnf, workload, seed, stop)
    }

    /// CaDiCaL first uses its seed after a thousand conflicts, so alone it would give every seed
    /// the same solution of an easy formula. This solver starts from random phases, unless the seed
    /// is 0. They linger as saved phases, and can make a proof take twice as long.
    pub fn varied(cnf: &Cnf, workload: Workload, seed: u64, stop: &Stop) -> Sat {
        if seed == 0 {
            return Sat::new(cnf, workload, seed, stop);
        }
        let mut solver = CaDiCal::new();
        // It would try some fixed assignments first, which are the same for every seed.
        solver.set("lucky", 0);
        let mut sat = Sat::load(solver, cnf, workload, seed, stop);
        sat.set_random_phases(seed);
        sat
    }

    /// A solver that reports each step of its reasoning.
    pub fn traced(cnf: &Cnf, seed: u64, stop: &Stop, steps: impl ProofSteps + 'static) -> Sat {
        let mut solver = CaDiCal::new();
        solver.connect_proof_tracer1(Tracer(steps), true, false);
        Sat::load(solver, cnf, Workload::Balanced, seed, stop)
    }

    fn load(mut solver: CaDiCal, cnf: &Cnf, workload: Workload, seed: u64, stop: &Stop) -> Sat {
        for &(name, value) in workload.options() {
            solver.set(name, value);
        }
        solver.set("seed", (seed % SEEDS) as i32);
        solver.connect_terminator(stop.clone());
        solver.resize(cnf.variables() as i32);
        let mut sat = Sat {
            solver,
            loaded: cnf.variables(),
            variables: cnf.variables(),
            has_random_phases: false,
            sharing: None,
            stop: stop.clone(),
        };
        for (number, clause) in cnf.iter().enumerate() {
            // A stopped solver answers nothing, so it can do without the rest.
            if number % CLAUSES_BETWEEN_CLOCKS == 0 && stop.is_due() {
                break;
            }
            sat.add(clause);
        }
        sat
    }

    fn set_random_phases(&mut self, seed: u64) {
        let mut rng = Rng::with_seed(seed);
        for variable in 1..=self.loaded as i32 {
            self.solver
                .phase(if rng.bool() { variable } else { -variable });
        }
        self.has_random_phases = true;
    }

    fn drop_random_phases(&mut self) {
        if self.has_random_phases {
            for variable in 1..=self.loaded as i32 {
                self.solver.unphase(variable);
            }
            self.has_random_phases = false;
        }
    }

    /// From now on, it trades short clauses with the others that have this formula.
    pub fn share(&mut self, pool: Arc<ClausePool>) {
        let learnt = Learnt::default();
        self.solver.connect_learner(Listener::new(learnt.clone()));
        self.sharing = Some((Membership::new(pool, self.loaded), learnt));
    }

    /// Adds a clause, which may hold constants and new variables.
    pub fn add(&mut self, clause: &[Lit]) {
        if clause.contains(&Lit::TRUE) {
            return;
        }
        for lit in variable_literals(clause) {
            self.variables = self.variables.max(lit.variable());
            self.solver.add(lit.to_dimacs());
        }
        self.solver.add(0);
    }

    pub fn variables(&self) -> usize {
        self.variables
    }

    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        Lit::positive(self.variables)
    }

    pub fn reserve(&mut self, variables: usize) {
        self.variables = self.variables.max(variables);
    }

    /// As [`Sat::reserve`], and those that no clause has get values too.
    pub fn declare(&mut self, variables: usize) {
        self.reserve(variables);
        self.solver.resize(self.variables as i32);
    }

    /// Keeps a variable that will be assumed again and again from being eliminated.
    pub fn freeze(&mut self, lit: Lit) {
        if !lit.is_constant() {
            self.solver.freeze(lit.to_dimacs());
        }
    }

    /// From now on, decisions on its variable make `lit` true.
    pub fn prefer(&mut self, lit: Lit) {
        self.drop_random_phases();
        if !lit.is_constant() {
            self.solver.phase(lit.to_dimacs());
        }
    }

    /// As [`Sat::prefer`] for each, and any other variable is tried as false.
    pub fn prefer_only(&mut self, lits: &[Lit]) {
        for variable in 1..=self.variables as i32 {
            self.solver.phase(-variable);
        }
        lits.iter().for_each(|&lit| self.prefer(lit));
    }

    /// In place of the stop that it was made with.
    pub fn stop_at(&mut self, stop: &Stop) {
        self.solver.connect_terminator(stop.clone());
        self.stop = stop.clone();
    }

    /// Solves under assumptions, for at most `conflicts` if that is given.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: Option<u64>) -> Verdict {
        self.solve_with_clause(assumptions, None, conflicts)
    }

    /// As [`Sat::solve`], with one more clause for this call only.
    pub fn solve_with_clause(
        &mut self,
        assumptions: &[Lit],
        clause: Option<&[Lit]>,
        conflicts: Option<u64>,
    ) -> Verdict {
        if self.has_random_phases {
            let at_first = conflicts.map_or(EASY_CONFLICTS, |limit| limit.min(EASY_CONFLICTS));
            match self.call(assumptions, clause, at_first) {
                Verdict::Unknown => self.drop_random_phases(),
                verdict => return verdict,
            }
        }
        // In pieces, if it has clauses to trade between them.
        let mut left = conflicts.unwrap_or(u64::MAX);
        loop {
            let piece = left.min(self.conflicts_until_next_trade());
            left -= piece;
            self.trade_clauses();
            let verdict = self.call(assumptions, clause, piece);
            if verdict != Verdict::Unknown || left == 0 || self.stop.is_due() {
                return verdict;
            }
        }
    }

    fn conflicts_until_next_trade(&self) -> u64 {
        match &self.sharing {
            Some((membership, _)) => membership.conflicts_until_next_trade(),
            None => u64::MAX,
        }
    }

    fn trade_clauses(&mut self) {
        if let Some((membership, learnt)) = &mut self.sharing {
            for clause in membership.trade(learnt.take()) {
                self.add(&clause);
            }
        }
    }

    fn call(&mut self, assumptions: &[Lit], mut clause: Option<&[Lit]>, conflicts: u64) -> Verdict {
        if self.stop.is_due() {
            return Verdict::Unknown;
        }
        if assumptions.contains(&Lit::FALSE) {
            // The solver has no constants. The empty clause has the same effect.
            clause = Some(&[]);
        }
        if let Some(clause) = clause
            && !clause.contains(&Lit::TRUE)
        {
            for lit in variable_literals(clause) {
                self.solver.constrain(lit.to_dimacs());
            }
            self.solver.constrain(0);
        }
        for lit in variable_literals(assumptions) {
            self.solver.assume(lit.to_dimacs());
        }
        // To CaDiCaL a negative limit is none, and so in effect is one beyond 31 bits.
        self.solver
            .limit("conflicts", i32::try_from(conflicts).unwrap_or(-1));
        match self.solver.solve() {
            Status::SATISFIABLE => Verdict::Satisfiable,
            Status::UNSATISFIABLE => Verdict::Unsatisfiable,
            Status::UNKNOWN => Verdict::Unknown,
        }
    }

    /// After a satisfiable call: the values of the formula's own variables.
    pub fn assignment(&mut self) -> Assignment {
        Assignment::new((1..=self.loaded as i32).map(|variable| self.solver.val(variable) > 0))
    }

    /// The same, with the variables that were added since.
    pub fn whole_assignment(&mut self) -> Assignment {
        self.loaded = self.variables;
        self.assignment()
    }

    /// After an unsatisfiable call: those of its assumptions that the refutation needed.
    pub fn core(&mut self, assumptions: &[Lit]) -> Vec<Lit> {
        if assumptions.contains(&Lit::FALSE) {
            return vec![Lit::FALSE];
        }
        variable_literals(assumptions)
            .filter(|lit| self.solver.failed(lit.to_dimacs()))
            .collect()
    }

    /// What unit propagation derives from `lit`, or `None` if it finds a conflict.
    pub fn consequences(&mut self, lit: Lit) -> Option<Vec<Lit>> {
        self.solver.assume(lit.to_dimacs());
        if self.solver.propagate() == Status::UNSATISFIABLE {
            return None;
        }
        Some(
            self.solver
                .implied()
                .into_iter()
                .map(Lit::from_dimacs)
                .collect(),
        )
    }

    /// The value that the clauses are known to force on `lit`.
    pub fn fixed(&self, lit: Lit) -> Option<bool> {
        match self.solver.fixed(lit.to_dimacs()) {
            0 => None,
            sign => Some(sign > 0),
        }
    }

    /// How many conflicts take about this much work, as it has gone so far.
    pub fn conflicts_in(&self, work: u64) -> u64 {
        let conflicts = self.solver.get_statistic_value("conflicts").unsigned_abs();
        let each = self.work() / conflicts.max(EASY_CONFLICTS);
        (work / each.max(LEAST_WORK_PER_CONFLICT)).max(EASY_CONFLICTS)
    }

    /// A clock that runs the same on every machine: about one unit for each literal propagated.
    pub fn work(&self) -> u64 {
        let count = |name| self.solver.get_statistic_value(name).unsigned_abs();
        count("propagations")
            + count("ticks") / TICKS_PER_WORK
            + WORK_PER_CONFLICT * count("conflicts")
    }
}

/// Those that are not constants.
fn variable_literals(lits: &[Lit]) -> impl Iterator<Item = Lit> + '_ {
    lits.iter().copied().filter(|lit| !lit.is_constant())
}
