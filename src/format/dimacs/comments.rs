//! The `c rr2sat` lines: the model, the decoding map and the options. docs/dimacs.md specifies them.

use std::borrow::Cow;
use std::fmt::Display;

use itertools::Itertools;
use serde_json::{Value as Json, json};

use super::clauses::{ClauseReader, ClauseSyntax};
use super::digest::Digest;
use super::write::{Remarks, push_number};
use super::{FormulaKind, map_lines};
use crate::compile::{CompileOptions, Formula, IntReading, Map};
use crate::error::{Error, Result, Source};
use crate::format::words::{integer, split_first_word};
use crate::format::{flatzinc, model_json, parse_model};
use crate::limits::Limits;
use crate::model::{Model, Output};
use crate::names::Named;
use crate::solve::Meaning;

/// A model of plain typed constraints is written in the first, so that older readers open it.
const PLAIN_VERSION: u32 = 1;
const VERSION: u32 = 2;
const PREFIX: &[u8] = b"c rr2sat ";
const DAMAGED: &str = "the decoding comments are damaged or cut short";
/// Above any offset that the compiler writes, and low enough that adding weights stays in 128 bits.
const OFFSET_LIMIT: u128 = 1 << 124;

pub(super) fn write(
    formula: &Formula,
    meaning: &Meaning,
    Remarks {
        options,
        model_text,
    }: Remarks,
) -> Vec<u8> {
    let Meaning { model, map, .. } = meaning;
    let model_text = model_text.map_or_else(|| model_json(model).into(), Cow::Borrowed);
    let version = match model.uses_language() {
        true => VERSION,
        false => PLAIN_VERSION,
    };
    let mut lines: Vec<Vec<u8>> = vec![
        format!("format {version}").into(),
        format!("formula {}", summary(formula, meaning, options)).into(),
        format!("model {model_text}").into(),
    ];
    if let Some(outputs) = &model.outputs {
        for output in outputs {
            lines.push(format!("output {}", flatzinc::write_output(output)).into());
        }
        lines.push("flatzinc".into());
    }
    for (x, reading) in &map.ints {
        lines.push(map_lines::write_int(*x, reading));
    }
    lines.extend(map.sets.iter().map(map_lines::write_set));
    lines.push(format!("end {}", checksum(&lines, formula)).into());

    // With room for the line of shown variables, which the others outweigh.
    let mut text = Vec::with_capacity(2 * lines.iter().map(Vec::len).sum::<usize>());
    for line in &lines {
        text.extend_from_slice(PREFIX);
        text.extend_from_slice(line.trim_ascii_end());
        text.push(b'\n');
    }
    // Model counters read this line, and count over these variables alone.
    text.extend_from_slice(b"c p show ");
    for variable in map.variables(&map.projection(model)) {
        push_number(&mut text, variable, b' ');
    }
    text.extend_from_slice(b"0\n");
    text
}

/// The object on the `formula` line.
fn summary(formula: &Formula, meaning: &Meaning, options: Option<&CompileOptions>) -> Json {
    let options = options.map(|options| {
        json!({
            "encoding": options.encoding.name(),
            "cardinality": options.cardinality.name(),
            "amo": options.amo.name(),
        })
    });
    json!({
        "variables": formula.cnf.variables(),
        "clauses": formula.cnf.len() + formula.soft.len(),
        // A string, since it may pass 64 bits.
        "offset": formula.offset.map(|offset| offset.to_string()),
        "sign": meaning.model.sign() as i64,
        "bound": meaning.bound,
        "options": options,
    })
}

fn checksum(lines: &[Vec<u8>], formula: &Formula) -> u64 {
    let mut digest = Digest::EMPTY;
    for line in lines {
        digest.add_text(line.trim_ascii_end());
    }
    digest.add_hard_clauses(&formula.cnf);
    for &(weight, lit) in &formula.soft {
        digest.add_soft_unit(weight, lit);
    }
    digest.value
}

