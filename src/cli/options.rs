//! The groups of options that several commands share. Each command's own are in its file.
//!
//! clap would show a doc comment on one of these structs as the help of the command that has it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use rr2sat_encodings::amo::Amo;
use rr2sat_encodings::count::Cardinality;

use super::terminal::Terminal;
use crate::catalog::Encoding;
use crate::compile::CompileOptions;
use crate::crosscheck::Engine;
use crate::error::Result;
use crate::format::results::ResultStyle;
use crate::job::Request;
use crate::limits::Limits;
use crate::names::{Named, names};
use crate::outside::ProofFiles;
use crate::presolve::{Lever, Levers};
use crate::solve::{SolveOptions, Strategy};

/// Each thread holds a copy of the formula, so a larger number is taken for a slip.
pub(super) const MOST_THREADS: u16 = 256;
/// The parsers recurse once for each level, on a stack of fixed size.
const DEEPEST_NESTING: u64 = 500;
/// Cells and clauses each need variables, which DIMACS numbers in 31 bits.
const MOST_CELLS: u64 = 1 << 30;
const MOST_CLAUSES: u64 = 2_000_000_000;

names! {
    Engine { "cp" Cp, "cnf" Cnf, "presolve" Presolve, "exact" Exact, "search" Search }
    Strategy { "auto" Auto, "cores" Cores, "improving" Improving }
}

/// Parses any of a type's names.
pub(super) fn named<T: Named>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::NAMES.iter().map(|&(name, _)| name))
        .try_map(|name| T::named(&name).ok_or("unknown value"))
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    match text.parse::<f64>() {
        Ok(seconds) if seconds >= 0.0 => {
            Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
        }
        _ => Err("expected a number of seconds, 0 or more"),
    }
}

/// A number, perhaps with a unit from K to T. Each unit is 1024 of the last, however it is spelt.
fn bytes(text: &str) -> Result<u64, &'static str> {
    let unit_start = text.find(char::is_alphabetic).unwrap_or(text.len());
    let (number, unit) = text.split_at(unit_start);
    let power = match unit
        .to_ascii_uppercase()
        .trim_end_matches('B')
        .trim_end_matches('I')
    {
        "" => 0,
        "K" => 1,
        "M" => 2,
        "G" => 3,
        "T" => 4,
        _ => return Err("expected one of the units K, M, G and T, or none for bytes"),
    };
    match number.trim().parse::<f64>() {
        Ok(number) if number > 0.0 => Ok((number * 1024f64.powi(power)) as u64),
        _ => Err("expected a positive size, such as 500M or 4G"),
    }
}

#[derive(Args, Clone)]
pub(super) struct ModelArgs {
    /// JSON or FlatZinc
    #[arg(value_name = "MODEL")]
    pub path: PathBuf,
    /// A file with `data` and `enums` that add to the model's or replace them; may be repeated
    #[arg(long, value_name = "FILE")]
    pub data: Vec<PathBuf>,
}

impl ModelArgs {
    pub fn paths(&self) -> Vec<&Path> {
        let paths = [&self.path].into_iter().chain(&self.data);
        paths.map(PathBuf::as_path).collect()
    }
}

#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub(super) struct SearchArgs {
    /// Print one JSON object a line; the last has the status
    #[arg(long)]
    json: bool,
    /// Print grids for a spreadsheet; the status goes to standard error
    #[arg(long, conflicts_with_all = ["json", "competition", "intermediate"])]
    csv: bool,
    /// Print s, o and v lines for the clauses, and exit 10, 20 or 30
    #[arg(long, conflicts_with = "json")]
    pub competition: bool,
    /// List every solution, or every optimal one
    #[arg(short, long)]
    all: bool,
    /// List at most this many
    #[arg(short = 'n', value_name = "COUNT", value_parser = value_parser!(u64).range(1..))]
    count: Option<u64>,
    /// Print each improving solution
    #[arg(short, long)]
    pub intermediate: bool,
    /// Approach the optimum from the bound, from solutions, or from both
    #[arg(long, default_value = "auto", value_parser = named::<Strategy>())]
    strategy: Strategy,
    /// If there is no solution, write an LRAT refutation here
    #[arg(long, value_name = "FILE", conflicts_with_all = ["all", "count"])]
    proof: Option<PathBuf>,
    /// And the CNF that it refutes here
    #[arg(long, value_name = "FILE", requires = "proof")]
    proof_cnf: Option<PathBuf>,
    /// Show variables and clauses by constraint type, the levers that acted, and time by phase
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    effort: EffortArgs,
}

