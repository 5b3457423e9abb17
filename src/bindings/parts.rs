//! Splitting, solving and merging parts, for a driver that has a cluster run them.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use super::{Origin, Snapshot, json_results, read};
use crate::compile::Stats;
use crate::error::{Error, Result};
use crate::job::{Job, JobLog, Request};
use crate::solve::News;
use crate::split::{self, MOST_PARTS, Merged, SplitRequest};
use crate::{Limits, SolveOptions};

/// As `rr2sat split`.
pub struct Split {
    /// The folder for the parts.
    pub folder: PathBuf,
    /// About how many.
    pub parts: u64,
    /// As `--all`.
    pub wants_all: bool,
    /// As `--search`.
    pub search: Duration,
}

impl Snapshot {
    /// Writes the parts, unless the folder has them already.
    pub fn split(&self, split: &Split, options: &SolveOptions) -> Result<()> {
        let request = SplitRequest {
            parts: split.parts.min(MOST_PARTS) as usize,
            wants_all: split.wants_all,
            search: split.search,
            options: options.clone(),
        };
        split::write_parts(&self.0, &request, &split.folder).map(drop)
    }
}

/// What `rr2sat solve --json` prints for a part. `best_known` has the objectives of a solution to beat.
pub fn solve_part(
    part: Origin,
    best_known: Option<Vec<i64>>,
    limits: Limits,
    options: &SolveOptions,
) -> Result<String> {
    let (mut model, _) = read(part, Vec::new(), limits)?;
    let score = best_known.and_then(|objectives| model.score(objectives));
    let part = model
        .part
        .as_mut()
        .ok_or_else(|| Error::input("this model is no part"))?;
    score.into_iter().for_each(|score| part.hear_of(score));

    let model = Arc::new(model);
    let results = json_results(model.clone());
    let request = Request {
        options: options.clone(),
        ..Request::default()
    };
    let job = Job::for_model(request, model, options.compile, &mut Stats::default())?;
    let mut text = String::new();
    let mut listen = |news: News| {
        if let News::Listed(nth, found) = news {
            text += &results.solution(found, Some(nth));
        }
        Ok(())
    };
    let conclusion = job.run(&mut listen, &mut JobLog::default())?;
    Ok(text + &results.conclusion(&conclusion, false))
}

/// The state of a split, as JSON: the last line of `merge --json` as `result`, with no listing; the
/// number of `parts`; the paths of those `pending`; and whether the objective is to `maximize`.
pub fn survey(folder: &Path, limits: Limits, options: &SolveOptions) -> Result<String> {
    let (merged, options) = merged(folder, limits, options)?;
    let conclusion = merged.conclude(None, &options, &mut |_| Ok(()))?;
    let pending = merged.unsettled().filter(|part| part.matters);
    let pending: Vec<_> = pending.map(|part| part.path.to_string_lossy()).collect();
    if pending.is_empty() {
        conclusion.check_caveat()?;
    }
    let result = json_results(merged.model.clone()).conclusion(&conclusion, false);
    let maximize = merged.model.sign() < 0;
    Ok(json!({"result": result, "parts": merged.parts(), "pending": pending, "maximize": maximize}).to_string())
}

/// As [`Snapshot::list`], from the results in a folder.
pub fn list_merged(
    folder: &Path,
    limits: Limits,
    options: &SolveOptions,
    mut each: impl FnMut(String),
) -> Result<String> {
    let (merged, options) = merged(folder, limits, options)?;
    let results = json_results(merged.model.clone());
    let conclusion = merged.conclude(Some(u64::MAX), &options, &mut |news| {
        if let News::Listed(_, found) = news {
            each(results.solution(found, None));
        }
        Ok(())
    })?;
    conclusion.check_caveat()?;
    Ok(results.conclusion(&conclusion, true))
}

fn merged(folder: &Path, limits: Limits, options: &SolveOptions) -> Result<(Merged, SolveOptions)> {
    let options = SolveOptions {
        limits,
        ..options.clone()
    };
    Ok((Merged::read(folder, &options)?, options))
}
