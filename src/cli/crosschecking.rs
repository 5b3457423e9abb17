//! `rr2sat crosscheck`.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, value_parser};
use fastrand::Rng;
use serde_json::json;

use super::Exit;
use super::options::{EncodingArgs, LimitArgs, named, seconds};
use super::terminal::{Terminal, refuse_included};
use crate::crosscheck::{
    CrossCheck, Engine, Generator, Instances, Outside, Scores, Settings, Study, Subject, callee,
    compare,
};
use crate::error::Result;
use crate::format::difference::Disagreement;
use crate::format::output::{OutputFile, refuse_same_file};
use crate::format::{model_lines, read_with_scope};
use crate::language::Scope;
use crate::model::Model;
use crate::propagate::Consistency;

#[derive(Args)]
pub(super) struct CrosscheckCommand {
    /// Check on this model and random narrowings of its domains. With --constraint, take its definitions
    #[arg(required_unless_present = "constraint")]
    model: Option<PathBuf>,
    /// A file with `data` and `enums` that add to the model's or replace them; may be repeated
    #[arg(long, value_name = "FILE")]
    data: Vec<PathBuf>,
    /// Check on random instances of this type or definition
    #[arg(long, value_name = "NAME")]
    constraint: Option<String>,
    /// A file of definitions, for --constraint and --same-as
    #[arg(
        long,
        value_name = "FILE",
        visible_alias = "include",
        alias = "define",
        requires = "constraint",
        conflicts_with = "model"
    )]
    definitions: Option<PathBuf>,
    /// Look for arguments on which --constraint and this one differ
    #[arg(long, value_name = "OTHER", requires = "constraint", conflicts_with_all = ["engine", "propagator", "expect"])]
    same_as: Option<String>,
    /// The engines to check [default: cp,cnf, or none with --propagator]
    #[arg(long, value_delimiter = ',', value_parser = named::<Engine>())]
    engine: Vec<Engine>,
    /// Check this program: one JSON model a line in, one line as from `propagate --json` back
    #[arg(long, value_name = "COMMAND")]
    propagator: Option<String>,
    /// How long the program may take over one model
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    patience: Duration,
    /// Make a missed value a failure
    #[arg(long, value_parser = ["hc"])]
    expect: Option<String>,
    /// How many instances
    #[arg(short = 'n', long, value_name = "COUNT", default_value_t = 300, value_parser = value_parser!(u64).range(1..))]
    instances: u64,
    /// The longest list, and the number of values, in random instances
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = value_parser!(u8).range(1..))]
    size: u8,
    /// Also generate empty lists, constants, repeated variables, negative values, first, except, if and iff
    #[arg(long)]
    corners: bool,
    /// Choose other instances
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// What `cp` enforces on Roots
    #[arg(long, default_value = "hybrid", value_parser = named::<Consistency>())]
    consistency: Consistency,
    /// Where to write a shrunk failing instance [default: a new crosscheck-failure*.json]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    encoding: EncodingArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

impl CrosscheckCommand {
    pub fn run(&self) -> Result<Exit> {
        let mut terminal = Terminal::new(self.limits)?;
        if let Some(output) = &self.output {
            for input in self.file().into_iter().chain(&self.data) {
                refuse_same_file(output, input)?;
            }
            // A trial, so that a bad path costs no time. A pipe is spared, as closing it ends its reader.
            if !output.exists() || output.is_file() || output.is_dir() {
                OutputFile::create(output)?;
            }
        }
        let (file, scope) = self.read_file(&mut terminal)?;
        terminal.show("crosscheck");
        if let (Some(name), Some(other)) = (&self.constraint, &self.same_as) {
            let study = Study::new(&file, vec![callee(name, &scope)?, callee(other, &scope)?])?;
            return self.compare(&study, &file, &terminal);
        }
        let instances = Instances::of(&file, &scope, self.constraint.as_deref(), self.generator())?;
        let scores = self.scores(instances, &terminal)?;
        terminal.finish();

        let Some(worst) = scores.worst_fault() else {
            terminal.print(&self.report(&scores, None))?;
            return Ok(Exit::Success);
        };
        let path = self.output.clone().unwrap_or_else(unused_file_name);
        let saved = OutputFile::write_whole(&path, &model_lines(&worst.instance));
        // The report quotes the instance, so it is worth having even if the file cannot be written.
        terminal.print(&self.report(&scores, saved.is_ok().then_some(&path)))?;
        saved?;
        Ok(Exit::Failure)
    }

