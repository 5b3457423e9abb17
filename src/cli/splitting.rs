//! `rr2sat split`.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use clap::{Args, ValueEnum, value_parser};

use super::Exit;
use super::options::{EffortArgs, LimitArgs, ModelArgs, seconds};
use super::terminal::{Terminal, is_standard_stream, refuse_included};
use crate::error::{Error, Result};
use crate::format::output::{OutputFile, refuse_same_file};
use crate::model::Model;
use crate::solve::Auditor;
use crate::split::{self, Cubed, MOST_PARTS, SplitRequest, Written};

/// The name of the iCNF file in a folder.
const CUBES_FILE: &str = "cubes.icnf";

#[derive(Args)]
pub(super) struct SplitCommand {
    #[command(flatten)]
    model: ModelArgs,
    /// About how many parts; 10 to 20 for each worker even out the load
    #[arg(short = 'n', value_name = "N", value_parser = value_parser!(u64).range(1..=MOST_PARTS))]
    parts: u64,
    /// The folder for the parts, or the file for iCNF
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Keep every solution, each in just one part
    #[arg(short, long)]
    all: bool,
    #[arg(long, default_value = "json")]
    format: SplitFormat,
    /// For iCNF: ask for an objective at least as good as K
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    bound: Option<i64>,
    /// If the model optimises, first seek a solution for the parts to beat, for this long
    #[arg(long, value_name = "SECONDS", default_value = "1", value_parser = seconds)]
    search: Duration,
    #[command(flatten)]
    effort: EffortArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum SplitFormat {
    /// A model for each part
    Json,
    /// One CNF with cubes, for a cube-and-conquer solver
    Icnf,
}

impl SplitCommand {
    pub fn run(&self) -> Result<Exit> {
        if self.format == SplitFormat::Json && self.bound.is_some() {
            return Err(Error::input(
                "--bound is for --format icnf; parts that are models optimise",
            ));
        }
        if self.format == SplitFormat::Json && is_standard_stream(&self.output) {
            return Err(Error::input("parts are files, so -o needs a folder"));
        }
        let mut terminal = Terminal::new(self.limits)?;
        let model = terminal.read_model(&self.model)?;
        let mut request = SplitRequest {
            parts: self.parts as usize,
            wants_all: self.all,
            search: self.search,
            options: self.effort.options(&terminal),
        };
        request.options.compile.bound = self.bound;
        terminal.show("split");
        let summary = match self.format {
            SplitFormat::Json => self.write_parts(&model, &request)?,
            SplitFormat::Icnf => self.write_cubes(model, request, &mut terminal)?,
        };
        terminal.finish();
        terminal.note(&format!("{summary}\n"));
        Ok(Exit::Success)
    }

    /// It runs on this thread, so that a stop removes what it has begun to write.
    fn write_parts(&self, model: &Model, request: &SplitRequest) -> Result<String> {
        let Written { parts, is_old } = split::write_parts(model, request, &self.output)?;
        let (parts, folder) = (counted(parts, "part"), self.output.display());
        Ok(match is_old {
            true => format!("{folder} has this split already, with {parts}"),
            false => format!("{parts} in {folder}"),
        })
    }

    fn write_cubes(
        &self,
        model: Arc<Model>,
        request: SplitRequest,
        terminal: &mut Terminal,
    ) -> Result<String> {
        let path = self.cubes_path();
        for input in self.model.paths() {
            refuse_same_file(&path, input)?;
        }
        refuse_included(Some(&path), &model)?;
        let file = OutputFile::create(&path)?;
        let cubed = terminal.phase("split", move || Cubed::new(&model, &request))?;
        let auditor = Auditor::of_task(&cubed.task, &terminal.solve_options());
        terminal.warn(auditor.warning()?.as_slice());
        let written = cubed.write(&terminal.stop, &mut file.handle()?);
        written.map_err(|cause| terminal.stop.or(file.failure(&cause)))?;
        file.commit()?;
        Ok(format!(
            "{} in {}",
            counted(cubed.cubes.len(), "cube"),
            path.display()
        ))
    }

    fn cubes_path(&self) -> PathBuf {
        if is_standard_stream(&self.output) {
            Path::new("/dev/stdout").to_owned()
        } else if self.output.is_dir() {
            self.output.join(CUBES_FILE)
        } else {
            self.output.clone()
        }
    }
}

fn counted(count: usize, thing: &str) -> String {
    format!("{count} {thing}{}", if count == 1 { "" } else { "s" })
}
