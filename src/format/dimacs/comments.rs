//! The `c rr2sat` lines: the model, the decoding map and the options. docs/dimacs.md specifies them.

use itertools::Itertools;
use rr2sat_encodings::Lit;
use serde_json::{Value as Json, json};

use super::Digest;
use super::write::push_number;
use crate::compile::{CompileOptions, Formula, IntReading, Map, SetReading};
use crate::error::{Error, Result, Source};
use crate::format::input::{integer, words};
use crate::format::{flatzinc, model_json, parse_model};
use crate::limits::Limits;
use crate::model::{Model, Values};
use crate::names::Named;
use crate::solve::Meaning;

const VERSION: u32 = 1;
const PREFIX: &[u8] = b"c rr2sat ";

pub(super) fn write(
    formula: &Formula,
    Meaning { model, map, bound }: &Meaning,
    options: Option<&CompileOptions>,
) -> Vec<u8> {
    let counts = json!({
        "variables": formula.cnf.variables(),
        "clauses": formula.cnf.len() + formula.soft.len(),
        "offset": formula.offset.map(|offset| offset.to_string()),
        "sign": model.sign() as i64,
        "bound": bound,
        "options": options.map(|o| json!({"encoding": o.encoding.name(), "cardinality": o.cardinality.name(), "amo": o.amo.name()})),
    });
    let mut lines = vec![
        format!("format {VERSION}").into_bytes(),
        format!("formula {counts}").into(),
        format!("model {}", model_json(model)).into(),
    ];
    lines.extend(
        model
            .outputs
            .iter()
            .flatten()
            .map(|output| format!("output {}", flatzinc::write_output(output)).into()),
    );
    lines.extend(model.outputs.as_ref().map(|_| b"flatzinc".into()));
    lines.extend(map.ints.iter().map(|(x, reading)| int_line(*x, reading)));
    lines.extend(map.sets.iter().map(set_line));

    let digest = lines
        .iter()
        .fold(Digest::EMPTY, |digest, line| {
            digest.text(line.trim_ascii_end())
        })
        .clauses(&formula.cnf, formula.soft.iter().copied());
    lines.push(format!("end {}", digest.0).into());
    let mut text = Vec::new();
    lines.iter().for_each(|line| {
        [PREFIX, line.trim_ascii_end(), b"\n"]
            .iter()
            .for_each(|part| text.extend_from_slice(part))
    });
    text.extend_from_slice(b"c p show ");
    map.variables(&map.projection(model))
        .into_iter()
        .for_each(|variable| push_number(&mut text, variable, b' '));
    text.extend_from_slice(b"0\n");
    text
}

fn push_literal(line: &mut Vec<u8>, lit: Lit) {
    match lit {
        Lit::TRUE => line.extend(b"T "),
        Lit::FALSE => line.extend(b"F "),
        _ => push_number(line, lit.to_dimacs(), b' '),
    }
}

fn push_pairs(line: &mut Vec<u8>, pairs: &[(impl itoa::Integer, Lit)]) {
    for &(number, lit) in pairs {
        push_number(line, number, b':');
        push_literal(line, lit);
    }
}

fn int_line(x: usize, reading: &IntReading) -> Vec<u8> {
    let mut line = Vec::with_capacity(128);
    line.extend(b"int ");
    push_number(&mut line, x, b' ');
    match reading {
        IntReading::Direct(_) => line.extend(b"direct "),
        IntReading::Order(_) => line.extend(b"order "),
        IntReading::Binary(offset, _) => line.extend(format!("binary {offset} ").bytes()),
        IntReading::Sum(constant, _, earlier) => {
            line.extend(
                format!(
                    "sum {constant} {}",
                    earlier
                        .iter()
                        .map(|(weight, y)| format!("{weight}*{y} "))
                        .join("")
                )
                .bytes(),
            );
        }
    }
    match reading {
        IntReading::Direct(values) | IntReading::Order(values) => push_pairs(&mut line, values),
        IntReading::Binary(_, bits) => bits.iter().for_each(|&bit| push_literal(&mut line, bit)),
        IntReading::Sum(_, literals, _) => push_pairs(&mut line, literals),
    }
    line
}

