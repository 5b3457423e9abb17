//! `rr2sat check`.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value as Json, json};

use super::Exit;
use super::options::{LimitArgs, ModelArgs};
use super::terminal::{Terminal, refuse_two_pipes};
use crate::error::Result;
use crate::format::{input, results};
use crate::model::{Model, Solution};
use crate::outside::read_solutions;

#[derive(Args)]
pub(super) struct CheckCommand {
    #[command(flatten)]
    model: ModelArgs,
    /// A JSON object with `values`, or one on each line
    solution: PathBuf,
    /// Print one JSON object for each solution
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

impl CheckCommand {
    pub fn run(&self) -> Result<Exit> {
        for path in self.model.paths() {
            refuse_two_pipes(path, &self.solution)?;
        }
        let mut terminal = Terminal::new(self.limits)?;
        let model = terminal.read_model(&self.model)?;
        let source = terminal.read(&self.solution, "a solution", input::read_text)?;

        let as_json = self.json;
        let (text, exit) = terminal.phase("check", move || {
            let mut text = String::new();
            let mut exit = Exit::Success;
            for solution in read_solutions(&model, source)? {
                let checked = CheckedSolution::new(&model, &solution);
                if !checked.holds() {
                    exit = Exit::Failure;
                }
                text += &if as_json {
                    checked.json()
                } else {
                    checked.text()
                };
            }
            Ok((text, exit))
        })?;
        terminal.print(&text)?;
        Ok(exit)
    }
}

struct CheckedSolution<'a> {
    model: &'a Model,
    solution: &'a Solution,
    /// A sentence for each value that is outside its domain.
    outside_domain: Vec<String>,
    /// The positions of the hard constraints that do not hold.
    violated: Vec<usize>,
}

impl<'a> CheckedSolution<'a> {
    fn new(model: &'a Model, solution: &'a Solution) -> Self {
        CheckedSolution {
            model,
            solution,
            outside_domain: model.domain_faults(solution).collect(),
            violated: model.violated_hard(solution).collect(),
        }
    }

    fn holds(&self) -> bool {
        self.outside_domain.is_empty() && self.violated.is_empty()
    }

    fn json(&self) -> String {
        let named = |&at: &usize| results::constraint_json(self.model, at);
        let mut report = json!({
            "valid": self.holds(),
            "outside_domain": self.outside_domain,
            "violated_hard": Json::from_iter(self.violated.iter().map(named)),
        });
        if self.holds()
            && let Some(objective) = self.model.objective(self.solution)
        {
            report["objective"] = objective.into();
            if let Some(ranks) = self.model.objectives(self.solution) {
                report["objectives"] = ranks.into();
            }
            report["violated"] = results::violated_soft_json(self.model, self.solution);
        }
        format!("{report}\n")
    }

    fn text(&self) -> String {
        if self.holds() {
            return results::costs_text(self.model, self.solution) + "the solution holds\n";
        }
        let mut text = String::new();
        for fault in &self.outside_domain {
            text += &format!("{fault}\n");
        }
        for block in self.model.blocks(self.violated.iter().copied()) {
            let what = self.model.describe_block(&block);
            text += &format!("violated: {}\n", self.model.with_line(what, block[0]));
        }
        text
    }
}
