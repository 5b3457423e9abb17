//! What a certificate leaves to spend, said in the kernel.
//!
//! The weighted distances of rows and columns from their bounds add up to at most an allowance. A
//! distance that cannot afford 1 is 0, which fixes a literal or makes a row an equation. Leaving a
//! distance out of the sum, or rounding its weight down, loses no solution.

use itertools::{Itertools, izip};

use super::certificate::Certificate;
use super::program::{Entry, KernelSum, Meaning, Program, Row};
use crate::kernel::{Int, Kernel, Test};
use crate::model::Op;

/// Weights are rounded down to this many levels, which keeps the sum small. A distance that may be
/// greater than this is not worth a limit either.
const LEVELS: i128 = 32;

/// Requires what follows when the certificate's distances add up to at most `allowance`, which is
/// not negative. `k` is the program's kernel, perhaps with more added.
pub(crate) fn limit_slack(
    k: &mut Kernel,
    program: &Program,
    certificate: &Certificate,
    allowance: i128,
) {
    let mut spending = Spending {
        allowance,
        unit: allowance / LEVELS + 1,
        total: KernelSum::default(),
        literals: Vec::new(),
    };
    // The columns go first, so that the literals that they fix are folded in the rows.
    let columns = izip!(&program.meanings, &program.bounds);
    for ((meaning, &(low, high)), &cost) in columns.zip(&certificate.reduced_costs) {
        if cost.abs() < spending.unit {
            continue;
        }
        if let Meaning::Whole(x) = *meaning {
            let bound = if cost > 0 { low } else { high };
            spending.on_sum(k, KernelSum::of(x), cost, bound.into());
        } else if let Some(holds) = meaning.as_test(k) {
            spending.on_literal(k, if cost > 0 { holds } else { !holds }, cost.abs());
        }
    }
    for (row, &y) in izip!(&program.rows, &certificate.multipliers) {
        if y.abs() >= spending.unit
            && !row.is_equation()
            && let Some(bound) = if y > 0 { row.low } else { row.high }
            && let Some(sum) = in_kernel(k, program, row)
        {
            spending.on_sum(k, sum, y, bound);
        }
    }
    spending.require_total(k);
}

/// The distances that can be more than 0, weighted in whole units.
struct Spending {
    allowance: i128,
    unit: i128,
    total: KernelSum,
    /// Distances that are the truth of a test.
    literals: Vec<(Test, i64)>,
}

impl Spending {
    fn on_literal(&mut self, k: &mut Kernel, costs: Test, weight: i128) {
        if weight > self.allowance {
            k.require(!costs);
        } else {
            self.literals.push((costs, (weight / self.unit) as i64));
        }
    }

    /// `sum` is at least `bound` if the weight is positive, and at most that if it is negative.
    fn on_sum(&mut self, k: &mut Kernel, sum: KernelSum, weight: i128, bound: i128) {
        let bound = bound - sum.constant;
        let reach = self.allowance / weight.abs();
        let (low, high) = if weight > 0 {
            (bound, bound + reach)
        } else {
            (bound - reach, bound)
        };
        let (least, most) = k.sum_bounds(&sum.terms);
        // A count is held on both sides, so that its counter needs only the outputs between them.
        let single = sum.terms.iter().exactly_one().ok();
        if low > least && (weight < 0 || single.is_some()) {
            k.require(k.linear(sum.terms.iter().copied(), Op::Ge, low));
        }
        if high < most && (weight > 0 || single.is_some()) {
            k.require(k.linear(sum.terms.iter().copied(), Op::Le, high));
        }
        // The terms of longer sums would cancel in the total, and hide what each distance is.
        if let Some(&(coefficient @ (1 | -1), x)) = single
            && reach > 0
            && !k.is_weight(x)
        {
            let units = weight / self.unit;
            self.total.terms.push((units * coefficient, x));
            self.total.constant -= units * bound;
        }
    }

    fn require_total(mut self, k: &mut Kernel) {
        let (tests, weights): (Vec<Test>, Vec<i64>) = self.literals.into_iter().unzip();
        let holding = k.set_where(tests);
        self.total.terms.push((1, k.weight(holding, 1, &weights)));
        let most = self.allowance / self.unit - self.total.constant;
        if k.sum_bounds(&self.total.terms).1 > most {
            k.require(k.linear(self.total.terms, Op::Le, most));
        }
    }
}

/// A row's sum over the kernel's integers: one that it has already, or else a new count.
fn in_kernel(k: &mut Kernel, program: &Program, row: &Row) -> Option<KernelSum> {
    let entries = program.entries(row);
    let is_plain = |entry: &Entry| entry.coefficient.abs() == 1;
    let has_wholes =
        (entries.iter()).any(|at| matches!(program.meanings[at.column], Meaning::Whole(_)));
    if let Some(sum) = &row.in_kernel
        && (sum.terms.len() == 1 || has_wholes || !entries.iter().all(is_plain))
    {
        return Some(KernelSum::clone(sum));
    }
    let mut sum = KernelSum::default();
    let (mut tests, mut weights) = (Vec::new(), Vec::new());
    for &Entry {
        coefficient,
        column,
    } in entries
    {
        if let Meaning::Whole(x) = program.meanings[column] {
            sum.terms.push((coefficient.into(), x));
            continue;
        }
        // For c < 0, c·t is c + |c|·¬t.
        let holds = program.meanings[column].as_test(k)?;
        tests.push(if coefficient > 0 { holds } else { !holds });
        weights.push(coefficient.abs());
        sum.constant += i128::from(coefficient.min(0));
    }
    // A weight must fit 64 bits.
    (weights.iter()).try_fold(0_i64, |total, &weight| total.checked_add(weight))?;
    let holding = k.set_where(tests);
    let measure = if weights.iter().all(|&weight| weight == 1) {
        k.size(holding)
    } else {
        k.weight(holding, 1, &weights)
    };
    sum.terms.push((1, measure));
    Some(sum)
}

impl KernelSum {
    fn of(x: Int) -> KernelSum {
        KernelSum {
            constant: 0,
            terms: vec![(1, x)],
        }
    }
}

impl Meaning {
    /// For a column that is a truth, the test that it is the truth of.
    pub(crate) fn as_test(&self, k: &mut Kernel) -> Option<Test> {
        match self {
            Meaning::Is(x, value) => Some(k.is(*x, *value)),
            Meaning::Member(s, value) => {
                let value = k.constant(*value);
                Some(k.member(value, *s))
            }
            Meaning::Holds(test) => Some(Test::clone(test)),
            Meaning::Whole(_) | Meaning::Auxiliary => None,
        }
    }

    /// What a point says of the kernel by giving the column this value.
    pub(crate) fn having(&self, value: i64, k: &mut Kernel) -> Test {
        match (self, self.as_test(k)) {
            (Meaning::Whole(x), _) => k.is(*x, value),
            (_, Some(test)) if value == 1 => test,
            (Meaning::Is(..) | Meaning::Member(..), Some(test)) => !test,
            // The point does without the test, which may hold all the same.
            (Meaning::Holds(_) | Meaning::Auxiliary, _) | (_, None) => Test::Constant(true),
        }
    }
}
