//! What the rows show beyond [plain counts](super::counting), for a formula that goes to another solver.
//!
//! A search has workers that find these. Another solver has only the clauses, so it is told the
//! conclusion: that there is no solution, or a floor under the objective.

use super::counting::budget;
use super::{Lever, Passes};
use crate::effects::Effect;
use crate::kernel::{Definition, Int, Kernel, Linear, Origin, SetDefinition, Test};
use crate::limits::Stop;
use crate::linear::{Aim, Certificate, Detail, Finding, FirstOrder, Program, Search};
use crate::model::Op;

/// Of a short objective.
const MOST_TERMS: usize = 4;
/// Clauses can do a count over fewer constraints themselves.
const FEWEST_IN_A_COUNT: usize = 10;
/// With more tests or values than these, the rows for a search would take over a tenth of a second.
const MOST_TESTS: usize = 5000;
const MOST_VALUES: u128 = 20_000;
/// Entries that one relaxation may visit, about 80 ms. Most end far sooner.
const STEPS: usize = 40_000_000;
const MOST_ITERATIONS: usize = 4000;
/// With more rows, the simplex method would not get past the first relaxation.
const MOST_ROWS_TO_CUT: usize = 3000;
/// Numbers that branch and cut may visit, about 30 ms.
const WORK_OF_BRANCHING: u64 = 20_000_000;

/// `counts` are the kernel's plain rows, and `ceiling` is the highest cost that is wanted.
pub(super) fn conclude(
    k: &mut Kernel,
    counts: &Program,
    passes: Passes,
    ceiling: Option<i128>,
    stop: &Stop,
) {
    if k.failed {
        return;
    }
    let is_thorough = passes.has(Lever::DerivedRows) && suits_rows_for_a_search(k, ceiling);
    let wants_floor = ceiling.is_none() && has_short_objective(k);
    let floor = if is_thorough {
        let (program, effects) = Program::derived(k, Detail::ForBranching);
        k.effects.extend(effects);
        let bounded = program.clone().costing_at_most(ceiling);
        if bounded.is_refuted_within(long_budget(&program), stop) {
            return refute(k);
        }
        (wants_floor || ceiling.is_some()).then(|| best_floor(program, passes, ceiling, stop))
    } else {
        wants_floor.then(|| fractional_floor(counts, budget(counts), stop))
    };
    match (floor.flatten(), ceiling) {
        (Some(floor), Some(ceiling)) if floor > ceiling => refute(k),
        (Some(floor), None) => raise_objective(k, floor),
        _ => {}
    }
}

/// A long sum is paid for term by term. A floor under it would be a second large sum, and tell a
/// MaxSAT solver little.
fn has_short_objective(k: &Kernel) -> bool {
    let is_paid = |x: Int| k.objective.iter().any(|&(_, term)| term == x);
    let gives_a_term = |(test, _): &(Test, Origin)| {
        matches!(test, Test::Linear(Linear { terms, low, high })
            if low == high && terms.len() > MOST_TERMS + 1 && terms.iter().any(|&(_, x)| is_paid(x)))
    };
    (1..=MOST_TERMS).contains(&k.objective.len())
        && k.soft.is_empty()
        && !k.objective.iter().any(|&(_, x)| k.is_weight(x))
        && !k.hard.iter().any(gives_a_term)
}

/// They can take longer than all the rest of compiling. So the kernel must be small, and have
/// something that only they see through.
fn suits_rows_for_a_search(k: &Kernel, ceiling: Option<i128>) -> bool {
    if !k.is_within(MOST_TESTS, MOST_VALUES) {
        return false;
    }
    if ceiling.is_some() {
        true
    } else if has_short_objective(k) {
        tests_of_arithmetic(k) + images_of_constants(k) > 0
    } else if k.objective.is_empty() && k.soft.is_empty() {
        tests_of_arithmetic(k) + images_of_constants(k) >= FEWEST_IN_A_COUNT
    } else {
        tests_of_arithmetic(k) >= FEWEST_IN_A_COUNT
    }
}

