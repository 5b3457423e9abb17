//! Chains of integers that hard tests keep strictly rising, and that therefore all differ.
//!
//! Modellers order picks, such as the three reviewers of a paper, to break their symmetry. They then
//! leave out the all-different.

use std::collections::{BTreeMap, BTreeSet};

use super::{Int, Kernel, Test, as_difference};

impl Kernel {
    /// Found greedily, with no integer in two.
    pub fn rising_chains(&self) -> Vec<Vec<Int>> {
        let mut above: BTreeMap<Int, Vec<Int>> = BTreeMap::new();
        for (lower, higher) in self.hard.iter().filter_map(|(test, _)| strict_order(test)) {
            above.entry(lower).or_default().push(higher);
        }
        let all_above = |x: Int| above.get(&x).map_or(&[][..], Vec::as_slice);
        let higher: BTreeSet<Int> = above.values().flatten().copied().collect();
        let (mut chains, mut used) = (Vec::new(), BTreeSet::new());
        for &first in above.keys().filter(|x| !higher.contains(x)) {
            let (mut chain, mut next) = (Vec::new(), Some(first));
            while let Some(x) = next {
                used.insert(x);
                chain.push(x);
                // Where every pair is ordered, the nearest has most above it.
                let unused = all_above(x).iter().copied().filter(|y| !used.contains(y));
                next = unused.max_by_key(|&y| all_above(y).len());
            }
            chains.push(chain);
        }
        chains
    }
}

/// The lower and the higher integer, if the test keeps one below the other.
fn strict_order(test: &Test) -> Option<(Int, Int)> {
    let Test::Linear(linear) = test else {
        return None;
    };
    let (a, b) = as_difference(&linear.terms)?;
    if linear.high < 0 {
        Some((a, b))
    } else {
        (linear.low > 0).then_some((b, a))
    }
}
