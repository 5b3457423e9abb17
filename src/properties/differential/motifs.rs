//! Motifs: small problems that each trigger a lever.

use itertools::Itertools;

use super::draft::Draft;
use super::spellings::Motif;
use crate::{Constraint, IntVar, Op, Type, Values};

pub(super) const MOTIFS: [Motif; 19] = [
    colouring,
    tight_clique,
    cover,
    counts,
    packing,
    windows,
    grid,
    roster,
    staffing,
    like_variables,
    wide_sums,
    arithmetic,
    wide_counting,
    schedule,
    tour,
    exclusions,
    games,
    either_limit,
    meetings,
];

fn differ(a: IntVar, b: IntVar) -> Constraint {
    Constraint::new(Type::Compare).left(a).op(Op::Ne).right(b)
}

/// Flags that are wanted, and of which most pairs exclude each other.
fn exclusions(d: &mut Draft) {
    let flags = d.ints(7, 0..=1);
    for (&a, &b) in flags.iter().tuple_combinations() {
        if d.chance(0.6) {
            d.post(Constraint::new(Type::Linear).x([a, b]).op(Op::Le).n(1));
        }
    }
    for flag in flags {
        let cost = d.rng.i64(-4..=-2);
        d.costs.push((cost, flag));
    }
}

/// Each of five teams plays so many games, which may come to half a game in all.
fn games(d: &mut Draft) {
    let games = d.ints(10, 0..=1);
    for team in 0..5 {
        let pairs = (0..5).tuple_combinations().zip(&games);
        let own = pairs.filter(|&((a, b), _)| a == team || b == team);
        let own = own.map(|(_, &game)| game).collect_vec();
        let played = d.rng.i64(1..=3);
        d.post(Constraint::new(Type::Linear).x(own).n(played));
    }
}

/// Flags that are wanted, of which a switch limits some or else all.
fn either_limit(d: &mut Draft) {
    let (flags, switch) = (d.ints(8, 0..=1), d.fresh(0..=1));
    let (few, more) = (d.rng.i64(0..=1), d.rng.i64(2..=3));
    let some = Constraint::new(Type::Linear).x(&flags[..6]).op(Op::Le);
    d.model.post(some.n(few).iff(switch)).unwrap();
    let all = flags.iter().copied().chain([switch]);
    let coeffs = [1; 8].into_iter().chain([more - 8]);
    d.post(
        Constraint::new(Type::Linear)
            .x(all)
            .coeffs(coeffs)
            .op(Op::Le)
            .n(more),
    );
    d.costs.extend(flags[..6].iter().map(|&flag| (-2, flag)));
}

/// More items than values, with a flag for each pair that has the same.
fn meetings(d: &mut Draft) {
    let items = d.ints(4, 1..=3);
    for (&a, &b) in items.iter().tuple_combinations() {
        let meet = d.fresh(0..=1);
        let equal = Constraint::new(Type::Compare).left(a).right(b);
        d.model.post(equal.iff(meet)).unwrap();
        let cost = d.rng.i64(1..=3);
        d.costs.push((cost, meet));
    }
}

/// Tasks on a resource and on a machine, to be done early.
fn schedule(d: &mut Draft) {
    let count = d.rng.usize(4..=6);
    let starts = d.ints(count, 0..=8);
    let [durations, demands] = [(); 2].map(|()| (0..count).map(|_| d.rng.i64(1..=3)).collect_vec());
    let machine = Constraint::new(Type::NoOverlap).x(&starts[..3]);
    d.post(machine.durations(durations[..3].to_vec()));
    let resource = Constraint::new(Type::Cumulative).x(&starts).n(4);
    d.post(resource.durations(durations).demands(demands));
    for start in starts {
        let cost = d.rng.i64(1..=3);
        d.costs.push((cost, start));
    }
}

