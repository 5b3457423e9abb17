//! Sums. Each inequality becomes the cheapest thing that says it: a clause, a group with at most
//! one true, a difference, or else a sum.

use itertools::Itertools;

use super::{Loader, Unfit};
use crate::kernel::{Int, Linear};
use crate::lazy::atom::{Atom, LARGEST_VALUE, Term, View};

/// A sum with more terms is split.
const LONGEST_SUM: usize = 100;

/// `constant + Σ coefficient · view`.
#[derive(Clone, Default)]
pub(super) struct Expression {
    pub terms: Vec<(i128, View)>,
    pub constant: i128,
}

/// `Σ coefficient · view ≤ limit`, over open variables in rising order, with positive coefficients
/// that have no common divisor.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Inequality {
    terms: Vec<(i64, View)>,
    limit: i128,
}

impl Expression {
    pub fn of(terms: impl IntoIterator<Item = (i128, Term)>) -> Expression {
        let mut sum = Expression::default();
        for (coefficient, term) in terms {
            sum.add(coefficient, term);
        }
        sum
    }

    pub fn add(&mut self, coefficient: i128, term: Term) {
        self.terms.push((coefficient, term.view));
        self.constant += coefficient * i128::from(term.offset);
    }

    fn negated(&self) -> Expression {
        Expression {
            terms: self
                .terms
                .iter()
                .map(|&(coefficient, view)| (coefficient, -view))
                .collect(),
            constant: -self.constant,
        }
    }
}

impl Inequality {
    fn negated(&self) -> Inequality {
        Inequality {
            terms: self
                .terms
                .iter()
                .map(|&(coefficient, view)| (coefficient, -view))
                .collect(),
            limit: -self.limit - 1,
        }
    }
}

