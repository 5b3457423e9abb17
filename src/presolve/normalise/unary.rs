//! A test on arithmetic of one integer is a test on that integer: `slot div 6 = 2` is `slot ∈ 12..17`.
//!
//! The arithmetic stays, as its results are variables too. But nothing else has to see through it. A
//! result that is summed, such as `min(shift, 1)`, is given by a test or a look-up instead, and so is counted.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FEW_VALUES, restate_hard, restate_soft};
use crate::effects::Effect;
use crate::kernel::{DefinedBy, Int, Kernel, Nest, Test, Trials, nests};
use crate::model::Values;

/// A sum with fewer terms is a step of some arithmetic, and no total.
const SHORTEST_TOTAL: usize = 4;
/// An input whose values lie further apart is a quantity, and keeps its arithmetic.
const LONGEST_LOOK_UP: u64 = 16;

struct Tabulation {
    input: Int,
    /// Each value of the input that has a result, rising, with that result.
    results: Vec<(i64, i64)>,
    /// The position of the hard test that gives the result.
    last_step: usize,
}

pub(super) fn restate(k: &mut Kernel) {
    if !k
        .hard
        .iter()
        .any(|(test, _)| may_be_unary_function(k, test))
    {
        return;
    }
    let tabulations = tabulations(k);
    if tabulations.is_empty() {
        return;
    }
    let mut is_changed = false;
    let mut on_inputs = |k: &mut Kernel, test: Test| {
        test.map_atoms(&mut |atom| match &atom {
            Test::Within(x, values) if tabulations.contains_key(x) => {
                is_changed = true;
                tabulations[x].has_result_in(k, values)
            }
            _ => atom,
        })
    };
    let summed_by_step: FxHashMap<usize, Int> = (summed(k).into_iter())
        .filter_map(|x| Some((tabulations.get(&x)?.last_step, x)))
        .collect();
    let mut results = (0..).map(|at| summed_by_step.get(&at));
    restate_hard(k, |k, test| {
        let result = results.next().flatten();
        match result.and_then(|&x| tabulations[&x].giving(k, x)) {
            Some(by_values) => by_values,
            None => on_inputs(k, test),
        }
    });
    restate_soft(k, &mut on_inputs);
    if is_changed {
        k.effects.insert(Effect::ArithmeticIsValues);
    }
}

impl Tabulation {
    fn has_result_in(&self, k: &Kernel, wanted: &Values) -> Test {
        let holding = self.results.iter().filter(|it| wanted.contains(it.1));
        k.within(self.input, holding.map(|&(value, _)| value).collect())
    }

    /// What says the same as the last step, given the earlier ones. `None` if it would be too long.
    fn giving(&self, k: &mut Kernel, result: Int) -> Option<Test> {
        let (&(low, _), &(high, _)) = (self.results.first()?, self.results.last()?);
        let gives = if k.is_flag(result) {
            k.is(result, 1)
                .iff(self.has_result_in(k, &Values::single(1)))
        } else if high.abs_diff(low) < LONGEST_LOOK_UP {
            // A value that has no result is ruled out, so any will do for it.
            let from = |value| self.results.partition_point(|it| it.0 < value);
            let items = (low..=high).map(|value| self.results[from(value)].1);
            let list = k.list_of_constants(items).starting_at(low);
            k.element(&list, self.input, result)
        } else {
            return None;
        };
        k.effects.insert(Effect::ArithmeticIsLookUp);
        Some(self.has_result_in(k, k.domain(result)).and(gives))
    }
}

/// The terms of long sums, the objective among them.
fn summed(k: &Kernel) -> FxHashSet<Int> {
    let sums = k.tested_sums().into_iter().chain([&k.objective[..]]);
    let totals = sums.filter(|it| it.len() >= SHORTEST_TOTAL);
    totals.flatten().map(|&(_, x)| x).collect()
}

/// A function of one integer, or of one and of flags, which may be tests on that one.
fn may_be_unary_function(k: &Kernel, test: &Test) -> bool {
    let Test::Function(_, x, _) = test else {
        return false;
    };
    let mut numbers = x
        .iter()
        .filter(|&&it| k.domain(it).len() > 1 && !k.is_flag(it));
    numbers.all_equal_value().is_ok()
}

/// By result.
fn tabulations(k: &Kernel) -> FxHashMap<Int, Tabulation> {
    let mut trials = Trials::new(k, FEW_VALUES);
    let mut tabulations = FxHashMap::default();
    for (x, nest) in nests(k, &DefinedBy::find(k)).iter().enumerate() {
        let Some((nest, input)) = nest.as_ref().and_then(|it| Some((it, only_input(k, it)?)))
        else {
            continue;
        };
        let mut results = Vec::new();
        let is_tried = trials.try_all(nest, 0, |values, is_defined| {
            results.extend(is_defined.then(|| (values[input.0], values[x])));
        });
        if let Some(&(_, last_step)) = nest.steps.last().filter(|_| is_tried) {
            tabulations.insert(
                Int(x),
                Tabulation {
                    input,
                    results,
                    last_step,
                },
            );
        }
    }
    tabulations
}

/// If it is no flag, and the nest is arithmetic with some function in it. A flag for a test may be any
/// step but the last: a test on it would be restated in its own step, which would then say nothing.
fn only_input(k: &Kernel, nest: &Nest) -> Option<Int> {
    let [input] = nest.free[..] else { return None };
    let mut steps = nest.steps.iter().map(|&(_, at)| &k.hard[at].0);
    let is_function = |test: &Test| matches!(test, Test::Function(..));
    let is_arithmetic =
        |test: &Test| is_function(test) || matches!(test, Test::Linear(_) | Test::Element { .. });
    let suits = steps.clone().any(is_function)
        && steps.next_back().is_some_and(is_arithmetic)
        && steps.all(|test| is_arithmetic(test) || matches!(test, Test::Iff(_)))
        && k.domain(input).len() > 2;
    suits.then_some(input)
}
