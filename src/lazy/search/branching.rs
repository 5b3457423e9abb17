//! What to decide next: assumptions, then wishes, then the guide, then active literals, and last
//! whatever integer is still open.

use std::sync::Arc;

use fastrand::Rng;

use super::activity::Activity;
use super::deepest::Deepest;
use super::guide::{Choice, Frontier, Guide};
use super::{Order, Phases, Run};
use crate::lazy::atom::{Atom, Lit, Term, View};
use crate::lazy::literals::Truth;
use crate::lazy::readings::Readings;
use crate::lazy::store::Store;
use crate::model::Guidance;

/// An integer that reaches further below 0 than this is as good as unbounded, and is tried near 0.
const FAR_BELOW: i64 = -(1 << 31);

/// How far the search has come through each of its lists.
#[derive(Clone, Copy, Default)]
struct Cursor {
    assumption: usize,
    wish: usize,
    guide: Frontier,
    pair: usize,
    variable: usize,
}

pub(super) enum Next {
    Decide(Atom),
    /// This assumption is false.
    Blocked(Atom),
    /// Every variable is fixed.
    Done,
}

#[derive(Clone)]
pub(super) struct Chooser {
    readings: Arc<Readings>,
    guide: Arc<Guide>,
    pub activity: Activity,
    /// By pair: the literal that held last, and the era in which it did.
    saved: Vec<(Lit, u32)>,
    /// Phases from an earlier era give way to the target.
    era: u32,
    /// By variable: its value in the solution that decisions follow. Empty if there is none.
    pub target: Vec<i64>,
    pub deepest: Deepest,
    /// By variable: whether the cost falls as it rises.
    prefers_high: Vec<bool>,
    cursor: Cursor,
    /// By level: the cursor when the next level was opened.
    cursors: Vec<Cursor>,
    /// The second bound of a value that takes two.
    follow_up: Option<Atom>,
    pub rng: Rng,
}

impl Chooser {
    pub fn new(readings: Arc<Readings>, guidance: &Guidance, store: &Store) -> Chooser {
        let mut prefers_high = vec![false; store.variables()];
        for view in readings
            .cost_terms
            .0
            .iter()
            .map(|&(_, view)| view)
            .chain([readings.cost.view])
        {
            prefers_high[view.variable()] = view.is_negated();
        }
        let mut chooser = Chooser {
            guide: Arc::new(Guide::new(guidance, &readings, store)),
            readings,
            activity: Activity::new(),
            saved: Vec::new(),
            era: 1,
            target: Vec::new(),
            deepest: Deepest::default(),
            prefers_high,
            cursor: Cursor::default(),
            cursors: Vec::new(),
            follow_up: None,
            rng: Rng::with_seed(0),
        };
        chooser.meet_new_literals(store);
        chooser
    }

    pub fn meet_new_literals(&mut self, store: &Store) {
        self.activity.extend_to(store.literals.pairs());
        self.saved.resize(store.literals.pairs(), (Lit::TRUE, 0));
    }

    /// The number of levels that the first `count` assumptions have opened.
    pub fn levels_of_assumptions(&self, count: usize) -> usize {
        self.cursors
            .partition_point(|cursor| cursor.assumption < count)
    }

    /// Before a run.
    pub fn begin(&mut self, run: &Run) {
        self.cursor = Cursor::default();
        if matches!(run.phases, Phases::Cheap | Phases::Random) {
            self.deepest = Deepest::default();
        }
        if !matches!(run.phases, Phases::Saved | Phases::Deepest) {
            self.era += 1;
        }
    }

    /// For a literal that held, and is open again.
    #[inline]
    pub fn reopen(&mut self, lit: Lit) {
        self.saved[lit.pair()] = (lit, self.era);
        self.activity.insert(lit.pair());
    }

    pub fn backtrack(&mut self, level: usize) {
        self.cursor = self.cursors[level];
        self.cursors.truncate(level);
        self.follow_up = None;
    }

    pub fn next(&mut self, run: &Run, store: &mut Store) -> Next {
        while let Some(&atom) = run.assumptions.get(self.cursor.assumption) {
            if store.is_false(atom) {
                return Next::Blocked(atom);
            }
            if !store.holds(atom) {
                return self.decide(atom);
            }
            self.cursor.assumption += 1;
        }
        match self.free_decision(run, store) {
            Some(atom) => self.decide(atom),
            None => Next::Done,
        }
    }

    /// Before each decision.
    pub fn open_level(&mut self) {
        self.cursors.push(self.cursor);
    }

    fn decide(&mut self, atom: Atom) -> Next {
        self.open_level();
        Next::Decide(atom)
    }

