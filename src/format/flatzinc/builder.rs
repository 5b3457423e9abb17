//! Turns FlatZinc's declarations into a model's, whichever syntax they came in.

use std::collections::BTreeMap;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::error::{Error, Result, did_you_mean};
use crate::limits::{Limits, too_large};
use crate::model::{
    Argument, Constraint, Goal, IntArg, IntVar, Model, Output, SetArg, Sort, Type, Values,
};

/// An expression with its names looked up.
#[derive(Clone, Debug)]
pub(super) enum Expr {
    Int(IntArg),
    /// 0 or 1.
    Bool(IntArg),
    Set(SetArg),
    Array(Rc<[Expr]>),
    /// Harmless as a parameter, until a constraint uses it.
    Float,
}

/// The type of a variable, with its domain if it has one.
#[derive(Clone)]
pub(super) enum VarType {
    Bool,
    Int(Option<Values>),
    Set(Option<Values>),
    Float,
}

pub(super) struct Builder {
    model: Model,
    names: FxHashMap<String, Expr>,
    /// Where the current item starts.
    pub offset: usize,
    entries: u64,
    /// For each `var set of int`: lists of sets whose union is known to hold it.
    unbounded: BTreeMap<usize, Vec<Vec<SetArg>>>,
}

pub(super) fn no_floats() -> Error {
    Error::input(
        "rr2sat does not support floats: it solves models over integers, Booleans and sets",
    )
}

impl Expr {
    pub fn int(&self) -> Result<IntArg> {
        if let Expr::Int(x) | Expr::Bool(x) = self {
            Ok(*x)
        } else {
            Err(self.is_not("an integer or a Boolean"))
        }
    }

    pub fn constant(&self) -> Result<i64> {
        if let IntArg::Constant(value) = self.int()? {
            Ok(value)
        } else {
            Err(Error::input("expected a constant, found a variable"))
        }
    }

    pub fn set(&self) -> Result<SetArg> {
        if let Expr::Set(s) = self {
            Ok(s.clone())
        } else {
            Err(self.is_not("a set"))
        }
    }

    pub fn values(&self) -> Result<Values> {
        if let SetArg::Constant(values) = self.set()? {
            Ok(values)
        } else {
            Err(Error::input("expected a constant set, found a variable"))
        }
    }

    pub fn items(&self) -> Result<&[Expr]> {
        if let Expr::Array(items) = self {
            Ok(items)
        } else {
            Err(self.is_not("an array"))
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
            Expr::Set(_) => "a set",
            Expr::Array(_) => "an array",
            Expr::Float => return no_floats(),
        };
        Error::input(format!("expected {wanted}, found {found}"))
    }
}

impl Builder {
    pub fn new(limits: Limits) -> Builder {
        let mut model = Model::with_limits(limits);
        model.outputs = Some(Vec::new());
        Builder {
            model,
            names: FxHashMap::default(),
            offset: 0,
            entries: 0,
            unbounded: BTreeMap::new(),
        }
    }

    pub fn look_up(&self, name: &str) -> Result<Expr> {
        let unknown = || {
            Error::input(format!(
                "unknown name `{name}`{}",
                did_you_mean(name, self.names.keys().map(String::as_str))
            ))
        };
        self.names.get(name).cloned().ok_or_else(unknown)
    }

    pub fn bind(&mut self, name: &str, value: Expr) -> Result<()> {
        match self.names.insert(name.into(), value) {
            Some(_) => Err(Error::input(format!("the name `{name}` is declared twice"))),
            None => Ok(()),
        }
    }

    /// A new variable; or, if it is given a value, that value held to the domain.
    pub fn variable(&mut self, name: &str, kind: &VarType, value: Option<Expr>) -> Result<Expr> {
        let variable = match (kind, value) {
            (VarType::Float, _) => return Err(no_floats()),
            (VarType::Bool, Some(value)) => return Ok(Expr::Bool(value.int()?)),
            (VarType::Int(domain), Some(value)) => {
                let x = value.int()?;
                domain.iter().try_for_each(|domain| {
                    self.post(Constraint::new(Type::Member).value(x).s(domain.clone()))
                })?;
                return Ok(Expr::Int(x));
            }
            (VarType::Set(ub), Some(value)) => {
                let s = value.set()?;
                ub.iter().try_for_each(|ub| {
                    self.post(Constraint::new(Type::Subset).s(s.clone()).t(ub.clone()))
                })?;
                return Ok(value);
            }
            (VarType::Bool, None) => Expr::Bool(self.model.int(name, 0..=1)?.into()),
            (VarType::Int(Some(domain)), None) => {
                Expr::Int(self.model.int(name, domain.clone())?.into())
            }
            (VarType::Int(None), None) => Expr::Int(self.model.unbounded_int(name)?.into()),
            (VarType::Set(Some(ub)), None) => {
                Expr::Set(self.model.set(name, [], ub.clone())?.into())
            }
            (VarType::Set(None), None) => {
                let s = self.model.set(name, [], [])?;
                self.unbounded.insert(s.0, Vec::new());
                Expr::Set(s.into())
            }
        };
        self.model
            .declarations
            .last_mut()
            .into_iter()
            .for_each(|declaration| declaration.offset = Some(self.offset));
        Ok(variable)
    }

