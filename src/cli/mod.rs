//! The two programs: arguments and printing only.

mod args;
mod checking;
mod compiling;
mod explaining;
mod minizinc;
mod outside_solver;
mod propagating;
mod solving;
mod terminal;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use args::{MinizincCommand, Rr2sat, Solve};
use terminal::{Terminal, print};

use crate::error::{Error, ErrorKind, Result, did_you_mean};
use crate::format::{reference, schema};
use crate::model::Type;

/// The `rr2sat` program.
pub fn rr2sat() -> ExitCode {
    exit(
        with_default_command(std::env::args_os().collect())
            .and_then(|arguments| run(Rr2sat::parse_from(arguments))),
    )
}

/// The `solve` program.
pub fn solve() -> ExitCode {
    exit(solving::clauses(&Solve::parse()))
}

/// Each command returns its exit status.
fn run(command: Rr2sat) -> Result<u8> {
    match command {
        Rr2sat::Compile(command) => compiling::compile(&command),
        Rr2sat::Solve(command) => solving::model(&command),
        Rr2sat::Decode(command) => checking::decode(&command),
        Rr2sat::Check(command) => checking::check(&command),
        Rr2sat::Propagate(command) => propagating::propagate(&command),
        Rr2sat::Crosscheck(command) => propagating::crosscheck(&command),
        Rr2sat::Explain(command) => explaining::explain(&command),
        Rr2sat::Minizinc(MinizincCommand::Install { dir }) => minizinc::install(dir),
        Rr2sat::Minizinc(MinizincCommand::Run(command)) => minizinc::run(&command),
        Rr2sat::Constraints {
            kind: Some(name), ..
        } => print(&reference::entry(type_named(&name)?)).map(|()| 0),
        Rr2sat::Constraints { markdown, .. } => print(&if markdown {
            reference::page()
        } else {
            reference::overview()
        })
        .map(|()| 0),
        Rr2sat::Schema => print(&format!("{:#}\n", schema::schema())).map(|()| 0),
        Rr2sat::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Rr2sat::command(), "rr2sat", &mut script);
            clap_complete::generate(shell, &mut Solve::command(), "solve", &mut script);
            print(&String::from_utf8_lossy(&script)).map(|()| 0)
        }
    }
}

/// Puts `compile` before arguments that start with no command.
fn with_default_command(mut arguments: Vec<OsString>) -> Result<Vec<OsString>> {
    let program = Rr2sat::command();
    let commands = || program.get_subcommands().map(clap::Command::get_name);
    let Some(first) = arguments
        .get(1)
        .map(|first| first.to_string_lossy().into_owned())
    else {
        return Ok(arguments);
    };
    if !commands()
        .chain(["help", "-h", "--help", "-V", "--version"])
        .any(|known| known == first)
    {
        let hint = did_you_mean(&first, commands());
        if !hint.is_empty() && !first.contains(['.', '-', '/']) && !Path::new(&first).exists() {
            return Err(Error::input(format!(
                "`{first}` is neither a command nor a file{hint}"
            )));
        }
        arguments.insert(1, "compile".into());
    }
    Ok(arguments)
}

fn type_named(name: &str) -> Result<Type> {
    let hint = || did_you_mean(name, Type::ALL.iter().map(|kind| kind.name()));
    Type::named(name).ok_or_else(|| {
        Error::input(format!(
            "unknown type `{name}`{} (`rr2sat constraints` lists the types)",
            hint()
        ))
    })
}

fn exit(outcome: Result<u8>) -> ExitCode {
    let error = match outcome {
        Ok(status) => return status.into(),
        Err(error) if error.kind() == ErrorKind::ClosedPipe => return ExitCode::SUCCESS,
        Err(error) => error,
    };
    Terminal::note(&format!("error: {error}\n"));
    ExitCode::from(if error.kind() == ErrorKind::Input {
        2
    } else {
        1
    })
}
