//! The tokens of FlatZinc text.

use crate::error::{Error, Result, Source};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A keyword or a name.
    Word(&'a str),
    Int(i64),
    Float,
    Text,
    Symbol(&'a str),
    End,
}

pub(super) struct Lexer<'a> {
    source: &'a Source,
    pub token: Token<'a>,
    /// Where `token` starts and ends.
    pub start: usize,
    end: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source) -> Result<Lexer<'a>> {
        let mut lexer = Lexer {
            source,
            token: Token::End,
            start: 0,
            end: 0,
        };
        lexer.advance().map(|_| lexer)
    }

    /// Returns the current token and moves to the next.
    pub fn advance(&mut self) -> Result<Token<'a>> {
        let rest = skip_blanks(&self.source.text[self.end..]);
        self.start = self.source.text.len() - rest.len();
        let bytes = rest.as_bytes();
        let run = |from: usize, wanted: fn(u8) -> bool| {
            from + bytes[from..]
                .iter()
                .take_while(|&&byte| wanted(byte))
                .count()
        };
        let (length, token) = match bytes {
            [] => (0, Token::End),
            [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
                let length = run(0, |byte| byte.is_ascii_alphanumeric() || byte == b'_');
                (length, Token::Word(&rest[..length]))
            }
            [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..] => {
                let whole = run(1, |byte| byte.is_ascii_alphanumeric());
                let is_decimal = !rest[..whole].contains(['x', 'o']);
                if matches!(bytes[whole..], [b'.', b'0'..=b'9', ..])
                    || is_decimal && rest[..whole].contains(['e', 'E'])
                {
                    let fraction = if bytes.get(whole) == Some(&b'.') {
                        run(whole + 1, |byte| byte.is_ascii_alphanumeric())
                    } else {
                        whole
                    };
                    let has_sign = matches!(bytes[fraction - 1..], [b'e' | b'E', b'-' | b'+', ..]);
                    (
                        if has_sign {
                            run(fraction + 1, |byte| byte.is_ascii_digit())
                        } else {
                            fraction
                        },
                        Token::Float,
                    )
                } else {
                    (
                        whole,
                        Token::Int(integer(&rest[..whole]).ok_or_else(|| {
                            self.error(format!(
                                "`{}` is not a 64-bit integer",
                                &rest[..whole.min(40)]
                            ))
                        })?),
                    )
                }
            }
            [b'"', ..] => {
                let mut at = 1;
                while *bytes
                    .get(at)
                    .ok_or_else(|| self.error("this string is never closed"))?
                    != b'"'
                {
                    at += 1 + usize::from(bytes[at] == b'\\');
                }
                (at + 1, Token::Text)
            }
            [b'.', b'.', ..] | [b':', b':', ..] => (2, Token::Symbol(&rest[..2])),
            _ => {
                let length = rest.chars().next().map_or(1, char::len_utf8);
                (length, Token::Symbol(&rest[..length]))
            }
        };
        self.end = self.start + length;
        Ok(std::mem::replace(&mut self.token, token))
    }

    /// Moves past `text` if it is the current token.
    pub fn take(&mut self, text: &str) -> Result<bool> {
        let found =
            matches!(self.token, Token::Word(found) | Token::Symbol(found) if found == text);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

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
        self.advance().map(|_| word)
    }

    pub fn int(&mut self) -> Result<i64> {
        let Token::Int(value) = self.token else {
            return Err(self.expected("an integer"));
        };
        self.advance().map(|_| value)
    }

    pub fn expected(&self, what: &str) -> Error {
        match self.token {
            Token::End => self.error(format!(
                "expected {what}, but the file ends: it may be cut short"
            )),
            _ => self.error(format!(
                "expected {what}, found {:?}",
                self.source.text[self.start..self.end]
                    .chars()
                    .take(40)
                    .collect::<String>()
            )),
        }
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::input(message).at(self.source, self.start)
    }
}

/// Past white space and comments.
pub(super) fn skip_blanks(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        let end = match text.as_bytes() {
            [b'%', ..] => "\n",
            [b'/', b'*', ..] => "*/",
            _ => return text,
        };
        text = text[1..].split_once(end).map_or("", |(_, rest)| rest);
    }
}

fn integer(text: &str) -> Option<i64> {
    let digits = text.trim_start_matches(['-', '+']);
    let prefixed = [("0x", 16), ("0o", 8)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((digits.strip_prefix(prefix)?, radix)));
    let (digits, radix) = prefixed.unwrap_or((digits, 10));
    let size = i128::from_str_radix(digits, radix).ok()?;
    (if text.starts_with('-') { -size } else { size })
        .try_into()
        .ok()
}
