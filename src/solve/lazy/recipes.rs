//! The kinds of neighbourhood that a model offers the lazy solver.
//!
//! A *move* is a set of decisions with a way to pick those that are freed. It frees as much as can
//! be searched to the end about half of the time.

use fastrand::Rng;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::driver::Driver;
use super::partial_order::Resources;
use crate::error::Result;
use crate::kernel::{DefinedBy, Global, Int, Kernel, Set, Variable};
use crate::lazy::{Atom, LazySolver, Term};
use crate::model::{Branched, Solution, Stage};
use crate::network::Decision;
use crate::solve::neighbourhood::{self, Links, Scope, Shape};
use crate::solve::problem::Pipeline;

const FIRST_SHARE: f64 = 0.15;
/// The odds of being freed change by this factor at first, and later by less, down to the second.
const FIRST_STEP: f64 = 1.0;
const LEAST_STEP: f64 = 0.12;
const FEWEST_DECISIONS: usize = 3;
/// Steps through the constraint graph in one unit of work.
const STEPS_PER_WORK: u64 = 25;
/// A sidestep gives up to this many decisions random values.
const MOST_PERTURBED: usize = 3;

#[derive(Clone, Copy, Debug)]
enum Freeing {
    Shaped(Shape),
    /// Those that are close in the constraint graph.
    Linked,
    /// Likewise, around a term of the cost that is above its least.
    Costly,
}

#[derive(Debug)]
struct Recipe {
    scope: usize,
    freeing: Freeing,
    /// Whether the tasks that are kept keep only their order.
    keeps_order: bool,
    /// Of a decision being freed.
    odds: f64,
    draws: u32,
}

pub(super) struct Recipes {
    all: Vec<Recipe>,
    scopes: Vec<Scope>,
    links: Links,
    resources: Resources,
    starts: FxHashSet<Int>,
    /// The model's integers that are terms of the cost, each with its cheapest value.
    costly: Vec<(Int, i64)>,
    /// The integers that the last draw freed.
    freed: Vec<Int>,
}

impl Recipes {
    pub fn new(pipeline: &Pipeline, solver: &LazySolver) -> Result<Recipes> {
        let (kernel, globals) = pipeline.with_whole_globals()?;
        let resources = Resources::of(kernel, globals);
        let mut recipes = Recipes {
            all: Vec::new(),
            scopes: Vec::new(),
            links: Links::of(kernel),
            starts: resources.starts().collect(),
            resources,
            costly: costly_integers(kernel, solver),
            freed: Vec::new(),
        };
        let places = neighbourhood::places(&pipeline.model);
        let is_open = |decision: &Decision| match *decision {
            Decision::Int(x) => {
                let (term, (least, most)) = (solver.term(x), solver.bounds(solver.term(x)));
                least < most && term.view.variable() != solver.cost().view.variable()
            }
            Decision::Member(..) => true,
        };
        let mut known: Vec<FxHashSet<Decision>> = Vec::new();
        for mut decisions in
            decision_lists(&pipeline.model.guidance.stages, kernel, &recipes.resources)
        {
            decisions.retain(is_open);
            let set: FxHashSet<Decision> = decisions.iter().copied().collect();
            if set.len() >= FEWEST_DECISIONS && !known.contains(&set) {
                known.push(set);
                recipes.add_scope(Scope::new(
                    decisions.into_iter().unique().collect(),
                    &places,
                ));
            }
        }
        for global in globals {
            if let Global::Cycle { next, .. } = global
                && next.len() >= FEWEST_DECISIONS
                && next.iter().all(|&x| kernel.is_of_model(x))
            {
                recipes.scopes.push(Scope::new(
                    next.iter().copied().map(Decision::Int).collect(),
                    &places,
                ));
                recipes.add_move(Freeing::Shaped(Shape::Route(next.first)), false);
            }
        }
        Ok(recipes)
    }

    pub fn len(&self) -> usize {
        self.all.len()
    }

    fn add_scope(&mut self, scope: Scope) {
        let mut shapes = vec![Shape::Scattered, Shape::Run, Shape::Window, Shape::Values];
        if scope.has_grid() {
            shapes.extend([Shape::Rows, Shape::Columns]);
        }
        let mut freeings = shapes.into_iter().map(Freeing::Shaped).collect_vec();
        freeings.push(Freeing::Linked);
        if self.costly.len() > 1 {
            freeings.push(Freeing::Costly);
        }
        let has_tasks = scope
            .decisions
            .iter()
            .any(|decision| matches!(decision, Decision::Int(x) if self.starts.contains(x)));
        self.scopes.push(scope);
        for freeing in freeings {
            self.add_move(freeing, has_tasks);
            if has_tasks && matches!(freeing, Freeing::Shaped(Shape::Scattered | Shape::Window)) {
                self.add_move(freeing, false);
            }
        }
    }

    /// On the last scope.
    fn add_move(&mut self, freeing: Freeing, keeps_order: bool) {
        self.all.push(Recipe {
            scope: self.scopes.len() - 1,
            freeing,
            keeps_order,
            odds: FIRST_SHARE / (1.0 - FIRST_SHARE),
            draws: 0,
        });
    }

