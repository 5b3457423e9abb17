//! Shows that a model with a solution has one within the assumed bounds.
//!
//! Call an integer *open* if the constraints may let it pass those bounds. Take any solution, keep
//! the values of all other variables, and keep the outcome of every comparison. If no constraint
//! multiplies two open integers, what remains is an integer program `Ax ≤ b` over the n open ones.
//! Having a solution, it has one with every |x_i| ≤ (n + 1)Δ, where Δ is the largest subdeterminant
//! of A with b beside it. That is a theorem of von zur Gathen and Sieveking.
//!
//! Expanding along b gives Δ ≤ (n + 1) · max |b_i| · Δ(A). Rows of the forms `±x` and `x − y` are
//! totally unimodular, and any other row is a sum of as many rows `±x` as its coefficients add up
//! to. So Δ(A) is at most the product of the n largest of those totals. If every row is a sum of
//! consecutive integers, as sliding windows are, A is an interval matrix, and Δ(A) is 1.
//!
//! Open integers that no chain of constraints joins are programs of their own.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::ranges::{Ranges, int_arguments, linear_terms, variables};
use crate::model::{Argument, Constraint, IntArg, IntVar, Key, Model, SetArg, Type};

/// Stands for any number that is too large to be of use. All arithmetic here saturates at it.
const HUGE: u128 = u128::MAX;

/// Open integers that constraints join.
pub(super) struct OpenProgram {
    /// One of them.
    pub variable: IntVar,
    /// Positions in the model.
    pub constraints: BTreeSet<usize>,
    /// If there is a solution, there is one in which none of them is larger than this.
    pub reach: u128,
}

/// What one constraint adds to an integer program.
struct Rows {
    /// The product of the rows' totals of coefficients, where they are not unimodular.
    factor: u128,
    /// No right-hand side is larger.
    constant: u128,
    /// Further integers that it takes to write the rows.
    helpers: usize,
    /// Whether each row adds up open integers that were declared one after another.
    are_windows: bool,
}

struct Analysis<'a> {
    model: &'a Model,
    ranges: &'a Ranges,
    /// By integer.
    is_open: Vec<bool>,
}

/// Solutions whose values are at most `largest_excluded` may have been ruled out besides.
pub(super) fn programs(model: &Model, largest_excluded: u64) -> Vec<OpenProgram> {
    let Some(ranges) = Ranges::of(model) else {
        // There is no solution of any size.
        return Vec::new();
    };
    let mut is_open = vec![false; model.domains.ints.len()];
    for &x in &model.unbounded {
        is_open[x.0] = ranges.is_open(x);
    }
    let analysis = Analysis {
        model,
        ranges: &ranges,
        is_open,
    };
    let program = |(open, constraints): (Vec<IntVar>, BTreeSet<usize>)| OpenProgram {
        variable: open[0],
        reach: analysis.reach(open.len(), &constraints, largest_excluded),
        constraints,
    };
    analysis.groups().into_iter().map(program).collect()
}

