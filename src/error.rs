//! The one error type, and the places in a file that it points at.

use std::fmt;
use std::sync::OnceLock;

use unicode_width::UnicodeWidthStr;

/// Generated models are often one long line, so only this many characters are shown on each side
/// of a place.
const EXCERPT_REACH: usize = 50;
/// Comparing two words takes time in the product of their lengths, so longer ones get no suggestion.
const LONGEST_COMPARED_WORD: usize = 100;
/// A misspelling may have one slip, and one more for each this many letters.
const LETTERS_PER_SLIP: usize = 4;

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
#[error("{}{}", .0.message, .0.place)]
pub struct Error(Box<Details>);

/// Boxed, since a reader passes a `Result` for every token.
#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    place: String,
}

impl Error {
    /// Who or what is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Error {
        Error(Box::new(Details {
            kind,
            message: message.into(),
            place: String::new(),
        }))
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
        let kind = match cause.kind() {
            std::io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe,
            _ => ErrorKind::Output,
        };
        Error::new(kind, format!("cannot write {target}: {cause}"))
    }

    /// Says what the error is about, before its cause.
    pub(crate) fn within(mut self, subject: impl fmt::Display) -> Error {
        self.0.message = format!("{subject}: {}", self.0.message);
        self
    }

    /// Says what to do about it, after its cause.
    pub(crate) fn advising(mut self, advice: impl fmt::Display) -> Error {
        self.0.message = format!("{}; {advice}", self.0.message);
        self
    }

    pub(crate) fn has_place(&self) -> bool {
        !self.0.place.is_empty()
    }

    /// Points at a line of a file that is read as a stream.
    pub(crate) fn on_line(mut self, file: &str, line: u64) -> Error {
        self.0.place = format!("\n  --> {file}:{line} (line {line})");
        self
    }

    /// Points at a byte of a file, unless the error has a more exact place already.
    pub(crate) fn at(mut self, source: &Source, offset: usize) -> Error {
        if self.0.place.is_empty() {
            self.0.place = source.excerpt(offset);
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

    pub fn named(self, name: String) -> Source {
        Source { name, ..self }
    }

    /// The line of a byte, counted from 1. A report may ask for thousands.
    pub fn line(&self, offset: usize) -> usize {
        let line_ends = self
            .line_ends
            .get_or_init(|| self.text.match_indices('\n').map(|(at, _)| at).collect());
        line_ends.partition_point(|&end| end < offset) + 1
    }

    /// The place of a byte, then the text around it with a mark under it.
    fn excerpt(&self, offset: usize) -> String {
        let mut offset = offset.min(self.text.len());
        while !self.text.is_char_boundary(offset) {
            offset -= 1;
        }
        let (before, after) = self.text.split_at(offset);
        let line = before.matches('\n').count() + 1;
        let before = before.rsplit('\n').next().unwrap_or("");
        let after = after.lines().next().unwrap_or("");
        let characters_before = before.chars().count();
        let column = characters_before + 1;

        let out_of_reach = characters_before.saturating_sub(EXCERPT_REACH);
        let before = printable(before.chars().skip(out_of_reach));
        let after = printable(after.chars().take(EXCERPT_REACH));
        let indent = " ".repeat(before.width());
        let name = &self.name;
        format!(
            "\n  --> {name}:{line}:{column} (line {line}, column {column})\
             \n   | {before}{after}\
             \n   | {indent}^"
        )
    }
}

/// A tab or an escape would move the mark away from its character.
fn printable(text: impl Iterator<Item = char>) -> String {
    text.map(|c| if c.is_control() { ' ' } else { c }).collect()
}

/// "; did you mean …?" with the nearest of `known`, or nothing if none is near.
pub(crate) fn did_you_mean<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let lower = word.to_lowercase();
    let nearest = known
        .into_iter()
        .filter(|other| word.len().max(other.len()) <= LONGEST_COMPARED_WORD)
        .map(|other| (strsim::osa_distance(&lower, &other.to_lowercase()), other))
        .min();
    let Some((slips, other)) = nearest else {
        return String::new();
    };
    let is_misspelt = slips <= 1 + word.chars().count() / LETTERS_PER_SLIP;
    let is_abbreviated = other.starts_with(&lower);
    if is_misspelt || is_abbreviated {
        format!("; did you mean `{other}`?")
    } else {
        String::new()
    }
}