/// A round trip, with a price for each leg.
fn tour(d: &mut Draft) {
    let places = d.rng.i64(4..=6);
    let next = d.ints(places as usize, 1..=places);
    let kind = d.pick(&[Type::Circuit, Type::Subcircuit]);
    d.post(Constraint::new(kind).x(&next));
    for to in next {
        let (prices, leg) = (
            (0..places).map(|_| d.rng.i64(0..=6)).collect_vec(),
            d.fresh(0..=6),
        );
        d.post(
            Constraint::new(Type::Element)
                .x(prices)
                .index(to)
                .value(leg),
        );
        d.costs.push((1, leg));
    }
}

/// Cliques that bound a number of values, and interchangeable values.
fn colouring(d: &mut Draft) {
    let (colours, size) = (d.rng.i64(4..=5), d.rng.usize(5..=7));
    let nodes = d.ints(size, 1..=colours);
    for (&a, &b) in nodes.iter().tuple_combinations() {
        if d.chance(0.5) {
            d.post(differ(a, b));
        }
    }
    let (used, op) = (d.int(1..=colours), d.pick(&[Op::Eq, Op::Le]));
    d.post(Constraint::new(Type::NValue).x(&nodes).op(op).n(used));
    d.costs.push((2, used));
}

/// Few values, of which each integer can take one.
fn cover(d: &mut Draft) {
    let mut items = Vec::new();
    for _ in 0..d.rng.usize(7..=9) {
        let domain = d.rng.choose_multiple(1..=8, 3);
        items.push(d.int(domain.into_iter().collect::<Values>()));
    }
    let most = d.rng.i64(2..=4);
    let used = d.int(1..=most);
    d.post(Constraint::new(Type::NValue).x(&items).op(Op::Le).n(used));
    d.costs.push((2, used));
}

/// A clique with few values to spare. One member may be a size or a weight, which has no literals.
fn tight_clique(d: &mut Draft) {
    let size = d.rng.i64(2..=4);
    let highest = size + d.rng.i64(-1..=1);
    let members = d.ints(size as usize, 0..=highest);
    for (&a, &b) in members.iter().tuple_combinations() {
        d.post(differ(a, b));
    }
    if d.chance(0.7) {
        let measure = d.measure(size);
        for &member in &members {
            d.post(measure.compared(Op::Ne, member));
        }
    }
    for member in members {
        let cost = d.rng.i64(-2..=2);
        d.costs.push((cost, member));
    }
}

/// Counts that add up.
fn counts(d: &mut Draft) {
    let (size, highest) = (d.rng.usize(4..=7), d.rng.i64(3..=4));
    let (x, counts) = (d.ints(size, 1..=highest), d.ints(3, 0..=3));
    let closed = d.chance(0.5);
    d.post(
        Constraint::new(Type::Gcc)
            .x(&x)
            .values(1..=3)
            .counts(counts.clone())
            .closed(closed),
    );
    let op = d.any_op();
    d.post(
        Constraint::new(Type::Compare)
            .left(counts[0])
            .op(op)
            .right(counts[1]),
    );
    d.costs.extend([(1, counts[0]), (3, counts[2])]);
}

/// Loads that add up, in interchangeable bins.
fn packing(d: &mut Draft) {
    let (items, capacity) = (d.rng.usize(4..=6), d.rng.i64(5..=8));
    let (bins, loads) = (d.ints(items, 1..=3), d.ints(3, 0..=capacity));
    let weights = (0..items).map(|_| d.rng.i64(0..=4)).collect_vec();
    let op = d.pick(&[Op::Eq, Op::Eq, Op::Le, Op::Ge]);
    d.post(
        Constraint::new(Type::BinPacking)
            .x(&bins)
            .weights(weights)
            .op(op)
            .y(&loads),
    );
    let waste = (0..=capacity)
        .map(|load| (capacity - load) % 3)
        .collect_vec();
    for load in loads {
        let wasted = d.fresh(0..=2);
        d.post(
            Constraint::new(Type::Element)
                .x(waste.clone())
                .first(0)
                .index(load)
                .value(wasted),
        );
        d.costs.push((1, wasted));
    }
}

