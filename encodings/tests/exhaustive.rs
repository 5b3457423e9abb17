//! Each encoding on all small inputs: what it means, and what unit propagation achieves on it.

use itertools::{Itertools, iproduct};
use rr2sat_encodings::amo::Amo;
use rr2sat_encodings::count::{self, Cardinality};
use rr2sat_encodings::number::{Direct, Integer};
use rr2sat_encodings::sum::Sum;
use rr2sat_encodings::{Circuit, Cnf, Lit, UnitPropagator, amo, range, roots, table};

const COUNTERS: [Cardinality; 4] = [
    Cardinality::Auto,
    Cardinality::Network,
    Cardinality::Totalizer,
    Cardinality::Sequential,
];

fn satisfiable(cnf: &Cnf, propagator: &UnitPropagator, assumptions: &[Lit]) -> bool {
    let Some(forced) = propagator.propagate(assumptions) else {
        return false;
    };
    let open_clause = cnf
        .iter()
        .find(|clause| !clause.iter().any(|&lit| forced.is_true(lit)));
    let Some(open_clause) = open_clause else {
        return true;
    };
    let &lit = open_clause
        .iter()
        .find(|&&lit| !forced.is_true(!lit))
        .expect("a false clause is a conflict");
    [lit, !lit]
        .iter()
        .any(|&choice| satisfiable(cnf, propagator, &[assumptions, &[choice]].concat()))
}

fn assume(inputs: &[Lit], values: &[bool]) -> Vec<Lit> {
    inputs
        .iter()
        .zip(values)
        .map(|(lit, &value)| lit.negated_if(!value))
        .collect()
}

/// Checks that the inputs' solutions are those that `meaning` accepts, and returns them.
fn check_meaning(cnf: &Cnf, inputs: &[Lit], meaning: impl Fn(&[bool]) -> bool) -> Vec<Vec<Lit>> {
    let propagator = UnitPropagator::new(cnf);
    let rows = inputs
        .iter()
        .map(|_| [false, true])
        .multi_cartesian_product();
    let mut solutions = Vec::new();
    for row in rows {
        let lits = assume(inputs, &row);
        assert_eq!(
            satisfiable(cnf, &propagator, &lits),
            meaning(&row),
            "on {row:?}"
        );
        if meaning(&row) {
            solutions.push(lits);
        }
    }
    solutions
}

/// Checks that under every partial assignment, unit propagation finds all that `solutions` agree on.
fn check_complete(cnf: &Cnf, inputs: &[Lit], solutions: &[Vec<Lit>]) {
    let propagator = UnitPropagator::new(cnf);
    for partial in inputs
        .iter()
        .map(|&lit| [Lit::TRUE, lit, !lit])
        .multi_cartesian_product()
    {
        let fits = |solution: &&Vec<Lit>| {
            partial
                .iter()
                .zip(*solution)
                .all(|(&p, &s)| p == Lit::TRUE || p == s)
        };
        let left = solutions.iter().filter(fits).collect_vec();
        let Some(forced) = propagator.propagate(&partial) else {
            assert!(left.is_empty());
            continue;
        };
        assert!(!left.is_empty(), "missed the conflict in {partial:?}");
        for i in 0..inputs.len() {
            if let Ok(agreed) = left.iter().map(|solution| solution[i]).all_equal_value() {
                assert!(
                    forced.is_true(agreed),
                    "missed {agreed:?} after {partial:?}"
                );
            }
        }
    }
}

/// The clauses that require a statement about `n` inputs, and those inputs.
fn required(
    mut circuit: Circuit,
    n: usize,
    build: impl FnOnce(&mut Circuit, &[Lit]) -> Lit,
) -> (Cnf, Vec<Lit>) {
    let mut inputs = (0..n).map(|_| circuit.input()).collect_vec();
    let statement = build(&mut circuit, &inputs);
    circuit.require(statement);
    (circuit.finish(&mut inputs).cnf, inputs)
}

fn ones(row: &[bool]) -> i64 {
    row.iter().filter(|&&value| value).count() as i64
}

#[test]
fn at_most_one_is_right_and_complete() {
    for (encoding, n) in iproduct!([Amo::Auto, Amo::Pairwise, Amo::Ladder, Amo::Product], 1..=8) {
        let (cnf, inputs) = required(
            Circuit::new(encoding, Cardinality::Auto),
            n,
            amo::at_most_one,
        );
        let solutions = check_meaning(&cnf, &inputs, |row| ones(row) <= 1);
        check_complete(&cnf, &inputs, &solutions);
    }
}

