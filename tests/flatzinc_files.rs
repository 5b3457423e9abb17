//! Whole FlatZinc files through the programs: declarations, output and errors.

mod common;

use common::Shell;
use itertools::Itertools;

const OPTIMISING: &str = "\
predicate unused(array [int] of var int: x);
array [1..2] of int: w = [2, 0x3];
var 0..3: x :: output_var :: mzn_path(\"a ; ) \\\" b\");
var int: y;
var bool: p :: output_var = true;
var set of 1..5: s :: output_var;
var int: total :: is_defined_var;
array [1..4] of var int: m :: output_array([0..1, -1..0]) = [x, y, 7, x];
array [1..0] of var bool: none :: output_array([1..0]) = [];
constraint int_lin_le(w, [x, y], 12);
constraint int_plus(x, y, total) :: defines_var(total);
constraint set_eq(s, {1, 2, 4});
solve :: seq_search([int_search([x, y], first_fail, indomain_min, complete)]) maximize total;
";
const OPTIMUM: &str = "x = 3;\np = true;\ns = {1,2,4};\nm = array2d(0..1, -1..0, [3, 2, 7, 3]);\nnone = array1d(1..0, []);\n----------\n==========\n";

#[test]
fn output_keeps_its_index_sets_on_every_route() {
    let shell = Shell::new();
    shell.write("m.fzn", OPTIMISING);
    for script in [
        "rr2sat minizinc run -f -p 2 -r 7 -t 60000 m.fzn",
        "rr2sat m.fzn | solve",
        "rr2sat m.fzn -o m.wcnf; solve m.wcnf --competition | rr2sat decode m.wcnf",
    ] {
        assert_eq!(shell.ok(script), OPTIMUM, "{script}");
    }
    assert!(
        shell
            .ok("rr2sat minizinc run -i -s m.fzn")
            .contains("==========\n%%%mzn-stat: initTime=")
    );
    shell.ok("rr2sat solve m.fzn --json | rr2sat check m.fzn -");
}

#[test]
fn flatzinc_json_is_read_too() {
    let shell = Shell::new();
    shell.write(
        "m.json",
        r#"{"variables": {"x": {"type": "int", "domain": [[1, 2], [5, 6]]}, "p": {"type": "bool"}, "s": {"type": "set of int", "domain": [[1, 6]]}},
            "arrays": {"both": {"a": ["x", 4]}}, "output": ["both", "p", "s"], "version": "1.0",
            "constraints": [{"id": "set_in_reif", "args": ["x", {"set": [[2, 5]]}, "p"], "defines": "p"}, {"id": "bool_eq", "args": ["p", true]},
                            {"id": "set_eq", "args": ["s", {"set": [[2, 4]]}]}],
            "solve": {"method": "maximize", "objective": "x"}}"#,
    );
    assert_eq!(
        shell.ok("rr2sat m.json | solve"),
        "both = array1d(1..2, [5, 4]);\np = true;\ns = 2..4;\n----------\n==========\n"
    );
}

const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====\n";

/// What MiniZinc would be given for all the solutions.
#[track_caller]
fn listed(flatzinc: &str) -> String {
    Shell::new()
        .write("m.fzn", flatzinc)
        .ok("rr2sat minizinc run -a m.fzn")
}

#[test]
fn json_gives_booleans_domains_and_aliases_any_order() {
    let json = r#"{"variables": {"a": {"type": "bool", "rhs": "b"}, "b": {"type": "bool", "rhs": "c"},
                                 "c": {"type": "bool", "domain": [[true, true]]}},
                   "output": ["a"], "solve": {"method": "satisfy"}}"#;
    assert_eq!(listed(json), "a = true;\n----------\n==========\n");
}

