//! Which constraints are a [`Global`], and what each global is in the kernel's terms.

use itertools::{Itertools, izip};

use super::elementary::card;
use super::expression::Lowering;
use super::{Encoding, Operands, cycles, range, scheduling, sequences};
use crate::kernel::{Diagram, Global, Int, Kernel, Span, Test};
use crate::model::{
    Arguments, Call, Constraint, Domains, IntArg, IntVar, Key, Op, Truth, Type, Values,
};

/// An all-different with more values than this, all told, is not given a literal for each.
const MOST_LISTED_VALUES: u128 = 400_000;

/// Likewise for the terms of all windows of a `sequence`, and the pairs of an item and a value in `value_precede`.
const MOST_STEPS: usize = 50_000;

/// Reads a constraint of one type as a global.
type Reader = fn(&mut Kernel, &Operands) -> Global;

/// `None` if the constraint has to be decomposed, as one that may fail always has. `values` says
/// how many each of its variables has.
fn reader(constraint: &Constraint, values: impl Fn(IntVar) -> u128 + Copy) -> Option<Reader> {
    let args = &constraint.args;
    let listed = |x: &IntArg| match x {
        IntArg::Variable(x) => values(*x),
        IntArg::Constant(_) => 1,
    };
    let is_large = || args.list(Key::X).iter().map(listed).sum::<u128>() > MOST_LISTED_VALUES;
    let reader: Option<Reader> = match constraint.kind {
        Type::AllDifferent if is_large() => Some(distinct),
        Type::Permutation if is_large() => Some(permutation),
        Type::Sequence if are_windows_large(args) => Some(windows),
        Type::ValuePrecede if is_precedence_large(args) => Some(precedence),
        Type::Regular => Some(regular),
        Type::Mdd => Some(mdd),
        Type::Circuit => Some(circuit),
        Type::Subcircuit => Some(subcircuit),
        Type::NoOverlap => Some(no_overlap),
        Type::Cumulative => Some(cumulative),
        Type::Diffn => Some(diffn),
        _ => None,
    };
    reader.filter(|_| constraint.is_unconditional() && args.get(Key::Except).is_none())
}

/// The propagator also needs one range of sums.
fn are_windows_large(args: &Arguments) -> bool {
    let length = usize::try_from(args.integer(Key::Window)).unwrap_or(usize::MAX);
    let windows = (args.list(Key::X).len() + 1).saturating_sub(length);
    windows.saturating_mul(length) > MOST_STEPS && args.values(Key::Between).intervals().len() == 1
}

/// The propagator also needs values that rise by one, and that are far from overflowing.
fn is_precedence_large(args: &Arguments) -> bool {
    let order = args.integers(Key::Values);
    args.list(Key::X).len().saturating_mul(order.len()) > MOST_STEPS
        && order.iter().all(|&value| i32::try_from(value).is_ok())
        && order.iter().tuple_windows().all(|(a, b)| a + 1 == *b)
}

fn typed_reader(constraint: &Constraint, domains: &Domains) -> Option<Reader> {
    reader(constraint, |x| domains.ints[x.0].len())
}

fn call_reader<'t>(truth: &'t Truth, domains: &Domains) -> Option<(&'t Call, Reader)> {
    let call = truth.as_call()?;
    let values = |x: IntVar| {
        let (low, high) = call.numbers[x.0].bounds(domains);
        high.abs_diff(low) + 1
    };
    Some((call, reader(&call.constraint, values)?))
}

/// What an expression says must all hold. Any other constraint has no such parts.
fn required_parts(constraint: &Constraint) -> &[Truth] {
    if constraint.kind == Type::Require && constraint.is_unconditional() {
        constraint.args.truth().conjuncts()
    } else {
        &[]
    }
}

/// Whether the lazy solver takes the constraint, or some of its parts, as globals. `domains` are the model's.
pub(crate) fn has_globals(constraint: &Constraint, domains: &Domains) -> bool {
    let is_global = |part| call_reader(part, domains).is_some();
    typed_reader(constraint, domains).is_some() || required_parts(constraint).iter().any(is_global)
}

/// Whether it has globals, and one of them is a [`Global::Path`].
pub(crate) fn is_required_path(constraint: &Constraint, domains: &Domains) -> bool {
    let is_path = |it: &Constraint| matches!(it.kind, Type::Regular | Type::Mdd);
    let mut calls = required_parts(constraint).iter().filter_map(Truth::as_call);
    (is_path(constraint) || calls.any(|call| is_path(&call.constraint)))
        && has_globals(constraint, domains)
}

/// A constraint's globals.
pub(crate) fn whole(k: &mut Kernel, constraint: &Constraint, domains: &Domains) -> Vec<Global> {
    let read = |k: &mut Kernel, read: Reader, constraint: &Constraint| {
        let operands = Operands::new(k, constraint);
        read(k, &operands)
    };
    if let Some(reader) = typed_reader(constraint, domains) {
        return vec![read(k, reader, constraint)];
    }
    let mut globals = Vec::new();
    for part in required_parts(constraint) {
        if let Some((call, reader)) = call_reader(part, domains).filter(|_| !k.failed) {
            let constraint = Lowering::new(k, Encoding::Tuned).constraint(call);
            globals.push(read(k, reader, &constraint));
        }
    }
    globals
}

/// What a constraint that has globals says beside them.
pub(super) fn rest(
    k: &mut Kernel,
    constraint: &Constraint,
    domains: &Domains,
    encoding: Encoding,
) -> Test {
    let mut lowering = Lowering::new(k, encoding);
    let parts = required_parts(constraint).iter();
    let others = parts.filter(|part| call_reader(part, domains).is_none());
    Test::all(others.map(|part| lowering.truth(part, true)))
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

fn windows(_: &mut Kernel, a: &Operands) -> Global {
    let range = a.args.values(Key::Between).bounds();
    Global::Windows {
        x: a.x().clone(),
        counted: a.optional_set(Key::T),
        length: a.args.integer(Key::Window) as usize,
        range: range.expect("some sums are allowed"),
    }
}

fn precedence(_: &mut Kernel, a: &Operands) -> Global {
    let order = a.args.integers(Key::Values);
    Global::Precedence {
        x: a.x().clone(),
        first: order[0],
        last: order[order.len() - 1],
    }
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
        &Global::Windows {
            ref x,
            counted,
            length,
            range: (least, most),
        } => sequences::sequence(k, x, counted, length as i64, &(least..=most).into()),
        Global::Precedence { x, first, last } => {
            sequences::value_precede(k, x, &(*first..=*last).collect_vec())
        }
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
