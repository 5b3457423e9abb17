//! The small language that every constraint is translated into.
//!
//! A *definition* gives a new variable as a total function of older ones, so it always holds and
//! equal ones are shared. A [`Test`] is a statement about variables. Only tests are ever made
//! conditional, negated or soft.

mod define;
mod defined_by;
mod function;
mod patterns;
mod test;

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use defined_by::DefinedBy;
pub(crate) use function::Function;
pub(crate) use test::{Linear, Test, quotients};

use crate::model::{Domains, IntArg, SetArg, SetBounds, Values};

/// With more values than this, an integer is not listed value by value if that can be avoided.
pub(crate) const WIDE: u128 = 4096;
/// An integer is predicted to cost this many clauses a value, for up to that many values. One with
/// more is stored in bits, unless something needs its values.
pub(crate) const CLAUSES_PER_VALUE: u128 = 3;
pub(crate) const LISTED_ANYWAY: u128 = 128;

/// An integer of the kernel. The model's variables come first, under their own indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Int(pub usize);

/// A set of the kernel. The model's variables come first, under their own indices.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Set(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Variable {
    Int(Int),
    Set(Set),
}

/// Integers indexed from `first`: the function whose image and preimage are taken.
#[derive(Clone, Debug)]
pub(crate) struct List {
    /// Equal for equal items, so that lists compare in constant time.
    pub id: usize,
    pub first: i64,
    items: Arc<[Int]>,
}

impl List {
    pub fn starting_at(&self, first: i64) -> List {
        List {
            first,
            ..self.clone()
        }
    }

    pub fn indexed(&self) -> impl Iterator<Item = (i64, Int)> + '_ {
        self.items
            .iter()
            .enumerate()
            .map(|(k, &x)| (self.first + k as i64, x))
    }

    pub fn indices(&self) -> Values {
        Values::clipped(
            self.first.into(),
            i128::from(self.first) + self.len() as i128 - 1,
        )
    }

    pub fn position(&self, index: i64) -> Option<usize> {
        usize::try_from(index.checked_sub(self.first)?)
            .ok()
            .filter(|&k| k < self.len())
    }

    pub fn at(&self, index: i64) -> Option<Int> {
        self.position(index).map(|k| self.items[k])
    }
}

impl Deref for List {
    type Target = [Int];

    fn deref(&self) -> &[Int] {
        &self.items
    }
}

impl PartialEq for List {
    fn eq(&self, other: &List) -> bool {
        (self.id, self.first) == (other.id, other.first)
    }
}

impl Eq for List {}