impl Loader<'_> {
    pub(super) fn expression(&mut self, terms: &[(i128, Int)]) -> Expression {
        let mut sum = Expression::default();
        for &(coefficient, x) in terms {
            self.add_int(&mut sum, coefficient, x);
        }
        self.simplified(sum)
    }

    /// With each open variable once, in rising order, and with positive coefficients.
    pub(super) fn simplified(
        &self,
        Expression {
            mut terms,
            mut constant,
        }: Expression,
    ) -> Expression {
        terms.retain(|&(coefficient, view)| {
            let value = self.value(view.into());
            constant += coefficient * i128::from(value.unwrap_or(0));
            value.is_none()
        });
        terms.sort_unstable_by_key(|&(_, view)| view);
        let merged = terms
            .chunk_by(|a, b| a.1.variable() == b.1.variable())
            .filter_map(|group| {
                let signed = |&(coefficient, view): &(i128, View)| {
                    if view.is_negated() {
                        -coefficient
                    } else {
                        coefficient
                    }
                };
                let total: i128 = group.iter().map(signed).sum();
                let view = View::of(group[0].1.variable());
                (total != 0).then_some(if total > 0 {
                    (total, view)
                } else {
                    (-total, -view)
                })
            });
        Expression {
            terms: merged.collect(),
            constant,
        }
    }

    /// For a sum that is simplified.
    pub(super) fn range(&self, sum: &Expression) -> (i128, i128) {
        let (mut least, mut most) = (sum.constant, sum.constant);
        for &(coefficient, view) in &sum.terms {
            let (low, high) = self.bounds(view.into());
            least += coefficient * i128::from(low);
            most += coefficient * i128::from(high);
        }
        (least, most)
    }

    pub(super) fn require_linear(&mut self, guard: Atom, linear: &Linear, outcome: bool) {
        let sum = self.expression(&linear.terms);
        if let Some((a, b)) = self.as_equality(&sum, linear.low, linear.high) {
            return self.require_equality(guard, a, b, outcome);
        }
        if outcome {
            return self.require_between(guard, sum, linear.low, linear.high);
        }
        let (least, most) = self.range(&sum);
        if linear.low <= least {
            self.require_at_most(guard, sum.negated(), -linear.high - 1);
        } else if linear.high >= most {
            self.require_at_most(guard, sum, linear.low - 1);
        } else {
            let holds = self.linear_atom(linear, None);
            self.clause(&[!guard, !holds]);
        }
    }

    pub(super) fn require_between(&mut self, guard: Atom, sum: Expression, low: i128, high: i128) {
        if low == high && self.holds(guard) {
            self.note_equation(&sum, low);
        }
        let (least, most) = self.range(&self.simplified(sum.clone()));
        let sum = if low <= least && most <= high {
            sum
        } else {
            self.shortened(sum)
        };
        self.require_at_most(guard, sum.negated(), -low);
        self.require_at_most(guard, sum, high);
    }

    /// A long sum as one of partial sums. Reasons are then short, and a nogood can speak of a whole
    /// part rather than of each way to fill it.
    fn shortened(&mut self, sum: Expression) -> Expression {
        if sum.terms.len() <= LONGEST_SUM {
            return sum;
        }
        let mut whole = Expression {
            terms: Vec::new(),
            constant: sum.constant,
        };
        for terms in sum.terms.chunks(sum.terms.len().isqrt()) {
            let mut part = self.simplified(Expression {
                terms: terms.to_vec(),
                constant: 0,
            });
            let divisor = part
                .terms
                .iter()
                .fold(0, |divisor, &(coefficient, _)| gcd(divisor, coefficient));
            whole.constant += std::mem::take(&mut part.constant);
            let (least, most) = self.range(&part);
            if part.terms.len() < 3 || least.abs().max(most.abs()) / divisor > LARGEST_VALUE.into()
            {
                whole.terms.extend(part.terms);
                continue;
            }
            let total = self.new_between(least / divisor, most / divisor);
            whole.add(divisor, total);
            part.add(-divisor, total);
            self.require_at_most(Atom::TRUE, part.negated(), 0);
            self.require_at_most(Atom::TRUE, part, 0);
        }
        whole
    }

    /// `guard → a ≤ b`.
    pub(super) fn require_order(&mut self, guard: Atom, a: Term, b: Term) {
        self.require_at_most(guard, Expression::of([(1, a), (-1, b)]), 0);
    }

    pub(super) fn require_at_most(&mut self, guard: Atom, sum: Expression, limit: i128) {
        if self.is_false(guard) {
            return;
        }
        match self.inequality(sum, limit) {
            Ok(inequality) => self.post(guard, &inequality),
            Err(atom) => self.clause(&[!guard, atom]),
        }
    }

    pub(super) fn linear_atom(&mut self, linear: &Linear, ready: Option<Atom>) -> Atom {
        let sum = self.expression(&linear.terms);
        if let Some((a, b)) = self.as_equality(&sum, linear.low, linear.high) {
            return self.are_equal(a, b, ready);
        }
        let (least, most) = self.range(&sum);
        if linear.low <= least {
            return self.is_at_most(sum, linear.high, ready);
        }
        if linear.high >= most {
            return self.is_at_most(sum.negated(), -linear.low, ready);
        }
        let sides = vec![
            self.is_at_most(sum.negated(), -linear.low, None),
            self.is_at_most(sum, linear.high, None),
        ];
        self.all(sides, ready)
    }

    pub(super) fn is_at_most(&mut self, sum: Expression, limit: i128, ready: Option<Atom>) -> Atom {
        let inequality = match self.inequality(sum, limit) {
            Ok(inequality) => inequality,
            Err(atom) => return atom,
        };
        let negation = inequality.negated();
        let is_flipped = inequality.terms[0].1.is_negated();
        let key = if is_flipped { &negation } else { &inequality };
        if let Some(&known) = self.inequality_atoms.get(key) {
            return known.negated_if(is_flipped);
        }
        let atom = ready.unwrap_or_else(|| self.boolean());
        self.post(atom, &inequality);
        self.post(!atom, &negation);
        let key = if is_flipped { negation } else { inequality };
        self.inequality_atoms
            .insert(key, atom.negated_if(is_flipped));
        atom
    }

    /// The two sides, if it says that one term equals another or a constant.
    fn as_equality(&self, sum: &Expression, low: i128, high: i128) -> Option<(Term, Term)> {
        let (least, most) = self.range(sum);
        if low != high || !(least..=most).contains(&low) {
            return None;
        }
        let total = i32::try_from(low - sum.constant).ok()?.into();
        match sum.terms[..] {
            [(1, a)] => Some((a.into(), Term::constant(total))),
            [(1, a), (1, b)] => Some((a.into(), Term::from(-b) + total)),
            _ => None,
        }
    }

    /// An atom instead, if that says it.
    fn inequality(&mut self, sum: Expression, limit: i128) -> Result<Inequality, Atom> {
        let sum = self.simplified(sum);
        let (least, most) = self.range(&sum);
        if limit < least || most <= limit {
            return Err(Atom::constant(most <= limit));
        }
        let divisor = sum
            .terms
            .iter()
            .fold(0, |divisor, &(coefficient, _)| gcd(divisor, coefficient));
        let divided = |number: i128| {
            if divisor == 1 {
                number
            } else {
                number.div_euclid(divisor)
            }
        };
        let limit = divided(limit - sum.constant);
        if let [(_, view)] = sum.terms[..] {
            return Err(view.at_most(limit as i64));
        }
        let terms = sum
            .terms
            .iter()
            .map(|&(coefficient, view)| Some((divided(coefficient).try_into().ok()?, view)));
        let Some(terms) = terms.collect() else {
            self.unfit = Some(Unfit::LargeNumbers);
            return Err(Atom::TRUE);
        };
        Ok(Inequality { terms, limit })
    }

    fn post(&mut self, guard: Atom, Inequality { terms, limit }: &Inequality) {
        if self.is_false(guard) || !self.afford(terms.len() as u128 / 2) {
            return;
        }
        let bounds = terms
            .iter()
            .map(|&(_, view)| self.bounds(view.into()))
            .collect_vec();
        let at = |end: fn(&(i64, i64)) -> i64| -> i128 {
            let values = terms.iter().zip(&bounds);
            values
                .map(|(&(coefficient, _), bounds)| {
                    i128::from(coefficient) * i128::from(end(bounds))
                })
                .sum()
        };
        let (slack, excess) = (limit - at(|bounds| bounds.0), at(|bounds| bounds.1) - limit);
        if slack < 0 || excess <= 0 {
            return self.clause(&[!guard, Atom::constant(excess <= 0)]);
        }
        let is_flag = |nth: usize| bounds[nth].1 - bounds[nth].0 == 1;
        let is_high = |nth: usize| terms[nth].1.at_least(bounds[nth].1);
        let all_flags = (0..terms.len()).all(is_flag);
        let (lightest, heaviest) = terms
            .iter()
            .map(|term| i128::from(term.0))
            .minmax()
            .into_option()
            .unwrap_or_default();

        if lightest >= excess {
            // It fails only if every term is at its greatest.
            self.implies_any(guard, (0..terms.len()).map(|nth| !is_high(nth)));
        } else if all_flags && self.holds(guard) && heaviest <= slack && slack < 2 * lightest {
            let highs = (0..terms.len()).map(is_high).collect_vec();
            self.constraints.add_at_most_one(&highs);
        } else if let (2, Some(flag)) = (terms.len(), (0..terms.len()).find(|&nth| is_flag(nth))) {
            let (coefficient, other) = terms[1 - flag];
            let fits = |slack: i128| {
                !Term::from(other).reaches(
                    i128::from(bounds[1 - flag].0) + slack.div_euclid(coefficient.into()) + 1,
                )
            };
            self.clause(&[!guard, fits(slack)]);
            self.clause(&[
                !guard,
                !is_high(flag),
                fits(slack - i128::from(terms[flag].0)),
            ]);
        } else if let [(1, a), (1, b)] = terms[..] {
            self.constraints.add_difference(guard, a, -b, -limit as i64);
        } else {
            self.constraints.add_sum(guard, terms, *limit);
        }
    }
}

fn gcd(mut a: i128, mut b: i128) -> i128 {
    while a != 1 && b != 0 {
        (a, b) = (b, a % b);
    }
    a
}
