//! What a search found, in each style of output.

use std::fmt::{Display, Write};
use std::sync::Arc;

use itertools::Itertools;
use serde_json::{Value as Json, json};

use super::{flatzinc, part, values_csv, values_json, values_text};
use crate::model::{Model, Solution};
use crate::solve::{Conclusion, Found, Status};

/// Few enough that a `v` line of small numbers fits a terminal.
const LITERALS_PER_LINE: usize = 12;

/// The notation in which results are printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ResultStyle {
    Text,
    Json,
    /// Only the values. All else is said [aside](Results::aside).
    Csv,
    /// The `s`, `o` and `v` lines of SAT and MaxSAT solvers.
    SolverLines,
    /// Those lines by the rules of the MaxSAT Evaluation, which joins all `v` lines into one assignment.
    Competition,
    FlatZinc,
}

impl ResultStyle {
    /// The style of results that are about this model, or about clauses alone.
    pub fn usual_for(model: Option<&Model>) -> ResultStyle {
        match model {
            Some(model) if model.outputs.is_some() => ResultStyle::FlatZinc,
            Some(_) => ResultStyle::Text,
            None => ResultStyle::SolverLines,
        }
    }

    /// By the flags `--json` and `--csv`.
    pub fn chosen(is_json: bool, is_csv: bool, model: &Model) -> ResultStyle {
        match (is_json, is_csv) {
            (true, _) => ResultStyle::Json,
            (false, true) => ResultStyle::Csv,
            (false, false) => ResultStyle::usual_for(Some(model)),
        }
    }
}

/// Turns results into text, one piece at a time.
pub(crate) struct Results {
    pub style: ResultStyle,
    /// Without a model, results are assignments.
    pub model: Option<Arc<Model>>,
    pub optimises: bool,
    /// How many of an assignment's variables are the user's.
    pub variables: usize,
}

impl Results {
    /// The `o` line for a better solution, in the styles that have one.
    pub fn cost_line(&self, found: &Found) -> Option<String> {
        match self.style {
            ResultStyle::SolverLines | ResultStyle::Competition => {
                Some(format!("o {}\n", found.cost))
            }
            ResultStyle::Text | ResultStyle::Json | ResultStyle::Csv | ResultStyle::FlatZinc => {
                None
            }
        }
    }

    /// A solution on the way: the `nth` of a listing, or else an improvement.
    pub fn solution(&self, found: &Found, nth: Option<u64>) -> String {
        match self.style {
            ResultStyle::Text => match nth {
                Some(nth) => format!("solution {nth}\n{}\n", self.text(found)),
                None => format!("{}\n", self.text(found)),
            },
            ResultStyle::Json => {
                let mut line = JsonLine::default();
                // A listing gives its objective once, at the end.
                if nth.is_none() {
                    self.add_objective(&mut line, found);
                }
                self.add_values(&mut line, found);
                line.finish()
            }
            ResultStyle::Csv => self.csv(found, nth.is_none_or(|nth| nth == 1)),
            ResultStyle::Competition if self.has_one_assignment() => {
                format!("c {}", self.v_lines(found))
            }
            ResultStyle::SolverLines | ResultStyle::Competition => self.v_lines(found),
            ResultStyle::FlatZinc => match self.decoded(found) {
                Some((model, solution)) => flatzinc::solution(model, solution),
                None => self.v_lines(found),
            },
        }
    }

    /// The end of the output. `best_is_shown` says that the best solution has been printed already.
    pub fn conclusion(&self, conclusion: &Conclusion, best_is_shown: bool) -> String {
        let best = conclusion.best.as_deref();
        let unlisted = match conclusion.listing {
            Some(_) => None,
            None => best,
        };
        let unshown = if best_is_shown { None } else { unlisted };
        match self.style {
            ResultStyle::Text => {
                unshown.map_or(String::new(), |best| self.text(best)) + &self.verdict(conclusion)
            }
            ResultStyle::Csv => unshown.map_or(String::new(), |best| self.csv(best, true)),
            ResultStyle::Json => self.json_conclusion(conclusion, unlisted),
            ResultStyle::Competition if self.has_one_assignment() => {
                self.solver_conclusion(conclusion.status, best)
            }
            ResultStyle::SolverLines | ResultStyle::Competition => {
                self.solver_conclusion(conclusion.status, unlisted)
            }
            ResultStyle::FlatZinc => self.flatzinc_conclusion(conclusion, unshown),
        }
    }