/// Cover against workload, with about nothing to spare.
fn staffing(d: &mut Draft) {
    let (nurses, days) = (3, d.rng.usize(3..=4));
    let shifts = d.ints(nurses * days, 0..=2);
    let mut left = d.rng.i64(-1..=1);
    for day in shifts.chunks(nurses) {
        let (needed, op) = (d.rng.i64(1..=2), d.pick(&[Op::Eq, Op::Ge]));
        left += needed;
        d.post(
            Constraint::new(Type::Count)
                .x(day)
                .value(2)
                .op(op)
                .n(needed),
        );
    }
    for nurse in 0..nurses {
        let most = left / (nurses - nurse) as i64;
        left -= most;
        let own = shifts.iter().copied().skip(nurse).step_by(nurses);
        d.post(
            Constraint::new(Type::AtMost)
                .x(own.collect_vec())
                .value(2)
                .n(most),
        );
        let cost = d.rng.i64(-2..=2);
        d.costs.push((cost, shifts[nurse]));
    }
}

/// Sliding windows under a total.
fn windows(d: &mut Draft) {
    let length = d.rng.i64(8..=10);
    let x = d.ints(length as usize, 1..=3);
    let (ones, twos) = (d.rng.i64(1..=3), d.rng.i64(1..=3));
    d.post(Constraint::new(Type::Gcc).x(&x).values(1..=3).counts([
        ones,
        twos,
        length - ones - twos,
    ]));
    let (width, most) = d.pick(&[(2, 1), (3, 2), (4, 2), (5, 3)]);
    for window in x.windows(width) {
        d.post(
            Constraint::new(Type::Among)
                .x(window)
                .t(1..=2)
                .op(Op::Le)
                .n(most),
        );
    }
    d.costs.extend([(1, x[0]), (-1, x[3]), (2, x[4])]);
}

/// All-different rows and columns, which use their values and group a count.
pub(super) fn grid(d: &mut Draft) {
    let highest = d.rng.i64(3..=5);
    let cells = d.ints(9, 1..=highest);
    let rows = cells.chunks(3).map(<[IntVar]>::to_vec);
    let columns = (0..3).map(|column| cells[column..].iter().copied().step_by(3).collect());
    for line in rows.chain(columns) {
        let all_different = Constraint::new(Type::AllDifferent).x(line);
        let has_exception = d.chance(0.05);
        d.post(if has_exception {
            all_different.except([1])
        } else {
            all_different
        });
    }
    let (ones, least_twos) = (d.int(0..=3), d.rng.i64(0..=3));
    d.post(Constraint::new(Type::Count).x(&cells).value(1).n(ones));
    d.post(
        Constraint::new(Type::AtLeast)
            .x(&cells)
            .value(2)
            .n(least_twos),
    );
    d.costs.extend([(-1, ones), (1, cells[4])]);
}

/// Cover against wishes, which the relaxation bounds.
fn roster(d: &mut Draft) {
    let shifts = d.ints(12, 0..=2);
    for day in shifts.chunks(4) {
        let cover = [d.rng.i64(1..=2)..=2, 1..=d.rng.i64(1..=2)];
        d.post(
            Constraint::new(Type::Gcc)
                .x(day)
                .values([1, 2])
                .counts(cover),
        );
    }
    for nurse in 0..4 {
        let (own, nights) = (shifts[nurse..].iter().step_by(4), d.pick(&[1, 1, 2]));
        d.post(Constraint::new(Type::AtMost).x(own).value(2).n(nights));
    }
    let heaviest = d.pick(&[3, 40]);
    for &shift in &shifts {
        let wish = Constraint::new(Type::Compare)
            .left(shift)
            .right(d.pick(&[0, 0, 1]));
        d.model.post(wish.weight(d.rng.i64(1..=heaviest))).unwrap();
    }
}

