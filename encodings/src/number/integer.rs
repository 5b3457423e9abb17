//! An integer whose other forms are built on demand.

use std::cell::OnceCell;
use std::rc::Rc;

use itertools::Itertools;

use super::{Binary, Direct, Unary};
use crate::circuit::UNBUILT;
use crate::{Circuit, Lit};

/// An integer in up to three linked forms. Clones share them.
#[derive(Clone, Debug)]
pub struct Integer {
    forms: Rc<Forms>,
}

#[derive(Debug)]
struct Forms {
    least: i64,
    greatest: i64,
    original: Original,
    // Each of these is built from the original, unless it is the original.
    direct: OnceCell<Direct>,
    unary: OnceCell<Unary>,
    binary: OnceCell<Binary>,
}

/// The form that an integer was made in.
#[derive(Debug)]
enum Original {
    Direct(Direct),
    Unary(Unary),
    Binary(Binary),
}

impl Integer {
    fn new(least: i64, greatest: i64, original: Original) -> Integer {
        let forms = Forms {
            least,
            greatest,
            original,
            direct: OnceCell::new(),
            unary: OnceCell::new(),
            binary: OnceCell::new(),
        };
        Integer {
            forms: Rc::new(forms),
        }
    }

    /// A new direct-encoded integer over rising `values`, of which there is at least one.
    /// It needs [`Integer::seal`] after its last use.
    pub fn new_direct(circuit: &mut Circuit, values: &[i64]) -> Integer {
        let (least, greatest) = (values[0], values[values.len() - 1]);
        let direct = if circuit.has_room_for(values.len()) {
            Direct::unconstrained(circuit, values)
        } else {
            Direct::new(unbuilt_entries(least, greatest))
        };
        Integer::new(least, greatest, Original::Direct(direct))
    }

    /// A new order-encoded integer over rising `values`, of which there is at least one.
    pub fn new_unary(circuit: &mut Circuit, values: &[i64]) -> Integer {
        if circuit.has_room_for(values.len()) {
            Unary::ordered(circuit, values).into()
        } else {
            Unary::new(unbuilt_entries(values[0], values[values.len() - 1])).into()
        }
    }

    /// A new binary-encoded integer within `least..=greatest`.
    pub fn new_binary(circuit: &mut Circuit, least: i64, greatest: i64) -> Integer {
        let binary = Binary::new(circuit, least.into(), greatest.into());
        Integer::new(least, greatest, Original::Binary(binary))
    }

    /// Says that a direct-encoded integer has exactly one value, unless its order literals do.
    pub fn seal(&self, circuit: &mut Circuit) {
        if let Some(direct) = self.as_direct()
            && self.forms.unary.get().is_none()
        {
            direct.require_one_value(circuit);
        }
    }

    /// Its lowest and highest value.
    pub fn bounds(&self) -> (i64, i64) {
        (self.forms.least, self.forms.greatest)
    }

    /// Its value literals, if it was made with them.
    pub fn as_direct(&self) -> Option<&Direct> {
        match &self.forms.original {
            Original::Direct(direct) => Some(direct),
            Original::Unary(_) | Original::Binary(_) => None,
        }
    }

    /// Its bits, if it was made with them.
    pub fn as_binary(&self) -> Option<&Binary> {
        match &self.forms.original {
            Original::Binary(binary) => Some(binary),
            Original::Direct(_) | Original::Unary(_) => None,
        }
    }

    /// The number of values that its direct or order form has, or would have.
    pub fn value_count(&self) -> u128 {
        match &self.forms.original {
            Original::Direct(direct) => direct.entries().len() as u128,
            Original::Unary(unary) => unary.value_count() as u128,
            Original::Binary(_) => u128::from(self.forms.greatest.abs_diff(self.forms.least)) + 1,
        }
    }

