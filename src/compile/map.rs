//! The decoding map: how each variable of the model is read from the literals.

use fixedbitset::FixedBitSet;
use rr2sat_encodings::Lit;

use crate::model::{Argument, Domains, IntArg, Model, SetArg, SetBounds, Solution, Values};

/// A truth value for each variable of a formula.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Assignment(Vec<bool>);

impl Assignment {
    /// From the values of the variables 1, 2, …
    pub fn new(values: impl IntoIterator<Item = bool>) -> Assignment {
        // Variable 0 is the constant true.
        Assignment([true].into_iter().chain(values).collect())
    }

    pub fn holds(&self, lit: Lit) -> bool {
        self.0[lit.variable()] != lit.is_negative()
    }

    /// The true literal of each variable.
    pub fn literals(&self) -> impl Iterator<Item = Lit> + '_ {
        let values = self.0.iter().enumerate().skip(1);
        values.map(|(variable, &value)| Lit::positive(variable).negated_if(!value))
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

impl IntReading {
    /// `earlier` has the values of the integers that are read before this one. The arithmetic is
    /// checked, as a reading may come from a file.
    fn decode(&self, assignment: &Assignment, earlier: &[i64]) -> Option<i64> {
        let is_true = |&&(_, lit): &&(i64, Lit)| assignment.holds(lit);
        match self {
            IntReading::Direct(values) => values.iter().find(is_true).map(|&(value, _)| value),
            IntReading::Order(values) => values.iter().rfind(is_true).map(|&(value, _)| value),
            IntReading::Binary(offset, bits) => {
                let mut number: i128 = 0;
                for &bit in bits.iter().rev() {
                    number = number.checked_mul(2)? + i128::from(assignment.holds(bit));
                }
                offset.checked_add(number)?.try_into().ok()
            }
            IntReading::Sum(constant, literals, variables) => {
                let mut sum = *constant;
                for &(weight, lit) in literals {
                    if assignment.holds(lit) {
                        sum = sum.checked_add(weight)?;
                    }
                }
                for &(weight, y) in variables {
                    sum = sum.checked_add(weight.checked_mul(earlier[y].into())?)?;
                }
                sum.try_into().ok()
            }
        }
    }

    /// The literals that together say that it has `value`; `None` if it cannot have it.
    /// A substituted integer has no literals: it follows from the others.
    pub fn spell(&self, value: i64) -> Option<Vec<Lit>> {
        let position =
            |values: &[(i64, Lit)]| values.binary_search_by_key(&value, |&(v, _)| v).ok();
        match self {
            IntReading::Direct(values) => {
                let (_, is_value) = values[position(values)?];
                Some(vec![is_value])
            }
            IntReading::Order(values) => {
                let at = position(values)?;
                let (_, reaches_it) = values[at];
                let passes_it = values.get(at + 1).map_or(Lit::FALSE, |&(_, lit)| lit);
                Some(vec![reaches_it, !passes_it])
            }
            IntReading::Binary(offset, bits) => {
                let mut rest = i128::from(value).checked_sub(*offset)?;
                let mut lits = Vec::with_capacity(bits.len());
                for bit in bits {
                    lits.push(bit.negated_if(rest % 2 == 0));
                    rest >>= 1;
                }
                (rest == 0).then_some(lits)
            }
            IntReading::Sum(..) => Some(Vec::new()),
        }
    }

    pub fn is_substituted(&self) -> bool {
        matches!(self, IntReading::Sum(..))
    }

    /// The literals that are the integer's own.
    fn own_literals(&self) -> Vec<Lit> {
        match self {
            IntReading::Direct(values) | IntReading::Order(values) => {
                values.iter().map(|&(_, lit)| lit).collect()
            }
            IntReading::Binary(_, bits) => bits.clone(),
            IntReading::Sum(..) => Vec::new(),
        }
    }

    fn literals_mut(&mut self) -> Vec<&mut Lit> {
        match self {
            IntReading::Direct(values) | IntReading::Order(values) => {
                values.iter_mut().map(|(_, lit)| lit).collect()
            }
            IntReading::Binary(_, bits) => bits.iter_mut().collect(),
            IntReading::Sum(_, literals, _) => literals.iter_mut().map(|(_, lit)| lit).collect(),
        }
    }

    fn value_literals(&self) -> &[(i64, Lit)] {
        match self {
            IntReading::Direct(values) => values,
            IntReading::Order(_) | IntReading::Binary(..) | IntReading::Sum(..) => {
                unreachable!("only a map in which every integer is listed is asked for values")
            }
        }
    }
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

    /// The certain members, and the open ones whose literal is `wanted`.
    fn members_where(&self, wanted: impl Fn(Lit) -> bool) -> Values {
        self.certain.union(&values_where(&self.open, wanted))
    }

