//! Tests that say "some `x_i` is `v`": the members of an image.
//!
//! For one list and several `v`, that is the image of the list. For one `v` and several groups of
//! integers, it is the image of the groups' numbers over the positions that take `v`. If the integers
//! of each group all differ, there are as many such groups as positions.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::differing::Differing;
use super::flag_sum::Term;
use super::literal::{Literal, has_few_values, only_value};
use crate::effects::Effect;
use crate::kernel::{Int, IntDefinition, Kernel, Set, SetOperation, Test, Variable};
use crate::model::Values;

/// An image has a literal for every value of its items, which may be this many times those asked about.
const MOST_OVERHEAD: u128 = 4;

/// One of `takers` has the value. They are different integers, and each can have it.
#[derive(Clone)]
pub(super) struct Occurrence {
    pub value: i64,
    takers: Vec<Int>,
}

pub(super) struct Occurrences {
    /// The occurrence that a flag tells of, and its truth when the value occurs.
    by_flag: FxHashMap<Int, (Occurrence, bool)>,
    differing: Differing,
}

/// `constant + coefficient · size`, in place of the terms at `positions`.
pub(super) struct ImageSize {
    pub positions: Vec<usize>,
    pub constant: i128,
    pub coefficient: i128,
    pub size: Int,
}

impl Occurrence {
    /// The occurrence, if the test says just that.
    pub fn of(k: &Kernel, test: &Test) -> Option<Occurrence> {
        if let Some(absences) = test.as_forbidden() {
            return Occurrence::against(k, absences);
        }
        let Test::Within(x, values) = test else {
            return None;
        };
        if let Some(&IntDefinition::Size(s)) = k.int_definition(*x) {
            let (list, value) = k.as_positions_of(s)?;
            let can_take = |&item: &Int| k.domain(item).contains(value);
            let takers = list.iter().copied().filter(can_take).unique().collect();
            let at_least_one = Values::from(1..=list.len() as i64);
            let says_so = !values.contains(0) && at_least_one.is_subset(values);
            return says_so.then_some(Occurrence { value, takers });
        }
        Some(Occurrence {
            value: only_value(k, *x, values)?,
            takers: vec![*x],
        })
    }

    /// The occurrence, if it happens just when one of `absences` fails.
    fn against(k: &Kernel, absences: &[Test]) -> Option<Occurrence> {
        let (mut values, mut takers) = (Vec::new(), Vec::new());
        for absence in absences {
            let (x, value) = k.lacked_value(absence)?;
            values.push(value);
            takers.push(x);
        }
        let value = values.into_iter().all_equal_value().ok()?;
        let are_different = takers.is_sorted_by(|a, b| a < b) || takers.iter().all_unique();
        are_different.then_some(Occurrence { value, takers })
    }
}

/// The set of the values that occur, if all are about one list and no two about one value.
pub(super) fn image_of(k: &mut Kernel, occurrences: &[&Occurrence]) -> Option<Set> {
    let values: Values = occurrences.iter().map(|each| each.value).collect();
    let all_takers = occurrences.iter().flat_map(|each| &each.takers).copied();
    let asked = all_takers.clone().count() as u128;
    let items = all_takers.sorted().dedup().collect_vec();
    if values.len() != occurrences.len() as u128
        || k.value_literals(&items) > MOST_OVERHEAD * asked
        || !items.iter().all(|&x| k.is_declared(Variable::Int(x)))
    {
        return None;
    }
    // Every taker is an item that can have the value. So if the numbers agree, no item is left out.
    let possible = items.iter().map(|&x| k.domain(x).intersection(&values));
    let are_takers = |each: &&Occurrence| {
        let mut takers = each.takers.iter();
        takers.all(|&x| k.domain(x).contains(each.value))
    };
    if possible.map(|shared| shared.len()).sum::<u128>() != asked
        || !occurrences.iter().all(are_takers)
    {
        return None;
    }
    let x = k.list(&items);
    let image = k.values(&x);
    if k.set_bounds(image).ub.is_subset(&values) {
        return Some(image);
    }
    let wanted = k.constant_set(values);
    Some(k.combine(SetOperation::Intersection, image, wanted))
}

