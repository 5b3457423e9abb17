//! Literals for the declared variables and for the kernel's definitions.

use std::rc::Rc;

use itertools::Itertools;
use rr2sat_encodings::number::{Direct, Integer, Unary};
use rr2sat_encodings::{Lit, count, range, roots};

use super::plan::{Form, hull, thresholds};
use super::{Compiler, SetReading};
use crate::kernel::{Definition, Int, IntDefinition, List, Set, SetDefinition};
use crate::model::{SetBounds, Values};

impl Compiler<'_> {
    pub(super) fn declare_variables(&mut self) {
        let kernel = self.kernel;
        for x in kernel.declared_ints() {
            if self.circuit.is_full() {
                return;
            }
            let values = || kernel.domain(x).iter().collect_vec();
            let (least, most) = kernel.bounds(x);
            self.ints[x.0] = match self.plan.form(x) {
                Form::Direct => Some(Integer::new_direct(&mut self.circuit, &values())),
                Form::Order => Some(Integer::new_unary(&mut self.circuit, &values())),
                Form::Binary => Some(Integer::new_binary(&mut self.circuit, least, most)),
                Form::Substituted => None,
            };
            match self.ints[x.0].clone() {
                Some(integer) if integer.as_binary().is_some() => self.require_domain(x),
                Some(integer) => {
                    let values = integer.as_direct().into_iter().flat_map(Direct::entries);
                    self.note_row(Lit::TRUE, values.map(|entry| entry.1), 1, 1);
                }
                None => {}
            }
        }
        for s in kernel.declared_sets() {
            let bounds = kernel.set_bounds(s);
            let open = bounds
                .open()
                .iter()
                .map(|value| (value, self.circuit.input()))
                .collect();
            self.sets[s.0] = Some(Rc::new(SetReading {
                certain: bounds.lb.clone(),
                open,
            }));
        }
    }

    /// The literals of an integer that is neither substituted nor a weight.
    pub(super) fn int(&mut self, x: Int) -> Integer {
        let kernel = self.kernel;
        let constant = || Unary::new([(kernel.bounds(x).0, Lit::TRUE)]).into();
        self.ints[x.0].get_or_insert_with(constant).clone()
    }

    pub(super) fn direct(&mut self, x: Int) -> Direct {
        self.int(x).direct(&mut self.circuit).clone()
    }

    pub(super) fn set(&mut self, s: Set) -> Rc<SetReading> {
        let kernel = self.kernel;
        let constant = || {
            Rc::new(SetReading {
                certain: kernel.set_bounds(s).lb.clone(),
                open: Vec::new(),
            })
        };
        self.sets[s.0].get_or_insert_with(constant).clone()
    }

    pub(super) fn define(&mut self, definition: &Definition) {
        match definition {
            Definition::Int(n, IntDefinition::Size(s)) => self.define_size(*n, *s),
            Definition::Int(_, IntDefinition::Weight(..)) => {}
            Definition::Int(total, IntDefinition::Plus(a, b)) => self.define_plus(*total, *a, *b),
            Definition::Int(end, IntDefinition::Least(s, fallback)) => {
                self.define_extreme(*end, *s, *fallback, true)
            }
            Definition::Int(end, IntDefinition::Greatest(s, fallback)) => {
                self.define_extreme(*end, *s, *fallback, false)
            }
            Definition::Set(output, definition) => {
                let members = self.members(definition);
                self.define_set(*output, members);
            }
        }
    }

    /// Each `s_i` with its X_i, for the indices that may be chosen.
    pub(super) fn chosen(&mut self, x: &List, s: Set) -> Vec<(Lit, Direct)> {
        let s = self.set(s);
        let possible = x
            .indexed()
            .map(|(i, x_i)| (s.member(i), x_i))
            .filter(|&(s_i, _)| s_i != Lit::FALSE);
        possible.map(|(s_i, x_i)| (s_i, self.direct(x_i))).collect()
    }

    /// `x ∈ t`. Overlapping lists share these literals.
    pub(super) fn member(&mut self, x: Int, t: Set) -> Lit {
        let (integer, set) = (self.int(x), self.set(t));
        if let Some(value) = set.certain.only().filter(|_| set.open.is_empty()) {
            return integer.equals(&mut self.circuit, value);
        }
        if let Some(&known) = self.memberships.get(&(x, t)) {
            return known;
        }
        let lit = if let Some(direct) = integer.as_direct() {
            roots::member(&mut self.circuit, direct, |value| set.member(value))
        } else {
            let mut ways = vec![self.within(&integer, &set.certain)];
            for &(value, t_v) in &set.open {
                let x_v = integer.equals(&mut self.circuit, value);
                ways.push(self.circuit.and(x_v, t_v));
            }
            self.circuit.any(ways)
        };
        self.memberships.insert((x, t), lit);
        lit
    }

    /// A literal for each value that the definition can put in its set, by rising value.
    fn members(&mut self, definition: &SetDefinition) -> Vec<(i64, Lit)> {
        match definition {
            SetDefinition::Image(x, s) => {
                let indices = self.chosen(x, *s);
                range::require_supports(&mut self.circuit, &indices);
                range::Supports::new(&mut self.circuit, &indices).image(&mut self.circuit)
            }
            SetDefinition::Preimage(x, t) => x
                .indexed()
                .map(|(i, x_i)| (i, self.member(x_i, *t)))
                .collect(),
            &SetDefinition::Combine(operation, s, t) => {
                let possible = operation
                    .bounds(self.kernel.set_bounds(s), self.kernel.set_bounds(t))
                    .ub;
                let (s, t) = (self.set(s), self.set(t));
                // Each operation is true in just one of the four cases, or false in just one.
                let usual = operation.apply(true, false) && operation.apply(false, true);
                let [a, b] = if usual {
                    [false; 2]
                } else {
                    [true, operation.apply(true, true)]
                };
                let mut member = |v| {
                    self.circuit
                        .and(s.member(v).negated_if(!a), t.member(v).negated_if(!b))
                        .negated_if(usual)
                };
                possible
                    .iter()
                    .map(|value| (value, member(value)))
                    .collect()
            }
        }
    }

    /// Holds the members to the set's bounds, which presolve may have narrowed.
    fn define_set(&mut self, s: Set, mut members: Vec<(i64, Lit)>) {
        let SetBounds { lb, ub } = self.kernel.set_bounds(s);
        let mut certain = 0;
        members.retain(|&(value, lit)| {
            let (required, possible) = (lb.contains(value), ub.contains(value));
            if required || !possible {
                self.circuit.require(lit.negated_if(!required));
            }
            certain += u128::from(required);
            possible && !required
        });
        self.circuit.require(Lit::constant(certain == lb.len()));
        self.sets[s.0] = Some(Rc::new(SetReading {
            certain: lb.clone(),
            open: members,
        }));
    }

    /// One counter serves the size's domain and every test on it.
    fn define_size(&mut self, n: Int, s: Set) {
        let set = self.set(s);
        let members = set.open.iter().map(|&(_, lit)| lit).collect_vec();
        let certain = set.certain.len() as i64;
        let (domain, (least, most)) = (self.kernel.domain(n), self.kernel.bounds(n));
        self.note_row(
            Lit::TRUE,
            members.iter().copied(),
            least - certain,
            most - certain,
        );
        let mut views = self
            .groups
            .count_by_group(self.kernel, &mut self.circuit, s, &set)
            .into_iter();
        let lits = views.next().unwrap_or(members);
        for other in views {
            let bounded = count::within(&mut self.circuit, &other, least - certain, most - certain);
            self.circuit.require(bounded);
        }
        let asked = self
            .plan
            .thresholds(n)
            .filter(|(first, last)| first <= last);
        if asked.is_none() && domain.intervals().len() == 1 {
            let bounded = count::within(&mut self.circuit, &lits, least - certain, most - certain);
            return self.circuit.require(bounded);
        }
        let (first, last) = hull(
            asked,
            thresholds(domain, (certain, certain + lits.len() as i64)),
        )
        .unwrap_or((1, 0));
        let counter = count::counter(&mut self.circuit, &lits, first - certain, last - certain);
        let entries = counter
            .entries()
            .iter()
            .map(|&(count, lit)| (count + certain, lit));
        self.ints[n.0] = Some(Unary::new(entries.clone()).into());
        self.require_domain(n);
        let within_bounds = entries
            .filter(|(count, _)| (least..=most).contains(count))
            .collect_vec();
        if !within_bounds.is_empty() {
            self.ints[n.0] = Some(Unary::new(within_bounds).into());
        }
    }

    fn define_plus(&mut self, total: Int, a: Int, b: Int) {
        let [a, b] = [a, b].map(|x| self.int(x).unary(&mut self.circuit).clone());
        let (least, most) = self.kernel.bounds(total);
        let steps = a.sum_at_least(&b, &mut self.circuit, least..=most + 1);
        let in_bounds = self.circuit.and(steps[0], !steps[steps.len() - 1]);
        self.circuit.require(in_bounds);
        self.ints[total.0] = Some(Unary::new((least..=most).zip(steps)).into());
        self.require_domain(total);
    }

    /// The least is at least v when no lower value is a member. The greatest is when a value from v on is.
    fn define_extreme(&mut self, end: Int, s: Set, fallback: i64, least: bool) {
        let set = self.set(s);
        let always = set.certain.union(&Values::single(fallback));
        let (lowest, highest) = always.bounds().unwrap_or_default();
        let mut seen = Lit::FALSE;
        let entries = if least {
            let candidates = set
                .open
                .iter()
                .copied()
                .filter(|&(value, _)| value < lowest)
                .chain([(lowest, Lit::TRUE)]);
            let mut entry = |(value, lit)| {
                let none_lower = !seen;
                seen = self.circuit.or(seen, lit);
                (value, none_lower)
            };
            candidates.map(&mut entry).collect_vec()
        } else {
            let candidates = set
                .open
                .iter()
                .copied()
                .filter(|&(value, _)| value > highest)
                .rev()
                .chain([(highest, Lit::TRUE)]);
            let mut entry = |(value, lit)| {
                seen = self.circuit.or(seen, lit);
                (value, seen)
            };
            candidates
                .map(&mut entry)
                .collect_vec()
                .into_iter()
                .rev()
                .collect()
        };
        self.ints[end.0] = Some(Unary::new(entries).into());
        self.require_domain(end);
    }

    fn require_domain(&mut self, x: Int) {
        let integer = self.int(x);
        let allowed = self.within(&integer, self.kernel.domain(x));
        self.circuit.require(allowed);
    }
}
