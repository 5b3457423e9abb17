//! Short of memory, a run is refused in one line or stops with what it has. It never aborts.
#![cfg(target_os = "linux")]

mod common;

use common::{Ran, Shell};
use serde_json::{Value, json};

/// Room for the programs and a small model. The kinds of model that follow are scaled to exceed it.
const LIMITED: &str = "ulimit -v 500000;";

#[track_caller]
fn assert_one_line(ran: &Ran, code: i32) {
    let is_one_line = ran.err.lines().count() == 1 && ran.err.starts_with("error: ");
    assert!(
        ran.code == code && is_one_line && ran.err.contains("--max-memory") && ran.out.is_empty(),
        "{ran:#?}"
    );
}

fn permutation(size: usize) -> Value {
    let values = format!("1..{size}");
    json!({
        "ints": {"x": {"size": size, "domain": values}},
        "constraints": [{"type": "permutation", "x": "x", "t": values}],
    })
}

/// `count` constraints, each on the cells of `x` from its own number on.
fn over_cells(count: usize, domain: &str, constraint: impl Fn(usize) -> Value) -> Value {
    json!({
        "ints": {"x": {"size": count + 200, "domain": domain}},
        "constraints": (1..=count).map(constraint).collect::<Vec<_>>(),
    })
}

#[test]
fn what_cannot_fit_is_refused_beforehand() {
    let cell = |at: usize| format!("x[{at}]");
    let chain = over_cells(
        20_000,
        "0..50",
        |at| json!({"type": "linear", "x": format!("x[{at}..{}]", at + 2), "op": "!=", "n": 70}),
    );
    let sums = over_cells(300, "0..1000000", |at| {
        let coefficients: Vec<usize> = (0..200).map(|term| 1 + (at * term) % 997).collect();
        json!({"type": "linear", "x": "x[1..200]", "coeffs": coefficients, "op": "<=", "n": 10_000_000_000_i64})
    });
    let products = over_cells(
        5000,
        "0..1000000000",
        |at| json!({"type": "product", "left": cell(at), "right": cell(at + 1), "n": cell(at + 2)}),
    );
    let shell = Shell::new();
    for model in [permutation(2000), chain, sums, products] {
        shell.write("m.json", model.to_string());
        assert_one_line(&shell.run(&format!("{LIMITED} rr2sat m.json")), 2);
    }
}

#[test]
fn what_has_too_many_clauses_is_solved_without_them() {
    let chain = over_cells(
        20_000,
        "0..50",
        |at| json!({"type": "linear", "x": format!("x[{at}..{}]", at + 2), "op": "!=", "n": 70}),
    );
    let shell = Shell::new();
    for model in [permutation(2000), chain] {
        shell.write("m.json", model.to_string());
        let result = shell.json("ulimit -v 2000000; rr2sat solve m.json --json --threads 2");
        assert_eq!(result["status"], "SATISFIABLE");
    }
    let mut short = permutation(2000);
    short["constraints"][0]["t"] = json!("1..2001");
    shell.write("m.json", short.to_string());
    let result = shell.json("rr2sat solve m.json --json");
    assert_eq!(result["status"], "UNSATISFIABLE");
}

#[test]
fn a_short_list_of_wide_integers_needs_little() {
    let script = "rr2sat solve $ROOT/tests/faults/answers/nvalue-wide.json --json";
    assert_eq!(
        Shell::new().json(&format!("{LIMITED} {script}"))["status"],
        "SATISFIABLE"
    );
}

/// The header alone makes the solver allocate for every variable.
#[test]
fn running_out_is_an_error_of_one_line() {
    let shell = Shell::new();
    shell.write("many.cnf", "p cnf 9000000 1\n1 0\n");
    for script in [
        format!("{LIMITED} solve many.cnf"),
        "solve many.cnf --max-memory 100M".into(),
    ] {
        assert_one_line(&shell.run(&script), 1);
    }
}

/// Local search finds a solution at once. Proving it the best takes a formula that does not fit.
#[test]
fn running_out_keeps_the_best_solution() {
    let mut model: Value = serde_json::from_str(&common::hopeless(r#", "weight": 1"#)).unwrap();
    model["ints"]["y"] = json!({"size": 6000, "domain": "0..1"});
    let half = json!({"type": "among", "x": "y", "t": [1], "op": "<=", "n": 3000});
    model["constraints"].as_array_mut().unwrap().push(half);
    let shell = Shell::new();
    shell.write("m.json", model.to_string());
    let ran = shell.run("rr2sat solve m.json --json --threads 1 --max-memory 120M");
    let result: Value = serde_json::from_str(&ran.out).unwrap_or_default();
    assert!(
        ran.code == 0 && result["status"] == "SATISFIABLE",
        "{}",
        ran.err
    );
    assert_eq!(
        ran.err,
        "warning: the memory ran out, so the search stopped early\n"
    );
}

#[test]
fn fewer_workers_start_when_memory_is_short() {
    let shell = Shell::new();
    let result = shell.json(&format!(
        "{LIMITED} rr2sat solve typed/roster.json --json --threads 200"
    ));
    assert_eq!(result["status"], "OPTIMAL");
    shell.fails(
        "rr2sat solve typed/roster.json --max-memory 3X",
        2,
        &["K, M, G and T"],
    );
}
