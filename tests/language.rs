//! Expressions, names, data and definitions, through the programs.

mod common;

use common::Shell;
use serde_json::{Value, json};

const WARD: &str = r#""enums": {"Nurse": ["Ana", "Bo", "O'Brien"], "Shift": ["Off", "Day", "Night"]},
    "data": {"days": 2},
    "ints": {"shift": {"size": ["Nurse", "days"], "domain": "Shift"}}"#;
const FIXED: &str =
    r#"{"for": "n in Nurse, d in 1..days", "require": "shift[n,d] = (n + d) mod 3 + 1"}"#;

fn ward(rest: &str) -> Shell {
    let shell = Shell::new();
    shell.write("m.json", format!("{{{WARD},\n{rest}}}"));
    shell
}

fn solutions(shell: &Shell, model: &str) -> Value {
    shell.json(&format!("rr2sat solve {model} --all --json"))["solutions"].clone()
}

#[test]
fn the_examples_have_the_solutions_of_their_spelled_out_twins() {
    let shell = Shell::new();
    for name in [
        "courses",
        "exams",
        "roster",
        "short-staffed",
        "sudoku",
        "tasks",
    ] {
        let [looped, spelled] = ["examples", "typed"].map(|folder| {
            let last = shell.json(&format!("rr2sat {folder}/{name}.json | solve --all --json"));
            ["status", "objective", "solutions"].map(|key| last[key].clone())
        });
        assert_eq!(looped, spelled, "{name}");
    }
}

#[test]
fn the_larger_examples_are_short_and_reach_their_optima() {
    let shell = Shell::new();
    for (name, objective) in [("month", 3), ("timetable", 0), ("seating", 6)] {
        let path = format!("examples/{name}.json");
        assert!(shell.read(&path).lines().count() <= 30);
        let result = shell.json(&format!("rr2sat solve {path} --json | tee answer"));
        assert_eq!(
            (&result["status"], &result["objective"]),
            (&json!("OPTIMAL"), &json!(objective))
        );
        shell.ok(&format!("rr2sat check {path} answer"));
    }
}

#[test]
fn results_have_names_in_text_json_and_csv() {
    let shell = ward(&format!(
        r#""sets": {{"used": {{"ub": "Shift"}}}}, "constraints": [{FIXED}, "used = image(shift[Ana,*])"]"#
    ));
    assert_eq!(
        shell.ok("rr2sat m.json | solve"),
        "shift =\n          1     2\n  Ana     Night Off\n  Bo      Off   Day\n  O'Brien Day   Night\nused = {Off, Night}\nSATISFIABLE\n"
    );
    let values = json!({"shift": [["Night", "Off"], ["Off", "Day"], ["Day", "Night"]], "used": ["Off", "Night"]});
    assert_eq!(shell.json("rr2sat solve m.json --json")["values"], values);
    let ran = shell.run("rr2sat solve m.json --csv");
    assert_eq!(
        ran.out,
        "shift,1,2\nAna,Night,Off\nBo,Off,Day\nO'Brien,Day,Night\n\nused,\"{Off, Night}\"\n"
    );
    assert_eq!(ran.err, "SATISFIABLE\n");
    shell.fails("echo '1 0' | solve --csv", 2, &["needs a model"]);
}

#[test]
fn names_stay_text_in_a_spreadsheet_and_numbers_stay_numbers() {
    let names = ["=1+1", "+a", "-b", "@c", "1/2", "a\"b,c", "Zoë"];
    let model = json!({"enums": {"E": names}, "ints": {"x": {"size": "E", "domain": "E"}, "y": -3},
        "constraints": ["all(x[e] = e for e in E)"]});
    let csv = Shell::new()
        .write("m.json", model.to_string())
        .ok("rr2sat solve m.json --csv");
    let cells = ["'=1+1", "'+a", "'-b", "'@c", "'1/2", "\"a\"\"b,c\"", "Zoë"];
    let rows: String = cells
        .iter()
        .map(|cell| format!("{cell},{cell}\n"))
        .collect();
    assert_eq!(csv, format!("\u{feff}x,value\n{rows}\ny,-3\n"));
}

