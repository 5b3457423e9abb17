//! Finds the declared variables that a hard test makes a function of others.
//!
//! A model has no definitions, only constraints such as `load = weight(S)`. Knowing which variables
//! follow from the rest lets the compiler substitute them and local search leave them alone.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Int, Kernel, Linear, Set, Test, Variable};

/// An order in which every variable follows those that it is a function of.
pub(crate) struct DefinedBy {
    pub order: Vec<Variable>,
    /// For a declared variable, the position in `Kernel::hard` of the test that gives it.
    pub tests: FxHashMap<Variable, usize>,
}

/// A way to work out a variable, once its inputs are known.
struct Derivation {
    output: Variable,
    /// `None` for a definition.
    test: Option<usize>,
    inputs_left: usize,
}

/// All derivations, with what they wait for. Vectors are by [`Dependencies::slot`].
struct Dependencies {
    ints: usize,
    derivations: Vec<Derivation>,
    /// The derivations that have the variable as an input, once for each time that they do.
    readers: Vec<Vec<u32>>,
    is_derivable: Vec<bool>,
    is_placed: Vec<bool>,
}

impl DefinedBy {
    /// Kahn's topological sort. Where derivations form a cycle, its first declared variable is free.
    pub fn find(kernel: &Kernel) -> DefinedBy {
        let ints = (0..kernel.domains.ints.len()).map(|x| Variable::Int(Int(x)));
        let sets = (0..kernel.domains.sets.len()).map(|s| Variable::Set(Set(s)));
        let variables = ints.chain(sets).collect_vec();
        let mut dependencies = Dependencies::of(kernel);
        let mut found = DefinedBy {
            order: Vec::with_capacity(variables.len()),
            tests: FxHashMap::default(),
        };
        for &variable in &variables {
            if !dependencies.is_derivable[dependencies.slot(variable)] {
                dependencies.place_from(variable, &mut found);
            }
        }
        for &variable in &variables {
            if kernel.is_declared(variable) {
                dependencies.place_from(variable, &mut found);
            }
        }
        found
    }

    /// The variables that depend on a free helper. A solution does not have that helper, so it
    /// cannot be told from them what they are.
    pub fn resting_on_helpers(&self, kernel: &Kernel) -> FxHashSet<Variable> {
        let mut resting = FxHashSet::default();
        for &variable in self.order.iter().filter(|_| kernel.has_helpers()) {
            let inputs = match (self.tests.get(&variable), kernel.definition(variable)) {
                (Some(&at), _) => kernel.hard[at].0.variables(),
                (None, Some(definition)) => definition.inputs(),
                (None, None) => {
                    let is_free_helper = |x| kernel.is_helper(x) && is_open(kernel, x);
                    if matches!(variable, Variable::Int(x) if is_free_helper(x)) {
                        resting.insert(variable);
                    }
                    continue;
                }
            };
            if inputs.iter().any(|input| resting.contains(input)) {
                resting.insert(variable);
            }
        }
        resting
    }
}

impl Dependencies {
    fn of(kernel: &Kernel) -> Dependencies {
        let ints = kernel.domains.ints.len();
        let variables = ints + kernel.domains.sets.len();
        let mut dependencies = Dependencies {
            ints,
            derivations: Vec::new(),
            readers: vec![Vec::new(); variables],
            is_derivable: vec![false; variables],
            is_placed: vec![false; variables],
        };
        for (definition, _) in &kernel.definitions {
            dependencies.add(definition.output(), None, &definition.inputs());
        }

        let mut in_objective = vec![false; ints];
        for &(_, x) in &kernel.objective {
            in_objective[x.0] = true;
        }
        // A test with fewer variables to choose from chooses first, and leaves the rest to the others.
        let tests = kernel.hard.iter().map(|(test, _)| test).enumerate();
        for (at, test) in tests.sorted_by_cached_key(|(_, test)| choices(kernel, test)) {
            let is_taken = &dependencies.is_derivable;
            let Some(output) = candidate(kernel, test, &in_objective, is_taken) else {
                continue;
            };
            // Only one mention goes. With a second, the variable waits for itself and stays free.
            let mut inputs = test.variables();
            if let Some(position) = inputs.iter().position(|&input| input == output) {
                inputs.swap_remove(position);
                dependencies.add(output, Some(at), &inputs);
            }
        }
        dependencies
    }