#[test]
fn bounds_on_a_count_are_right_and_complete() {
    for (encoding, n) in iproduct!(COUNTERS, 1..=7) {
        for (low, high) in (0..=n as i64)
            .tuple_combinations()
            .chain((0..=n as i64).map(|k| (k, k)))
        {
            let (cnf, inputs) = required(Circuit::new(Amo::Auto, encoding), n, |c, lits| {
                count::within(c, lits, low, high)
            });
            let solutions = check_meaning(&cnf, &inputs, |row| (low..=high).contains(&ones(row)));
            check_complete(&cnf, &inputs, &solutions);
        }
    }
}

#[test]
fn a_reified_count_is_right_in_both_directions() {
    for (encoding, low, high) in iproduct!(COUNTERS, -1..=7, -1..=7) {
        let (cnf, inputs) = required(Circuit::new(Amo::Auto, encoding), 7, |c, lits| {
            let holds = count::within(c, &lits[1..], low, high);
            c.iff(lits[0], holds)
        });
        check_meaning(&cnf, &inputs, |row| {
            row[0] == (low..=high).contains(&ones(&row[1..]))
        });
    }
}

/// Odd-even merges only pay on dozens of inputs. By the 0-1 principle for merging, it is enough to
/// try every pair of counts in the two halves.
#[test]
fn large_networks_count_and_propagate() {
    for (n, k) in [(90, 45), (101, 37), (150, 120)] {
        let sizes = [Cardinality::Network, Cardinality::Totalizer].map(|encoding| {
            let mut circuit = Circuit::new(Amo::Auto, encoding);
            let mut lits = (0..n).map(|_| circuit.input()).collect_vec();
            let count = count::counter(&mut circuit, &lits, 1, k);
            lits.extend((1..=k).map(|j| count.at_least(j)));
            for &lit in &lits {
                circuit.define(lit);
            }
            let cnf = circuit.finish(&mut lits).cnf;
            let (inputs, outputs) = lits.split_at(n);
            let propagator = UnitPropagator::new(&cnf);
            for (left, right) in iproduct!(0..=n / 2, 0..=n - n / 2) {
                let row = (0..n).map(|i| i < left || n - i <= right).collect_vec();
                let all = assume(inputs, &row);
                let forced = propagator.propagate(&all).unwrap();
                assert!(
                    outputs
                        .iter()
                        .enumerate()
                        .all(|(j, o)| forced.is_true(o.negated_if(j >= left + right)))
                );
                if let Some(&next) = outputs.get(left + right) {
                    let at_bound = all
                        .iter()
                        .copied()
                        .filter(|lit| !lit.is_negative())
                        .chain([!next])
                        .collect_vec();
                    let forced = propagator.propagate(&at_bound).unwrap();
                    assert!(all.iter().all(|&lit| forced.is_true(lit)));
                }
            }
            cnf.len()
        });
        assert!(sizes[0] < sizes[1], "{sizes:?}");
    }
}

#[test]
fn auto_is_never_much_larger_than_the_best_choice() {
    for (n, k) in iproduct!([10, 40, 200], [2, 4, 9, 30, 100]).filter(|&(n, k)| k < n as i64) {
        let [auto, others @ ..] = COUNTERS.map(|encoding| {
            let (cnf, _) = required(Circuit::new(Amo::Auto, encoding), n, |c, lits| {
                count::within(c, lits, 0, k)
            });
            cnf.len() + 5 * cnf.variables()
        });
        assert!(
            auto * 4 <= others.iter().min().unwrap() * 5,
            "n={n} k={k}: {auto} against {others:?}"
        );
    }
}

#[test]
fn weighted_inequalities_are_right_and_complete() {
    for (weights, bound) in iproduct!(
        [[3, 5, 7, 2, 2], [-4, 1, 6, -6, 9], [2, 2, -2, 2, 2]],
        -10..=19
    ) {
        let (cnf, inputs) = required(Circuit::default(), 5, |c, lits| {
            let mut sum = Sum::default();
            for (&weight, &lit) in weights.iter().zip(lits) {
                sum.add(weight, &lit.into());
            }
            sum.within(c, i128::MIN, bound)
        });
        let total = |row: &[bool]| {
            weights
                .iter()
                .zip(row)
                .map(|(w, &b)| w * i128::from(b))
                .sum::<i128>()
        };
        let solutions = check_meaning(&cnf, &inputs, |row| total(row) <= bound);
        if !solutions.is_empty() {
            check_complete(&cnf, &inputs, &solutions);
        }
    }
}

