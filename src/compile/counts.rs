//! Counters for the sizes of sets.
//!
//! A counter is the smaller the fewer questions "at least k?" it must answer. The plan says which
//! will be asked, so that one counter serves the size's domain and every test on it.

use std::cell::RefCell;
use std::rc::Rc;

use itertools::Itertools;
use rr2sat_encodings::number::{Integer, Unary};
use rr2sat_encodings::{Lit, count};

use super::Compiler;
use super::integers::constant;
use super::plan::{Form, Thresholds};
use crate::effects::Effect;
use crate::kernel::{Int, Linear, Set, Test, Variable};

/// A size: `certain`, and one for each of `lits` that is true. Clones share the counter.
#[derive(Clone)]
pub(super) struct Tally {
    certain: i64,
    lits: Rc<[Lit]>,
    counter: Rc<RefCell<Option<PartialCounter>>>,
}

/// An integer that is right only about some thresholds, and must be asked nothing else.
struct PartialCounter {
    answers: Thresholds,
    integer: Integer,
}

impl Compiler<'_> {
    pub(super) fn define_size(&mut self, size: Int, s: Set) -> Tally {
        let set = self.set(s);
        let members = set.open.iter().map(|&(_, lit)| lit).collect_vec();
        let certain = set.certain.len() as i64;
        let (least, most) = self.kernel.bounds(size);
        let (low, high) = (least - certain, most - certain);

        if high <= 1 {
            self.circuit.note_exclusive(members.iter().copied());
        }

        // The first way of grouping stands in for the members. Any other is only held in bounds.
        let groupings = self
            .groups
            .count_by_group(self.kernel, &mut self.circuit, s, &set);
        if !groupings.is_empty() {
            self.effects.insert(Effect::CountedByGroup);
        }
        let mut groupings = groupings.into_iter();
        let lits = groupings.next().unwrap_or(members);
        for other in groupings {
            self.require_count(&other, low, high);
        }

        let tally = Tally {
            certain,
            lits: lits.into(),
            counter: Rc::default(),
        };
        let asked = self.plan.thresholds(size);
        let has_holes = self.kernel.domain(size).intervals().len() > 1;
        if asked.is_empty() && !has_holes {
            self.require_count(&tally.lits, low, high);
        } else {
            self.build_counter(size, &tally, asked);
        }
        tally
    }

    /// Tells the circuit of the hard sums that allow at most one of their flags.
    pub(super) fn note_exclusive_flags(&mut self) {
        let kernel = self.kernel;
        for (test, _) in &kernel.hard {
            let Test::Linear(Linear { terms, high: 1, .. }) = test else {
                continue;
            };
            let is_plain_flag = |&(coefficient, x): &(i128, Int)| {
                coefficient == 1
                    && kernel.is_declared(Variable::Int(x))
                    && kernel.domain(x).is_subset(&(0..=1).into())
                    && self.plan.form(x) == Form::Direct
            };
            if terms.iter().all(is_plain_flag) {
                let flags = terms.iter().map(|&(_, x)| self.direct(x).equals(1));
                let flags = flags.collect_vec();
                self.circuit.note_exclusive(flags);
            }
        }
    }

    /// An integer that is right about the size wherever `asked` says.
    pub(super) fn counter(&mut self, size: Int, tally: &Tally, asked: Thresholds) -> Integer {
        if let Some(value) = self.kernel.domain(size).only() {
            return constant(value);
        }
        if let Some(counter) = &*tally.counter.borrow()
            && counter.answers.covers(asked)
        {
            return counter.integer.clone();
        }
        // The plan did not foresee this question. There may be more, so this one answers all.
        self.build_counter(size, tally, Thresholds::between(self.kernel.bounds(size)))
    }

    /// Also holds the size to its domain.
    fn build_counter(&mut self, size: Int, tally: &Tally, asked: Thresholds) -> Integer {
        let Tally {
            certain, ref lits, ..
        } = *tally;
        let reach = (certain, certain + lits.len() as i64);
        let needed = asked.hull(Thresholds::of(self.kernel.domain(size), reach));
        let (first, last) = needed.ends();
        let open_count = count::counter(&mut self.circuit, lits, first - certain, last - certain);
        let entries = open_count
            .entries()
            .iter()
            .map(|&(count, lit)| (count + certain, lit));
        let mut integer = Integer::from(Unary::new(entries.clone()));
        self.require_in_domain(size, &integer);

        // Sums over it are smaller without the values just ruled out. If that is all of them, the
        // clauses are contradictory already.
        let (least, most) = self.kernel.bounds(size);
        let allowed = entries
            .filter(|(count, _)| (least..=most).contains(count))
            .collect_vec();
        if !allowed.is_empty() {
            integer = Unary::new(allowed).into();
        }
        let counter = PartialCounter {
            answers: needed,
            integer: integer.clone(),
        };
        tally.counter.replace(Some(counter));
        integer
    }

    fn require_count(&mut self, lits: &[Lit], low: i64, high: i64) {
        let is_within = count::within(&mut self.circuit, lits, low, high);
        self.circuit.require(is_within);
    }
}
