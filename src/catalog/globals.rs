//! Which constraints are a [`Global`], and what each global is in the kernel's terms.

use itertools::{Itertools, izip};

use super::{Encoding, Operands, cycles, range, scheduling, sequences};
use crate::kernel::{Diagram, Global, Int, Kernel, Span, Test};
use crate::model::{Constraint, Domains, IntArg, Key, Type, Values};

/// An all-different with more values than this, all told, is not given a literal for each.
const MOST_LISTED_VALUES: u128 = 400_000;

/// Whether the engine takes the constraint as a global. One that may fail has to be decomposed.
pub(crate) fn is_taken_whole(constraint: &Constraint, domains: &Domains) -> bool {
    let args = &constraint.args;
    let conditions = [Key::If, Key::Iff, Key::Weight, Key::Except];
    if conditions.iter().any(|&key| args.get(key).is_some()) {
        return false;
    }
    let values = args.list(Key::X).iter().map(|x| match x {
        IntArg::Variable(x) => domains.ints[x.0].len(),
        IntArg::Constant(_) => 1,
    });
    match constraint.kind {
        Type::AllDifferent => values.sum::<u128>() > MOST_LISTED_VALUES,
        kind => matches!(
            kind,
            Type::Regular
                | Type::Mdd
                | Type::Circuit
                | Type::Subcircuit
                | Type::NoOverlap
                | Type::Cumulative
                | Type::Diffn
        ),
    }
}

/// For a constraint that [`is_taken_whole`].
pub(crate) fn whole(k: &mut Kernel, constraint: &Constraint) -> Global {
    let operands = Operands::new(k, constraint);
    global(k, constraint.kind, &operands)
}

pub(super) fn global(k: &mut Kernel, kind: Type, a: &Operands) -> Global {
    match kind {
        Type::AllDifferent => Global::Distinct(a.x().clone()),
        Type::Regular | Type::Mdd => Global::Path(a.x().clone(), diagram(k, kind, a)),
        Type::Circuit | Type::Subcircuit => Global::Cycle {
            next: a.x().clone(),
            may_skip: kind == Type::Subcircuit,
        },
        Type::NoOverlap => {
            let spans = spans(k, a, Key::X, Key::Durations);
            Global::Apart(spans.into_iter().map(|span| vec![span]).collect())
        }
        Type::Diffn => {
            let across = spans(k, a, Key::X, Key::Widths);
            let upwards = spans(k, a, Key::Y, Key::Heights);
            Global::Apart(izip!(across, upwards).map(|(x, y)| vec![x, y]).collect())
        }
        Type::Cumulative => {
            let spans = spans(k, a, Key::X, Key::Durations);
            let demands = a.list(Key::Demands).iter().copied();
            Global::Cumulative(izip!(spans, demands).collect(), a.n())
        }
        _ => unreachable!("only these types are globals"),
    }
}

pub(super) fn decompose(k: &mut Kernel, global: &Global, encoding: Encoding) -> Test {
    match global {
        Global::Distinct(x) => range::all_different(k, x, Values::default(), encoding),
        Global::Path(x, diagram) => sequences::path(k, x, diagram),
        Global::Cycle { next, may_skip } => cycles::cycle(k, next, *may_skip),
        Global::Apart(boxes) => scheduling::apart(k, boxes),
        Global::Cumulative(tasks, capacity) => scheduling::cumulative(k, tasks, *capacity),
    }
}

fn spans(k: &mut Kernel, a: &Operands, starts: Key, lengths: Key) -> Vec<Span> {
    let present: Vec<Int> = match a.args.get(Key::Present) {
        Some(_) => a.list(Key::Present).to_vec(),
        None => vec![k.constant(1); a.x().len()],
    };
    let span = |(&start, &length, present)| Span {
        start,
        length,
        present,
    };
    let (starts, lengths) = (a.list(starts).iter(), a.list(lengths).iter());
    izip!(starts, lengths, present).map(span).collect()
}

fn diagram(k: &mut Kernel, kind: Type, a: &Operands) -> Diagram {
    let transitions = a.args.transitions().collect_vec();
    if kind == Type::Regular {
        let (start, accepting) = (a.args.integer(Key::Start), a.args.values(Key::Accepting));
        return Diagram::unrolled(k, a.x(), &transitions, start, &accepting);
    }
    let Some(&[root, ..]) = transitions.first() else {
        return Diagram { layers: None };
    };
    let inner_nodes: Values = transitions.iter().map(|&[from, ..]| from).collect();
    Diagram::unrolled(k, a.x(), &transitions, root, &inner_nodes.complement())
}
