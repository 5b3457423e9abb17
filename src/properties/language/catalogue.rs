//! The built-in definitions, against a plain reading of each and against the published figures.
//!
//! `tests/catalogue.jsonl` has the examples and the counts of solutions from the Global Constraint
//! Catalogue, by Beldiceanu, Carlsson and Rampon.

use std::collections::HashSet;

use itertools::Itertools;
use serde_json::{Value as Json, json};

use super::assert_solvers_list;
use crate::language::built_ins;
use crate::model::EXAMPLE_VARIABLES;
use crate::properties::{brute_force, for_all};
use crate::{Model, SolveOptions, Status};

fn published() -> impl Iterator<Item = Json> {
    let lines = include_str!("../../../tests/catalogue.jsonl").lines();
    lines.map(|line| serde_json::from_str(line).unwrap())
}

fn call(name: &str, arguments: &[Json]) -> String {
    format!("{name}({})", arguments.iter().format(", ")).replace('"', "")
}

fn model_of(ints: Json, constraint: &str) -> Model {
    let text = json!({"ints": ints, "constraints": [constraint]}).to_string();
    Model::parse(&text).unwrap_or_else(|error| panic!("{error}"))
}

/// Constant arguments.
struct Arguments<'a>(&'a [Json]);

impl Arguments<'_> {
    fn int(&self, at: usize) -> i64 {
        self.0[at].as_i64().unwrap()
    }

    fn list(&self, at: usize) -> Vec<i64> {
        serde_json::from_value(self.0[at].clone()).unwrap()
    }

    fn lists(&self, at: usize) -> Vec<Vec<i64>> {
        serde_json::from_value(self.0[at].clone()).unwrap()
    }

    /// The class of each item, by the last argument. Items that are in no part are left out.
    fn classes(&self, name: &str, at: usize) -> Vec<i64> {
        let last = self.0.len() - 1;
        let class = |v: i64| match name.rsplit('_').next().unwrap() {
            "interval" | "ninterval" => Some(v.div_euclid(self.int(last))),
            "modulo" => Some(v.rem_euclid(self.int(last))),
            "partition" | "nclass" => self
                .lists(last)
                .iter()
                .position(|p| p.contains(&v))
                .map(|p| p as i64),
            _ => Some(v),
        };
        self.list(at).into_iter().filter_map(class).collect()
    }
}

fn times(x: &[i64], value: i64) -> i64 {
    x.iter().filter(|&&v| v == value).count() as i64
}

fn number(x: &[i64], is_counted: impl Fn(i64) -> bool) -> i64 {
    x.iter().filter(|&&v| is_counted(v)).count() as i64
}

fn distinct<T: std::hash::Hash + Eq>(x: &[T]) -> i64 {
    x.iter().unique().count() as i64
}

/// The least and the greatest, or 0 and 0.
fn ends(numbers: impl IntoIterator<Item = i64>) -> (i64, i64) {
    numbers.into_iter().minmax().into_option().unwrap_or((0, 0))
}

fn frequencies(x: &[i64]) -> (i64, i64) {
    ends(x.iter().map(|&v| times(x, v)))
}

/// How many items each run of consecutive values has.
fn runs(x: &[i64]) -> Vec<i64> {
    let sorted = x.iter().copied().sorted().collect_vec();
    sorted
        .chunk_by(|a, b| b - a <= 1)
        .map(|run| run.len() as i64)
        .collect()
}

/// The items of `y` that are left when each item of `x` takes away one of its value.
fn unmatched(x: &[i64], y: &[i64]) -> i64 {
    let mut left = y.to_vec();
    for v in x {
        left.iter()
            .position(|w| w == v)
            .map(|at| left.swap_remove(at));
    }
    left.len() as i64
}

