//! Each constraint as kernel definitions and a test on them, after section 6 of the paper.
//!
//! `if`, `iff` and `weight` are handled here, once, for all types.

mod comparisons;
mod cycles;
mod elementary;
mod globals;
mod operands;
mod range;
mod range_and_roots;
mod roots;
mod scheduling;
mod sequences;
mod size;

pub(crate) use globals::{is_taken_whole, whole};
use operands::Operands;
pub(crate) use size::blame_size;

use crate::error::Result;
use crate::kernel::{Function, Kernel, Origin, SetOperation, Test};
use crate::limits::Stop;
use crate::model::{Constraint, Domains, Key, Model, Op, Type};

/// Which decompositions to use.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// The catalogue as published, its errata mended, with nothing added. The baseline.
    Paper,
    /// With presolve, implied constraints and the decompositions that suit SAT best.
    #[default]
    Tuned,
}

/// Translates the constraints that `wanted` accepts, over `domains`, which the model's allow.
pub(crate) fn lower(
    model: &Model,
    domains: &Domains,
    encoding: Encoding,
    wanted: impl Fn(&Constraint) -> bool,
    stop: &Stop,
) -> Result<Kernel> {
    let k = Kernel::new(domains, model.limits.most_clauses());
    lower_into(k, model, encoding, wanted, stop)
}

/// As [`lower`], into a kernel that has only the model's variables so far.
pub(crate) fn lower_into(
    mut k: Kernel,
    model: &Model,
    encoding: Encoding,
    wanted: impl Fn(&Constraint) -> bool,
    stop: &Stop,
) -> Result<Kernel> {
    size::afford_variables(model, &mut k)?;
    k.hard.reserve(model.constraints.len());
    for (at, constraint) in model.constraints.iter().enumerate() {
        if !wanted(constraint) {
            continue;
        }
        stop.check()?;
        k.origin = Origin::Constraint(at);
        let test = guarded(&mut k, constraint, encoding);
        if k.is_over_budget() {
            return Err(blame_size(model, k.origin));
        }
        match constraint.args.weight() {
            Some(weight) => k.soft.push((test, weight, k.origin)),
            None => k.require(test),
        }
    }
    if let Some(goal) = &model.goal {
        for &(coefficient, x) in &goal.terms {
            let x = k.int(x);
            k.objective
                .push((model.sign() * i128::from(coefficient), x));
        }
    }
    Ok(k)
}

fn guarded(k: &mut Kernel, constraint: &Constraint, encoding: Encoding) -> Test {
    let operands = Operands::new(k, constraint);
    let test = match comparisons::decompose(k, constraint.kind, &operands, encoding) {
        Some(test) => test,
        None => decompose(k, constraint.kind, &operands, encoding),
    };
    if let Some(flag) = operands.optional_int(Key::If) {
        k.is(flag, 1).implies(test)
    } else if let Some(flag) = operands.optional_int(Key::Iff) {
        k.is(flag, 1).iff(test)
    } else {
        test
    }
}

