//! Seeded random instances of any constraint type, made from its keys.

use fastrand::Rng;
use itertools::Itertools;

use crate::error::Result;
use crate::model::{
    Argument, Constraint, Count, IntArg, IntVar, Key, Model, Op, SetArg, SetVar, Shape, Type,
    Values,
};

pub(crate) struct Generator {
    pub rng: Rng,
    /// The longest list, and about the number of values.
    pub size: usize,
    /// Also use empty lists, constants, repeated variables, negative values, `first`, `except`, `if` and `iff`.
    /// Without them an instance is as the paper's theorems assume.
    pub corners: bool,
}

impl Generator {
    pub fn instance(&mut self, kind: Type) -> Result<Model> {
        let mut model = Model::new();
        let constraint = self.constraint(&mut model, kind)?;
        model.post(constraint).map(|()| model)
    }

    /// Declares in `model` the new variables that it needs.
    pub fn constraint(&mut self, model: &mut Model, kind: Type) -> Result<Constraint> {
        let length = self.length();
        let signature = kind.signature();
        let rows = if self.rng.bool() {
            Key::Allowed
        } else {
            Key::Forbidden
        };
        let optional = signature.optional.iter().filter(|&&key| match key {
            Key::Allowed | Key::Forbidden => key == rows,
            Key::First | Key::YFirst | Key::Except => self.corners && self.rng.bool(),
            _ => self.rng.u8(..4) > 0,
        });
        let mut constraint = Constraint::new(kind);
        for &key in signature.required.iter().chain(optional.collect_vec()) {
            let partner = kind
                .parallel_lists()
                .iter()
                .find(|pair| pair.1 == key)
                .and_then(|pair| constraint.args.get(pair.0)?.len());
            let length = partner.unwrap_or_else(|| {
                if key == Key::X
                    || kind == Type::Inverse && self.rng.u8(..8) > 0
                    || key.shape() == Shape::Rows
                {
                    length
                } else {
                    self.length()
                }
            });
            constraint = constraint.with(key, self.argument(model, kind, key, length)?);
        }
        if self.corners && self.rng.u8(..3) == 0 {
            let flag = self.int(model, (0..=1).into())?;
            let is_flag = |x: IntVar| model.domains.ints[x.0].is_subset(&(0..=1).into());
            if matches!(flag, IntArg::Constant(0 | 1))
                || matches!(flag, IntArg::Variable(x) if is_flag(x))
            {
                constraint = if self.rng.bool() {
                    constraint.only_if(flag)
                } else {
                    constraint.iff(flag)
                };
            }
        }
        Ok(constraint)
    }

    fn length(&mut self) -> usize {
        self.rng
            .usize(if self.corners { 0 } else { self.size.min(2) }..=self.size)
    }

    fn lowest(&self) -> i64 {
        if self.corners { -1 } else { 1 }
    }

    fn value(&mut self) -> i64 {
        self.rng.i64(self.lowest()..=self.size as i64)
    }

    /// Not empty.
    fn some_of(&mut self, low: i64, high: i64) -> Values {
        let share = 0.25 + 0.6 * self.rng.f64();
        let one = self.rng.i64(low..=high);
        (low..=high)
            .filter(|&value| value == one || self.rng.f64() < share)
            .collect()
    }

    fn argument(
        &mut self,
        model: &mut Model,
        kind: Type,
        key: Key,
        length: usize,
    ) -> Result<Argument> {
        let (lowest, highest) = (self.lowest(), self.size as i64);
        let is_ground = !self.corners
            && matches!(
                (kind, key),
                (Type::Among | Type::Permutation, Key::T)
                    | (Type::AtMost | Type::AtLeast, Key::Value)
            );
        let (low, high) = match (kind, key) {
            (Type::Contiguity, _) if !self.corners || self.rng.u8(..4) > 0 => (0, 1),
            (Type::Linear | Type::SetWeight | Type::Product | Type::Power, Key::N)
            | (Type::BinPacking, Key::Y) => (lowest - 1, 2 * highest),
            (_, Key::N | Key::M | Key::Counts) => (lowest.min(0), highest),
            _ => (lowest, highest),
        };
        Ok(match key.shape() {
            Shape::Int if is_ground => Argument::Int(self.value().into()),
            Shape::Set if is_ground => Argument::Set(self.some_of(low, high).into()),
            Shape::Int => Argument::Int(self.random_int(model, low, high)?),
            Shape::List => Argument::List(
                (0..length)
                    .map(|_| self.random_int(model, low, high))
                    .collect::<Result<_>>()?,
            ),
            Shape::Set => Argument::Set(self.set(model)?),
            Shape::Values => Argument::Values(self.some_of(low, high)),
            Shape::Integer => Argument::Integer(self.rng.i64(-1..=2)),
            Shape::Integers if key == Key::Values && !self.corners => {
                Argument::Integers(self.some_of(low, high).iter().collect())
            }
            Shape::Integers if key == Key::Coeffs => {
                Argument::Integers((0..length).map(|_| self.rng.i64(-3..=3)).collect())
            }
            Shape::Integers => Argument::Integers((0..length).map(|_| self.value()).collect()),
            Shape::Counts => {
                let count = |_| match (self.rng.bool(), self.rng.i64(low..=1)) {
                    (true, least) => Ok(Count::Between(
                        least..=least + self.rng.i64(lowest - 1..=2).max(-1),
                    )),
                    _ => self.random_int(model, low, high.min(3)).map(Count::Exactly),
                };
                Argument::Counts((0..length).map(count).collect::<Result<_>>()?)
            }
            Shape::Rows => Argument::Rows(
                (0..self.rng.usize(..=3 * self.size))
                    .map(|_| (0..length).map(|_| self.value()).collect())
                    .collect(),
            ),
            Shape::Op => Argument::Op(Op::SYMBOLS[self.rng.usize(..Op::SYMBOLS.len())].1),
            Shape::Flag => Argument::Flag(self.rng.bool()),
            Shape::Text => Argument::Text(kind.name().into()),
        })
    }

    fn random_int(&mut self, model: &mut Model, low: i64, high: i64) -> Result<IntArg> {
        let domain = self.some_of(low, high);
        self.int(model, domain)
    }

    fn int(&mut self, model: &mut Model, domain: Values) -> Result<IntArg> {
        let declared = model.domains.ints.len();
        match self.rng.usize(..8) {
            0 if self.corners => Ok(domain
                .iter()
                .nth(self.rng.usize(..domain.len() as usize))
                .unwrap_or(0)
                .into()),
            // Reuse grows with the model, which keeps it small enough for brute force.
            roll if self.corners && roll <= declared => {
                Ok(IntVar(self.rng.usize(..declared)).into())
            }
            _ => Ok(model.int(&format!("x{}", declared + 1), domain)?.into()),
        }
    }

    fn set(&mut self, model: &mut Model) -> Result<SetArg> {
        let declared = model.domains.sets.len();
        let ub = self.some_of(self.lowest(), self.size as i64);
        let lb: Values = ub.iter().filter(|_| self.rng.u8(..4) == 0).collect();
        match self.rng.usize(..6) {
            0 if self.corners => Ok(if self.rng.bool() { lb } else { ub }.into()),
            roll if self.corners && roll <= declared => {
                Ok(SetVar(self.rng.usize(..declared)).into())
            }
            _ => Ok(model.set(&format!("S{}", declared + 1), lb, ub)?.into()),
        }
    }
}
