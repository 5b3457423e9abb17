//! `left · right = result` by bounds, for integers that are never negative.

use super::{Propagator, Rank};
use crate::lazy::atom::{Term, View};
use crate::lazy::store::{Inferred, Store};

#[derive(Clone)]
pub(in crate::lazy) struct Product {
    pub left: Term,
    pub right: Term,
    pub result: Term,
}

impl Propagator for Product {
    fn watched(&self) -> Vec<View> {
        let terms = [self.left, self.right, self.result];
        terms
            .iter()
            .flat_map(|term| [term.view, -term.view])
            .collect()
    }

    fn rank(&self) -> Rank {
        Rank::Quick
    }

    fn propagate(&mut self, store: &mut Store) -> Inferred {
        let Product {
            left,
            right,
            result,
        } = *self;
        store.ticks += 12;
        let least = i128::from(store.lower(left)) * i128::from(store.lower(right));
        store.infer(
            result.reaches(least),
            &[store.floor(left), store.floor(right)],
        )?;
        let most = i128::from(store.upper(left)) * i128::from(store.upper(right));
        store.infer(
            !result.reaches(most + 1),
            &[store.ceiling(left), store.ceiling(right)],
        )?;
        if left == right {
            return self.take_root(store);
        }
        self.divide(left, right, store)?;
        self.divide(right, left, store)
    }
}

impl Product {
    /// Each reason has the weakest bound on the result that gives the same quotient.
    fn divide(&self, factor: Term, other: Term, store: &mut Store) -> Inferred {
        let (least, divisor) = (store.lower(self.result), store.upper(other));
        if least > 0 && divisor > 0 {
            let too_few = (least - 1) / divisor;
            let reason = [
                store.ceiling(other),
                self.result.at_least(too_few * divisor + 1),
            ];
            store.infer(factor.at_least(too_few + 1), &reason)?;
        }
        let (most, divisor) = (store.upper(self.result), store.lower(other));
        if divisor > 0 {
            let too_many = most / divisor + 1;
            let reason = [
                store.floor(other),
                self.result.at_most(too_many * divisor - 1),
            ];
            store.infer(factor.at_most(too_many - 1), &reason)?;
        }
        Ok(())
    }

    fn take_root(&self, store: &mut Store) -> Inferred {
        let (least, most) = (store.lower(self.result), store.upper(self.result));
        if least > 0 {
            let too_few = (least - 1).isqrt();
            store.infer(
                self.left.at_least(too_few + 1),
                &[self.result.at_least(too_few.pow(2) + 1)],
            )?;
        }
        let too_many = most.isqrt() + 1;
        store.infer(
            self.left.at_most(too_many - 1),
            &[self.result.at_most(too_many.pow(2) - 1)],
        )
    }
}
