//! How the Range and Roots propagators grow, up to nd = 10^7: `cargo bench --bench propagators`.
//!
//! Range is bounded by O(nd + n·|lb(T)|^1.5) and Roots by O(nd). If they keep to that, the time for
//! each unit of the bound does not rise down a column.

use std::time::Instant;

use fastrand::Rng;
use rr2sat::{Constraint, Engine, IntVar, Limits, Model, Result, Type, Values};

/// The largest sizes are past the default limit on clauses, though none is written here.
fn unlimited_model() -> Model {
    let mut limits = Limits::default();
    limits.clauses *= 100;
    Model::with_limits(limits)
}

/// n variables, each with a random d of 2d values.
fn variables(model: &mut Model, n: i64, d: i64, rng: &mut Rng) -> Result<Vec<IntVar>> {
    (0..n)
        .map(|i| {
            model.int(
                &format!("x{i}"),
                rng.choose_multiple(1..=2 * d, d as usize)
                    .into_iter()
                    .collect::<Values>(),
            )
        })
        .collect()
}

/// T must hold as many values as it can, so the matching is as large as it can be.
fn range(n: i64, d: i64, rng: &mut Rng) -> Result<(Model, f64)> {
    let mut model = unlimited_model();
    let (x, required) = (variables(&mut model, n, d, rng)?, n.min(2 * d));
    let (s, t) = (
        model.set("S", [], 1..=n)?,
        model.set("T", 1..=required, 1..=2 * d)?,
    );
    model.post(Constraint::new(Type::Range).x(x).s(s).t(t))?;
    Ok((
        model,
        (n * d) as f64 + n as f64 * (required as f64).powf(1.5),
    ))
}

/// A chain in which each decided value of T fixes a variable that decides the next. The
/// propagator is woken d times, and each time all n variables may lose a value.
fn roots(n: i64, d: i64, rng: &mut Rng) -> Result<(Model, f64)> {
    let mut model = unlimited_model();
    let mut x = (1..=d)
        .map(|link| model.int(&format!("link{link}"), (link - 1).max(1)..=link))
        .collect::<Result<Vec<_>>>()?;
    x.extend(variables(&mut model, n, d, rng)?);
    let chosen = (1..=d + n / 2).filter(|i| i % 2 == 1);
    let ub: Values = chosen.clone().chain(d + n / 2 + 1..=d + n).collect();
    let (s, t) = (
        model.set("S", chosen.collect::<Values>(), ub)?,
        model.set("T", [], 1..=2 * d)?,
    );
    model.post(Constraint::new(Type::Roots).x(x).s(s).t(t))?;
    Ok((model, (n * d) as f64))
}

fn cell((model, bound): (Model, f64)) -> Result<String> {
    let mut seconds = f64::MAX;
    for _ in 0..3 {
        let start = Instant::now();
        assert!(
            rr2sat::propagate(&model, Engine::Cp)?.is_some(),
            "a failure would end the work early"
        );
        seconds = seconds.min(start.elapsed().as_secs_f64());
    }
    Ok(format!(
        "{:.1} | {:.1}",
        1e3 * seconds,
        1e9 * seconds / bound
    ))
}

fn main() -> Result<()> {
    let mut rng = Rng::with_seed(1);
    println!(
        "| n | d | Range ms | ns per unit of bound | Roots ms | ns per unit of bound |\n|---|---|---|---|---|---|"
    );
    for (n, d) in [
        (100, 100),
        (1000, 100),
        (10_000, 100),
        (100_000, 100),
        (316, 316),
        (1000, 1000),
        (3162, 3162),
    ] {
        println!(
            "| {n} | {d} | {} | {} |",
            cell(range(n, d, &mut rng)?)?,
            cell(roots(n, d, &mut rng)?)?
        );
    }
    Ok(())
}
