//! Cumulative by energy: the tasks that must lie in a window need no more than its area.
//!
//! A window runs from an earliest start to a latest end. A task that would overfill it by starting
//! early has to stick out at its end, which is edge finding. It takes time quadratic in the tasks.

use std::ops::RangeInclusive;

use super::tasks::{Block, Resource};
use super::{Propagator, Rank};
use crate::lazy::atom::{Atom, View};
use crate::lazy::store::{Inferred, Store};

/// With times, demands and a capacity up to this, the areas of all tasks add up within 64 bits.
const LARGEST: i64 = 1 << 26;
const MOST_TASKS: usize = 300;

#[derive(Clone)]
pub(in crate::lazy) struct Energy {
    resource: Resource,
    /// Those that are present, the latest first by their earliest starts.
    blocks: Vec<Block>,
}

impl Energy {
    /// `None` if it would be too slow, or could overflow.
    pub fn new(resource: Resource, store: &Store) -> Option<Energy> {
        let terms = resource
            .tasks
            .iter()
            .flat_map(|task| [task.start, task.length, task.demand]);
        let mut terms = terms.chain([resource.capacity]);
        let is_small =
            terms.all(|term| -LARGEST <= store.lower(term) && store.upper(term) <= LARGEST);
        let blocks = Vec::new();
        (is_small && resource.tasks.len() <= MOST_TASKS).then_some(Energy { resource, blocks })
    }

    /// Goes through the windows that end at `end`, from the shortest.
    fn check_windows(&self, end: i64, store: &mut Store) -> Inferred {
        let capacity = store.upper(self.resource.capacity);
        let mut used = 0;
        // The block that would use most more by starting early, with that amount.
        let (mut greediest, mut greatest_extra) = (0, 0);
        let first = self.blocks.partition_point(|block| block.earliest >= end);
        store.ticks += 2 * (self.blocks.len() - first) as u64;
        for (at, block) in self.blocks.iter().enumerate().skip(first) {
            let least = area_before(block, block.latest, end);
            used += least;
            let extra = area_before(block, block.earliest, end) - least;
            if extra > greatest_extra {
                (greediest, greatest_extra) = (at, extra);
            }
            let free = capacity * (end - block.earliest) - used;
            if free < 0 {
                return store.infer(Atom::FALSE, &self.reason(first..=at, None, end, store));
            }
            if greatest_extra > free {
                let pushed = &self.blocks[greediest];
                let allowed = (free + area_before(pushed, pushed.latest, end)) / pushed.demand;
                let starts_late = pushed.start.at_least(end - allowed);
                if !store.holds(starts_late) {
                    store.infer(
                        starts_late,
                        &self.reason(first..=at, Some(greediest), end, store),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Why these blocks use what they do of the window that the last of them opens.
    fn reason(
        &self,
        inside: RangeInclusive<usize>,
        pushed: Option<usize>,
        end: i64,
        store: &Store,
    ) -> Vec<Atom> {
        let opening = self.blocks[*inside.end()].earliest;
        let mut reason = vec![store.ceiling(self.resource.capacity)];
        for at in inside {
            let block = &self.blocks[at];
            let is_pushed = Some(at) == pushed;
            if is_pushed || block.latest < end {
                reason.extend(self.resource.size_of(block));
                reason.push(block.start.at_least(opening));
            }
            if !is_pushed && block.latest < end {
                reason.push(block.start.at_most(block.latest.max(end - block.length)));
            }
        }
        reason
    }
}

/// What the block uses before `end` if it starts at `start`.
fn area_before(block: &Block, start: i64, end: i64) -> i64 {
    block.demand * (end - start).clamp(0, block.length)
}

impl Propagator for Energy {
    fn watched(&self) -> Vec<View> {
        self.resource.watched()
    }

    fn rank(&self) -> Rank {
        Rank::Optional
    }

    fn propagate(&mut self, store: &mut Store) -> Inferred {
        self.resource.read_blocks(store, &mut self.blocks);
        self.blocks.retain(|block| block.is_present);
        for _direction in 0..2 {
            self.blocks.sort_unstable_by_key(|block| -block.earliest);
            let mut ends: Vec<i64> = self
                .blocks
                .iter()
                .map(|block| block.latest + block.length)
                .collect();
            ends.sort_unstable();
            ends.dedup();
            for end in ends {
                self.check_windows(end, store)?;
            }
            self.blocks.iter_mut().for_each(Block::mirror);
        }
        Ok(())
    }
}
