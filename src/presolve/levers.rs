//! Switches for the parts of the tuned pipeline, so that each can be measured by leaving it out.

/// A part of the tuned pipeline. None changes the answer or the optimum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lever {
    Normalise,
    Presolve,
    Implied,
    Groups,
    Symmetry,
    LocalSearch,
    Annealing,
    Neighbourhoods,
    Relaxation,
    /// Rows that no one constraint gives. This and the next are parts of the relaxation.
    DerivedRows,
    Branching,
    Backtracking,
    /// The lazy solver.
    Propagators,
    /// The workers on clauses, beside the lazy solver. They run all the same if it cannot.
    Clauses,
}

/// Which levers are on. By default, all are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Levers {
    /// A bit for each lever.
    off: u32,
}

impl Lever {
    fn bit(self) -> u32 {
        1 << self as u32
    }
}

impl Levers {
    pub const NONE: Levers = Levers { off: u32::MAX };

    #[must_use]
    pub fn without(self, lever: Lever) -> Levers {
        Levers {
            off: self.off | lever.bit(),
        }
    }

    pub fn has(self, lever: Lever) -> bool {
        self.off & lever.bit() == 0
    }
}
