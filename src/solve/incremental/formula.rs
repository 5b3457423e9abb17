//! One CaDiCaL that follows a model as it grows, and so keeps what it has learnt.
//!
//! The first formula is the whole model's, with every solution. An addition is compiled as a small model
//! of its own, and each variable that the two share is tied value by value. Where that cannot be done,
//! as for an integer that is wide or was substituted away, the whole is compiled again.

use std::sync::Arc;

use itertools::Itertools;
use rr2sat_encodings::Lit;
use rustc_hash::FxHashSet;

use crate::compile::{CompileOptions, Encoded, IntReading, Map, SetReading, compile};
use crate::error::{ErrorKind, Result};
use crate::kernel::WIDE;
use crate::limits::Stop;
use crate::model::{Constraint, Excerpt, Model, Op, Solution, Values};
use crate::presolve::Levers;
use crate::solve::SolveOptions;
use crate::solve::sat::{Sat, Verdict, Workload};

/// What a question may take before the portfolio is asked, which sees counting arguments too.
const CONFLICTS_FOR_CORE: u64 = 2000;
/// With no assumptions there is no core to gain, and local search is often quicker.
const CONFLICTS_FOR_SOLUTION: u64 = 200;
/// A larger formula takes seconds to load, and the lazy solver may well do without.
const MOST_CLAUSES: u64 = 3_000_000;

pub(super) struct Question {
    pub model: Arc<Model>,
    pub assumptions: Vec<Constraint>,
    /// Values to try first.
    pub start: Option<Solution>,
    pub options: SolveOptions,
}

pub(super) enum Finding {
    /// It meets the hard constraints and the assumptions, at any cost.
    Solution(Solution),
    /// Positions of assumptions that cannot hold together.
    Core(Vec<usize>),
    Nothing,
}

#[derive(Default)]
pub(super) struct GrowingFormula {
    loaded: Option<Loaded>,
    /// Whether the model has been found to need too many clauses. It only grows.
    is_too_large: bool,
}

struct Loaded {
    sat: Sat,
    map: Map,
    /// For each integer of the model, where the map has it.
    places: Vec<usize>,
    /// How many of the model's constraints it has seen, and how many of those came with the first formula.
    constraints: usize,
    first_constraints: usize,
}

impl GrowingFormula {
    pub fn answer(&mut self, question: &Question) -> Result<Finding> {
        if self.is_too_large {
            return Ok(Finding::Nothing);
        }
        match self.try_to_answer(question) {
            Err(error) if error.kind() == ErrorKind::Input => {
                self.is_too_large = true;
                Ok(Finding::Nothing)
            }
            finding => finding,
        }
    }

    /// The formula is taken out while it changes, so that an error leaves none that is half done.
    fn try_to_answer(&mut self, question: &Question) -> Result<Finding> {
        let (model, options) = (&question.model, &question.options);
        let mut loaded = match self.loaded.take() {
            Some(loaded) => loaded.caught_up(model, options)?,
            None => Loaded::new(model, options)?,
        };
        let switches = loaded.switches(model, &question.assumptions, options)?;
        let loaded = self.loaded.insert(loaded);
        match switches {
            Some(switches) => Ok(loaded.solve(question, &switches)),
            None => Ok(Finding::Nothing),
        }
    }
}

/// Emitted DIMACS has every solution under these options, and so does this formula.
fn whole_options(options: &SolveOptions) -> CompileOptions {
    CompileOptions {
        break_symmetry: false,
        most_clauses: Some(MOST_CLAUSES),
        ..options.compile
    }
}

impl Loaded {
    fn new(model: &Model, options: &SolveOptions) -> Result<Loaded> {
        let stop = &options.stop;
        let Encoded { formula, map, .. } =
            compile(&model.hard_part(), &whole_options(options), stop)?;
        let sat = Sat::new(&formula.cnf, Workload::Incremental, options.seed, stop);
        // A solver that was stopped while loading lacks some clauses.
        stop.check()?;
        let mut places = vec![0; map.ints.len()];
        for (place, (x, _)) in map.ints.iter().enumerate() {
            places[*x] = place;
        }
        Ok(Loaded {
            sat,
            map,
            places,
            constraints: model.constraints.len(),
            first_constraints: model.constraints.len(),
        })
    }

