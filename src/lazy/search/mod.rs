//! Conflict-driven search, in runs. Whoever calls decides what each run assumes and how it branches.

mod activity;
mod branching;
mod deepest;
mod guide;
mod probing;

use std::sync::Arc;

use branching::{Chooser, Next};
pub(crate) use probing::Probe;

use super::atom::{Atom, Lit, Term, View};
use super::constraints::{Constraints, Halt};
use super::learning::Learner;
use super::load::{Implied, Unfit, load};
use super::readings::Readings;
use super::store::{Conflict, Reason};
use crate::kernel::{Global, Kernel};
use crate::limits::Stop;
use crate::model::{Guidance, Solution};

/// Makes the lazy solver's unit of work about as long as CaDiCaL's.
const TICKS_PER_WORK: u64 = 50;
/// About half a millisecond.
const TICKS_BETWEEN_CLOCKS: u64 = 100_000;
/// Learnt clauses are halved once there are this many. Each time, there may be some more.
const FIRST_CLAUSE_LIMIT: usize = 4000;
const CLAUSE_LIMIT_STEP: usize = 300;
/// They are also halved once they have this many literals, which take 4 bytes each.
const MOST_LEARNT_LITERALS: usize = 6_000_000;
/// A nogood is worth passing on if it has no more levels and atoms than these.
const SHARED_GLUE: u32 = 2;
const SHARED_LENGTH: usize = 8;

/// From one restart to the next.
#[derive(Clone, Default)]
pub(crate) struct Run {
    /// The run ends if one of these turns out false.
    pub assumptions: Vec<Atom>,
    /// Values that are tried first, and passed over where they cannot be had.
    pub wishes: Vec<(Term, i64)>,
    pub order: Order,
    pub phases: Phases,
    /// Whether an integer that nothing else decides is halved, rather than tried at its best value.
    pub halves_domains: bool,
    pub conflicts: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Order {
    /// By the model's annotations, or by its tasks and its cost.
    Guide,
    /// As the linear relaxation advises, where it does.
    Advice,
    /// The same, with the relaxation solved at every step and not only as often as it prunes.
    Dive,
    #[default]
    Activity,
}

/// Which way a decision goes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Phases {
    /// As it last went.
    #[default]
    Saved,
    /// At first the way that costs less, and from then on as it last went.
    Cheap,
    /// At first either way, and from then on as it last went.
    Random,
    /// At first as in the target, and from then on as it last went.
    FromTarget,
    /// Always as in the target.
    Target,
    /// As in the [fullest assignment](deepest) since the last run that was cheap or random.
    Deepest,
}

/// Why [`LazySolver::advance`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RunState {
    Solution,
    /// There is no solution, whatever is assumed.
    Refuted,
    /// This assumption is false, given the earlier ones.
    Blocked(Atom),
    OutOfConflicts,
    /// The run can go on.
    Paused,
    /// Propagation crept on without end.
    Stuck,
}

/// A solver that learns from conflicts, over clauses and propagators alike.
#[derive(Clone)]
pub(crate) struct LazySolver {
    pub(super) constraints: Constraints,
    pub(super) readings: Arc<Readings>,
    learner: Learner,
    chooser: Chooser,
    run: Run,
    /// What loading made. Every copy has these variables, and keeps these literals.
    loaded_variables: usize,
    loaded_pairs: usize,
    /// The number of differences before any that are only for this run, and their guard.
    temporary: Option<(usize, Atom)>,
    clause_limit: usize,
    /// Short nogoods that have not been taken yet.
    outbox: Vec<Vec<Atom>>,
    pub conflicts: u64,
}

impl LazySolver {
    /// `allowance` limits its size, in clauses or their like.
    pub fn new(
        kernel: &Kernel,
        globals: &[Global],
        guidance: &Guidance,
        allowance: u64,
        stop: &Stop,
    ) -> Result<LazySolver, Unfit> {
        LazySolver::with_implied(
            kernel,
            globals,
            &Implied::default(),
            guidance,
            allowance,
            stop,
        )
    }

