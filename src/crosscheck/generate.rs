//! Seeded random instances of any constraint type, made from its keys.

use std::ops::RangeInclusive;

use fastrand::Rng;

use crate::error::Result;
use crate::model::{
    Argument, Constraint, Count, IntArg, IntVar, Key, Model, Op, Row, SetArg, SetVar, Shape, Sort,
    Type, Values,
};

/// With corners, a model has at most this many variables of each sort.
const CROWD_OF_INTS: usize = 7;
const CROWD_OF_SETS: usize = 5;
/// For `first` and `y_first`: the default, and some on either side of it.
const FIRST_INDICES: RangeInclusive<i64> = -1..=2;
/// Both signs, 0, and some that leave a remainder.
const COEFFICIENTS: RangeInclusive<i64> = -3..=3;

const STATES: RangeInclusive<i64> = 1..=3;

enum Provenance {
    Constant,
    /// The declared variable at this position.
    Reused(usize),
    New,
}

pub(crate) struct Generator {
    pub rng: Rng,
    /// The longest list, and about the number of values.
    pub size: usize,
    /// Also use empty lists, constants, repeated variables, negative values, `first`, `except`, `if` and `iff`.
    /// Without them an instance is as the paper's theorems assume.
    pub corners: bool,
}

impl Generator {
    pub fn instance(&mut self, kind: Type) -> Result<Model> {
        let mut model = Model::new();
        let constraint = self.constraint(&mut model, kind)?;
        model.post(constraint)?;
        Ok(model)
    }

    /// Declares in `model` the new variables that it needs.
    pub fn constraint(&mut self, model: &mut Model, kind: Type) -> Result<Constraint> {
        let x_length = self.length();
        let mut constraint = Constraint::new(kind);
        for key in self.keys(kind) {
            let length = self.length_of(&constraint, key, x_length);
            constraint = constraint.with(key, self.argument(model, kind, key, length)?);
        }
        if self.corners && self.one_in(3) {
            constraint = self.guarded(model, constraint)?;
        }
        Ok(constraint)
    }

    pub(super) fn one_in(&mut self, times: u8) -> bool {
        self.rng.u8(..times) == 0
    }

    /// The required keys, and some of the optional ones.
    fn keys(&mut self, kind: Type) -> Vec<Key> {
        let signature = kind.signature();
        // A table has just one of these.
        let rows = if self.rng.bool() {
            Key::Allowed
        } else {
            Key::Forbidden
        };
        let mut keys = signature.required.to_vec();
        for &key in signature.optional {
            let is_given = match key {
                Key::Allowed | Key::Forbidden => key == rows,
                Key::First | Key::YFirst | Key::Except => self.corners && self.rng.bool(),
                _ => !self.one_in(4),
            };
            if is_given {
                keys.push(key);
            }
        }
        keys
    }

    /// The length for the list under `key`, or for its rows, given the keys that `constraint` has so far.
    fn length_of(&mut self, constraint: &Constraint, key: Key, x_length: usize) -> usize {
        for &(earlier, later) in constraint.kind.parallel_lists() {
            if later == key
                && let Some(length) = constraint.args.get(earlier).and_then(Argument::len)
            {
                return length;
            }
        }
        if key == Key::X || key.shape() == Shape::Rows {
            return x_length;
        }
        // Lists of different lengths are never inverse, so that case is made rare.
        if constraint.kind == Type::Inverse && !self.one_in(8) {
            return x_length;
        }
        self.length()
    }

    /// With `if` or `iff`, unless the draw reuses a variable that is no flag.
    fn guarded(&mut self, model: &mut Model, constraint: Constraint) -> Result<Constraint> {
        let zero_or_one = Values::from(0..=1);
        let guard = self.int(model, zero_or_one.clone())?;
        if let IntArg::Variable(x) = guard
            && !model.domains.ints[x.0].is_subset(&zero_or_one)
        {
            return Ok(constraint);
        }
        Ok(if self.rng.bool() {
            constraint.only_if(guard)
        } else {
            constraint.iff(guard)
        })
    }

