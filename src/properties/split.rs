//! Splitting, solving and merging, against brute force on the whole.

use std::fs;
use std::path::Path;
use std::time::Duration;

use serde_json::json;

use super::*;
use crate::bindings::{Origin, solve_part};
use crate::solve::{Conclusion, News};
use crate::split::{self, Cubed, Merged, SplitRequest};
use crate::{Limits, Status};

fn request(rng: &mut Rng, wants_all: bool) -> SplitRequest {
    SplitRequest {
        parts: rng.usize(1..=12),
        wants_all,
        search: Duration::ZERO,
        options: SolveOptions {
            threads: Some(1),
            ..SolveOptions::default()
        },
    }
}

/// Colours, or places in a row, that are interchangeable. Some rank two objectives.
fn symmetric(rng: &mut Rng) -> Model {
    let pairs = (1..=5).tuple_combinations().filter(|_| rng.u8(..3) == 0);
    let mut rules = pairs
        .map(|(a, b): (u8, u8)| format!("x[{a}] != x[{b}]"))
        .collect_vec();
    let mut json = json!({"ints": {"x": {"size": 5, "domain": "1..4"}}});
    match rng.u8(..4) {
        0 => json["minimize"] = json!("nvalue(x)"),
        1 => json["maximize"] = json!({"ranked": ["nvalue(x[1..3])", "0 - sum(x)"]}),
        2 => rules = vec![format!("sum(x) = {}", rng.u8(4..22))],
        _ => {}
    }
    json["constraints"] = json!(rules);
    Model::parse(&json.to_string()).unwrap()
}

fn drawn(generator: &mut Generator) -> Model {
    match generator.rng.u8(..4) {
        0 => mixed(generator, false),
        1 => symmetric(&mut generator.rng),
        _ => mixed(generator, true),
    }
}

fn merged(folder: &Path) -> (Merged, Conclusion, Vec<Solution>) {
    let options = SolveOptions::default();
    let merged = Merged::read(folder, &options).unwrap();
    let mut listed = Vec::new();
    let wanted = merged.wants_all.then_some(u64::MAX);
    let conclusion = merged.conclude(wanted, &options, &mut |news| {
        if let News::Listed(_, found) = news {
            listed.extend(found.solution.clone());
        }
        Ok(())
    });
    (merged, conclusion.unwrap(), listed)
}

/// Whatever results there are, nothing untrue is said. With none pending, all is said.
fn assert_is_honest(folder: &Path, model: &Model, best: &HashSet<Solution>) {
    let (merged, conclusion, listed) = merged(folder);
    let (text, optimum) = (
        model_json(model),
        best.iter().next().map(|it| model.cost(it)),
    );
    let is_settled = !merged.unsettled().any(|part| part.matters);
    let cost = conclusion.best.as_ref().map(|found| found.cost);
    match conclusion.status {
        Status::Unsatisfiable | Status::Optimal => assert_eq!(cost, optimum, "{text}"),
        Status::Satisfiable => assert!(!is_settled || !model.optimises(), "{text}"),
        Status::Unknown => assert!(!is_settled, "{text}"),
    }
    assert!(
        optimum.is_none_or(|optimum| conclusion.bound.unwrap() <= optimum),
        "{text}"
    );
    assert!(listed.iter().all_unique(), "{text}");
    if merged.wants_all && is_settled {
        assert_eq!(
            conclusion.listing,
            Some((best.len() as u64, true)),
            "{text}"
        );
        assert!(listed.iter().all(|it| best.contains(it)), "{text}");
    } else {
        assert!(
            conclusion
                .listing
                .is_none_or(|(_, is_complete)| !is_complete),
            "{text}"
        );
    }
}

