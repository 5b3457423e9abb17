//! Reads "`a` ends before `b` starts, or `b` before `a`", however it is written.
//!
//! | Spelling | Example |
//! |---|---|
//! | A clause | `a + 3 ≤ b or b + 2 ≤ a`, also by way of flags or of variables for the ends |
//! | A flag for the order | `f → a + 3 ≤ b` and `not f → b + 2 ≤ a` |
//! | That flag times a large number | `a + 3 ≤ b + 100 · (1 − f)` and `b + 2 ≤ a + 100 · f` |
//! | A distance | `abs(a − b) ≥ 3` |

use std::collections::BTreeMap;

use itertools::iproduct;
use rustc_hash::FxHashMap;

use crate::kernel::{Function, Int, Kernel, Linear, Test, as_difference};

/// A flag that implies more precedences is a switch, and no order of two tasks.
const MOST_FOR_A_FLAG: usize = 8;

/// For two integers of which either may come first: the gap after the first of the key. Each pair is
/// in it both ways.
pub(super) type Gaps = BTreeMap<(Int, Int), i64>;

/// A flag and its truth.
type Choice = (Int, bool);

/// `first + gap ≤ second`, with a gap of at least 1.
#[derive(Clone, Copy)]
struct Precedence {
    first: Int,
    second: Int,
    gap: i64,
}

struct Reader<'k> {
    k: &'k Kernel,
    /// By the end of a task: its start and its length.
    ends: FxHashMap<Int, (Int, i128)>,
    implied: FxHashMap<Choice, Vec<Precedence>>,
}

pub(super) fn of(k: &Kernel) -> Gaps {
    let mut reader = Reader {
        k,
        ends: sums(k).filter_map(as_end).collect(),
        implied: FxHashMap::default(),
    };
    reader.read_meanings();
    reader.read_switched_sums();
    reader.read_guards();

    let mut gaps = Gaps::new();
    for (one, other) in reader.alternatives().chain(distances(k)) {
        if (one.first, one.second) == (other.second, other.first) {
            for Precedence { first, second, gap } in [one, other] {
                let known = gaps.entry((first, second)).or_default();
                *known = gap.max(*known);
            }
        }
    }
    gaps
}

