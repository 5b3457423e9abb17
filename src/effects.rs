//! A record of what the tuned pipeline did to a model, for `--stats` and for tests that must know.

use std::collections::BTreeSet;

/// One thing that a lever can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effect {
    NarrowedDomains,
    CliqueBoundsValues,
    CliqueIsAllDifferent,
    CountsAddUp,
    LoadsAddUp,
    RunningTotals,
    AllDifferentUsesValues,
    CountedByGroup,
    Substituted,
    OrderedValues,
    OrderedVariables,
    LocalSearchSolution,
    NeighbourhoodSearched,
    RowsRefute,
    SlackLimited,
    RelaxationBound,
    Branched,
}

pub(crate) type Effects = BTreeSet<Effect>;

impl Effect {
    #[cfg(test)]
    pub const ALL: [Effect; 17] = [
        Effect::NarrowedDomains,
        Effect::CliqueBoundsValues,
        Effect::CliqueIsAllDifferent,
        Effect::CountsAddUp,
        Effect::LoadsAddUp,
        Effect::RunningTotals,
        Effect::AllDifferentUsesValues,
        Effect::CountedByGroup,
        Effect::Substituted,
        Effect::OrderedValues,
        Effect::OrderedVariables,
        Effect::LocalSearchSolution,
        Effect::NeighbourhoodSearched,
        Effect::RowsRefute,
        Effect::SlackLimited,
        Effect::RelaxationBound,
        Effect::Branched,
    ];

    pub fn description(self) -> &'static str {
        match self {
            Effect::NarrowedDomains => "presolve narrowed domains",
            Effect::CliqueBoundsValues => "implied: a clique of != bounds a number of values",
            Effect::CliqueIsAllDifferent => "implied: a clique of != is all-different",
            Effect::CountsAddUp => "implied: counts add up",
            Effect::LoadsAddUp => "implied: loads add up",
            Effect::RunningTotals => "implied: windows share running totals",
            Effect::AllDifferentUsesValues => "implied: an all-different uses its values",
            Effect::CountedByGroup => "groups: a value is counted by all-differents",
            Effect::Substituted => "an integer is replaced by its sum",
            Effect::OrderedValues => "symmetry: values are ordered",
            Effect::OrderedVariables => "symmetry: variables are ordered",
            Effect::LocalSearchSolution => "local search found a solution",
            Effect::NeighbourhoodSearched => "neighbourhoods were searched",
            Effect::RowsRefute => "relaxation: the rows add up to a contradiction",
            Effect::SlackLimited => "relaxation: some counts have little to spare",
            Effect::RelaxationBound => "the relaxation raised the bound",
            Effect::Branched => "relaxation: branching found a solution, or the lack of one",
        }
    }
}
