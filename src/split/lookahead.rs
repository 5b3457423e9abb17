//! Which variable to branch on, and how hard each branch looks.
//!
//! A short search within the cube shows which variables are in its conflicts. Each value of those is
//! then tried, and its *gain* is the number of bounds that propagation moves. If the work left falls
//! as e^(−rate · gain), and the branches add up to the whole, that fixes the rate and the share of each
//! (Kullmann's τ function). The variable that needs the lowest rate makes the most headway.
//!
//! Deciding a flag may propagate nothing and yet do much. So in a model of flags, a branch's *hardness*
//! is half from its share and half from [random dives](super::dives). On other models those gain nothing.

use itertools::Itertools;

use super::cube::{Cube, Decision, Subject};
use super::decisions::{atoms, halves, open_decisions};
use super::dives::Diver;
use super::mirrors::{Mirrors, Unused};
use crate::error::Result;
use crate::kernel::{Int, Set};
use crate::lazy::{Atom, LazySolver, Probe, Run, RunState};
use crate::limits::Stop;
use crate::model::{IntVar, Model, SetVar, Values};
use crate::presolve;
use crate::solve::SolveOptions;

/// The search before the first branching, and within each later cube.
const FIRST_CONFLICTS: u64 = 2000;
const CONFLICTS: u64 = 50;
/// The work that a search may take for each conflict. One that finds none would go on for long.
const WORK_PER_CONFLICT: u64 = 300;
/// How many variables are tried, unless that takes more work. With one, a colouring took 60% longer, and
/// with forty it gained nothing.
const CANDIDATES: usize = 8;
const WORK_OF_TRYING: u64 = 8000;

pub(super) struct Branch {
    pub decision: Decision,
    /// Of the whole problem.
    pub share: f64,
    pub hardness: f64,
}

impl Branch {
    fn new(decision: Decision, share: f64) -> Branch {
        Branch {
            decision,
            share,
            hardness: share,
        }
    }
}

pub(super) enum Branching {
    Refuted,
    Indivisible,
    /// Rising, on one subject. Values that fail are left out, and the shares add up to the cube's.
    Into(Vec<Branch>),
}

pub(super) struct Lookahead {
    /// `None` if it does not take the model. Domains are then halved blindly.
    solver: Option<LazySolver>,
    /// With the values that each may have.
    subjects: Vec<(Subject, Values)>,
    mirrors: Mirrors,
    diver: Option<Diver>,
    conflicts: u64,
}

impl Lookahead {
    /// Solutions that cost more than `ceiling` are of no interest.
    pub fn new(
        model: &Model,
        ceiling: Option<i128>,
        mirrors: Mirrors,
        may_branch_on: impl Fn(IntVar) -> bool,
        options: &SolveOptions,
    ) -> Result<Lookahead> {
        let (passes, stop) = (options.compile.passes(), &options.stop);
        let (kernel, globals) = presolve::narrowed_with_whole_globals(model, passes, stop)?;
        let allowance = model.limits.most_clauses();
        let mut solver = LazySolver::new(&kernel, &globals, &model.guidance, allowance, stop).ok();
        stop.check()?;
        if let Some(solver) = &mut solver {
            solver.reseed(options.seed);
            if let Some(ceiling) = ceiling {
                solver.add_clause(&[!solver.cost().reaches(ceiling + 1)]);
            }
        }
        let ints = (0..model.domains.ints.len())
            .map(IntVar)
            .filter(|&x| may_branch_on(x));
        let mut subjects = ints
            .map(|x| (Subject::Int(x), model.domains.ints[x.0].clone()))
            .collect_vec();
        for (s, bounds) in model.domains.sets.iter().enumerate() {
            let members = bounds.open();
            let members = members
                .iter()
                .map(|value| Subject::Member(SetVar(s), value));
            subjects.extend(members.map(|member| (member, Values::from(0..=1))));
        }
        let flags = subjects.iter().filter(|(_, values)| values.len() <= 2);
        let has_mostly_flags = 2 * flags.count() > subjects.len();
        let mut diver = None;
        // Entering the empty cube propagates the ceiling, which must come before any decision.
        if let Some(solver) = &mut solver
            && has_mostly_flags
            && enter(solver, Vec::new(), 0, stop) == Probe::Holds
        {
            let all_subjects = subjects.iter().map(|&(subject, _)| subject).collect();
            diver = Diver::new(solver, all_subjects, options.seed);
        }
        Ok(Lookahead {
            diver,
            solver,
            subjects,
            mirrors,
            conflicts: FIRST_CONFLICTS,
        })
    }

