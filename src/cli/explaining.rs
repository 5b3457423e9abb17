//! `rr2sat explain`.

use std::sync::Arc;

use clap::Args;

use super::Exit;
use super::options::{EffortArgs, LimitArgs, ModelArgs};
use super::terminal::Terminal;
use crate::api::best_explanation;
use crate::error::{ErrorKind, Result};
use crate::format::explanation;
use crate::model::Model;
use crate::solve::{Explanation, Status};

#[derive(Args)]
pub(super) struct ExplainCommand {
    #[command(flatten)]
    model: ModelArgs,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    effort: EffortArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl ExplainCommand {
    pub fn run(&self) -> Result<Exit> {
        let mut terminal = Terminal::new(self.limits)?;
        let (model, best) = match terminal.read_model(&self.model) {
            Ok(model) => (model.clone(), self.search(model, &terminal)?),
            // The explanation then names no constraint, and any model will do.
            Err(error) if error.kind() == ErrorKind::Stopped => (
                Arc::default(),
                Explanation::without_conflict(Status::Unknown),
            ),
            Err(error) => return Err(error),
        };
        terminal.finish();
        let text = if self.json {
            format!("{}\n", explanation::json(&model, &best))
        } else {
            explanation::text(&model, &best, terminal.stop.cause())
        };
        terminal.print(&text)?;
        Ok(Exit::Success)
    }

    fn search(&self, model: Arc<Model>, terminal: &Terminal) -> Result<Explanation> {
        terminal.show("solve");
        best_explanation(model, &self.effort.options(terminal), |explanation| {
            let count = explanation.conflict.len();
            terminal.show(format!("explain: {count} constraints conflict"));
        })
    }
}
