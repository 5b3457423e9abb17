//! Files as people save them, bad input, limits, and files that must not be lost.

mod common;

use std::io::Write;

use common::Shell;

const MODEL: &str = r#"{"ints": {"größe": {"size": 2, "domain": "1..2"}},
"constraints": [{"type": "all_different", "x": "größe"}, {"type": "compare", "left": "größe[1]", "right": 2}]}"#;
const FLATZINC: &str =
    "% größe\nvar 1..2: x :: output_var;\nconstraint int_lt(1, x);\nsolve satisfy;\n";
const CNF: &str = "c größe\np cnf 3 3\n1 2 0\n-1 0\n-2 -3 0\n";

fn saved_forms(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(&utf16(&marked, u16::to_le_bytes)).unwrap();
    let mut forms = vec![
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        gzip.finish().unwrap(),
    ];
    forms.extend([
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        marked.into(),
    ]);
    forms
}

#[test]
fn every_reader_takes_marks_utf16_line_ends_and_gzip() {
    let shell = Shell::new();
    let compiled = shell.write("m.json", MODEL).ok("rr2sat m.json | tee m.cnf");
    let answer = shell.run("solve m.cnf --competition").out;
    let solution = shell.ok("rr2sat solve m.json --json");
    let readers = [
        (MODEL, "rr2sat solve f"),
        (FLATZINC, "rr2sat solve f"),
        (CNF, "solve f"),
        (&compiled, "solve < f"),
        (&answer, "rr2sat decode m.cnf f"),
        (&solution, "rr2sat check m.json f"),
    ];
    for (text, script) in readers {
        let clean = shell.write("f", text).ok(script);
        for form in saved_forms(text) {
            assert_eq!(shell.write("f", form).ok(script), clean, "{script}");
        }
    }
}

#[test]
fn xz_is_unpacked_and_damage_is_reported() {
    let shell = Shell::new();
    assert_eq!(
        shell.ok("rr2sat solve $ROOT/tests/saved/tasks.json.xz"),
        shell.ok("rr2sat solve typed/tasks.json")
    );
    shell.fails(
        "head -c 100 $ROOT/tests/saved/tasks.json.xz | rr2sat -",
        2,
        &["cannot read"],
    );
}

#[test]
fn loose_spellings_mean_the_same() {
    let shell = Shell::new();
    let clean = shell.write("m.json", MODEL).ok("rr2sat m.json");
    let changes = [
        (": 2}", ": 2.0}"),
        ("1..2", " 1 .. 2"),
        ("all_different", "AllDifferent"),
        ("all_different", "alldifferent"),
        ("}]}", "},],} // end"),
        ("[1]", "[ 1 ]"),
        ("{\"i", "/* ( */{\"i"),
    ];
    for (from, to) in changes {
        assert_eq!(
            shell
                .write("m.json", MODEL.replace(from, to))
                .ok("rr2sat m.json"),
            clean,
            "{to}"
        );
    }
    let clean = shell.write("f", CNF).ok("solve f");
    for (from, to) in [
        ("1 2 0\n-1 0", "1\n\t2 0 -1\nc between\n0"),
        ("-3 0\n", "-3 0\n%\n0\n"),
        ("cnf 3 3", "cnf 2 1"),
    ] {
        assert_eq!(
            shell.write("f", CNF.replace(from, to)).ok("solve f"),
            clean,
            "{to}"
        );
    }
}

#[test]
fn a_legacy_code_page_is_named() {
    let latin1: Vec<u8> = MODEL.chars().map(|c| c as u8).collect();
    Shell::new().write("m.json", latin1).fails(
        "rr2sat m.json",
        2,
        &["not UTF-8", "code page", "m.json:1:14"],
    );
}

#[test]
fn comments_and_annotations_may_hold_any_bytes() {
    let shell = Shell::new();
    shell.ok("rr2sat solve $ROOT/tests/faults/minizinc/latin1-comment.fzn");
    let read: [&[u8]; 3] = [
        b"/* \xe9 */ var 2..2: x :: output_var :: note(\"\xe9 \\\" %\"); % \xe9\rsolve satisfy;",
        b"// \"\xe9\n{\"ints\": /* \xe9 */ {\"x\": 2}}",
        b"{\"ints\": {\"x\": 2}} // \xe9",
    ];
    for text in read {
        let printed = shell.write("f", text).ok("rr2sat solve f");
        assert!(printed.starts_with("x = 2"), "{printed}");
    }
    let refused: [(&[u8], &str); 2] = [
        (b"% \xe9\xe9\nvar 1..2: \xe9; solve satisfy;", "f:2:11"),
        (b"{\"name\": \"// \xe9\"}", "f:1:14"),
    ];
    for (text, place) in refused {
        shell
            .write("f", text)
            .fails("rr2sat f", 2, &["not UTF-8", place]);
    }
}

