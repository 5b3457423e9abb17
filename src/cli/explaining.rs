//! `rr2sat explain`.

use itertools::Itertools;
use serde_json::json;

use super::args::ExplainCommand;
use super::terminal::Terminal;
use crate::background;
use crate::error::{ErrorKind, Result};
use crate::format::results::constraint_json;
use crate::model::{Model, Sort};
use crate::solve::{self, Counting, Explanation, Status};

pub(super) fn explain(command: &ExplainCommand) -> Result<u8> {
    let mut terminal = Terminal::new(command.limits)?;
    let mut best = Explanation {
        status: Status::Unknown,
        conflict: Vec::new(),
        is_minimal: false,
        counting: None,
    };
    let mut model = Default::default();
    let outcome = terminal.read_model(&command.model).and_then(|read| {
        model = std::sync::Arc::clone(&read);
        let options = command.effort.options(&terminal.stop);
        terminal.show("solve");
        background::stream(
            &terminal.stop,
            move |improved| solve::explain(&read, &options, improved),
            |explanation: Explanation| {
                terminal.show(format!(
                    "explain: {} constraints conflict",
                    explanation.conflict.len()
                ));
                best = explanation;
                Ok(())
            },
        )
    });
    outcome.or_else(|error| {
        if error.kind() == ErrorKind::Stopped {
            Ok(())
        } else {
            Err(error)
        }
    })?;
    terminal.finish();
    terminal
        .print(&if command.json {
            as_json(&model, &best)
        } else {
            as_text(&model, &best)
        })
        .map(|()| 0)
}

fn as_json(model: &Model, explanation: &Explanation) -> String {
    let mut report = json!({"status": explanation.status.name()});
    if explanation.status == Status::Unsatisfiable {
        let described = |&at: &usize| {
            let mut entry = constraint_json(model, at);
            entry["line"] = model.line_of(at).into();
            entry
        };
        report["conflict"] = explanation.conflict.clone().into();
        report["minimal"] = explanation.is_minimal.into();
        report["constraints"] = explanation.conflict.iter().map(described).collect();
        reason(model, explanation)
            .into_iter()
            .for_each(|reason| report["reason"] = reason.into());
    }
    format!("{report}\n")
}

fn as_text(model: &Model, explanation: &Explanation) -> String {
    let heading = match (explanation.status, explanation.conflict.len()) {
        (Status::Unknown, _) => {
            "The time ran out before it was known whether there is a solution.\n".into()
        }
        (Status::Unsatisfiable, 0) => String::new(),
        (Status::Unsatisfiable, count) if !explanation.is_minimal => {
            format!(
                "These {count} constraints conflict. The set is not minimal, or not known to be, as the time ran out:\n"
            )
        }
        (Status::Unsatisfiable, 1) => "This constraint cannot hold:\n".into(),
        (Status::Unsatisfiable, count) => {
            format!(
                "These {count} constraints conflict, and without any one of them the rest can hold:\n"
            )
        }
        _ => "The model is satisfiable, so there is no conflict to explain.\n".to_owned(),
    };
    let constraints = explanation
        .conflict
        .iter()
        .map(|&at| format!("  {}\n", model.describe_with_line(at)))
        .join("");
    let reason = reason(model, explanation)
        .map(|reason| format!("The cause: {reason}\n"))
        .unwrap_or_default();
    format!(
        "{heading}{constraints}{reason}{}\n",
        explanation.status.name()
    )
}

fn reason(model: &Model, explanation: &Explanation) -> Option<String> {
    let name = |sort, cell| model.declaration_of(sort, cell).cell_name(cell);
    if let Some(x) = model
        .domains
        .ints
        .iter()
        .position(|domain| domain.is_empty())
    {
        return Some(format!("the domain of {} is empty", name(Sort::Int, x)));
    }
    if let Some(s) = model
        .domains
        .sets
        .iter()
        .position(|set| !set.lb.is_subset(&set.ub))
    {
        return Some(format!(
            "the `lb` of {} is not within its `ub`",
            name(Sort::Set, s)
        ));
    }
    let Counting {
        variables,
        constants,
        values,
        times,
    } = explanation.counting.as_ref()?;
    let names = model.cell_names(Sort::Int);
    let takers = variables
        .iter()
        .map(|&x| names[x].clone())
        .chain(
            constants
                .iter()
                .map(|value| format!("the constant {value}")),
        )
        .collect_vec();
    let these = |count: u128, noun: &str| {
        if count == 1 {
            format!("this 1 {noun}")
        } else {
            format!("these {count} {noun}s")
        }
    };
    let (who, what) = (
        these(takers.len() as u128, "variable"),
        these(values.len(), "value"),
    );
    let (takers_listed, once_each) = (takers.join(", "), *times as u128 == values.len());
    Some(match (*times < takers.len(), once_each) {
        (true, true) => {
            format!("{who} can take only {what}\n  variables: {takers_listed}\n  values: {values}")
        }
        (true, false) => format!(
            "{who} can take only {what}, which may be taken {times} times in all\n  variables: {takers_listed}\n  values: {values}"
        ),
        (false, _) => format!(
            "{what} must be taken {times} times in all, but only {who} can take them\n  values: {values}\n  variables: {takers_listed}"
        ),
    })
}