#[test]
fn check_reads_names_or_numbers_and_groups_what_is_violated() {
    let shell = ward(
        r#""constraints": [
        {"for": "d in 1..0", "require": "false"},
        {"for": "d in 1..days, s in {Day, Night}", "require": "count(shift[*,d], s) = 1", "name": "{s} {d} is covered"},
        {"type": "at_most", "x": "shift", "value": 1, "n": 0}]"#,
    );
    shell.write(
        "s.json",
        r#"{"values": {"shift": [["Day", 2], [1, "Off"], ["Off", "Off"]]}}"#,
    );
    assert_eq!(
        shell.run("rr2sat check m.json s.json").out,
        "violated: constraint 1 \"Night 1, 2 is covered\" for d = 1, 2; s = Night, line 6\n\
         violated: constraint 2 (at_most), line 7\n"
    );
    let report = shell.json("rr2sat check m.json s.json --json || true");
    let first = json!({"constraint": 1, "type": "require", "name": "Night 1 is covered", "binding": {"d": 1, "s": "Night"}});
    assert_eq!(report["violated_hard"][0], first);
    shell.fails(
        "sed s/Day/Dai/ s.json | rr2sat check m.json -",
        2,
        &["no member of `Shift`", "`Day`?"],
    );
}

#[test]
fn a_conflict_names_entries_and_bindings() {
    let report = Shell::new().json("rr2sat explain examples/short-staffed.json --json");
    assert_eq!(report["conflict"], json!([0, 1]));
    assert_eq!(report["constraints"][8]["binding"], json!({"n": "Ana"}));
    assert_eq!(
        report["sum"]["need"]["parts"][0]["values"],
        json!(["Night"])
    );
}

#[test]
fn data_files_add_and_replace_and_later_ones_win() {
    let shell = ward(r#""constraints": ["nvalue(shift) = kinds", "shift[1,1] = first"]"#);
    shell.write(
        "a.json",
        r#"{"data": {"days": 3, "kinds": 2, "first": "Off"}, "enums": {"Nurse": ["Zed"]}}"#,
    );
    shell.write("b.json", r#"{"data": {"kinds": 1}}"#);
    let values = &shell.json("rr2sat m.json --data a.json --data b.json | solve --json")["values"];
    assert_eq!(values["shift"], json!([["Off", "Off", "Off"]]));
    shell.fails("rr2sat m.json", 2, &["unknown variable or name `kinds`"]);
    shell.fails(
        "echo '{\"days\": 3}' | rr2sat m.json --data -",
        2,
        &["unknown key `days`", "<stdin>:1:2"],
    );
    shell.fails("rr2sat m.json --data a.json -o a.json", 2, &["a.json"]);
}

#[test]
fn included_definitions_travel_in_the_formula() {
    let shell = Shell::new();
    shell.ok("mkdir -p deep/lib");
    shell.write(
        "deep/lib/base.json",
        r#"{"define": {"double(v)": "2 * v"}}"#,
    );
    shell.write(
        "deep/lib/more.json",
        r#"{"include": "base.json", "define": {"same(u, v)": "double(u) = v"}}"#,
    );
    shell.write(
        "deep/m.json",
        r#"{"include": ["lib/more.json", "lib/base.json"],
        "ints": {"x": {"size": "double(1)", "domain": "1..6"}},
        "constraints": [{"type": "same", "u": "x[1]", "v": "x[2]"}]}"#,
    );
    shell.fails(
        "rr2sat deep/m.json -o deep/lib/base.json",
        2,
        &["base.json"],
    );
    shell.ok("rr2sat deep/m.json -o m.cnf && rm -r deep && grep -q 'rr2sat format 2' m.cnf");
    assert_eq!(
        shell.json("solve m.cnf --all --json --as-given")["solutions"],
        3
    );
}

#[test]
fn files_saved_in_format_2_still_open() {
    let shell = Shell::new();
    let expected = shell.ok("cat $ROOT/tests/saved/format-2.txt");
    for flag in ["", "--as-given"] {
        assert_eq!(
            shell.ok(&format!("solve $ROOT/tests/saved/format-2.wcnf {flag}")),
            expected
        );
    }
    assert_eq!(
        shell.ok("rr2sat solve $ROOT/tests/saved/format-2.json"),
        expected
    );
    shell.ok("rr2sat typed/roster.json | grep -q 'rr2sat format 1'");
}

#[test]
fn odd_names_keep_their_meaning() {
    let shell = Shell::new();
    shell.write("m.json", r#"{"ints": {"a": 5, "b": 1, "a-b": "0..9", "or": "0..1", "x y": {"size": 2, "domain": "0..9"}},
        "constraints": ["or", {"type": "compare", "left": "a-b", "right": 7, "name": "{kept}"},
            {"for": "i in 1..2", "type": "compare", "left": "x y[i]", "right": "`a-b` + `or` * i"},
            "a-b = 4"]}"#);
    let values = &shell.json("rr2sat solve m.json --json")["values"];
    assert_eq!(
        *values,
        json!({"a": 5, "b": 1, "a-b": 7, "or": 1, "x y": [8, 9]})
    );
}

#[test]
fn ranked_objectives_are_met_in_order_and_wishes_count_last() {
    let shell = Shell::new();
    shell.write(
        "m.json",
        r#"{"ints": {"x": "0..9", "y": "0..1000000"},
        "constraints": ["x + y <= 12", {"require": "x < 9 and y > 3", "weight": 100}],
        "maximize": {"ranked": ["x", "y"]}}"#,
    );
    for script in [
        "rr2sat solve m.json --json",
        "rr2sat m.json | solve --json --as-given",
    ] {
        let result = shell.json(script);
        assert_eq!(
            (&result["objective"], &result["objectives"]),
            (&json!(9), &json!([9, -97]))
        );
    }
    shell.fails("rr2sat m.json --bound 3", 2, &["ranked"]);
}

