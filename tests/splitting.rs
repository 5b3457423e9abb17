//! `split` and `merge`, through the programs.

mod common;

use common::{Shell, hopeless, root};
use serde_json::{Value, json};

const SOLVE_PENDING: &str =
    r#"for p in $(rr2sat merge parts --pending); do rr2sat solve $p --json > ${p%.json}.out; done"#;

/// Eight queens in four parts, all solved.
fn solved_queens() -> Shell {
    let shell = Shell::new();
    shell.ok("rr2sat split examples/queens.json -n 4 -o parts --all");
    shell.ok(SOLVE_PENDING);
    shell
}

fn count(shell: &Shell) -> (Value, Value) {
    let last = shell.json("rr2sat merge parts --json");
    (last["solutions"].clone(), last["complete"].clone())
}

/// The first block of shell in the manual that has these words.
fn from_the_manual(words: &str) -> String {
    let page = std::fs::read_to_string(root().join("docs/clusters.md")).unwrap();
    let mut blocks = page
        .split("```sh\n")
        .skip(1)
        .filter_map(|rest| rest.split("```").next());
    blocks
        .find(|block| block.contains(words))
        .unwrap()
        .to_owned()
}

#[test]
fn the_answer_is_that_of_the_whole_in_every_style() {
    let shell = Shell::new();
    shell.ok("rr2sat split examples/tasks.json -n 3 -o parts");
    assert_eq!(shell.json("rr2sat merge parts --json")["status"], "UNKNOWN");
    shell.ok(SOLVE_PENDING);
    for style in ["", "--json", "--csv"] {
        let whole = shell.ok(&format!("rr2sat solve examples/tasks.json {style}"));
        assert_eq!(shell.ok(&format!("rr2sat merge parts {style}")), whole);
    }
    shell.fails("rr2sat merge parts --all", 2, &["split with --all"]);
}

#[test]
fn a_result_that_is_not_whole_and_the_parts_own_is_listed_and_redone() {
    let damages = [
        ("rm parts/part-2.out", "missing"),
        (": > parts/part-2.out", "cut off"),
        ("sed -i '$d' parts/part-2.out", "cut off"),
        ("truncate -s -5 parts/part-2.out", "cut off"),
        ("sed -i 1d parts/part-2.out", "says otherwise"),
        (
            r#"sed -i '1s/\[.,/[9,/' parts/part-2.out"#,
            "outside its domain",
        ),
        ("cp parts/part-1.out parts/part-2.out", "another model"),
        (
            "rr2sat solve examples/exams.json --json > parts/part-2.out",
            "another model",
        ),
        (
            "rr2sat solve parts/part-2.json > parts/part-2.out",
            "--json",
        ),
        (
            "rr2sat solve parts/part-2.json --json -n 1 > parts/part-2.out",
            "unknown",
        ),
        (
            "rr2sat solve parts/part-2.json --json --time-limit 0 > parts/part-2.out",
            "unknown",
        ),
        (
            r#"sed 's/"constraints":\[/&"false",/' parts/part-2.json | rr2sat solve - --json > parts/part-2.out"#,
            "another model",
        ),
    ];
    let shell = solved_queens();
    for (damage, words) in damages {
        shell.ok(damage);
        shell.fails(
            "rr2sat merge parts",
            0,
            &["part-2.json", words, "there may be more"],
        );
        assert_eq!(
            shell.ok("rr2sat merge parts --pending"),
            "parts/part-2.json\n"
        );
        shell.ok(SOLVE_PENDING);
        assert_eq!(count(&shell), (json!(92), json!(true)), "{damage}");
    }
}

#[test]
fn a_part_that_is_split_again_is_merged_in_place_or_by_itself() {
    let shell = solved_queens();
    shell.ok("rr2sat solve parts/part-1.json --json -n 2 > parts/part-1.out");
    shell.ok("rr2sat split parts/part-1.json -n 3 -o parts/part-1");
    assert!(
        shell
            .ok("rr2sat merge parts --pending")
            .starts_with("parts/part-1/part-1.json\n")
    );
    shell.ok(SOLVE_PENDING);
    assert_eq!(count(&shell), (json!(92), json!(true)));

    shell.ok("mv parts/part-1 elsewhere && rr2sat merge elsewhere --json > parts/part-1.out");
    assert_eq!(count(&shell), (json!(92), json!(true)));
    assert_eq!(
        shell.json("rr2sat merge parts --json -n 5")["complete"],
        false
    );
}

