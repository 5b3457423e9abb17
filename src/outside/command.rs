//! One call of an outside solver: the formula goes out as a file, and the answer comes back checked.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use itertools::Itertools;
use rustix::process::Signal;
use tempfile::TempDir;

use super::process::{Process, shell_quoted};
use crate::error::{Error, ErrorKind, Result};
use crate::format::answer;
use crate::format::dimacs::{self, Dialect, Dimacs};
use crate::format::input::{Input, words};
use crate::limits::{Limits, Stop};
use crate::solve::{Conclusion, Status};

/// How long a solver that is told to stop may take to print its best solution.
const GRACE: Duration = Duration::from_millis(500);
/// Short, because listing and tightening make many calls that each end at once.
const POLL: Duration = Duration::from_millis(2);
/// How much of a failed solver's standard error is quoted.
const QUOTED_LINES: usize = 5;
const QUOTED_WIDTH: usize = 200;
/// The shell reports a command that a signal killed as this plus the signal's number.
const SIGNALLED: i32 = 128;
/// Programs that run the rest of their command line.
const WRAPPERS: [&str; 7] = [
    "env ", "exec ", "nice ", "stdbuf ", "taskset ", "time ", "timeout ",
];

/// A solver's command line, and how to run it.
pub(super) struct SolverCommand<'a> {
    pub text: &'a str,
    pub dialect: Dialect,
    pub limits: Limits,
    pub stop: &'a Stop,
    /// Whether a call was still running when `stop` came due.
    pub was_stopped: bool,
}

/// What came of a call.
pub(super) struct Reply {
    /// Its checked answer, or how it failed.
    pub answer: Result<Conclusion>,
    /// It printed a cost or an optimum, which no SAT solver does.
    pub is_from_maxsat: bool,
}

enum Ending {
    ByItself(ExitStatus),
    Stopped,
}

/// The files of one call, which go when this does.
struct Scratch {
    formula: PathBuf,
    output: PathBuf,
    errors: PathBuf,
    /// For a solver that writes its answer to a file.
    result: PathBuf,
    _folder: TempDir,
}

