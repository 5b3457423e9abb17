//! `propagate`, and `crosscheck` on sound and on broken propagators.

mod common;

use common::Shell;
use serde_json::{Value, json};

/// An outside propagator that is `engine` with its answers passed through `sed`.
fn wrapper(shell: &Shell, engine: &str, edit: &str) -> &'static str {
    shell.write("wrapper", format!("while read -r line; do printf '%s' \"$line\" | rr2sat propagate - --json --engine {engine} | sed -E '{edit}'; done"));
    "--propagator 'sh wrapper' -n 40 --json -o failure.json"
}

/// The failure that a check reports, and the saved instance.
fn failure(shell: &Shell, arguments: &str) -> (Value, Value) {
    let ran = shell.run(&format!("rr2sat crosscheck {arguments}"));
    assert_eq!(ran.code, 1, "{ran:?}");
    let report: Value = serde_json::from_str(&ran.out).unwrap();
    (
        report["engines"][0]["failure"].clone(),
        serde_json::from_str(&shell.read("failure.json")).unwrap(),
    )
}

fn domain_sizes(instance: &Value) -> Vec<usize> {
    let mut sizes: Vec<usize> = instance["ints"]
        .as_object()
        .unwrap()
        .values()
        .map(|domain| domain.as_array().unwrap().len())
        .collect();
    sizes.sort_unstable();
    sizes
}

#[test]
fn propagate_names_cells_one_by_one() {
    let shell = Shell::new();
    let expected = json!({"status": "CONSISTENT", "ints": {"task[1]": [4], "task[2]": [1, 2, 3], "task[3]": [1, 2, 3, 4]}, "sets": {"used": {"lb": [4], "ub": [1, 2, 3, 4]}}});
    assert_eq!(
        shell.json("rr2sat propagate typed/tasks.json --engine exact --json"),
        expected
    );
    assert_eq!(
        shell.json("rr2sat propagate $ROOT/benches/models/hall-200.json --engine exact --json"),
        json!({"status": "FAILED"})
    );
}

#[test]
fn sound_engines_pass_and_their_misses_are_counted() {
    let shell = Shell::new();
    let report = shell.json("rr2sat crosscheck --constraint range --json");
    let [cp, cnf] = [0, 1].map(|at| &report["engines"][at]);
    assert!(
        report["status"] == "PASSED"
            && cp["missed"] == 0
            && cp["inconsistent"].as_u64() > Some(1000)
            && cnf["missed"].as_u64() > Some(0),
        "{report}"
    );
    assert_eq!(
        shell.json("rr2sat crosscheck typed/courses.json -n 60 --engine cp,cnf,presolve --json")["status"],
        "PASSED"
    );
    shell.ok(&format!(
        "rr2sat crosscheck --constraint nvalue --corners --expect hc {}",
        wrapper(&shell, "exact", "")
    ));
}

#[test]
fn over_pruning_is_caught_and_shrunk() {
    let shell = Shell::new();
    let drops_a_first_value = wrapper(&shell, "exact", r"s/\[[0-9]+,/[/");
    let (fault, instance) = failure(
        &shell,
        &format!("--constraint all_different {drops_a_first_value}"),
    );
    assert_eq!(
        (&fault["kind"], domain_sizes(&instance)),
        (&json!("unsound"), vec![2])
    );
    assert_eq!(
        failure(
            &shell,
            &format!(
                "failure.json {}",
                drops_a_first_value.replace("failure.json", "again.json")
            )
        )
        .0["kind"],
        "unsound"
    );
}

#[test]
fn under_pruning_is_caught_and_shrunk() {
    let shell = Shell::new();
    let decomposed = wrapper(&shell, "cp", "");
    shell.ok(&format!(
        "rr2sat crosscheck --constraint all_different {decomposed}"
    ));
    let (fault, instance) = failure(
        &shell,
        &format!("--constraint all_different --expect hc {decomposed}"),
    );
    assert_eq!(
        (&fault["kind"], domain_sizes(&instance)),
        (&json!("missed value"), vec![1, 3])
    );

    shell.write("idle", r#"while read -r line; do printf '%s' "$line" | sed 's/"constraints":.*/"constraints":[]}/' | rr2sat propagate - --json; done"#);
    let (fault, instance) = failure(
        &shell,
        "--constraint all_different --propagator 'sh idle' --json -o failure.json",
    );
    assert_eq!(
        (&fault["kind"], domain_sizes(&instance)),
        (&json!("missed failure"), vec![1, 1])
    );
}

#[test]
fn a_crash_silence_or_garbage_is_reported_with_the_instance() {
    let shell = Shell::new();
    for (program, cause) in [
        ("exit 3", "crashed"),
        ("sleep 1000", "no answer within"),
        ("yes nonsense", "garbage"),
    ] {
        let patience = if program.starts_with("sleep") {
            0.1
        } else {
            30.0
        };
        let (fault, instance) = failure(
            &shell,
            &format!(
                "--constraint roots --propagator '{program}' --patience {patience} --json -o failure.json"
            ),
        );
        assert!(
            fault["kind"] == "broken"
                && fault["detail"].as_str().unwrap().contains(cause)
                && fault["instance"] == instance,
            "{fault}"
        );
    }
}