fn holds(name: &str, a: &Arguments) -> bool {
    let of = |at| a.classes(name, at);
    let length = |at| a.list(at).len() as i64;
    let shared = |at| {
        of(at)
            .into_iter()
            .filter(|v| of(at + 1).contains(v))
            .collect_vec()
    };
    match name {
        "all_equal" => of(0).iter().all_equal(),
        "not_all_equal" => !of(0).iter().all_equal(),
        "some_equal" => !of(0).iter().all_unique(),
        "alldifferent_except_0" => of(0).iter().filter(|&&v| v != 0).all_unique(),
        "alldifferent_consecutive_values" => of(0).iter().all_unique() && runs(&of(0)).len() <= 1,
        "alldifferent_interval" | "alldifferent_modulo" | "alldifferent_partition" => {
            distinct(&of(0)) == length(0)
        }
        "alldifferent_on_intersection" => shared(0)
            .iter()
            .all(|&v| times(&of(0), v) == 1 && times(&of(1), v) == 1),
        "k_alldifferent" => a.lists(0).iter().all(|list| list.iter().all_unique()),
        "k_disjoint" => a
            .lists(0)
            .iter()
            .flat_map(|list| list.iter().unique())
            .all_unique(),
        "exactly" => a.int(0) == times(&of(1), a.int(2)),
        "among_diff_0" => a.int(0) == number(&of(1), |v| v != 0),
        "among_interval" => a.int(0) == number(&a.list(1), |v| a.int(2) <= v && v <= a.int(3)),
        "among_low_up" => (a.int(0)..=a.int(1)).contains(&number(&of(2), |v| of(3).contains(&v))),
        "among_modulo" => a.int(0) == times(&of(1), a.int(2)),
        "among_var" => a.int(0) == shared(1).len() as i64,
        "atleast_nvalue" => distinct(&of(1)) >= a.int(0),
        "atmost_nvalue" => distinct(&of(1)) <= a.int(0),
        "increasing_nvalue" => of(1).is_sorted() && distinct(&of(1)) == a.int(0),
        "nvalue_on_intersection" => a.int(0) == distinct(&shared(1)),
        "nclass" | "ninterval" => a.int(0) == distinct(&of(1)),
        "nequivalence" => {
            a.int(0) == distinct(&of(2).iter().map(|v| v.rem_euclid(a.int(1))).collect_vec())
        }
        "nvector" => distinct(&a.lists(1)) == a.int(0),
        "atleast_nvector" => distinct(&a.lists(1)) >= a.int(0),
        "atmost_nvector" => distinct(&a.lists(1)) <= a.int(0),
        "min_nvalue" => a.int(0) == frequencies(&of(1)).0,
        "max_nvalue" | "cardinality_atmost_partition" => a.int(0) == frequencies(&of(1)).1,
        "balance" | "balance_interval" | "balance_modulo" | "balance_partition" => {
            a.int(0) == frequencies(&of(1)).1 - frequencies(&of(1)).0
        }
        "cardinality_atleast" => {
            a.int(0)
                == of(2)
                    .iter()
                    .map(|&v| times(&of(1), v))
                    .min()
                    .unwrap_or(length(1))
        }
        "cardinality_atmost" => a.int(0) == ends(of(2).iter().map(|&v| times(&of(1), v))).1,
        "common_interval" | "common_modulo" | "common_partition" => {
            a.int(0) == shared(2).len() as i64 && a.int(1) == number(&of(3), |v| of(2).contains(&v))
        }
        "in_same_partition" => a
            .lists(2)
            .iter()
            .any(|p| p.contains(&a.int(0)) && p.contains(&a.int(1))),
        "consecutive_values" => runs(&of(0)).len() <= 1,
        "nset_of_consecutive_values" => a.int(0) == runs(&of(1)).len() as i64,
        "min_size_set_of_consecutive_var" => a.int(0) == ends(runs(&of(1))).0,
        "max_size_set_of_consecutive_var" => a.int(0) == ends(runs(&of(1))).1,
        "same" | "same_interval" | "same_modulo" | "same_partition" => {
            of(0).iter().sorted().eq(of(1).iter().sorted())
        }
        "same_intersection" => shared(0)
            .iter()
            .all(|&v| times(&of(0), v) == times(&of(1), v)),
        "sort" => of(0).into_iter().sorted().eq(of(1)),
        "correspondence" => {
            let moved = of(1).into_iter().zip(of(0)).sorted();
            length(0) == length(1) && moved.eq((1..).zip(of(2)))
        }
        "used_by_interval" | "used_by_modulo" | "used_by_partition" => {
            unmatched(&of(0), &of(1)) == 0
        }
        "soft_all_equal_max_var" => a.int(0) <= length(1) - frequencies(&of(1)).1,
        "soft_all_equal_min_var" => a.int(0) >= length(1) - frequencies(&of(1)).1,
        "soft_alldifferent_ctr" => {
            a.int(0)
                >= of(1)
                    .iter()
                    .tuple_combinations()
                    .filter(|(u, v)| u == v)
                    .count() as i64
        }
        "soft_alldifferent_var" => {
            a.int(0)
                >= of(1)
                    .iter()
                    .duplicates()
                    .map(|&v| times(&of(1), v) - 1)
                    .sum()
        }
        "soft_same_var" => length(1) == length(2) && a.int(0) == unmatched(&of(1), &of(2)),
        "soft_used_by_var" => a.int(0) == unmatched(&of(1), &of(2)),
        _ => panic!("there is no plain reading of {name}"),
    }
}

