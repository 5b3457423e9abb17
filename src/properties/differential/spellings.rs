//! Motifs that say things the long way, for `normalise` to read.
//!
//! Every part is posted through the draft, whose noise may guard it or make it soft. Each motif also
//! has near misses, which look like the spelling but mean something else.

use itertools::Itertools;

use super::draft::Draft;
use crate::{Constraint, IntArg, IntVar, Op, SetVar, Type, Values};

pub(in crate::properties) type Motif = fn(&mut Draft);

pub(super) const SPELLINGS: [Motif; 16] = [
    sums_of_flags,
    values_as_flags,
    groups_as_flags,
    differing_groups,
    channelled,
    clauses_of_values,
    used_values,
    set_by_members,
    picked_set,
    at_most_one_each,
    chosen_pairs,
    conditionals,
    amounts_or_nothing,
    twin_totals,
    unary_arithmetic,
    summed_arithmetic,
];

/// How often a part is left out or altered.
const SLIPS: f64 = 0.02;

fn compare(left: impl Into<IntArg>, op: Op, right: impl Into<IntArg>) -> Constraint {
    Constraint::new(Type::Compare)
        .left(left)
        .op(op)
        .right(right)
}

fn is_among(x: IntVar, values: impl Into<Values>) -> Constraint {
    Constraint::new(Type::Member).value(x).s(values.into())
}

fn has(set: SetVar, value: i64) -> Constraint {
    Constraint::new(Type::Member).value(value).s(set)
}

fn sum(flags: &[IntVar], op: Op, n: impl Into<IntArg>) -> Constraint {
    Constraint::new(Type::Linear).x(flags).op(op).n(n)
}

impl Draft {
    /// Posts a definition of `flag`. Noise makes it soft, or only an implication.
    fn tie(&mut self, flag: IntVar, test: Constraint) {
        let definition = if !self.is_noisy() {
            test.iff(flag)
        } else if self.chance(0.5) {
            test.only_if(flag)
        } else {
            test.iff(flag).weight(2)
        };
        self.model.post(definition).unwrap();
    }

    /// A flag for the test, at times by way of a copy or of two negations.
    fn flag_for(&mut self, test: Constraint) -> IntVar {
        let mut flag = self.fresh(0..=1);
        self.tie(flag, test);
        let chain: &[Op] = self.pick(&[&[][..], &[], &[], &[Op::Eq], &[Op::Ne, Op::Ne]]);
        for &op in chain {
            let next = self.fresh(0..=1);
            self.post(compare(flag, op, next));
            flag = next;
        }
        flag
    }

    /// A flag for `x_i = value` for each item, in any order.
    fn value_flags(&mut self, x: &[IntVar], value: i64) -> Vec<IntVar> {
        let mut flags = Vec::new();
        for &item in x {
            let can_take = self.model.domains.ints[item.0].contains(value);
            if self.chance(SLIPS) {
                let op = self.any_op();
                flags.push(self.flag_for(compare(item, op, value)));
            } else if can_take && !self.chance(SLIPS) {
                flags.push(self.flag_for(compare(item, Op::Eq, value)));
            }
        }
        self.rng.shuffle(&mut flags);
        flags
    }

    /// Items that do not all have the same values.
    fn uneven_ints(&mut self, count: usize, highest: i64) -> Vec<IntVar> {
        let mut x = Vec::new();
        for _ in 0..count {
            let lowest = self.pick(&[1, 1, 1, 2]);
            x.push(self.int(lowest..=highest));
        }
        x
    }
}

