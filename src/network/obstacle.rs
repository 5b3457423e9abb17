//! What can keep a part of the kernel, or all of it, out of the network.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Obstacle {
    /// The kernel is known to have no solution, so there is nothing to search for.
    NoSolution,
    TooManyEdges,
    /// A weight or a sum could overflow during a move.
    LargeNumber,
    /// An integer with too many values would have to be listed.
    WideInteger,
    /// The part reads a variable that was left out itself.
    Undefined,
}

/// The parts of a kernel that its network lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Omissions {
    pub parts: usize,
    /// Later ones often only follow from it.
    pub first_obstacle: Obstacle,
}
