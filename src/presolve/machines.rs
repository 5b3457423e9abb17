//! Tasks that are kept apart pair by pair share a machine, and so need as long as all of them together.
//!
//! "`a` ends before `b` starts, or `b` before `a`" may be a clause, a flag for the order, or
//! `|a − b| ≥ 3`. Search would try all orders to see that they do not fit.

use std::collections::{BTreeMap, BTreeSet};

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use crate::cliques::covering_cliques;
use crate::kernel::{Function, Int, Kernel, Linear, Test};

/// Fewer have few enough orders to try.
const FEWEST_TASKS: usize = 4;
/// A flag that implies more precedences is a switch, and no order of two tasks.
const MOST_FOR_A_FLAG: usize = 8;

/// A start and a length.
type Task = (Int, i64);

/// `first + gap ≤ second`, with a gap of at least 1.
#[derive(Clone, Copy)]
struct Precedence {
    first: Int,
    second: Int,
    gap: i64,
}

/// For two integers of which either may come first: the gap after the first of the key. Each pair is
/// in it both ways.
#[derive(Default)]
struct Gaps(BTreeMap<(Int, Int), i64>);

/// By a flag and its truth: what then holds.
#[derive(Clone, Default)]
struct ByFlag(FxHashMap<(Int, bool), Vec<Precedence>>);

pub(super) fn refute_overloads(k: &mut Kernel) {
    k.failed |= machines(k).iter().any(|tasks| is_overloaded(k, tasks));
}

/// Whether the tasks that must lie within some window are longer than it.
fn is_overloaded(k: &Kernel, tasks: &[Task]) -> bool {
    let window = |&(start, length): &Task| {
        let (earliest, latest) = k.sum_bounds(&[(1, start)]);
        (latest + i128::from(length), earliest, i128::from(length))
    };
    let by_deadline = tasks.iter().map(window).sorted().collect_vec();
    let releases = by_deadline.iter().map(|&(_, earliest, _)| earliest);
    releases.unique().any(|release| {
        let mut end = release;
        let mut later = by_deadline
            .iter()
            .filter(|&&(_, earliest, _)| earliest >= release);
        later.any(|&(deadline, _, length)| {
            end += length;
            end > deadline
        })
    })
}

pub(crate) fn machines(k: &Kernel) -> Vec<Vec<Task>> {
    let mut gaps = Gaps::default();
    gaps.read_alternatives(k);
    gaps.read_distances(k);
    let mut later: BTreeMap<Int, BTreeSet<Int>> = BTreeMap::new();
    for &(a, b) in gaps.0.keys().filter(|(a, b)| a < b) {
        later.entry(a).or_default().insert(b);
    }
    let tasks_of = |clique: Vec<&Int>| {
        // A task is as long as the least gap that it leaves to any other.
        let task = |&&start: &&Int| {
            let gaps = clique
                .iter()
                .filter_map(|&&other| gaps.0.get(&(start, other)));
            Some((start, *gaps.min()?))
        };
        clique.iter().filter_map(task).collect()
    };
    let cliques = covering_cliques(&later).into_iter();
    let large = cliques.filter(|clique| clique.len() >= FEWEST_TASKS);
    large.map(tasks_of).collect()
}

impl Gaps {
    /// One of the two must hold.
    fn add(&mut self, one: Precedence, other: Precedence) {
        if (one.first, one.second) == (other.second, other.first) {
            for Precedence { first, second, gap } in [one, other] {
                let known = self.0.entry((first, second)).or_default();
                *known = gap.max(*known);
            }
        }
    }

    /// Clauses of two precedences, or of flags that imply them, and flags that choose between two.
    fn read_alternatives(&mut self, k: &Kernel) {
        let clauses = k
            .hard
            .iter()
            .filter_map(|(test, _)| match test.as_forbidden() {
                Some([a, b]) => Some((a, b)),
                _ => None,
            });
        let mut meanings = ByFlag::default();
        for (flag, is_one, test) in k.flag_meanings() {
            meanings.note((flag, is_one), Precedence::of(k, test, true));
            meanings.note((flag, !is_one), Precedence::of(k, test, false));
        }
        let mut implied = meanings.clone();
        for (guard, failure) in clauses.clone().flat_map(|(a, b)| [(a, b), (b, a)]) {
            if let Some(flag) = k.as_flag(guard) {
                implied.note(flag, meanings.if_it_fails(k, failure));
            }
        }

        for (a, b) in clauses {
            let both_ways = iproduct!(implied.if_it_fails(k, a), implied.if_it_fails(k, b));
            both_ways.for_each(|(one, other)| self.add(one, other));
        }
        for &(flag, _) in implied.0.keys().filter(|&&(_, is_one)| is_one) {
            let both_ways = iproduct!(implied.given((flag, true)), implied.given((flag, false)));
            both_ways.for_each(|(one, other)| self.add(one, other));
        }
    }

    /// `a − b = difference`, whose absolute value is at least some gap.
    fn read_distances(&mut self, k: &Kernel) {
        let distances = k.hard.iter().filter_map(|(test, _)| match test {
            Test::Function(Function::Abs, x, distance) => Some((x[0], k.bounds(*distance).0)),
            _ => None,
        });
        let distances: FxHashMap<Int, i64> = distances.filter(|&(_, gap)| gap > 0).collect();
        for (test, _) in k.hard.iter().filter(|_| !distances.is_empty()) {
            let Test::Linear(Linear {
                terms,
                low: 0,
                high: 0,
            }) = test
            else {
                continue;
            };
            let [a, b, c] = terms[..] else { continue };
            for [(one, first), (other, second), (own, difference)] in
                [[a, b, c], [b, c, a], [c, a, b]]
            {
                if let Some(&gap) = distances.get(&difference)
                    && one == -other
                    && one.abs() == own.abs()
                {
                    let reversed = Precedence {
                        first: second,
                        second: first,
                        gap,
                    };
                    self.add(Precedence { first, second, gap }, reversed);
                }
            }
        }
    }
}

impl ByFlag {
    fn note(&mut self, flag: (Int, bool), precedences: impl IntoIterator<Item = Precedence>) {
        for precedence in precedences {
            self.0.entry(flag).or_default().push(precedence);
        }
    }

    fn given(&self, flag: (Int, bool)) -> impl Iterator<Item = Precedence> + Clone {
        self.0
            .get(&flag)
            .into_iter()
            .flatten()
            .copied()
            .take(MOST_FOR_A_FLAG)
    }

    fn if_it_fails(&self, k: &Kernel, test: &Test) -> impl Iterator<Item = Precedence> + Clone {
        let flag = k.as_flag(test).into_iter();
        let by_flag = flag.flat_map(|(flag, is_one)| self.given((flag, !is_one)));
        by_flag.chain(Precedence::of(k, test, false))
    }
}

impl Precedence {
    /// What follows if the test holds, or else if it fails.
    fn of(k: &Kernel, test: &Test, outcome: bool) -> Option<Precedence> {
        let (Test::Linear(linear), holds) = test.signed() else {
            return None;
        };
        let ([(1, a), (-1, b)] | [(-1, b), (1, a)]) = linear.terms[..] else {
            return None;
        };
        // These bound a − b.
        let (low, high) = match holds == outcome {
            true => (linear.low, linear.high),
            false => k.bounds_outside(linear)?,
        };
        let (first, second, gap) = if low > 0 { (b, a, low) } else { (a, b, -high) };
        let gap = i64::try_from(gap).ok().filter(|&gap| gap > 0)?;
        Some(Precedence { first, second, gap })
    }
}
