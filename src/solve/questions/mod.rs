//! What can be asked beyond a solution: the others, a conflict, a proof, the values that solutions
//! have, and whether another solver's claim holds.

pub(super) mod balance;
pub(super) mod claim;
pub(super) mod enumerate;
pub(super) mod explain;
pub(super) mod proof;
mod rotation;
pub(super) mod supports;
