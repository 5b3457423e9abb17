//! With other people's programs. `.ci/run` installs them and runs these.

mod common;

use common::Shell;

#[test]
#[ignore = "needs cadical, minisat, picosat and cryptominisat5"]
fn stock_sat_solvers_read_our_dimacs_and_we_read_their_answers() {
    let shell = Shell::new();
    shell
        .write("empty.json", r#"{"description": "ÿ\n1 0"}"#)
        .write(
            "free.json",
            r#"{"ints": {"x": {"size": 3, "domain": [0, 1]}}}"#,
        );
    let sudoku = shell.ok("rr2sat solve typed/sudoku.json");
    for solver in ["cadical --strict", "minisat", "picosat", "cryptominisat5"] {
        let solve = |model: &str| shell.ok(&format!("rr2sat solve {model} --solver '{solver}'"));
        assert_eq!(
            solve("typed/sudoku.json --encoding paper"),
            sudoku,
            "{solver}"
        );
        assert_eq!(solve("typed/exams.json"), "UNSATISFIABLE\n");
        assert_eq!(solve("empty.json"), "SATISFIABLE\n");
        assert!(
            solve("free.json --all").ends_with("8 solutions\nSATISFIABLE\n"),
            "{solver}"
        );
    }
    for script in [
        "cadical m.cnf | rr2sat decode m.cnf --json",
        "minisat m.cnf result > /dev/null; rr2sat decode m.cnf result --json",
    ] {
        shell.ok(&format!("rr2sat typed/mystery-shopper.json -o m.cnf; {script} | rr2sat check typed/mystery-shopper.json -"));
    }
}

#[test]
#[ignore = "needs rc2.py, from python-sat"]
fn rc2_finds_the_same_optimum() {
    let shell = Shell::new();
    for model in [
        "typed/tasks.json",
        "typed/roster.json",
        "$ROOT/tests/saved/format-1.json",
    ] {
        let ours = shell.json(&format!("rr2sat solve {model} --json"));
        for solver in [
            "--solver 'rc2.py -vv'",
            "--solver 'rc2.py -vv --vnew' --format wcnf-old",
        ] {
            let theirs = shell.json(&format!("rr2sat solve {model} --json {solver}"));
            assert_eq!(
                (&theirs["status"], &theirs["objective"]),
                (&ours["status"], &ours["objective"]),
                "{model} {solver}"
            );
        }
    }
}

#[test]
#[ignore = "needs g++, libgecode-dev and nlohmann-json3-dev"]
fn the_gecode_adapter_is_checked() {
    let shell = Shell::new();
    shell.ok("g++ -O1 -std=c++17 examples/gecode/adapter.cpp -o adapter -lgecodeset -lgecodeint -lgecodekernel -lgecodesupport");
    for kind in [
        "range",
        "roots",
        "nvalue",
        "gcc",
        "all_different --expect hc",
    ] {
        let report = shell.json(&format!(
            "rr2sat crosscheck --propagator ./adapter --json --constraint {kind}"
        ));
        assert_eq!(report["engines"][0]["instances"], 300, "{kind}");
    }
    shell.fails(
        "rr2sat crosscheck --propagator ./adapter --constraint range --expect hc",
        1,
        &["missed value"],
    );
}
