//! The one error type, and the places in a file that it points at.

use std::fmt::{self, Write};
use std::sync::OnceLock;

use unicode_width::UnicodeWidthStr;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Who or what is at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A model, a file or an option is wrong, or past a limit.
    Input,
    /// Writing failed.
    Output,
    /// The reader of the output has gone.
    ClosedPipe,
    /// An outside program failed or gave a wrong answer.
    Outside,
    /// The time limit or an interrupt came first.
    Stopped,
    /// rr2sat caught itself in a mistake.
    Internal,
}

/// A failure, with its cause and, where there is one, its place.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}{place}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    place: String,
}

impl Error {
    /// Who or what is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error {
            kind,
            message: message.into(),
            place: String::new(),
        }
    }

    pub(crate) fn input(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Input, message)
    }

    pub(crate) fn outside(message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Outside, message)
    }

    pub(crate) fn internal(message: impl fmt::Display) -> Error {
        Error::new(
            ErrorKind::Internal,
            format!("internal error, please report it with the model: {message}"),
        )
    }

    pub(crate) fn writing(target: impl fmt::Display, cause: &std::io::Error) -> Error {
        let closed = cause.kind() == std::io::ErrorKind::BrokenPipe;
        Error::new(
            if closed {
                ErrorKind::ClosedPipe
            } else {
                ErrorKind::Output
            },
            format!("cannot write {target}: {cause}"),
        )
    }

    /// Says what the error is about, before its cause.
    pub(crate) fn within(mut self, subject: impl fmt::Display) -> Error {
        self.message = format!("{subject}: {}", self.message);
        self
    }

    /// Points at a line of a file that is read as a stream.
    pub(crate) fn on_line(mut self, file: &str, line: u64) -> Error {
        self.place = format!("\n  --> {file}:{line} (line {line})");
        self
    }

    /// Points at a byte of a file, unless the error has a more exact place already.
    pub(crate) fn at(mut self, source: &Source, offset: usize) -> Error {
        if self.place.is_empty() {
            self.place = source.excerpt(offset);
        }
        self
    }
}

/// The text of a file, kept so that errors can quote it.
#[derive(Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: String,
    line_ends: OnceLock<Vec<usize>>,
}

impl Source {
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        Source {
            name: name.into(),
            text: text.into(),
            line_ends: OnceLock::new(),
        }
    }

    /// The line of a byte, counted from 1. A report may ask for thousands.
    pub fn line(&self, offset: usize) -> usize {
        let line_ends = self
            .line_ends
            .get_or_init(|| self.text.match_indices('\n').map(|(at, _)| at).collect());
        line_ends.partition_point(|&end| end < offset) + 1
    }

    fn split(&self, offset: usize) -> (&str, &str) {
        let boundary =
            (0..=offset.min(self.text.len())).rfind(|&at| self.text.is_char_boundary(at));
        self.text.split_at(boundary.unwrap_or(0))
    }

    /// Generated models are often one long line, so only a window of it is shown.
    fn excerpt(&self, offset: usize) -> String {
        const WINDOW: usize = 50;
        let (before, after) = self.split(offset);
        let (line, before) = (
            before.matches('\n').count() + 1,
            before.rsplit('\n').next().unwrap_or(""),
        );
        let column = before.chars().count() + 1;
        let shown = |text: &str, skip| -> String {
            text.chars()
                .skip(skip)
                .take(WINDOW)
                .map(|c| if c.is_control() { ' ' } else { c })
                .collect()
        };
        let before = shown(before, (column - 1).saturating_sub(WINDOW));
        let after = shown(after.lines().next().unwrap_or(""), 0);
        let mut text = format!(
            "\n  --> {}:{line}:{column} (line {line}, column {column})",
            self.name
        );
        let _ = write!(
            text,
            "\n   | {before}{after}\n   | {}^",
            " ".repeat(before.width())
        );
        text
    }
}

/// "; did you mean …?" with the nearest of `known`, or nothing if none is near.
pub(crate) fn did_you_mean<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LONGEST: usize = 100;
    let lower = word.to_lowercase();
    let distance = |other: &str| strsim::osa_distance(&lower, &other.to_lowercase());
    let near = known
        .into_iter()
        .filter(|other| word.len().max(other.len()) <= LONGEST)
        .map(|other| (distance(other), other));
    match near.min() {
        Some((distance, other))
            if distance <= 1 + word.chars().count() / 4 || other.starts_with(&lower) =>
        {
            format!("; did you mean `{other}`?")
        }
        _ => String::new(),
    }
}
