//! Each constraint as kernel definitions and a test on them, after section 6 of the paper.
//!
//! `if`, `iff` and `weight` are handled here, once, for all types.

mod elementary;
mod range;
mod range_and_roots;
mod roots;

use itertools::Itertools;

use crate::error::{Error, Result};
use crate::kernel::{
    CLAUSES_PER_VALUE, Function, Int, Kernel, LISTED_ANYWAY, Origin, SetOperation, Test,
};
use crate::limits::{Stop, too_large};
use crate::model::{Constraint, Domains, IntArg, Key, Model, Op, Sort, Type, Values};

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

/// Even a flag takes as much memory as this many clauses.
const LEAST_PER_INT: u128 = 12;

/// Translates the constraints that `wanted` accepts, over `domains`, which the model's allow.
pub(crate) fn lower(
    model: &Model,
    domains: &Domains,
    encoding: Encoding,
    wanted: impl Fn(&Constraint) -> bool,
    stop: &Stop,
) -> Result<Kernel> {
    let mut k = Kernel::new(domains, model.limits.clauses);
    afford_variables(model, &mut k)?;
    for (at, constraint) in model
        .constraints
        .iter()
        .enumerate()
        .filter(|(_, constraint)| wanted(constraint))
    {
        stop.check()?;
        k.origin = Origin::Constraint(at);
        let test = guarded(&mut k, constraint, encoding);
        if k.allowance < 0 {
            return Err(blame_size(model, k.origin));
        }
        match constraint.args.weight() {
            Some(weight) => k.soft.push((test, weight, k.origin)),
            None => k.require(test),
        }
    }
    for &(coefficient, x) in model.goal.iter().flat_map(|goal| &goal.terms) {
        let x = k.int(x);
        k.objective
            .push((model.sign() * i128::from(coefficient), x));
    }
    Ok(k)
}

/// The error for a model whose clauses pass the limit while `origin` is being encoded.
pub(crate) fn blame_size(model: &Model, origin: Origin) -> Error {
    let past_limit = |what: String| too_large(what, model.limits.clauses, "clauses");
    let Origin::Constraint(at) = origin else {
        return past_limit("the model needs too many clauses".into());
    };
    let constraint = &model.constraints[at];
    let listed = [Key::X, Key::Y]
        .into_iter()
        .flat_map(|key| constraint.args.list(key));
    let variables = listed.filter_map(|x| {
        if let IntArg::Variable(x) = x {
            Some(x.0)
        } else {
            None
        }
    });
    let widest = variables
        .map(|x| (model.domains.ints[x].len(), x))
        .max()
        .map(|(values, x)| {
            format!(
                " (`{}` has {values} values)",
                model.declaration_of(Sort::Int, x).cell_name(x)
            )
        });
    let what = format!(
        "with {} the model needs too many clauses{}",
        model.describe(at),
        widest.unwrap_or_default()
    );
    model.locate(past_limit(what), constraint.offset)
}

fn afford_variables(model: &Model, k: &mut Kernel) -> Result<()> {
    for declaration in &model.declarations {
        let clauses = declaration
            .cells
            .clone()
            .map(|cell| match declaration.sort {
                Sort::Int => (CLAUSES_PER_VALUE
                    * k.domains.ints[cell]
                        .len()
                        .saturating_sub(2)
                        .min(LISTED_ANYWAY))
                .max(LEAST_PER_INT),
                Sort::Set => k.domains.sets[cell].ub.len(),
            });
        if !k.afford(clauses.sum()) {
            let what = format!(
                "with `{}` the variables alone need too many clauses",
                declaration.name
            );
            return Err(model.locate(
                too_large(what, model.limits.clauses, "clauses"),
                declaration.offset,
            ));
        }
    }
    Ok(())
}

fn guarded(k: &mut Kernel, constraint: &Constraint, encoding: Encoding) -> Test {
    let [only_if, iff] = [Key::If, Key::Iff].map(|key| constraint.args.int(key).map(|b| k.int(b)));
    let test = decompose(k, constraint, encoding);
    match (only_if, iff) {
        (Some(b), _) => k.is(b, 1).implies(test),
        (_, Some(b)) => k.is(b, 1).iff(test),
        _ => test,
    }
}

