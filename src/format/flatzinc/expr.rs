//! FlatZinc's expressions, once their names are looked up.

use std::sync::Arc;

use crate::error::{Error, Result};
use crate::model::{IntArg, SetArg, Values};

#[derive(Clone, Debug)]
pub(super) enum Expr {
    Int(IntArg),
    /// 0 or 1.
    Bool(IntArg),
    Set(SetArg),
    /// A constant set that reaches `infinity` or `-infinity`, cut off where 64 bits end.
    EndlessSet(Values),
    Array(Arc<[Expr]>),
    /// A float or a set of floats. It is harmless until a constraint or the output needs its value.
    Float,
}

pub(super) fn no_floats() -> Error {
    Error::input(
        "rr2sat does not support floats: it solves models over integers, Booleans and sets",
    )
}

impl Expr {
    pub fn constant_bool(truth: bool) -> Expr {
        Expr::Bool(IntArg::Constant(truth.into()))
    }

    pub fn constant_set(values: Values) -> Expr {
        Expr::Set(SetArg::Constant(values))
    }

    pub fn float_range(low: f64, high: f64) -> Expr {
        if low <= high {
            Expr::Float
        } else {
            // Even a variable that nothing uses makes the model unsatisfiable if this is its domain.
            Expr::constant_set(Values::default())
        }
    }

    pub fn int(&self) -> Result<IntArg> {
        match self {
            Expr::Int(x) | Expr::Bool(x) => Ok(*x),
            _ => Err(self.is_not("an integer or a Boolean")),
        }
    }

    pub fn constant(&self) -> Result<i64> {
        match self.int()? {
            IntArg::Constant(value) => Ok(value),
            IntArg::Variable(_) => Err(Error::input("expected a constant, found a variable")),
        }
    }

    pub fn set(&self) -> Result<SetArg> {
        match self {
            Expr::Set(s) => Ok(s.clone()),
            Expr::EndlessSet(values) => Ok(values.clone().into()),
            _ => Err(self.is_not("a set")),
        }
    }

    pub fn values(&self) -> Result<Values> {
        match self.set()? {
            SetArg::Constant(values) => Ok(values),
            SetArg::Variable(_) => Err(Error::input("expected a constant set, found a variable")),
        }
    }

    pub fn items(&self) -> Result<&[Expr]> {
        match self {
            Expr::Array(items) => Ok(items),
            _ => Err(self.is_not("an array")),
        }
    }

    pub fn ints(&self) -> Result<Vec<IntArg>> {
        self.items()?.iter().map(Expr::int).collect()
    }

    pub fn constants(&self) -> Result<Vec<i64>> {
        self.items()?.iter().map(Expr::constant).collect()
    }

    fn is_not(&self, wanted: &str) -> Error {
        let found = match self {
            Expr::Int(_) => "an integer",
            Expr::Bool(_) => "a Boolean",
            Expr::Set(_) | Expr::EndlessSet(_) => "a set",
            Expr::Array(_) => "an array",
            Expr::Float => return no_floats(),
        };
        Error::input(format!("expected {wanted}, found {found}"))
    }
}