    fn caught_up(mut self, model: &Model, options: &SolveOptions) -> Result<Loaded> {
        let news = &model.constraints[self.constraints..];
        // Presolve is worth more than the learnt clauses once most of the model would lack it.
        if news.len() > self.first_constraints {
            return Loaded::new(model, options);
        }
        let hard = news.iter().filter(|it| it.args.weight().is_none());
        if self.add(model, hard.cloned().collect(), options)?.is_none() {
            return Loaded::new(model, options);
        }
        self.constraints = model.constraints.len();
        Ok(self)
    }

    /// For each assumption, literals that imply it together. `None` if some cannot be tied to the formula.
    fn switches(
        &mut self,
        model: &Model,
        assumptions: &[Constraint],
        options: &SolveOptions,
    ) -> Result<Option<Vec<Vec<Lit>>>> {
        let switches = assumptions.iter().map(|it| self.spelled(it)).collect_vec();
        // A soft constraint is just a constraint with a switch.
        let others = assumptions.iter().zip(&switches);
        let softened = others
            .filter(|(_, switch)| switch.is_none())
            .map(|(assumption, _)| assumption.clone().weight(1));
        let Some(made) = self.add(model, softened.collect(), options)? else {
            return Ok(None);
        };
        let mut made = made.into_iter().map(|lit| vec![lit]);
        let all = switches.into_iter().map(|it| it.or_else(|| made.next()));
        Ok(all.collect())
    }

    /// Most assumptions fix a flag or a value, for which the formula has literals already.
    fn spelled(&self, assumption: &Constraint) -> Option<Vec<Lit>> {
        let (x, op, value) = assumption.as_test_of_a_value()?;
        let reading = Some(self.reading(x.0)).filter(|it| !it.is_substituted())?;
        let has_value = reading.spell(value).unwrap_or(vec![Lit::FALSE]);
        match (op, &has_value[..]) {
            (Op::Eq, _) => Some(has_value),
            (Op::Ne, &[lit]) => Some(vec![!lit]),
            _ => None,
        }
    }

    fn solve(&mut self, question: &Question, switches: &[Vec<Lit>]) -> Finding {
        self.sat.stop_at(&question.options.stop);
        let mut preferred = Vec::new();
        if let Some(start) = &question.start {
            preferred = self.map.encode(start, &self.map.everything());
        }
        for &(x, value) in &question.model.guidance.hints {
            preferred.extend(self.reading(x.0).spell(value));
        }
        self.sat.prefer_only(&preferred.concat());

        let assumed = switches.concat();
        let conflicts = match switches {
            [] => CONFLICTS_FOR_SOLUTION,
            _ => CONFLICTS_FOR_CORE,
        };
        match self.sat.solve(&assumed, Some(conflicts)) {
            Verdict::Satisfiable => (self.map.decode(&self.sat.whole_assignment()))
                .map_or(Finding::Nothing, Finding::Solution),
            Verdict::Unsatisfiable => {
                let core: FxHashSet<Lit> = self.sat.core(&assumed).into_iter().collect();
                let is_needed = |switch: &Vec<Lit>| switch.iter().any(|lit| core.contains(lit));
                Finding::Core(switches.iter().positions(is_needed).collect())
            }
            Verdict::Unknown => Finding::Nothing,
        }
    }

    fn reading(&self, x: usize) -> &IntReading {
        &self.map.ints[self.places[x]].1
    }

