//! Small random models of each kind of implied count, near the edge at which the count just fails.

use fastrand::Rng;
use itertools::Itertools;
use serde_json::{Value, json};

use super::composites::{both_ways, hired, pair_counts, shares};
use crate::Model;

pub(super) type Kind = fn(&mut Rng) -> Value;

pub(super) const KINDS: [Kind; 23] = [
    exclusions,
    games,
    spacing,
    one_machine,
    tuples,
    slots,
    cyclic_shifts,
    automaton,
    patterns,
    contracts,
    hours,
    group_sizes,
    last_bin,
    either_limit,
    overtime,
    two_cases,
    meetings,
    some_pair,
    rising_picks,
    pair_counts,
    both_ways,
    shares,
    hired,
];

/// One of those whose rows no other motif of a medium model has.
pub(in crate::properties) fn implied_count(rng: &mut Rng) -> Model {
    let kinds = [
        spacing,
        one_machine,
        tuples,
        automaton,
        contracts,
        two_cases,
        some_pair,
        rising_picks,
        pair_counts,
        both_ways,
        hired,
    ];
    read(rng.choice(kinds).unwrap()(rng))
}

pub(super) fn read(model: Value) -> Model {
    Model::parse(&model.to_string()).unwrap()
}

fn some_pairs(rng: &mut Rng, count: i64) -> Vec<(i64, i64)> {
    let all = (1..=count).tuple_combinations();
    all.filter(|_| rng.u8(..8) > 0).collect()
}

pub(super) fn prices(rng: &mut Rng, count: usize) -> Vec<i64> {
    (0..count).map(|_| rng.i64(-3..=5)).collect()
}

/// A flag that is set needs a switch, and rules out most others.
pub(super) fn exclusions(rng: &mut Rng) -> Value {
    json!({
        "data": {"pairs": some_pairs(rng, 7), "price": prices(rng, 7)},
        "ints": {"x": {"size": 7, "domain": "0..1"}, "on": "0..1"},
        "constraints": [
            {"for": "p in pairs", "require": "x[p[1]] + x[p[2]] <= 1"},
            {"for": format!("i in 1..{}", rng.i64(3..=7)), "require": "x[i] <= on"},
            format!("3*x[1] + 2*x[2] + 2*x[3] + x[4] <= {}", rng.i64(3..=5)),
        ],
        "maximize": "sum(price[i] * x[i] for i in 1..7) - 2*on",
    })
}

/// Five teams, with a flag for each game.
pub(super) fn games(rng: &mut Rng) -> Value {
    let pairs: Vec<(i64, i64)> = (1..=5).tuple_combinations().collect();
    let played = (0..5).map(|_| rng.i64(1..=3)).collect_vec();
    json!({
        "data": {"pairs": pairs, "played": played},
        "ints": {"x": {"size": 10, "domain": "0..1"}},
        "constraints": [{"for": "t in 1..5", "require": "sum(x[g] for g in 1..10 if t in pairs[g]) = played[t]"}],
    })
}

fn spacing(rng: &mut Rng) -> Value {
    let apart = rng.choice([
        "abs(t[a] - t[b]) >= 3",
        "t[a] + 2 <= t[b] or t[b] + 3 <= t[a]",
        "t[a] div 3 != t[b] div 3",
        "(t[a] + t[b]) mod 3 != 0 and t[a] * t[b] > 4",
    ]);
    json!({
        "ints": {"t": {"size": 3, "domain": format!("{}..{}", rng.i64(-1..=1), rng.i64(6..=9))}},
        "constraints": [{"for": "a in 1..3, b in 1..3 if a < b", "require": apart}],
        "minimize": "2*t[1] - t[2] + t[3]",
    })
}

