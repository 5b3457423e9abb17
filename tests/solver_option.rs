//! `--solver`, with stand-ins for other people's solvers that are made of `solve` and the shell.

mod common;

use common::{Shell, hopeless};
use serde_json::{Value, json};

/// Each stand-in logs its calls, and then reads a CNF as any SAT solver does.
const ON_CNF: &str = r#"echo "${1##*.}" >> calls
if grep -q '^p cnf' "$1"; then exec solve --as-given --competition --threads 1 "$1"; fi
"#;

/// What SAT solvers make of a WCNF.
const ON_WCNF: [&str; 4] = [
    "echo 'parse error' >&2; exit 1",
    "echo s UNSATISFIABLE; exit 20",
    "echo s SATISFIABLE; echo v 1 2 0; exit 10",
    "echo s UNKNOWN",
];

const WIDE: &str = r#"{"ints": {"x": "0..1000000000", "y": "0..1000000000"},
    "constraints": [{"type": "linear", "x": ["x", "y"], "coeffs": [3, 5], "op": "<=", "n": 1000000007}],
    "maximize": {"x": ["x", "y"], "coeffs": [2, 1]}}"#;

/// A folder in which `sh sat` is a SAT solver.
fn with_sat_solver(on_wcnf: &str) -> Shell {
    let shell = Shell::new();
    shell.write("sat", format!("{ON_CNF}{on_wcnf}\n"));
    shell
}

fn json_lines(text: &str) -> Vec<Value> {
    let lines = text.lines();
    lines.map(|line| line.parse().unwrap()).collect()
}

#[test]
fn a_sat_solver_optimises_whatever_it_makes_of_wcnf() {
    for on_wcnf in ON_WCNF {
        let shell = with_sat_solver(on_wcnf);
        for (model, optimum) in [("tasks", 6), ("roster", 3)] {
            let result = shell.json(&format!(
                "rr2sat solve typed/{model}.json --solver 'sh sat' --json"
            ));
            assert_eq!(result["status"], "OPTIMAL", "{on_wcnf}");
            assert_eq!(result["objective"], optimum, "{on_wcnf}");
        }
    }
}

/// The formula is too large for the short search that would otherwise catch the false verdict.
#[test]
fn unsatisfiable_is_not_believed_of_a_sat_solver_that_was_given_wcnf() {
    let shell = with_sat_solver("echo s UNSATISFIABLE; exit 20");
    let model =
        r#"{"ints": {"free": {"size": 200, "domain": "1..50"}, "x": "3..5"}, "minimize": "x"}"#;
    shell.write("m.json", model);
    let flags = "--encoding paper --amo pairwise";
    let clauses = shell.ok(&format!("rr2sat m.json {flags} | grep -c ^h"));
    assert!(clauses.trim().parse::<u32>().unwrap() > 200_000);
    let result = shell.json(&format!(
        "rr2sat solve m.json {flags} --solver 'sh sat' --json"
    ));
    assert_eq!(result["status"], "OPTIMAL");
    assert_eq!(result["objective"], 3);
}

#[test]
fn a_wide_objective_takes_few_calls_and_each_improvement_is_printed() {
    let shell = with_sat_solver("exit 1");
    shell.write("m.json", WIDE);
    let out = shell.ok("rr2sat solve m.json --solver 'sh sat' --format cnf --json -i");
    let lines = json_lines(&out);
    let (last, improvements) = lines.split_last().unwrap();
    assert_eq!(last["status"], "OPTIMAL");
    assert_eq!(last["objective"], 666_666_670);
    assert_eq!(improvements.last().unwrap()["values"], last["values"]);
    assert!(improvements.len() > 1);
    assert!(improvements.is_sorted_by(|a, b| a["objective"].as_i64() < b["objective"].as_i64()));

    let calls = shell.read("calls");
    assert!(calls.lines().all(|format| format == "cnf"), "{calls}");
    assert!(calls.lines().count() <= 36, "{calls}");
}

#[test]
fn a_sat_solver_lists_the_optimal_solutions_or_finds_none() {
    let shell = with_sat_solver("exit 1");
    let model = |most: u8| {
        json!({
            "ints": {"x": {"size": 3, "domain": format!("1..{most}")}},
            "constraints": [{"type": "all_different", "x": "x"}],
            "maximize": {"x": "x"},
        })
    };
    shell.write("six.json", model(4).to_string());
    shell.write("none.json", model(2).to_string());
    let solve = |arguments: &str| format!("rr2sat solve --solver 'sh sat' --json {arguments}");

    let mut lines = json_lines(&shell.ok(&solve("six.json --all")));
    assert_eq!(
        lines.pop().unwrap(),
        json!({"status": "OPTIMAL", "objective": 9, "solutions": 6, "complete": true})
    );
    lines.sort_by_key(Value::to_string);
    lines.dedup();
    assert_eq!(lines.len(), 6);
    assert_eq!(
        shell.json(&solve("six.json -n 2")),
        json!({"status": "OPTIMAL", "objective": 9, "solutions": 2, "complete": false})
    );
    for encoding in ["tuned", "paper"] {
        assert_eq!(
            shell.json(&solve(&format!("none.json --encoding {encoding}"))),
            json!({"status": "UNSATISFIABLE"})
        );
    }
}

