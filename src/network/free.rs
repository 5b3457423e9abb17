//! Which variables are free, and which of those get atoms.

use rustc_hash::FxHashSet;

use super::Decision;
use super::build::{NetworkBuilder, Number};
use super::obstacle::Obstacle;
use super::signal::Signal;
use crate::kernel::{DefinedBy, Definition, Int, Kernel, SetDefinition, Test, Variable};

/// Integers with no more values than this always have atoms, and are compared value by value, which
/// keeps the symmetry of their values visible.
pub(super) const FEW_VALUES: u128 = 256;

/// As [`DefinedBy::find`], but only with the tests that the network solves for their variable.
pub(super) fn derivations(k: &Kernel) -> DefinedBy {
    let mut defined = DefinedBy::find(k);
    let mut stay_free = Vec::new();
    for (&variable, &at) in &defined.tests {
        let (test, _) = &k.hard[at];
        if !is_solved(k, test, &defined) {
            stay_free.push(variable);
        }
    }
    for variable in stay_free {
        defined.tests.remove(&variable);
    }
    defined
}

fn is_solved(k: &Kernel, test: &Test, defined: &DefinedBy) -> bool {
    match test {
        Test::Linear(_) | Test::Function(..) | Test::Equal(..) => true,
        // Among integers with few values, the values may be mere labels. Arithmetic on them would
        // hide that they are interchangeable.
        Test::Element { x, value, .. } => {
            let has_few_values = |x: Int| k.domain(x).len() <= FEW_VALUES;
            let is_fixed = |&item: &Int| k.domain(item).len() == 1;
            let is_label = |&item: &Int| {
                has_few_values(item) && !defined.tests.contains_key(&Variable::Int(item))
            };
            x.iter().all(is_fixed) || !(has_few_values(*value) && x.iter().all(is_label))
        }
        Test::Iff(sides) => {
            let Test::Within(flag, if_true) = &sides[0] else {
                return false;
            };
            let (low, high) = k.bounds(*flag);
            if_true.contains(low) != if_true.contains(high)
        }
        _ => false,
    }
}

impl NetworkBuilder<'_> {
    /// Gives nodes to the declared variables that are neither fixed nor given by a test.
    pub(super) fn add_free_variables(&mut self, defined: &DefinedBy) -> Result<(), Obstacle> {
        let k = self.k;
        let read_by_value = read_by_value(k);
        let mut wide = Vec::new();
        for x in k.active_ints() {
            let domain = k.domain(x);
            if domain.len() == 1 || defined.tests.contains_key(&Variable::Int(x)) {
                continue;
            }
            let is_worth_listing = !k.is_wide(x) && read_by_value.contains(&Variable::Int(x));
            if domain.len() <= FEW_VALUES || is_worth_listing {
                let first_atom = self.nodes.free_variable(Decision::Int(x), domain.iter())?;
                self.ints[x.0] = Some(Number::Free { first_atom });
            } else {
                wide.push(x);
            }
        }
        for s in k.declared_sets() {
            if defined.tests.contains_key(&Variable::Set(s)) {
                continue;
            }
            let mut members = Vec::new();
            for value in k.set_bounds(s).open().iter() {
                let is_out = self
                    .nodes
                    .free_variable(Decision::Member(s, value), 0..=1)?;
                let is_in = is_out + 1;
                members.push((value, Signal::node(is_in)));
            }
            self.sets[s.0] = Some(members.into());
        }
        for x in wide {
            self.add_part(Vec::new, |builder| {
                let value = builder.nodes.wide_variable(x, k.domain(x))?;
                builder.ints[x.0] = Some(Number::Signal(value));
                Ok(())
            })?;
        }
        Ok(())
    }
}

/// The variables of which something asks, value by value, whether they take it.
fn read_by_value(k: &Kernel) -> FxHashSet<Variable> {
    let mut found = FxHashSet::default();
    let mut tests: Vec<&Test> = k.tests().collect();
    let mut seen_lists = FxHashSet::default();
    for (definition, _) in &k.definitions {
        match definition {
            Definition::Set(_, SetDefinition::Image(x, _) | SetDefinition::Preimage(x, _)) => {
                if seen_lists.insert(x.id) {
                    found.extend(x.iter().copied().map(Variable::Int));
                }
            }
            Definition::Set(_, SetDefinition::Where(members)) => {
                tests.extend(members.iter().map(|(_, test)| test));
            }
            Definition::Set(_, SetDefinition::Combine(..)) | Definition::Int(..) => {}
        }
    }
    for test in tests {
        test.for_each_atom(&mut |atom| match atom {
            Test::Member(..) | Test::Distinct { .. } | Test::Table(..) => {
                found.extend(atom.variables());
            }
            Test::Element { index, .. } => {
                found.insert(Variable::Int(*index));
            }
            _ => {}
        });
    }
    found
}
