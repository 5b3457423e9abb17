//! `rr2sat check`.

use std::path::PathBuf;

use clap::Args;

use super::Exit;
use super::options::{LimitArgs, ModelArgs};
use super::terminal::{Terminal, refuse_two_pipes};
use crate::error::Result;
use crate::format::checked::CheckedSolution;
use crate::format::input;
use crate::outside::read_solutions;

#[derive(Args)]
pub(super) struct CheckCommand {
    #[command(flatten)]
    model: ModelArgs,
    /// A JSON object with `values`, or one on each line
    solution: PathBuf,
    /// Print one JSON object for each solution
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: LimitArgs,
}

impl CheckCommand {
    pub fn run(&self) -> Result<Exit> {
        for path in self.model.paths() {
            refuse_two_pipes(path, &self.solution)?;
        }
        let mut terminal = Terminal::new(self.limits)?;
        let model = terminal.read_model(&self.model)?;
        let source = terminal.read(&self.solution, "a solution", input::read_text)?;

        let as_json = self.json;
        let (text, exit) = terminal.phase("check", move || {
            let mut text = String::new();
            let mut exit = Exit::Success;
            for solution in read_solutions(&model, source)? {
                let checked = CheckedSolution::new(&model, &solution);
                if !checked.holds() {
                    exit = Exit::Failure;
                }
                text += &if as_json {
                    format!("{}\n", checked.json())
                } else {
                    checked.text()
                };
            }
            Ok((text, exit))
        })?;
        terminal.print(&text)?;
        Ok(exit)
    }
}
