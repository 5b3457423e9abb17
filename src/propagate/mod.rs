//! The paper's propagators over the kernel, run to a fixpoint.
//!
//! A propagator removes only what no solution has, and fails once its variables are all fixed to
//! values that break it. How much more it removes is said in its file.

mod components;
mod distinct;
mod element;
mod enforce;
mod flow;
mod functions;
mod int_domain;
mod linear;
mod matching;
mod occurs;
mod propagator;
mod range;
mod roots;
mod set_domain;
mod sets;
mod store;
mod table;
mod truth;

use std::collections::VecDeque;

use smallvec::SmallVec;

use propagator::Propagator;
pub(crate) use roots::Consistency;
pub(crate) use store::{Failure, Store};

use crate::kernel::{Kernel, Test, Variable};
use crate::limits::Stop;

/// Reading the clock takes longer than a small propagator does, so it is done this seldom.
const STEPS_BETWEEN_CLOCKS: u64 = 1 << 18;

struct Scheduled<'a> {
    propagator: Propagator<'a>,
    /// About how many steps a run takes.
    work: u64,
    queued: bool,
}

/// A propagator to wake when a variable changes.
#[derive(Clone, Copy)]
struct Watcher {
    propagator: u32,
    /// Where the variable is in the propagator's scope.
    position: u32,
}

/// The propagators that are due. Matchings wait until the cheap ones have nothing more to do.
#[derive(Default)]
struct Agenda {
    cheap: VecDeque<u32>,
    matchings: VecDeque<u32>,
}

impl Agenda {
    fn push(&mut self, id: u32, propagator: &Propagator) {
        if propagator.is_matching() {
            self.matchings.push_back(id);
        } else {
            self.cheap.push_back(id);
        }
    }

    fn pop(&mut self) -> Option<u32> {
        self.cheap
            .pop_front()
            .or_else(|| self.matchings.pop_front())
    }
}

/// The propagators of a kernel, with the domains that they narrow.
pub(crate) struct Propagation<'a> {
    pub store: Store,
    kernel: &'a Kernel,
    scheduled: Vec<Scheduled<'a>>,
    /// By integer, then by set.
    watchers: Vec<SmallVec<[Watcher; 2]>>,
    agenda: Agenda,
}

impl<'a> Propagation<'a> {
    /// One propagator for each definition and each hard test.
    pub fn new(kernel: &'a Kernel, consistency: Consistency) -> Result<Propagation<'a>, Failure> {
        let mut propagation = Propagation::idle(kernel)?;
        for (definition, _) in &kernel.definitions {
            let mut scope = definition.inputs();
            scope.push(definition.output());
            propagation.add(
                Propagator::of_definition(kernel, definition, consistency),
                &scope,
            );
        }
        for (test, _) in &kernel.hard {
            propagation.add(Propagator::Test(test), &test.variables());
        }
        Ok(propagation)
    }

    /// No propagator yet.
    pub fn idle(kernel: &'a Kernel) -> Result<Propagation<'a>, Failure> {
        if kernel.failed {
            return Err(Failure::UNEXPLAINED);
        }
        let variables = kernel.domains.ints.len() + kernel.domains.sets.len();
        Ok(Propagation {
            store: Store::new(&kernel.domains)?,
            kernel,
            scheduled: Vec::with_capacity(kernel.definitions.len() + kernel.hard.len()),
            watchers: vec![SmallVec::new(); variables],
            agenda: Agenda::default(),
        })
    }

    /// Adds matching on each hard all-different, and on the counts of single values in each list.
    pub fn with_flows(mut self) -> Self {
        let kernel = self.kernel;
        for (test, _) in &kernel.hard {
            if let Test::Distinct { x, chosen, except } = test {
                let chosen = *chosen;
                self.add(
                    Propagator::Distinct { x, chosen, except },
                    &test.variables(),
                );
            }
        }
        for (x, counts) in kernel.value_counts() {
            // One count alone loses nothing in its decomposition, and matching lists every value.
            if counts.len() < 2 || kernel.has_wide(&x) {
                continue;
            }
            let mut scope: Vec<Variable> = x.iter().copied().map(Variable::Int).collect();
            scope.extend(counts.iter().map(|&(_, count)| Variable::Int(count)));
            self.add(Propagator::Gcc { x, counts }, &scope);
        }
        self
    }

    /// Propagates for about `budget` steps, and says whether that reached the fixpoint.
    pub fn run(&mut self, mut budget: u64, stop: &Stop) -> Result<bool, Failure> {
        loop {
            self.wake_watchers();
            let Some(id) = self.agenda.pop() else {
                return Ok(true);
            };
            let next = &mut self.scheduled[id as usize];
            next.queued = false;
            let work = next.propagator.run(&mut self.store, next.work)?;

            let Some(left) = budget.checked_sub(work) else {
                return Ok(false);
            };
            let is_time_to_look = left / STEPS_BETWEEN_CLOCKS != budget / STEPS_BETWEEN_CLOCKS;
            if is_time_to_look && stop.is_due() {
                return Ok(false);
            }
            budget = left;
        }
    }

    /// Schedules a first run, and another whenever a variable of `scope` changes.
    fn add(&mut self, propagator: Propagator<'a>, scope: &[Variable]) {
        let id = self.scheduled.len() as u32;
        let mut work = propagator.fixed_work();
        for (position, &variable) in (0..).zip(scope) {
            let open_values = self.open_values(variable);
            work += propagator.work_per_variable(open_values);
            if open_values.is_some() {
                let slot = self.slot(variable);
                self.watchers[slot].push(Watcher {
                    propagator: id,
                    position,
                });
            }
        }
        self.agenda.push(id, &propagator);
        self.scheduled.push(Scheduled {
            propagator,
            work,
            queued: true,
        });
    }

    /// How many values an integer can take or a set can hold, or `None` if it is fixed.
    fn open_values(&self, variable: Variable) -> Option<u128> {
        match variable {
            Variable::Int(x) => {
                let domain = &self.store[x];
                domain.only().is_none().then(|| domain.size())
            }
            Variable::Set(s) => {
                let domain = &self.store[s];
                (domain.required() < domain.possible()).then(|| domain.possible())
            }
        }
    }

    fn slot(&self, variable: Variable) -> usize {
        match variable {
            Variable::Int(x) => x.0,
            Variable::Set(s) => self.kernel.domains.ints.len() + s.0,
        }
    }

    fn wake_watchers(&mut self) {
        for variable in self.store.take_changed() {
            for watcher in &self.watchers[self.slot(variable)] {
                let scheduled = &mut self.scheduled[watcher.propagator as usize];
                scheduled.propagator.notice(watcher.position as usize);
                if !scheduled.queued {
                    scheduled.queued = true;
                    self.agenda.push(watcher.propagator, &scheduled.propagator);
                }
            }
        }
    }
}
