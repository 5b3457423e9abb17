//! Where the clauses and the time went, and what the levers did.

use std::time::{Duration, Instant};

use rr2sat_encodings::Size;

use crate::effects::Effects;
use crate::kernel::Origin;

#[derive(Clone, Debug, Default)]
pub(crate) struct Stats {
    pub sizes: Vec<(Origin, Size)>,
    pub phases: Vec<(&'static str, Duration)>,
    pub effects: Effects,
}

impl Stats {
    /// Takes the other's phases and effects, and its sizes unless this has some.
    pub fn append(&mut self, other: &mut Stats) {
        self.phases.append(&mut other.phases);
        self.effects.append(&mut other.effects);
        if self.sizes.is_empty() {
            self.sizes.append(&mut other.sizes);
        }
    }

    pub fn timed<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.phases.push((phase, start.elapsed()));
        result
    }
}
