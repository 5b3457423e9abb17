//! The words and numbers of DIMACS and of solvers' answers, which are read as bytes.

use crate::error::{Error, Result};

/// Any number of this many digits fits 64 bits, and so needs no check for overflow.
const SAFE_DIGITS: usize = 18;
/// Enough of a bad word to show a whole 128-bit number.
const QUOTED_BYTES: usize = 45;

pub(crate) fn words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(u8::is_ascii_whitespace)
        .filter(|word| !word.is_empty())
}

/// The first word, which is empty if there is none, and the trimmed rest.
pub(super) fn split_first_word(line: &[u8]) -> (&[u8], &[u8]) {
    let line = line.trim_ascii();
    let end = line.iter().position(u8::is_ascii_whitespace);
    let (first, rest) = line.split_at(end.unwrap_or(line.len()));
    (first, rest.trim_ascii_start())
}

pub(super) fn is_integer(word: &[u8]) -> bool {
    signed(word).is_some()
}

/// A decimal integer, or an error that says what `word` should have been.
pub(super) fn integer<T: TryFrom<i128>>(word: &[u8], what: &str) -> Result<T> {
    match signed(word).map(T::try_from) {
        Some(Ok(number)) => Ok(number),
        Some(Err(_)) | None => {
            let found = String::from_utf8_lossy(&word[..word.len().min(QUOTED_BYTES)]);
            Err(Error::input(format!("expected {what}, found {found:?}")))
        }
    }
}

#[inline]
fn signed(word: &[u8]) -> Option<i128> {
    match word {
        [b'-', digits @ ..] => Some(-unsigned(digits)?),
        [b'+', digits @ ..] | digits => unsigned(digits),
    }
}

#[inline]
fn unsigned(digits: &[u8]) -> Option<i128> {
    if !digits.first()?.is_ascii_digit() {
        return None;
    }
    if digits.len() > SAFE_DIGITS {
        return str::from_utf8(digits).ok()?.parse().ok();
    }
    let mut number = 0u64;
    for byte in digits {
        if !byte.is_ascii_digit() {
            return None;
        }
        number = number * 10 + u64::from(byte - b'0');
    }
    Some(number.into())
}
