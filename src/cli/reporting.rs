//! Prints a search as it goes: progress, solutions on the way, and the conclusion.

use super::terminal::Terminal;
use super::{Exit, memory_watch};
use crate::error::{ErrorKind, Result};
use crate::format::results::{ResultStyle, Results};
use crate::memory;
use crate::solve::{Conclusion, Found, News, Status};

pub(super) struct Reporter<'a> {
    terminal: &'a Terminal,
    results: &'a Results,
    prints_improvements: bool,
    objective: Option<i128>,
    bound: Option<i128>,
    /// The cost of the last improvement that was printed in full.
    shown_cost: Option<i128>,
}

impl<'a> Reporter<'a> {
    pub fn new(terminal: &'a Terminal, results: &'a Results, prints_improvements: bool) -> Self {
        terminal.show("solve");
        Reporter {
            terminal,
            results,
            prints_improvements,
            objective: None,
            bound: None,
            shown_cost: None,
        }
    }

    pub fn hear(&mut self, news: News) -> Result<()> {
        memory_watch::release_reserve();
        match news {
            News::Listed(nth, found) => {
                self.terminal.show(format!("solve: {nth} solutions"));
                let text = self.results.solution(found, Some(nth));
                self.terminal.print(&text)
            }
            // Without an objective the first solution is the conclusion, and the bound means nothing.
            News::Improved(_) | News::Bound(_) if !self.results.optimises => Ok(()),
            News::Improved(found) => {
                self.objective = self.results.objective(found);
                self.show_progress();
                self.print_improvement(found)
            }
            News::Bound(cost) => {
                self.bound = Some(self.results.objective_at(cost));
                self.show_progress();
                Ok(())
            }
        }
    }

    /// An error if the conclusion has a caveat, or memory ran out before there was anything to show.
    pub fn conclude(self, conclusion: &Conclusion) -> Result<()> {
        memory_watch::release_reserve();
        self.terminal.finish();
        if conclusion.status == Status::Unknown {
            if memory::has_run_out() {
                self.terminal.stop.check()?;
            }
            conclusion.check_caveat()?;
        }
        let best_is_shown = match &conclusion.best {
            Some(best) => self.shown_cost == Some(best.cost),
            None => false,
        };
        self.terminal
            .print(&self.results.conclusion(conclusion, best_is_shown))?;
        self.terminal.note(&self.results.aside(conclusion));

        let is_unproved = conclusion.status == Status::Satisfiable && self.results.optimises;
        let is_unfinished = is_unproved || matches!(conclusion.listing, Some((_, false)));
        if is_unfinished && memory::has_run_out() {
            self.terminal
                .note("warning: the memory ran out, so the search stopped early\n");
        }
        conclusion.check_caveat()
    }

    fn print_improvement(&mut self, found: &Found) -> Result<()> {
        if let Some(line) = self.results.cost_line(found) {
            self.terminal.print(&line)?;
        }
        if self.prints_improvements {
            self.shown_cost = Some(found.cost);
            self.terminal.print(&self.results.solution(found, None))?;
        }
        Ok(())
    }

    fn show_progress(&self) {
        let mut activity = "solve:".to_owned();
        if let Some(objective) = self.objective {
            activity += &format!(" objective {objective}");
        }
        if let Some(bound) = self.bound {
            activity += &format!(" bound {bound}");
        }
        self.terminal.show(activity);
    }
}

/// A stop before the search starts is a verdict too, unless it is for want of memory.
pub(super) fn or_unknown(
    outcome: Result<Exit>,
    style: ResultStyle,
    terminal: &Terminal,
) -> Result<Exit> {
    match outcome {
        Err(error) if error.kind() == ErrorKind::Stopped && !memory::has_run_out() => {
            let results = Results {
                style,
                model: None,
                optimises: false,
                variables: 0,
            };
            let unknown = Conclusion::new(Status::Unknown, None);
            terminal.print(&results.conclusion(&unknown, false))?;
            terminal.note(&results.aside(&unknown));
            Ok(Exit::Success)
        }
        outcome => outcome,
    }
}
