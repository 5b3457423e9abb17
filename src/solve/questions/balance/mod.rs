//! A conflict as a sum that does not add up: some constraints need more than the others allow, or
//! their total leaves a remainder that it cannot have.
//!
//! | Part | Job |
//! |---|---|
//! | `rows` | The linear view of a conflict, or of some of its constraints |
//! | `multipliers` | How often to take each row |
//! | `credit` | Which constraints each row of the sum comes from |
//! | `items` | Adding up the rows of like constraints |

mod credit;
mod items;
mod multipliers;
mod rows;

use itertools::{Itertools, izip};

use crate::limits::Stop;
use crate::linear::{Certificate, Program};
use crate::model::{EnumId, Model, Values};
use credit::Credits;
use multipliers::{contradictions, take_totals_once};
use rows::ConflictRows;

/// Terms that the search for a remainder may visit under each prime.
const STEPS_FOR_A_REMAINDER: usize = 4_000_000;

/// The needs, each taken its number of times, exceed the allowances.
#[derive(Clone, Debug)]
pub(crate) struct Balance {
    /// The needs come first.
    pub items: Vec<Item>,
    /// With this, all items are exact needs instead. They count everything a multiple of it times,
    /// and yet their total is no multiple.
    pub divisor: Option<i128>,
}

/// What some like constraints need or allow together.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub side: Side,
    /// Positions in the model, rising. There are none if it is the variables' domains that need or allow.
    pub constraints: Vec<usize>,
    pub amount: i128,
    /// The values whose occurrences the amount is a number of, if it is that simple.
    pub values: Option<Values>,
    /// The enum of those values.
    pub names: Option<EnumId>,
    /// How often it enters the sum.
    pub times: i128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Side {
    Needs,
    Allows,
}

impl Item {
    fn plain(side: Side, constraints: Vec<usize>, amount: i128) -> Item {
        Item {
            side,
            constraints,
            amount,
            values: None,
            names: None,
            times: 1,
        }
    }

    /// Such as constraints that tie a count to a variable: they take part, but add nothing.
    pub fn is_link(&self) -> bool {
        self.amount == 0 && self.values.is_none()
    }
}

impl Balance {
    /// A sum of rows that come from one constraint each. It may leave out some of `conflict`, which
    /// is positions of constraints in the model.
    pub fn of_stated_rows(model: &Model, conflict: &[usize], stop: &Stop) -> Option<Balance> {
        let rows = ConflictRows::new(model, conflict, stop)?;
        Balance::of_shortage(&rows, &rows.stated(), stop)
    }

    /// The plainest sum that is found: of stated rows, of derived ones, or of those within the domains
    /// that propagation leaves.
    pub fn find(model: &Model, conflict: &[usize], stop: &Stop) -> Option<Balance> {
        let rows = ConflictRows::new(model, conflict, stop)?;
        let attempts: [&dyn Fn() -> Option<Balance>; 3] = [
            &|| Balance::of_shortage(&rows, &rows.stated(), stop),
            &|| Balance::of_derived_rows(&rows, stop),
            &|| Balance::of_derived_rows(&rows.narrowed(stop)?, stop),
        ];
        Balance::plainest(attempts.iter().filter_map(|attempt| attempt()))
    }

    /// It stops at one that has just two sides to it, or a single total.
    fn plainest(candidates: impl Iterator<Item = Balance>) -> Option<Balance> {
        let length = |it: &Balance| it.items.iter().filter(|item| !item.is_link()).count();
        let tried = candidates.take_while_inclusive(|it| length(it) > 2 || it.has_multiples());
        tried.min_by_key(|it| (length(it), it.total(Side::Needs).map(i128::unsigned_abs)))
    }

    fn has_multiples(&self) -> bool {
        self.items.iter().any(|it| !it.is_link() && it.times > 1)
    }

    /// Such a row may rest on constraints that it is not credited to, so all others are named as links.
    fn of_derived_rows(rows: &ConflictRows, stop: &Stop) -> Option<Balance> {
        let program = rows.derived(|_| true);
        let mut balance = Balance::of_shortage(rows, &program, stop)
            .or_else(|| Balance::of_remainder(rows, &program, stop))?;
        let named = balance.constraints();
        let mut others = rows.conflict.to_vec();
        others.retain(|at| named.binary_search(at).is_err());
        if !others.is_empty() {
            balance.items.push(Item::plain(Side::Needs, others, 0));
            balance.items.sort_by_key(|item| item.side);
        }
        Some(balance)
    }

    fn of_remainder(rows: &ConflictRows, program: &Program, stop: &Stop) -> Option<Balance> {
        let (divisor, mut multipliers) = program.sum_with_a_remainder(STEPS_FOR_A_REMAINDER)?;
        take_totals_once(program, divisor, &mut multipliers);
        let credits = Credits::find(rows, program, &multipliers, stop);
        let mut total = 0_i128;
        for (row, &times) in izip!(&program.rows, &multipliers).filter(|&(_, &times)| times != 0) {
            total = total.checked_add(row.low.or(row.high)?.checked_mul(times)?)?;
        }
        let mut balance = Balance {
            items: items::of_remainder(rows.model, program, &multipliers, &credits)?,
            divisor: Some(divisor),
        };
        let from_domains = total.checked_sub(balance.total(Side::Needs)?)?;
        if from_domains != 0 {
            (balance.items).push(Item::plain(Side::Needs, Vec::new(), from_domains));
        }
        Some(balance)
    }

    fn of_shortage(rows: &ConflictRows, program: &Program, stop: &Stop) -> Option<Balance> {
        let sums = contradictions(program, stop)
            .into_iter()
            .filter_map(|certificate| {
                let credits = Credits::find(rows, program, &certificate.multipliers, stop);
                Balance::of_certificate(rows.model, program, &certificate, &credits)
            });
        Balance::plainest(sums)
    }

    fn of_certificate(
        model: &Model,
        program: &Program,
        certificate: &Certificate,
        credits: &Credits,
    ) -> Option<Balance> {
        let mut balance = Balance {
            items: items::of_shortage(model, program, certificate, credits)?,
            divisor: None,
        };
        let excess = (balance.total(Side::Needs)?).checked_sub(balance.total(Side::Allows)?)?;
        let from_domains = certificate.floor.checked_sub(excess)?;
        if from_domains != 0 {
            let side = if from_domains > 0 {
                Side::Needs
            } else {
                Side::Allows
            };
            (balance.items).push(Item::plain(side, Vec::new(), from_domains.checked_abs()?));
        }
        balance.items.sort_by_key(|item| item.side);
        Some(balance)
    }

    /// Rising. They have no solution.
    pub fn constraints(&self) -> Vec<usize> {
        let all = self
            .items
            .iter()
            .flat_map(|item| item.constraints.iter().copied());
        all.sorted().dedup().collect()
    }

    /// `None` if it overflows.
    pub fn total(&self, side: Side) -> Option<i128> {
        let mut on_side = self.items.iter().filter(|item| item.side == side);
        on_side.try_fold(0, |total, item| {
            item.amount.checked_mul(item.times)?.checked_add(total)
        })
    }
}
