//! Why there is no solution: a minimal set of hard constraints that conflict.

use std::sync::Arc;

use itertools::Itertools;
use rr2sat_encodings::Lit;
use rustc_hash::FxHashSet;

use crate::catalog::{Encoding, lower};
use crate::compile::{CompileOptions, compile};
use crate::error::{ErrorKind, Result};
use crate::kernel::Variable;
use crate::limits::Stop;
use crate::model::{Model, Values};
use crate::presolve::{self, Levers};
use crate::propagate::{Consistency, Failure, Propagation};
use crate::solve::sat::{Sat, Verdict, Workload};
use crate::solve::{Problem, SolveOptions, Status};

/// What the incremental solver may spend on a question before the whole portfolio is asked.
const QUICK_CONFLICTS: u64 = 2000;

#[derive(Clone, Debug)]
pub(crate) struct Explanation {
    pub status: Status,
    /// Positions in the model's constraints, rising.
    pub conflict: Vec<usize>,
    pub is_minimal: bool,
    pub counting: Option<Counting>,
}

/// A conflict that comes down to too few values, or too few variables.
#[derive(Clone, Debug)]
pub(crate) struct Counting {
    /// Indices of the model's integers.
    pub variables: Vec<usize>,
    /// Further takers that are constants.
    pub constants: Vec<i64>,
    pub values: Values,
    /// How often the values may be taken in all or, if that exceeds the takers, must be.
    pub times: usize,
}

/// Passes each better explanation to `improved`, so that the last stands if time runs out.
pub(crate) fn explain(
    model: &Model,
    options: &SolveOptions,
    improved: &dyn Fn(Explanation) -> bool,
) -> Result<()> {
    let hard = model
        .constraints
        .iter()
        .positions(|constraint| constraint.args.weight().is_none())
        .collect_vec();
    let mut oracle = Oracle {
        model,
        options,
        incremental: None,
    };
    if !oracle.is_refuted_in_full(&hard)? {
        improved(Explanation {
            status: Status::Satisfiable,
            conflict: Vec::new(),
            is_minimal: false,
            counting: None,
        });
        return Ok(());
    }
    let announce = |conflict: &[&[usize]], is_minimal, counting| {
        improved(Explanation {
            status: Status::Unsatisfiable,
            conflict: conflict.concat().into_iter().sorted().collect(),
            is_minimal,
            counting,
        })
    };
    announce(&[&hard], false, None);
    oracle.load(&hard)?;

    // Try to drop a chunk of the candidates. Halve it on failure; a single one that stays is needed.
    let mut candidates = oracle.quick(&hard).flatten().unwrap_or(hard);
    let (mut needed, mut chunk) = (Vec::new(), candidates.len().div_ceil(2));
    while !candidates.is_empty() {
        announce(&[&needed, &candidates], false, None);
        let kept = candidates.len() - chunk.min(candidates.len());
        match oracle.core(&[&needed[..], &candidates[..kept]].concat())? {
            Some(core) => {
                let core: FxHashSet<usize> = core.into_iter().collect();
                candidates.retain(|at| core.contains(at));
                chunk *= 2;
            }
            None if kept + 1 == candidates.len() => needed.extend(candidates.pop()),
            None => chunk = (candidates.len() - kept) / 2,
        }
        chunk = chunk.min(candidates.len()).max(1);
    }
    announce(&[&needed], true, None);
    announce(
        &[&needed],
        true,
        counting(&oracle.part(&needed), &options.stop),
    );
    Ok(())
}

struct Oracle<'a> {
    model: &'a Model,
    options: &'a SolveOptions,
    /// A solver in which each hard constraint has a literal that switches it on, by position.
    incremental: Option<(Sat, Vec<Lit>)>,
}

