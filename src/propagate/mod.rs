//! The paper's propagators over the kernel, run to a fixpoint.

mod arithmetic;
mod enforce;
mod flow;
mod int_domain;
mod matching;
mod occurs;
mod range;
mod roots;
mod set_domain;
mod sets;
mod store;

use std::collections::VecDeque;

use itertools::Itertools;

pub(crate) use roots::Consistency;
use roots::Roots;
pub(crate) use store::{Failure, Store};

use crate::kernel::{
    Definition, Int, IntDefinition, Kernel, List, Set, SetDefinition, SetOperation, Test, Variable,
};
use crate::limits::Stop;
use crate::model::Values;

enum Propagator<'a> {
    Range(&'a List, Set, Set),
    Roots(Box<Roots<'a>>),
    Combine(SetOperation, [Set; 3], Values),
    Measure(Int, &'a IntDefinition),
    Test(&'a Test),
    Distinct(&'a List, Set, &'a Values),
    Gcc(List, Vec<(i64, Int)>),
}

struct Scheduled<'a> {
    propagator: Propagator<'a>,
    /// About how many steps a run takes.
    work: u64,
    queued: bool,
    touched: Vec<u32>,
}

/// The propagators of a kernel, with the domains that they narrow.
pub(crate) struct Propagation<'a> {
    pub store: Store,
    kernel: &'a Kernel,
    scheduled: Vec<Scheduled<'a>>,
    /// By variable: the propagators to wake, each with the variable's position in its scope.
    watchers: Vec<Vec<(u32, u32)>>,
    /// Matchings wait until the cheap propagators have nothing more to do.
    queues: [VecDeque<u32>; 2],
}

impl<'a> Propagation<'a> {
    /// One propagator for each definition and each hard test.
    pub fn new(kernel: &'a Kernel, consistency: Consistency) -> Result<Propagation<'a>, Failure> {
        let mut propagation = Propagation::idle(kernel)?;
        for (definition, _) in &kernel.definitions {
            let propagator = match definition {
                Definition::Int(x, definition) => Propagator::Measure(*x, definition),
                Definition::Set(t, SetDefinition::Image(x, s)) => Propagator::Range(x, *s, *t),
                Definition::Set(s, SetDefinition::Preimage(x, t)) => {
                    Propagator::Roots(Box::new(Roots::new(x, *s, *t, consistency)))
                }
                &Definition::Set(result, SetDefinition::Combine(operation, s, t)) => {
                    let possible = operation
                        .bounds(kernel.set_bounds(s), kernel.set_bounds(t))
                        .ub;
                    Propagator::Combine(
                        operation,
                        [s, t, result],
                        possible.union(&kernel.set_bounds(result).ub),
                    )
                }
            };
            propagation.add(
                propagator,
                definition
                    .inputs()
                    .into_iter()
                    .chain([definition.output()])
                    .collect(),
            );
        }
        for (test, _) in &kernel.hard {
            propagation.add(Propagator::Test(test), test.variables());
        }
        Ok(propagation)
    }

    /// No propagator yet.
    pub fn idle(kernel: &'a Kernel) -> Result<Propagation<'a>, Failure> {
        if kernel.failed {
            return Err(Failure(None));
        }
        let watchers = vec![Vec::new(); kernel.domains.ints.len() + kernel.domains.sets.len()];
        let store = Store::new(&kernel.domains)?;
        Ok(Propagation {
            store,
            kernel,
            scheduled: Vec::new(),
            watchers,
            queues: Default::default(),
        })
    }

    /// Adds matching on each hard all-different, and on the counts of single values in each list.
    pub fn with_flows(mut self) -> Self {
        let kernel = self.kernel;
        for (test, _) in &kernel.hard {
            if let Test::Distinct { x, chosen, except } = test {
                self.add(Propagator::Distinct(x, *chosen, except), test.variables());
            }
        }
        for (x, counts) in kernel.value_counts() {
            if counts.len() > 1 && !x.iter().any(|&x| kernel.is_wide(x)) {
                let scope = x
                    .iter()
                    .copied()
                    .chain(counts.iter().map(|&(_, count)| count))
                    .map(Variable::Int)
                    .collect();
                self.add(Propagator::Gcc(x, counts), scope);
            }
        }
        self
    }

    /// Propagates for about `budget` steps, and says whether that reached the fixpoint.
    pub fn run(&mut self, mut budget: u64, stop: &Stop) -> Result<bool, Failure> {
        const STEPS_BETWEEN_CLOCKS: u64 = 1 << 18;
        loop {
            self.wake();
            let Some(next) = self.queues.iter_mut().find_map(VecDeque::pop_front) else {
                return Ok(true);
            };
            let left = budget.checked_sub(self.scheduled[next as usize].run(&mut self.store)?);
            match left {
                Some(left)
                    if left / STEPS_BETWEEN_CLOCKS == budget / STEPS_BETWEEN_CLOCKS
                        || !stop.is_due() =>
                {
                    budget = left
                }
                _ => return Ok(false),
            }
        }
    }

    fn add(&mut self, propagator: Propagator<'a>, scope: Vec<Variable>) {
        let id = self.scheduled.len() as u32;
        let mut work = 8;
        for (position, &variable) in scope.iter().enumerate() {
            let (is_open, size) = match variable {
                Variable::Int(x) => (self.store[x].only().is_none(), self.kernel.domain(x).len()),
                Variable::Set(s) => (
                    self.kernel.set_bounds(s).fixed().is_none(),
                    self.store[s].sizes().1,
                ),
            };
            work += match propagator {
                Propagator::Test(Test::Linear(_) | Test::Iff(_) | Test::Not(_))
                | Propagator::Roots(_) => 2,
                _ if is_open => size.min(1 << 12) as u64,
                _ => 1,
            };
            if is_open {
                let slot = self.slot(variable);
                self.watchers[slot].push((id, position as u32));
            }
        }
        if let Propagator::Test(test) = propagator {
            test.for_each_atom(&mut |atom| {
                if let Test::Table(x, rows) = atom {
                    work += (x.len() * rows.len()) as u64
                }
            });
        }
        self.scheduled.push(Scheduled {
            propagator,
            work,
            queued: true,
            touched: Vec::new(),
        });
        self.queues[self.scheduled[id as usize].queue()].push_back(id);
    }

    fn slot(&self, variable: Variable) -> usize {
        match variable {
            Variable::Int(x) => x.0,
            Variable::Set(s) => self.kernel.domains.ints.len() + s.0,
        }
    }

    fn wake(&mut self) {
        for variable in std::mem::take(&mut self.store.changed)
            .into_iter()
            .sorted_unstable()
            .dedup()
        {
            for &(id, position) in &self.watchers[self.slot(variable)] {
                let scheduled = &mut self.scheduled[id as usize];
                if matches!(scheduled.propagator, Propagator::Roots(_)) {
                    scheduled.touched.push(position);
                }
                if !std::mem::replace(&mut scheduled.queued, true) {
                    self.queues[scheduled.queue()].push_back(id);
                }
            }
        }
    }
}

impl Scheduled<'_> {
    fn queue(&self) -> usize {
        usize::from(matches!(
            self.propagator,
            Propagator::Range(..) | Propagator::Distinct(..) | Propagator::Gcc(..)
        ))
    }

    /// Returns the work done.
    fn run(&mut self, store: &mut Store) -> Result<u64, Failure> {
        self.queued = false;
        match &mut self.propagator {
            Propagator::Roots(roots) => {
                return Ok(
                    8 + 2 * roots.propagate(store, &std::mem::take(&mut self.touched))? as u64,
                );
            }
            Propagator::Range(x, s, t) => range::propagate(store, x, *s, *t),
            Propagator::Combine(operation, sets, values) => {
                sets::combine(store, *operation, *sets, values)
            }
            Propagator::Measure(n, IntDefinition::Size(s)) => {
                return sets::size(store, *s, *n).map(|()| 8);
            }
            Propagator::Measure(total, IntDefinition::Weight(s, weights)) => {
                sets::weight(store, *s, weights, *total)
            }
            Propagator::Measure(end, IntDefinition::Least(s, fallback)) => {
                sets::extreme(store, *s, *fallback, *end, 1)
            }
            Propagator::Measure(end, IntDefinition::Greatest(s, fallback)) => {
                sets::extreme(store, *s, *fallback, *end, -1)
            }
            Propagator::Measure(total, IntDefinition::Plus(a, b)) => {
                return arithmetic::sum_within(store, &[(1, *a), (1, *b), (-1, *total)], 0, 0)
                    .map(|()| 8);
            }
            Propagator::Test(test) => enforce::enforce(store, test, true),
            Propagator::Distinct(x, chosen, except) => flow::distinct(store, x, *chosen, except),
            Propagator::Gcc(x, counts) => flow::gcc(store, x, counts),
        }?;
        Ok(self.work)
    }
}
