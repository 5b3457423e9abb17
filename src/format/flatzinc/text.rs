//! The grammar of FlatZinc text. Nothing in it nests but annotations.

use memchr::memmem;

use super::annotations::{Annotation, DEEPEST_ANNOTATION};
use super::builder::{EMPTY_INDEX_SET, IndexSet, ModelBuilder, VarType};
use super::call;
use super::expr::Expr;
use super::lexer::{Lexer, Token, skip_blanks};
use crate::error::{Error, Result, Source};
use crate::limits::Limits;
use crate::model::{Model, Values};

/// The words that an item can start with.
const FIRST_WORDS: [&str; 9] = [
    "predicate",
    "var",
    "array",
    "int",
    "bool",
    "float",
    "set",
    "constraint",
    "solve",
];

/// Whether the text starts as FlatZinc does, and as JSON cannot.
pub(crate) fn is_text(text: &str) -> bool {
    let starts_with_comment = text.trim_start().starts_with('%');
    let mut words = skip_blanks(text).split(|c: char| !c.is_ascii_alphabetic());
    starts_with_comment || words.next().is_some_and(|word| FIRST_WORDS.contains(&word))
}

pub(crate) fn read_text(source: &Source, limits: Limits) -> Result<Model> {
    let mut parser = Parser {
        lexer: Lexer::new(source)?,
        builder: ModelBuilder::new(limits),
    };
    // MiniZinc writes one item on each line. In any other layout these are just poor guesses.
    let count = |start: &str| memmem::find_iter(source.text.as_bytes(), start).count();
    (parser.builder).reserve(count(";\nvar "), count(";\nconstraint "));
    loop {
        let offset = parser.lexer.start;
        parser.builder.offset = offset;
        let at_item = |error: Error| error.at(source, offset);
        if parser.lexer.take("solve")? {
            return parser.solve().map_err(at_item);
        }
        parser.item().map_err(at_item)?;
    }
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    builder: ModelBuilder,
}

/// All that we use of an item's annotations.
#[derive(Default)]
struct Annotations {
    is_output: bool,
    index_sets: Option<Vec<IndexSet>>,
}

/// A number as written, alone or as the end of a range.
#[derive(Clone, Copy)]
enum Numeral {
    Int(i64),
    Float(f64),
    Infinity,
    MinusInfinity,
}

