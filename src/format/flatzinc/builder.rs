//! Turns FlatZinc's declarations into a model's, whichever syntax they came in.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::annotations::Annotation;
use super::expr::{Expr, no_floats};
use super::introduced::Introduced;
use super::unbounded_sets::UnboundedSets;
use crate::error::{Error, Result, did_you_mean};
use crate::limits::{Limits, too_large};
use crate::model::{
    Argument, Constraint, IntVar, Model, Output, SetVar, Sort, Type, Values, check_constraint,
};

/// Constraints may have this many array entries for each cell that the limits allow, because
/// FlatZinc repeats one array in many constraints far more often than a model would.
const ENTRIES_PER_CELL: u64 = 8;

/// The first and last index of one dimension of an array.
pub(super) type IndexSet = (i64, i64);

pub(super) const EMPTY_INDEX_SET: IndexSet = (1, 0);

/// The type of a variable, with its domain if it has one.
pub(super) enum VarType {
    Bool,
    Int(Values),
    /// An integer that lacks both bounds or, if it has a domain, one of them.
    UnboundedInt(Option<Values>),
    Set(Option<Values>),
    Float {
        has_domain: bool,
    },
}

pub(super) struct ModelBuilder {
    model: Model,
    /// Parameters, arrays and aliases. The model itself knows the names of its variables.
    names: FxHashMap<String, Expr>,
    introduced: Introduced,
    /// By integer of the model.
    booleans: FixedBitSet,
    /// Where the current item starts in the source.
    pub offset: usize,
    /// The array entries that declarations and constraints have copied so far.
    entries: u64,
    pub unbounded_sets: UnboundedSets,
}

impl ModelBuilder {
    pub fn new(limits: Limits) -> ModelBuilder {
        let mut model = Model::with_limits(limits);
        model.outputs = Some(Vec::new());
        ModelBuilder {
            model,
            names: FxHashMap::default(),
            introduced: Introduced::default(),
            booleans: FixedBitSet::new(),
            offset: 0,
            entries: 0,
            unbounded_sets: UnboundedSets::default(),
        }
    }

    pub fn reserve_variables(&mut self, variables: usize) {
        let most = usize::try_from(self.model.limits.cells).unwrap_or(usize::MAX);
        self.model.reserve(variables.min(most), 0);
    }

    pub fn reserve_constraints(&mut self, constraints: usize) {
        self.model.reserve(0, constraints);
    }

    pub fn look_up(&self, name: &str) -> Result<Expr> {
        if let Some(x) = self.introduced.find(name) {
            return Ok(self.int_or_bool(x));
        }
        if let Some(declaration) = self.model.declaration(name) {
            let cell = declaration.cells.start;
            return Ok(match declaration.sort {
                Sort::Int => self.int_or_bool(IntVar(cell)),
                Sort::Set => Expr::Set(SetVar(cell).into()),
            });
        }
        let Some(value) = self.names.get(name) else {
            let known = self.names.keys().map(String::as_str);
            let hint = did_you_mean(name, known.chain(self.model.names()));
            return Err(Error::input(format!("unknown name `{name}`{hint}")));
        };
        Ok(value.clone())
    }

    fn int_or_bool(&self, x: IntVar) -> Expr {
        match self.booleans.contains(x.0) {
            true => Expr::Bool(x.into()),
            false => Expr::Int(x.into()),
        }
    }

    pub fn knows(&self, name: &str) -> bool {
        self.names.contains_key(name) || self.model.declaration(name).is_some()
    }

    /// Names a parameter, an array or an alias.
    pub fn bind(&mut self, name: &str, value: Expr) -> Result<Expr> {
        if self.knows(name) {
            return Err(declared_twice(name));
        }
        self.names.insert(name.into(), value.clone());
        Ok(value)
    }

    pub fn new_variable(&mut self, name: &str, kind: &VarType) -> Result<Expr> {
        if self.names.contains_key(name) {
            return Err(declared_twice(name));
        }
        let variable = match kind {
            // The model can do without a float that nothing uses, and any use is refused.
            VarType::Float { .. } => return self.bind(name, Expr::Float),
            VarType::Bool => {
                let flag = self.model.int(name, 0..=1)?;
                self.booleans.grow_and_insert(flag.0);
                Expr::Bool(flag.into())
            }
            VarType::Int(domain) => Expr::Int(self.model.int(name, domain.clone())?.into()),
            VarType::UnboundedInt(_) => {
                let x = self.model.unbounded_int(name)?;
                self.hold_to_type(&Expr::Int(x.into()), kind)?
            }
            VarType::Set(Some(ub)) => Expr::Set(self.model.set(name, [], ub.clone())?.into()),
            VarType::Set(None) => {
                let s = self.model.set(name, [], [])?;
                self.unbounded_sets.add(s);
                Expr::Set(s.into())
            }
        };
        if let Some(declaration) = self.model.declarations.last_mut() {
            declaration.offset = Some(self.offset);
            if declaration.sort == Sort::Int {
                self.introduced.note(name, IntVar(declaration.cells.start));
            }
        }
        Ok(variable)
    }