fn set_line(set: &SetReading) -> Vec<u8> {
    let mut line = format!(
        "set {}",
        set.certain
            .intervals()
            .map(|(low, high)| format!("{low}~{high} "))
            .join("")
    )
    .into_bytes();
    push_pairs(&mut line, &set.open);
    line
}

/// The comments read so far.
pub(super) struct Comments {
    limits: Limits,
    digest: Digest,
    is_started: bool,
    counts: Json,
    model: Option<Model>,
    outputs: Vec<crate::model::Output>,
    map: Map,
    recorded_digest: Option<u64>,
}

/// What complete comments say.
pub(super) struct Recorded {
    pub meaning: Meaning,
    pub variables: usize,
    pub clauses: u64,
    pub offset: Option<i128>,
    pub options: Option<CompileOptions>,
    /// Of the comments so far, and the one that they give for the whole file.
    pub digests: (Digest, Digest),
}

impl Comments {
    pub fn new(limits: Limits) -> Comments {
        let (is_started, counts, model, outputs, map, recorded_digest) = Default::default();
        Comments {
            limits,
            digest: Digest::EMPTY,
            is_started,
            counts,
            model,
            outputs,
            map,
            recorded_digest,
        }
    }

    /// Takes any comment line. Those that are not ours are passed over.
    pub fn read(&mut self, line: &[u8]) -> Result<()> {
        let Some(line) = line.strip_prefix(PREFIX) else {
            return Ok(());
        };
        let keyword = words(line).next().unwrap_or_default();
        let rest = line.trim_ascii_start()[keyword.len()..].trim_ascii();
        match (keyword, &mut self.model) {
            (b"format", _) if self.is_started => {
                return Err(Error::input(
                    "the file holds two formulas, one after the other",
                ));
            }
            (b"format", _) => match integer(rest, "a format version")? {
                VERSION => self.is_started = true,
                other => {
                    return Err(Error::input(format!(
                        "the decoding comments have format version {other}, but this rr2sat reads up to {VERSION}: upgrade it"
                    )));
                }
            },
            _ if !self.is_started || self.recorded_digest.is_some() => return Ok(()),
            (b"formula", _) => self.counts = serde_json::from_slice(rest).map_err(damaged)?,
            (b"model", None) => {
                let source =
                    Source::new("the model in the comments", String::from_utf8_lossy(rest));
                // It is written without slices, so it may have as many values as its lists have entries, and more.
                let limits = Limits {
                    cells: self.limits.cells.saturating_mul(2),
                    ..self.limits
                };
                self.model = Some(parse_model(source, limits).map_err(|error| {
                    error.within("the decoding comments are damaged or cut short")
                })?);
            }
            (b"output", Some(model)) => self.outputs.push(
                flatzinc::read_output(model, rest)
                    .ok_or_else(|| damaged("an output is malformed"))?,
            ),
            (b"flatzinc", Some(model)) => model.outputs = Some(std::mem::take(&mut self.outputs)),
            (b"int", _) => self.map.ints.push(read_int(rest).map_err(damaged)?),
            (b"set", _) => self.map.sets.push(read_set(rest).map_err(damaged)?),
            (b"end", _) => self.recorded_digest = Some(integer(rest, "a checksum")?),
            _ => return Ok(()),
        }
        if keyword != b"end" {
            self.digest = self.digest.text(line);
        }
        Ok(())
    }

