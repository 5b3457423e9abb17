//! Adds up the kernel's rows, to refute it or to find counts that have little to spare.
//!
//! It runs before any clause is written, so what it finds reaches other solvers too.

use super::{Lever, Passes};
use crate::effects::Effect;
use crate::kernel::{Kernel, Origin};
use crate::limits::Stop;
use crate::linear::{Aim, Certificate, Detail, FirstOrder, Program, Progress, limit_slack};

/// Each count is asked to have this much to spare. Where they cannot, the slack is worth stating.
const SPARE: f64 = 0.1;
/// Entries that one attempt may visit, about 20 ms. The prover goes on with what that leaves open.
const STEPS: usize = 10_000_000;
/// However small the program, so that compiling stays quicker than reading the result.
const MOST_ITERATIONS: usize = 1000;
/// However large. Plain totals show within as many.
const FEWEST_ITERATIONS: usize = 32;
/// Once the squeeze has shown that the model is tight, this many times the budget is well spent.
const TIGHT_FACTOR: usize = 10;
/// If the heaviest row may be further than this from its bound, limits on the slack prune too late.
const MOST_USEFUL_SLACK: i128 = 3;

/// `ceiling` is the highest cost that is wanted. Returns the rows, unless the kernel had failed.
pub(crate) fn add_up(
    k: &mut Kernel,
    passes: Passes,
    ceiling: Option<i128>,
    stop: &Stop,
) -> Option<Program> {
    let program = (!k.failed).then(|| counts(k, passes).costing_at_most(ceiling))?;
    squeeze(k, &program, stop);
    Some(program)
}

fn squeeze(k: &mut Kernel, program: &Program, stop: &Stop) {
    if k.effects.contains(&Effect::RemainderRefutes) {
        k.failed = true;
        return;
    }
    let iterations = budget(program);
    let mut squeezed = FirstOrder::new(program, Aim::Spare(SPARE));
    let Progress::Ray(ray) = squeezed.advance(iterations, stop) else {
        return;
    };
    if Certificate::refutes(program, &program.bounds, &ray)
        || program.is_refuted_within(TIGHT_FACTOR * iterations, stop)
    {
        k.failed = true;
        k.effects.insert(Effect::RowsRefute);
        return;
    }

    // The first ray only just shows the squeeze. A later one is nearer to the tightest argument.
    let patience = (3 * squeezed.iterations()).max(iterations / 2);
    let ray = squeezed.refine(patience, stop).unwrap_or(ray);
    if let Some(certificate) = Certificate::for_rows(program, &program.bounds, &ray) {
        state_slack(k, program, &certificate, stop);
    }
}

fn counts(k: &mut Kernel, passes: Passes) -> Program {
    let detail = match passes.has(Lever::DerivedRows) {
        true => Detail::Counts,
        false => Detail::ByConstraint,
    };
    let (program, effects) = Program::derived(k, detail);
    k.effects.extend(effects);
    program
}

fn state_slack(k: &mut Kernel, program: &Program, certificate: &Certificate, stop: &Stop) {
    let rows = program.rows.iter().zip(&certificate.multipliers);
    let weights = rows.filter_map(|(row, y)| (!row.is_equation()).then_some(y.abs()));
    let (Some(allowance), Some(heaviest @ 1..)) = (certificate.allowance(0), weights.max()) else {
        return;
    };
    if allowance / heaviest > MOST_USEFUL_SLACK {
        return;
    }
    k.origin = Origin::Implied;
    let is_changed = k.is_changed_by(|k| {
        if allowance < 0 {
            k.failed = true;
        } else {
            limit_slack(k, program, certificate, allowance);
        }
    });
    if is_changed {
        k.effects.insert(Effect::SlackLimited);
        super::propagate(k, stop);
    }
}

/// In iterations.
pub(super) fn budget(program: &Program) -> usize {
    (STEPS / program.size().max(1)).clamp(FEWEST_ITERATIONS, MOST_ITERATIONS)
}
