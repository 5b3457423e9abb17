//! A quick reader for JSON as programs write it: no comment, no escape, and no number but an integer.
//!
//! It makes the same tree as `jsonc-parser`, sooner and with no spare room in its lists.
//! It gives up on anything else, so that parser still reads all other files and words every error.

use jsonc_parser::ast::{
    Array, BooleanLit, NumberLit, Object, ObjectProp, ObjectPropName, StringLit, Value,
};
use jsonc_parser::common::Range;

use crate::limits::Limits;

/// No model needs more, and it keeps the recursion shallow.
const DEEPEST: u64 = 64;

pub(super) fn parse(text: &str, limits: Limits) -> Option<Value<'_>> {
    let mut parser = Parser {
        text,
        at: 0,
        levels_left: limits.nesting.min(DEEPEST),
        items_left: limits.cells,
        elements: Vec::new(),
        properties: Vec::new(),
    };
    let root = parser.value()?;
    parser.peek().is_none().then_some(root)
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    levels_left: u64,
    /// Each opening bracket and each comma takes one.
    items_left: u64,
    /// Of all the lists that are open, the innermost last.
    elements: Vec<Value<'a>>,
    /// Likewise for objects.
    properties: Vec<ObjectProp<'a>>,
}

impl<'a> Parser<'a> {
    fn value(&mut self) -> Option<Value<'a>> {
        match self.peek()? {
            b'"' => self.string().map(Value::StringLit),
            b'[' => self.array().map(Value::Array),
            b'{' => self.object().map(Value::Object),
            b't' => self.boolean("true", true),
            b'f' => self.boolean("false", false),
            _ => self.integer().map(Value::NumberLit),
        }
    }

    fn array(&mut self) -> Option<Array<'a>> {
        let first = self.elements.len();
        let range = self.items(b']', |parser| {
            let element = parser.value()?;
            parser.elements.push(element);
            Some(())
        })?;
        let elements = self.elements.drain(first..).collect();
        Some(Array { range, elements })
    }

    fn object(&mut self) -> Option<Object<'a>> {
        let first = self.properties.len();
        let range = self.items(b'}', |parser| {
            let name = parser.string()?;
            parser.take(b':')?;
            let value = parser.value()?;
            parser.properties.push(ObjectProp {
                range: parser.since(name.range.start),
                name: ObjectPropName::String(name),
                value,
            });
            Some(())
        })?;
        let properties = self.properties.drain(first..).collect();
        Some(Object { range, properties })
    }

    /// From an opening bracket, through items with commas between, and past `close`.
    fn items(&mut self, close: u8, read_item: impl Fn(&mut Self) -> Option<()>) -> Option<Range> {
        let start = self.at;
        self.at += 1;
        self.levels_left = self.levels_left.checked_sub(1)?;
        self.items_left = self.items_left.checked_sub(1)?;
        if self.peek()? != close {
            read_item(self)?;
            while self.take(b',').is_some() {
                self.items_left = self.items_left.checked_sub(1)?;
                read_item(self)?;
            }
        }
        self.take(close)?;
        self.levels_left += 1;
        Some(self.since(start))
    }

    fn string(&mut self) -> Option<StringLit<'a>> {
        self.take(b'"')?;
        let start = self.at - 1;
        let value = self.take_while(|byte| byte != b'"' && byte != b'\\' && byte >= b' ');
        self.rest().starts_with(b"\"").then(|| self.at += 1)?;
        Some(StringLit {
            range: self.since(start),
            value: value.into(),
        })
    }

    /// A fraction or an exponent is left unread, and the caller then fails on it.
    fn integer(&mut self) -> Option<NumberLit<'a>> {
        let start = self.at;
        self.at += usize::from(self.rest().starts_with(b"-"));
        let digits = self.take_while(|byte| byte.is_ascii_digit());
        matches!(digits.as_bytes(), [b'0'] | [b'1'..=b'9', ..]).then(|| NumberLit {
            range: self.since(start),
            value: &self.text[start..self.at],
        })
    }

    fn boolean(&mut self, word: &str, value: bool) -> Option<Value<'a>> {
        let start = self.at;
        let is_word = self.take_while(|byte| byte.is_ascii_lowercase()) == word;
        let range = self.since(start);
        is_word.then_some(Value::BooleanLit(BooleanLit { range, value }))
    }

    /// The next byte that is no white space.
    fn peek(&mut self) -> Option<u8> {
        while let [b' ' | b'\n' | b'\r' | b'\t', ..] = self.rest() {
            self.at += 1;
        }
        self.rest().first().copied()
    }

    fn take(&mut self, byte: u8) -> Option<()> {
        (self.peek()? == byte).then(|| self.at += 1)
    }

    /// `is_wanted` treats all bytes beyond ASCII alike, so no character is cut.
    fn take_while(&mut self, is_wanted: impl Fn(u8) -> bool) -> &'a str {
        let (start, rest) = (self.at, self.rest());
        self.at += rest.iter().take_while(|&&byte| is_wanted(byte)).count();
        &self.text[start..self.at]
    }

    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    fn since(&self, start: usize) -> Range {
        Range::new(start, self.at)
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::format::json::parse_in_full;

    const SAMPLE: &str =
        "{\"ints\": {\"é\":[0,-12, \"1..4\"]},\r\n\t\"a\" : [[], {}, true,false, -0, \"\"] }\n";

    #[test]
    fn whatever_it_reads_is_read_alike_by_the_full_parser() {
        assert!(parse(SAMPLE, Limits::default()).is_some());
        let alphabet: Vec<char> = "{}[],:\"\\/* \n\u{1}\u{a0}é-+.0019etn".chars().collect();
        let mut rng = Rng::with_seed(1);
        let mut read = 0;
        for _ in 0..20_000 {
            let mut text: Vec<char> = SAMPLE.chars().collect();
            for _ in 0..rng.usize(1..=2) {
                let at = rng.usize(..text.len());
                let inserted = rng.choice(&alphabet).filter(|_| rng.bool()).copied();
                text.splice(at..at + rng.usize(0..=1), inserted);
            }
            let text: String = text.into_iter().collect();
            if let Some(tree) = parse(&text, Limits::default()) {
                assert_eq!(parse_in_full(&text).ok().flatten(), Some(tree), "{text}");
                read += 1;
            }
        }
        assert!((2000..18_000).contains(&read), "{read}");
    }

    #[test]
    fn it_gives_up_beyond_a_limit() {
        let limits = |nesting, cells| Limits {
            nesting,
            cells,
            ..Limits::default()
        };
        assert!(parse("[[1, 2]]", limits(2, 3)).is_some());
        assert!(parse("[[1, 2]]", limits(1, 3)).is_none());
        assert!(parse("[[1, 2]]", limits(2, 2)).is_none());
    }
}
