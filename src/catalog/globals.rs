//! Which constraints are a [`Global`], and what each global is in the kernel's terms.

use itertools::{Itertools, izip};

use super::elementary::card;
use super::{Encoding, Operands, cycles, range, scheduling, sequences};
use crate::kernel::{Diagram, Global, Int, Kernel, Span, Test};
use crate::model::{Constraint, Domains, IntArg, Key, Op, Type, Values};

/// An all-different with more values than this, all told, is not given a literal for each.
const MOST_LISTED_VALUES: u128 = 400_000;

/// Reads a constraint of one type as a global.
type Reader = fn(&mut Kernel, &Operands) -> Global;

/// `None` if the constraint has to be decomposed, as one that may fail always has.
fn reader(constraint: &Constraint, domains: &Domains) -> Option<Reader> {
    let args = &constraint.args;
    let conditions = [Key::If, Key::Iff, Key::Weight, Key::Except];
    if conditions.iter().any(|&key| args.get(key).is_some()) {
        return None;
    }
    let values = args.list(Key::X).iter().map(|x| match x {
        IntArg::Variable(x) => domains.ints[x.0].len(),
        IntArg::Constant(_) => 1,
    });
    let is_large = values.sum::<u128>() > MOST_LISTED_VALUES;
    match constraint.kind {
        Type::AllDifferent if is_large => Some(distinct),
        Type::Permutation if is_large => Some(permutation),
        Type::Regular => Some(regular),
        Type::Mdd => Some(mdd),
        Type::Circuit => Some(circuit),
        Type::Subcircuit => Some(subcircuit),
        Type::NoOverlap => Some(no_overlap),
        Type::Cumulative => Some(cumulative),
        Type::Diffn => Some(diffn),
        _ => None,
    }
}

/// Whether the lazy solver takes the constraint as a global.
pub(crate) fn is_taken_whole(constraint: &Constraint, domains: &Domains) -> bool {
    reader(constraint, domains).is_some()
}

/// The constraint as a global, if it [`is_taken_whole`] over the model's `domains`.
pub(crate) fn whole(k: &mut Kernel, constraint: &Constraint, domains: &Domains) -> Option<Global> {
    let read = reader(constraint, domains)?;
    let operands = Operands::new(k, constraint);
    Some(read(k, &operands))
}

fn distinct(_: &mut Kernel, a: &Operands) -> Global {
    Global::Distinct(a.x().clone())
}

/// Different items, all in a set that is no larger than the list, take each of its members.
fn permutation(k: &mut Kernel, a: &Operands) -> Global {
    let length = k.constant(a.x().len() as i64);
    let mut tests = vec![card(k, a.t(), Op::Eq, length)];
    tests.extend(a.x().iter().map(|&item| k.member(item, a.t())));
    k.require(Test::all(tests));
    distinct(k, a)
}

pub(super) fn regular(k: &mut Kernel, a: &Operands) -> Global {
    let transitions = a.args.transitions().collect_vec();
    let (start, accepting) = (a.args.integer(Key::Start), a.args.values(Key::Accepting));
    let diagram = Diagram::unrolled(k, a.x(), &transitions, start, &accepting);
    Global::Path(a.x().clone(), diagram)
}

pub(super) fn mdd(k: &mut Kernel, a: &Operands) -> Global {
    let transitions = a.args.transitions().collect_vec();
    let inner_nodes: Values = transitions.iter().map(|&[from, ..]| from).collect();
    let diagram = match transitions.first() {
        Some(&[root, ..]) => {
            Diagram::unrolled(k, a.x(), &transitions, root, &inner_nodes.complement())
        }
        None => Diagram { layers: None },
    };
    Global::Path(a.x().clone(), diagram)
}

pub(super) fn circuit(_: &mut Kernel, a: &Operands) -> Global {
    Global::Cycle {
        next: a.x().clone(),
        may_skip: false,
    }
}

pub(super) fn subcircuit(_: &mut Kernel, a: &Operands) -> Global {
    Global::Cycle {
        next: a.x().clone(),
        may_skip: true,
    }
}

pub(super) fn no_overlap(k: &mut Kernel, a: &Operands) -> Global {
    let spans = spans(k, a, Key::X, Key::Durations);
    Global::Apart(spans.into_iter().map(|span| vec![span]).collect())
}

pub(super) fn diffn(k: &mut Kernel, a: &Operands) -> Global {
    let across = spans(k, a, Key::X, Key::Widths);
    let upwards = spans(k, a, Key::Y, Key::Heights);
    Global::Apart(izip!(across, upwards).map(|(x, y)| vec![x, y]).collect())
}

pub(super) fn cumulative(k: &mut Kernel, a: &Operands) -> Global {
    let spans = spans(k, a, Key::X, Key::Durations);
    let demands = a.list(Key::Demands).iter().copied();
    Global::Cumulative(izip!(spans, demands).collect(), a.n())
}

pub(super) fn decompose(k: &mut Kernel, read: Reader, a: &Operands, encoding: Encoding) -> Test {
    match &read(k, a) {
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
