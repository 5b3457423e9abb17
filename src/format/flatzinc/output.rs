//! Solutions as MiniZinc reads them, and the list of what to print as DIMACS comments carry it.

use itertools::Itertools;
use serde_json::{Value as Json, json};

use crate::model::{Argument, IntArg, IntVar, Model, Output, SetArg, SetVar, Solution, Values};

/// The output variables, and the line that closes a solution.
pub(crate) fn solution(model: &Model, solution: &Solution) -> String {
    let line = |output: &Output| {
        let mut cells = output.cells.iter().map(|cell| match cell {
            Argument::Int(x) if output.boolean => (solution.int_arg(*x) == 1).to_string(),
            Argument::Int(x) => solution.int_arg(*x).to_string(),
            Argument::Set(s) => set(solution.set_arg(s)),
            _ => String::new(),
        });
        let index_sets = output
            .index_sets
            .iter()
            .map(|(low, high)| format!("{low}..{high}, "))
            .join("");
        match output.index_sets.len() {
            0 => format!("{} = {};\n", output.name, cells.join("")),
            dimensions => {
                format!(
                    "{} = array{dimensions}d({index_sets}[{}]);\n",
                    output.name,
                    cells.join(", ")
                )
            }
        }
    };
    model.outputs.iter().flatten().map(line).join("") + "----------\n"
}

fn set(values: &Values) -> String {
    match values.intervals().exactly_one() {
        Ok((low, high)) if low < high => format!("{low}..{high}"),
        _ => format!("{{{}}}", values.iter().format(",")),
    }
}

pub(crate) fn write_output(output: &Output) -> String {
    let cell = |cell: &Argument| match cell {
        Argument::Int(IntArg::Constant(value)) => json!(value),
        Argument::Int(IntArg::Variable(x)) => json!({"int": x.0}),
        Argument::Set(SetArg::Constant(values)) => json!(values.intervals().collect_vec()),
        Argument::Set(SetArg::Variable(s)) => json!({"set": s.0}),
        _ => Json::Null,
    };
    json!({"name": output.name, "boolean": output.boolean, "index_sets": output.index_sets, "cells": output.cells.iter().map(cell).collect_vec()}).to_string()
}

/// `None` if the text is not what [`write_output`] writes for this model.
pub(crate) fn read_output(model: &Model, text: &[u8]) -> Option<Output> {
    let output: Json = serde_json::from_slice(text).ok()?;
    let pairs = |list: &Json| {
        list.as_array()?
            .iter()
            .map(|pair| pair[0].as_i64().zip(pair[1].as_i64()))
            .collect::<Option<Vec<_>>>()
    };
    let index = |number: &Json, count: usize| {
        number
            .as_u64()
            .map(|index| index as usize)
            .filter(|&index| index < count)
    };
    let cell = |cell: &Json| {
        let int =
            cell.as_i64()
                .map(IntArg::Constant)
                .or(index(&cell["int"], model.domains.ints.len()).map(|x| IntVar(x).into()));
        let set = pairs(cell)
            .map(|runs| Values::from_intervals(runs).into())
            .or(index(&cell["set"], model.domains.sets.len()).map(|s| SetVar(s).into()));
        int.map(Argument::Int).or(set.map(Argument::Set))
    };
    let (name, boolean) = (
        output["name"].as_str()?.into(),
        output["boolean"].as_bool()?,
    );
    let cells = output["cells"]
        .as_array()?
        .iter()
        .map(cell)
        .collect::<Option<_>>()?;
    Some(Output {
        name,
        boolean,
        index_sets: pairs(&output["index_sets"])?,
        cells,
    })
    .filter(Output::is_well_formed)
}