#[test]
fn sums_and_products_are_right_in_every_form() {
    let values = [-2, -1, 0, 1, 2];
    let forms: [fn(&mut Circuit, &[i64]) -> Integer; 3] =
        [Integer::new_direct, Integer::new_unary, |c, _| {
            Integer::new_binary(c, -2, 2)
        }];
    let ranges = [(-99, -3), (1, 1), (0, 0), (-2, 4), (5, 99)];
    for (new_x, new_y, (low, high), [a, b, p]) in iproduct!(
        forms,
        forms,
        ranges,
        [[1, -1, 0], [3, 2, 0], [-2, 0, 0], [1, 0, -1]]
    ) {
        let mut circuit = Circuit::default();
        let (x, y) = (new_x(&mut circuit, &values), new_y(&mut circuit, &values));
        let mut sum = Sum::default();
        sum.add(a, &x);
        sum.add(b, &y);
        if p != 0 {
            sum.add_product(&mut circuit, p, &x, &y);
        }
        let mut lits = iproduct!([&x, &y], values)
            .map(|(z, v)| z.equals(&mut circuit, v))
            .collect_vec();
        lits.push(sum.within(&mut circuit, low, high));
        for &lit in &lits {
            circuit.define(lit);
        }
        x.seal(&mut circuit);
        y.seal(&mut circuit);
        let cnf = circuit.finish(&mut lits).cnf;
        let propagator = UnitPropagator::new(&cnf);
        for (i, j, claim) in iproduct!(0..5, 0..5, [false, true]) {
            let (v, w) = (i128::from(values[i]), i128::from(values[j]));
            let truth = (low..=high).contains(&(a * v + b * w + p * v * w));
            assert_eq!(
                satisfiable(
                    &cnf,
                    &propagator,
                    &[lits[i], lits[5 + j], lits[10].negated_if(!claim)]
                ),
                claim == truth
            );
        }
    }
}

#[test]
fn unary_sums_are_right_at_the_ends_of_64_bits() {
    let values = [i64::MIN, -1, 1, i64::MAX];
    for threshold in [i64::MIN, -2, 0, 2, i64::MAX] {
        let mut circuit = Circuit::default();
        let x = Integer::new_unary(&mut circuit, &values);
        let y = Integer::new_unary(&mut circuit, &values);
        let (a, b) = (x.unary(&mut circuit), y.unary(&mut circuit));
        let mut lits = a.sum_at_least(b, &mut circuit, [threshold]);
        lits.extend(iproduct!([&x, &y], values).map(|(z, v)| z.equals(&mut circuit, v)));
        for &lit in &lits {
            circuit.define(lit);
        }
        let cnf = circuit.finish(&mut lits).cnf;
        let propagator = UnitPropagator::new(&cnf);
        for (i, j) in iproduct!(0..4, 0..4) {
            let reaches = i128::from(values[i]) + i128::from(values[j]) >= threshold.into();
            let forced = propagator.propagate(&[lits[1 + i], lits[5 + j]]).unwrap();
            assert!(forced.is_true(lits[0].negated_if(!reaches)));
        }
    }
}

/// Integers over 0..3, then `flags` free literals. The inputs are the value literals, then the flags.
fn over_integers(
    count: usize,
    flags: usize,
    build: impl FnOnce(&mut Circuit, &[Direct], &[Lit]) -> Lit,
) -> (Cnf, Vec<Lit>) {
    let mut circuit = Circuit::default();
    let integers = (0..count)
        .map(|_| Integer::new_direct(&mut circuit, &[0, 1, 2]))
        .collect_vec();
    let directs = integers
        .iter()
        .map(|x| x.direct(&mut circuit).clone())
        .collect_vec();
    let flags = (0..flags).map(|_| circuit.input()).collect_vec();
    let statement = build(&mut circuit, &directs, &flags);
    circuit.require(statement);
    for x in &integers {
        x.seal(&mut circuit);
    }
    let mut inputs = directs
        .iter()
        .flat_map(Direct::entries)
        .map(|&(_, lit)| lit)
        .chain(flags)
        .collect_vec();
    (circuit.finish(&mut inputs).cnf, inputs)
}