impl Analysis<'_> {
    /// The open integers that constraints join, each group with those constraints.
    fn groups(&self) -> Vec<(Vec<IntVar>, BTreeSet<usize>)> {
        let mut mentions = vec![Vec::new(); self.is_open.len()];
        for (at, constraint) in self.model.constraints.iter().enumerate() {
            for x in variables(constraint).filter(|x| self.is_open[x.0]) {
                mentions[x.0].push(at);
            }
        }
        let mut is_left = self.is_open.clone();
        let mut groups = Vec::new();
        for &start in &self.model.unbounded {
            let (mut open, mut constraints) = (Vec::new(), BTreeSet::new());
            let mut waiting = vec![start];
            while let Some(x) = waiting.pop() {
                if !is_left[x.0] {
                    continue;
                }
                is_left[x.0] = false;
                open.push(x);
                for &at in &mentions[x.0] {
                    if constraints.insert(at) {
                        waiting.extend(variables(&self.model.constraints[at]));
                    }
                }
            }
            if !open.is_empty() {
                groups.push((open, constraints));
            }
        }
        groups
    }

    /// The size within which the program has a solution, if it has one.
    fn reach(&self, open: usize, constraints: &BTreeSet<usize>, largest_excluded: u64) -> u128 {
        let rows = constraints
            .iter()
            .map(|&at| self.rows(&self.model.constraints[at]))
            .collect_vec();
        let n = open + rows.iter().map(|rows| rows.helpers).sum::<usize>();
        let is_interval_matrix = rows.iter().all(|rows| rows.are_windows);
        let factors = rows
            .iter()
            .map(|rows| if is_interval_matrix { 1 } else { rows.factor })
            .k_largest(n);
        let constants = rows.iter().map(|rows| rows.constant);
        // A strict comparison moves its constant by one.
        let constant = constants
            .fold(largest_excluded.into(), u128::max)
            .saturating_add(1);
        factors
            .chain([constant, (n as u128 + 1).pow(2)])
            .fold(1, u128::saturating_mul)
    }

    fn rows(&self, constraint: &Constraint) -> Rows {
        let args = &constraint.args;
        let is_open = |key| args.int(key).is_some_and(|x| self.is_open(x));
        let has_open = |key| args.list(key).iter().any(|&x| self.is_open(x));
        let size = |key| args.int(key).map_or(HUGE, |x| self.size(x));
        let mut rows = Rows {
            factor: 1,
            constant: self.largest_number(constraint),
            helpers: 0,
            are_windows: false,
        };
        if args.weight().is_some() {
            // A smaller solution might cost more.
            return Rows {
                factor: HUGE,
                ..rows
            };
        }
        match constraint.kind {
            Type::Compare | Type::Linear => match linear_terms(constraint) {
                Some(terms) => rows = self.linear_rows(&terms),
                None => rows.factor = HUGE,
            },
            // `n + value = 0` is the one row that is not a difference.
            Type::Abs => rows.factor = 2,
            Type::Product => match (is_open(Key::Left), is_open(Key::Right)) {
                (true, true) => rows.factor = HUGE,
                (true, false) => rows.factor = size(Key::Right).saturating_add(1),
                (false, true) => rows.factor = size(Key::Left).saturating_add(1),
                (false, false) => rows.constant = size(Key::Left).saturating_mul(size(Key::Right)),
            },
            Type::Quotient | Type::Remainder if is_open(Key::Right) => rows.factor = HUGE,
            // With a helper q, one row bounds `left − right · q` and one compares it, or q, with n.
            Type::Quotient | Type::Remainder => {
                rows.factor = size(Key::Right).saturating_add(2).saturating_pow(2);
                rows.helpers = 1;
            }
            Type::Power if is_open(Key::Left) || is_open(Key::Right) => rows.factor = HUGE,
            Type::Power => {
                let exponent = size(Key::Right).try_into().unwrap_or(u32::MAX);
                rows.constant = size(Key::Left).max(1).saturating_pow(exponent);
            }
            // With bounded lengths and demands, the rows are differences of starts and bounds on n.
            Type::NoOverlap | Type::Cumulative | Type::Diffn => {
                let sizes = [Key::Durations, Key::Demands, Key::Widths, Key::Heights];
                if sizes.into_iter().any(has_open) {
                    rows.factor = HUGE;
                }
                rows.constant = rows
                    .constant
                    .saturating_mul(args.list(Key::X).len() as u128 + 1);
            }
            Type::Sequence if has_open(Key::X) && args.set(Key::T).is_none() => rows.factor = HUGE,
            Type::Require => rows.factor = HUGE,
            // These only compare an integer with others, and with numbers that their arguments give.
            Type::Range
            | Type::Roots
            | Type::Occurs
            | Type::AllDifferent
            | Type::Permutation
            | Type::Disjoint
            | Type::NValue
            | Type::Uses
            | Type::UsedBy
            | Type::Among
            | Type::AtMost
            | Type::AtLeast
            | Type::Count
            | Type::Gcc
            | Type::OpenGcc
            | Type::OpenAllDifferent
            | Type::AssignAndNValues
            | Type::Common
            | Type::SymmetricAllDifferent
            | Type::Inverse
            | Type::Element
            | Type::Contiguity
            | Type::BinPacking
            | Type::Member
            | Type::Subset
            | Type::SetEqual
            | Type::SetDisjoint
            | Type::SetCompare
            | Type::Union
            | Type::Intersection
            | Type::Difference
            | Type::SymmetricDifference
            | Type::Card
            | Type::SetMin
            | Type::SetMax
            | Type::SetWeight
            | Type::Table
            | Type::Regular
            | Type::Mdd
            | Type::Sequence
            | Type::Lex
            | Type::ValuePrecede
            | Type::Circuit
            | Type::Subcircuit
            | Type::Minimum
            | Type::Maximum => {}
        }
        rows
    }

    fn linear_rows(&self, terms: &[(i128, IntArg)]) -> Rows {
        let mut coefficients: BTreeMap<usize, i128> = BTreeMap::new();
        let mut constant: u128 = 0;
        for &(coefficient, x) in terms {
            match x {
                IntArg::Variable(open) if self.is_open(x) => {
                    *coefficients.entry(open.0).or_default() += coefficient
                }
                _ => {
                    constant = constant
                        .saturating_add(coefficient.unsigned_abs().saturating_mul(self.size(x)))
                }
            }
        }
        coefficients.retain(|_, coefficient| *coefficient != 0);
        let are_windows =
            (coefficients.iter().tuple_windows()).all(|((x, a), (y, b))| x + 1 == *y && a == b);
        let coefficients = coefficients.into_values().collect_vec();
        let factor = match coefficients[..] {
            // Dividing by the coefficient leaves `±x` or `x − y`.
            [] | [_] => 1,
            [a, b] if a == -b => 1,
            _ => coefficients
                .iter()
                .map(|coefficient| coefficient.unsigned_abs())
                .sum(),
        };
        Rows {
            factor,
            constant,
            helpers: 0,
            are_windows,
        }
    }

    /// At least any value, index, count or total of weights that the constraint compares with.
    fn largest_number(&self, constraint: &Constraint) -> u128 {
        let ints = int_arguments(constraint);
        let closed = ints
            .iter()
            .filter(|&&x| !self.is_open(x))
            .map(|&x| self.size(x));
        let mut total = closed.fold(0, u128::max).saturating_add(ints.len() as u128);
        for (_, argument) in &constraint.args.0 {
            total = total.saturating_add(self.largest_datum(argument));
        }
        total
    }

    fn largest_datum(&self, argument: &Argument) -> u128 {
        let size = |number: &i64| u128::from(number.unsigned_abs());
        // A set's size is compared with too, and its members may be on both sides of 0.
        let of_set = |magnitude: u128| 2 * magnitude + 1;
        match argument {
            Argument::Set(SetArg::Variable(s)) => {
                of_set(self.model.domains.sets[s.0].ub.magnitude())
            }
            Argument::Set(SetArg::Constant(values)) => of_set(values.magnitude()),
            Argument::Values(values) => of_set(values.magnitude()),
            Argument::Integer(first) => size(first),
            Argument::Integers(numbers) => {
                numbers.iter().map(size).sum::<u128>() + numbers.len() as u128
            }
            Argument::Rows(rows) => rows.iter().flatten().flatten().map(size).fold(0, u128::max),
            Argument::Int(_)
            | Argument::List(_)
            | Argument::Counts(_)
            | Argument::Op(_)
            | Argument::Flag(_)
            | Argument::Text(_)
            | Argument::Truth(_) => 0,
        }
    }

    fn is_open(&self, x: IntArg) -> bool {
        matches!(x, IntArg::Variable(x) if self.is_open[x.0])
    }

    fn size(&self, x: IntArg) -> u128 {
        self.ranges.size(x).unwrap_or(HUGE)
    }
}