impl Parser<'_> {
    /// Any item but `solve`.
    fn item(&mut self) -> Result<()> {
        if self.lexer.token == Token::End {
            return Err(self.lexer.expected("a `solve` item"));
        }
        if self.lexer.take("predicate")? {
            self.lexer.word("the name of a predicate")?;
            self.skip_brackets()?;
        } else if self.lexer.take("constraint")? {
            self.constraint()?;
        } else {
            self.declaration()?;
        }
        self.lexer.expect(";")
    }

    fn constraint(&mut self) -> Result<()> {
        let name = self.lexer.word("the name of a predicate")?;
        self.lexer.expect("(")?;
        let arguments = self.list(")", Parser::expression)?;
        self.annotations()?;
        call::post(&mut self.builder, name, &arguments)
    }

    fn solve(mut self) -> Result<Model> {
        while self.lexer.take("::")? {
            if !matches!(self.lexer.token, Token::Word(_) | Token::Text) {
                return Err(self.lexer.error("expected an annotation after `::`"));
            }
            let annotation = self.annotation(0)?;
            self.builder.heed(&annotation);
        }
        let method = self.lexer.word("`satisfy`, `minimize` or `maximize`")?;
        let mut objective = None;
        if method != "satisfy" && self.lexer.token != Token::Symbol(";") {
            objective = Some(self.basic()?);
        }
        self.lexer.expect(";")?;
        if self.lexer.token != Token::End {
            return Err(self.lexer.expected("nothing after the `solve` item"));
        }
        self.builder.finish(method, objective)
    }

    fn declaration(&mut self) -> Result<()> {
        let length = self.array_length()?;
        let is_variable = self.lexer.take("var")?;
        let kind = self.var_type()?;
        self.lexer.expect(":")?;
        let name = self.lexer.word("a name")?;
        let annotations = self.annotations()?;
        let value = if self.lexer.take("=")? {
            let given = self.expression()?;
            check_length(name, length, &given)?;
            let value = if is_variable {
                self.given_variables(&given, length, &kind)?
            } else {
                given
            };
            self.builder.bind(name, value)?
        } else if is_variable {
            self.new_variables(name, length, &kind)?
        } else {
            return Err(self.lexer.expected("`=` and a value"));
        };
        if annotations.is_output {
            self.builder.output(name, &value, annotations.index_sets)?;
        }
        Ok(())
    }

    /// A variable, or an array of `length`, that is declared with a value.
    fn given_variables(
        &mut self,
        given: &Expr,
        length: Option<usize>,
        kind: &VarType,
    ) -> Result<Expr> {
        let Some(length) = length else {
            return self.builder.hold_to_type(given, kind);
        };
        self.builder.count_entries(length)?;
        let mut items = Vec::new();
        for item in given.items()? {
            items.push(self.builder.hold_to_type(item, kind)?);
        }
        Ok(Expr::Array(items.into()))
    }

    /// A variable or, in older FlatZinc, an array of `length`, that is declared with no value.
    fn new_variables(&mut self, name: &str, length: Option<usize>, kind: &VarType) -> Result<Expr> {
        let Some(length) = length else {
            return self.builder.new_variable(name, kind);
        };
        self.builder.count_entries(length)?;
        let mut items = Vec::new();
        for index in 1..=length {
            let cell_name = format!("{name}.{index}");
            items.push(self.builder.new_variable(&cell_name, kind)?);
        }
        self.builder.bind(name, Expr::Array(items.into()))
    }

    /// The `n` of `array [1..n] of`, if the declaration starts so.
    fn array_length(&mut self) -> Result<Option<usize>> {
        if !self.lexer.take("array")? {
            return Ok(None);
        }
        self.lexer.expect("[")?;
        let (first, last) = self.index_set()?;
        self.lexer.expect("]")?;
        self.lexer.expect("of")?;
        if first != 1 {
            return Err(Error::input("the indices of a FlatZinc array start at 1"));
        }
        Ok(Some(last.max(0) as usize))
    }

    fn var_type(&mut self) -> Result<VarType> {
        if self.lexer.take("bool")? {
            return Ok(VarType::Bool);
        }
        let is_set = self.lexer.take("set")?;
        if is_set {
            self.lexer.expect("of")?;
        }
        if self.lexer.take("float")? {
            return Ok(VarType::Float { has_domain: false });
        }
        // Only a parameter can be a set of Booleans, and they are read as 0 and 1.
        let domain = if self.lexer.take("int")? || self.lexer.take("bool")? {
            None
        } else {
            Some(self.domain()?)
        };
        Ok(match domain {
            Some(Expr::Float) => VarType::Float { has_domain: true },
            Some(ub) if is_set => VarType::Set(Some(ub.values()?)),
            None if is_set => VarType::Set(None),
            Some(Expr::EndlessSet(values)) => VarType::UnboundedInt(Some(values)),
            Some(domain) => VarType::Int(domain.values()?),
            None => VarType::UnboundedInt(None),
        })
    }

    fn domain(&mut self) -> Result<Expr> {
        match self.lexer.token {
            Token::Int(_) | Token::Float(_) | Token::Symbol(_) => self.basic(),
            Token::Word(_) | Token::Text | Token::End => Err(self
                .lexer
                .expected("a declaration, a `constraint` or `solve`")),
        }
    }

    fn annotations(&mut self) -> Result<Annotations> {
        let mut annotations = Annotations::default();
        while self.lexer.take("::")? {
            match self.lexer.advance()? {
                Token::Word("output_var") => annotations.is_output = true,
                Token::Word("output_array") => {
                    annotations.is_output = true;
                    self.lexer.expect("(")?;
                    self.lexer.expect("[")?;
                    annotations.index_sets = Some(self.list("]", Parser::index_set)?);
                    self.lexer.expect(")")?;
                }
                Token::Word(_) if self.lexer.token == Token::Symbol("(") => self.skip_brackets()?,
                Token::Word(_) | Token::Text => {}
                _ => return Err(self.lexer.error("expected an annotation after `::`")),
            }
        }
        Ok(annotations)
    }

    fn annotation(&mut self, depth: usize) -> Result<Annotation> {
        let inner = |parser: &mut Self| parser.annotation(depth + 1);
        match self.lexer.token {
            Token::Symbol("[") if depth >= DEEPEST_ANNOTATION => {
                Err(self.lexer.error("these lists nest too deeply"))
            }
            Token::Symbol("[") => {
                self.lexer.advance()?;
                Ok(Annotation::List(self.list("]", inner)?))
            }
            Token::Text => self.lexer.advance().map(|_| Annotation::Other),
            Token::Word(name) if !self.is_value(name) => {
                self.lexer.advance()?;
                let mut arguments = Vec::new();
                if depth >= DEEPEST_ANNOTATION && self.lexer.token == Token::Symbol("(") {
                    self.skip_brackets()?;
                } else if self.lexer.take("(")? {
                    arguments = self.list(")", inner)?;
                }
                Ok(Annotation::Call(name.into(), arguments))
            }
            _ => Ok(Annotation::Value(self.basic()?)),
        }
    }

    /// An annotation may have the name of a variable, but only the annotation takes arguments.
    fn is_value(&self, word: &str) -> bool {
        matches!(word, "true" | "false" | "infinity")
            || (self.builder.knows(word) && !self.lexer.is_followed_by('('))
    }

    fn skip_brackets(&mut self) -> Result<()> {
        self.lexer.expect("(")?;
        let mut depth = 1usize;
        while depth > 0 {
            match self.lexer.token {
                Token::Symbol("(") => depth += 1,
                Token::Symbol(")") => depth -= 1,
                Token::End | Token::Symbol(";") => return Err(self.lexer.expected("`)`")),
                _ => {}
            }
            self.lexer.advance()?;
        }
        Ok(())
    }

    /// Items with commas between, up to and past `close`.
    #[inline]
    fn list<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.lexer.take(close)? {
            items.push(item(self)?);
            if !self.lexer.take(",")? {
                self.lexer.expect(close)?;
                break;
            }
        }
        Ok(items)
    }

    fn index_set(&mut self) -> Result<IndexSet> {
        if self.lexer.take("{")? {
            self.lexer.expect("}")?;
            return Ok(EMPTY_INDEX_SET);
        }
        let first = self.lexer.int()?;
        self.lexer.expect("..")?;
        Ok((first, self.lexer.int()?))
    }

    fn expression(&mut self) -> Result<Expr> {
        if self.lexer.take("[")? {
            Ok(Expr::Array(self.list("]", Parser::basic)?.into()))
        } else {
            self.basic()
        }
    }

    /// Any expression but a list in square brackets.
    fn basic(&mut self) -> Result<Expr> {
        let first = self.atom()?;
        if self.lexer.token != Token::Word("union") {
            return Ok(first);
        }
        // FlatZinc's grammar has no `union`, but MiniZinc writes an endless set with gaps so.
        let mut parts = vec![first];
        while self.lexer.take("union")? {
            parts.push(self.atom()?);
        }
        union(&parts)
    }

    fn atom(&mut self) -> Result<Expr> {
        match self.lexer.token {
            Token::Int(_) | Token::Float(_) | Token::Word("infinity") | Token::Symbol("-") => {
                self.number_or_range()
            }
            Token::Symbol("{") => self.set_in_braces(),
            Token::Word(word @ ("true" | "false")) => {
                self.lexer.advance()?;
                Ok(Expr::constant_bool(word == "true"))
            }
            Token::Word(name) => self.named(name),
            _ => Err(self.lexer.expected("a value or a name")),
        }
    }

    fn number_or_range(&mut self) -> Result<Expr> {
        let first = self.numeral()?;
        if self.lexer.take("..")? {
            return Ok(range(first, self.numeral()?));
        }
        match first {
            Numeral::Int(value) => Ok(Expr::Int(value.into())),
            Numeral::Float(_) => Ok(Expr::Float),
            Numeral::Infinity | Numeral::MinusInfinity => {
                Err(Error::input("`infinity` can only be the end of a range"))
            }
        }
    }

    /// FlatZinc's grammar has no `infinity`, but MiniZinc writes it.
    fn numeral(&mut self) -> Result<Numeral> {
        if self.lexer.take("-")? {
            self.lexer.expect("infinity")?;
            return Ok(Numeral::MinusInfinity);
        }
        let numeral = match self.lexer.token {
            Token::Int(value) => Numeral::Int(value),
            Token::Float(value) => Numeral::Float(value),
            Token::Word("infinity") => Numeral::Infinity,
            _ => return Err(self.lexer.expected("an integer")),
        };
        self.lexer.advance()?;
        Ok(numeral)
    }

    fn set_in_braces(&mut self) -> Result<Expr> {
        self.lexer.expect("{")?;
        let mut members = Vec::new();
        for member in self.list("}", Parser::member)? {
            if let Expr::Float = member {
                return Ok(Expr::Float);
            }
            members.push(member.constant()?);
        }
        Ok(Expr::constant_set(Values::from_iter(members)))
    }

    fn member(&mut self) -> Result<Expr> {
        match self.lexer.token {
            Token::Int(_) | Token::Float(_) | Token::Word("true" | "false") => self.atom(),
            _ => Err(self.lexer.expected("an integer")),
        }
    }

    /// A name, or the `name[index]` of older FlatZinc.
    fn named(&mut self, name: &str) -> Result<Expr> {
        let value = self
            .builder
            .look_up(name)
            .map_err(|error| self.lexer.error(error.to_string()))?;
        self.lexer.advance()?;
        if !self.lexer.take("[")? {
            return Ok(value);
        }
        let index = self.lexer.int()?;
        self.lexer.expect("]")?;
        let items = value.items()?;
        if !(1..=items.len() as i64).contains(&index) {
            return Err(Error::input(format!("`{name}` has no item {index}")));
        }
        Ok(items[index as usize - 1].clone())
    }
}

