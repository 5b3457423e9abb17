//! Counts that a model only implies, at sizes that no search settles.

mod common;

use common::Shell;
use serde_json::{Value, json};

/// Far more than any of these takes, so that a failure is a verdict and no hang.
const LIMIT: &str = "--time-limit 120";

fn each(bindings: &str, require: &str) -> Value {
    json!({"for": bindings, "require": require})
}

fn roster(nurses: i64, days: i64, constraints: Value) -> Value {
    json!({"ints": {"x": {"size": [nurses, days], "domain": "0..2"}}, "constraints": constraints})
}

#[track_caller]
fn result(command: &str, model: &Value) -> Value {
    let shell = Shell::new();
    shell.write("model.json", model.to_string());
    shell.json(&format!("{command} --json {LIMIT}"))
}

#[track_caller]
fn assert_refuted(model: &Value) {
    assert_eq!(
        result("rr2sat solve model.json", model)["status"],
        "UNSATISFIABLE"
    );
}

#[track_caller]
fn assert_refuted_in_clauses(model: &Value) {
    let result = result("rr2sat model.json | solve --as-given", model);
    assert_eq!(result["status"], "UNSATISFIABLE");
}

#[track_caller]
fn assert_optimum(model: &Value, optimum: i64) {
    let result = result("rr2sat solve model.json", model);
    assert_eq!(
        (&result["status"], &result["objective"]),
        (&json!("OPTIMAL"), &json!(optimum))
    );
}

#[test]
fn rest_that_is_said_pair_by_pair_limits_the_cover() {
    let rest = each(
        "n in 1..21, d in 1..26",
        "x[n,d] = 2 -> x[n,d+1] != 2 and x[n,d+2] != 2",
    );
    let cover = each("d in 1..28", "count(x[*,d], 2) >= 7 + (d = 10)");
    assert_refuted_in_clauses(&roster(21, 28, json!([rest, cover])));
}

#[test]
fn rest_that_an_automaton_says_limits_the_cover() {
    let at_most_two_nights = [
        [1, 0, 1],
        [1, 1, 1],
        [1, 2, 2],
        [2, 0, 1],
        [2, 2, 3],
        [3, 0, 1],
    ];
    let rest = json!({
        "for": "n in 1..24", "type": "regular", "x": "x[n,*]",
        "transitions": at_most_two_nights, "start": 1, "accepting": [1, 2, 3],
    });
    let cover = each("d in 1..28", "count(x[*,d], 2) >= 16 + (d = 10)");
    assert_refuted_in_clauses(&roster(24, 28, json!([rest, cover])));
}

#[test]
fn nights_in_pairs_cannot_make_an_odd_total() {
    let pairs = each("d in 1..20", "count(x[*,d], 2) mod 2 = 0");
    let shares = each("n in 1..9", "count(x[n,*], 2) = 5");
    assert_refuted_in_clauses(&roster(9, 20, json!([pairs, shares])));
}

#[test]
fn contracts_limit_the_cover() {
    let mut model = roster(
        14,
        28,
        json!([
            each("d in 1..28", "among(x[*,d], {1, 2}) >= 8"),
            each("n in 1..14", "full[n] = 1 -> among(x[n,*], {1, 2}) <= 20"),
            each("n in 1..14", "full[n] = 0 -> among(x[n,*], {1, 2}) <= 10"),
            "sum(full) <= 8",
        ]),
    );
    model["ints"]["full"] = json!({"size": 14, "domain": "0..1"});
    assert_refuted_in_clauses(&model);
}

#[test]
fn a_week_has_only_so_many_pairs_of_day_and_hour() {
    assert_refuted_in_clauses(&json!({
        "ints": {"day": {"size": 31, "domain": "1..5"}, "hour": {"size": 31, "domain": "1..6"}},
        "constraints": [each("a in 1..31, b in 1..31 if a < b", "day[a] = day[b] -> hour[a] != hour[b]")],
    }));
}

#[test]
fn exams_three_days_apart_need_room() {
    assert_refuted(&json!({
        "ints": {"day": {"size": 16, "domain": "1..45"}},
        "constraints": [each("a in 1..16, b in 1..16 if a < b", "abs(day[a] - day[b]) >= 3")],
    }));
}

