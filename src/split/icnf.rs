//! One CNF with cubes, for a cube-and-conquer solver.

use std::io::{self, Write};
use std::sync::Arc;

use itertools::Itertools;
use rr2sat_encodings::Lit;

use super::cube::{Decision, Subject};
use super::lookahead::Lookahead;
use super::mirrors::{self, Mirrors};
use super::{SplitRequest, symmetries, tree, with_constraints};
use crate::compile::{IntReading, Map, compile};
use crate::error::{Error, Result};
use crate::format::dimacs::{self, Dialect, Remarks};
use crate::limits::Stop;
use crate::model::{IntVar, Model};
use crate::solve::Task;

pub(crate) struct Cubed {
    pub task: Task,
    /// Every solution of the formula meets just one.
    pub cubes: Vec<Vec<Lit>>,
}

impl Cubed {
    pub fn new(model: &Model, request: &SplitRequest) -> Result<Cubed> {
        let request = request.for_model(model)?;
        let (options, stop) = (&request.options, &request.options.stop);
        if model.optimises() && options.compile.bound.is_none() {
            return Err(Error::input(
                "iCNF has no objective: ask for one with --bound, or split into models",
            ));
        }
        let model = with_constraints(
            model,
            &mirrors::as_constraints(symmetries(model, &request)?),
        )?;
        let encoded = compile(&model, &options.compile, stop)?;
        let spelling = Spelling::of(&encoded.map);
        let ceiling = options.compile.ceiling(&model);
        let lookahead = Lookahead::new(
            &model,
            ceiling,
            Mirrors::default(),
            |x| spelling.can_spell(x),
            options,
        )?;
        let cubes = tree::cubes(lookahead, request.parts, stop)?;
        let spelled = cubes.iter().map(|cube| {
            let literals = cube.0.iter().flat_map(|it| spelling.literals(it));
            literals
                .filter(|&lit| lit != Lit::TRUE)
                .unique()
                .collect_vec()
        });
        let mut cubes = spelled
            .filter(|cube| !cube.contains(&Lit::FALSE))
            .collect_vec();
        if cubes.is_empty() {
            cubes.push(Vec::new());
        }
        let task = Task::new(Arc::new(model), encoded, options.compile.bound);
        Ok(Cubed { task, cubes })
    }

    pub fn write(&self, stop: &Stop, out: &mut dyn Write) -> io::Result<()> {
        dimacs::write(
            &self.task,
            Remarks::default(),
            Dialect::Incremental,
            stop,
            out,
        )?;
        let mut out = io::BufWriter::new(out);
        for cube in &self.cubes {
            let numbers = cube.iter().map(|lit| lit.to_dimacs()).chain([0]);
            writeln!(out, "a {}", numbers.format(" "))?;
        }
        out.flush()
    }
}

/// The formula's literals for decisions.
struct Spelling<'a> {
    map: &'a Map,
    /// By integer.
    ints: Vec<&'a IntReading>,
}

impl Spelling<'_> {
    fn of(map: &Map) -> Spelling<'_> {
        let ints = map.ints.iter().sorted_by_key(|(x, _)| x);
        Spelling {
            map,
            ints: ints.map(|(_, reading)| reading).collect(),
        }
    }

    /// No conjunction of bits says that an integer is within a range.
    fn can_spell(&self, x: IntVar) -> bool {
        match self.ints[x.0] {
            IntReading::Direct(_) | IntReading::Order(_) => true,
            IntReading::Binary(..) | IntReading::Sum(..) => false,
        }
    }

    /// Together they hold just if the decision does.
    fn literals(&self, &Decision { subject, low, high }: &Decision) -> Vec<Lit> {
        let x = match subject {
            Subject::Member(..) if low < high => return Vec::new(),
            Subject::Member(s, value) => {
                return vec![self.map.sets[s.0].member(value).negated_if(low == 0)];
            }
            Subject::Int(x) => x,
        };
        match self.ints[x.0] {
            reading @ IntReading::Direct(_) if low == high => {
                reading.spell(low).unwrap_or(vec![Lit::FALSE])
            }
            IntReading::Direct(values) => {
                let outside = values
                    .iter()
                    .filter(|(value, _)| !(low..=high).contains(value));
                outside.map(|&(_, lit)| !lit).collect()
            }
            IntReading::Order(values) => {
                let reaches = |at: usize| values.get(at).map_or(Lit::FALSE, |&(_, lit)| lit);
                let first = values.partition_point(|&(value, _)| value < low);
                let beyond = values.partition_point(|&(value, _)| value <= high);
                vec![reaches(first), !reaches(beyond)]
            }
            IntReading::Binary(..) | IntReading::Sum(..) => {
                unreachable!("no decision is about these")
            }
        }
    }
}
