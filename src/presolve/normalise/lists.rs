//! Finds the list that each count is about.
//!
//! Matching, running totals and "counts add up" need all the counts of a list to name that list.
//! But a sum has its terms in any order, and leaves out the items that cannot take its values. So a
//! count joins any list that differs from its own integers only by such items.

use std::cmp::Reverse;

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::{Definition, Int, Kernel, List, SetDefinition};
use crate::model::Values;

/// Only the latest lists of an integer are tried. Those are the nearest in length.
const LISTS_TRIED: usize = 32;
/// A count walks its whole list, so that may be only this many times longer than its own integers.
const MOST_PADDING: usize = 16;

/// Which of some different integers, rising, take one of the values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Question {
    pub scope: Vec<Int>,
    pub values: Values,
}

/// A list in the making.
struct Host {
    /// Rising.
    items: Vec<Int>,
    /// The values of all its questions so far.
    counted: Values,
    /// The model's own list of these items, which cannot grow.
    given: Option<List>,
}

#[derive(Default)]
struct Hosts {
    all: Vec<Host>,
    by_item: FxHashMap<Int, Vec<usize>>,
    by_scope: FxHashMap<Vec<Int>, usize>,
}

/// For each question, a list whose other items cannot take its values.
pub(super) fn find(k: &mut Kernel, mut questions: Vec<Question>) -> FxHashMap<Question, List> {
    if questions.is_empty() {
        return FxHashMap::default();
    }
    let mut hosts = Hosts::given(k);
    questions.sort_by_key(|question| Reverse(question.scope.len()));
    let places = questions.iter().map(|question| hosts.place(k, question));
    let places = places.collect_vec();

    let mut lists = Vec::new();
    for Host { items, given, .. } in hosts.all {
        lists.push(given.unwrap_or_else(|| k.list(&items)));
    }
    let found = places.into_iter().map(|at| lists[at].clone());
    questions.into_iter().zip(found).collect()
}

impl Hosts {
    /// The lists that the kernel has preimages of. One that repeats an item would count it twice.
    fn given(k: &Kernel) -> Hosts {
        let mut hosts = Hosts::default();
        let mut seen = FxHashSet::default();
        for (definition, _) in &k.definitions {
            if let Definition::Set(_, SetDefinition::Preimage(x, _)) = definition
                && seen.insert(x.id)
                && x.iter().all_unique()
            {
                let at = hosts.add(Some(x.clone()));
                let items = x.iter().copied().sorted().collect_vec();
                hosts.extend(at, &items);
            }
        }
        hosts
    }

    fn place(&mut self, k: &Kernel, question: &Question) -> usize {
        let Question { scope, values } = question;
        let ends = [scope[0], scope[scope.len() - 1]];
        let sharing = ends.iter().filter_map(|end| self.by_item.get(end));
        let latest = sharing.flat_map(|hosts| hosts.iter().rev().take(LISTS_TRIED));
        let mut candidates = self.by_scope.get(scope).into_iter().chain(latest).copied();
        let at = match candidates.find(|&at| self.all[at].suits(k, question)) {
            Some(at) => at,
            None => self.add(None),
        };
        self.extend(at, scope);
        self.all[at].counted = self.all[at].counted.union(values);
        at
    }

    fn add(&mut self, given: Option<List>) -> usize {
        self.all.push(Host {
            items: Vec::new(),
            counted: Values::default(),
            given,
        });
        self.all.len() - 1
    }

    fn extend(&mut self, at: usize, scope: &[Int]) {
        let host = &mut self.all[at];
        let added = host.lacking(scope).collect_vec();
        for &item in &added {
            self.by_item.entry(item).or_default().push(at);
        }
        host.items.extend(added);
        host.items.sort();
        self.by_scope.insert(scope.to_vec(), at);
    }
}

impl Host {
    fn lacking<'a>(&'a self, scope: &'a [Int]) -> impl Iterator<Item = Int> + 'a {
        let is_lacking = |item: &Int| self.items.binary_search(item).is_err();
        scope.iter().copied().filter(is_lacking)
    }

    /// Whether joining would change neither this count nor the earlier ones.
    fn suits(&self, k: &Kernel, Question { scope, values }: &Question) -> bool {
        let is_harmless =
            |item: &Int| scope.binary_search(item).is_ok() || k.domain(*item).is_disjoint(values);
        let may_join = |item| self.given.is_none() && k.domain(item).is_disjoint(&self.counted);
        self.items.len() <= MOST_PADDING * scope.len()
            && self.items.iter().all(is_harmless)
            && self.lacking(scope).all(may_join)
    }
}
