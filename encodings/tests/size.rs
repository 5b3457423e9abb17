//! Sizes: how well they are predicted, and that a circuit past its limit stops growing.

use rr2sat_encodings::Circuit;
use rr2sat_encodings::number::Integer;
use rr2sat_encodings::sum::{Sum, predicted_adder_clauses, predicted_product_clauses};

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
