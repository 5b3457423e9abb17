//! MiniZinc models, through the `minizinc` on the path. `.ci/run` installs Debian's and runs these.

mod common;

use std::collections::BTreeSet;

use common::{Shell, root};

/// A shell whose folder holds our solver's configuration and library.
struct MiniZinc {
    shell: Shell,
}

impl MiniZinc {
    fn new() -> MiniZinc {
        let shell = Shell::new();
        shell.ok("HOME=$PWD rr2sat minizinc install");
        MiniZinc { shell }
    }

    #[track_caller]
    fn run(&self, arguments: &str) -> String {
        self.shell.ok(&format!("HOME=$PWD minizinc {arguments}"))
    }

    /// What rr2sat prints for the model.
    #[track_caller]
    fn solve(&self, flags: &str, model: &str) -> String {
        self.shell.write("model.mzn", model);
        self.run(&format!("--solver rr2sat {flags} model.mzn"))
    }

    /// The `10` of 2.10.0.
    fn minor_version(&self) -> u32 {
        let banner = self.run("--version");
        let (_, rest) = banner.split_once("version 2.").unwrap();
        rest.split('.').next().unwrap().parse().unwrap()
    }
}

/// The solutions of a search that must have run to its end, sorted.
#[track_caller]
fn all_solutions(output: &str) -> Vec<&str> {
    let mut solutions: Vec<&str> = output.split("----------\n").collect();
    let verdict = solutions.pop().unwrap();
    assert!(
        ["==========\n", "=====UNSATISFIABLE=====\n"].contains(&verdict),
        "{output}"
    );
    solutions.sort_unstable();
    solutions
}

#[test]
#[ignore = "needs minizinc with Gecode"]
fn whole_models_agree_with_gecode() {
    let minizinc = MiniZinc::new();
    let mut models = 0;
    for entry in std::fs::read_dir(root().join("tests/minizinc")).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            continue;
        }
        let text = std::fs::read_to_string(&path).unwrap();
        let all = if text.contains("solve satisfy") {
            "-a"
        } else {
            ""
        };
        let path = path.display();
        let ours = minizinc.run(&format!("--solver rr2sat --non-unique {all} {path}"));
        let theirs = minizinc.run(&format!("--solver gecode -G std {all} {path}"));
        assert!(!all_solutions(&ours).is_empty(), "{path}");
        assert_eq!(all_solutions(&ours), all_solutions(&theirs), "{path}");
        models += 1;
    }
    assert!(models >= 5);
}

#[test]
#[ignore = "needs minizinc"]
fn reified_globals_arrive_whole() {
    let flat = MiniZinc::new().run(
        "--solver rr2sat -c --output-fzn-to-stdout --no-output-ozn $ROOT/tests/minizinc/reified.mzn",
    );
    for whole in [
        "rr2sat_range_reif",
        "rr2sat_roots_reif",
        "fzn_nvalue_reif",
        "fzn_global_cardinality_reif",
        "rr2sat_inverse_reif",
        "rr2sat_table_reif",
    ] {
        assert!(flat.contains(&format!("constraint {whole}(")), "{whole}");
    }
}

#[test]
#[ignore = "needs minizinc"]
fn the_library_gives_no_warning() {
    let minizinc = MiniZinc::new();
    let mut flags = String::from("-Werror");
    if minizinc.minor_version() >= 10 {
        flags += " --warn-non-authoritative-names";
    }
    let model = r#"include "globals.mzn"; array[1..2] of var 0..1: x;
        constraint regular(x, 1, 0..1, array2d(1..1, 0..1, [0, 1]), 1, {1});"#;
    let output = minizinc.solve(&format!("{flags} 2>&1"), model);
    assert_eq!(output, "x = [1, 1];\n----------\n");
}

#[test]
#[ignore = "needs minizinc with Gecode, which parses regular expressions for it"]
fn a_regular_expression_is_right_in_every_position() {
    let case = (
        r#"regular(x, "1+ (2|3)")"#,
        "x[-1] = 1 /\\ x[0] = 1 /\\ x[1] >= 2",
    );
    check(&MiniZinc::new(), &[case]);
}