#[test]
fn large_classes_need_the_slots_of_large_rooms() {
    assert_refuted(&json!({
        "ints": {"time": {"size": 45, "domain": "1..10"}, "room": {"size": 45, "domain": "1..6"}},
        "constraints": [
            "all_different([6 * time[i] + room[i] for i in 1..45])",
            each("i in 1..21", "room[i] in {2, 4}"),
        ],
    }));
}

/// 90 nights come to eight each for nine nurses, and nine each for two.
#[test]
fn each_measure_of_fairness_is_proved() {
    for (measure, optimum) in [
        (
            "max(nights(n) for n in 1..11) - min(nights(n) for n in 1..11)",
            1,
        ),
        ("sum(nights(n) * nights(n) for n in 1..11)", 9 * 64 + 2 * 81),
        (
            "sum(abs(11 * nights(n) - 90) for n in 1..11)",
            9 * 2 + 2 * 9,
        ),
        ("max(12 * nights(n) + 3 for n in 1..11)", 12 * 9 + 3),
    ] {
        let mut model = roster(11, 30, json!([each("d in 1..30", "count(x[*,d], 2) = 3")]));
        model["define"] = json!({"nights(n)": "count(x[n,*], 2)"});
        model["minimize"] = json!(measure);
        assert_optimum(&model, optimum);
    }
}

#[test]
fn the_fewest_staff_are_proved() {
    let mut model = roster(
        20,
        28,
        json!([
            each("d in 1..28, s in 1..2", "count(x[*,d], s) >= 4"),
            each("n in 1..20", "among(x[n,*], {1, 2}) <= 19"),
        ]),
    );
    model["minimize"] = json!("sum(sum(x[n,*]) > 0 for n in 1..20)");
    assert_optimum(&model, 12);
}

/// The nights take all that anyone may work, so no day is covered.
#[test]
fn a_choice_of_two_limits_is_counted() {
    let either = each(
        "n in 1..12",
        "count(x[n,*], 2) <= 4 or among(x[n,*], {1, 2}) <= 6",
    );
    let cover = each(
        "d in 1..24",
        "count(x[*,d], 2) >= 3 and count(x[*,d], 1) >= 1",
    );
    assert_refuted_in_clauses(&roster(12, 24, json!([either, cover])));
}

#[test]
fn golfers_run_out_of_others_to_meet() {
    assert_refuted_in_clauses(&json!({
        "ints": {"group": {"size": [16, 6], "domain": "1..4"}},
        "constraints": [
            each("w in 1..6, g in 1..4", "count(group[*,w], g) = 4"),
            each("a in 1..16, b in 1..16 if a < b", "sum(group[a,w] = group[b,w] for w in 1..6) <= 1"),
        ],
    }));
}

#[test]
fn some_two_on_duty_are_at_least_two() {
    let pair = each(
        "d in 1..30",
        "any(x[a,d] = 2 and x[b,d] = 2 for a in 1..10, b in 1..10 if a < b)",
    );
    let rest = each("n in 1..10", "count(x[n,*], 2) <= 5");
    assert_refuted_in_clauses(&roster(10, 30, json!([pair, rest])));
}

/// 224 shifts leave 20 beyond seventeen each, which go to those who cost 2.
#[test]
fn the_least_overtime_is_proved() {
    let cover = each("d in 1..28, s in 1..2", "count(x[*,d], s) >= 4");
    let pay = [
        each(
            "n in 1..12",
            "extra(n) > 0 -> pay[n] = extra(n) * (n mod 3 + 2)",
        ),
        each("n in 1..12", "extra(n) <= 0 -> pay[n] = 0"),
    ];
    let mut model = roster(12, 28, json!([cover, pay[0], pay[1]]));
    model["ints"]["pay"] = json!({"size": 12, "domain": "-100..100"});
    model["define"] = json!({"extra(n)": "among(x[n,*], {1, 2}) - 17"});
    model["minimize"] = json!("sum(pay)");
    assert_optimum(&model, 40);
}
