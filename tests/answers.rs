//! Inputs that once got a wrong verdict, a false bound or a false overflow, with their right answers.

mod common;

use common::Shell;
use serde_json::{Value, json};

const FAULTS: &str = "$ROOT/tests/faults/answers";

/// The last line from each way of solving a model: in one process under each strategy and
/// encoding, and by way of its clauses.
fn every_way(shell: &Shell, model: &str, flags: &str) -> Vec<Value> {
    let scripts = [
        format!("rr2sat solve {model}"),
        format!("rr2sat solve {model} --strategy cores"),
        format!("rr2sat solve {model} --strategy improving"),
        format!("rr2sat solve {model} --encoding paper"),
        format!("rr2sat {model} | solve"),
        format!("rr2sat {model} | solve --as-given"),
    ];
    scripts
        .iter()
        .map(|script| shell.json(&format!("{script} --json {flags}")))
        .collect()
}

#[test]
fn a_clique_may_hold_the_weight_of_a_set() {
    let shell = Shell::new();
    for result in every_way(
        &shell,
        &format!("{FAULTS}/clique-false-unsat.json"),
        "--all",
    ) {
        assert_eq!(
            result,
            json!({"status": "SATISFIABLE", "solutions": 4, "complete": true})
        );
    }
    for result in every_way(
        &shell,
        &format!("{FAULTS}/clique-weight-optimal.json"),
        "--all",
    ) {
        assert_eq!(
            result,
            json!({"status": "OPTIMAL", "objective": 1, "solutions": 4, "complete": true})
        );
    }
}

#[test]
fn a_substitution_causes_no_overflow() {
    let shell = Shell::new();
    // The terms of the equation span far more than the objective: as wide integers, as a large
    // coefficient over narrow ones, and as the members of a set.
    shell.write(
        "scaled.json",
        r#"{"ints": {"a": "0..4000000000000000", "b": "0..4000000000000000", "d": "1..9000000000"},
            "constraints": [{"type": "linear", "x": ["a", "b"], "coeffs": [1, -1], "n": "d"}],
            "minimize": {"x": ["d"], "coeffs": [1000000]}}"#,
    );
    shell.write(
        "members.json",
        r#"{"ints": {"d": "1..2", "n": "0..1"}, "sets": {"S": {"ub": "1..40"}},
            "constraints": [{"type": "card", "s": "S", "n": "d"}],
            "maximize": {"x": ["d", "n"], "coeffs": [4000000000000000000, 1]}}"#,
    );
    let optima = [
        (
            format!("{FAULTS}/narrow-objective-overflow.json"),
            10_000_000_i64,
        ),
        ("scaled.json".into(), 1_000_000),
        ("members.json".into(), 8_000_000_000_000_000_001),
    ];
    for (model, optimum) in optima {
        for result in every_way(&shell, &model, "") {
            assert_eq!(
                (&result["status"], &result["objective"]),
                (&json!("OPTIMAL"), &json!(optimum)),
                "{model}"
            );
        }
    }
}

#[test]
fn a_bound_past_the_objectives_domain_refutes() {
    let result = Shell::new().json(&format!(
        "rr2sat solve {FAULTS}/bound-out-of-range.json --json"
    ));
    assert_eq!(result, json!({"status": "UNSATISFIABLE"}));
}

/// The total is substituted by terms that span more than its domain.
#[test]
fn a_reported_bound_is_within_the_declared_domain() {
    let mut model: Value = serde_json::from_str(&common::hopeless("")).unwrap();
    model["ints"]["total"] = json!("-5..20");
    let definition = json!({"type": "linear", "x": "x[1..2]", "coeffs": [1, -1], "n": "total"});
    model["constraints"]
        .as_array_mut()
        .unwrap()
        .push(definition);
    let shell = Shell::new();
    for sense in ["minimize", "maximize"] {
        let mut model = model.clone();
        model[sense] = json!("total");
        shell.write("m.json", model.to_string());
        for script in [
            "rr2sat solve m.json",
            "rr2sat m.json -o m.wcnf; solve m.wcnf --as-given",
        ] {
            let result = shell.json(&format!("{script} --json --time-limit 1"));
            // On a slow machine the time may run out before the search has any bound.
            let bound = result["bound"].as_i64().unwrap_or(0);
            assert!(
                result["status"] == "UNKNOWN" && (-5..=20).contains(&bound),
                "{result}"
            );
        }
    }
}

/// The added clause makes x = 2 dear, so the cheapest is 5, though the model's own optimum is 2.
#[test]
fn soft_clauses_that_a_user_adds_are_minimised_too() {
    let script = "(cat $ROOT/tests/faults/dimacs/decode.wcnf; echo 100 -1 0) | solve --json";
    for strategy in ["auto", "cores", "improving"] {
        let result = Shell::new().json(&format!("{script} --strategy {strategy}"));
        assert_eq!(
            result,
            json!({"status": "OPTIMAL", "objective": 5, "values": {"x": 5}})
        );
    }
}

/// Among them a model that symmetry breaking leaves one solution, and one with no local search.
#[test]
fn the_seed_changes_the_solution_of_an_easy_model() {
    let declared =
        "var 1..9: a :: output_var; var 1..9: b :: output_var; var 1..9: c :: output_var;";
    let constraints = [
        "",
        "constraint int_lt(a, b);",
        "constraint int_times(a, b, c);",
        "constraint fzn_all_different_int([a, b, c]); constraint int_lin_le([1, 1, 1], [a, b, c], 6);",
    ];
    let shell = Shell::new();
    for constraint in constraints {
        shell.write("m.fzn", format!("{declared} {constraint} solve satisfy;"));
        for threads in [1, 2] {
            let solve =
                |seed| shell.ok(&format!("rr2sat minizinc run m.fzn -p {threads} -r {seed}"));
            let solutions: std::collections::HashSet<String> = (1..=12).map(solve).collect();
            assert!(solutions.len() >= 3, "{constraint}: {solutions:?}");
        }
    }
}
