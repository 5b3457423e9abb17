//! Solutions that come from elsewhere, to be checked.

use crate::error::{Error, Result, Source};
use crate::format::json::{Document, find};
use crate::format::values_json;
use crate::model::{Model, Solution};

/// From one JSON object, or from the lines that `solve --json` prints.
pub(crate) fn read_solutions(model: &Model, source: Source) -> Result<Vec<Solution>> {
    refuse_other_output(&source)?;
    let name = source.name.clone();
    let mut solutions = Vec::new();
    for part in objects(source) {
        let json = Document::parse(&part, model.limits)?;
        let keys = json.object(&json.root, "a solution: an object with `values`")?;
        // The last line of a listing has only the status.
        if let Some(values) = find(&keys, "values") {
            solutions.push(values_json::read_solution(model, &json, values)?);
        }
    }
    if solutions.is_empty() {
        return Err(Error::input(format!(
            "{name} holds no solution: the key `values` is missing"
        )));
    }
    Ok(solutions)
}

/// Says what to do about output in another style, which as JSON would be just a syntax error.
fn refuse_other_output(source: &Source) -> Result<()> {
    let text = source.text.trim_start();
    // A slash opens a comment.
    if text.is_empty() || text.starts_with(['{', '[', '/']) {
        return Ok(());
    }
    let is_verdict = |line: &str| {
        let verdicts = ["s SAT", "s UNSAT", "s OPTIM", "s UNKNOWN"];
        line == "SAT" || verdicts.iter().any(|verdict| line.starts_with(verdict))
    };
    let message = if text.lines().any(is_verdict) {
        "this is a SAT solver's answer, and `check` reads JSON: `rr2sat decode CNF ANSWER --json` makes that of it"
    } else {
        "this is text, and `check` reads JSON with `values`: solve with --json to get that"
    };
    Err(Error::input(message).at(source, source.text.len() - text.len()))
}

/// Each line if each is an object, and else the whole.
fn objects(source: Source) -> Vec<Source> {
    let mut lines = Vec::new();
    for (number, line) in (1..).zip(source.text.lines()) {
        if line.trim().is_empty() {
            continue;
        }
        if !(line.starts_with('{') && line.trim_end().ends_with('}')) {
            return vec![source];
        }
        lines.push(Source::new(format!("{}, line {number}", source.name), line));
    }
    if lines.len() > 1 { lines } else { vec![source] }
}