const FAULTS: &str = "$ROOT/tests/faults/minizinc";

/// The integers in the text, in order.
fn integers(text: &str) -> Vec<i64> {
    text.split(|c: char| !c.is_ascii_digit() && c != '-')
        .filter_map(|word| word.parse().ok())
        .collect()
}

#[test]
#[ignore = "needs minizinc"]
fn a_negated_regular_can_hold() {
    let output = MiniZinc::new().run(&format!("--solver rr2sat -a {FAULTS}/regular-reif.mzn"));
    assert_eq!(all_solutions(&output), ["x = 0;\n"]);
}

#[test]
#[ignore = "needs minizinc"]
fn counting_globals_take_wide_and_unbounded_integers() {
    let minizinc = MiniZinc::new();
    let output = minizinc.run(&format!("--solver rr2sat {FAULTS}/range-unbounded.mzn"));
    assert_eq!(output, "x = 4;\n----------\n");

    let output = minizinc.run(&format!("--solver rr2sat {FAULTS}/count-wide.mzn"));
    let values = integers(&output);
    let (counted, list) = values.split_last().unwrap();
    let times = list.iter().filter(|value| *value == counted).count();
    assert!(
        list.len() == 4 && times == 3 && *counted > 12345,
        "{output}"
    );
}

#[test]
#[ignore = "needs minizinc"]
fn free_integers_get_values_near_0() {
    let output = MiniZinc::new().run(&format!("--solver rr2sat {FAULTS}/unbounded-output.mzn"));
    let [x, y, product] = integers(&output)[..] else {
        panic!("{output}");
    };
    assert!(
        x.abs() <= 1000 && x + y == 10 && x * y == product,
        "{output}"
    );
}

#[test]
#[ignore = "needs minizinc"]
fn an_assumed_bound_is_not_called_optimal() {
    let script = format!("HOME=$PWD minizinc --solver rr2sat {FAULTS}/unbounded-objective.mzn");
    let ran = MiniZinc::new().shell.run(&script);
    assert!(ran.code != 0 && ran.err.contains("2^61"), "{ran:#?}");
    assert!(!ran.out.contains("=========="), "{ran:#?}");
}

/// The variables that the cases use. Most of the arrays do not start at 1.
const VARIABLES: &[(&str, &str)] = &[
    ("x", "array[-1..1] of var 0..3"),
    ("y", "array[1..3] of var -1..1"),
    ("pair", "array[0..1] of var -1..2"),
    ("far", "array[-1..1] of var {-5, 0, 1000000000}"),
    ("none", "array[1..0] of var 0..3"),
    ("flags", "array[-1..1] of var bool"),
    ("maybe", "array[1..3] of var opt 0..2"),
    ("colours", "array[Light] of var Colour"),
    ("n", "var -1..3"),
    ("v", "var 0..2"),
    ("s", "var set of -1..1"),
    ("t", "var set of 1..2"),
];

/// A call of a global, and what it means.
type Case = (&'static str, &'static str);