fn decompose(k: &mut Kernel, kind: Type, a: &Operands, encoding: Encoding) -> Test {
    use {elementary::*, range::*, range_and_roots::*, roots::*, sequences::*};

    match kind {
        Type::Range => range(k, a.x(), a.s(), a.t()),
        Type::Occurs => occurs(k, a.x(), a.t()),
        Type::AllDifferent => all_different(k, a.x(), a.args.except(), encoding),
        Type::OpenAllDifferent => open_all_different(k, a.x(), a.s(), encoding),
        Type::Permutation => permutation(k, a.x(), a.t(), encoding),
        Type::Disjoint => disjoint(k, a.x(), a.y()),
        Type::NValue => nvalue(k, a.x(), a.op, a.n()),
        Type::Uses => uses(k, a.x(), a.y(), encoding),
        Type::Element => element(k, a.x(), a.int(Key::Index), a.value(), encoding),

        Type::Roots => roots(k, a.x(), a.s(), a.t()),
        Type::Among => among(k, a.x(), a.t(), a.op, a.n()),
        Type::AtMost => count(k, a.x(), a.value(), Op::Le, a.n()),
        Type::AtLeast => count(k, a.x(), a.value(), Op::Ge, a.n()),
        Type::Count => count(k, a.x(), a.value(), a.op, a.n()),
        Type::Gcc => gcc(k, a.x(), a.args),
        Type::OpenGcc => open_gcc(k, a.x(), a.s(), a.args),
        Type::UsedBy => used_by(k, a.x(), a.y()),
        Type::Contiguity => contiguity(k, a.x(), encoding),
        Type::BinPacking => bin_packing(k, a.x(), a.args.integers(Key::Weights), a.op, a.y()),

        Type::AssignAndNValues => assign_and_nvalues(k, a.x(), a.y(), a.n()),
        Type::Common => common(k, a.x(), a.y(), a.n(), a.int(Key::M)),
        Type::SymmetricAllDifferent => symmetric_all_different(k, a.x(), encoding),
        Type::Inverse => inverse(k, a.x(), a.y(), encoding),

        Type::Member => k.member(a.value(), a.s()),
        Type::Subset => k.subset(a.s(), a.t()),
        Type::SetEqual => k.equal(a.s(), a.t()),
        Type::SetDisjoint => set_disjoint(k, a.s(), a.t()),
        Type::SetCompare => set_compare(k, a.s(), a.op, a.t()),
        Type::Union => operation(k, SetOperation::Union, a),
        Type::Intersection => operation(k, SetOperation::Intersection, a),
        Type::Difference => operation(k, SetOperation::Difference, a),
        Type::SymmetricDifference => symmetric_difference(k, a.s(), a.t(), a.set(Key::Result)),
        Type::Card => card(k, a.s(), a.op, a.n()),
        Type::SetMin => extreme(k, a.s(), Kernel::least, a.n()),
        Type::SetMax => extreme(k, a.s(), Kernel::greatest, a.n()),
        Type::SetWeight => set_weight(k, a),
        Type::Compare => k.compare(a.int(Key::Left), a.op, a.int(Key::Right)),
        Type::Linear => linear(k, a),
        Type::Table => table(k, a.x(), a.args),
        Type::Minimum => k.function(Function::Minimum, a.x(), a.n()),
        Type::Maximum => k.function(Function::Maximum, a.x(), a.n()),
        Type::Abs => k.function(Function::Abs, &[a.value()], a.n()),
        Type::Product => k.function(Function::Product, &a.left_and_right(), a.n()),
        Type::Quotient => k.function(Function::Quotient, &a.left_and_right(), a.n()),
        Type::Remainder => k.function(Function::Remainder, &a.left_and_right(), a.n()),
        Type::Power => k.function(Function::Power, &a.left_and_right(), a.n()),

        Type::Sequence => {
            let (window, allowed) = (a.args.integer(Key::Window), a.args.values(Key::Between));
            sequence(k, a.x(), a.optional_set(Key::T), window, &allowed)
        }
        Type::Lex => lex(k, a.x(), a.op, a.y()),
        Type::ValuePrecede => value_precede(k, a.x(), a.args.integers(Key::Values)),
        Type::Regular => globals::decompose(k, globals::regular, a, encoding),
        Type::Mdd => globals::decompose(k, globals::mdd, a, encoding),
        Type::Circuit => globals::decompose(k, globals::circuit, a, encoding),
        Type::Subcircuit => globals::decompose(k, globals::subcircuit, a, encoding),
        Type::NoOverlap => globals::decompose(k, globals::no_overlap, a, encoding),
        Type::Cumulative => globals::decompose(k, globals::cumulative, a, encoding),
        Type::Diffn => globals::decompose(k, globals::diffn, a, encoding),
    }
}
