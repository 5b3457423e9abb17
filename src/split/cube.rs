//! The decisions that mark out a part.

use crate::model::{Constraint, IntVar, Model, Op, SetVar, Solution, Type, Values};

/// What a split branches on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Subject {
    Int(IntVar),
    /// It is 1 if the set has this member, and else 0.
    Member(SetVar, i64),
}

/// `low ≤ subject ≤ high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Decision {
    pub subject: Subject,
    pub low: i64,
    pub high: i64,
}

/// Decisions on different subjects. The empty cube is the whole model.
#[derive(Clone, Debug, Default)]
pub(super) struct Cube(pub Vec<Decision>);

impl Cube {
    /// `decision` is within any earlier one on its subject.
    pub fn with(&self, decision: Decision) -> Cube {
        let others = self.0.iter().filter(|it| it.subject != decision.subject);
        Cube(others.copied().chain([decision]).collect())
    }

    pub fn constraints(&self, model: &Model) -> Vec<Constraint> {
        self.0
            .iter()
            .filter_map(|it| it.constraint(model))
            .collect()
    }
}

impl Decision {
    /// `None` if it leaves all open.
    fn constraint(&self, model: &Model) -> Option<Constraint> {
        let Decision { subject, low, high } = *self;
        match subject {
            Subject::Int(x) if low == high => Some(compare(x, Op::Eq, low)),
            Subject::Int(x) => {
                let allowed = Values::from(low..=high);
                let is_idle = model.domains.ints[x.0].is_subset(&allowed);
                (!is_idle).then(|| Constraint::new(Type::Member).value(x).s(allowed))
            }
            // It has the member just if the flag is 1.
            Subject::Member(s, value) => {
                (low == high).then(|| Constraint::new(Type::Member).value(value).s(s).iff(low))
            }
        }
    }
}

fn compare(x: IntVar, op: Op, value: i64) -> Constraint {
    Constraint::new(Type::Compare).left(x).op(op).right(value)
}

/// Constraints that leave just this solution.
pub(super) fn fixing(solution: &Solution) -> Vec<Constraint> {
    let ints = solution.ints.iter().enumerate();
    let mut constraints: Vec<_> = ints
        .map(|(x, &value)| compare(IntVar(x), Op::Eq, value))
        .collect();
    for (s, members) in solution.sets.iter().enumerate() {
        constraints.push(
            Constraint::new(Type::Subset)
                .s(SetVar(s))
                .t(members.clone()),
        );
        constraints.push(
            Constraint::new(Type::Subset)
                .s(members.clone())
                .t(SetVar(s)),
        );
    }
    constraints
}