#[rustfmt::skip]
const COUNTING: &[Case] = &[
    ("all_different(x)", "differ(x, {})"),
    ("all_different(none) /\\ v > 0", "v > 0"),
    ("all_different(colours)", "colours[Off] != colours[On]"),
    ("all_different(maybe)", "differ([m default 9 | m in maybe], {9})"),
    ("alldifferent_except(x, {1, 3})", "differ(x, {1, 3})"),
    ("alldifferent_except_0(x)", "differ(x, {0})"),
    ("nvalue(n, x)", "n = kinds(x)"),
    ("nvalue(n, none)", "n = 0"),
    ("among(n, x, {0, 2})", "n = times(x, 0) + times(x, 2)"),
    ("among(n, x, 2..infinity)", "n = times(x, 2) + times(x, 3)"),
    ("among(n, none, {0})", "n = 0"),
    ("count_eq(pair, v, n)", "n = times(pair, v)"),
    ("count_eq(x, 1, 2)", "2 = times(x, 1)"),
    ("count_eq(none, v, n)", "n = 0"),
    ("count_neq(pair, v, n)", "n != times(pair, v)"),
    ("count_leq(pair, v, n)", "n <= times(pair, v)"),
    ("count_lt(pair, v, n)", "n < times(pair, v)"),
    ("count_geq(pair, v, n)", "n >= times(pair, v)"),
    ("count_gt(pair, v, n)", "n > times(pair, v)"),
    ("count_gt(x, 1, 2)", "2 > times(x, 1)"),
    ("count(pair, v) > n", "times(pair, v) > n"),
    ("count(colours, Green) <= 0", "colours[Off] != Green /\\ colours[On] != Green"),
    ("at_least(2, x, 1)", "times(x, 1) >= 2"),
    ("at_most(1, x, 1)", "times(x, 1) <= 1"),
    ("exactly(1, x, 1)", "times(x, 1) = 1"),
    ("distribute([n, 1], [v, 2], pair)", "n = times(pair, v) /\\ times(pair, 2) = 1"),
];

#[rustfmt::skip]
const CARDINALITIES: &[Case] = &[
    ("global_cardinality(x, [3, 0], [n, 1])", "n = times(x, 3) /\\ times(x, 0) = 1"),
    ("global_cardinality(none, [3], [n])", "n = 0"),
    ("global_cardinality(x, [3, 0], [1, -1], [9, 1])", "times(x, 3) >= 1 /\\ times(x, 0) <= 1"),
    ("global_cardinality(maybe, [0], [n])", "n = times([m default 9 | m in maybe], 0)"),
    ("global_cardinality_closed(x, [3, 0], [n, 1])", "n = 2 /\\ times(x, 3) = 2 /\\ times(x, 0) = 1"),
    ("global_cardinality_closed(x, [3, 0], [1, 0], [2, 2])", "times(x, 3) in 1..2 /\\ times(x, 3) + times(x, 0) = 3"),
    ("global_cardinality_closed(maybe, [0], [n])", "n = sum(m in maybe)(occurs(m)) /\\ forall(m in maybe)((m default 0) = 0)"),
    ("bin_packing(3, x, weights)", "forall(bin in x)(load_of(x, bin) <= 3)"),
    ("bin_packing(4, far, weights)", "forall(bin in {-5, 0, 1000000000})(load_of(far, bin) <= 4)"),
    ("bin_packing_capa(array1d(2..3, [3, 5]), x, weights)", "min(x) >= 2 /\\ load_of(x, 2) in 1..3"),
    ("bin_packing_load(array1d(0..1, [n, 4]), x, weights)", "max(x) <= 1 /\\ load_of(x, 0) = n /\\ load_of(x, 1) = 4"),
];

#[rustfmt::skip]
const CHANNELS: &[Case] = &[
    ("range(x, s, t)", "forall(j in 0..3)(j in t <-> exists(i in -1..1)(i in s /\\ x[i] = j))"),
    ("range(none, {}, t)", "t = {}"),
    ("roots(x, s, t)", "forall(i in -1..1)(i in s <-> x[i] in t)"),
    ("roots(x, {2}) = s", "forall(i in -1..1)(i in s <-> x[i] = 2)"),
    ("inverse(x, y)", "undoes(x, y) /\\ undoes(y, x)"),
    ("inverse(pair, y)", "undoes(pair, y) /\\ undoes(y, pair)"),
    ("inverse(none, none) /\\ v > 0", "v > 0"),
    ("inverse_in_range(pair, y)", "forall(i in 0..1, j in 1..3)(pair[i] = j <-> y[j] = i)"),
    ("symmetric_all_different(pair)", "undoes(pair, pair)"),
    ("link_set_to_booleans(s, flags)", "forall(i in -1..1)(i in s <-> flags[i])"),
    ("int_set_channel(pair, array1d(-1..0, [s, {1}]))", "pair[0] = -1 /\\ pair[1] = 0 /\\ s = {0}"),
    ("int_set_channel(none, [s])", "s = {}"),
    ("disjoint(s, t)", "not (1 in s /\\ 1 in t)"),
    ("all_disjoint([s, t, {0}])", "not (1 in s /\\ 1 in t) /\\ not (0 in s)"),
];

