//! What the results of the parts prove together.
//!
//! Each part has a *floor*: no solution of it costs less, apart from those in its result. A part with no
//! usable result has the lowest floor there is, so it can never count as refuted. Every verdict, and the
//! list of what is left to do, comes from holding the floors against the best solution.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::folder::{Manifest, has_split, part_name, read_whole};
use super::report::{EXHAUSTED, ResultFile, Shortfall};
use crate::error::{Error, Result};
use crate::limits::Stop;
use crate::model::Model;
use crate::solve::{Auditor, Conclusion, Found, Listener, News, Printed, SolveOptions, Status};

/// The state of a split.
pub(crate) struct Merged {
    pub model: Arc<Model>,
    pub wants_all: bool,
    best: Option<Arc<Found>>,
    /// The parts that stand for the whole: those that were split again give way to their own.
    leaves: Vec<Leaf>,
}

struct Leaf {
    /// The part's own file.
    path: PathBuf,
    digest: String,
    floor: i128,
    /// The cost of the best solution in its result.
    cost: Option<i128>,
    shortfall: Option<Shortfall>,
}

/// A part that has not been dealt with.
pub(crate) struct Unsettled<'a> {
    pub path: &'a Path,
    pub shortfall: Shortfall,
    /// Whether it could still change the answer.
    pub matters: bool,
}

impl Merged {
    pub fn read(folder: &Path, options: &SolveOptions) -> Result<Merged> {
        let manifest = Manifest::read(folder, options.limits)?;
        let model = read_whole(folder, &manifest, options.limits)?;
        let lowest = *model.possible_costs().start();
        let mut merged = Merged {
            model: Arc::new(model),
            wants_all: manifest.wants_all,
            best: None,
            leaves: Vec::new(),
        };
        merged.read_parts(folder, &manifest, lowest, &options.stop)?;
        Ok(merged)
    }

    /// `floor` is what is known of all that the folder's parts hold.
    fn read_parts(
        &mut self,
        folder: &Path,
        manifest: &Manifest,
        floor: i128,
        stop: &Stop,
    ) -> Result<()> {
        let floor = manifest
            .bound
            .map_or(floor, |bound| floor.max(self.model.least_cost_with(bound)));
        for (nth, digest) in manifest.parts.iter().enumerate() {
            let path = folder.join(part_name(nth, manifest.parts.len()));
            let leaf = self.read_leaf(path, digest, floor, stop)?;
            let inner_folder = leaf.path.with_extension("");
            if leaf.shortfall.is_some() && has_split(&inner_folder) {
                let inner = Manifest::read(&inner_folder, self.model.limits)?;
                if inner.whole == *digest {
                    // The part's floor leaves out the solutions of its own result, which its parts have again.
                    let floor = leaf.floor.min(leaf.cost.unwrap_or(EXHAUSTED));
                    self.read_parts(&inner_folder, &inner, floor, stop)?;
                    continue;
                }
            }
            self.leaves.push(leaf);
        }
        Ok(())
    }

    fn read_leaf(&mut self, path: PathBuf, digest: &str, floor: i128, stop: &Stop) -> Result<Leaf> {
        let report = self.file(&result_path(&path), digest).report(stop)?;
        let mut leaf = Leaf {
            path,
            digest: digest.to_owned(),
            floor,
            cost: None,
            shortfall: None,
        };
        match report {
            Err(shortfall) => leaf.shortfall = Some(shortfall),
            Ok(report) => {
                leaf.floor = floor.max(report.floor);
                leaf.cost = report.best.as_ref().map(|best| best.cost);
                leaf.shortfall = (!report.is_finished).then_some(Shortfall::Unknown);
                if let Some(found) = report.best
                    && self.best.as_ref().is_none_or(|best| found.cost < best.cost)
                {
                    self.best = Some(Arc::new(found));
                }
            }
        }
        Ok(leaf)
    }

