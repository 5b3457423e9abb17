//! Section 7.2.1: Uses within random binary problems, decomposed with Range or with elementary constraints.

use std::time::Instant;

use fastrand::Rng;
use itertools::{Itertools, iproduct};
use rr2sat::{
    Constraint, Encoding, Engine, IntVar, Model, Op, Result, SolveOptions, Status, Type, Values,
};
use serde_json::{Value, json};

const PRUNING_INSTANCES: usize = 100;
const SOLVING_INSTANCES: usize = 10;
// These and the classes are the paper's.
const MOST_ASSIGNED: usize = 14;
const FORBIDDEN_WHEN_PRUNING: usize = 150;
const X_LENGTH: usize = 5;
const Y_LENGTH: usize = 10;
const SCOPE_LENGTH: usize = X_LENGTH + Y_LENGTH;

pub struct Class {
    variables: usize,
    values: i64,
    /// The number of binary constraints.
    tables: usize,
    /// The number of Uses constraints.
    uses: usize,
    /// Whether no variable is in two of those.
    disjoint: bool,
}

pub const A: Class = Class {
    variables: 35,
    values: 20,
    tables: 70,
    uses: 3,
    disjoint: false,
};
pub const B: Class = Class {
    variables: 45,
    values: 20,
    tables: 90,
    uses: 3,
    disjoint: true,
};
pub const C: Class = Class {
    variables: 25,
    values: 10,
    tables: 40,
    uses: 2,
    disjoint: false,
};
pub const D: Class = Class {
    variables: 30,
    values: 10,
    tables: 60,
    uses: 2,
    disjoint: true,
};

/// The binary constraints as a model, and the scopes of the Uses constraints.
struct Instance {
    model: Model,
    z: Vec<IntVar>,
    scopes: Vec<Vec<IntVar>>,
    values: i64,
}

impl Instance {
    fn random(class: &Class, forbidden: usize, rng: &mut Rng) -> Result<Instance> {
        let mut model = Model::new();
        let z = model.int_array("z", &[class.variables], 1..=class.values)?;
        for (a, b) in rng.choose_multiple(z.iter().tuple_combinations(), class.tables) {
            let pairs = iproduct!(1..=class.values, 1..=class.values);
            let rows = rng
                .choose_multiple(pairs, forbidden)
                .into_iter()
                .map(|(v, w)| vec![v, w]);
            model.post(Constraint::new(Type::Table).x([a, b]).forbidden(rows))?;
        }
        let mut order = z.clone();
        let mut scopes = Vec::new();
        if class.disjoint {
            rng.shuffle(&mut order);
            scopes.extend(
                order
                    .chunks(SCOPE_LENGTH)
                    .take(class.uses)
                    .map(<[_]>::to_vec),
            );
        } else {
            for _ in 0..class.uses {
                rng.shuffle(&mut order);
                scopes.push(order[..SCOPE_LENGTH].to_vec());
            }
        }
        Ok(Instance {
            model,
            scopes,
            z,
            values: class.values,
        })
    }

    fn with_range(&self) -> Result<Model> {
        let mut model = self.model.clone();
        for scope in &self.scopes {
            let (x, y) = scope.split_at(X_LENGTH);
            model.post(Constraint::new(Type::Uses).x(x).y(y))?;
        }
        Ok(model)
    }

    /// Each `y_j ∈ T`, and `v ∈ T` just when some `x_i = v`. The paper has its subset the wrong way round.
    fn with_elementary(&self) -> Result<Model> {
        let mut model = self.model.clone();
        for (nth, scope) in self.scopes.iter().enumerate() {
            let t = model.set(&format!("T{nth}"), [], 1..=self.values)?;
            for z in scope {
                model.post(Constraint::new(Type::Member).value(z).s(t))?;
            }
            let flags = model.int_array(&format!("in{nth}"), &[self.values as usize], 0..=1)?;
            for (value, is_in) in (1..).zip(flags) {
                model.post(Constraint::new(Type::Member).value(value).s(t).iff(is_in))?;
                let takers = Constraint::new(Type::Count)
                    .x(&scope[..X_LENGTH])
                    .value(value);
                model.post(takers.op(Op::Ge).n(is_in))?;
            }
        }
        Ok(model)
    }