    pub(super) fn length(&mut self) -> usize {
        let shortest = if self.corners { 0 } else { self.size.min(2) };
        self.rng.usize(shortest..=self.size)
    }

    /// The values of ordinary variables and constants.
    pub(super) fn usual_range(&self) -> RangeInclusive<i64> {
        let lowest = if self.corners { -1 } else { 1 };
        lowest..=self.size as i64
    }

    /// The values for `key` that give the constraint a fair chance both to hold and to fail.
    fn range_of(&mut self, kind: Type, key: Key) -> RangeInclusive<i64> {
        if kind == Type::Contiguity {
            let strays = self.corners && self.one_in(4);
            if !strays {
                return 0..=1;
            }
        }
        let (lowest, highest) = self.usual_range().into_inner();
        match (kind, key) {
            // Totals outgrow their terms.
            (Type::Linear | Type::SetWeight | Type::Product | Type::Power, Key::N)
            | (Type::BinPacking, Key::Y) => lowest - 1..=2 * highest,
            (_, Key::Present) => 0..=1,
            (_, Key::Durations | Key::Demands | Key::Widths | Key::Heights) => lowest..=3,
            (Type::Sequence, Key::Between) => lowest - 1..=2 * highest,
            // Counts can be 0.
            (_, Key::N | Key::M | Key::Counts) => lowest.min(0)..=highest,
            _ => lowest..=highest,
        }
    }

    fn value(&mut self) -> i64 {
        self.rng.i64(self.usual_range())
    }

    fn values(&mut self, length: usize) -> Vec<i64> {
        (0..length).map(|_| self.value()).collect()
    }

    /// From a quarter to most of the range, and never nothing.
    pub(super) fn some_of(&mut self, range: RangeInclusive<i64>) -> Values {
        let share = 0.25 + 0.6 * self.rng.f64();
        let certain = self.rng.i64(range.clone());
        range
            .filter(|&value| value == certain || self.rng.f64() < share)
            .collect()
    }

    fn argument(
        &mut self,
        model: &mut Model,
        kind: Type,
        key: Key,
        length: usize,
    ) -> Result<Argument> {
        // The paper's theorems have these arguments fixed.
        let is_ground = !self.corners
            && matches!(
                (kind, key),
                (Type::Among | Type::Permutation, Key::T)
                    | (Type::AtMost | Type::AtLeast, Key::Value)
            );
        let range = self.range_of(kind, key);
        Ok(match key.shape() {
            Shape::Int if is_ground => Argument::Int(self.value().into()),
            Shape::Int => Argument::Int(self.int_within(model, range)?),
            Shape::Set if is_ground => Argument::Set(self.some_of(range).into()),
            Shape::Set => Argument::Set(self.set(model)?),
            Shape::List => {
                let list = (0..length).map(|_| self.int_within(model, range.clone()));
                Argument::List(list.collect::<Result<_>>()?)
            }
            Shape::Values => Argument::Values(Box::new(self.some_of(range))),
            Shape::Integer if key == Key::Window => Argument::Integer(self.rng.i64(1..=3)),
            Shape::Integer if key == Key::Start => Argument::Integer(self.rng.i64(STATES)),
            Shape::Integer => Argument::Integer(self.rng.i64(FIRST_INDICES)),
            Shape::Integers => Argument::Integers(self.integers(key, range, length)),
            Shape::Counts => {
                let counts = (0..length).map(|_| self.count(model, range.clone()));
                Argument::Counts(counts.collect::<Result<_>>()?)
            }
            Shape::Rows if key == Key::Transitions => Argument::Rows(self.transitions(kind).into()),
            Shape::Rows => {
                let rows = self.rng.usize(..=3 * self.size);
                let has_wildcards = self.corners && self.one_in(3);
                Argument::Rows((0..rows).map(|_| self.row(length, has_wildcards)).collect())
            }
            Shape::Op => {
                let (_, op) = Op::SYMBOLS[self.rng.usize(..Op::SYMBOLS.len())];
                Argument::Op(op)
            }
            Shape::Flag => Argument::Flag(self.rng.bool()),
            Shape::Text => Argument::Text(kind.name().into()),
            Shape::Truth => unreachable!("no type of `Type::ALL` takes an expression"),
        })
    }

