//! Sums of flags as sizes and weights of sets.
//!
//! | The flags mean | Their sum is about |
//! |---|---|
//! | `x_i ∈ T`, for one T | The preimage of T |
//! | `v ∈ S`, for one S | S |
//! | "Some `x_i` is `v`" | The image of x |
//! | "Some `x_i` of a group is `v`", for one v | The image of the groups over the preimage of v |
//!
//! Of a sum that mixes these, a part becomes a size if another sum has it too, so that it is counted
//! once. The flags of the other parts stay.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::flag_sum::{FlagSum, Term, has_flag};
use super::flags::Flags;
use super::images::Occurrences;
use super::lists::{self, Question};
use super::literal::Literal;
use super::{FEW_VALUES, restate_hard, restate_soft};
use crate::effects::Effect;
use crate::kernel::{Int, Kernel, Linear, List, Origin, Set, SetOperation, Test, Variable};
use crate::model::Values;

/// A size among other terms needs a whole counter. Past this many members, adders may be smaller.
const MOST_COUNTED_AMONG_OTHERS: usize = 500;
/// Sharing the sum of two flags saves nothing.
const SHORTEST_SHARED: usize = 3;
/// Weights this small cannot overflow, however many they are.
const HEAVIEST: u128 = 1 << 32;

/// Some terms of a sum that are all about one set.
struct Part {
    /// Among the terms.
    positions: Vec<usize>,
    question: Question,
    /// Beside each integer of the question.
    weights: Vec<i128>,
}

struct Restater<'a> {
    flags: &'a mut Flags,
    occurrences: Occurrences,
    in_objective: FxHashSet<Int>,
    /// Has every question that is to become a set.
    lists: FxHashMap<Question, List>,
}

/// A sum in which some terms are being replaced.
struct Rewriting {
    sum: FlagSum,
    is_replaced: Vec<bool>,
}

pub(super) fn restate(k: &mut Kernel, flags: &mut Flags) {
    let mut sums_of_flags = k.tested_sums();
    sums_of_flags.retain(|terms| has_flag(k, terms));
    let questions = questions(k, flags, &sums_of_flags);
    if questions.is_empty() && sums_of_flags.is_empty() && !has_flag(k, &k.objective) {
        return;
    }
    let mut restater = Restater {
        flags,
        occurrences: Occurrences::new(k),
        in_objective: k.objective.iter().map(|&(_, x)| x).collect(),
        lists: lists::find(k, questions),
    };
    restate_hard(k, |k, test| match restater.clause_as_count(k, &test) {
        Some(count) => count,
        None => restater.test(k, test),
    });
    restate_soft(k, |k, test| restater.test(k, test));
    restater.objective(k);
}

/// Those of whole sums, and of the parts that are asked more than once.
fn questions(k: &Kernel, flags: &mut Flags, sums: &[&[(i128, Int)]]) -> Vec<Question> {
    let (mut wholes, mut parts) = (Vec::new(), Vec::new());
    for (test, _) in &k.hard {
        let whole = clause_as_sum(k, test).and_then(|sum| Part::whole(k, &sum.terms));
        wholes.extend(whole.map(|part| part.question));
    }
    for sum in sums.iter().filter_map(|it| FlagSum::read(k, flags, it)) {
        match Part::whole(k, &sum.terms) {
            Some(whole) => wholes.push(whole.question),
            None => parts.extend(Part::alike(k, &sum.terms).map(|part| part.question)),
        }
    }
    let shared = parts.into_iter().duplicates();
    wholes.into_iter().chain(shared).unique().collect()
}

/// The sum that a clause wants to be at least 1. A clause of plain flags counts nothing of interest.
fn clause_as_sum(k: &Kernel, test: &Test) -> Option<FlagSum> {
    let mut sum = FlagSum::default();
    for part in test.as_forbidden()? {
        let literal = Literal::of(k, part)?;
        if literal.as_flag(k).is_some() {
            return None;
        }
        sum.add(1, !literal);
    }
    let is_count = sum.terms.iter().map(|term| term.coefficient).all_equal();
    is_count.then_some(sum)
}

impl Part {
    /// All the terms, but for one plain flag among others, which is then likely to be their total.
    fn whole(k: &Kernel, terms: &[Term]) -> Option<Part> {
        let is_plain = |&at: &usize| terms[at].literal.as_flag(k).is_some();
        let (plain, meaningful): (Vec<_>, Vec<_>) = (0..terms.len()).partition(is_plain);
        if meaningful.is_empty() {
            // A weight of plain flags would only be the same sum again.
            return Part::of(k, terms, plain).filter(Part::is_count);
        }
        if plain.len() > 1 {
            return None;
        }
        Part::of(k, terms, meaningful)
    }

