//! Each constraint as kernel definitions and a test on them, after section 6 of the paper.
//!
//! `if`, `iff` and `weight` are handled here, once, for all types.

mod comparisons;
mod cycles;
mod defined;
mod elementary;
mod expression;
mod globals;
mod operands;
mod range;
mod range_and_roots;
mod roots;
mod scheduling;
mod sequences;
mod size;

use expression::Lowering;
pub(crate) use globals::{has_globals, is_required_path, whole};
use operands::Operands;
pub(crate) use size::blame_size;

use crate::error::Result;
use crate::kernel::{Function, Kernel, Origin, Test};
use crate::limits::Stop;
use crate::model::{Constraint, Domains, Goal, Key, Model, Op, Type};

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

/// What becomes of the constraints that the lazy solver can take whole.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Globals {
    Decomposed,
    LeftOut,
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
    lower_into(k, model, encoding, wanted, Globals::Decomposed, stop)
}

/// As [`lower`], into a kernel that has only the model's variables so far.
pub(crate) fn lower_into(
    mut k: Kernel,
    model: &Model,
    encoding: Encoding,
    wanted: impl Fn(&Constraint) -> bool,
    globals: Globals,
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
        let test = match globals {
            Globals::LeftOut if has_globals(constraint, &model.domains) => {
                globals::rest(&mut k, constraint, &model.domains, encoding)
            }
            Globals::LeftOut | Globals::Decomposed => guarded(&mut k, constraint, encoding),
        };
        if k.is_over_budget() {
            return Err(blame_size(model, k.origin));
        }
        match constraint.args.weight() {
            Some(weight) => k.soft.push((test, weight, k.origin)),
            None => k.require(test),
        }
    }
    if let Some(goal) = &model.goal {
        set_objective(&mut k, goal, model.sign(), encoding);
        if k.is_over_budget() {
            return Err(blame_size(model, Origin::Objective));
        }
    }
    k.forget_recipes();
    Ok(k)
}

fn set_objective(k: &mut Kernel, goal: &Goal, sign: i128, encoding: Encoding) {
    k.origin = Origin::Objective;
    for (coefficient, number) in &goal.terms {
        let coefficient = sign * i128::from(*coefficient);
        let terms = match number.as_argument() {
            Some(x) => vec![(coefficient, k.int(x))],
            None if k.failed => Vec::new(),
            None => Lowering::new(k, encoding).terms(coefficient, number),
        };
        k.objective.extend(terms);
    }
}

fn guarded(k: &mut Kernel, constraint: &Constraint, encoding: Encoding) -> Test {
    let test = decomposed(k, constraint, encoding);
    let mut is_on = |key| {
        let flag = k.int(constraint.args.int(key)?);
        Some(k.is(flag, 1))
    };
    if let Some(condition) = is_on(Key::If) {
        condition.implies(test)
    } else if let Some(condition) = is_on(Key::Iff) {
        condition.iff(test)
    } else {
        test
    }
}

/// Without its `if` or `iff`.
fn decomposed(k: &mut Kernel, constraint: &Constraint, encoding: Encoding) -> Test {
    let operands = Operands::new(k, constraint);
    match comparisons::decompose(k, constraint.kind, &operands, encoding) {
        Some(test) => test,
        None => decompose(k, constraint, &operands, encoding),
    }
}

fn decompose(k: &mut Kernel, constraint: &Constraint, a: &Operands, encoding: Encoding) -> Test {
    use {elementary::*, range::*, range_and_roots::*, roots::*, sequences::*};

    match constraint.kind {
        Type::Require => {
            Lowering::new(k, encoding).truth(a.args.truth(), constraint.is_unconditional())
        }
        kind @ (Type::Occurs
        | Type::Disjoint
        | Type::UsedBy
        | Type::AssignAndNValues
        | Type::Common
        | Type::SetDisjoint
        | Type::Union
        | Type::Intersection
        | Type::Difference
        | Type::SymmetricDifference
        | Type::SetMin
        | Type::SetMax) => defined::decompose(k, kind, a, encoding),

        Type::Range => range(k, a.x(), a.s(), a.t()),
        Type::AllDifferent => all_different(k, a.x(), a.args.except(), encoding),
        Type::OpenAllDifferent => open_all_different(k, a.x(), a.s(), encoding),
        Type::Permutation => permutation(k, a.x(), a.t(), encoding),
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
        Type::Contiguity => contiguity(k, a.x(), encoding),
        Type::BinPacking => bin_packing(k, a.x(), a.args.integers(Key::Weights), a.op, a.y()),

        Type::SymmetricAllDifferent => symmetric_all_different(k, a.x(), encoding),
        Type::Inverse => inverse(k, a.x(), a.y(), encoding),

        Type::Member => k.member(a.value(), a.s()),
        Type::Subset => k.subset(a.s(), a.t()),
        Type::SetEqual => k.equal(a.s(), a.t()),
        Type::SetCompare => set_compare(k, a.s(), a.op, a.t()),
        Type::Card => card(k, a.s(), a.op, a.n()),
        Type::SetWeight => set_weight(k, a),
        Type::Compare => compare(k, a.args),
        Type::Linear => linear(k, a.args),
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
