//! Sets, with an atom for each possible member, and the integers that are defined by them.

use std::collections::BTreeMap;
use std::rc::Rc;

use itertools::Itertools;

use super::Loader;
use super::inequalities::Expression;
use crate::kernel::{Definition, Int, IntDefinition, List, Role, Set, SetDefinition, SetOperation};
use crate::lazy::atom::{Atom, Term};
use crate::lazy::propagators::Claimant;
use crate::model::Values;

#[derive(Clone, Default)]
pub(in crate::lazy) struct Members {
    pub certain: Values,
    /// The other possible ones, rising.
    pub open: Vec<(i64, Atom)>,
}

impl Members {
    pub fn has(&self, value: i64) -> Atom {
        match self
            .open
            .binary_search_by_key(&value, |&(member, _)| member)
        {
            Ok(at) => self.open[at].1,
            Err(_) => Atom::constant(self.certain.contains(value)),
        }
    }

    fn open_values(&self) -> Values {
        self.open.iter().map(|&(value, _)| value).collect()
    }
}

impl Loader<'_> {
    /// Whatever uses a defined variable makes it, but its domain is a constraint even if nothing does.
    pub(super) fn define(&mut self, definition: &Definition) {
        match *definition {
            Definition::Set(s, _) => drop(self.set(s)),
            Definition::Int(x, ref definition) => {
                if self.is_spelled_out(x)
                    && let Some((low, high)) = self.kernel.domain(x).bounds()
                    && let Some(sum) = self.as_sum(1, definition)
                {
                    self.require_between(Atom::TRUE, sum, low.into(), high.into());
                } else {
                    self.term(x);
                }
            }
        }
    }

    /// Whether a sum does without a variable, because at most one test would use that.
    fn is_spelled_out(&self, x: Int) -> bool {
        self.ints[x.0].is_none()
            && self.kernel.domain(x).intervals().len() == 1
            && self.mentions[x.0] <= u32::from(self.kernel.is_weight(x))
    }

    pub(super) fn add_int(&mut self, sum: &mut Expression, coefficient: i128, x: Int) {
        if self.is_spelled_out(x)
            && let Some(definition) = self.kernel.int_definition(x)
            && let Some(spelled) = self.as_sum(coefficient, definition)
        {
            sum.terms.extend(spelled.terms);
            sum.constant += spelled.constant;
        } else {
            sum.add(coefficient, self.term(x));
        }
    }

    /// `factor` times the defined integer, if that is a sum.
    pub(super) fn as_sum(
        &mut self,
        factor: i128,
        definition: &IntDefinition,
    ) -> Option<Expression> {
        Some(match *definition {
            IntDefinition::Size(s) => {
                let set = self.set(s);
                let mut sum =
                    Expression::of(set.open.iter().map(|&(_, has)| (factor, self.flag(has))));
                sum.constant += factor * set.certain.len() as i128;
                sum
            }
            IntDefinition::Weight(s, ref weights) => {
                let set = self.set(s);
                let weighted = |&(member, weight): &(i64, i64)| {
                    (factor * i128::from(weight), self.flag(set.has(member)))
                };
                Expression::of(weights.iter().map(weighted))
            }
            IntDefinition::Plus(a, b) => {
                Expression::of([(factor, self.term(a)), (factor, self.term(b))])
            }
            IntDefinition::Least(..) | IntDefinition::Greatest(..) => return None,
        })
    }

    pub(super) fn define_int(&mut self, term: Term, definition: &IntDefinition) {
        if let Some(mut sum) = self.as_sum(1, definition) {
            sum.add(-1, term);
            return self.require_between(Atom::TRUE, sum, 0, 0);
        }
        let (IntDefinition::Least(s, fallback) | IntDefinition::Greatest(s, fallback)) =
            *definition
        else {
            unreachable!("the others are sums")
        };
        let keeps_to = |value: i64| match definition {
            IntDefinition::Least(..) => !term.reaches(i128::from(value) + 1),
            _ => term.reaches(value.into()),
        };
        let set = self.set(s);
        let certain = set.certain.union(&Values::single(fallback));
        let (least, greatest) = certain.bounds().expect("the fallback is among them");
        for (value, has) in set
            .open
            .iter()
            .copied()
            .chain([least, greatest].map(|value| (value, Atom::TRUE)))
        {
            self.clause(&[!has, keeps_to(value)]);
        }
        self.require_in(
            Atom::TRUE,
            term,
            &Members {
                open: set
                    .open
                    .iter()
                    .copied()
                    .filter(|&(value, _)| value != fallback)
                    .collect(),
                certain,
            },
            true,
        );
    }

    pub(super) fn set(&mut self, s: Set) -> Rc<Members> {
        if let Some(known) = &self.sets[s.0] {
            return known.clone();
        }
        let bounds = self.kernel.set_bounds(s);
        let members = match self.kernel.set_role(s) {
            Role::Declared | Role::Constant(_) => Members {
                certain: bounds.lb.clone(),
                open: bounds
                    .open()
                    .iter()
                    .map(|value| (value, self.boolean()))
                    .collect(),
            },
            Role::Defined(definition) => {
                let members = self.defined_set(definition);
                self.hold_to_bounds(members, s)
            }
        };
        self.sets[s.0].insert(Rc::new(members)).clone()
    }

    fn hold_to_bounds(&mut self, Members { certain, mut open }: Members, s: Set) -> Members {
        let bounds = self.kernel.set_bounds(s);
        let possible = certain.union(&open.iter().map(|&(value, _)| value).collect());
        self.clause(&[Atom::constant(
            certain.is_subset(&bounds.ub) && bounds.lb.is_subset(&possible),
        )]);
        for &(value, has) in &open {
            self.clause(&[has, Atom::constant(!bounds.lb.contains(value))]);
            self.clause(&[!has, Atom::constant(bounds.ub.contains(value))]);
        }
        let sure: Values = open
            .iter()
            .filter(|&&(_, has)| self.holds(has))
            .map(|&(value, _)| value)
            .collect();
        open.retain(|&(_, has)| !self.holds(has) && !self.is_false(has));
        Members {
            certain: certain.union(&sure),
            open,
        }
    }

    fn defined_set(&mut self, definition: &SetDefinition) -> Members {
        let open = match definition {
            SetDefinition::Image(x, s) => self.image(x, *s),
            SetDefinition::Preimage(x, t) => {
                let target = self.set(*t);
                let is_inside = |(index, item)| {
                    let item = self.term(item);
                    (index, self.is_member(item, &target, None))
                };
                x.indexed().map(is_inside).collect()
            }
            SetDefinition::Where(tests) => tests
                .iter()
                .map(|(member, test)| (*member, self.atom(test, None)))
                .collect(),
            SetDefinition::Combine(operation, s, t) => return self.combined(*operation, *s, *t),
        };
        Members {
            certain: Values::default(),
            open,
        }
    }

    fn combined(&mut self, operation: SetOperation, s: Set, t: Set) -> Members {
        let (s, t) = (self.set(s), self.set(t));
        let in_doubt = s.open_values().union(&t.open_values());
        let certain = match operation {
            SetOperation::Union => s.certain.union(&t.certain),
            SetOperation::Intersection => s.certain.intersection(&t.certain),
            SetOperation::Difference => s.certain.difference(&t.certain),
        };
        let has = |value| match operation {
            SetOperation::Union => (value, self.any(vec![s.has(value), t.has(value)], None)),
            SetOperation::Intersection => (value, self.all(vec![s.has(value), t.has(value)], None)),
            SetOperation::Difference => (value, self.all(vec![s.has(value), !t.has(value)], None)),
        };
        Members {
            certain: certain.difference(&in_doubt),
            open: in_doubt.iter().map(has).collect(),
        }
    }

    /// Range. Clauses say what is in the image, and a matching that each value in it needs an item of its own.
    fn image(&mut self, x: &List, chosen: Set) -> Vec<(i64, Atom)> {
        let mut claimants = Vec::new();
        let mut members = Vec::new();
        for (value, options) in self.supports(x, chosen, &Values::default()) {
            let is_active = self.any(options.iter().map(|&(_, support)| support).collect(), None);
            members.push((value, is_active));
            claimants.push(Claimant {
                is_active,
                options,
                integer: None,
            });
        }
        self.add_matching(claimants, (0..x.len() as i64).collect());
        members
    }

    /// For each value outside `except`, the positions of the items that may take it, each with the
    /// atom for being chosen and taking it.
    pub(super) fn supports(
        &mut self,
        x: &List,
        chosen: Set,
        except: &Values,
    ) -> BTreeMap<i64, Vec<(usize, Atom)>> {
        let (chosen, counted) = (self.set(chosen), except.complement());
        let mut supports: BTreeMap<i64, Vec<(usize, Atom)>> = BTreeMap::new();
        for (position, (index, item)) in x.indexed().enumerate() {
            let is_chosen = chosen.has(index);
            if self.is_false(is_chosen) {
                continue;
            }
            let item = self.term(item);
            for (value, is_value) in self.values_among(item, &counted) {
                let support = self.all(vec![is_chosen, is_value], None);
                supports.entry(value).or_default().push((position, support));
            }
        }
        supports
    }

    pub(super) fn is_member(&mut self, term: Term, set: &Members, ready: Option<Atom>) -> Atom {
        if let Some(value) = self.value(term) {
            return set.has(value);
        }
        if set.open.is_empty() {
            return self.within(term, &set.certain);
        }
        let atom = ready.unwrap_or_else(|| self.boolean());
        self.require_in(atom, term, set, true);
        self.require_in(!atom, term, set, false);
        atom
    }

    pub(super) fn require_member(&mut self, guard: Atom, x: Int, s: Set, outcome: bool) {
        let (term, set) = (self.term(x), self.set(s));
        self.require_in(guard, term, &set, outcome);
    }

    /// The two implications of Roots, one for each outcome.
    fn require_in(&mut self, guard: Atom, term: Term, set: &Members, outcome: bool) {
        if let Some(value) = self.value(term) {
            return self.clause(&[!guard, set.has(value).negated_if(!outcome)]);
        }
        let open = set.open_values();
        for (value, is_value) in self.values_among(term, &open) {
            self.clause(&[!guard, !is_value, set.has(value).negated_if(!outcome)]);
        }
        let allowed = if outcome {
            set.certain.union(&open)
        } else {
            set.certain.complement()
        };
        let is_allowed = self.within(term, &allowed);
        self.clause(&[!guard, is_allowed]);
    }

    /// If `guard` holds, that each part is within its whole comes out as `outcome`.
    pub(super) fn require_subsets(&mut self, guard: Atom, pairs: &[(Set, Set)], outcome: bool) {
        // For each way to fail, two atoms that do not both hold otherwise.
        let mut strays = Vec::new();
        for &(part, whole) in pairs {
            let (part, whole) = (self.set(part), self.set(whole));
            let in_doubt = part.open_values().union(&whole.open_values());
            let fits = part.certain.difference(&in_doubt).is_subset(&whole.certain);
            strays.push([Atom::constant(!fits), Atom::TRUE]);
            strays.extend(
                in_doubt
                    .iter()
                    .map(|value| [part.has(value), !whole.has(value)]),
            );
        }
        if outcome {
            for [a, b] in strays {
                self.clause(&[!guard, !a, !b]);
            }
        } else {
            let witnesses = strays
                .into_iter()
                .map(|stray| self.all(stray.into(), None))
                .collect_vec();
            self.implies_any(guard, witnesses);
        }
    }
}
