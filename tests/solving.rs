//! Compiling, solving, decoding and checking, as a user runs them.

mod common;

use common::{Shell, hopeless};
use serde_json::json;

const TASKS: &str = "task = [4, 1, 1]\nused = {1, 4}\nobjective = 6\nOPTIMAL\n";

#[test]
fn every_route_gives_the_same_answer() {
    let shell = Shell::new();
    for script in [
        "rr2sat typed/tasks.json | solve",
        "rr2sat typed/tasks.json | solve --as-given --threads 1",
        "rr2sat compile - --format wcnf-old --encoding paper < typed/tasks.json | solve -",
        "rr2sat solve typed/tasks.json --strategy cores",
        "rr2sat typed/tasks.json -o t.wcnf && solve t.wcnf --competition | rr2sat decode t.wcnf",
        "rr2sat solve typed/tasks.json --solver 'solve --competition'",
    ] {
        assert_eq!(shell.ok(script), TASKS, "{script}");
    }
}

#[test]
fn json_has_the_keys_of_the_contract_in_order() {
    let line = Shell::new().ok("rr2sat solve typed/tasks.json --json");
    assert_eq!(
        line,
        "{\"status\":\"OPTIMAL\",\"objective\":6,\"values\":{\"task\":[4,1,1],\"used\":[1,4]}}\n"
    );
}

