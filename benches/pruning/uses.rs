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
const X_LENGTH: usize = 5;
const Y_LENGTH: usize = 10;

pub struct Class {
    variables: usize,
    values: i64,
    tables: usize,
    uses: usize,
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
#[derive(Clone)]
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
            let rows =
                rng.choose_multiple(iproduct!(1..=class.values, 1..=class.values), forbidden);
            model.post(
                Constraint::new(Type::Table)
                    .x([a, b])
                    .forbidden(rows.into_iter().map(|(v, w)| vec![v, w])),
            )?;
        }
        let mut order = z.clone();
        let scope = |nth: usize| {
            if nth == 0 || !class.disjoint {
                rng.shuffle(&mut order);
            }
            order[if class.disjoint {
                nth * (X_LENGTH + Y_LENGTH)
            } else {
                0
            }..][..X_LENGTH + Y_LENGTH]
                .to_vec()
        };
        Ok(Instance {
            model,
            scopes: (0..class.uses).map(scope).collect(),
            z,
            values: class.values,
        })
    }

    fn with_range(&self) -> Result<Model> {
        let mut model = self.model.clone();
        self.scopes.iter().try_for_each(|scope| {
            model.post(
                Constraint::new(Type::Uses)
                    .x(&scope[..X_LENGTH])
                    .y(&scope[X_LENGTH..]),
            )
        })?;
        Ok(model)
    }

    /// Each `y_j ∈ T`, and `v ∈ T` just when some `x_i = v`. The paper has its subset the wrong way round.
    fn with_elementary(&self) -> Result<Model> {
        let mut model = self.model.clone();
        for (nth, scope) in self.scopes.iter().enumerate() {
            let t = model.set(&format!("T{nth}"), [], 1..=self.values)?;
            scope
                .iter()
                .try_for_each(|z| model.post(Constraint::new(Type::Member).value(z).s(t)))?;
            for (value, is_in) in
                (1..).zip(model.int_array(&format!("in{nth}"), &[self.values as usize], 0..=1)?)
            {
                model.post(Constraint::new(Type::Member).value(value).s(t).iff(is_in))?;
                model.post(
                    Constraint::new(Type::Count)
                        .x(&scope[..X_LENGTH])
                        .value(value)
                        .op(Op::Ge)
                        .n(is_in),
                )?;
            }
        }
        Ok(model)
    }

    fn domains(&self, model: &Model) -> Result<Option<Vec<Values>>> {
        Ok(rr2sat::propagate(model, Engine::Cp)?
            .map(|left| self.z.iter().map(|&z| left.int(z).clone()).collect()))
    }
}

/// For 1 to 14 assignments: of the values that the binary constraints leave, the mean share that each decomposition removes.
pub fn pruning(class: &Class, rng: &mut Rng) -> Result<Vec<Value>> {
    let mut shares = vec![Vec::new(); 14];
    for _ in 0..PRUNING_INSTANCES {
        let mut instance = Instance::random(class, 150, rng)?;
        let (mut domains, mut order) = (
            instance.domains(&instance.model)?,
            (0..class.variables).collect_vec(),
        );
        rng.shuffle(&mut order);
        for (shares, at) in shares.iter_mut().zip(order) {
            let Some(value) =
                domains.and_then(|domains| rng.choice(domains[at].iter().collect_vec()))
            else {
                break;
            };
            instance.model.post(
                Constraint::new(Type::Compare)
                    .left(instance.z[at])
                    .right(value),
            )?;
            domains = instance.domains(&instance.model)?;
            let size = |domains: &Option<Vec<Values>>| {
                domains.iter().flatten().map(Values::len).sum::<u128>() as f64
            };
            if domains.is_some() {
                let left = [
                    instance.domains(&instance.with_range()?)?,
                    instance.domains(&instance.with_elementary()?)?,
                ];
                shares.push(left.map(|left| 1.0 - size(&left) / size(&domains)));
            }
        }
    }
    let mean = |shares: &[[f64; 2]], side: usize| {
        shares.iter().map(|pair| pair[side]).sum::<f64>() / shares.len() as f64
    };
    let rows = shares
        .iter()
        .zip(1..)
        .filter(|(shares, _)| !shares.is_empty());
    Ok(rows.map(|(shares, assigned)| json!({"assigned": assigned, "range": mean(shares, 0), "elementary": mean(shares, 1)})).collect())
}

/// For each tightness: how many instances have a solution, and the mean seconds to decide one with each decomposition.
pub fn solving(class: &Class, rng: &mut Rng) -> Result<Vec<Value>> {
    let mut options = SolveOptions::default();
    (options.threads, options.compile.encoding) = (Some(1), Encoding::Paper);
    let row = |forbidden| {
        let (mut satisfiable, mut seconds) = (0, [0.0; 2]);
        for _ in 0..SOLVING_INSTANCES {
            let instance = Instance::random(class, forbidden, rng)?;
            let mut verdicts = Vec::new();
            for (model, seconds) in [instance.with_range()?, instance.with_elementary()?]
                .iter()
                .zip(&mut seconds)
            {
                let start = Instant::now();
                verdicts.push(rr2sat::solve(model, &options)?.status);
                *seconds += start.elapsed().as_secs_f64() / SOLVING_INSTANCES as f64;
            }
            assert_eq!(verdicts[0], verdicts[1]);
            satisfiable += usize::from(verdicts[0] == Status::Satisfiable);
        }
        Ok(
            json!({"t": forbidden, "instances": SOLVING_INSTANCES, "satisfiable": satisfiable, "range": seconds[0], "elementary": seconds[1]}),
        )
    };
    (30..=80).step_by(5).map(row).collect()
}
