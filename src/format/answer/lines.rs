//! Picks the verdict, the cost and the values out of all that a solver prints.

use itertools::Itertools;

use crate::error::{Error, Result};
use crate::format::input::Input;
use crate::format::words::{integer, split_first_word, words};
use crate::limits::Limits;
use crate::solve::Status;

/// A script may print its solver's model as a list, such as `[1, -2]`.
const LIST_PUNCTUATION: &[u8] = b"[],";

#[derive(Default)]
pub(super) struct AnswerLines {
    pub status: Option<Status>,
    /// From the last `o` line.
    pub cost: Option<i128>,
    v_lines: LastRun,
    /// Lines of nothing but numbers, as in minisat's result file.
    bare_lines: LastRun,
}

/// Consecutive lines of values, joined. A solver may print each solution as it finds it, so a later
/// run replaces an earlier one.
#[derive(Default)]
struct LastRun {
    text: Option<Vec<u8>>,
    is_open: bool,
}

impl LastRun {
    fn push(&mut self, line: &[u8]) {
        let text = self.text.get_or_insert_default();
        if !self.is_open {
            text.clear();
            self.is_open = true;
        }
        text.push(b' ');
        text.extend(line.iter().map(blank_if_punctuation));
    }
}

impl AnswerLines {
    pub fn read(input: Input, limits: Limits) -> Result<AnswerLines> {
        let mut lines = AnswerLines::default();
        input.for_each_line(limits.bytes, |line| {
            lines.read_line(line)?;
            Ok(true)
        })?;
        Ok(lines)
    }

    /// The text of the last solution.
    pub fn values(&self) -> Option<&[u8]> {
        // Beside `v` lines, or a verdict that has no solution, bare numbers are statistics or a proof.
        let has_no_solution = matches!(self.status, Some(Status::Unsatisfiable | Status::Unknown));
        if self.v_lines.text.is_some() || has_no_solution {
            self.v_lines.text.as_deref()
        } else {
            self.bare_lines.text.as_deref()
        }
    }

    fn read_line(&mut self, line: &[u8]) -> Result<()> {
        match split_first_word(line) {
            (b"" | b"c", _) => {}
            (b"v", values) => self.v_lines.push(values),
            _ if is_bare_values(line) => self.bare_lines.push(line),
            _ => {
                self.v_lines.is_open = false;
                self.bare_lines.is_open = false;
                self.read_report(line)?;
            }
        }
        Ok(())
    }

    /// A cost or a verdict. Anything else is the solver's own chatter.
    fn read_report(&mut self, line: &[u8]) -> Result<()> {
        match split_first_word(line) {
            (b"o", cost) => self.cost = Some(integer(cost, "a cost")?),
            (b"s", text) => {
                let Some(status) = verdict(text) else {
                    let text = String::from_utf8_lossy(text);
                    return Err(Error::input(format!("unknown verdict {text:?}")));
                };
                self.set_status(status)?;
            }
            _ => {
                if let Some(status) = verdict(line) {
                    self.set_status(status)?;
                }
            }
        }
        Ok(())
    }

    fn set_status(&mut self, status: Status) -> Result<()> {
        if let Some(earlier) = self.status
            && earlier != Status::Unknown
            && (earlier == Status::Unsatisfiable) != (status == Status::Unsatisfiable)
        {
            return Err(Error::input(
                "the answer has two verdicts that contradict each other",
            ));
        }
        self.status = Some(status);
        Ok(())
    }
}

fn blank_if_punctuation(byte: &u8) -> u8 {
    if LIST_PUNCTUATION.contains(byte) {
        b' '
    } else {
        *byte
    }
}

fn is_bare_values(line: &[u8]) -> bool {
    let belongs = |byte: u8| byte.is_ascii_digit() || byte.is_ascii_whitespace() || byte == b'-';
    line.iter().map(blank_if_punctuation).all(belongs) && line.iter().any(u8::is_ascii_digit)
}

fn verdict(text: &[u8]) -> Option<Status> {
    match words(&text.to_ascii_uppercase()).collect_vec()[..] {
        [b"SATISFIABLE" | b"SAT"] => Some(Status::Satisfiable),
        [b"UNSATISFIABLE" | b"UNSAT"] => Some(Status::Unsatisfiable),
        [b"OPTIMUM", b"FOUND"] | [b"OPTIMUM" | b"OPTIMAL"] => Some(Status::Optimal),
        [b"UNKNOWN" | b"INDET" | b"INDETERMINATE"] => Some(Status::Unknown),
        _ => None,
    }
}