/// With near misses: a gap of 0, a pair that is left out, and a guard.
pub(super) fn one_machine(rng: &mut Rng) -> Value {
    let apart = rng.choice([
        "t[a] + d[a] <= t[b] or t[b] + d[b] <= t[a]",
        "t[a] + d[b] <= t[b] or t[a] - t[b] >= d[a]",
        "not (t[a] + d[a] > t[b] and t[b] + d[b] > t[a])",
        "abs(t[a] - t[b]) >= d[a]",
        "max(t[a] + d[a], 0) <= t[b] or max(t[b] + d[b], 0) <= t[a]",
        "abs(t[a] - t[b] + d[a] - 1) >= 2",
    ]);
    let mut lengths = [(); 4].map(|()| rng.i64(1..=2) + i64::from(rng.u8(..4) == 0));
    lengths[3] *= i64::from(rng.u8(..8) > 0);
    let each = "a in 1..4, b in a+1..4 if a + b > 3";
    let first_pair = rng.choice([
        &["t[1] + d[1] <= t[2] or t[2] + d[2] <= t[1]"][..],
        &[
            "first -> t[1] + d[1] <= t[2]",
            "not first -> t[2] + d[2] <= t[1]",
        ],
        &[
            "first <-> t[1] + d[1] <= t[2]",
            "first or t[2] + d[2] <= t[1]",
        ],
        &[
            "first -> t[1] + d[1] <= t[2]",
            "first -> t[2] + d[2] <= t[1]",
        ],
    ]);
    let with_large_numbers = [
        "t[1] + d[1] <= t[2] + 9 * first",
        "t[2] + d[2] <= t[1] + 9 * (1 - first)",
    ];
    let first_pair = first_pair
        .filter(|_| rng.u8(..4) > 0)
        .or(Some(&with_large_numbers));
    let mut constraints = vec![json!({"for": each, "require": apart})];
    constraints.extend(first_pair.unwrap().iter().map(|it| json!(it)));
    constraints.push(json!(format!(
        "t[{}] >= {}",
        rng.i64(1..=4),
        rng.i64(0..=3)
    )));
    json!({
        "data": {"d": lengths},
        "ints": {"t": {"size": 4, "domain": format!("0..{}", rng.i64(3..=5))}, "first": "0..1"},
        "constraints": constraints,
        "minimize": "max(t[i] + d[i] for i in 1..4)",
    })
}

fn tuples(rng: &mut Rng) -> Value {
    json!({
        "data": {"pairs": some_pairs(rng, 4)},
        "ints": {"day": {"size": 4, "domain": "1..3"}, "hour": {"size": 4, "domain": "1..2"}},
        "constraints": [{"for": "p in pairs", "require": "day[p[1]] != day[p[2]] or hour[p[1]] != hour[p[2]]"}],
        "maximize": format!("count(day, 1) + count(hour, {})", rng.i64(1..=2)),
    })
}

fn slots(rng: &mut Rng) -> Value {
    json!({
        "ints": {"time": {"size": 3, "domain": "1..3"}, "room": {"size": 3, "domain": [1, 2, 4]}},
        "constraints": [format!("all_different([{} * time[i] + room[i] for i in 1..3])", rng.i64(2..=4))],
        "maximize": "count(time, 2) + count(room, 4)",
    })
}

/// A start of 5 means no shift.
fn cyclic_shifts(rng: &mut Rng) -> Value {
    let covers = format!("s[i] < 5 and (t - s[i] + 5) mod {} < 2", rng.i64(4..=5));
    json!({
        "data": {"need": ([(); 5].map(|()| rng.i64(0..=2)))},
        "ints": {"s": {"size": 4, "domain": "0..5"}},
        "constraints": [{"for": "t in 0..4", "require": format!("sum({covers} for i in 1..4) >= need[t+1]")}],
        "maximize": "count(s, 5)",
    })
}

fn automaton(rng: &mut Rng) -> Value {
    let exits = rng.choose_multiple((1..=3).cartesian_product(0..=2), 7);
    let arcs = exits
        .into_iter()
        .map(|(from, value)| [from, value, rng.i64(1..=3)]);
    let arcs = arcs.collect_vec();
    let x = json!([
        "x[1]",
        "x[2]",
        "x[3]",
        rng.i64(0..=2),
        "x[4]",
        "x[5]",
        "x[6]"
    ]);
    let mut rule =
        json!({"type": "regular", "x": x, "transitions": arcs, "start": 1, "accepting": [1, 2]});
    if rng.u8(..4) == 0 {
        rule["weight"] = json!(1);
    }
    json!({
        "ints": {"x": {"size": 6, "domain": "0..2"}},
        "constraints": [rule],
        "minimize": "count(x, 0) - count(x, 2)",
    })
}