    fn file<'a>(&'a self, path: &'a Path, digest: &'a str) -> ResultFile<'a> {
        ResultFile {
            path,
            digest,
            model: &self.model,
            wants_all: self.wants_all,
        }
    }

    /// The highest cost at which a further solution would be news.
    fn ceiling(&self) -> i128 {
        let beside_best = self
            .best
            .as_ref()
            .map(|best| best.cost - i128::from(!self.wants_all));
        beside_best
            .unwrap_or(EXHAUSTED - 1)
            .min(self.given_ceiling())
    }

    /// The whole may be a part itself, with a solution to beat.
    fn given_ceiling(&self) -> i128 {
        let part = self.model.part.as_ref();
        part.and_then(|part| part.ceiling())
            .unwrap_or(EXHAUSTED - 1)
    }

    /// In the order of the split, which has the hardest first.
    pub fn unsettled(&self) -> impl Iterator<Item = Unsettled<'_>> {
        let ceiling = self.ceiling();
        self.leaves.iter().filter_map(move |leaf| {
            let matters = leaf.floor <= ceiling;
            let shortfall = leaf
                .shortfall
                .clone()
                .or(matters.then_some(Shortfall::Unsupported))?;
            Some(Unsettled {
                path: &leaf.path,
                shortfall,
                matters,
            })
        })
    }

    pub fn parts(&self) -> usize {
        self.leaves.len()
    }

    /// With `wanted`, it lists up to that many solutions, or optimal ones.
    pub fn conclude(
        &self,
        wanted: Option<u64>,
        options: &SolveOptions,
        listen: Listener,
    ) -> Result<Conclusion> {
        if wanted.is_some() && !self.wants_all {
            return Err(Error::input(
                "these parts do not keep every solution: split with --all to list them",
            ));
        }
        Auditor::new(&self.model, None, options).audit(listen, |listen| {
            let mut conclusion = self.verdict();
            if let Some(wanted) = wanted {
                conclusion.listing =
                    Some(self.list(conclusion.best.as_deref(), wanted, &options.stop, listen)?);
            }
            Ok(conclusion)
        })
    }

    fn verdict(&self) -> Conclusion {
        let floor = self
            .leaves
            .iter()
            .map(|leaf| leaf.floor)
            .min()
            .unwrap_or(EXHAUSTED);
        let best = self
            .best
            .clone()
            .filter(|best| best.cost <= self.given_ceiling());
        let (status, bound) = match &best {
            Some(best) if self.model.optimises() && floor >= best.cost => {
                (Status::Optimal, Some(best.cost))
            }
            Some(best) => (Status::Satisfiable, Some(floor.min(best.cost))),
            None if floor > self.given_ceiling() => (Status::Unsatisfiable, None),
            None => (Status::Unknown, Some(floor)),
        };
        Conclusion {
            best,
            bound,
            part: self.model.part.clone(),
            ..Conclusion::new(status, None)
        }
    }

    /// Passes on the solutions that are as good as `best`. Returns how many, and whether that was all.
    fn list(
        &self,
        best: Option<&Found>,
        wanted: u64,
        stop: &Stop,
        listen: Listener,
    ) -> Result<(u64, bool)> {
        let is_settled = !self.unsettled().any(|part| part.matters);
        let Some(best) = best else {
            return Ok((0, is_settled));
        };
        let mut printed = Printed::of(Some(self.model.clone()));
        let (mut count, mut has_more) = (0, false);
        for leaf in self
            .leaves
            .iter()
            .filter(|leaf| leaf.cost == Some(best.cost))
        {
            let path = result_path(&leaf.path);
            // `each_line` would put the file's name before an error of the listener's.
            let mut failure = Ok(());
            let outcome =
                self.file(&path, &leaf.digest)
                    .for_each_solution(stop, |solution, is_listed| {
                        let found = Found::without_clauses(solution, best.cost);
                        if is_listed && printed.insert(&found) {
                            has_more = count == wanted;
                            if !has_more {
                                count += 1;
                                failure = listen(News::Listed(count, &found));
                            }
                        }
                        failure.clone()
                    });
            failure.and(outcome)?;
            if has_more {
                break;
            }
        }
        if count == 0 {
            count = 1;
            listen(News::Listed(count, best))?;
        }
        Ok((count, is_settled && !has_more))
    }
}

fn result_path(part: &Path) -> PathBuf {
    part.with_extension("out")
}