/// Counts, loads, and a sum of two sums. One item is a shifted copy.
pub(in crate::properties) fn sums_of_flags(d: &mut Draft) {
    let mut x = d.uneven_ints(4, 3);
    let (copy, offset) = (d.fresh(1..=4), d.rng.i64(0..=1));
    d.post(sum(&[copy, x[0]], Op::Eq, offset).coeffs([1, -1]));
    x[0] = copy;

    let by_value = (1..=3).map(|value| d.value_flags(&x, value)).collect_vec();
    let (op, total) = (d.pick(&[Op::Eq, Op::Le, Op::Ge]), d.int(0..=2));
    d.post(sum(&by_value[0], op, total));
    let most = d.rng.i64(1..=3);
    d.post(sum(&by_value[1], Op::Le, most));
    let weights = by_value[2].iter().map(|_| d.rng.i64(-1..=4)).collect_vec();
    let load = d.fresh(0..=6);
    d.post(sum(&by_value[2], Op::Eq, load).coeffs(weights));

    let others = d.ints(3, 0..=1);
    let least = d.rng.i64(0..=2);
    d.post(sum(&others, Op::Ge, least));
    let mixed = [
        &by_value[1][..],
        &by_value[0][..by_value[0].len() / 2],
        &others,
    ]
    .concat();
    let (op, bound) = (d.any_op(), d.rng.i64(2..=4));
    d.post(sum(&mixed, op, bound));
    let cost = d.pick(&[total, total, load]);
    d.costs.push((-1, cost));
    d.costs.extend(by_value[1].iter().map(|&flag| (2, flag)));
}

/// The number of values, as a sum or as a cost.
pub(in crate::properties) fn values_as_flags(d: &mut Draft) {
    let x = d.uneven_ints(3, 4);
    let mut taken = Vec::new();
    for value in d.pick(&[1, 1, 2])..=4 {
        let flags = d.value_flags(&x, value);
        taken.push(match d.rng.u8(..4) {
            0 => d.flag_for(Constraint::new(Type::AtLeast).x(&x).value(value).n(1)),
            1 if !flags.is_empty() => {
                let greatest = d.fresh(0..=1);
                d.post(Constraint::new(Type::Maximum).x(&flags).n(greatest));
                greatest
            }
            _ => d.flag_for(sum(&flags, Op::Ge, 1)),
        });
    }
    d.post(compare(x[0], Op::Ne, x[1]));
    let (op, n) = (d.pick(&[Op::Eq, Op::Le, Op::Ge]), d.int(1..=3));
    d.post(sum(&taken, op, n));
    d.costs.extend(taken.into_iter().map(|flag| (3, flag)));
}

/// How many groups of items have each value, as a bin has colours. At times two groups overlap.
pub(in crate::properties) fn groups_as_flags(d: &mut Draft) {
    let x = d.uneven_ints(5, 3);
    let second = d.pick(&[2, 2, 2, 1]);
    for value in 1..=2 {
        let mut present = Vec::new();
        for group in [&x[..2], &x[second..4], &x[4..]] {
            let flags = d.value_flags(group, value);
            present.push(d.flag_for(sum(&flags, Op::Ge, 1)));
        }
        let (op, n) = (d.pick(&[Op::Eq, Op::Le, Op::Ge]), d.int(1..=2));
        d.post(sum(&present, op, n));
    }
    d.costs.extend(x.into_iter().map(|item| (1, item)));
}

/// The same, where the items of a group are kept apart in one of three ways, or nearly so.
pub(in crate::properties) fn differing_groups(d: &mut Draft) {
    let groups = [3, 2].map(|size| (0..size).map(|_| d.fresh(1..=4)).collect_vec());
    for group in &groups {
        match d.rng.u8(..3) {
            0 => d.post(Constraint::new(Type::AllDifferent).x(group.clone())),
            1 => {
                for (&a, &b) in group.iter().tuple_combinations() {
                    d.post(compare(a, Op::Ne, b));
                }
            }
            _ => {
                let usual = d.pick(&[Op::Lt, Op::Gt]);
                for (&a, &b) in group.iter().tuple_windows() {
                    let op = d.pick(&[usual, usual, usual, usual, Op::Le, Op::Gt, Op::Ne]);
                    d.post(compare(a, op, b));
                }
            }
        }
    }
    for value in 2..=3 {
        let mut present = Vec::new();
        for group in &groups {
            let flags = d.value_flags(group, value);
            present.push(d.flag_for(sum(&flags, Op::Ge, 1)));
        }
        let (op, n) = (d.pick(&[Op::Eq, Op::Le, Op::Ge]), d.int(1..=2));
        d.post(sum(&present, op, n));
    }
    d.costs
        .extend(groups.concat().into_iter().map(|item| (1, item)));
}

