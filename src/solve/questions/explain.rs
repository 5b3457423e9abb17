//! Why there is no solution: a minimal set of hard constraints that conflict.

use std::sync::Arc;

use itertools::Itertools;
use rr2sat_encodings::Lit;
use rustc_hash::FxHashSet;

use super::balance::Balance;
use super::rotation::needed_by_rotation;
use crate::catalog::{Encoding, lower};
use crate::compile::{CompileOptions, Map, compile};
use crate::error::{Error, ErrorKind, Result};
use crate::limits::Stop;
use crate::model::{Model, Solution, Values};
use crate::presolve::{self, Levers};
use crate::propagate::{Consistency, Failure, Propagation};
use crate::solve::sat::{Sat, Verdict, Workload};
use crate::solve::{Problem, SolveOptions, Status};

/// What the incremental solver may spend on a question before the whole portfolio is asked.
const QUICK_CONFLICTS: u64 = 2000;
/// What propagation may spend on finding the cause. The conflict stands without one.
const COUNTING_STEPS: u64 = 200_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Explanation {
    pub status: Status,
    /// Positions in the model's constraints, rising.
    pub conflict: Vec<usize>,
    pub is_minimal: bool,
    pub counting: Option<Counting>,
    pub balance: Option<Balance>,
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

impl Explanation {
    /// For a model that has a solution, or is not known to have none.
    pub fn without_conflict(status: Status) -> Explanation {
        Explanation {
            status,
            conflict: Vec::new(),
            is_minimal: false,
            counting: None,
            balance: None,
        }
    }

    /// A conflict that is not known to be minimal.
    fn of(mut conflict: Vec<usize>) -> Explanation {
        conflict.sort_unstable();
        Explanation {
            conflict,
            ..Explanation::without_conflict(Status::Unsatisfiable)
        }
    }
}

/// Passes each better explanation to `improved`, so that the last stands if the work is stopped.
pub(crate) fn explain(
    model: &Model,
    options: &SolveOptions,
    improved: &dyn Fn(Explanation) -> bool,
) -> Result<()> {
    let hard = model.hard_positions();
    let mut oracle = Oracle {
        model,
        options,
        switched: None,
    };
    if let Finding::Solution(_) = oracle.ask_in_full(&hard)? {
        improved(Explanation::without_conflict(Status::Satisfiable));
        return Ok(());
    }
    improved(Explanation::of(hard.clone()));

    // Only a full search holds its verdict against the bounds assumed for unbounded integers.
    let mut conflict = hard;
    let mut progress = Progress {
        improved,
        seeks_sums: false,
        size_with_a_sum: None,
    };
    if model.unbounded.is_empty() {
        // Clauses are slow to find the constraints of a sum, which the sum itself names.
        if let Some(balance) = Balance::of_stated_rows(model, &conflict, &options.stop) {
            conflict = balance.constraints();
            progress.tell(Explanation {
                balance: Some(balance),
                ..Explanation::of(conflict.clone())
            });
        }
        oracle.switched = Switched::new(model, &conflict, options)?;
    }
    let mut explanation = Explanation::of(minimal(&mut oracle, conflict, &mut progress)?);
    explanation.is_minimal = true;
    progress.tell(explanation.clone());

    explanation.counting = counting(&oracle.part(&explanation.conflict), &options.stop);
    explanation.balance = Balance::find(model, &explanation.conflict, &options.stop);
    if options.stop.is_due() {
        progress.tell(explanation);
    } else {
        improved(explanation);
    }
    Ok(())
}

/// Tries to drop a chunk of the candidates. The chunk doubles on success and halves on failure, and
/// a single constraint that cannot be dropped is needed.
fn minimal(
    oracle: &mut Oracle,
    conflict: Vec<usize>,
    progress: &mut Progress,
) -> Result<Vec<usize>> {
    let (mut candidates, is_slow) = match oracle.ask_quickly(&conflict) {
        Some(Finding::Conflict(core)) => (core, false),
        Some(Finding::Solution(_)) | None => (conflict, true),
    };
    progress.seeks_sums = is_slow && oracle.model.unbounded.is_empty();
    let mut needed = Vec::new();
    let mut chunk = candidates.len().div_ceil(2);
    while !candidates.is_empty() {
        progress.tell_of([&needed[..], &candidates].concat(), oracle);
        chunk = chunk.clamp(1, candidates.len());
        let kept = &candidates[..candidates.len() - chunk];
        match oracle.ask(&[&needed[..], kept].concat())? {
            Finding::Conflict(core) => {
                let core: FxHashSet<usize> = core.into_iter().collect();
                candidates.retain(|at| core.contains(at));
                chunk *= 2;
            }
            Finding::Solution(solution) => {
                let conflict = [&needed[..], &candidates].concat();
                if chunk == 1 {
                    needed.extend(candidates.pop());
                }
                chunk /= 2;
                let shown = solution.map(|it| needed_by_rotation(oracle.model, &conflict, it));
                let shown = shown.unwrap_or_default();
                needed.extend(candidates.extract_if(.., |at| shown.contains(at)));
            }
        }
    }
    Ok(needed)
}

/// What to tell the user if time runs out before the work is done.
struct Progress<'a> {
    improved: &'a dyn Fn(Explanation) -> bool,
    seeks_sums: bool,
    /// Of the last conflict that was told, if that had a sum.
    size_with_a_sum: Option<usize>,
}

