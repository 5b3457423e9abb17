//! From the kernel to the network, part by part: each definition, test and term of the objective.
//!
//! A part that cannot be said exactly is left out, and its variables are *pinned*. A renaming that
//! keeps the network and the values of the pinned variables keeps the whole model.

use rustc_hash::FxHashSet;

use super::build::{NetworkBuilder, Number};
use super::signal::Signal;
use super::{Network, Obstacle, Omissions, free};
use crate::kernel::{Kernel, Variable};

impl Network {
    /// Fails only for a kernel that has no solution, or is too large as a whole.
    pub fn build(k: &Kernel) -> Result<Network, Obstacle> {
        if k.failed {
            return Err(Obstacle::NoSolution);
        }
        let defined = free::derivations(k);
        let mut builder = NetworkBuilder::new(k);
        builder.add_free_variables(&defined)?;
        for &variable in &defined.order {
            if let Some(definition) = k.definition(variable) {
                builder.add_part(|| definition.inputs(), |builder| builder.define(definition))?;
            } else if let Some(&at) = defined.tests.get(&variable) {
                let (test, _) = &k.hard[at];
                builder.add_part(
                    || test.variables(),
                    |builder| builder.derive(variable, test),
                )?;
            }
        }
        // A test that gives a variable its value holds by construction.
        let defining: FxHashSet<usize> = defined.tests.values().copied().collect();
        for (at, (test, _)) in k.hard.iter().enumerate() {
            if !defining.contains(&at) {
                builder.add_part(|| test.variables(), |builder| builder.require(test))?;
            }
        }
        builder.finish()
    }
}

impl NetworkBuilder<'_> {
    /// Runs `build`, or else undoes it and leaves the part out. Fails only if that is of no help.
    pub(super) fn add_part(
        &mut self,
        variables: impl FnOnce() -> Vec<Variable>,
        build: impl FnOnce(&mut Self) -> Result<(), Obstacle>,
    ) -> Result<(), Obstacle> {
        let mark = self.nodes.mark();
        let Err(obstacle) = build(self) else {
            return Ok(());
        };
        match obstacle {
            Obstacle::NoSolution => return Err(obstacle),
            Obstacle::TooManyEdges => self.nodes.refund_since(mark)?,
            Obstacle::LargeNumber | Obstacle::WideInteger | Obstacle::Undefined => {}
        }
        self.nodes.remove_since(mark);
        self.pinned.extend(variables());
        let omissions = self.omissions.get_or_insert(Omissions {
            parts: 0,
            first_obstacle: obstacle,
        });
        omissions.parts += 1;
        Ok(())
    }

    /// Adds the cost and the pins.
    fn finish(mut self) -> Result<Network, Obstacle> {
        let omissions_before = self.omissions;
        let mut cost = self.cost_of_parts()?;
        // Terms that each fit may not fit together.
        if self.nodes.check(&mut cost) == Err(Obstacle::LargeNumber) {
            cost = Signal::default();
            let k = self.k;
            self.add_part(|| variables_of_cost(k), |_| Err(Obstacle::LargeNumber))?;
        }
        let has_whole_cost = self.omissions == omissions_before;

        let mut pinned = FxHashSet::default();
        for variable in std::mem::take(&mut self.pinned) {
            pinned.extend(self.nodes_that_fix(variable));
        }
        Ok(Network {
            pinned,
            has_whole_cost,
            omissions: self.omissions,
            ..self.nodes.finish(cost)?
        })
    }

    fn cost_of_parts(&mut self) -> Result<Signal, Obstacle> {
        let k = self.k;
        let mut cost = Signal::default();
        for &(coefficient, x) in &k.objective {
            self.add_part(
                || vec![Variable::Int(x)],
                |builder| cost.add(coefficient, &builder.value(x)?),
            )?;
        }
        for (test, weight, _) in &k.soft {
            self.add_part(
                || test.variables(),
                |builder| cost.add(*weight, &builder.truth(test)?.negated()),
            )?;
        }
        Ok(cost)
    }

    /// The nodes whose outputs give the variable's value. One that was left out has none, and needs
    /// none: whatever it depends on was pinned then.
    fn nodes_that_fix(&mut self, variable: Variable) -> Vec<u32> {
        match variable {
            Variable::Int(x) => match self.ints[x.0].clone() {
                None | Some(Number::Constant(_)) => Vec::new(),
                Some(Number::Free { first_atom }) => {
                    (first_atom..first_atom + self.k.domain(x).len() as u32).collect()
                }
                Some(Number::Signal(terms)) => {
                    // With only their total pinned, the terms may still change places.
                    let total = self.nodes.gathered(terms.clone()).unwrap_or(terms);
                    total.nodes().collect()
                }
            },
            Variable::Set(s) => match &self.sets[s.0] {
                None => Vec::new(),
                Some(members) => members
                    .iter()
                    .flat_map(|(_, is_in)| is_in.nodes())
                    .collect(),
            },
        }
    }
}

fn variables_of_cost(k: &Kernel) -> Vec<Variable> {
    let of_objective = k.objective.iter().map(|&(_, x)| Variable::Int(x));
    let of_soft_tests = k.soft.iter().flat_map(|(test, _, _)| test.variables());
    of_objective.chain(of_soft_tests).collect()
}
