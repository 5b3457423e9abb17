//! Sizes: how well they are predicted, and that a circuit past its limit stops growing.

use rr2sat_encodings::number::Integer;
use rr2sat_encodings::sum::{Sum, predicted_adder_clauses, predicted_product_clauses};
use rr2sat_encodings::{Circuit, Lit, count, table};

fn with_bits(circuit: &mut Circuit, bits: usize) -> Integer {
    Integer::new_binary(circuit, 0, (1 << bits) - 1)
}

/// The clauses that give every bit of the sum its meaning.
fn clauses_of(mut circuit: Circuit, sum: &Sum) -> usize {
    for (_, bit) in sum.to_binary(&mut circuit).weighted_bits() {
        circuit.define(bit);
    }
    circuit.finish([]).cnf.len()
}

fn assert_near(predicted: usize, written: usize) {
    assert!(
        written <= predicted && predicted <= 2 * written,
        "predicted {predicted}, wrote {written}"
    );
}

#[test]
fn sums_are_predicted_from_their_bits() {
    for (terms, bits) in [(3, 20), (50, 8), (200, 30)] {
        let mut circuit = Circuit::default();
        let mut sum = Sum::default();
        for _ in 0..terms {
            sum.add(5, &with_bits(&mut circuit, bits));
        }
        // 5 has two ones in binary.
        let predicted = predicted_adder_clauses(2 * terms * bits);
        assert_near(predicted, clauses_of(circuit, &sum));
    }
}

#[test]
fn products_are_predicted_from_their_bits() {
    for (x_bits, y_bits) in [(8, 8), (5, 30), (31, 31)] {
        let mut circuit = Circuit::default();
        let x = with_bits(&mut circuit, x_bits);
        let y = with_bits(&mut circuit, y_bits);
        let mut sum = Sum::default();
        sum.add_product(&mut circuit, 1, &x, &y);
        let predicted = predicted_product_clauses(x_bits, y_bits);
        assert_near(predicted, clauses_of(circuit, &sum));
    }
}

const LIMIT: usize = 1000;

fn limited() -> Circuit {
    let mut circuit = Circuit::default();
    circuit.limit(LIMIT);
    circuit
}

/// How many variables there are so far, which is the number of the next.
fn variables(circuit: &mut Circuit) -> usize {
    circuit.input().variable()
}

#[test]
fn a_wide_integer_is_not_listed_past_the_limit() {
    let mut circuit = limited();
    let x = Integer::new_binary(&mut circuit, i64::MIN, i64::MAX);
    assert!(!circuit.is_full());
    assert_eq!(x.direct(&mut circuit).entries().len(), 2);
    assert!(circuit.is_full());

    let mut circuit = limited();
    let x = Integer::new_binary(&mut circuit, i64::MIN, i64::MAX);
    assert_eq!(x.unary(&mut circuit).entries().len(), 2);
    assert!(circuit.is_full());
}

#[test]
fn no_encoder_goes_on_building_in_a_full_circuit() {
    let values: Vec<i64> = (0..20).collect();
    let rows: Vec<Vec<i64>> = values.iter().map(|&v| vec![v, 19 - v]).collect();
    // The limit is passed at a different place each time.
    for limit in (50..3000).step_by(37) {
        let mut circuit = Circuit::default();
        circuit.limit(limit);
        let wide = [with_bits(&mut circuit, 20), with_bits(&mut circuit, 20)];
        for _ in 0..20 {
            let x = Integer::new_direct(&mut circuit, &values);
            let y = Integer::new_unary(&mut circuit, &values);
            let mut sum = Sum::default();
            sum.add(3, &x);
            sum.add(-7, &y);
            sum.add(11, &x);
            let mut statements: Vec<Lit> = vec![sum.within(&mut circuit, 5, 40)];
            sum.add_product(&mut circuit, 1, &wide[0], &wide[1]);
            statements.push(sum.within(&mut circuit, 0, 12_345));
            let columns = [&x, &y].map(|z| z.direct(&mut circuit).clone());
            statements.push(table::one_of_rows(&mut circuit, &columns, &rows));
            statements.push(table::one_of_pairs(
                &mut circuit,
                &columns[0],
                &columns[1],
                &rows,
            ));
            let half = count::within(&mut circuit, &statements, 2, 2);
            circuit.rely_on(half);
            circuit.write_pending();
        }
        assert!(circuit.is_full());
        // One integer's literals may be made after the last check.
        assert!(
            variables(&mut circuit) <= limit + 2 * values.len(),
            "{limit}"
        );
    }
}

#[test]
fn a_higher_limit_does_not_hide_what_was_left_out() {
    let mut circuit = limited();
    with_bits(&mut circuit, 40).direct(&mut circuit);
    circuit.limit(usize::MAX);
    assert!(circuit.is_full());
}

#[test]
fn adders_take_over_where_partial_sums_would_pass_the_limit() {
    let clauses_under = |limit| {
        let mut circuit = Circuit::default();
        circuit.limit(limit);
        let mut sum = Sum::default();
        for weight in 1..=60 {
            sum.add(weight, &circuit.input().into());
        }
        let balanced = sum.within(&mut circuit, 200, 200);
        circuit.require(balanced);
        assert!(!circuit.is_full());
        circuit.finish([]).cnf.len()
    };
    assert!(clauses_under(usize::MAX) > 5000);
    assert!(clauses_under(5000) <= 5000);
}

#[test]
fn an_offset_shares_the_order_literals() {
    let mut circuit = Circuit::default();
    let mut sum = Sum::default();
    for (coefficient, first) in [(1, 0), (-1, 7)] {
        let values: Vec<i64> = (first..first + 100).collect();
        sum.add(coefficient, &Integer::new_unary(&mut circuit, &values));
    }
    let holds = sum.within(&mut circuit, -7, -7);
    circuit.require(holds);
    assert_eq!(circuit.finish([]).cnf.variables(), 99);
}

#[test]
fn exclusive_literals_make_a_sum_smaller() {
    let clauses = |is_noted: bool| {
        let mut circuit = Circuit::default();
        let mut sum = Sum::default();
        for group in 0..8 {
            let lits: Vec<Lit> = (0..6).map(|_| circuit.input()).collect();
            if is_noted {
                circuit.note_exclusive(lits.iter().copied());
            }
            for (nth, &lit) in (1..).zip(&lits) {
                sum.add(1 + (nth * 5 + group * 3) % 13, &lit.into());
            }
        }
        let fits = sum.within(&mut circuit, 0, 60);
        circuit.require(fits);
        circuit.finish([]).cnf.len()
    };
    assert!(3 * clauses(true) < 2 * clauses(false));
}
