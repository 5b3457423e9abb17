//! Constraints that need both patterns.

use super::Encoding;
use super::elementary::card;
use super::roots::all_within;
use crate::kernel::{Kernel, List, Test};
use crate::model::Op;

pub(super) fn symmetric_all_different(k: &mut Kernel, x: &List, encoding: Encoding) -> Test {
    if encoding == Encoding::Tuned || k.has_wide(x) {
        return channel(k, x, x);
    }
    let onto = takes_every_index(k, x, x);
    let one = k.constant(1);
    onto.and(Test::all(x.indexed().map(|(i, x_i)| {
        let partners = k.positions_of(x, i);
        k.member(x_i, partners).and(card(k, partners, Op::Eq, one))
    })))
}

pub(super) fn inverse(k: &mut Kernel, x: &List, y: &List, encoding: Encoding) -> Test {
    if encoding == Encoding::Tuned || k.has_wide(x) || k.has_wide(y) {
        return channel(k, x, y);
    }
    takes_every_index(k, x, y).and(Test::all(y.indexed().map(|(j, y_j)| {
        let (takers, named) = (k.positions_of(x, j), k.singleton(y_j));
        k.equal(takers, named)
    })))
}

fn takes_every_index(k: &mut Kernel, x: &List, y: &List) -> Test {
    let (taken, indices) = (k.values(x), k.constant_set(y.indices()));
    k.equal(taken, indices)
}

/// `preimage(x, {j}) = {y_j}`, member by member. When it is hard, `x_i = j` and `y_j = i` become one
/// literal, and each variable's exactly-one is then the other side's all-different.
fn channel(k: &mut Kernel, x: &List, y: &List) -> Test {
    /// Four clauses for each of the two value literals.
    const CLAUSES_PER_PAIR: u128 = 8;
    let mut tests = vec![
        all_within(k, x, &y.indices()),
        all_within(k, y, &x.indices()),
    ];
    if k.afford(x.len() as u128 * y.len() as u128 * CLAUSES_PER_PAIR) {
        for (i, x_i) in x.indexed() {
            // Between a list and itself, the other pairs would say the same again.
            for (j, y_j) in y.indexed().filter(|&(j, _)| x != y || i < j) {
                tests.push(k.is(x_i, j).iff(k.is(y_j, i)));
            }
        }
    }
    Test::all(tests)
}