impl Hash for List {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.id, self.first).hash(state);
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum IntDefinition {
    Size(Set),
    /// The sum of the weights beside the set's members. They are sorted by member, and none is 0.
    Weight(Set, Arc<[(i64, i64)]>),
    /// The least of the members and the given value.
    Least(Set, i64),
    /// The greatest of the members and the given value.
    Greatest(Set, i64),
    /// The sum of two counts.
    Plus(Int, Int),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SetDefinition {
    /// `{x_i : i ∈ S}`, passing over members of S that are no index. This is Range.
    Image(List, Set),
    /// `{i : x_i ∈ T}`. This is Roots.
    Preimage(List, Set),
    Combine(SetOperation, Set, Set),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum SetOperation {
    Union,
    Intersection,
    Difference,
}

impl SetOperation {
    pub fn apply(self, in_left: bool, in_right: bool) -> bool {
        match self {
            SetOperation::Union => in_left || in_right,
            SetOperation::Intersection => in_left && in_right,
            SetOperation::Difference => in_left && !in_right,
        }
    }

    pub fn bounds(self, s: &SetBounds, t: &SetBounds) -> SetBounds {
        match self {
            SetOperation::Union => SetBounds {
                lb: s.lb.union(&t.lb),
                ub: s.ub.union(&t.ub),
            },
            SetOperation::Intersection => SetBounds {
                lb: s.lb.intersection(&t.lb),
                ub: s.ub.intersection(&t.ub),
            },
            SetOperation::Difference => SetBounds {
                lb: s.lb.difference(&t.ub),
                ub: s.ub.difference(&t.lb),
            },
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Definition {
    Int(Int, IntDefinition),
    Set(Set, SetDefinition),
}

impl Definition {
    pub fn output(&self) -> Variable {
        match *self {
            Definition::Int(x, _) => Variable::Int(x),
            Definition::Set(s, _) => Variable::Set(s),
        }
    }

    /// A list's items come first, in order.
    pub fn inputs(&self) -> Vec<Variable> {
        use {IntDefinition::*, SetDefinition::*};
        match self {
            Definition::Int(_, Size(s) | Weight(s, _) | Least(s, _) | Greatest(s, _)) => {
                vec![Variable::Set(*s)]
            }
            Definition::Int(_, Plus(a, b)) => vec![Variable::Int(*a), Variable::Int(*b)],
            Definition::Set(_, Image(x, s) | Preimage(x, s)) => x
                .iter()
                .map(|&x| Variable::Int(x))
                .chain([Variable::Set(*s)])
                .collect(),
            Definition::Set(_, Combine(_, s, t)) => vec![Variable::Set(*s), Variable::Set(*t)],
        }
    }
}

/// What a part of the kernel was made for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    #[default]
    Variables,
    Constraint(usize),
    Implied,
    Symmetry,
    Objective,
}

/// A whole model in the kernel language.
///
/// The domain of a defined variable is a constraint like any other: it may be narrower than its
/// definition allows.
#[derive(Clone, Debug, Default)]
pub(crate) struct Kernel {
    pub domains: Domains,
    /// Each uses only declared variables, constants and earlier definitions.
    pub definitions: Vec<(Definition, Origin)>,
    pub hard: Vec<(Test, Origin)>,
    /// Each with the cost of failing it.
    pub soft: Vec<(Test, i64, Origin)>,
    /// To be minimised, together with the costs of the soft tests.
    pub objective: Vec<(i128, Int)>,
    /// Set once the model is known to have no solution. No domain is ever left empty.
    pub failed: bool,
    /// Stamped on whatever is added next.
    pub origin: Origin,
    /// Clauses that may still be predicted. Once it is negative, definitions give placeholders.
    pub allowance: i128,
    declared: (usize, usize),
    int_definitions: FxHashMap<IntDefinition, Int>,
    set_definitions: FxHashMap<SetDefinition, Set>,
    definition_of: FxHashMap<Variable, usize>,
    constants: FxHashMap<i64, Int>,
    constant_sets: FxHashMap<Values, Set>,
    lists: FxHashMap<Arc<[Int]>, List>,
    listed: FxHashSet<Int>,
}

impl Kernel {
    /// A kernel over the model's variables, with nothing said about them yet.
    pub fn new(declared: &Domains, allowance: u64) -> Kernel {
        let mut domains = declared.clone();
        domains
            .ints
            .iter_mut()
            .filter(|domain| domain.is_empty())
            .for_each(|domain| *domain = Values::single(0));
        domains
            .sets
            .iter_mut()
            .for_each(|set| set.lb = set.lb.intersection(&set.ub));
        Kernel {
            declared: (domains.ints.len(), domains.sets.len()),
            domains,
            failed: declared.is_failed(),
            allowance: allowance.into(),
            ..Kernel::default()
        }
    }

    pub fn domain(&self, x: Int) -> &Values {
        &self.domains.ints[x.0]
    }

    pub fn bounds(&self, x: Int) -> (i64, i64) {
        self.domain(x).bounds().expect("no kernel domain is empty")
    }

    pub fn set_bounds(&self, s: Set) -> &SetBounds {
        &self.domains.sets[s.0]
    }

    pub fn is_wide(&self, x: Int) -> bool {
        self.domain(x).len() > WIDE
    }

    pub fn declared_ints(&self) -> impl Iterator<Item = Int> + Clone + use<> {
        (0..self.declared.0).map(Int)
    }

    pub fn declared_sets(&self) -> impl Iterator<Item = Set> + use<> {
        (0..self.declared.1).map(Set)
    }

    pub fn is_declared(&self, variable: Variable) -> bool {
        match variable {
            Variable::Int(x) => x.0 < self.declared.0,
            Variable::Set(s) => s.0 < self.declared.1,
        }
    }

    pub fn definition(&self, variable: Variable) -> Option<&Definition> {
        self.definition_of
            .get(&variable)
            .map(|&at| &self.definitions[at].0)
    }

    pub fn int_definition(&self, x: Int) -> Option<&IntDefinition> {
        if let Definition::Int(_, definition) = self.definition(Variable::Int(x))? {
            Some(definition)
        } else {
            None
        }
    }

    pub fn set_definition(&self, s: Set) -> Option<&SetDefinition> {
        if let Definition::Set(_, definition) = self.definition(Variable::Set(s))? {
            Some(definition)
        } else {
            None
        }
    }

    pub fn int(&mut self, argument: IntArg) -> Int {
        match argument {
            IntArg::Constant(value) => self.constant(value),
            IntArg::Variable(x) => Int(x.0),
        }
    }

    pub fn set(&mut self, argument: &SetArg) -> Set {
        match argument {
            SetArg::Constant(values) => self.constant_set(values.clone()),
            SetArg::Variable(s) => Set(s.0),
        }
    }

    pub fn constant(&mut self, value: i64) -> Int {
        let ints = &mut self.domains.ints;
        *self.constants.entry(value).or_insert_with(|| {
            ints.push(Values::single(value));
            Int(ints.len() - 1)
        })
    }

    pub fn constant_set(&mut self, values: Values) -> Set {
        let sets = &mut self.domains.sets;
        *self
            .constant_sets
            .entry(values)
            .or_insert_with_key(|values| {
                sets.push(SetBounds::exactly(values.clone()));
                Set(sets.len() - 1)
            })
    }

    /// A list indexed from 1.
    pub fn list(&mut self, items: &[Int]) -> List {
        if let Some(known) = self.lists.get(items) {
            return known.clone();
        }
        let list = List {
            id: self.lists.len(),
            first: 1,
            items: items.into(),
        };
        self.lists.insert(list.items.clone(), list.clone());
        list
    }

    /// Makes a test hold in every solution.
    pub fn require(&mut self, test: Test) {
        match test {
            Test::Constant(holds) => self.failed |= !holds,
            Test::All(tests) => tests.into_iter().for_each(|test| self.require(test)),
            // A weight has no literals of its own to carry a domain.
            Test::Within(x, values)
                if !matches!(self.int_definition(x), Some(IntDefinition::Weight(..))) =>
            {
                match self.domain(x).intersection(&values) {
                    narrowed if narrowed.is_empty() => self.failed = true,
                    narrowed => self.domains.ints[x.0] = narrowed,
                }
            }
            test => self.hard.push((test, self.origin)),
        }
    }

    /// Books predicted clauses, and says whether they are within the limit.
    pub fn afford(&mut self, clauses: u128) -> bool {
        self.allowance = self.allowance.saturating_sub_unsigned(clauses);
        self.allowance >= 0
    }

    /// As [`Kernel::afford`], for this many clauses a value, and for giving wide items their literals once.
    pub fn afford_values(&mut self, x: &[Int], clauses_per_value: u128) -> bool {
        let mut clauses = clauses_per_value * self.value_literals(x);
        for &x in x {
            let values = self.domain(x).len();
            if values > LISTED_ANYWAY && self.listed.insert(x) {
                clauses += CLAUSES_PER_VALUE * values;
            }
        }
        self.afford(clauses)
    }

    /// The number of values that the items of a list have, all told.
    pub fn value_literals(&self, x: &[Int]) -> u128 {
        x.iter().map(|&x| self.domain(x).len()).sum()
    }
}
