//! Finds the declared variables that a hard test makes a function of others.
//!
//! A model has no definitions, only constraints such as `load = weight(S)`. Knowing which variables
//! follow from the rest lets the compiler substitute them and local search leave them alone.

use rustc_hash::FxHashMap;

use super::{Int, Kernel, Linear, Test, Variable};

/// An order in which every variable follows those that it is a function of.
pub(crate) struct DefinedBy {
    pub order: Vec<Variable>,
    /// For a declared variable, the position in `Kernel::hard` of the test that gives it.
    pub tests: FxHashMap<Variable, usize>,
}

struct Derivation {
    output: Variable,
    test: Option<usize>,
    inputs_left: usize,
}

impl DefinedBy {
    pub fn find(kernel: &Kernel) -> DefinedBy {
        let ints = kernel.domains.ints.len();
        let slot = |variable| match variable {
            Variable::Int(x) => x.0,
            Variable::Set(s) => ints + s.0,
        };
        let all = (0..ints).map(|x| Variable::Int(Int(x)));
        let all: Vec<Variable> = all
            .chain((0..kernel.domains.sets.len()).map(|s| Variable::Set(super::Set(s))))
            .collect();
        let mut in_objective = vec![false; ints];
        kernel
            .objective
            .iter()
            .for_each(|&(_, x)| in_objective[x.0] = true);

        let definitions = kernel
            .definitions
            .iter()
            .map(|(definition, _)| (definition.output(), None, definition.inputs()));
        let candidates = kernel
            .hard
            .iter()
            .enumerate()
            .filter_map(|(at, (test, _))| {
                let output = candidate(kernel, test, &in_objective)?;
                let mut inputs = test.variables();
                inputs.swap_remove(inputs.iter().position(|&variable| variable == output)?);
                Some((output, Some(at), inputs))
            });
        let (mut rules, mut readers, mut has_rule) = (
            Vec::new(),
            vec![Vec::new(); all.len()],
            vec![false; all.len()],
        );
        for (output, test, inputs) in definitions.chain(candidates) {
            inputs
                .iter()
                .for_each(|&input| readers[slot(input)].push(rules.len() as u32));
            has_rule[slot(output)] = true;
            rules.push(Derivation {
                output,
                test,
                inputs_left: inputs.len(),
            });
        }

        // Kahn's algorithm. Where rules form a cycle, its first declared variable is left free.
        let mut found = DefinedBy {
            order: Vec::with_capacity(all.len()),
            tests: FxHashMap::default(),
        };
        let mut placed = vec![false; all.len()];
        let without_rule = all.iter().filter(|&&variable| !has_rule[slot(variable)]);
        for &start in
            without_rule.chain(all.iter().filter(|&&variable| kernel.is_declared(variable)))
        {
            let mut ready = vec![(start, None)];
            while let Some((variable, test)) = ready.pop() {
                if std::mem::replace(&mut placed[slot(variable)], true) {
                    continue;
                }
                found.order.push(variable);
                found.tests.extend(test.map(|test| (variable, test)));
                for &reader in &readers[slot(variable)] {
                    let rule = &mut rules[reader as usize];
                    rule.inputs_left -= 1;
                    if rule.inputs_left == 0 {
                        ready.push((rule.output, rule.test));
                    }
                }
            }
        }
        found
    }
}

/// The declared variable that a test is best read as giving.
fn candidate(kernel: &Kernel, test: &Test, in_objective: &[bool]) -> Option<Variable> {
    let is_open = |x: Int| kernel.is_declared(Variable::Int(x)) && kernel.domain(x).len() > 1;
    match test {
        Test::Linear(linear) if linear.low == linear.high => {
            subject(kernel, linear, in_objective).map(Variable::Int)
        }
        Test::Element { value: x, .. } | Test::Function(_, _, x) => {
            is_open(*x).then_some(Variable::Int(*x))
        }
        Test::Equal(s, t) => [*t, *s]
            .into_iter()
            .map(Variable::Set)
            .find(|&set| kernel.is_declared(set)),
        Test::Iff(sides) => match sides[0] {
            Test::Within(b, _) if is_open(b) && kernel.domain(b).len() == 2 => {
                Some(Variable::Int(b))
            }
            _ => None,
        },
        _ => None,
    }
}

/// In `total = a + b`, the total: the term that spans most, unless the objective names another.
fn subject(kernel: &Kernel, linear: &Linear, in_objective: &[bool]) -> Option<Int> {
    let declared = linear
        .terms
        .iter()
        .filter(|&&(_, x)| kernel.is_declared(Variable::Int(x)) && kernel.domain(x).len() > 1);
    let rank = |&(coefficient, x): &(i128, Int)| {
        let (least, greatest) = kernel.bounds(x);
        (
            in_objective[x.0],
            coefficient.abs() == 1,
            greatest.abs_diff(least),
        )
    };
    let best = declared.clone().max_by_key(|term| rank(term))?;
    let stands_out =
        linear.terms.len() == 2 || declared.filter(|term| rank(term) == rank(best)).count() == 1;
    (stands_out && best.0.abs() == 1).then_some(best.1)
}
