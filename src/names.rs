//! The names by which the command line and the DIMACS comments know each option's values.

use rr2sat_encodings::amo::Amo;
use rr2sat_encodings::count::Cardinality;

use crate::catalog::Encoding;
use crate::presolve::Lever;
use crate::propagate::Consistency;

pub(crate) trait Named: Copy + PartialEq + Send + Sync + 'static {
    const NAMES: &'static [(&'static str, Self)];

    fn name(self) -> &'static str {
        let entry = Self::NAMES.iter().find(|&&(_, value)| value == self);
        let (name, _) = entry.expect("`names!` lists every value");
        name
    }

    fn named(name: &str) -> Option<Self> {
        let &(_, value) = Self::NAMES.iter().find(|&&(known, _)| known == name)?;
        Some(value)
    }
}

/// Implements [`Named`] for each `Type { "name" Variant, … }`.
macro_rules! names {
    ($($type:ident { $($name:literal $variant:ident),* })*) => {$(
        impl $crate::names::Named for $type {
            const NAMES: &'static [(&'static str, Self)] = &[$(($name, $type::$variant)),*];
        }
    )*};
}
pub(crate) use names;

names! {
    Encoding { "tuned" Tuned, "paper" Paper }
    Cardinality { "auto" Auto, "network" Network, "totalizer" Totalizer, "sequential" Sequential }
    Amo { "auto" Auto, "pairwise" Pairwise, "ladder" Ladder, "product" Product }
    Consistency { "hybrid" Hybrid, "bound" Bound }
    Lever { "normalise" Normalise, "presolve" Presolve, "implied" Implied, "groups" Groups, "symmetry" Symmetry, "local-search" LocalSearch, "annealing" Annealing, "neighbourhoods" Neighbourhoods, "relaxation" Relaxation, "derived-rows" DerivedRows, "branching" Branching, "backtracking" Backtracking, "propagators" Propagators, "clauses" Clauses }
}