    /// What propagation on `model` leaves to `z`, or `None` if it fails.
    fn domains(&self, model: &Model) -> Result<Option<Vec<Values>>> {
        let left = rr2sat::propagate(model, Engine::Cp)?;
        Ok(left.map(|left| self.z.iter().map(|&z| left.int(z).clone()).collect()))
    }

    /// The share of the values in `before` that propagation on `model` removes. A failure removes all.
    fn share_removed(&self, model: &Model, before: &[Values]) -> Result<f64> {
        let size = |domains: &[Values]| domains.iter().map(Values::len).sum::<u128>() as f64;
        Ok(match self.domains(model)? {
            Some(after) => 1.0 - size(&after) / size(before),
            None => 1.0,
        })
    }
}

/// Shares of values removed, added up over the instances that got this far.
#[derive(Clone, Default)]
struct Removed {
    instances: usize,
    by_range: f64,
    by_elementary: f64,
}

/// For each number of assignments: of the values that the binary constraints leave, the mean share
/// that each decomposition removes.
pub fn pruning(class: &Class, rng: &mut Rng) -> Result<Vec<Value>> {
    let mut by_depth = vec![Removed::default(); MOST_ASSIGNED];
    for _ in 0..PRUNING_INSTANCES {
        let instance = Instance::random(class, FORBIDDEN_WHEN_PRUNING, rng)?;
        dive(instance, &mut by_depth, rng)?;
    }
    let mut rows = Vec::new();
    for (assigned, removed) in (1..).zip(by_depth) {
        if removed.instances > 0 {
            let instances = removed.instances as f64;
            rows.push(json!({
                "assigned": assigned,
                "range": removed.by_range / instances,
                "elementary": removed.by_elementary / instances,
            }));
        }
    }
    Ok(rows)
}

/// Assigns random variables one by one, until the binary constraints fail.
fn dive(mut instance: Instance, by_depth: &mut [Removed], rng: &mut Rng) -> Result<()> {
    let mut order = (0..instance.z.len()).collect_vec();
    rng.shuffle(&mut order);
    let Some(mut domains) = instance.domains(&instance.model)? else {
        return Ok(());
    };
    for (removed, at) in by_depth.iter_mut().zip(order) {
        let values = domains[at].iter().collect_vec();
        let value = values[rng.usize(..values.len())];
        let assignment = Constraint::new(Type::Compare)
            .left(instance.z[at])
            .right(value);
        instance.model.post(assignment)?;
        let Some(left) = instance.domains(&instance.model)? else {
            break;
        };
        domains = left;
        removed.instances += 1;
        removed.by_range += instance.share_removed(&instance.with_range()?, &domains)?;
        removed.by_elementary += instance.share_removed(&instance.with_elementary()?, &domains)?;
    }
    Ok(())
}

/// For each tightness: how many instances have a solution, and the mean seconds to decide one with
/// each decomposition.
pub fn solving(class: &Class, rng: &mut Rng) -> Result<Vec<Value>> {
    let mut rows = Vec::new();
    for forbidden in (30..=80).step_by(5) {
        let mut satisfiable = 0;
        let mut range_seconds = 0.0;
        let mut elementary_seconds = 0.0;
        for _ in 0..SOLVING_INSTANCES {
            let instance = Instance::random(class, forbidden, rng)?;
            let verdict = timed_verdict(&instance.with_range()?, &mut range_seconds)?;
            let other = timed_verdict(&instance.with_elementary()?, &mut elementary_seconds)?;
            assert_eq!(verdict, other);
            if verdict == Status::Satisfiable {
                satisfiable += 1;
            }
        }
        rows.push(json!({
            "t": forbidden,
            "instances": SOLVING_INSTANCES,
            "satisfiable": satisfiable,
            "range": range_seconds / SOLVING_INSTANCES as f64,
            "elementary": elementary_seconds / SOLVING_INSTANCES as f64,
        }));
    }
    Ok(rows)
}

/// Solves with the paper's encoding on one thread, and adds the time taken to `seconds`.
fn timed_verdict(model: &Model, seconds: &mut f64) -> Result<Status> {
    let mut options = SolveOptions::default();
    options.threads = Some(1);
    options.compile.encoding = Encoding::Paper;
    let start = Instant::now();
    let status = rr2sat::solve(model, &options)?.status;
    *seconds += start.elapsed().as_secs_f64();
    Ok(status)
}
