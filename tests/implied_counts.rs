//! Counts that a model only implies. They reach the emitted clauses, and `explain` shows their sums.

mod common;

use common::Shell;
use serde_json::{Value, json};

/// Each constraint is its name, its loop and its expression.
fn model(ints: Value, constraints: &[(&str, &str, &str)]) -> Value {
    let entry = |(name, each, truth): &(&str, &str, &str)| json!({"name": name, "for": each, "require": truth});
    json!({"ints": ints, "constraints": constraints.iter().map(entry).collect::<Vec<_>>()})
}

fn array(size: Value, domain: &str) -> Value {
    json!({"size": size, "domain": domain})
}

fn shell_with(model: &Value) -> Shell {
    let shell = Shell::new();
    shell.write("model.json", model.to_string());
    shell
}

/// Whether compiling alone finds that there is no solution.
fn is_refuted_by_compiling(model: &Value, options: &str) -> bool {
    let cnf = shell_with(model).ok(&format!("rr2sat model.json {options}"));
    cnf.lines().any(|line| line == "p cnf 1 2")
}

#[track_caller]
fn assert_explained(model: &Value, parts: &[&str]) {
    let text = shell_with(model).ok("rr2sat explain model.json");
    assert!(parts.iter().all(|part| text.contains(part)), "{text}");
}

fn exams(days: usize) -> Value {
    model(
        json!({"day": array(json!(6), &format!("1..{days}"))}),
        &[(
            "apart",
            "a in 1..6, b in a+1..6",
            "abs(day[a] - day[b]) >= 3",
        )],
    )
}

/// Teacher 1 has one lesson more than there are periods. A class with no teacher has 0.
fn busy_teacher() -> Value {
    model(
        json!({"by": array(json!([3, 5]), "0..2")}),
        &[
            (
                "no clash",
                "p in 1..5, a in 1..3, b in a+1..3",
                "by[a,p] = 0 or by[a,p] != by[b,p]",
            ),
            ("lessons", "c in 1..3", "count(by[c,*], 1) = 2"),
        ],
    )
}

fn odd_rounds() -> Value {
    model(
        json!({"rival": array(json!(11), "1..11")}),
        &[(
            "paired",
            "t in 1..11",
            "rival[t] != t and rival[rival[t]] = t",
        )],
    )
}

fn cover_by_slots() -> Value {
    model(
        json!({"who": array(json!([7, 3]), "1..10")}),
        &[
            ("three nurses", "d in 1..7", "all_different(who[d,*])"),
            (
                "two days",
                "n in 1..10",
                "sum(any(who[d,k] = n for k in 1..3) for d in 1..7) <= 2",
            ),
        ],
    )
}

fn nights(objective: &str) -> Value {
    let mut model = model(
        json!({"x": array(json!([7, 10]), "0..2")}),
        &[("cover", "d in 1..10", "count(x[*,d], 2) = 3")],
    );
    model["define"] = json!({"nights()": "[count(x[n,*], 2) for n in 1..7]"});
    model["minimize"] = json!(objective);
    model
}

#[test]
fn counts_by_value_reach_the_clauses() {
    for model in [busy_teacher(), odd_rounds()] {
        assert!(is_refuted_by_compiling(&model, ""), "{model}");
        assert!(
            !is_refuted_by_compiling(&model, "--without derived-rows"),
            "{model}"
        );
    }
}

#[test]
fn a_cover_by_slots_reaches_the_clauses() {
    assert!(is_refuted_by_compiling(&cover_by_slots(), ""));
    assert!(!is_refuted_by_compiling(
        &cover_by_slots(),
        "--without derived-rows --without normalise"
    ));
}

/// 28 reviewers with eight papers each are one short of 45 times five.
#[test]
fn picks_that_differ_are_counted_however_they_are_kept_apart() {
    for (each, apart) in [
        ("p in 1..45", "all_different(by[p,*])"),
        ("p in 1..45, a in 1..5, b in a+1..5", "by[p,a] != by[p,b]"),
        ("p in 1..45, a in 1..4", "by[p,a] < by[p,a+1]"),
    ] {
        let reviews = |most: u32| {
            let load = format!("sum(any(by[p,k] = r for k in 1..5) for p in 1..45) <= {most}");
            model(
                json!({"by": array(json!([45, 5]), "1..28")}),
                &[("apart", each, apart), ("load", "r in 1..28", &load)],
            )
        };
        assert!(is_refuted_by_compiling(&reviews(8), ""), "{apart}");
        assert!(!is_refuted_by_compiling(&reviews(9), ""), "{apart}");
    }
}

#[test]
fn a_conflict_of_sorted_picks_has_a_sum() {
    let mut sorted = cover_by_slots();
    sorted["constraints"][0]["require"] = json!("who[d,1] < who[d,2] and who[d,2] < who[d,3]");
    assert_explained(&sorted, &["need 21", "at most 20"]);
}

