//! What, if anything, is wrong with a propagator's answer.

use crate::model::{Domains, Model, Sort};

/// The worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum FaultKind {
    /// It crashed, was silent, or answered nonsense.
    Broken,
    /// It removed a value that a solution has.
    Unsound,
    /// It accepted a full assignment that is no solution.
    MissedFailure,
    /// It kept a value that no solution has. A fault only if hybrid consistency is expected.
    MissedValue,
}

pub(crate) struct Fault {
    pub kind: FaultKind,
    pub detail: String,
    pub instance: Model,
}

/// What a subject made of an instance.
pub(super) enum Response {
    /// The domains that it left, or `None` if it found that there is no solution.
    Domains(Option<Domains>),
    /// How it misbehaved, in words.
    Broken(String),
    /// What is wrong with a reason that it gave, in words.
    WrongReason(String),
}

/// The worst way in which `response` differs from the `exact` domains, which are `None` if there is no solution.
pub(super) fn fault(
    instance: &Model,
    exact: Option<&Domains>,
    response: &Response,
) -> Option<Fault> {
    let (kind, detail) = match response {
        Response::Broken(how) => (FaultKind::Broken, how.clone()),
        Response::WrongReason(how) => (FaultKind::Unsound, how.clone()),
        Response::Domains(Some(left)) => fault_in_domains(instance, exact, left)?,
        Response::Domains(None) if exact.is_some() => (
            FaultKind::Unsound,
            "it fails, but there is a solution".into(),
        ),
        Response::Domains(None) => return None,
    };
    Some(Fault {
        kind,
        detail,
        instance: instance.clone(),
    })
}

fn fault_in_domains(
    instance: &Model,
    exact: Option<&Domains>,
    left: &Domains,
) -> Option<(FaultKind, String)> {
    if let Some(choice) = extra_choice(instance, left, &instance.domains) {
        let detail = format!("it allows {choice}, which the instance does not");
        return Some((FaultKind::Broken, detail));
    }
    let Some(exact) = exact else {
        if left.is_ground() {
            let detail = "it accepts a full assignment that is no solution";
            return Some((FaultKind::MissedFailure, detail.into()));
        }
        let detail = "it does not fail, but there is no solution";
        return Some((FaultKind::MissedValue, detail.into()));
    };
    if let Some(choice) = extra_choice(instance, exact, left) {
        let detail = format!("it rules out {choice}, which a solution has");
        return Some((FaultKind::Unsound, detail));
    }
    let choice = extra_choice(instance, left, exact)?;
    let detail = format!("it keeps {choice}, which no solution has");
    Some((FaultKind::MissedValue, detail))
}

/// A choice that `wide` allows and `narrow` does not, in words.
fn extra_choice(model: &Model, wide: &Domains, narrow: &Domains) -> Option<String> {
    let name = |sort, cell| model.declaration_of(sort, cell).cell_name(cell);
    for (x, (wide, narrow)) in wide.ints.iter().zip(&narrow.ints).enumerate() {
        if let Some(value) = wide.difference(narrow).iter().next() {
            return Some(format!("{} = {value}", name(Sort::Int, x)));
        }
    }
    for (s, (wide, narrow)) in wide.sets.iter().zip(&narrow.sets).enumerate() {
        if let Some(value) = wide.ub.difference(&narrow.ub).iter().next() {
            return Some(format!("{value} ∈ {}", name(Sort::Set, s)));
        }
        if let Some(value) = narrow.lb.difference(&wide.lb).iter().next() {
            return Some(format!("{value} ∉ {}", name(Sort::Set, s)));
        }
    }
    None
}
