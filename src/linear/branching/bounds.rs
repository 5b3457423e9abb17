//! The columns' bounds in the present part of a search, with the way back to earlier parts.

use crate::linear::certificate::Certificate;

pub(super) struct Bounds {
    /// By column.
    pub now: Vec<(i64, i64)>,
    /// Each changed column, with the bounds that it had before.
    trail: Vec<(usize, (i64, i64))>,
}

impl Bounds {
    pub fn new(now: Vec<(i64, i64)>) -> Bounds {
        let trail = Vec::new();
        Bounds { now, trail }
    }

    pub fn changes(&self) -> usize {
        self.trail.len()
    }

    /// Undoes all changes but the first `kept`.
    pub fn go_back(&mut self, kept: usize) {
        for (column, before) in self.trail.drain(kept..).rev() {
            self.now[column] = before;
        }
    }

    pub fn set(&mut self, column: usize, bounds: (i64, i64)) {
        if self.now[column] != bounds {
            self.trail.push((column, self.now[column]));
            self.now[column] = bounds;
        }
    }

    /// A column can leave its cheaper bound only as far as the ceiling pays for.
    pub fn narrow(&mut self, certificate: &Certificate, ceiling: i128) {
        let Some(allowance) = certificate.allowance(ceiling) else {
            return;
        };
        for (column, &cost) in certificate.reduced_costs.iter().enumerate() {
            let (low, high) = self.now[column];
            // Division in 128 bits is slow, and most columns can go all the way.
            if cost.abs().saturating_mul(high.abs_diff(low).into()) <= allowance {
                continue;
            }
            let Some(Ok(reach)) = allowance.checked_div(cost.abs()).map(u64::try_from) else {
                continue;
            };
            if cost > 0 {
                self.set(column, (low, low.saturating_add_unsigned(reach)));
            } else {
                self.set(column, (high.saturating_sub_unsigned(reach), high));
            }
        }
    }

    /// `None` if every column is fixed.
    pub fn widest(&self) -> Option<usize> {
        let widths = self.now.iter().map(|&(low, high)| high.abs_diff(low));
        let (column, width) = widths.enumerate().max_by_key(|&(_, width)| width)?;
        (width > 0).then_some(column)
    }
}
