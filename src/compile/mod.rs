//! From the kernel to clauses, with the map that reads a solution back.

mod formula;
mod functions;
mod groups;
mod map;
mod plan;
mod statements;
mod variables;

use std::rc::Rc;
use std::time::{Duration, Instant};

use itertools::Itertools;
use rr2sat_encodings::amo::Amo;
use rr2sat_encodings::count::Cardinality;
use rr2sat_encodings::number::Integer;
use rr2sat_encodings::sum::Sum;
use rr2sat_encodings::{Circuit, Lit, Size, count};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use formula::{Formula, Row};
use groups::Groups;
pub(crate) use map::{Assignment, IntReading, Map, SetReading};
use plan::{Form, Plan};

use crate::catalog::{Encoding, blame_size};
use crate::error::{Error, Result};
use crate::kernel::{Int, IntDefinition, Kernel, Linear, Origin, Set, Variable};
use crate::limits::Stop;
use crate::model::Model;
use crate::presolve::{self, Lever, Levers, Passes};

/// How to turn a model into clauses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct CompileOptions {
    /// Which decompositions to use.
    pub encoding: Encoding,
    /// How to count.
    pub cardinality: Cardinality,
    /// How to say "at most one".
    pub amo: Amo,
    /// Ask for an objective at least this good, in plain CNF, rather than for the best.
    pub bound: Option<i64>,
    /// Leave out solutions that mirror others. The clauses then no longer count the solutions.
    pub break_symmetry: bool,
    pub(crate) levers: Levers,
}

/// Which forms integers may take.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FormPolicy {
    Paper,
    Tuned,
    /// Every declared integer has value literals, however wide it is.
    Listed,
}

/// A model as clauses.
#[derive(Clone, Debug)]
pub(crate) struct Encoded {
    pub formula: Formula,
    pub map: Map,
    /// For each soft test of the kernel, a literal that implies it.
    pub soft_tests: Vec<Lit>,
    pub stats: Stats,
}

/// Where the clauses and the time went.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stats {
    pub sizes: Vec<(Origin, Size)>,
    pub phases: Vec<(&'static str, Duration)>,
}

impl Stats {
    /// Takes the other's phases, and its sizes unless this has some.
    pub fn append(&mut self, other: &mut Stats) {
        self.phases.append(&mut other.phases);
        if self.sizes.is_empty() {
            self.sizes.append(&mut other.sizes);
        }
    }

    pub fn timed<T>(&mut self, phase: &'static str, work: impl FnOnce() -> T) -> T {
        let start = Instant::now();
        let result = work();
        self.phases.push((phase, start.elapsed()));
        result
    }
}

/// All the way from a model to clauses.
pub(crate) fn compile(model: &Model, options: &CompileOptions, stop: &Stop) -> Result<Encoded> {
    options.check(model)?;
    let mut stats = Stats::default();
    let kernel = stats.timed("presolve", || {
        presolve::prepare(model, options.passes(), options.break_symmetry, stop)
    })?;
    let mut encoded = encode(model, &kernel, options, options.form_policy(), stop)?;
    encoded.stats.phases.splice(0..0, stats.phases);
    Ok(encoded)
}

impl CompileOptions {
    pub(crate) fn check(&self, model: &Model) -> Result<()> {
        if self.bound.is_some() && !model.optimises() {
            return Err(Error::input(
                "a bound needs a model with an objective or soft constraints",
            ));
        }
        Ok(())
    }

    pub(crate) fn passes(&self) -> Passes {
        Passes {
            encoding: self.encoding,
            levers: self.levers,
        }
    }

    pub(crate) fn form_policy(&self) -> FormPolicy {
        if self.encoding == Encoding::Paper {
            FormPolicy::Paper
        } else {
            FormPolicy::Tuned
        }
    }
}

pub(crate) fn encode(
    model: &Model,
    kernel: &Kernel,
    options: &CompileOptions,
    form_policy: FormPolicy,
    stop: &Stop,
) -> Result<Encoded> {
    let start = Instant::now();
    let mut circuit = Circuit::new(options.amo, options.cardinality);
    circuit.limit(model.limits.clauses.try_into().unwrap_or(usize::MAX));
    let mut compiler = Compiler {
        model,
        kernel,
        form_policy,
        stop,
        plan: Plan::new(kernel, form_policy),
        groups: if options.passes().has(Lever::Groups) {
            Groups::new(kernel)
        } else {
            Groups::default()
        },
        circuit,
        ints: vec![None; kernel.domains.ints.len()],
        sets: vec![None; kernel.domains.sets.len()],
        memberships: FxHashMap::default(),
        rows: Vec::new(),
        origins: vec![Origin::Variables],
    };
    let mut encoded = if kernel.failed {
        compiler.refutation(options.bound)
    } else {
        compiler
            .constraints()
            .and_then(|()| compiler.finish(options.bound))
    }?;
    encoded.stats.phases.push(("encode", start.elapsed()));
    Ok(encoded)
}

