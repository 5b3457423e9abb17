//! What the result of one part proves. Each solution in it is checked against the whole model.

use std::fmt;
use std::path::Path;

use crate::error::{Error, ErrorKind, Result, Source};
use crate::format::input::Input;
use crate::format::json::{Document, Entry, Value, find};
use crate::format::{part, values_json};
use crate::limits::Stop;
use crate::model::{Model, Solution};
use crate::solve::Found;

/// The floor of a part that has nothing more to give.
pub(super) const EXHAUSTED: i128 = i128::MAX;

pub(super) struct Report {
    /// No solution of the part costs less, apart from those in the result.
    pub floor: i128,
    pub best: Option<Found>,
    /// Whether its search ran to the end.
    pub is_finished: bool,
}

/// Why a part has not been dealt with.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shortfall {
    Missing,
    CutOff,
    /// Its search was stopped.
    Unknown,
    FromAnotherModel,
    /// It only rules out beating a solution that no result has.
    Unsupported,
    /// With the cause.
    Invalid(String),
}

impl fmt::Display for Shortfall {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Shortfall::Missing => write!(out, "its result is missing"),
            Shortfall::CutOff => write!(out, "its result is cut off"),
            Shortfall::Unknown => write!(out, "its result is unknown, as the search was stopped"),
            Shortfall::FromAnotherModel => write!(out, "its result is from another model"),
            Shortfall::Unsupported => {
                write!(out, "its result rests on a solution that has been lost")
            }
            Shortfall::Invalid(cause) => write!(out, "its result is not valid: {cause}"),
        }
    }
}

/// The results of one part.
pub(super) struct ResultFile<'a> {
    pub path: &'a Path,
    pub digest: &'a str,
    pub model: &'a Model,
    pub wants_all: bool,
}

/// What the lines so far have said.
#[derive(Default)]
struct Tally {
    best: Option<Found>,
    listed: u64,
}

impl ResultFile<'_> {
    /// The outer error is a stop. Nothing in the file is one.
    pub fn report(&self, stop: &Stop) -> Result<std::result::Result<Report, Shortfall>> {
        if !self.path.exists() {
            return Ok(Err(Shortfall::Missing));
        }
        match self.read(stop) {
            Err(error) if error.kind() == ErrorKind::Input => {
                Ok(Err(Shortfall::Invalid(error.to_string())))
            }
            report => report,
        }
    }

    /// The last line comes first, as the others may be about any model.
    fn read(&self, stop: &Stop) -> Result<std::result::Result<Report, Shortfall>> {
        let mut last = Vec::new();
        self.for_each_line(stop, |line| {
            line.clone_into(&mut last);
            Ok(())
        })?;
        let last = self.source(&last);
        let Ok(json) = Document::parse(&last, self.model.limits) else {
            let is_json = last.text.is_empty() || last.text.starts_with('{');
            let text = || Shortfall::Invalid("it is not JSON; solve with --json".into());
            return Ok(Err(if is_json { Shortfall::CutOff } else { text() }));
        };
        let keys = json.object(&json.root, "a result")?;
        let Some(status) = find(&keys, "status") else {
            return Ok(Err(Shortfall::CutOff));
        };
        let digest = find(&keys, "part")
            .map(|it| json.text(it, "a digest"))
            .transpose()?;
        match (json.text(status, "a status")?, digest) {
            // The time ran out before the part had been read.
            ("UNKNOWN", None) => return Ok(Err(Shortfall::Unknown)),
            (_, digest) if digest != Some(self.digest) => {
                return Ok(Err(Shortfall::FromAnotherModel));
            }
            _ => {}
        }
        let mut tally = Tally::default();
        self.for_each_solution(stop, |solution, is_listed| {
            tally.listed += u64::from(is_listed);
            let cost = self.model.cost(&solution);
            if tally.best.as_ref().is_none_or(|best| cost < best.cost) {
                tally.best = Some(Found::without_clauses(solution, cost));
            }
            Ok(())
        })?;
        if let Some(claimed) = find(&keys, "solutions")
            && u64::try_from(json.integer(claimed)?) != Ok(tally.listed)
        {
            let cause = format!("it has {} solutions, and says otherwise", tally.listed);
            return Ok(Err(Shortfall::Invalid(cause)));
        }
        self.conclude(&json, &keys, status, tally.best).map(Ok)
    }

    fn conclude(
        &self,
        json: &Document,
        keys: &[Entry],
        status: &Value,
        best: Option<Found>,
    ) -> Result<Report> {
        let model = self.model;
        let integer = |key| find(keys, key).map(|it| json.integer(it)).transpose();
        let solution = best.as_ref().and_then(|best| best.solution.as_ref());
        if integer("objective")? != solution.and_then(|it| model.objective(it)) {
            return Err(Error::input("its objective is not that of its solution"));
        }
        let is_complete = find(keys, "complete").map_or(Ok(false), |it| json.flag(it))?;
        let (floor, is_finished) = match (json.text(status, "a status")?, &best) {
            ("UNSATISFIABLE", None) => match find(keys, "best_known") {
                Some(known) => (
                    part::read_score(model, json, known)?.ceiling(self.wants_all) + 1,
                    true,
                ),
                None => (EXHAUSTED, true),
            },
            ("OPTIMAL", Some(best)) => (
                best.cost + i128::from(is_complete),
                is_complete || !self.wants_all,
            ),
            ("SATISFIABLE", Some(_)) if !model.optimises() => match is_complete {
                true => (EXHAUSTED, true),
                false => (0, !self.wants_all),
            },
            ("SATISFIABLE", Some(_)) | ("UNKNOWN", None) => {
                let lowest = *model.possible_costs().start();
                let floor = integer("bound")?.map_or(lowest, |bound| model.least_cost_with(bound));
                (
                    floor.min(best.as_ref().map_or(floor, |best| best.cost)),
                    false,
                )
            }
            _ => return Err(Error::input("its status does not fit its solutions")),
        };
        Ok(Report {
            floor,
            best,
            is_finished,
        })
    }

    /// `each` is told whether the solution belongs to a listing. Those that do not are improvements
    /// on the way, or the conclusion's own.
    pub fn for_each_solution(
        &self,
        stop: &Stop,
        mut each: impl FnMut(Solution, bool) -> Result<()>,
    ) -> Result<()> {
        self.for_each_line(stop, |line| {
            let line = self.source(line);
            let json = Document::parse(&line, self.model.limits)?;
            let keys = json.object(&json.root, "a result")?;
            let Some(values) = find(&keys, "values") else {
                return Ok(());
            };
            let solution = values_json::read_solution(self.model, &json, values)?;
            if let Some(fault) = self.model.fault(&solution) {
                return Err(Error::input(fault));
            }
            each(
                solution,
                find(&keys, "status").or(find(&keys, "objective")).is_none(),
            )
        })
    }

    fn for_each_line(&self, stop: &Stop, mut each: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        // A listing may be of any length, and is not kept in memory.
        Input::open(self.path, self.model.limits)?.for_each_line(u64::MAX, |line| {
            stop.check()?;
            if !line.is_empty() {
                each(line)?;
            }
            Ok(true)
        })
    }

    fn source(&self, line: &[u8]) -> Source {
        Source::new(
            self.path.display().to_string(),
            String::from_utf8_lossy(line),
        )
    }
}
