//! What each constraint means, straight from its definition.
//!
//! This is the second opinion on every answer, so it shares no logic with the catalogue.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::{Arguments, Constraint, Count, Key, Op, Solution, Type, Values};

/// Whether the constraint holds, with its `if` or `iff`.
pub(super) fn holds(constraint: &Constraint, solution: &Solution) -> bool {
    let is_set = |key| constraint.args.int(key).map(|b| solution.int_arg(b) == 1);
    let truth = bare(constraint.kind, &constraint.args, solution);
    match (is_set(Key::If), is_set(Key::Iff)) {
        (Some(b), _) => truth || !b,
        (_, Some(b)) => truth == b,
        _ => truth,
    }
}

fn bare(kind: Type, args: &Arguments, solution: &Solution) -> bool {
    let int = |key| args.int(key).map_or(0, |x| i128::from(solution.int_arg(x)));
    let list = |key| {
        args.list(key)
            .iter()
            .map(|&x| solution.int_arg(x))
            .collect_vec()
    };
    let set = |key| {
        args.set(key)
            .map(|s| solution.set_arg(s).clone())
            .unwrap_or_default()
    };
    let (x, y, n, value) = (list(Key::X), list(Key::Y), int(Key::N), int(Key::Value));
    let (s, t, left, right) = (set(Key::S), set(Key::T), int(Key::Left), int(Key::Right));
    let (op, first, weights) = (
        args.op(),
        args.first(Key::First),
        args.integers(Key::Weights),
    );

    let indexed = || x.iter().enumerate().map(|(k, &v)| (first + k as i64, v));
    let indices: Values = indexed().map(|(i, _)| i).collect();
    let chosen = || {
        indexed()
            .filter(|&(i, _)| s.contains(i))
            .map(|(_, v)| v)
            .collect_vec()
    };
    let count = |list: &[i64], wanted: &dyn Fn(i64) -> bool| {
        list.iter().filter(|&&v| wanted(v)).count() as i128
    };

    match kind {
        Type::Range if args.set(Key::S).is_none() => t == taken(&x),
        Type::Range => s.is_subset(&indices) && t == taken(&chosen()),
        Type::Roots => {
            s == indexed()
                .filter(|&(_, v)| t.contains(v))
                .map(|(i, _)| i)
                .collect()
        }
        Type::Occurs => t.is_subset(&taken(&x)),
        Type::AllDifferent => {
            let except = args.except();
            x.iter().filter(|&&v| !except.contains(v)).all_unique()
        }
        Type::Permutation => x.iter().all_unique() && taken(&x) == t,
        Type::Disjoint => taken(&x).is_disjoint(&taken(&y)),
        Type::NValue => compare(taken(&x).len() as i128, op, n),
        Type::Uses => taken(&y).is_subset(&taken(&x)),
        Type::UsedBy => {
            let offered = x.iter().counts();
            y.iter()
                .counts()
                .iter()
                .all(|(v, wanted)| offered.get(v).is_some_and(|offered| wanted <= offered))
        }
        Type::Among => compare(count(&x, &|v| t.contains(v)), op, n),
        Type::AtMost => count(&x, &|v| i128::from(v) == value) <= n,
        Type::AtLeast => count(&x, &|v| i128::from(v) == value) >= n,
        Type::Count => compare(count(&x, &|v| i128::from(v) == value), op, n),
        Type::Gcc => gcc(&x, args, solution),
        Type::OpenGcc => s.is_subset(&indices) && gcc(&chosen(), args, solution),
        Type::OpenAllDifferent => s.is_subset(&indices) && chosen().iter().all_unique(),
        Type::AssignAndNValues => {
            n >= 0
                && x.iter()
                    .zip(&y)
                    .unique()
                    .counts_by(|(bin, _)| bin)
                    .values()
                    .all(|&kinds| kinds as i128 <= n)
        }
        Type::Common => {
            let (in_x, in_y) = (taken(&x), taken(&y));
            n == count(&x, &|v| in_y.contains(v)) && int(Key::M) == count(&y, &|v| in_x.contains(v))
        }
        Type::SymmetricAllDifferent => indexed().all(|(i, j)| at(&x, first, j.into()) == Some(i)),
        Type::Inverse => {
            x.len() == y.len()
                && indexed().all(|(i, j)| at(&y, args.first(Key::YFirst), j.into()) == Some(i))
        }
        Type::Element => at(&x, first, int(Key::Index)).map(i128::from) == Some(value),
        Type::Contiguity => {
            x.iter().all(|&v| v == 0 || v == 1)
                && x.iter().dedup().filter(|&&v| v == 1).count() <= 1
        }
        Type::BinPacking => {
            let mut loads: BTreeMap<i64, i128> =
                (0..y.len()).map(|k| (first + k as i64, 0)).collect();
            x.iter()
                .zip(weights)
                .for_each(|(&bin, &weight)| *loads.entry(bin).or_default() += i128::from(weight));
            loads.len() == y.len()
                && loads
                    .values()
                    .zip(&y)
                    .all(|(&load, &limit)| compare(load, op, limit.into()))
        }
        Type::Member => s.contains(value as i64),
        Type::Subset => s.is_subset(&t),
        Type::SetEqual => s == t,
        Type::SetDisjoint => s.is_disjoint(&t),
        Type::SetCompare => {
            // The common start of the two lists may be far too long to walk.
            let fork = s
                .union(&t)
                .difference(&s.intersection(&t))
                .bounds()
                .map(|(fork, _)| fork);
            let rest = |set: &Values| fork.and_then(|fork| set.next_from(fork));
            compare(rest(&s).cmp(&rest(&t)) as i128, op, 0)
        }
        Type::Union => set(Key::Result) == s.union(&t),
        Type::Intersection => set(Key::Result) == s.intersection(&t),
        Type::Difference => set(Key::Result) == s.difference(&t),
        Type::SymmetricDifference => {
            set(Key::Result) == s.union(&t).difference(&s.intersection(&t))
        }
        Type::Card => compare(s.len() as i128, op, n),
        Type::SetMin => s.iter().next().map(i128::from) == Some(n),
        Type::SetMax => s.iter().next_back().map(i128::from) == Some(n),
        Type::SetWeight => {
            let total: Option<i128> = s
                .iter()
                .map(|i| at(weights, first, i.into()).map(i128::from))
                .sum();
            total.is_some_and(|total| compare(total, op, n))
        }
        Type::Compare => compare(left, op, right),
        Type::Linear => {
            // Only values outside their domains can make it saturate.
            compare(
                args.terms()
                    .map(|(c, x)| i128::from(c) * i128::from(solution.int_arg(x)))
                    .fold(0, i128::saturating_add),
                op,
                n,
            )
        }
        Type::Table => match args.rows(Key::Allowed) {
            Some(allowed) => allowed.contains(&x),
            None => !args
                .rows(Key::Forbidden)
                .is_some_and(|forbidden| forbidden.contains(&x)),
        },
        Type::Minimum => x.iter().min().map(|&v| i128::from(v)) == Some(n),
        Type::Maximum => x.iter().max().map(|&v| i128::from(v)) == Some(n),
        Type::Abs => value.abs() == n,
        Type::Product => left * right == n,
        Type::Quotient => left.checked_div(right) == Some(n),
        Type::Remainder => left.checked_rem(right) == Some(n),
        Type::Power => power(left, right) == Some(n),
    }
}

