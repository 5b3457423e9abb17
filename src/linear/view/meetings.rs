//! Counts of equalities, such as how often two golfers are in one group.
//!
//! Alone, the truth of `a = b` has no row that could make it hold. But an item meets all others that
//! have its value, and many items with few values must meet.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::flags::FlagMeanings;
use super::{Detail, View};
use crate::kernel::{Definition, Int, IntDefinition, Kernel, SetDefinition, Test};
use crate::linear::expression::Expression;
use crate::model::Values;

const MOST_VALUES: u128 = 64;

/// For each integer, the others for which a column says whether they equal it.
type Meetings = BTreeMap<Int, BTreeMap<Int, Expression>>;

/// By value: the fewest and the most items of a list that take it.
type Takers = BTreeMap<i64, (i64, i64)>;

impl<'a> View<'a> {
    pub(super) fn count_meetings(&mut self, flags: &FlagMeanings<'a>) {
        let meetings = self.meetings(flags);
        if meetings.is_empty() {
            return;
        }
        for (list, takers) in counted_lists(self.k) {
            let items: BTreeSet<Int> = list.iter().copied().collect();
            // Repeated items would be counted twice, and met once.
            if items.len() == list.len() && self.affords((items.len() as u128).pow(2)) {
                self.count_meetings_by_value(&items, &takers, &meetings);
            }
        }
        for clique in cliques(&meetings) {
            self.count_fewest_meetings(&clique, &meetings);
        }
    }

    /// Whether the test equates two integers that have few enough values to be counted by them.
    pub(super) fn is_meeting(&self, test: &Test) -> bool {
        let is_choice = |x: Int| self.k.domain(x).len() <= MOST_VALUES;
        self.detail != Detail::ByConstraint
            && (test.as_equality()).is_some_and(|(a, b)| is_choice(a) && is_choice(b))
    }

    fn meetings(&mut self, flags: &FlagMeanings<'a>) -> Meetings {
        let mut pairs = Vec::new();
        for (test, &column) in &self.truths {
            pairs.extend(
                test.as_equality()
                    .map(|pair| (pair, Expression::column(column))),
            );
        }
        for (flag, (test, holds)) in flags.in_order() {
            if let Some(pair) = test.as_equality().filter(|_| self.is_meeting(test)) {
                pairs.push((pair, self.is(flag, holds.into())));
            }
        }
        let mut meetings = Meetings::new();
        for ((a, b), truth) in pairs {
            meetings.entry(a).or_default().insert(b, truth.clone());
            meetings.entry(b).or_default().insert(a, truth);
        }
        meetings
    }

    /// An item meets one less than the takers of its value.
    fn count_meetings_by_value(
        &mut self,
        items: &BTreeSet<Int>,
        takers: &Takers,
        meetings: &Meetings,
    ) {
        let always = Expression::default();
        for &item in items {
            let others = meetings.get(&item).into_iter().flatten();
            let known = others
                .filter(|(other, _)| items.contains(other))
                .collect_vec();
            if known.len() < 2
                || !self
                    .k
                    .domain(item)
                    .iter()
                    .all(|it| takers.contains_key(&it))
            {
                continue;
            }
            let unknown = (items.len() - 1 - known.len()) as i128;
            let met = known
                .iter()
                .fold(Expression::default(), |sum, (_, it)| sum + it);
            let least = self.by_value(item, |it| (i128::from(takers[&it].0) - 1 - unknown).max(0));
            let most = self.by_value(item, |it| i128::from(takers[&it].1) - 1);
            self.at_least(met.clone() - &least, 0, &always);
            self.at_most(met - &most, 0, &always);
        }
    }

    /// They meet least when they are spread evenly over the values (Turán, 1941).
    fn count_fewest_meetings(&mut self, clique: &[Int], meetings: &Meetings) {
        let (items, values) = (clique.len() as u128, self.k.union_of_domains(clique).len());
        let (each, left_over) = (items / values, items % values);
        let fewest = values * each * each.saturating_sub(1) / 2 + left_over * each;
        if fewest > 0 && self.affords(items * items) {
            let pairs = clique.iter().tuple_combinations();
            let met = pairs.fold(Expression::default(), |sum, (a, b)| sum + &meetings[a][b]);
            self.at_least(met, fewest as i128, &Expression::default());
        }
    }
}

/// The lists in which some values are counted.
fn counted_lists(k: &Kernel) -> BTreeMap<&[Int], Takers> {
    // A kernel that is to be explained keeps the limits on its counts out of their domains.
    let mut limited: BTreeMap<Int, Values> = BTreeMap::new();
    for (test, _) in &k.hard {
        if let Test::Within(x, values) = test {
            let left = limited.entry(*x).or_insert_with(|| k.domain(*x).clone());
            *left = left.intersection(values);
        }
    }
    let mut lists: BTreeMap<&[Int], Takers> = BTreeMap::new();
    for (definition, _) in &k.definitions {
        if let Definition::Int(count, IntDefinition::Size(s)) = definition
            && let Some(SetDefinition::Preimage(list, target)) = k.set_definition(*s)
            && let Some(value) = k.set_bounds(*target).fixed().and_then(|it| it.only())
            && let Some(bounds) = limited.get(count).unwrap_or(k.domain(*count)).bounds()
        {
            lists.entry(list).or_default().insert(value, bounds);
        }
    }
    for (list, takers) in &mut lists {
        add_last_value(k, list, takers);
    }
    lists
}

/// If all values but one are counted, that one has the rest of the items.
fn add_last_value(k: &Kernel, list: &[Int], takers: &mut Takers) {
    let counted: Values = takers.keys().copied().collect();
    if let Some(last) = k.union_of_domains(list).difference(&counted).only() {
        let (fewest, most): (Vec<i64>, Vec<i64>) = takers.values().copied().unzip();
        let rest = |taken: Vec<i64>| (list.len() as i64 - taken.iter().sum::<i64>()).max(0);
        takers.insert(last, (rest(most), rest(fewest)));
    }
}

/// Greedily, with no integer in two.
fn cliques(meetings: &Meetings) -> Vec<Vec<Int>> {
    let (mut cliques, mut used) = (Vec::new(), BTreeSet::new());
    for (&first, others) in meetings {
        if !used.insert(first) {
            continue;
        }
        let mut clique = vec![first];
        for &other in others.keys() {
            if clique.iter().all(|it| meetings[it].contains_key(&other)) && used.insert(other) {
                clique.push(other);
            }
        }
        cliques.push(clique);
    }
    cliques
}
