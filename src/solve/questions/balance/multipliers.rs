//! Small whole multipliers by which rows contradict each other.

use itertools::izip;

use crate::kernel::Origin;
use crate::limits::Stop;
use crate::linear::{Aim, Certificate, FirstOrder, Outcome, Program, Progress, Simplex};

/// Entries that the first-order method may visit: about a second. The conflict stands without a sum.
const STEPS: usize = 400_000_000;
const MOST_ITERATIONS: usize = 20_000;
/// Numbers that the simplex method may visit, about a third of a second.
const WORK_OF_SIMPLEX: u64 = 200_000_000;
const WORK_BETWEEN_LOOKS_AT_THE_STOP: usize = 5_000_000;
/// A sum that takes some constraint more often than this would explain nothing.
const MOST_TIMES: u32 = 60;

/// The simplex method gives one argument with no row to spare. The first-order method gives a blend
/// of all that there are, but treats like rows alike and copes with many more.
pub(super) fn contradictions(program: &Program, stop: &Stop) -> Vec<Certificate> {
    let mut method = FirstOrder::new(program, Aim::Feasible);
    let mut iterations = (STEPS / program.size().max(1)).min(MOST_ITERATIONS);
    let Progress::Ray(mut ray) = method.advance(iterations, stop) else {
        return Vec::new();
    };
    let mut found = Vec::from_iter(by_simplex(program, stop));
    loop {
        let blend = made_whole(program, &ray);
        // The next ray is to be a good deal more exact than this one.
        let patience = method.iterations();
        if blend.is_none()
            && patience < iterations
            && let Some(next) = method.refine(patience, stop)
        {
            (ray, iterations) = (next, iterations - patience);
        } else {
            found.extend(blend);
            return found;
        }
    }
}

fn by_simplex(program: &Program, stop: &Stop) -> Option<Certificate> {
    let mut simplex = Simplex::new(program);
    simplex.set_bounds(&program.bounds);
    let deadlines = (0..=WORK_OF_SIMPLEX).step_by(WORK_BETWEEN_LOOKS_AT_THE_STOP);
    for deadline in deadlines.take_while(|_| !stop.is_due()) {
        match simplex.solve_whole(program, deadline) {
            Outcome::Infeasible(ray) => return made_whole(program, &ray),
            Outcome::Optimal => break,
            Outcome::Unfinished => {}
        }
    }
    None
}

/// Rounds the ray at each small scale. The best leaves the fewest columns uncancelled.
fn made_whole(program: &Program, ray: &[f64]) -> Option<Certificate> {
    let of_constraints =
        izip!(&program.rows, ray).filter(|(row, _)| row.origin != Origin::Variables);
    let largest = of_constraints
        .map(|(_, y)| y.abs())
        .fold(f64::MIN_POSITIVE, f64::max);
    let rounded = (1..=MOST_TIMES).filter_map(|times| {
        let whole = ray
            .iter()
            .map(|y| (y / largest * f64::from(times)).round() as i128);
        Certificate::of_whole(program, &program.bounds, whole.collect())
    });
    rounded
        .filter(Certificate::is_contradiction)
        .min_by_key(|it| it.reduced_costs.iter().filter(|&&cost| cost != 0).count())
}

/// Any multiple of a sum that leaves a remainder leaves one too. This picks the one that takes the
/// first equation with a total just once.
pub(super) fn take_totals_once(program: &Program, prime: i128, multipliers: &mut [i128]) {
    let mut taken = izip!(&program.rows, &*multipliers).filter(|&(_, &times)| times != 0);
    let first = taken.find(|(row, _)| row.is_equation() && row.low != Some(0));
    let inverse = first.and_then(|(_, times)| (1..prime).find(|it| it * times % prime == 1));
    for times in multipliers {
        *times = *times * inverse.unwrap_or(1) % prime;
    }
}