/// A flag for each value of an integer, with no equivalence between them.
pub(in crate::properties) fn channelled(d: &mut Draft) {
    let highest = d.pick(&[2, 2, 2, 3]);
    let x = d.int(0..=highest);
    let flags = (0..3).map(|_| d.fresh(0..=1)).collect_vec();
    let values = [0, 1, d.pick(&[2, 2, 2, 1])];
    let way = d.rng.u8(..4);
    for (&flag, value) in flags.iter().zip(values) {
        if way == 0 || way == 2 {
            let implication = compare(x, Op::Eq, value).only_if(flag);
            d.model.post(implication).unwrap();
        }
        if way == 1 || way == 2 {
            let is_value = d.flag_for(compare(x, Op::Eq, value));
            d.post(compare(is_value, Op::Le, flag));
        }
    }
    if way == 3 {
        d.post(sum(&flags, Op::Eq, x).coeffs(values));
    }
    let op = d.pick(&[Op::Eq, Op::Eq, Op::Le, Op::Ge]);
    d.post(sum(&flags, op, 1));
    d.costs.extend([(2, flags[0]), (-1, flags[1]), (1, x)]);
}

/// Rows that are forbidden one by one, or allowed by a clause.
pub(in crate::properties) fn clauses_of_values(d: &mut Draft) {
    let x = d.ints(2, 1..=3);
    let (are_allowed, is_diagonal) = (d.chance(0.4), d.chance(0.3));
    let mut spelled = Vec::new();
    for nth in 1..=d.rng.i64(2..=3) {
        let row = if is_diagonal {
            [nth, nth]
        } else {
            [d.rng.i64(1..=3), d.rng.i64(1..=3)]
        };
        let cells = [0, 1].map(|column| d.flag_for(compare(x[column], Op::Eq, row[column])));
        if are_allowed {
            spelled.push(d.flag_for(sum(&cells, Op::Ge, 2)));
        } else {
            d.post(sum(&cells, Op::Le, 1));
        }
    }
    if are_allowed {
        d.post(sum(&spelled, Op::Ge, 1));
    }
    d.costs.extend([(1, x[0]), (-2, x[1])]);
}

/// A preimage, an image or neither, member by member, and then its size or weight as a sum.
pub(in crate::properties) fn set_by_members(d: &mut Draft) {
    let (x, set) = (d.ints(3, 1..=3), d.fresh_set(1..=3));
    let way = d.rng.u8(..4);
    let mut flags = Vec::new();
    for (member, &item) in (1..).zip(&x) {
        let flag = d.flag_for(has(set, member));
        flags.push(flag);
        let condition = match way {
            0 => compare(item, Op::Eq, 2),
            1 => sum(&d.value_flags(&x, member), Op::Ge, 1),
            2 => compare(item, Op::Le, x[0]),
            _ => continue,
        };
        d.tie(flag, condition);
    }
    let weights = d.pick(&[[1, 1, 1], [1, 1, 0], [1, 2, 3]]);
    let (op, n) = (d.any_op(), d.int(0..=3));
    d.post(sum(&flags, op, n).coeffs(weights));
    d.costs.extend([(-1, n), (1, x[2])]);
}

/// A set that an index picks, and a member of it.
pub(in crate::properties) fn picked_set(d: &mut Draft) {
    let (index, set) = (d.int(1..=4), d.fresh_set(1..=3));
    for member in 1..=3 {
        let picking = [d.rng.i64(1..=4), d.rng.i64(1..=4)];
        let flag = d.flag_for(is_among(index, picking));
        d.tie(flag, has(set, member));
    }
    let y = d.int(0..=3);
    d.post(Constraint::new(Type::Member).value(y).s(set));
    d.costs.extend([(1, y), (-1, index)]);
}

/// All-different, value by value.
pub(in crate::properties) fn at_most_one_each(d: &mut Draft) {
    let highest = d.rng.i64(3..=4);
    let x = d.uneven_ints(3, highest);
    for value in 1..=highest {
        let flags = d.value_flags(&x, value);
        let most = if d.chance(SLIPS) { 2 } else { 1 };
        d.post(sum(&flags, Op::Le, most));
    }
    d.costs.extend([(1, x[0]), (2, x[1])]);
}

