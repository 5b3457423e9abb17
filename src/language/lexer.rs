//! The tokens of an expression.

use std::borrow::Cow;
use std::ops::Range;

use super::syntax::Operator;
use crate::model::Op;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'t> {
    /// Its size alone, as that of the least integer fits no `i64`.
    Integer(u64),
    Name(Cow<'t, str>),
    Truth(bool),
    Operator(Operator),
    Not,
    For,
    If,
    Open(u8),
    Close(u8),
    Comma,
    End,
}

/// A token, and where it stands in the text.
pub(super) struct Lexeme<'t> {
    pub token: Token<'t>,
    pub span: Range<usize>,
}

/// What is wrong, and where.
pub(super) type Slip = (String, usize);

const USUAL_TOKEN_BYTES: usize = 2;

/// A longer symbol comes before those that it starts with.
const SYMBOLS: [(&str, Operator); 13] = [
    ("<->", Operator::Iff),
    ("->", Operator::Implies),
    ("<=", Operator::Compare(Op::Le)),
    (">=", Operator::Compare(Op::Ge)),
    ("!=", Operator::Compare(Op::Ne)),
    ("==", Operator::Compare(Op::Eq)),
    ("..", Operator::Range),
    ("=", Operator::Compare(Op::Eq)),
    ("<", Operator::Compare(Op::Lt)),
    (">", Operator::Compare(Op::Gt)),
    ("+", Operator::Plus),
    ("-", Operator::Minus),
    ("*", Operator::Times),
];

/// The signs of other languages, with what to write instead.
const FOREIGN: [(&[&str], &str); 14] = [
    (&["<=>", "⇔", "↔"], "`<->`"),
    (&["=>", "⇒", "→"], "`->`"),
    (&["&&", "&", "/\\", "∧"], "`and`"),
    (&["||", "\\/", "∨"], "`or`"),
    (
        &["|"],
        "`or`, or `for` in a loop such as `[x[i] for i in 1..3]`",
    ),
    (&["<>", "≠"], "`!=`"),
    (&["=<", "≤"], "`<=`"),
    (&["≥"], "`>=`"),
    (&["!", "~", "¬"], "`not` to negate"),
    (&["//", "/", "÷"], "`div`"),
    (&["%"], "`mod`"),
    (&["**", "^"], "a product, or the constraint `power`"),
    (&["×", "·"], "`*`"),
    (&["−", "–"], "`-`"),
];

fn keyword(word: &str) -> Option<Token<'static>> {
    Some(match word {
        "or" => Token::Operator(Operator::Or),
        "and" => Token::Operator(Operator::And),
        "in" => Token::Operator(Operator::In),
        "subset" => Token::Operator(Operator::Subset),
        "union" => Token::Operator(Operator::Union),
        "diff" => Token::Operator(Operator::Diff),
        "intersect" => Token::Operator(Operator::Intersect),
        "div" => Token::Operator(Operator::Div),
        "mod" => Token::Operator(Operator::Mod),
        "not" => Token::Not,
        "for" => Token::For,
        "if" => Token::If,
        "true" => Token::Truth(true),
        "false" => Token::Truth(false),
        _ => return None,
    })
}

/// The length of the word that the text starts with, which may be 0.
fn word_length(text: &str) -> usize {
    if !text.starts_with(|c: char| c.is_alphabetic() || c == '_') {
        return 0;
    }
    // The middle dot may follow in Unicode's identifiers, but here it is a slip for `*`.
    let is_in_word =
        |c: char| c.is_alphanumeric() || (unicode_ident::is_xid_continue(c) && c != '·');
    text.find(|c| !is_in_word(c)).unwrap_or(text.len())
}

/// Whether it can stand in an expression as it is.
pub(super) fn is_plain_name(name: &str) -> bool {
    !name.is_empty() && word_length(name) == name.len() && keyword(name).is_none()
}

/// The name as an expression has it.
pub(crate) fn quoted_name(name: &str) -> Cow<'_, str> {
    if is_plain_name(name) {
        name.into()
    } else {
        format!("`{}`", name.replace('`', "``")).into()
    }
}

