//! Lazy clause generation: a solver that learns from conflicts, with propagators beside its clauses.
//!
//! Every fact is a bound, and an atom gets a literal only when a clause needs one. So an integer
//! costs the same however wide it is, and a sum or a schedule is as small as its statement.
//!
//! CaDiCaL has an interface for outside propagators, but its Rust binding cannot make a variable
//! during a search. Every bound that a reason might name would have to be encoded beforehand, which
//! is the very cost that this avoids.
//!
//! | Part | Job |
//! |---|---|
//! | `atom`, `literals`, `store` | Bounds, their literals, and the trail |
//! | `clauses`, `short_clauses`, `differences`, `sums`, `propagators` | Inferring bounds, and saying why |
//! | `constraints` | Running all those to a fixpoint |
//! | `learning` | From a conflict to a nogood |
//! | `search` | Decisions, and runs |
//! | `load`, `readings`, `queries`, `choices` | From the kernel, and back to the model |
//! | `relaxing`, `advice` | The linear relaxation, for the one copy that has it |
//! | `audit` | Checking reasons against known solutions |

mod advice;
mod atom;
mod audit;
mod choices;
mod clauses;
mod constraints;
mod differences;
mod learning;
mod literals;
mod load;
mod propagators;
mod queries;
mod readings;
mod relaxing;
mod search;
mod short_clauses;
mod store;
mod sums;

pub(crate) use atom::{Atom, Term, View};
pub(crate) use choices::Choices;
pub(crate) use load::{Implied, Unfit};
pub(crate) use search::{LazySolver, Order, Phases, Probe, Run, RunState};
