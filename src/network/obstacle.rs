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

impl Obstacle {
    pub fn description(self) -> &'static str {
        match self {
            Obstacle::NoSolution => "presolve shows that there is no solution",
            Obstacle::TooManyEdges => "too many terms to evaluate",
            Obstacle::LargeNumber => "numbers near the ends of 64 bits",
            Obstacle::WideInteger => "too many values to list",
            Obstacle::Undefined => "a variable that cannot be evaluated",
        }
    }
}

/// The parts of a kernel that its network lacks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Omissions {
    pub parts: usize,
    /// Later ones often only follow from it.
    pub first_obstacle: Obstacle,
}

/// Why local search or symmetry breaking did nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Idleness {
    NoNetwork(Obstacle),
    NoneFound,
    /// The parts that the network lacks did not admit what local search found.
    NotCompleted,
}

impl Idleness {
    pub fn description(self) -> &'static str {
        match self {
            Idleness::NoNetwork(obstacle) => obstacle.description(),
            Idleness::NoneFound => "none found",
            Idleness::NotCompleted => "its proposals could not be completed",
        }
    }
}
