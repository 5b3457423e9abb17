//! Conjunctions on the same few integers, such as `day = d ∧ period = p` for each d and p.
//!
//! With a column each, they can all be false while every day and period is a little taken. So the
//! integers get a *joint table*: a column for each combination of their values, and rows by which
//! those add up to the literals. Each conjunction is then a sum of these columns.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::View;
use crate::effects::Effect;
use crate::kernel::{Definition, Int, Kernel, Origin, SetDefinition, Test};
use crate::linear::expression::Expression;
use crate::linear::program::Meaning;
use crate::model::Values;

/// Two conjunctions that exclude each other get a row by [growth](crate::linear::growth).
const FEWEST_CONJUNCTIONS: usize = 3;
/// Up to this, a table has about as many entries as the rows that it replaces.
const MOST_CELLS_PER_CONJUNCTION: usize = 3;

/// By their integers, rising.
pub(super) type Joints = FxHashMap<Vec<Int>, Joint>;

pub(super) struct Joint {
    /// By integer: its domain, cut into the classes of values that no conjunction tells apart.
    classes: Vec<Vec<Values>>,
    /// The cells are consecutive columns, in the order of [`Joint::cells`]. They are made on demand.
    first_column: Option<usize>,
}

/// Each integer of a conjunction, rising, with the values that it allows.
type Conjunction<'k> = Vec<(Int, &'k Values)>;

/// The tables that are worth their size.
pub(super) fn joints(k: &Kernel) -> Joints {
    let mut by_scope: FxHashMap<Vec<Int>, Vec<Conjunction>> = FxHashMap::default();
    for conjunction in conjunctions(k) {
        let scope = conjunction.iter().map(|&(x, _)| x).collect();
        by_scope.entry(scope).or_default().push(conjunction);
    }
    let tables = by_scope.into_iter();
    tables
        .filter_map(|(scope, own)| Some((scope, Joint::of(k, &own)?)))
        .collect()
}

/// Those whose truth some row will ask for. A hard clause is a row by itself.
fn conjunctions(k: &Kernel) -> FxHashSet<Conjunction<'_>> {
    let mut open: Vec<&Test> = k.soft.iter().map(|(test, ..)| test).collect();
    for (test, _) in &k.hard {
        match test {
            Test::Iff(sides) => open.extend(&sides[..]),
            _ => open.extend(test.as_forbidden().unwrap_or_default()),
        }
    }
    for (definition, origin) in &k.definitions {
        if let Definition::Set(_, SetDefinition::Where(tests)) = definition
            && *origin != Origin::Implied
        {
            open.extend(tests.iter().map(|(_, test)| test));
        }
    }
    let mut found = FxHashSet::default();
    while let Some(test) = open.pop() {
        if let (Test::All(parts), _) = test.signed() {
            match as_conjunction(k, parts) {
                Some(conjunction) => drop(found.insert(conjunction)),
                None => open.extend(parts),
            }
        }
    }
    found
}

/// If each part is about the values of one choice, and those rise.
fn as_conjunction<'t>(k: &Kernel, parts: &'t [Test]) -> Option<Conjunction<'t>> {
    let on_a_choice = |part: &'t Test| {
        let Test::Within(x, values) = part else {
            return None;
        };
        k.is_choice(*x).then_some((*x, values))
    };
    let conjunction: Conjunction = parts.iter().map(on_a_choice).collect::<Option<_>>()?;
    (conjunction.is_sorted_by(|(x, _), (y, _)| x < y)).then_some(conjunction)
}

