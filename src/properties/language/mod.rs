//! Expressions and the built-in definitions, against readings that share nothing with the product.

mod catalogue;
mod random;

use std::collections::HashSet;

use fastrand::Rng;
use itertools::Itertools;

use super::{assert_lists, brute_force, for_all, random_options};
use crate::format::model_json;
use crate::{Encoding, Model, Solution};
use random::{DECLARATIONS, Drawer, Drawn, World};

fn model_with(rest: &str) -> Model {
    let text = format!("{{{DECLARATIONS}, {rest}}}");
    Model::parse(&text).unwrap_or_else(|error| panic!("{error}\n{rest}"))
}

fn value<T>(drawn: &Drawn<T>, solution: &Solution) -> Option<T> {
    (drawn.value)(&World(solution, Vec::new()))
}

fn drawer(rng: &mut Rng) -> Drawer<'_> {
    Drawer { rng, loops: 0 }
}

/// Under both encodings, and under some mix of counters and levers.
fn assert_solvers_list(model: &Model, expected: &HashSet<Solution>, rng: &mut Rng) {
    for encoding in [Encoding::Paper, Encoding::Tuned] {
        let mut options = random_options(rng);
        options.compile.encoding = encoding;
        assert_lists(model, &options, expected);
    }
}

/// Listing thousands of solutions is slow, so some variables are fixed at random.
fn pinning(rng: &mut Rng, assignments: &HashSet<Solution>) -> (String, HashSet<Solution>) {
    let (x2, x3, member) = (rng.i64(1..=3), rng.i64(1..=3), rng.i64(1..=3));
    let text = format!(r#""x[2] != {x2} and x[3] = {x3} and {member} not in S""#);
    let fits =
        |it: &&Solution| it.ints[4] != x2 && it.ints[5] == x3 && !it.sets[0].contains(member);
    (text, assignments.iter().filter(fits).cloned().collect())
}

#[test]
fn the_checker_gives_random_expressions_their_meaning_as_read_and_as_written_back() {
    let assignments = brute_force(&model_with(r#""name": "free""#));
    let some = assignments
        .iter()
        .sorted_by_key(|it| (&it.ints, it.sets[0].iter().collect_vec()));
    let some = some.step_by(37).collect_vec();
    for_all(1500, |generator| {
        let truth = drawer(&mut generator.rng).truth(4);
        let model = model_with(&format!(r#""constraints": ["{}"]"#, truth.text()));
        let expanded = model_json(&model.hard_part());
        let reread = Model::parse(&expanded).unwrap_or_else(|error| panic!("{error}\n{expanded}"));
        for solution in &some {
            let holds = [&model, &reread].map(|it| Some(it.fault(solution).is_none()));
            assert_eq!(
                holds,
                [value(&truth, solution); 2],
                "{}\n{expanded}\n{solution:?}",
                truth.text()
            );
        }
    });
}

#[test]
fn random_expressions_have_the_solutions_of_brute_force() {
    let assignments = brute_force(&model_with(r#""name": "free""#));
    for_all(400, |generator| {
        let rng = &mut generator.rng;
        let (pinned, mut expected) = pinning(rng, &assignments);
        let (truth, guard) = (drawer(rng).truth(3), drawer(rng).truth(0));
        let way = ["name", "name", "if", "iff"][rng.usize(..4)];
        let entry = format!(
            r#"{{"require": "{}", "{way}": "{}"}}"#,
            truth.text(),
            guard.text()
        );
        expected.retain(|it| match (way, value(&guard, it), value(&truth, it)) {
            ("if", Some(false), _) => true,
            ("iff", is_on, holds) => is_on == holds,
            (.., holds) => holds == Some(true),
        });
        let model = model_with(&format!(r#""constraints": [{entry}, {pinned}]"#));
        assert_solvers_list(&model, &expected, rng);
    });
}

#[test]
fn random_objectives_have_the_optima_of_brute_force_alone_and_ranked() {
    let assignments = brute_force(&model_with(r#""name": "free""#));
    for_all(250, |generator| {
        let rng = &mut generator.rng;
        let (pinned, possible) = pinning(rng, &assignments);
        let ranks = (0..rng.usize(1..=3))
            .map(|_| drawer(rng).number(3))
            .collect_vec();
        let (wish, weight) = (drawer(rng).truth(2), rng.i64(1..=4));
        let (goal, sign) = [("minimize", 1), ("maximize", -1)][rng.usize(..2)];
        let mut objective = ranks
            .iter()
            .map(|it| format!("\"{}\"", it.text()))
            .join(", ");
        if ranks.len() > 1 {
            objective = format!(r#"{{"ranked": [{objective}]}}"#);
        }
        let wished = format!(r#"{{"require": "{}", "weight": {weight}}}"#, wish.text());
        let model = model_with(&format!(
            r#""constraints": [{pinned}, {wished}], "{goal}": {objective}"#
        ));

        let costs = |solution: &Solution| {
            let costs = ranks.iter().map(|rank| Some(sign * value(rank, solution)?));
            let mut costs: Vec<i64> = costs.collect::<Option<_>>()?;
            *costs.last_mut()? += weight * i64::from(value(&wish, solution) == Some(false));
            Some(costs)
        };
        let defined = possible.into_iter().filter(|it| costs(it).is_some());
        let best = defined.min_set_by_key(costs);
        if let Some(optimum) = best.first() {
            assert_eq!(
                model.objective(optimum),
                costs(optimum).map(|it| sign * it[0])
            );
            let first = model.objective_at(model.cost(optimum));
            assert_eq!(model.objective(optimum).map(i128::from), Some(first));
        }
        assert_solvers_list(&model, &best.into_iter().collect(), rng);
    });
}

/// Some random expressions, each applied to many choices of variables: too large for brute force.
pub(super) fn medium_model(rng: &mut Rng) -> Model {
    let (mut definitions, mut constraints, mut costs) = (Vec::new(), Vec::new(), Vec::new());
    for nth in 0..rng.usize(3..=5) {
        let is_cost = nth == 0 || rng.u8(..3) == 0;
        let body = match is_cost {
            true => drawer(rng).number(2).text().to_owned(),
            false => drawer(rng).truth(2).text().to_owned(),
        };
        definitions.push(format!(r#""e{nth}(a, b, x, S)": "{body}""#));
        for _ in 0..rng.usize(2..=4) {
            let [a, b, x, s] = [(); 4].map(|()| rng.usize(1..=3));
            let call = format!("e{nth}(As[{a}], Bs[{b}], xs[{x}], Ss[{s}])");
            match (is_cost, rng.i64(0..=4)) {
                (true, weight) => costs.push(format!("{} * {call}", weight - 2)),
                (false, 0) => constraints.push(format!(r#""{call}""#)),
                (false, weight) => {
                    constraints.push(format!(r#"{{"require": "{call}", "weight": {weight}}}"#))
                }
            }
        }
    }
    // A total that is a variable is substituted by its terms, helpers among them.
    let total = costs.join(" + ");
    constraints.push(format!(r#""total = {total}""#));
    let arrays = r#""ints": {"total": "-400..400", "As": {"size": 3, "domain": "-2..2"},
        "Bs": {"size": 3, "domain": [0, 1, 3]}, "xs": {"size": [3, 3], "domain": "Colour"}, "#;
    let declarations = DECLARATIONS
        .replace(r#""ints": {"#, arrays)
        .replace(
            r#""sets": {"#,
            r#""sets": {"Ss": {"size": 3, "ub": "1..3"}, "#,
        )
        .replace(
            r#""u + u""#,
            &format!(r#""u + u", {}"#, definitions.join(", ")),
        );
    let objective = ["total", &total, "total + max(As)"][rng.usize(..3)];
    let text = format!(
        r#"{{{declarations}, "constraints": [{}], "minimize": "{objective}"}}"#,
        constraints.join(", ")
    );
    Model::parse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The body of the fuzz target, on texts that are nearly right.
#[test]
fn damaged_expressions_are_read_or_refused_but_never_crash() {
    for_all(3000, |generator| {
        let rng = &mut generator.rng;
        let (one, other) = (drawer(rng).truth(3), drawer(rng).truth(2));
        let mut text = one.text().chars().collect_vec();
        for _ in 0..rng.usize(1..=3) {
            let start = rng.usize(..=text.len());
            let end = text.len().min(start + rng.usize(..4));
            let oddities = [
                "`",
                "é",
                "*",
                "..",
                "9223372036854775807",
                "-",
                "[",
                "{",
                " for ",
                "\\",
                "=",
                ",",
                "(",
                "",
            ];
            let piece = match rng.bool() {
                true => oddities[rng.usize(..oddities.len())],
                false => other.text().split(' ').nth(rng.usize(..4)).unwrap_or(")"),
            };
            text.splice(start..end, piece.chars());
        }
        crate::fuzzing::expression(String::from_iter(text).as_bytes());
    });
}

/// Such integers get arithmetic where narrow ones get tables, and comparisons in place of images.
#[test]
fn expressions_mean_the_same_on_integers_that_are_declared_wide() {
    let assignments = brute_force(&model_with(r#""name": "free""#));
    let wide = DECLARATIONS.replace(r#""a": "-2..2""#, r#""a": "-150..150""#);
    for_all(120, |generator| {
        let rng = &mut generator.rng;
        let (pinned, mut expected) = pinning(rng, &assignments);
        let truth = drawer(rng).truth(2);
        expected.retain(|it| value(&truth, it) == Some(true));
        // The bound comes last, so that the expression is lowered on the wide domain.
        let constraints = format!(r#"["{}", {pinned}, "a in -2..2"]"#, truth.text());
        let model = Model::parse(&format!(r#"{{{wide}, "constraints": {constraints}}}"#)).unwrap();
        assert_solvers_list(&model, &expected, rng);
    });
}
