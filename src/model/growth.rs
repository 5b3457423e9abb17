//! A model that grows: what it was before an addition, and an addition as a small model of its own.

use std::cell::RefCell;

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::NameIndex;
use super::written::WrittenMark;
use super::{
    Constraint, Goal, IntVar, Model, Renaming, SetBounds, SetVar, Solution, Sort, Variable,
};
use crate::error::Result;

/// How much a model has at some time.
#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub ints: usize,
    pub sets: usize,
    pub constraints: usize,
    pub declarations: usize,
    enums: usize,
    hints: usize,
    warnings: usize,
    total_weight: i64,
    goal: Option<Goal>,
    written: WrittenMark,
}

/// Some constraints of a model, on only the variables that they need.
pub(crate) struct Excerpt {
    pub model: Model,
    /// For each of its variables, the index in the whole model.
    pub ints: Vec<usize>,
    pub sets: Vec<usize>,
}

impl Excerpt {
    /// The values that a solution of the whole model gives its variables.
    pub fn part_of(&self, whole: &Solution) -> Solution {
        Solution {
            ints: self.ints.iter().map(|&x| whole.ints[x]).collect(),
            sets: self.sets.iter().map(|&s| whole.sets[s].clone()).collect(),
        }
    }

    /// The opposite of [`Excerpt::part_of`].
    pub fn put_into(&self, mut whole: Solution, own: Solution) -> Solution {
        for (&x, value) in self.ints.iter().zip(own.ints) {
            whole.ints[x] = value;
        }
        for (&s, members) in self.sets.iter().zip(own.sets) {
            whole.sets[s] = members;
        }
        whole
    }
}

/// Gives each variable that it meets the next number.
#[derive(Default)]
struct Numbering {
    numbers: FxHashMap<usize, usize>,
    originals: Vec<usize>,
}

impl Numbering {
    fn number(&mut self, original: usize) -> usize {
        *self.numbers.entry(original).or_insert_with(|| {
            self.originals.push(original);
            self.originals.len() - 1
        })
    }
}

impl Model {
    pub(crate) fn mark(&self) -> Mark {
        Mark {
            ints: self.domains.ints.len(),
            sets: self.domains.sets.len(),
            constraints: self.constraints.len(),
            declarations: self.declarations.len(),
            enums: self.enums.len(),
            hints: self.guidance.hints.len(),
            warnings: self.warnings.len(),
            total_weight: self.total_weight,
            goal: self.goal.clone(),
            written: self.written.mark(),
        }
    }

    /// Takes back all that was added since.
    pub(crate) fn return_to(&mut self, mark: Mark) {
        self.domains.ints.truncate(mark.ints);
        self.domains.sets.truncate(mark.sets);
        self.constraints.truncate(mark.constraints);
        self.enums.truncate(mark.enums);
        self.guidance.hints.truncate(mark.hints);
        self.warnings.truncate(mark.warnings);
        self.total_weight = mark.total_weight;
        self.goal = mark.goal;
        self.written.return_to(mark.written);
        if self.declarations.len() > mark.declarations {
            self.declarations.truncate(mark.declarations);
            self.by_name = NameIndex::default();
            for (position, declaration) in self.declarations.iter().enumerate() {
                self.by_name.insert(&declaration.name, position);
            }
        }
    }

    /// `constraints` with their variables, and with all from the given indices on.
    pub(crate) fn excerpt(
        &self,
        mut constraints: Vec<Constraint>,
        (first_int, first_set): (usize, usize),
    ) -> Result<Excerpt> {
        let (mut ints, mut sets) = (Numbering::default(), Numbering::default());
        for x in first_int..self.domains.ints.len() {
            ints.number(x);
        }
        for s in first_set..self.domains.sets.len() {
            sets.number(s);
        }
        let (ints, sets) = (RefCell::new(ints), RefCell::new(sets));
        let renaming = Renaming {
            int: &|x| IntVar(ints.borrow_mut().number(x.0)).into(),
            set: &|s| SetVar(sets.borrow_mut().number(s.0)).into(),
        };
        for constraint in &mut constraints {
            constraint.rename(&renaming);
        }
        self.excerpt_on(constraints, ints.into_inner(), sets.into_inner())
    }

    /// `constraints` and the objective, in which all but the `free` variables have their `values`.
    pub(crate) fn excerpt_keeping(
        &self,
        mut constraints: Vec<Constraint>,
        values: &Solution,
        free: &FxHashSet<Variable>,
    ) -> Result<Excerpt> {
        let (ints, sets) = (
            RefCell::new(Numbering::default()),
            RefCell::new(Numbering::default()),
        );
        let renaming = Renaming {
            int: &|x| match free.contains(&(Sort::Int, x.0)) {
                true => IntVar(ints.borrow_mut().number(x.0)).into(),
                false => values.int(x).into(),
            },
            set: &|s| match free.contains(&(Sort::Set, s.0)) {
                true => SetVar(sets.borrow_mut().number(s.0)).into(),
                false => values.set(s).clone().into(),
            },
        };
        for constraint in &mut constraints {
            constraint.rename(&renaming);
        }
        let mut goal = self.goal.clone();
        if let Some(goal) = &mut goal {
            // The ranks keep the scale that they have here.
            goal.is_ranked = false;
            goal.terms
                .iter_mut()
                .for_each(|(_, term)| renaming.number(term));
        }
        let mut excerpt = self.excerpt_on(constraints, ints.into_inner(), sets.into_inner())?;
        if let Some(goal) = goal {
            excerpt.model.set_goal(goal)?;
        }
        Ok(excerpt)
    }

    /// For constraints that have been renamed by these numberings.
    fn excerpt_on(
        &self,
        constraints: Vec<Constraint>,
        ints: Numbering,
        sets: Numbering,
    ) -> Result<Excerpt> {
        let (ints, sets) = (ints.originals, sets.originals);
        let mut model = Model::with_limits(self.limits);
        for &x in &ints {
            model.int(&model.unused_name(Sort::Int), self.domains.ints[x].clone())?;
        }
        for &s in &sets {
            let SetBounds { lb, ub } = self.domains.sets[s].clone();
            model.set(&model.unused_name(Sort::Set), lb, ub)?;
        }
        for constraint in constraints {
            model.post(constraint)?;
        }
        Ok(Excerpt { model, ints, sets })
    }

    /// A solution of the model as it once was, with the least value for each variable that came later.
    pub(crate) fn padded(&self, mut solution: Solution) -> Solution {
        let later_ints = &self.domains.ints[solution.ints.len()..];
        let least = later_ints.iter().map(|domain| domain.bounds());
        (solution.ints).extend(least.map(|bounds| bounds.map_or(0, |(least, _)| least)));
        let later_sets = &self.domains.sets[solution.sets.len()..];
        (solution.sets).extend(later_sets.iter().map(|bounds| bounds.lb.clone()));
        solution
    }
}
