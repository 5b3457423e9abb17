//! Constraints that need both patterns.

use super::Encoding;
use super::elementary::card;
use super::roots::{all_within, among};
use crate::kernel::{Int, Kernel, List, Test};
use crate::model::Op;

pub(super) fn assign_and_nvalues(k: &mut Kernel, x: &List, y: &List, n: Int) -> Test {
    let bins = k.possible_values(x);
    k.within(n, (0..=i64::MAX).into())
        .and(Test::all(bins.iter().map(|bin| {
            let items = k.positions_of(x, bin);
            let kinds = k.image(y, items);
            card(k, kinds, Op::Le, n)
        })))
}

pub(super) fn common(k: &mut Kernel, x: &List, y: &List, n: Int, m: Int) -> Test {
    let (of_x, of_y) = (k.values(x), k.values(y));
    among(k, x, of_y, Op::Eq, n).and(among(k, y, of_x, Op::Eq, m))
}

pub(super) fn symmetric_all_different(k: &mut Kernel, x: &List, encoding: Encoding) -> Test {
    if encoding == Encoding::Tuned {
        return channel(k, x, x);
    }
    let (onto, one) = (takes_every_index(k, x, x), k.constant(1));
    onto.and(Test::all(x.indexed().map(|(i, x_i)| {
        let partners = k.positions_of(x, i);
        k.member(x_i, partners).and(card(k, partners, Op::Eq, one))
    })))
}

pub(super) fn inverse(k: &mut Kernel, x: &List, y: &List, encoding: Encoding) -> Test {
    if encoding == Encoding::Tuned {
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
    const CLAUSES_PER_PAIR: u128 = 8;
    if !k.afford(x.len() as u128 * y.len() as u128 * CLAUSES_PER_PAIR) {
        return Test::Constant(true);
    }
    let pairs = x
        .indexed()
        .flat_map(|left| y.indexed().map(move |right| (left, right)));
    let links = pairs
        .filter(|((i, _), (j, _))| x != y || i < j)
        .map(|((i, x_i), (j, y_j))| k.is(x_i, j).iff(k.is(y_j, i)));
    Test::all(
        [
            all_within(k, x, &y.indices()),
            all_within(k, y, &x.indices()),
        ]
        .into_iter()
        .chain(links),
    )
}