    /// `None` for a file that rr2sat did not write.
    pub fn finish(mut self) -> Result<Option<Recorded>> {
        if !self.is_started {
            return Ok(None);
        }
        let (Some(mut model), Some(digest)) = (self.model, self.recorded_digest) else {
            return Err(damaged("they do not reach their `end` line"));
        };
        (model.source, model.limits) = (None, self.limits);
        let counts = &self.counts;
        let count = |key: &str| {
            counts[key]
                .as_u64()
                .ok_or_else(|| damaged(format!("`{key}` is missing")))
        };
        let variables = count("variables")? as usize;
        let offset = counts["offset"].as_str().map(|offset| {
            offset
                .parse()
                .ok()
                .filter(|offset: &i128| offset.unsigned_abs() < 1 << 124)
                .ok_or_else(|| damaged("the offset is malformed"))
        });
        let fits = self.map.sets.len() == model.domains.sets.len()
            && self.map.ints.iter().map(|entry| entry.0).sorted().eq(0..model.domains.ints.len())
            && self.map.literals_mut().all(|lit| lit.variable() <= variables)
            && self.map.ints.iter().all(|(_, reading)| !matches!(reading, IntReading::Sum(_, _, earlier) if earlier.iter().any(|term| term.1 >= model.domains.ints.len())));
        if !fits {
            return Err(damaged("the map does not fit the model"));
        }
        let name = |key: &str| counts["options"][key].as_str();
        let (bound, mut options) = (counts["bound"].as_i64(), None);
        if let (Some(encoding), Some(cardinality), Some(amo)) = (
            name("encoding").and_then(Named::named),
            name("cardinality").and_then(Named::named),
            name("amo").and_then(Named::named),
        ) {
            options = Some(CompileOptions {
                encoding,
                cardinality,
                amo,
                bound,
                ..CompileOptions::default()
            });
        }
        let meaning = Meaning {
            model: model.into(),
            map: self.map,
            bound,
        };
        Ok(Some(Recorded {
            meaning,
            variables,
            clauses: count("clauses")?,
            offset: offset.transpose()?,
            options,
            digests: (self.digest, Digest(digest)),
        }))
    }
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::input(format!(
        "the decoding comments are damaged or cut short: {cause}"
    ))
}

fn split(word: &[u8], separator: u8) -> Option<(&[u8], &[u8])> {
    word.iter()
        .position(|&byte| byte == separator)
        .map(|at| (&word[..at], &word[at + 1..]))
}

fn read_literal(word: &[u8]) -> Result<Lit> {
    match word {
        b"T" | b"F" => Ok(Lit::constant(word == b"T")),
        _ => super::read::literal(word)?.ok_or_else(|| Error::input("0 is no literal")),
    }
}

fn read_pairs<'a, T: TryFrom<i128>>(
    words: impl Iterator<Item = &'a [u8]>,
) -> Result<Vec<(T, Lit)>> {
    let pair = |word| {
        split(word, b':')
            .ok_or_else(|| Error::input("expected a number and a literal with `:` between"))
    };
    words
        .map(|word| {
            pair(word)
                .and_then(|(number, lit)| Ok((integer(number, "a number")?, read_literal(lit)?)))
        })
        .collect()
}

fn read_int(line: &[u8]) -> Result<(usize, IntReading)> {
    let mut words = words(line).peekable();
    let x = integer(words.next().unwrap_or_default(), "the index of a variable")?;
    let reading = match words.next().unwrap_or_default() {
        b"direct" => IntReading::Direct(read_pairs(words)?),
        b"order" => IntReading::Order(read_pairs(words)?),
        b"binary" => IntReading::Binary(
            integer(words.next().unwrap_or_default(), "an offset")?,
            words.map(read_literal).collect::<Result<_>>()?,
        ),
        b"sum" => {
            let (constant, mut earlier) = (
                integer(words.next().unwrap_or_default(), "a constant")?,
                Vec::new(),
            );
            while let Some((weight, y)) = words
                .next_if(|word| word.contains(&b'*'))
                .and_then(|word| split(word, b'*'))
            {
                earlier.push((
                    integer(weight, "a weight")?,
                    integer(y, "the index of a variable")?,
                ));
            }
            IntReading::Sum(constant, read_pairs(words)?, earlier)
        }
        _ => return Err(Error::input("unknown form of integer")),
    };
    Ok((x, reading))
}

fn read_set(line: &[u8]) -> Result<SetReading> {
    let (mut words, mut certain) = (words(line).peekable(), Vec::new());
    while let Some((low, high)) = words
        .next_if(|word| word.contains(&b'~'))
        .and_then(|word| split(word, b'~'))
    {
        certain.push((integer(low, "a member")?, integer(high, "a member")?));
    }
    Ok(SetReading {
        certain: Values::from_intervals(certain),
        open: read_pairs(words)?,
    })
}