fn decompose(k: &mut Kernel, constraint: &Constraint, encoding: Encoding) -> Test {
    use {range::*, range_and_roots::*, roots::*};

    let args = &constraint.args;
    let items = [Key::X, Key::Y].map(|key| args.list(key).iter().map(|&x| k.int(x)).collect_vec());
    let [n, m, value, index, left, right] = [
        Key::N,
        Key::M,
        Key::Value,
        Key::Index,
        Key::Left,
        Key::Right,
    ]
    .map(|key| k.int(args.int(key).unwrap_or(IntArg::Constant(0))));
    let (op, first) = (args.op(), args.first(Key::First));
    let x = &k
        .list(&items[0])
        .starting_at(if constraint.kind == Type::BinPacking {
            1
        } else {
            first
        });
    let y = &k.list(&items[1]).starting_at(args.first(Key::YFirst));
    let [s, t, result] = [Key::S, Key::T, Key::Result].map(|key| match args.set(key) {
        Some(set) => k.set(set),
        None if key == Key::S => k.constant_set(x.indices()),
        None => k.constant_set(Values::default()),
    });
    let function = |k: &mut Kernel, function, arguments: &[Int]| k.function(function, arguments, n);

    match constraint.kind {
        Type::Range => range(k, x, s, t),
        Type::Occurs => occurs(k, x, t),
        Type::AllDifferent => all_different(k, x, args.except(), encoding),
        Type::OpenAllDifferent => open_all_different(k, x, s, encoding),
        Type::Permutation => permutation(k, x, t, encoding),
        Type::Disjoint => disjoint(k, x, y),
        Type::NValue => nvalue(k, x, op, n),
        Type::Uses => uses(k, x, y, encoding),
        Type::Element => element(k, x, index, value, encoding),

        Type::Roots => roots(k, x, s, t),
        Type::Among => among(k, x, t, op, n),
        Type::AtMost => count(k, x, value, Op::Le, n),
        Type::AtLeast => count(k, x, value, Op::Ge, n),
        Type::Count => count(k, x, value, op, n),
        Type::Gcc => gcc(k, x, None, args),
        Type::OpenGcc => gcc(k, x, Some(s), args),
        Type::UsedBy => used_by(k, x, y),
        Type::Contiguity => contiguity(k, x, encoding),
        Type::BinPacking => {
            bin_packing(k, x, args.integers(Key::Weights), op, &y.starting_at(first))
        }

        Type::AssignAndNValues => assign_and_nvalues(k, x, y, n),
        Type::Common => common(k, x, y, n, m),
        Type::SymmetricAllDifferent => symmetric_all_different(k, x, encoding),
        Type::Inverse => inverse(k, x, y, encoding),

        Type::Member => k.member(value, s),
        Type::Subset => k.subset(s, t),
        Type::SetEqual => k.equal(s, t),
        Type::SetDisjoint => elementary::set_disjoint(k, s, t),
        Type::SetCompare => elementary::set_compare(k, s, op, t),
        Type::Union => elementary::operation(k, SetOperation::Union, s, t, result),
        Type::Intersection => elementary::operation(k, SetOperation::Intersection, s, t, result),
        Type::Difference => elementary::operation(k, SetOperation::Difference, s, t, result),
        Type::SymmetricDifference => elementary::symmetric_difference(k, s, t, result),
        Type::Card => elementary::card(k, s, op, n),
        Type::SetMin => elementary::extreme(k, s, Kernel::least, n),
        Type::SetMax => elementary::extreme(k, s, Kernel::greatest, n),
        Type::SetWeight => elementary::set_weight(k, s, first, args.integers(Key::Weights), op, n),
        Type::Compare => k.compare(left, op, right),
        Type::Linear => k.linear(
            args.terms()
                .zip(&items[0])
                .map(|((c, _), &x)| (c.into(), x))
                .chain([(-1, n)]),
            op,
            0,
        ),
        Type::Table => elementary::table(k, x, args),
        Type::Minimum => function(k, Function::Minimum, x),
        Type::Maximum => function(k, Function::Maximum, x),
        Type::Abs => function(k, Function::Abs, &[value]),
        Type::Product => function(k, Function::Product, &[left, right]),
        Type::Quotient => function(k, Function::Quotient, &[left, right]),
        Type::Remainder => function(k, Function::Remainder, &[left, right]),
        Type::Power => function(k, Function::Power, &[left, right]),
    }
}
