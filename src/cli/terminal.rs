//! What every command shares: the clock, interrupts, progress, and printing.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use itertools::Itertools;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

use super::args::LimitArgs;
use crate::background;
use crate::compile::Stats;
use crate::error::{Error, Result};
use crate::format::values_text::table;
use crate::kernel::Origin;
use crate::limits::{Limits, Stop};
use crate::model::Model;

/// Work that ends sooner shows no progress.
const QUIET_START: Duration = Duration::from_millis(500);
/// How long an interrupted program may take to print what it knows, in case its reader never reads.
const GRACE: Duration = Duration::from_secs(5);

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
        let (start, interrupted) = (Instant::now(), Arc::new(AtomicBool::new(false)));
        // Past a limit on file size, the write should fail like any other rather than kill the program.
        for (signal, flag) in [SIGINT, SIGTERM, SIGHUP]
            .map(|signal| (signal, interrupted.clone()))
            .into_iter()
            .chain([(SIGXFSZ, Arc::default())])
        {
            signal_hook::flag::register(signal, flag).map_err(Error::internal)?;
        }
        let stop = limits
            .time_limit
            .map_or_else(Stop::default, Stop::after)
            .with_flag(interrupted.clone());
        let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}")
            .map_err(Error::internal)?;
        let progress = ProgressBar::hidden().with_style(style);
        let shown = progress.clone();
        background::spawn(move || {
            std::thread::sleep(QUIET_START);
            shown.set_draw_target(ProgressDrawTarget::stderr());
            while !interrupted.load(Ordering::Relaxed) {
                if !shown.is_finished() {
                    shown.tick();
                }
                std::thread::sleep(Duration::from_millis(100));
            }
            std::thread::sleep(GRACE);
            std::process::exit(130);
        })?;
        Ok(Terminal {
            stop,
            limits: limits.sizes(),
            stats: Stats::default(),
            start,
            progress,
        })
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

    pub fn read_model(&mut self, path: &Path) -> Result<Arc<Model>> {
        let (path, limits) = (path.to_owned(), self.limits);
        let model = self.phase("read", move || Model::read(path, limits))?;
        self.warn(&model.warnings);
        Ok(Arc::new(model))
    }

    pub fn warn(&self, warnings: &[Error]) {
        for warning in warnings {
            self.progress
                .suspend(|| Terminal::note(&format!("warning: {warning}\n")));
        }
    }

    pub fn print(&self, text: &str) -> Result<()> {
        self.progress.suspend(|| print(text))
    }

    /// Ends the progress display for good.
    pub fn finish(&self) {
        self.progress.finish_and_clear();
    }

    /// To standard error. If that fails there is nowhere left to say so.
    pub fn note(text: &str) {
        let _ = io::stderr().write_all(text.as_bytes());
    }

    pub fn show_stats(&self, model: Option<&Model>) {
        self.finish();
        let label = |origin: Origin| match (origin, model) {
            (Origin::Constraint(at), Some(model)) => model.constraints[at].kind.name(),
            (Origin::Variables, _) => "(variables)",
            (Origin::Implied, _) => "(implied)",
            (Origin::Symmetry, _) => "(symmetry)",
            (Origin::Objective, _) => "(objective)",
            _ => "(clauses)",
        };
        let parts = self
            .stats
            .sizes
            .iter()
            .map(|&(origin, size)| (label(origin), (size.variables, size.clauses)));
        let add = |a: (usize, usize), _: &&str, b: (usize, usize)| (a.0 + b.0, a.1 + b.1);
        let by_label = parts
            .into_grouping_map()
            .reduce(add)
            .into_iter()
            .filter(|part| part.1 != (0, 0) || !part.0.starts_with('('))
            .sorted()
            .collect_vec();
        let total = by_label
            .iter()
            .fold((0, 0), |sum, part| add(sum, &"", part.1));
        let sizes = by_label
            .into_iter()
            .chain([("total", total)])
            .map(|(label, size)| [label.into(), size.0.to_string(), size.1.to_string()]);
        if !self.stats.sizes.is_empty() {
            Terminal::note(
                &(table(
                    &[["type", "variables", "clauses"].map(String::from)]
                        .into_iter()
                        .chain(sizes)
                        .collect_vec(),
                    1,
                ) + "\n"),
            );
        }
        let phases = self
            .stats
            .phases
            .iter()
            .copied()
            .chain([("total", self.start.elapsed())]);
        let times =
            phases.map(|(phase, time)| [phase.into(), format!("{:.4}", time.as_secs_f64())]);
        Terminal::note(&table(
            &[["phase", "seconds"].map(String::from)]
                .into_iter()
                .chain(times)
                .collect_vec(),
            1,
        ));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.finish();
    }
}

pub(super) fn print(text: &str) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_bytes())
        .and_then(|()| out.flush())
        .map_err(|cause| Error::writing("the output", &cause))
}
