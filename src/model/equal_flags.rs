//! Makes one variable of two flags that a FlatZinc model says are equal.
//!
//! MiniZinc gives each Boolean of a sum an integer twin, by `bool2int`. Presolve would see through
//! them, but every stage pays for every variable, and in a large file half of them may be twins.

use itertools::Itertools;

use super::{
    Argument, Branched, Constraint, IntArg, IntVar, Key, Model, Op, Renaming, Sort, Type, Values,
};

impl Model {
    /// Afterwards a twin's name is a second name of the earlier flag, and its equation reads `b = b`.
    /// So results keep all their names, and constraints their positions. But the model can no longer
    /// be written out.
    ///
    /// A model that optimises is left as it is. Merging only shortens the start of a search, and
    /// has been seen to lead to poorer solutions after that.
    pub(crate) fn merge_equal_flags(&mut self) {
        if self.optimises() {
            return;
        }
        let originals = self.originals();
        let is_kept = |x: usize| originals[x] == x;
        if (0..originals.len()).all(is_kept) {
            return;
        }
        let mut renumbered: Vec<IntVar> = Vec::with_capacity(originals.len());
        let mut kept_domains = Vec::new();
        for (x, domain) in std::mem::take(&mut self.domains.ints)
            .into_iter()
            .enumerate()
        {
            if is_kept(x) {
                renumbered.push(IntVar(kept_domains.len()));
                kept_domains.push(domain);
            } else {
                renumbered.push(renumbered[originals[x]]);
            }
        }
        self.domains.ints = kept_domains;
        self.renumber_ints(|x| renumbered[x.0]);
    }

    /// By integer: an earlier flag that it equals, or else itself.
    fn originals(&self) -> Vec<usize> {
        let mut originals = (0..self.domains.ints.len()).collect_vec();
        // The cells of an array must stay side by side. FlatZinc declares none.
        if self
            .declarations_of(Sort::Int)
            .any(|it| !it.shape.is_empty())
        {
            return originals;
        }
        let is_flag = |x: IntVar| self.domains.ints[x.0] == Values::from(0..=1);
        for (x, y) in self.constraints.iter().filter_map(equated) {
            if is_flag(x) && is_flag(y) {
                let (earlier, later) = (x.0.min(y.0), x.0.max(y.0));
                // If it has several equations, the others stay as constraints.
                originals[later] = originals[later].min(earlier);
            }
        }
        originals
    }

    /// Everywhere but in the domains. There is no objective, and each integer is declared alone.
    fn renumber_ints(&mut self, new: impl Fn(IntVar) -> IntVar) {
        let renaming = Renaming {
            int: &|x| new(x).into(),
            set: &|s| s.into(),
        };
        for declaration in &mut self.declarations {
            if declaration.sort == Sort::Int {
                let IntVar(cell) = new(IntVar(declaration.cells.start));
                declaration.cells = cell..cell + 1;
            }
        }
        for constraint in &mut self.constraints {
            constraint.rename(&renaming);
        }
        for cell in (self.outputs.iter_mut().flatten()).flat_map(|output| &mut output.cells) {
            if let Argument::Int(IntArg::Variable(x)) = cell {
                *x = new(*x);
            }
        }
        for stage in &mut self.guidance.stages {
            if let Branched::Ints(ints) = &mut stage.variables {
                ints.iter_mut().for_each(|x| *x = new(*x));
            }
        }
        let hinted = self.guidance.hints.iter_mut().map(|(x, _)| x);
        hinted.chain(&mut self.unbounded).for_each(|x| *x = new(*x));
    }
}

/// The two variables, if the constraint says just that they are equal.
fn equated(constraint: &Constraint) -> Option<(IntVar, IntVar)> {
    if constraint.kind != Type::Compare {
        return None;
    }
    let args = &constraint.args;
    match (args.int(Key::Left)?, args.op(), args.int(Key::Right)?) {
        (IntArg::Variable(x), Op::Eq, IntArg::Variable(y)) => {
            constraint.is_unconditional().then_some((x, y))
        }
        _ => None,
    }
}
