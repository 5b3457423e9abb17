//! `rr2sat decode`.

use std::path::PathBuf;

use clap::Args;

use super::Exit;
use super::options::LimitArgs;
use super::reporting::Reporter;
use super::terminal::{Terminal, refuse_two_pipes};
use crate::error::{Error, Result};
use crate::format::input::Input;
use crate::format::results::{ResultStyle, Results};
use crate::format::{answer, dimacs};
use crate::solve::Auditor;

#[derive(Args)]
pub(super) struct DecodeCommand {
    /// The CNF or WCNF that rr2sat wrote
    cnf: PathBuf,
    /// The solver's output, or minisat's result file
    #[arg(default_value = "-")]
    answer: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Print grids for a spreadsheet; the status goes to standard error
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

impl DecodeCommand {
    pub fn run(&self) -> Result<Exit> {
        refuse_two_pipes(&self.cnf, &self.answer)?;
        let mut terminal = Terminal::new(self.limits)?;
        let dimacs = terminal.read(&self.cnf, "CNF or WCNF", |path, limits| {
            dimacs::read(Input::open(path, limits)?, limits)
        })?;
        terminal.warn(&dimacs.warnings);
        let Some(meaning) = &dimacs.task.meaning else {
            return Err(Error::input(format!(
                "{} has no `c rr2sat` comments: rr2sat did not write it, or they were removed",
                self.cnf.display()
            )));
        };

        let results = Results {
            style: ResultStyle::chosen(self.json, self.csv, &meaning.model),
            model: Some(meaning.model.clone()),
            optimises: dimacs.task.optimises(),
            variables: dimacs.variables,
        };
        let auditor = Auditor::of_task(&dimacs.task, &terminal.solve_options());
        let claimed = terminal.read(&self.answer, "the solver's answer", move |path, limits| {
            answer::read(Input::open(path, limits)?, &dimacs, limits, false)?.verify(&dimacs.task)
        })?;
        let conclusion = auditor.audit(&mut |_| Ok(()), |_| Ok(claimed))?;
        Reporter::new(&terminal, &results, false).conclude(&conclusion)?;
        Ok(Exit::Success)
    }
}