    fn free_decision(&mut self, run: &Run, store: &mut Store) -> Option<Atom> {
        if let Some(atom) = self.follow_up.take().filter(|&atom| store.is_open(atom)) {
            return Some(atom);
        }
        while let Some(&(term, value)) = run.wishes.get(self.cursor.wish) {
            if let Some(atom) = self.towards_value(term, value, store) {
                return Some(atom);
            }
            self.cursor.wish += 1;
        }
        let guided = match run.order {
            Order::Guide => self.guided(run.phases, store),
            Order::Advice | Order::Dive => advised(store),
            Order::Activity => None,
        };
        guided
            .or_else(|| self.by_activity(run.phases, store))
            .or_else(|| self.on_leftover(run, store))
    }

    /// `None` if the term has the value, or cannot have it.
    fn towards_value(&mut self, term: Term, value: i64, store: &Store) -> Option<Atom> {
        let atoms = self.readings.spell(term, value);
        if atoms.iter().any(|&atom| store.is_false(atom)) {
            return None;
        }
        let mut open = atoms.into_iter().filter(|&atom| !store.holds(atom));
        let first = open.next();
        self.follow_up = open.next();
        first
    }

    fn guided(&mut self, phases: Phases, store: &mut Store) -> Option<Atom> {
        let (target, readings) = (&self.target, &self.readings);
        let target_of = |term: Term| {
            let follows =
                phases == Phases::Target && term.view.variable() != readings.cost.view.variable();
            let value = term.view.value_in(target).filter(|_| follows)?;
            Some(term.offset + value)
        };
        Some(
            match self
                .guide
                .choose(&mut self.cursor.guide, target_of, store, &mut self.rng)?
            {
                Choice::Atom(atom) => atom,
                Choice::Value(term, value) => self
                    .towards_value(term, value, store)
                    .unwrap_or(term.at_most(store.lower(term))),
            },
        )
    }

    fn by_activity(&mut self, phases: Phases, store: &mut Store) -> Option<Atom> {
        let lit = self
            .activity
            .best_open(&store.literals, &mut store.ticks)
            .or_else(|| self.first_open(store))?;
        let atom = store.literals.atom(lit);
        let variable = atom.view.variable();
        let (saved, era) = self.saved[lit.pair()];
        let target = self.target.get(variable);
        let is_high = if variable == self.readings.cost.view.variable() {
            // Until there is a solution, a low cost would only make it harder to find one.
            self.prefers_high(variable) == target.is_some()
        } else if phases == Phases::Deepest
            && let Some(is_high) = self.deepest.truth(atom)
        {
            is_high
        } else if era == self.era && (phases != Phases::Target || target.is_none()) {
            saved == lit
        } else {
            match (phases, target) {
                (Phases::Random, _) => self.rng.bool(),
                (
                    Phases::Saved | Phases::Deepest | Phases::FromTarget | Phases::Target,
                    Some(&value),
                ) => value >= atom.bound,
                (Phases::Cheap, _) | (_, None) => {
                    self.prefers_high(variable) || atom.bound < FAR_BELOW
                }
            }
        };
        Some(atom.negated_if(!is_high))
    }

    fn first_open(&mut self, store: &mut Store) -> Option<Lit> {
        let (start, end) = (self.cursor.pair, store.literals.pairs());
        let open = (start..end).find(|&pair| store.literals.truth(Lit::of(pair)) == Truth::Open);
        self.cursor.pair = open.unwrap_or(end);
        store.ticks += (self.cursor.pair - start) as u64 / 2;
        open.map(Lit::of)
    }

    fn prefers_high(&self, variable: usize) -> bool {
        self.prefers_high.get(variable) == Some(&true)
    }

    /// For an integer whose literals leave it more than one value.
    fn on_leftover(&mut self, run: &Run, store: &mut Store) -> Option<Atom> {
        let open = (self.cursor.variable..store.variables())
            .find(|&variable| store.value(View::of(variable)).is_none());
        store.ticks += (open.unwrap_or(store.variables()) - self.cursor.variable) as u64;
        self.cursor.variable = open?;
        let view = View::of(self.cursor.variable);
        let view = if self.prefers_high(view.variable()) {
            -view
        } else {
            view
        };
        let (least, most) = (store.lower(view), store.upper(view));
        Some(if least < FAR_BELOW && view != self.readings.cost.view {
            view.at_least(most.min(0))
        } else if run.halves_domains {
            view.at_most(least + (most - least) / 2)
        } else {
            view.at_most(least)
        })
    }
}

fn advised(store: &mut Store) -> Option<Atom> {
    let mut advice = std::mem::take(&mut store.advice);
    let atom = advice.next(|atom| store.is_open(atom));
    store.advice = advice;
    atom
}
