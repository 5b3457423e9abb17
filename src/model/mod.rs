//! Variables, constraints and an objective, and what they mean.

mod argument;
mod constraint;
mod declaration;
mod describe;
mod domains;
mod enums;
mod equal_flags;
mod expression;
mod goal;
mod growth;
mod meaning;
mod names;
mod part;
mod runs;
mod search;
mod solution;
mod structures;
mod types;
mod validate;
mod values;
mod written;

use std::ops::Range;
use std::sync::Arc;

use itertools::Itertools;

pub(crate) use argument::{Argument, Row, Shape};
pub use argument::{Count, IntArg, IntVar, Op, SetArg, SetVar};
pub use constraint::Constraint;
pub(crate) use constraint::{Arguments, Key};
pub(crate) use declaration::{Declaration, Grid, MOST_DIMENSIONS, Output, Sort};
pub(crate) use describe::{describe_constraint, filled_name};
pub(crate) use domains::{Domains, SetBounds};
pub(crate) use enums::{Enum, EnumId, Label, Naming};
pub(crate) use expression::{
    Arithmetic, Bounds, Call, Facts, Node, Number, NumberForm, Numbers, Renaming, SetForm, SetTerm,
    Truth, TruthForm, Variable,
};
pub(crate) use goal::Goal;
pub(crate) use growth::Excerpt;
use names::NameIndex;
pub(crate) use part::{Part, Score};
pub(crate) use search::{Branched, Guidance, Pick, Split, Stage};
pub use solution::Solution;
pub use types::Type;
pub(crate) use types::{EXAMPLE_VARIABLES, is_same_word};
pub(crate) use validate::{LARGEST_SUM, check_constraint, check_name};
pub use values::Values;
pub(crate) use written::{Entry, Loop, Subject, Written};

use crate::error::{Error, Result, Source};
use crate::limits::{Limits, too_large};

/// An integer with no declared bounds is given those of ± this. The product of two such integers is
/// still within what sums can hold.
pub(crate) const ASSUMED_BOUND: i64 = 1 << 61;

/// A problem: integer and set variables, constraints on them, and perhaps an objective.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub(crate) name: Option<String>,
    pub(crate) description: Option<String>,
    pub(crate) enums: Vec<Enum>,
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) domains: Domains,
    pub(crate) constraints: Vec<Constraint>,
    pub(crate) goal: Option<Goal>,
    pub(crate) guidance: Guidance,
    /// What to print, if the model came from FlatZinc.
    pub(crate) outputs: Option<Vec<Output>>,
    /// The integers that FlatZinc declared with no bounds, whose domains are only assumed.
    pub(crate) unbounded: Vec<IntVar>,
    /// Only `rr2sat solve` and `rr2sat split` heed it. To all else a part is a model like any other.
    pub(crate) part: Option<Part>,
    /// What the reader accepted, but took to be a likely mistake.
    pub(crate) warnings: Vec<Error>,
    pub(crate) written: Written,
    pub(crate) limits: Limits,
    pub(crate) source: Option<Arc<Source>>,
    by_name: NameIndex,
    /// The sum of the weights of the soft constraints.
    total_weight: i64,
}

impl Model {
    /// A model with nothing in it, which has one solution.
    pub fn new() -> Model {
        Model::default()
    }

    /// An empty model that may grow, and compile, up to other limits than the default.
    pub fn with_limits(limits: Limits) -> Model {
        Model {
            limits,
            ..Model::default()
        }
    }

    /// Room for this many more. A long list that grows step by step takes twice the memory.
    pub(crate) fn reserve(&mut self, declarations: usize, constraints: usize) {
        self.declarations.reserve(declarations);
        self.domains.ints.reserve(declarations);
        self.by_name.reserve(declarations);
        self.constraints.reserve(constraints);
    }

    /// Declares an integer variable.
    ///
    /// # Errors
    /// Here and for the other declarations: the name is malformed or taken, or a limit is passed.
    pub fn int(&mut self, name: &str, domain: impl Into<Values>) -> Result<IntVar> {
        let cells = self.declare(name, Sort::Int, &[])?;
        self.domains.ints.push(domain.into());
        Ok(IntVar(cells.start))
    }

    /// Declares an array of integer variables with one domain, and returns its cells row by row.
    pub fn int_array(
        &mut self,
        name: &str,
        shape: &[usize],
        domain: impl Into<Values>,
    ) -> Result<Vec<IntVar>> {
        let cells = self.declare(name, Sort::Int, shape)?;
        self.domains.ints.resize(cells.end, domain.into());
        Ok(cells.map(IntVar).collect())
    }

    /// Declares an integer that may be anything, with the assumed bounds for its domain.
    pub(crate) fn unbounded_int(&mut self, name: &str) -> Result<IntVar> {
        let x = self.int(name, -ASSUMED_BOUND..=ASSUMED_BOUND)?;
        self.unbounded.push(x);
        Ok(x)
    }