impl Progress<'_> {
    /// A sum says more than a few constraints fewer would, so only another sum takes its place.
    fn tell(&mut self, explanation: Explanation) {
        if explanation.balance.is_some() {
            self.size_with_a_sum = Some(explanation.conflict.len());
        } else if self.size_with_a_sum.is_some() {
            return;
        }
        (self.improved)(explanation);
    }

    /// A sum takes a while to find, so the next is sought when the conflict has lost a quarter.
    fn tell_of(&mut self, conflict: Vec<usize>, oracle: &Oracle) {
        if (self.size_with_a_sum).is_some_and(|size| 4 * conflict.len() > 3 * size) {
            return;
        }
        let mut explanation = Explanation::of(conflict);
        if self.seeks_sums {
            let stop = &oracle.options.stop;
            explanation.balance = Balance::find(oracle.model, &explanation.conflict, stop);
            self.seeks_sums = explanation.balance.is_some();
        }
        self.tell(explanation);
    }
}

/// What some constraints have together.
enum Finding {
    /// With its values, if they are at hand.
    Solution(Option<Solution>),
    /// Some of them that have no solution.
    Conflict(Vec<usize>),
}

/// Decides sets of the model's hard constraints, which it knows by their positions.
struct Oracle<'a> {
    model: &'a Model,
    options: &'a SolveOptions,
    switched: Option<Switched>,
}

/// A solver in which each hard constraint has a literal that switches it on.
struct Switched {
    sat: Sat,
    /// By position in the model.
    switches: Vec<Lit>,
    map: Map,
}

impl Switched {
    /// `None` if the model is past the limits without presolve. The portfolio then answers everything.
    fn new(model: &Model, hard: &[usize], options: &SolveOptions) -> Result<Option<Switched>> {
        // Soft constraints are just constraints with a switch, so the hard ones are compiled as soft.
        let softened = hard
            .iter()
            .map(|&at| model.constraints[at].clone().weight(1));
        let plain = CompileOptions {
            levers: Levers::NONE,
            ..options.compile
        };
        let encoded = match compile(&model.restricted_to(softened), &plain, &options.stop) {
            Err(error) if error.kind() == ErrorKind::Input => return Ok(None),
            encoded => encoded?,
        };
        let cnf = &encoded.formula.cnf;
        let mut sat = Sat::new(cnf, Workload::Incremental, options.seed, &options.stop);
        let mut switches = vec![Lit::TRUE; model.constraints.len()];
        for (&at, switch) in hard.iter().zip(encoded.soft_tests) {
            sat.freeze(switch);
            switches[at] = switch;
        }
        Ok(Some(Switched {
            sat,
            switches,
            map: encoded.map,
        }))
    }
}

