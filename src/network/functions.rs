//! Arithmetic beyond sums: the kernel's functions, elements, and the ends of a set.

use super::Obstacle;
use super::build::NetworkBuilder;
use super::reach::Reach;
use super::signal::Signal;
use crate::kernel::{Function, Int, List, Set};

impl NetworkBuilder<'_> {
    /// The function's value. It means something only where [`Self::is_defined`] holds, and a value
    /// outside the domain of `result` may be replaced by another that is outside.
    pub(super) fn function(
        &mut self,
        function: Function,
        arguments: &[Int],
        result: Int,
    ) -> Result<Signal, Obstacle> {
        let arguments = arguments.iter().map(|&x| self.value(x));
        let arguments = arguments.collect::<Result<_, _>>()?;
        let (least, most) = self.k.bounds(result);
        self.nodes
            .calculate(function, arguments, Some(Reach { least, most }))
    }

    /// Whether the function has a value on these arguments, however large.
    pub(super) fn is_defined(
        &mut self,
        function: Function,
        arguments: &[Int],
    ) -> Result<Signal, Obstacle> {
        match function {
            Function::Minimum | Function::Maximum | Function::Abs | Function::Product => {
                Ok(Signal::truth(true))
            }
            Function::Quotient | Function::Remainder => Ok(self.is(arguments[1], 0)?.negated()),
            Function::Power => {
                let base_is_zero = self.is(arguments[0], 0)?;
                let exponent_is_negative = self.within(arguments[1], &(i64::MIN..=-1).into())?;
                let divides_by_zero = self.nodes.all(&[base_is_zero, exponent_is_negative])?;
                Ok(divides_by_zero.negated())
            }
        }
    }

    /// The item that `index` picks. Also makes it a violation for it to pick none.
    pub(super) fn element(&mut self, list: &List, index: Int) -> Result<Signal, Obstacle> {
        if list.is_empty() {
            return Err(Obstacle::NoSolution);
        }
        let is_index = self.within(index, &list.indices())?;
        self.nodes.require(is_index, 1, 1)?;

        let constants = list.iter().map(|&item| self.k.domain(item).only());
        if let Some(entries) = constants.collect() {
            let mut position = self.value(index)?;
            position.add_constant(-i128::from(list.first))?;
            return self.nodes.lookup(position, entries);
        }
        let mut picked = Signal::default();
        for (i, item) in list.indexed() {
            if self.k.domain(index).contains(i) {
                let factors = vec![self.is(index, i)?, self.value(item)?];
                picked.add(1, &self.nodes.calculate(Function::Product, factors, None)?)?;
            }
        }
        self.nodes.gathered(picked)
    }

    /// The minimum or the maximum of the members of `s` and `fallback`.
    pub(super) fn end_of_set(
        &mut self,
        end: Function,
        s: Set,
        fallback: i64,
    ) -> Result<Signal, Obstacle> {
        let mut candidates = vec![Signal::constant(fallback)];
        if let Some((lowest, highest)) = self.k.set_bounds(s).lb.bounds() {
            candidates.extend([lowest, highest].map(Signal::constant));
        }
        for (value, is_in) in self.members(s)?.iter() {
            candidates.push(Signal::either(is_in, *value, fallback)?);
        }
        self.nodes.calculate(end, candidates, None)
    }
}