fn compare(left: i128, op: Op, right: i128) -> bool {
    match op {
        Op::Eq => left == right,
        Op::Ne => left != right,
        Op::Lt => left < right,
        Op::Le => left <= right,
        Op::Gt => left > right,
        Op::Ge => left >= right,
    }
}

fn taken(list: &[i64]) -> Values {
    list.iter().copied().collect()
}

fn at(list: &[i64], first: i64, index: i128) -> Option<i64> {
    list.get(usize::try_from(index - i128::from(first)).ok()?)
        .copied()
}

fn gcc(x: &[i64], args: &Arguments, solution: &Solution) -> bool {
    let (values, times) = (args.integers(Key::Values), x.iter().counts());
    let counted = values.iter().zip(args.counts()).all(|(value, count)| {
        let times = times.get(value).map_or(0, |&times| times as i64);
        match count {
            Count::Exactly(n) => times == solution.int_arg(*n),
            Count::Between(range) => range.contains(&times),
        }
    });
    counted && (!args.closed() || taken(x).is_subset(&taken(values)))
}

/// `None` where it is undefined or beyond 128 bits.
fn power(base: i128, exponent: i128) -> Option<i128> {
    // Past 128 only the exponent's parity can matter.
    let size = exponent.unsigned_abs();
    let positive = base.checked_pow(size.min(128 + size % 2) as u32);
    if exponent >= 0 {
        positive
    } else {
        positive.map_or(Some(0), |divisor| 1i128.checked_div(divisor))
    }
}