#[rustfmt::skip]
const TABLES: &[Case] = &[
    ("table(pair, array2d(3..5, 0..1, [1, 2, -1, 0, 9, 9]))", "pair[1] = pair[0] + 1 /\\ pair[0] != 0"),
    ("table(pair, array2d(1..0, 0..1, []))", "false"),
    ("table(none, array2d(1..2, 1..0, [])) /\\ v > 0", "v > 0"),
    ("table(none, array2d(1..0, 1..0, [])) \\/ v > 0", "v > 0"),
    ("table([flags[0], flags[1]], [| true, false | false, true |])", "flags[0] != flags[1]"),
    ("table([v, v], [| 0, 1 | 2, 2 |])", "v = 2"),
    ("table([2, 1], [| 0, 1 | 2, 2 |]) \\/ v = 1", "v = 1"),
    ("mdd(y, 4, [1, 2, 2, 3], 5, [1, 1, 2, 3, 4], [{0}, {1}, {-1, 0}, {1}, {0, 1}], [2, 3, 4, 4, 0])",
     "(y[1] = 0 /\\ y[2] <= 0 \\/ y[1] = 1 /\\ y[2] = 1) /\\ y[3] >= 0"),
    ("mdd_nondet(y, 4, [1, 2, 2, 3], 5, [1, 1, 2, 3, 4], [{0}, {0, 1}, {-1, 0}, {0, 1}, {0, 1}], [2, 3, 4, 4, 0])",
     "(y[1] = 0 \\/ y[1] = 1 /\\ y[2] >= 0) /\\ y[3] >= 0"),
];

#[rustfmt::skip]
const AUTOMATA: &[Case] = &[
    ("regular(x, 3, 2, dfa, 1, {1, 3})", "accepts(x, dfa, {1, 3})"),
    ("regular(x, 3, 2, dfa, 1, {})", "false"),
    ("regular(x, 3, 1..2, dfa, 1, {2})", "accepts(x, dfa, {2})"),
    ("regular(x, 2, 0..2, dfa_from_0, 1, {2})", "accepts(x, dfa_from_0, {2})"),
    ("regular(far, 2, 0..2, dfa_from_0, 1, {2})", "accepts(far, dfa_from_0, {2})"),
    ("regular([v, 1, v], 3, 2, dfa, 1, {3})", "accepts([v, 1, v], dfa, {3})"),
    ("regular([1, 2], 3, 2, dfa, 1, {3}) \\/ v = 1", "v = 1"),
    ("regular(none, 3, 2, dfa, 1, {1}) /\\ v > 0", "v > 0"),
    ("regular(none, 2, 0..2, dfa_from_0, 1, {2}) \\/ v > 0", "v > 0"),
    ("regular_nfa(x, 3, 2, nfa, 1, {3})", "runs(x, 1, nfa, 1, {3})"),
    ("regular_nfa(x, 2, 0..2, nfa_from_0, 1, {2})", "runs(x, 1, nfa_from_0, 1, {2})"),
    ("cost_regular(x, 3, 2, dfa, 1, {2, 3}, price, n)", "costs(x, 1, 1, {2, 3}, n)"),
];