    /// Adds the constraints and the model's new variables. Returns a literal that implies each soft
    /// constraint, or `None` with nothing added if a variable cannot be tied.
    fn add(
        &mut self,
        model: &Model,
        constraints: Vec<Constraint>,
        options: &SolveOptions,
    ) -> Result<Option<Vec<Lit>>> {
        let known = (self.places.len(), self.map.sets.len());
        if constraints.is_empty() && known == (model.domains.ints.len(), model.domains.sets.len()) {
            return Ok(Some(Vec::new()));
        }
        let excerpt = model.excerpt(constraints, known)?;
        let plain = CompileOptions {
            levers: Levers::NONE,
            ..whole_options(options)
        };
        let encoded = compile(&excerpt.model, &plain, &Stop::default())?;
        let can_be_tied = |(own, reading): &(usize, IntReading)| {
            let x = excerpt.ints[*own];
            x >= self.places.len()
                || (model.domains.ints[x].len() <= WIDE
                    && !reading.is_substituted()
                    && !self.reading(x).is_substituted())
        };
        if !encoded.map.ints.iter().all(can_be_tied) {
            return Ok(None);
        }
        let (map, switches) = self.load(encoded);
        self.join(model, &excerpt, map);
        Ok(Some(switches))
    }

    /// Gives the formula's variables numbers after the solver's own. Returns its map and its soft tests.
    fn load(&mut self, mut encoded: Encoded) -> (Map, Vec<Lit>) {
        let before = self.sat.variables();
        let moved = |lit: Lit| match lit.is_constant() {
            true => lit,
            false => Lit::positive(before + lit.variable()).negated_if(lit.is_negative()),
        };
        let cnf = &encoded.formula.cnf;
        self.sat.declare(before + cnf.variables());
        for clause in cnf.iter() {
            self.sat
                .add(&clause.iter().copied().map(moved).collect_vec());
        }
        for lit in encoded.map.literals_mut().chain(&mut encoded.soft_tests) {
            *lit = moved(*lit);
        }
        (encoded.map, encoded.soft_tests)
    }

    /// Ties the excerpt's readings of known variables to ours, and adopts those of new ones.
    fn join(&mut self, model: &Model, excerpt: &Excerpt, map: Map) {
        let known_ints = self.places.len();
        self.places.resize(model.domains.ints.len(), 0);
        for (own, mut reading) in map.ints {
            let x = excerpt.ints[own];
            if x < known_ints {
                self.tie_int(x, &reading, &model.domains.ints[x]);
                continue;
            }
            if let IntReading::Sum(_, _, terms) = &mut reading {
                terms.iter_mut().for_each(|(_, y)| *y = excerpt.ints[*y]);
            }
            self.places[x] = self.map.ints.len();
            self.map.ints.push((x, reading));
        }
        // The excerpt has the new sets first, in the model's order.
        for (&s, reading) in excerpt.sets.iter().zip(map.sets) {
            if s < self.map.sets.len() {
                self.tie_set(s, &reading, &model.domains.sets[s].ub);
            } else {
                self.map.sets.push(reading);
            }
        }
    }

    fn tie_int(&mut self, x: usize, other: &IntReading, domain: &Values) {
        for value in domain.iter() {
            let spelled = |reading: &IntReading| reading.spell(value).unwrap_or(vec![Lit::FALSE]);
            let (ours, theirs) = (spelled(self.reading(x)), spelled(other));
            self.add_implication(&ours, &theirs);
            self.add_implication(&theirs, &ours);
        }
    }

    fn tie_set(&mut self, s: usize, other: &SetReading, universe: &Values) {
        for value in universe.iter() {
            let (ours, theirs) = (self.map.sets[s].member(value), other.member(value));
            self.add_implication(&[ours], &[theirs]);
            self.add_implication(&[theirs], &[ours]);
        }
    }

    /// All of `premises` imply each of `conclusions`.
    fn add_implication(&mut self, premises: &[Lit], conclusions: &[Lit]) {
        for &conclusion in conclusions {
            let clause = premises.iter().map(|&lit| !lit).chain([conclusion]);
            self.sat.add(&clause.collect_vec());
        }
    }
}