    /// A variable of our own. No FlatZinc name has a dot.
    pub fn helper(&mut self, highest: usize) -> Result<IntVar> {
        self.model.int(
            &format!("helper.{}", self.model.domains.ints.len()),
            0..=highest as i64,
        )
    }

    /// Notes that `part` is within the union of `wholes`. MiniZinc leaves the results of set operations unbounded.
    pub fn confine(&mut self, part: &Expr, wholes: &[Expr]) {
        if let Expr::Set(SetArg::Variable(s)) = part
            && let Some(bounds) = self.unbounded.get_mut(&s.0)
        {
            bounds.extend(wholes.iter().map(Expr::set).collect::<Result<Vec<_>>>());
        }
    }

    fn bound_sets(&mut self) -> Result<()> {
        while let Some((&first, _)) = self.unbounded.first_key_value() {
            let before = self.unbounded.len();
            for s in self.unbounded.keys().copied().collect::<Vec<_>>() {
                let ub = |set: &SetArg| match set {
                    SetArg::Constant(values) => Some(values.clone()),
                    SetArg::Variable(t) => (!self.unbounded.contains_key(&t.0))
                        .then(|| self.model.domains.sets[t.0].ub.clone()),
                };
                let unions = self.unbounded[&s].iter().filter_map(|sets| {
                    sets.iter()
                        .try_fold(Values::default(), |union, set| Some(union.union(&ub(set)?)))
                });
                if let Some(ub) = unions
                    .min_by_key(Values::len)
                    .filter(|ub| ub.len() <= self.model.limits.universe.into())
                {
                    self.model.domains.sets[s].ub = ub;
                    self.unbounded.remove(&s);
                }
            }
            if self.unbounded.len() == before {
                let name = &self.model.declaration_of(Sort::Set, first).name;
                return Err(Error::input(format!(
                    "the set variable `{name}` needs an upper bound, within --max-universe"
                )));
            }
        }
        Ok(())
    }

    /// Counts the entries of arrays that constraints copy.
    pub fn spend(&mut self, entries: usize) -> Result<()> {
        self.entries += entries as u64;
        let limit = self.model.limits.cells;
        // FlatZinc repeats one array in many constraints far more often than a model would.
        if self.entries / 8 > limit {
            Err(too_large(
                "the arrays of the constraints have too many entries",
                limit,
                "cells",
            ))
        } else {
            Ok(())
        }
    }

    pub fn post(&mut self, constraint: Constraint) -> Result<()> {
        self.model.post(Constraint {
            offset: Some(self.offset),
            ..constraint
        })
    }

    /// `index_sets` are those of an array; without them it is indexed from 1.
    pub fn output(
        &mut self,
        name: &str,
        value: &Expr,
        index_sets: Option<Vec<(i64, i64)>>,
    ) -> Result<()> {
        let (items, index_sets) = match value {
            Expr::Array(items) => (
                &items[..],
                index_sets.unwrap_or(vec![(1, items.len() as i64)]),
            ),
            _ => (std::slice::from_ref(value), Vec::new()),
        };
        let cell = |item: &Expr| {
            if let Expr::Set(s) = item {
                Ok(Argument::Set(s.clone()))
            } else {
                item.int().map(Argument::Int)
            }
        };
        let boolean = items.iter().any(|item| matches!(item, Expr::Bool(_)));
        let output = Output {
            name: name.into(),
            boolean,
            index_sets,
            cells: items.iter().map(cell).collect::<Result<_>>()?,
        };
        if !output.is_well_formed() {
            return Err(Error::input(format!(
                "the index sets of `{name}` do not fit its {} items",
                items.len()
            )));
        }
        self.model.outputs.get_or_insert_default().push(output);
        Ok(())
    }

    /// `method` is `satisfy`, `minimize` or `maximize`.
    pub fn finish(mut self, method: &str, objective: Option<Expr>) -> Result<Model> {
        self.bound_sets()?;
        match (method, objective) {
            ("satisfy", _) => {}
            ("minimize" | "maximize", Some(objective)) => self.model.set_goal(Goal {
                maximize: method == "maximize",
                terms: vec![(1, objective.int()?)],
            })?,
            _ => {
                return Err(Error::input(
                    "expected `satisfy`, or `minimize` or `maximize` with an objective",
                ));
            }
        }
        Ok(self.model)
    }
}