    /// Works out `unbounded` again for a FlatZinc model that was saved as JSON, which keeps only
    /// the domains.
    pub(crate) fn recover_unbounded(&mut self) {
        let assumed = Values::from(-ASSUMED_BOUND..=ASSUMED_BOUND);
        let indices = self
            .domains
            .ints
            .iter()
            .positions(|domain| *domain == assumed);
        self.unbounded = indices.map(IntVar).collect();
    }

    /// Declares a set variable that holds all of `lb` and nothing outside `ub`.
    pub fn set(
        &mut self,
        name: &str,
        lb: impl Into<Values>,
        ub: impl Into<Values>,
    ) -> Result<SetVar> {
        Ok(self.set_array(name, &[], lb, ub)?[0])
    }

    /// Declares an array of set variables with the same bounds, and returns its cells row by row.
    pub fn set_array(
        &mut self,
        name: &str,
        shape: &[usize],
        lb: impl Into<Values>,
        ub: impl Into<Values>,
    ) -> Result<Vec<SetVar>> {
        let bounds = SetBounds {
            lb: lb.into(),
            ub: ub.into(),
        };
        if bounds.ub.len() > self.limits.universe.into() {
            let what = format!("the set `{name}` has {} possible members", bounds.ub.len());
            return Err(too_large(what, self.limits.universe, "universe"));
        }
        let cells = self.declare(name, Sort::Set, shape)?;
        self.domains.sets.resize(cells.end, bounds);
        Ok(cells.map(SetVar).collect())
    }

    /// Adds a constraint.
    ///
    /// # Errors
    /// A key is missing or does not suit the type, lists differ in length, or a sum could overflow.
    pub fn post(&mut self, constraint: Constraint) -> Result<()> {
        check_constraint(&self.domains, &constraint)?;
        if let Some(weight) = constraint.args.weight() {
            let total = i128::from(self.total_weight) + i128::from(weight);
            match &self.goal {
                Some(goal) if goal.is_ranked => self.take_goal(goal.clone(), total)?,
                goal => validate::objective(&self.domains, goal.as_ref(), total)?,
            }
            self.total_weight = total as i64;
        }
        self.constraints.push(constraint);
        Ok(())
    }

    /// Minimises `Σ coefficient · term` plus the weights of the violated soft constraints.
    ///
    /// # Errors
    /// The objective could overflow 64 bits.
    pub fn minimize(
        &mut self,
        terms: impl IntoIterator<Item = (i64, impl Into<IntArg>)>,
    ) -> Result<()> {
        self.set_sum_as_goal(false, terms)
    }

    /// Maximises `Σ coefficient · term` minus the weights of the violated soft constraints.
    pub fn maximize(
        &mut self,
        terms: impl IntoIterator<Item = (i64, impl Into<IntArg>)>,
    ) -> Result<()> {
        self.set_sum_as_goal(true, terms)
    }

    /// Has the search try this value first. A hint that leads to no solution only costs time.
    ///
    /// # Errors
    /// The variable belongs to another model.
    pub fn hint(&mut self, x: IntVar, value: i64) -> Result<()> {
        validate::domain(&self.domains, x.into())?;
        self.guidance.hints.push((x, value));
        Ok(())
    }

    /// The integer variable or cell with this name, such as `x` or `m[2,3]`.
    pub fn find_int(&self, name: &str) -> Option<IntVar> {
        self.find(name, Sort::Int).map(IntVar)
    }

    /// The set variable or cell with this name.
    pub fn find_set(&self, name: &str) -> Option<SetVar> {
        self.find(name, Sort::Set).map(SetVar)
    }

    fn find(&self, name: &str, sort: Sort) -> Option<usize> {
        let declaration = self.declaration(name.split('[').next()?)?;
        if declaration.sort != sort {
            return None;
        }
        let mut cells = declaration.cells.clone();
        cells.find(|&cell| declaration.cell_name(cell) == name)
    }

    pub(crate) fn set_sum_as_goal(
        &mut self,
        maximize: bool,
        terms: impl IntoIterator<Item = (i64, impl Into<IntArg>)>,
    ) -> Result<()> {
        let terms = terms.into_iter().map(|(factor, x)| (factor, x.into()));
        self.set_goal(Goal::new(maximize, terms))
    }

    pub(crate) fn set_goal(&mut self, goal: Goal) -> Result<()> {
        self.set_partial_goal(goal, None)
    }

    /// `has_value` is the condition under which the goal is defined, which becomes a constraint.
    pub(crate) fn set_partial_goal(
        &mut self,
        goal: Goal,
        has_value: Option<Constraint>,
    ) -> Result<()> {
        if let Some(constraint) = &has_value {
            check_constraint(&self.domains, constraint)?;
        }
        self.take_goal(goal, self.total_weight.into())?;
        self.forget_written_goal();
        if let Some(constraint) = has_value {
            let index = self.constraints.len();
            self.written.entries.push(Entry {
                position: self.position_of(index),
                constraints: index..index + 1,
                json: None,
                subject: Subject::Expression("the objective has a value".into()),
                looped: None,
            });
            self.written.objective_has_value = Some(index);
            self.constraints.push(constraint);
        }
        Ok(())
    }

    pub(crate) fn clear_goal(&mut self) {
        self.goal = None;
        self.forget_written_goal();
    }