    /// After a neighbourhood that was searched to the end, or that was too hard.
    pub fn resize(&mut self, nth: usize, grows: bool) {
        let chosen = &mut self.all[nth];
        chosen.draws += 1;
        let factor = 1.0 + LEAST_STEP.max(FIRST_STEP / f64::from(chosen.draws).sqrt());
        let decisions = self.scopes[chosen.scope].decisions.len() as f64;
        chosen.odds = (if grows {
            chosen.odds * factor
        } else {
            chosen.odds / factor
        })
        .clamp(1.0 / decisions, decisions);
    }

    /// The assumptions that keep the rest of `centre`. The lazy solver is at the root.
    pub fn draw(
        &mut self,
        nth: usize,
        centre: &Solution,
        driver: &mut Driver,
        rng: &mut Rng,
    ) -> Result<Vec<Atom>> {
        let Recipe {
            scope,
            freeing,
            keeps_order,
            odds,
            ..
        } = self.all[nth];
        let (scope, share) = (&self.scopes[scope], odds / (1.0 + odds));
        let mut steps = 4 * (scope.decisions.len() + centre.ints.len() / 8) as u64;
        let is_freed = match freeing {
            Freeing::Shaped(shape) => scope.draw(shape, share, centre, rng),
            Freeing::Linked => self.links.draw(scope, share, None, rng, &mut steps),
            Freeing::Costly => {
                // A solution does not say what a helper is, so any may be dear.
                let dear = self
                    .costly
                    .iter()
                    .filter(|&&(x, cheapest)| centre.ints.get(x.0) != Some(&cheapest));
                let origin = rng.choice(dear.collect_vec()).map(|&(x, _)| x);
                self.links.draw(scope, share, origin, rng, &mut steps)
            }
        };
        driver.charge(steps / STEPS_PER_WORK);

        let solver = &mut driver.solver;
        let (mut kept, mut ordered) = (Vec::new(), FxHashSet::default());
        self.freed.clear();
        for (&decision, is_freed) in scope.decisions.iter().zip(is_freed) {
            match decision {
                Decision::Int(x) if is_freed => self.freed.push(x),
                Decision::Int(x) if keeps_order && self.starts.contains(&x) => {
                    ordered.insert(x);
                }
                Decision::Int(x) => kept.extend(solver.spell_int(x, centre.ints[x.0])),
                Decision::Member(..) if is_freed => {}
                Decision::Member(s, member) => kept.push(
                    solver
                        .has(s, member)
                        .negated_if(!centre.sets[s.0].contains(member)),
                ),
            }
        }
        if !ordered.is_empty() {
            let (kernel, _) = driver.pipeline.with_whole_globals()?;
            let orders = self
                .resources
                .orders(|x| ordered.contains(&x), centre, kernel, solver);
            kept.push(solver.add_temporary_orders(&orders));
        }
        Ok(kept)
    }

    /// For a few of the integers that the last draw freed.
    pub fn random_values(&self, solver: &LazySolver, rng: &mut Rng) -> Vec<(Term, i64)> {
        let mut wishes = Vec::new();
        for _ in 0..rng.usize(1..=MOST_PERTURBED) {
            if let Some(&x) = rng.choice(&self.freed) {
                let (least, most) = solver.bounds(solver.term(x));
                wishes.push((solver.term(x), rng.i64(least..=most)));
            }
        }
        wishes
    }
}

/// Those of all annotations, of the first, of the tasks, and those that no constraint gives.
fn decision_lists(stages: &[Stage], kernel: &Kernel, resources: &Resources) -> Vec<Vec<Decision>> {
    let members = |s: Set| {
        kernel
            .set_bounds(s)
            .open()
            .iter()
            .map(|member| Decision::Member(s, member))
            .collect_vec()
    };
    let of_stage = |stage: &Stage| match &stage.variables {
        Branched::Ints(ints) => ints.iter().map(|x| Decision::Int(Int(x.0))).collect_vec(),
        Branched::Sets(sets) => sets.iter().flat_map(|s| members(Set(s.0))).collect(),
    };
    let mut lists = vec![stages.iter().flat_map(of_stage).collect_vec()];
    lists.extend(
        stages
            .iter()
            .map(of_stage)
            .find(|list| list.len() >= FEWEST_DECISIONS),
    );
    lists.push(resources.starts().map(Decision::Int).collect());

    let defined = DefinedBy::find(kernel).tests;
    let ints = kernel
        .active_ints()
        .filter(|&x| kernel.is_of_model(x) && !defined.contains_key(&Variable::Int(x)));
    let sets = kernel
        .declared_sets()
        .filter(|&s| !defined.contains_key(&Variable::Set(s)));
    lists.push(
        ints.map(Decision::Int)
            .chain(sets.flat_map(members))
            .collect(),
    );
    lists
}

fn costly_integers(kernel: &Kernel, solver: &LazySolver) -> Vec<(Int, i64)> {
    let views = solver
        .cost_terms()
        .0
        .iter()
        .map(|&(_, view)| (view.variable(), view));
    let views: FxHashMap<_, _> = views.collect();
    let with_cheapest = |x: Int| {
        let term = solver.term(x);
        let (least, most) = solver.bounds(term);
        Some((
            x,
            if *views.get(&term.view.variable())? == term.view {
                least
            } else {
                most
            },
        ))
    };
    kernel.declared_ints().filter_map(with_cheapest).collect()
}