    /// What the style has no place for, and so goes to standard error at the end.
    pub fn aside(&self, conclusion: &Conclusion) -> String {
        if self.style != ResultStyle::Csv {
            return String::new();
        }
        let best = conclusion.best.as_ref().and_then(|best| self.decoded(best));
        let costs = best.map(|(model, solution)| costs_text(model, solution));
        costs.unwrap_or_default() + &self.verdict(conclusion)
    }

    pub fn objective(&self, found: &Found) -> Option<i128> {
        match self.decoded(found) {
            Some((model, solution)) => model.objective(solution).map(i128::from),
            None => self.optimises.then_some(found.cost),
        }
    }

    /// A cost as the objective that it stands for, which is its negative when maximising.
    pub fn objective_at(&self, cost: i128) -> i128 {
        match &self.model {
            Some(model) => model.objective_at(cost),
            None => cost,
        }
    }

    /// Whether only the conclusion may have a `v` line. In SAT a 0 closes each assignment, so there
    /// they stay apart.
    fn has_one_assignment(&self) -> bool {
        self.style == ResultStyle::Competition && self.optimises
    }

    fn decoded<'a>(&'a self, found: &'a Found) -> Option<(&'a Model, &'a Solution)> {
        Some((self.model.as_deref()?, found.solution.as_ref()?))
    }

    /// The bound on the objective, if the status leaves anything open.
    fn open_bound(&self, conclusion: &Conclusion) -> Option<i128> {
        let is_open = matches!(conclusion.status, Status::Satisfiable | Status::Unknown);
        if !self.optimises || !is_open {
            return None;
        }
        let bound = self.objective_at(conclusion.bound?);
        Some(match self.model {
            // A model's objective fits 64 bits, so a bound beyond them says no more than their end.
            Some(_) => bound.clamp(i64::MIN.into(), i64::MAX.into()),
            None => bound,
        })
    }

    fn verdict(&self, conclusion: &Conclusion) -> String {
        let mut text = String::new();
        if let Some(score) = conclusion.best_known() {
            text += &format!("best known = {}\n", part::score_json(score));
        }
        if let Some(bound) = self.open_bound(conclusion) {
            text += &format!("bound = {bound}\n");
        }
        if let Some((count, is_complete)) = conclusion.listing {
            let plural = if count == 1 { "" } else { "s" };
            let caveat = if is_complete {
                ""
            } else {
                "; there may be more"
            };
            text += &format!("{count} solution{plural}{caveat}\n");
        }
        text + conclusion.status.name() + "\n"
    }

    fn json_conclusion(&self, conclusion: &Conclusion, to_show: Option<&Found>) -> String {
        let mut line = JsonLine::default();
        line.add("status", Json::from(conclusion.status.name()));
        if let Some(best) = &conclusion.best {
            self.add_objective(&mut line, best);
        }
        line.add_if_some("bound", self.open_bound(conclusion));
        if let Some((count, is_complete)) = conclusion.listing {
            line.add("solutions", count);
            line.add("complete", is_complete);
        }
        if let Some(part) = &conclusion.part {
            line.add("part", Json::from(&*part.digest));
        }
        if let Some(score) = conclusion.best_known() {
            line.add("best_known", part::score_json(score));
        }
        if let Some(best) = to_show {
            self.add_values(&mut line, best);
        }
        line.finish()
    }

    fn solver_conclusion(&self, status: Status, to_show: Option<&Found>) -> String {
        let mut text = match status {
            Status::Optimal => "s OPTIMUM FOUND\n".to_owned(),
            other => format!("s {}\n", other.name()),
        };
        if let Some(best) = to_show {
            text += &self.v_lines(best);
        }
        text
    }

    fn flatzinc_conclusion(&self, conclusion: &Conclusion, to_show: Option<&Found>) -> String {
        let is_exhausted = match conclusion.listing {
            Some((_, is_complete)) => is_complete,
            None => conclusion.status == Status::Optimal,
        };
        let ending = match conclusion.status {
            Status::Unsatisfiable => "=====UNSATISFIABLE=====\n",
            Status::Unknown => "=====UNKNOWN=====\n",
            Status::Satisfiable | Status::Optimal if is_exhausted => "==========\n",
            Status::Satisfiable | Status::Optimal => "",
        };
        match to_show {
            Some(best) => self.solution(best, None) + ending,
            None => ending.to_owned(),
        }
    }

    fn add_objective(&self, line: &mut JsonLine, found: &Found) {
        line.add_if_some("objective", self.objective(found));
        if let Some((model, solution)) = self.decoded(found)
            && let Some(ranks) = model.objectives(solution)
        {
            line.add("objectives", Json::from(ranks));
        }
    }

    /// The solutions of a listing have an empty line between them.
    fn csv(&self, found: &Found, is_first: bool) -> String {
        let Some((model, solution)) = self.decoded(found) else {
            return self.v_lines(found);
        };
        let before = if is_first {
            values_csv::start(model)
        } else {
            "\n"
        };
        before.to_owned() + &values_csv::solution(model, solution)
    }

    fn add_values(&self, line: &mut JsonLine, found: &Found) {
        let Some((model, solution)) = self.decoded(found) else {
            let literals = found.assignment.literals().take(self.variables);
            let numbers = literals.map(|lit| lit.to_dimacs());
            line.add("assignment", Json::from_iter(numbers));
            return;
        };
        line.add("values", values_json::write_solution(model, solution));
        let mut constraints = model.constraints.iter();
        if constraints.any(|constraint| constraint.args.weight().is_some()) {
            line.add("violated", violated_soft_json(model, solution));
        }
    }

    fn text(&self, found: &Found) -> String {
        match self.decoded(found) {
            Some((model, solution)) => {
                values_text::solution(model, solution) + &costs_text(model, solution)
            }
            None => self.v_lines(found),
        }
    }

    /// MaxSAT has one line with a digit for each variable; SAT has literals, closed by 0.
    fn v_lines(&self, found: &Found) -> String {
        let literals = found.assignment.literals().take(self.variables);
        if self.optimises {
            let digits = literals.map(|lit| if lit.is_negative() { '0' } else { '1' });
            return format!("v {}\n", String::from_iter(digits));
        }
        let numbers = literals.map(|lit| lit.to_dimacs()).chain([0]).collect_vec();
        let mut text = String::new();
        for line in numbers.chunks(LITERALS_PER_LINE) {
            text += &format!("v {}\n", line.iter().format(" "));
        }
        text
    }
}

