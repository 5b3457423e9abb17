//! DIMACS files and solvers' answers, in the forms that other programs write.

mod common;

use std::io::Write;

use common::Shell;

const FAULTS: &str = "$ROOT/tests/faults/dimacs";
const SAT: &str = "s SATISFIABLE";
const UNSAT: &str = "s UNSATISFIABLE";
const OPTIMUM: &str = "s OPTIMUM FOUND";

/// The script must print this `s` line, and warn with these words or, for "", not at all.
#[track_caller]
fn assert_solves(shell: &Shell, script: &str, verdict: &str, warning: &str) {
    let ran = shell.run(script);
    assert!(ran.out.lines().any(|line| line == verdict), "{ran:#?}");
    assert_eq!(ran.err.is_empty(), warning.is_empty(), "{ran:#?}");
    assert!(ran.err.contains(warning), "{ran:#?}");
}

#[test]
fn a_lone_zero_is_an_empty_clause_only_within_the_promised_count() {
    let shell = Shell::new();
    let script = format!("solve {FAULTS}/stray-zero.cnf");
    assert_solves(&shell, &script, SAT, "stray-zero.cnf:6");
    for (text, verdict, warning) in [
        ("p cnf 1 1\n1 0 0\n", SAT, "is ignored"),
        ("p cnf 1 1\n1 0\n0\n0\n", SAT, "is ignored"),
        ("p cnf 1 1\n1 0\n0\n-1 0\n", UNSAT, "is ignored"),
        ("p cnf 1 1\n1 0\n%\n0\n\n", SAT, ""),
        ("p cnf 1 1\n1 0\n%\n0\n-1 0\n", SAT, "the rest is ignored"),
        ("p cnf 1 1\n1 0\n\x1a", SAT, ""),
        ("p cnf 1 2\n1 0\n0\n", UNSAT, ""),
        ("p cnf 1 2\n0\n1 0\n", UNSAT, ""),
        ("p cnf 1 1\n0\n1 0\n", UNSAT, "read as an empty clause"),
        ("-1 0\n0\n", UNSAT, "read as an empty clause"),
        ("p wcnf 1 2 9\n9 1 0\n2 -1 0\n0\n", OPTIMUM, "is ignored"),
        ("h 1 0\n2 -1 0\n0\n", OPTIMUM, "is ignored"),
        ("h 1 0\n0 -1 0\n", OPTIMUM, ""),
        ("h 1 0\nh 0\n", UNSAT, ""),
    ] {
        assert_solves(shell.write("f", text), "solve f", verdict, warning);
    }
}

#[test]
fn comments_may_stand_anywhere() {
    let shell = Shell::new();
    let script = format!("solve {FAULTS}/comment-after-clause.cnf");
    assert_solves(&shell, &script, SAT, "");
    for text in [
        "p cnf 2 2 c two\n-1 0 c 2 0\n1 2 0 comment -2 0\n",
        "p cnf 2 2\n-1 0\n1 c 0\nc -2 0\n2 0\n",
        "%\n% a title\np cnf 2 2\n-1 0 % 1 0\n% between\n1 2 0\n",
    ] {
        let printed = shell.write("f", text).ok("solve f");
        assert_eq!(printed, "s SATISFIABLE\nv -1 2 0\n", "{text}");
    }
    shell.write("f", "h 1 0 c hard\n7 c soft\n-1 0 c 1 -1 0\n");
    assert!(shell.ok("solve f").contains("o 7\n"));
    shell.write("f", "p cnf 3 1\n1 c3 0\n2 0\n");
    shell.fails("solve f", 2, &["c3", "line 2"]);
}

