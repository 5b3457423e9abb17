//! The workers that run the [lazy solver](crate::lazy). Each has a copy of its own.
//!
//! | Worker | Looks for | By |
//! |---|---|---|
//! | `searcher` | Solutions, and the proof that there is no better | Restarts with changing `tactics`, and `dives` if it has the relaxation |
//! | `explorer` | Better solutions | Neighbourhoods of the best one |
//! | `packer` | A first solution | A random walk, where all-differents cross |
//! | `cores` | Bounds | Assuming that every term of the cost is at its least |

mod cores;
mod dives;
mod driver;
mod exchange;
mod explorer;
mod listing;
mod packer;
mod packing;
mod partial_order;
mod recipes;
mod searcher;
mod tactics;

pub(super) use cores::CoreSearch;
pub(super) use exchange::Exchange;
pub(super) use explorer::Explorer;
pub(super) use listing::Lister;
pub(super) use packer::Packer;
pub(super) use searcher::Searcher;
pub(super) use tactics::SearchStyle;