    /// Its direct form, which is as long as [`Integer::value_count`] unless the circuit is full.
    pub fn direct(&self, circuit: &mut Circuit) -> &Direct {
        if let Some(direct) = self.as_direct() {
            return direct;
        }
        self.forms.direct.get_or_init(|| {
            let (least, greatest) = self.bounds();
            if !self.can_be_listed(circuit) {
                return Direct::new(unbuilt_entries(least, greatest));
            }
            match &self.forms.original {
                Original::Direct(direct) => direct.clone(),
                Original::Unary(unary) => unary.to_direct(circuit),
                Original::Binary(binary) => Direct::new(
                    (least..=greatest).map(|value| (value, binary.equals(circuit, value.into()))),
                ),
            }
        })
    }

    /// Its order form, which is as long as [`Integer::value_count`] unless the circuit is full.
    pub fn unary(&self, circuit: &mut Circuit) -> &Unary {
        if let Original::Unary(unary) = &self.forms.original {
            return unary;
        }
        self.forms.unary.get_or_init(|| {
            let (least, greatest) = self.bounds();
            if !self.can_be_listed(circuit) {
                return Unary::new(unbuilt_entries(least, greatest));
            }
            match &self.forms.original {
                Original::Direct(direct) => direct.ladder(circuit),
                Original::Unary(unary) => unary.clone(),
                Original::Binary(binary) => Unary::new(
                    (least..=greatest).map(|value| (value, binary.at_least(circuit, value.into()))),
                ),
            }
        })
    }

    /// Whether the circuit has room for a new literal for each value.
    fn can_be_listed(&self, circuit: &mut Circuit) -> bool {
        circuit.has_room_for(usize::try_from(self.value_count()).unwrap_or(usize::MAX))
    }

    /// Its binary form.
    pub fn binary(&self, circuit: &mut Circuit) -> &Binary {
        if let Some(binary) = self.as_binary() {
            return binary;
        }
        self.forms.binary.get_or_init(|| {
            let direct = self.direct(circuit);
            Binary::from_direct(circuit, direct)
        })
    }

    /// The integer as `constant + Σ weight · literal`, with positive weights.
    pub fn weighted_literals(&self, circuit: &mut Circuit) -> (i128, Vec<(i128, Lit)>) {
        if let Some(binary) = self.as_binary() {
            return (binary.offset, binary.weighted_bits().collect());
        }
        let neighbours = self.unary(circuit).entries().iter().tuple_windows();
        let steps = neighbours
            .map(|(&(below, _), &(value, lit))| (i128::from(value) - i128::from(below), lit));
        (self.forms.least.into(), steps.collect())
    }

    /// `X = value`.
    pub fn equals(&self, circuit: &mut Circuit, value: i64) -> Lit {
        self.within(circuit, value, value)
    }

    /// `low ≤ X ≤ high`.
    pub fn within(&self, circuit: &mut Circuit, low: i64, high: i64) -> Lit {
        let (least, greatest) = self.bounds();
        let (low, high) = (low.max(least), high.min(greatest));
        if low > high {
            return Lit::FALSE;
        }
        if (low, high) == (least, greatest) {
            return Lit::TRUE;
        }
        match &self.forms.original {
            Original::Direct(direct) if low == high => direct.equals(low),
            Original::Binary(binary) if low == high => binary.equals(circuit, low.into()),
            Original::Direct(_) | Original::Unary(_) | Original::Binary(_) => {
                let enough = self.at_least(circuit, low);
                // Past the greatest value, `high + 1` might not fit 64 bits.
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

/// What a full circuit has for a direct or an order form: the right bounds, and nothing between.
fn unbuilt_entries(least: i64, greatest: i64) -> impl Iterator<Item = (i64, Lit)> {
    [least, greatest]
        .into_iter()
        .dedup()
        .map(|value| (value, UNBUILT))
}

impl From<Unary> for Integer {
    fn from(unary: Unary) -> Integer {
        Integer::new(unary.least(), unary.greatest(), Original::Unary(unary))
    }
}

/// 1 when the literal is true, else 0.
impl From<Lit> for Integer {
    fn from(lit: Lit) -> Integer {
        let unary = match lit {
            Lit::FALSE => Unary::from_steps(0, &[]),
            Lit::TRUE => Unary::from_steps(1, &[]),
            _ => Unary::from_steps(0, &[lit]),
        };
        unary.into()
    }
}