#[test]
fn bad_models_are_placed_and_explained() {
    let shell = Shell::new();
    let cases: [(&str, &str, &[&str]); 18] = [
        (
            "all_different",
            "all_diferent",
            &[
                "m.json:2:26",
                "constraint 0",
                "did you mean `all_different`?",
            ],
        ),
        (
            "\"left\"",
            "\"lefft\"",
            &["constraint 1 (compare)", "did you mean `left`?"],
        ),
        (
            "\"x\": \"größe\"",
            "\"x\": \"große\", \"name\": \"no repeats\"",
            &["\"no repeats\"", "did you mean `größe`?"],
        ),
        (
            "\"constraints\"",
            "\"constraint\"",
            &["m.json:2:1", "did you mean `constraints`?"],
        ),
        ("größe[1]", "größe[0]", &["out of range", "1..2"]),
        ("größe[1]", "größe[1,1]", &["1 dimension"]),
        ("größe[1]", "größe", &["one variable is needed"]),
        (
            "\"right\": 2",
            "\"right\": 2.5",
            &["expected an integer, found 2.5"],
        ),
        (
            "\"right\": 2",
            "\"right\": 9223372036854775808",
            &["64-bit"],
        ),
        (
            "\"right\": 2",
            "\"right\": 2, \"right\": 2",
            &["`right` is repeated"],
        ),
        (", \"right\": 2", "", &["`right` is missing"]),
        (
            "\"right\": 2",
            "\"right\": 2, \"if\": \"größe[2]\"",
            &["within 0..1"],
        ),
        ("\"right\": 2", "\"right\": 2, \"weight\": 0", &["positive"]),
        (
            "\"all_different\"",
            "\"linear\", \"n\": 0, \"coeffs\": [1]",
            &["one length"],
        ),
        (
            "\"all_different\"",
            "\"table\", \"allowed\": [[1]]",
            &["row 1"],
        ),
        (
            "}},",
            "}}, \"sets\": {\"größe\": {\"ub\": 1}},",
            &["declared twice"],
        ),
        ("{\"größe\"", "{\"1st\"", &["is not a name"]),
        ("}]}", "}", &["not valid JSON"]),
    ];
    for (from, to, words) in cases {
        shell
            .write("m.json", MODEL.replace(from, to))
            .fails("rr2sat m.json", 2, words);
    }
    shell.fails("rr2sat missing.json", 2, &["cannot read missing.json"]);
    shell.fails("rr2sat slove m.json", 2, &["did you mean `solve`?"]);
    shell.fails("solve m.json", 2, &["rr2sat solve MODEL"]);
}

