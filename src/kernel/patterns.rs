//! Structure that the definitions show when taken together.

use itertools::Itertools;

use super::{Definition, Int, IntDefinition, Kernel, List, Set, SetDefinition, Test};

/// A list, and for some of its values, rising, an integer about the positions that take the value.
pub(crate) type ByValue = (List, Vec<(i64, Int)>);

impl Kernel {
    /// The list, if the test says that all its items differ, with no exception.
    pub fn wholly_different<'a>(&self, test: &'a Test) -> Option<&'a List> {
        let Test::Distinct { x, chosen, except } = test else {
            return None;
        };
        let all_are_chosen = x.indices().is_subset(&self.set_bounds(*chosen).lb);
        (except.is_empty() && all_are_chosen).then_some(x)
    }

    /// The integer and the value, if the test says just that the one does not take the other.
    pub fn lacked_value(&self, test: &Test) -> Option<(Int, i64)> {
        let Test::Within(x, others) = test else {
            return None;
        };
        let value = match others.complement().only() {
            Some(value) => self.domain(*x).contains(value).then_some(value),
            None => self.domain(*x).difference(others).only(),
        };
        Some((*x, value?))
    }

    /// The terms of each sum in a hard or soft test.
    pub fn tested_sums(&self) -> Vec<&[(i128, Int)]> {
        let mut sums = Vec::new();
        for test in self.tests() {
            test.for_each_atom(&mut |atom| {
                if let Test::Linear(linear) = atom {
                    sums.push(&linear.terms[..]);
                }
            });
        }
        sums
    }

    /// For each list, the integers that count how often it takes single values: a gcc, however written.
    pub fn value_counts(&self) -> Vec<ByValue> {
        let mut sizes = Vec::new();
        for (definition, _) in &self.definitions {
            if let Definition::Int(size, IntDefinition::Size(s)) = definition {
                sizes.push((*size, *s));
            }
        }
        self.by_list_and_value(sizes)
    }

    /// For each list, the weights of the positions that take single values: the loads of bins.
    pub fn value_weights(&self) -> Vec<ByValue> {
        let mut weights = Vec::new();
        for (definition, _) in &self.definitions {
            if let Definition::Int(weight, IntDefinition::Weight(s, _)) = definition {
                weights.push((*weight, *s));
            }
        }
        self.by_list_and_value(weights)
    }

    /// The list and the value, if `s` is the positions at which that list takes just that value.
    pub fn as_positions_of(&self, s: Set) -> Option<(&List, i64)> {
        let SetDefinition::Preimage(x, target) = self.set_definition(s)? else {
            return None;
        };
        Some((x, self.set_bounds(*target).fixed()?.only()?))
    }

    /// Sorts measures of sets by what the set is the positions of. A value keeps its first measure.
    fn by_list_and_value(&self, measures: Vec<(Int, Set)>) -> Vec<ByValue> {
        let mut found = Vec::new();
        for (measure, s) in measures {
            if let Some((x, value)) = self.as_positions_of(s) {
                found.push((x, value, measure));
            }
        }
        found.sort_by_key(|&(x, value, _)| (x.id, x.first, value));
        found.dedup_by_key(|&mut (x, value, _)| (x, value));

        let mut lists = Vec::new();
        for (x, group) in &found.into_iter().chunk_by(|&(x, _, _)| x) {
            let by_value = group.map(|(_, value, measure)| (value, measure));
            lists.push((x.clone(), by_value.collect()));
        }
        lists
    }
}