#[test]
fn helpers_are_never_shown_and_never_repeat_a_solution() {
    let shell = Shell::new();
    // Where b is 0 the quotient is undefined, and its helper could be anything.
    shell.write(
        "m.json",
        r#"{"ints": {"a": "0..3", "b": "0..3"}, "constraints": ["not a div b > 0"]}"#,
    );
    assert_eq!(solutions(&shell, "m.json"), 10);
    let domains = shell.json("rr2sat propagate m.json --engine exact --json");
    assert_eq!(
        domains["ints"],
        json!({"a": [0, 1, 2, 3], "b": [0, 1, 2, 3]})
    );
    shell.write(
        "m.json",
        r#"{"ints": {"b": "0..3"}, "minimize": "6 div b - 9"}"#,
    );
    assert_eq!(shell.json("rr2sat m.json | solve --json")["values"]["b"], 3);
}

#[test]
fn a_global_in_an_expression_reaches_its_propagator() {
    let shell = Shell::new();
    shell.write("m.json", r#"{"ints": {"s": {"size": 3, "domain": "0..4"}},
        "constraints": ["s[1] < 9 and s[2] != 1 and cumulative([v + 1 for v in s], [3, 3, 3], [1, 1, 1], 1)"]}"#);
    assert_eq!(solutions(&shell, "m.json --without clauses"), 0);
    shell.ok("sed -i 's/0\\.\\.4/0..6/' m.json");
    assert_eq!(solutions(&shell, "m.json --without clauses"), 6);
}

