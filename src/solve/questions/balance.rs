//! A conflict as a sum that does not add up: some constraints need more than the others allow.

use std::collections::BTreeMap;

use itertools::{Itertools, izip};

use crate::catalog::{Encoding, lower};
use crate::kernel::{Origin, Test};
use crate::limits::Stop;
use crate::linear::{Aim, Certificate, Detail, FirstOrder, Meaning, Program, Progress, Row};
use crate::model::{EnumId, Model, Sort, Values};

/// Entries that the search for the sum may visit: about a second. The conflict stands without one.
const STEPS: usize = 400_000_000;
const MOST_ITERATIONS: usize = 20_000;
/// A sum that takes some constraint more often than this would explain nothing.
const MOST_TIMES: u32 = 60;

/// The needs, each taken its number of times, exceed the allowances.
#[derive(Clone, Debug)]
pub(crate) struct Balance {
    /// The needs come first.
    pub items: Vec<Item>,
}

/// What some like constraints need or allow together.
#[derive(Clone, Debug)]
pub(crate) struct Item {
    pub side: Side,
    /// Positions in the model. There are none if it is the variables' domains that need or allow.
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

impl Balance {
    /// `conflict` is positions of constraints in the model.
    pub fn find(model: &Model, conflict: &[usize], stop: &Stop) -> Option<Balance> {
        let program = rows_by_constraint(model, conflict, stop)?;
        let certificate = plainest_contradiction(&program, stop)?;
        let mut balance = Balance {
            items: gathered(
                model,
                items_by_constraint(model, &program, &certificate, conflict),
            ),
        };
        let excess = (balance.total(Side::Needs)?).checked_sub(balance.total(Side::Allows)?)?;
        let from_domains = certificate.floor.checked_sub(excess)?;
        if from_domains != 0 {
            balance.items.push(Item {
                side: if from_domains > 0 {
                    Side::Needs
                } else {
                    Side::Allows
                },
                constraints: Vec::new(),
                amount: from_domains.checked_abs()?,
                values: None,
                names: None,
                times: 1,
            });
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

/// The conflict's rows, each with the constraint that it came from.
fn rows_by_constraint(model: &Model, conflict: &[usize], stop: &Stop) -> Option<Program> {
    // A hard test may melt into a domain and lose its origin. A soft one stays whole.
    let softened = conflict
        .iter()
        .map(|&at| model.constraints[at].clone().weight(1));
    let part = model.restricted_to(softened);
    let mut kernel = lower(&part, &part.domains, Encoding::Tuned, |_| true, stop).ok()?;
    let tests = kernel.soft.drain(..);
    kernel
        .hard
        .extend(tests.map(|(test, _, origin)| (test, origin)));
    // Bounds go last, when the view knows which integers are terms of sums.
    kernel
        .hard
        .sort_by_key(|(test, _)| matches!(test, Test::Within(..)));
    (!kernel.failed).then(|| Program::of(&kernel, Detail::ByConstraint))
}

/// Rounds each ray that the method gives to the smallest whole multipliers that still contradict.
fn plainest_contradiction(program: &Program, stop: &Stop) -> Option<Certificate> {
    let mut method = FirstOrder::new(program, Aim::Feasible);
    let mut iterations = (STEPS / program.size().max(1)).min(MOST_ITERATIONS);
    while let Progress::Ray(ray) = method.advance(iterations, stop) {
        let of_constraints =
            izip!(&program.rows, &ray).filter(|(row, _)| row.origin != Origin::Variables);
        let largest = of_constraints
            .map(|(_, y)| y.abs())
            .fold(f64::MIN_POSITIVE, f64::max);
        let mut rounded = (1..=MOST_TIMES).filter_map(|times| {
            let whole = ray
                .iter()
                .map(|y| (y / largest * f64::from(times)).round() as i128);
            Certificate::of_whole(program, &program.bounds, whole.collect())
        });
        if let Some(found) = rounded.find(Certificate::is_contradiction) {
            return Some(found);
        }
        // The next ray is to be a good deal more exact than this one.
        let patience = method.iterations();
        iterations = iterations.checked_sub(patience)?;
        method.refine(patience, stop);
    }
    None
}

/// One item for each constraint, side and multiplier.
fn items_by_constraint(
    model: &Model,
    program: &Program,
    certificate: &Certificate,
    conflict: &[usize],
) -> Vec<Item> {
    let is_spent = columns_at_their_bounds(program, certificate);
    let mut items: BTreeMap<(usize, Side, i128), Item> = BTreeMap::new();
    for (row, &y) in izip!(&program.rows, &certificate.multipliers) {
        let (Origin::Constraint(at), true) = (row.origin, y != 0) else {
            continue;
        };
        let Some(new) = item_of_row(model, program, row, y, &is_spent, conflict[at]) else {
            continue;
        };
        let merge = |item: &mut Item| {
            item.amount += new.amount;
            item.values = item
                .values
                .take()
                .zip(new.values.as_ref())
                .map(|(a, b)| a.union(b));
        };
        items
            .entry((at, new.side, new.times))
            .and_modify(merge)
            .or_insert(new);
    }
    items.into_values().collect()
}

/// By column: whether it is a whole integer that no row cancels. The sum takes it at a bound, so
/// each row can: with `busiest ≤ 5`, `nights ≤ busiest` allows 5.
fn columns_at_their_bounds(program: &Program, certificate: &Certificate) -> Vec<bool> {
    let mut pulls = vec![0_u128; program.bounds.len()];
    for (row, y) in izip!(&program.rows, &certificate.multipliers) {
        for entry in program.entries(row) {
            let pull = (y * i128::from(entry.coefficient)).unsigned_abs();
            pulls[entry.column] = pulls[entry.column].saturating_add(pull);
        }
    }
    let columns = izip!(&program.meanings, pulls, &certificate.reduced_costs);
    let is_spent = |(meaning, pull, reduced): (&Meaning, u128, &i128)| {
        matches!(meaning, Meaning::Whole(_)) && pull == reduced.unsigned_abs()
    };
    columns.map(is_spent).collect()
}

fn item_of_row(
    model: &Model,
    program: &Program,
    row: &Row,
    y: i128,
    is_spent: &[bool],
    at: usize,
) -> Option<Item> {
    let mut bound = if y > 0 { row.low? } else { row.high? };
    let mut counted = Vec::new();
    for entry in program.entries(row) {
        if is_spent[entry.column] {
            let (low, high) = program.bounds[entry.column];
            let helps_high = (y > 0) == (entry.coefficient > 0);
            bound -=
                i128::from(entry.coefficient) * i128::from(if helps_high { high } else { low });
        } else {
            counted.push(entry);
        }
    }
    // A row is read the way round in which most of its terms are positive.
    let lean: i64 = counted.iter().map(|entry| entry.coefficient.signum()).sum();
    let sign = if lean < 0 { -1 } else { 1 };
    let values = counted
        .iter()
        .map(|entry| match program.meanings[entry.column] {
            Meaning::Is(_, value) if entry.coefficient == sign => Some(value),
            Meaning::Is(..)
            | Meaning::Whole(_)
            | Meaning::Member(..)
            | Meaning::Holds(_)
            | Meaning::Auxiliary => None,
        });
    let names = match counted.first().map(|entry| &program.meanings[entry.column]) {
        Some(Meaning::Is(x, _)) if x.0 < model.domains.ints.len() && !model.enums.is_empty() => {
            model.declaration_of(Sort::Int, x.0).enum_of_values()
        }
        _ => None,
    };
    Some(Item {
        names,
        side: if (y > 0) == (sign > 0) {
            Side::Needs
        } else {
            Side::Allows
        },
        constraints: vec![at],
        amount: i128::from(sign) * bound,
        values: values
            .collect::<Option<Values>>()
            .filter(|values| !values.is_empty()),
        times: y.abs(),
    })
}

/// Adds up the items of like constraints that count the same thing.
fn gathered(model: &Model, items: Vec<Item>) -> Vec<Item> {
    let likeness = |item: &Item| {
        let kind = model.likeness(item.constraints[0]);
        (item.side, item.times, item.values.clone(), kind)
    };
    let groups = items.into_iter().into_group_map_by(likeness).into_values();
    let totals = groups.filter_map(|group| {
        group.into_iter().reduce(|mut total, item| {
            total.amount += item.amount;
            total.constraints.extend(item.constraints);
            total
        })
    });
    totals
        .sorted_by_key(|item| (item.constraints[0], item.side, item.times))
        .collect()
}
