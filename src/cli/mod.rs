//! The two programs: arguments and printing only. Each command has a file, with its arguments on top.

mod checking;
mod compiling;
mod crosschecking;
mod decoding;
mod explaining;
mod memory_watch;
mod merging;
mod minizinc;
mod options;
mod propagating;
mod reporting;
mod solving;
mod splitting;
mod stats;
mod terminal;

use std::ffi::OsString;
use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::error::{Error, ErrorKind, Result, did_you_mean};
use crate::format::advice::callee_named;
use crate::format::{reference, schema};
use crate::language::Scope;
use crate::memory;
pub use memory_watch::on_failed_allocation;
use solving::SolveProgram;
use terminal::{note, print};

/// How a command ends. Each value is the exit status.
#[derive(Clone, Copy)]
enum Exit {
    /// Any verdict, UNKNOWN too.
    Success = 0,
    /// A check that does not pass, a file that cannot be written, a solver that fails, and the like.
    Failure = 1,
    BadInput = 2,
    /// The verdicts under `--competition`.
    Satisfiable = 10,
    Unsatisfiable = 20,
    Optimal = 30,
}

/// Compiles counting constraints to SAT and MaxSAT.
///
/// `rr2sat MODEL` is short for `rr2sat compile MODEL`, so `rr2sat model.json | solve` solves a
/// model. A MODEL is JSON or FlatZinc, and `-` is standard input.
#[derive(Parser)]
#[command(
    name = "rr2sat",
    version,
    override_usage = "rr2sat MODEL [OPTIONS]\n       rr2sat COMMAND ..."
)]
enum Rr2satProgram {
    /// Write a model as DIMACS CNF, or as WCNF if it optimises
    Compile(compiling::CompileCommand),
    /// Compile and solve a model in one process
    Solve(solving::SolveCommand),
    /// Turn another solver's answer into the model's values
    Decode(decoding::DecodeCommand),
    /// Check a solution against the definitions of the constraints
    Check(checking::CheckCommand),
    /// Show the values that propagation removes
    Propagate(propagating::PropagateCommand),
    /// Hold propagators, ours or yours, against SAT
    Crosscheck(crosschecking::CrosscheckCommand),
    /// Find a minimal set of hard constraints that conflict
    Explain(explaining::ExplainCommand),
    /// Split a hard model into parts that can be solved apart
    Split(splitting::SplitCommand),
    /// Give the answer to a model that was split, from the results of its parts
    Merge(merging::MergeCommand),
    /// Be a MiniZinc solver
    #[command(subcommand)]
    Minizinc(minizinc::MinizincCommand),
    /// List the constraint types and built-in definitions, or describe one
    Constraints {
        #[arg(value_name = "TYPE")]
        kind: Option<String>,
        /// Print the reference page
        #[arg(long, conflicts_with = "kind")]
        markdown: bool,
    },
    /// Print the JSON Schema of the model format
    Schema,
    /// Print shell completions for rr2sat and solve
    Completions { shell: clap_complete::Shell },
}

/// The `rr2sat` program.
pub fn rr2sat() -> ExitCode {
    end_process(run_rr2sat(std::env::args_os().collect(), None))
}

/// The `solve` program.
pub fn solve() -> ExitCode {
    end_process(run_solve(std::env::args_os().collect()))
}

/// At an ordinary exit the allocator hands its pages back one by one, which is a tenth of a short run.
fn end_process(status: u8) -> ! {
    // Every command has flushed its results, and reported it if that failed.
    let _ = std::io::stdout().flush();
    signal_hook::low_level::exit(status.into())
}

/// Returns the exit status. `script` is what starts the program, if that is not the running executable.
pub fn run_rr2sat(arguments: Vec<OsString>, script: Option<&Path>) -> u8 {
    let arguments = with_default_command(arguments);
    exit_status(arguments.and_then(|arguments| Rr2satProgram::parse_from(arguments).run(script)))
}

/// Returns the exit status.
pub fn run_solve(arguments: Vec<OsString>) -> u8 {
    exit_status(SolveProgram::parse_from(arguments).run())
}

impl Rr2satProgram {
    fn run(self, script: Option<&Path>) -> Result<Exit> {
        match self {
            Self::Compile(command) => command.run(),
            Self::Solve(command) => command.run(),
            Self::Decode(command) => command.run(),
            Self::Check(command) => command.run(),
            Self::Propagate(command) => command.run(),
            Self::Crosscheck(command) => command.run(),
            Self::Explain(command) => command.run(),
            Self::Split(command) => command.run(),
            Self::Merge(command) => command.run(),
            Self::Minizinc(command) => command.run(script),
            Self::Constraints { kind, markdown } => succeed_with(&match kind {
                Some(name) => reference::entry(&callee_named(&name, &Scope::default())?),
                None if markdown => reference::page(),
                None => reference::overview(),
            }),
            Self::Schema => succeed_with(&format!("{:#}\n", schema::schema())),
            Self::Completions { shell } => succeed_with(&completions(shell)),
        }
    }
}

fn succeed_with(text: &str) -> Result<Exit> {
    print(text)?;
    Ok(Exit::Success)
}

fn completions(shell: clap_complete::Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Rr2satProgram::command(), "rr2sat", &mut script);
    clap_complete::generate(shell, &mut SolveProgram::command(), "solve", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

/// Puts `compile` before arguments that start with no command.
fn with_default_command(mut arguments: Vec<OsString>) -> Result<Vec<OsString>> {
    let Some(first) = arguments.get(1) else {
        return Ok(arguments);
    };
    let first = first.to_string_lossy().into_owned();
    let program = Rr2satProgram::command();
    let commands: Vec<&str> = program
        .get_subcommands()
        .map(clap::Command::get_name)
        .collect();
    let built_in = ["help", "-h", "--help", "-V", "--version"];
    if commands.contains(&&*first) || built_in.contains(&&*first) {
        return Ok(arguments);
    }

    let hint = did_you_mean(&first, commands);
    let may_be_file = first.contains(['.', '-', '/']) || Path::new(&first).exists();
    if !hint.is_empty() && !may_be_file {
        return Err(Error::input(format!(
            "`{first}` is neither a command nor a file{hint}"
        )));
    }
    arguments.insert(1, "compile".into());
    Ok(arguments)
}

/// Prints the error, if there is one.
fn exit_status(outcome: Result<Exit>) -> u8 {
    let exit = match outcome {
        Ok(exit) => exit,
        // The reader has all that it wants, as with `| head`.
        Err(error) if error.kind() == ErrorKind::ClosedPipe => Exit::Success,
        Err(error) if error.kind() == ErrorKind::Stopped && memory::has_run_out() => {
            memory_watch::give_up()
        }
        Err(error) => {
            note(&format!("error: {error}\n"));
            if error.kind() == ErrorKind::Input {
                Exit::BadInput
            } else {
                Exit::Failure
            }
        }
    };
    exit as u8
}