/// A set with a member for each group in which a value occurs, such as the colours in one bin, if all
/// are about one value and no integer is in two groups.
fn groups_with_value(
    k: &mut Kernel,
    occurrences: &[&Occurrence],
    differing: &Differing,
) -> Option<Set> {
    let mut values = occurrences.iter().map(|each| each.value);
    let value = values.all_equal_value().ok()?;
    let mut group_of: BTreeMap<Int, Int> = BTreeMap::new();
    for each in occurrences {
        // Named after their first integers, groups have the same names for every value.
        let first = *each.takers.iter().min()?;
        for &taker in &each.takers {
            if group_of.insert(taker, first).is_some() || !has_few_values(k, taker) {
                return None;
            }
        }
    }
    let x = k.list(&group_of.keys().copied().collect_vec());
    let takers = k.positions_of(&x, value);
    let mut groups = occurrences.iter().map(|each| &each.takers);
    if groups.all(|group| differing.all_differ(group)) {
        k.effects.insert(Effect::GroupsTakeOnce);
        return Some(takers);
    }
    let firsts = group_of.values().copied().sorted().dedup().collect_vec();
    let number = |first: &Int| firsts.partition_point(|other| other < first) as i64;
    let numbers = k.list_of_constants(group_of.values().map(number));
    Some(k.image(&numbers, takers))
}

impl Occurrences {
    pub fn new(k: &Kernel) -> Occurrences {
        let mut by_flag = FxHashMap::default();
        for (flag, is_true, test) in k.flag_meanings() {
            if let Test::All(absences) = test {
                if let Some(occurrence) = Occurrence::against(k, absences) {
                    by_flag.insert(flag, (occurrence, !is_true));
                }
            } else if let Some(occurrence) = Occurrence::of(k, test) {
                by_flag.insert(flag, (occurrence, is_true));
            }
        }
        Occurrences {
            by_flag,
            differing: Differing::new(k),
        }
    }

    /// The images whose sizes are parts of a sum: at most one for each coefficient.
    pub fn sizes_in(&self, k: &mut Kernel, terms: &[Term]) -> Vec<ImageSize> {
        if !terms.iter().any(|term| self.may_have_takers(k, term)) {
            return Vec::new();
        }
        let mut by_coefficient: BTreeMap<i128, Vec<Addend>> = BTreeMap::new();
        for (position, term) in terms.iter().enumerate() {
            if let Some((occurrence, is_if_taken)) = self.of_literal(k, &term.literal) {
                let (coefficient, constant) = if is_if_taken {
                    (term.coefficient, 0)
                } else {
                    (-term.coefficient, term.coefficient)
                };
                by_coefficient.entry(coefficient).or_default().push(Addend {
                    position,
                    constant,
                    occurrence,
                });
            }
        }
        let mut sizes = Vec::new();
        for (coefficient, mut addends) in by_coefficient {
            let mut size = image_size(k, coefficient, &addends, &self.differing);
            if size.is_none() {
                // A test on one integer may belong to the image, or have nothing to do with it.
                addends.retain(Addend::has_several_takers);
                size = image_size(k, coefficient, &addends, &self.differing);
            }
            sizes.extend(size);
        }
        sizes
    }

    fn may_have_takers(&self, k: &Kernel, term: &Term) -> bool {
        let Literal::Within(x, _) = term.literal else {
            return false;
        };
        self.by_flag.contains_key(&x) || k.int_definition(x).is_some()
    }

    /// With whether the literal holds when the value occurs.
    fn of_literal(&self, k: &Kernel, literal: &Literal) -> Option<(Occurrence, bool)> {
        if let Some((flag, is_true)) = literal.as_flag(k) {
            let (occurrence, truth) = self.by_flag.get(&flag)?;
            return Some((occurrence.clone(), is_true == *truth));
        }
        let Literal::Within(x, values) = literal else {
            return None;
        };
        if let Some(occurrence) = Occurrence::of(k, &Test::Within(*x, values.clone())) {
            return Some((occurrence, true));
        }
        let negation = Test::Within(*x, values.complement());
        Some((Occurrence::of(k, &negation)?, false))
    }
}

/// The term at `position`: a constant, and a coefficient if the value occurs.
struct Addend {
    position: usize,
    constant: i128,
    occurrence: Occurrence,
}

impl Addend {
    fn has_several_takers(&self) -> bool {
        self.occurrence.takers.len() > 1
    }
}

fn image_size(
    k: &mut Kernel,
    coefficient: i128,
    addends: &[Addend],
    differing: &Differing,
) -> Option<ImageSize> {
    if addends.len() < 2 || !addends.iter().any(Addend::has_several_takers) {
        return None;
    }
    let occurrences = addends.iter().map(|each| &each.occurrence).collect_vec();
    let image =
        image_of(k, &occurrences).or_else(|| groups_with_value(k, &occurrences, differing))?;
    Some(ImageSize {
        positions: addends.iter().map(|each| each.position).collect(),
        constant: addends.iter().map(|each| each.constant).sum(),
        coefficient,
        size: k.size(image),
    })
}
