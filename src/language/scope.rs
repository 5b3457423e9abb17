//! What names stand for: enums and their members, data, variables and definitions.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashMap;

use super::lexer::is_plain_name;
use super::{Definition, Value};
use crate::error::{Error, Result, did_you_mean};
use crate::model::{Declaration, EnumId, IntVar, Model, Number, SetTerm, SetVar, Sort};

/// The names that the model itself does not keep.
#[derive(Clone, Default)]
pub(crate) struct Scope {
    constants: FxHashMap<String, Value>,
    definitions: FxHashMap<String, Arc<Definition>>,
    arrays: Arrays,
    /// Whether it is the scope of the built-in definitions, which cannot ask for those.
    pub(super) is_built_in: bool,
}

/// The model's arrays as nested lists, each made at its first use. A copy starts afresh.
#[derive(Default)]
struct Arrays(Mutex<FxHashMap<String, Value>>);

impl Clone for Arrays {
    fn clone(&self) -> Arrays {
        Arrays::default()
    }
}

/// All that an expression can name, but for its parameters and the variables of its loops.
#[derive(Clone, Copy)]
pub(crate) struct Names<'a> {
    pub scope: &'a Scope,
    pub model: &'a Model,
}

impl Scope {
    pub fn of_built_ins() -> Scope {
        Scope {
            is_built_in: true,
            ..Scope::default()
        }
    }

    pub fn add_constant(&mut self, name: &str, value: Value) -> Result<()> {
        self.check_is_free(name)?;
        self.constants.insert(name.to_owned(), value);
        Ok(())
    }

    pub fn add_member(&mut self, name: &str, number: i64, id: EnumId) -> Result<()> {
        self.add_constant(name, Value::Number(Number::Constant(number), Some(id)))
    }

    pub fn add_enum(&mut self, model: &Model, id: EnumId) -> Result<()> {
        let declared = model.enum_with(id);
        self.add_constant(&declared.name, Value::values(declared.values(), Some(id)))
    }

    /// A call has brackets, so only a definition with no parameters can clash with other names.
    pub fn add_definition(&mut self, model: &Model, definition: Definition) -> Result<()> {
        let name = &definition.name;
        let is_value = self.constants.contains_key(name) || model.declaration(name).is_some();
        if self.definitions.contains_key(name) || (is_value && definition.parameters.is_empty()) {
            return Err(declared_twice(name));
        }
        self.definitions.insert(name.clone(), definition.into());
        Ok(())
    }

    /// For the name of a new variable or constant.
    pub fn check_is_free(&self, name: &str) -> Result<()> {
        if self.has_value(name) {
            return Err(declared_twice(name));
        }
        Ok(())
    }

    /// Whether the name stands for something without brackets.
    pub fn has_value(&self, name: &str) -> bool {
        self.constants.contains_key(name) || self.abbreviation(name).is_some()
    }

    pub fn definition(&self, name: &str) -> Option<&Arc<Definition>> {
        self.definitions.get(name)
    }

    /// A definition with no parameters.
    pub(super) fn abbreviation(&self, name: &str) -> Option<&Arc<Definition>> {
        self.definition(name).filter(|it| it.parameters.is_empty())
    }

    /// Those for which [`Scope::has_value`].
    pub fn value_names(&self) -> impl Iterator<Item = &str> {
        let abbreviations = self
            .defined_names()
            .filter(|it| self.abbreviation(it).is_some());
        self.constants
            .keys()
            .map(String::as_str)
            .chain(abbreviations)
    }

    pub fn defined_names(&self) -> impl Iterator<Item = &str> {
        self.definitions.keys().map(String::as_str)
    }
}

impl<'a> Names<'a> {
    pub fn knows(self, name: &str) -> bool {
        self.model.declaration(name).is_some() || self.scope.has_value(name)
    }

    /// Data, an enum, a member or a variable.
    pub(super) fn value(self, name: &str) -> Option<Value> {
        let Some(declaration) = self.model.declaration(name) else {
            return self.scope.constants.get(name).cloned();
        };
        if declaration.shape.is_empty() {
            return Some(cells(declaration, 0, declaration.cells.start));
        }
        let mut arrays = self.scope.arrays.0.lock().expect("no holder panics");
        if !arrays.contains_key(name) {
            let array = cells(declaration, 0, declaration.cells.start);
            arrays.insert(name.to_owned(), array);
        }
        Some(arrays[name].clone())
    }

    pub(super) fn all(self) -> impl Iterator<Item = &'a str> {
        self.model.names().chain(self.scope.value_names())
    }

    /// For a text that is no expression: whether it is a slip for a name that needs backticks, or
    /// has such a name at `at`.
    pub(super) fn advice_on_odd_names(self, text: &str, at: usize) -> Option<String> {
        let odd = || self.all().filter(|name| !is_plain_name(name));
        let covers = |name: &&str| {
            let mut starts = text.match_indices(*name).map(|(start, _)| start);
            starts.any(|start| {
                (start..=start + name.len() + 1).contains(&at) && !text[..start].ends_with('`')
            })
        };
        if let Some(name) = odd().filter(covers).max_by_key(|name| (name.len(), *name)) {
            let quoted = super::quoted_name(name);
            return Some(format!(
                "in an expression, write the name {name:?} as {quoted}"
            ));
        }
        let whole = text.split('[').next()?.trim();
        let hint = did_you_mean(whole, odd().filter(|&name| name != whole));
        let hint = hint.strip_prefix("; ").filter(|_| !is_plain_name(whole))?;
        Some(hint.to_owned())
    }
}

/// The part of an array that starts at `first`, from this dimension on.
fn cells(declaration: &Declaration, dimension: usize, first: usize) -> Value {
    let Some((&size, inner)) = declaration.shape[dimension..].split_first() else {
        let names = declaration.enum_of_values();
        return match declaration.sort {
            Sort::Int => Value::Number(Number::Variable(IntVar(first)), names),
            Sort::Set => Value::Set(SetTerm::Variable(SetVar(first)), names),
        };
    };
    let stride: usize = inner.iter().product();
    let rows = (0..size).map(|row| cells(declaration, dimension + 1, first + row * stride));
    Value::list(rows.collect(), declaration.enum_of_dimension(dimension))
}

fn declared_twice(name: &str) -> Error {
    Error::input(format!("the name `{name}` is declared twice"))
}
