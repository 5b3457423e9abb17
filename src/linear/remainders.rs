//! Equations that hold in fractions, but that leave the wrong remainder in whole numbers.
//!
//! 21 teams cannot each play five games, as every game is counted twice. Gaussian elimination modulo
//! a prime finds such a sum, where branching and clause learning take exponentially many steps.

use itertools::{EitherOrBoth, Itertools};
use rustc_hash::{FxHashMap, FxHashSet};

use super::program::{Entry, Program};

/// Things are seldom counted in groups whose size has none of these for a factor.
const PRIMES: [u8; 4] = [2, 3, 5, 7];

/// The entries, and their total.
type Equation<'a> = (&'a [Entry], i128);

/// `Σ coefficient · column ≡ remainder`, by rising column. No coefficient is 0.
struct Congruence {
    terms: Vec<(usize, u8)>,
    remainder: u8,
}

impl Program {
    /// Whether the equations alone show that there is no whole point. Under each prime, it
    /// visits at most `steps` terms.
    pub(super) fn leaves_a_remainder(&self, steps: usize) -> bool {
        let mut equations = self.equations();
        // A short pivot adds few terms to the rows after it.
        equations.sort_by_key(|(entries, _)| entries.len());
        (PRIMES.into_iter()).any(|prime| are_inconsistent_modulo(prime, &equations, steps))
    }

    /// Those that are rows, and those that two implications make: `a → b` and `b → a`.
    fn equations(&self) -> Vec<Equation<'_>> {
        let mut equations = Vec::new();
        let mut implications = FxHashSet::default();
        for row in &self.rows {
            let entries = self.entries(row);
            if let (Some(total), true) = (row.low, row.is_equation()) {
                equations.push((entries, total));
            } else if let ([a, b], Some(0)) = (entries, row.low.xor(row.high))
                && a.coefficient == -b.coefficient
            {
                let is_first_less = (a.coefficient > 0) == row.high.is_some();
                implications.insert((a.column, b.column, is_first_less));
                if implications.contains(&(a.column, b.column, !is_first_less)) {
                    equations.push((entries, 0));
                }
            }
        }
        equations
    }
}

fn are_inconsistent_modulo(prime: u8, equations: &[Equation], mut steps_left: usize) -> bool {
    // By their first column.
    let mut pivots: FxHashMap<usize, Congruence> = FxHashMap::default();
    for &equation in equations {
        let Some(left) = steps_left.checked_sub(equation.0.len()) else {
            return false;
        };
        steps_left = left;
        let mut rest = Congruence::new(equation, prime);
        while let Some(pivot) = rest.first_column().and_then(|first| pivots.get(&first)) {
            let Some(left) = steps_left.checked_sub(rest.terms.len() + pivot.terms.len()) else {
                return false;
            };
            steps_left = left;
            rest = rest.without_first_column(pivot, prime);
        }
        match rest.first_column() {
            Some(first) => drop(pivots.insert(first, rest)),
            None if rest.remainder != 0 => return true,
            None => {}
        }
    }
    false
}

impl Congruence {
    fn new((entries, total): Equation, prime: u8) -> Congruence {
        let terms = entries
            .iter()
            .map(|it| (it.column, it.coefficient.rem_euclid(prime.into()) as u8));
        Congruence {
            terms: terms.filter(|&(_, factor)| factor != 0).collect(),
            remainder: total.rem_euclid(prime.into()) as u8,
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
