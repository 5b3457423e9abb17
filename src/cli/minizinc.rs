//! `rr2sat minizinc`: registering with MiniZinc, and being called by it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, Subcommand};

use super::options::{LimitArgs, MOST_THREADS, ModelArgs};
use super::reporting::{Reporter, or_unknown};
use super::terminal::Terminal;
use super::{Exit, stats, succeed_with};
use crate::compile::CompileOptions;
use crate::error::{Error, Result};
use crate::format::results::ResultStyle;
use crate::job::{Job, JobLog, Request};
use crate::outside::{default_minizinc_folder, install_for_minizinc, shell_quoted};
use crate::solve::{News, SolveOptions};

#[derive(Subcommand)]
pub(super) enum MinizincCommand {
    /// Register rr2sat with MiniZinc
    Install {
        /// Where to put it [default: ~/.minizinc/solvers]
        #[arg(long)]
        dir: Option<PathBuf>,
    },
    /// Solve FlatZinc with MiniZinc's standard flags; this is what MiniZinc calls
    Run(FlatZincCommand),
}

// MiniZinc passes on whatever numbers it is given or works out, and may pass a flag twice. A usage
// error would reach its user as a crash of the solver, so every number has a meaning.
#[derive(Args)]
#[command(allow_negative_numbers = true, args_override_self = true)]
pub(super) struct FlatZincCommand {
    /// FlatZinc, as text or JSON
    model: PathBuf,
    /// All solutions; when optimising, each improving one
    #[arg(short)]
    all: bool,
    /// At most this many solutions, or all for 0; ignored if negative
    #[arg(short = 'n', value_name = "COUNT", value_parser = any_number)]
    count: Option<i128>,
    /// Each improving solution
    #[arg(short)]
    intermediate: bool,
    /// Free search: the annotations only advise
    #[arg(short)]
    free: bool,
    /// Threads; the default for 0 or less
    #[arg(short, value_name = "N", value_parser = any_number)]
    parallel: Option<i128>,
    /// Seed
    #[arg(short, value_name = "N", default_value_t = 0, value_parser = any_number)]
    random_seed: i128,
    /// Statistics
    #[arg(short)]
    statistics: bool,
    /// Time limit: none for 0, and already over if negative
    #[arg(short = 't', value_name = "MILLISECONDS", value_parser = any_number)]
    milliseconds: Option<i128>,
    #[command(flatten)]
    limits: LimitArgs,
}

/// A fraction is rounded away from 0, since 0 has meanings of its own, and a vast number saturates.
fn any_number(text: &str) -> Result<i128, &'static str> {
    if let Ok(integer) = text.parse() {
        return Ok(integer);
    }
    match text.parse::<f64>() {
        Ok(number) if !number.is_nan() => Ok(number.abs().ceil().copysign(number) as i128),
        _ => Err("expected a number"),
    }
}

fn saturated(number: i128) -> u64 {
    number.clamp(0, u64::MAX.into()) as u64
}

impl MinizincCommand {
    pub fn run(&self, script: Option<&Path>) -> Result<Exit> {
        match self {
            MinizincCommand::Install { dir } => install(dir.as_deref(), script),
            MinizincCommand::Run(command) => command.run(),
        }
    }
}

fn install(chosen: Option<&Path>, script: Option<&Path>) -> Result<Exit> {
    let folder = match chosen {
        Some(folder) => folder.to_owned(),
        None => default_minizinc_folder()
            .ok_or_else(|| Error::input("there is no home folder: say where with --dir"))?,
    };
    let folder = install_for_minizinc(&folder, script)?;
    let search_path = match chosen {
        Some(_) => format!("MZN_SOLVER_PATH={} ", shell_quoted(&folder)),
        None => String::new(),
    };
    succeed_with(&format!(
        "Installed in {}. Try: {search_path}minizinc --solver rr2sat model.mzn\n",
        folder.display()
    ))
}

/// What `-s` tells of the solutions.
#[derive(Default)]
struct SolutionTally {
    count: u64,
    objective: Option<i128>,
}

impl FlatZincCommand {
    fn run(&self) -> Result<Exit> {
        let mut limits = self.limits;
        // MiniZinc passes what flattening has left of its own limit, which may be less than nothing.
        if let Some(milliseconds) = self.milliseconds
            && milliseconds != 0
        {
            limits.time_limit = Some(Duration::from_millis(saturated(milliseconds)));
        }
        let mut terminal = Terminal::new(limits)?;
        let outcome = self.solve(&mut terminal);
        or_unknown(outcome, ResultStyle::FlatZinc, &terminal)
    }

    fn solve(&self, terminal: &mut Terminal) -> Result<Exit> {
        let model = terminal.read_model(&ModelArgs {
            path: self.model.clone(),
            data: Vec::new(),
        })?;
        let read_time = terminal.start.elapsed();
        // When optimising, `-a` and `-n` are about improving solutions, and nothing is listed.
        let (to_list, most_improvements) = if model.optimises() {
            (None, self.wanted())
        } else {
            (self.wanted(), None)
        };
        let search_stop = terminal.stop.child();
        let request = Request {
            options: SolveOptions {
                stop: search_stop.clone(),
                threads: self.threads(),
                follows_annotations: !self.free,
                // Only the low bits of a seed matter.
                seed: self.random_seed as u64,
                ..terminal.solve_options()
            },
            wanted: to_list,
            ..Request::default()
        };
        let job = Job::for_model(
            request,
            model,
            CompileOptions::default(),
            &mut terminal.stats,
        )?;

        let results = job.results(Some(ResultStyle::FlatZinc));
        let prints_improvements = self.intermediate || most_improvements.is_some();
        let mut reporter = Reporter::new(terminal, &results, prints_improvements);
        let mut tally = SolutionTally::default();
        let mut listen = |news: News| {
            match news {
                News::Listed(nth, _) => tally.count = nth,
                News::Improved(found) => {
                    tally.count += 1;
                    tally.objective = results.objective(found);
                }
                News::Bound(_) => {}
            }
            if most_improvements == Some(tally.count) {
                search_stop.request();
            }
            reporter.hear(news)
        };
        let mut log = JobLog::default();
        let conclusion = job.run(&mut listen, &mut log)?;
        reporter.conclude(&conclusion)?;

        if self.statistics {
            let solve_time = terminal.start.elapsed() - read_time;
            terminal.print(&statistics(log, &tally, read_time, solve_time))?;
        }
        Ok(Exit::Success)
    }

    fn wanted(&self) -> Option<u64> {
        match self.count {
            Some(0) => Some(u64::MAX),
            Some(count @ 1..) => Some(saturated(count)),
            Some(..0) | None => self.all.then_some(u64::MAX),
        }
    }

    fn threads(&self) -> Option<usize> {
        match self.parallel {
            Some(count @ 1..) => Some(count.min(MOST_THREADS.into()) as usize),
            Some(..=0) | None => None,
        }
    }
}

fn statistics(log: JobLog, tally: &SolutionTally, read: Duration, solve: Duration) -> String {
    let size = stats::total_size(&log.into_stats());
    let mut figures = vec![
        format!("initTime={:.3}", read.as_secs_f64()),
        format!("solveTime={:.3}", solve.as_secs_f64()),
        format!("nSolutions={}", tally.count),
        format!("boolVariables={}", size.variables),
        format!("clauses={}", size.clauses),
    ];
    if let Some(objective) = tally.objective {
        figures.push(format!("objective={objective}"));
    }
    let mut text = String::new();
    for figure in figures {
        text += &format!("%%%mzn-stat: {figure}\n");
    }
    text + "%%%mzn-stat-end\n"
}
