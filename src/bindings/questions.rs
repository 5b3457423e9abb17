//! What can be asked of a model without changing it.

use std::sync::Arc;

use serde_json::{Map, Value as Json, json};

use super::{choice, json_results};
use crate::api::{best_explanation, least_violating};
use crate::compile::Stats;
use crate::crosscheck::{Engine, Settings};
use crate::error::{Result, Source};
use crate::format::checked::CheckedSolution;
use crate::format::json::Document;
use crate::format::results::constraint_json;
use crate::format::{explanation, values_json};
use crate::job::compile_task;
use crate::model::{Declaration, Model, Solution};
use crate::solve::{self, Auditor, News, Problem};
use crate::{Compiled, SolveOptions, background};

/// A model, which is cheap to clone.
#[derive(Clone)]
pub struct Snapshot(pub(super) Arc<Model>);

impl Snapshot {
    /// For each array, a list of its dimensions: the members of an enum, or else the size.
    pub fn dimensions(&self) -> String {
        let model = &self.0;
        let dimensions = |declaration: &Declaration| {
            let sizes = declaration.shape.iter().enumerate();
            Json::from_iter(
                sizes.map(|(at, &size)| match declaration.enum_of_dimension(at) {
                    Some(id) => model.enum_with(id).members.iter().map(|it| &**it).collect(),
                    None => Json::from(size),
                }),
            )
        };
        let arrays = model.declarations.iter().filter(|it| !it.shape.is_empty());
        let by_name = arrays.map(|it| (it.name.clone(), dimensions(it)));
        Json::from(Map::from_iter(by_name)).to_string()
    }

    /// Passes on each solution as `solve --intermediate --json` prints one, and returns the last line of a listing.
    pub fn list(
        &self,
        options: &SolveOptions,
        most: u64,
        mut each: impl FnMut(String),
    ) -> Result<String> {
        let results = json_results(self.0.clone());
        let problem = Problem::from_model(self.0.clone(), options.compile, &options.stop)?;
        let conclusion = solve::run(&Arc::new(problem), options, Some(most), &mut |news| {
            if let News::Listed(_, found) = news {
                each(results.solution(found, None));
            }
            Ok(())
        })?;
        conclusion.check_caveat()?;
        Ok(results.conclusion(&conclusion, true))
    }

    /// What `explain --json` prints, with what `explain` prints as `text`.
    pub fn explain(&self, options: &SolveOptions) -> Result<String> {
        let found = best_explanation(self.0.clone(), options, |_| {})?;
        let mut report = explanation::json(&self.0, &found);
        report["text"] = explanation::text(&self.0, &found, options.stop.cause()).into();
        Ok(report.to_string())
    }

    /// See [`least_to_drop`](crate::least_to_drop): its `status` and what is `dropped`, and the `values`.
    pub fn least_to_drop(&self, options: &SolveOptions) -> Result<(String, Option<String>)> {
        let (status, solution) = least_violating(&self.0, options)?;
        let violated = solution.iter().flat_map(|it| self.0.violated_hard(it));
        let dropped = Json::from_iter(violated.map(|at| constraint_json(&self.0, at)));
        let report = json!({"status": status.name(), "dropped": dropped});
        Ok((report.to_string(), solution.map(|it| self.values(&it))))
    }

    /// What `check --json` prints for these `values`, with what `check` prints as `text`.
    pub fn check(&self, values: String) -> Result<String> {
        let source = Source::new("<values>", values);
        let json = Document::parse(&source, self.0.limits)?;
        let solution = values_json::read_solution(&self.0, &json, &json.root)?;
        let checked = CheckedSolution::new(&self.0, &solution);
        let mut report = checked.json();
        report["text"] = checked.text().into();
        Ok(report.to_string())
    }

    /// What `propagate --json` prints.
    pub fn propagate(&self, engine: &str, options: &SolveOptions) -> Result<String> {
        let engine: Engine = choice("engine", engine)?;
        let settings = Settings {
            compile: options.compile,
            stop: options.stop.clone(),
            ..Settings::default()
        };
        let model = self.0.clone();
        let domains = background::run(&options.stop, move || {
            engine.run(&model, &settings, &mut Stats::default())
        })?;
        if domains.is_none() {
            Auditor::new(&Arc::new(self.0.hard_part()), None, options).check_refutation()?;
        }
        Ok(values_json::write_domains(&self.0, domains.as_ref()).to_string())
    }

    /// As [`compile`](crate::compile()), but it can be stopped.
    pub fn compile(&self, options: &SolveOptions) -> Result<Compiled> {
        let (model, stop) = (self.0.clone(), &options.stop);
        let task = compile_task(model, options.compile, stop, &mut Stats::default())?;
        Ok(Compiled::new(task, options.compile))
    }

    /// The line of `solve --intermediate --json` for a solution.
    pub fn line(&self, solution: Solution) -> String {
        let cost = self.0.cost(&solution);
        let found = solve::Found::without_clauses(solution, cost);
        json_results(self.0.clone()).solution(&found, None)
    }

    fn values(&self, solution: &Solution) -> String {
        values_json::write_solution(&self.0, solution)
    }
}
