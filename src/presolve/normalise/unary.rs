//! A test on arithmetic of one integer is a test on that integer: `slot div 6 = 2` is `slot ∈ 12..17`.
//!
//! The arithmetic stays, as its results are variables too. But nothing else has to see through it.

use rustc_hash::FxHashMap;

use super::{FEW_VALUES, restate_hard, restate_soft};
use crate::effects::Effect;
use crate::kernel::{DefinedBy, Int, Kernel, Nest, Test, Trials, nests};

/// Each value of the input that has a result, with that result.
struct Tabulation {
    input: Int,
    results: Vec<(i64, i64)>,
}

pub(super) fn restate(k: &mut Kernel) {
    if !k.hard.iter().any(|(test, _)| is_unary_function(k, test)) {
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
                let Tabulation { input, results } = &tabulations[x];
                let holding = results
                    .iter()
                    .filter(|&&(_, result)| values.contains(result));
                is_changed = true;
                k.within(*input, holding.map(|&(value, _)| value).collect())
            }
            _ => atom,
        })
    };
    restate_hard(k, &mut on_inputs);
    restate_soft(k, &mut on_inputs);
    if is_changed {
        k.effects.insert(Effect::ArithmeticIsValues);
    }
}

fn is_unary_function(k: &Kernel, test: &Test) -> bool {
    matches!(test, Test::Function(_, x, _) if x.iter().filter(|&&it| k.domain(it).len() > 1).count() == 1)
}

/// By result. Each step to it is a hard function or sum, and so is never restated itself.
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
        if is_tried {
            tabulations.insert(Int(x), Tabulation { input, results });
        }
    }
    tabulations
}

/// If it is no flag, and the nest is arithmetic with some function in it.
fn only_input(k: &Kernel, nest: &Nest) -> Option<Int> {
    let [input] = nest.free[..] else { return None };
    let mut steps = nest.steps.iter().map(|&(_, at)| &k.hard[at].0);
    let is_function = |test: &Test| matches!(test, Test::Function(..));
    let suits = steps.clone().any(is_function)
        && steps.all(|test| is_function(test) || matches!(test, Test::Linear(_)))
        && k.domain(input).len() > 2;
    suits.then_some(input)
}