#[test]
fn tasks_that_are_kept_apart_must_fit() {
    let tasks = |rules: &[&str], last_start: i64| {
        let each = rules
            .iter()
            .map(|rule| ("apart", "a in 1..6, b in a+1..6", *rule));
        let ints = json!({"s": array(json!(6), &format!("0..{last_start}")), "end": array(json!(6), "0..900"), "first": array(json!([6, 6]), "0..1")});
        model(ints, &each.collect::<Vec<_>>())
    };
    for rules in [
        &["abs(s[a] - s[b]) >= 100"][..],
        &[
            "end[a] = s[a] + 100 and end[b] = s[b] + 100",
            "end[a] <= s[b] or end[b] <= s[a]",
        ],
        &[
            "s[a] + 100 <= s[b] + 900 * first[a,b]",
            "s[b] + 100 <= s[a] + 900 * (1 - first[a,b])",
        ],
        &["s[a] + 100 <= s[b] or s[b] + 100 <= s[a]"],
        &[
            "first[a,b] -> s[a] + 100 <= s[b]",
            "not first[a,b] -> s[b] + 100 <= s[a]",
        ],
    ] {
        assert!(is_refuted_by_compiling(&tasks(rules, 499), ""), "{rules:?}");
        assert!(
            !is_refuted_by_compiling(&tasks(rules, 499), "--without implied"),
            "{rules:?}"
        );
        let exact = shell_with(&tasks(rules, 500)).json("rr2sat solve model.json --json");
        assert_eq!(exact["status"], "SATISFIABLE", "{rules:?}");
    }
}

/// 30 nights cannot be shared evenly among seven.
#[test]
fn the_floors_of_terms_reach_the_clauses() {
    let spread = nights("max(nights()) - min(nights())");
    assert!(is_refuted_by_compiling(&spread, "--bound 0"));
    assert!(!is_refuted_by_compiling(&spread, "--bound 1"));
    let shell = shell_with(&spread);
    let stats = shell.ok("rr2sat model.json --stats -o model.wcnf 2>&1");
    assert!(stats.contains("raised the bound"), "{stats}");
    assert_eq!(
        shell.json("solve model.wcnf --as-given --json")["objective"],
        1
    );
}

#[test]
fn rows_from_pairs_are_credited_to_those_pairs() {
    assert_explained(
        &busy_teacher(),
        &[
            "these 3 constraints need 6 of value 1; these 15 allow at most 5",
            "need 6 of value 1: constraint 1 \"lessons\"",
        ],
    );
    let part = |constraint: usize, amount: i64| {
        let only =
            json!({"constraints": [constraint], "amount": amount, "times": 1, "values": [1]});
        json!({"total": amount, "parts": [only]})
    };
    assert_eq!(
        shell_with(&busy_teacher()).json("rr2sat explain model.json --json")["sum"],
        json!({"need": part(1, 6), "allow": part(0, 5)})
    );
    assert_explained(
        &exams(15),
        &[
            "need 6: the variables' domains",
            "allow at most 5 of the values {1..15}: ",
        ],
    );
}

#[test]
fn constraints_without_names_are_told_apart() {
    let mut constraints = Vec::new();
    for a in 1..=5 {
        constraints.push(format!("any(x[{a},*])"));
    }
    for (hole, a) in (1..=4).flat_map(|hole| (1..=5).map(move |a| (hole, a))) {
        constraints.extend((1..a).map(|b| format!("not x[{a},{hole}] or not x[{b},{hole}]")));
    }
    let pigeons = json!({"ints": {"x": array(json!([5, 4]), "0..1")}, "constraints": constraints});
    assert_explained(
        &pigeons,
        &["these 5 constraints need 5 of value 1; these 40 allow at most 4"],
    );
}

#[test]
fn a_row_from_two_kinds_of_constraint_names_both() {
    let mut contracts = model(
        json!({"x": array(json!([4, 6]), "0..1"), "full": array(json!(4), "0..1")}),
        &[
            ("full time", "n in 1..4", "full[n] -> sum(x[n,*]) <= 4"),
            ("half time", "n in 1..4", "not full[n] -> sum(x[n,*]) <= 2"),
            ("cover", "d in 1..6", "sum(x[*,d]) >= 2"),
        ],
    );
    let budget = json!({"name": "budget", "require": "sum(full) <= 1"});
    contracts["constraints"]
        .as_array_mut()
        .unwrap()
        .push(budget);
    assert_explained(
        &contracts,
        &[
            "in all they need 12, and allow at most 10",
            "allow at most 8: constraint 0 \"full time\"",
            "with constraint 1 \"half time\"",
            "allows at most 1 of value 1, taken 2 times: constraint 3 \"budget\"",
        ],
    );
}

#[test]
fn counted_equalities_are_explained() {
    let golfers = model(
        json!({"group": array(json!([4, 4]), "1..2")}),
        &[
            ("pairs", "w in 1..4, g in 1..2", "count(group[*,w], g) = 2"),
            (
                "once",
                "b in 2..4",
                "sum(group[1,w] = group[b,w] for w in 1..4) <= 1",
            ),
        ],
    );
    assert_explained(&golfers, &["need 4; these 3 allow at most 3"]);
}

#[test]
fn a_remainder_is_explained() {
    let shares = |group: i64| {
        model(
            json!({"x": array(json!([4, 7]), "0..1")}),
            &[
                (
                    "share",
                    "n in 1..4",
                    &format!("sum(x[n,*]) mod {group} = 0"),
                ),
                ("cover", "d in 1..7", "sum(x[*,d]) = 1"),
            ],
        )
    };
    assert_explained(
        &shares(2),
        &[
            "in all they come to 7, which is odd",
            "exactly 7: constraint 1 \"cover\"",
            "by way of: constraint 0 \"share\"",
        ],
    );
    assert_explained(&shares(3), &["come to 7, which is no multiple of 3"]);
    let report = shell_with(&shares(3)).json("rr2sat explain model.json --json");
    assert_eq!(report["remainder"]["divisor"], 3);
    assert_eq!(report["remainder"]["total"], 7);
    assert!(report["sum"].is_null());
}
