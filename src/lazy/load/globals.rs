//! The globals, each as its propagators and the clauses that help them.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;

use super::Loader;
use super::inequalities::Expression;
use crate::kernel::{Global, Int, List, Span};
use crate::lazy::atom::{Atom, Term};
use crate::lazy::propagators::{Energy, Graph, NoSubtour, Reachable, Resource, Task, Timetable};
use crate::model::Values;

/// Up to this many tasks on a machine get an atom for the order of each pair. Nogoods over orders
/// hold at any time, but there are as many as the square of the tasks.
const MOST_ORDERED_TASKS: usize = 150;
/// Likewise for a resource, where only some pairs cannot overlap.
const MOST_ORDERED_SHARERS: usize = 65;
/// For fewer tasks, their orders say all that there is to say.
const FEWEST_TASKS_FOR_A_PROFILE: usize = 4;

impl Loader<'_> {
    pub(super) fn require_global(&mut self, global: &Global) {
        match global {
            Global::Distinct(x) => {
                let items = self.terms(x);
                self.require_different(items);
            }
            Global::Path(x, diagram) => {
                let items = self.terms(x);
                self.require_path(Atom::TRUE, &items, diagram);
            }
            Global::Windows {
                x,
                counted,
                length,
                range,
            } => self.require_windows(x, *counted, *length, *range),
            Global::Precedence { x, first, last } => self.require_precedence(x, *first, *last),
            Global::Cycle { next, may_skip } => self.require_cycle(next, *may_skip),
            Global::Apart(boxes) => {
                let tasks_of = |spans: &Vec<Span>| {
                    spans
                        .iter()
                        .map(|span| self.task(span, Term::constant(1)))
                        .collect_vec()
                };
                let mut boxes = boxes.iter().map(tasks_of).collect_vec();
                boxes.retain(|tasks| !self.is_false(tasks[0].is_present));
                match boxes.first().map(Vec::len) {
                    None => {}
                    Some(1) => self.require_no_overlap(boxes.concat()),
                    Some(_) => self.require_boxes_apart(&boxes),
                }
            }
            Global::Cumulative(tasks, capacity) => {
                let task = |(span, demand): &(Span, _)| {
                    let demand = self.term(*demand);
                    self.task(span, demand)
                };
                let tasks = tasks.iter().map(task).collect();
                let capacity = self.term(*capacity);
                self.require_cumulative(Resource { tasks, capacity });
            }
        }
    }

    /// Tests of the kernel keep them apart pair by pair, so only their total length is new.
    pub(super) fn add_machine(&mut self, tasks: &[(Int, i64)]) {
        let task = |&(start, length)| Task {
            start: self.term(start),
            length: Term::constant(length),
            demand: Term::constant(1),
            is_present: Atom::TRUE,
        };
        let (tasks, capacity) = (tasks.iter().map(task).collect(), Term::constant(1));
        self.add_energy(Resource { tasks, capacity });
    }

    fn task(&mut self, span: &Span, demand: Term) -> Task {
        let present = self.term(span.present);
        Task {
            start: self.term(span.start),
            length: self.term(span.length),
            demand,
            is_present: self.is(present, 1),
        }
    }

    fn require_no_overlap(&mut self, tasks: Vec<Task>) {
        self.readings
            .starts
            .extend(tasks.iter().map(|task| task.start));
        // A profile lets a task of no length stand inside another, which this constraint does not.
        let profile_suffices = tasks.iter().all(|task| self.bounds(task.length).0 > 0);
        if tasks.len() <= MOST_ORDERED_TASKS || !profile_suffices {
            for (a, b) in tasks.iter().tuple_combinations() {
                self.require_some_order(&[(a, b)]);
            }
        }
        if tasks.len() >= FEWEST_TASKS_FOR_A_PROFILE {
            let resource = Resource {
                tasks,
                capacity: Term::constant(1),
            };
            if resource.tasks.len() > MOST_ORDERED_TASKS {
                self.constraints
                    .add_propagator(Timetable::new(resource.clone()));
            }
            self.add_energy(resource);
        }
    }

    /// Seen along one axis, rectangles are tasks that share the extent of the other.
    fn require_boxes_apart(&mut self, boxes: &[Vec<Task>]) {
        for (a, b) in boxes.iter().tuple_combinations() {
            self.require_some_order(&a.iter().zip(b).collect_vec());
        }
        let has_sizes = boxes
            .iter()
            .flatten()
            .all(|task| self.bounds(task.length).0 >= 0);
        if boxes.len() < FEWEST_TASKS_FOR_A_PROFILE || !has_sizes {
            return;
        }
        for (axis, other) in [(0, 1), (1, 0)] {
            let tasks = boxes
                .iter()
                .map(|spans| Task {
                    demand: spans[other].length,
                    ..spans[axis]
                })
                .collect();
            let least = boxes
                .iter()
                .map(|spans| self.bounds(spans[other].start).0)
                .fold(i64::MAX, i64::min);
            let end = |spans: &Vec<Task>| {
                self.bounds(spans[other].start).1 + self.bounds(spans[other].length).1
            };
            let extent = boxes.iter().map(end).fold(least, i64::max) - least;
            if let Ok(extent) = i32::try_from(extent) {
                let resource = Resource {
                    tasks,
                    capacity: Term::constant(extent.into()),
                };
                self.constraints
                    .add_propagator(Timetable::new(resource.clone()));
                self.add_energy(resource);
            }
        }
    }

    fn require_cumulative(&mut self, mut resource: Resource) {
        self.clause(&[resource.capacity.at_least(0)]);
        let may_count = |task: &Task| {
            !self.is_false(task.is_present)
                && self.bounds(task.length).1 > 0
                && self.bounds(task.demand).1 > 0
        };
        resource.tasks.retain(may_count);
        self.readings
            .starts
            .extend(resource.tasks.iter().map(|task| task.start));
        if resource.tasks.len() <= MOST_ORDERED_SHARERS {
            let capacity = self.bounds(resource.capacity).1;
            let least = |task: &Task| (self.bounds(task.length).0, self.bounds(task.demand).0);
            let solid = resource
                .tasks
                .iter()
                .filter(|task| matches!(least(task), (1.., 1..)));
            let rivals = solid
                .tuple_combinations()
                .filter(|(a, b)| least(a).1 + least(b).1 > capacity);
            for pair in rivals.collect_vec() {
                self.require_some_order(&[pair]);
            }
        }
        self.constraints
            .add_propagator(Timetable::new(resource.clone()));
        self.add_energy(resource);
    }

    fn add_energy(&mut self, resource: Resource) {
        if let Some(energy) = Energy::new(resource, &self.constraints.store) {
            self.constraints.add_propagator(energy);
        }
    }

    /// If both are present, then along one of the axes one ends before the other starts.
    fn require_some_order(&mut self, axes: &[(&Task, &Task)]) {
        let overrun = |first: &Task, second: &Task| {
            Expression::of([(1, first.start), (1, first.length), (-1, second.start)])
        };
        let orders = axes
            .iter()
            .flat_map(|&(a, b)| [overrun(a, b), overrun(b, a)]);
        let mut orders = orders.map(|overrun| self.simplified(overrun)).collect_vec();
        orders.retain(|overrun| self.range(overrun).0 <= 0);
        if self.unfit.is_some() || orders.iter().any(|overrun| self.range(overrun).1 <= 0) {
            return;
        }
        let mut ways = vec![!axes[0].0.is_present, !axes[0].1.is_present];
        if orders.len() == 2 && ways.iter().all(|&is_absent| self.is_false(is_absent)) {
            let is_first = self.boolean();
            for (guard, overrun) in [is_first, !is_first].into_iter().zip(orders) {
                self.require_at_most(guard, overrun, 0);
            }
            return;
        }
        for overrun in orders {
            ways.push(self.is_at_most(overrun, 0, None));
        }
        self.clause(&ways);
    }

    fn require_cycle(&mut self, list: &List, may_skip: bool) {
        let items = self.terms(list);
        for ((node, _), &item) in list.indexed().zip(&items) {
            self.restrict(item, &list.indices());
            if !may_skip {
                self.restrict(item, &Values::single(node).complement());
            }
        }
        if self.constraints.is_refuted {
            return;
        }
        let mut graph = Graph {
            next: Vec::new(),
            exits: Vec::new(),
            is_skipped: Vec::new(),
        };
        let mut entries: BTreeMap<i64, Vec<(usize, Atom)>> = BTreeMap::new();
        for (from, &item) in items.iter().enumerate() {
            let next = item + -list.first;
            let arcs = self.values(next);
            for &(to, atom) in &arcs {
                entries.entry(to).or_default().push((from, atom));
            }
            let exits = arcs.into_iter().map(|(to, atom)| (to as usize, atom));
            graph
                .exits
                .push(exits.filter(|&(to, _)| to != from).collect());
            graph.is_skipped.push(self.is(next, from as i64));
            graph.next.push(next);
        }
        self.require_injection(
            &graph.next,
            &vec![Atom::TRUE; items.len()],
            entries.into_iter().collect(),
        );
        let graph = Arc::new(graph);
        self.constraints.add_propagator(NoSubtour(graph.clone()));
        self.constraints.add_propagator(Reachable::new(graph));
    }
}