/// The values of the first `count` integers, if each has exactly one.
fn decode(row: &[bool], count: usize) -> Option<Vec<usize>> {
    row[..3 * count]
        .chunks(3)
        .map(|lits| lits.iter().positions(|&value| value).exactly_one().ok())
        .collect()
}

#[test]
fn an_index_of_roots_is_right_and_complete() {
    let (cnf, inputs) = over_integers(1, 4, |c, x, flags| {
        let s = roots::member(c, &x[0], |v| flags[v as usize]);
        c.iff(s, flags[3])
    });
    let solutions = check_meaning(&cnf, &inputs, |row| {
        decode(row, 1).is_some_and(|x| row[3 + x[0]] == row[6])
    });
    check_complete(&cnf, &inputs, &solutions);
}

#[test]
fn range_is_right() {
    let (cnf, inputs) = over_integers(2, 5, |c, x, flags| {
        let indices = flags.iter().copied().zip(x.iter().cloned()).collect_vec();
        range::require_supports(c, &indices);
        let image = range::Supports::new(c, &indices).image(c);
        let same = image
            .iter()
            .map(|&(v, t_v)| c.iff(t_v, flags[2 + v as usize]))
            .collect_vec();
        c.all(same)
    });
    check_meaning(&cnf, &inputs, |row| {
        decode(row, 2)
            .is_some_and(|x| (0..3).all(|v| row[8 + v] == (0..2).any(|i| row[6 + i] && x[i] == v)))
    });
}

#[test]
fn tables_are_right_and_complete() {
    let rows = [
        vec![0, 1, 2],
        vec![0, 2, 2],
        vec![1, 1, 0],
        vec![2, 1, 1],
        vec![2, 0, 7],
    ];
    let listed = |x: &[usize]| {
        rows.iter()
            .any(|row| x.iter().zip(row).all(|(&v, &w)| v as i64 == w))
    };
    let (cnf, inputs) = over_integers(3, 0, |c, x, _| table::one_of_rows(c, x, &rows));
    check_complete(
        &cnf,
        &inputs,
        &check_meaning(&cnf, &inputs, |row| {
            decode(row, 3).is_some_and(|x| listed(&x))
        }),
    );
    for wanted in [true, false] {
        let (cnf, inputs) = over_integers(2, 0, |c, x, _| {
            table::one_of_pairs(c, &x[0], &x[1], &rows).negated_if(!wanted)
        });
        let solutions = check_meaning(&cnf, &inputs, |row| {
            decode(row, 2).is_some_and(|x| listed(&x) == wanted)
        });
        check_complete(&cnf, &inputs, &solutions);
    }
}

#[test]
fn a_diagram_allows_its_paths_and_keeps_every_value_consistent() {
    let step = |from, values: &[i64], to| table::Step {
        from,
        values: values.to_vec(),
        to,
    };
    let layers = [
        vec![step(0, &[0, 1], 0), step(0, &[2], 1)],
        vec![step(0, &[0], 0), step(0, &[2], 1), step(1, &[0, 1, 7], 1)],
        vec![step(0, &[0, 2], 0), step(1, &[1], 0)],
    ];
    let is_path = |x: &[usize]| matches!(x, [0 | 1, 0, 0 | 2] | [0 | 1, 2, 1] | [2, 0 | 1, 1]);
    for wanted in [true, false] {
        let (cnf, inputs) = over_integers(3, 0, |c, x, _| {
            table::on_path(c, x, &layers).negated_if(!wanted)
        });
        let solutions = check_meaning(&cnf, &inputs, |row| {
            decode(row, 3).is_some_and(|x| is_path(&x) == wanted)
        });
        if wanted {
            check_complete(&cnf, &inputs, &solutions);
        }
    }
}

#[test]
fn only_the_direction_in_use_is_written() {
    let (cnf, _) = required(Circuit::default(), 4, |c, lits| {
        let both = c.and(lits[0], lits[1]);
        assert_eq!(both, c.all([lits[1], Lit::TRUE, lits[0]]));
        c.any([both, lits[2], lits[3]])
    });
    assert_eq!((cnf.variables(), cnf.len()), (5, 3));
}