fn patterns(rng: &mut Rng) -> Value {
    let rows = [(); 6].map(|()| [(); 5].map(|()| rng.i64(0..=2)));
    json!({
        "ints": {"x": {"size": 5, "domain": "0..2"}, "on": "0..1"},
        "constraints": [{"type": "table", "x": "x", "allowed": rows, "if": "on"}],
        "maximize": "among(x, {1, 2}) + 3*on",
    })
}

fn contracts(rng: &mut Rng) -> Value {
    let sum = rng
        .choice(["count(x, 1)", "x[1] + 2*x[2] - x[3] + x[4]"])
        .unwrap();
    let rule = |contract: i64| {
        let op = rng.choice(["<=", "<=", ">=", "=", "!="]).unwrap();
        format!("contract = {contract} -> {sum} {op} {}", rng.i64(0..=4))
    };
    let mut rules = [1, 2, 3, 1].map(rule).to_vec();
    // As FlatZinc says it.
    rules.push(format!("flag <-> {sum} <= {}", rng.i64(0..=4)));
    rules.push(format!("contract = 2 -> flag = {}", rng.i64(0..=1)));
    json!({
        "ints": {"x": {"size": 4, "domain": "0..3"}, "contract": "1..3", "flag": "0..1"},
        "constraints": rules,
        "maximize": format!("{sum} - contract"),
    })
}

fn hours(rng: &mut Rng) -> Value {
    let goal = rng.choice([
        "max(h(1), h(2)) - min(h(1), h(2))",
        "max(h(1), h(2) + 2)",
        "abs(h(1) - 13) + abs(h(2) - 15)",
        "h(1) * h(1) + h(2) * h(2)",
    ]);
    json!({
        "ints": {"x": {"size": [2, 3], "domain": "0..2"}},
        "define": {"h(n)": format!("{} * count(x[n,*], 1) + 12 * count(x[n,*], 2) - 3", rng.i64(6..=9))},
        "constraints": [{"for": "d in 1..3", "require": format!("sum(x[*,d]) >= {}", rng.i64(1..=3))}],
        "minimize": goal,
    })
}

fn group_sizes(rng: &mut Rng) -> Value {
    let allowed = rng.choice([
        "in {0, 3, 6}",
        "in {1, 3, 5}",
        "in {0, 2, 3}",
        "mod 2 = 0",
        "mod 3 = 1",
    ]);
    json!({
        "ints": {"group": {"size": rng.i64(5..=7), "domain": "1..3"}},
        "constraints": [{"for": "g in 1..3", "require": format!("count(group, g) {}", allowed.unwrap())}],
        "maximize": "count(group, 2)",
    })
}

fn last_bin(rng: &mut Rng) -> Value {
    let sizes = [(); 5].map(|()| rng.i64(2..=6));
    json!({
        "data": {"size": sizes},
        "ints": {"bin": {"size": 5, "domain": "1..4"}},
        "constraints": [{"for": "b in 1..4", "require": "sum(size[i] * (bin[i] = b) for i in 1..5) <= 9"}],
        "minimize": rng.choice(["max(bin)", "-min(bin)", "nvalue(bin)"]),
    })
}

pub(super) fn either_limit(rng: &mut Rng) -> Value {
    let other = rng.choice([
        "among(x, {1, 2}) <=",
        "count(x, 0) >",
        "sum(x) - 2 <=",
        "count(x, 1) >=",
    ]);
    json!({
        "ints": {"x": {"size": 6, "domain": "0..2"}},
        "constraints": [format!("count(x, 2) <= {} or {} {}", rng.i64(0..=2), other.unwrap(), rng.i64(2..=4))],
        "maximize": format!("{} * count(x, 2) + count(x, 1)", rng.i64(1..=4)),
    })
}

