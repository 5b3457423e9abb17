//! Switches for the parts of the tuned pipeline, so that each can be measured by leaving it out.

/// A part of the tuned pipeline. None changes the answer or the optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lever {
    Presolve,
    Implied,
    Groups,
    Symmetry,
    LocalSearch,
    Neighbourhoods,
    Relaxation,
}

/// The levers that are switched off. By default, none is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Levers(u32);

impl Levers {
    pub const NONE: Levers = Levers(u32::MAX);

    #[must_use]
    pub fn without(self, lever: Lever) -> Levers {
        Levers(self.0 | 1 << lever as u32)
    }

    pub fn has(self, lever: Lever) -> bool {
        self.0 >> lever as u32 & 1 == 0
    }
}