#[test]
fn errors_point_into_the_expression_with_the_binding_and_a_suggestion() {
    for (rest, words, marked) in [
        (
            r#""constraints": [{"for": "n in Nurse, d in 1..days", "require": "shift[n,d+1] != Day"}]"#,
            "for n = Ana, d = 2: the index 3 is out of range",
            "d+1]",
        ),
        (
            r#""constraints": ["\u0073hift[Ana,1] = Nigth"]"#,
            "did you mean `Night`?",
            "Nigth",
        ),
        (
            r#""constraints": ["all(cuont(shift, s) > 0 for s in 1..0)"]"#,
            "did you mean `count`?",
            "cuont",
        ),
        (
            r#""constraints": ["shift[O'Brien,1] = Off"]"#,
            "as `O'Brien`",
            "'Brien",
        ),
        (
            r#""constraints": ["shift[1,1] + Shift = 2"]"#,
            "but this is a set",
            "Shift = 2",
        ),
        (r#""constraints": ["1 < days < 3"]"#, "do not chain", "< 3"),
        (
            r#""constraints": ["sum(1 for v in shift[1,*] if v > 1) = 2"]"#,
            "must be constant",
            "v > 1",
        ),
        (
            r#""constraints": ["balance(1, shift, 2)"]"#,
            "`balance(balance, variables)`",
            "balance(1",
        ),
        (
            r#""constraints": ["all_equal(3)"]"#,
            "in `all_equal(variables)`",
            "all_equal",
        ),
        (
            r#""constraints": ["4611686018427387904 * 2 > 0"]"#,
            "overflow",
            "* 2",
        ),
        (
            r#""define": {"f(v)": "1 + f(v)"}"#,
            "no recursion",
            "f(v)\"",
        ),
        (
            r#""define": {"f(v)": "shift[v,9]"}, "minimize": "f(Bo)""#,
            "in `f(v)`",
            "9]",
        ),
        (r#""sets": {"Day": {"ub": 1}}"#, "declared twice", "\"Day"),
        (r#""include": "m.json""#, "cycle", "\"m.json"),
        (r#""include": "/dev/zero""#, "no plain file", "\"/dev"),
    ] {
        let ran = ward(rest).run("rr2sat m.json");
        let [message, _, quoted, mark] = ran.err.lines().collect::<Vec<_>>()[..] else {
            panic!("{ran:#?}");
        };
        assert!(ran.code == 2 && message.contains(words), "{ran:#?}");
        assert!(quoted[mark.len() - 1..].starts_with(marked), "{ran:#?}");
    }
}

#[test]
fn what_would_expand_without_end_is_refused() {
    let doubling: String = (1..60)
        .map(|nth| format!(r#", "f{nth}(v)": "f{0}(v) + f{0}(v + 1)""#, nth - 1))
        .collect();
    let squaring: String = (1..60)
        .map(|nth| format!(r#", "f{nth}(v)": "f{}([v, v])""#, nth - 1))
        .collect();
    for (rest, flag) in [
        (
            r#""constraints": [{"for": "i in 1..1000000000000", "require": "true"}]"#.to_owned(),
            "--max-cells",
        ),
        (
            r#""constraints": [{"for": "i, j, k in 1..10000", "require": "true"}]"#.to_owned(),
            "--max-cells",
        ),
        (
            r#""minimize": "sum(i * j for i in 1..100000, j in 1..100000)""#.to_owned(),
            "--max-cells",
        ),
        (
            format!(r#""define": {{"f0(v)": "v"{doubling}}}, "minimize": "f59(1)""#),
            "--max-cells",
        ),
        (
            format!(r#""define": {{"f0(v)": "sum(v)"{squaring}}}, "minimize": "f59(1)""#),
            "--max-cells",
        ),
        (
            format!(r#""minimize": "{}1""#, "(-".repeat(100_000)),
            "--max-nesting",
        ),
        (
            format!(r#""minimize": "shift[1,1]{}""#, " mod 7".repeat(100_000)),
            "--max-nesting",
        ),
    ] {
        ward(&rest).fails("rr2sat m.json", 2, &[flag]);
    }
}

const STUDIED: &str = r#"{"define": {
    "pairs(x)": "all(x[i] != x[j] for i in indices(x), j in 1..i-1)",
    "neighbours(x)": "all(x[i] != x[i-1] for i in 2..length(x))",
    "at_most_each(x, values, k)": "all(count(x, v) <= n for v in values, n in 0..k if n = k)"}}"#;

#[test]
fn crosscheck_measures_the_pruning_that_a_definition_loses() {
    let shell = Shell::new();
    shell.write("mine.json", STUDIED);
    let missed = |arguments: &str| {
        let report = shell.json(&format!(
            "rr2sat crosscheck {arguments} --engine presolve --json"
        ));
        report["engines"][0]["missed"].as_u64().unwrap()
    };
    assert_eq!(missed("--constraint alldifferent_except_0"), 0);
    assert!(missed("--constraint pairs mine.json --without normalise") > 0);
    missed("--constraint at_most_each --definitions mine.json -n 20");
    shell.fails(
        "rr2sat crosscheck mine.json --constraint pairs --engine cnf --expect hc -o small.json",
        1,
        &["missed value"],
    );
    shell.ok("rr2sat propagate small.json");
}

#[test]
fn same_as_finds_the_smallest_difference_or_none() {
    let shell = Shell::new();
    shell.write("mine.json", STUDIED);
    let agreed = shell.json(
        "rr2sat crosscheck mine.json --constraint pairs --same-as all_different --corners --json",
    );
    assert_eq!(agreed, json!({"status": "PASSED", "instances": 300}));
    let script =
        "rr2sat crosscheck mine.json --constraint neighbours --same-as pairs -o case.json --json";
    let found = &shell.json(&format!("{script}; test $? = 1"))["difference"];
    assert_eq!(
        (&found["holds"], &found["fails"]),
        (&json!("neighbours"), &json!("pairs"))
    );
    assert!(
        [json!([0, 1, 0]), json!([1, 0, 1])].contains(&found["arguments"]["x"]),
        "{found}"
    );
    assert_eq!(
        shell.json("rr2sat explain case.json --json")["conflict"],
        json!([1])
    );
    shell.fails(
        "rr2sat crosscheck mine.json --constraint pairs --same-as same",
        2,
        &["same arguments"],
    );
}