#[rustfmt::skip]
const SEQUENCES: &[Case] = &[
    ("sliding_sum(1, 3, 2, x)", "x[-1] + x[0] in 1..3 /\\ x[0] + x[1] in 1..3"),
    ("lex_less(pair, [v, n])", "pair[0] < v \\/ pair[0] = v /\\ pair[1] < n"),
    ("lex_lesseq(pair, y)", "pair[0] < y[1] \\/ pair[0] = y[1] /\\ pair[1] <= y[2]"),
    ("lex_less(pair, y)", "pair[0] < y[1] \\/ pair[0] = y[1] /\\ pair[1] <= y[2]"),
    ("lex_greater(flags, [false, true, false])", "flags[-1] \\/ flags[0] /\\ flags[1]"),
    ("value_precede(2, 1, x)", "precedes(x, 2, 1)"),
    ("value_precede_chain([3, 0, 1], x)", "precedes(x, 3, 0) /\\ precedes(x, 0, 1)"),
    ("seq_precede_chain(x)", "precedes(x, 1, 2) /\\ precedes(x, 2, 3)"),
    ("circuit(array1d(0..2, x))", "x[-1] = 1 /\\ x[0] = 2 /\\ x[1] = 0 \\/ x[-1] = 2 /\\ x[0] = 0 /\\ x[1] = 1"),
    ("subcircuit(array1d(-1..1, y))", "differ(y, {})"),
];

#[rustfmt::skip]
const SCHEDULES: &[Case] = &[
    ("disjunctive(y, [1, v, 1])", "forall(time in -1..2)(load_at(time, y, [1, v, 1], [1, 1, 1]) <= 1)"),
    ("disjunctive_strict(pair, array1d(0..1, [2, v]))", "pair[0] + 2 <= pair[1] \\/ pair[1] + v <= pair[0]"),
    ("cumulative(y, [2, v, 1], [1, 1, 2], n)", "forall(time in -1..2)(load_at(time, y, [2, v, 1], [1, 1, 2]) <= n)"),
    ("diffn([v, 1], [n, 0], [2, 0], [1, 2])", "v >= 1 \\/ n != 0 /\\ n != 1"),
    ("diffn_nonstrict([1, 0], [n, 0], [v, 2], [1, 2])", "v = 0 \\/ n != 0 /\\ n != 1"),
    ("cumulative(maybe, [2, 1, 2], [1, 2, 2], 3)",
     "forall(time in 0..3)(load_at(time, [m default 9 | m in maybe], [2, 1, 2], [1, 2, 2]) <= 3)"),
    ("disjunctive(maybe, [2, 1, v])",
     "forall(time in 0..3)(load_at(time, [m default 9 | m in maybe], [2, 1, v], [1, 1, 1]) <= 1)"),
];

/// Calls that Debian's MiniZinc cannot flatten in every position, for any solver.
#[rustfmt::skip]
const SINCE_2_10: &[Case] = &[
    ("all_different(x, except: {1})", "differ(x, {1})"),
    ("nvalue(x) < n", "kinds(x) < n"),
    ("bin_packing_load([n], none, [])", "n = 0"),
    ("count(maybe, v) = 2", "times([m default 9 | m in maybe], v) = 2"),
    ("nvalue(n, maybe)", "n + 1 = kinds([m default 9 | m in maybe] ++ [9])"),
    ("bin_packing(3, maybe, [2, 1, 3])", "forall(bin in 0..2)(load_of(array1d(-1..1, [m default 9 | m in maybe]), bin) <= 3)"),
    ("regular(colours, array2d(Light, Colour, [On, Off, <>, On, <>, Off]), Off, {On})", "colours[Off] != Blue /\\ colours[On] = Red"),
    ("regular(x, array2d(5..6, 0..1, [6, <>, 5, 6]), 5, {6})", "accepts(x, array2d(1..2, 0..1, [2, 0, 1, 2]), {2})"),
    ("regular_nfa(x, nfa_from_0, 1, {2})", "runs(x, 1, nfa_from_0, 1, {2})"),
    ("regular_nfa(x, array2d(5..6, 0..1, [{5, 6}, {}, {5}, {6}]), 5, {6})", "runs(x, 1, array2d(1..2, 0..1, [{1, 2}, {}, {1}, {2}]), 1, {2})"),
    ("regular_nfa(none, 3, 2, nfa, 1, {1}) /\\ v > 0", "v > 0"),
    ("cost_regular(none, 3, 2, dfa, 1, {1}, price, n)", "n = 0"),
];