/// An open all-different, pair by pair.
pub(in crate::properties) fn chosen_pairs(d: &mut Draft) {
    let set = d.fresh_set(1..=4);
    let mut x = Vec::new();
    for _ in 0..4 {
        let domain = d.pick(&[1..=3, 2..=3, 2..=4, 2..=2]);
        x.push(d.int(domain));
    }
    let chosen = (1..=4).map(|i| d.flag_for(has(set, i))).collect_vec();
    for (i, j) in (0..4).tuple_combinations() {
        let both = d.flag_for(sum(&[chosen[i], chosen[j]], Op::Ge, 2));
        let other = if d.chance(SLIPS) { d.pick(&x) } else { x[j] };
        let differ = compare(x[i], Op::Ne, other).only_if(both);
        let differ = if d.is_noisy() {
            differ.weight(3)
        } else {
            differ
        };
        d.model.post(differ).unwrap();
    }
    d.costs.extend(chosen.into_iter().map(|flag| (-2, flag)));
}

/// `uses`, as a clause of equalities for each user or as an implication for each value.
pub(in crate::properties) fn used_values(d: &mut Draft) {
    let (items, users) = (d.ints(3, 1..=4), d.ints(2, 1..=4));
    if d.chance(0.4) {
        for &user in &users {
            let mut flags = Vec::new();
            for &item in &items {
                let op = if d.chance(SLIPS) { Op::Le } else { Op::Eq };
                flags.push(d.flag_for(compare(user, op, item)));
            }
            d.post(sum(&flags, Op::Ge, 1));
        }
    } else {
        let shares_a_flag = d.chance(0.5);
        for value in 1..=4 {
            let offers = d.value_flags(&items, value);
            let mut wishes = d.value_flags(&users, value);
            if shares_a_flag {
                wishes = vec![d.flag_for(sum(&wishes, Op::Ge, 1))];
            }
            for wish in wishes {
                d.post(sum(&offers, Op::Ge, wish));
            }
        }
    }
    d.costs.extend(
        users
            .into_iter()
            .zip([2, -3])
            .map(|(user, cost)| (cost, user)),
    );
    d.costs.extend(items.into_iter().map(|item| (1, item)));
}

/// Integers that two clauses of flags set to one of two constants, and their sum.
pub(in crate::properties) fn conditionals(d: &mut Draft) {
    let mut amounts = Vec::new();
    for x in d.ints(3, 1..=3) {
        let (amount, condition) = (d.fresh(-2..=5), d.flag_for(compare(x, Op::Eq, 1)));
        for truth in [0, 1] {
            let value = d.rng.i64(-2..=6);
            let is_set = d.flag_for(compare(amount, Op::Eq, value));
            if !d.chance(SLIPS) {
                d.post(sum(&[condition, is_set], Op::Ge, 1 - truth).coeffs([1 - 2 * truth, 1]));
            }
        }
        amounts.push(amount);
    }
    let (op, total) = (d.any_op(), d.rng.i64(2..=9));
    d.post(sum(&amounts, op, total));
    d.costs.push((1, amounts[0]));
}

/// Integers that two clauses of flags set to an amount or to 0. The condition may also pick the amount.
pub(in crate::properties) fn amounts_or_nothing(d: &mut Draft) {
    let mut shares = Vec::new();
    for x in d.ints(4, 1..=3) {
        let (amount, share) = (d.fresh(-1..=3), d.fresh(-1..=3));
        if d.chance(0.75) {
            let prices = [(); 3].map(|()| d.rng.i64(-1..=4));
            let picked = Constraint::new(Type::Element).x(prices).index(x);
            d.post(picked.value(amount));
        }
        let condition = d.flag_for(compare(x, Op::Eq, 1));
        let otherwise = i64::from(d.chance(SLIPS));
        let settings = [
            compare(share, Op::Eq, otherwise),
            compare(share, Op::Eq, amount),
        ];
        for (truth, setting) in (0..).zip(settings) {
            let is_set = d.flag_for(setting);
            if !d.chance(SLIPS) {
                d.post(sum(&[condition, is_set], Op::Ge, 1 - truth).coeffs([1 - 2 * truth, 1]));
            }
        }
        d.costs.push((-1, amount));
        shares.push(share);
    }
    let (op, total) = (d.any_op(), d.rng.i64(1..=6));
    d.post(sum(&shares, op, total));
}

