//! With stock SAT solvers, and on a terminal. `.ci/run` installs what these need and runs them.

mod common;

use common::Shell;

#[test]
#[ignore = "needs cadical, minisat, picosat and cryptominisat5"]
fn stock_sat_solvers_optimise() {
    let shell = Shell::new();
    // Its WCNF has no hard clause, and so looks like a CNF without a header.
    let only_soft = r#"{"ints": {"x": {"size": 3, "domain": [0, 1]}},
        "maximize": {"x": "x", "coeffs": [1, -2, 3]}}"#;
    shell.write("soft.json", only_soft);
    for solver in [
        "cadical --strict",
        "minisat",
        "timeout 60 minisat",
        "picosat",
        "cryptominisat5",
        "cat | cadical -q",
    ] {
        for (model, optimum) in [
            ("typed/tasks.json", 6),
            ("typed/roster.json --format wcnf-old", 3),
            ("soft.json", 4),
        ] {
            let result = shell.json(&format!("rr2sat solve {model} --solver '{solver}' --json"));
            assert_eq!(result["status"], "OPTIMAL", "{solver} {model}");
            assert_eq!(result["objective"], optimum, "{solver} {model}");
        }
    }
}

#[test]
#[ignore = "needs script, from util-linux"]
fn reading_a_terminal_is_announced() {
    let shell = Shell::new();
    shell.ok("rr2sat typed/tasks.json -o m.wcnf");
    for command in [
        "solve",
        "rr2sat -",
        "rr2sat explain -",
        "rr2sat decode m.wcnf",
        "rr2sat check typed/tasks.json -",
    ] {
        let on_terminal = format!("script -qc '{command} --time-limit 1 2> err' /dev/null");
        shell.run(&on_terminal);
        assert!(
            shell.read("err").contains("from standard input"),
            "{command}"
        );
        assert!(!shell.run(command).err.contains("from standard input"));
    }
}
