//! Medium models: motifs that each trigger a lever, long spellings, and glue of any type between them.

use itertools::Itertools;

use super::draft::Draft;
use super::motifs::MOTIFS;
use super::spellings::{Motif, SPELLINGS};
use crate::crosscheck::Generator;
use crate::model::Key;
use crate::properties::arguments::implied_count;
use crate::{IntVar, Model, Type};

/// Of typed constraints alone, which the translation for CP-SAT needs.
pub(super) fn medium_model(generator: &mut Generator) -> Model {
    completed(Draft::new(generator.rng.fork()), generator)
}

/// Half of these also have expressions that imply a count.
pub(super) fn mixed_model(generator: &mut Generator) -> Model {
    let mut draft = Draft::new(generator.rng.fork());
    if draft.chance(0.5) {
        start_from_an_implied_count(&mut draft);
    }
    completed(draft, generator)
}

fn completed(mut draft: Draft, generator: &mut Generator) -> Model {
    for _ in 0..draft.pick(&[2, 2, 3]) {
        draft.pick(&MOTIFS)(&mut draft);
    }
    for _ in 0..draft.pick(&[0, 1, 2, 3]) {
        draft.pick(&SPELLINGS)(&mut draft);
    }
    for _ in 0..draft.pick(&[0, 0, 1, 2, 4]) {
        glue(&mut draft, generator);
    }
    with_objective(draft)
}

pub(super) fn lone_motif(motif: Motif, generator: &mut Generator) -> Model {
    let mut draft = Draft::new(generator.rng.fork());
    motif(&mut draft);
    with_objective(draft)
}

fn start_from_an_implied_count(draft: &mut Draft) {
    draft.model = implied_count(&mut draft.rng);
    draft.model.clear_goal();
    for x in 0..draft.model.domains.ints.len() {
        draft.costs.push((draft.rng.i64(-2..=2), IntVar(x)));
    }
}

/// Or, at times, with none.
fn with_objective(mut draft: Draft) -> Model {
    let costs = std::mem::take(&mut draft.costs);
    let kept = costs
        .into_iter()
        .filter(|_| draft.chance(0.9))
        .collect_vec();
    match draft.rng.u8(..5) {
        0 | 1 => draft.model.minimize(kept).unwrap(),
        2 => draft.model.maximize(kept).unwrap(),
        _ => {}
    }
    draft.model
}

/// A constraint of any type on the variables that are there. As a hard one it would seldom hold.
fn glue(draft: &mut Draft, generator: &mut Generator) {
    let kind = draft.pick(Type::ALL);
    let constraint = generator.constraint(&mut draft.model, kind).unwrap();
    let is_guarded = [Key::If, Key::Iff]
        .iter()
        .any(|&key| constraint.args.get(key).is_some());
    if is_guarded || draft.chance(0.1) {
        // It is left out if it could overflow.
        let _ = draft.model.post(constraint);
    } else {
        draft.post_loosely(constraint);
    }
}
