//! Restates a test by the meanings of its flags, and reads arithmetic on flags as logic.
//!
//! Models have no connectives, so a clause arrives as `a + b − c ≥ 0`.

use itertools::Itertools;

use super::FEW_VALUES;
use super::flag_sum::{FlagSum, Term};
use super::flags::Flags;
use super::literal::Literal;
use crate::kernel::{Function, Int, Kernel, Linear, Test};
use crate::model::Values;

pub(super) fn simplify(k: &mut Kernel, flags: &mut Flags, test: Test) -> Test {
    if let Some(literal) = Literal::of(k, &test) {
        return flags.resolve(k, literal).test(k);
    }
    match test {
        Test::Not(negated) => match simplify(k, flags, *negated) {
            Test::Iff(sides) => {
                let [a, b] = *sides;
                a.iff(!b)
            }
            simplified => !simplified,
        },
        Test::All(parts) => {
            let parts = parts.into_iter().map(|part| simplify(k, flags, part));
            let parts = parts.collect_vec();
            conjunction(k, parts)
        }
        Test::Iff(sides) => {
            let [a, b] = sides.map(|side| simplify(k, flags, side));
            equivalence(k, a, b)
        }
        Test::Linear(ref linear) => match linear.as_equality() {
            // FlatZinc has a `bool2int` for each flag of a sum, so this case skips reading a sum.
            Some((earlier, later)) if k.is_flag(earlier) && k.is_flag(later) => {
                let [a, b] = [later, earlier].map(|x| flags.resolve(k, Literal::flag(x)).test(k));
                equivalence(k, a, b)
            }
            Some((x, y)) if k.domain(x).is_disjoint(k.domain(y)) => Test::Constant(false),
            _ => sum_as_logic(k, flags, linear).unwrap_or(test),
        },
        Test::Function(function, ref x, result) => {
            match function_as_logic(k, function, x, result) {
                Some(logic) => simplify(k, flags, logic),
                None => test,
            }
        }
        _ => test,
    }
}

/// The parts that hold an integer to some values come first, one for each integer, rising.
fn conjunction(k: &Kernel, parts: Vec<Test>) -> Test {
    if is_in_order(k, &parts) {
        return Test::All(parts);
    }
    let parts = match Test::all(parts) {
        Test::All(parts) => parts,
        single => return single,
    };
    let (mut ranges, mut others) = (Vec::with_capacity(parts.len()), Vec::new());
    for part in parts {
        if let Test::Within(x, values) = part {
            ranges.push((x, values));
        } else {
            others.push(part);
        }
    }
    ranges.sort_by_key(|&(x, _)| x);
    let merged = ranges.into_iter().coalesce(|(x, of_x), (y, of_y)| {
        if x == y {
            Ok((x, of_x.intersection(&of_y)))
        } else {
            Err(((x, of_x), (y, of_y)))
        }
    });
    Test::all(merged.map(|(x, values)| k.within(x, values)).chain(others))
}

/// Whether they are several open tests on rising integers, as most conjunctions are from the start.
fn is_in_order(k: &Kernel, parts: &[Test]) -> bool {
    let open_integer = |part: &Test| match part {
        Test::Within(x, values) if k.truth_of_within(*x, values).is_none() => Some(*x),
        _ => None,
    };
    let mut integers = parts.iter().map(open_integer).tuple_windows();
    parts.len() > 1 && integers.all(|(x, y)| x.is_some() && x < y)
}

fn equivalence(k: &Kernel, a: Test, b: Test) -> Test {
    if let (Test::Within(x, of_a), Test::Within(y, of_b)) = (&a, &b)
        && x == y
    {
        let in_just_one = of_a.difference(of_b).union(&of_b.difference(of_a));
        return !k.within(*x, in_just_one);
    }
    if a == b {
        return Test::Constant(true);
    }
    a.iff(b)
}

