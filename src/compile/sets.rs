//! A literal for each possible member of each set.

use std::rc::Rc;

use rr2sat_encodings::number::{Direct, Integer};
use rr2sat_encodings::{Lit, range, roots};

use super::{Compiler, SetReading};
use crate::kernel::{Int, List, Role, Set, SetDefinition, SetOperation};
use crate::model::SetBounds;

impl Compiler<'_> {
    /// Making it also holds the set to its bounds.
    pub(super) fn set(&mut self, s: Set) -> Rc<SetReading> {
        if let Some(known) = &self.sets[s.0] {
            return known.clone();
        }
        let bounds = self.kernel.set_bounds(s);
        let open = match self.kernel.set_role(s) {
            Role::Declared => {
                let open_values = bounds.open();
                open_values
                    .iter()
                    .map(|value| (value, self.circuit.input()))
                    .collect()
            }
            Role::Constant(_) => Vec::new(),
            Role::Defined(definition) => {
                let members = self.members(definition);
                self.hold_to_bounds(members, bounds)
            }
        };
        let made = Rc::new(SetReading {
            certain: bounds.lb.clone(),
            open,
        });
        self.sets[s.0] = Some(made.clone());
        made
    }

    /// The support literals of the values of the `x_i` with `i ∈ s`.
    pub(super) fn supports_of_chosen(&mut self, x: &List, s: Set) -> range::Supports {
        let s = self.set(s);
        let mut chosen = Vec::new();
        for (i, x_i) in x.indexed() {
            let s_i = s.member(i);
            if s_i != Lit::FALSE {
                chosen.push((s_i, self.direct(x_i)));
            }
        }
        self.supports(&chosen)
    }

    /// The support literals of integers that each have a literal for being chosen.
    pub(super) fn supports(&mut self, chosen: &[(Lit, Direct)]) -> range::Supports {
        range::require_supports(&mut self.circuit, chosen);
        range::Supports::new(&mut self.circuit, chosen)
    }

    /// `x ∈ t`. Overlapping lists share these literals.
    pub(super) fn member(&mut self, x: Int, t: Set) -> Lit {
        let (integer, set) = (self.literals(x), self.set(t));
        if set.open.is_empty()
            && let Some(value) = set.certain.only()
        {
            return integer.equals(&mut self.circuit, value);
        }
        if let Some(value) = self.kernel.domain(x).only() {
            return set.member(value);
        }
        if let Some(&known) = self.memberships.get(&(x, t)) {
            return known;
        }
        let lit = match integer.as_direct() {
            Some(direct) => roots::member(&mut self.circuit, direct, |value| set.member(value)),
            None => self.member_by_the_sets_values(&integer, &set),
        };
        self.memberships.insert((x, t), lit);
        if set.open.is_empty() {
            // A flag that means the same can then share the literal.
            let (key, is_negated) = self.range_key(x, &set.certain);
            self.ranges.insert(key, lit.negated_if(is_negated));
        }
        lit
    }

    /// For an integer whose own values may be too many to go through.
    fn member_by_the_sets_values(&mut self, x: &Integer, t: &SetReading) -> Lit {
        let mut ways = vec![self.within(x, &t.certain)];
        for &(value, t_v) in &t.open {
            if self.circuit.is_full() {
                break;
            }
            let x_v = x.equals(&mut self.circuit, value);
            ways.push(self.circuit.and(x_v, t_v));
        }
        self.circuit.any(ways)
    }

    /// A literal for each value that the definition can put in its set, by rising value.
    fn members(&mut self, definition: &SetDefinition) -> Vec<(i64, Lit)> {
        match *definition {
            SetDefinition::Image(ref x, s) => {
                self.supports_of_chosen(x, s).image(&mut self.circuit)
            }
            SetDefinition::Preimage(ref x, t) => x
                .indexed()
                .map(|(i, x_i)| (i, self.member(x_i, t)))
                .collect(),
            SetDefinition::Where(ref tests) => tests
                .iter()
                .map(|(i, test)| (*i, self.test(test)))
                .collect(),
            SetDefinition::Combine(operation, s, t) => self.combined_members(operation, s, t),
        }
    }

    fn combined_members(&mut self, operation: SetOperation, s: Set, t: Set) -> Vec<(i64, Lit)> {
        let possible = operation
            .bounds(self.kernel.set_bounds(s), self.kernel.set_bounds(t))
            .ub;
        let (s, t) = (self.set(s), self.set(t));
        let mut members = Vec::new();
        for value in possible.iter() {
            let (s_v, t_v) = (s.member(value), t.member(value));
            let is_member = match operation {
                SetOperation::Union => self.circuit.or(s_v, t_v),
                SetOperation::Intersection => self.circuit.and(s_v, t_v),
                SetOperation::Difference => self.circuit.and(s_v, !t_v),
            };
            members.push((value, is_member));
        }
        members
    }

    /// Requires what the bounds say, which presolve may have narrowed. Returns the members left open.
    fn hold_to_bounds(&mut self, members: Vec<(i64, Lit)>, bounds: &SetBounds) -> Vec<(i64, Lit)> {
        let mut open = Vec::new();
        let mut required = 0;
        for (value, is_member) in members {
            if bounds.lb.contains(value) {
                self.circuit.require(is_member);
                required += 1;
            } else if bounds.ub.contains(value) {
                open.push((value, is_member));
            } else {
                self.circuit.require(!is_member);
            }
        }
        if required < bounds.lb.len() {
            // The definition cannot give some value that the bounds ask for.
            self.circuit.require(Lit::FALSE);
        }
        open
    }
}
