//! The state of one compilation, and the order of its steps.

use std::rc::Rc;

use itertools::Itertools;
use rr2sat_encodings::number::Integer;
use rr2sat_encodings::{Circuit, Lit};
use rustc_hash::{FxHashMap, FxHashSet};

use super::groups::Groups;
use super::integers::Representation;
use super::objective::Cost;
use super::plan::Plan;
use super::prediction::first_past_limit;
use super::{CompileOptions, Encoded, FormPolicy, Formula, Map, SetReading, Stats};
use crate::catalog::blame_size;
use crate::effects::{Effect, Effects};
use crate::error::Result;
use crate::kernel::{Int, Kernel, Origin, Set, Variable};
use crate::limits::Stop;
use crate::model::{Model, Values};
use crate::presolve::Lever;

pub(super) struct Compiler<'a> {
    pub model: &'a Model,
    pub kernel: &'a Kernel,
    pub options: &'a CompileOptions,
    pub plan: Plan<'a>,
    pub groups: Groups,
    pub circuit: Circuit,
    pub effects: Effects,
    /// By variable. Each is made from its role when it is first asked for.
    pub ints: Vec<Option<Representation>>,
    pub sets: Vec<Option<Rc<SetReading>>>,
    /// Literals for the sums that turned out to need some.
    pub spelled_out: FxHashMap<Int, Integer>,
    pub memberships: FxHashMap<(Int, Set), Lit>,
    /// By integer and some values of its domain, whether it takes one of them.
    pub ranges: FxHashMap<(Int, Values), Lit>,
    /// By section of the circuit.
    origins: Vec<Origin>,
    stop: &'a Stop,
}