/// A place for a call, and whether it holds there, given the call's truth and `b`.
type Position = (&'static str, fn(bool, bool) -> bool);

const POSITIONS: [Position; 5] = [
    ("CALL", |truth, _| truth),
    ("not (CALL)", |truth, _| !truth),
    ("b <-> (CALL)", |truth, b| b == truth),
    ("b -> (CALL)", |truth, b| !b || truth),
    ("(CALL) -> b", |truth, b| !truth || b),
];

/// `b`, the variables that `call` names, and the constraint.
fn model(call: &str, constraint: &str) -> String {
    let definitions = root().join("tests/minizinc/include/definitions.mzn");
    let mut model = format!("include \"globals.mzn\";\ninclude {definitions:?};\nvar bool: b;\n");
    let words: Vec<&str> = call.split(|c: char| !c.is_alphabetic()).collect();
    for (name, kind) in VARIABLES {
        if words.contains(name) {
            model += &format!("{kind}: {name};\n");
        }
    }
    model + &format!("constraint {constraint};\n")
}

/// Each solution as the value of `b`, and the text of the rest.
fn solutions_by_b(output: &str) -> BTreeSet<(bool, String)> {
    let mut solutions = BTreeSet::new();
    for solution in all_solutions(output) {
        let (b, rest) = solution.split_once('\n').unwrap();
        solutions.insert((b == "b = true;", rest.to_owned()));
    }
    solutions
}

/// In each position, a call must have just the solutions that its meaning gives it.
fn check(minizinc: &MiniZinc, cases: &[Case]) {
    let mut wrong = Vec::new();
    for (call, meaning) in cases {
        // Every assignment with its truth. `-G std` keeps our library out of it.
        let plain = minizinc.solve("-a -G std", &model(call, &format!("b <-> ({meaning})")));
        let assignments = solutions_by_b(&plain);
        assert!(!assignments.is_empty(), "{meaning}");
        for (position, holds) in POSITIONS {
            let mut expected = BTreeSet::new();
            for (truth, assignment) in &assignments {
                for b in [false, true] {
                    if holds(*truth, b) {
                        expected.insert((b, assignment.clone()));
                    }
                }
            }
            let constraint = position.replace("CALL", call);
            let found = solutions_by_b(&minizinc.solve("-a", &model(call, &constraint)));
            if let Some(solution) = found.symmetric_difference(&expected).next() {
                wrong.push(format!("{constraint}, at {solution:?}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
#[ignore = "needs minizinc"]
fn counting_globals_are_right_in_every_position() {
    check(&MiniZinc::new(), COUNTING);
}

#[test]
#[ignore = "needs minizinc"]
fn cardinalities_and_bins_are_right_in_every_position() {
    check(&MiniZinc::new(), CARDINALITIES);
}

#[test]
#[ignore = "needs minizinc"]
fn channels_are_right_in_every_position() {
    check(&MiniZinc::new(), CHANNELS);
}

#[test]
#[ignore = "needs minizinc"]
fn tables_and_diagrams_are_right_in_every_position() {
    check(&MiniZinc::new(), TABLES);
}

#[test]
#[ignore = "needs minizinc"]
fn automata_and_newer_forms_are_right_in_every_position() {
    let minizinc = MiniZinc::new();
    check(&minizinc, AUTOMATA);
    if minizinc.minor_version() >= 10 {
        check(&minizinc, SINCE_2_10);
    }
}

#[test]
#[ignore = "needs minizinc"]
fn sequences_and_routes_are_right_in_every_position() {
    check(&MiniZinc::new(), SEQUENCES);
}

#[test]
#[ignore = "needs minizinc"]
fn schedules_are_right_in_every_position() {
    check(&MiniZinc::new(), SCHEDULES);
}
