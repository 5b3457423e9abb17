//! Which integers the hard tests keep apart, by all-different, `!=` or a strict order.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::kernel::{Int, Kernel};
use crate::presolve::cliques::disequality;

pub(super) struct Differing {
    /// By integer: the numbers of the all-differents and chains that have it, rising.
    lists: FxHashMap<Int, Vec<usize>>,
    /// Sorted, and each in rising order.
    pairs: Vec<(Int, Int)>,
}

impl Differing {
    pub fn new(k: &Kernel) -> Differing {
        let tests = k.hard.iter().map(|(test, _)| test);
        let stated = tests.clone().filter_map(|test| k.wholly_different(test));
        let mut lists: FxHashMap<Int, Vec<usize>> = FxHashMap::default();
        for (number, list) in (stated.map(|x| x.to_vec()).chain(k.rising_chains())).enumerate() {
            for x in list {
                lists.entry(x).or_default().push(number);
            }
        }
        let pairs = tests.filter_map(disequality).sorted_unstable().collect();
        Differing { lists, pairs }
    }

    /// For integers with no repeat.
    pub fn all_differ(&self, ints: &[Int]) -> bool {
        let differ = |(&x, &y): (&Int, &Int)| {
            self.share_a_list(&[x, y]) || self.pairs.binary_search(&(x.min(y), x.max(y))).is_ok()
        };
        self.share_a_list(ints) || ints.iter().tuple_combinations().all(differ)
    }

    fn share_a_list(&self, ints: &[Int]) -> bool {
        let lists_of = |x: &Int| self.lists.get(x).map_or(&[][..], Vec::as_slice);
        let has_all = |number| (ints.iter()).all(|x| lists_of(x).binary_search(number).is_ok());
        ints.first()
            .is_some_and(|x| lists_of(x).iter().any(has_all))
    }
}
