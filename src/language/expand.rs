//! Works out the [`Value`] of an expression: operators and definitions here, the rest in other files.

use super::budget::STEPS_PER_ITEM;
use super::build::SumBuilder;
use super::syntax::{Form, Items, Link, Operator, Precedence, Syntax};
use super::value::common_names;
use super::{Budget, Definition, Expression, Place, Value};
use crate::error::{Error, Result};
use crate::model::{Arithmetic, Domains, Model, Number, Op, SetForm, Truth, TruthForm};

pub(crate) struct Expander<'a> {
    /// For the names of its enums and variables.
    pub(super) model: &'a Model,
    pub(super) domains: &'a Domains,
    pub(super) budget: &'a mut Budget,
    /// The values of parameters and of the variables of loops. Those of the current text start at `frame`.
    pub(super) locals: Vec<Value>,
    frame: usize,
    /// Of the current text.
    pub(super) place: Place,
    depth: u32,
    /// How many definitions are being expanded.
    calls: u32,
    /// How many values so far have depended on variables. Folding hides that from the value itself.
    pub(super) variables_met: u64,
}

impl<'a> Expander<'a> {
    /// `binding` has the values of the loop that the expressions stand in.
    pub fn new(model: &'a Model, budget: &'a mut Budget, binding: &[Value]) -> Expander<'a> {
        Expander {
            model,
            domains: &model.domains,
            budget,
            locals: binding.to_vec(),
            frame: 0,
            place: Place::default(),
            depth: 0,
            calls: 0,
            variables_met: 0,
        }
    }

    /// For variables that are not the model's.
    pub fn over(self, domains: &'a Domains) -> Expander<'a> {
        Expander { domains, ..self }
    }

    pub fn expand(&mut self, expression: &Expression) -> Result<Value> {
        self.budget.check_room(expression.size)?;
        let outer = std::mem::replace(&mut self.place, expression.place.clone());
        let value = self.value_of(&expression.syntax);
        self.place = outer;
        value
    }

    /// For a list that is written in JSON.
    pub fn list(&mut self, items: Vec<Value>) -> Result<Value> {
        self.budget.spend(items.len())?;
        Ok(Value::list(items, None))
    }

    /// An undefined argument makes the call false, or undefined, whatever the body does with it.
    pub fn apply(&mut self, definition: &Definition, arguments: Vec<Value>) -> Result<Value> {
        let zero_if_defined = self.zero_if_defined(&arguments)?;
        let outer_frame = std::mem::replace(&mut self.frame, self.locals.len());
        self.locals.extend(arguments);
        self.calls += 1;
        let mut value = self.expand(&definition.body);
        self.calls -= 1;
        self.locals.truncate(self.frame);
        self.frame = outer_frame;
        // The error points at the innermost call, and names the outermost.
        if self.calls == 0 {
            value = value.map_err(|error| error.within(format_args!("in `{}`", definition.head())));
        }
        self.provided(zero_if_defined, value?)
    }

    pub(super) fn value_of(&mut self, syntax: &Syntax) -> Result<Value> {
        let value = self.checked_value(&syntax.form);
        self.at(syntax.at, value)
    }

    /// Around each recursion. An error ends all expanding, so it need not be undone.
    pub(super) fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        self.budget.check_depth(self.depth)
    }

    pub(super) fn ascend(&mut self) {
        self.depth -= 1;
    }

    /// The value, made a number, a set or whatever else is needed.
    pub(super) fn value_as<T>(
        &mut self,
        syntax: &Syntax,
        coerce: impl FnOnce(&mut Self, Value) -> Result<T>,
    ) -> Result<T> {
        let value = self.value_of(syntax)?;
        let coerced = coerce(self, value);
        self.at(syntax.at, coerced)
    }

    pub(super) fn at<T>(&self, at: usize, outcome: Result<T>) -> Result<T> {
        outcome.map_err(|error| self.place.locate(error, at))
    }

    fn checked_value(&mut self, form: &Form) -> Result<Value> {
        self.budget.spend(1)?;
        self.descend()?;
        let value = self.value_of_form(form)?;
        self.ascend();
        self.variables_met += u64::from(value.facts().has_variables);
        self.budget.check(value.facts())?;
        Ok(value)
    }

    fn value_of_form(&mut self, form: &Form) -> Result<Value> {
        Ok(match form {
            Form::Known(value) => value.clone(),
            Form::Local(local) => self.locals[self.frame + local].clone(),
            Form::Not(negated) => Value::Truth(!self.value_as(negated, Self::as_truth)?),
            Form::Negative(negated) => {
                let number = self.value_as(negated, Self::as_number)?;
                Value::Number(self.sum([(-1, number)])?, None)
            }
            Form::Chain(first, links) => self.chain(first, links)?,
            Form::Index(list, subscripts) => self.index(list, subscripts)?,
            Form::List(items) => Value::list(self.items(items)?, None),
            Form::Set(items) => {
                let items = Value::list(self.items(items)?, None);
                Value::Set(self.union_of_items(&items)?, items.names())
            }
            Form::Function(function, arguments) => self.function(*function, arguments)?,
            Form::Constraint(kind, arguments) => Value::Truth(self.constraint(*kind, arguments)?),
            Form::Defined(definition, arguments) => {
                let arguments = self.values_of(arguments)?;
                self.apply(definition, arguments)?
            }
        })
    }

    pub(super) fn values_of(&mut self, items: &[Syntax]) -> Result<Vec<Value>> {
        items.iter().map(|item| self.value_of(item)).collect()
    }

    fn items(&mut self, items: &Items) -> Result<Vec<Value>> {
        let (item, clauses) = match items {
            Items::Listed(items) => return self.values_of(items),
            Items::Looped(item, clauses) => (item, clauses),
        };
        let mut values = Vec::new();
        self.for_each_binding(clauses, &mut |expander| {
            expander.budget.spend(STEPS_PER_ITEM)?;
            values.push(expander.value_of(item)?);
            Ok(())
        })?;
        Ok(values)
    }

    fn chain(&mut self, first: &Syntax, links: &[Link]) -> Result<Value> {
        let operator = links[0].operator;
        Ok(match operator.precedence() {
            Precedence::Implies | Precedence::Or | Precedence::And => {
                Value::Truth(self.connective(operator, first, links)?)
            }
            Precedence::Sum => {
                let mut sum = SumBuilder::default();
                let signed = links.iter().map(|link| match link.operator {
                    Operator::Minus => (-1, &link.operand),
                    _ => (1, &link.operand),
                });
                for (sign, operand) in [(1, first)].into_iter().chain(signed) {
                    sum.add(sign, self.value_as(operand, Self::as_number)?)?;
                }
                Value::Number(self.finish_sum(sum)?, None)
            }
            _ => {
                let mut left = self.value_of(first)?;
                for link in links {
                    let right = self.value_of(&link.operand)?;
                    let value = self.binary(left, link.operator, right);
                    left = self.at(link.at, value)?;
                    self.budget.check(left.facts())?;
                }
                left
            }
        })
    }

    /// An operand that settles it is the last to be expanded, so `i > 1 -> x[i-1] = 0` is no error at 1.
    fn connective(&mut self, operator: Operator, first: &Syntax, links: &[Link]) -> Result<Truth> {
        let operands = [first]
            .into_iter()
            .chain(links.iter().map(|it| &it.operand));
        // Each is a conjunction, or the negation of one.
        let mut parts = Vec::with_capacity(links.len() + 1);
        for (position, operand) in operands.enumerate() {
            let truth = self.value_as(operand, Self::as_truth)?;
            let is_negated = match operator {
                Operator::Implies => position == links.len(),
                other => other == Operator::Or,
            };
            parts.push(if is_negated { !truth } else { truth });
            if parts.last() == Some(&Truth::Constant(false)) {
                break;
            }
        }
        let all = self.all(parts)?;
        Ok(if operator == Operator::And { all } else { !all })
    }

    fn binary(&mut self, left: Value, operator: Operator, right: Value) -> Result<Value> {
        let names = [&left, &right].map(|side| match side {
            Value::Number(_, names) | Value::Set(_, names) => *names,
            _ => None,
        });
        let mut of_sets = |form: fn(_, _) -> SetForm, left, right| {
            let form = form(self.as_set(left)?, self.as_set(right)?);
            Ok(Value::Set(self.set(form)?, common_names(names)))
        };
        match operator {
            Operator::Union => of_sets(SetForm::Union, left, right),
            Operator::Intersect => of_sets(SetForm::Intersection, left, right),
            Operator::Diff => of_sets(SetForm::Difference, left, right),
            Operator::Range => {
                let form = SetForm::Interval(self.as_operand(left)?, self.as_operand(right)?);
                let names = names[0].filter(|_| names[0] == names[1]);
                Ok(Value::Set(self.set(form)?, names))
            }
            Operator::Times | Operator::Div | Operator::Mod => {
                let (left, right) = (self.as_number(left)?, self.as_number(right)?);
                Ok(Value::Number(self.arithmetic(left, operator, right)?, None))
            }
            _ => Ok(Value::Truth(self.relation(left, operator, right)?)),
        }
    }

    fn arithmetic(&mut self, left: Number, operator: Operator, right: Number) -> Result<Number> {
        let function = match (operator, &left, &right) {
            (Operator::Times, &Number::Constant(factor), _) => return self.sum([(factor, right)]),
            (Operator::Times, _, &Number::Constant(factor)) => return self.sum([(factor, left)]),
            (Operator::Times, ..) => Arithmetic::Product,
            (Operator::Div, ..) => Arithmetic::Quotient,
            _ => Arithmetic::Remainder,
        };
        let arguments = self.numbers(vec![left, right])?;
        self.applied(function, arguments)
    }

    fn relation(&mut self, left: Value, operator: Operator, right: Value) -> Result<Truth> {
        let is_set = |side: &Value| matches!(side, Value::Set(..));
        let is_truth = |side: &Value| matches!(side, Value::Truth(_));
        let is_equality = matches!(operator, Operator::Compare(Op::Eq | Op::Ne));
        let is_negated = matches!(operator, Operator::Compare(Op::Ne) | Operator::NotIn);
        let form = match operator {
            Operator::In | Operator::NotIn => {
                TruthForm::Member(self.as_operand(left)?, self.as_set(right)?)
            }
            Operator::Subset => TruthForm::Subset(self.as_set(left)?, self.as_set(right)?),
            Operator::Compare(_) if is_equality && (is_set(&left) || is_set(&right)) => {
                TruthForm::Equal(self.as_set(left)?, self.as_set(right)?)
            }
            Operator::Compare(op) if !(is_equality && is_truth(&left) && is_truth(&right)) => {
                if let (Value::List(_), Value::List(_)) = (&left, &right) {
                    let op = op.symbol();
                    return Err(Error::input(format!(
                        "lists are compared by `lex(x, {op}, y)`"
                    )));
                }
                let (left, right) = (self.as_number(left)?, self.as_number(right)?);
                return Ok(self.compare(left, op, right));
            }
            _ => TruthForm::Iff(self.as_truth(left)?, self.as_truth(right)?),
        };
        match is_negated {
            true => self.opposite(form),
            false => Ok(Truth::of(form)),
        }
    }

    /// `!=` and `not in` are comparisons of their own, so they too are false on what is undefined.
    fn opposite(&mut self, form: TruthForm) -> Result<Truth> {
        let sides = match &form {
            TruthForm::Member(x, s) => {
                vec![Value::Number(x.clone(), None), Value::Set(s.clone(), None)]
            }
            TruthForm::Equal(s, t) => [s, t].map(|it| Value::Set(it.clone(), None)).into(),
            _ => Vec::new(),
        };
        let zero_if_defined = self.zero_if_defined(&sides)?;
        let is_defined = self.compare(zero_if_defined, Op::Eq, Number::Constant(0));
        self.all([is_defined, !Truth::of(form)])
    }
}