/// Appends the tokens of `text[span]`, and then `End`.
pub(super) fn read<'t>(
    text: &'t str,
    span: Range<usize>,
    lexemes: &mut Vec<Lexeme<'t>>,
) -> Result<(), Slip> {
    let mut rest = &text[span.clone()];
    lexemes.reserve(rest.len() / USUAL_TOKEN_BYTES + 1);
    loop {
        rest = rest.trim_start();
        let start = span.end - rest.len();
        let (token, length) = first_token(rest).map_err(|message| (message, start))?;
        let is_last = token == Token::End;
        let span = start..start + length;
        lexemes.push(Lexeme { token, span });
        if is_last {
            return Ok(());
        }
        rest = &rest[length..];
    }
}

fn first_token(text: &str) -> Result<(Token<'_>, usize), String> {
    match *text.as_bytes() {
        [] => Ok((Token::End, 0)),
        [b'0'..=b'9', ..] => integer(text),
        [b'`', ..] => name_in_backticks(text),
        [bracket @ (b'(' | b'[' | b'{'), ..] => Ok((Token::Open(bracket), 1)),
        [bracket @ (b')' | b']' | b'}'), ..] => Ok((Token::Close(bracket), 1)),
        [b',', ..] => Ok((Token::Comma, 1)),
        [quote @ (b'"' | b'\''), ..] => quoted_comparison(text, quote.into()),
        _ => match word_length(text) {
            0 => symbol(text),
            length => {
                let word = &text[..length];
                Ok((keyword(word).unwrap_or(Token::Name(word.into())), length))
            }
        },
    }
}

fn integer(text: &str) -> Result<(Token<'static>, usize), String> {
    let length = text.bytes().take_while(u8::is_ascii_digit).count();
    let (digits, rest) = text.split_at(length);
    if let [b'.', b'0'..=b'9', ..] = rest.as_bytes() {
        return Err("there are no fractions: scale the numbers up to integers".into());
    }
    if let name_length @ 1.. = word_length(rest) {
        let name = &rest[..name_length];
        return Err(format!(
            "`{digits}{name}` is no number; a product is written `{digits} * {name}`"
        ));
    }
    match digits.parse() {
        Ok(size) => Ok((Token::Integer(size), length)),
        Err(_) => Err("overflow: this number is out of range for a 64-bit integer".into()),
    }
}

/// Two backticks stand for one.
fn name_in_backticks(text: &str) -> Result<(Token<'static>, usize), String> {
    let mut name = String::new();
    let mut rest = &text[1..];
    loop {
        let (part, after) = rest
            .split_once('`')
            .ok_or("this backtick is never closed")?;
        name += part;
        let Some(after_second) = after.strip_prefix('`') else {
            return Ok((Token::Name(name.into()), text.len() - after.len()));
        };
        name.push('`');
        rest = after_second;
    }
}

/// As in `op="<="`, the way that a typed constraint has it.
fn quoted_comparison(text: &str, quote: char) -> Result<(Token<'static>, usize), String> {
    let inside = text[1..].split_once(quote).map(|(inside, _)| inside);
    match inside.and_then(|inside| Some((Op::with_symbol(inside)?, inside.len()))) {
        Some((op, length)) => Ok((Token::Operator(Operator::Compare(op)), length + 2)),
        None => Err("there are no strings: a name with other signs in it goes in backticks".into()),
    }
}

fn symbol(text: &str) -> Result<(Token<'static>, usize), String> {
    let own = SYMBOLS.iter().find(|(sign, _)| text.starts_with(sign));
    // A foreign sign that starts as one of ours goes on with more signs.
    if let Some(&(sign, operator)) = own
        && !text[sign.len()..].starts_with(['=', '<', '>', '*'])
    {
        return Ok((Token::Operator(operator), sign.len()));
    }
    // `op=<=` and `op=>` set a key to a comparison.
    let is_key = |sign: &str| {
        let after = text[sign.len()..].trim_start_matches('=').trim_start();
        sign.starts_with('=') && after.starts_with([',', ')'])
    };
    for (signs, remedy) in FOREIGN {
        let is_meant = |sign: &&&str| {
            own.is_none_or(|(own, _)| own.len() < sign.len())
                && text.starts_with(**sign)
                && !is_key(sign)
        };
        if let Some(sign) = signs.iter().find(is_meant) {
            return Err(format!("`{sign}` is not an operator here: write {remedy}"));
        }
    }
    match own {
        Some(&(sign, operator)) => Ok((Token::Operator(operator), sign.len())),
        None => {
            let sign = text.chars().next().unwrap_or_default();
            Err(format!("{sign:?} cannot stand in an expression"))
        }
    }
}