    /// `share` is the cube's.
    pub fn branch(&mut self, cube: &Cube, share: f64, stop: &Stop) -> Branching {
        let Some(solver) = &mut self.solver else {
            return blind_branching(&self.subjects, cube, share);
        };
        if solver.is_refuted() {
            return Branching::Refuted;
        }
        let assumptions = cube.0.iter().flat_map(|it| atoms(solver, it)).collect_vec();
        let conflicts = std::mem::replace(&mut self.conflicts, CONFLICTS);
        match enter(solver, assumptions, conflicts, stop) {
            Probe::Holds => {}
            Probe::Fails => return Branching::Refuted,
            Probe::Stuck => return blind_branching(&self.subjects, cube, share),
        }
        let end = solver.work() + WORK_OF_TRYING;
        let mut best: Option<(f64, Vec<Branch>)> = None;
        let unused = self.mirrors.within(cube);
        let mut tried = candidates(solver, &self.subjects, unused.as_ref());
        if tried.is_empty() {
            tried = candidates(solver, &self.subjects, None);
        }
        for decisions in tried {
            let gains = gains(solver, decisions);
            if gains.is_empty() {
                return Branching::Refuted;
            }
            let (rate, branches) = shared_out(gains, share);
            if best.as_ref().is_none_or(|(lowest, _)| rate < *lowest) {
                best = Some((rate, branches));
            }
            if solver.work() > end {
                break;
            }
        }
        let Some((_, mut branches)) = best else {
            return Branching::Indivisible;
        };
        if let Some(diver) = &mut self.diver {
            for branch in &mut branches {
                branch.hardness = branch.share.sqrt() * diver.size_under(solver, &branch.decision);
            }
        }
        Branching::Into(branches)
    }
}

/// Searches under the assumptions for a while, and then leaves just those decided.
fn enter(solver: &mut LazySolver, assumptions: Vec<Atom>, conflicts: u64, stop: &Stop) -> Probe {
    let runs = [
        (
            assumptions.clone(),
            conflicts,
            conflicts * WORK_PER_CONFLICT,
        ),
        // A search may break off with something left to propagate at the root.
        (Vec::new(), 0, 0),
    ];
    for (assumptions, conflicts, work) in runs {
        solver.return_to_root();
        solver.begin(Run {
            assumptions,
            conflicts,
            ..Run::default()
        });
        match solver.advance(solver.work() + work, stop) {
            RunState::Refuted | RunState::Blocked(_) => return Probe::Fails,
            RunState::Stuck => return Probe::Stuck,
            RunState::Solution | RunState::OutOfConflicts | RunState::Paused => {}
        }
    }
    solver.probe(&assumptions)
}

/// The ways to branch on the subjects that have most conflicts for each branch. While there are `unused`
/// values, these are only variables that keep them interchangeable.
fn candidates(
    solver: &LazySolver,
    subjects: &[(Subject, Values)],
    unused: Option<&Unused>,
) -> Vec<Vec<Decision>> {
    /// Where there are no conflicts, this makes the fewest branches win.
    const LEAST_INVOLVEMENT: f64 = 1e-9;
    let involvement = solver.involvement();
    let open = subjects.iter().filter_map(|&(subject, _)| {
        let rank = unused.map_or(Some(0), |unused| unused.rank(subject))?;
        let decisions = open_decisions(solver, subject, unused)?;
        let view = match subject {
            Subject::Int(x) => solver.term(Int(x.0)).view,
            Subject::Member(s, value) => solver.has(Set(s.0), value).view,
        };
        let promise = (involvement.of(view) + LEAST_INVOLVEMENT) / decisions.len() as f64;
        Some((rank, promise, decisions))
    });
    let (forced, open): (Vec<_>, Vec<_>) = open.partition(|(.., decisions)| decisions.len() <= 1);
    // Symmetry leaves these one value. In their order they make a large clique.
    if let Some((.., decisions)) = forced.into_iter().min_by_key(|&(rank, ..)| rank) {
        return vec![decisions];
    }
    let best = open.into_iter().sorted_by(|a, b| b.1.total_cmp(&a.1));
    best.take(CANDIDATES)
        .map(|(.., decisions)| decisions)
        .collect()
}