#[test]
fn arrays_of_two_dimensions_are_aligned_grids() {
    let shell = Shell::new();
    shell.write("m.json", r#"{"ints": {"m": {"size": [2, 2], "domain": "-9..99"}}, "constraints": [{"type": "table", "x": "m", "allowed": [[1, -2, 30, 4]]}]}"#);
    assert_eq!(
        shell.ok("rr2sat m.json | solve"),
        "m =\n   1 -2\n  30  4\nSATISFIABLE\n"
    );
}

#[test]
fn solutions_are_listed_once_each() {
    let shell = Shell::new();
    shell.write("m.json", r#"{"ints": {"x": {"size": 3, "domain": "1..3"}}, "constraints": [{"type": "all_different", "x": "x"}]}"#);
    for script in [
        "rr2sat solve m.json",
        "rr2sat m.json | solve --as-given",
        "rr2sat solve m.json --solver 'solve --competition'",
    ] {
        assert_eq!(
            shell
                .ok(&format!("{script} --all --json | sort -u | wc -l"))
                .trim(),
            "7"
        );
        assert_eq!(
            shell.json(&format!("{script} --all --json")),
            json!({"status": "SATISFIABLE", "solutions": 6, "complete": true})
        );
        assert_eq!(
            shell.json(&format!("{script} -n 2 --json")),
            json!({"status": "SATISFIABLE", "solutions": 2, "complete": false})
        );
    }
    assert_eq!(
        shell.json("rr2sat m.json --break-symmetry | solve --all --as-given --json")["solutions"],
        1
    );
    assert_eq!(
        shell.json("rr2sat solve typed/sudoku.json --all --json")["solutions"],
        1
    );
}

#[test]
fn violated_wishes_are_named_with_their_cost() {
    let shell = Shell::new();
    let result = shell.json("rr2sat solve typed/roster.json --json");
    let violated = result["violated"].as_array().unwrap().iter().map(|entry| {
        (
            entry["name"].as_str().unwrap(),
            entry["cost"].as_i64().unwrap(),
        )
    });
    assert_eq!(
        violated.collect::<Vec<_>>(),
        [
            ("nurse 2 wants at most one night", 2),
            ("nurse 1 wants day 5 off", 1)
        ]
    );
    assert!(
        shell
            .ok("rr2sat solve typed/roster.json")
            .contains("violated at cost 2: constraint 9 \"nurse 2 wants at most one night\"")
    );
}

#[test]
fn a_bound_gives_plain_cnf() {
    let shell = Shell::new();
    assert!(
        shell
            .ok("rr2sat typed/tasks.json --bound 6")
            .contains("\np cnf ")
    );
    assert_eq!(
        shell.json("rr2sat typed/tasks.json --bound 6 | solve --as-given --json")["objective"],
        6
    );
    assert_eq!(
        shell.ok("rr2sat typed/tasks.json --bound 5 | solve"),
        "UNSATISFIABLE\n"
    );
    shell.fails("rr2sat typed/sudoku.json --bound 5", 2, &["objective"]);
}

#[test]
fn huge_weights_are_right_or_refused() {
    let shell = Shell::new();
    let model = |weights: &[i64]| {
        let wishes = weights
            .iter()
            .zip(1..)
            .map(|(weight, value)| json!({"type": "compare", "left": "x", "right": value, "weight": weight}));
        json!({"ints": {"x": "1..3"}, "constraints": wishes.collect::<Vec<_>>()}).to_string()
    };
    shell
        .write("fits.json", model(&[1 << 62, (1 << 62) - 3, 1]))
        .write("overflows.json", model(&[1 << 62, 1 << 62]));
    for script in [
        "rr2sat solve fits.json --json",
        "rr2sat fits.json --format wcnf-old | solve --as-given --json",
    ] {
        assert_eq!(shell.json(script)["objective"], (1i64 << 62) - 2);
    }
    shell.fails("rr2sat overflows.json", 2, &["overflow", "constraint 1"]);
}

#[test]
fn foreign_formulas_get_the_usual_lines() {
    let shell = Shell::new();
    shell
        .write("a.cnf", "p cnf 2 2\n1 2 0\n-1 0\n")
        .write("b.cnf", "p cnf 1 2\n1 0\n-1 0\n")
        .write("c.wcnf", "h 1 2 0\n3 -1 0\n2 -2 0\n4 1 -2 0\n1 0\n");
    assert_eq!(shell.ok("solve a.cnf"), "s SATISFIABLE\nv -1 2 0\n");
    shell.fails("solve a.cnf --competition", 10, &["s SATISFIABLE"]);
    shell.fails("solve b.cnf --competition", 20, &["s UNSATISFIABLE"]);
    shell.fails(
        "solve c.wcnf --competition",
        30,
        &["o 4\ns OPTIMUM FOUND\nv 10\n"],
    );
}

#[test]
fn clauses_that_a_user_adds_are_respected() {
    let shell = Shell::new();
    shell.write("m.json", r#"{"ints": {"x": [3, 7]}}"#);
    for (clause, value) in [("1", 7), ("-1", 3)] {
        assert_eq!(
            shell.json(&format!("(rr2sat m.json; echo {clause} 0) | solve --json"))["values"]["x"],
            value
        );
    }
}

#[test]
fn an_answer_that_the_model_rejects_is_never_printed() {
    let shell = Shell::new();
    let ran = shell.run("rr2sat typed/exams.json --encoding paper | sed '/^p /,$d' > cut.cnf; echo 'p cnf 1 0' >> cut.cnf; solve cut.cnf");
    assert!(
        ran.code == 1 && ran.out.is_empty() && ran.err.contains("internal error"),
        "{ran:?}"
    );
}

#[test]
fn output_repeats_byte_for_byte() {
    let shell = Shell::new();
    for script in [
        "rr2sat typed/mystery-shopper.json",
        "rr2sat solve typed/mystery-shopper.json --threads 1 --seed 5",
        "rr2sat solve typed/roster.json --threads 1 -i",
    ] {
        assert_eq!(shell.ok(script), shell.ok(script));
    }
}

#[test]
fn names_and_descriptions_stay_comment_text() {
    let shell = Shell::new();
    shell.write("m.json", r#"{"description": "a\np cnf 9 9\r1 0\u2028%", "ints": {"größe 1": [5]}, "constraints": [{"type": "member", "value": 1, "s": 1, "name": "\n0\n"}]}"#);
    let text = shell.ok("rr2sat m.json");
    assert!(
        text.is_ascii()
            && text
                .lines()
                .filter(|line| !line.starts_with("c "))
                .eq(["p cnf 0 0"]),
        "{text}"
    );
    assert_eq!(
        shell.ok("rr2sat m.json | solve"),
        "größe 1 = 5\nSATISFIABLE\n"
    );
}

#[test]
fn decode_reads_each_style_and_refuses_what_does_not_fit() {
    let shell = Shell::new();
    shell.write("m.json", r#"{"ints": {"x": "1..3"}}"#).write(
        "w.json",
        r#"{"ints": {"x": [2, 5], "y": [0, 1]}, "maximize": {"x": ["x", "y"]}}"#,
    );
    shell.ok("rr2sat m.json -o m.cnf && rr2sat w.json -o w.wcnf");
    for answer in [
        r"c hello\ns SATISFIABLE\nv -1 2\nv -3 0\n",
        r"SAT\r\n-1 2 -3 0\r\n",
        r"s SATISFIABLE\nv -1 2 -3",
        r"\357\273\277s SATISFIABLE\nv -1 2 -3 0",
    ] {
        assert_eq!(
            shell.ok(&format!("printf '{answer}' | rr2sat decode m.cnf")),
            "x = 2\nSATISFIABLE\n"
        );
    }
    for values in ["11", "1 2", "1 2 0"] {
        assert_eq!(
            shell.json(&format!(
                r"printf 'o 0\ns OPTIMUM FOUND\nv {values}\n' | rr2sat decode w.wcnf --json"
            ))["objective"],
            6
        );
    }
    for (file, answer, cause) in [
        ("m.cnf", "", "no verdict"),
        ("m.cnf", "s SATISFIABLE", "no `v` lines"),
        ("m.cnf", r"s SATISFIABLE\nv -1 2", "cut off"),
        ("m.cnf", r"s SATISFIABLE\nv 1 2 -3 0", "falsifies clause"),
        ("m.cnf", r"s SATISFIABLE\nv -1 2 -3 4 0", "variable 4"),
        ("m.cnf", "s UNSATISFIABLE", "but there is one"),
        ("w.wcnf", r"s OPTIMUM FOUND\nv 1", "cut off"),
        ("w.wcnf", r"o 0\ns OPTIMUM FOUND\nv 10", "claims cost 0"),
        ("w.wcnf", r"s OPTIMUM FOUND\nv 10", "a better solution"),
    ] {
        shell.fails(
            &format!("printf '{answer}' | rr2sat decode {file}"),
            2,
            &[cause],
        );
    }
}

#[test]
fn check_names_what_is_violated() {
    let shell = Shell::new();
    shell.ok("rr2sat solve typed/courses.json --all --json | rr2sat check typed/courses.json -");
    shell.write(
        "s.json",
        r#"{"values": {"task": [4, 1, 9], "used": [1, 2, 4]}}"#,
    );
    shell.fails(
        "rr2sat check typed/tasks.json s.json",
        1,
        &[
            "task[3] = 9",
            "constraint 0 (range), line 6",
            "\"two machines\"",
        ],
    );
    shell.fails(
        r#"echo '{"values": {"task": [4, 1, 1]}}' | rr2sat check typed/tasks.json -"#,
        2,
        &["`used` is missing"],
    );
}

#[test]
fn check_says_how_to_get_json_from_other_output() {
    let shell = Shell::new();
    shell.write("m.fzn", "var 1..2: x :: output_var; solve satisfy;");
    for (model, flags, advice) in [
        ("typed/tasks.json", "", "with --json"),
        ("typed/sudoku.json", "--all", "with --json"),
        ("typed/exams.json", "", "with --json"),
        ("m.fzn", "", "with --json"),
        ("typed/tasks.json", "--competition", "rr2sat decode"),
    ] {
        let script = format!("rr2sat solve {model} {flags} | rr2sat check {model} -");
        shell.fails(&script, 2, &[advice]);
    }
}

#[test]
fn every_unwritable_file_is_status_1() {
    let shell = Shell::new();
    shell.write("file", "").ok("mkdir folder");
    for command in [
        "typed/exams.json -o",
        "solve typed/exams.json --proof",
        "solve typed/exams.json --proof p.lrat --proof-cnf",
        "crosscheck --constraint range -n 1 -o",
    ] {
        for path in ["nowhere/out", "file/out", "folder"] {
            let message = format!("cannot write {path}");
            shell.fails(&format!("rr2sat {command} {path}"), 1, &[&message]);
        }
    }
    shell.fails("rr2sat minizinc install --dir file", 1, &["cannot write"]);
    assert_eq!(shell.ok("ls -A"), "examples\nfile\nfolder\ntyped\n");
}

#[test]
fn any_number_that_minizinc_passes_has_a_meaning() {
    let shell = Shell::new();
    let run = |flags: &str| {
        shell.ok(&format!(
            "rr2sat minizinc run {flags} $ROOT/tests/faults/minizinc/negative-time.fzn"
        ))
    };
    let vast = "9".repeat(50);
    for flags in ["-t -2", "-a -t -0.5", &format!("-t -{vast}")] {
        assert_eq!(run(flags), "=====UNKNOWN=====\n", "{flags}");
    }
    for (flags, solutions) in [
        ("-t 0", 1),
        ("-t -2 -t 60000 -f -f", 1),
        ("-n -1", 1),
        ("-n -1 -a", 2),
        ("-n 0", 2),
        ("-p 0 -r -1", 1),
        ("-p -3", 1),
        (&format!("-n {vast} -r {vast} -t {vast} -p 1"), 2),
    ] {
        assert_eq!(run(flags).matches("x = ").count(), solutions, "{flags}");
    }
}

#[test]
fn stats_go_by_type_and_phase() {
    let ran = Shell::new().run("rr2sat typed/mystery-shopper.json --stats | grep '^p '");
    let total = ran
        .err
        .lines()
        .find(|line| line.starts_with("total"))
        .unwrap();
    assert!(
        total
            .split_whitespace()
            .skip(1)
            .eq(ran.out.split_whitespace().skip(2)),
        "{ran:?}"
    );
    assert!(
        ["all_different", "gcc", "among", "read", "encode", "write"]
            .iter()
            .all(|word| ran.err.contains(word)),
        "{ran:?}"
    );
}

#[test]
fn a_time_limit_or_an_interrupt_ends_with_what_is_known() {
    let shell = Shell::new();
    shell
        .write("hard.json", hopeless(""))
        .write("soft.json", hopeless(r#", "weight": 1"#));
    assert_eq!(
        shell.ok("rr2sat solve hard.json --time-limit 0.2"),
        "UNKNOWN\n"
    );
    assert_eq!(
        shell.ok("mkfifo never; solve never --time-limit 0.1"),
        "UNKNOWN\n"
    );
    for signal in ["INT", "TERM"] {
        let once_found = format!(
            "rm -f out; rr2sat solve soft.json -i --json > out & until test -s out; do sleep 0.05; done; kill -{signal} $!; wait $! && cat out"
        );
        let result = shell.json(&once_found);
        assert!(
            result["status"] == "SATISFIABLE"
                && result["bound"] == 0
                && result["objective"].as_i64() >= Some(1),
            "{result}"
        );
    }
}

#[test]
fn an_interrupt_and_a_time_limit_are_told_apart() {
    let shell = Shell::new();
    shell.ok("mkfifo never");
    for (command, status) in [("explain", 0), ("compile", 1), ("propagate", 1)] {
        let timed = shell.run(&format!("rr2sat {command} never --time-limit 0.05"));
        // Opening the pipe returns once the program is reading, and so is ready for signals.
        let interrupted = shell.run(&format!(
            "rr2sat {command} never --time-limit 999 & exec 3> never; kill -INT $!; wait $!"
        ));
        for (ran, right, wrong) in [
            (timed, "the time ran out", "interrupt"),
            (interrupted, "interrupted", "time"),
        ] {
            let said = format!("{}{}", ran.out, ran.err);
            assert_eq!(ran.code, status, "{ran:?}");
            assert!(said.contains(right) && !said.contains(wrong), "{ran:?}");
        }
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let shell = Shell::new();
    shell.write(
        "m.json",
        r#"{"ints": {"x": {"size": 3000, "domain": "1..9"}}}"#,
    );
    for script in ["rr2sat m.json", "rr2sat solve m.json --all"] {
        assert_eq!(
            shell
                .run(&format!("({script}; echo $? >&2) | head -c 1"))
                .err,
            "0\n"
        );
    }
}

#[test]
fn files_saved_in_format_1_still_open() {
    let shell = Shell::new();
    let expected = shell.ok("cat $ROOT/tests/saved/format-1.txt");
    for flag in ["", "--as-given"] {
        assert_eq!(
            shell.ok(&format!(
                "for file in $ROOT/tests/saved/format-1*.*cnf; do solve $file {flag}; done"
            )),
            expected
        );
    }
    shell.fails(
        "sed 's/format 1/format 99/' $ROOT/tests/saved/format-1-json.wcnf | solve",
        2,
        &["version 99", "upgrade"],
    );
}