    pub fn with_implied(
        kernel: &Kernel,
        globals: &[Global],
        implied: &Implied,
        guidance: &Guidance,
        allowance: u64,
        stop: &Stop,
    ) -> Result<LazySolver, Unfit> {
        let (mut constraints, readings) = load(kernel, globals, implied, allowance, stop)?;
        if !constraints.is_refuted {
            match constraints.propagate() {
                Ok(()) => {}
                Err(Halt::Conflict(_)) => constraints.is_refuted = true,
                Err(Halt::Creeping) => return Err(Unfit::Creeping),
            }
        }
        let no_guidance = Guidance::default();
        let guidance = if constraints.is_refuted {
            &no_guidance
        } else {
            guidance
        };
        let readings = Arc::new(readings);
        Ok(LazySolver {
            chooser: Chooser::new(readings.clone(), guidance, &constraints.store),
            loaded_variables: constraints.store.variables(),
            loaded_pairs: constraints.store.literals.pairs(),
            constraints,
            readings,
            learner: Learner::default(),
            run: Run::default(),
            temporary: None,
            clause_limit: FIRST_CLAUSE_LIMIT,
            outbox: Vec::new(),
            conflicts: 0,
        })
    }

    pub fn reseed(&mut self, seed: u64) {
        self.chooser.rng.seed(seed);
    }

    /// A clock that runs the same on every machine.
    pub fn work(&self) -> u64 {
        self.constraints.store.ticks / TICKS_PER_WORK
    }

    /// Ends the run. Constraints are added after this, and before the next begins.
    pub fn return_to_root(&mut self) {
        self.backtrack(0);
        if let Some((differences, guard)) = self.temporary.take() {
            let Constraints {
                differences: all,
                store,
                ..
            } = &mut self.constraints;
            all.truncate(differences, store);
            self.constraints.add_clause_with_glue(&[!guard], Some(0));
        }
    }

    /// A constraint from now on.
    pub fn add_clause(&mut self, atoms: &[Atom]) {
        self.add_clause_with_glue(atoms, 0);
    }

    /// From another copy of the lazy solver.
    pub fn add_nogood(&mut self, atoms: &[Atom]) {
        let clause: Vec<Atom> = atoms.iter().map(|&atom| !atom).collect();
        self.add_clause_with_glue(&clause, SHARED_GLUE + 1);
    }

    fn add_clause_with_glue(&mut self, atoms: &[Atom], glue: u32) {
        self.constraints.add_clause_with_glue(atoms, Some(glue));
        self.chooser.meet_new_literals(&self.constraints.store);
    }

    /// The short nogoods that were learnt since the last call.
    pub fn take_nogoods(&mut self) -> Vec<Vec<Atom>> {
        std::mem::take(&mut self.outbox)
    }

    /// An atom to assume in the next run, under which the second of each pair is no less than the first.
    pub fn add_temporary_orders(&mut self, pairs: &[(Term, Term)]) -> Atom {
        let guard = self.constraints.add_boolean();
        self.chooser.meet_new_literals(&self.constraints.store);
        self.temporary = Some((self.constraints.differences.len(), guard));
        for &(before, after) in pairs {
            self.constraints.add_difference(
                guard,
                before.view,
                after.view,
                before.offset - after.offset,
            );
        }
        guard
    }

    /// A new variable that is at least the sum of these, and at least `least`. `None` if it could overflow.
    pub fn add_total(&mut self, views: &[View], least: i128) -> Option<View> {
        let most: i128 = views
            .iter()
            .map(|&view| i128::from(self.constraints.store.upper(view)))
            .sum();
        let [least, most] = [least, most.max(least)].map(|end| i32::try_from(end).ok());
        let total = self.constraints.add_variable(least?.into(), most?.into());
        let mut terms: Vec<(i64, View)> = views.iter().map(|&view| (1, view)).collect();
        terms.push((1, -total));
        self.constraints.add_sum(Atom::TRUE, &terms, 0);
        Some(total)
    }

    /// Undoes all decisions but the first `count` assumptions. The next run must begin with those too.
    pub fn withdraw_after(&mut self, count: usize) {
        self.backtrack(self.chooser.levels_of_assumptions(count));
    }

    pub fn begin(&mut self, run: Run) {
        self.constraints.store.advice.is_wanted = run.order == Order::Dive;
        self.chooser.begin(&run);
        self.run = run;
    }

