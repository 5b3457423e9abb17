//! The decoding map: how each variable of the model is read from the literals.

use itertools::Itertools;
use rr2sat_encodings::Lit;

use crate::model::{Argument, Domains, IntArg, Model, SetArg, SetBounds, Solution, Values};

/// A truth value for each variable of a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Assignment(Vec<bool>);

impl Assignment {
    /// From the values of the variables 1, 2, …
    pub fn new(values: impl IntoIterator<Item = bool>) -> Assignment {
        Assignment([true].into_iter().chain(values).collect())
    }

    pub fn holds(&self, lit: Lit) -> bool {
        self.0[lit.variable()] != lit.is_negative()
    }

    /// The true literal of each variable.
    pub fn literals(&self) -> impl Iterator<Item = Lit> + '_ {
        self.0
            .iter()
            .enumerate()
            .skip(1)
            .map(|(variable, &value)| Lit::positive(variable).negated_if(!value))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum IntReading {
    /// The first value whose literal is true.
    Direct(Vec<(i64, Lit)>),
    /// The last value whose literal is true.
    Order(Vec<(i64, Lit)>),
    /// An offset, and bits from the lowest.
    Binary(i128, Vec<Lit>),
    /// The variable was substituted away: a constant, weighted literals, and weighted earlier variables.
    Sum(i128, Vec<(i128, Lit)>, Vec<(i128, usize)>),
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct SetReading {
    pub certain: Values,
    /// By rising value.
    pub open: Vec<(i64, Lit)>,
}

impl SetReading {
    pub fn member(&self, value: i64) -> Lit {
        match self.open.binary_search_by_key(&value, |&(value, _)| value) {
            Ok(at) => self.open[at].1,
            Err(_) => Lit::constant(self.certain.contains(value)),
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Map {
    /// Each integer's index with its reading, in the order to read them.
    pub ints: Vec<(usize, IntReading)>,
    pub sets: Vec<SetReading>,
}

impl Map {
    /// `None` if some integer has no value, which no model of the clauses leaves.
    pub fn decode(&self, assignment: &Assignment) -> Option<Solution> {
        let holds = |entry: &&(i64, Lit)| assignment.holds(entry.1);
        let mut ints = vec![0; self.ints.len()];
        for (x, reading) in &self.ints {
            ints[*x] = match reading {
                IntReading::Direct(values) => values.iter().find(holds)?.0,
                IntReading::Order(values) => values.iter().rfind(holds)?.0,
                IntReading::Binary(offset, bits) => {
                    let number = bits.iter().rev().try_fold(0i128, |high, &bit| {
                        Some(high.checked_mul(2)? + i128::from(assignment.holds(bit)))
                    })?;
                    offset.checked_add(number)?.try_into().ok()?
                }
                IntReading::Sum(constant, literals, earlier) => {
                    let literals = literals
                        .iter()
                        .map(|&(weight, lit)| (weight, i64::from(assignment.holds(lit))));
                    let mut terms =
                        literals.chain(earlier.iter().map(|&(weight, y)| (weight, ints[y])));
                    terms
                        .try_fold(*constant, |sum, (weight, value)| {
                            sum.checked_add(weight.checked_mul(value.into())?)
                        })?
                        .try_into()
                        .ok()?
                }
            };
        }
        let set = |set: &SetReading| {
            set.certain
                .union(&set.open.iter().filter(holds).map(|entry| entry.0).collect())
        };
        Some(Solution {
            ints,
            sets: self.sets.iter().map(set).collect(),
        })
    }

    /// For each variable that `wanted` accepts, integers first, the literals that together say that
    /// it has its value in `solution`. A substituted variable has none: it follows from the others.
    pub fn encode(&self, solution: &Solution, wanted: &Projection) -> Vec<Vec<Lit>> {
        let ints = self
            .ints
            .iter()
            .filter(|(x, _)| wanted.ints[*x])
            .map(|(x, reading)| reading.encode(solution.ints[*x]));
        let sets = self
            .sets
            .iter()
            .zip(&solution.sets)
            .zip(&wanted.sets)
            .filter(|(_, wanted)| **wanted);
        let sets = sets.map(|((set, value), _)| {
            set.open
                .iter()
                .map(|&(v, lit)| lit.negated_if(!value.contains(v)))
                .collect()
        });
        ints.chain(sets).collect()
    }

    pub fn everything(&self) -> Projection {
        Projection {
            ints: vec![true; self.ints.len()],
            sets: vec![true; self.sets.len()],
        }
    }

    /// All variables, or those that FlatZinc prints.
    pub fn shown(&self, model: &Model) -> Projection {
        let Some(outputs) = &model.outputs else {
            return self.everything();
        };
        let mut shown = Projection {
            ints: vec![false; self.ints.len()],
            sets: vec![false; self.sets.len()],
        };
        for cell in outputs.iter().flat_map(|output| &output.cells) {
            match cell {
                Argument::Int(IntArg::Variable(x)) => shown.ints[x.0] = true,
                Argument::Set(SetArg::Variable(s)) => shown.sets[s.0] = true,
                _ => {}
            }
        }
        shown
    }

    /// The variables that tell solutions apart: those shown, if they all have literals.
    pub fn projection(&self, model: &Model) -> Projection {
        let shown = self.shown(model);
        let substituted = self
            .ints
            .iter()
            .any(|(x, reading)| shown.ints[*x] && matches!(reading, IntReading::Sum(..)));
        if substituted {
            self.everything()
        } else {
            shown
        }
    }

    /// The CNF variables of a projection, rising.
    pub fn variables(&self, wanted: &Projection) -> Vec<usize> {
        let ints =
            self.ints.iter().filter(|(x, _)| wanted.ints[*x]).flat_map(
                |(_, reading)| match reading {
                    IntReading::Direct(values) | IntReading::Order(values) => {
                        values.iter().map(|entry| entry.1).collect()
                    }
                    IntReading::Binary(_, bits) => bits.clone(),
                    IntReading::Sum(..) => Vec::new(),
                },
            );
        let sets = self
            .sets
            .iter()
            .zip(&wanted.sets)
            .filter(|(_, wanted)| **wanted);
        let lits = ints.chain(sets.flat_map(|(set, _)| set.open.iter().map(|entry| entry.1)));
        lits.filter(|lit| !lit.is_constant())
            .map(Lit::variable)
            .sorted_unstable()
            .dedup()
            .collect()
    }

    pub fn literals_mut(&mut self) -> impl Iterator<Item = &mut Lit> {
        let ints = self.ints.iter_mut().flat_map(|(_, reading)| match reading {
            IntReading::Direct(values) | IntReading::Order(values) => {
                values.iter_mut().map(|entry| &mut entry.1).collect_vec()
            }
            IntReading::Binary(_, bits) => bits.iter_mut().collect(),
            IntReading::Sum(_, literals, _) => {
                literals.iter_mut().map(|entry| &mut entry.1).collect()
            }
        });
        ints.chain(
            self.sets
                .iter_mut()
                .flat_map(|set| set.open.iter_mut().map(|entry| &mut entry.1)),
        )
    }
}

/// A choice of the model's variables.
pub(crate) struct Projection {
    pub ints: Vec<bool>,
    pub sets: Vec<bool>,
}

impl IntReading {
    fn value_literals(&self) -> &[(i64, Lit)] {
        if let IntReading::Direct(values) = self {
            values
        } else {
            &[]
        }
    }

    pub fn encode(&self, value: i64) -> Vec<Lit> {
        let position =
            |values: &[(i64, Lit)]| values.binary_search_by_key(&value, |entry| entry.0).ok();
        let lits = match self {
            IntReading::Direct(values) => position(values).map(|at| vec![values[at].1]),
            IntReading::Order(values) => position(values).map(|at| {
                vec![
                    values[at].1,
                    values.get(at + 1).map_or(Lit::TRUE, |next| !next.1),
                ]
            }),
            IntReading::Binary(offset, bits) => {
                i128::from(value).checked_sub(*offset).map(|number| {
                    bits.iter()
                        .enumerate()
                        .map(|(j, bit)| bit.negated_if(number >> j.min(127) & 1 == 0))
                        .collect()
                })
            }
            IntReading::Sum(..) => Some(Vec::new()),
        };
        lits.unwrap_or_else(|| vec![Lit::FALSE])
    }
}

/// For maps in which every integer is direct-encoded.
impl Map {
    /// A literal for each value of an integer, and for each possible member both being in and being out.
    pub fn choices(&self) -> impl Iterator<Item = Lit> + '_ {
        let members = self
            .sets
            .iter()
            .flat_map(|set| &set.open)
            .flat_map(|&(_, lit)| [lit, !lit]);
        self.ints
            .iter()
            .flat_map(|(_, reading)| reading.value_literals())
            .map(|entry| entry.1)
            .chain(members)
    }

    /// The domains that the possible choices leave.
    pub fn domains(&self, is_possible: impl Fn(Lit) -> bool) -> Domains {
        let those = |entries: &[(i64, Lit)], wanted: &dyn Fn(Lit) -> bool| {
            entries
                .iter()
                .filter(|entry| wanted(entry.1))
                .map(|entry| entry.0)
                .collect()
        };
        let set = |set: &SetReading| SetBounds {
            lb: set
                .certain
                .union(&those(&set.open, &|lit| !is_possible(!lit))),
            ub: set.certain.union(&those(&set.open, &is_possible)),
        };
        let ints = self
            .ints
            .iter()
            .map(|(_, reading)| those(reading.value_literals(), &is_possible))
            .collect();
        Domains {
            ints,
            sets: self.sets.iter().map(set).collect(),
        }
    }
}