    fn row(&mut self, length: usize, has_wildcards: bool) -> Row {
        let cell = |_| Some(self.value()).filter(|_| !(has_wildcards && self.one_in(3)));
        (0..length).map(cell).collect()
    }

    /// Half of the automata are deterministic. A diagram needs a node that nothing leaves.
    fn transitions(&mut self, kind: Type) -> Vec<Row> {
        let last_target = STATES.end() + i64::from(kind == Type::Mdd);
        let most_targets = self.rng.usize(1..=2);
        let mut rows = Vec::new();
        for from in STATES {
            for value in self.usual_range() {
                for _ in 0..most_targets {
                    let to = self.rng.i64(1..=last_target);
                    if !self.one_in(3) {
                        rows.push([from, value, to].map(Some).into_iter().collect());
                    }
                }
            }
        }
        rows
    }

    fn integers(&mut self, key: Key, range: RangeInclusive<i64>, length: usize) -> Vec<i64> {
        if key == Key::Values && !self.corners {
            // A repeated value is a corner case.
            self.some_of(range).iter().collect()
        } else if key == Key::Coeffs {
            (0..length).map(|_| self.rng.i64(COEFFICIENTS)).collect()
        } else {
            self.values(length)
        }
    }

    /// How often a gcc takes one value. It is small, as all its counts must fit in one short list.
    fn count(&mut self, model: &mut Model, range: RangeInclusive<i64>) -> Result<Count> {
        let (low, high) = range.into_inner();
        let is_interval = self.rng.bool();
        let least = self.rng.i64(low..=1);
        if !is_interval {
            return Ok(Count::Exactly(self.int_within(model, low..=high.min(3))?));
        }
        // With corners the interval may be empty.
        let lowest = *self.usual_range().start();
        let width = self.rng.i64(lowest - 1..=2).max(-1);
        Ok(Count::Between(least..=least + width))
    }

    pub(super) fn int_within(
        &mut self,
        model: &mut Model,
        range: RangeInclusive<i64>,
    ) -> Result<IntArg> {
        let domain = self.some_of(range);
        self.int(model, domain)
    }

    /// Where an argument comes from. Reuse grows with the model, until at `crowd` variables no new
    /// one is made. That keeps it small enough for brute force.
    fn provenance(&mut self, declared: usize, crowd: usize) -> Provenance {
        let roll = self.rng.usize(..=crowd);
        if !self.corners || roll > declared {
            Provenance::New
        } else if roll == 0 {
            Provenance::Constant
        } else {
            Provenance::Reused(self.rng.usize(..declared))
        }
    }

    fn int(&mut self, model: &mut Model, domain: Values) -> Result<IntArg> {
        let declared = model.domains.ints.len();
        Ok(match self.provenance(declared, CROWD_OF_INTS) {
            Provenance::Constant => {
                let values: Vec<i64> = domain.iter().collect();
                values[self.rng.usize(..values.len())].into()
            }
            Provenance::Reused(x) => IntVar(x).into(),
            Provenance::New => model.int(&model.unused_name(Sort::Int), domain)?.into(),
        })
    }

    pub(super) fn set(&mut self, model: &mut Model) -> Result<SetArg> {
        let declared = model.domains.sets.len();
        let ub = self.some_of(self.usual_range());
        let lb: Values = ub.iter().filter(|_| self.one_in(4)).collect();
        Ok(match self.provenance(declared, CROWD_OF_SETS) {
            Provenance::Constant => {
                let members = if self.rng.bool() { lb } else { ub };
                members.into()
            }
            Provenance::Reused(s) => SetVar(s).into(),
            Provenance::New => model.set(&model.unused_name(Sort::Set), lb, ub)?.into(),
        })
    }
}
