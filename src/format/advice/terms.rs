//! Takes apart the simplest expressions, so that advice can be given in the model's own names.

use itertools::Itertools;

use crate::format::selection::Selection;
use crate::model::{IntArg, IntVar, Model, Sort};

/// An integer, a variable or a cell.
pub(super) struct Operand {
    /// As a model would write it.
    pub json: String,
    pub value: IntArg,
}

impl Operand {
    pub fn parse(model: &Model, text: &str) -> Option<Operand> {
        let text = text.trim();
        if let Ok(number) = text.parse::<i64>() {
            return Some(Operand {
                json: number.to_string(),
                value: number.into(),
            });
        }
        let x = Selection::parse(model, text, Sort::Int).ok()?.single()?;
        Some(Operand {
            json: format!(r#""{text}""#),
            value: IntVar(x).into(),
        })
    }

    pub fn is_variable(&self) -> bool {
        matches!(self.value, IntArg::Variable(_))
    }
}

/// A sum such as `2*x - y[1] + 3`, as coefficients and operands.
pub(super) struct WrittenSum {
    terms: Vec<(i64, Operand)>,
}

impl WrittenSum {
    pub fn parse(model: &Model, text: &str) -> Option<WrittenSum> {
        let mut terms = Vec::new();
        let mut rest = text.trim();
        while !rest.is_empty() {
            let sign = if rest.starts_with('-') { -1 } else { 1 };
            let unsigned = rest.strip_prefix(['+', '-']).unwrap_or(rest);
            // A name may hold `-`, so the longest text that is a term wins.
            let signs = unsigned.match_indices(['+', '-']).map(|(at, _)| at);
            let mut ends = signs.chain([unsigned.len()]).rev();
            let (end, (factor, operand)) =
                ends.find_map(|end| Some((end, term(model, &unsigned[..end])?)))?;
            terms.push((factor.checked_mul(sign)?, operand));
            rest = &unsigned[end..];
        }
        (!terms.is_empty()).then_some(WrittenSum { terms })
    }

    /// The keys `x` and `coeffs`, as `linear` and the objective take them.
    pub fn keys(&self) -> String {
        let x = self.terms.iter().map(|(_, x)| &x.json).join(", ");
        let coeffs = self.terms.iter().map(|(factor, _)| factor).join(", ");
        format!(r#""x": [{x}], "coeffs": [{coeffs}]"#)
    }

    /// `None` if it has no value, or may leave 64 bits.
    pub fn bounds(&self, model: &Model) -> Option<(i64, i64)> {
        let (mut low, mut high) = (0i64, 0i64);
        for (factor, operand) in &self.terms {
            let (least, greatest) = match operand.value {
                IntArg::Constant(value) => (value, value),
                IntArg::Variable(IntVar(x)) => model.domains.ints[x].bounds()?,
            };
            let (one, other) = (factor.checked_mul(least)?, factor.checked_mul(greatest)?);
            low = low.checked_add(one.min(other))?;
            high = high.checked_add(one.max(other))?;
        }
        Some((low, high))
    }
}

/// `x`, `2*x`, `x*2` or `2x`.
fn term(model: &Model, text: &str) -> Option<(i64, Operand)> {
    let text = text.trim();
    if let Some(operand) = Operand::parse(model, text) {
        return Some((1, operand));
    }
    let (left, right) = match text.split_once('*') {
        Some(factors) => factors,
        None => text.split_at(text.find(|c: char| !c.is_ascii_digit())?),
    };
    let (left, right) = (Operand::parse(model, left)?, Operand::parse(model, right)?);
    match (left.value, right.value) {
        (IntArg::Constant(factor), IntArg::Variable(_)) => Some((factor, right)),
        (IntArg::Variable(_), IntArg::Constant(factor)) => Some((factor, left)),
        (IntArg::Constant(_), IntArg::Constant(_)) | (IntArg::Variable(_), IntArg::Variable(_)) => {
            None
        }
    }
}