/// Those of the decisions that do not fail, each with its gain.
fn gains(solver: &mut LazySolver, decisions: Vec<Decision>) -> Vec<(Decision, f64)> {
    let (depth, before) = (solver.depth(), solver.inferences());
    let tried = |decision: Decision| {
        let probe = solver.probe(&atoms(solver, &decision));
        let gain = if probe == Probe::Holds {
            solver.inferences() - before
        } else {
            0
        };
        solver.return_to_depth(depth);
        (probe != Probe::Fails).then_some((decision, gain.max(1) as f64))
    };
    decisions.into_iter().filter_map(tried).collect()
}

/// The rate at which the shares add up to 1, found by bisection, and those shares of `whole`.
fn shared_out(gains: Vec<(Decision, f64)>, whole: f64) -> (f64, Vec<Branch>) {
    const BISECTIONS: usize = 40;
    let total = |rate: f64| {
        gains
            .iter()
            .map(|(_, gain)| (-rate * gain).exp())
            .sum::<f64>()
    };
    // No gain is below 1.
    let (mut low, mut high) = (0f64, (gains.len() as f64).ln());
    for _ in 0..BISECTIONS {
        let middle = low.midpoint(high);
        *(if total(middle) > 1.0 {
            &mut low
        } else {
            &mut high
        }) = middle;
    }
    let branch = |&(decision, gain)| Branch::new(decision, whole * f64::exp(-high * gain));
    (high, gains.iter().map(branch).collect())
}

/// Halves the subject that has most values left.
fn blind_branching(subjects: &[(Subject, Values)], cube: &Cube, share: f64) -> Branching {
    let left = subjects.iter().map(|(subject, values)| {
        let decision = cube.0.iter().find(|it| it.subject == *subject);
        let allowed = decision.map_or(i64::MIN..=i64::MAX, |it| it.low..=it.high);
        (*subject, values.intersection(&allowed.into()))
    });
    let widest = left.max_by_key(|(_, values)| values.len());
    match widest.and_then(|(subject, values)| Some((subject, values.bounds()?))) {
        Some((subject, (low, high))) if low < high => {
            let branch = |(low, high)| Branch::new(Decision { subject, low, high }, share / 2.0);
            Branching::Into(halves(low, high).map(branch).into())
        }
        Some(_) | None => Branching::Indivisible,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Constraint, Op, Type};
    use crate::presolve::DeclaredSymmetries;

    #[test]
    fn a_ceiling_is_propagated_before_the_first_dive() {
        let mut model = Model::new();
        let flags = model.int_array("flags", &[2], 0..=1).unwrap();
        let cost = model.int("cost", 0..=5).unwrap();
        model.minimize([(1, cost)]).unwrap();
        // All four clauses on two flags, so that a first decision on either fails at once.
        for (signs, least) in [([1, 1], 1), ([1, -1], 0), ([-1, 1], 0), ([-1, -1], -1)] {
            let clause = Constraint::new(Type::Linear).coeffs(signs).x(flags.clone());
            model.post(clause.op(Op::Ge).n(least)).unwrap();
        }
        for seed in 0..8 {
            let options = SolveOptions {
                seed,
                ..SolveOptions::default()
            };
            let (mirrors, _) = Mirrors::of(DeclaredSymmetries::default());
            let mut lookahead =
                Lookahead::new(&model, Some(2), mirrors, |_| true, &options).unwrap();
            let branching = lookahead.branch(&Cube::default(), 1.0, &options.stop);
            assert!(matches!(branching, Branching::Refuted));
        }
    }
}