impl SolverCommand<'_> {
    /// An error here is ours, or a stop. A failure of the solver is in the reply.
    pub fn call(&mut self, dimacs: &Dimacs) -> Result<Reply> {
        self.stop.check()?;
        let files = self
            .write(dimacs)
            .map_err(|cause| self.scratch_failure(&cause))?;
        let ending = self.run(&files)?;
        let is_from_maxsat = self.prints_costs(files.answer());
        let conclusion = self.read(files.answer(), dimacs, &ending);
        let answer = match (conclusion, ending) {
            // It had no time to finish what it was printing.
            (Err(error), Ending::Stopped) if error.kind() == ErrorKind::Input => {
                Ok(Conclusion::new(Status::Unknown, None))
            }
            (Err(error), Ending::ByItself(status)) if error.kind() == ErrorKind::Input => {
                Err(self.failure(&error.to_string(), status, &files))
            }
            (Err(error), _) => return Err(error),
            (Ok(_), Ending::ByItself(status)) if was_killed(status) => {
                Err(self.failure("it was killed", status, &files))
            }
            (Ok(conclusion), _) => Ok(conclusion),
        };
        Ok(Reply {
            answer,
            is_from_maxsat,
        })
    }

    /// The error for answers that cannot all be true.
    pub fn contradiction(&self) -> Error {
        Error::outside(format!(
            "the solver `{}` contradicts itself: it gave a solution that it had said there was not",
            self.text
        ))
    }

    fn write(&self, dimacs: &Dimacs) -> io::Result<Scratch> {
        // Some solvers go by the extension.
        let files = Scratch::new(if dimacs.task.optimises() {
            "formula.wcnf"
        } else {
            "formula.cnf"
        })?;
        let mut out = File::create(&files.formula)?;
        dimacs::write(
            &dimacs.task,
            dimacs::Remarks::default(),
            self.dialect,
            self.stop,
            &mut out,
        )?;
        Ok(files)
    }

    fn run(&mut self, files: &Scratch) -> Result<Ending> {
        let open_streams = || -> io::Result<_> {
            Ok([
                File::open(&files.formula)?.into(),
                File::create(&files.output)?.into(),
                File::create(&files.errors)?.into(),
            ])
        };
        let streams = open_streams().map_err(|cause| self.scratch_failure(&cause))?;
        let mut process = Process::start(&self.command_line(files), streams)?;
        while !self.stop.is_due() {
            let status = process
                .child
                .try_wait()
                .map_err(|cause| Error::outside(format!("cannot wait for the solver: {cause}")))?;
            if let Some(status) = status {
                return Ok(Ending::ByItself(status));
            }
            self.pause(files)?;
        }

        self.was_stopped = true;
        process.signal(Signal::TERM);
        // The shell may end before the solver under it has printed, so the whole grace is waited out.
        let told = Instant::now();
        while told.elapsed() < GRACE {
            self.pause(files)?;
        }
        Ok(Ending::Stopped)
    }

    /// Waits a moment, unless the solver is filling the disk.
    fn pause(&self, files: &Scratch) -> Result<()> {
        for path in [&files.output, &files.errors] {
            if fs::metadata(path).is_ok_and(|file| file.len() > self.limits.bytes) {
                return Err(Error::outside(format!(
                    "the solver `{}` printed more than {} bytes; --max-bytes raises that",
                    self.text, self.limits.bytes
                )));
            }
        }
        std::thread::sleep(POLL);
        Ok(())
    }

    fn command_line(&self, files: &Scratch) -> String {
        self.with_placeholders()
            .replace("{cnf}", &shell_quoted(&files.formula))
            .replace("{answer}", &shell_quoted(&files.result))
    }

    /// A lone program gets the formula as an argument. With a shell operator there is no telling
    /// where that should go, so such a command has only standard input and its own `{cnf}`.
    fn with_placeholders(&self) -> String {
        let text = self.text;
        if text.contains("{cnf}") || text.contains([';', '|', '&', '<', '>', '\n']) {
            return text.to_owned();
        }
        if text.contains("{answer}") {
            return text.replacen("{answer}", "{cnf} {answer}", 1);
        }
        // minisat puts its solution nowhere but in a result file. It may follow `timeout` or `nice`.
        let mut words = text.split_whitespace();
        let is_program = words.next().is_some_and(|word| word.ends_with("minisat"));
        let is_wrapped = WRAPPERS.iter().any(|wrapper| text.starts_with(wrapper))
            && words.any(|word| word.ends_with("minisat") && !word.starts_with('-'));
        if is_program || is_wrapped {
            format!("{text} {{cnf}} {{answer}}")
        } else {
            format!("{text} {{cnf}}")
        }
    }

    fn read(&self, answer: &Path, dimacs: &Dimacs, ending: &Ending) -> Result<Conclusion> {
        let was_stopped = matches!(ending, Ending::Stopped);
        answer::read(self.open(answer)?, dimacs, self.limits, was_stopped)?.verify(&dimacs.task)
    }

    /// Whether there is a line `o COST` or `s OPTIMUM FOUND`, even in an answer that is otherwise wrong.
    fn prints_costs(&self, answer: &Path) -> bool {
        let mut is_seen = false;
        let look_at = |line: &[u8]| {
            is_seen = match words(line).take(3).collect_vec()[..] {
                [b"o", cost] => cost.iter().all(u8::is_ascii_digit),
                [b"s", verdict, ..] | [verdict] | [verdict, b"FOUND"] => {
                    verdict.eq_ignore_ascii_case(b"OPTIMUM")
                        || verdict.eq_ignore_ascii_case(b"OPTIMAL")
                }
                _ => false,
            };
            Ok(!is_seen)
        };
        // An answer that cannot be read is reported when its verdict is looked for.
        if let Ok(input) = self.open(answer) {
            let _ = input.for_each_line(self.limits.bytes, look_at);
        }
        is_seen
    }

    fn open(&self, answer: &Path) -> Result<Input> {
        let file = File::open(answer).map_err(|cause| self.scratch_failure(&cause))?;
        Input::new("its answer", file, self.limits)
    }

    fn scratch_failure(&self, cause: &io::Error) -> Error {
        self.stop
            .or(Error::writing("a temporary file for the solver", cause))
    }

    fn failure(&self, cause: &str, status: ExitStatus, files: &Scratch) -> Error {
        let mut message = format!("the solver `{}` failed ({status}): {cause}", self.text);
        let errors = fs::read(&files.errors).unwrap_or_default();
        for line in String::from_utf8_lossy(&errors).lines().tail(QUOTED_LINES) {
            message.push_str("\n  it said: ");
            message.extend(line.chars().take(QUOTED_WIDTH));
        }
        Error::outside(message)
    }
}

impl Scratch {
    fn new(formula: &str) -> io::Result<Scratch> {
        let folder = tempfile::Builder::new().prefix("rr2sat").tempdir()?;
        Ok(Scratch {
            formula: folder.path().join(formula),
            output: folder.path().join("output"),
            errors: folder.path().join("errors"),
            result: folder.path().join("answer"),
            _folder: folder,
        })
    }

    fn answer(&self) -> &Path {
        if self.result.exists() {
            &self.result
        } else {
            &self.output
        }
    }
}

fn was_killed(status: ExitStatus) -> bool {
    status.code().is_none_or(|code| code > SIGNALLED)
}