/// The comments read so far.
pub(super) struct Comments {
    limits: Limits,
    digest: Digest,
    /// Whether the `format` line has been read.
    is_started: bool,
    /// The object on the `formula` line.
    summary: Json,
    model: Option<Model>,
    outputs: Vec<Output>,
    map: Map,
    /// From the `end` line.
    checksum: Option<u64>,
}

/// What complete comments say.
pub(super) struct Recorded {
    pub meaning: Meaning,
    pub variables: usize,
    pub clauses: u64,
    /// `None` if the formula does not optimise.
    pub offset: Option<i128>,
    pub options: Option<CompileOptions>,
    /// Of the comments as they were read.
    digest: Digest,
    /// Of the comments and the clauses as they were written.
    checksum: u64,
}

impl Recorded {
    /// Whether these clauses, and the comments, are just what was written.
    pub fn matches(&self, clauses: &ClauseReader) -> bool {
        let mut digest = self.digest;
        digest.add_hard_clauses(&clauses.hard);
        for (weight, clause) in clauses.weighted_clauses() {
            // We write no other soft clauses than units.
            let &[unit] = clause else {
                return false;
            };
            digest.add_soft_unit(weight, unit);
        }
        digest.value == self.checksum
    }
}

impl Comments {
    pub fn new(limits: Limits) -> Comments {
        Comments {
            limits,
            digest: Digest::EMPTY,
            is_started: false,
            summary: Json::Null,
            model: None,
            outputs: Vec::new(),
            map: Map::default(),
            checksum: None,
        }
    }

    /// Takes any comment line. Those that are not ours are passed over.
    pub fn read(&mut self, line: &[u8]) -> Result<()> {
        let Some(line) = line.strip_prefix(PREFIX) else {
            return Ok(());
        };
        let (keyword, rest) = split_first_word(line);
        match (keyword, &mut self.model) {
            (b"format", _) => self.start(rest)?,
            _ if !self.is_started || self.checksum.is_some() => return Ok(()),
            (b"formula", _) => self.summary = serde_json::from_slice(rest).map_err(damaged)?,
            (b"model", None) => self.model = Some(read_model(rest, self.limits)?),
            (b"output", Some(model)) => {
                let output = flatzinc::read_output(model, rest);
                let output = output.ok_or_else(|| damaged("an output is malformed"))?;
                self.outputs.push(output);
            }
            (b"flatzinc", Some(model)) => {
                model.outputs = Some(std::mem::take(&mut self.outputs));
                model.recover_unbounded();
            }
            (b"int", _) => {
                let int = map_lines::read_int(rest).map_err(damaged)?;
                self.map.ints.push(int);
            }
            (b"set", _) => {
                let set = map_lines::read_set(rest).map_err(damaged)?;
                self.map.sets.push(set);
            }
            (b"end", _) => {
                self.checksum = Some(integer(rest, "a checksum")?);
                return Ok(());
            }
            _ => return Ok(()),
        }
        self.digest.add_text(line);
        Ok(())
    }

    fn start(&mut self, version: &[u8]) -> Result<()> {
        if self.is_started {
            return Err(Error::input(
                "the file holds two formulas, one after the other",
            ));
        }
        let version: u32 = integer(version, "a format version")?;
        if !(PLAIN_VERSION..=VERSION).contains(&version) {
            return Err(Error::input(format!(
                "the decoding comments have format version {version}, but this rr2sat reads up to \
                 {VERSION}: upgrade it"
            )));
        }
        self.is_started = true;
        Ok(())
    }

    /// What stands in for a header in a file that rr2sat wrote.
    pub fn clause_syntax(&self) -> Option<ClauseSyntax> {
        let promised = self.summary["clauses"].as_u64()?;
        let kind = if self.summary["offset"].is_string() {
            FormulaKind::Wcnf
        } else {
            FormulaKind::Cnf
        };
        Some(ClauseSyntax {
            kind,
            top: None,
            promised: Some(promised),
        })
    }

