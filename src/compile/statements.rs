//! A literal for each test of the kernel.

use itertools::{EitherOrBoth, Itertools};
use rr2sat_encodings::number::Integer;
use rr2sat_encodings::{Lit, count, roots, table};

use super::Compiler;
use crate::catalog::Encoding;
use crate::kernel::{Diagram, Int, List, Set, Test, Transition};
use crate::model::Values;

/// Support clauses grow with the product of two domains, rows with their number.
const PAIRS_PER_ROW: usize = 64;
/// In a decision diagram, with those for the values on the arc.
const CLAUSES_PER_ARC: usize = 8;

impl Compiler<'_> {
    pub(super) fn test(&mut self, test: &Test) -> Lit {
        if self.circuit.is_full() {
            // The clauses of a full circuit are never used, so any literal will do.
            return Lit::FALSE;
        }
        match test {
            Test::Constant(holds) => Lit::constant(*holds),
            Test::Within(x, values) => self.int_within(*x, values),
            Test::Linear(linear) => {
                let sum = self.sum(&linear.terms);
                sum.within(&mut self.circuit, linear.low, linear.high)
            }
            Test::Member(x, s) => self.member(*x, *s),
            Test::Subset(s, t) => self.subset(*s, *t),
            Test::Equal(s, t) => self.equal_sets(*s, *t),
            Test::Distinct { x, chosen, except } => self.distinct(x, *chosen, except),
            Test::Table(x, rows) => self.table(x, rows),
            Test::Element { x, index, value } => self.element(x, *index, *value),
            Test::Function(function, arguments, result) => {
                self.function(*function, arguments, *result)
            }
            Test::Not(test) => !self.test(test),
            Test::All(tests) => {
                let lits = tests.iter().map(|test| self.test(test)).collect_vec();
                self.circuit.all(lits)
            }
            Test::Iff(sides) => {
                let (a, b) = (self.test(&sides[0]), self.test(&sides[1]));
                self.circuit.iff(a, b)
            }
        }
    }

    fn subset(&mut self, s: Set, t: Set) -> Lit {
        let (part, whole) = (self.set(s), self.set(t));
        let at_stake = self.kernel.set_bounds(s).ub.difference(&whole.certain);
        let mut clauses = Vec::new();
        for value in at_stake.iter() {
            clauses.push(self.circuit.or(!part.member(value), whole.member(value)));
        }
        self.circuit.all(clauses)
    }

    fn equal_sets(&mut self, s: Set, t: Set) -> Lit {
        let values = self
            .kernel
            .set_bounds(s)
            .ub
            .union(&self.kernel.set_bounds(t).ub);
        let (s, t) = (self.set(s), self.set(t));
        let mut agreements = Vec::new();
        for value in values.iter() {
            agreements.push(self.circuit.iff(s.member(value), t.member(value)));
        }
        self.circuit.all(agreements)
    }

    /// At most one support for each value of the image.
    fn distinct(&mut self, x: &List, chosen: Set, except: &Values) -> Lit {
        let supports = self.supports_of_chosen(x, chosen);
        let mut conditions = Vec::new();
        for (value, takers) in supports.by_value() {
            if !except.contains(value) {
                conditions.push(count::within(&mut self.circuit, takers, 0, 1));
            }
        }
        self.circuit.all(conditions)
    }

    fn table(&mut self, x: &List, rows: &[Vec<i64>]) -> Lit {
        let integers = x.iter().map(|&item| self.literals(item)).collect_vec();
        if integers.iter().any(|integer| integer.as_binary().is_some()) {
            return self.some_row_is_spelled(&integers, rows);
        }
        let columns = x.iter().map(|&item| self.direct(item)).collect_vec();
        if let [first, second] = &columns[..]
            && self.options.encoding == Encoding::Tuned
            && first.entries().len() * second.entries().len() <= PAIRS_PER_ROW * rows.len()
        {
            return table::one_of_pairs(&mut self.circuit, first, second, rows);
        }
        if self.options.encoding == Encoding::Tuned
            && let Some(layers) = smaller_diagram(rows, columns.len())
        {
            return table::on_path(&mut self.circuit, &columns, &layers);
        }
        table::one_of_rows(&mut self.circuit, &columns, rows)
    }

    /// A table that needs literals only for the values in its rows.
    fn some_row_is_spelled(&mut self, integers: &[Integer], rows: &[Vec<i64>]) -> Lit {
        let mut spelled = Vec::new();
        for row in rows {
            let cells = integers.iter().zip(row);
            let cells = cells
                .map(|(x, &value)| x.equals(&mut self.circuit, value))
                .collect_vec();
            spelled.push(self.circuit.all(cells));
        }
        self.circuit.any(spelled)
    }

    fn element(&mut self, x: &List, index: Int, value: Int) -> Lit {
        let (picker, wanted) = (self.literals(index), self.literals(value));
        let mut items = Vec::new();
        for (i, item) in x.indexed() {
            if self.kernel.domain(index).contains(i) {
                let is_picked = picker.equals(&mut self.circuit, i);
                items.push((is_picked, self.literals(item)));
            }
        }
        if is_listed(&wanted) && items.iter().all(|(_, item)| is_listed(item)) {
            return self.image_is_singleton(&items, &wanted);
        }
        let mut cases = Vec::new();
        for (is_picked, item) in &items {
            cases.push((*is_picked, self.equal(item, &wanted)));
        }
        let is_out_of_range = self.int_within(index, &x.indices().complement());
        cases.push((is_out_of_range, Lit::FALSE));
        roots::select(&mut self.circuit, cases)
    }

    /// `image(x, {index}) = {value}`, where each item has a literal for being the one indexed.
    fn image_is_singleton(&mut self, items: &[(Lit, Integer)], value: &Integer) -> Lit {
        let mut chosen = Vec::new();
        for (is_picked, item) in items {
            chosen.push((*is_picked, item.direct(&mut self.circuit).clone()));
        }
        let image = self.supports(&chosen).image(&mut self.circuit);
        let singleton = value.direct(&mut self.circuit).entries();
        let mut agreements = Vec::new();
        for pair in image
            .iter()
            .merge_join_by(singleton, |(a, _), (b, _)| a.cmp(b))
        {
            agreements.push(match pair {
                EitherOrBoth::Both(&(_, in_image), &(_, is_value)) => {
                    self.circuit.iff(in_image, is_value)
                }
                EitherOrBoth::Left(&(_, alone)) | EitherOrBoth::Right(&(_, alone)) => !alone,
            });
        }
        self.circuit.all(agreements)
    }
}

/// The table's diagram, if that has fewer clauses than the rows, which have one for each cell.
fn smaller_diagram(rows: &[Vec<i64>], width: usize) -> Option<Vec<Vec<table::Step>>> {
    let rows = rows.iter().map(Vec::as_slice).collect_vec();
    let diagram = Diagram::of_rows(&rows, width);
    if CLAUSES_PER_ARC * diagram.arcs() >= rows.len() * width {
        return None;
    }
    let step = |Transition { from, values, to }| table::Step {
        from,
        values: values.iter().collect(),
        to,
    };
    let layers = diagram.layers?.into_iter();
    Some(
        layers
            .map(|arcs| arcs.into_iter().map(step).collect())
            .collect(),
    )
}

/// Whether its value literals are there, or cost nothing.
fn is_listed(x: &Integer) -> bool {
    x.as_direct().is_some() || x.value_count() <= 2
}