#[test]
fn parts_must_beat_the_first_solution_which_has_a_part_of_its_own() {
    let shell = Shell::new();
    shell.write("m.json", hopeless(r#", "weight": 1"#));
    shell.ok("rr2sat split m.json -n 3 -o parts --search 2");
    let part: Value = serde_json::from_str(&shell.read("parts/part-2.json")).unwrap();
    shell.ok("rr2sat solve parts/part-1.json --json > parts/part-1.out");
    let merged = shell.json("rr2sat merge parts --json");
    assert_eq!(
        (&merged["status"], &merged["bound"]),
        (&json!("SATISFIABLE"), &json!(0))
    );
    assert_eq!(merged["objective"], part["part"]["best_known"]);
}

#[test]
fn splitting_loses_no_file() {
    let shell = solved_queens();
    let before = shell.ok("cat parts/*");
    shell.fails(
        "rr2sat split examples/queens.json -n 4 -o parts --all",
        0,
        &["already"],
    );
    shell.fails(
        "rr2sat split examples/queens.json -n 5 -o parts",
        2,
        &["other options"],
    );
    shell.fails(
        "rr2sat split examples/tasks.json -n 4 -o parts --all",
        2,
        &["another model"],
    );
    assert_eq!(shell.ok("cat parts/*"), before);

    shell.ok("mkdir own && echo mine > own/whole.json && echo mine > file");
    shell.fails(
        "rr2sat split examples/tasks.json -n 2 -o own",
        2,
        &["whole.json is in the way"],
    );
    shell.fails(
        "rr2sat split examples/tasks.json -n 2 -o file",
        1,
        &["cannot write file"],
    );
    shell.ok("mv own/whole.json own/notes && rr2sat split examples/tasks.json -n 2 -o own");
    assert_eq!(
        shell.ok("cat own/notes file; ls -A own | wc -l"),
        "mine\nmine\n5\n"
    );
}

#[test]
fn bad_input_is_named() {
    let shell = solved_queens();
    shell.fails("rr2sat merge examples", 2, &["no split.json"]);
    shell.fails("rr2sat split examples/tasks.json -n 0 -o other", 2, &["-n"]);
    shell.fails(
        "rr2sat split examples/tasks.json -n 2 -o t.icnf --format icnf",
        2,
        &["--bound"],
    );
    shell.write("data.json", r#"{"data": {"n": 4}}"#);
    shell.fails(
        "rr2sat solve parts/part-1.json --data data.json",
        2,
        &["has its data"],
    );
    shell.fails(
        r#"echo '{"part": {"best_known": 3}}' | rr2sat solve -"#,
        2,
        &["`part`", "objective"],
    );
    shell.fails(
        "sed -i s/8/9/ parts/whole.json; rr2sat merge parts",
        2,
        &["whole.json has been changed"],
    );
}

#[test]
fn flatzinc_lists_what_it_prints_once() {
    let shell = Shell::new();
    shell.write(
        "m.fzn",
        "var 1..3: x :: output_var; var 1..9: y; constraint int_lt(x, y); solve satisfy;",
    );
    shell.ok("rr2sat split m.fzn -n 6 -o parts --all");
    shell.ok(SOLVE_PENDING);
    let lines = shell.ok("rr2sat merge parts | grep -v '^-' | LC_ALL=C sort");
    assert_eq!(lines, "==========\nx = 1;\nx = 2;\nx = 3;\n");
}

#[test]
fn no_verdict_rests_on_assumed_bounds() {
    let shell = Shell::new();
    shell.write("m.fzn", "var int: x :: output_var; solve maximize x;");
    shell.ok("rr2sat split m.fzn -n 2 -o parts");
    shell.ok(SOLVE_PENDING);
    let merged = shell.run("rr2sat merge parts");
    assert!(
        merged.code != 0 && !merged.out.contains("====="),
        "{merged:#?}"
    );
}

#[test]
fn a_saved_split_is_merged() {
    let last = Shell::new().json("rr2sat merge $ROOT/tests/saved/split-1 --json");
    assert_eq!(
        (&last["status"], &last["objective"]),
        (&json!("OPTIMAL"), &json!(6))
    );
}

#[test]
#[ignore = "needs GNU parallel"]
fn the_line_for_gnu_parallel_solves_what_is_left() {
    let shell = solved_queens();
    shell.ok("rm parts/part-[13].out && touch -d 2000-01-01 parts/*.out");
    shell.ok(&from_the_manual("| parallel"));
    assert_eq!(count(&shell), (json!(92), json!(true)));
    assert_eq!(
        shell.ok("find parts -name '*.out' -mtime -1 | wc -l"),
        "2\n"
    );
}

#[test]
#[ignore = "needs cadical"]
fn stock_cadical_solves_the_cubes() {
    let shell = Shell::new();
    let script = from_the_manual("--format icnf");
    assert!(
        shell
            .ok(&format!("cp examples/queens.json model.json\n{script}"))
            .starts_with("row = [")
    );
    assert_eq!(
        shell.ok(&format!("cat examples/exams.json > model.json\n{script}")),
        "UNSATISFIABLE\n"
    );
}
