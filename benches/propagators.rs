//! How the Range and Roots propagators grow, up to nd = 10^7: `cargo bench --bench propagators`.
//!
//! Range is bounded by O(nd + n·|lb(T)|^1.5) and Roots by O(nd). If they keep to that, the time for
//! each unit of the bound does not rise down a column.

use std::time::Instant;

use fastrand::Rng;
use rr2sat::{Constraint, Engine, IntVar, Limits, Model, Result, Type, Values};

/// Pairs of n and d.
const SIZES: [(i64, i64); 7] = [
    (100, 100),
    (1000, 100),
    (10_000, 100),
    (100_000, 100),
    (316, 316),
    (1000, 1000),
    (3162, 3162),
];
/// The fastest of these runs counts, as whatever else the machine does can only slow one.
const RUNS: usize = 3;

/// A model, and what the propagator's bound comes to on it.
struct Trial {
    model: Model,
    bound: f64,
}

/// The largest sizes are past the default limit on clauses, though none is written here.
fn unlimited_model() -> Model {
    let mut limits = Limits::default();
    limits.clauses *= 100;
    Model::with_limits(limits)
}

/// n variables, each with a random d of 2d values.
fn variables(model: &mut Model, n: i64, d: i64, rng: &mut Rng) -> Result<Vec<IntVar>> {
    let mut x = Vec::new();
    for i in 0..n {
        let domain = Values::from_iter(rng.choose_multiple(1..=2 * d, d as usize));
        x.push(model.int(&format!("x{i}"), domain)?);
    }
    Ok(x)
}

/// T must hold as many values as it can, so the matching is as large as it can be.
fn range(n: i64, d: i64, rng: &mut Rng) -> Result<Trial> {
    let mut model = unlimited_model();
    let x = variables(&mut model, n, d, rng)?;
    let required = n.min(2 * d);
    let s = model.set("S", [], 1..=n)?;
    let t = model.set("T", 1..=required, 1..=2 * d)?;
    model.post(Constraint::new(Type::Range).x(x).s(s).t(t))?;
    let bound = (n * d) as f64 + n as f64 * (required as f64).powf(1.5);
    Ok(Trial { model, bound })
}

/// A chain in which each decided value of T fixes a variable that decides the next. The
/// propagator is woken d times, and each time all n variables may lose a value.
fn roots(n: i64, d: i64, rng: &mut Rng) -> Result<Trial> {
    let mut model = unlimited_model();
    let mut x = Vec::new();
    for link in 1..=d {
        x.push(model.int(&format!("link{link}"), (link - 1).max(1)..=link)?);
    }
    x.extend(variables(&mut model, n, d, rng)?);

    // The links and half of the other indices are in and out of S by turns. The rest are open.
    let last_decided = d + n / 2;
    let lb: Values = (1..=last_decided).step_by(2).collect();
    let ub: Values = lb.iter().chain(last_decided + 1..=d + n).collect();
    let s = model.set("S", lb, ub)?;
    let t = model.set("T", [], 1..=2 * d)?;
    model.post(Constraint::new(Type::Roots).x(x).s(s).t(t))?;
    let bound = (n * d) as f64;
    Ok(Trial { model, bound })
}

/// Two cells of the table: milliseconds, and nanoseconds for each unit of the bound.
fn measure(trial: Trial) -> Result<String> {
    let mut seconds = f64::MAX;
    for _ in 0..RUNS {
        let start = Instant::now();
        let left = rr2sat::propagate(&trial.model, Engine::Cp)?;
        assert!(left.is_some(), "a failure would end the work early");
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }
    Ok(format!(
        "{:.1} | {:.1}",
        1e3 * seconds,
        1e9 * seconds / trial.bound
    ))
}

fn main() -> Result<()> {
    let mut rng = Rng::with_seed(1);
    println!("| n | d | Range ms | ns per unit of bound | Roots ms | ns per unit of bound |");
    println!("|---|---|---|---|---|---|");
    for (n, d) in SIZES {
        let of_range = measure(range(n, d, &mut rng)?)?;
        let of_roots = measure(roots(n, d, &mut rng)?)?;
        println!("| {n} | {d} | {of_range} | {of_roots} |");
    }
    Ok(())
}