#[test]
fn with_no_header_the_clauses_decide_and_then_the_name() {
    let shell = Shell::new();
    assert_solves(&shell, &format!("solve {FAULTS}/no-header.cnf"), SAT, "");
    let either = "1 2 0\n2 -1 0\n";
    for (name, text, verdict, warning) in [
        ("F.CNF", either, SAT, ""),
        ("f.cnf.xz", either, SAT, ""),
        ("f.wcnf", either, OPTIMUM, ""),
        ("f.WCNF.gz", either, OPTIMUM, ""),
        ("f.txt", either, OPTIMUM, "may be CNF or WCNF"),
        ("f.cnf", "1 2 0\nh -2 0\n", OPTIMUM, ""),
        ("f.cnf", "3000000000 1 0\nh 2 0\n", OPTIMUM, ""),
        ("f.cnf", "3000000000 1 0\n", OPTIMUM, "despite its name"),
    ] {
        let script = format!("solve {name}");
        assert_solves(shell.write(name, text), &script, verdict, warning);
    }
    for (text, verdict, warning) in [
        (either, OPTIMUM, "may be CNF or WCNF"),
        ("1 0\n-1 0\n", UNSAT, ""),
        ("1 2 0\nh -2 0\n", OPTIMUM, ""),
        ("3000000000 1 0\n", OPTIMUM, ""),
    ] {
        assert_solves(shell.write("f", text), "solve < f", verdict, warning);
    }

    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(either.as_bytes()).unwrap();
    shell.write("f.cnf.gz", gzip.finish().unwrap());
    assert_solves(&shell, "solve f.cnf.gz", SAT, "");

    shell.write("f.wcnf", "1 2 0\n-1 0\n");
    shell.fails("solve f.wcnf", 2, &["a weight", "line 2"]);
    shell.write("f", "-1 2 0\nh 1 0\n");
    shell.fails("solve f", 2, &["a literal", "line 2"]);
}

