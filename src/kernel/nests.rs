//! Integers that follow from one or two others, in a few steps that can be worked out value by value.

use smallvec::SmallVec;

use super::{DefinedBy, Int, Kernel, Test, Variable};

/// A nest with more integers between the free ones and the last is passed over.
const MOST_STEPS: usize = 12;
/// Of single tests, for all the nests that are tried together. That is about 50 ms.
const MOST_EVALUATIONS: u128 = 2_000_000;

/// How some values follow from at most two free integers.
#[derive(Clone, Default)]
pub(crate) struct Nest {
    /// Rising.
    pub free: SmallVec<[Int; 2]>,
    /// The other integers, each after those that it needs, with the position of the hard test that gives it.
    pub steps: Vec<(Int, usize)>,
}

/// Works out nests value by value, within a budget.
pub(crate) struct Trials<'k> {
    k: &'k Kernel,
    /// Of a free integer.
    most_values: u128,
    /// By integer.
    values: Vec<i64>,
    evaluations_left: u128,
}

/// By integer. `None` if it depends on a set, or on too much.
pub(crate) fn nests(k: &Kernel, defined_by: &DefinedBy) -> Vec<Option<Nest>> {
    let mut nests = vec![None; k.domains.ints.len()];
    for &variable in &defined_by.order {
        let Variable::Int(x) = variable else { continue };
        nests[x.0] = if k.domain(x).len() == 1 {
            Some(Nest::default())
        } else if let Some(&at) = defined_by.tests.get(&variable) {
            let test = &k.hard[at].0;
            let inputs = test.variables().into_iter().filter(|&it| it != variable);
            let mut nest = Nest::of_all(inputs, &nests).filter(|_| gives_one_value(k, test));
            if let Some(nest) = &mut nest {
                nest.steps.push((x, at));
            }
            nest
        } else {
            k.is_declared(variable).then(|| Nest {
                free: [x].into_iter().collect(),
                steps: Vec::new(),
            })
        };
    }
    nests
}

/// A flag's test may have come to hold, or to fail, for both of its values.
fn gives_one_value(k: &Kernel, test: &Test) -> bool {
    let Test::Iff(sides) = test else { return true };
    let Test::Within(flag, values) = &sides[0] else {
        return false;
    };
    let (low, high) = k.bounds(*flag);
    values.contains(low) != values.contains(high)
}

impl Nest {
    /// `None` if one of the variables has no nest, or if together they are too large.
    pub fn of_all(
        variables: impl IntoIterator<Item = Variable>,
        nests: &[Option<Nest>],
    ) -> Option<Nest> {
        let mut whole = Nest::default();
        for variable in variables {
            let Variable::Int(x) = variable else {
                return None;
            };
            whole.add(nests[x.0].as_ref()?);
            if whole.free.len() > 2 || whole.steps.len() > MOST_STEPS {
                return None;
            }
        }
        Some(whole)
    }

    pub fn add(&mut self, other: &Nest) {
        self.free.extend_from_slice(&other.free);
        self.free.sort_unstable();
        self.free.dedup();
        for step in &other.steps {
            if !self.steps.contains(step) {
                self.steps.push(*step);
            }
        }
    }

    /// From the values of the free integers, which are by integer. Says whether every step has a value.
    fn work_out(&self, k: &Kernel, values: &mut [i64]) -> bool {
        self.steps.iter().all(|&(x, at)| {
            let value = given_value(k, x, &k.hard[at].0, values);
            values[x.0] = value.unwrap_or(0);
            value.is_some_and(|value| k.domain(x).contains(value))
        })
    }
}

impl Trials<'_> {
    pub fn new(k: &Kernel, most_values: u128) -> Trials<'_> {
        let constants = k.domains.ints.iter().map(|it| it.only().unwrap_or(0));
        Trials {
            k,
            most_values,
            values: constants.collect(),
            evaluations_left: MOST_EVALUATIONS,
        }
    }

    /// Calls `visit` for all values of the free integers, in rising order, with the values of all
    /// integers and whether each step had one. Says whether there was time for that, and for `tests` each time.
    pub fn try_all(
        &mut self,
        nest: &Nest,
        tests: usize,
        mut visit: impl FnMut(&[i64], bool),
    ) -> bool {
        let k = self.k;
        let (first, last) = match nest.free[..] {
            [only] => (only, None),
            [first, last] => (first, Some(last)),
            _ => return false,
        };
        let sizes = nest.free.iter().map(|&x| k.domain(x).len());
        if sizes.clone().any(|size| size > self.most_values) {
            return false;
        }
        let evaluations = sizes.product::<u128>() * (nest.steps.len() + tests) as u128;
        let Some(left) = self.evaluations_left.checked_sub(evaluations) else {
            return false;
        };
        self.evaluations_left = left;
        for a in k.domain(first).iter() {
            self.values[first.0] = a;
            let mut try_once = |values: &mut [i64]| {
                let is_defined = nest.work_out(k, values);
                visit(values, is_defined);
            };
            let Some(last) = last else {
                try_once(&mut self.values);
                continue;
            };
            for b in k.domain(last).iter() {
                self.values[last.0] = b;
                try_once(&mut self.values);
            }
        }
        true
    }
}

/// The value of `x` for which the test that gives it holds.
fn given_value(k: &Kernel, x: Int, test: &Test, values: &[i64]) -> Option<i64> {
    match test {
        Test::Linear(linear) => {
            let (mut sign, mut rest) = (1, linear.low);
            for &(coefficient, y) in &linear.terms {
                if y == x {
                    // It is 1 or −1, or the sum would not give `x`.
                    sign = coefficient;
                } else {
                    rest -= coefficient * i128::from(values[y.0]);
                }
            }
            (sign * rest).try_into().ok()
        }
        Test::Element { x: list, index, .. } => Some(values[list.at(values[index.0])?.0]),
        Test::Function(function, arguments, _) => {
            let arguments: SmallVec<[i64; 4]> = arguments.iter().map(|it| values[it.0]).collect();
            function.apply(&arguments)
        }
        _ => k.domain(x).iter().find(|&value| {
            test.holds_for(&|y| if y == x { value } else { values[y.0] }) != Some(false)
        }),
    }
}
