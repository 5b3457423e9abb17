//! The key `part` of a model, and the scores that it shares with results.

use itertools::Itertools;
use serde_json::{Value as Json, json};
use sha2::{Digest, Sha256};

use super::json::{Document, Value, find};
use crate::error::Result;
use crate::model::{Model, Part, Score};

const DIGEST_BYTES: usize = 16;

/// It is the same whatever the line ends are, as files go from machine to machine.
pub(crate) fn digest(text: &str) -> String {
    let mut hash = Sha256::new();
    for line in text.lines() {
        hash.update(line);
        hash.update("\n");
    }
    let bytes = hash.finalize().into_iter().take(DIGEST_BYTES);
    bytes.map(|byte| format!("{byte:02x}")).join("")
}

/// `model` has been read from `json`, in which `value` stands under `part`.
pub(super) fn read(model: &Model, json: &Document, value: &Value) -> Result<Part> {
    let what = "an object, as `rr2sat split` writes it";
    let keys = json.record(value, what, &["all", "best_known"])?;
    let best_known = find(&keys, "best_known").map(|score| read_score(model, json, score));
    Ok(Part {
        digest: digest(&json.source.text),
        wants_all: find(&keys, "all").map_or(Ok(false), |all| json.flag(all))?,
        best_known: best_known.transpose()?,
    })
}

pub(crate) fn write(wants_all: bool, best_known: Option<&Score>) -> Json {
    let mut part = json!({"all": wants_all});
    if let Some(score) = best_known {
        part["best_known"] = score_json(score);
    }
    part
}

pub(crate) fn read_score(model: &Model, json: &Document, value: &Value) -> Result<Score> {
    let objectives = match value {
        Value::Array(ranks) => ranks
            .elements
            .iter()
            .map(|rank| json.integer(rank))
            .try_collect()?,
        number => vec![json.integer(number)?],
    };
    let score = model.score(objectives);
    score.ok_or_else(|| json.error(value, "this is no value of the model's objective"))
}

pub(super) fn score_json(score: &Score) -> Json {
    match score.objectives[..] {
        [objective] => objective.into(),
        _ => score.objectives.clone().into(),
    }
}
