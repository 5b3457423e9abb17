//! Where the clauses and the time went, and what the levers did.

use std::time::{Duration, Instant};

use rr2sat_encodings::Size;

use crate::effects::Effects;
use crate::kernel::Origin;
use crate::lazy::Unfit;
use crate::network::{Idleness, Omissions};

#[derive(Clone, Debug, Default)]
pub(crate) struct Stats {
    pub sizes: Vec<(Origin, Size)>,
    pub phases: Vec<(&'static str, Duration)>,
    pub effects: Effects,
    /// It holds only as long as the effects have no solution from local search.
    pub idle_local_search: Option<Idleness>,
    pub idle_symmetry: Option<Idleness>,
    /// What both of them had to leave out.
    pub omissions: Option<Omissions>,
    pub unfit_lazy_solver: Option<Unfit>,
}

impl Stats {
    /// Takes the other's phases, effects and reasons, and its sizes unless this has some.
    pub fn append(&mut self, other: &mut Stats) {
        self.phases.append(&mut other.phases);
        self.effects.append(&mut other.effects);
        self.idle_local_search = self.idle_local_search.or(other.idle_local_search);
        self.idle_symmetry = self.idle_symmetry.or(other.idle_symmetry);
        self.omissions = self.omissions.or(other.omissions);
        self.unfit_lazy_solver = self.unfit_lazy_solver.or(other.unfit_lazy_solver);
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
