//! An integer whose other forms are built on demand.

use std::cell::OnceCell;
use std::rc::Rc;

use itertools::Itertools;

use super::{Binary, Direct, Unary};
use crate::{Circuit, Lit};

/// An integer in up to three linked forms. Clones share them.
#[derive(Clone, Debug)]
pub struct Integer(Rc<Forms>);

#[derive(Debug)]
struct Forms {
    least: i64,
    greatest: i64,
    first: Original,
    direct: OnceCell<Direct>,
    unary: OnceCell<Unary>,
    binary: OnceCell<Binary>,
}

#[derive(Debug)]
enum Original {
    Direct(Direct),
    Unary(Unary),
    Binary(Binary),
}

impl Integer {
    fn new(least: i64, greatest: i64, first: Original) -> Integer {
        let (direct, unary, binary) = Default::default();
        Integer(Rc::new(Forms {
            least,
            greatest,
            first,
            direct,
            unary,
            binary,
        }))
    }

    /// A new direct-encoded integer over rising `values`, of which there is at least one.
    /// It needs [`Integer::seal`] after its last use.
    pub fn new_direct(circuit: &mut Circuit, values: &[i64]) -> Integer {
        Integer::new(
            values[0],
            values[values.len() - 1],
            Original::Direct(Direct::unconstrained(circuit, values)),
        )
    }

    /// A new order-encoded integer over rising `values`, of which there is at least one.
    pub fn new_unary(circuit: &mut Circuit, values: &[i64]) -> Integer {
        let order = Unary::new(values.iter().map(|&value| (value, circuit.input())));
        for (lower, higher) in order.entries().iter().tuple_windows() {
            circuit.clause([!higher.1, lower.1]);
        }
        Integer::from(order)
    }

    /// A new binary-encoded integer within `least..=greatest`.
    pub fn new_binary(circuit: &mut Circuit, least: i64, greatest: i64) -> Integer {
        Integer::new(
            least,
            greatest,
            Original::Binary(Binary::new(circuit, least.into(), greatest.into())),
        )
    }

    /// Says that a direct-encoded integer has exactly one value, unless its order literals do.
    pub fn seal(&self, circuit: &mut Circuit) {
        if let (Original::Direct(direct), None) = (&self.0.first, self.0.unary.get()) {
            direct.require_one_value(circuit);
        }
    }

    /// Its lowest and highest value.
    pub fn bounds(&self) -> (i64, i64) {
        (self.0.least, self.0.greatest)
    }

    /// Its value literals, if it was made with them.
    pub fn as_direct(&self) -> Option<&Direct> {
        if let Original::Direct(direct) = &self.0.first {
            Some(direct)
        } else {
            None
        }
    }

    /// Its bits, if it was made with them.
    pub fn as_binary(&self) -> Option<&Binary> {
        if let Original::Binary(binary) = &self.0.first {
            Some(binary)
        } else {
            None
        }
    }

    /// The number of values that its direct or order form has, or would have.
    pub fn value_count(&self) -> u128 {
        match &self.0.first {
            Original::Direct(direct) => direct.entries().len() as u128,
            Original::Unary(unary) => unary.entries().len() as u128,
            Original::Binary(_) => u128::from(self.0.greatest.abs_diff(self.0.least)) + 1,
        }
    }

    /// Its direct form, which is as long as [`Integer::value_count`].
    pub fn direct(&self, circuit: &mut Circuit) -> &Direct {
        match &self.0.first {
            Original::Direct(direct) => direct,
            Original::Unary(unary) => self.0.direct.get_or_init(|| unary.to_direct(circuit)),
            Original::Binary(binary) => self.0.direct.get_or_init(|| {
                Direct(
                    (self.0.least..=self.0.greatest)
                        .map(|v| (v, binary.equals(circuit, v.into())))
                        .collect(),
                )
            }),
        }
    }

    /// Its order form, which is as long as [`Integer::value_count`].
    pub fn unary(&self, circuit: &mut Circuit) -> &Unary {
        match &self.0.first {
            Original::Direct(direct) => self.0.unary.get_or_init(|| direct.ladder(circuit)),
            Original::Unary(unary) => unary,
            Original::Binary(binary) => self.0.unary.get_or_init(|| {
                Unary::new(
                    (self.0.least..=self.0.greatest)
                        .map(|v| (v, binary.at_least(circuit, v.into()))),
                )
            }),
        }
    }

    /// Its binary form.
    pub fn binary(&self, circuit: &mut Circuit) -> &Binary {
        self.as_binary().unwrap_or_else(|| {
            self.0.binary.get_or_init(|| {
                let direct = self.direct(circuit);
                Binary::from_direct(circuit, direct)
            })
        })
    }

    /// The integer as `constant + Σ weight · literal`, with positive weights.
    pub fn weighted_literals(&self, circuit: &mut Circuit) -> (i128, Vec<(i128, Lit)>) {
        if let Some(binary) = self.as_binary() {
            return (binary.offset, binary.weighted_bits().collect());
        }
        let steps = self.unary(circuit).entries().iter().tuple_windows();
        (
            self.0.least.into(),
            steps
                .map(|(low, high)| (i128::from(high.0) - i128::from(low.0), high.1))
                .collect(),
        )
    }

    /// `X = value`.
    pub fn equals(&self, circuit: &mut Circuit, value: i64) -> Lit {
        self.within(circuit, value, value)
    }

    /// `low ≤ X ≤ high`.
    pub fn within(&self, circuit: &mut Circuit, low: i64, high: i64) -> Lit {
        let (least, greatest) = self.bounds();
        let (low, high) = (low.max(least), high.min(greatest));
        if low > high || (low, high) == (least, greatest) {
            return Lit::constant(low <= high);
        }
        match &self.0.first {
            Original::Direct(direct) if low == high => direct.equals(low),
            Original::Binary(binary) if low == high => binary.equals(circuit, low.into()),
            _ => {
                let enough = self.at_least(circuit, low);
                let too_much = if high == greatest {
                    Lit::FALSE
                } else {
                    self.at_least(circuit, high + 1)
                };
                circuit.and(enough, !too_much)
            }
        }
    }

    fn at_least(&self, circuit: &mut Circuit, value: i64) -> Lit {
        match self.as_binary() {
            Some(binary) => binary.at_least(circuit, value.into()),
            None => self.unary(circuit).at_least(value),
        }
    }
}

impl From<Unary> for Integer {
    fn from(unary: Unary) -> Integer {
        Integer::new(unary.least(), unary.greatest(), Original::Unary(unary))
    }
}

/// 1 when the literal is true, else 0.
impl From<Lit> for Integer {
    fn from(lit: Lit) -> Integer {
        match lit {
            Lit::TRUE | Lit::FALSE => Unary::from_steps(i64::from(lit == Lit::TRUE), &[]).into(),
            _ => Unary::from_steps(0, &[lit]).into(),
        }
    }
}
