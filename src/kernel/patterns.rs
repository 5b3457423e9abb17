//! Structure that the definitions show when taken together.

use itertools::Itertools;

use super::{Definition, Int, IntDefinition, Kernel, List, SetDefinition};

impl Kernel {
    /// For each list, the integers that count how often it takes single values: a gcc, however written.
    pub fn value_counts(&self) -> Vec<(List, Vec<(i64, Int)>)> {
        self.measures_by_value(|definition| matches!(definition, IntDefinition::Size(_)))
    }

    /// For each list, the measures of its single values' preimages that `wanted` accepts, by value.
    pub fn measures_by_value(
        &self,
        wanted: impl Fn(&IntDefinition) -> bool,
    ) -> Vec<(List, Vec<(i64, Int)>)> {
        let measures = self.definitions.iter().filter_map(|(definition, _)| {
            let Definition::Int(
                n,
                measure @ (IntDefinition::Size(s) | IntDefinition::Weight(s, _)),
            ) = definition
            else {
                return None;
            };
            let SetDefinition::Preimage(x, t) =
                self.set_definition(*s).filter(|_| wanted(measure))?
            else {
                return None;
            };
            Some((x, self.set_bounds(*t).fixed()?.only()?, *n))
        });
        let sorted = measures
            .sorted_by_key(|&(x, value, _)| (x.id, x.first, value))
            .collect_vec();
        let by_list = sorted.chunk_by(|a, b| a.0 == b.0).map(|group| {
            (
                group[0].0.clone(),
                group
                    .iter()
                    .map(|&(_, value, n)| (value, n))
                    .dedup_by(|a, b| a.0 == b.0)
                    .collect(),
            )
        });
        by_list.collect()
    }
}