    fn spell(&self, members: &Values) -> Vec<Lit> {
        let says_so = |&(value, lit): &(i64, Lit)| lit.negated_if(!members.contains(value));
        self.open.iter().map(says_so).collect()
    }
}

/// A choice of the model's variables.
pub(crate) struct Projection {
    pub ints: Vec<bool>,
    pub sets: Vec<bool>,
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
        let mut ints = vec![0; self.ints.len()];
        for (x, reading) in &self.ints {
            ints[*x] = reading.decode(assignment, &ints)?;
        }
        let sets = self
            .sets
            .iter()
            .map(|set| set.members_where(|lit| assignment.holds(lit)));
        Some(Solution {
            ints,
            sets: sets.collect(),
        })
    }

    /// For each `wanted` variable, integers first, the literals that together say that it has its
    /// value in `solution`.
    pub fn encode(&self, solution: &Solution, wanted: &Projection) -> Vec<Vec<Lit>> {
        let mut spelled = Vec::new();
        for (x, reading) in &self.ints {
            if wanted.ints[*x] {
                spelled.push(reading.spell(solution.ints[*x]).unwrap_or(vec![Lit::FALSE]));
            }
        }
        for (s, reading) in self.sets.iter().enumerate() {
            if wanted.sets[s] {
                spelled.push(reading.spell(&solution.sets[s]));
            }
        }
        spelled
    }

    pub fn everything(&self) -> Projection {
        self.uniform(true)
    }

    /// All variables, or those that FlatZinc prints.
    pub fn shown(&self, model: &Model) -> Projection {
        let Some(outputs) = &model.outputs else {
            return self.everything();
        };
        let mut shown = self.uniform(false);
        for cell in outputs.iter().flat_map(|output| &output.cells) {
            if let Argument::Int(IntArg::Variable(x)) = cell {
                shown.ints[x.0] = true;
            } else if let Argument::Set(SetArg::Variable(s)) = cell {
                shown.sets[s.0] = true;
            }
        }
        shown
    }

    /// The variables that tell solutions apart: those shown, if they all have literals.
    pub fn projection(&self, model: &Model) -> Projection {
        let shown = self.shown(model);
        let lacks_literals =
            |(x, reading): &(usize, IntReading)| shown.ints[*x] && reading.is_substituted();
        if self.ints.iter().any(lacks_literals) {
            self.everything()
        } else {
            shown
        }
    }

    /// The CNF variables of a projection, rising.
    pub fn variables(&self, wanted: &Projection) -> Vec<usize> {
        let mut lits = Vec::new();
        for (x, reading) in &self.ints {
            if wanted.ints[*x] {
                lits.extend(reading.own_literals());
            }
        }
        for (s, reading) in self.sets.iter().enumerate() {
            if wanted.sets[s] {
                lits.extend(reading.open.iter().map(|&(_, lit)| lit));
            }
        }
        lits.retain(|lit| !lit.is_constant());
        let variables: FixedBitSet = lits.into_iter().map(Lit::variable).collect();
        variables.ones().collect()
    }

    pub fn literals_mut(&mut self) -> impl Iterator<Item = &mut Lit> {
        let of_ints = self
            .ints
            .iter_mut()
            .flat_map(|(_, reading)| reading.literals_mut());
        let members = self.sets.iter_mut().flat_map(|set| &mut set.open);
        of_ints.chain(members.map(|(_, lit)| lit))
    }

    fn uniform(&self, is_wanted: bool) -> Projection {
        Projection {
            ints: vec![is_wanted; self.ints.len()],
            sets: vec![is_wanted; self.sets.len()],
        }
    }
}

/// For maps in which every integer is direct-encoded.
impl Map {
    /// A literal for each value of an integer, and for each possible member both being in and being out.
    pub fn choices(&self) -> impl Iterator<Item = Lit> + '_ {
        let values = self
            .ints
            .iter()
            .flat_map(|(_, reading)| reading.value_literals());
        let members = self.sets.iter().flat_map(|set| &set.open);
        values
            .map(|&(_, lit)| lit)
            .chain(members.flat_map(|&(_, lit)| [lit, !lit]))
    }

    /// The domains that the possible choices leave.
    pub fn domains(&self, is_possible: impl Fn(Lit) -> bool) -> Domains {
        let mut domains = Domains::default();
        for (_, reading) in &self.ints {
            domains
                .ints
                .push(values_where(reading.value_literals(), &is_possible));
        }
        for set in &self.sets {
            domains.sets.push(SetBounds {
                lb: set.members_where(|lit| !is_possible(!lit)),
                ub: set.members_where(&is_possible),
            });
        }
        domains
    }
}

fn values_where(entries: &[(i64, Lit)], wanted: impl Fn(Lit) -> bool) -> Values {
    let kept = entries.iter().filter(|&&(_, lit)| wanted(lit));
    kept.map(|&(value, _)| value).collect()
}
