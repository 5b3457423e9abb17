//! `rr2sat decode` and `rr2sat check`: answers from elsewhere.

use std::path::Path;

use itertools::Itertools;
use serde_json::json;

use super::args::{CheckCommand, DecodeCommand};
use super::solving::plain_style;
use super::terminal::Terminal;
use crate::error::{Error, Result, Source};
use crate::format::input::{self, Input};
use crate::format::json::{Document, find};
use crate::format::results::{self, Results, Style};
use crate::format::{answer, dimacs, values_json};
use crate::model::{Model, Solution};

fn refuse_two_pipes(a: &Path, b: &Path) -> Result<()> {
    if a == Path::new("-") && a == b {
        Err(Error::input(
            "only one of the two files can be standard input",
        ))
    } else {
        Ok(())
    }
}

pub(super) fn decode(command: &DecodeCommand) -> Result<u8> {
    refuse_two_pipes(&command.cnf, &command.answer)?;
    let mut terminal = Terminal::new(command.limits)?;
    let (cnf, answer, limits, as_json) = (
        command.cnf.clone(),
        command.answer.clone(),
        terminal.limits,
        command.json,
    );
    let text = terminal.phase("decode", move || {
        let dimacs = dimacs::read(Input::open(&cnf, limits)?, limits)?;
        let no_comments = || {
            Error::input(format!(
                "{} has no `c rr2sat` comments: rr2sat did not write it, or they were removed",
                cnf.display()
            ))
        };
        let model = &*dimacs.task.meaning.as_ref().ok_or_else(no_comments)?.model;
        let conclusion = answer::read(Input::open(&answer, limits)?, &dimacs, limits, false)?
            .verify(&dimacs.task)?;
        let style = if as_json {
            Style::Json
        } else {
            plain_style(Some(model))
        };
        Ok(Results {
            style,
            model: Some(model),
            optimises: dimacs.task.optimises(),
            variables: dimacs.variables,
        }
        .conclusion(&conclusion, false))
    })?;
    terminal.print(&text).map(|()| 0)
}

pub(super) fn check(command: &CheckCommand) -> Result<u8> {
    refuse_two_pipes(&command.model, &command.solution)?;
    let mut terminal = Terminal::new(command.limits)?;
    let model = terminal.read_model(&command.model)?;
    let (path, as_json) = (command.solution.clone(), command.json);
    let verdicts = terminal.phase("check", move || {
        let solutions = solutions(&model, input::read_text(&path, model.limits)?)?;
        Ok(solutions
            .iter()
            .map(|solution| verdict(&model, solution, as_json))
            .collect_vec())
    })?;
    verdicts
        .iter()
        .try_for_each(|(_, text)| terminal.print(text))?;
    Ok(verdicts.iter().any(|(holds, _)| !holds).into())
}

/// From one JSON object, or from the lines that `solve --json` prints.
fn solutions(model: &Model, source: Source) -> Result<Vec<Solution>> {
    let lines = || {
        source
            .text
            .lines()
            .enumerate()
            .filter(|(_, line)| !line.trim().is_empty())
    };
    let is_json_lines = lines().count() > 1
        && lines().all(|(_, line)| line.starts_with('{') && line.trim_end().ends_with('}'));
    let name = source.name.clone();
    let parts = if is_json_lines {
        lines()
            .map(|(at, line)| Source::new(format!("{name}, line {}", at + 1), line))
            .collect()
    } else {
        vec![source]
    };
    let mut solutions = Vec::new();
    for part in &parts {
        let json = Document::parse(part, model.limits)?;
        let values = find(
            &json.object(&json.root, "a solution: an object with `values`")?,
            "values",
        );
        solutions.extend(
            values
                .map(|values| values_json::read_solution(model, &json, values))
                .transpose()?,
        );
    }
    if solutions.is_empty() {
        Err(Error::input(format!(
            "{name} holds no solution: the key `values` is missing"
        )))
    } else {
        Ok(solutions)
    }
}

fn verdict(model: &Model, solution: &Solution, as_json: bool) -> (bool, String) {
    let outside = model.domain_faults(solution).collect_vec();
    let violated = model.violated_hard(solution).collect_vec();
    let holds = outside.is_empty() && violated.is_empty();
    if as_json {
        let mut report = json!({"valid": holds, "outside_domain": outside, "violated_hard": violated.iter().map(|&at| results::constraint_json(model, at)).collect_vec()});
        if let Some(objective) = holds.then(|| model.objective(solution)).flatten() {
            (report["objective"], report["violated"]) = (
                objective.into(),
                results::violated_soft_json(model, solution),
            );
        }
        return (holds, format!("{report}\n"));
    }
    let violated = violated
        .into_iter()
        .map(|at| format!("violated: {}", model.describe_with_line(at)));
    let faults: String = outside
        .into_iter()
        .chain(violated)
        .map(|fault| fault + "\n")
        .collect();
    (
        holds,
        if holds {
            results::costs_text(model, solution) + "the solution holds\n"
        } else {
            faults
        },
    )
}
