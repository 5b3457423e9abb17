//! Tasks on a resource, as the scheduling propagators see them.

use crate::lazy::atom::{Atom, Term, View};
use crate::lazy::store::Store;

#[derive(Clone, Copy)]
pub(in crate::lazy) struct Task {
    pub start: Term,
    pub length: Term,
    pub demand: Term,
    pub is_present: Atom,
}

#[derive(Clone)]
pub(in crate::lazy) struct Resource {
    pub tasks: Vec<Task>,
    pub capacity: Term,
}

/// A task at its least length and demand, which are positive, with its bounds as they were.
#[derive(Clone, Copy)]
pub(super) struct Block {
    /// The task's position in the resource.
    pub task: usize,
    pub start: Term,
    pub earliest: i64,
    pub latest: i64,
    pub length: i64,
    pub demand: i64,
    pub is_present: bool,
}

impl Resource {
    pub(super) fn watched(&self) -> Vec<View> {
        let views = |task: &Task| {
            [
                task.start.view,
                -task.start.view,
                task.length.view,
                task.demand.view,
                task.is_present.view,
            ]
        };
        self.tasks
            .iter()
            .flat_map(views)
            .chain([-self.capacity.view])
            .collect()
    }

    /// Replaces `blocks` by those of the tasks that are, or may be, present and take up anything.
    pub(super) fn read_blocks(&self, store: &Store, blocks: &mut Vec<Block>) {
        blocks.clear();
        for (at, task) in self.tasks.iter().enumerate() {
            let (length, demand) = (store.lower(task.length), store.lower(task.demand));
            if length > 0 && demand > 0 && !store.is_false(task.is_present) {
                blocks.push(Block {
                    task: at,
                    start: task.start,
                    earliest: store.lower(task.start),
                    latest: store.upper(task.start),
                    length,
                    demand,
                    is_present: store.holds(task.is_present),
                });
            }
        }
    }

    /// Why the task is at least as large as its block, and present if the block is.
    pub(super) fn size_of(&self, block: &Block) -> [Atom; 3] {
        let task = &self.tasks[block.task];
        [
            task.length.at_least(block.length),
            task.demand.at_least(block.demand),
            if block.is_present {
                task.is_present
            } else {
                Atom::TRUE
            },
        ]
    }
}

impl Block {
    /// With time running backwards, so that one piece of code moves both ends.
    pub fn mirror(&mut self) {
        self.start = -self.start + -self.length;
        (self.earliest, self.latest) = (-self.latest - self.length, -self.earliest - self.length);
    }

    pub fn earliest_end(&self) -> i64 {
        self.earliest + self.length
    }
}
