//! The tokens of FlatZinc text.

use crate::error::{Error, Result, Source};

/// An error quotes no more of a token than this, so that it stays one line.
const QUOTED_CHARACTERS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A keyword or a name.
    Word(&'a str),
    Int(i64),
    Float(f64),
    /// A string. Only annotations have them, so its content is not kept.
    Text,
    Symbol(&'a str),
    End,
}

#[derive(Clone)]
pub(super) struct Lexer<'a> {
    source: &'a Source,
    pub token: Token<'a>,
    /// Where `token` starts and ends.
    pub start: usize,
    end: usize,
}

impl<'a> Lexer<'a> {
    /// At the first token from the byte `offset` on.
    pub fn at(source: &'a Source, offset: usize) -> Result<Lexer<'a>> {
        let mut lexer = Lexer {
            source,
            token: Token::End,
            start: offset,
            end: offset,
        };
        lexer.advance()?;
        Ok(lexer)
    }

    /// Returns the current token and moves to the next.
    #[inline]
    pub fn advance(&mut self) -> Result<Token<'a>> {
        let token = self.token;
        self.read_token()?;
        Ok(token)
    }

    fn read_token(&mut self) -> Result<()> {
        let mut rest = &self.source.text[self.end..];
        // Most tokens follow the one before directly.
        if !matches!(rest.as_bytes(), [b'0'..=b'~' | b'('..=b'.', ..]) {
            rest = skip_blanks(rest);
        }
        self.start = self.source.text.len() - rest.len();
        let (token, length) = self.first_token(rest)?;
        self.end = self.start + length;
        self.token = token;
        Ok(())
    }

    /// The token that `text` starts with, and its length.
    #[inline]
    fn first_token(&self, text: &'a str) -> Result<(Token<'a>, usize)> {
        match text.as_bytes() {
            [] => Ok((Token::End, 0)),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                let length = end_of_word(text, 0);
                Ok((Token::Word(&text[..length]), length))
            }
            [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..] => self.number(text),
            [b'"', ..] => match string_length(text) {
                Some(length) => Ok((Token::Text, length)),
                None => Err(self.error("this string is never closed")),
            },
            [b'.', b'.', ..] | [b':', b':', ..] => Ok((Token::Symbol(&text[..2]), 2)),
            [b'!'..=b'~', ..] => Ok((Token::Symbol(&text[..1]), 1)),
            _ => {
                let length = text.chars().next().map_or(1, char::len_utf8);
                Ok((Token::Symbol(&text[..length]), length))
            }
        }
    }

    fn number(&self, text: &str) -> Result<(Token<'a>, usize)> {
        let is_not =
            |wanted, number| self.error(format!("`{}` is not {wanted}", shortened(number)));
        let whole = &text[..end_of_word(text, 1)];
        let Some(length) = float_length(text, whole) else {
            let value = integer(whole).ok_or_else(|| is_not("a 64-bit integer", whole))?;
            return Ok((Token::Int(value), whole.len()));
        };
        let float = &text[..length];
        let value = float.parse().map_err(|_| is_not("a number", float))?;
        Ok((Token::Float(value), length))
    }

    /// Whether the token after the current one starts so.
    pub fn is_followed_by(&self, first: char) -> bool {
        skip_blanks(&self.source.text[self.end..]).starts_with(first)
    }

    /// Moves past `text` if it is the current token.
    #[inline]
    pub fn take(&mut self, text: &str) -> Result<bool> {
        let is_next = self.token == Token::Word(text) || self.token == Token::Symbol(text);
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    #[inline]
    pub fn expect(&mut self, text: &str) -> Result<()> {
        if self.take(text)? {
            Ok(())
        } else {
            Err(self.expected(&format!("`{text}`")))
        }
    }

    pub fn word(&mut self, what: &str) -> Result<&'a str> {
        let Token::Word(word) = self.token else {
            return Err(self.expected(what));
        };
        self.advance()?;
        Ok(word)
    }

    pub fn int(&mut self) -> Result<i64> {
        let Token::Int(value) = self.token else {
            return Err(self.expected("an integer"));
        };
        self.advance()?;
        Ok(value)
    }

    pub fn expected(&self, what: &str) -> Error {
        if self.token == Token::End {
            return self.error(format!(
                "expected {what}, but the file ends: it may be cut short"
            ));
        }
        let found = shortened(&self.source.text[self.start..self.end]);
        self.error(format!("expected {what}, found {found:?}"))
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.source, self.start)
    }
}

/// Past white space and comments.
pub(super) fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_ascii_start();
        let comment_end = match text.as_bytes() {
            [b'%', ..] => "\n",
            [b'/', b'*', ..] => "*/",
            [b'!'..=b'~', ..] => return text,
            _ if text.starts_with(char::is_whitespace) => {
                text = text.trim_start();
                continue;
            }
            _ => return text,
        };
        match text[1..].split_once(comment_end) {
            Some((_, rest)) => text = rest,
            None => return "",
        }
    }
}

/// Where the letters, digits and underscores that start at `from` end.
fn end_of_word(text: &str, from: usize) -> usize {
    let is_outside = |byte: u8| !(byte.is_ascii_alphanumeric() | (byte == b'_'));
    // Words are most of a file. With no branch between them, sixteen bytes are tested at once.
    let (blocks, rest) = text.as_bytes()[from..].as_chunks::<16>();
    let mut end = from;
    for block in blocks {
        let outside = u128::from_le_bytes(block.map(|byte| is_outside(byte).into()));
        end += outside.trailing_zeros() as usize / 8;
        if outside != 0 {
            return end;
        }
    }
    end + rest.iter().take_while(|&&byte| !is_outside(byte)).count()
}

/// With both quotes. `None` if the string is never closed.
fn string_length(text: &str) -> Option<usize> {
    let mut at = 1;
    loop {
        match text.as_bytes().get(at)? {
            b'"' => return Some(at + 1),
            b'\\' => at += 2,
            _ => at += 1,
        }
    }
}

/// `None` if the number that `text` starts with is an integer. `whole` is its part before any point.
fn float_length(text: &str, whole: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let has_fraction = matches!(bytes[whole.len()..], [b'.', b'0'..=b'9', ..]);
    // In hexadecimal, `e` is a digit.
    let has_exponent =
        whole.bytes().any(|byte| byte.eq_ignore_ascii_case(&b'e')) && !whole.contains('x');
    let mut length = whole.len();
    if has_fraction {
        length = end_of_word(text, length + 1);
    } else if !has_exponent {
        return None;
    }
    if matches!(bytes[length - 1..], [b'e' | b'E', b'-' | b'+', ..]) {
        length = end_of_word(text, length + 1);
    }
    Some(length)
}

fn integer(text: &str) -> Option<i64> {
    if let Ok(decimal) = text.parse() {
        return Some(decimal);
    }
    let digits = text.trim_start_matches(['-', '+']);
    // The size of the least integer does not fit 64 bits.
    let size: i128 = if let Some(hexadecimal) = digits.strip_prefix("0x") {
        i128::from_str_radix(hexadecimal, 16).ok()?
    } else if let Some(octal) = digits.strip_prefix("0o") {
        i128::from_str_radix(octal, 8).ok()?
    } else {
        digits.parse().ok()?
    };
    let value = if text.starts_with('-') { -size } else { size };
    value.try_into().ok()
}

fn shortened(text: &str) -> String {
    text.chars().take(QUOTED_CHARACTERS).collect()
}
