//! `minimize` and `maximize`.

use super::ModelReader;
use super::operands::{Operand, is_plain, shaped};
use crate::error::{Error, Result};
use crate::format::json::{Entry, Value as Json, compact, find};
use crate::language::{Expander, Value};
use crate::model::{Constraint, Goal, Number, NumberForm, Op, Shape};

type Terms = Vec<(i64, Number)>;

impl ModelReader<'_> {
    pub(super) fn read_objective(&mut self, top: &[Entry]) -> Result<()> {
        let mut objectives = top.iter().filter(|entry| is_objective(entry.key));
        let Some(entry) = objectives.next() else {
            return Ok(());
        };
        if let Some(second) = objectives.next() {
            let error = Error::input("a model has `minimize` or `maximize`, not both");
            return Err(error.at(self.file.source, second.offset));
        }
        let outcome = self.goal(entry).and_then(|goal| self.set_goal(goal, entry));
        self.conclude(outcome, || entry.key.to_owned(), entry.offset)
    }

    fn set_goal(&mut self, goal: Goal, entry: &Entry) -> Result<()> {
        let is_plain = !goal.is_ranked && goal.terms.iter().all(|(_, x)| x.as_argument().is_some());
        let has_value = match is_plain {
            true => None,
            false => self.condition_for_a_value(&goal, entry)?,
        };
        self.model.set_partial_goal(goal, has_value)?;
        self.model.written.objective = (!is_plain).then(|| compact(entry.value));
        Ok(())
    }

    /// An assignment for which the objective is undefined is no solution. `None` if it never is.
    fn condition_for_a_value(&mut self, goal: &Goal, entry: &Entry) -> Result<Option<Constraint>> {
        let terms = goal
            .terms
            .iter()
            .map(|(_, x)| Value::Number(x.clone(), None));
        let terms: Vec<Value> = terms.collect();
        for term in &terms {
            self.budget.spend_on_walking(term.facts())?;
        }
        let mut expander = self.expander();
        let zero_if_defined = expander.zero_if_defined(&terms)?;
        if zero_if_defined == Number::Constant(0) {
            return Ok(None);
        }
        let has_value = expander.compare(zero_if_defined, Op::Eq, Number::Constant(0));
        Ok(Some(Constraint {
            offset: Some(entry.offset),
            ..Constraint::requiring(has_value)
        }))
    }

    fn goal(&mut self, entry: &Entry) -> Result<Goal> {
        let json = self.file.json;
        let maximize = entry.key == "maximize";
        if !matches!(entry.value, Json::Object(_)) {
            return Ok(Goal::new(maximize, terms(self.number(entry.value)?)));
        }
        let keys = json.record(entry.value, "an objective", &["x", "coeffs", "ranked"])?;
        let Some(ranked) = find(&keys, "ranked") else {
            let x = json.required(&keys, "x", entry.value)?;
            return Ok(Goal::new(maximize, self.sum(x, find(&keys, "coeffs"))?));
        };
        if keys.len() > 1 {
            return Err(Error::input("an objective has `ranked` or `x`, not both"));
        }
        match json.list(ranked, "a list of expressions, the most important first")? {
            [] => Err(json.error(ranked, "`ranked` needs at least one objective")),
            ranks => {
                let ranks = ranks.iter().map(|rank| self.number(rank));
                Ok(Goal::ranked(maximize, ranks.collect::<Result<_>>()?))
            }
        }
    }

    fn number(&mut self, json: &Json) -> Result<Number> {
        if let Json::BooleanLit(_) = json {
            return Err(self.file.json.expected(json, "an expression"));
        }
        let operand = Operand::parse(self.file, self.names(), &[], json)?;
        operand.expand(self.file, &mut self.expander(), Expander::as_operand)
    }

    /// `{"x": …, "coeffs": …}`.
    fn sum(&mut self, x: &Json, coeffs: Option<&Json>) -> Result<Terms> {
        let x: Vec<Number> = if is_plain(self.file, self.names(), Shape::List, x) {
            let plain = self.arguments().list(x)?;
            plain.into_iter().map(Number::from).collect()
        } else {
            self.list(x, Expander::as_numbers)?.to_vec()
        };
        let coefficients = match coeffs {
            Some(coeffs) if is_plain(self.file, self.names(), Shape::Integers, coeffs) => {
                self.arguments().factors(coeffs)?
            }
            Some(coeffs) => self.list(coeffs, Expander::as_constants)?,
            None => vec![1; x.len()],
        };
        if coefficients.len() != x.len() {
            return Err(Error::input(format!(
                "`x` and `coeffs` must have one length, but have {} and {} entries",
                x.len(),
                coefficients.len()
            )));
        }
        Ok(coefficients.into_iter().zip(x).collect())
    }

    fn list<'r, T>(
        &'r mut self,
        json: &Json,
        coerce: fn(&mut Expander<'r>, Value) -> Result<T>,
    ) -> Result<T> {
        let file = self.file;
        let operand = Operand::parse(file, self.names(), &[], json)?;
        operand.expand(file, &mut self.expander(), |expander, value| {
            let list = shaped(expander, Shape::List, value)?;
            coerce(expander, list)
        })
    }
}

pub(super) fn is_objective(key: &str) -> bool {
    matches!(key, "minimize" | "maximize")
}

fn terms(number: Number) -> Terms {
    let Some(NumberForm::Sum(terms, constant)) = number.form() else {
        return vec![(1, number)];
    };
    let constant = (*constant != 0).then_some((1, Number::Constant(*constant)));
    terms.iter().cloned().chain(constant).collect()
}
