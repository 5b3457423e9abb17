//! Mends the last solution where an addition has broken it.
//!
//! A block of cells around the fault is freed, such as a few nurses for a week. The constraints on
//! those make a small model, which is solved in far less time than presolve takes on the whole.
//! The rest of the solution stays as it was, which is also what the people on a roster want.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::kernel::Int;
use crate::lazy::{LazySolver, Run, RunState};
use crate::model::{Constraint, Declaration, Excerpt, Model, Solution, Sort, Variable};
use crate::presolve::{self, Lever, Levers, Passes};
use crate::solve::SolveOptions;

/// How far the block reaches from a fault along each dimension, in each try.
const REACHES: [usize; 3] = [2, 4, 7];
const CONFLICTS_PER_TRY: u64 = 150;
/// For the small model, in clauses or their like.
const ALLOWANCE: u64 = 300_000;

/// Knows which constraints each variable is in.
#[derive(Default)]
pub(super) struct Mender {
    /// By constraint.
    variables: Vec<Vec<Variable>>,
    /// By integer, and by set.
    readers: [Vec<Vec<usize>>; 2],
}

/// A solution of the model as it was.
pub(super) struct Broken<'a> {
    pub model: &'a Model,
    pub assumptions: &'a [Constraint],
    pub solution: &'a Solution,
    /// The constraints from this one on have come since.
    pub first_new: usize,
}

impl Mender {
    /// Values that meet all that is new and cost no more than before, as far as the small model can
    /// tell. The caller checks them.
    pub fn mend(&mut self, broken: &Broken, options: &SolveOptions) -> Option<Solution> {
        let Broken {
            model, solution, ..
        } = broken;
        let added = model.constraints[broken.first_new..].iter();
        let failing = (added
            .chain(broken.assumptions)
            .filter(|it| !it.holds(solution)))
        .collect_vec();
        if failing.is_empty()
            || !options.compile.passes().has(Lever::Propagators)
            || model.domain_faults(solution).next().is_some()
        {
            return None;
        }
        let faults = failing
            .iter()
            .flat_map(|it| it.variables())
            .unique()
            .collect_vec();
        let saving = failing
            .iter()
            .filter_map(|it| it.args.weight())
            .sum::<i64>();
        let most_free = (solution.ints.len() + solution.sets.len()) / 2;
        for reach in REACHES {
            let block = block_around(model, &faults, reach, most_free)?;
            self.catch_up(model);
            let (free, constraints) = self.with_followers(model, block, &faults);
            if free.len() > most_free {
                return None;
            }
            let constraints = constraints.into_iter().map(|at| &model.constraints[at]);
            let constraints = constraints.chain(broken.assumptions).cloned().collect();
            let excerpt = model.excerpt_keeping(constraints, solution, &free).ok()?;
            if let Some(mended) = solve_nearby(&excerpt, solution, saving, options) {
                return Some(mended);
            }
        }
        None
    }

    fn catch_up(&mut self, model: &Model) {
        self.readers[Sort::Int as usize].resize(model.domains.ints.len(), Vec::new());
        self.readers[Sort::Set as usize].resize(model.domains.sets.len(), Vec::new());
        for (at, constraint) in model
            .constraints
            .iter()
            .enumerate()
            .skip(self.variables.len())
        {
            let variables = constraint.variables();
            for &(sort, index) in &variables {
                self.readers[sort as usize][index].push(at);
            }
            self.variables.push(variables);
        }
    }

    /// Adds the variables that may have to follow the block, such as totals: those that constraints
    /// link to it outside the arrays at fault. Also returns the constraints on them all.
    fn with_followers(
        &self,
        model: &Model,
        mut free: FxHashSet<Variable>,
        faults: &[Variable],
    ) -> (FxHashSet<Variable>, Vec<usize>) {
        let at_fault = model.declarations.iter().filter(|declaration| {
            !declaration.shape.is_empty() && faults.iter().any(|&it| declaration.has(it))
        });
        let at_fault = at_fault.collect_vec();
        let mut waiting = free.iter().copied().collect_vec();
        let mut constraints = FxHashSet::default();
        while let Some((sort, index)) = waiting.pop() {
            for &at in &self.readers[sort as usize][index] {
                if !constraints.insert(at) {
                    continue;
                }
                for &other in &self.variables[at] {
                    if !at_fault.iter().any(|array| array.has(other)) && free.insert(other) {
                        waiting.push(other);
                    }
                }
            }
        }
        (free, constraints.into_iter().sorted_unstable().collect())
    }
}

/// `None` if that is more than `most` variables.
fn block_around(
    model: &Model,
    faults: &[Variable],
    reach: usize,
    most: usize,
) -> Option<FxHashSet<Variable>> {
    /// More are no local fault, and each costs a look through the declarations.
    const MOST_FAULTS: usize = 500;
    if faults.len() > MOST_FAULTS {
        return None;
    }
    let mut block = FxHashSet::default();
    for &(sort, index) in faults {
        let cells = cells_near(model.declaration_of(sort, index), index, reach);
        for cell in cells {
            block.insert((sort, cell));
            if block.len() > most {
                return None;
            }
        }
    }
    Some(block)
}

/// At an edge the block moves inwards, and so keeps its size.
fn cells_near(array: &Declaration, cell: usize, reach: usize) -> impl Iterator<Item = usize> {
    // A list gets as many cells as a grid does.
    let width = (2 * reach + 1).pow(if array.shape.len() == 1 { 2 } else { 1 });
    let spans = array.subscripts(cell).into_iter().zip(&array.shape);
    let spans = spans.map(move |(subscript, &size)| {
        let start = (subscript - 1).saturating_sub(width / 2);
        let start = start.min(size.saturating_sub(width));
        start..size.min(start + width)
    });
    spans.multi_cartesian_product().map(|indices| {
        let places = indices.into_iter().zip(&array.shape);
        array.cells.start + places.fold(0, |place, (index, size)| place * size + index)
    })
}

/// `old` with other values for the excerpt's variables, which cost at least `saving` less.
fn solve_nearby(
    excerpt: &Excerpt,
    old: &Solution,
    saving: i64,
    options: &SolveOptions,
) -> Option<Solution> {
    let (model, stop) = (&excerpt.model, &options.stop);
    let passes = Passes {
        levers: Levers::NONE,
        most_clauses: Some(ALLOWANCE),
        ..options.compile.passes()
    };
    let (kernel, globals) = presolve::narrowed_with_whole_globals(model, passes, stop).ok()?;
    let mut solver = LazySolver::new(&kernel, &globals, &model.guidance, ALLOWANCE, stop).ok()?;
    if solver.is_refuted() {
        return None;
    }
    let start = excerpt.part_of(old);
    let ceiling = model.cost(&start) - i128::from(saving);
    solver.add_clause(&[!solver.cost().reaches(ceiling + 1)]);
    let old_values = start.ints.iter().enumerate();
    let wishes = old_values.map(|(x, &value)| (solver.term(Int(x)), value));
    // Wishes change the least, but go on in one order. Activity finds the knot.
    let runs = [
        (wishes.collect(), CONFLICTS_PER_TRY / 10),
        (Vec::new(), CONFLICTS_PER_TRY),
    ];
    for (wishes, conflicts) in runs {
        solver.return_to_root();
        solver.begin(Run {
            wishes,
            conflicts,
            ..Run::default()
        });
        if solver.advance(u64::MAX, stop) == RunState::Solution {
            return Some(excerpt.put_into(old.clone(), solver.solution()));
        }
    }
    None
}
