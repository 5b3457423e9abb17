//! What `check` found, as text and as JSON.

use serde_json::{Value as Json, json};

use super::results;
use crate::model::{Model, Solution};

pub(crate) struct CheckedSolution<'a> {
    model: &'a Model,
    solution: &'a Solution,
    /// A sentence for each value that is outside its domain.
    outside_domain: Vec<String>,
    /// The positions of the hard constraints that do not hold.
    violated: Vec<usize>,
}

impl<'a> CheckedSolution<'a> {
    pub fn new(model: &'a Model, solution: &'a Solution) -> Self {
        CheckedSolution {
            model,
            solution,
            outside_domain: model.domain_faults(solution).collect(),
            violated: model.violated_hard(solution).collect(),
        }
    }

    pub fn holds(&self) -> bool {
        self.outside_domain.is_empty() && self.violated.is_empty()
    }

    pub fn json(&self) -> Json {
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
        report
    }

    pub fn text(&self) -> String {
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
