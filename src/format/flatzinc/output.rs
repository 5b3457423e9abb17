//! Solutions as MiniZinc reads them, and the list of what to print as DIMACS comments carry it.

use itertools::Itertools;
use serde_json::{Value as Json, json};

use crate::model::{Argument, IntArg, IntVar, Model, Output, SetArg, SetVar, Solution, Values};

/// The output variables, and the line that closes a solution.
pub(crate) fn solution(model: &Model, solution: &Solution) -> String {
    let mut text = String::new();
    for output in model.outputs.iter().flatten() {
        text += &format!("{} = {};\n", output.name, value_text(output, solution));
    }
    text + "----------\n"
}

fn value_text(output: &Output, solution: &Solution) -> String {
    let cell_text = |cell: &Argument| match cell {
        Argument::Int(x) if output.boolean => (solution.int_arg(*x) == 1).to_string(),
        Argument::Int(x) => solution.int_arg(*x).to_string(),
        Argument::Set(s) => set_text(solution.set_arg(s)),
        _ => unreachable!("an output cell is an integer or a set"),
    };
    let cells = output.cells.iter().map(cell_text).join(", ");
    if output.index_sets.is_empty() {
        return cells;
    }
    let dimensions = output.index_sets.len();
    let index_sets = output
        .index_sets
        .iter()
        .map(|(first, last)| format!("{first}..{last}"))
        .join(", ");
    format!("array{dimensions}d({index_sets}, [{cells}])")
}

fn set_text(values: &Values) -> String {
    match values.intervals().exactly_one() {
        Ok((low, high)) if low < high => format!("{low}..{high}"),
        _ => format!("{{{}}}", values.iter().format(",")),
    }
}

/// One line of JSON, in which a variable is its index.
pub(crate) fn write_output(output: &Output) -> String {
    let cells = output.cells.iter().map(write_cell).collect_vec();
    let line = json!({
        "name": output.name,
        "boolean": output.boolean,
        "index_sets": output.index_sets,
        "cells": cells,
    });
    line.to_string()
}

fn write_cell(cell: &Argument) -> Json {
    match cell {
        Argument::Int(IntArg::Constant(value)) => json!(value),
        Argument::Int(IntArg::Variable(IntVar(index))) => json!({"int": index}),
        Argument::Set(SetArg::Constant(values)) => json!(values.intervals().collect_vec()),
        Argument::Set(SetArg::Variable(SetVar(index))) => json!({"set": index}),
        _ => unreachable!("an output cell is an integer or a set"),
    }
}

/// `None` if the text is not what [`write_output`] writes for this model.
pub(crate) fn read_output(model: &Model, text: &[u8]) -> Option<Output> {
    let line: Json = serde_json::from_slice(text).ok()?;
    let mut cells = Vec::new();
    for cell in line["cells"].as_array()? {
        cells.push(read_cell(model, cell)?);
    }
    let output = Output {
        name: line["name"].as_str()?.into(),
        boolean: line["boolean"].as_bool()?,
        index_sets: read_intervals(&line["index_sets"])?,
        cells,
    };
    output.is_well_formed().then_some(output)
}

fn read_cell(model: &Model, cell: &Json) -> Option<Argument> {
    if let Some(value) = cell.as_i64() {
        Some(Argument::Int(value.into()))
    } else if let Some(index) = cell.get("int") {
        let x = IntVar(read_index(index, model.domains.ints.len())?);
        Some(Argument::Int(x.into()))
    } else if let Some(index) = cell.get("set") {
        let s = SetVar(read_index(index, model.domains.sets.len())?);
        Some(Argument::Set(s.into()))
    } else {
        let values = Values::from_intervals(read_intervals(cell)?);
        Some(Argument::Set(values.into()))
    }
}

fn read_index(index: &Json, variables: usize) -> Option<usize> {
    let index = usize::try_from(index.as_u64()?).ok()?;
    (index < variables).then_some(index)
}

fn read_intervals(list: &Json) -> Option<Vec<(i64, i64)>> {
    let mut intervals = Vec::new();
    for ends in list.as_array()? {
        intervals.push((ends[0].as_i64()?, ends[1].as_i64()?));
    }
    Some(intervals)
}
