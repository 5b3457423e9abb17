//! Branching in a given order: the model's annotations, or else one that suits its structure.

use fastrand::Rng;
use itertools::Itertools;

use crate::lazy::atom::{Atom, Term, View};
use crate::lazy::readings::Readings;
use crate::lazy::store::Store;
use crate::model::{Branched, Guidance, Pick, Split};

/// The holes of a wider domain are not counted.
const WIDEST_COUNTED: i64 = 2000;

/// A bound beyond this is only assumed, and no annotation means to start from there.
const AS_GOOD_AS_INFINITE: i64 = 1 << 59;

pub(super) struct Guide {
    stages: Vec<LoadedStage>,
}

struct LoadedStage {
    items: Vec<Item>,
    pick: Pick,
    split: Split,
}

struct Item {
    term: Term,
    /// The values between its bounds that it may come to lack, rising, with the atoms for taking them.
    removable: Vec<(i64, Atom)>,
}

/// All items before this one are fixed.
#[derive(Clone, Copy, Default)]
pub(super) struct Frontier {
    stage: usize,
    item: usize,
}

pub(super) enum Choice {
    Atom(Atom),
    Value(Term, i64),
}

impl Guide {
    pub fn new(guidance: &Guidance, readings: &Readings, store: &Store) -> Guide {
        let stage = |terms: Vec<Term>, pick, split| {
            let counts_values = matches!(pick, Pick::FewestValues | Pick::MostValues)
                || matches!(split, Split::Median | Split::Random);
            let item = |term| Item {
                term,
                removable: if counts_values {
                    removable(term, readings)
                } else {
                    Vec::new()
                },
            };
            let open = terms
                .into_iter()
                .filter(|&term| store.value(term).is_none());
            LoadedStage {
                items: open.map(item).collect(),
                pick,
                split,
            }
        };
        let mut stages = Vec::new();
        for given in &guidance.stages {
            stages.push(match &given.variables {
                Branched::Ints(ints) => stage(
                    ints.iter().map(|x| readings.ints[x.0]).collect(),
                    given.pick,
                    given.split,
                ),
                Branched::Sets(sets) => {
                    let members = sets
                        .iter()
                        .flat_map(|s| member_order(&readings.sets[s.0].open, given.split));
                    stage(members.collect(), Pick::First, Split::Greatest)
                }
            });
        }
        if guidance.stages.is_empty() {
            // Tasks go as early as they can, and then the dearest parts of the cost as low.
            stages.push(stage(
                readings.starts.iter().copied().unique().collect(),
                Pick::SmallestValue,
                Split::Least,
            ));
            let terms = &readings.cost_terms.0;
            if terms.len() > 1 {
                let dearest_first = terms
                    .iter()
                    .sorted_by_key(|&&(coefficient, _)| -coefficient);
                stages.push(stage(
                    dearest_first.map(|&(_, view)| view.into()).collect(),
                    Pick::First,
                    Split::Least,
                ));
            }
        }
        stages.retain(|stage| !stage.items.is_empty());
        Guide { stages }
    }

    /// `None` once all its items are fixed. An item takes the value that `target` gives it, if it can.
    pub fn choose(
        &self,
        progress: &mut Frontier,
        target: impl Fn(Term) -> Option<i64>,
        store: &mut Store,
        rng: &mut Rng,
    ) -> Option<Choice> {
        loop {
            let stage = self.stages.get(progress.stage)?;
            match stage.items.get(progress.item) {
                None => {
                    *progress = Frontier {
                        stage: progress.stage + 1,
                        item: 0,
                    }
                }
                Some(item) if store.value(item.term).is_some() => progress.item += 1,
                Some(_) => {
                    let item = stage.pick(progress.item, store);
                    return Some(match target(item.term) {
                        Some(value)
                            if (store.lower(item.term)..=store.upper(item.term))
                                .contains(&value) =>
                        {
                            Choice::Value(item.term, value)
                        }
                        _ => item.split(stage.split, store, rng),
                    });
                }
            }
        }
    }
}

