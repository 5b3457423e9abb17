//! What a search found, in the four styles of output.

use std::fmt::Write;

use itertools::Itertools;
use serde_json::{Map, Value as Json, json};

use super::{flatzinc, values_json, values_text};
use crate::model::{Model, Solution};
use crate::solve::{Conclusion, Found, Status};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Style {
    Text,
    Json,
    /// The `s`, `o` and `v` lines of SAT and MaxSAT solvers.
    Competition,
    FlatZinc,
}

/// Turns results into text, one piece at a time.
pub(crate) struct Results<'a> {
    pub style: Style,
    /// Without a model, results are assignments.
    pub model: Option<&'a Model>,
    pub optimises: bool,
    /// How many of an assignment's variables are the user's.
    pub variables: usize,
}

impl Results<'_> {
    /// A solution on the way: the `nth` of a listing, or else an improvement.
    pub fn solution(&self, found: &Found, nth: Option<u64>) -> String {
        match (self.style, self.model.zip(found.solution.as_ref())) {
            (Style::Json, _) => {
                let objective = self
                    .objective(found)
                    .filter(|_| nth.is_none())
                    .map(|objective| ("objective".into(), number(objective)));
                line(
                    objective
                        .into_iter()
                        .chain(self.json_values(found))
                        .collect(),
                )
            }
            (Style::Text, Some(_)) => {
                let heading = nth.map_or_else(String::new, |nth| format!("solution {nth}\n"));
                format!("{heading}{}\n", self.text(found))
            }
            (Style::FlatZinc, Some((model, solution))) => flatzinc::solution(model, solution),
            _ => self.v_lines(found),
        }
    }

    /// The end of the output. `best_is_shown` says that the best solution has been printed already.
    pub fn conclusion(&self, conclusion: &Conclusion, best_is_shown: bool) -> String {
        let Conclusion {
            status,
            best,
            listing,
            ..
        } = conclusion;
        let to_show = best.as_deref().filter(|_| listing.is_none());
        let sign = self.model.map_or(1, Model::sign);
        let bound = conclusion
            .bound
            .filter(|_| self.optimises && matches!(status, Status::Satisfiable | Status::Unknown))
            .map(|bound| sign * bound);
        match self.style {
            Style::Json => {
                let mut keys = Map::from_iter([("status".into(), status.name().into())]);
                keys.extend(
                    best.as_ref()
                        .and_then(|best| self.objective(best))
                        .map(|objective| ("objective".into(), number(objective))),
                );
                keys.extend(bound.map(|bound| ("bound".into(), number(bound))));
                keys.extend(listing.iter().flat_map(|&(count, complete)| {
                    [
                        ("solutions".into(), count.into()),
                        ("complete".into(), complete.into()),
                    ]
                }));
                keys.extend(to_show.into_iter().flat_map(|best| self.json_values(best)));
                line(keys)
            }
            Style::Text => {
                let mut text = to_show
                    .filter(|_| !best_is_shown)
                    .map_or_else(String::new, |best| self.text(best));
                text.extend(bound.map(|bound| format!("bound = {bound}\n")));
                text.extend(listing.map(|(count, complete)| {
                    format!(
                        "{count} solution{}{}\n",
                        if count == 1 { "" } else { "s" },
                        if complete { "" } else { "; there may be more" }
                    )
                }));
                text + status.name() + "\n"
            }
            Style::Competition => {
                let status = if *status == Status::Optimal {
                    "OPTIMUM FOUND"
                } else {
                    status.name()
                };
                format!(
                    "s {status}\n{}",
                    to_show.map_or_else(String::new, |best| self.v_lines(best))
                )
            }
            Style::FlatZinc => {
                let text = to_show
                    .filter(|_| !best_is_shown)
                    .map_or_else(String::new, |best| self.solution(best, None));
                text + match status {
                    Status::Unsatisfiable => "=====UNSATISFIABLE=====\n",
                    Status::Unknown => "=====UNKNOWN=====\n",
                    _ if listing.map_or(*status == Status::Optimal, |(_, complete)| complete) => {
                        "==========\n"
                    }
                    _ => "",
                }
            }
        }
    }

    pub fn objective(&self, found: &Found) -> Option<i128> {
        match self.model.zip(found.solution.as_ref()) {
            Some((model, solution)) => model.objective(solution).map(i128::from),
            None => self.optimises.then_some(found.cost),
        }
    }

    fn json_values(&self, found: &Found) -> Map<String, Json> {
        let Some((model, solution)) = self.model.zip(found.solution.as_ref()) else {
            let literals = found
                .assignment
                .literals()
                .take(self.variables)
                .map(|lit| lit.to_dimacs());
            return Map::from_iter([("assignment".into(), literals.collect())]);
        };
        let mut keys = Map::from_iter([(
            "values".into(),
            values_json::write_solution(model, solution),
        )]);
        if model
            .constraints
            .iter()
            .any(|constraint| constraint.args.weight().is_some())
        {
            keys.insert("violated".into(), violated_soft_json(model, solution));
        }
        keys
    }

    fn text(&self, found: &Found) -> String {
        let Some((model, solution)) = self.model.zip(found.solution.as_ref()) else {
            return self.v_lines(found);
        };
        values_text::solution(model, solution) + &costs_text(model, solution)
    }

    /// MaxSAT has one digit a variable; SAT has literals, closed by 0.
    fn v_lines(&self, found: &Found) -> String {
        let literals = found.assignment.literals().take(self.variables);
        if self.optimises {
            return format!(
                "v {}\n",
                literals
                    .map(|lit| if lit.is_negative() { '0' } else { '1' })
                    .collect::<String>()
            );
        }
        let numbers = literals.map(|lit| lit.to_dimacs()).chain([0]).collect_vec();
        numbers.chunks(12).fold(String::new(), |mut text, chunk| {
            let _ = writeln!(text, "v {}", chunk.iter().format(" "));
            text
        })
    }
}

/// A constraint as JSON results name it.
pub(crate) fn constraint_json(model: &Model, at: usize) -> Json {
    let constraint = &model.constraints[at];
    json!({"constraint": at, "type": constraint.kind.name(), "name": constraint.args.name()})
}

pub(crate) fn violated_soft_json(model: &Model, solution: &Solution) -> Json {
    let entry = |(at, cost): (usize, i64)| {
        let mut entry = constraint_json(model, at);
        entry["cost"] = cost.into();
        entry
    };
    model.violated_soft(solution).map(entry).collect()
}

/// The violated soft constraints, then the objective; nothing if the model does not optimise.
pub(crate) fn costs_text(model: &Model, solution: &Solution) -> String {
    let violated = model
        .violated_soft(solution)
        .map(|(at, cost)| format!("violated at cost {cost}: {}\n", model.describe(at)));
    violated
        .chain(
            model
                .objective(solution)
                .map(|objective| format!("objective = {objective}\n")),
        )
        .collect()
}

/// A bound beyond 64 bits says no more than the nearest one within them.
fn number(value: i128) -> Json {
    u64::try_from(value).map_or_else(
        |_| (value.clamp(i64::MIN.into(), i64::MAX.into()) as i64).into(),
        Json::from,
    )
}

fn line(keys: Map<String, Json>) -> String {
    Json::from(keys).to_string() + "\n"
}
