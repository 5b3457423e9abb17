//! Neighbourhoods from the constraint graph: decisions that few constraints separate.

use fastrand::Rng;
use itertools::Itertools;

use super::{Scope, variable_of};
use crate::kernel::{Int, Kernel, Variable};

/// A constraint on more variables ties each only loosely to the others, and is crossed that much less often.
const TIGHT_CONSTRAINT: usize = 8;

/// Which variables each constraint has, and the other way round. Integers are numbered before sets.
pub(crate) struct Links {
    ints: usize,
    members: Lists,
    constraints: Lists,
}

/// Many lists in one vector.
struct Lists {
    items: Vec<u32>,
    /// Where each starts, and the last one ends.
    starts: Vec<u32>,
}

impl Lists {
    /// From pairs of a list's number and an item.
    fn new(count: usize, mut pairs: Vec<(u32, u32)>) -> Lists {
        pairs.sort_unstable();
        pairs.dedup();
        let start =
            |list: usize| pairs.partition_point(|&(owner, _)| (owner as usize) < list) as u32;
        Lists {
            starts: (0..=count).map(start).collect(),
            items: pairs.iter().map(|&(_, item)| item).collect(),
        }
    }

    fn len(&self) -> usize {
        self.starts.len() - 1
    }

    fn get(&self, list: u32) -> &[u32] {
        &self.items[self.starts[list as usize] as usize..self.starts[list as usize + 1] as usize]
    }
}

impl Links {
    pub fn of(kernel: &Kernel) -> Links {
        let ints = kernel.domains.ints.len();
        let definitions = kernel.definitions.iter().map(|(definition, _)| {
            let mut variables = definition.inputs();
            variables.push(definition.output());
            variables
        });
        let tests = kernel
            .required_tests()
            .map(|(test, _)| test)
            .chain(kernel.soft.iter().map(|(test, ..)| test));
        let is_open = |variable: &Variable| match *variable {
            Variable::Int(x) => kernel.domain(x).len() > 1,
            Variable::Set(s) => kernel.set_bounds(s).fixed().is_none(),
        };
        let mut pairs = Vec::new();
        let mut count = 0;
        for variables in definitions.chain(tests.map(|test| test.variables())) {
            pairs.extend(
                variables
                    .into_iter()
                    .filter(is_open)
                    .map(|variable| (count, number(variable, ints))),
            );
            count += 1;
        }
        let reversed = pairs
            .iter()
            .map(|&(constraint, variable)| (variable, constraint))
            .collect();
        Links {
            ints,
            members: Lists::new(count as usize, pairs),
            constraints: Lists::new(ints + kernel.domains.sets.len(), reversed),
        }
    }

    /// As [`Scope::draw`]. It spreads from `origin`, or from any decision, and `steps` counts its work.
    pub fn draw(
        &self,
        scope: &Scope,
        share: f64,
        origin: Option<Int>,
        rng: &mut Rng,
        steps: &mut u64,
    ) -> Vec<bool> {
        let numbers = scope
            .decisions
            .iter()
            .map(|&decision| number(variable_of(decision), self.ints))
            .collect_vec();
        let mut decisions_of = vec![0u32; self.constraints.len()];
        for &variable in &numbers {
            decisions_of[variable as usize] += 1;
        }
        let mut is_seen = vec![false; self.constraints.len()];
        let mut is_freed = is_seen.clone();
        let mut is_crossed = vec![false; self.members.len()];
        let mut wanted = (share * numbers.len() as f64) as i64 + 1;
        let mut layer = Vec::from_iter(origin.map(|x| x.0 as u32));
        for _ in 0..4 * numbers.len() {
            if layer.is_empty() {
                layer.push(numbers[rng.usize(..numbers.len())]);
            }
            rng.shuffle(&mut layer);
            for variable in std::mem::take(&mut layer) {
                if wanted <= 0 {
                    return numbers
                        .iter()
                        .map(|&variable| is_freed[variable as usize])
                        .collect();
                }
                if std::mem::replace(&mut is_freed[variable as usize], true) {
                    continue;
                }
                wanted -= i64::from(decisions_of[variable as usize]);
                for &constraint in self.constraints.get(variable) {
                    let members = self.members.get(constraint);
                    *steps += 1;
                    if rng.usize(..members.len()) < TIGHT_CONSTRAINT
                        && !std::mem::replace(&mut is_crossed[constraint as usize], true)
                    {
                        *steps += members.len() as u64;
                        layer.extend(members.iter().filter(|&&other| {
                            !std::mem::replace(&mut is_seen[other as usize], true)
                        }));
                    }
                }
            }
        }
        vec![true; numbers.len()]
    }
}

fn number(variable: Variable, ints: usize) -> u32 {
    match variable {
        Variable::Int(x) => x.0 as u32,
        Variable::Set(s) => (ints + s.0) as u32,
    }
}
