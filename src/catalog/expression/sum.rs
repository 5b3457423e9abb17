//! A number while it is being lowered: a sum that needs no helper yet.
//!
//! Any arithmetic on one integer with few values is kept as a lookup table. So `cost[x] <= 5` and
//! `x mod 2 = 0` come to some values of `x`, and a whole nest needs at most one helper.

use itertools::Itertools;

use crate::kernel::{Int, Kernel, Recipe, Test, Variable};
use crate::model::{Op, Values};

/// An integer with more values than this gets arithmetic, and no table.
const MOST_TABULATED: u128 = 256;
/// A table is a list to index if this many places for each value cover the gaps between them.
const MOST_PLACES_PER_VALUE: u128 = 4;

/// `constant + Σ coefficient · integer + Σ coefficient · lookup`.
#[derive(Clone, Default)]
pub(super) struct Sum {
    constant: i128,
    terms: Vec<(i128, Int)>,
    lookups: Vec<(i128, Lookup)>,
}

/// A function of one integer.
#[derive(Clone)]
struct Lookup {
    key: Int,
    /// Each value of the key, rising, with the result.
    rows: Vec<(i64, i64)>,
}

impl Sum {
    pub fn constant(value: i64) -> Sum {
        Sum {
            constant: value.into(),
            ..Sum::default()
        }
    }

    pub fn of(k: &Kernel, x: Int) -> Sum {
        match k.domain(x).only() {
            Some(value) => Sum::constant(value),
            None => Sum {
                terms: vec![(1, x)],
                ..Sum::default()
            },
        }
    }

    pub fn lookup(key: Int, rows: Vec<(i64, i64)>) -> Sum {
        Sum {
            lookups: vec![(1, Lookup { key, rows })],
            ..Sum::default()
        }
    }

    pub fn plus(mut self, factor: i128, other: Sum) -> Sum {
        if factor != 0 {
            self.constant += factor * other.constant;
            (self.terms).extend(other.terms.into_iter().map(|(own, x)| (factor * own, x)));
            (self.lookups).extend(
                other
                    .lookups
                    .into_iter()
                    .map(|(own, it)| (factor * own, it)),
            );
        }
        self
    }

    /// The integer, if the sums depend on just one, which is declared and has few values. If they
    /// are all constant, any constant will do.
    pub fn sole_key(k: &mut Kernel, sums: &[&Sum]) -> Option<Int> {
        let plain = sums.iter().flat_map(|sum| &sum.terms).map(|&(_, x)| x);
        let keys = sums
            .iter()
            .flat_map(|sum| &sum.lookups)
            .map(|(_, it)| it.key);
        match plain.chain(keys).all_equal_value() {
            Ok(key) if k.is_declared(Variable::Int(key)) => {
                (k.domain(key).len() <= MOST_TABULATED).then_some(key)
            }
            Ok(key) => (k.domain(key).len() == 1).then_some(key),
            Err(None) => Some(k.constant(0)),
            Err(Some(_)) => None,
        }
    }

    /// Its value when its sole key has this one.
    pub fn at(&self, key: i64) -> i128 {
        let plain = self.terms.iter().map(|&(own, _)| own * i128::from(key));
        let looked_up = (self.lookups.iter()).map(|(own, it)| own * i128::from(it.at(key)));
        self.constant + plain.chain(looked_up).sum::<i128>()
    }

    /// The integer and the constant, if it is just their sum.
    pub fn as_shifted(&self) -> Option<(Int, i128)> {
        let ([(1, x)], []) = (&self.terms[..], &self.lookups[..]) else {
            return None;
        };
        Some((*x, self.constant))
    }

    /// The terms and the constant, with a helper for each lookup.
    pub fn spelled_out(self, k: &mut Kernel) -> (Vec<(i128, Int)>, i128) {
        let mut terms = self.terms;
        for (coefficient, lookup) in self.lookups {
            terms.push((coefficient, lookup.into_int(k)));
        }
        (terms, self.constant)
    }

