//! The decisions that are still open to the lazy solver, and their atoms.

use super::cube::{Decision, Subject};
use super::mirrors::Unused;
use crate::kernel::{Int, Set};
use crate::lazy::{Atom, LazySolver};
use crate::model::IntVar;

/// An integer with more values is halved.
const MOST_BRANCHES: usize = 64;

pub(super) fn atoms(solver: &LazySolver, &Decision { subject, low, high }: &Decision) -> [Atom; 2] {
    match subject {
        Subject::Int(x) if low == high => solver.spell_int(Int(x.0), low),
        Subject::Int(x) => {
            let term = solver.term(Int(x.0));
            [
                term.reaches(low.into()),
                !term.reaches(i128::from(high) + 1),
            ]
        }
        Subject::Member(..) if low < high => [Atom::TRUE; 2],
        Subject::Member(s, value) => [solver.has(Set(s.0), value).negated_if(low == 0), Atom::TRUE],
    }
}

/// Rising, and together they cover the subject. `None` if it is fixed.
pub(super) fn open_decisions(
    solver: &LazySolver,
    subject: Subject,
    unused: Option<&Unused>,
) -> Option<Vec<Decision>> {
    let ranges = match subject {
        Subject::Int(x) => open_ranges(solver, x, unused)?,
        Subject::Member(s, value) => {
            let has = solver.has(Set(s.0), value);
            let is_open = !solver.is_false(has) && !solver.is_false(!has);
            is_open.then(|| vec![(0, 0), (1, 1)])?
        }
    };
    let decision = |(low, high)| Decision { subject, low, high };
    Some(ranges.into_iter().map(decision).collect())
}

/// Each value that mirrors no other, or else the two halves. `None` if it is fixed.
fn open_ranges(solver: &LazySolver, x: IntVar, unused: Option<&Unused>) -> Option<Vec<(i64, i64)>> {
    let term = solver.term(Int(x.0));
    let (low, high) = Some(solver.bounds(term)).filter(|(low, high)| low < high)?;
    let values = solver.open_values(term).map(|mut values| {
        values.retain(|&value| {
            (low..=high).contains(&value) && !unused.is_some_and(|it| it.is_spare(x, value))
        });
        values
    });
    Some(match values {
        Some(values) if values.len() <= MOST_BRANCHES => {
            values.into_iter().map(|it| (it, it)).collect()
        }
        Some(_) | None => halves(low, high).into(),
    })
}

/// For `low < high`.
pub(super) fn halves(low: i64, high: i64) -> [(i64, i64); 2] {
    let middle = low.midpoint(high).min(high - 1);
    [(low, middle), (middle + 1, high)]
}