#[test]
fn the_published_examples_hold() {
    let mut examples = 0;
    for entry in published() {
        let name = entry["name"].as_str().unwrap();
        let definition = built_ins().iter().find(|it| it.name == name).expect(name);
        assert_eq!(json!(definition.parameters), entry["arguments"]);
        for example in entry["examples"].as_array().unwrap() {
            let arguments = example.as_array().unwrap();
            assert!(holds(name, &Arguments(arguments)), "{name}");
            assert_eq!(
                brute_force(&model_of(json!({}), &call(name, arguments))).len(),
                1,
                "{name}"
            );
            examples += 1;
        }
    }
    assert!(examples >= 60);
}

#[test]
fn the_published_counts_of_solutions_are_found() {
    let mut counts = 0;
    for entry in published() {
        for count in entry["counts"].as_array().into_iter().flatten() {
            let mut ints = json!({"x": {"size": count["length"], "domain": count["domain"]}});
            let mut arguments = vec![json!("x")];
            if let Some(domain) = count.get("first_argument") {
                ints["n"] = domain.clone();
                arguments.insert(0, json!("n"));
            }
            let model = model_of(ints, &call(entry["name"].as_str().unwrap(), &arguments));
            let mut listed = 0;
            let options = SolveOptions {
                threads: Some(1),
                ..SolveOptions::default()
            };
            crate::solve_all(&model, &options, u64::MAX, |_| listed += 1).unwrap();
            assert_eq!(count["solutions"], listed, "{}", entry["name"]);
            counts += 1;
        }
    }
    assert!(counts >= 40);
}

#[test]
fn the_example_of_each_entry_has_a_solution_and_so_has_its_negation() {
    for definition in built_ins() {
        let example = definition.example.as_ref().expect(&definition.name);
        assert!(example.starts_with(&format!("{}(", definition.name)));
        for negation in ["", "not "] {
            let text =
                format!(r#"{{{EXAMPLE_VARIABLES}, "constraints": ["{negation}{example}"]}}"#);
            let outcome = crate::solve(
                &Model::parse(&text).expect(example),
                &SolveOptions::default(),
            );
            assert_eq!(
                outcome.unwrap().status,
                Status::Satisfiable,
                "{negation}{example}"
            );
        }
    }
}

/// The values of the variables put in for their names, which are `v1`, `v2` and so on.
fn grounded(argument: &Json, values: &[i64]) -> Json {
    match argument {
        Json::String(name) => values[name[1..].parse::<usize>().unwrap() - 1].into(),
        Json::Array(items) => items.iter().map(|it| grounded(it, values)).collect(),
        constant => constant.clone(),
    }
}

/// With negative values, lists of any length up to 3, repeated variables, and values in no part.
#[test]
fn each_definition_has_the_solutions_of_its_plain_reading_and_its_negation_the_others() {
    for_all(6, |generator| {
        let rng = &mut generator.rng;
        for entry in published() {
            let (name, usual_length) = (entry["name"].as_str().unwrap(), rng.usize(..=3));
            let domains = (1..=5).map(|nth| {
                let domain = (0..3).map(|_| rng.i64(-2..=4)).collect_vec();
                (format!("v{nth}"), json!(domain))
            });
            let ints = Json::Object(domains.collect());
            let item = |rng: &mut fastrand::Rng| match rng.u8(..6) {
                0 => json!(rng.i64(0..=2)),
                nth => json!(format!("v{nth}")),
            };
            let list = |rng: &mut fastrand::Rng| -> Json {
                let length = if rng.u8(..4) == 0 {
                    rng.usize(..=3)
                } else {
                    usual_length
                };
                (0..length).map(|_| item(rng)).collect()
            };
            let argument = |parameter: &Json| match parameter.as_str().unwrap() {
                "size_interval" | "m" | "quotient" => json!(rng.i64(1..=3)),
                "partitions" => json!([[-2, 1], [0], [2, 3]]),
                "values" if name != "among_var" => json!([[1, 2], [0, -1]][rng.usize(..2)]),
                "vectors" | "vars" | "sets" => (0..rng.usize(..=3)).map(|_| list(rng)).collect(),
                "values" | "from" | "permutation" | "to" => list(rng),
                other if other.starts_with("variables") => list(rng),
                _ => item(rng),
            };
            let arguments = entry["arguments"]
                .as_array()
                .unwrap()
                .iter()
                .map(argument)
                .collect_vec();
            let is_negated = rng.u8(..3) == 0;
            let text = format!(
                "{}{}",
                if is_negated { "not " } else { "" },
                call(name, &arguments)
            );

            let mut expected: HashSet<_> = brute_force(&model_of(ints.clone(), "true"));
            expected.retain(|solution| {
                let ground = arguments
                    .iter()
                    .map(|it| grounded(it, &solution.ints))
                    .collect_vec();
                holds(name, &Arguments(&ground)) != is_negated
            });
            let model = model_of(ints, &text);
            assert!(
                brute_force(&model) == expected,
                "{}",
                crate::format::model_json(&model)
            );
            assert_solvers_list(&model, &expected, rng);
        }
    });
}
