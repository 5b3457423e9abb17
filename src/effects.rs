//! A record of what the tuned pipeline did to a model, for `--stats` and for tests that must know.

use std::collections::BTreeSet;

/// One thing that a lever can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Effect {
    EqualIntegers,
    FlagsHaveMeanings,
    FlagsAreValues,
    ClausesAreTable,
    SumIsSize,
    SumIsWeight,
    SumIsImage,
    MembersDefineSet,
    PickedSetIsTable,
    CountsAreAllDifferent,
    PairsAreOpenAllDifferent,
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
    pub const ALL: [Effect; 28] = [
        Effect::EqualIntegers,
        Effect::FlagsHaveMeanings,
        Effect::FlagsAreValues,
        Effect::ClausesAreTable,
        Effect::SumIsSize,
        Effect::SumIsWeight,
        Effect::SumIsImage,
        Effect::MembersDefineSet,
        Effect::PickedSetIsTable,
        Effect::CountsAreAllDifferent,
        Effect::PairsAreOpenAllDifferent,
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
            Effect::EqualIntegers => "normalise: equal integers are one",
            Effect::FlagsHaveMeanings => "normalise: flags are replaced by what they mean",
            Effect::FlagsAreValues => "normalise: flags are the values of an integer",
            Effect::ClausesAreTable => "normalise: clauses are a table",
            Effect::SumIsSize => "normalise: a sum of flags is a count",
            Effect::SumIsWeight => "normalise: a sum of flags is the weight of a set",
            Effect::SumIsImage => "normalise: a sum of flags is a number of values",
            Effect::MembersDefineSet => "normalise: tests on its members define a set",
            Effect::PickedSetIsTable => "normalise: a member of an indexed set is a table",
            Effect::CountsAreAllDifferent => "normalise: counts of at most one are all-different",
            Effect::PairsAreOpenAllDifferent => "normalise: chosen pairs are all-different",
            Effect::NarrowedDomains => "presolve narrowed domains",
            Effect::CliqueBoundsValues => "implied: a clique of != bounds a number of values",
            Effect::CliqueIsAllDifferent => "normalise: a clique of != is all-different",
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