#[test]
fn competition_output_from_a_sat_solver_fits_the_wcnf() {
    let shell = with_sat_solver("exit 1");
    let script = "rr2sat solve typed/roster.json --solver 'sh sat' --competition > answer";
    shell.fails(script, 30, &[]);
    let decoded =
        shell.json("rr2sat typed/roster.json -o m.wcnf; rr2sat decode m.wcnf answer --json");
    assert_eq!(decoded["status"], "OPTIMAL");
    assert_eq!(decoded["objective"], 3);
}

#[test]
fn a_stop_or_a_solver_that_gives_up_leaves_the_best_so_far_and_a_true_bound() {
    // The second call stops rr2sat, as a time limit would.
    let stops = "kill -TERM $(cat pid); sleep 100";
    for later_calls in [stops, "echo s UNKNOWN; exit"] {
        let shell = with_sat_solver("exit 1");
        shell.write("soft.json", hopeless(r#", "weight": 1"#));
        shell.write(
            "once",
            format!("if test -e calls; then {later_calls}; fi; sh sat $1"),
        );
        let result = shell.json(
            "echo $$ > pid; exec rr2sat solve soft.json --solver 'sh once' --format cnf --json",
        );
        assert_eq!(result["status"], "SATISFIABLE");
        assert_eq!(result["bound"], 0);
        assert!(result["objective"].as_i64() >= Some(1), "{result}");
    }
}

#[test]
fn a_maxsat_solver_is_called_once_with_wcnf() {
    let shell = with_sat_solver(r#"exec solve --competition "$1""#);
    let result = shell.json("rr2sat solve typed/tasks.json --solver 'sh sat' --json");
    assert_eq!(result["objective"], 6);
    assert_eq!(shell.read("calls"), "wcnf\n");

    // Its UNSATISFIABLE stands, once it has shown on a tiny WCNF what it is.
    shell.write("none.json", r#"{"ints": {"x": []}, "minimize": "x"}"#);
    let out = shell.ok("rm calls; rr2sat solve none.json --solver 'sh sat'");
    assert_eq!(out, "UNSATISFIABLE\n");
    assert_eq!(shell.read("calls"), "wcnf\nwcnf\n");
}

#[test]
fn an_anytime_maxsat_solver_proves_nothing_and_is_not_asked_again() {
    for costs in ["", "; /^o/d"] {
        let shell = Shell::new();
        let edit = format!("s/OPTIMUM FOUND/SATISFIABLE/{costs}");
        let solver = format!(r#"grep -q "^h" {{cnf}} && solve --competition | sed "{edit}""#);
        let result = shell.json(&format!(
            "rr2sat solve typed/tasks.json --json --solver '{solver}'"
        ));
        assert_eq!(result["status"], "SATISFIABLE");
        assert_eq!(result["objective"], 6);
    }
}

#[test]
fn a_maxsat_solver_that_takes_cnf_as_soft_gives_no_verdict() {
    let shell = Shell::new();
    shell.write(
        "soft",
        r#"grep -q '^p cnf' "$1" || exit 1
        sed '/^[cp]/d; s/^/1 /' "$1" | solve --competition"#,
    );
    let script = "rr2sat solve typed/tasks.json --solver 'sh soft'";
    shell.fails(script, 1, &["other --format"]);
    shell.fails(&format!("{script} --format cnf"), 1, &["for SAT solvers"]);
}

#[test]
fn an_outside_solver_that_dies_hangs_or_lies_is_reported() {
    let shell = Shell::new();
    let with = |solver: &str| format!("rr2sat solve typed/courses.json --solver '{solver}'");
    shell.fails(&with("no-such-solver"), 1, &["no-such-solver", "127"]);
    shell.fails(
        &with("echo out of memory >&2; kill -9 $$"),
        1,
        &["signal", "out of memory"],
    );
    shell.fails(&with("echo s SATISFIABLE; echo v 1 0"), 1, &["cut off"]);
    shell.fails(&with("echo s UNSATISFIABLE;"), 1, &["but there is one"]);

    // The grandchild holds a pipe open, so reading it ends only once that has been killed too.
    let hang = with("trap \"\" TERM; sleep 1000 > pipe & wait");
    shell.fails(
        &format!("mkfifo pipe; {hang} --time-limit 1 & cat pipe; wait $!"),
        0,
        &["UNKNOWN", "was stopped"],
    );
}
