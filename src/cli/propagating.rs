//! `rr2sat propagate`.

use std::sync::Arc;

use clap::Args;

use super::Exit;
use super::options::{EncodingArgs, LimitArgs, ModelArgs, named};
use super::terminal::Terminal;
use crate::background;
use crate::compile::Stats;
use crate::crosscheck::{Engine, Settings};
use crate::error::Result;
use crate::format::{values_json, values_text};
use crate::propagate::Consistency;
use crate::solve::Auditor;

#[derive(Args)]
pub(super) struct PropagateCommand {
    #[command(flatten)]
    model: ModelArgs,
    /// The paper's propagators, unit propagation, the compiler's presolve, full hybrid consistency, or the search's propagators
    #[arg(long, default_value = "cp", value_parser = named::<Engine>())]
    engine: Engine,
    /// What `cp` enforces on Roots
    #[arg(long, default_value = "hybrid", value_parser = named::<Consistency>())]
    consistency: Consistency,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Show time by phase
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    encoding: EncodingArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl PropagateCommand {
    pub fn run(&self) -> Result<Exit> {
        let mut terminal = Terminal::new(self.limits)?;
        let model = terminal.read_model(&self.model)?;
        let settings = Settings {
            compile: self.encoding.options(None),
            consistency: self.consistency,
            stop: terminal.stop.clone(),
        };
        let engine = self.engine;
        let instance = model.clone();
        terminal.show("propagate");
        let (domains, mut stats) = background::run(&terminal.stop, move || {
            let mut stats = Stats::default();
            let domains = engine.run(&instance, &settings, &mut stats)?;
            Ok((domains, stats))
        })?;
        terminal.finish();
        let auditor = Auditor::new(
            &Arc::new(model.hard_part()),
            None,
            &terminal.solve_options(),
        );
        if domains.is_none() {
            auditor.check_refutation()?;
        }

        let text = if self.json {
            format!("{}\n", values_json::write_domains(&model, domains.as_ref()))
        } else if let Some(domains) = &domains {
            values_text::pruning(&model, domains) + "CONSISTENT\n"
        } else {
            "FAILED\n".to_owned()
        };
        terminal.print(&text)?;
        if self.stats {
            terminal.stats.append(&mut stats);
            terminal.show_stats(Some(&model));
        }
        Ok(Exit::Success)
    }
}
