//! Literals, the two constants among them.

use std::fmt;
use std::ops::Not;

/// A variable or its negation.
///
/// Variable 0 is always true, which makes [`Lit::TRUE`] and [`Lit::FALSE`] literals like any other.
/// Encoders therefore have no special cases for fixed inputs.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(
    /// Twice the variable, plus 1 if negative.
    u32,
);

impl Lit {
    /// Holds in every assignment.
    pub const TRUE: Lit = Lit(0);
    /// Holds in none.
    pub const FALSE: Lit = Lit(1);

    /// [`Lit::TRUE`] or [`Lit::FALSE`].
    pub fn constant(value: bool) -> Lit {
        Lit::TRUE.negated_if(!value)
    }

    /// The positive literal of a variable, counted from 1.
    ///
    /// # Panics
    /// If the number does not fit DIMACS's 31 bits.
    pub fn positive(variable: usize) -> Lit {
        let variable = i32::try_from(variable).expect("a variable number fits 31 bits");
        Lit(variable.unsigned_abs() << 1)
    }

    /// The literal that DIMACS writes as `number`, which is neither 0 nor `i32::MIN`.
    pub fn from_dimacs(number: i32) -> Lit {
        Lit::positive(number.unsigned_abs() as usize).negated_if(number < 0)
    }

    /// Its DIMACS number; 0 for a constant, which has none.
    pub fn to_dimacs(self) -> i32 {
        let variable = (self.0 >> 1) as i32;
        if self.is_negative() {
            -variable
        } else {
            variable
        }
    }

    /// Its variable; 0 for a constant.
    pub fn variable(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// A dense index over all literals, for tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// Whether it is the negation of its variable.
    pub fn is_negative(self) -> bool {
        self.0 & 1 == 1
    }

    /// Whether it is [`Lit::TRUE`] or [`Lit::FALSE`].
    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// Its negation if `negate`, else itself.
    #[must_use]
    pub fn negated_if(self, negate: bool) -> Lit {
        Lit(self.0 ^ u32::from(negate))
    }
}

impl Not for Lit {
    type Output = Lit;

    fn not(self) -> Lit {
        self.negated_if(true)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Lit::TRUE => f.write_str("true"),
            Lit::FALSE => f.write_str("false"),
            lit => write!(f, "{}", lit.to_dimacs()),
        }
    }
}

/// Whether a sorted list holds some literal and its negation, which are then neighbours.
pub(crate) fn has_complementary_pair(sorted: &[Lit]) -> bool {
    sorted.windows(2).any(|pair| pair[0] == !pair[1])
}

pub(crate) fn negations(lits: &[Lit]) -> Vec<Lit> {
    lits.iter().map(|&lit| !lit).collect()
}