/// One JSON object, written key by key. serde_json's numbers end at 64 bits, and a WCNF's cost need not.
#[derive(Default)]
struct JsonLine {
    /// Without the closing brace. It may have millions of values, so it is not copied.
    text: String,
}

impl JsonLine {
    /// `value` must display as JSON.
    fn add(&mut self, key: &'static str, value: impl Display) {
        let before = if self.text.is_empty() { '{' } else { ',' };
        write!(self.text, "{before}\"{key}\":{value}").expect("a string can be written to");
    }

    fn add_if_some(&mut self, key: &'static str, number: Option<i128>) {
        if let Some(number) = number {
            self.add(key, number);
        }
    }

    /// It has a key by then.
    fn finish(self) -> String {
        self.text + "}\n"
    }
}

/// A constraint as JSON results name it.
pub(crate) fn constraint_json(model: &Model, at: usize) -> Json {
    let mut entry = json!({
        "constraint": model.position_of(at),
        "type": model.type_name(at),
        "name": model.constraints[at].args.name(),
    });
    if let Some((looped, binding, _)) = model.binding_of(at) {
        let labels = binding.iter().map(values_json::label_json);
        entry["binding"] = Json::Object(looped.variables.iter().cloned().zip(labels).collect());
    }
    entry
}

pub(crate) fn violated_soft_json(model: &Model, solution: &Solution) -> Json {
    let mut entries = Vec::new();
    for (at, cost) in model.violated_soft(solution) {
        let mut entry = constraint_json(model, at);
        entry["cost"] = cost.into();
        entries.push(entry);
    }
    entries.into()
}

/// The violated soft constraints, then the objective; nothing if the model does not optimise.
pub(crate) fn costs_text(model: &Model, solution: &Solution) -> String {
    let mut text = String::new();
    for block in model.blocks(model.violated_soft(solution).map(|(at, _)| at)) {
        let weights = block
            .iter()
            .filter_map(|&at| model.constraints[at].args.weight());
        let (cost, what) = (weights.sum::<i64>(), model.describe_block(&block));
        text += &format!("violated at cost {cost}: {what}\n");
    }
    if let Some(ranks) = model.objectives(solution) {
        text += &format!("objectives = [{}]\n", ranks.iter().format(", "));
    } else if let Some(objective) = model.objective(solution) {
        text += &format!("objective = {objective}\n");
    }
    text
}
