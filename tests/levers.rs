//! Local search and symmetry breaking work whatever else a model has in it.

mod common;

use common::Shell;
use serde_json::{Value, json};

const ORDERED_VALUES: &str = "symmetry: values are ordered";
const LOCAL_SOLUTION: &str = "local search found a solution";

/// The answer on one thread, and the text of `--stats`. The relaxation would settle these models
/// before symmetries are sought.
fn solve(model: &Value) -> (Value, String) {
    let shell = Shell::new();
    shell.write("m.json", model.to_string());
    let ran = shell.run("rr2sat solve m.json --json --stats --threads 1 --without relaxation");
    assert_eq!(ran.code, 0, "{ran:#?}");
    let answer = serde_json::from_str(ran.out.lines().last().unwrap()).unwrap();
    (answer, ran.err)
}

/// Items of weight 1 to 9 in three bins, the fullest as light as it can be: 15.
fn bins() -> Value {
    json!({
        "ints": {"bin": {"size": 9, "domain": "1..3"}, "load": {"size": 3, "domain": "0..90000"}, "top": "0..90000"},
        "constraints": [
            {"type": "bin_packing", "x": "bin", "weights": [1, 2, 3, 4, 5, 6, 7, 8, 9], "y": "load"},
            {"type": "maximum", "x": "load", "n": "top"}
        ],
        "minimize": "top"
    })
}

/// The model with the integers `p`, `q` and `r`, and a constraint on them.
fn with(mut model: Value, domain: &str, constraint: Value) -> Value {
    for name in ["p", "q", "r"] {
        model["ints"][name] = domain.into();
    }
    model["constraints"]
        .as_array_mut()
        .unwrap()
        .push(constraint);
    model
}

/// `p < q`, in numbers too large for local search.
fn huge_comparison() -> Value {
    json!({"type": "linear", "x": ["p", "q"], "coeffs": [1i64 << 60, 1 - (1i64 << 60)], "op": "<=", "n": 0})
}

#[test]
fn an_unrelated_maximum_leaves_the_slabs_interchangeable() {
    let text = include_str!("faults/spelling/steel-20-plus-maximum.json");
    let (answer, stats) = solve(&serde_json::from_str(text).unwrap());
    assert_eq!(
        (&answer["status"], &answer["objective"]),
        (&json!("OPTIMAL"), &json!(3))
    );
    assert!(
        stats.contains(ORDERED_VALUES) && stats.contains(LOCAL_SOLUTION),
        "{stats}"
    );
}

#[test]
fn bins_under_a_maximum_are_interchangeable_beside_any_arithmetic() {
    let extras = [
        (
            "1..9",
            json!({"type": "product", "left": "p", "right": "q", "n": "r"}),
        ),
        (
            "1..9",
            json!({"type": "power", "left": "p", "right": "q", "n": "r"}),
        ),
        (
            "-1000000..1000000",
            json!({"type": "abs", "value": "p", "n": "r"}),
        ),
        (
            "0..1000000000",
            json!({"type": "linear", "x": ["p", "q", "r"], "coeffs": [10000000, 3, -7], "op": ">=", "n": 1000000000}),
        ),
    ];
    for (domain, constraint) in extras {
        let (answer, stats) = solve(&with(bins(), domain, constraint));
        assert_eq!(answer["objective"], 15);
        assert!(
            stats.contains(ORDERED_VALUES) && stats.contains(LOCAL_SOLUTION),
            "{stats}"
        );
    }
}

#[test]
fn a_proposal_that_a_part_left_out_refutes_is_no_error() {
    for domain in ["1..2", "1..3", "1..4"] {
        let (answer, stats) = solve(&with(bins(), domain, huge_comparison()));
        assert_eq!(
            (&answer["status"], &answer["objective"]),
            (&json!("OPTIMAL"), &json!(15))
        );
        assert!(stats.contains(ORDERED_VALUES), "{stats}");
    }
}

#[test]
fn stats_say_why_a_lever_did_nothing() {
    let ints = json!({"x": "1..5", "y": "1..5"});
    let linear = |coeffs: [i64; 2], n: i64| json!({"type": "linear", "x": ["x", "y"], "coeffs": coeffs, "op": "<=", "n": n});
    let lopsided = json!({"ints": ints, "constraints": [linear([2, -3], 0)], "minimize": {"x": ["x", "y"], "coeffs": [-3, 4]}});
    let (_, stats) = solve(&lopsided);
    assert!(stats.contains("no symmetry: none found"), "{stats}");
    assert!(!stats.contains("no solution from local search"), "{stats}");

    let (_, stats) = solve(&json!({"ints": ints, "constraints": [linear([1, 1], 1)]}));
    let reason = "no solution from local search: presolve shows that there is no solution";
    assert!(stats.contains(reason), "{stats}");

    let (_, stats) = solve(&with(bins(), "1..3", huge_comparison()));
    assert!(
        stats.contains("left out 1 part: numbers near the ends of 64 bits"),
        "{stats}"
    );
}

#[test]
fn stats_say_why_the_written_formula_has_no_symmetry_broken() {
    let shell = Shell::new();
    let model = json!({"ints": {"x": "1..5", "y": "2..9"}, "constraints": [{"type": "compare", "left": "x", "op": "<", "right": "y"}]});
    shell.write("m.json", model.to_string());
    let reason = "no symmetry: none found";
    assert!(!shell.run("rr2sat m.json --stats").err.contains(reason));
    let ran = shell.run("rr2sat m.json --break-symmetry --stats");
    assert!(ran.err.contains(reason), "{ran:#?}");
}

#[test]
fn a_flag_that_nothing_reads_is_still_propagated() {
    let shell = Shell::new();
    let is_less = json!({"type": "compare", "left": "x", "op": "<", "right": "y", "iff": "b"});
    let model = json!({"ints": {"x": "1..2", "y": "3..4", "b": "0..1"}, "constraints": [is_less]});
    shell.write("m.json", model.to_string());
    let table = shell.ok("rr2sat propagate m.json --engine presolve");
    assert!(table.contains("not {0}"), "{table}");
}
