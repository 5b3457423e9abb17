//! The network says each part of a kernel exactly, or leaves it out and pins its variables.

use super::{LocalSearch, Network, Obstacle, Weighting};
use crate::kernel::{Function, Int, Kernel};
use crate::limits::Stop;
use crate::model::{Domains, Op, Values};

/// A kernel whose declared integers have these domains.
fn kernel(ints: impl IntoIterator<Item = Values>) -> Kernel {
    let declared = Domains {
        ints: ints.into_iter().collect(),
        sets: Vec::new(),
    };
    Kernel::new(&declared, u64::MAX)
}

fn first_obstacle(k: &Kernel) -> Option<Obstacle> {
    let omissions = Network::build(k).unwrap().omissions?;
    Some(omissions.first_obstacle)
}

/// The groups of interchangeable integers, by their numbers.
fn interchangeable(k: &Kernel) -> Vec<Vec<usize>> {
    let groups = Network::build(k)
        .unwrap()
        .symmetries(&Stop::default())
        .variables;
    let numbers = |group: Vec<Int>| group.iter().map(|x| x.0).collect();
    let mut groups: Vec<Vec<usize>> = groups.into_iter().map(numbers).collect();
    groups.sort();
    groups
}

/// The least cost that local search reaches within this many edge visits.
fn least_cost_reached(k: &Kernel, mut work: u64) -> Option<i128> {
    assert_eq!(first_obstacle(k), None);
    let mut search = Weighting::new(Network::build(k).unwrap().into(), 0);
    let mut best = None;
    while let Some(cost) = search.run(&mut work) {
        best = Some(cost);
        search.aim_at(cost - 1);
    }
    best
}

fn sum_is(k: &mut Kernel, ints: std::ops::Range<usize>, op: Op, bound: i128) {
    k.require(k.linear(ints.map(|x| (1, Int(x))), op, bound));
}

#[test]
fn each_way_of_giving_up_has_its_reason() {
    let k = kernel([Values::default()]);
    assert_eq!(Network::build(&k).err(), Some(Obstacle::NoSolution));

    let k = kernel([(0..=i64::MAX).into()]);
    assert_eq!(first_obstacle(&k), Some(Obstacle::LargeNumber));

    let mut k = kernel([(0..=1_000_000).into()]);
    k.singleton(Int(0));
    assert_eq!(first_obstacle(&k), Some(Obstacle::WideInteger));
}

#[test]
fn a_part_that_is_left_out_pins_only_its_own_variables() {
    let mut k = kernel(vec![Values::from(0..=3); 5]);
    sum_is(&mut k, 0..5, Op::Le, 7);
    assert_eq!(interchangeable(&k), [[0, 1, 2, 3, 4]]);
    k.require(k.linear([(1 << 61, Int(1)), (1, Int(3))], Op::Ge, 2));
    assert_eq!(first_obstacle(&k), Some(Obstacle::LargeNumber));
    assert_eq!(interchangeable(&k), [[0, 2, 4]]);
}

#[test]
fn a_pinned_total_lets_its_terms_change_places_only_with_each_other() {
    let mut domains = vec![Values::from(0..=3); 4];
    domains.extend(vec![Values::from(0..=6); 2]);
    let mut k = kernel(domains);
    for (a, b, total) in [(0, 1, 4), (2, 3, 5)] {
        k.require(k.linear([(1, Int(a)), (1, Int(b)), (-1, Int(total))], Op::Eq, 0));
    }
    k.require(k.linear([(1 << 61, Int(4)), (1, Int(5))], Op::Ge, 2));
    assert_eq!(first_obstacle(&k), Some(Obstacle::LargeNumber));
    assert_eq!(interchangeable(&k), [[0, 1], [2, 3]]);
}

#[test]
fn a_term_of_the_cost_that_is_left_out_is_pinned() {
    let mut k = kernel(vec![Values::from(0..=3); 3]);
    k.objective.push((1 << 61, Int(0)));
    assert!(!Network::build(&k).unwrap().has_whole_cost);
    assert_eq!(interchangeable(&k), [[1, 2]]);
}

#[test]
fn arguments_change_places_only_where_their_order_does_not_matter() {
    let functions = [
        (Function::Minimum, true),
        (Function::Maximum, true),
        (Function::Product, true),
        (Function::Quotient, false),
        (Function::Remainder, false),
        (Function::Power, false),
    ];
    for (function, is_unordered) in functions {
        for most in [3, 100_000] {
            let mut k = kernel([(1..=most).into(), (1..=most).into(), (0..=2).into()]);
            let test = k.function(function, &[Int(0), Int(1)], Int(2));
            k.require(test);
            assert_eq!(first_obstacle(&k), None, "{function:?}");
            assert_eq!(
                interchangeable(&k) == [[0, 1]],
                is_unordered,
                "{function:?}"
            );
        }
    }
}

#[test]
fn wide_integers_jump_to_the_value_that_a_sum_needs() {
    let mut k = kernel(vec![Values::from(0..=1_000_000_000); 3]);
    let [x, y, z] = [Int(0), Int(1), Int(2)];
    k.require(k.linear([(3, x), (-2, y)], Op::Ge, 900_000_000));
    k.require(k.linear([(1, y), (-1, z)], Op::Ge, 123_456_789));
    k.objective.push((1, x));
    assert_eq!(least_cost_reached(&k, 1_000_000), Some(382_304_526));
}

#[test]
fn a_knapsack_with_weights_of_millions_is_filled_best() {
    let mut k = kernel(vec![Values::from(0..=1); 30]);
    let mut weights = Vec::new();
    for (i, x) in (1..).zip(k.declared_ints()) {
        weights.push((1_000_000 + (i * i * 7919 + i * 104_729) % 9_000_001, x));
        let value = 1_000_000 + (i * i * i * 613 + i * 15_485_863) % 9_000_001;
        k.objective.push((-value, x));
    }
    k.require(k.linear(weights, Op::Le, 42_191_042));
    assert_eq!(least_cost_reached(&k, 3_000_000), Some(-104_451_484));
}

/// Each link reads the two before it, so there are exponentially many paths, and bounds that
/// ignored the domains would grow as fast.
#[test]
fn a_long_chain_of_definitions_is_evaluated_link_by_link() {
    const LINKS: usize = 2000;
    let mut domains = vec![Values::from(0..=3); 2];
    domains.extend((0..LINKS as i64).map(|link| Values::from(-10_000..=10_000 + link)));
    let mut k = kernel(domains);
    for x in 2..LINKS + 2 {
        k.require(k.linear([(1, Int(x)), (-2, Int(x - 1)), (1, Int(x - 2))], Op::Eq, 0));
    }
    // The chain is an arithmetic progression.
    k.objective.push((1, Int(LINKS + 1)));
    let steepest_fall = 3 - 3 * (LINKS as i128 + 1);
    assert_eq!(least_cost_reached(&k, 10_000_000), Some(steepest_fall));
}

/// A sum of constants past the end of an open range would read as false, and take with it the test
/// that it guards. The first two integers would then seem interchangeable.
#[test]
fn a_huge_sum_of_fixed_integers_hides_no_asymmetry() {
    let mut k = kernel(vec![Values::from(0..=1); 2002]);
    let terms = (2..2002).map(|i| (1 << 51, Int(i)));
    let is_positive = k.linear(terms, Op::Gt, 0);
    k.require(is_positive.implies(k.is(Int(0), 1)));
    // As presolve would, after the test is made.
    k.domains.ints[2..].fill(Values::single(1));

    assert!(interchangeable(&k).is_empty());
    assert_eq!(first_obstacle(&k), Some(Obstacle::LargeNumber));
}
