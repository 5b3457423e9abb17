//! What the point of the linear relaxation suggests to the search.

use itertools::izip;

use super::atom::Atom;
use super::propagators::Column;
use super::store::Store;

/// A value this near to a whole number is one.
pub(super) const WHOLE: f64 = 1e-4;

#[derive(Clone, Default)]
pub(super) struct Advice {
    /// Whether the relaxation is to miss no turn, however little it prunes.
    pub is_wanted: bool,
    /// Decisions towards the last point, the most urgent first.
    decisions: Vec<Atom>,
    /// Those before this one are no longer open.
    cursor: usize,
    /// The flags that were whole at the root, each as it was there.
    pub whole_at_root: Vec<Atom>,
}

impl Advice {
    fn give(&mut self, decisions: Vec<Atom>) {
        self.decisions = decisions;
        self.cursor = 0;
    }

    /// After backtracking, any of the decisions may be open again.
    pub fn rewind(&mut self) {
        self.cursor = 0;
    }

    pub fn next(&mut self, is_open: impl Fn(Atom) -> bool) -> Option<Atom> {
        while !is_open(*self.decisions.get(self.cursor)?) {
            self.cursor += 1;
        }
        Some(self.decisions[self.cursor])
    }
}

/// Rounds up the flag that is furthest from a whole number. If all are whole it takes them as they
/// are, and then rounds the wider columns, those that are not whole first.
pub(super) fn advise(columns: &[Column], bounds: &[(i64, i64)], point: &[f64], store: &mut Store) {
    let mut most_fractional: Option<(f64, Atom)> = None;
    let (mut flags, mut rounded, mut whole) = (Vec::new(), Vec::new(), Vec::new());
    for (column, &value, &(low, high)) in izip!(columns, point, bounds) {
        if low == high || matches!(column, Column::Unknown) {
            continue;
        }
        let nearest = (value.round() as i64).clamp(low, high);
        let distance = (value - nearest as f64).abs();
        let (is_flag, is_whole) = (high - low == 1, distance <= WHOLE);
        match (is_flag, is_whole) {
            (true, true) => flags.push(column.at_least(high).negated_if(nearest == low)),
            (true, false) => {
                let atom = column.at_least(high);
                if most_fractional.is_none_or(|(furthest, _)| distance > furthest)
                    && store.is_open(atom)
                {
                    most_fractional = Some((distance, atom));
                }
            }
            (false, true) => whole.extend([column.at_least(nearest), column.at_most(nearest)]),
            (false, false) if value < nearest as f64 => rounded.push(column.at_least(nearest)),
            (false, false) => rounded.push(column.at_most(nearest)),
        }
    }
    if store.level() == 0 {
        store.advice.whole_at_root = flags.clone();
    }
    store.advice.give(match most_fractional {
        Some((_, atom)) => vec![atom],
        None => [flags, rounded, whole].concat(),
    });
}