    fn slot(&self, variable: Variable) -> usize {
        match variable {
            Variable::Int(x) => x.0,
            Variable::Set(s) => self.ints + s.0,
        }
    }

    fn add(&mut self, output: Variable, test: Option<usize>, inputs: &[Variable]) {
        for &input in inputs {
            let slot = self.slot(input);
            self.readers[slot].push(self.derivations.len() as u32);
        }
        let slot = self.slot(output);
        self.is_derivable[slot] = true;
        self.derivations.push(Derivation {
            output,
            test,
            inputs_left: inputs.len(),
        });
    }

    /// Places `start` as a free variable, and then all that this makes known.
    fn place_from(&mut self, start: Variable, found: &mut DefinedBy) {
        let mut ready = vec![(start, None)];
        while let Some((variable, test)) = ready.pop() {
            let slot = self.slot(variable);
            if self.is_placed[slot] {
                continue;
            }
            self.is_placed[slot] = true;
            found.order.push(variable);
            if let Some(test) = test {
                found.tests.insert(variable, test);
            }
            for &reader in &self.readers[slot] {
                let derivation = &mut self.derivations[reader as usize];
                derivation.inputs_left -= 1;
                if derivation.inputs_left == 0 {
                    ready.push((derivation.output, derivation.test));
                }
            }
        }
    }
}

fn is_open(kernel: &Kernel, x: Int) -> bool {
    kernel.is_declared(Variable::Int(x)) && kernel.domain(x).len() > 1
}

/// Only a sum can be read as giving any of several variables.
fn choices(kernel: &Kernel, test: &Test) -> usize {
    let Test::Linear(linear) = test else {
        return 0;
    };
    linear
        .terms
        .iter()
        .filter(|&&(_, x)| is_open(kernel, x))
        .count()
}

/// The declared variable that a test is best read as giving. Both slices are by integer.
fn candidate(
    kernel: &Kernel,
    test: &Test,
    in_objective: &[bool],
    is_taken: &[bool],
) -> Option<Variable> {
    match test {
        Test::Linear(linear) => subject(kernel, linear, in_objective, is_taken).map(Variable::Int),
        Test::Element { value: x, .. } | Test::Function(_, _, x) => {
            is_open(kernel, *x).then_some(Variable::Int(*x))
        }
        Test::Equal(s, t) => {
            let sides = [Variable::Set(*t), Variable::Set(*s)];
            sides.into_iter().find(|&set| kernel.is_declared(set))
        }
        Test::Iff(sides) => {
            let Test::Within(flag, _) = sides[0] else {
                return None;
            };
            let is_flag = is_open(kernel, flag) && kernel.domain(flag).len() == 2;
            is_flag.then_some(Variable::Int(flag))
        }
        _ => None,
    }
}

/// In `total = a + b`, the total: the term that spans most, unless the objective names another,
/// or another test gives it already. A helper that nothing else gives goes before all.
fn subject(
    kernel: &Kernel,
    linear: &Linear,
    in_objective: &[bool],
    is_taken: &[bool],
) -> Option<Int> {
    if linear.low != linear.high {
        return None;
    }
    let rank = |&(coefficient, x): &(i128, Int)| {
        let (least, greatest) = kernel.bounds(x);
        (
            kernel.is_helper(x) && !is_taken[x.0],
            in_objective[x.0],
            !is_taken[x.0],
            coefficient.abs() == 1,
            greatest.abs_diff(least),
        )
    };
    let open = linear
        .terms
        .iter()
        .copied()
        .filter(|&(_, x)| is_open(kernel, x));
    let best = open.max_set_by_key(rank);
    let &(coefficient, x) = best.last()?;
    // Among like terms, as in `a + b + c = 10`, none is the total. Of two, either will do.
    let stands_out = best.len() == 1 || linear.terms.len() == 2;
    (stands_out && coefficient.abs() == 1).then_some(x)
}