/// As FlatZinc says it.
fn overtime(rng: &mut Rng) -> Value {
    let (usual, rate) = (rng.i64(1..=3), rng.i64(-3..=3));
    json!({
        "ints": {"x": {"size": 5, "domain": "0..1"}, "pay": "-12..12", "flag": {"size": 3, "domain": "0..1"}},
        "constraints": [
            format!("flag[1] <-> sum(x) > {usual}"),
            format!("flag[2] <-> pay = {rate} * (sum(x) - {usual})"),
            format!("flag[3] <-> pay = {}", rng.i64(0..=1)),
            "flag[1] -> flag[2]",
            "flag[1] or flag[3]",
        ],
        "minimize": "pay - 2 * sum(x)",
    })
}

fn two_cases(rng: &mut Rng) -> Value {
    let sum = rng.choice(["count(x, 1)", "x[1] + 2*x[2] - x[3]"]).unwrap();
    let (usual, rate) = (rng.i64(1..=2), rng.i64(-3..=3));
    let otherwise = rng.choice(["<=", "<=", "<", "="]).unwrap();
    json!({
        "ints": {"x": {"size": 4, "domain": "0..2"}, "pay": "-9..9"},
        "constraints": [
            format!("{sum} > {usual} -> pay = {rate} * ({sum} - {usual})"),
            format!("{sum} {otherwise} {usual} -> pay = {}", rng.i64(0..=1)),
        ],
        "minimize": "pay - sum(x)",
    })
}

pub(super) fn meetings(rng: &mut Rng) -> Value {
    let size = format!("count(group, g) {} 2", rng.choice(["<=", ">="]).unwrap());
    let groups = rng.i64(2..=3);
    let pairs = match rng.bool() {
        true => some_pairs(rng, 5),
        false => (1..=5).tuple_combinations().collect(),
    };
    json!({
        "data": {"pairs": pairs},
        "ints": {"group": {"size": 5, "domain": format!("1..{groups}")}},
        "constraints": [{"for": format!("g in 1..{}", rng.i64(1..=groups)), "require": size}],
        "minimize": format!("{} * sum(group[p[1]] = group[p[2]] for p in pairs)", rng.choice([1, 1, -1]).unwrap()),
    })
}

fn some_pair(rng: &mut Rng) -> Value {
    json!({
        "data": {"pairs": some_pairs(rng, 5), "price": prices(rng, 5)},
        "ints": {"x": {"size": 5, "domain": "0..2"}},
        "constraints": [format!("any(x[p[1]] = 2 and x[p[2]] >= {} for p in pairs)", rng.i64(0..=2))],
        "minimize": "sum((price[i] + 3) * x[i] for i in 1..5)",
    })
}

/// With near misses: orders that allow a tie, or that make no chain.
fn rising_picks(rng: &mut Rng) -> Value {
    let order = rng.choice([
        "r[p,1] < r[p,2] and r[p,2] < r[p,3]",
        "r[p,1] > r[p,2] and r[p,2] >= r[p,3] + 2",
        "all(r[p,a] < r[p,b] for a in 1..3, b in a+1..3)",
        "r[p,1] <= r[p,2] and r[p,2] < r[p,3]",
        "r[p,1] < r[p,2] and r[p,1] < r[p,3]",
        "r[p,1] < r[p,2] + 2 and r[p,3] - r[p,2] = 1",
    ]);
    json!({
        "ints": {"r": {"size": [2, 3], "domain": "1..5"}},
        "define": {"has(p, v)": "any(r[p,k] = v for k in 1..3)"},
        "constraints": [
            {"for": "p in 1..2", "require": order},
            {"for": format!("v in {}..5", rng.i64(1..=3)), "require": "not (has(1, v) and has(2, v))"},
        ],
        "minimize": format!("sum(has(p, v) for p in 1..2, v in 2..4) - count(r, {})", rng.i64(1..=5)),
    })
}