    /// `None` for a file that rr2sat did not write.
    pub fn finish(mut self) -> Result<Option<Recorded>> {
        if !self.is_started {
            return Ok(None);
        }
        let (Some(model), Some(checksum)) = (self.model, self.checksum) else {
            return Err(damaged("they do not reach their `end` line"));
        };
        let summary = &self.summary;
        let count = |key: &str| {
            let count = summary[key].as_u64();
            count.ok_or_else(|| damaged(format!("`{key}` is missing")))
        };
        let variables = count("variables")? as usize;
        if !map_fits(&mut self.map, &model, variables) {
            return Err(damaged("the map does not fit the model"));
        }
        let bound = summary["bound"].as_i64();
        Ok(Some(Recorded {
            meaning: Meaning {
                model: model.into(),
                map: self.map,
                bound,
                is_edited: false,
            },
            variables,
            clauses: count("clauses")?,
            offset: summary["offset"].as_str().map(read_offset).transpose()?,
            options: read_options(&summary["options"], bound),
            digest: self.digest,
            checksum,
        }))
    }
}

fn read_model(text: &[u8], limits: Limits) -> Result<Model> {
    let source = Source::new("the model in the comments", String::from_utf8_lossy(text));
    // It is written without slices, so it has a value for each entry of its lists, and more.
    let roomier = Limits {
        cells: limits.cells.saturating_mul(2),
        ..limits
    };
    let mut model = parse_model(source, roomier).map_err(|error| error.within(DAMAGED))?;
    model.limits = limits;
    // Places in this one line would tell the user nothing.
    model.source = None;
    model.warnings.clear();
    Ok(model)
}

fn read_offset(text: &str) -> Result<i128> {
    match text.parse::<i128>() {
        Ok(offset) if offset.unsigned_abs() < OFFSET_LIMIT => Ok(offset),
        _ => Err(damaged("the offset is malformed")),
    }
}

fn read_options(options: &Json, bound: Option<i64>) -> Option<CompileOptions> {
    Some(CompileOptions {
        encoding: Named::named(options["encoding"].as_str()?)?,
        cardinality: Named::named(options["cardinality"].as_str()?)?,
        amo: Named::named(options["amo"].as_str()?)?,
        bound,
        ..CompileOptions::default()
    })
}

/// Whether the map reads each variable of the model once, and names nothing that is not there.
fn map_fits(map: &mut Map, model: &Model, variables: usize) -> bool {
    let ints = model.domains.ints.len();
    let names_known_ints = |reading: &IntReading| match reading {
        IntReading::Sum(_, _, earlier) => earlier.iter().all(|&(_, y)| y < ints),
        IntReading::Direct(_) | IntReading::Order(_) | IntReading::Binary(..) => true,
    };
    map.sets.len() == model.domains.sets.len()
        && map.ints.iter().map(|&(x, _)| x).sorted().eq(0..ints)
        && map
            .ints
            .iter()
            .all(|(_, reading)| names_known_ints(reading))
        && map.literals_mut().all(|lit| lit.variable() <= variables)
}

fn damaged(cause: impl Display) -> Error {
    Error::input(format!("{DAMAGED}: {cause}"))
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use crate::format::dimacs;
    use crate::format::input::Input;
    use crate::model::{ASSUMED_BOUND, IntVar, Model};

    fn unbounded_after_saving(text: &str) -> Vec<IntVar> {
        let model = Model::parse(text).unwrap();
        let mut saved = Vec::new();
        let compiled = crate::compile(&model, &Default::default()).unwrap();
        compiled.write_dimacs(&mut saved).unwrap();
        let input = Input::new("saved", Cursor::new(saved), model.limits).unwrap();
        let meaning = dimacs::read(input, model.limits).unwrap().task.meaning;
        meaning.unwrap().model.unbounded.clone()
    }

    #[test]
    fn only_flatzinc_gets_its_unbounded_integers_back() {
        let flatzinc = "var 1..3: a; var int: b :: output_var; solve satisfy;";
        assert_eq!(unbounded_after_saving(flatzinc), [IntVar(1)]);
        let json = format!(r#"{{"ints": {{"b": "-{ASSUMED_BOUND}..{ASSUMED_BOUND}"}}}}"#);
        assert_eq!(unbounded_after_saving(&json), []);
    }
}