impl SearchArgs {
    /// The style that the flags ask for, if they ask for one.
    pub fn style(&self) -> Option<ResultStyle> {
        if self.json {
            Some(ResultStyle::Json)
        } else if self.csv {
            Some(ResultStyle::Csv)
        } else if self.competition {
            Some(ResultStyle::Competition)
        } else {
            None
        }
    }

    /// The files that it may write.
    pub fn outputs(&self) -> [Option<&Path>; 2] {
        [self.proof.as_deref(), self.proof_cnf.as_deref()]
    }

    /// Opens the proof's files too, which must not overwrite the `inputs`.
    pub fn request(&self, inputs: &[&Path], terminal: &Terminal) -> Result<Request> {
        let proof = match &self.proof {
            Some(proof) => Some(ProofFiles::create(
                proof,
                self.proof_cnf.as_deref(),
                inputs,
            )?),
            None => None,
        };
        Ok(Request {
            options: SolveOptions {
                strategy: self.strategy,
                ..self.effort.options(terminal)
            },
            wanted: self.count.or(self.all.then_some(u64::MAX)),
            hides_model: self.competition,
            proof,
            ..Request::default()
        })
    }
}

#[derive(Args)]
pub(super) struct EffortArgs {
    /// [default: the cores, up to 8]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=i64::from(MOST_THREADS)))]
    threads: Option<u16>,
    /// With one thread, the same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

impl EffortArgs {
    pub fn options(&self, terminal: &Terminal) -> SolveOptions {
        SolveOptions {
            threads: self.threads.map(usize::from),
            seed: self.seed,
            ..terminal.solve_options()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Encoding")]
pub(super) struct EncodingArgs {
    /// `paper` is the published catalogue with nothing added
    #[arg(long, default_value = "tuned", value_parser = named::<Encoding>())]
    encoding: Encoding,
    /// How to count; `auto` chooses by predicted size
    #[arg(long, default_value = "auto", value_parser = named::<Cardinality>())]
    cardinality: Cardinality,
    /// How to say "at most one"; `auto` chooses by predicted size
    #[arg(long, default_value = "auto", value_parser = named::<Amo>())]
    amo: Amo,
    /// Switch off parts of `tuned`, to measure them
    #[arg(long, value_name = "LEVER", value_delimiter = ',', value_parser = named::<Lever>())]
    without: Vec<Lever>,
}

impl EncodingArgs {
    pub fn options(&self, bound: Option<i64>) -> CompileOptions {
        let mut levers = Levers::default();
        for &lever in &self.without {
            levers = levers.without(lever);
        }
        CompileOptions {
            encoding: self.encoding,
            cardinality: self.cardinality,
            amo: self.amo,
            bound,
            levers,
            ..CompileOptions::default()
        }
    }
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub(super) struct LimitArgs {
    /// Stop after this long, with what is known
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Bytes in an input, after decompression; 16 times this for DIMACS
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.bytes)]
    max_bytes: u64,
    /// Levels of brackets, in JSON and in an expression
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.nesting, value_parser = value_parser!(u64).range(..=DEEPEST_NESTING))]
    max_nesting: u64,
    /// Variables; also values in a JSON file, entries in lists, and what loops expand to
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.cells, value_parser = value_parser!(u64).range(..=MOST_CELLS))]
    max_cells: u64,
    /// Possible members of a set variable
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.universe)]
    max_universe: u64,
    /// Clauses, predicted or written
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.clauses, value_parser = value_parser!(u64).range(..=MOST_CLAUSES))]
    max_clauses: u64,
    /// Bytes, or a size such as 500M or 4G [default: what the system has available]
    #[arg(long, value_name = "SIZE", value_parser = bytes)]
    max_memory: Option<u64>,
}

impl LimitArgs {
    pub fn sizes(self) -> Limits {
        Limits {
            bytes: self.max_bytes,
            nesting: self.max_nesting,
            cells: self.max_cells,
            universe: self.max_universe,
            clauses: self.max_clauses,
            memory: self.max_memory,
        }
    }
}
