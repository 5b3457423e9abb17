//! The head of a declaration in FlatZinc text: all that comes before its `=` or `;`.

use super::builder::VarType;
use super::expr::Expr;
use super::lexer::Token;
use super::phrases::{Annotations, Phrases};
use crate::error::{Error, Result};

pub(super) struct Head<'a> {
    /// Of an array.
    pub length: Option<usize>,
    pub is_variable: bool,
    pub kind: VarType,
    pub name: &'a str,
    pub annotations: Annotations,
}

impl<'a> Phrases<'a, '_> {
    pub fn head(&mut self) -> Result<Head<'a>> {
        let length = self.array_length()?;
        let is_variable = self.lexer.take("var")?;
        let kind = self.var_type()?;
        self.lexer.expect(":")?;
        Ok(Head {
            length,
            is_variable,
            kind,
            name: self.lexer.word("a name")?,
            annotations: self.annotations()?,
        })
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
}
