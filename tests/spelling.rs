//! Spellings of one model give the same clauses, or at least the same reasoning.

mod common;

use common::Shell;
use serde_json::{Value, json};

/// What `--stats` says of a model: the number of clauses, and the whole report.
fn compiled(shell: &Shell, file: &str, options: &str) -> (usize, String) {
    let ran = shell.run(&format!("rr2sat {file} --stats {options}"));
    assert_eq!(ran.code, 0, "{ran:#?}");
    let is_clause = |line: &&str| !line.starts_with(['c', 'p']);
    (ran.out.lines().filter(is_clause).count(), ran.err)
}

/// A JSON model over an array `x`, which gains a flag for each test that is asked for.
struct Spelling(Value);

impl Spelling {
    fn new(size: usize, domain: &str) -> Spelling {
        Spelling(json!({"ints": {"x": {"size": size, "domain": domain}}, "constraints": []}))
    }

    fn post(&mut self, constraint: Value) {
        self.0["constraints"]
            .as_array_mut()
            .unwrap()
            .push(constraint);
    }

    fn flag(&mut self, mut test: Value) -> String {
        let name = format!("b{}", self.0["ints"].as_object().unwrap().len());
        self.0["ints"][&name] = json!("0..1");
        test["iff"] = json!(name);
        self.post(test);
        name
    }

    fn is(&mut self, index: usize, value: i64) -> String {
        self.flag(json!({"type": "compare", "left": format!("x[{index}]"), "right": value}))
    }

    fn compiled(&self) -> (usize, String) {
        let shell = Shell::new();
        shell.write("model.json", self.0.to_string());
        compiled(&shell, "model.json", "")
    }
}

#[track_caller]
fn assert_same_size(plain: &Spelling, long: &Spelling, said: &str) {
    let ((expected, _), (found, report)) = (plain.compiled(), long.compiled());
    assert_eq!(found, expected, "{report}");
    assert!(report.contains(said), "{report}");
}

#[test]
fn a_roster_in_sums_has_the_same_optimum() {
    let shell = Shell::new();
    let sums = "$ROOT/tests/faults/spelling/roster-12-as-sums.json";
    let result = shell.json(&format!("rr2sat solve {sums} --json"));
    assert_eq!(result["status"], "OPTIMAL");
    assert_eq!(result["objective"], 15);
    let (_, report) = compiled(&shell, sums, "");
    assert!(report.contains("a sum of flags is a count"), "{report}");
    let (_, report) = compiled(&shell, sums, "--without normalise");
    assert!(!report.contains("normalise:"), "{report}");
}

#[test]
fn shuffled_sums_find_their_list() {
    let (mut plain, mut long) = (Spelling::new(6, "1..3"), Spelling::new(6, "1..3"));
    plain.post(
        json!({"type": "gcc", "x": "x", "values": "1..3", "counts": ["0..2", "0..2", "0..3"]}),
    );
    for (value, most, order) in [
        (1, 2, [3, 1, 6, 2, 5, 4]),
        (2, 2, [6, 5, 4, 3, 2, 1]),
        (3, 3, [2, 4, 6, 1, 3, 5]),
    ] {
        let flags = order.map(|index| long.is(index, value));
        long.post(json!({"type": "linear", "x": flags, "op": "<=", "n": most}));
    }
    assert_same_size(&plain, &long, "counts add up");
}

#[test]
fn sums_that_leave_out_impossible_items_share_a_list() {
    // Five items, and room for four. Each lacks one value, so no sum has them all.
    let mut long = Spelling::new(5, "1..4");
    let lacking = |index: usize| (index % 4 + 1) as i64;
    for index in 1..=5 {
        let item = format!("x[{index}]");
        long.post(json!({"type": "compare", "left": item, "op": "!=", "right": lacking(index)}));
    }
    for value in 1..=4 {
        let takers = (1..=5).filter(|&index| lacking(index) != value);
        let flags: Vec<String> = takers.map(|index| long.is(index, value)).collect();
        long.post(json!({"type": "linear", "x": flags, "op": "<=", "n": 1}));
    }
    let mut impossible = Spelling::new(5, "1..4");
    impossible.post(json!({"type": "all_different", "x": "x"}));
    assert_same_size(&impossible, &long, "are all-different");
}

#[test]
fn flags_for_the_values_taken_are_nvalue() {
    let (mut plain, mut long) = (Spelling::new(5, "1..4"), Spelling::new(5, "1..4"));
    plain.post(json!({"type": "nvalue", "x": "x", "n": 2}));
    let mut taken = Vec::new();
    for value in 1..=4 {
        let flags = [1, 2, 3, 4, 5].map(|index| long.is(index, value));
        taken.push(long.flag(json!({"type": "linear", "x": flags, "op": ">=", "n": 1})));
    }
    long.post(json!({"type": "linear", "x": taken, "n": 2}));
    assert_same_size(&plain, &long, "a number of values");
}

#[test]
fn differences_that_are_not_zero_are_all_different() {
    let (mut plain, mut long) = (Spelling::new(12, "1..30"), Spelling::new(12, "1..30"));
    plain.post(json!({"type": "all_different", "x": "x"}));
    for i in 1..=12 {
        for j in 1..i {
            let pair = [format!("x[{i}]"), format!("x[{j}]")];
            long.post(json!({"type": "linear", "x": pair, "coeffs": [1, -1], "op": "!=", "n": 0}));
        }
    }
    assert_same_size(&plain, &long, "is all-different");
}

#[test]
fn an_objective_over_flags_costs_what_soft_constraints_do() {
    let (mut plain, mut long) = (Spelling::new(3, "1..4"), Spelling::new(3, "1..4"));
    let mut missed = Vec::new();
    for index in 1..=3 {
        let item = format!("x[{index}]");
        plain.post(json!({"type": "compare", "left": item, "right": 2, "weight": index}));
        missed.push(long.flag(json!({"type": "compare", "left": item, "op": "!=", "right": 2})));
    }
    long.0["minimize"] = json!({"x": missed, "coeffs": [1, 2, 3]});
    assert_same_size(&plain, &long, "what they mean");
}

#[test]
fn a_member_of_an_indexed_set_is_a_table() {
    let shell = Shell::new();
    shell.write(
        "step.fzn",
        "var 0..3: from :: output_var;\nvar 0..3: to :: output_var;\nvar 1..4: index;\n\
         var set of 0..3: next;\n\
         constraint int_lin_eq([1,-1],[from,index],-1);\n\
         constraint array_set_element(index,[{1,2},{},{0,2,3},{2}],next);\n\
         constraint set_in(to,next);\nsolve satisfy;\n",
    );
    let (_, report) = compiled(&shell, "step.fzn", "");
    assert!(report.contains("an indexed set is a table"), "{report}");
    let listed = shell.json("rr2sat solve step.fzn --all --json");
    assert_eq!(listed["solutions"], 6);
}