    /// The terms with the same coefficient and the same values, where there are several.
    fn alike<'a>(k: &'a Kernel, terms: &'a [Term]) -> impl Iterator<Item = Part> + 'a {
        let mut groups: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for (at, term) in terms.iter().enumerate() {
            if let Literal::Within(x, values) = &term.literal {
                let kind = (term.coefficient, values, k.is_flag(*x));
                groups.entry(kind).or_default().push(at);
            }
        }
        let long = groups
            .into_values()
            .filter(|group| group.len() >= SHORTEST_SHARED);
        long.sorted().filter_map(|group| Part::of(k, terms, group))
    }

    fn of(k: &Kernel, terms: &[Term], positions: Vec<usize>) -> Option<Part> {
        let mut asked = Vec::with_capacity(positions.len());
        for &at in &positions {
            let Literal::Within(x, values) = &terms[at].literal else {
                return None;
            };
            asked.push((*x, terms[at].coefficient, values));
        }
        asked.sort_by_key(|&(x, ..)| x);
        let mut by_integer: Vec<(Int, i128, Values)> = Vec::with_capacity(asked.len());
        for (x, coefficient, values) in asked {
            match by_integer.last_mut().filter(|(last, ..)| *last == x) {
                None => by_integer.push((x, coefficient, values.clone())),
                // `[x = 1] + [x = 2]` is `[x ∈ {1, 2}]`.
                Some((_, weight, known)) if *weight == coefficient && known.is_disjoint(values) => {
                    *known = known.union(values);
                }
                Some(_) => return None,
            }
        }
        let values =
            Values::from_intervals(by_integer.iter().flat_map(|(.., own)| own.intervals()));
        for &(x, weight, ref own) in &by_integer {
            // A preimage asks for value literals, where a threshold needs only one for its bound.
            let is_listed = k.domain(x).len() <= FEW_VALUES || (values.len() == 1 && !k.is_wide(x));
            let has_same_values =
                *own == values || k.domain(x).intersection(&values).is_subset(own);
            let is_light = weight.unsigned_abs() <= HEAVIEST;
            if !(k.is_declared(Variable::Int(x)) && is_listed && has_same_values && is_light) {
                return None;
            }
        }
        let scope = by_integer.iter().map(|&(x, ..)| x).collect_vec();
        (scope.len() > 1).then(|| Part {
            positions,
            question: Question { scope, values },
            weights: by_integer.iter().map(|&(_, weight, _)| weight).collect(),
        })
    }

    fn is_count(&self) -> bool {
        self.weights.iter().all_equal()
    }
}

impl Restater<'_> {
    fn test(&mut self, k: &mut Kernel, test: Test) -> Test {
        test.map_atoms(&mut |atom| {
            let Test::Linear(linear) = &atom else {
                return atom;
            };
            self.linear(k, linear).unwrap_or(atom)
        })
    }

    /// "Not both take one of these values" may be a window, and "one takes it" part of a gcc.
    fn clause_as_count(&mut self, k: &mut Kernel, test: &Test) -> Option<Test> {
        let sum = clause_as_sum(k, test)?;
        let part = Part::whole(k, &sum.terms)?;
        let size = self.measure(k, &part)?;
        Some(k.between([size], 1 - sum.constant, Linear::UNBOUNDED))
    }

    /// `None` if no term is replaced.
    fn linear(&mut self, k: &mut Kernel, linear: &Linear) -> Option<Test> {
        let mut rewriting = Rewriting::new(FlagSum::read(k, self.flags, &linear.terms)?);
        self.replace_images(k, &mut rewriting);
        if !rewriting.has_replaced_any() {
            self.replace_measures(k, &mut rewriting);
        }
        let (mut terms, constant) = rewriting.finish()?;
        terms.push((constant, k.constant(1)));
        Some(k.between(terms, linear.low, linear.high))
    }

    /// Any other flag is a cost just as it stands: its literal is that of the soft test it spells.
    fn objective(&mut self, k: &mut Kernel) {
        let Some(sum) = FlagSum::read(k, self.flags, &k.objective) else {
            return;
        };
        k.origin = Origin::Objective;
        let mut rewriting = Rewriting::new(sum);
        self.replace_images(k, &mut rewriting);
        if let Some((mut terms, constant)) = rewriting.finish() {
            terms.push((constant, k.constant(1)));
            k.objective = terms;
        }
    }

    fn replace_images(&self, k: &mut Kernel, rewriting: &mut Rewriting) {
        for image in self.occurrences.sizes_in(k, &rewriting.sum.terms) {
            k.effects.insert(Effect::SumIsImage);
            rewriting.sum.constant += image.constant;
            rewriting.replace(&image.positions, (image.coefficient, image.size));
        }
    }

    fn replace_measures(&self, k: &mut Kernel, rewriting: &mut Rewriting) {
        let FlagSum { terms, others, .. } = &rewriting.sum;
        // The compiler spreads a cost over its literals, and a weight would hide their bounds.
        let is_cost = others.iter().any(|(_, x)| self.in_objective.contains(x));
        let (length, stands_alone) = (terms.len(), others.is_empty());
        let pays = |is_count: bool, members: usize| {
            if is_count {
                members <= MOST_COUNTED_AMONG_OTHERS || (stands_alone && members == length)
            } else {
                !is_cost
            }
        };

        if let Some((set, weights)) = weights_of_members(k, terms) {
            if pays(weights.values().all_equal(), length) {
                let measure = measure_members(k, set, &weights);
                rewriting.replace(&(0..length).collect_vec(), measure);
            }
            return;
        }
        let parts = match Part::whole(k, terms) {
            Some(whole) => vec![whole],
            None if is_cost => Vec::new(),
            None => Part::alike(k, terms).collect(),
        };
        for part in parts {
            if pays(part.is_count(), part.positions.len())
                && let Some(measure) = self.measure(k, &part)
            {
                rewriting.replace(&part.positions, measure);
            }
        }
    }

    /// The part as one term. `None` if its question has no list.
    fn measure(&self, k: &mut Kernel, part: &Part) -> Option<(i128, Int)> {
        let Question { scope, values } = &part.question;
        let x = self.lists.get(&part.question)?;
        let target = k.constant_set(values.clone());
        let preimage = k.preimage(x, target);
        if part.is_count() {
            k.effects.insert(Effect::SumIsSize);
            return Some((part.weights[0], k.size(preimage)));
        }
        let mut weights = BTreeMap::new();
        for (index, item) in x.indexed() {
            if let Ok(at) = scope.binary_search(&item) {
                weights.insert(index, part.weights[at]);
            }
        }
        Some(weigh(k, preimage, &weights))
    }
}