    fn file(&self) -> Option<&PathBuf> {
        self.model.as_ref().or(self.definitions.as_ref())
    }

    fn read_file(&self, terminal: &mut Terminal) -> Result<(Model, Scope)> {
        let Some(path) = self.file() else {
            return Ok((Model::with_limits(terminal.limits), Scope::default()));
        };
        let data = self.data.clone();
        let (model, scope) = terminal.read(path, "a model", move |path, limits| {
            read_with_scope(path, &data, limits)
        })?;
        terminal.warn(&model.warnings);
        refuse_included(self.output.as_deref(), &model)?;
        Ok((model, scope))
    }

    fn generator(&self) -> Generator {
        Generator {
            rng: Rng::with_seed(self.seed),
            size: self.size.into(),
            corners: self.corners,
        }
    }

    /// `--same-as`.
    fn compare(&self, study: &Study, file: &Model, terminal: &Terminal) -> Result<Exit> {
        let comparison = compare(study, &mut self.generator(), self.instances, &terminal.stop)?;
        terminal.finish();
        let instances = comparison.instances;
        let Some(difference) = &comparison.difference else {
            terminal.print(&match self.json {
                true => format!("{}\n", json!({"status": "PASSED", "instances": instances})),
                false => {
                    format!("They agree on every assignment to {instances} instances\nPASSED\n")
                }
            })?;
            return Ok(Exit::Success);
        };
        let disagreement = Disagreement {
            holding: &study.callees[usize::from(!difference.does_first_hold)],
            failing: &study.callees[usize::from(difference.does_first_hold)],
            parameters: study.callees[0].parameters(),
            arguments: &difference.arguments,
        };
        let path = self.output.clone().unwrap_or_else(unused_file_name);
        let saved = OutputFile::write_whole(&path, &disagreement.model(file));
        let saved_as = saved.is_ok().then(|| path.display().to_string());
        terminal.print(&if self.json {
            let found = disagreement.json();
            let report = json!({"status": "FAILED", "instances": instances, "difference": found, "file": saved_as});
            format!("{report}\n")
        } else {
            let note = saved_as.map(|path| format!("The case is saved as {path}\n"));
            disagreement.text() + &note.unwrap_or_default() + "FAILED\n"
        })?;
        saved?;
        Ok(Exit::Failure)
    }

    fn scores(&self, instances: Instances, terminal: &Terminal) -> Result<Scores> {
        let outside = (self.propagator.clone()).map(|it| Outside::new(it, self.patience));
        let mut subjects = Subject::all(self.engine.clone(), outside.map(Subject::Outside));
        let check = CrossCheck {
            settings: Settings {
                compile: self.encoding.options(None),
                consistency: self.consistency,
                stop: terminal.stop.clone(),
            },
            expect_hybrid_consistency: self.expect.is_some(),
            rounds: self.instances,
            seed: self.seed,
        };
        let scores = check.run(instances, &mut subjects)?;
        Ok(Scores::new(&subjects, scores))
    }

    fn report(&self, scores: &Scores, saved_as: Option<&Path>) -> String {
        let saved_as = saved_as.map(|path| path.display().to_string());
        match self.json {
            true => format!("{}\n", scores.json(saved_as.as_deref())),
            false => scores.text(saved_as.as_deref()),
        }
    }
}

fn unused_file_name() -> PathBuf {
    let mut path = PathBuf::from("crosscheck-failure.json");
    let mut number = 1;
    while path.exists() {
        number += 1;
        path = format!("crosscheck-failure-{number}.json").into();
    }
    path
}