/// Functions, look-ups among variables, and short sums of integers that have few values.
fn tests_of_arithmetic(k: &Kernel) -> usize {
    let is_choice = |x: Int| k.is_choice(x) && k.domain(x).len() > 2;
    // Alone, an order has its row, and `!=` has the cliques of presolve.
    let is_plain = |test: &Test| matches!(test.signed().0, Test::Linear(it) if it.terms.len() == 2);
    let mut found = 0;
    for (test, _) in k.hard.iter().filter(|(test, _)| !is_plain(test)) {
        test.for_each_atom(&mut |atom| {
            found += usize::from(match atom {
                Test::Function(..) => true,
                Test::Element { x, .. } => x.iter().any(|&item| k.domain(item).len() > 1),
                Test::Linear(Linear { terms, .. }) => {
                    terms.len() <= 3 && terms.iter().all(|&(_, x)| is_choice(x))
                }
                _ => false,
            });
        });
    }
    found
}

/// Such as the days on which a nurse has any shift.
fn images_of_constants(k: &Kernel) -> usize {
    let is_one = |(definition, _): &&(Definition, Origin)| match definition {
        Definition::Set(_, SetDefinition::Image(x, _)) => {
            x.iter().all(|&item| k.domain(item).len() == 1)
        }
        Definition::Set(..) | Definition::Int(..) => false,
    };
    k.definitions.iter().filter(is_one).count()
}

/// In iterations.
fn long_budget(program: &Program) -> usize {
    (STEPS / program.size().max(1)).min(MOST_ITERATIONS)
}

fn best_floor(
    program: Program,
    passes: Passes,
    ceiling: Option<i128>,
    stop: &Stop,
) -> Option<i128> {
    let floor = fractional_floor(&program, long_budget(&program), stop);
    let is_settled = floor
        .zip(ceiling)
        .is_some_and(|(floor, ceiling)| floor > ceiling);
    if is_settled || !passes.has(Lever::Branching) {
        return floor;
    }
    floor.max(floor_by_branching(program, ceiling, stop))
}

/// Of the whole cost or, if that is higher, of each term by itself. The busiest and the idlest nurse
/// can both have the average, until the first is rounded up and the second down.
fn fractional_floor(program: &Program, iterations: usize, stop: &Stop) -> Option<i128> {
    let floor_of = |program: &Program| {
        let mut method = FirstOrder::new(program, Aim::Cheapest);
        method.advance(iterations, stop);
        Certificate::for_cost(program, &program.bounds, method.multipliers())
            .map(|it| it.least_cost())
    };
    let by_terms = program.by_terms().and_then(|(constant, terms)| {
        (terms.iter()).try_fold(constant, |sum, term| sum.checked_add(floor_of(term)?))
    });
    floor_of(program).max(by_terms)
}

/// It is above the ceiling if no point is within that.
fn floor_by_branching(program: Program, ceiling: Option<i128>, stop: &Stop) -> Option<i128> {
    if program.rows.len() > MOST_ROWS_TO_CUT {
        return None;
    }
    let mut search = Search::new(program)?;
    // What the search has dropped costs at least this.
    let mut dropped = ceiling.map_or(i128::MAX, |ceiling| ceiling.saturating_add(1));
    while search.work() < WORK_OF_BRANCHING && !stop.is_due() {
        match search.step(dropped - 1) {
            Finding::Going | Finding::Cuts => {}
            Finding::Point { .. } if ceiling.is_some() => return None,
            Finding::Point { cost, .. } => dropped = cost,
            Finding::Exhausted => break,
        }
    }
    Some(search.least_cost().map_or(dropped, |it| it.min(dropped)))
}

fn refute(k: &mut Kernel) {
    k.failed = true;
    k.effects.insert(Effect::RowsRefute);
}

fn raise_objective(k: &mut Kernel, floor: i128) {
    let (lowest, highest) = k.sum_bounds(&k.objective);
    if floor > lowest {
        k.origin = Origin::Implied;
        k.require(k.linear(k.objective.clone(), Op::Ge, floor.min(highest + 1)));
        k.effects.insert(Effect::RelaxationBound);
    }
}