/// Two groups of three, with weights on literals and on negations, and one literal in no group.
#[test]
fn exclusive_literals_add_up_as_they_would_apart() {
    let weightings: [[i128; 7]; 3] = [
        [3, 5, 5, 2, 7, 1, 4],
        [-3, 5, -6, 2, -2, 9, -1],
        [-4, -1, -2, 6, 3, 3, 2],
    ];
    for (weights, low, width) in iproduct!(weightings, -9..12, [0, 2, 99]) {
        let (cnf, inputs) = required(Circuit::default(), 7, |circuit, inputs| {
            for group in [&inputs[..3], &inputs[3..6]] {
                let is_exclusive = amo::at_most_one(circuit, group);
                circuit.require(is_exclusive);
                circuit.note_exclusive(group.iter().copied());
            }
            let mut sum = Sum::default();
            for (&weight, &lit) in weights.iter().zip(inputs) {
                sum.add(weight, &lit.into());
            }
            sum.add(2, &(!inputs[1]).into());
            sum.within(circuit, low, low + width)
        });
        check_meaning(&cnf, &inputs, |row| {
            let chosen = weights.iter().zip(row).filter(|&(_, &is_true)| is_true);
            let total = chosen.map(|(weight, _)| weight).sum::<i128>() + 2 * i128::from(!row[1]);
            ones(&row[..3]) <= 1 && ones(&row[3..6]) <= 1 && (low..=low + width).contains(&total)
        });
    }
}

#[test]
fn a_required_equation_of_two_order_encodings_is_right_with_holes() {
    let (of_x, of_y) = ([0, 1, 3, 6], [-2, 0, 1, 2, 5]);
    for ([a, b], total) in iproduct!([[1, -1], [1, 1], [2, -3]], -6..9) {
        let mut circuit = Circuit::default();
        let x = Integer::new_unary(&mut circuit, &of_x);
        let y = Integer::new_unary(&mut circuit, &of_y);
        let mut sum = Sum::default();
        sum.add(a, &x);
        sum.add(b, &y);
        let holds = sum.within(&mut circuit, total, total);
        circuit.require(holds);
        let mut pairs = Vec::new();
        for (v, w) in iproduct!(of_x, of_y) {
            let both = [x.equals(&mut circuit, v), y.equals(&mut circuit, w)];
            let both = circuit.all(both);
            circuit.define(both);
            pairs.push(both);
        }
        let cnf = circuit.finish(&mut pairs).cnf;
        let propagator = UnitPropagator::new(&cnf);
        for ((v, w), both) in iproduct!(of_x, of_y).zip(pairs) {
            let is_solution = a * i128::from(v) + b * i128::from(w) == total;
            assert_eq!(satisfiable(&cnf, &propagator, &[both]), is_solution);
        }
    }
}

/// Literals that are known beforehand can decide the gate while its clauses are being written.
#[test]
fn an_equation_of_two_order_encodings_that_is_ruled_out_loses_no_solution() {
    let values = [0, 1, 2, 3];
    for (least_x, most_y) in iproduct!(values, values) {
        let mut circuit = Circuit::default();
        let [x, y] = [(); 2].map(|()| Integer::new_unary(&mut circuit, &values));
        let known = [
            x.within(&mut circuit, least_x, 3),
            y.within(&mut circuit, 0, most_y),
        ];
        known.into_iter().for_each(|lit| circuit.require(lit));
        let mut sum = Sum::default();
        sum.add(1, &x);
        sum.add(-1, &y);
        let mut lits = vec![sum.within(&mut circuit, 0, 0)];
        lits.extend(iproduct!([&x, &y], values).map(|(z, v)| z.equals(&mut circuit, v)));
        lits.iter().for_each(|&lit| circuit.define(lit));
        let cnf = circuit.finish(&mut lits).cnf;
        let propagator = UnitPropagator::new(&cnf);
        for (v, w, holds) in iproduct!(least_x..=3, 0..=most_y, [false, true]) {
            let (is_v, is_w) = (lits[1 + v as usize], lits[5 + w as usize]);
            let assumed = [is_v, is_w, lits[0].negated_if(!holds)];
            assert_eq!(satisfiable(&cnf, &propagator, &assumed), holds == (v == w));
        }
    }
}
