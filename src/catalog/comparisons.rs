//! Counting by comparing variables with each other.
//!
//! An image has a literal for every value of every item. For a short list of wide integers that is
//! nearly all waste, and may be billions. A comparison for each pair of items says the same.

use itertools::Itertools;

use super::elementary::card;
use super::{Encoding, Operands};
use crate::kernel::{Int, Kernel, List, Set, SetOperation, Test};
use crate::model::{Key, Op, SetBounds, Type, Values};

/// A comparison of two wide integers costs about as many clauses as this many listed values.
const VALUES_PER_COMPARISON: u128 = 16;
/// A comparison of a wide integer with one value costs about as many as this many.
const VALUES_PER_LOOKUP: u128 = 4;
/// What is booked for a comparison, before it is known how wide presolve leaves the integers.
const CLAUSES_PER_COMPARISON: u128 = 100;

/// The constraint by comparisons, if its usual decomposition would list wide integers at greater sizes.
pub(super) fn decompose(
    k: &mut Kernel,
    kind: Type,
    a: &Operands,
    encoding: Encoding,
) -> Option<Test> {
    let sizes = Alternatives::of(k, kind, a, encoding)?;
    if !sizes.favours_comparisons() {
        return None;
    }
    if !k.afford(sizes.comparisons * CLAUSES_PER_COMPARISON) {
        // A placeholder, as from any definition that exceeds the budget.
        return Some(Test::Constant(false));
    }
    let x = a.x();
    let all = k.constant_set(x.indices());
    Some(match kind {
        Type::AllDifferent => all_different(k, x, all, &a.args.except()),
        Type::OpenAllDifferent => {
            k.confined(a.s(), x.indices())
                .and(all_different(k, x, a.s(), &Values::default()))
        }
        Type::Range => k
            .confined(a.s(), x.indices())
            .and(range(k, x, a.s(), a.t())),
        Type::Permutation => {
            all_different(k, x, all, &Values::default()).and(range(k, x, all, a.t()))
        }
        Type::Occurs => covers(k, x, all, a.t()),
        Type::NValue => {
            let firsts = first_takers(k, x);
            card(k, firsts, a.op, a.n())
        }
        Type::Count => count(k, x, a.value(), a.op, a.n()),
        Type::AtMost => count(k, x, a.value(), Op::Le, a.n()),
        Type::AtLeast => count(k, x, a.value(), Op::Ge, a.n()),
        Type::Disjoint => Test::all(a.y().iter().map(|&y_j| !is_taken(k, x, y_j))),
        Type::Uses => Test::all(a.y().iter().map(|&y_j| is_taken(k, x, y_j))),
        Type::UsedBy => used_by(k, x, a.y()),
        Type::Common => shared(k, x, a.y(), a.n()).and(shared(k, a.y(), x, a.int(Key::M))),
        Type::AssignAndNValues => assign_and_nvalues(k, x, a.y(), a.n()),
        _ => unreachable!("only these types have alternatives"),
    })
}

/// `|{x}|`, by comparisons if that is smaller.
pub(super) fn number_of_values(k: &mut Kernel, x: &List) -> Int {
    let sizes = Alternatives {
        listed_values: k.value_literals(x),
        comparisons: (x.len() as u128).pow(2),
        lookups: 0,
    };
    let is_compared = k.has_wide(x) && sizes.favours_comparisons();
    let counted = if is_compared && k.afford(sizes.comparisons * CLAUSES_PER_COMPARISON) {
        first_takers(k, x)
    } else {
        k.values(x)
    };
    k.size(counted)
}

/// `{i : x_i = value}`, likewise.
pub(super) fn positions_of(k: &mut Kernel, x: &List, value: Int) -> Set {
    if k.is_wide(value) && k.afford(x.len() as u128 * CLAUSES_PER_COMPARISON) {
        return takers(k, x, value);
    }
    let target = k.singleton(value);
    k.preimage(x, target)
}

/// The sizes of the two ways of saying a constraint.
struct Alternatives {
    /// What the usual decomposition goes through.
    listed_values: u128,
    /// Between two integers, if it is said by comparisons.
    comparisons: u128,
    /// Of an integer with a possible member of a set, likewise.
    lookups: u128,
}

impl Alternatives {
    /// `None` if the usual decomposition lists no wide integer.
    fn of(k: &Kernel, kind: Type, a: &Operands, encoding: Encoding) -> Option<Alternatives> {
        let length = |list: &List| list.len() as u128;
        let both = || [&a.x()[..], a.y()].concat();
        // For each item of x: the integers that it is compared with, and the members.
        let (listed, partners, members) = match kind {
            Type::AllDifferent | Type::OpenAllDifferent | Type::NValue => {
                (a.x().to_vec(), length(a.x()), 0)
            }
            Type::Range | Type::Permutation | Type::Occurs => {
                let SetBounds { lb, ub } = k.set_bounds(a.t());
                (a.x().to_vec(), length(a.x()), ub.len() - lb.len())
            }
            Type::Count | Type::AtMost | Type::AtLeast => (vec![a.value()], 1, 0),
            Type::Uses if encoding == Encoding::Tuned => (a.x().to_vec(), length(a.y()), 0),
            Type::Disjoint | Type::Uses | Type::Common => (both(), length(a.y()), 0),
            Type::UsedBy => (a.y().to_vec(), length(a.y()), 0),
            Type::AssignAndNValues => (both(), length(a.x()), 0),
            // Any other type keeps its usual decomposition, which is right however wide its integers are.
            _ => return None,
        };
        if !k.has_wide(&listed) {
            return None;
        }
        // These look every listed value up in every item, where an image only lists it.
        let looks_up = matches!(
            kind,
            Type::Count
                | Type::AtMost
                | Type::AtLeast
                | Type::UsedBy
                | Type::Common
                | Type::AssignAndNValues
        );
        let items = length(a.x()).max(1);
        Some(Alternatives {
            listed_values: k.value_literals(&listed) * if looks_up { items } else { 1 },
            comparisons: items * partners,
            lookups: items * members,
        })
    }

