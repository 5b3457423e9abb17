//! `rr2sat compile`.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::Exit;
use super::options::{EncodingArgs, LimitArgs, ModelArgs};
use super::terminal::{Terminal, is_standard_stream, refuse_included};
use crate::background;
use crate::compile::CompileOptions;
use crate::error::{Error, Result};
use crate::format::dimacs::{self, Dialect, Remarks};
use crate::format::model_json;
use crate::format::output::{OutputFile, refuse_same_file};
use crate::job::compile_task;
use crate::presolve::Levers;
use crate::solve::Auditor;

#[derive(Args)]
pub(super) struct CompileCommand {
    #[command(flatten)]
    model: ModelArgs,
    /// Write here, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// The style of WCNF
    #[arg(long, default_value = "wcnf")]
    format: WcnfFormat,
    /// Write plain CNF for "the objective is at least as good as K"
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    bound: Option<i64>,
    /// Leave out mirrored solutions; the clauses then no longer count them
    #[arg(long)]
    break_symmetry: bool,
    /// Show variables and clauses by constraint type, the levers that acted, and time by phase
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    encoding: EncodingArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, ValueEnum)]
enum WcnfFormat {
    /// As in the MaxSAT Evaluation since 2022
    Wcnf,
    /// With a `p wcnf` header
    WcnfOld,
}

impl CompileCommand {
    pub fn run(&self) -> Result<Exit> {
        let mut terminal = Terminal::new(self.limits)?;
        // Opened first, so that a bad path costs no time.
        let mut file = None;
        if let Some(path) = self.output_path() {
            for input in self.model.paths() {
                refuse_same_file(path, input)?;
            }
            file = Some(OutputFile::create(path)?);
        }
        let model = terminal.read_model(&self.model)?;
        refuse_included(self.output_path(), &model)?;
        let options = CompileOptions {
            break_symmetry: self.break_symmetry,
            ..self.encoding.options(self.bound)
        };
        terminal.show("compile");
        let (model_text, task) = background::join(
            || model_json(&model),
            || compile_task(model.clone(), options, &terminal.stop, &mut terminal.stats),
        );
        let task = task?;
        let auditor = Auditor::of_task(&task, &terminal.solve_options());
        terminal.warn(auditor.warning()?.as_slice());

        let mut out = match &file {
            Some(file) => file.handle()?,
            None => raw_standard_output()?,
        };
        let name = match self.output_path() {
            Some(path) => path.display().to_string(),
            None => "the output".to_owned(),
        };
        let dialect = match self.format {
            WcnfFormat::Wcnf => Dialect::Wcnf,
            WcnfFormat::WcnfOld => Dialect::OldWcnf,
        };
        let stop = terminal.stop.clone();
        terminal.finish();
        terminal.phase("write", move || {
            let remarks = Remarks {
                // The comments have no words for `--without`, so they could not say how this was made.
                options: (options.levers == Levers::default()).then_some(&options),
                model_text: Some(&model_text),
            };
            let outcome = dimacs::write(&task, remarks, dialect, &stop, &mut out);
            background::discard(task);
            outcome.map_err(|cause| stop.or(Error::writing(name, &cause)))
        })?;
        if let Some(file) = file {
            file.commit()?;
        }

        if self.stats {
            terminal.show_stats(Some(&model));
        }
        background::discard(model);
        Ok(Exit::Success)
    }

    /// `None` for standard output.
    fn output_path(&self) -> Option<&Path> {
        self.output
            .as_deref()
            .filter(|path| !is_standard_stream(path))
    }
}

/// `io::Stdout` looks for line ends in all that it is given, which a plain file handle does not.
fn raw_standard_output() -> Result<File> {
    let handle = io::stdout().as_fd().try_clone_to_owned();
    handle
        .map(File::from)
        .map_err(|cause| Error::writing("the output", &cause))
}