impl Reader<'_> {
    fn read_meanings(&mut self) {
        for (flag, is_one, test) in self.k.flag_meanings() {
            self.note((flag, is_one), self.given_outcome(test, true));
            self.note((flag, !is_one), self.given_outcome(test, false));
        }
    }

    fn read_switched_sums(&mut self) {
        for Linear { terms, low, high } in sums(self.k) {
            for [a, b, (weight, flag)] in rotations(terms) {
                if self.k.is_flag(flag) && !self.k.is_flag(a.1) {
                    for (is_one, term) in [(false, 0), (true, weight)] {
                        let bounds = (low - term, high - term);
                        self.note((flag, is_one), self.given_bounds(&[a, b], bounds));
                    }
                }
            }
        }
    }

    fn read_guards(&mut self) {
        let mut found = Vec::new();
        for (guard, failure) in clauses(self.k).flat_map(|(a, b)| [(a, b), (b, a)]) {
            if let Some(choice) = self.k.as_flag(guard) {
                found.extend(self.given_failure(failure).map(|it| (choice, it)));
            }
        }
        for (choice, precedence) in found {
            self.note(choice, Some(precedence));
        }
    }

    fn note(&mut self, choice: Choice, precedence: Option<Precedence>) {
        if let Some(precedence) = precedence {
            self.implied.entry(choice).or_default().push(precedence);
        }
    }

    /// Pairs of which one must hold.
    fn alternatives(&self) -> impl Iterator<Item = (Precedence, Precedence)> {
        let by_clauses = clauses(self.k)
            .flat_map(|(a, b)| iproduct!(self.given_failure(a), self.given_failure(b)));
        let flags = self.implied.keys().filter(|&&(_, is_one)| is_one);
        let by_flags = flags.flat_map(|&(flag, _)| {
            iproduct!(
                self.given_choice((flag, true)),
                self.given_choice((flag, false))
            )
        });
        by_clauses.chain(by_flags)
    }

    fn given_choice(&self, choice: Choice) -> impl Iterator<Item = Precedence> + Clone {
        let implied = self.implied.get(&choice).into_iter().flatten();
        implied.copied().take(MOST_FOR_A_FLAG)
    }

    fn given_failure(&self, test: &Test) -> impl Iterator<Item = Precedence> + Clone {
        let flag = self.k.as_flag(test).into_iter();
        let by_flag = flag.flat_map(|(flag, is_one)| self.given_choice((flag, !is_one)));
        by_flag.chain(self.given_outcome(test, false))
    }

    fn given_outcome(&self, test: &Test, outcome: bool) -> Option<Precedence> {
        match test.signed() {
            (Test::Linear(sum), holds) if sum.terms.len() == 2 => {
                let bounds = match holds == outcome {
                    true => (sum.low, sum.high),
                    false => self.k.bounds_outside(sum)?,
                };
                self.given_bounds(&sum.terms, bounds)
            }
            _ => None,
        }
    }

    fn given_bounds(&self, terms: &[(i128, Int)], (low, high): (i128, i128)) -> Option<Precedence> {
        let (a, b) = as_difference(terms)?;
        let [(a, after_a), (b, after_b)] = [a, b].map(|x| *self.ends.get(&x).unwrap_or(&(x, 0)));
        // These bound the difference of the starts.
        let (low, high) = (low - after_a + after_b, high - after_a + after_b);
        let (first, second, gap) = if low > 0 { (b, a, low) } else { (a, b, -high) };
        let gap = i64::try_from(gap).ok().filter(|&gap| gap > 0 && a != b)?;
        Some(Precedence { first, second, gap })
    }
}

/// `a − b = difference`, whose absolute value is at least some gap.
fn distances(k: &Kernel) -> Vec<(Precedence, Precedence)> {
    let least = k.hard.iter().filter_map(|(test, _)| match test {
        Test::Function(Function::Abs, x, distance) => Some((x[0], k.bounds(*distance).0)),
        _ => None,
    });
    let least: FxHashMap<Int, i64> = least.filter(|&(_, gap)| gap > 0).collect();
    let mut found = Vec::new();
    for sum in sums(k).filter(|sum| (sum.low, sum.high) == (0, 0)) {
        for [one, other, (coefficient, difference)] in rotations(&sum.terms) {
            if let Some(&gap) = least.get(&difference).filter(|_| coefficient.abs() == 1)
                && let Some((a, b)) = as_difference(&[one, other])
            {
                let before = |first, second| Precedence { first, second, gap };
                found.push((before(a, b), before(b, a)));
            }
        }
    }
    found
}

fn sums(k: &Kernel) -> impl Iterator<Item = &Linear> {
    k.hard.iter().filter_map(|(test, _)| match test {
        Test::Linear(sum) => Some(sum),
        _ => None,
    })
}

/// Two tests that cannot both hold.
fn clauses(k: &Kernel) -> impl Iterator<Item = (&Test, &Test)> {
    k.hard
        .iter()
        .filter_map(|(test, _)| match test.as_forbidden() {
            Some([a, b]) => Some((a, b)),
            _ => None,
        })
}

/// Three terms, with each of them last in turn. There are none for any other number.
fn rotations(terms: &[(i128, Int)]) -> impl Iterator<Item = [(i128, Int); 3]> + use<> {
    let three = <[_; 3]>::try_from(terms).into_iter();
    three.flat_map(|[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]])
}

/// Reads `end = start + length`, with a constant length.
fn as_end(sum: &Linear) -> Option<(Int, (Int, i128))> {
    let (a, b) = as_difference(&sum.terms).filter(|_| sum.low == sum.high)?;
    match sum.low {
        0 => None,
        1.. => Some((a, (b, sum.low))),
        _ => Some((b, (a, -sum.low))),
    }
}