impl LoadedStage {
    /// The item at `first` is open.
    fn pick(&self, first: usize, store: &mut Store) -> &Item {
        let mut best: Option<(i64, &Item)> = None;
        let mut ticks = 0;
        for item in self.items[first..]
            .iter()
            .filter(|item| store.value(item.term).is_none())
        {
            ticks += 2 + item.removable.len() as u64 / 2;
            let rank = match self.pick {
                Pick::First => return item,
                Pick::FewestValues => item.size(store),
                Pick::MostValues => -item.size(store),
                Pick::SmallestValue => store.lower(item.term),
                Pick::LargestValue => -store.upper(item.term),
            };
            if best.is_none_or(|(least, _)| rank < least) {
                best = Some((rank, item));
            }
            if self.pick == Pick::FewestValues && rank <= 2 {
                break;
            }
        }
        store.ticks += ticks;
        best.expect("an item is open").1
    }
}

impl Item {
    /// The values that it lacks between its bounds, rising.
    fn holes<'a>(&'a self, store: &'a Store) -> impl Iterator<Item = i64> + 'a {
        let (least, most) = (store.lower(self.term), store.upper(self.term));
        let from_least =
            &self.removable[self.removable.partition_point(|&(value, _)| value < least)..];
        let between = from_least
            .iter()
            .take_while(move |&&(value, _)| value <= most);
        between
            .filter(|&&(_, atom)| store.is_false(atom))
            .map(|&(value, _)| value)
    }

    fn size(&self, store: &Store) -> i64 {
        store.upper(self.term) - store.lower(self.term) + 1 - self.holes(store).count() as i64
    }

    /// Counted from 0.
    fn nth_value(&self, nth: i64, store: &Store) -> i64 {
        let past = |value, hole| value + i64::from(hole <= value);
        self.holes(store).fold(store.lower(self.term) + nth, past)
    }

    fn split(&self, split: Split, store: &Store, rng: &mut Rng) -> Choice {
        let term = self.term;
        let (least, most) = (store.lower(term), store.upper(term));
        let middle = least + (most - least) / 2;
        if least < -AS_GOOD_AS_INFINITE {
            return Choice::Atom(term.at_least(most.min(0)));
        }
        if most > AS_GOOD_AS_INFINITE && !matches!(split, Split::Least | Split::AllButLeast) {
            return Choice::Atom(term.at_most(least.max(i32::MAX.into())));
        }
        Choice::Atom(match split {
            Split::Least => term.at_most(least),
            Split::Greatest => term.at_least(most),
            Split::LowerHalf => term.at_most(middle),
            Split::UpperHalf => term.at_least(middle + 1),
            Split::AllButLeast => term.at_least(least + 1),
            Split::AllButGreatest => term.at_most(most - 1),
            Split::Median => {
                return Choice::Value(term, self.nth_value((self.size(store) - 1) / 2, store));
            }
            Split::Random => {
                return Choice::Value(term, self.nth_value(rng.i64(0..self.size(store)), store));
            }
        })
    }
}

fn removable(term: Term, readings: &Readings) -> Vec<(i64, Atom)> {
    let variable = term.view.variable();
    let mut values = readings
        .values
        .get(&View::of(variable))
        .cloned()
        .unwrap_or_default();
    let domain = &readings.domains[variable];
    if let Some((least, most)) = domain.bounds()
        && most - least <= WIDEST_COUNTED
    {
        values.retain(|&(value, _)| domain.contains(value));
        values.extend(
            (least..=most)
                .filter(|&value| !domain.contains(value))
                .map(|hole| (hole, Atom::FALSE)),
        );
    }
    let sign = if term.view.is_negated() { -1 } else { 1 };
    let on_term = values
        .into_iter()
        .map(|(value, atom)| (sign * value + term.offset, atom));
    on_term.sorted_unstable().collect()
}

/// Flags that are set to 1 in this order: for members that are taken in, or that are left out.
fn member_order(open: &[(i64, Atom)], split: Split) -> Vec<Term> {
    let takes_in = !matches!(split, Split::AllButLeast | Split::AllButGreatest);
    let mut flags = open
        .iter()
        .map(|&(_, has)| Term::from(has.negated_if(!takes_in).view))
        .collect_vec();
    if matches!(split, Split::Greatest | Split::AllButGreatest) {
        flags.reverse();
    }
    flags
}