#[test]
fn a_formula_cut_at_any_byte_is_an_error() {
    let shell = Shell::new();
    shell
        .write("w.json", r#"{"ints": {"x": "1..3"}, "minimize": "x"}"#)
        .write("c.json", r#"{"ints": {"x": "1..3"}}"#);
    for model in ["w.json", "c.json"] {
        let length = shell
            .ok(&format!("rr2sat {model} | tee whole"))
            .trim_end()
            .len();
        let accepted = format!(
            "for n in $(seq 0 {}); do head -c $n whole | solve > out 2> err; test $? = 2 -a ! -s out || echo $n; done",
            length - 1
        );
        assert_eq!(shell.ok(&accepted), "");
    }
}

#[test]
fn limits_name_what_is_to_blame_and_can_be_raised() {
    let shell = Shell::new();
    let nested = format!(
        r#"{{"ints": {{"x": {}1{}}}}}"#,
        "[".repeat(100_000),
        "]".repeat(100_000)
    );
    let cases: [(&str, &[&str]); 7] = [
        (
            r#"{"ints": {"big": {"size": [100000, 100000], "domain": 1}}}"#,
            &["`big`", "--max-cells"],
        ),
        (
            r#"{"sets": {"S": {"ub": "1..4000000000"}}}"#,
            &["`S`", "--max-universe"],
        ),
        (
            r#"{"ints": {"many": {"size": 5000000, "domain": "1..99"}}}"#,
            &["`many`", "--max-clauses"],
        ),
        (
            r#"{"ints": {"x": {"size": 9000, "domain": "0..1000000000"}}, "constraints": [{"type": "nvalue", "x": "x", "n": 1}]}"#,
            &["constraint 0 (nvalue)", "`x[9000]` has 1000000001 values"],
        ),
        (
            r#"{"ints": {"x": {"size": 9000, "domain": "1..9000"}}, "constraints": [{"type": "all_different", "x": "x", "except": 1}]}"#,
            &["all_different", "--max-clauses"],
        ),
        (
            r#"{"constraints": [{"type": "gcc", "x": [], "values": "1..9999999999", "counts": []}]}"#,
            &["gcc", "--max-cells"],
        ),
        (&nested, &["--max-nesting"]),
    ];
    for (model, words) in cases {
        shell
            .write("m.json", model)
            .fails("ulimit -v 2000000; rr2sat solve m.json", 2, words);
    }
    // Propagators could solve this one, but its counter cannot be written.
    let half = r#"{"sets": {"S": {"ub": "1..900000"}}, "constraints": [{"type": "card", "s": "S", "n": 450000}]}"#;
    let script = "ulimit -v 2000000; rr2sat m.json";
    shell
        .write("m.json", half)
        .fails(script, 2, &["(card)", "--max-clauses"]);
    shell.fails("echo 'p cnf 2000000000 0' | solve", 2, &["--max-cells"]);
    shell.fails(
        "rr2sat typed/tasks.json --max-bytes 50",
        2,
        &["--max-bytes"],
    );
    shell
        .write(
            "m.json",
            r#"{"sets": {"S": {"lb": "1..2000000", "ub": "1..2000000"}}}"#,
        )
        .fails("rr2sat m.json", 2, &["--max-universe"]);
    assert_eq!(
        shell.ok("rr2sat solve m.json --max-universe 2000000"),
        "S = {1..2000000}\nSATISFIABLE\n"
    );
}

#[test]
fn wide_integers_are_not_listed() {
    let shell = Shell::new();
    shell.write(
        "m.json",
        r#"{"ints": {"x": {"size": 2, "domain": "0..1000000000"}, "z": "-9223372036854775808..9223372036854775807"}, "constraints": [
            {"type": "all_different", "x": "x"}, {"type": "linear", "x": "x", "coeffs": [3, 5], "n": 1000000007},
            {"type": "linear", "x": "x", "n": "z"}], "maximize": "x[1]"}"#,
    );
    assert!(shell.ok("rr2sat m.json").lines().count() < 20_000);
    assert_eq!(
        shell.ok("rr2sat m.json | solve"),
        "x = [333333334, 1]\nz = 333333335\nobjective = 333333334\nOPTIMAL\n"
    );
}

#[test]
fn a_wide_integer_that_no_value_literal_is_needed_for_gets_none() {
    let shell = Shell::new();
    shell.write(
        "m.json",
        r#"{"ints": {"i": "0..1000000000000", "b": [0, 1]}, "maximize": {"x": ["i", "b"], "coeffs": [1, 1000000000000]}, "constraints": [
            {"type": "element", "x": [4, 5, 6], "index": "i", "value": 5, "if": "b"},
            {"type": "range", "x": ["b", "i"], "s": 1, "t": 1, "weight": 1},
            {"type": "set_compare", "s": "1..4000000000000", "op": "<", "t": "1..4000000000001"}]}"#,
    );
    assert_eq!(
        shell.json("rr2sat solve m.json --json")["values"],
        serde_json::json!({"i": 2, "b": 1})
    );
}

#[test]
fn a_failed_write_leaves_the_old_file() {
    let shell = Shell::new();
    shell
        .write("out.cnf", "old")
        .write("bad.json", "{")
        .write("m.json", MODEL);
    shell.fails("rr2sat bad.json -o out.cnf", 2, &["not valid JSON"]);
    shell.fails(
        "ulimit -f 1; rr2sat typed/mystery-shopper.json -o out.cnf",
        1,
        &["cannot write out.cnf"],
    );
    shell.fails("rr2sat m.json -o ./m.json", 2, &["would overwrite"]);
    assert_eq!(
        (shell.read("out.cnf"), shell.read("m.json")),
        ("old".into(), MODEL.into())
    );
    assert_eq!(
        shell.ok("ls -A"),
        "bad.json\nexamples\nm.json\nout.cnf\ntyped\n"
    );
    if std::path::Path::new("/dev/full").exists() {
        for target in ["-o /dev/full", "> /dev/full"] {
            shell.fails(&format!("rr2sat m.json {target}"), 1, &["No space left"]);
        }
    }
}
