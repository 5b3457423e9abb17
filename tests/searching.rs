//! Search with propagators: annotations, hints, and models that are too large for clauses.

mod common;

use common::Shell;
use serde_json::json;

/// What `minizinc run` prints for x and y in 1..3 with x ≠ y, each solution on a line.
fn ordered(annotation: &str, goal: &str, flags: &str) -> String {
    let model = format!(
        "var 1..3: x :: output_var; var 1..3: y :: output_var; constraint int_ne(x, y); \
         solve :: {annotation} {goal};"
    );
    let shell = Shell::new();
    let output = shell
        .write("m.fzn", model)
        .ok(&format!("rr2sat minizinc run m.fzn {flags}"));
    let solutions = output.split_terminator("----------\n");
    let digits = solutions.map(|text| text.replace(|c: char| !c.is_ascii_digit(), ""));
    digits.collect::<Vec<_>>().join(" ").trim().to_owned()
}

#[test]
fn without_free_search_solutions_come_in_the_order_of_the_annotation() {
    let search =
        |variables, value| format!("int_search({variables}, input_order, {value}, complete)");
    for threads in ["-p 1", "-p 2", "-p 8"] {
        let all = format!("-a {threads}");
        assert_eq!(
            ordered(&search("[y, x]", "indomain_max"), "satisfy", &all),
            "23 13 32 12 31 21"
        );
        let stages = format!(
            "seq_search([{}, {}])",
            search("[x]", "indomain_median"),
            search("[y]", "indomain_max")
        );
        assert_eq!(ordered(&stages, "satisfy", threads), "23");
        assert_eq!(
            ordered(&search("[x, y]", "indomain_min"), "maximize x", &all),
            "12 21 31"
        );
    }
}

#[test]
fn an_unknown_annotation_is_passed_over_and_a_warm_start_is_tried_first() {
    let annotations = r#"restart_luby(100) :: mine([[1, 2], {3}], "text", 1.5, 1..2) :: warm_start([x, y], [3, 2])"#;
    assert_eq!(ordered(annotations, "satisfy", "-f"), "32");
}

#[test]
fn flatzinc_json_has_annotations_too() {
    let model = json!({
        "variables": {"x": {"type": "int", "domain": [[1, 9]]}},
        "arrays": {"all": {"a": ["x"]}},
        "constraints": [],
        "output": ["x"],
        "solve": {"method": "satisfy", "ann": [{"id": "int_search", "args": ["all", "first_fail", "indomain_max", "complete"]}]}
    });
    let output = Shell::new()
        .write("m.json", model.to_string())
        .ok("rr2sat minizinc run m.json");
    assert_eq!(output, "x = 9;\n----------\n");
}

#[test]
fn a_hint_passes_through_dimacs_and_a_wrong_one_is_named() {
    let mut model = json!({
        "ints": {"m": {"size": [2, 2], "domain": "1..9"}, "n": "1..9"},
        "constraints": [{"type": "all_different", "x": ["m", "n"]}],
        "hint": {"m[1,*]": [7, 3], "m[2,1]": 9, "m[2,2]": [5], "n": null}
    });
    let shell = Shell::new();
    shell.write("m.json", model.to_string());
    for script in ["rr2sat solve m.json --json", "rr2sat m.json | solve --json"] {
        assert_eq!(shell.json(script)["values"]["m"], json!([[7, 3], [9, 5]]));
    }
    for (hint, words) in [
        (
            json!({"m": [1, 2, 3]}),
            ["hint for `m`", "4 value(s) are needed"],
        ),
        (json!({"nn": 1}), ["hint for `nn`", "unknown variable"]),
    ] {
        model["hint"] = hint;
        shell
            .write("m.json", model.to_string())
            .fails("rr2sat m.json", 2, &words);
    }
}

#[test]
fn a_schedule_that_has_too_many_clauses_is_solved_and_listed_all_the_same() {
    let model = json!({
        "ints": {"start": {"size": 4, "domain": "0..1000000000"}, "end": "0..2000000000"},
        "constraints": [
            {"type": "cumulative", "x": "start", "durations": [300, 300, 500, 500], "demands": [2, 2, 3, 3], "n": 4},
            {"type": "maximum", "x": "start", "n": "end"},
            {"type": "compare", "left": "start[3]", "op": "<", "right": "start[4]"}
        ],
        "minimize": "end"
    });
    let shell = Shell::new();
    shell.write("m.json", model.to_string());
    shell.fails("rr2sat m.json --max-clauses 2500", 2, &["too many clauses"]);
    // The short tasks run side by side, before both long ones or between them.
    let listed = shell.ok("rr2sat solve m.json --max-clauses 2500 --all --json");
    assert_eq!(listed.matches(r#""end":800"#).count(), 2, "{listed}");
    assert!(listed.contains("OPTIMAL"), "{listed}");
}

#[test]
fn a_long_permutation_needs_no_literal_for_each_value() {
    let model = json!({
        "ints": {"x": {"size": 1000, "domain": "1..1000"}},
        "constraints": [{"type": "all_different", "x": "x"}]
    });
    let shell = Shell::new();
    let answer = shell
        .write("m.json", model.to_string())
        .json("rr2sat solve m.json --json --max-clauses 500000");
    assert_eq!(answer["status"], "SATISFIABLE");
}

#[test]
fn a_wildcard_stands_for_any_value_but_not_in_a_transition() {
    let mut model = json!({
        "ints": {"x": {"size": 2, "domain": "1..3"}},
        "constraints": [{"type": "table", "x": "x", "allowed": [[1, "*"], ["*", 3]]}]
    });
    let shell = Shell::new();
    let listed = shell
        .write("m.json", model.to_string())
        .ok("rr2sat m.json | solve --all --json");
    assert_eq!(listed.matches(r#""x":"#).count(), 5, "{listed}");
    model["constraints"][0] =
        json!({"type": "mdd", "x": "x", "transitions": [[1, 2, 2], [2, "*", 3]]});
    shell.write("m.json", model.to_string()).fails(
        "rr2sat m.json",
        2,
        &["transition 2 is not three integers"],
    );
}

#[test]
fn crosscheck_holds_the_reasons_of_the_search_against_solutions() {
    for kind in ["range", "cumulative", "circuit"] {
        let script =
            format!("rr2sat crosscheck --constraint {kind} --engine search --corners -n 40 --json");
        assert_eq!(Shell::new().json(&script)["status"], "PASSED");
    }
}
