//! `rr2sat minizinc`: registering with MiniZinc, and being called by it.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use super::args::FlatZincCommand;
use super::solving::{or_unknown, report};
use super::terminal::{Terminal, print};
use crate::compile::CompileOptions;
use crate::error::{Error, Result};
use crate::format::flatzinc::library_files;
use crate::format::output::OutputFile;
use crate::format::results::{Results, Style};
use crate::process::shell_quoted;
use crate::solve::{self, News, Problem, SolveOptions};

pub(super) fn install(folder: Option<PathBuf>) -> Result<u8> {
    let is_default = folder.is_none();
    let folder = folder.or_else(|| Some(std::env::home_dir()?.join(".minizinc/solvers")));
    let folder =
        folder.ok_or_else(|| Error::input("there is no home folder: say where with --dir"))?;
    let failure = |cause| Error::writing(folder.display(), &cause);
    let folder = std::path::absolute(&folder).map_err(failure)?;
    let (library, launcher) = (folder.join("rr2sat/lib"), folder.join("rr2sat/fzn-rr2sat"));
    fs::create_dir_all(&library).map_err(failure)?;
    library_files()
        .iter()
        .try_for_each(|(name, text)| OutputFile::write_whole(&library.join(name), text))?;

    // A solver configuration names a program but no arguments, so a script adds them.
    let program = std::env::current_exe().map_err(failure)?;
    OutputFile::write_whole(
        &launcher,
        &format!(
            "#!/bin/sh\nexec {} minizinc run \"$@\"\n",
            shell_quoted(&program)
        ),
    )?;
    fs::set_permissions(&launcher, fs::Permissions::from_mode(0o755)).map_err(failure)?;

    let limit = |name: &str| {
        json!([
            format!("--max-{name}"),
            format!("Raise the limit on {name}"),
            "string",
            ""
        ])
    };
    let configuration = json!({
        "id": "org.rr2sat.rr2sat",
        "name": "rr2sat",
        "description": env!("CARGO_PKG_DESCRIPTION"),
        "version": env!("CARGO_PKG_VERSION"),
        "mznlib": library,
        "executable": launcher,
        "tags": ["rr2sat", "sat", "int", "set"],
        "stdFlags": ["-a", "-n", "-i", "-f", "-p", "-r", "-s", "-t"],
        "extraFlags": (["bytes", "cells", "universe", "clauses"].map(limit)),
        "supportsMzn": false,
        "supportsFzn": true,
        "needsSolns2Out": true,
    });
    OutputFile::write_whole(&folder.join("rr2sat.msc"), &format!("{configuration:#}\n"))?;
    let search_path = if is_default {
        String::new()
    } else {
        format!("MZN_SOLVER_PATH={} ", shell_quoted(&folder))
    };
    print(&format!(
        "Installed in {}. Try: {search_path}minizinc --solver rr2sat model.mzn\n",
        folder.display()
    ))
    .map(|()| 0)
}

pub(super) fn run(command: &FlatZincCommand) -> Result<u8> {
    let mut limits = command.limits;
    limits.time_limit = command
        .milliseconds
        .filter(|&limit| limit > 0)
        .map(Duration::from_millis)
        .or(limits.time_limit);
    let mut terminal = Terminal::new(limits)?;
    let outcome = terminal.read_model(&command.model).and_then(|model| {
        let problem = Arc::new(Problem::from_model(
            model.clone(),
            CompileOptions::default(),
            &terminal.stop,
        )?);
        let (threads, seed) = (
            command.parallel.map(usize::from),
            command.random_seed as u64,
        );
        let options = SolveOptions {
            stop: terminal.stop.child(),
            threads,
            seed,
            ..SolveOptions::default()
        };
        let optimises = problem.optimises();
        let wanted = command
            .count
            .map(|count| if count == 0 { u64::MAX } else { count })
            .or(command.all.then_some(u64::MAX));
        let results = Results {
            style: Style::FlatZinc,
            model: Some(&model),
            optimises,
            variables: 0,
        };
        let (read_time, mut solutions, mut objective) = (terminal.start.elapsed(), 0, None);

        report(
            &terminal,
            &results,
            command.intermediate || wanted.is_some(),
            |listen| {
                solve::run(
                    &problem,
                    &options,
                    wanted.filter(|_| !optimises),
                    &mut |news| {
                        match news {
                            News::Listed(nth, _) => solutions = nth,
                            News::Improved(found) => {
                                (solutions, objective) = (solutions + 1, results.objective(found))
                            }
                            News::Bound(_) => {}
                        }
                        // When optimising, `-n` counts improving solutions.
                        if optimises && wanted == Some(solutions) {
                            options.stop.request();
                        }
                        listen(news)
                    },
                )
            },
        )?;
        if command.statistics {
            let (variables, clauses) =
                problem.stats().sizes.iter().fold((0, 0), |sum, (_, size)| {
                    (sum.0 + size.variables, sum.1 + size.clauses)
                });
            let (read, solve) = (
                read_time.as_secs_f64(),
                (terminal.start.elapsed() - read_time).as_secs_f64(),
            );
            let figures = [
                format!("initTime={read:.3}"),
                format!("solveTime={solve:.3}"),
                format!("nSolutions={solutions}"),
                format!("boolVariables={variables}"),
                format!("clauses={clauses}"),
            ];
            let figures = figures
                .into_iter()
                .chain(objective.map(|objective| format!("objective={objective}")));
            print(
                &(figures
                    .map(|figure| format!("%%%mzn-stat: {figure}\n"))
                    .collect::<String>()
                    + "%%%mzn-stat-end\n"),
            )?;
        }
        Ok(0)
    });
    or_unknown(outcome, Style::FlatZinc, &terminal)
}
