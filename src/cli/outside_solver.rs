//! `--solver`: runs any DIMACS solver and checks its answer.

use std::fs::{self, File};
use std::path::Path;
use std::process::ExitStatus;
use std::time::{Duration, Instant};

use rustix::process::Signal;

use crate::error::{Error, ErrorKind, Result};
use crate::format::answer;
use crate::format::dimacs::{self, Dialect, Dimacs};
use crate::format::input::Input;
use crate::limits::{Limits, Stop};
use crate::process::{Process, shell_quoted};
use crate::solve::{Conclusion, Listener, News, Status};

/// How long a solver that is told to stop may take to print its best solution.
const GRACE: Duration = Duration::from_millis(500);

pub(super) struct OutsideSolver<'a> {
    pub command: &'a str,
    pub dialect: Dialect,
}

impl OutsideSolver<'_> {
    /// To list solutions, the solver is run again with each one ruled out.
    pub fn run(
        &self,
        mut dimacs: Dimacs,
        limits: Limits,
        stop: &Stop,
        wanted: Option<u64>,
        listen: Listener,
    ) -> Result<Conclusion> {
        let mut first = self.ask(&dimacs, limits, stop)?;
        first
            .best
            .iter()
            .try_for_each(|best| listen(News::Improved(best)))?;
        let Some(wanted) = wanted else {
            return Ok(first);
        };
        let is_final = |status| {
            status
                == if dimacs.task.optimises() {
                    Status::Optimal
                } else {
                    Status::Satisfiable
                }
        };
        let (mut count, mut complete, mut next) =
            (0, first.status == Status::Unsatisfiable, first.best.clone());
        let (goes_on, good) = (is_final(first.status), first.status);
        while let Some(found) = next.take() {
            count += 1;
            listen(News::Listed(count, &found))?;
            if goes_on && count < wanted {
                let blocking = dimacs.task.blocking_clause(&found);
                dimacs.task.formula.cnf.add(&blocking);
                let answer = match self.ask(&dimacs, limits, stop) {
                    Err(error) if error.kind() == ErrorKind::Stopped => break,
                    answer => answer?,
                };
                next = answer.best.filter(|other| other.cost == found.cost);
                complete = next.is_none()
                    && (answer.status == good || answer.status == Status::Unsatisfiable);
            }
        }
        first.listing = Some((count, complete));
        Ok(first)
    }

    fn ask(&self, dimacs: &Dimacs, limits: Limits, stop: &Stop) -> Result<Conclusion> {
        let scratch = |cause| {
            stop.check()
                .err()
                .unwrap_or_else(|| Error::writing("a temporary file for the solver", &cause))
        };
        let folder = tempfile::Builder::new()
            .prefix("rr2sat")
            .tempdir()
            .map_err(scratch)?;
        let formula = if dimacs.task.optimises() {
            "formula.wcnf"
        } else {
            "formula.cnf"
        };
        let [cnf, output, errors, result] =
            [formula, "output", "errors", "answer"].map(|name| folder.path().join(name));
        File::create(&cnf)
            .and_then(|mut file| dimacs::write(&dimacs.task, None, self.dialect, stop, &mut file))
            .map_err(scratch)?;

        let streams = [
            File::open(&cnf),
            File::create(&output),
            File::create(&errors),
        ]
        .map(|file| file.map(Into::into).map_err(scratch));
        let [input, out, err] = streams;
        let mut process = Process::start(&self.command_line(&cnf, &result), [input?, out?, err?])?;
        let status = self.wait(&mut process, &[&output, &errors], limits, stop);
        drop(process);
        let status = status?;

        let answer = if result.exists() { &result } else { &output };
        let input = File::open(answer)
            .map_err(scratch)
            .and_then(|file| Input::new("its answer", file, limits));
        let conclusion = input
            .and_then(|input| answer::read(input, dimacs, limits, status.is_none()))
            .and_then(|claim| claim.verify(&dimacs.task));
        match (conclusion, status) {
            (Err(error), None) if error.kind() == ErrorKind::Input => {
                Ok(Conclusion::new(Status::Unknown, None))
            }
            (Err(error), Some(status)) if error.kind() == ErrorKind::Input => {
                Err(self.failure(&error.to_string(), status, &errors))
            }
            (Ok(_), Some(status)) if status.code().is_none_or(|code| code > 128) => {
                Err(self.failure("it was killed", status, &errors))
            }
            (conclusion, status) => {
                if status.is_none() {
                    super::terminal::Terminal::note(&format!(
                        "the solver `{}` was stopped before it had finished\n",
                        self.command
                    ));
                }
                conclusion
            }
        }
    }

    /// A command that is more than one program takes the formula from standard input or `{cnf}`.
    fn command_line(&self, cnf: &Path, result: &Path) -> String {
        let mut line = self.command.to_owned();
        if !line.contains("{cnf}") && !line.contains([';', '|', '&', '<', '>', '\n']) {
            let writes_result_file = line
                .split_whitespace()
                .next()
                .is_some_and(|program| program.ends_with("minisat"));
            line = match line.split_once("{answer}") {
                Some((before, after)) => format!("{before}{{cnf}} {{answer}}{after}"),
                None => {
                    line + if writes_result_file {
                        " {cnf} {answer}"
                    } else {
                        " {cnf}"
                    }
                }
            };
        }
        line.replace("{cnf}", &shell_quoted(cnf))
            .replace("{answer}", &shell_quoted(result))
    }

    /// `None` if it had to be stopped.
    fn wait(
        &self,
        process: &mut Process,
        outputs: &[&Path],
        limits: Limits,
        stop: &Stop,
    ) -> Result<Option<ExitStatus>> {
        let mut told: Option<Instant> = None;
        loop {
            let status = process
                .child
                .try_wait()
                .map_err(|cause| Error::outside(format!("cannot wait for the solver: {cause}")))?;
            match told {
                None if status.is_some() => return Ok(status),
                None if stop.is_due() => {
                    process.signal(Signal::TERM);
                    told = Some(Instant::now());
                }
                // The shell may end before the solver under it has printed, so the whole grace is waited out.
                Some(told) if told.elapsed() > GRACE => return Ok(None),
                _ => {}
            }
            if outputs
                .iter()
                .any(|path| fs::metadata(path).is_ok_and(|file| file.len() > limits.bytes))
            {
                return Err(Error::outside(format!(
                    "the solver `{}` printed more than {} bytes; --max-bytes raises that",
                    self.command, limits.bytes
                )));
            }
            std::thread::sleep(Duration::from_millis(2));
        }
    }

    fn failure(&self, cause: &str, status: ExitStatus, errors: &Path) -> Error {
        let said = String::from_utf8_lossy(&fs::read(errors).unwrap_or_default()).into_owned();
        let last_lines: Vec<String> = said
            .lines()
            .rev()
            .take(5)
            .map(|line| {
                format!(
                    "\n  it said: {}",
                    line.chars().take(200).collect::<String>()
                )
            })
            .collect();
        let said: String = last_lines.into_iter().rev().collect();
        Error::outside(format!(
            "the solver `{}` failed ({status}): {cause}{said}",
            self.command
        ))
    }
}
