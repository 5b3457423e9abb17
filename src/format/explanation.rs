//! What `explain` found, as text and as JSON.

use serde_json::{Value as Json, json};

use super::conflict::{balance_json, balance_text, constraint_lines, positions};
use super::results::constraint_json;
use crate::limits::StopCause;
use crate::model::{Model, Sort};
use crate::solve::{Counting, Explanation, Status};

pub(crate) fn json(model: &Model, explanation: &Explanation) -> Json {
    let mut report = json!({"status": explanation.status.name()});
    if explanation.status == Status::Unsatisfiable {
        let described = |&at: &usize| {
            let mut entry = constraint_json(model, at);
            entry["line"] = model.line_of(at).into();
            entry
        };
        report["conflict"] = positions(model, &explanation.conflict).into();
        report["minimal"] = explanation.is_minimal.into();
        report["constraints"] = Json::from_iter(explanation.conflict.iter().map(described));
        if let Some(reason) = reason(model, explanation) {
            report["reason"] = reason.into();
        }
        if let Some((key, sum)) = explanation
            .balance
            .as_ref()
            .and_then(|it| balance_json(model, it))
        {
            report[key] = sum;
        }
    }
    report
}

pub(crate) fn text(model: &Model, explanation: &Explanation, stopped: Option<StopCause>) -> String {
    let mut text = heading(explanation, stopped);
    for line in constraint_lines(model, &explanation.conflict) {
        text += &format!("  {line}\n");
    }
    if let Some(reason) = reason(model, explanation) {
        text += &format!("The cause: {reason}\n");
    }
    text + explanation.status.name() + "\n"
}

fn heading(explanation: &Explanation, stopped: Option<StopCause>) -> String {
    let because = match stopped {
        Some(cause) => format!(", as {cause}"),
        None => String::new(),
    };
    match (explanation.status, explanation.conflict.len()) {
        (Status::Unknown, _) => format!("It is not known whether there is a solution{because}.\n"),
        (Status::Satisfiable | Status::Optimal, _) => {
            "The model is satisfiable, so there is no conflict to explain.\n".into()
        }
        // The declarations alone are at fault, and the cause says how.
        (Status::Unsatisfiable, 0) => String::new(),
        (Status::Unsatisfiable, count) if !explanation.is_minimal => format!(
            "These {count} constraints conflict. The set is not minimal, or not known to be{because}:\n"
        ),
        (Status::Unsatisfiable, 1) => "This constraint cannot hold:\n".into(),
        (Status::Unsatisfiable, count) => format!(
            "These {count} constraints conflict, and without any one of them the rest can hold:\n"
        ),
    }
}

pub(crate) fn reason(model: &Model, explanation: &Explanation) -> Option<String> {
    let name = |sort, cell| model.cell_text(sort, cell);
    for (x, domain) in model.domains.ints.iter().enumerate() {
        if domain.is_empty() {
            return Some(format!("the domain of {} is empty", name(Sort::Int, x)));
        }
    }
    for (s, set) in model.domains.sets.iter().enumerate() {
        if !set.lb.is_subset(&set.ub) {
            let set = name(Sort::Set, s);
            return Some(format!("the `lb` of {set} is not within its `ub`"));
        }
    }
    match &explanation.counting {
        Some(counting) => Some(counting_reason(model, counting)),
        None => balance_text(model, explanation.balance.as_ref()?),
    }
}

fn counting_reason(model: &Model, counting: &Counting) -> String {
    let variables = counting.variables.iter();
    let mut takers: Vec<String> = variables.map(|&x| model.cell_text(Sort::Int, x)).collect();
    let first = counting.variables.first();
    let names = first.and_then(|&x| model.declaration_of(Sort::Int, x).enum_of_values());
    for &value in &counting.constants {
        takers.push(format!("the constant {}", model.label(value, names)));
    }
    let who = these(takers.len() as u128, "variable");
    let what = these(counting.values.len(), "value");
    let variables = format!("\n  variables: {}", takers.join(", "));
    let values = format!("\n  values: {}", model.set_text(&counting.values, names));

    let times = counting.times;
    if times >= takers.len() {
        format!(
            "{what} must be taken {times} times in all, but only {who} can take them{values}{variables}"
        )
    } else if times as u128 == counting.values.len() {
        format!("{who} can take only {what}{variables}{values}")
    } else {
        format!(
            "{who} can take only {what}, which may be taken {times} times in all{variables}{values}"
        )
    }
}

fn these(count: u128, noun: &str) -> String {
    if count == 1 {
        format!("this 1 {noun}")
    } else {
        format!("these {count} {noun}s")
    }
}
