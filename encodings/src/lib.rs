//! CNF encodings of counting: literals in, clauses out.
//!
//! An encoder does not write clauses. It builds gates in a [`Circuit`] and returns a [`Lit`] that
//! stands for a statement, such as "at most three of these hold". Clauses appear when something
//! relies on that literal, and only for the direction relied on. So each encoding is written once
//! and serves hard, conditional, negated and reified use alike.
//!
//! ```
//! use rr2sat_encodings::{Circuit, UnitPropagator, count};
//!
//! let mut circuit = Circuit::default();
//! let mut inputs: Vec<_> = (0..6).map(|_| circuit.input()).collect();
//! let at_most_two = count::within(&mut circuit, &inputs, 0, 2);
//! circuit.require(at_most_two);
//! let cnf = circuit.finish(inputs.iter_mut()).cnf;
//!
//! let forced = UnitPropagator::new(&cnf).propagate(&inputs[..2]).unwrap();
//! assert!(inputs[2..].iter().all(|&lit| forced.is_true(!lit)));
//! ```
//!
//! A reading order: [`Circuit`], [`amo`], [`count`], [`number`], [`roots`], [`range`], [`sum`].

pub mod amo;
mod circuit;
mod cnf;
pub mod count;
mod finish;
mod gate;
mod literal;
pub mod number;
pub mod range;
pub mod roots;
pub mod sum;
pub mod table;
mod unit_propagation;

pub use circuit::Circuit;
pub use cnf::Cnf;
pub use finish::{Finished, Size};
pub use literal::Lit;
pub use unit_propagation::{Forced, UnitPropagator};
