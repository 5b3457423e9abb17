//! The network says a kernel exactly, or names what stands in the way.

use super::{Network, Obstacle};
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

fn obstacle(k: &Kernel) -> Option<Obstacle> {
    Network::build(k).err()
}

#[test]
fn each_way_of_giving_up_has_its_reason() {
    assert_eq!(
        obstacle(&kernel([Values::default()])),
        Some(Obstacle::NoSolution)
    );
    assert_eq!(
        obstacle(&kernel([(0..=1_000_000).into()])),
        Some(Obstacle::WideInteger)
    );

    let mut k = kernel([(0..=3).into(), (0..=3).into()]);
    k.require(k.linear([(1 << 40, Int(0)), (1, Int(1))], Op::Le, 5));
    assert_eq!(obstacle(&k), Some(Obstacle::LargeNumber));

    let mut k = kernel([(-3..=3).into(), (0..=3).into()]);
    let absolute = k.function(Function::Abs, &[Int(0)], Int(1));
    k.require(absolute);
    assert_eq!(obstacle(&k), Some(Obstacle::Unsupported));
}

/// A sum of constants past the end of an open range would read as false, and take with it the test
/// that it guards. The first two integers would then seem interchangeable.
#[test]
fn a_huge_sum_of_fixed_integers_hides_no_asymmetry() {
    let mut k = kernel(vec![Values::from(0..=1); 2002]);
    let terms = (2..2002).map(|i| (1_000_000_000, Int(i)));
    let is_positive = k.linear(terms, Op::Gt, 0);
    k.require(is_positive.implies(k.is(Int(0), 1)));
    // As presolve would, after the test is made.
    k.domains.ints[2..].fill(Values::single(1));

    let interchangeable =
        Network::new(&k).map(|network| network.symmetries(&Stop::default()).variables);
    assert_eq!(interchangeable, None);
    assert_eq!(obstacle(&k), Some(Obstacle::LargeNumber));
}