    /// Goes on with the run until it ends, or until the clock of [`LazySolver::work`] reaches `deadline`.
    pub fn advance(&mut self, deadline: u64, stop: &Stop) -> RunState {
        let mut next_clock = self.constraints.store.ticks + TICKS_BETWEEN_CLOCKS;
        loop {
            if self.constraints.is_refuted {
                return RunState::Refuted;
            }
            match self.constraints.propagate() {
                Ok(()) => {}
                Err(Halt::Creeping) => return RunState::Stuck,
                Err(Halt::Conflict(conflict)) => {
                    self.resolve(conflict);
                    continue;
                }
            }
            if self.constraints.store.level() == 0 {
                self.forget_if_full();
            }
            if self.run.conflicts == 0 {
                return RunState::OutOfConflicts;
            }
            if self.constraints.store.ticks >= next_clock {
                next_clock = self.constraints.store.ticks + TICKS_BETWEEN_CLOCKS;
                if stop.is_due() {
                    return RunState::Paused;
                }
            }
            if self.work() >= deadline {
                return RunState::Paused;
            }
            self.constraints.store.ticks += 10;
            match self.chooser.next(&self.run, &mut self.constraints.store) {
                Next::Decide(atom) => self.constraints.store.decide(atom),
                Next::Blocked(atom) => return RunState::Blocked(atom),
                Next::Done => return RunState::Solution,
            }
        }
    }

    /// After [`RunState::Solution`].
    pub fn solution(&self) -> Solution {
        self.readings.solution(&self.constraints.store)
    }

    /// After [`RunState::Solution`]: makes it the target.
    pub fn aim_at_solution(&mut self) {
        let store = &self.constraints.store;
        let values = (0..self.loaded_variables).map(|variable| store.lower(View::of(variable)));
        self.chooser.target = values.collect();
    }

    /// The value of every variable that loading made, in the target. Another copy can take it up.
    pub fn target(&self) -> &[i64] {
        &self.chooser.target
    }

    pub fn set_target(&mut self, target: &[i64]) {
        target.clone_into(&mut self.chooser.target);
    }

    /// After [`RunState::Blocked`]: assumptions that cannot hold together.
    pub fn core(&mut self, blocked: Atom) -> Vec<Atom> {
        let mut core = self.learner.decisions_behind(!blocked, &self.constraints);
        core.push(blocked);
        core
    }

    fn backtrack(&mut self, level: usize) {
        if level < self.constraints.store.level() {
            self.constraints
                .backtrack(level, |lit| self.chooser.reopen(lit));
            self.chooser.backtrack(level);
        }
    }

    /// Learns a nogood, jumps back, and propagates it.
    fn resolve(&mut self, conflict: Conflict) {
        if self.constraints.store.level() == 0
            || !self.learner.learn(conflict, &mut self.constraints)
        {
            self.constraints.is_refuted = true;
            return;
        }
        self.conflicts += 1;
        if self.run.phases == Phases::Deepest && self.constraints.store.level() > 0 {
            self.chooser.deepest.consider(&mut self.constraints.store);
        }
        self.run.conflicts = self.run.conflicts.saturating_sub(1);
        self.backtrack(self.learner.backjump_level);

        let Learner {
            nogood,
            glue,
            involved,
            ..
        } = &self.learner;
        let Constraints { store, clauses, .. } = &mut self.constraints;
        let reason = if nogood.len() == 1 {
            Reason::Given
        } else {
            let clause: Vec<Lit> = nogood.iter().map(|&atom| store.literal(!atom)).collect();
            self.chooser.meet_new_literals(store);
            clauses.add(&clause, Some(*glue))
        };
        let raised = store.raise(!nogood[0], reason);
        raised.expect("the first atom of a nogood is open after the jump");

        for &atom in involved {
            if let Some(lit) = store.literals.find(atom) {
                self.chooser.activity.reward(lit.pair());
            }
        }
        store.ticks += 8 * involved.len() as u64;
        self.chooser.activity.age();
        clauses.age();
        let is_common = |atom: &Atom| atom.view.variable() < self.loaded_variables;
        if *glue <= SHARED_GLUE && nogood.len() <= SHARED_LENGTH && nogood.iter().all(is_common) {
            self.outbox.push(nogood.clone());
        }
    }

    /// At the root: drops learnt clauses, and the literals that only those had.
    fn forget_if_full(&mut self) {
        let Constraints { store, clauses, .. } = &mut self.constraints;
        let (count, literals) = clauses.learnt_size();
        if count < self.clause_limit && literals < MOST_LEARNT_LITERALS {
            return;
        }
        let is_used = clauses.reduce(store);
        self.clause_limit =
            self.clause_limit.max(clauses.learnt_size().0 * 5 / 4) + CLAUSE_LIMIT_STEP;
        if store.literals.pairs() > self.loaded_pairs {
            for variable in 0..self.loaded_variables {
                store
                    .literals
                    .forget(variable, |pair| pair >= self.loaded_pairs && !is_used[pair]);
            }
        }
    }
}