struct Compiler<'a> {
    model: &'a Model,
    kernel: &'a Kernel,
    form_policy: FormPolicy,
    stop: &'a Stop,
    plan: Plan<'a>,
    groups: Groups,
    circuit: Circuit,
    ints: Vec<Option<Integer>>,
    sets: Vec<Option<Rc<SetReading>>>,
    memberships: FxHashMap<(Int, Set), Lit>,
    /// Each with a literal that implies it. Kept only if the model optimises.
    rows: Vec<(Lit, Row)>,
    /// By section of the circuit.
    origins: Vec<Origin>,
}

impl Compiler<'_> {
    fn constraints(&mut self) -> Result<()> {
        let kernel = self.kernel;
        self.declare_variables();
        for (definition, origin) in &kernel.definitions {
            self.enter(*origin)?;
            self.define(definition);
        }
        let substituted: FxHashSet<usize> = self
            .plan
            .substituted()
            .map(|(_, equation)| equation.test)
            .collect();
        let needs_bounds: Vec<Int> = self
            .plan
            .substituted()
            .filter(|(_, equation)| !equation.keeps_domain)
            .map(|(x, _)| x)
            .collect();
        for (_, (test, origin)) in kernel
            .hard
            .iter()
            .enumerate()
            .filter(|(at, _)| !substituted.contains(at))
        {
            self.enter(*origin)?;
            let holds = self.test(test);
            self.circuit.require(holds);
        }
        for x in needs_bounds {
            self.enter(Origin::Variables)?;
            let (least, most) = kernel.bounds(x);
            let within = self
                .sum(&[(1, x)])
                .within(&mut self.circuit, least.into(), most.into());
            self.circuit.require(within);
        }
        Ok(())
    }

    /// True when from `low` to `high` of `lits` are, noted as a row in case that turns out to be required.
    fn count_within(&mut self, lits: &[Lit], low: i64, high: i64) -> Lit {
        let holds = count::within(&mut self.circuit, lits, low, high);
        self.note_row(holds, lits.iter().copied(), low, high);
        holds
    }

    fn note_row(
        &mut self,
        condition: Lit,
        lits: impl IntoIterator<Item = Lit>,
        low: i64,
        high: i64,
    ) {
        if self.model.optimises() {
            self.rows.push((
                condition,
                Row {
                    lits: lits.into_iter().collect(),
                    low,
                    high,
                },
            ));
        }
    }

    /// Closes the current section, and opens one for `origin` if that differs.
    fn enter(&mut self, origin: Origin) -> Result<()> {
        self.circuit.write_pending();
        let current = self.origins[self.origins.len() - 1];
        if self.circuit.is_full() {
            return Err(blame_size(self.model, current));
        }
        if origin != current {
            self.circuit.start_section();
            self.origins.push(origin);
        }
        self.stop.check()
    }

    /// A sum in which each size is the members of its set, so that it needs no counter.
    fn in_members(&mut self, terms: Vec<(i128, Int)>) -> Sum {
        let mut sum = Sum::default();
        for (coefficient, x) in terms {
            let Some(&IntDefinition::Size(s)) = self.kernel.int_definition(x) else {
                self.add_term(&mut sum, coefficient, x);
                continue;
            };
            let set = self.set(s);
            sum.add_constant(coefficient * set.certain.len() as i128);
            set.open
                .iter()
                .for_each(|&(_, member)| sum.add(coefficient, &member.into()));
        }
        sum
    }

    /// The cost, in the literals of whatever defines it. Core-guided search depends on those.
    fn cost(&mut self, soft_tests: &[Lit]) -> Sum {
        let (terms, constant) = self.plan.expand(&self.kernel.objective, true);
        let mut cost = self.in_members(terms);
        cost.add_constant(constant);
        for (&holds, &(_, weight, _)) in soft_tests.iter().zip(&self.kernel.soft) {
            cost.add(weight.into(), &(!holds).into());
        }
        cost
    }

    fn finish(mut self, bound: Option<i64>) -> Result<Encoded> {
        let mut soft_tests = Vec::new();
        for (test, _, origin) in &self.kernel.soft {
            self.enter(*origin)?;
            let holds = self.test(test);
            self.circuit.rely_on(holds);
            soft_tests.push(holds);
        }
        self.enter(Origin::Objective)?;
        let cost = self.cost(&soft_tests);
        let (mut weighted, mut ladders) = (None, Vec::new());
        if let Some(bound) = bound {
            let good_enough = cost.within(
                &mut self.circuit,
                -Linear::UNBOUNDED,
                self.model.sign() * i128::from(bound),
            );
            self.circuit.require(good_enough);
        } else if self.model.optimises() {
            let (constant, terms) = cost.weighted_literals(&mut self.circuit);
            terms
                .iter()
                .for_each(|&(weight, lit)| self.circuit.rely_on(lit.negated_if(weight > 0)));
            weighted = Some((constant, terms));
            ladders = cost.ladders(&mut self.circuit);
        }

        self.enter(Origin::Variables)?;
        let mut map = self.map();
        self.ints
            .iter()
            .flatten()
            .for_each(|x| x.seal(&mut self.circuit));
        self.enter(Origin::Variables)?;

        let noted = std::mem::take(&mut self.rows).into_iter();
        let mut rows = noted
            .filter(|row| self.circuit.resolve(row.0) == Lit::TRUE)
            .map(|row| row.1)
            .collect_vec();
        let cost_literals = weighted
            .iter_mut()
            .flat_map(|(_, terms)| terms.iter_mut().map(|term| &mut term.1));
        let row_literals = rows
            .iter_mut()
            .flat_map(|row| &mut row.lits)
            .chain(ladders.iter_mut().flatten());
        let finished = self.circuit.finish(
            map.literals_mut()
                .chain(cost_literals)
                .chain(&mut soft_tests)
                .chain(row_literals),
        );
        let rows = rows.into_iter().filter_map(Row::tidied).collect();
        let mut formula = Formula {
            cnf: finished.cnf,
            rows,
            ladders,
            ..Formula::default()
        };
        if let Some((constant, terms)) = weighted {
            formula.set_cost(constant, terms)?;
        }
        let sizes = self.origins.into_iter().zip(finished.sections).collect();
        Ok(Encoded {
            formula,
            map,
            soft_tests,
            stats: Stats {
                sizes,
                phases: Vec::new(),
            },
        })
    }

    /// For a kernel that has no solution: a contradiction, and a map that is never read.
    fn refutation(mut self, bound: Option<i64>) -> Result<Encoded> {
        self.circuit.require(Lit::FALSE);
        let finished = self.circuit.finish([]);
        let ints = self
            .kernel
            .declared_ints()
            .map(|x| (x.0, IntReading::Direct(Vec::new())))
            .collect();
        let sets = self
            .kernel
            .declared_sets()
            .map(|_| SetReading {
                certain: Default::default(),
                open: Vec::new(),
            })
            .collect();
        let offset = (self.model.optimises() && bound.is_none()).then_some(0);
        Ok(Encoded {
            formula: Formula {
                cnf: finished.cnf,
                offset,
                ..Formula::default()
            },
            map: Map { ints, sets },
            soft_tests: vec![Lit::TRUE; self.kernel.soft.len()],
            stats: Stats {
                sizes: vec![(Origin::Variables, finished.sections[0])],
                phases: Vec::new(),
            },
        })
    }

    fn map(&mut self) -> Map {
        let kernel = self.kernel;
        let mut ints = Vec::new();
        for x in kernel
            .declared_ints()
            .filter(|&x| self.plan.form(x) != Form::Substituted)
            .collect_vec()
        {
            let integer = self.int(x);
            ints.push((
                x.0,
                match (integer.as_direct(), integer.as_binary()) {
                    (Some(direct), _) => IntReading::Direct(direct.entries().to_vec()),
                    (_, Some(binary)) => IntReading::Binary(
                        binary.offset(),
                        binary.weighted_bits().map(|(_, bit)| bit).collect(),
                    ),
                    _ => IntReading::Order(integer.unary(&mut self.circuit).entries().to_vec()),
                },
            ));
        }
        let equations = self
            .plan
            .substituted()
            .map(|(x, equation)| (x, equation.constant, equation.terms.clone()))
            .collect_vec();
        for (x, constant, terms) in equations {
            let (declared, defined): (Vec<_>, Vec<_>) = terms
                .into_iter()
                .partition(|&(_, y)| kernel.is_declared(Variable::Int(y)));
            let (rest, literals) = self
                .in_members(defined)
                .weighted_literals(&mut self.circuit);
            literals
                .iter()
                .for_each(|&(_, lit)| self.circuit.define(lit));
            ints.push((
                x.0,
                IntReading::Sum(
                    constant + rest,
                    literals,
                    declared.into_iter().map(|(c, y)| (c, y.0)).collect(),
                ),
            ));
        }
        Map {
            ints,
            sets: kernel
                .declared_sets()
                .map(|s| (*self.set(s)).clone())
                .collect(),
        }
    }
}
