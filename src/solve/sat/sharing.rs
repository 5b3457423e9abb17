//! Short learnt clauses, passed among the solvers of one search that have loaded one formula.
//!
//! Whatever such a solver adds to the formula either defines new variables, or holds for every
//! solution that is better than the best one known. So a learnt clause on the formula's own
//! variables holds for those solutions too.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rr2sat_encodings::Lit;

use crate::solve::bulletin::Bulletin;

/// A solver never forgets a clause that it is given. On hard refutations, 8 gained less and 12 nothing.
pub(super) const LONGEST_SHARED_CLAUSE: usize = 5;
/// Clauses can be added only between calls, so a long call is cut into pieces.
const CONFLICTS_BETWEEN_TRADES: u64 = 2000;
/// A solver that is alone only looks now and then whether it still is.
const CONFLICTS_WHILE_ALONE: u64 = 50_000;

#[derive(Default)]
pub(crate) struct ClausePool(Mutex<Contents>);

#[derive(Default)]
struct Contents {
    clauses: Bulletin<Lit>,
    members: usize,
}

/// One solver's access to a pool.
pub(super) struct Membership {
    pool: Arc<ClausePool>,
    /// The formula's own variables. Later ones mean something else to each solver.
    variables: usize,
    /// How many of the pool's clauses it has seen.
    seen: usize,
}

impl ClausePool {
    fn lock(&self) -> MutexGuard<'_, Contents> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Membership {
    pub fn new(pool: Arc<ClausePool>, variables: usize) -> Membership {
        pool.lock().members += 1;
        Membership {
            pool,
            variables,
            seen: 0,
        }
    }

    /// Gives what it can of `own`, and returns what the others have given since the last time.
    pub fn trade(&mut self, mut own: Vec<Vec<Lit>>) -> Vec<Vec<Lit>> {
        own.retain(|clause| clause.iter().all(|lit| lit.variable() <= self.variables));
        self.pool.lock().clauses.trade(own, &mut self.seen)
    }

    pub fn conflicts_until_next_trade(&self) -> u64 {
        match self.pool.lock().members {
            1 => CONFLICTS_WHILE_ALONE,
            _ => CONFLICTS_BETWEEN_TRADES,
        }
    }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;
    use rr2sat_encodings::Cnf;

    use super::super::{Sat, Verdict, Workload};
    use super::*;
    use crate::limits::Stop;

    #[test]
    fn a_clause_reaches_each_other_member_once_unless_it_has_a_private_variable() {
        let pool = Arc::<ClausePool>::default();
        let [mut giver, mut taker] = [(); 2].map(|()| Membership::new(pool.clone(), 2));
        let [a, b, private] = [1, 2, 3].map(Lit::positive);
        assert!(giver.trade(vec![vec![a, !b], vec![a, private]]).is_empty());
        assert_eq!(taker.trade(Vec::new()), [[a, !b]]);
        assert!(taker.trade(Vec::new()).is_empty());
        assert!(giver.trade(Vec::new()).is_empty());
    }

    #[test]
    fn a_solver_refutes_at_once_what_another_has_refuted() {
        let (pigeons, holes) = (0..6, 0..5);
        let sits = |pigeon: usize, hole: usize| Lit::positive(1 + 5 * pigeon + hole);
        let mut cnf = Cnf::default();
        for pigeon in pigeons.clone() {
            cnf.add(&holes.clone().map(|hole| sits(pigeon, hole)).collect_vec());
        }
        for ((a, b), hole) in pigeons.tuple_combinations().cartesian_product(holes) {
            cnf.add(&[!sits(a, hole), !sits(b, hole)]);
        }
        let pool = Arc::<ClausePool>::default();
        let [mut first, mut second, mut loner] =
            [(); 3].map(|()| Sat::new(&cnf, Workload::Incremental, 0, &Stop::on_request()));
        first.share(pool.clone());
        second.share(pool);
        assert_eq!(first.solve(&[], None), Verdict::Unsatisfiable);
        // It passes its clauses on when it is next called.
        first.solve(&[], None);
        assert_eq!(second.solve(&[], Some(3)), Verdict::Unsatisfiable);
        assert_eq!(loner.solve(&[], Some(3)), Verdict::Unknown);
    }
}
