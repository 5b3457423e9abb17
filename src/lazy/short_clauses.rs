//! The model's clauses of two and three literals, which are most of them.
//!
//! Each is listed under all its literals, so nothing changes during a search and every copy of the
//! lazy solver can share the lists.

use super::atom::Lit;
use super::literals::Truth;
use super::store::{Inferred, Reason, Store};

#[derive(Clone, Default)]
pub(super) struct ShortClauseList {
    pub pairs: Vec<[Lit; 2]>,
    pub triples: Vec<[Lit; 3]>,
}

#[derive(Default)]
pub(super) struct ShortClauses {
    /// For each literal in turn, the rest of the clauses that have its negation: first those of
    /// two, then those of three.
    rests: Vec<Lit>,
    /// For each literal, where those two parts start; and then where the last ends.
    starts: Vec<u32>,
}

impl ShortClauses {
    pub fn new(
        ShortClauseList { pairs, triples }: &ShortClauseList,
        literals: usize,
    ) -> ShortClauses {
        let part = |lit: Lit, is_triple: bool| 2 * (!lit).index() + usize::from(is_triple);
        // Each part's end at first. Filling it from there leaves its start.
        let mut starts = vec![0u32; 2 * literals + 1];
        for &lit in pairs.iter().flatten() {
            starts[part(lit, false)] += 1;
        }
        for &lit in triples.iter().flatten() {
            starts[part(lit, true)] += 2;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut rests = vec![Lit::TRUE; total as usize];
        let mut put = |part: usize, lit: Lit| {
            starts[part] -= 1;
            rests[starts[part] as usize] = lit;
        };
        for &[a, b] in pairs.iter().rev() {
            put(part(a, false), b);
            put(part(b, false), a);
        }
        for &[a, b, c] in triples.iter().rev() {
            for (lit, rest) in [(a, [b, c]), (b, [a, c]), (c, [a, b])] {
                for other in rest {
                    put(part(lit, true), other);
                }
            }
        }
        ShortClauses { rests, starts }
    }

    /// After `lit` has become true.
    #[inline]
    pub fn propagate(&self, lit: Lit, store: &mut Store) -> Inferred {
        let Some(&[start, middle, end]) = self.starts.get(2 * lit.index()..2 * lit.index() + 3)
        else {
            return Ok(());
        };
        store.ticks += 2 + u64::from(end - start) / 2;
        for &other in &self.rests[start as usize..middle as usize] {
            if store.literals.truth(other) != Truth::True {
                store.raise(store.literals.atom(other), Reason::Literal(lit))?;
            }
        }
        for &[a, b] in self.rests[middle as usize..end as usize].as_chunks().0 {
            let (last, falsified) = match (store.literals.truth(a), store.literals.truth(b)) {
                (Truth::True, _) | (_, Truth::True) | (Truth::Open, Truth::Open) => continue,
                (Truth::False, _) => (b, a),
                (_, Truth::False) => (a, b),
            };
            store.raise(store.literals.atom(last), Reason::Literals(lit, !falsified))?;
        }
        Ok(())
    }
}