    /// For a sum that is within 64 bits.
    pub fn into_int(self, k: &mut Kernel) -> Int {
        let key = Sum::sole_key(k, &[&self]);
        let rows = key.map(|key| {
            let row = |value| (value, narrow(self.at(value)));
            k.domain(key).iter().map(row).collect_vec()
        });
        if !self.lookups.is_empty()
            && let (Some(key), Some(rows)) = (key, &rows)
        {
            let rows = rows.clone();
            return Lookup { key, rows }.into_int(k);
        }
        let (terms, constant) = self.spelled_out(k);
        let (terms, fixed) = k.collect_terms(terms);
        let constant = constant + fixed;
        if let ([(1, x)], 0) = (&terms[..], constant) {
            return *x;
        }
        let (low, high) = k.sum_bounds(&terms);
        let domain = match rows {
            Some(rows) => rows.into_iter().map(|(_, result)| result).collect(),
            None => Values::clipped(low + constant, high + constant),
        };
        k.helper(Recipe::Sum(terms.to_vec(), constant), domain)
    }

    /// The same, as a helper if it is too long to be repeated.
    pub fn shortened(self, k: &mut Kernel) -> Sum {
        const MOST_REPEATED: usize = 2;
        if self.terms.len() + self.lookups.len() <= MOST_REPEATED {
            return self;
        }
        let (terms, constant) = self.spelled_out(k);
        let (low, high) = k.sum_bounds(&terms);
        let sum = Sum {
            constant,
            terms,
            lookups: Vec::new(),
        };
        if [low, high]
            .iter()
            .any(|end| i64::try_from(end + constant).is_err())
        {
            return sum;
        }
        let x = sum.into_int(k);
        Sum::of(k, x)
    }

    pub fn compared_with_zero(self, k: &mut Kernel, op: Op) -> Test {
        let holds = |value: i128| op.accepts(value.cmp(&0));
        if let Some(test) = self.as_values_of_key(k, holds) {
            return test;
        }
        let (terms, constant) = self.spelled_out(k);
        k.linear(terms, op, -constant)
    }

    /// For a sum that is within 64 bits.
    pub fn within(self, k: &mut Kernel, values: &Values) -> Test {
        if let Some(test) = self.as_values_of_key(k, |value| values.contains(narrow(value))) {
            return test;
        }
        if let Ok((low, high)) = values.intervals().exactly_one() {
            let (terms, constant) = self.spelled_out(k);
            return k.between(
                terms,
                i128::from(low) - constant,
                i128::from(high) - constant,
            );
        }
        let x = self.into_int(k);
        k.within(x, values.clone())
    }

    fn as_values_of_key(&self, k: &mut Kernel, holds: impl Fn(i128) -> bool) -> Option<Test> {
        if self.lookups.is_empty() {
            return None;
        }
        let key = Sum::sole_key(k, &[self])?;
        let allowed = k.domain(key).iter().filter(|&value| holds(self.at(value)));
        Some(k.within(key, allowed.collect()))
    }
}

impl Lookup {
    fn at(&self, key: i64) -> i64 {
        let (_, result) = self.rows[self.rows.partition_point(|&(value, _)| value < key)];
        result
    }

    fn into_int(self, k: &mut Kernel) -> Int {
        let keys = k.domain(self.key).clone();
        let results = keys.iter().map(|key| self.at(key)).collect();
        let (low, high) = k.bounds(self.key);
        if u128::from(high.abs_diff(low)) >= MOST_PLACES_PER_VALUE * keys.len() {
            let rows = keys.iter().map(|key| vec![key, self.at(key)]).collect();
            return k.helper(Recipe::Table(self.key, rows), results);
        }
        let items = (low..=high).map(|key| self.at(key));
        let list = k.list_of_constants(items).starting_at(low);
        k.helper(Recipe::Element(list, self.key), results)
    }
}

/// The language has checked that it fits, for every value of the declared domains.
pub(super) fn narrow(value: i128) -> i64 {
    value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
}
