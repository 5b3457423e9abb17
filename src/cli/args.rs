//! The command line.

use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, value_parser};
use rr2sat_encodings::amo::Amo;
use rr2sat_encodings::count::Cardinality;

use crate::catalog::Encoding;
use crate::compile::CompileOptions;
use crate::crosscheck::Engine;
use crate::limits::{Limits, Stop};
use crate::names::{Named, names};
use crate::presolve::{Lever, Levers};
use crate::propagate::Consistency;
use crate::solve::{SolveOptions, Strategy};

names! {
    Engine { "cp" Cp, "cnf" Cnf, "presolve" Presolve, "exact" Exact }
    Strategy { "auto" Auto, "cores" Cores, "improving" Improving }
}

fn named<T: Named>() -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(T::NAMES.iter().map(|entry| entry.0))
        .try_map(|name| T::named(&name).ok_or("unknown value"))
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse::<f64>()
        .ok()
        .filter(|seconds| *seconds >= 0.0)
        .ok_or("expected a number of seconds, 0 or more")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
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
pub(super) enum Rr2sat {
    /// Write a model as DIMACS CNF, or as WCNF if it optimises
    Compile(CompileCommand),
    /// Compile and solve a model in one process
    Solve(SolveCommand),
    /// Turn another solver's answer into the model's values
    Decode(DecodeCommand),
    /// Check a solution against the definitions of the constraints
    Check(CheckCommand),
    /// Show the values that propagation removes
    Propagate(PropagateCommand),
    /// Hold propagators, ours or yours, against SAT
    Crosscheck(CrosscheckCommand),
    /// Find a minimal set of hard constraints that conflict
    Explain(ExplainCommand),
    /// Be a MiniZinc solver
    #[command(subcommand)]
    Minizinc(MinizincCommand),
    /// List the constraint types, or describe one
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

/// Solves a CNF or WCNF with CaDiCaL.
///
/// On rr2sat's output it prints the model's values; on any other, the usual `s` and `v` lines.
#[derive(Parser)]
#[command(name = "solve", version)]
pub(super) struct Solve {
    /// DIMACS CNF or WCNF
    #[arg(default_value = "-")]
    pub file: PathBuf,
    /// Solve just the clauses, without help from the model in their comments
    #[arg(long)]
    pub as_given: bool,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
pub(super) struct CompileCommand {
    /// JSON or FlatZinc
    pub model: PathBuf,
    /// Write here, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// The style of WCNF
    #[arg(long, default_value = "wcnf")]
    pub format: Format,
    /// Write plain CNF for "the objective is at least as good as K"
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    pub bound: Option<i64>,
    /// Leave out mirrored solutions; the clauses then no longer count them
    #[arg(long)]
    pub break_symmetry: bool,
    /// Show variables and clauses by constraint type, and time by phase
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub encoding: EncodingArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// As in the MaxSAT Evaluation since 2022
    Wcnf,
    /// With a `p wcnf` header
    WcnfOld,
}

#[derive(Args)]
pub(super) struct SolveCommand {
    /// JSON or FlatZinc
    pub model: PathBuf,
    /// Use this DIMACS solver. It gets the file as `{cnf}`, or else as its last argument, and on
    /// standard input; `{answer}` names a result file for it to write
    #[arg(long, value_name = "COMMAND", conflicts_with = "proof")]
    pub solver: Option<String>,
    /// The style of WCNF for --solver
    #[arg(long, default_value = "wcnf", requires = "solver")]
    pub format: Format,
    /// Ask for any solution whose objective is at least as good as K
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    pub bound: Option<i64>,
    #[command(flatten)]
    pub search: Search,
    #[command(flatten)]
    pub encoding: EncodingArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
pub(super) struct DecodeCommand {
    /// The CNF or WCNF that rr2sat wrote
    pub cnf: PathBuf,
    /// The solver's output, or minisat's result file
    #[arg(default_value = "-")]
    pub answer: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
pub(super) struct CheckCommand {
    /// JSON or FlatZinc
    pub model: PathBuf,
    /// A JSON object with `values`, or one on each line
    pub solution: PathBuf,
    /// Print one JSON object for each solution
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
pub(super) struct PropagateCommand {
    /// JSON or FlatZinc
    pub model: PathBuf,
    /// The paper's propagators, unit propagation, the compiler's presolve, or full hybrid consistency
    #[arg(long, default_value = "cp", value_parser = named::<Engine>())]
    pub engine: Engine,
    /// What `cp` enforces on Roots
    #[arg(long, default_value = "hybrid", value_parser = named::<Consistency>())]
    pub consistency: Consistency,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Show time by phase
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub encoding: EncodingArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
pub(super) struct CrosscheckCommand {
    /// Check on this model and random narrowings of its domains
    #[arg(required_unless_present = "constraint", conflicts_with = "constraint")]
    pub model: Option<PathBuf>,
    /// Check on random instances of this type
    #[arg(long, value_name = "TYPE")]
    pub constraint: Option<String>,
    /// The engines to check [default: cp,cnf, or none with --propagator]
    #[arg(long, value_delimiter = ',', value_parser = named::<Engine>())]
    pub engine: Vec<Engine>,
    /// Check this program: one JSON model a line in, one line as from `propagate --json` back
    #[arg(long, value_name = "COMMAND")]
    pub propagator: Option<String>,
    /// How long the program may take over one model
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    pub patience: Duration,
    /// Make a missed value a failure
    #[arg(long, value_parser = ["hc"])]
    pub expect: Option<String>,
    /// How many instances
    #[arg(short = 'n', long, value_name = "COUNT", default_value_t = 300, value_parser = value_parser!(u64).range(1..))]
    pub instances: u64,
    /// The longest list, and the number of values, in random instances
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = value_parser!(u8).range(1..))]
    pub size: u8,
    /// Also generate empty lists, constants, repeated variables, negative values, first, except, if and iff
    #[arg(long)]
    pub corners: bool,
    /// Choose other instances
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// What `cp` enforces on Roots
    #[arg(long, default_value = "hybrid", value_parser = named::<Consistency>())]
    pub consistency: Consistency,
    /// Where to write a shrunk failing instance [default: a new crosscheck-failure*.json]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub encoding: EncodingArgs,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
pub(super) struct ExplainCommand {
    /// JSON or FlatZinc
    pub model: PathBuf,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub effort: Effort,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Subcommand)]
pub(super) enum MinizincCommand {
    /// Register rr2sat with MiniZinc
    Install {
        /// Where to put it [default: ~/.minizinc/solvers]
        #[arg(long)]
        dir: Option<PathBuf>,
    },
    /// Solve FlatZinc with MiniZinc's standard flags; this is what MiniZinc calls
    Run(FlatZincCommand),
}

#[derive(Args)]
pub(super) struct FlatZincCommand {
    /// FlatZinc, as text or JSON
    pub model: PathBuf,
    /// All solutions; when optimising, each improving one
    #[arg(short)]
    pub all: bool,
    /// At most this many solutions, or all for 0
    #[arg(short = 'n', value_name = "COUNT")]
    pub count: Option<u64>,
    /// Each improving solution
    #[arg(short)]
    pub intermediate: bool,
    /// Free search, which is the only kind
    #[arg(short)]
    pub free: bool,
    /// Threads
    #[arg(short, value_name = "N", value_parser = value_parser!(u16).range(1..=256))]
    pub parallel: Option<u16>,
    /// Seed
    #[arg(
        short,
        value_name = "N",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
    pub random_seed: i128,
    /// Statistics
    #[arg(short)]
    pub statistics: bool,
    /// Time limit, or none for 0
    #[arg(short = 't', value_name = "MILLISECONDS")]
    pub milliseconds: Option<u64>,
    #[command(flatten)]
    pub limits: LimitArgs,
}

#[derive(Args)]
#[command(next_help_heading = "Solving")]
pub(super) struct Search {
    /// Print one JSON object a line; the last has the status
    #[arg(long)]
    pub json: bool,
    /// Print s, o and v lines for the clauses, and exit 10, 20 or 30
    #[arg(long, conflicts_with = "json")]
    pub competition: bool,
    /// List every solution, or every optimal one
    #[arg(short, long)]
    pub all: bool,
    /// List at most this many
    #[arg(short = 'n', value_name = "COUNT", value_parser = value_parser!(u64).range(1..))]
    pub count: Option<u64>,
    /// Print each improving solution
    #[arg(short, long)]
    pub intermediate: bool,
    /// Approach the optimum from the bound, from solutions, or from both
    #[arg(long, default_value = "auto", value_parser = named::<Strategy>())]
    pub strategy: Strategy,
    /// If there is no solution, write an LRAT refutation here
    #[arg(long, value_name = "FILE", conflicts_with_all = ["all", "count"])]
    pub proof: Option<PathBuf>,
    /// And the CNF that it refutes here
    #[arg(long, value_name = "FILE", requires = "proof")]
    pub proof_cnf: Option<PathBuf>,
    /// Show variables and clauses by constraint type, and time by phase
    #[arg(long)]
    pub stats: bool,
    #[command(flatten)]
    pub effort: Effort,
}

#[derive(Args)]
pub(super) struct Effort {
    /// [default: the cores, up to 8]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=256))]
    pub threads: Option<u16>,
    /// With one thread, the same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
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

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub(super) struct LimitArgs {
    /// Stop after this long, with what is known
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub time_limit: Option<Duration>,
    /// Bytes in an input, after decompression; 16 times this for DIMACS
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.bytes)]
    max_bytes: u64,
    /// Levels of brackets in JSON
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.nesting, value_parser = value_parser!(u64).range(..=500))]
    max_nesting: u64,
    /// Variables; also values in a JSON file, and entries in lists
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.cells, value_parser = value_parser!(u64).range(..=1 << 30))]
    max_cells: u64,
    /// Possible members of a set variable
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.universe)]
    max_universe: u64,
    /// Clauses, predicted or written
    #[arg(long, value_name = "N", default_value_t = Limits::DEFAULT.clauses, value_parser = value_parser!(u64).range(..=2_000_000_000))]
    max_clauses: u64,
}

impl LimitArgs {
    pub fn sizes(self) -> Limits {
        Limits {
            bytes: self.max_bytes,
            nesting: self.max_nesting,
            cells: self.max_cells,
            universe: self.max_universe,
            clauses: self.max_clauses,
        }
    }
}

impl EncodingArgs {
    pub fn options(&self, bound: Option<i64>) -> CompileOptions {
        let levers = self
            .without
            .iter()
            .copied()
            .fold(Levers::default(), Levers::without);
        CompileOptions {
            encoding: self.encoding,
            cardinality: self.cardinality,
            amo: self.amo,
            bound,
            break_symmetry: false,
            levers,
        }
    }
}

impl Effort {
    pub fn options(&self, stop: &Stop) -> SolveOptions {
        SolveOptions {
            stop: stop.clone(),
            threads: self.threads.map(usize::from),
            seed: self.seed,
            ..SolveOptions::default()
        }
    }
}
