//! Tables, decision diagrams and element.
//!
//! Their clauses say what supports each value, so unit propagation removes every value that has no support.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Loader;
use crate::kernel::{Diagram, Int, List};
use crate::lazy::atom::{Atom, Term};
use crate::lazy::propagators::PickedFloor;
use crate::model::Values;

/// A smaller table is not worth turning into a diagram.
const FEWEST_ROWS_TO_MERGE: usize = 12;
/// A table that has this many rows for each that it lacks is said by those that it lacks.
const ROWS_PER_GAP: u128 = 4;

/// By value, the atoms of which one must hold if it is taken.
type Supports = BTreeMap<i64, Vec<Atom>>;

impl Loader<'_> {
    /// The rows are sorted, and no two are alike.
    pub(super) fn require_table(
        &mut self,
        guard: Atom,
        columns: &[Term],
        rows: &[Vec<i64>],
        outcome: bool,
    ) {
        let domains = columns
            .iter()
            .map(|&column| self.domain(column))
            .collect_vec();
        let is_possible = |row: &&Vec<i64>| {
            row.iter()
                .zip(&domains)
                .all(|(&value, domain)| domain.contains(value))
        };
        let rows = rows
            .iter()
            .filter(is_possible)
            .map(Vec::as_slice)
            .collect_vec();
        if !outcome {
            return rows
                .into_iter()
                .for_each(|row| self.forbid(guard, columns, row));
        }
        let all_rows = domains
            .iter()
            .map(Values::len)
            .fold(1, u128::saturating_mul);
        if (all_rows - rows.len() as u128).saturating_mul(ROWS_PER_GAP) < rows.len() as u128
            && columns.len() > 2
        {
            let all_rows = domains
                .iter()
                .map(|domain| domain.iter().collect_vec())
                .multi_cartesian_product();
            let gaps = all_rows.filter(|row| rows.binary_search(&&row[..]).is_err());
            return gaps.for_each(|row| self.forbid(guard, columns, &row));
        }
        for (nth, &column) in columns.iter().enumerate() {
            self.confine(guard, column, &rows.iter().map(|row| row[nth]).collect());
        }
        if let [a, b] = *columns {
            self.require_partners(guard, a, b, rows.iter().map(|row| (row[0], row[1])));
            return self.require_partners(guard, b, a, rows.iter().map(|row| (row[1], row[0])));
        }
        if rows.len() >= FEWEST_ROWS_TO_MERGE
            && let diagram = Diagram::of_rows(&rows, columns.len())
            && diagram.arcs() < rows.len()
        {
            return self.require_path(guard, columns, &diagram);
        }
        let rows = rows
            .into_iter()
            .map(|row| (self.boolean(), row))
            .collect_vec();
        self.require_rows(guard, columns, &rows);
    }

    fn forbid(&mut self, guard: Atom, columns: &[Term], row: &[i64]) {
        let differences = columns
            .iter()
            .zip(row)
            .map(|(&column, &value)| !self.is(column, value))
            .collect_vec();
        self.implies_any(guard, differences);
    }

    /// `guard → term ∈ values`.
    fn confine(&mut self, guard: Atom, term: Term, values: &Values) {
        if self.holds(guard) {
            self.restrict(term, values);
        } else {
            let is_within = self.within(term, values);
            self.clause(&[!guard, is_within]);
        }
    }

    fn require_supports(&mut self, guard: Atom, term: Term, supports: Supports) {
        self.confine(guard, term, &supports.keys().copied().collect());
        for (value, mut atoms) in supports {
            atoms.push(!self.is(term, value));
            self.implies_any(guard, atoms);
        }
    }

    /// Each value of `a` needs one of the values of `b` that it is paired with.
    fn require_partners(
        &mut self,
        guard: Atom,
        a: Term,
        b: Term,
        pairs: impl Iterator<Item = (i64, i64)>,
    ) {
        let mut supports = Supports::new();
        // By rising value, which is the quick order in which to make atoms.
        for (own, partner) in pairs.sorted_by_key(|&(_, partner)| partner) {
            supports.entry(own).or_default().push(self.is(b, partner));
        }
        self.require_supports(guard, a, supports);
    }

    /// Each row has an atom that implies its cells.
    pub(super) fn require_rows(&mut self, guard: Atom, columns: &[Term], rows: &[(Atom, &[i64])]) {
        for (nth, &column) in columns.iter().enumerate() {
            let mut supports = Supports::new();
            for &(is_row, cells) in rows {
                if !self.is_false(is_row) {
                    supports.entry(cells[nth]).or_default().push(is_row);
                }
            }
            for (&value, rows) in &supports {
                let is_value = self.is(column, value);
                for &is_row in rows {
                    self.clause(&[!is_row, is_value]);
                }
            }
            self.require_supports(guard, column, supports);
        }
    }

    /// Nodes and arcs have atoms for being on the path.
    pub(super) fn require_path(&mut self, guard: Atom, items: &[Term], diagram: &Diagram) {
        let Some(layers) = &diagram.layers else {
            return self.clause(&[!guard]);
        };
        for (layer, &item) in layers.iter().zip(items) {
            let labels =
                Values::from_intervals(layer.iter().flat_map(|arc| arc.values.intervals()));
            self.confine(guard, item, &labels);
        }
        let mut sources = vec![guard];
        for (layer, &item) in layers.iter().zip(items) {
            let targets = match layer.iter().map(|arc| arc.to).max() {
                None | Some(0) => vec![guard],
                Some(last) => (0..=last).map(|_| self.boolean()).collect(),
            };
            let (mut exits, mut entries) = (
                vec![Vec::new(); sources.len()],
                vec![Vec::new(); targets.len()],
            );
            let mut supports = Supports::new();
            let ways_out = layer.iter().counts_by(|arc| arc.from);
            for arc in layer {
                let is_followed = if ways_out[&arc.from] == 1 {
                    sources[arc.from]
                } else {
                    self.boolean()
                };
                for consequence in [
                    sources[arc.from],
                    self.within(item, &arc.values),
                    targets[arc.to],
                ] {
                    self.clause(&[!is_followed, consequence]);
                }
                exits[arc.from].push(is_followed);
                entries[arc.to].push(is_followed);
                for value in arc.values.iter() {
                    supports.entry(value).or_default().push(is_followed);
                }
            }
            for (&node, arcs) in sources.iter().zip(exits).chain(targets.iter().zip(entries)) {
                self.implies_any(node, arcs);
            }
            self.require_supports(guard, item, supports);
            sources = targets;
        }
    }

    pub(super) fn require_element(
        &mut self,
        guard: Atom,
        x: &List,
        index: Int,
        value: Int,
        outcome: bool,
    ) {
        let (index, value) = (self.term(index), self.term(value));
        let indices = self.domain(index).intersection(&x.indices());
        let item_at = |i| (i, self.term(x.at(i).expect("it is an index")));
        let items = indices.iter().map(item_at).collect_vec();
        let constants = items
            .iter()
            .map(|&(i, item)| Some(vec![i, self.value(item)?]));
        if let Some(pairs) = constants.collect::<Option<Vec<_>>>() {
            return self.require_table(guard, &[index, value], &pairs, outcome);
        }
        if outcome {
            self.confine(guard, index, &indices);
        }
        let choices = items
            .into_iter()
            .map(|(i, item)| (self.is(index, i), item))
            .collect_vec();
        if outcome && self.holds(guard) {
            return self.require_picked(choices, value);
        }
        for (is_picked, item) in choices {
            let guard = self.all(vec![guard, is_picked], None);
            self.require_equality(guard, item, value, outcome);
        }
    }

    /// Just one of the atoms holds, and `value` is the item beside it.
    pub(super) fn require_picked(&mut self, choices: Vec<(Atom, Term)>, value: Term) {
        for &(is_picked, item) in &choices {
            self.require_equality(is_picked, item, value, true);
        }
        if self.value(value).is_none() {
            let negated = choices
                .iter()
                .map(|&(is_picked, item)| (is_picked, -item))
                .collect();
            self.constraints
                .add_propagator(PickedFloor::new(negated, -value));
            self.constraints
                .add_propagator(PickedFloor::new(choices, value));
        }
    }
}