impl Oracle<'_> {
    fn ask(&mut self, constraints: &[usize]) -> Result<Finding> {
        match self.ask_quickly(constraints) {
            Some(finding) => Ok(finding),
            None => self.ask_in_full(constraints),
        }
    }

    /// `None` if a short search cannot tell.
    fn ask_quickly(&mut self, constraints: &[usize]) -> Option<Finding> {
        let Switched { sat, switches, map } = self.switched.as_mut()?;
        let assumed = constraints.iter().map(|&at| switches[at]).collect_vec();
        match sat.solve(&assumed, Some(QUICK_CONFLICTS)) {
            Verdict::Satisfiable => Some(Finding::Solution(map.decode(&sat.assignment()))),
            Verdict::Unsatisfiable => {
                let core: FxHashSet<Lit> = sat.core(&assumed).into_iter().collect();
                let mut conflict = constraints.to_vec();
                conflict.retain(|&at| core.contains(&switches[at]));
                Some(Finding::Conflict(conflict))
            }
            Verdict::Unknown => None,
        }
    }

    /// With presolve and the whole portfolio, which see counting arguments that the switches hide.
    fn ask_in_full(&self, constraints: &[usize]) -> Result<Finding> {
        let options = self.options;
        let part = Arc::new(self.part(constraints));
        let problem = Arc::new(Problem::from_model(part, options.compile, &options.stop)?);
        let conclusion = crate::solve::run(&problem, options, None, &mut |_| Ok(()))?;
        conclusion.check_caveat()?;
        match conclusion.status {
            Status::Unsatisfiable => Ok(Finding::Conflict(constraints.to_vec())),
            Status::Satisfiable | Status::Optimal => Ok(Finding::Solution(
                conclusion.best.and_then(|best| best.solution.clone()),
            )),
            Status::Unknown => Err(options.stop.or(Error::internal("the search gave up"))),
        }
    }

    fn part(&self, constraints: &[usize]) -> Model {
        let in_order = constraints.iter().sorted();
        self.model
            .restricted_to(in_order.map(|&at| self.model.constraints[at].clone()))
    }
}

/// The counting argument behind a conflict, if matching finds one.
fn counting(conflict: &Model, stop: &Stop) -> Option<Counting> {
    let mut kernel = lower(conflict, &conflict.domains, Encoding::Tuned, |_| true, stop).ok()?;
    presolve::gather_cliques(&mut kernel);
    let shortage_in = |propagation: Result<Propagation, Failure>| {
        let outcome = propagation.and_then(|ready| ready.with_flows().run(COUNTING_STEPS, stop));
        let Failure(shortage) = outcome.err()?;
        shortage
    };
    // Matching goes first, on the domains as given, before a cheaper propagator can fail without saying why.
    let shortage = shortage_in(Propagation::idle(&kernel))
        .or_else(|| shortage_in(Propagation::new(&kernel, Consistency::Hybrid)))?;

    let mut counting = Counting {
        variables: Vec::new(),
        constants: Vec::new(),
        values: shortage.values,
        times: shortage.times,
    };
    for x in shortage.variables {
        if kernel.is_of_model(x) {
            counting.variables.push(x.0);
        } else {
            // The parts of expressions have no names to explain with.
            counting.constants.push(kernel.domain(x).only()?);
        }
    }
    Some(counting)
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    #[test]
    fn a_stop_after_the_first_sum_never_loses_it() {
        let model = Model::parse(
            r#"{"ints": {"x": {"size": [4, 5], "domain": "0..1"}}, "constraints": [
                {"for": "n in 1..4", "require": "sum(x[n, d] for d in 1..5) <= 2"},
                {"for": "d in 1..5", "require": "sum(x[n, d] for n in 1..4) >= 2"}]}"#,
        )
        .unwrap();
        let told = RefCell::new(Vec::new());
        let record = |it: Explanation| {
            told.borrow_mut().push(it);
            true
        };
        explain(&model, &SolveOptions::default(), &record).unwrap();
        let told = told.into_inner();
        let first_sum = told.iter().position(|it| it.balance.is_some()).unwrap();
        assert!(!told[first_sum].is_minimal && told.last().unwrap().is_minimal);
        assert!(told[first_sum..].iter().all(|it| it.balance.is_some()));
    }
}
