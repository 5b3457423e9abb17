//! FlatZinc's integers with no bounds: no verdict rests on the assumed ones, and values are near 0.

mod common;

use common::{Ran, Shell};

/// Solves constraints over the unbounded x, y and z, and the flag b.
fn run(constraints: &[&str], goal: &str, flags: &str) -> Ran {
    let mut text = String::from("var bool: b;\n");
    for name in ["x", "y", "z"] {
        if constraints.iter().chain([&goal]).any(|text| {
            text.split(|c: char| !c.is_alphabetic())
                .any(|word| word == name)
        }) {
            text += &format!("var int: {name} :: output_var;\n");
        }
    }
    for constraint in constraints {
        text += &format!("constraint {constraint};\n");
    }
    let shell = Shell::new();
    shell.write("m.fzn", format!("{text}solve {goal};\n"));
    shell.run(&format!("rr2sat minizinc run m.fzn {flags}"))
}

#[track_caller]
fn assert_names_the_bound(ran: &Ran) {
    let claims = ["UNSATISFIABLE", "=========="]
        .iter()
        .any(|claim| ran.out.contains(claim));
    assert!(
        ran.code == 2 && ran.err.contains("assumed bound of ±2^61") && !claims,
        "{ran:#?}"
    );
}

fn values(ran: &Ran) -> Vec<i64> {
    let numbers = ran.out.lines().filter_map(|line| line.split_once(" = "));
    numbers
        .map(|(_, number)| number.trim_end_matches(';').parse().unwrap())
        .collect()
}

#[test]
fn a_solution_beyond_the_bound_is_not_denied() {
    let beyond: [&[&str]; 6] = [
        &["int_lt(3000000000000000000, x)"],
        &["int_lt(x, -3000000000000000000)"],
        &[
            "int_lin_eq([3, -1], [x, y], 0)",
            "int_lt(1000000000000000000, x)",
        ],
        &["int_times(x, x, y)", "int_lt(2000000000, x)"],
        &[
            "int_lt(0, x)",
            "int_lin_le([2000000000, -1], [x, y], 0)",
            "int_lin_le([2000000000, -1], [y, z], 0)",
        ],
        &[
            "int_le_reif(x, 3000000000000000000, b)",
            "bool_eq(b, false)",
        ],
    ];
    for constraints in beyond {
        assert_names_the_bound(&run(constraints, "satisfy", ""));
    }
}

#[test]
fn no_command_denies_it() {
    let (shell, model) = (Shell::new(), "$ROOT/tests/faults/minizinc/beyond-2-61.fzn");
    let scripts = [
        format!("rr2sat solve {model} --json"),
        format!("rr2sat solve {model} --all"),
        format!("rr2sat solve {model} --proof p.lrat"),
        format!("rr2sat solve {model} --solver 'echo s UNSATISFIABLE; true'"),
        format!("rr2sat {model} 2> /dev/null | solve"),
        format!("rr2sat {model} 2> /dev/null | solve --as-given"),
        format!("rr2sat {model} -o m.cnf 2> /dev/null; echo s UNSATISFIABLE | rr2sat decode m.cnf"),
        format!("rr2sat explain {model}"),
        format!("rr2sat propagate {model}"),
    ];
    for script in scripts {
        assert_names_the_bound(&shell.run(&script));
    }
    let compiled = shell.run(&format!("rr2sat {model}"));
    assert!(
        compiled.code == 0 && compiled.err.starts_with("warning: `x` is unbounded"),
        "{compiled:#?}"
    );
}

#[test]
fn an_unbounded_objective_is_not_called_optimal() {
    assert_names_the_bound(&run(&["int_lt(0, x)"], "maximize x", ""));
    assert_names_the_bound(&run(
        &["int_lin_eq([1, -1000], [x, y], 0)"],
        "minimize y",
        "",
    ));
    // The best within the bound is 1, where x is far from it.
    let hidden = [
        "int_le_reif(3000000000000000000, x, b)",
        "int_lin_le([1, -5], [y, b], 1)",
    ];
    let ran = run(&hidden, "maximize y", "");
    assert_names_the_bound(&ran);
    assert!(ran.out.contains("y = 1;"), "{ran:#?}");
}

#[test]
fn a_listing_that_may_go_on_beyond_the_bound_is_not_called_complete() {
    assert_names_the_bound(&run(&["int_lt(2305843009213693950, x)"], "satisfy", "-a"));
}

#[test]
fn a_verdict_that_holds_for_all_integers_is_given() {
    let impossible: [&[&str]; 5] = [
        &["int_lt(x, y)", "int_lt(y, z)", "int_le(z, x)"],
        &["int_lin_eq([2, 4], [x, y], 7)"],
        &["int_times(x, x, 2)"],
        &["int_mod(x, 4, 1)", "int_mod(x, 2, 0)"],
        // Nothing is known of the product, but the conflict does not need it.
        &["int_times(x, y, z)", "bool_not(b, b)"],
    ];
    for constraints in impossible {
        let ran = run(constraints, "satisfy", "");
        assert!(
            ran.out == "=====UNSATISFIABLE=====\n" && ran.err.is_empty(),
            "{ran:#?}"
        );
    }
    let ran = run(
        &["int_lt(0, x)", "int_lin_le([3, -1], [x, y], -4)"],
        "minimize y",
        "",
    );
    assert_eq!(ran.out, "x = 1;\ny = 7;\n----------\n==========\n");
    let ran = run(&["int_abs(x, 3)"], "satisfy", "-a");
    assert!(
        ran.out.ends_with("==========\n") && values(&ran).len() == 2,
        "{ran:#?}"
    );
}

/// Every 8 in a row add up to more than 0 and every 5 to less, which at most 11 numbers can do.
#[test]
fn sliding_windows_over_unbounded_integers_get_a_verdict() {
    for (count, is_possible) in [(11, true), (40, false)] {
        let mut text: String = (0..count).map(|at| format!("var int: x{at};\n")).collect();
        for (length, coefficient) in [(8, "-1"), (5, "1")] {
            for first in 0..=count - length {
                let names: Vec<_> = (first..first + length).map(|at| format!("x{at}")).collect();
                let coefficients = vec![coefficient; length].join(", ");
                let names = names.join(", ");
                text += &format!("constraint int_lin_le([{coefficients}], [{names}], -1);\n");
            }
        }
        let shell = Shell::new();
        shell.write("m.fzn", text + "solve satisfy;\n");
        let out = shell.ok("rr2sat minizinc run m.fzn");
        assert_eq!(out.contains("UNSATISFIABLE"), !is_possible, "{out}");
    }
}

#[test]
fn free_integers_get_values_near_zero() {
    let is_near = |ran: &Ran, count: usize| {
        let values = values(ran);
        assert!(
            values.len() == count && values.iter().all(|value| value.abs() <= 1024),
            "{ran:#?}"
        );
    };
    assert_eq!(values(&run(&["int_le(x, x)"], "satisfy", "")), [0]);
    let sum = "int_lin_eq([1, 1], [x, y], 10)";
    is_near(&run(&[sum], "satisfy", ""), 2);
    is_near(&run(&[sum], "satisfy", "-n 200"), 400);
    is_near(
        &run(&["int_times(x, y, z)", "int_lt(100, z)"], "satisfy", ""),
        3,
    );
    is_near(&run(&[sum, "set_in(z, 1..5)"], "maximize z", ""), 3);
}