/// The set and a weight by member, if the terms are different members of one set.
fn weights_of_members(k: &Kernel, terms: &[Term]) -> Option<(Set, BTreeMap<i64, i128>)> {
    let (mut sets, mut weights) = (Vec::new(), BTreeMap::new());
    for term in terms {
        let Literal::Member { set, value, .. } = term.literal else {
            return None;
        };
        let is_light = term.coefficient.unsigned_abs() <= HEAVIEST;
        if !is_light || weights.insert(value, term.coefficient).is_some() {
            return None;
        }
        sets.push(set);
    }
    let set = sets.into_iter().all_equal_value().ok()?;
    (weights.len() > 1 && k.set_bounds(set).fixed().is_none()).then_some((set, weights))
}

fn measure_members(k: &mut Kernel, mut set: Set, weights: &BTreeMap<i64, i128>) -> (i128, Int) {
    let Ok(&coefficient) = weights.values().all_equal_value() else {
        return weigh(k, set, weights);
    };
    let members: Values = weights.keys().copied().collect();
    if !k.set_bounds(set).ub.is_subset(&members) {
        let members = k.constant_set(members);
        set = k.combine(SetOperation::Intersection, set, members);
    }
    k.effects.insert(Effect::SumIsSize);
    (coefficient, k.size(set))
}

/// Weights that are all negative are turned round, so that `load − Σ` has the load's own weight.
fn weigh(k: &mut Kernel, set: Set, weights: &BTreeMap<i64, i128>) -> (i128, Int) {
    let are_negative = weights.values().all(|&weight| weight < 0);
    let sign = if are_negative { -1 } else { 1 };
    let signed = weights
        .iter()
        .map(|(&member, &weight)| (member, (sign * weight) as i64));
    k.effects.insert(Effect::SumIsWeight);
    (sign, k.weight_of_members(set, signed))
}

impl Rewriting {
    fn new(sum: FlagSum) -> Rewriting {
        let is_replaced = vec![false; sum.terms.len()];
        Rewriting { sum, is_replaced }
    }

    fn replace(&mut self, positions: &[usize], measure: (i128, Int)) {
        for &at in positions {
            self.is_replaced[at] = true;
        }
        self.sum.others.push(measure);
    }

    fn has_replaced_any(&self) -> bool {
        self.is_replaced.contains(&true)
    }

    /// The terms and the constant, with the flags that were not replaced as they were written.
    fn finish(self) -> Option<(Vec<(i128, Int)>, i128)> {
        if !self.has_replaced_any() {
            return None;
        }
        let FlagSum {
            mut constant,
            terms,
            written,
            mut others,
        } = self.sum;
        for (at, (coefficient, flag)) in written.into_iter().enumerate() {
            if self.is_replaced[at] {
                continue;
            }
            others.push((coefficient, flag));
            let was_flipped = terms[at].coefficient != coefficient;
            if was_flipped {
                constant -= coefficient;
            }
        }
        Some((others, constant))
    }
}