    fn favours_comparisons(&self) -> bool {
        self.listed_values
            > self.comparisons * VALUES_PER_COMPARISON + self.lookups * VALUES_PER_LOOKUP
    }
}

fn is_chosen(k: &mut Kernel, chosen: Set, index: i64) -> Test {
    let index = k.constant(index);
    k.member(index, chosen)
}

/// `value ∈ {x}`.
pub(super) fn is_taken(k: &Kernel, x: &List, value: Int) -> Test {
    Test::any(x.iter().map(|&x_i| k.compare(x_i, Op::Eq, value)))
}

/// Index `i` is chosen, and no chosen index before it has its value. So each value that the chosen
/// items take has just one such index, and counting those counts the values.
fn is_first_taker(k: &mut Kernel, x: &List, chosen: Set, i: i64) -> Test {
    let x_i = x.at(i).expect("it is an index");
    let mut conditions = vec![is_chosen(k, chosen, i)];
    for (j, x_j) in x.indexed().take_while(|&(j, _)| j < i) {
        conditions.push(is_chosen(k, chosen, j).implies(k.compare(x_j, Op::Ne, x_i)));
    }
    Test::all(conditions)
}

fn first_takers(k: &mut Kernel, x: &List) -> Set {
    let all = k.constant_set(x.indices());
    k.indices_where(x, |k, i, _| is_first_taker(k, x, all, i))
}

fn all_different(k: &mut Kernel, x: &List, chosen: Set, except: &Values) -> Test {
    let mut pairs = Vec::new();
    for ((i, x_i), (j, x_j)) in x.indexed().tuple_combinations() {
        let both_chosen = is_chosen(k, chosen, i).and(is_chosen(k, chosen, j));
        let may_repeat = k.within(x_i, except.clone());
        pairs.push(both_chosen.implies(Test::any([may_repeat, k.compare(x_i, Op::Ne, x_j)])));
    }
    Test::all(pairs)
}

/// `t ⊆ {x_i : i ∈ chosen}`: the chosen items take as many values within `t` as it has.
fn covers(k: &mut Kernel, x: &List, chosen: Set, t: Set) -> Test {
    if k.set_bounds(t).lb.len() > x.len() as u128 {
        return Test::Constant(false);
    }
    let firsts = k.indices_where(x, |k, i, x_i| {
        is_first_taker(k, x, chosen, i).and(k.member(x_i, t))
    });
    let covered = k.size(firsts);
    // Said by itself, this bound keeps the counter of a large set short.
    let members = k.size(t);
    let is_small = k.within(members, (0..=x.len() as i64).into());
    is_small.and(k.compare(members, Op::Le, covered))
}

fn range(k: &mut Kernel, x: &List, chosen: Set, t: Set) -> Test {
    let mut tests = vec![covers(k, x, chosen, t)];
    for (i, x_i) in x.indexed() {
        tests.push(is_chosen(k, chosen, i).implies(k.member(x_i, t)));
    }
    Test::all(tests)
}

fn takers(k: &mut Kernel, x: &List, value: Int) -> Set {
    k.indices_where(x, |k, _, x_i| k.compare(x_i, Op::Eq, value))
}

fn count(k: &mut Kernel, x: &List, value: Int, op: Op, n: Int) -> Test {
    let takers = takers(k, x, value);
    card(k, takers, op, n)
}

/// Only a value that `y` takes can be taken more often there.
fn used_by(k: &mut Kernel, x: &List, y: &List) -> Test {
    let mut tests = Vec::new();
    for &value in y.iter() {
        let offered = takers(k, x, value);
        let supply = k.size(offered);
        tests.push(count(k, y, value, Op::Le, supply));
    }
    Test::all(tests)
}

/// `n` items of `x` take a value that `y` takes.
fn shared(k: &mut Kernel, x: &List, y: &List, n: Int) -> Test {
    let sharing = k.indices_where(x, |k, _, x_i| is_taken(k, y, x_i));
    card(k, sharing, Op::Eq, n)
}

/// Only a bin that some item is in can hold too many kinds. An item counts if it is the first of
/// its kind in its bin.
fn assign_and_nvalues(k: &mut Kernel, bins: &List, kinds: &List, n: Int) -> Test {
    let items = bins
        .iter()
        .copied()
        .zip(kinds.iter().copied())
        .collect_vec();
    let firsts = k.indices_where(bins, |k, i, _| {
        let position = bins.position(i).expect("it is an index");
        let (bin, kind) = items[position];
        Test::all(items[..position].iter().map(|&(other_bin, other_kind)| {
            !k.compare(other_bin, Op::Eq, bin)
                .and(k.compare(other_kind, Op::Eq, kind))
        }))
    });
    let mut tests = vec![k.within(n, (0..=i64::MAX).into())];
    for &bin in bins.iter() {
        let inside = takers(k, bins, bin);
        let counted = k.combine(SetOperation::Intersection, inside, firsts);
        tests.push(card(k, counted, Op::Le, n));
    }
    Test::all(tests)
}
