//! How each run of a searcher branches. The tactics take turns, as each has models that suit it.

use crate::lazy::{Order, Phases};

pub(super) type Tactic = (Order, Phases);

const GUIDED: Tactic = (Order::Guide, Phases::Saved);
/// The best at refuting.
const PLAIN: Tactic = (Order::Activity, Phases::Saved);
/// The best at finding a first solution that the guide does not lead to.
const DEEPENING: Tactic = (Order::Activity, Phases::Deepest);
/// It leaves an assignment that is deep but leads nowhere.
const AFRESH: Tactic = (Order::Activity, Phases::Cheap);

/// Until there is a solution to follow.
#[rustfmt::skip]
const FIRST_TACTICS: &[Tactic] = &[
    GUIDED, DEEPENING, DEEPENING, DEEPENING, GUIDED, DEEPENING, DEEPENING, DEEPENING,
    GUIDED, PLAIN, GUIDED, PLAIN, GUIDED, PLAIN, GUIDED, AFRESH,
];
/// Without the guide, it starts afresh once in this many runs.
const RUNS_PER_START: u64 = 16;
const LATER_TACTICS: &[Tactic] = &[
    GUIDED,
    (Order::Activity, Phases::FromTarget),
    (Order::Activity, Phases::Target),
    (Order::Guide, Phases::Target),
    (Order::Activity, Phases::FromTarget),
    PLAIN,
];
const RELAXED_TACTICS: &[Tactic] = &[
    (Order::Advice, Phases::Cheap),
    (Order::Advice, Phases::FromTarget),
    (Order::Activity, Phases::FromTarget),
];
const UNGUIDED_TACTICS: &[Tactic] = &[
    AFRESH,
    (Order::Activity, Phases::FromTarget),
    PLAIN,
    (Order::Activity, Phases::Random),
    PLAIN,
    PLAIN,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SearchStyle {
    /// Its first turn keeps to the model's annotations, and the rest are mixed.
    Ordered,
    Mixed,
    /// It leaves the guide to other workers.
    Unguided,
    /// It has the linear relaxation too.
    Relaxed,
}

impl SearchStyle {
    pub(super) fn tactic(self, restarts: u64, has_solution: bool) -> Tactic {
        let tactics = match self {
            SearchStyle::Ordered => &[GUIDED],
            SearchStyle::Relaxed => RELAXED_TACTICS,
            SearchStyle::Mixed if has_solution => LATER_TACTICS,
            SearchStyle::Mixed => FIRST_TACTICS,
            SearchStyle::Unguided if has_solution => UNGUIDED_TACTICS,
            SearchStyle::Unguided if restarts.is_multiple_of(RUNS_PER_START) => &[AFRESH],
            SearchStyle::Unguided => &[DEEPENING],
        };
        tactics[(restarts % tactics.len() as u64) as usize]
    }
}