/// One sum under two names, and their product.
pub(in crate::properties) fn twin_totals(d: &mut Draft) {
    let items = d.ints(3, 0..=2);
    let sign = d.pick(&[1, -1]);
    let totals = [(); 2].map(|()| {
        let (total, constant) = (d.fresh(-9..=9), d.rng.i64(0..=1));
        let own_sign = if d.chance(SLIPS) { -sign } else { sign };
        let terms = [&items[..], &[total]].concat();
        let turn = d.pick(&[1, -1]);
        d.post(sum(&terms, Op::Eq, constant).coeffs([1, 2, -1, own_sign].map(|it| turn * it)));
        total
    });
    let product = d.fresh(-9..=30);
    let factors = Constraint::new(Type::Product).left(totals[0]);
    d.post(factors.right(totals[1]).n(product));
    d.costs.extend([(1, product), (-3, totals[1])]);
}

/// Flags for tests on a quotient, remainder or product of a shifted integer, which are then counted.
pub(in crate::properties) fn unary_arithmetic(d: &mut Draft) {
    let mut flags = Vec::new();
    for x in d.ints(3, 0..=6) {
        let (shifted, result, flag) = (d.fresh(-6..=9), d.int(-4..=8), d.fresh(0..=1));
        let (sign, offset) = (d.pick(&[1, -1]), d.rng.i64(-2..=3));
        d.post(
            Constraint::new(Type::Linear)
                .x([shifted, x])
                .coeffs([1, sign])
                .n(offset),
        );
        let kind = d.pick(&[Type::Quotient, Type::Remainder, Type::Product]);
        let by = d.pick(&[2, 3, -2]);
        d.post(Constraint::new(kind).left(shifted).right(by).n(result));
        let (op, bound) = (d.any_op(), d.rng.i64(-1..=2));
        d.model.post(compare(result, op, bound).iff(flag)).unwrap();
        let cost = d.rng.i64(-2..=2);
        d.costs.push((cost, x));
        flags.push(flag);
    }
    let count = d.rng.i64(1..=2);
    d.post(Constraint::new(Type::Linear).x(flags).n(count));
}

/// A total of `min(shift, 1)` or the like. A result's domain may rule out some inputs, and one result
/// may be the input of the next.
pub(in crate::properties) fn summed_arithmetic(d: &mut Draft) {
    let mut results = Vec::new();
    let domain = d.pick(&[vec![0, 1, 2], vec![-1, 0, 1, 2], vec![0, 2, 3]]);
    for x in d.ints(4, Values::from_iter(domain)) {
        let mut input = x;
        for _ in 0..d.pick(&[1, 1, 2]) {
            let domain = d.pick(&[0..=1, 0..=1, -2..=4]);
            let (result, by) = (d.fresh(domain), d.rng.i64(1..=2));
            let of_two =
                |kind, left: IntArg, right: IntArg| Constraint::new(kind).left(left).right(right);
            let step = match d.rng.u8(..6) {
                0 => Constraint::new(Type::Minimum).x([input.into(), IntArg::from(by)]),
                1 => of_two(Type::Quotient, input.into(), (by + 1).into()),
                2 => of_two(Type::Remainder, input.into(), (by + 1).into()),
                3 => of_two(Type::Quotient, by.into(), input.into()),
                4 => of_two(Type::Product, input.into(), input.into()),
                _ => {
                    let is_large = d.flag_for(compare(input, Op::Ge, by));
                    of_two(Type::Product, is_large.into(), x.into())
                }
            };
            d.post(step.n(result));
            results.push(result);
            input = result;
        }
        let cost = d.rng.i64(-2..=2);
        d.costs.push((cost, x));
    }
    let (op, total) = (d.pick(&[Op::Eq, Op::Le, Op::Ge]), d.rng.i64(2..=4));
    d.post(sum(&results, op, total));
}
