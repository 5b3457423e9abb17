//! Brings the spellings of one thing to one kernel form, before any other pass looks for it.
//!
//! | Step | Reads | As |
//! |---|---|---|
//! | [`equal_integers`] | `x = y + c`, or one sum under two names | One integer |
//! | [`conditionals`] | Clauses that give `y` one of two values, by a flag | A multiple of the flag |
//! | [`unary`] | A test on arithmetic of one integer | A test on its values |
//! | [`flags`], [`channels`] | `b ↔ x ∈ T`, however it is said | What `b` means |
//! | [`sets`] | A test for each member of a set | A definition of the set |
//! | [`tables`] | Clauses over the values of a few integers | A table |
//! | [`uses`] | Clauses that give `y` the value of some `x_i` | A member of an image |
//! | [`sums`], [`images`] | Sums of flags | Sizes and weights of sets |
//! | [`all_different`] | Cliques of `!=`, and counts of at most one | All-different |
//! | [`open_all_different`] | `!=` for each pair of chosen items | All-different on a set |
//! | [`idle`] | A flag that is given but never read | No concern of anything but the compiler |
//!
//! Every step keeps the solutions over *all* declared variables, flags included. It learns only
//! from whole hard tests, and what it learns stays among them. A restated test keeps its origin.

mod all_different;
mod channels;
mod conditionals;
mod connectives;
mod differing;
mod equal_integers;
mod flag_sum;
mod flags;
mod idle;
mod images;
mod lists;
mod literal;
mod open_all_different;
mod sets;
mod sums;
mod tables;
mod unary;
mod uses;

use std::collections::VecDeque;

pub(crate) use all_different::gather_cliques;

use crate::kernel::{Kernel, Test};
use flags::Flags;

/// An integer with no more values than this loses nothing by having a literal for each.
const FEW_VALUES: u128 = 256;

pub(super) fn normalise(k: &mut Kernel) {
    if k.failed {
        return;
    }
    k.lift_budget();
    equal_integers::unify(k);
    conditionals::restate(k);
    unary::restate(k);
    let has_flags = k.declared_ints().any(|x| k.is_flag(x));
    if has_flags || k.hard.iter().any(|(test, _)| test.as_forbidden().is_some()) {
        // The steps below then have far fewer tests to read. They may make more `!=`.
        gather_cliques(k);
        let mut flags = Flags::default();
        flags.learn(k);
        if channels::state_equivalences(k, &mut flags) {
            flags.learn(k);
        }
        uses::gather(k);
        tables::gather(k);
        open_all_different::gather(k);
        sums::restate(k, &mut flags);
        flags.state_meanings(k);
        sets::define_by_members(k);
    }
    all_different::gather_counts(k);
    gather_cliques(k);
    if has_flags {
        idle::set_aside(k);
    }
}

/// Replaces each hard test by what `restate` makes of it, under the same origin.
fn restate_hard(k: &mut Kernel, mut restate: impl FnMut(&mut Kernel, Test) -> Test) {
    // The restated tests take the places of the old, as a second list would double the memory.
    let mut tests = VecDeque::from(std::mem::take(&mut k.hard));
    for _ in 0..tests.len() {
        let (test, origin) = tests.pop_front().expect("each old test is taken once");
        k.origin = origin;
        let restated = restate(k, test);
        k.require(restated);
        tests.extend(k.hard.drain(..));
    }
    k.hard = tests.into();
}

/// As [`restate_hard`], for the soft tests.
fn restate_soft(k: &mut Kernel, mut restate: impl FnMut(&mut Kernel, Test) -> Test) {
    for (test, weight, origin) in std::mem::take(&mut k.soft) {
        k.origin = origin;
        let restated = restate(k, test);
        k.soft.push((restated, weight, origin));
    }
}
