//! Small random models that count conjunctions, occurrences and products. Each has near misses.

use fastrand::Rng;
use serde_json::{Value, json};

use super::models::prices;

/// Lessons by day and period.
pub(super) fn pair_counts(rng: &mut Rng) -> Value {
    let in_slot = rng.choice([
        "day[i] = d and period[i] = p",
        "day[i] = d and period[i] in p..p+1",
        "day[i] != d and period[i] <= p",
        "not (day[i] != d or period[i] != p)",
        "day[i] = d and period[i] = p and day[1] = 1",
    ]);
    let limit = rng.choice(["<= 1", "<= 1", "= 0", ">= 1", "!= 1"]).unwrap();
    json!({
        "data": {"price": prices(rng, 3)},
        "ints": {"day": {"size": 3, "domain": "1..2"}, "period": {"size": 3, "domain": [1, 2, 4]}},
        "define": {"held(i, d, p)": in_slot},
        "constraints": [{
            "for": format!("d in 1..2, p in {}", rng.choice(["1..2", "1..4", "2..4"]).unwrap()),
            "require": format!("sum(held(i, d, p) for i in 1..3) {limit}"),
        }],
        "minimize": "sum(price[i] * (period[i] + 2 * held(i, 1, 2)) for i in 1..3)",
    })
}

/// The teachers of each class, and the classes of each teacher.
pub(super) fn both_ways(rng: &mut Rng) -> Value {
    let (teachers, counted) = (rng.i64(2..=3), rng.choice([2, 2, 2, 1]).unwrap());
    let weight = rng.choice(["1", "1", "c"]).unwrap();
    json!({
        "ints": {"t": {"size": [3, 2], "domain": format!("1..{teachers}")}},
        "define": {"has(c, v)": format!("any(t[c,j] = v for j in 1..{counted})")},
        "constraints": [
            {"for": "c in 1..2", "type": "nvalue", "x": "t[c,*]", "op": rng.choice([">=", "="]), "n": rng.i64(1..=2)},
            {"for": format!("v in 1..{teachers}"), "require": format!("sum({weight} * has(c, v) for c in 1..3) <= {}", rng.i64(2..=4))},
        ],
        "maximize": "card(image(t[3,*])) + t[1,1] - t[2,2]",
    })
}

/// Jobs of variable hours on machines.
pub(super) fn shares(rng: &mut Rng) -> Value {
    let share = rng.choice([
        "z[i,k] = hours[i] * (on[i] = k)",
        "z[i,k] = (on[i] != k) * hours[i]",
        "z[i,k] = hours[i] * (on[i] <= k)",
        "z[i,k] = hours[i] * (on[i] <= k) and hours[i] = [2, 1, 1][on[i]]",
    ]);
    let least = rng.i64(-1..=1);
    json!({
        "data": {"price": prices(rng, 2)},
        "ints": {
            "hours": {"size": 2, "domain": format!("{least}..2")},
            "on": {"size": 2, "domain": format!("1..{}", rng.i64(2..=3))},
            "z": {"size": [2, 2], "domain": format!("{}..2", least.min(0))},
        },
        "constraints": [
            {"for": "i in 1..2, k in 1..2", "require": share},
            {"for": "k in 1..2", "require": format!("z[1,k] + z[2,k] <= {}", rng.i64(1..=3))},
        ],
        "maximize": "sum(hours) + sum(price[i] * z[i,i] for i in 1..2)",
    })
}

/// A nurse's shifts count only if she is hired, or pay by her rate.
pub(super) fn hired(rng: &mut Rng) -> Value {
    let works = rng.choice([
        "(h[n] = 1 and x[n,d] = s)",
        "(h[n] != 1 and x[n,d] >= s)",
        "h[n] * (x[n,d] = s)",
    ]);
    let counted = rng.choice(["= 0", "= 1", ">= 1"]).unwrap();
    let limit = rng.choice(["<= 1", "= 1", ">= 2", "in 1..2"]).unwrap();
    json!({
        "data": {"price": prices(rng, 2)},
        "ints": {"x": {"size": [2, 3], "domain": "0..2"}, "h": {"size": 2, "domain": format!("0..{}", rng.i64(1..=2))}},
        "define": {"works(n, d, s)": works},
        "constraints": [
            {"for": "n in 1..2", "require": format!("sum(x[n,d] {counted} for d in 1..3) {limit}")},
            format!("sum(works(n, d, s) for n in 1..2, d in 1..3, s in 1..2) >= {}", rng.i64(1..=4)),
        ],
        "minimize": "sum(price[n] * h[n] + works(n, 2, 2) for n in 1..2)",
    })
}