fn check_length(name: &str, declared: Option<usize>, given: &Expr) -> Result<()> {
    if let Some(declared) = declared
        && let Expr::Array(items) = given
        && items.len() != declared
    {
        return Err(Error::input(format!(
            "`{name}` is declared with {declared} items and given {}",
            items.len()
        )));
    }
    Ok(())
}

fn range(low: Numeral, high: Numeral) -> Expr {
    use Numeral::{Float, Infinity, Int, MinusInfinity};
    match (low, high) {
        (Int(low), Int(high)) => Expr::constant_set((low..=high).into()),
        (Int(low), Infinity) => Expr::EndlessSet((low..=i64::MAX).into()),
        (MinusInfinity, Int(high)) => Expr::EndlessSet((i64::MIN..=high).into()),
        (MinusInfinity, Infinity) => Expr::EndlessSet((i64::MIN..=i64::MAX).into()),
        (Infinity, _) | (_, MinusInfinity) => Expr::constant_set(Values::default()),
        (Float(low), Float(high)) => Expr::float_range(low, high),
        (Float(low), Int(high)) => Expr::float_range(low, high as f64),
        (Int(low), Float(high)) => Expr::float_range(low as f64, high),
        (Float(_), Infinity) | (MinusInfinity, Float(_)) => Expr::Float,
    }
}

fn union(parts: &[Expr]) -> Result<Expr> {
    let mut intervals = Vec::new();
    for part in parts {
        if let Expr::Float = part {
            return Ok(Expr::Float);
        }
        intervals.extend(part.values()?.intervals());
    }
    let values = Values::from_intervals(intervals);
    if parts.iter().any(|part| matches!(part, Expr::EndlessSet(_))) {
        Ok(Expr::EndlessSet(values))
    } else {
        Ok(Expr::constant_set(values))
    }
}
