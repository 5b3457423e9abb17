//! How each subject did, as text and as JSON.

use serde_json::{Value as Json, json};

use super::{Fault, FaultKind, Score, Subject};
use crate::format::{model_json, model_lines, values_text};
use crate::names::{Named, names};

names! {
    FaultKind { "broken" Broken, "unsound" Unsound, "missed failure" MissedFailure, "missed value" MissedValue }
}

pub(crate) struct Scores(Vec<NamedScore>);

/// How one engine, or the user's propagator, did.
struct NamedScore {
    name: &'static str,
    score: Score,
}

impl Scores {
    pub fn new(subjects: &[Subject], scores: Vec<Score>) -> Scores {
        let named = subjects.iter().map(Subject::name).zip(scores);
        Scores(
            named
                .map(|(name, score)| NamedScore { name, score })
                .collect(),
        )
    }

    pub fn worst_fault(&self) -> Option<&Fault> {
        let faults = self.0.iter().filter_map(|entry| entry.score.fault.as_ref());
        faults.min_by_key(|fault| fault.kind)
    }

    /// `saved_as` is the file that has the worst fault's instance.
    pub fn json(&self, saved_as: Option<&str>) -> Json {
        let engines = Json::from_iter(self.0.iter().map(score_json));
        json!({"status": self.status(), "engines": engines, "file": saved_as})
    }

    pub fn text(&self, saved_as: Option<&str>) -> String {
        let mut text = score_table(&self.0);
        for NamedScore { name, score } in &self.0 {
            if let Some(fault) = &score.fault {
                text += &format!(
                    "\n{name}: {}: {}, on this instance:\n{}",
                    fault.kind.name(),
                    fault.detail,
                    model_lines(&fault.instance)
                );
            }
        }
        if let Some(path) = saved_as {
            text += &format!("The instance is saved as {path}\n");
        }
        text + self.status() + "\n"
    }

    fn status(&self) -> &'static str {
        match self.worst_fault() {
            Some(_) => "FAILED",
            None => "PASSED",
        }
    }
}

/// Of the values that could have been removed, the share that was not.
fn missed_share(score: &Score) -> f64 {
    score.missed as f64 / score.inconsistent.max(1) as f64
}

fn score_json(NamedScore { name, score }: &NamedScore) -> Json {
    let count = |count: u128| u64::try_from(count).unwrap_or(u64::MAX);
    json!({
        "engine": name,
        "instances": score.instances,
        "inconsistent": count(score.inconsistent),
        "missed": count(score.missed),
        "missed_share": missed_share(score),
        "failure": score.fault.as_ref().map(fault_json),
    })
}

fn fault_json(fault: &Fault) -> Json {
    json!({
        "kind": fault.kind.name(),
        "detail": fault.detail,
        "instance": model_json(&fault.instance).parse::<Json>().ok(),
    })
}

fn score_table(scores: &[NamedScore]) -> String {
    let headings = [
        "engine",
        "result",
        "instances",
        "inconsistent values",
        "missed",
        "share",
    ];
    let mut rows = vec![headings.map(String::from)];
    for NamedScore { name, score } in scores {
        let result = match &score.fault {
            Some(fault) => fault.kind.name(),
            None => "sound",
        };
        rows.push([
            name.to_string(),
            result.to_owned(),
            score.instances.to_string(),
            score.inconsistent.to_string(),
            score.missed.to_string(),
            format!("{:.3}%", 100.0 * missed_share(score)),
        ]);
    }
    values_text::table(&rows, 2)
}
