//! Cumulative by time-tabling: no task may overlap a stretch where the others surely leave it no room.
//!
//! A task surely runs from its latest start to its earliest end. Those parts add up to a profile.
//! A reason names only the times that matter (Schutt, Feydy, Stuckey and Wallace, 2011).

use super::tasks::{Block, Resource};
use super::{Propagator, Rank};
use crate::lazy::atom::{Atom, View};
use crate::lazy::store::{Conflict, Inferred, Store};

/// A stretch over which the same tasks surely run. It is without its end.
#[derive(Clone)]
struct Plateau {
    start: i64,
    end: i64,
    height: i128,
    /// Those tasks' blocks, the highest first. They are listed when a reason needs them.
    blocks: Vec<usize>,
}

#[derive(Clone)]
pub(in crate::lazy) struct Timetable {
    resource: Resource,
    blocks: Vec<Block>,
    /// By rising time.
    profile: Vec<Plateau>,
    changes: Vec<(i64, i64)>,
    reason: Vec<Atom>,
}

impl Timetable {
    pub fn new(resource: Resource) -> Timetable {
        Timetable {
            resource,
            blocks: Vec::new(),
            profile: Vec::new(),
            changes: Vec::new(),
            reason: Vec::new(),
        }
    }

    fn build_profile(&mut self) {
        self.changes.clear();
        for block in self
            .blocks
            .iter()
            .filter(|block| block.is_present && block.latest < block.earliest_end())
        {
            self.changes.extend([
                (block.latest, block.demand),
                (block.earliest_end(), -block.demand),
            ]);
        }
        self.changes.sort_unstable_by_key(|&(time, _)| time);
        self.profile.clear();
        let mut height = 0;
        for pair in self.changes.windows(2) {
            let ((start, change), (end, _)) = (pair[0], pair[1]);
            height += i128::from(change);
            if start < end && height > 0 {
                self.profile.push(Plateau {
                    start,
                    end,
                    height,
                    blocks: Vec::new(),
                });
            }
        }
    }

    /// Adds why blocks other than `except` use at least `height` from `first` to `last`, which are
    /// within the plateau.
    fn explain_height(
        &mut self,
        plateau: usize,
        except: Option<usize>,
        mut height: i128,
        first: i64,
        last: i64,
    ) {
        let plateau = &mut self.profile[plateau];
        if plateau.blocks.is_empty() {
            let covering =
                (0..self.blocks.len()).filter(|&at| covers(&self.blocks[at], plateau.start));
            plateau.blocks = covering.collect();
            plateau.blocks.sort_by_key(|&at| -self.blocks[at].demand);
        }
        for &at in plateau.blocks.iter().filter(|&&at| Some(at) != except) {
            if height <= 0 {
                break;
            }
            let block = &self.blocks[at];
            height -= i128::from(block.demand);
            self.reason.extend(self.resource.size_of(block));
            self.reason.extend([
                block.start.at_most(first),
                block.start.at_least(last + 1 - block.length),
            ]);
        }
    }

    /// Returns the greatest height.
    fn raise_capacity(&mut self, store: &mut Store) -> Result<i128, Conflict> {
        let capacity = self.resource.capacity;
        for block in &self.blocks {
            if block.is_present && block.demand > store.lower(capacity) {
                store.infer(
                    capacity.at_least(block.demand),
                    &self.resource.size_of(block),
                )?;
            } else if block.demand > store.upper(capacity) {
                let [length, demand, _] = self.resource.size_of(block);
                let is_present = self.resource.tasks[block.task].is_present;
                store.infer(
                    !is_present,
                    &[length, demand, capacity.at_most(block.demand - 1)],
                )?;
            }
        }
        let Some(peak) = (0..self.profile.len()).max_by_key(|&at| self.profile[at].height) else {
            return Ok(0);
        };
        let Plateau {
            start, end, height, ..
        } = self.profile[peak];
        if height > store.lower(capacity).into() {
            let needed = height.min(i128::from(store.upper(capacity)) + 1);
            let middle = start.midpoint(end - 1);
            self.reason.clear();
            self.explain_height(peak, None, needed, middle, middle);
            store.infer(capacity.reaches(needed), &self.reason)?;
        }
        Ok(height)
    }

