//! The kernel as linear rows, and what follows from adding them up.
//!
//! Sum the rows of a roster, sum its columns, and compare: resolution needs exponentially many steps
//! for that, and a linear program one solve.
//!
//! ```text
//! kernel ─▶ view ─▶ Program ─┬─▶ first_order ─┬─▶ multipliers ─▶ Certificate ─┬─▶ a refutation or a bound
//!                            └─▶ simplex ─────┘    (floats)       (integers)  ├─▶ slack, as kernel tests
//!                                                                             └─▶ reasons for the lazy solver
//! ```
//!
//! Floating point only chooses the multipliers. A [`Certificate`] redoes the sum in integers and is
//! valid for any multipliers, so rounding errors can make a conclusion weak but never wrong.
//!
//! The other files use that the columns are whole numbers:
//!
//! | Part | Job |
//! |---|---|
//! | `derived` | Runs the next three on a view |
//! | `packing`, `conflicts`, `growth` | Truths that exclude each other, and the longer rows that they allow |
//! | `switches` | How far a guarded row can be exceeded |
//! | `remainders` | Refuting equations by divisibility |
//! | `rounding`, `cuts`, `subtours` | Rows that cut off a fractional point |
//! | `branching` | Search for the cheapest whole point |

mod branching;
mod certificate;
mod clauses;
mod conflicts;
mod cuts;
mod derived;
mod expression;
mod first_order;
mod growth;
mod matrix;
mod packing;
mod program;
mod remainders;
mod rounding;
mod scaling;
mod simplex;
mod slack;
mod subtours;
mod switches;
mod view;

pub(crate) use branching::{Finding, Search};
pub(crate) use certificate::Certificate;
pub(crate) use first_order::{Aim, FirstOrder, Progress};
pub(crate) use packing::{Packing, Truth};
pub(crate) use program::{Meaning, Program, Row};
pub(crate) use simplex::{Outcome, Simplex};
pub(crate) use slack::limit_slack;
pub(crate) use subtours::Tour;
pub(crate) use view::Detail;