impl Oracle<'_> {
    fn part(&self, constraints: &[usize]) -> Model {
        self.model.restricted_to(
            constraints
                .iter()
                .sorted()
                .map(|&at| self.model.constraints[at].clone()),
        )
    }

    /// Soft constraints are just constraints with a switch, so the hard ones are compiled as soft.
    fn load(&mut self, hard: &[usize]) -> Result<()> {
        let switched = self.model.restricted_to(
            hard.iter()
                .map(|&at| self.model.constraints[at].clone().weight(1)),
        );
        let encoded = match compile(
            &switched,
            &CompileOptions {
                levers: Levers::NONE,
                ..self.options.compile
            },
            &self.options.stop,
        ) {
            // Without presolve the model may be past the limits, and the portfolio can do without this.
            Err(error) if error.kind() == ErrorKind::Input => return Ok(()),
            encoded => encoded?,
        };
        let mut switches = vec![Lit::TRUE; self.model.constraints.len()];
        hard.iter()
            .zip(encoded.soft_tests)
            .for_each(|(&at, switch)| switches[at] = switch);
        let mut sat = Sat::new(
            &encoded.formula.cnf,
            Workload::Incremental,
            self.options.seed,
            &self.options.stop,
        );
        switches.iter().for_each(|&switch| sat.freeze(switch));
        self.incremental = Some((sat, switches));
        Ok(())
    }

    /// Some of `constraints` that have no solution, or `None` if they all have one together.
    fn core(&mut self, constraints: &[usize]) -> Result<Option<Vec<usize>>> {
        match self.quick(constraints) {
            Some(answer) => Ok(answer),
            None => Ok(self
                .is_refuted_in_full(constraints)?
                .then(|| constraints.to_vec())),
        }
    }

    /// As [`Oracle::core`], if a short search can tell.
    fn quick(&mut self, constraints: &[usize]) -> Option<Option<Vec<usize>>> {
        let (sat, switches) = self.incremental.as_mut()?;
        let assumed = constraints.iter().map(|&at| switches[at]).collect_vec();
        match sat.solve(&assumed, Some(QUICK_CONFLICTS)) {
            Verdict::Satisfiable => Some(None),
            Verdict::Unsatisfiable => {
                let core: FxHashSet<Lit> = sat.core(&assumed).into_iter().collect();
                Some(Some(
                    constraints
                        .iter()
                        .copied()
                        .filter(|&at| core.contains(&switches[at]))
                        .collect(),
                ))
            }
            Verdict::Unknown => None,
        }
    }

    fn is_refuted_in_full(&self, constraints: &[usize]) -> Result<bool> {
        let problem = Problem::from_model(
            Arc::new(self.part(constraints)),
            self.options.compile,
            &self.options.stop,
        )?;
        let status =
            crate::solve::run(&Arc::new(problem), self.options, None, &mut |_| Ok(()))?.status;
        if status == Status::Unknown {
            self.options.stop.check()?;
        }
        Ok(status == Status::Unsatisfiable)
    }
}

/// Matching goes first, on the domains as given, before a cheaper propagator can fail without saying why.
fn counting(conflict: &Model, stop: &Stop) -> Option<Counting> {
    const STEPS: u64 = 200_000_000;
    let mut kernel = lower(conflict, &conflict.domains, Encoding::Tuned, |_| true, stop).ok()?;
    presolve::gather_cliques(&mut kernel);
    let engines = [
        Propagation::idle(&kernel),
        Propagation::new(&kernel, Consistency::Hybrid),
    ];
    let mut failures = engines.into_iter().filter_map(|propagation| {
        propagation
            .and_then(|propagation| propagation.with_flows().run(STEPS, stop))
            .err()
    });
    failures
        .find_map(|Failure(shortage)| shortage)
        .map(|shortage| {
            let (variables, constants): (Vec<_>, Vec<_>) = shortage
                .variables
                .into_iter()
                .partition(|&x| kernel.is_declared(Variable::Int(x)));
            let (variables, constants) = (
                variables.into_iter().map(|x| x.0).collect(),
                constants.into_iter().map(|x| kernel.bounds(x).0).collect(),
            );
            Counting {
                variables,
                constants,
                values: shortage.values,
                times: shortage.times,
            }
        })
}
