//! The grammar of operators, subscripts, lists and sets.

use super::Parser;
use crate::error::Result;
use crate::language::Value;
use crate::language::lexer::Token;
use crate::language::syntax::{Form, Items, Link, Operator, Precedence, Syntax};
use crate::model::Truth;

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Result<Syntax> {
        self.above(Precedence::Loosest)
    }

    /// An expression whose operators all bind more tightly than `floor`.
    pub(super) fn above(&mut self, floor: Precedence) -> Result<Syntax> {
        let mut left = self.operand()?;
        while let Some(first) = self.operator().filter(|it| it.precedence() > floor) {
            let precedence = first.precedence();
            let mut links = Vec::new();
            while let Some(operator) = self.operator().filter(|it| it.precedence() == precedence) {
                let at = self.at();
                self.refuse_chain(precedence, &links)?;
                self.take(&Token::Not);
                self.advance();
                let operand = self.above(precedence)?;
                links.push(Link {
                    operator,
                    at,
                    operand,
                });
            }
            left = Syntax {
                at: left.at,
                form: Form::Chain(left.into(), links),
            };
        }
        Ok(left)
    }

    fn operator(&self) -> Option<Operator> {
        match (self.peek(), self.ahead(1)) {
            (Token::Operator(operator), _) => Some(*operator),
            (Token::Not, Token::Operator(Operator::In)) => Some(Operator::NotIn),
            _ => None,
        }
    }

    fn refuse_chain(&self, precedence: Precedence, links: &[Link]) -> Result<()> {
        let message = match precedence {
            _ if links.is_empty() => return Ok(()),
            Precedence::Comparison => "comparisons do not chain: write `a < b and b < c`",
            Precedence::Range => "an interval has just two ends",
            _ => return Ok(()),
        };
        Err(self.error_at(self.at(), message))
    }

    /// Every way of nesting passes through here.
    fn operand(&mut self) -> Result<Syntax> {
        if self.depth > self.names.model.limits.nesting {
            return Err(self.too_deep("the expression nests too deeply"));
        }
        self.depth += 1;
        self.size = self.size.saturating_add(1);
        let at = self.at();
        let form = if self.take(&Token::Not) {
            Form::Not(self.above(Precedence::And)?.into())
        } else if self.take(&Token::Operator(Operator::Minus)) {
            self.negative()?
        } else {
            self.take(&Token::Operator(Operator::Plus));
            self.indexed()?.form
        };
        self.depth -= 1;
        Ok(Syntax { at, form })
    }

    fn negative(&mut self) -> Result<Form> {
        if self.take(&Token::Integer(i64::MIN.unsigned_abs())) {
            return Ok(Form::Known(Value::integer(i64::MIN)));
        }
        Ok(Form::Negative(self.operand()?.into()))
    }

    /// `m[1][2]` is `m[1, 2]` for constants, but a slice is a list that can be indexed again.
    fn indexed(&mut self) -> Result<Syntax> {
        let at = self.at();
        let mut form = self.primary()?;
        if let Form::Defined(definition, _) = &form {
            self.size = self.size.saturating_add(definition.body.size);
        }
        let depth = self.depth;
        while self.take(&Token::Open(b'[')) {
            if *self.peek() == Token::Close(b']') {
                return Err(self.expected("an index"));
            }
            form = Form::Index(Syntax { at, form }.into(), self.listed(b']')?);
            self.depth += 1;
        }
        self.depth = depth;
        Ok(Syntax { at, form })
    }

    fn primary(&mut self) -> Result<Form> {
        let is_alone = matches!(self.ahead(1), Token::Comma | Token::Close(_));
        let is_call = *self.ahead(1) == Token::Open(b'(');
        let value = match *self.peek() {
            Token::Integer(size) => Value::integer(size.try_into().map_err(|_| {
                let message = format!("overflow: {size} is out of range for a 64-bit integer");
                self.error_at(self.at(), message)
            })?),
            Token::Truth(holds) => Value::Truth(Truth::Constant(holds)),
            Token::Operator(Operator::Times) if is_alone => Value::Star,
            Token::Operator(Operator::Compare(op)) if is_alone => Value::Op(op),
            // These two are constraint types as well.
            Token::Operator(Operator::Union) if is_call => return self.call("union"),
            Token::Operator(Operator::Subset) if is_call => return self.call("subset"),
            Token::Name(ref name) if is_call => return self.call(&name.clone()),
            Token::Name(ref name) => return self.named(&name.clone()),
            Token::Open(bracket) => return self.bracketed(bracket),
            _ => return Err(self.expected("a number, a name or a bracket")),
        };
        self.advance();
        Ok(Form::Known(value))
    }

    fn bracketed(&mut self, bracket: u8) -> Result<Form> {
        match bracket {
            b'[' => Ok(Form::List(self.items(b']')?)),
            b'{' => Ok(Form::Set(self.items(b'}')?)),
            _ if self.has_loop() => Ok(Form::List(self.items(b')')?)),
            _ => {
                self.advance();
                let inside = self.expression()?;
                self.expect(&Token::Close(b')'), "an operator or `)`")?;
                Ok(inside.form)
            }
        }
    }

    /// Whether the bracket that comes next holds a loop.
    pub(super) fn has_loop(&self) -> bool {
        self.loops[self.next].is_some()
    }

    /// From the opening bracket to past the closing one.
    pub(super) fn items(&mut self, close: u8) -> Result<Items> {
        let Some(keyword) = self.loops[self.next] else {
            self.advance();
            return Ok(Items::Listed(self.listed(close)?));
        };
        // The loop is read first, as it binds the names of the item that stands before it.
        let (item_start, outer_locals) = (self.next + 1, self.locals.len());
        self.next = keyword + 1;
        let clauses = self.clauses()?;
        self.expect_close(close)?;
        let end = std::mem::replace(&mut self.next, item_start);
        let item = self.expression()?;
        if *self.peek() == Token::Comma {
            let message = "a loop beside other items or arguments needs brackets of its own";
            return Err(self.error_at(self.at(), message));
        }
        self.expect(&Token::For, "an operator or `for`")?;
        self.next = end;
        self.locals.truncate(outer_locals);
        Ok(Items::Looped(item.into(), clauses))
    }

    fn listed(&mut self, close: u8) -> Result<Vec<Syntax>> {
        self.separated(close, |parser, _| parser.expression())
    }

    /// Items with commas between, up to and past `close`. `item` is told how many came before.
    pub(super) fn separated<T>(
        &mut self,
        close: u8,
        item: impl Fn(&mut Self, usize) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.take(&Token::Close(close)) {
            items.push(item(self, items.len())?);
            if !self.take(&Token::Comma) {
                self.expect_close(close)?;
                break;
            }
        }
        Ok(items)
    }

    fn expect_close(&mut self, close: u8) -> Result<()> {
        match self.take(&Token::Close(close)) {
            true => Ok(()),
            false => Err(self.expected(&format!("`,` or the closing `{}`", char::from(close)))),
        }
    }
}
