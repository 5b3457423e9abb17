//! Clauses as rows, for a formula that has no model behind it.

use rr2sat_encodings::{Cnf, Lit};

use super::expression::Expression;
use super::program::{Meaning, Program};
use crate::kernel::{Linear, Origin};

impl Program {
    /// Variable v is column v − 1. The cost is `offset`, and the weight of each `soft` literal that is false.
    pub fn of_clauses(cnf: &Cnf, soft: &[(u64, Lit)], offset: i128) -> Program {
        let mut program = Program::default();
        for _ in 0..cnf.variables() {
            program.add_column(Meaning::Auxiliary, (0, 1));
        }
        for clause in cnf.iter() {
            let mut true_literals = Expression::default();
            for &lit in clause {
                add_truth(&mut true_literals, 1, lit);
            }
            program.add_row(
                true_literals,
                (1, Linear::UNBOUNDED),
                Origin::Variables,
                None,
            );
        }
        let mut cost = Expression::constant(offset);
        for &(weight, lit) in soft {
            add_truth(&mut cost, weight.into(), !lit);
        }
        program.set_cost(cost);
        program
    }
}

fn add_truth(sum: &mut Expression, weight: i128, lit: Lit) {
    let column = lit.variable() - 1;
    if lit.is_negative() {
        sum.constant += weight;
        sum.terms.push((-weight, column));
    } else {
        sum.terms.push((weight, column));
    }
}
