//! Goes through the bindings of a loop.

use itertools::Itertools;

use super::budget::STEPS_PER_CONSTRAINT;
use super::syntax::{Clause, Syntax};
use super::{Clauses, Expander, Pace, Value};
use crate::error::{Error, Result};
use crate::model::{Label, Number, SetTerm, Sort, Truth};

type Body<'b, 'a> = &'b mut dyn FnMut(&mut Expander<'a>) -> Result<()>;

impl<'a> Expander<'a> {
    /// All bindings of a `for`, one after the other, each booked as a constraint.
    pub fn bindings(&mut self, looped: &Clauses) -> Result<Vec<Value>> {
        self.place = looped.place.clone();
        let mut values = Vec::new();
        self.for_each_binding(&looped.clauses, &mut |expander| {
            values.extend_from_slice(&expander.locals);
            expander.budget.spend(STEPS_PER_CONSTRAINT)
        })?;
        Ok(values)
    }

    /// Says in which binding an error was.
    pub fn in_binding<'v>(
        &self,
        error: Error,
        variables: impl IntoIterator<Item = &'v str>,
        binding: &[Value],
    ) -> Error {
        let pairs = variables.into_iter().zip(binding);
        let text =
            (pairs.map(|(name, value)| format!("{name} = {}", self.label(value)))).join(", ");
        match text.is_empty() {
            true => error,
            false => error.within(format_args!("for {text}")),
        }
    }

    /// How a report shows the value of a loop's variable.
    pub fn label(&self, value: &Value) -> Label {
        /// Of a longer list, a report shows just the start.
        const MOST_ITEMS: usize = 16;
        let is_ours = std::ptr::eq(self.domains, &self.model.domains);
        let text = match value {
            Value::Number(Number::Constant(number), names) => {
                return self.model.label(*number, *names);
            }
            Value::Truth(Truth::Constant(holds)) => return Label::Number((*holds).into()),
            Value::List(list) => {
                let shown = list.items.iter().take(MOST_ITEMS).map(|it| self.label(it));
                let more = (list.items.len() > MOST_ITEMS).then(|| Label::Name("…".into()));
                return Label::List(shown.chain(more).collect());
            }
            Value::Set(SetTerm::Constant(values), names) => self.model.set_text(values, *names),
            Value::Number(Number::Variable(x), _) if is_ours => {
                self.model.cell_text(Sort::Int, x.0)
            }
            Value::Set(SetTerm::Variable(s), _) if is_ours => self.model.cell_text(Sort::Set, s.0),
            _ => "…".to_owned(),
        };
        Label::Name(text.into())
    }

    pub(super) fn for_each_binding(
        &mut self,
        clauses: &[Clause],
        body: Body<'_, 'a>,
    ) -> Result<()> {
        let outer = self.locals.len();
        // After an error, the locals are still those of the binding that it was in.
        let outcome = self.bind(clauses, body).map_err(|error| {
            let variables = clauses.iter().filter_map(Clause::variable);
            self.in_binding(error, variables, &self.locals[outer..])
        });
        self.locals.truncate(outer);
        outcome
    }

    fn bind(&mut self, mut clauses: &[Clause], body: Body<'_, 'a>) -> Result<()> {
        while let [Clause::Filter(condition), later @ ..] = clauses {
            if !self.value_as(condition, Self::as_filter)? {
                return Ok(());
            }
            clauses = later;
        }
        let [Clause::Binding(_, source), later @ ..] = clauses else {
            return body(self);
        };
        match self.value_of(source)? {
            Value::List(list) => {
                let items = list.items.iter().cloned();
                self.bind_each(source, items, list.items.len() as u128, later, body)
            }
            Value::Set(SetTerm::Constant(values), names) => {
                let members = values.iter().map(Number::Constant);
                let members = members.map(|member| Value::Number(member, names));
                self.bind_each(source, members, values.len(), later, body)
            }
            other => self.at(source.at, Err(not_a_source(&other))),
        }
    }

    fn bind_each(
        &mut self,
        source: &Syntax,
        values: impl Iterator<Item = Value>,
        count: u128,
        later: &[Clause],
        body: Body<'_, 'a>,
    ) -> Result<()> {
        let mut pace = self.at(source.at, Pace::start(self.budget, count))?;
        self.descend()?;
        for value in values {
            self.locals.push(value);
            self.bind(later, body)?;
            self.locals.pop();
            let outcome = pace.end_round(self.budget);
            self.at(source.at, outcome)?;
        }
        self.ascend();
        Ok(())
    }

    fn as_filter(&mut self, value: Value) -> Result<bool> {
        match self.as_truth(value)? {
            Truth::Constant(holds) => Ok(holds),
            Truth::Compound(_) => Err(Error::input(
                "the condition of a loop must be constant; for one on variables, write `c -> …` in `all`, `c and …` in `any`, or `c * …` in `sum`",
            )),
        }
    }
}

fn not_a_source(value: &Value) -> Error {
    let error = Error::input(format!(
        "a loop goes over a constant set or a list, but this is {}",
        value.kind()
    ));
    match value {
        Value::Number(Number::Constant(_), _) => error.advising("write an interval, as in `1..n`"),
        Value::Set(..) if value.facts().has_variables => {
            error.advising("loop over `possible(…)`, and ask whether each is `in` it")
        }
        _ => error,
    }
}
