//! What every command shares: the clock, interrupts, progress, and printing.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use itertools::Itertools;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

use super::options::{LimitArgs, ModelArgs};
use super::{memory_watch, stats};
use crate::background;
use crate::compile::Stats;
use crate::error::{Error, Result};
use crate::format::output::refuse_same_file;
use crate::limits::{Limits, Stop};
use crate::model::Model;
use crate::solve::SolveOptions;

/// Work that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_millis(500);
const SPINNER_TICK: Duration = Duration::from_millis(100);
/// How long an interrupted program may take to print what it knows, in case its reader never reads.
const GRACE: Duration = Duration::from_secs(5);
/// The status that a shell gives a program that Ctrl-C killed.
const KILLED_BY_INTERRUPT: i32 = 130;

pub(super) struct Terminal {
    pub stop: Stop,
    pub limits: Limits,
    pub stats: Stats,
    pub start: Instant,
    /// Draws only if standard error is a terminal.
    progress: ProgressBar,
}

impl Terminal {
    pub fn new(limits: LimitArgs) -> Result<Terminal> {
        let start = Instant::now();
        let interrupted = catch_signals().map_err(Error::internal)?;
        let clock = match limits.time_limit {
            Some(limit) => Stop::after(limit),
            None => Stop::default(),
        };
        let stop = clock.with_flag(interrupted.clone());

        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
            .map_err(Error::internal)?;
        let progress = ProgressBar::hidden().with_style(style);
        let spinner = progress.clone();
        background::spawn(move || keep_watch(&spinner, &interrupted))?;
        memory_watch::start(limits.sizes())?;
        Ok(Terminal {
            stop,
            limits: limits.sizes(),
            stats: Stats::default(),
            start,
            progress,
        })
    }

    /// The defaults, within this run's limits.
    pub fn solve_options(&self) -> SolveOptions {
        SolveOptions {
            stop: self.stop.clone(),
            limits: self.limits,
            ..SolveOptions::default()
        }
    }

    pub fn show(&self, activity: impl Into<String>) {
        self.progress.set_message(activity.into());
    }

    /// Runs a timed phase that the time limit or an interrupt can cut short.
    pub fn phase<T: Send + 'static>(
        &mut self,
        name: &'static str,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.show(name);
        self.stats.timed(name, || background::run(&self.stop, work))
    }

    /// A phase whose `work` reads the file at `path`, which holds `what`.
    pub fn read<T: Send + 'static>(
        &mut self,
        path: &Path,
        what: &str,
        work: impl FnOnce(&Path, Limits) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        if is_standard_stream(path) && io::stdin().is_terminal() {
            // The spinner would draw over what is typed.
            self.finish();
            note(&format!(
                "reading {what} from standard input: end it with Ctrl-D, or see --help\n"
            ));
        }
        let path = path.to_owned();
        let limits = self.limits;
        // Ctrl-C ends the writer of a pipe too, and the cut that this leaves is no fault of the input.
        self.phase("read", move || work(&path, limits))
            .map_err(|error| self.stop.or(error))
    }

    pub fn read_model(&mut self, files: &ModelArgs) -> Result<Arc<Model>> {
        for (a, b) in files.paths().into_iter().tuple_combinations() {
            refuse_two_pipes(a, b)?;
        }
        let data = files.data.clone();
        let model = self.read(&files.path, "a model", move |path, limits| {
            Model::read_with_data(path, &data, limits)
        })?;
        self.warn(&model.warnings);
        Ok(Arc::new(model))
    }

    pub fn warn(&self, warnings: &[Error]) {
        for warning in warnings {
            self.note(&format!("warning: {warning}\n"));
        }
    }

    /// To standard output, clear of the spinner.
    pub fn print(&self, text: &str) -> Result<()> {
        self.progress.suspend(|| print(text))
    }

    /// To standard error, clear of the spinner.
    pub fn note(&self, text: &str) {
        self.progress.suspend(|| note(text));
    }

    /// Ends the progress display for good.
    pub fn finish(&self) {
        self.progress.finish_and_clear();
    }

    pub fn show_stats(&self, model: Option<&Model>) {
        self.finish();
        note(&stats::tables(&self.stats, model, self.start.elapsed()));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.finish();
    }
}

/// Returns the flag that Ctrl-C and its like set.
fn catch_signals() -> io::Result<Arc<AtomicBool>> {
    let interrupted = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM, SIGHUP] {
        signal_hook::flag::register(signal, interrupted.clone())?;
    }
    // Past a limit on file size, the write should fail like any other rather than kill the program.
    signal_hook::flag::register(SIGXFSZ, Arc::default())?;
    Ok(interrupted)
}

/// Turns the spinner, and ends a program that an interrupt has failed to end.
fn keep_watch(progress: &ProgressBar, interrupted: &AtomicBool) {
    std::thread::sleep(QUIET_START);
    progress.set_draw_target(ProgressDrawTarget::stderr());
    while !interrupted.load(Ordering::Relaxed) {
        if !progress.is_finished() {
            progress.tick();
        }
        std::thread::sleep(SPINNER_TICK);
    }
    std::thread::sleep(GRACE);
    std::process::exit(KILLED_BY_INTERRUPT);
}

/// Whether a file argument is `-`.
pub(super) fn is_standard_stream(path: &Path) -> bool {
    path == Path::new("-")
}

pub(super) fn refuse_two_pipes(a: &Path, b: &Path) -> Result<()> {
    if is_standard_stream(a) && is_standard_stream(b) {
        return Err(Error::input(
            "only one of the two files can be standard input",
        ));
    }
    Ok(())
}

/// An output must not overwrite a file that the model includes.
pub(super) fn refuse_included(output: Option<&Path>, model: &Model) -> Result<()> {
    let mut pairs = output
        .into_iter()
        .cartesian_product(&model.written.included);
    pairs.try_for_each(|(output, input)| refuse_same_file(output, input))
}

pub(super) fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())
        .and_then(|()| out.flush())
        .map_err(|cause| Error::writing("the output", &cause))
}

/// To standard error. If that fails there is nowhere left to say so.
pub(super) fn note(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}