    /// A variable that is declared with a value is just that value, held to the variable's domain.
    pub fn hold_to_type(&mut self, value: &Expr, kind: &VarType) -> Result<Expr> {
        match kind {
            VarType::Bool => Ok(Expr::Bool(value.int()?)),
            VarType::UnboundedInt(None) => Ok(Expr::Int(value.int()?)),
            VarType::Int(domain) | VarType::UnboundedInt(Some(domain)) => {
                let x = value.int()?;
                self.post(Constraint::new(Type::Member).value(x).s(domain.clone()))?;
                Ok(Expr::Int(x))
            }
            VarType::Set(None) => Ok(Expr::Set(value.set()?)),
            VarType::Set(Some(ub)) => {
                let s = value.set()?;
                self.post(Constraint::new(Type::Subset).s(s.clone()).t(ub.clone()))?;
                Ok(Expr::Set(s))
            }
            VarType::Float { has_domain: false } => Ok(Expr::Float),
            VarType::Float { has_domain: true } => Err(no_floats()),
        }
    }

    /// A Boolean of our own. No FlatZinc name has a dot.
    pub fn helper_flag(&mut self) -> Result<IntVar> {
        let name = format!("helper.{}", self.model.domains.ints.len());
        self.model.int(&name, 0..=1)
    }

    /// A set of our own.
    pub fn helper_set(&mut self, ub: Values) -> Result<SetVar> {
        let name = format!("helper.set.{}", self.model.domains.sets.len());
        self.model.set(&name, [], ub)
    }

    /// Counts array entries against the limit, before they are copied.
    pub fn count_entries(&mut self, entries: usize) -> Result<()> {
        if !self.has_room_for(entries) {
            let what = "the arrays of the constraints have too many entries";
            return Err(too_large(what, self.model.limits.cells, "cells"));
        }
        self.entries = self.entries.saturating_add(entries as u64);
        Ok(())
    }

    pub fn has_room_for(&self, entries: usize) -> bool {
        self.entries.saturating_add(entries as u64) / ENTRIES_PER_CELL <= self.model.limits.cells
    }

    /// Whether [`ModelBuilder::post`] would take it.
    pub fn accepts(&self, constraint: &Constraint) -> bool {
        check_constraint(&self.model.domains, constraint).is_ok()
    }

    /// For hard constraints that it [accepts](ModelBuilder::accepts), and that have their offsets.
    pub fn post_accepted(&mut self, constraints: Vec<Constraint>, entries: usize) -> Result<()> {
        self.count_entries(entries)?;
        self.model.constraints.extend(constraints);
        Ok(())
    }

    pub fn post(&mut self, mut constraint: Constraint) -> Result<()> {
        constraint.offset = Some(self.offset);
        self.model.post(constraint)
    }

    /// Has `value` printed with each solution. An array with no `index_sets` is indexed from 1.
    pub fn output(
        &mut self,
        name: &str,
        value: &Expr,
        index_sets: Option<Vec<IndexSet>>,
    ) -> Result<()> {
        let (items, index_sets) = match value {
            Expr::Array(items) => {
                let from_one = vec![(1, items.len() as i64)];
                (&items[..], index_sets.unwrap_or(from_one))
            }
            _ => (std::slice::from_ref(value), Vec::new()),
        };
        let output = Output {
            name: name.into(),
            boolean: items.iter().any(|item| matches!(item, Expr::Bool(_))),
            index_sets,
            cells: items.iter().map(output_cell).collect::<Result<_>>()?,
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

    /// Takes the advice of an annotation of the `solve` item.
    pub fn heed(&mut self, annotation: &Annotation) {
        annotation.add_to(&mut self.model.guidance);
    }

    /// `method` is `satisfy`, `minimize` or `maximize`.
    pub fn finish(mut self, method: &str, objective: Option<Expr>) -> Result<Model> {
        self.unbounded_sets.bound_all(&mut self.model)?;
        match (method, objective) {
            ("satisfy", _) => {}
            ("minimize" | "maximize", Some(objective)) => {
                let terms = [(1, objective.int()?)];
                self.model.set_sum_as_goal(method == "maximize", terms)?
            }
            _ => {
                return Err(Error::input(
                    "expected `satisfy`, or `minimize` or `maximize` with an objective",
                ));
            }
        }
        Ok(self.model)
    }
}

fn declared_twice(name: &str) -> Error {
    Error::input(format!("the name `{name}` is declared twice"))
}

fn output_cell(item: &Expr) -> Result<Argument> {
    match item {
        Expr::Set(s) => Ok(Argument::Set(s.clone())),
        _ => Ok(Argument::Int(item.int()?)),
    }
}
