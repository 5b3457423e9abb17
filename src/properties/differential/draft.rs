//! A medium model in the making, and the noise that is mixed into it.

use fastrand::Rng;
use itertools::Itertools;

use crate::{Constraint, IntVar, Model, Op, SetVar, Type, Values};

pub(in crate::properties) struct Draft {
    pub rng: Rng,
    pub model: Model,
    /// Terms that would make sense in an objective.
    pub costs: Vec<(i64, IntVar)>,
    /// How often a variable is defined or shared, and a constraint guarded or soft. Without any,
    /// levers fire reliably; with much, they must mostly hold back.
    noise: f64,
}

/// An integer that only the kernel has, such as the size of a set. It lacks `op` and `n`.
pub(in crate::properties) struct Measure(Constraint);

impl Measure {
    pub fn compared(&self, op: Op, n: IntVar) -> Constraint {
        self.0.clone().op(op).n(n)
    }
}

impl Draft {
    pub fn new(mut rng: Rng) -> Draft {
        let noise = rng.choice([0.0, 0.05, 0.05, 0.2]).unwrap();
        Draft {
            rng,
            model: Model::new(),
            costs: Vec::new(),
            noise,
        }
    }

    pub fn chance(&mut self, share: f64) -> bool {
        self.rng.f64() < share
    }

    /// Whether noise strikes this time.
    pub fn is_noisy(&mut self) -> bool {
        self.chance(self.noise)
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    pub fn any_op(&mut self) -> Op {
        self.pick(&[Op::Eq, Op::Ne, Op::Lt, Op::Le, Op::Gt, Op::Ge])
    }

    pub fn fresh(&mut self, domain: impl Into<Values>) -> IntVar {
        let name = format!("v{}", self.model.domains.ints.len());
        self.model.int(&name, domain).unwrap()
    }

    pub fn fresh_set(&mut self, ub: impl Into<Values>) -> SetVar {
        let name = format!("T{}", self.model.domains.sets.len());
        self.model.set(&name, [], ub).unwrap()
    }

    /// Mostly a free variable. Noise makes it a defined one, or one that is there already.
    pub fn int(&mut self, domain: impl Into<Values>) -> IntVar {
        if self.is_noisy() {
            return self.defined(domain.into());
        }
        match self.narrow_ints().as_slice() {
            known @ [_, ..] if self.is_noisy() => self.pick(known),
            _ => self.fresh(domain),
        }
    }

    pub fn ints(&mut self, count: usize, domain: impl Into<Values>) -> Vec<IntVar> {
        let domain = domain.into();
        (0..count).map(|_| self.int(domain.clone())).collect()
    }

    /// Mostly as it is. Noise guards it or makes it soft.
    pub fn post(&mut self, constraint: Constraint) {
        if self.is_noisy() {
            self.post_loosely(constraint);
        } else {
            self.model.post(constraint).unwrap();
        }
    }

    /// With a guard, a weight or both. A constraint that could overflow is left out.
    pub fn post_loosely(&mut self, constraint: Constraint) {
        let weight = self.rng.i64(1..=9);
        let constraint = match self.rng.u8(..5) {
            0 => constraint.only_if(self.flag()),
            1 => constraint.iff(self.flag()),
            2 => constraint.iff(self.flag()).weight(weight),
            _ => constraint.weight(weight),
        };
        let _ = self.model.post(constraint);
    }

    /// A size or a weight of at most about `most`, over a new set or over variables that are there.
    pub fn measure(&mut self, most: i64) -> Measure {
        let members = most.clamp(1, 4);
        let constraint = match self.rng.u8(..5) {
            0 => Constraint::new(Type::Card).s(self.fresh_set(1..=members)),
            1 => {
                let members = members.min(self.rng.i64(2..=3));
                let weights = (0..members).map(|_| self.rng.i64(1..=2)).collect_vec();
                Constraint::new(Type::SetWeight)
                    .s(self.fresh_set(1..=members))
                    .weights(weights)
            }
            2 => Constraint::new(Type::Count)
                .x(self.some_ints(members))
                .value(self.rng.i64(1..=2)),
            3 => Constraint::new(Type::Among)
                .x(self.some_ints(members))
                .t(self.fresh_set(1..=2)),
            _ => Constraint::new(Type::NValue).x(self.some_ints(members)),
        };
        Measure(constraint)
    }

    /// Narrow variables that are there, or new ones if there are too few.
    pub fn some_ints(&mut self, count: i64) -> Vec<IntVar> {
        let mut known = self.narrow_ints();
        while known.len() < count as usize {
            known.push(self.fresh(0..=3));
        }
        self.rng.shuffle(&mut known);
        known.truncate(count as usize);
        known
    }

    /// A variable that a hard constraint makes a function of others.
    fn defined(&mut self, domain: Values) -> IntVar {
        let (_, most) = domain.bounds().unwrap();
        let inputs = self.some_ints(2);
        let x = self.fresh(domain.clone());
        let definition = match self.rng.u8(..8) {
            0 | 1 => Constraint::new(Type::Linear)
                .x(inputs)
                .coeffs([1, self.pick(&[1, -1])])
                .n(x),
            2 => Constraint::new(self.pick(&[Type::Minimum, Type::Maximum]))
                .x(inputs)
                .n(x),
            3 => {
                let entries = (0..5)
                    .map(|_| self.pick(&domain.iter().take(9).collect_vec()))
                    .collect_vec();
                Constraint::new(Type::Element)
                    .x(entries)
                    .first(0)
                    .index(inputs[0])
                    .value(x)
            }
            4 => Constraint::new(self.pick(&[Type::SetMin, Type::SetMax]))
                .s(self.fresh_set(0..=3))
                .n(x),
            _ => self.measure(most).compared(Op::Eq, x),
        };
        self.model.post(definition).unwrap();
        x
    }

    /// A guard. The objective may pull it either way.
    fn flag(&mut self) -> IntVar {
        let is_flag = |x: &IntVar| self.model.domains.ints[x.0] == (0..=1).into();
        let known = self.narrow_ints().into_iter().filter(is_flag).collect_vec();
        if !known.is_empty() && self.chance(0.3) {
            return self.pick(&known);
        }
        let flag = self.fresh(0..=1);
        let cost = self.pick(&[-3, -1, 2]);
        self.costs.push((cost, flag));
        flag
    }

    fn narrow_ints(&self) -> Vec<IntVar> {
        let domains = self.model.domains.ints.iter();
        domains
            .positions(|domain| domain.magnitude() < 10)
            .map(IntVar)
            .collect()
    }
}
