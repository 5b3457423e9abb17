//! The values worth trying for a wide integer, in place of all of them.
//!
//! Weighted violation is piecewise linear in a term of sums, so its least is where some sum just
//! holds. Feasibility Jump (Luteberget and Sartor, 2023) rests on the same fact.

use fastrand::Rng;

use super::culprits::Push;
use super::sums::Sums;
use crate::model::Values;
use crate::network::readers::Readers;
use crate::network::{Network, WideVariable};

/// Each jump is tried on all the sums that read the integer, so only this many propose one.
const PROPOSING_SUMS: usize = 8;

/// The value nearest to 0, moved by up to `slack` so that seeds differ.
pub(super) fn start(domain: &Values, slack: i64, rng: &mut Rng) -> i64 {
    let nearest_zero = [domain.next_from(0), domain.previous_from(0)];
    let nearest_zero = nearest_zero
        .into_iter()
        .flatten()
        .min_by_key(|value| value.abs());
    let from = nearest_zero.expect("no kernel domain is empty");
    landing(domain, from, from >= 0, rng.i64(0..=slack).unsigned_abs())
}

/// Other values for the integer, all in the direction of `push`.
pub(super) fn targets(
    network: &Network,
    readers: &Readers,
    sums: &Sums,
    variable: &WideVariable,
    push: Push,
    rng: &mut Rng,
) -> Vec<i64> {
    // Behind a function, or short of the target cost, the right length is unknown. So one is drawn
    // with every order of magnitude equally likely.
    let span = u64::try_from(variable.domain.len()).unwrap_or(u64::MAX);
    let any_length = rng.u64(1..=span) >> rng.u32(..=span.ilog2());
    let mut lengths = vec![push.amount, 1, any_length];

    let dependants = readers.of(push.node);
    let (before, after) = dependants.split_at(rng.usize(..=dependants.len()));
    for reader in after.iter().chain(before).take(PROPOSING_SUMS) {
        let state = sums.states[reader.node as usize];
        if !state.is_violation() {
            continue;
        }
        let weight = reader.weight(network, push.node);
        // As far as the sum can go before it leaves its range.
        let room = if push.up == (weight > 0) {
            state.high - state.sum
        } else {
            state.sum - state.low
        };
        if room > 0 {
            lengths.push(room.unsigned_abs() / weight.unsigned_abs());
        }
    }

    let from = sums.states[push.node as usize].sum;
    let mut targets: Vec<i64> = lengths
        .into_iter()
        .map(|length| landing(&variable.domain, from, push.up, length))
        .filter(|&target| target != from)
        .collect();
    targets.sort_unstable();
    targets.dedup();
    targets
}

/// The first value of the domain that is at least `length` away, or else its end.
fn landing(domain: &Values, from: i64, up: bool, length: u64) -> i64 {
    let (least, most) = domain.bounds().expect("no kernel domain is empty");
    if up {
        let target = from.saturating_add_unsigned(length);
        domain.next_from(target).unwrap_or(most)
    } else {
        let target = from.saturating_sub_unsigned(length);
        domain.previous_from(target).unwrap_or(least)
    }
}