#[test]
fn a_float_that_nothing_uses_needs_only_a_value_to_take() {
    let text = |low, high| {
        format!(
            "var {low}..{high}: f; array [1..2] of var float: fs = [f, 1e3]; var 1..1: x :: output_var; solve satisfy;"
        )
    };
    let json = |low, high| {
        format!(
            r#"{{"variables": {{"f": {{"type": "float", "domain": [[{low}, {high}]]}}, "x": {{"type": "int", "domain": [[1, 1]]}}}},
                 "output": ["x"], "solve": {{"method": "satisfy"}}}}"#
        )
    };
    for model in [text("0.5", "2.0"), json("0.5", "2.0"), json("1.0", "1.0")] {
        assert_eq!(listed(&model), "x = 1;\n----------\n==========\n");
    }
    for model in [text("2.0", "0.5"), json("2.0", "0.5"), json("2.0", "1.0")] {
        assert_eq!(listed(&model), UNSATISFIABLE);
    }
}

#[test]
fn a_domain_may_lack_one_bound() {
    let model = "var 3..infinity: x :: output_var; constraint int_le(x, 3); solve satisfy;";
    assert_eq!(listed(model), "x = 3;\n----------\n==========\n");
}

#[test]
fn the_results_of_set_operations_need_no_declared_bound() {
    let model = "var set of int: last :: output_var; var set of int: first;
        constraint set_diff(first, {2}, last); constraint set_union(1..2, {5}, first); solve satisfy;";
    assert_eq!(listed(model), "last = {1,5};\n----------\n==========\n");
}

#[test]
fn hidden_variables_do_not_repeat_a_solution() {
    let shell = Shell::new();
    shell.write(
        "m.fzn",
        "var 1..2: x :: output_var; var 1..9: hidden; constraint int_lt(x, hidden); solve satisfy;",
    );
    assert_eq!(
        shell.ok("rr2sat minizinc run -a m.fzn | LC_ALL=C sort"),
        "----------\n----------\n==========\nx = 1;\nx = 2;\n"
    );
    assert!(
        shell
            .ok("rr2sat minizinc run -n 1 m.fzn")
            .ends_with(";\n----------\n")
    );

    // The printed sum is substituted away, and many assignments give each of its values.
    shell.write("sum.fzn", "var 0..2: a; var 0..2: b; var int: z :: output_var; constraint int_lin_eq([900, 900, -1], [a, b, z], 0); solve satisfy;");
    assert_eq!(
        shell
            .ok("rr2sat minizinc run -a sum.fzn | grep -c z")
            .trim(),
        "5"
    );
    assert_eq!(
        shell
            .ok("rr2sat minizinc run -n 5 sum.fzn | grep -c z")
            .trim(),
        "5"
    );
}

/// The twins come first, so that merging them renumbers all the other variables.
const TWINS: &str = "var bool: p; var 0..1: i; var 0..1: j :: output_var; var bool: q;
    var 0..2: x :: output_var; var int: total; array [1..4] of var int: flags :: output_array([1..4]) = [p, i, j, q];
    constraint int_lin_eq([1, 2, -4, 3, -1], [i, j, q, x, total], 0);";

