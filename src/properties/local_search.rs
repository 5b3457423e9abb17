//! Each method of local search, run alone, against brute force.

use std::cell::Cell;

use super::*;
use crate::Stop;
use crate::network::{Annealing, LocalSearch, Network, Weighting};
use crate::presolve;

/// Symmetries are tested on the network, so it must say exactly what the model does.
#[test]
fn weighting_reaches_the_optimum_and_nothing_better() {
    check_local_search(|network, _| Some(Weighting::new(network.into(), 1)));
}

#[test]
fn annealing_reaches_the_optimum_and_nothing_better() {
    check_local_search(|network, model| {
        let is_open = network.has_free_variables();
        is_open.then(|| Annealing::new(&network.into(), &model.grids(), 1))
    });
}

fn check_local_search<S: LocalSearch>(start: impl Fn(Network, &Model) -> Option<S>) {
    let (reached, tried) = (Cell::new(0), Cell::new(0));
    for_all(600, |generator| {
        let model = mixed(generator, true);
        let kernel =
            presolve::narrowed(&model, CompileOptions::default().passes(), &Stop::default())
                .unwrap();
        let Some(mut search) = Network::build(&kernel)
            .ok()
            .and_then(|it| start(it, &model))
        else {
            return;
        };
        let (mut work, mut best) = (300_000, None);
        while let Some(cost) = search.run(&mut work) {
            best = Some(cost);
            search.aim_at(cost - 1);
        }
        let optimum = brute_force(&model)
            .iter()
            .map(|solution| model.cost(solution))
            .min();
        assert!(
            best.is_none() || optimum.is_some() && best >= optimum,
            "{}",
            model_json(&model)
        );
        reached.set(reached.get() + u32::from(best == optimum));
        tried.set(tried.get() + 1);
    });
    assert!(
        tried.get() > 200 && 10 * reached.get() >= 9 * tried.get(),
        "{} of {}",
        reached.get(),
        tried.get()
    );
}
