//! Making definitions: each gets the bounds that its inputs allow, and is folded if they fix it.

use std::sync::Arc;

use itertools::Itertools;

use super::{
    Definition, Int, IntDefinition, Kernel, List, Set, SetDefinition, SetOperation, Variable, WIDE,
};
use crate::model::{SetBounds, Values};

/// Roughly what a counter writes for each input.
const CLAUSES_PER_COUNTED: u128 = 4;

impl Kernel {
    /// `{x_i : i ∈ s}`.
    pub fn image(&mut self, x: &List, s: Set) -> Set {
        self.define_set(SetDefinition::Image(x.clone(), s), |k| {
            let chosen = k.set_bounds(s).clone();
            let items = x
                .indexed()
                .filter(|&(i, _)| chosen.ub.contains(i))
                .map(|(_, x)| x)
                .collect_vec();
            let per_value = if chosen.fixed().is_some() { 1 } else { 4 };
            let certain = x
                .indexed()
                .filter(|&(i, _)| chosen.lb.contains(i))
                .filter_map(|(_, x)| k.domain(x).only());
            let lb = certain.collect();
            k.afford_values(&items, per_value).then(|| SetBounds {
                lb,
                ub: k.union_of_domains(&items),
            })
        })
    }

    /// `{x}`: the image of all indices.
    pub fn values(&mut self, x: &List) -> Set {
        let x = x.starting_at(1);
        let all = self.constant_set(x.indices());
        self.image(&x, all)
    }

    /// `{x}` for one integer.
    pub fn singleton(&mut self, x: Int) -> Set {
        let list = self.list(&[x]);
        self.values(&list)
    }

    /// `{i : x_i ∈ t}`.
    pub fn preimage(&mut self, x: &List, t: Set) -> Set {
        self.define_set(SetDefinition::Preimage(x.clone(), t), |k| {
            let target = k.set_bounds(t);
            let lb = x
                .indexed()
                .filter(|&(_, x)| k.domain(x).is_subset(&target.lb))
                .map(|(i, _)| i)
                .collect();
            let possible = x
                .indexed()
                .filter(|&(_, x)| !k.domain(x).is_disjoint(&target.ub))
                .collect_vec();
            // With a ground target, the literals are shared among all preimages of a variable.
            let clauses = match target.fixed() {
                Some(_) => (possible.len() + x.len() / 4) as u128,
                None => possible
                    .iter()
                    .map(|&(_, x)| 3 * k.domain(x).len().min(WIDE.max(target.ub.len())))
                    .sum(),
            };
            k.afford(clauses).then(|| SetBounds {
                lb,
                ub: possible.iter().map(|&(i, _)| i).collect(),
            })
        })
    }

    /// `{i : x_i = value}`.
    pub fn positions_of(&mut self, x: &List, value: i64) -> Set {
        let target = self.constant_set(Values::single(value));
        self.preimage(x, target)
    }

    pub fn combine(&mut self, operation: SetOperation, s: Set, t: Set) -> Set {
        self.define_set(SetDefinition::Combine(operation, s, t), |k| {
            let bounds = operation.bounds(k.set_bounds(s), k.set_bounds(t));
            (bounds.fixed().is_some() || k.afford(3 * bounds.ub.len())).then_some(bounds)
        })
    }

    pub fn size(&mut self, s: Set) -> Int {
        self.define_int(IntDefinition::Size(s), |k| {
            let SetBounds { lb, ub } = k.set_bounds(s);
            let (least, most) = (lb.len(), ub.len());
            let too_many_for_64_bits = if i64::try_from(most).is_err() {
                most
            } else {
                0
            };
            k.afford((most - least) * CLAUSES_PER_COUNTED + too_many_for_64_bits)
                .then(|| (least as i64..=most as i64).into())
        })
    }

    /// `Σ {weights_i : i ∈ s}`, with the weights indexed from `first`. Their sum fits 64 bits.
    pub fn weight(&mut self, s: Set, first: i64, weights: &[i64]) -> Int {
        let SetBounds { lb, ub } = self.set_bounds(s).clone();
        let indexed = weights
            .iter()
            .enumerate()
            .map(|(k, &weight)| (first + k as i64, weight));
        let weights: Arc<[(i64, i64)]> = indexed
            .filter(|&(i, weight)| weight != 0 && ub.contains(i))
            .collect();
        self.define_int(IntDefinition::Weight(s, weights.clone()), |k| {
            let total = |if_open: fn(i64, i64) -> i64| {
                weights
                    .iter()
                    .map(|&(i, weight)| {
                        if lb.contains(i) {
                            weight
                        } else {
                            if_open(weight, 0)
                        }
                    })
                    .sum()
            };
            k.afford(weights.len() as u128 * CLAUSES_PER_COUNTED)
                .then(|| (total(i64::min)..=total(i64::max)).into())
        })
    }

