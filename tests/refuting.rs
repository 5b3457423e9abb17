//! Explanations and proofs of "no".

mod common;

use std::collections::{HashMap, HashSet};

use common::{Shell, hopeless};
use serde_json::json;

#[test]
fn a_conflict_is_named_placed_and_counted() {
    let shell = Shell::new();
    let text = shell.ok("rr2sat explain typed/exams.json");
    for part in [
        "\"one exam a day\" (all_different), line 5",
        "shut on Friday",
        "these 4 variables can take only these 3 values",
    ] {
        assert!(
            text.contains(part) && !text.contains("before english"),
            "{text}"
        );
    }
    let result = shell.json("rr2sat explain typed/exams.json --json");
    assert_eq!(
        [&result["status"], &result["conflict"], &result["minimal"]],
        [&json!("UNSATISFIABLE"), &json!([0, 2]), &json!(true)]
    );
    assert!(
        shell
            .ok("rr2sat explain $ROOT/benches/models/hall-40.json")
            .contains("these 20 variables can take only these 19 values")
    );
    assert_eq!(
        shell.json("rr2sat explain typed/roster.json --json"),
        json!({"status": "SATISFIABLE"})
    );
}

/// The contradiction at the end is found at once, but whether the rest can do without it never is.
#[test]
fn a_conflict_cut_short_is_marked_as_not_minimal() {
    let shell = Shell::new();
    // As one all-different it would have a sum, which names its constraints without any search.
    let mut contradiction = String::new();
    for i in 1..=30 {
        for j in 1..i {
            let (left, right) = (format!("p[{i}]"), format!("p[{j}]"));
            let differ = json!({"type": "compare", "left": left, "op": "!=", "right": right});
            contradiction += &format!(",{differ}");
        }
    }
    let model = hopeless("")
        .replace("}]}", &format!("}}{contradiction}]}}"))
        .replace(
            r#""ints": {"#,
            r#""ints": {"p": {"size": 30, "domain": "1..29"}, "#,
        );
    let result = shell
        .write("m.json", model)
        .json("rr2sat explain m.json --json --time-limit 3");
    assert!(
        result["minimal"] == false && result["conflict"].as_array().unwrap().contains(&json!(467)),
        "{result}"
    );
}

/// The numbers on a line, without its words.
fn numbers(line: &str) -> Vec<i64> {
    let words = line.split_whitespace();
    words.filter_map(|word| word.parse().ok()).collect()
}

/// A checker for textual LRAT with unit-propagation hints. It shares nothing with the solver.
fn check_lrat(cnf: &str, proof: &str) -> Result<(), String> {
    let mut clauses: HashMap<i64, Vec<i64>> = HashMap::new();
    let given = cnf.lines().filter(|line| !line.starts_with(['c', 'p']));
    for (id, line) in (1..).zip(given) {
        let mut clause = numbers(line);
        clause.retain(|&lit| lit != 0);
        clauses.insert(id, clause);
    }

    for line in proof.lines() {
        let fields = numbers(line);
        let (&id, rest) = fields.split_first().ok_or("a line has no number")?;
        if line.contains('d') {
            for deleted in rest {
                clauses.remove(deleted);
            }
            continue;
        }
        let mut parts = rest.split(|&field| field == 0);
        let (Some(clause), Some(hints)) = (parts.next(), parts.next()) else {
            return Err("a line is cut short".into());
        };
        if !follows(clause, hints, &clauses) || clauses.contains_key(&id) {
            return Err(format!("`{line}` does not follow"));
        }
        if clause.is_empty() {
            return Ok(());
        }
        clauses.insert(id, clause.to_vec());
    }
    Err("the empty clause is never derived".into())
}

/// Whether, with `clause` false, each hint in turn is a unit until one is false.
fn follows(clause: &[i64], hints: &[i64], clauses: &HashMap<i64, Vec<i64>>) -> bool {
    let mut false_literals: HashSet<i64> = clause.iter().copied().collect();
    for hint in hints {
        let Some(hinted) = clauses.get(hint) else {
            return false;
        };
        let mut open = hinted.clone();
        open.retain(|lit| !false_literals.contains(lit));
        open.sort_unstable();
        open.dedup();
        match open[..] {
            [] => return true,
            [unit] => false_literals.insert(-unit),
            _ => return false,
        };
    }
    false
}

#[test]
fn an_independent_checker_accepts_the_proof_and_rejects_a_damaged_one() {
    let shell = Shell::new();
    shell.write("m.json", r#"{"ints": {"x": {"size": 8, "domain": "1..7"}}, "constraints": [{"type": "all_different", "x": "x"}]}"#);
    assert_eq!(
        shell.ok("rr2sat solve m.json --proof p.lrat --proof-cnf p.cnf"),
        "UNSATISFIABLE\n"
    );
    let (cnf, proof) = (shell.read("p.cnf"), shell.read("p.lrat"));
    assert!(proof.lines().count() > 1000);
    assert_eq!(check_lrat(&cnf, &proof), Ok(()));

    let lines: Vec<&str> = proof.lines().collect();
    assert!(check_lrat(&cnf, &lines[..lines.len() - 1].join("\n")).is_err());
    assert!(check_lrat(&cnf, &lines[lines.len() / 2..].join("\n")).is_err());
    assert!(check_lrat(&cnf.replacen("\n1 2 ", "\n1 -2 ", 1), &proof).is_err());
}

#[test]
fn bounds_trivial_cases_and_foreign_formulas_are_proved_too() {
    let shell = Shell::new();
    shell
        .write("empty.json", r#"{"ints": {"x": []}}"#)
        .write(
            "a.cnf",
            "p cnf 3 6\n1 1 0\n1 -1 0\n-1 2 3 0\n-2 3 0\n-3 2 0\n-2 -3 -1 0\n",
        )
        .write("b.cnf", "p cnf 1 2\n1 0\n0\n");
    for script in [
        "rr2sat solve typed/roster.json --bound 2",
        "rr2sat solve empty.json",
        "solve a.cnf",
        "solve b.cnf",
        "rr2sat typed/exams.json --encoding paper | solve",
    ] {
        assert!(
            shell
                .ok(&format!(
                    "rm -f p.*; {script} --proof p.lrat --proof-cnf p.cnf"
                ))
                .contains("UNSATISFIABLE")
        );
        assert_eq!(
            check_lrat(&shell.read("p.cnf"), &shell.read("p.lrat")),
            Ok(()),
            "{script}"
        );
    }
}

#[test]
fn no_proof_is_left_without_a_refutation() {
    let shell = Shell::new();
    shell.write("hard.json", hopeless(""));
    shell.fails(
        "rr2sat solve typed/tasks.json --proof p.lrat --proof-cnf p.cnf",
        0,
        &["OPTIMAL", "no proof"],
    );
    shell.fails(
        "rr2sat solve hard.json --proof p.lrat --time-limit 0.3",
        0,
        &["UNKNOWN"],
    );
    assert_eq!(shell.ok("ls -A"), "examples\nhard.json\ntyped\n");
}
