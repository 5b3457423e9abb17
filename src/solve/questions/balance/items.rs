//! From rows and their multipliers to a few items, each in the user's terms.

use std::collections::BTreeMap;

use itertools::{Itertools, izip};

use super::credit::Credits;
use super::{Item, Side};
use crate::kernel::Int;
use crate::linear::{Certificate, Meaning, Program, Row};
use crate::model::{Model, Sort, Values};

/// Where the rows of some constraints are taken in more ways than this, only their total is of interest.
const MOST_MULTIPLIERS: usize = 2;

/// What the rows of a contradiction need and allow. `None` if the numbers are too large.
pub(super) fn of_shortage(
    model: &Model,
    program: &Program,
    certificate: &Certificate,
    credits: &Credits,
) -> Option<Vec<Item>> {
    let is_spent = columns_at_their_bounds(program, certificate);
    let rows = izip!(&program.rows, &certificate.multipliers, &credits.by_row);
    let items = rows.filter_map(|(row, &y, &credit)| {
        Some((credit?, item_of_row(model, program, row, y, &is_spent)?))
    });
    summed_up(model, items, credits)
}

/// What the equations of a remainder come to.
pub(super) fn of_remainder(
    model: &Model,
    program: &Program,
    multipliers: &[i128],
    credits: &Credits,
) -> Option<Vec<Item>> {
    let rows = izip!(&program.rows, multipliers, &credits.by_row);
    let items = rows.filter_map(|(row, &times, &credit)| {
        let item = Item {
            times,
            ..Item::plain(Side::Needs, Vec::new(), row.low.or(row.high)?)
        };
        Some((credit?, item))
    });
    summed_up(model, items, credits)
}

/// Each item comes with its credit, and has no constraints yet.
fn summed_up(
    model: &Model,
    items: impl Iterator<Item = (usize, Item)>,
    credits: &Credits,
) -> Option<Vec<Item>> {
    let mut by_credit: BTreeMap<(usize, Side), Vec<Item>> = BTreeMap::new();
    for (credit, item) in items {
        by_credit.entry((credit, item.side)).or_default().push(item);
    }
    let mut totals = Vec::new();
    for ((credit, _), mut items) in by_credit {
        if items.iter().map(|item| item.times).unique().count() > MOST_MULTIPLIERS {
            for item in &mut items {
                item.amount = item.amount.checked_mul(item.times)?;
                (item.times, item.values) = (1, None);
            }
        }
        for alike in items
            .into_iter()
            .into_group_map_by(|it| it.times)
            .into_values()
        {
            let mut total = added(alike)?;
            total.constraints = credits.constraints[credit].clone();
            totals.push(total);
        }
    }
    gathered(model, totals)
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
    let is_of_model = |x: Int| x.0 < model.domains.ints.len();
    let values = counted
        .iter()
        .map(|entry| match program.meanings[entry.column] {
            Meaning::Is(x, value) if entry.coefficient == sign && is_of_model(x) => Some(value),
            Meaning::Is(..)
            | Meaning::Whole(_)
            | Meaning::Member(..)
            | Meaning::Holds(_)
            | Meaning::Auxiliary => None,
        });
    let names = match counted.first().map(|entry| &program.meanings[entry.column]) {
        Some(Meaning::Is(x, _)) if is_of_model(*x) && !model.enums.is_empty() => {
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
        constraints: Vec::new(),
        amount: i128::from(sign) * bound,
        values: values
            .collect::<Option<Values>>()
            .filter(|values| !values.is_empty()),
        times: y.abs(),
    })
}

/// Adds up the items of like constraints that count the same thing.
fn gathered(model: &Model, items: Vec<Item>) -> Option<Vec<Item>> {
    let likeness = |item: &Item| {
        let kinds = item.constraints.iter().map(|&at| model.likeness(at));
        let kinds = kinds.unique().collect_vec();
        (item.side, item.times, item.values.clone(), kinds)
    };
    let groups = items.into_iter().into_group_map_by(likeness).into_values();
    let mut totals: Vec<Item> = groups.map(added).collect::<Option<_>>()?;
    // To allow at most −21 of a difference is to need 21 of its opposite.
    for item in &mut totals {
        if item.side == Side::Allows && item.amount < 0 && item.values.is_none() {
            (item.side, item.amount) = (Side::Needs, item.amount.checked_neg()?);
        }
    }
    totals.sort_by_key(|item| (item.constraints[0], item.side, item.times, item.amount));
    Some(totals)
}

/// They have one side and one multiplier.
fn added(items: Vec<Item>) -> Option<Item> {
    let mut items = items.into_iter();
    let mut total = items.next()?;
    for item in items {
        total.amount = total.amount.checked_add(item.amount)?;
        total.values = (total.values.zip(item.values)).map(|(a, b): (Values, Values)| a.union(&b));
        total.constraints.extend(item.constraints);
    }
    total.constraints.sort_unstable();
    total.constraints.dedup();
    Some(total)
}