    /// Moves the block past each plateau that is too high for it. One that may be absent is not
    /// moved, but is absent if it would have to go too far.
    fn push(&mut self, at: usize, store: &mut Store) -> Inferred {
        let block = self.blocks[at];
        let room = i128::from(store.upper(self.resource.capacity)) - i128::from(block.demand);
        let mut earliest = block.earliest;
        self.reason.clear();
        for nth in self
            .profile
            .partition_point(|plateau| plateau.end <= block.earliest)
            ..self.profile.len()
        {
            let Plateau {
                start, end, height, ..
            } = self.profile[nth];
            store.ticks += 1;
            if start >= earliest + block.length {
                break;
            }
            // Where the block itself surely runs, it is part of a height that is known to fit.
            if height <= room || covers(&block, start) {
                continue;
            }
            let first_overlap = end.min(earliest + block.length) - 1;
            let last = (end - 1).min(block.latest.max(first_overlap));
            if self.reason.is_empty() {
                self.reason.extend(self.resource.size_of(&block));
                self.reason.push(store.ceiling(self.resource.capacity));
                self.reason
                    .push(block.start.at_least(first_overlap + 1 - block.length));
            }
            self.explain_height(nth, Some(at), room + 1, first_overlap, last);
            earliest = last + 1;
            if block.is_present {
                store.infer(block.start.at_least(earliest), &self.reason)?;
                self.reason.clear();
            } else if earliest > block.latest {
                self.reason.push(block.start.at_most(last));
                return store.infer(!self.resource.tasks[block.task].is_present, &self.reason);
            }
        }
        Ok(())
    }

    /// Where the block surely runs, its demand can be no more than the others leave.
    fn limit_demand(&mut self, at: usize, store: &mut Store) -> Inferred {
        let block = self.blocks[at];
        let demand = self.resource.tasks[block.task].demand;
        if store.upper(demand) == block.demand || !covers(&block, block.latest) {
            return Ok(());
        }
        let first = self
            .profile
            .partition_point(|plateau| plateau.end <= block.latest);
        let under = (first..self.profile.len())
            .take_while(|&nth| self.profile[nth].start < block.earliest_end());
        let Some(peak) = under.max_by_key(|&nth| self.profile[nth].height) else {
            return Ok(());
        };
        let (time, others) = (
            self.profile[peak].start,
            self.profile[peak].height - i128::from(block.demand),
        );
        let fits = !demand.reaches(i128::from(store.upper(self.resource.capacity)) - others + 1);
        if store.holds(fits) {
            return Ok(());
        }
        self.reason.clear();
        self.explain_height(peak, Some(at), others, time, time);
        self.reason.extend(self.resource.size_of(&block));
        self.reason.extend([
            block.start.at_most(time),
            block.start.at_least(time + 1 - block.length),
        ]);
        self.reason.push(store.ceiling(self.resource.capacity));
        store.infer(fits, &self.reason)
    }

    fn mirror(&mut self) {
        self.blocks.iter_mut().for_each(Block::mirror);
        self.profile.reverse();
        for plateau in &mut self.profile {
            (plateau.start, plateau.end) = (-plateau.end, -plateau.start);
        }
    }
}

/// Whether it surely runs at this time.
fn covers(block: &Block, time: i64) -> bool {
    block.is_present && block.latest <= time && time < block.earliest_end()
}

impl Propagator for Timetable {
    fn watched(&self) -> Vec<View> {
        self.resource.watched()
    }

    fn rank(&self) -> Rank {
        Rank::Slow
    }

    fn propagate(&mut self, store: &mut Store) -> Inferred {
        self.resource.read_blocks(store, &mut self.blocks);
        self.build_profile();
        store.ticks += (6 * self.resource.tasks.len() + 6 * self.changes.len()) as u64;
        let peak = self.raise_capacity(store)?;
        for at in 0..self.blocks.len() {
            self.limit_demand(at, store)?;
        }
        let capacity = store.upper(self.resource.capacity);
        for _direction in 0..2 {
            for at in 0..self.blocks.len() {
                let block = &self.blocks[at];
                let can_move = block.earliest < block.latest || !block.is_present;
                if can_move
                    && block.demand <= capacity
                    && peak + i128::from(block.demand) > capacity.into()
                {
                    self.push(at, store)?;
                }
            }
            self.mirror();
        }
        Ok(())
    }
}