/// Interchangeable variables.
fn like_variables(d: &mut Draft) {
    let x = d.ints(5, 1..=4);
    let coefficients = x.iter().map(|_| d.pick(&[1, 1, 2])).collect_vec();
    let (total, values) = (d.rng.i64(8..=18), d.rng.i64(2..=4));
    d.post(
        Constraint::new(Type::Linear)
            .x(&x)
            .coeffs(coefficients)
            .op(Op::Ge)
            .n(total),
    );
    d.post(Constraint::new(Type::NValue).x(&x).n(values));
    d.costs.extend(x.into_iter().map(|item| (1, item)));
}

/// Totals that are substituted, one within the other, with domains that their terms may not keep.
fn wide_sums(d: &mut Draft) {
    let mut terms = d.ints(3, 0..=3);
    for _ in 0..d.rng.usize(1..=2) {
        let scale = d.pick(&[30, 5000]);
        let coefficients = (0..terms.len())
            .map(|position| {
                if position < 3 {
                    d.rng.i64(-scale..=2 * scale)
                } else {
                    1
                }
            })
            .collect_vec();
        let highest = d.pick(&[3 * scale, 1 << 20]);
        let total = d.fresh(-(1 << 18)..=highest);
        d.post(
            Constraint::new(Type::Linear)
                .x(&terms)
                .coeffs(coefficients)
                .n(total),
        );
        terms.push(total);
    }
    let total = terms[terms.len() - 1];
    if d.chance(0.5) {
        let (measure, op) = (d.measure(4), d.any_op());
        d.post(measure.compared(op, total));
    }
    d.costs.push((1, total));
}

/// Functions over integers that are order-encoded or binary when tuned, and direct in the paper.
fn arithmetic(d: &mut Draft) {
    let lowest = d.pick(&[-40, 0]);
    let (a, b, result) = (d.fresh(lowest..=70), d.int(-2..=20), d.fresh(-30..=90));
    let kind = d.pick(&[Type::Product, Type::Quotient, Type::Remainder]);
    d.post(Constraint::new(kind).left(a).right(b).n(result));
    let (other, extreme) = (d.int(0..=5), d.fresh(-5..=80));
    let kind = d.pick(&[Type::Minimum, Type::Maximum]);
    d.post(Constraint::new(kind).x([result, other]).n(extreme));
    let (op, bound) = (d.any_op(), d.rng.i64(0..=60));
    d.post(
        Constraint::new(Type::Linear)
            .x([a, extreme])
            .coeffs([2, -1])
            .op(op)
            .n(bound),
    );
    d.costs.push((1, extreme));
}

/// Counting over integers that are too wide to list.
fn wide_counting(d: &mut Draft) {
    let mut wide = vec![d.fresh(0..=20_000)];
    for _ in 0..3 {
        wide.push(if d.chance(0.3) {
            d.int(0..=3)
        } else {
            d.fresh(0..=20_000)
        });
    }
    let (x, y) = wide.split_at(2);
    let (n, op) = (d.int(0..=3), d.any_op());
    let values = d.fresh_set(Values::from([0, 2, 777, 20_000]));
    let chosen = d.fresh_set(1..=4);
    let options = [
        Constraint::new(Type::NValue).x(&wide).op(op).n(n),
        Constraint::new(Type::Count)
            .x(&wide[1..])
            .value(wide[0])
            .op(op)
            .n(n),
        Constraint::new(Type::Range).x(&wide).s(chosen).t(values),
        Constraint::new(Type::Occurs).x(&wide).t(values),
        Constraint::new(Type::OpenAllDifferent).x(&wide).s(chosen),
        Constraint::new(Type::Common).x(x).y(y).n(n).m(1),
        Constraint::new(Type::AssignAndNValues).x(x).y(y).n(n),
        Constraint::new(Type::UsedBy).x(x).y(y),
        Constraint::new(Type::Uses).x(x).y(y),
        Constraint::new(Type::Disjoint).x(x).y(y),
    ];
    for _ in 0..2 {
        let constraint = d.pick(&options);
        d.post(constraint);
    }
    d.post(Constraint::new(Type::Card).s(values).op(Op::Ge).n(n));
    d.costs.push((-1, n));
}
