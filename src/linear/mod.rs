//! The kernel as linear rows, and what follows from adding them up.
//!
//! Sum the rows of a roster, sum its columns, and compare: resolution needs exponentially many steps
//! for that, and a linear program one solve.
//!
//! ```text
//! kernel ─▶ view ─▶ Program ─┬─▶ first_order ─┬─▶ multipliers ─▶ Certificate ─┬─▶ a refutation or a bound
//!                            ├─▶ simplex ─────┤    (floats)       (integers)  ├─▶ slack, as kernel tests
//!                            └─▶ revised ─────┘                               └─▶ reasons for the lazy solver
//! ```
//!
//! Floating point only chooses the multipliers. A [`Certificate`] redoes the sum in integers and is
//! valid for any multipliers, so rounding errors can make a conclusion weak but never wrong.

mod branching;
mod certificate;
mod clauses;
mod expression;
mod first_order;
mod program;
mod revised;
mod scaling;
mod simplex;
mod slack;
mod subtours;
mod view;

pub(crate) use branching::{Finding, Search};
pub(crate) use certificate::Certificate;
pub(crate) use first_order::{Aim, FirstOrder, Progress};
pub(crate) use program::{Entry, Meaning, Program, Row};
pub(crate) use revised::{Outcome, Revised};
pub(crate) use slack::limit_slack;
pub(crate) use subtours::Tour;
pub(crate) use view::Detail;
