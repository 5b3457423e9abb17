//! `rr2sat merge`.

use std::path::PathBuf;

use clap::{Args, value_parser};

use super::Exit;
use super::options::LimitArgs;
use super::reporting::Reporter;
use super::terminal::Terminal;
use crate::error::Result;
use crate::format::results::{ResultStyle, Results};
use crate::split::Merged;

#[derive(Args)]
pub(super) struct MergeCommand {
    /// The folder that `split` wrote, with the result of each part-N.json in part-N.out
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// Print only the parts that are still to be solved, one path a line
    #[arg(long, conflicts_with_all = ["json", "csv", "all", "count"])]
    pending: bool,
    /// Print one JSON object a line; the last has the status
    #[arg(long)]
    json: bool,
    /// Print grids for a spreadsheet; the status goes to standard error
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    /// List every solution, or every optimal one [default: as it was split]
    #[arg(short, long)]
    all: bool,
    /// List at most this many
    #[arg(short = 'n', value_name = "COUNT", value_parser = value_parser!(u64).range(1..))]
    count: Option<u64>,
    #[command(flatten)]
    limits: LimitArgs,
}

impl MergeCommand {
    pub fn run(&self) -> Result<Exit> {
        let terminal = Terminal::new(self.limits)?;
        let options = terminal.solve_options();
        terminal.show("merge");
        let merged = Merged::read(&self.folder, &options)?;
        if self.pending {
            for part in merged.unsettled().filter(|part| part.matters) {
                terminal.print(&format!("{}\n", part.path.display()))?;
            }
            return Ok(Exit::Success);
        }
        for part in merged.unsettled() {
            terminal.note(&format!(
                "warning: {}: {}\n",
                part.path.display(),
                part.shortfall
            ));
        }
        let results = Results {
            style: ResultStyle::chosen(self.json, self.csv, &merged.model),
            model: Some(merged.model.clone()),
            optimises: merged.model.optimises(),
            variables: 0,
        };
        let wanted = self
            .count
            .or((self.all || merged.wants_all).then_some(u64::MAX));
        let mut reporter = Reporter::new(&terminal, &results, false);
        let conclusion = merged.conclude(wanted, &options, &mut |news| reporter.hear(news))?;
        reporter.conclude(&conclusion)?;
        Ok(Exit::Success)
    }
}