impl Joint {
    /// For different conjunctions on the same integers. `None` if it would not pay.
    fn of(k: &Kernel, conjunctions: &[Conjunction]) -> Option<Joint> {
        if conjunctions.len() < FEWEST_CONJUNCTIONS {
            return None;
        }
        let (mut classes, mut cells) = (Vec::new(), 1);
        for (at, &(x, _)) in conjunctions[0].iter().enumerate() {
            let asked = conjunctions.iter().map(|it| it[at].1).unique();
            let own = classes_of(k.domain(x), &asked.collect_vec());
            cells *= own.len();
            if cells > MOST_CELLS_PER_CONJUNCTION * conjunctions.len() {
                return None;
            }
            classes.push(own);
        }
        Some(Joint {
            classes,
            first_column: None,
        })
    }

    /// Each as the position of a class for each integer.
    fn cells(&self) -> impl Iterator<Item = Vec<usize>> + use<'_> {
        let positions = self.classes.iter().map(|own| 0..own.len());
        positions.multi_cartesian_product()
    }

    /// The positions of the cells in which it holds. `None` if it holds in only part of some cell.
    fn cells_of(&self, conjunction: &Conjunction) -> Option<Vec<usize>> {
        let mut cells = vec![0];
        for (own, (_, values)) in self.classes.iter().zip(conjunction) {
            let met = own.iter().positions(|class| !class.is_disjoint(values));
            let met = met.collect_vec();
            if !met.iter().all(|&at| own[at].is_subset(values)) {
                return None;
            }
            let longer = cells.iter().cartesian_product(&met);
            cells = longer.map(|(cell, at)| cell * own.len() + at).collect();
        }
        Some(cells)
    }
}

/// Two values are in one class if each of `asked` has both or neither. The classes rise.
fn classes_of(domain: &Values, asked: &[&Values]) -> Vec<Values> {
    let holders = |&value: &i64| asked.iter().map(|it| it.contains(value)).collect_vec();
    let classes = domain.iter().into_group_map_by(holders).into_values();
    classes.sorted().map(Values::from_iter).collect()
}

impl View<'_> {
    /// The truth that all of `parts` hold, if their integers have a table.
    pub(super) fn joint_truth(&mut self, parts: &[Test]) -> Option<Expression> {
        if self.joints.is_empty() {
            return None;
        }
        let conjunction = as_conjunction(self.k, parts)?;
        let scope = conjunction.iter().map(|&(x, _)| x).collect_vec();
        let joint = self.joints.get(&scope)?;
        let cells = joint.cells_of(&conjunction)?;
        let first = match joint.first_column {
            Some(first) => first,
            None if self.is_full() => return None,
            None => self.add_table(scope),
        };
        Some(Expression {
            terms: cells.into_iter().map(|cell| (1, first + cell)).collect(),
            ..Expression::default()
        })
    }

    /// Returns its first column.
    fn add_table(&mut self, scope: Vec<Int>) -> usize {
        let mut joint = self.joints.remove(&scope).expect("it has a table");
        let first = *joint.first_column.insert(self.program.bounds.len());
        // By integer and class: the cells that have it.
        let empty_totals = |own: &Vec<Values>| vec![Expression::default(); own.len()];
        let mut totals = joint.classes.iter().map(empty_totals).collect_vec();
        for cell in joint.cells() {
            let parts = (cell.iter().enumerate())
                .map(|(at, &class)| self.k.within(scope[at], joint.classes[at][class].clone()));
            let holds = self.new_truth(Meaning::Holds(Box::new(Test::all(parts))));
            for (own, class) in totals.iter_mut().zip(cell) {
                own[class].add_times(1, &holds);
            }
        }

        // They hold whatever the constraints say.
        let origin = std::mem::replace(&mut self.origin, Origin::Variables);
        for (&x, classes, totals) in itertools::izip!(&scope, &joint.classes, totals) {
            for (class, total) in classes.iter().zip(totals) {
                let is_taken = self.within(x, class).expect("a choice has few values");
                self.between(total - &is_taken, (0, 0), &Expression::default(), None);
            }
        }
        self.origin = origin;
        self.effects.insert(Effect::ConjunctionsJoined);
        self.joints.insert(scope, joint);
        first
    }
}
