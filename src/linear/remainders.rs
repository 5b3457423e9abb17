//! Equations that hold in fractions, but that leave the wrong remainder in whole numbers.
//!
//! 21 teams cannot each play five games, as every game is counted twice. Gaussian elimination modulo
//! a prime finds such a sum, where branching and clause learning take exponentially many steps.

use itertools::{EitherOrBoth, Itertools};
use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Entry, Program};

/// Things are seldom counted in groups whose size has none of these for a factor.
const PRIMES: [u8; 4] = [2, 3, 5, 7];

struct Equation<'a> {
    row: usize,
    entries: &'a [Entry],
    total: i128,
}

/// `Σ coefficient · column ≡ remainder`, by rising column. No coefficient is 0.
struct Congruence {
    terms: Vec<(usize, u8)>,
    remainder: u8,
}

impl Program {
    /// Whether the equations alone show that there is no whole point. Under each prime, it
    /// visits at most `steps` terms.
    pub(super) fn leaves_a_remainder(&self, steps: usize) -> bool {
        let equations = self.equations();
        PRIMES.into_iter().any(|prime| {
            let congruences = equations.iter().map(|it| Congruence::new(it, prime));
            contradiction(congruences, prime, self.bounds.len(), steps).is_some()
        })
    }

    /// A prime, and for each row a multiplier by which the equations leave such a remainder.
    pub fn sum_with_a_remainder(&self, steps: usize) -> Option<(i128, Vec<i128>)> {
        let (equations, columns) = (self.equations(), self.bounds.len());
        PRIMES.into_iter().find_map(|prime| {
            // A further column for each row keeps count of how often that has been added.
            let marked = equations.iter().map(|equation| {
                let mut congruence = Congruence::new(equation, prime);
                congruence.terms.push((columns + equation.row, 1));
                congruence
            });
            let mut multipliers = vec![0; self.rows.len()];
            for (mark, times) in contradiction(marked, prime, columns, steps)?.terms {
                multipliers[mark - columns] = times.into();
            }
            Some((prime.into(), multipliers))
        })
    }

    /// Those that are rows, and those that two implications make: `a → b` and `b → a`. The shortest
    /// come first, as a short pivot adds few terms to the rows after it.
    fn equations(&self) -> Vec<Equation<'_>> {
        let mut equations = Vec::new();
        let mut implications = FxHashSet::default();
        for (at, row) in self.rows.iter().enumerate() {
            let entries = self.entries(row);
            let mut add = |total| {
                equations.push(Equation {
                    row: at,
                    entries,
                    total,
                })
            };
            if let (Some(total), true) = (row.low, row.is_equation()) {
                add(total);
            } else if let ([a, b], Some(0)) = (entries, row.low.xor(row.high))
                && a.coefficient == -b.coefficient
            {
                let is_first_less = (a.coefficient > 0) == row.high.is_some();
                implications.insert((a.column, b.column, is_first_less));
                if implications.contains(&(a.column, b.column, !is_first_less)) {
                    add(0);
                }
            }
        }
        equations.sort_by_key(|equation| equation.entries.len());
        equations
    }
}

/// A sum of the congruences that has a remainder, but none of the first so many `columns`.
fn contradiction(
    congruences: impl Iterator<Item = Congruence>,
    prime: u8,
    columns: usize,
    mut steps_left: usize,
) -> Option<Congruence> {
    // By their first column.
    let mut pivots: FxHashMap<usize, Congruence> = FxHashMap::default();
    for mut rest in congruences {
        steps_left = steps_left.checked_sub(rest.terms.len())?;
        while let Some(pivot) = rest.first_column().and_then(|first| pivots.get(&first)) {
            steps_left = steps_left.checked_sub(rest.terms.len() + pivot.terms.len())?;
            rest = rest.without_first_column(pivot, prime);
        }
        match rest.first_column().filter(|&first| first < columns) {
            Some(first) => drop(pivots.insert(first, rest)),
            None if rest.remainder != 0 => return Some(rest),
            None => {}
        }
    }
    None
}

impl Congruence {
    fn new(equation: &Equation, prime: u8) -> Congruence {
        let terms = (equation.entries.iter())
            .map(|it| (it.column, it.coefficient.rem_euclid(prime.into()) as u8));
        Congruence {
            terms: terms.filter(|&(_, factor)| factor != 0).collect(),
            remainder: equation.total.rem_euclid(prime.into()) as u8,
        }
    }

    fn first_column(&self) -> Option<usize> {
        self.terms.first().map(|&(column, _)| column)
    }

    /// Plus that multiple of the pivot which cancels the first column of both.
    fn without_first_column(&self, pivot: &Congruence, prime: u8) -> Congruence {
        let cancels =
            |times: &u8| (self.terms[0].1 + times * pivot.terms[0].1).is_multiple_of(prime);
        let times = (1..prime).find(cancels).expect("a prime leaves an inverse");
        let added = |own: u8, other: u8| (own + times * other) % prime;
        let by_column = (self.terms.iter()).merge_join_by(&pivot.terms, |a, b| a.0.cmp(&b.0));
        let terms = by_column.map(|pair| match pair {
            EitherOrBoth::Left(&own) => own,
            EitherOrBoth::Right(&(column, other)) => (column, added(0, other)),
            EitherOrBoth::Both(&(column, own), &(_, other)) => (column, added(own, other)),
        });
        Congruence {
            terms: terms.filter(|&(_, factor)| factor != 0).collect(),
            remainder: added(self.remainder, pivot.remainder),
        }
    }
}
