//! Integers that are better off with no column of their own, where whole points are sought.

use super::View;
use super::strides::{Stride, strides};
use crate::kernel::{DefinedBy, Int, List, Test, Variable};
use crate::linear::expression::Expression;
use crate::linear::program::Meaning;

impl View<'_> {
    /// Lets a sum stand for each entry of a constant list that is picked, and for an objective that
    /// is one integer. Branching on those would only creep along the cost. Any other integer that
    /// follows from the rest is counted in its own steps, so that rounding goes by those.
    pub(super) fn spell_out_prices(&mut self, defined_by: &DefinedBy) {
        let k = self.k;
        let strides = strides(k, defined_by);
        for &variable in &defined_by.order {
            let (Variable::Int(x), Some(&at)) = (variable, defined_by.tests.get(&variable)) else {
                continue;
            };
            if self.has_whole(x) || k.domain(x).len() <= 2 {
                continue;
            }
            let price = match &k.hard[at].0 {
                Test::Linear(linear) if matches!(k.objective[..], [(_, cost)] if cost == x) => {
                    let (constant, terms) = linear.solved_for(x);
                    Some(self.sum(&terms) + &Expression::constant(constant))
                }
                Test::Element { x: list, index, .. } => self.picked_constant(list, *index),
                _ => None,
            };
            self.ints[x.0].is_price = price.is_some();
            if let Some(sum) = price.or_else(|| self.in_steps(x, strides[x.0])) {
                self.spell_out(x, sum);
            }
        }
    }

    /// `x` as its least value and a new column of steps.
    pub(super) fn in_steps(&mut self, x: Int, stride: Stride) -> Option<Expression> {
        let (least, steps) = stride.within(self.k.bounds(x))?;
        let column = self.program.add_column(Meaning::Auxiliary, (0, steps));
        Some(&Expression::column(column) * stride.step + &Expression::constant(least))
    }

    /// The item at `index`, unless some item is no constant or the list is too long.
    fn picked_constant(&mut self, x: &List, index: Int) -> Option<Expression> {
        let constants = x.iter().map(|&item| self.k.domain(item).only());
        let constants: Vec<i64> = constants.collect::<Option<_>>()?;
        self.affords(x.len() as u128).then(|| {
            let mut picked = Expression::default();
            for ((at, _), constant) in x.indexed().zip(constants) {
                picked.add_times(constant.into(), &self.is(index, at));
            }
            picked
        })
    }
}