    /// Whether some assignments are no solution only because they give the objective no value.
    pub(crate) fn has_partial_objective(&self) -> bool {
        self.written.objective_has_value.is_some()
    }

    fn forget_written_goal(&mut self) {
        self.written.objective = None;
        // Later constraints are known by their indices, so its place stays.
        if let Some(index) = self.written.objective_has_value.take() {
            self.constraints[index] = Constraint::requiring(Truth::Constant(true));
        }
    }

    fn take_goal(&mut self, goal: Goal, total_weight: i128) -> Result<()> {
        let goal = self.scaled(goal, total_weight)?;
        validate::objective(&self.domains, Some(&goal), total_weight)?;
        self.goal = Some(goal);
        Ok(())
    }

    /// The same variables under these constraints of the model alone, with no objective.
    pub(crate) fn restricted_to(&self, constraints: impl IntoIterator<Item = Constraint>) -> Model {
        let constraints = constraints.into_iter().collect_vec();
        let total_weight = constraints
            .iter()
            .filter_map(|constraint| constraint.args.weight())
            .sum();
        Model {
            name: self.name.clone(),
            description: self.description.clone(),
            enums: self.enums.clone(),
            declarations: self.declarations.clone(),
            domains: self.domains.clone(),
            constraints,
            goal: None,
            guidance: Guidance::default(),
            outputs: None,
            unbounded: self.unbounded.clone(),
            part: None,
            warnings: Vec::new(),
            written: Written::default(),
            limits: self.limits,
            source: self.source.clone(),
            by_name: self.by_name.clone(),
            total_weight,
        }
    }

    pub(crate) fn hard_positions(&self) -> Vec<usize> {
        let is_hard = |constraint: &Constraint| constraint.args.weight().is_none();
        self.constraints.iter().positions(is_hard).collect()
    }

    /// The hard constraints alone, with no objective.
    pub(crate) fn hard_part(&self) -> Model {
        let is_hard = |constraint: &&Constraint| constraint.args.weight().is_none();
        self.restricted_to(self.constraints.iter().filter(is_hard).cloned())
    }

    /// Whether it has anything that came with expressions, and that a reader of typed constraints lacks.
    pub(crate) fn uses_language(&self) -> bool {
        let is_expression = |constraint: &Constraint| constraint.kind == Type::Require;
        !self.enums.is_empty()
            || !self.written.is_empty()
            || self.constraints.iter().any(is_expression)
    }

    pub(crate) fn declaration(&self, name: &str) -> Option<&Declaration> {
        self.by_name.find(&self.declarations, name)
    }

    /// Such as `x3` for the third integer, or `S2` for the second set.
    pub(crate) fn unused_name(&self, sort: Sort) -> String {
        let (prefix, first) = match sort {
            Sort::Int => ("x", self.domains.ints.len() + 1),
            Sort::Set => ("S", self.domains.sets.len() + 1),
        };
        let mut names = (first..).map(|number| format!("{prefix}{number}"));
        let unused = names.find(|name| self.declaration(name).is_none());
        unused.expect("the numbers do not end")
    }

    /// The declared names, in order. An array has one.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.declarations.iter().map(|declared| &*declared.name)
    }

    pub(crate) fn declarations_of(&self, sort: Sort) -> impl Iterator<Item = &Declaration> {
        let all = self.declarations.iter();
        all.filter(move |declaration| declaration.sort == sort)
    }

    /// The names of all variables of a sort, by index.
    pub(crate) fn cell_names(&self, sort: Sort) -> Vec<String> {
        let declarations = self.declarations_of(sort);
        declarations.flat_map(Declaration::cell_names).collect()
    }

    pub(crate) fn declaration_of(&self, sort: Sort, cell: usize) -> &Declaration {
        self.declarations_of(sort)
            .find(|declaration| declaration.cells.contains(&cell))
            .expect("every variable was declared")
    }

    /// Takes the name, and returns the indices of the new variables. The caller adds their domains.
    fn declare(&mut self, name: &str, sort: Sort, shape: &[usize]) -> Result<Range<usize>> {
        check_name(name)?;
        if self.declaration(name).is_some() || self.written.names.contains(name) {
            return Err(Error::input(format!("the name `{name}` is declared twice")));
        }
        // Empty rows are printed too, so a size of 0 does not excuse the other sizes.
        let sizes = shape.iter().map(|&size| size.max(1) as u128);
        let extent = sizes.fold(1, u128::saturating_mul);
        let declared = self.domains.ints.len() + self.domains.sets.len();
        if extent.saturating_add(declared as u128) > self.limits.cells.into() {
            let what = format!("with `{name}` the model has too many cells");
            return Err(too_large(what, self.limits.cells, "cells"));
        }
        let start = match sort {
            Sort::Int => self.domains.ints.len(),
            Sort::Set => self.domains.sets.len(),
        };
        let cells = start..start + shape.iter().product::<usize>();
        self.by_name.insert(name, self.declarations.len());
        self.declarations.push(Declaration {
            name: name.to_owned(),
            sort,
            shape: shape.to_vec(),
            cells: cells.clone(),
            naming: None,
            offset: None,
        });
        Ok(cells)
    }
}
