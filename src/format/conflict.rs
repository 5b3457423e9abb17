//! A conflict's constraints and its sum, as text and as JSON.

use itertools::Itertools;
use serde_json::{Value as Json, json};

use super::values_json::label_json;
use crate::model::{Model, Values};
use crate::solve::{Balance, Item, Side};

/// Up to this many constraints are listed one by one.
const MOST_LISTED: usize = 12;
/// More runs of positions than this would not fit a line.
const MOST_RUNS: usize = 6;

/// A line for each constraint or, if they are many or come from a loop, for each group of like ones.
pub(crate) fn constraint_lines(model: &Model, conflict: &[usize]) -> Vec<String> {
    let mut blocks = model.blocks(conflict.iter().copied());
    if blocks.len() > MOST_LISTED {
        blocks = groups(model, conflict.iter().copied()).collect();
    }
    blocks.iter().map(|it| describe_group(model, it)).collect()
}

/// The positions in `constraints` of the entries that some constraints came from.
pub(crate) fn positions(model: &Model, constraints: &[usize]) -> Vec<usize> {
    let positions = constraints.iter().map(|&at| model.position_of(at));
    positions.dedup().collect()
}

fn groups(
    model: &Model,
    constraints: impl Iterator<Item = usize>,
) -> impl Iterator<Item = Vec<usize>> {
    let by_likeness = constraints.into_group_map_by(|&at| model.likeness(at));
    by_likeness.into_values().sorted()
}

/// Such as `these 26 constraints need 52 of value 3; these 10 allow at most 50`, and then its items.
pub(crate) fn balance_text(model: &Model, balance: &Balance) -> Option<String> {
    let (needed, allowed) = (balance.total(Side::Needs)?, balance.total(Side::Allows)?);
    let (links, counts): (Vec<&Item>, Vec<&Item>) =
        balance.items.iter().partition(|it| it.is_link());
    let mut text = match (balance.divisor, &counts[..]) {
        (Some(2), _) => format!(
            "in all they come to {needed}, which is odd, yet they count everything an even number of times"
        ),
        (Some(divisor), _) => format!(
            "in all they come to {needed}, which is no multiple of {divisor}, yet they count everything a multiple of {divisor} times"
        ),
        (None, [needs, allows]) if is_plain_pair(needs, allows) => format!(
            "{} {}; {} {}",
            these(needs, " constraint"),
            claim(model, needs, true),
            these(allows, ""),
            claim(model, allows, needs.values != allows.values)
        ),
        (None, _) => format!("in all they need {needed}, and allow at most {allowed}"),
    };
    let described = |constraints: Vec<usize>| {
        groups(model, constraints.into_iter()).map(|group| describe_group(model, &group))
    };
    for &item in &counts {
        let who = match item.constraints.is_empty() {
            true => "the variables' domains".into(),
            false => described(item.constraints.clone()).join("\n    with "),
        };
        let what = match balance.divisor {
            Some(_) => format!("exactly {}", item.amount),
            None => claim(model, item, true),
        };
        let times = match item.times {
            1 => String::new(),
            times => format!(", taken {times} times"),
        };
        text += &format!("\n  {what}{times}: {who}");
    }
    let is_counted = |at: &usize| {
        counts
            .iter()
            .any(|it| it.constraints.binary_search(at).is_ok())
    };
    let linking = links
        .iter()
        .flat_map(|item| item.constraints.iter().copied());
    let linking = linking.filter(|at| !is_counted(at));
    for group in described(linking.sorted().dedup().collect()) {
        text += &format!("\n  by way of: {group}");
    }
    Some(text)
}

/// With its key in the report. `None` if a number is beyond 64 bits.
pub(crate) fn balance_json(model: &Model, balance: &Balance) -> Option<(&'static str, Json)> {
    let number = |number: i128| i64::try_from(number).ok();
    let side = |side: Side| -> Option<Json> {
        let mut parts = Vec::new();
        for item in balance.items.iter().filter(|item| item.side == side) {
            let label = |value| label_json(&model.label(value, item.names));
            let values = (item.values.as_ref()).map(|it| it.iter().map(label).collect_vec());
            parts.push(json!({
                "constraints": positions(model, &item.constraints),
                "amount": number(item.amount)?,
                "times": number(item.times)?,
                "values": values,
            }));
        }
        Some(json!({"total": number(balance.total(side)?)?, "parts": parts}))
    };
    let mut need = side(Side::Needs)?;
    let Some(divisor) = balance.divisor else {
        return Some(("sum", json!({"need": need, "allow": side(Side::Allows)?})));
    };
    need["divisor"] = number(divisor)?.into();
    Some(("remainder", need))
}

fn is_plain_pair(needs: &Item, allows: &Item) -> bool {
    let is_plain = |item: &Item| item.times == 1 && !item.constraints.is_empty();
    (needs.side, allows.side) == (Side::Needs, Side::Allows) && is_plain(needs) && is_plain(allows)
}

fn these(item: &Item, noun: &str) -> String {
    match (item.constraints.len(), noun) {
        (1, "") => "this one".into(),
        (1, _) => format!("this{noun}"),
        (count, "") => format!("these {count}"),
        (count, _) => format!("these {count}{noun}s"),
    }
}

/// Such as `need 52 of value 3`.
fn claim(model: &Model, item: &Item, names_values: bool) -> String {
    let verb = match (item.side, item.constraints.len()) {
        (Side::Needs, 1) => "needs",
        (Side::Needs, _) => "need",
        (Side::Allows, 1) => "allows at most",
        (Side::Allows, _) => "allow at most",
    };
    let unit = match item.values.as_ref().filter(|_| names_values) {
        Some(values) => match values.only() {
            Some(value) => format!(" of value {}", model.label(value, item.names)),
            None => format!(" of the values {}", model.set_text(values, item.names)),
        },
        None => String::new(),
    };
    format!("{verb} {}{unit}", item.amount)
}

/// Such as `26 constraints 0..25, "night 1" to "night 26" (count), lines 4 to 29`.
fn describe_group(model: &Model, group: &[usize]) -> String {
    let &[first, .., last] = group else {
        return model.describe_with_line(group[0]);
    };
    if model.binding_of(first).is_some() {
        let is_whole = model.blocks(group.iter().copied()).len() == 1;
        let share = if is_whole {
            String::new()
        } else {
            format!("{} of ", group.len())
        };
        return model.with_line(share + &model.describe_block(group), first);
    }
    let positions: Values = group
        .iter()
        .map(|&at| model.position_of(at) as i64)
        .collect();
    let mut text = if positions.intervals().len() <= MOST_RUNS {
        let runs = positions.to_string();
        format!(
            "{} constraints {}",
            group.len(),
            runs.trim_matches(['{', '}'])
        )
    } else {
        let [first, last] = [first, last].map(|at| model.position_of(at));
        format!("{} constraints among {first}..{last}", group.len())
    };
    let name = |at: usize| model.constraints[at].args.name().map(Json::from);
    match name(first).zip(name(last)) {
        Some((first, last)) if first == last => text += &format!(", {first}"),
        Some((first, last)) => text += &format!(", {first} to {last}"),
        None => {}
    }
    text += &format!(" ({})", model.type_name(first));
    match model.line_of(first).zip(model.line_of(last)) {
        Some((first, last)) if first == last => text + &format!(", line {first}"),
        Some((first, last)) => text + &format!(", lines {first} to {last}"),
        None => text,
    }
}
