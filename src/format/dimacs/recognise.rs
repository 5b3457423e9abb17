//! What a file's name and first lines say that it is.

use itertools::Itertools;

use crate::format::flatzinc;
use crate::format::words::{is_integer, split_first_word, words};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FormulaKind {
    Cnf,
    /// Each clause starts with its weight, or with `h` if it is hard.
    Wcnf,
}

impl FormulaKind {
    /// From the extension, in any case and under that of a compressor.
    pub fn of_name(name: &str) -> Option<FormulaKind> {
        let name = name.to_ascii_lowercase();
        let unpacked = name.trim_end_matches(".gz").trim_end_matches(".xz");
        match unpacked.rsplit_once('.')? {
            (_, "cnf") => Some(FormulaKind::Cnf),
            (_, "wcnf") => Some(FormulaKind::Wcnf),
            _ => None,
        }
    }
}

/// Whether the first line that is no comment is a header or a clause.
pub(crate) fn starts_as_dimacs(text: &[u8]) -> bool {
    if text.starts_with(b"{") {
        // JSON may be one long line.
        return false;
    }
    let mut lines = text.split(|byte| b"\r\n".contains(byte));
    let is_blank_or_comment = |line: &[u8]| match split_first_word(line) {
        // FlatZinc's first word may start with `c` too.
        (b"constraint", _) => false,
        (first, _) => matches!(first, [] | [b'c', ..]),
    };
    let Some(line) = lines.find(|line| !is_blank_or_comment(line)) else {
        return false;
    };
    match words(line).take(2).collect_vec()[..] {
        [b"p", b"cnf" | b"wcnf"] => true,
        [first, second] => (first == b"h" || is_integer(first)) && is_integer(second),
        _ => false,
    }
}

/// Whether it starts as JSON or FlatZinc does.
pub(crate) fn starts_as_model(text: &[u8]) -> bool {
    matches!(
        text.trim_ascii_start(),
        [b'{', ..] | [b'/', b'/' | b'*', ..]
    ) || flatzinc::is_text(&String::from_utf8_lossy(text))
}