fn function_as_logic(k: &Kernel, function: Function, x: &[Int], result: Int) -> Option<Test> {
    let is_boolean = |x: Int| k.is_flag(x) || matches!(k.domain(x).only(), Some(0 | 1));
    if !is_boolean(result) || !x.iter().copied().all(is_boolean) {
        return None;
    }
    let arguments = x.iter().map(|&flag| k.is(flag, 1));
    let value = match function {
        Function::Maximum => Test::any(arguments),
        Function::Minimum | Function::Product => Test::all(arguments),
        Function::Abs | Function::Quotient | Function::Remainder | Function::Power => return None,
    };
    Some(k.is(result, 1).iff(value))
}

fn sum_as_logic(k: &mut Kernel, flags: &mut Flags, linear: &Linear) -> Option<Test> {
    let sum = FlagSum::read(k, flags, &linear.terms)?;
    let (low, high) = (linear.low - sum.constant, linear.high - sum.constant);
    if let Some(test) = on_one_integer(k, &sum, low, high) {
        return Some(test);
    }
    if !sum.others.is_empty() {
        return None;
    }
    as_connective(k, sum.terms, low, high)
}

/// A sum whose terms all depend on one integer holds for some of that integer's values.
fn on_one_integer(k: &Kernel, sum: &FlagSum, low: i128, high: i128) -> Option<Test> {
    let Literal::Within(x, _) = sum.terms[0].literal else {
        return None;
    };
    let mut steps = Vec::new();
    for term in &sum.terms {
        match &term.literal {
            Literal::Within(y, values) if *y == x => steps.push((term.coefficient, values)),
            Literal::Within(..) | Literal::Member { .. } => return None,
        }
    }
    let slope = match sum.others[..] {
        [] => 0,
        [(coefficient, y)] if y == x => coefficient,
        _ => return None,
    };
    if k.domain(x).len() > FEW_VALUES {
        return None;
    }
    let holds_at = |&value: &i64| {
        let taken = steps.iter().filter(|(_, values)| values.contains(value));
        let total: i128 = taken.map(|&(coefficient, _)| coefficient).sum();
        (low..=high).contains(&(total + slope * i128::from(value)))
    };
    let allowed: Values = k.domain(x).iter().filter(holds_at).collect();
    Some(k.within(x, allowed))
}

/// `low ≤ Σ terms ≤ high`, if it is a clause, a conjunction or an equivalence.
fn as_connective(k: &mut Kernel, terms: Vec<Term>, mut low: i128, mut high: i128) -> Option<Test> {
    let mut weights = Vec::with_capacity(terms.len());
    let mut literals = Vec::with_capacity(terms.len());
    for mut term in terms {
        if term.coefficient < 0 {
            low -= term.coefficient;
            high -= term.coefficient;
            term = term.flipped();
        }
        weights.push(term.coefficient);
        literals.push(term.literal);
    }
    if let [weight] = weights[..] {
        let literal = literals.remove(0).test(k);
        let if_true = literal
            .clone()
            .and(Test::Constant((low..=high).contains(&weight)));
        let if_false = (!literal).and(Test::Constant((low..=high).contains(&0)));
        return Some(Test::any([if_true, if_false]));
    }
    let holds = |total: i128| (low..=high).contains(&total);
    let (lightest, total) = (*weights.iter().min()?, weights.iter().sum());

    // With some but not all of the literals, the sum is from `lightest` to `total − lightest`.
    let some_hold = holds(lightest) && holds(total - lightest);
    let some_fail = high < lightest || low > total - lightest;
    if !some_hold && !some_fail {
        return None;
    }
    let tests = literals.into_iter().map(|literal| literal.test(k));
    let tests = tests.collect_vec();
    let negations = |tests: Vec<Test>| tests.into_iter().map(|test| !test).collect_vec();
    Some(match (holds(0), some_hold, holds(total)) {
        (true, true, true) => Test::Constant(true),
        (false, false, false) => Test::Constant(false),
        (false, true, true) => !conjunction(k, negations(tests)),
        (true, true, false) => !conjunction(k, tests),
        (false, false, true) => conjunction(k, tests),
        (true, false, false) => conjunction(k, negations(tests)),
        (false, true, false) => {
            // The later flag goes first, as the one that is derived from the other.
            let [earlier, later] = tests.try_into().ok()?;
            equivalence(k, later, !earlier)
        }
        (true, false, true) => return None,
    })
}