#[test]
fn our_own_comments_stand_in_for_a_header() {
    let shell = Shell::new();
    shell.write("m.json", r#"{"ints": {"x": [2, 5]}, "maximize": "x"}"#);
    let ran = shell.run("rr2sat m.json -o m.cnf && solve m.cnf --as-given");
    assert_eq!(ran.out + &ran.err, "x = 5\nobjective = 5\nOPTIMAL\n");
    let headerless = format!("grep -v '^p' {FAULTS}/decode.cnf");
    let printed = shell.ok(&format!("{headerless} | solve"));
    assert!(printed.starts_with("x = [1, 2, 3]\n"), "{printed}");
    shell.fails(
        &format!("{headerless} | sed '$d' | solve"),
        2,
        &["cut short"],
    );
}

#[test]
fn a_cut_formula_is_refused() {
    let shell = Shell::new();
    for (name, text) in [
        ("f.cnf", ""),
        ("f.cnf", "c only a comment\n"),
        ("f.cnf", "1 2 0\n-1 2"),
        ("f.cnf", "1 2 0\n10"),
        ("f.cnf", "p cnf 2 2\n1 2 0\n"),
        ("f.cnf", "p cnf 2 2\n1 2 0\n%\n0\n"),
        ("f.cnf", "p cnf 2 1\n1 2 c 0\n"),
        ("f.wcnf", "h 1 0\n5"),
        ("f.wcnf", "p wcnf 1 2 9\n9 1 0\n0"),
    ] {
        let script = format!("solve {name}");
        shell.write(name, text).fails(&script, 2, &["cut short"]);
    }
}

#[test]
fn answers_are_read_as_bits_or_literals_with_or_without_their_marks() {
    let shell = Shell::new();
    let decode = |formula: &str, answer: &str| {
        shell.ok(&format!("rr2sat decode {FAULTS}/{formula} {answer}"))
    };
    for answer in ["spaced.ans", "split.ans"] {
        let printed = decode("decode.wcnf", &format!("{FAULTS}/{answer}"));
        assert_eq!(printed, "x = 2\nobjective = 2\nOPTIMAL\n");
    }
    for answer in [
        "v 0\nc between\nv 1\nv 0\n",
        "o 5\nv 001\no 3\nv 0 10\ns SATISFIABLE\n",
        "s SATISFIABLE\nv -1 2 -3",
        "010\n",
    ] {
        shell.write("a", answer);
        let printed = decode("decode.wcnf", "a");
        assert_eq!(printed, "x = 5\nobjective = 5\nSATISFIABLE\n", "{answer}");
    }

    let expected = "x = [1, 2, 3]\nobjective = 10\nSATISFIABLE\n";
    for answer in ["bare-values.ans", "no-final-zero.ans"] {
        assert_eq!(
            decode("decode.cnf", &format!("{FAULTS}/{answer}")),
            expected
        );
    }
    for answer in [
        "1 -2 -3 4 -5\n-6 -7 8 -9 -10",
        "sat\n1 -2 -3 4 -5 -6 -7 8 -9 -10\n",
        "s SATISFIABLE\n1 -2 -3 4 -5 -6 -7 8 -9 -10 0\n",
        "[1, -2, -3, 4, -5, -6, -7, 8, -9, -10]\n",
        "100 200\ns SATISFIABLE\nv 1 -2 -3 4 -5 -6 -7 8 -9 -10 0\n300\n",
        "s SATISFIABLE\nv 1 0 0 1 0 0 0 1 0 0\n",
    ] {
        shell.write("a", answer);
        assert_eq!(decode("decode.cnf", "a"), expected, "{answer}");
    }
}

#[test]
fn literals_that_look_like_bits_are_told_by_what_they_cover() {
    let shell = Shell::new();
    shell.write("m.json", r#"{"ints": {"b": [0, 1]}, "maximize": "b"}"#);
    shell.ok("rr2sat m.json -o m.wcnf");
    for (values, b) in [("1 0", 1), ("1", 1), ("0", 0), ("-1 0", 0)] {
        let script = format!("echo v {values} | rr2sat decode m.wcnf --json");
        assert_eq!(shell.json(&script)["values"]["b"], b, "{values}");
    }
    // With no clause, both readings cover the formula.
    shell.write(
        "m.json",
        r#"{"ints": {"b": {"size": 10, "domain": [0, 1]}}}"#,
    );
    shell.ok("rr2sat m.json -o m.cnf");
    shell.fails(
        "echo v 1 1 1 1 1 1 1 10 0 | rr2sat decode m.cnf",
        2,
        &["may be literals or a bit"],
    );
}

#[test]
fn an_answer_cut_at_any_byte_before_its_last_value_is_refused() {
    let shell = Shell::new();
    for (formula, answer) in [
        ("decode.cnf", "s SATISFIABLE\nv 1 -2 -3 4 -5 -6 -7 8 -9 -10"),
        ("decode.cnf", "1 -2 -3 4 -5 -6 -7 8 -9 -10"),
        ("decode.wcnf", "o 0\ns OPTIMUM FOUND\nv 1 0\nv 0"),
    ] {
        let script = format!("rr2sat decode {FAULTS}/{formula} a");
        for length in 0..answer.len() {
            shell
                .write("a", &answer[..length])
                .fails(&script, 2, &["error"]);
        }
        shell.write("a", answer).ok(&script);
    }
    for (answer, cause) in [
        ("v 1 0 0 1", "4 values"),
        ("v 1 -2 -3 1", "inside its last number"),
        ("v 1 -1 -2 -3 0", "both true and false"),
        ("s UNSATISFIABLE\nv 100", "yet gives values"),
    ] {
        let script = format!("rr2sat decode {FAULTS}/decode.wcnf a");
        shell.write("a", answer).fails(&script, 2, &[cause]);
    }
}

#[test]
fn a_formula_given_as_a_model_is_pointed_to_solve_and_back() {
    let shell = Shell::new();
    for command in ["rr2sat", "rr2sat solve", "rr2sat explain"] {
        let script = format!("cp {FAULTS}/decode.wcnf f.wcnf; {command} f.wcnf");
        shell.fails(&script, 2, &["is DIMACS", "`solve f.wcnf`"]);
    }
    let texts: [&[u8]; 3] = [b"c caf\xe9\np cnf 1 1\n1 0\n", b"h 1 0\n", b"-1 2 0\n"];
    for text in texts {
        shell.write("f", text).fails("rr2sat f", 2, &["`solve f`"]);
        shell.fails("rr2sat - < f", 2, &["pipe it to `solve`"]);
    }
    shell.fails("rr2sat f.wcnf --max-bytes 9", 2, &["`solve f.wcnf`"]);
    shell.ok("cp typed/tasks.json model.cnf; rr2sat model.cnf");
    shell.write("f", "% a model\nvar 1..2: x;\nsolve satisfy;\n");
    shell.fails("solve f", 2, &["rr2sat solve MODEL"]);
}
