//! Holds the lazy solver's reasons against solutions that were found without it.
//!
//! A reason is a clause. It is wrong if some solution has all its atoms and lacks its consequence,
//! or if it names an atom that did not hold yet.

use fastrand::Rng;

use super::atom::{Atom, View};
use super::constraints::{Constraints, Halt};
use super::learning::Learner;
use super::search::{LazySolver, Run, RunState};
use super::store::Reason;
use crate::kernel::Int;
use crate::limits::Stop;
use crate::model::{Domains, SetBounds, Solution, Values};

/// A domain with more values is narrowed only at its ends.
const MOST_LISTED: u128 = 10_000;

/// The value of every variable of the lazy solver in one solution.
struct Point(Vec<i64>);

impl Point {
    fn has(&self, atom: Atom) -> bool {
        let value = self.0[atom.view.variable()];
        atom.bound
            <= if atom.view.is_negated() {
                -value
            } else {
                value
            }
    }
}

impl LazySolver {
    /// What propagation leaves of the domains that it was loaded from. `None` if it fails.
    pub fn domains(&self, loaded: &Domains) -> Option<Domains> {
        if self.is_refuted() {
            return None;
        }
        let store = &self.constraints.store;
        let int = |(x, domain): (usize, &Values)| {
            let (least, most) = self.bounds(self.term(Int(x)));
            let between = domain.intersection(&(least..=most).into());
            if between.len() > MOST_LISTED {
                return between;
            }
            let can_take = |&value: &i64| {
                self.spell_int(Int(x), value)
                    .iter()
                    .all(|&atom| !store.is_false(atom))
            };
            between.iter().filter(can_take).collect()
        };
        let sets = self.readings.sets.iter().map(|set| {
            let with = |wanted: &dyn Fn(Atom) -> bool| {
                let members = set.open.iter().filter(|&&(_, has)| wanted(has));
                set.certain
                    .union(&members.map(|&(value, _)| value).collect())
            };
            SetBounds {
                lb: with(&|has| store.holds(has)),
                ub: with(&|has| !store.is_false(has)),
            }
        });
        Some(Domains {
            ints: loaded.ints[..self.readings.ints.len()]
                .iter()
                .enumerate()
                .map(int)
                .collect(),
            sets: sets.collect(),
        })
    }

    /// Makes random dives, and checks each reason and each nogood on the way. Returns how many it
    /// checked, or what is wrong with the first that fails.
    pub fn audit(
        &self,
        solutions: &[Solution],
        dives: usize,
        rng: &mut Rng,
    ) -> Result<usize, String> {
        let points = solutions.iter().map(|solution| self.extended(solution));
        let points: Vec<Point> = points
            .collect::<Option<_>>()
            .ok_or("its search rules out a solution")?;
        let mut checked = 0;
        for _ in 0..if self.is_refuted() { 0 } else { dives } {
            checked += dive(self.constraints.clone(), &points, rng)?;
        }
        Ok(checked)
    }

    fn extended(&self, solution: &Solution) -> Option<Point> {
        let mut copy = Some(self.clone()).filter(|copy| !copy.is_refuted())?;
        copy.begin(Run {
            assumptions: self.spell(solution),
            conflicts: u64::MAX,
            ..Run::default()
        });
        (copy.advance(u64::MAX, &Stop::default()) == RunState::Solution).then(|| {
            let variables = 0..copy.constraints.store.variables();
            Point(
                variables
                    .map(|variable| copy.bounds(View::of(variable)).0)
                    .collect(),
            )
        })
    }
}

/// Decides at random until there is a conflict or a solution.
fn dive(mut constraints: Constraints, points: &[Point], rng: &mut Rng) -> Result<usize, String> {
    let mut variables: Vec<usize> = (0..constraints.store.variables()).collect();
    match constraints.propagate() {
        Err(Halt::Conflict(_)) if !points.is_empty() => {
            return Err("it fails at the root".into());
        }
        Err(_) => return Ok(0),
        Ok(()) => {}
    }
    let mut conflict = None;
    while conflict.is_none() {
        let store = &mut constraints.store;
        variables.retain(|&variable| store.value(View::of(variable)).is_none());
        let Some(&variable) = rng.choice(&variables) else {
            break;
        };
        let view = View::of(variable);
        let atom = view.at_least(rng.i64(store.lower(view) + 1..=store.upper(view)));
        store.decide(atom.negated_if(rng.bool()));
        match constraints.propagate() {
            Ok(()) => {}
            Err(Halt::Conflict(found)) => conflict = Some(found),
            Err(Halt::Creeping) => return Ok(0),
        }
    }

    let mut checked = 0;
    for (position, event) in constraints.store.trail.iter().enumerate() {
        if event.reason != Reason::Given {
            // A conflict may ask for any bound that the event made true.
            let atom = event.view.at_least(rng.i64(event.old + 1..=event.bound));
            let mut reason = Vec::new();
            constraints.explain(atom, event.reason, position, &mut reason);
            check(&reason, atom, position, &constraints, points)
                .map_err(|fault| format!("{fault}: {:?}", event.reason))?;
            checked += 1;
        }
    }
    if let Some(conflict) = conflict {
        let mut learner = Learner::default();
        let nogood = if learner.learn(conflict, &mut constraints) {
            learner.nogood
        } else {
            Vec::new()
        };
        check(
            &nogood,
            Atom::FALSE,
            constraints.store.trail.len(),
            &constraints,
            points,
        )
        .map_err(|fault| format!("{fault}: a nogood from {:?}", conflict.reason))?;
        checked += 1;
    }
    Ok(checked)
}

fn check(
    reason: &[Atom],
    consequence: Atom,
    position: usize,
    constraints: &Constraints,
    points: &[Point],
) -> Result<(), &'static str> {
    if !reason
        .iter()
        .all(|&atom| constraints.store.held_before(atom, position))
    {
        return Err("a reason names a bound that did not hold yet");
    }
    let breaks =
        |point: &Point| reason.iter().all(|&atom| point.has(atom)) && !point.has(consequence);
    if points.iter().any(breaks) {
        return Err("a reason rules out a solution");
    }
    Ok(())
}
