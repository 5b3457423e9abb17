//! Tasks in time and boxes in space.

use itertools::Itertools;

use crate::kernel::{Int, Kernel, Span, Test};
use crate::model::{Op, Values};

/// What is booked for comparing two integers. Order literals take about a clause a value.
const CLAUSES_PER_COMPARISON: u128 = 30;
/// What is booked for a task at one time.
const CLAUSES_PER_MOMENT: u128 = 8;
/// A horizon up to this long for each task is checked at every time, and a longer one at the starts.
const TIMES_PER_TASK: i128 = 50;
/// A demand with more values than this is split into bits rather than steps.
const MOST_STEPS: u128 = 16;
/// The weights of a set must add up within 64 bits, so a larger demand has a set of its own.
const LARGEST_POOLED_DEMAND: i64 = 1 << 31;

/// A test for each pair.
pub(super) fn apart(k: &mut Kernel, boxes: &[Vec<Span>]) -> Test {
    let spans = boxes.iter().map(Vec::len).sum::<usize>() as u128;
    if !k.afford(CLAUSES_PER_COMPARISON * spans * boxes.len() as u128) {
        return Test::Constant(false);
    }
    let ends_by = |first: &Span, second: &Span| {
        k.linear(
            [(1, first.start), (1, first.length), (-1, second.start)],
            Op::Le,
            0,
        )
    };
    Test::all(boxes.iter().tuple_combinations().map(|(one, other)| {
        let both_present = k.is(one[0].present, 1).and(k.is(other[0].present, 1));
        let axes = one.iter().zip(other);
        both_present.implies(Test::any(
            axes.flat_map(|(a, b)| [ends_by(a, b), ends_by(b, a)]),
        ))
    }))
}

/// The load is the weight of the set of running tasks. It can only peak where a task starts.
pub(super) fn cumulative(k: &mut Kernel, tasks: &[(Span, Int)], capacity: Int) -> Test {
    let mut tests = vec![k.within(capacity, (0..=i64::MAX).into())];
    let starts = tasks.iter().map(|(span, _)| span.start).collect_vec();
    let times = k.union_of_domains(&starts);
    let count = tasks.len() as u128;
    let is_short = times.len() as i128 <= TIMES_PER_TASK * count as i128;
    let clauses = if is_short {
        CLAUSES_PER_MOMENT * times.len() * count
    } else {
        2 * CLAUSES_PER_COMPARISON * count * count
    };
    if !k.afford(clauses) {
        return Test::Constant(false);
    }
    let moments = if is_short {
        times.iter().map(|time| k.constant(time)).collect()
    } else {
        starts
    };
    let parts = tasks
        .iter()
        .map(|&(_, demand)| parts_of(k, demand))
        .collect_vec();
    for moment in moments {
        let mut load = vec![(-1, capacity)];
        let mut pooled = Vec::new();
        for (&(span, demand), parts) in tasks.iter().zip(&parts) {
            let runs = is_running(k, span, moment);
            let in_use = parts
                .iter()
                .map(|(size, is_part)| (*size, runs.clone().and(is_part.clone())));
            if k.bounds(demand).1 <= LARGEST_POOLED_DEMAND {
                pooled.extend(in_use);
            } else {
                load.push((1, total_where(k, in_use.collect())));
            }
        }
        load.push((1, total_where(k, pooled)));
        tests.push(k.linear(load, Op::Le, 0));
    }
    Test::all(tests)
}

fn is_running(k: &Kernel, span: Span, moment: Int) -> Test {
    let is_present = k.is(span.present, 1);
    if let (Some(time), Some(length)) = (k.domain(moment).only(), k.domain(span.length).only()) {
        let starts = Values::clipped(i128::from(time) - i128::from(length) + 1, time.into());
        return is_present.and(k.within(span.start, starts));
    }
    let has_started = k.compare(span.start, Op::Le, moment);
    let goes_on = k.linear([(1, span.start), (1, span.length), (-1, moment)], Op::Gt, 0);
    Test::all([is_present, has_started, goes_on])
}

/// Sizes with tests. Those whose tests hold add up to the demand, or to 0 if it is negative.
fn parts_of(k: &mut Kernel, demand: Int) -> Vec<(i64, Test)> {
    let positive = k.domain(demand).intersection(&(1..=i64::MAX).into());
    if positive.len() <= MOST_STEPS {
        let steps = [0].into_iter().chain(positive.iter()).tuple_windows();
        let step = |(below, value): (i64, i64)| {
            (value - below, k.within(demand, (value..=i64::MAX).into()))
        };
        return steps.map(step).collect();
    }
    let mut bits: Vec<(i64, Test)> = Vec::new();
    for place in (0..=k.bounds(demand).1.ilog2()).rev() {
        let higher = total_where(k, bits.clone());
        let is_set = k.linear([(1, demand), (-1, higher)], Op::Ge, 1 << place);
        bits.push((1 << place, k.named(vec![is_set]).remove(0)));
    }
    bits
}

/// The sum of the sizes whose tests hold.
fn total_where(k: &mut Kernel, parts: Vec<(i64, Test)>) -> Int {
    let (sizes, tests): (Vec<i64>, Vec<Test>) = parts.into_iter().unzip();
    let holding = k.set_where(tests);
    k.weight(holding, 1, &sizes)
}
