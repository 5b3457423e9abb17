//! A compiler from counting constraints to SAT and MaxSAT, with CaDiCaL built in.
//!
//! Build a [`Model`], or read one with [`Model::parse`] or [`Model::read`]. Then [`solve`] it, or
//! [`compile`] it for any other solver. A [`Solver`] solves it again after each change.
//!
//! ```
//! use rr2sat::{Constraint, Model, Op, SolveOptions, Status, Type};
//!
//! // Three tasks on at most two machines, the first on a higher one than the second.
//! let mut model = Model::new();
//! let task = model.int_array("task", &[3], 1..=4)?;
//! let used = model.set("used", [4], 1..=4)?;
//! model.post(Constraint::new(Type::Range).x(&task).t(used))?;
//! model.post(Constraint::new(Type::Card).s(used).op(Op::Le).n(2))?;
//! model.post(Constraint::new(Type::Compare).left(task[0]).op(Op::Gt).right(task[1]))?;
//! model.minimize(task.iter().map(|&t| (1, t)))?;
//!
//! let outcome = rr2sat::solve(&model, &SolveOptions::default())?;
//! assert_eq!((outcome.status, outcome.objective), (Status::Optimal, Some(6)));
//! assert_eq!(outcome.solution.unwrap().set(used).to_string(), "{1, 4}");
//! # Ok::<(), rr2sat::Error>(())
//! ```

#![forbid(unsafe_code)]

mod api;
mod background;
mod backtrack;
#[doc(hidden)]
pub mod bindings;
mod catalog;
#[doc(hidden)]
pub mod cli;
mod cliques;
mod compile;
mod crosscheck;
mod effects;
mod error;
mod format;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
pub mod fuzzing;
mod job;
mod kernel;
mod language;
mod lazy;
mod limits;
mod linear;
mod memory;
mod model;
mod names;
mod network;
mod outside;
mod presolve;
mod propagate;
#[cfg(test)]
mod properties;
mod solve;
mod split;

pub use api::{
    Citation, ClauseSink, Compiled, Conflict, Correction, Outcome, Propagated, Solver, compile,
    explain, least_to_drop, propagate, solve, solve_all,
};
pub use catalog::Encoding;
pub use compile::CompileOptions;
pub use crosscheck::Engine;
pub use error::{Error, ErrorKind, Result};
pub use limits::{Limits, Stop};
pub use model::{
    Constraint, Count, IntArg, IntVar, Model, Op, SetArg, SetVar, Solution, Type, Values,
};
pub use rr2sat_encodings::amo::Amo;
pub use rr2sat_encodings::count::Cardinality;
pub use solve::{SolveOptions, Status};