    /// `a + b`, for counts, which are small.
    pub fn plus(&mut self, a: Int, b: Int) -> Int {
        let (low, high) = self.sum_bounds(&[(1, a), (1, b)]);
        self.define_int(IntDefinition::Plus(a, b), |_| {
            Some(Values::clipped(low, high))
        })
    }

    /// The least member; some possible member if the set is empty.
    pub fn least(&mut self, s: Set) -> Int {
        self.least_with(s, self.set_bounds(s).ub.bounds().unwrap_or_default().1)
    }

    /// The least of the members and `fallback`.
    pub fn least_with(&mut self, s: Set, fallback: i64) -> Int {
        let SetBounds { lb, ub } = self.set_bounds(s);
        let at_most = lb.bounds().map_or(fallback, |(low, _)| low.min(fallback));
        let domain = ub
            .union(&Values::single(fallback))
            .intersection(&(i64::MIN..=at_most).into());
        self.define_int(IntDefinition::Least(s, fallback), |k| {
            k.afford(3 * domain.len()).then_some(domain)
        })
    }

    /// The greatest member; some possible member if the set is empty.
    pub fn greatest(&mut self, s: Set) -> Int {
        let SetBounds { lb, ub } = self.set_bounds(s);
        let Some((fallback, _)) = ub.bounds() else {
            return self.constant(0);
        };
        let domain =
            ub.intersection(&(lb.bounds().map_or(fallback, |(_, high)| high)..=i64::MAX).into());
        self.define_int(IntDefinition::Greatest(s, fallback), |k| {
            k.afford(3 * domain.len()).then_some(domain)
        })
    }

    /// The values that some item can take, for a loop over them; none if they are too many.
    pub fn possible_values(&mut self, x: &[Int]) -> Values {
        if self.afford_values(x, 1) {
            self.union_of_domains(x)
        } else {
            Values::default()
        }
    }

    pub fn union_of_domains(&self, x: &[Int]) -> Values {
        Values::from_intervals(
            x.iter()
                .map(|&x| self.domain(x))
                .dedup()
                .flat_map(Values::intervals),
        )
    }

    /// The size of a set, if something has asked for it.
    pub fn known_size(&self, s: Set) -> Option<Int> {
        self.int_definitions.get(&IntDefinition::Size(s)).copied()
    }

    fn define_int(
        &mut self,
        definition: IntDefinition,
        domain: impl FnOnce(&mut Kernel) -> Option<Values>,
    ) -> Int {
        if let Some(&known) = self.int_definitions.get(&definition) {
            return known;
        }
        let Some(domain) = (self.allowance >= 0).then(|| domain(self)).flatten() else {
            return self.constant(0);
        };
        let x = match domain.only() {
            Some(value) => self.constant(value),
            None => {
                let x = Int(self.domains.ints.len());
                self.domains.ints.push(domain);
                self.record(Definition::Int(x, definition.clone()));
                x
            }
        };
        self.int_definitions.insert(definition, x);
        x
    }

    fn define_set(
        &mut self,
        definition: SetDefinition,
        bounds: impl FnOnce(&mut Kernel) -> Option<SetBounds>,
    ) -> Set {
        if let Some(&known) = self.set_definitions.get(&definition) {
            return known;
        }
        let Some(bounds) = (self.allowance >= 0).then(|| bounds(self)).flatten() else {
            return self.constant_set(Values::default());
        };
        let s = match bounds.fixed() {
            Some(values) => self.constant_set(values.clone()),
            None => {
                let s = Set(self.domains.sets.len());
                self.domains.sets.push(bounds);
                self.record(Definition::Set(s, definition.clone()));
                s
            }
        };
        self.set_definitions.insert(definition, s);
        s
    }

    fn record(&mut self, definition: Definition) {
        let output: Variable = definition.output();
        self.definition_of.insert(output, self.definitions.len());
        self.definitions.push((definition, self.origin));
    }
}
