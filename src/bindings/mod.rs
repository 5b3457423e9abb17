//! What the Python package needs beyond the public API. Models come in as text, and reports go out as
//! the JSON that the programs print, so that both say the same. None of this is stable.

mod crosschecking;
mod parts;
mod questions;

use std::path::PathBuf;
use std::sync::Arc;

pub use crosschecking::{Answerer, CrossCheckRequest, crosscheck};
use itertools::Itertools;
pub use parts::{Split, list_merged, solve_part, survey};
pub use questions::Snapshot;

use crate::error::{Error, Result, Source, did_you_mean};
use crate::format::results::{ResultStyle, Results};
use crate::format::{self, input};
use crate::language::Scope;
use crate::names::Named;
use crate::solve::{Answer, News};
use crate::{Encoding, Limits, Model, SolveOptions, Solver};

/// A model or a data file.
pub enum Origin {
    /// What errors call it, and the text.
    Text(String, String),
    /// A file.
    Path(PathBuf),
}

/// A solver that is spoken to in JSON.
pub struct Session(Solver);

impl Session {
    /// Reads a model.
    pub fn open(model: Origin, data: Vec<Origin>, limits: Limits) -> Result<Session> {
        let (model, scope) = read(model, data, limits)?;
        Ok(Session(Solver::with_scope(model, scope)))
    }

    /// See [`Solver::extend`].
    pub fn extend(&mut self, addition: Origin) -> Result<()> {
        let (source, path) = addition.read(self.0.model().limits)?;
        self.0.extend_from(source, path)
    }

    /// See [`Solver::clear_objective`].
    pub fn clear_objective(&mut self) {
        self.0.clear_objective();
    }

    /// Those that reading has given since the last call.
    pub fn take_warnings(&mut self) -> Vec<String> {
        let warnings = self.0.take_warnings();
        warnings.iter().map(Error::to_string).collect()
    }

    /// The model as it is now.
    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.0.shared_model())
    }

    /// The last line of `solve --json`, and the positions in the JSON list `assumptions` of a core.
    pub fn solve(
        &mut self,
        assumptions: Option<String>,
        options: &SolveOptions,
        mut improved: Option<&mut dyn FnMut(String)>,
    ) -> Result<(String, Vec<usize>)> {
        let read = |list| self.0.read_assumptions(Source::new("<assumptions>", list));
        let assumptions = assumptions.map(read).transpose()?.unwrap_or_default();
        let (positions, assumptions): (Vec<_>, Vec<_>) = assumptions.into_iter().unzip();
        let results = json_results(self.0.shared_model());
        let Answer { conclusion, core } = self.0.search(&assumptions, options, &mut |news| {
            if let (News::Improved(found), Some(improved)) = (news, &mut improved) {
                improved(results.solution(found, None));
            }
            Ok(())
        })?;
        conclusion.check_caveat()?;
        let core = core.into_iter().map(|at| positions[at]).dedup();
        Ok((results.conclusion(&conclusion, false), core.collect()))
    }
}

/// By the name that `--encoding` takes.
pub fn encoding_named(name: &str) -> Result<Encoding> {
    choice("encoding", name)
}

fn choice<T: Named>(what: &str, name: &str) -> Result<T> {
    T::named(name).ok_or_else(|| {
        let known = || T::NAMES.iter().map(|&(known, _)| known);
        let hint = did_you_mean(name, known());
        let all = known().join(", ");
        Error::input(format!("unknown {what} `{name}` (one of {all}){hint}"))
    })
}

fn json_results(model: Arc<Model>) -> Results {
    Results {
        style: ResultStyle::Json,
        optimises: model.optimises(),
        model: Some(model),
        variables: 0,
    }
}

fn read(model: Origin, data: Vec<Origin>, limits: Limits) -> Result<(Model, Scope)> {
    let (source, path) = match model {
        Origin::Path(path) => (format::read_source(&path, limits)?, path),
        text => text.read(limits)?,
    };
    let data = data.into_iter().map(|it| Ok(Arc::new(it.read(limits)?.0)));
    format::parse_at(source, path, data.collect::<Result<_>>()?, limits)
}

impl Origin {
    /// Its text, and the path from which it includes files.
    fn read(self, limits: Limits) -> Result<(Source, PathBuf)> {
        Ok(match self {
            Origin::Text(name, text) => match text.strip_prefix('\u{feff}') {
                Some(rest) => (Source::new(name, rest), PathBuf::new()),
                None => (Source::new(name, text), PathBuf::new()),
            },
            Origin::Path(path) => (input::read_text(&path, limits)?, path),
        })
    }
}