impl<'a> Compiler<'a> {
    pub fn new(
        model: &'a Model,
        kernel: &'a Kernel,
        options: &'a CompileOptions,
        form_policy: FormPolicy,
        stop: &'a Stop,
    ) -> Compiler<'a> {
        let mut circuit = Circuit::new(options.amo, options.cardinality);
        circuit.limit(
            options
                .passes()
                .allowance(model)
                .try_into()
                .unwrap_or(usize::MAX),
        );
        let groups = if options.passes().has(Lever::Groups) {
            Groups::new(kernel)
        } else {
            Groups::default()
        };
        Compiler {
            model,
            kernel,
            options,
            plan: Plan::new(kernel, form_policy, options.passes().allowance(model)),
            groups,
            circuit,
            effects: kernel.effects.clone(),
            ints: vec![None; kernel.domains.ints.len()],
            sets: vec![None; kernel.domains.sets.len()],
            spelled_out: FxHashMap::default(),
            memberships: FxHashMap::default(),
            ranges: FxHashMap::default(),
            origins: vec![Origin::Variables],
            stop,
        }
    }

    pub fn run(mut self) -> Result<Encoded> {
        if self.kernel.is_over_budget() {
            return Err(blame_size(self.model, self.kernel.origin));
        }
        if self.kernel.failed {
            return Ok(self.refutation());
        }
        let most_clauses = self.options.passes().allowance(self.model);
        if let Some(origin) = first_past_limit(self.kernel, &self.plan, most_clauses) {
            return Err(blame_size(self.model, origin));
        }
        self.make_variables()?;
        self.note_exclusive_flags();
        self.require_hard_tests()?;
        let soft_tests = self.soft_tests()?;
        self.enter(Origin::Objective)?;
        let cost = self.objective(&soft_tests);
        self.enter(Origin::Variables)?;
        let map = self.map();
        self.seal_integers();
        // This writes what is pending, and checks the limit one last time.
        self.enter(Origin::Variables)?;
        self.finish(map, cost, soft_tests)
    }

    /// Closes the current section, and opens one for `origin` if that differs.
    fn enter(&mut self, origin: Origin) -> Result<()> {
        self.circuit.write_pending();
        self.check_size()?;
        if origin != self.current_origin() {
            self.circuit.start_section();
            self.origins.push(origin);
        }
        self.stop.check()
    }

    fn check_size(&self) -> Result<()> {
        if self.circuit.is_full() {
            return Err(blame_size(self.model, self.current_origin()));
        }
        Ok(())
    }

    fn current_origin(&self) -> Origin {
        self.origins[self.origins.len() - 1]
    }

    /// All are made, used or not, since making a variable also holds it to its domain.
    fn make_variables(&mut self) -> Result<()> {
        let kernel = self.kernel;
        for x in kernel.declared_ints() {
            self.check_size()?;
            self.representation(x);
        }
        for s in kernel.declared_sets() {
            self.set(s);
        }
        for (definition, origin) in &kernel.definitions {
            self.enter(*origin)?;
            match definition.output() {
                Variable::Int(x) => drop(self.representation(x)),
                Variable::Set(s) => drop(self.set(s)),
            }
        }
        Ok(())
    }

    fn require_hard_tests(&mut self) -> Result<()> {
        for (_, test, origin) in self.kernel.idle.iter() {
            self.enter(*origin)?;
            let holds = self.test(test);
            self.circuit.require(holds);
        }
        // A substitution stands for its equation. What remains of that is the integer's domain.
        let mut replaced_tests = FxHashSet::default();
        let mut loosely_bounded = Vec::new();
        for (x, equation) in self.plan.substituted() {
            self.effects.insert(Effect::Substituted);
            replaced_tests.insert(equation.test);
            if !equation.keeps_domain {
                loosely_bounded.push(x);
            }
        }
        for (at, (test, origin)) in self.kernel.hard.iter().enumerate() {
            if !replaced_tests.contains(&at) {
                self.enter(*origin)?;
                let holds = self.test(test);
                self.circuit.require(holds);
            }
        }
        for x in loosely_bounded {
            self.enter(Origin::Variables)?;
            let sum = self.sum(&[(1, x)]);
            self.require_sum_in_domain(x, &sum);
        }
        Ok(())
    }

    fn soft_tests(&mut self) -> Result<Vec<Lit>> {
        let mut lits = Vec::new();
        for (test, _, origin) in &self.kernel.soft {
            self.enter(*origin)?;
            let holds = self.test(test);
            self.circuit.rely_on(holds);
            lits.push(holds);
        }
        Ok(lits)
    }

    /// The circuit renumbers its variables, so every literal that is kept passes through it.
    fn finish(
        self,
        mut map: Map,
        mut cost: Option<Cost>,
        mut soft_tests: Vec<Lit>,
    ) -> Result<Encoded> {
        let kept = (map.literals_mut())
            .chain(cost.iter_mut().flat_map(Cost::literals_mut))
            .chain(&mut soft_tests);
        let finished = self.circuit.finish(kept);

        let mut formula = Formula {
            cnf: finished.cnf,
            ..Formula::default()
        };
        if let Some(Cost {
            constant,
            terms,
            ladders,
        }) = cost
        {
            formula.ladders = ladders;
            formula.set_cost(constant, terms)?;
        }
        let stats = Stats {
            sizes: self
                .origins
                .into_iter()
                .zip(finished.sections)
                .collect_vec(),
            effects: self.effects,
            ..Stats::default()
        };
        Ok(Encoded {
            formula,
            map,
            soft_tests,
            stats,
        })
    }

    /// For a kernel that has no solution: a contradiction, and a map that is never read.
    fn refutation(mut self) -> Encoded {
        self.circuit.require(Lit::FALSE);
        let map = self.empty_map();
        let finished = self.circuit.finish([]);
        let optimises = self.model.optimises() && self.options.bound.is_none();
        Encoded {
            formula: Formula {
                cnf: finished.cnf,
                offset: optimises.then_some(0),
                ..Formula::default()
            },
            map,
            soft_tests: vec![Lit::TRUE; self.kernel.soft.len()],
            stats: Stats {
                sizes: vec![(Origin::Variables, finished.sections[0])],
                effects: self.effects,
                ..Stats::default()
            },
        }
    }
}
