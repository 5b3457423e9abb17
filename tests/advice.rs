//! Slips in JSON models get advice, and following the advice works.

mod common;

use common::Shell;
use rr2sat::{Model, SolveOptions};

const VARIABLES: &str = r#""ints": {"a": 7, "b": [0, 1], "i": 2, "end-time": 5,
    "x": {"size": 3, "domain": "1..3"}, "m": {"size": [2, 2], "domain": 4}},
    "sets": {"S": {"lb": "1..2", "ub": "1..2"}}"#;
/// These leave b = 1 and x = [1, 2, 3].
const FIXING: &str = r#"{"type": "table", "x": ["b", "x"], "allowed": [[1, 1, 2, 3]]}"#;

fn with_constraint(keys: &str) -> String {
    format!(r#"{{{VARIABLES}, "constraints": [{{{keys}}}]}}"#)
}

fn with_operand(text: &str) -> String {
    with_constraint(&format!(
        r#""type": "compare", "left": "{text}", "right": 0"#
    ))
}

#[track_caller]
fn error_of(model: &str) -> String {
    let error = Model::parse(model).expect_err(model).to_string();
    error.lines().next().unwrap().to_owned()
}

#[track_caller]
fn assert_says(model: &str, words: &str) {
    let error = error_of(model);
    assert!(error.contains(words), "{words} in {error}");
}

#[test]
fn the_kept_faults_get_their_advice() {
    let shell = Shell::new();
    for (file, code, words) in [
        ("offset", 0, "SATISFIABLE"),
        ("not-b", 2, "write `not` to negate"),
        ("weights", 2, "did you mean `coeffs`?"),
        ("pairs", 2, r#""0..1""#),
        ("backward-slice", 0, "warning: constraint 0"),
    ] {
        let script = format!("rr2sat solve $ROOT/tests/faults/messages/{file}.json");
        shell.fails(&script, code, &[words]);
    }
}

#[test]
fn an_expression_where_an_integer_belongs_has_its_value() {
    for (text, value) in [
        ("x[1]+1", 2),
        ("a - x[3]", 4),
        ("-a", -7),
        ("`end-time`-a", -2),
        ("a*x[2]", 14),
        ("a mod 4", 3),
        ("max(x[1..2])", 2),
        ("card(S union S)", 2),
        ("m[1][i]", 4),
        ("a >= 7", 1),
        ("not b", 0),
    ] {
        let constraint = format!(r#"{{"type": "compare", "left": "{text}", "right": "aux"}}"#);
        let variables = VARIABLES.replacen('{', r#"{"aux": "-99..99", "#, 1);
        let text = format!(r#"{{{variables}, "constraints": [{FIXING}, {constraint}]}}"#);
        let model = Model::parse(&text).expect(&constraint);
        let solution = rr2sat::solve(&model, &SolveOptions::default())
            .unwrap()
            .solution;
        let found = solution
            .expect(&constraint)
            .int(model.find_int("aux").unwrap());
        assert_eq!(found, value, "{constraint}");
    }
}

#[test]
fn slips_in_a_name_or_an_expression_are_told_apart() {
    for (text, words) in [
        ("2a", "`2 * a`"),
        ("a/2", "`div`"),
        ("a**2", "`power`"),
        ("¬b", "`not`"),
        ("!(b && b)", "`not`"),
        ("b && b", "`and`"),
        ("end-time-a", "as `end-time`"),
        ("x-1", "take its `sum`"),
        ("x(1)", "`x[1]`"),
        ("m[1]", "`m[1,*]`"),
        ("x[1,3]", "`x[1..3]`"),
        ("x[1", "the closing `]`"),
        ("x[-1]", "out of range"),
        ("end-tiem", "did you mean `end-time`?"),
        ("1..3", "declare a variable"),
    ] {
        assert_says(&with_operand(text), words);
    }
}

#[test]
fn a_name_that_looks_like_an_expression_is_still_a_name() {
    let model = Model::parse(
        r#"{"ints": {"x": 1, "x-1": 5, "b": 1, "not b": 7}, "minimize": {"x": ["x-1", "not b"]}}"#,
    );
    let outcome = rr2sat::solve(&model.unwrap(), &SolveOptions::default());
    assert_eq!(outcome.unwrap().objective, Some(12));
}

#[test]
fn keys_and_types_of_other_tools_lead_to_ours() {
    for (keys, words) in [
        (r#""type": "linear", "coefficients": [1]"#, "mean `coeffs`?"),
        (r#""type": "linear", "weight": [1, 2]"#, "mean `coeffs`?"),
        (r#""type": "linear", "rhs": 1"#, "mean `n`?"),
        (r#""type": "linear", "ub": 1"#, r#""op": "<=""#),
        (r#""type": "compare", "rhs": 1"#, "mean `right`?"),
        (r#""type": "set_weight", "coeffs": [1]"#, "mean `weights`?"),
        (r#""type": "among", "values": [1]"#, "mean `t`?"),
        (r#""type": "all_different", "vars": "x""#, "mean `x`?"),
        (r#""type": "all_different", "weights": 2"#, "mean `weight`?"),
        (
            r#""type": "all_different", "weights": [2]"#,
            "`weights` (the",
        ),
        (r#""type": "table", "tuples": []"#, "mean `allowed`?"),
        (r#""type": "at_most", "op": "<""#, "`count`"),
        (r#""type": "card", "onlyEnforceIf": "b""#, "mean `if`?"),
        (r#""type": "card", "n": [1, 3]"#, r#""1..3""#),
        (r#""type": "card", "if": "-b""#, "negate it with `not`"),
        (r#""type": "card", "negated": true"#, r#""iff": 0"#),
        (r#""type": "or""#, r#""require""#),
        (r#""expression": "a > 1""#, "mean `require`?"),
        (r#""type": "balanse""#, "mean `balance`?"),
        (r#""type": "not_all_different""#, r#""iff": 0"#),
        (r#""kind": "card""#, "mean `type`?"),
        (r#""type": "sum""#, "`linear`"),
        (r#""type": "max""#, "`maximum`"),
        (r#""type": "min""#, "`minimum`"),
        (r#""type": "global_cardinality""#, "`gcc`"),
        (r#""type": "AddMaxEquality""#, "`maximum`"),
        (r#""type": "array_var_int_element""#, "`element`"),
        (r#""type": "reservoir""#, "MiniZinc"),
        (r#""type": "disjunctive""#, "no_overlap"),
        (
            r#""type": "gcc", "x": "x", "values": 1, "counts": [0, 2]"#,
            r#""0..2""#,
        ),
        (
            r#""type": "gcc", "x": "x", "values": [1, 3], "counts": [1, 1, 1]"#,
            r#""1..3""#,
        ),
    ] {
        assert_says(&with_constraint(keys), words);
    }
    for (model, words) in [
        (r#"{"variables": {}}"#, "mean `ints`?"),
        (r#"{"objective": "x"}"#, "`minimize` or `maximize`"),
        (
            r#"{"ints": {"x": {"min": 0, "max": 5}}}"#,
            r#""domain": "0..9""#,
        ),
        (
            r#"{"minimize": {"x": [], "weights": []}}"#,
            "mean `coeffs`?",
        ),
    ] {
        assert_says(model, words);
    }
}

#[test]
fn what_is_valid_but_doubtful_gets_a_warning() {
    let shell = Shell::new();
    let warnings = |model: &str| {
        let ran = shell.write("m.json", model).run("rr2sat m.json");
        assert_eq!(ran.code, 0, "{ran:#?}");
        ran.err
    };
    for (keys, words) in [
        (
            r#""type": "all_different", "x": ["a", "m[*,2..1]"]"#,
            "runs backwards",
        ),
        (r#""type": "occurs", "x": "x", "t": "3..1""#, r#""1..3""#),
        (r#""type": "occurs", "x": "x", "t": [[1, 3]]"#, r#""1..3""#),
        (
            r#""type": "gcc", "x": "x", "values": [1, 2], "counts": [[0, 1]]"#,
            r#""0..1""#,
        ),
    ] {
        let warning = warnings(&with_constraint(keys));
        assert!(warning.contains(words), "{warning}");
    }
    assert!(warnings(r#"{"ints": {"x": [[1, 3], 9]}}"#).contains("variable `x`"));
    assert!(warnings(r#"{"ints": {"x": 1}, "minimize": {"x": "x", "coeffs": [[5]]}}"#).is_empty());
    let by_rows = r#""type": "linear", "x": "m", "coeffs": [[1, 5], [2, 9]], "n": 0"#;
    assert_eq!(warnings(&with_constraint(by_rows)), "");

    let slices = [r#""x[3..1]""#; 100].join(", ");
    let many = warnings(&with_constraint(&format!(
        r#""type": "all_different", "x": [{slices}]"#
    )));
    assert!(many.ends_with("warning: 95 more not shown\n"), "{many}");

    let emptied = r#""type": "linear", "x": "x[3..1]", "coeffs": [1, 2, 3], "n": 0"#;
    assert_says(&with_constraint(emptied), "runs backwards");
    let falling = r#""type": "linear", "x": "x", "coeffs": "3..1", "n": 0"#;
    assert_says(&with_constraint(falling), "runs backwards");
}
