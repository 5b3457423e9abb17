//! `rr2sat solve` and `solve`.

use std::path::PathBuf;

use clap::{Args, Parser, ValueEnum};

use super::Exit;
use super::options::{EncodingArgs, LimitArgs, ModelArgs, SearchArgs};
use super::reporting::{Reporter, or_unknown};
use super::terminal::{Terminal, refuse_included};
use crate::error::{Error, Result};
use crate::format::dimacs::{self, Dialect};
use crate::format::input::Input;
use crate::format::results::ResultStyle;
use crate::job::{Job, JobLog};
use crate::model::Model;
use crate::outside::OutsideSolver;
use crate::solve::Status;

#[derive(Args)]
pub(super) struct SolveCommand {
    #[command(flatten)]
    model: ModelArgs,
    /// Use this SAT or MaxSAT solver. It gets the file as `{cnf}`, or else as its last argument, and
    /// on standard input; `{answer}` names a result file for it to write
    #[arg(long, value_name = "COMMAND", conflicts_with = "proof")]
    solver: Option<String>,
    /// What --solver is offered if the model optimises. One that cannot read WCNF then gets CNF
    #[arg(long, default_value = "wcnf", requires = "solver")]
    format: SolverFormat,
    /// Ask for any solution whose objective is at least as good as K
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    bound: Option<i64>,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    encoding: EncodingArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum SolverFormat {
    /// As in the MaxSAT Evaluation since 2022
    Wcnf,
    /// With a `p wcnf` header
    WcnfOld,
    /// CNF with tighter and tighter bounds, for a SAT solver
    Cnf,
}

/// Solves a CNF or WCNF with CaDiCaL.
///
/// On rr2sat's output it prints the model's values; on any other, the usual `s` and `v` lines.
#[derive(Parser)]
#[command(name = "solve", version)]
pub(super) struct SolveProgram {
    /// DIMACS CNF or WCNF
    #[arg(default_value = "-")]
    file: PathBuf,
    /// Solve just the clauses, without help from the model in their comments
    #[arg(long)]
    as_given: bool,
    #[command(flatten)]
    search: SearchArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl SolveCommand {
    pub fn run(&self) -> Result<Exit> {
        let mut terminal = Terminal::new(self.limits)?;
        let outcome = self.solve(&mut terminal);
        let style = self.search.style().unwrap_or(ResultStyle::Text);
        or_unknown(outcome, style, &terminal)
    }

    fn solve(&self, terminal: &mut Terminal) -> Result<Exit> {
        let mut request = self.search.request(&self.model.paths(), terminal)?;
        request.solver = self.outside_solver();
        let model = terminal.read_model(&self.model)?;
        for output in self.search.outputs() {
            refuse_included(output, &model)?;
        }
        terminal.show("compile");
        let options = self.encoding.options(self.bound);
        let hidden = request.hides_model.then(|| model.clone());
        let job = Job::for_model(request, model, options, &mut terminal.stats)?;
        let model = job.model().or(hidden);
        run_job(job, model.as_deref(), &self.search, terminal)
    }

    fn outside_solver(&self) -> Option<OutsideSolver> {
        Some(OutsideSolver {
            command: self.solver.clone()?,
            wcnf: match self.format {
                SolverFormat::Wcnf => Some(Dialect::Wcnf),
                SolverFormat::WcnfOld => Some(Dialect::OldWcnf),
                SolverFormat::Cnf => None,
            },
        })
    }
}

impl SolveProgram {
    pub fn run(&self) -> Result<Exit> {
        let mut terminal = Terminal::new(self.limits)?;
        let outcome = self.solve(&mut terminal);
        let style = self.search.style().unwrap_or(ResultStyle::Text);
        or_unknown(outcome, style, &terminal)
    }

    fn solve(&self, terminal: &mut Terminal) -> Result<Exit> {
        let mut request = self.search.request(&[&self.file], terminal)?;
        request.as_given = self.as_given;
        let dimacs = terminal.read(&self.file, "CNF or WCNF", |path, limits| {
            dimacs::read(Input::open(path, limits)?, limits)
        })?;
        terminal.warn(&dimacs.warnings);
        let job = Job::for_file(request, dimacs, &mut terminal.stats)?;
        let model = job.model();
        run_job(job, model.as_deref(), &self.search, terminal)
    }
}

/// `model` names the rows of `--stats`.
fn run_job(
    job: Job,
    model: Option<&Model>,
    search: &SearchArgs,
    terminal: &mut Terminal,
) -> Result<Exit> {
    let results = job.results(search.style());
    if results.style == ResultStyle::Csv && results.model.is_none() {
        return Err(Error::input(
            "--csv needs a model, and these clauses have none in their comments",
        ));
    }
    let mut reporter = Reporter::new(terminal, &results, search.intermediate);
    let mut log = JobLog::default();
    let outcome = job.run(&mut |news| reporter.hear(news), &mut log);
    for note in &log.notes {
        terminal.note(&format!("{note}\n"));
    }
    let conclusion = outcome?;
    reporter.conclude(&conclusion)?;

    if search.stats {
        terminal.stats.append(&mut log.into_stats());
        terminal.show_stats(model);
    }
    if !search.competition {
        return Ok(Exit::Success);
    }
    Ok(match conclusion.status {
        Status::Satisfiable => Exit::Satisfiable,
        Status::Unsatisfiable => Exit::Unsatisfiable,
        Status::Optimal => Exit::Optimal,
        Status::Unknown => Exit::Success,
    })
}
