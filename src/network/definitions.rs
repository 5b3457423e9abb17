//! The variables that follow from others: the kernel's definitions, and declared variables that a
//! test gives. Each becomes a signal, and its domain becomes violations.

use super::Obstacle;
use super::build::{NetworkBuilder, Number};
use super::reach::{ANY, Reach, clamp};
use super::signal::Signal;
use crate::kernel::{
    Definition, Function, Int, IntDefinition, Linear, Set, SetDefinition, SetOperation, Test,
    Variable,
};
use crate::model::Values;

/// A set's members make no edge until something reads them, so this many count as one.
const MEMBERS_PER_EDGE: usize = 4;

impl NetworkBuilder<'_> {
    pub(super) fn define(&mut self, definition: &Definition) -> Result<(), Obstacle> {
        match definition {
            Definition::Int(x, definition) => {
                let value = self.defined_value(definition)?;
                self.assign_int(*x, value)
            }
            Definition::Set(s, definition) => {
                let members = self.defined_members(definition)?;
                self.assign_set(*s, members)
            }
        }
    }

    fn defined_value(&mut self, definition: &IntDefinition) -> Result<Signal, Obstacle> {
        match definition {
            IntDefinition::Size(s) => {
                let mut size = Signal::total(self.members(*s)?.iter().map(|(_, is_in)| is_in))?;
                size.add_constant(self.k.set_bounds(*s).lb.len())?;
                Ok(size)
            }
            IntDefinition::Weight(s, weights) => {
                let mut total = Signal::default();
                for &(member, weight) in weights.iter() {
                    total.add(weight, &self.has(*s, member)?)?;
                }
                Ok(total)
            }
            &IntDefinition::Least(s, fallback) => self.end_of_set(Function::Minimum, s, fallback),
            &IntDefinition::Greatest(s, fallback) => {
                self.end_of_set(Function::Maximum, s, fallback)
            }
            &IntDefinition::Plus(a, b) => {
                let sum = self.sum(&[(1, a), (1, b)])?;
                self.nodes.gathered(sum)
            }
        }
    }

    /// For each value that the definition can put in its set, rising, whether it does.
    fn defined_members(
        &mut self,
        definition: &SetDefinition,
    ) -> Result<Vec<(i64, Signal)>, Obstacle> {
        let mut members = Vec::new();
        match definition {
            SetDefinition::Image(x, s) => {
                for (value, takers) in self.takers(x, *s)? {
                    members.push((value, self.nodes.inside(takers, 1, ANY)?));
                }
            }
            SetDefinition::Preimage(x, t) => {
                for (i, x_i) in x.indexed() {
                    members.push((i, self.member(x_i, *t)?));
                }
            }
            SetDefinition::Where(tests) => {
                for (i, test) in tests.iter() {
                    members.push((*i, self.truth(test)?));
                }
            }
            &SetDefinition::Combine(operation, s, t) => {
                let bounds = operation.bounds(self.k.set_bounds(s), self.k.set_bounds(t));
                for value in bounds.ub.iter() {
                    let (in_s, in_t) = (self.has(s, value)?, self.has(t, value)?);
                    let is_in = match operation {
                        SetOperation::Union => self.nodes.any(&[in_s, in_t]),
                        SetOperation::Intersection => self.nodes.all(&[in_s, in_t]),
                        SetOperation::Difference => self.nodes.all(&[in_s, in_t.negated()]),
                    };
                    members.push((value, is_in?));
                }
            }
        }
        Ok(members)
    }

    /// Gives a declared variable the value that its defining test leaves it.
    pub(super) fn derive(&mut self, variable: Variable, test: &Test) -> Result<(), Obstacle> {
        match variable {
            Variable::Int(x) => {
                let value = self.derived_value(x, test)?;
                self.assign_int(x, value)
            }
            Variable::Set(s) => {
                let &Test::Equal(a, b) = test else {
                    unreachable!("only an equality gives a set");
                };
                let other = if a == s { b } else { a };
                let mut members = Vec::new();
                for value in self.k.set_bounds(other).ub.iter() {
                    members.push((value, self.has(other, value)?));
                }
                self.assign_set(s, members)
            }
        }
    }

    fn derived_value(&mut self, x: Int, test: &Test) -> Result<Signal, Obstacle> {
        match test {
            Test::Linear(equation) => self.solved(equation, x),
            Test::Element { x: list, index, .. } => self.element(list, *index),
            Test::Function(function, arguments, _) => {
                let is_defined = self.is_defined(*function, arguments)?;
                self.nodes.require(is_defined, 1, 1)?;
                self.function(*function, arguments, x)
            }
            Test::Iff(sides) => match &**sides {
                [Test::Within(_, if_true), statement] => self.flag(x, if_true, statement),
                [_, _] => unreachable!("an equivalence gives only the flag on its left"),
            },
            _ => unreachable!("no other test is solved for an integer"),
        }
    }

    /// The value of `x` that makes the equation hold.
    fn solved(&mut self, equation: &Linear, x: Int) -> Result<Signal, Obstacle> {
        let (constant, terms) = equation.solved_for(x);
        let mut value = self.sum(&terms)?;
        value.add_constant(constant)?;
        self.nodes.gathered(value)
    }

    /// The value of `x`, which has two, that is among `if_true` just when the statement holds.
    fn flag(&mut self, x: Int, if_true: &Values, statement: &Test) -> Result<Signal, Obstacle> {
        let (low, high) = self.k.bounds(x);
        let holds = self.truth(statement)?;
        let is_high = if if_true.contains(high) {
            holds
        } else {
            holds.negated()
        };
        Signal::either(&is_high, high, low)
    }

    /// Also holds the integer to its domain.
    fn assign_int(&mut self, x: Int, value: Signal) -> Result<(), Obstacle> {
        let domain = self.k.domain(x);
        let (least, most) = self.k.bounds(x);
        self.nodes
            .require(value.clone(), clamp(least), clamp(most))?;
        let holes = Values::from(least..=most).difference(domain);
        for (low, high) in holes.intervals() {
            let in_hole = self.nodes.inside(value.clone(), clamp(low), clamp(high))?;
            self.nodes.require(in_hole, 0, 0)?;
        }
        let number = match Number::constant(domain) {
            Some(constant) => constant,
            None => Number::Signal(self.nodes.held_near(value, Reach { least, most })?),
        };
        self.ints[x.0] = Some(number);
        Ok(())
    }

    /// Also holds the set to its bounds. A value that `members` lacks is never in the set.
    fn assign_set(&mut self, s: Set, members: Vec<(i64, Signal)>) -> Result<(), Obstacle> {
        let bounds = self.k.set_bounds(s);
        self.nodes.spend(members.len() / MEMBERS_PER_EDGE)?;
        let possible: Values = members.iter().map(|&(value, _)| value).collect();
        if !bounds.lb.is_subset(&possible) {
            return Err(Obstacle::NoSolution);
        }
        let mut open = Vec::new();
        for (value, is_in) in members {
            let is_required = bounds.lb.contains(value);
            if !is_required && bounds.ub.contains(value) {
                open.push((value, is_in));
            } else if !is_in.is_always(is_required) {
                let wanted = i64::from(is_required);
                self.nodes.require(is_in, wanted, wanted)?;
            }
        }
        self.sets[s.0] = Some(open.into());
        Ok(())
    }
}
