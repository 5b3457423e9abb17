//! Counting arguments and small integer programs, which clauses alone do not settle.

mod common;

use common::Shell;
use serde_json::{Value, json};

/// Each day needs two nurses on shift 3, and each nurse allows `most` of those.
fn nights(nurses: usize, days: usize, most: Value) -> Value {
    let cover = (1..=days).map(|day| {
        let (x, name) = (format!("s[*,{day}]"), format!("night {day}"));
        json!({"type": "count", "x": x, "value": 3, "n": 2, "name": name})
    });
    let limits = (1..=nurses).map(|nurse| {
        let (x, name) = (format!("s[{nurse},*]"), format!("nurse {nurse}"));
        json!({"type": "at_most", "x": x, "value": 3, "n": most, "name": name})
    });
    json!({
        "ints": {"s": {"size": [nurses, days], "domain": "0..3"}, "busiest": format!("0..{days}")},
        "constraints": cover.chain(limits).collect::<Vec<_>>(),
    })
}

fn shell_with(model: &Value) -> Shell {
    let shell = Shell::new();
    shell.write("model.json", model.to_string());
    shell
}

#[test]
fn a_shortage_reaches_the_clauses() {
    let shell = shell_with(&nights(10, 30, json!(5)));
    let result = shell.json("rr2sat model.json | solve --as-given --json");
    assert_eq!(result["status"], "UNSATISFIABLE");
}

#[test]
fn a_shortage_is_explained_as_a_sum() {
    let shell = shell_with(&nights(10, 26, json!(5)));
    let text = shell.ok("rr2sat explain model.json");
    for part in [
        "these 26 constraints need 52 of value 3; these 10 allow at most 50",
        "10 constraints 26..35, \"nurse 1\" to \"nurse 10\" (at_most)",
    ] {
        assert!(text.contains(part), "{text}");
    }
    assert!(text.lines().count() < 10, "{text}");

    let part = |constraints: std::ops::Range<usize>, amount: i64| {
        let constraints: Vec<usize> = constraints.collect();
        let only = json!({"constraints": constraints, "amount": amount, "times": 1, "values": [3]});
        json!({"total": amount, "parts": [only]})
    };
    assert_eq!(
        shell.json("rr2sat explain model.json --json")["sum"],
        json!({"need": part(0..26, 52), "allow": part(26..36, 50)})
    );
}

#[test]
fn a_limit_that_is_a_variable_is_explained_at_its_bound() {
    let mut model = nights(5, 8, json!("busiest"));
    model["ints"]["busiest"] = json!("0..3");
    let text = shell_with(&model).ok("rr2sat explain model.json");
    let sum = "these 8 constraints need 16 of value 3; these 5 allow at most 15";
    assert!(text.contains(sum), "{text}");
}

#[test]
fn a_bound_that_is_a_constraint_enters_the_sum_once_for_each_use() {
    let mut model = nights(5, 8, json!("busiest"));
    let fair =
        json!({"type": "compare", "left": "busiest", "op": "<=", "right": 3, "name": "fair"});
    model["constraints"].as_array_mut().unwrap().push(fair);
    let text = shell_with(&model).ok("rr2sat explain model.json");
    for part in [
        "in all they need 16, and allow at most 15",
        "allows at most 3, taken 5 times: constraint 13 \"fair\"",
        "by way of: 5 constraints 8..12",
    ] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn the_fairest_share_is_proved() {
    let mut model = nights(10, 28, json!("busiest"));
    model["minimize"] = json!("busiest");
    let shell = shell_with(&model);
    for command in [
        "rr2sat solve model.json --json",
        "rr2sat model.json | solve --as-given --json",
    ] {
        let result = shell.json(command);
        assert_eq!(result["status"], "OPTIMAL", "{command}");
        assert_eq!(result["objective"], 6, "{command}");
    }
    let too_fair = shell.json("rr2sat model.json --bound 5 | solve --as-given --json");
    assert_eq!(too_fair["status"], "UNSATISFIABLE");
}

/// 280 hours are needed and 10 × 31 allowed, but no nurse fits a fourth shift of 8 into 31.
#[test]
fn hours_are_rounded_down_to_whole_shifts() {
    let cover = (1..=35).map(|day| json!({"type": "linear", "x": format!("w[*,{day}]"), "n": 1}));
    let contracts = (1..=10).map(|nurse| {
        json!({"type": "linear", "x": format!("w[{nurse},*]"), "coeffs": vec![8; 35], "op": "<=", "n": 31})
    });
    let shell = shell_with(&json!({
        "ints": {"w": {"size": [10, 35], "domain": "0..1"}},
        "constraints": cover.chain(contracts).collect::<Vec<_>>(),
    }));
    let result = shell.json("rr2sat model.json | solve --as-given --json");
    assert_eq!(result["status"], "UNSATISFIABLE");
}

#[test]
fn a_knapsack_with_large_weights_is_solved() {
    let items = 1..=30_i64;
    let spread = |number: i64| 1_000_000 + number % 9_000_001;
    let weights: Vec<i64> = (items.clone().map(|i| spread(i * i * 7919 + i * 104_729))).collect();
    let worths: Vec<i64> = (items.map(|i| spread(i * i * i * 613 + i * 15_485_863))).collect();
    let capacity = weights.iter().sum::<i64>() / 3;
    let shell = shell_with(&json!({
        "ints": {"take": {"size": 30, "domain": "0..1"}},
        "constraints": [{"type": "linear", "x": "take", "coeffs": weights, "op": "<=", "n": capacity}],
        "maximize": {"x": "take", "coeffs": worths},
    }));
    let result = shell.json("rr2sat solve model.json --json");
    assert_eq!(result["status"], "OPTIMAL");
    assert_eq!(result["objective"], 104_451_484);
}

#[test]
fn a_shortage_in_sums_of_flags_is_explained_as_a_sum() {
    let sum = |x: String, op: &str, n: i64| json!({"type": "linear", "x": x, "op": op, "n": n});
    let cover = (1..=26).map(|day| sum(format!("night[*,{day}]"), ">=", 2));
    let limits = (1..=10).map(|nurse| sum(format!("night[{nurse},*]"), "<=", 5));
    let shell = shell_with(&json!({
        "ints": {"night": {"size": [10, 26], "domain": "0..1"}},
        "constraints": cover.chain(limits).collect::<Vec<_>>(),
    }));
    let text = shell.ok("rr2sat explain model.json");
    let cause = "these 26 constraints need 52 of value 1; these 10 allow at most 50";
    assert!(text.contains(cause), "{text}");
}

#[test]
fn a_permutation_gets_no_second_count_of_its_values() {
    let shell = Shell::new();
    let ints = r#"{"a": [1, 2], "b": [1, 3], "c": [1, 4], "d": "1..4"}"#;
    let rule = r#"{"type": "all_different", "x": ["a", "b", "c", "d"]}"#;
    shell.write(
        "m.json",
        format!(r#"{{"ints": {ints}, "constraints": [{rule}]}}"#),
    );
    let header = |options| shell.ok(&format!("rr2sat m.json {options} | grep '^p'"));
    assert_eq!(header(""), header("--without relaxation"));
}
