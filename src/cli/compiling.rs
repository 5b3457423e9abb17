//! `rr2sat compile`.

use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::path::Path;
use std::sync::Arc;

use super::args::{CompileCommand, Format};
use super::terminal::Terminal;
use crate::background;
use crate::compile::{self, CompileOptions};
use crate::error::{Error, Result};
use crate::format::dimacs::{self, Dialect};
use crate::format::output::{OutputFile, refuse_same_file};
use crate::model::Model;
use crate::presolve::Levers;
use crate::solve::Task;

pub(super) fn compile(command: &CompileCommand) -> Result<u8> {
    let mut terminal = Terminal::new(command.limits)?;
    let path = command
        .output
        .as_deref()
        .filter(|&path| path != Path::new("-"));
    path.map_or(Ok(()), |path| refuse_same_file(path, &command.model))?;
    let output = path.map(OutputFile::create).transpose()?;
    let model = terminal.read_model(&command.model)?;
    let options = CompileOptions {
        break_symmetry: command.break_symmetry,
        ..command.encoding.options(command.bound)
    };
    let task = task(&mut terminal, &model, options)?;

    // Standard output looks for line ends in all that it is given, which a plain file handle does not.
    let stdout = || {
        io::stdout()
            .as_fd()
            .try_clone_to_owned()
            .map(File::from)
            .map_err(|cause| Error::writing("the output", &cause))
    };
    let mut out = output.as_ref().map_or_else(stdout, OutputFile::handle)?;
    let (stop, dialect, name) = (
        terminal.stop.clone(),
        command.format.dialect(),
        path.map_or("the output".into(), |path| path.display().to_string()),
    );
    terminal.finish();
    terminal.phase("write", move || {
        let recorded = (options.levers == Levers::default()).then_some(&options);
        dimacs::write(&task, recorded, dialect, &stop, &mut out)
            .or_else(|cause| stop.check().and(Err(Error::writing(name, &cause))))
    })?;
    output.map_or(Ok(()), OutputFile::commit)?;
    if command.stats {
        terminal.show_stats(Some(&model));
    }
    Ok(0)
}

/// The clauses that `rr2sat compile` would write.
pub(super) fn task(
    terminal: &mut Terminal,
    model: &Arc<Model>,
    options: CompileOptions,
) -> Result<Task> {
    terminal.show("compile");
    let (source, stop) = (model.clone(), terminal.stop.clone());
    let mut encoded = background::run(&terminal.stop, move || {
        compile::compile(&source, &options, &stop)
    })?;
    terminal.stats.append(&mut encoded.stats);
    Ok(Task::new(model.clone(), encoded, options.bound))
}

impl Format {
    pub(super) fn dialect(self) -> Dialect {
        if self == Format::WcnfOld {
            Dialect::OldWcnf
        } else {
            Dialect::Wcnf
        }
    }
}
