//! Tells comments and strings from the rest of a model, for the checks that come before parsing.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SpanKind {
    Comment,
    String,
    Code,
}

/// Splits the whole of `text`. JSON and FlatZinc differ only in what starts a `line_comment`.
pub(super) fn spans<'a>(
    text: &'a [u8],
    line_comment: &'a [u8],
) -> impl Iterator<Item = (SpanKind, Range<usize>)> + 'a {
    let mut start = 0;
    std::iter::from_fn(move || {
        let (kind, length) = first_span(&text[start..], line_comment)?;
        let range = start..start + length;
        start = range.end;
        Some((kind, range))
    })
}

/// A comment or string that is never closed runs to the end, and the parser reports it.
fn first_span(text: &[u8], line_comment: &[u8]) -> Option<(SpanKind, usize)> {
    Some(match text {
        [] => return None,
        [b'"', ..] => (SpanKind::String, string_length(text)),
        [b'/', b'*', rest @ ..] => (SpanKind::Comment, 2 + length_through(rest, b"*/")),
        _ if text.starts_with(line_comment) => (SpanKind::Comment, length_through(text, b"\n")),
        [_, rest @ ..] => {
            let may_open = |byte: &u8| matches!(byte, b'"' | b'/' | b'%');
            let more = rest.iter().position(may_open).unwrap_or(rest.len());
            (SpanKind::Code, 1 + more)
        }
    })
}

fn length_through(text: &[u8], end: &[u8]) -> usize {
    match text.windows(end.len()).position(|window| window == end) {
        Some(at) => at + end.len(),
        None => text.len(),
    }
}

fn string_length(text: &[u8]) -> usize {
    let mut at = 1;
    while let Some(&byte) = text.get(at) {
        match byte {
            b'"' => return at + 1,
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
    text.len()
}