#[test]
fn split_solve_and_merge_give_the_answer_of_the_whole() {
    for_all(300, |generator| {
        let model = drawn(generator);
        let (rng, best) = (&mut generator.rng, best_by_brute_force(&model));
        let (scratch, wants_all) = (tempfile::tempdir().unwrap(), rng.bool());
        let folder = scratch.path().join("parts");
        split::write_parts(&model, &request(rng, wants_all), &folder).unwrap();
        let mut results = Vec::new();
        loop {
            assert_is_honest(&folder, &model, &best);
            let (merged, conclusion, _) = merged(&folder);
            let pending = merged.unsettled().filter(|it| it.matters).map(|it| it.path);
            let Some(part) = rng.choice(pending.collect_vec()) else {
                break;
            };
            match rng.u8(..12) {
                0 if !part.with_extension("").exists() => {
                    let inner = Model::read(part, Limits::default()).unwrap();
                    split::write_parts(&inner, &request(rng, false), &part.with_extension(""))
                        .unwrap();
                }
                1 if !results.is_empty() => {
                    fs::remove_file(results.swap_remove(rng.usize(..results.len()))).unwrap_or(())
                }
                choice => {
                    let solution = conclusion.best.and_then(|found| found.solution.clone());
                    let known = solution
                        .and_then(|it| merged.model.score_of(&it))
                        .filter(|_| choice > 4);
                    let (origin, objectives) =
                        (Origin::Path(part.into()), known.map(|it| it.objectives));
                    let output =
                        solve_part(origin, objectives, Limits::default(), &random_options(rng));
                    fs::write(part.with_extension("out"), output.unwrap()).unwrap();
                    results.push(part.with_extension("out"));
                }
            }
        }
    });
}

#[test]
fn parts_that_must_beat_a_solution_keep_the_best() {
    for_all(300, |generator| {
        let model = drawn(generator);
        let (rng, solutions) = (&mut generator.rng, brute_force(&model));
        let sorted = solutions
            .iter()
            .sorted_by_key(|it| (&it.ints, format!("{:?}", it.sets)));
        let found = rng.choice(sorted.cloned()).filter(|_| model.optimises());
        let wants_all = rng.bool();
        let mut kept = Vec::new();
        for addition in split::additions(&model, found, &request(rng, wants_all)).unwrap() {
            let ceiling = addition
                .best_known
                .map_or(i128::MAX, |it| it.ceiling(wants_all));
            let is_in = |it: &&Solution| addition.constraints.iter().all(|rule| rule.holds(it));
            kept.extend(
                solutions
                    .iter()
                    .filter(is_in)
                    .filter(|it| model.cost(it) <= ceiling),
            );
        }
        let (best, text) = (best_by_brute_force(&model), model_json(&model));
        assert!(kept.iter().all_unique(), "{text}");
        let optimal = kept.iter().filter(|it| best.contains(it)).count();
        assert!(
            optimal
                >= if wants_all {
                    best.len()
                } else {
                    best.len().min(1)
                },
            "{text}"
        );
    });
}

#[test]
fn a_part_has_only_the_solutions_that_beat_its_best_known() {
    for_all(300, |generator| {
        let model = mixed(generator, true);
        let optimum = best_by_brute_force(&model)
            .iter()
            .next()
            .map(|it| model.cost(it));
        let ceiling = optimum.unwrap_or(0) + i128::from(generator.rng.i64(-2..=2));
        let mut options = random_options(&mut generator.rng);
        options.first_turn = Some(1);
        options.seed = generator.rng.u64(..8);
        let (text, stop) = (model_json(&model), &options.stop);
        let problem =
            crate::solve::Problem::below(model.into(), Some(ceiling), options.compile, stop);
        let conclusion =
            crate::solve::run(&problem.unwrap().into(), &options, None, &mut |_| Ok(())).unwrap();
        assert_eq!(
            conclusion.best.map(|it| it.cost),
            optimum.filter(|&it| it <= ceiling),
            "{text}"
        );
        assert!(
            matches!(conclusion.status, Status::Optimal | Status::Unsatisfiable),
            "{text}"
        );
    });
}

#[test]
fn each_solution_of_a_cubed_formula_meets_just_one_cube() {
    for_all(200, |generator| {
        let model = mixed(generator, false);
        let Cubed { task, cubes } = Cubed::new(&model, &request(&mut generator.rng, true)).unwrap();
        let mut listed = Vec::new();
        for cube in cubes {
            let mut task = task.clone();
            cube.into_iter()
                .for_each(|lit| task.formula.cnf.add(&[lit]));
            let problem = crate::solve::Problem::Clauses(task.into()).into();
            let listing = crate::solve::run(
                &problem,
                &SolveOptions::default(),
                Some(u64::MAX),
                &mut |news| {
                    if let News::Listed(_, found) = news {
                        listed.extend(found.solution.clone());
                    }
                    Ok(())
                },
            );
            listing.unwrap();
        }
        assert!(listed.iter().all_unique(), "{}", model_json(&model));
        assert!(
            HashSet::from_iter(listed) == brute_force(&model),
            "{}",
            model_json(&model)
        );
    });
}