#[test]
fn flags_that_are_equal_keep_their_names_and_solutions() {
    type Holds = fn([i64; 5]) -> bool;
    let equations: [(&str, Holds); 6] = [
        ("bool2int(p, i)", |[p, i, ..]| p == i),
        ("int_eq(j, i)", |[_, i, j, ..]| j == i),
        ("bool2int(q, j)", |[_, _, j, q, _]| q == j),
        ("bool_ne(p, q)", |[p, _, _, q, _]| p != q),
        ("int_eq(x, i)", |[_, i, _, _, x]| x == i),
        ("int_eq_reif(p, j, q)", |[p, _, j, q, _]| {
            (p == j) == (q == 1)
        }),
    ];
    let total = |[_, i, j, q, x]: [i64; 5]| i + 2 * j - 4 * q + 3 * x;
    let shell = Shell::new();
    for chosen in equations.iter().powerset() {
        let all = itertools::iproduct!(0..=1, 0..=1, 0..=1, 0..=1, 0..=2).map(<[i64; 5]>::from);
        let expected = all
            .filter(|&values| chosen.iter().all(|(_, holds)| holds(values)))
            .collect_vec();
        let stated = chosen
            .iter()
            .map(|(call, _)| format!("constraint {call};"))
            .join("\n");

        shell.write("all.fzn", format!("{TWINS} {stated} solve satisfy;"));
        for route in ["rr2sat solve all.fzn", "rr2sat all.fzn | solve"] {
            let mut listed = Vec::new();
            for line in shell.ok(&format!("{route} --all --json")).lines() {
                let line: serde_json::Value = serde_json::from_str(line).unwrap();
                if let Some(named) = line.get("values") {
                    let values = ["p", "i", "j", "q", "x"].map(|it| named[it].as_i64().unwrap());
                    assert_eq!(named["total"], total(values), "{stated}");
                    assert_eq!(named["flags"], serde_json::json!(values[..4]), "{stated}");
                    listed.push(values);
                }
            }
            listed.sort_unstable();
            assert_eq!(listed, expected, "{route}: {stated}");
        }

        let search = "int_search([x, q, j, i, p], input_order, indomain_max, complete)";
        shell.write(
            "first.fzn",
            format!("{TWINS} {stated} solve :: {search} satisfy;"),
        );
        let first = expected
            .iter()
            .max_by_key(|[p, i, j, q, x]| [x, q, j, i, p]);
        let printed = first.map_or(UNSATISFIABLE.into(), |[p, i, j, q, x]| {
            format!(
                "j = {j};\nx = {x};\nflags = array1d(1..4, [{p}, {i}, {j}, {q}]);\n----------\n"
            )
        });
        assert_eq!(
            shell.ok("rr2sat minizinc run first.fzn"),
            printed,
            "{stated}"
        );

        shell.write(
            "best.fzn",
            format!("{TWINS} {stated} solve maximize total;"),
        );
        let best = shell.ok("rr2sat solve best.fzn --json");
        let best: serde_json::Value = serde_json::from_str(&best).unwrap();
        assert_eq!(
            best["objective"].as_i64(),
            expected.iter().copied().map(total).max(),
            "{stated}"
        );
    }
}

#[test]
fn floats_and_mistakes_are_refused_by_line() {
    let shell = Shell::new();
    for (text, words) in [
        (
            "var 0.0..1.5e-3: f :: output_var;\nsolve satisfy;",
            ["floats", "m.fzn:1:1"],
        ),
        (
            "var float: f;\nconstraint float_le(f, 1.0);\nsolve satisfy;",
            ["floats", "m.fzn:2:1"],
        ),
        (
            "var 0.0..1.0: f = 2.0;\nsolve satisfy;",
            ["floats", "m.fzn:1:1"],
        ),
        ("var float: f;\nsolve minimize f;", ["floats", "m.fzn:2:1"]),
        (
            "var set of int: s;\nsolve satisfy;",
            ["`s` needs an upper bound", "m.fzn:2:1"],
        ),
        (
            "var 1..2: x;\nconstraint int_le(x, infinity);\nsolve satisfy;",
            ["end of a range", "m.fzn:2:1"],
        ),
        (
            "var 1..2: x;\nconstraint int_lee(x, 1);\nsolve satisfy;",
            ["did you mean `int_le`?", "m.fzn:2:1"],
        ),
        (
            "var 1..2: x;\nconstraint int_le(x, y);\nsolve satisfy;",
            ["unknown name `y`", "m.fzn:2:22"],
        ),
        (
            "var 1..2: x;\nconstraint int_le(x);\nsolve satisfy;",
            ["expected 2 arguments", "int_le"],
        ),
        ("var 1..2: x;\n", ["`solve`", "cut short"]),
    ] {
        shell.write("m.fzn", text).fails("rr2sat m.fzn", 2, &words);
    }
}
