//! Which constraints each row of a sum comes from.
//!
//! A stated row names its constraint. A derived one may rest on thousands, as "at most one in this
//! hole" does on a clause for each pair. So the rows are derived again without each group of like
//! constraints, to see which of them are then missing.

use std::collections::BTreeMap;
use std::hash::BuildHasher;

use itertools::{Itertools, izip};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::rows::ConflictRows;
use crate::kernel::Origin;
use crate::limits::Stop;
use crate::linear::{Meaning, Program, Row};

/// Each group takes a view of its own. With more, a derived row is credited to the whole conflict.
const MOST_GROUPS: usize = 16;

pub(super) struct Credits {
    /// By row: its place in `constraints`. `None` if it is not in the sum, or holds by the domains alone.
    pub by_row: Vec<Option<usize>>,
    /// Positions in the model, rising.
    pub constraints: Vec<Vec<usize>>,
}

/// A row as any view of one kernel would have it.
type Statement<'p> = (Vec<(&'p Meaning, i64)>, Option<i128>, Option<i128>);

/// By position in the conflict: the number of its group.
struct Groups {
    of: Vec<usize>,
    count: usize,
}

impl Credits {
    pub fn find(
        rows: &ConflictRows,
        program: &Program,
        multipliers: &[i128],
        stop: &Stop,
    ) -> Credits {
        let mut credits = Credits {
            by_row: vec![None; program.rows.len()],
            constraints: rows.conflict.iter().map(|&at| vec![at]).collect(),
        };
        let (mut has_a_row, mut derived) = (vec![false; rows.conflict.len()], Vec::new());
        for at in multipliers.iter().positions(|&y| y != 0) {
            match program.rows[at].origin {
                Origin::Constraint(nth) => (credits.by_row[at], has_a_row[nth]) = (Some(nth), true),
                Origin::Variables => {}
                Origin::Implied | Origin::Symmetry | Origin::Objective => derived.push(at),
            }
        }
        if derived.is_empty() {
            return credits;
        }

        let groups = Groups::new(rows, &has_a_row);
        for (needed, same) in groups.needed_by(rows, program, &derived, stop) {
            let members = izip!(rows.conflict, &groups.of).filter(|(_, it)| needed.contains(it));
            let members = members.map(|(&at, _)| at).sorted().collect_vec();
            if !members.is_empty() {
                for at in same {
                    credits.by_row[at] = Some(credits.constraints.len());
                }
                credits.constraints.push(members);
            }
        }
        credits
    }
}

impl Groups {
    /// Constraints with no name all look alike, but those that state a row of the sum have another job.
    fn new(rows: &ConflictRows, has_a_row: &[bool]) -> Groups {
        let keys = izip!(rows.conflict, has_a_row).map(|(&at, has)| (rows.model.likeness(at), has));
        let known = keys.clone().unique().take(MOST_GROUPS + 1).collect_vec();
        if known.len() > MOST_GROUPS {
            return Groups {
                of: vec![0; has_a_row.len()],
                count: 1,
            };
        }
        Groups {
            of: (keys.flat_map(|key| known.iter().position(|it| *it == key))).collect(),
            count: known.len(),
        }
    }

    /// The `derived` rows, by the groups that they are shown to follow from.
    fn needed_by(
        &self,
        rows: &ConflictRows,
        program: &Program,
        derived: &[usize],
        stop: &Stop,
    ) -> BTreeMap<Vec<usize>, Vec<usize>> {
        // For each of some rows: whether these groups give it too.
        let follow_from = |groups: &[usize], some: &[usize]| -> Vec<bool> {
            if stop.is_due() {
                return vec![false; some.len()];
            }
            let other = rows.derived(|nth| groups.contains(&self.of[nth]));
            let given: FxHashSet<Statement> =
                (other.rows.iter().filter_map(|row| statement(&other, row))).collect();
            let is_given = |&at: &usize| {
                statement(program, &program.rows[at]).is_some_and(|it| given.contains(&it))
            };
            some.iter().map(is_given).collect()
        };

        let all = (0..self.count).collect_vec();
        let mut missed = vec![Vec::new(); derived.len()];
        for group in 0..self.count {
            let others = all.iter().copied().filter(|&it| it != group).collect_vec();
            for (missed, follows) in izip!(&mut missed, follow_from(&others, derived)) {
                missed.extend((!follows).then_some(group));
            }
        }
        // A row that either of two groups gives misses neither, so each guess is checked.
        let mut by_groups: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
        for (guess, same) in izip!(missed, derived.iter().copied()).into_group_map() {
            for (&at, follows) in izip!(&same, follow_from(&guess, &same)) {
                let needed = if follows { &guess } else { &all };
                by_groups.entry(needed.clone()).or_default().push(at);
            }
        }
        by_groups
    }
}

/// `None` if it has a column that the kernel has no word for.
fn statement<'p>(program: &'p Program, row: &Row) -> Option<Statement<'p>> {
    let entries = program.entries(row).iter();
    let terms = entries.map(|it| (&program.meanings[it.column], it.coefficient));
    let mut terms = terms.collect_vec();
    // Columns are numbered as they are met, which differs between views.
    terms.sort_by_cached_key(|term| FxBuildHasher.hash_one(term));
    let is_known = |(meaning, _): &(&Meaning, i64)| !matches!(meaning, Meaning::Auxiliary);
    (terms.iter().all(is_known)).then_some((terms, row.low, row.high))
}
