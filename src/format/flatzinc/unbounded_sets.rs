//! Upper bounds for each `var set of int`, which is how MiniZinc declares the results of set operations.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::expr::Expr;
use crate::error::{Error, Result};
use crate::model::{Model, SetArg, SetVar, Sort, Values};

/// Sets whose union is known to hold another set.
type Cover = Vec<SetArg>;

/// The set variables that have no upper bound yet, by index, each with its covers.
#[derive(Default)]
pub(super) struct UnboundedSets(BTreeMap<usize, Vec<Cover>>);

impl UnboundedSets {
    pub fn add(&mut self, SetVar(index): SetVar) {
        self.0.insert(index, Vec::new());
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Notes the covers that follow from a call of a predicate which must hold.
    pub fn learn_from(&mut self, predicate: &str, arguments: &[Expr]) -> Result<()> {
        match (predicate, arguments) {
            ("set_union" | "set_symdiff", [s, t, result]) => self.note_cover(result, [s, t]),
            ("set_intersect", [s, t, result]) => {
                self.note_cover(result, [s])?;
                self.note_cover(result, [t])
            }
            ("set_diff", [s, _, result]) => self.note_cover(result, [s]),
            ("set_eq", [s, t]) => {
                self.note_cover(s, [t])?;
                self.note_cover(t, [s])
            }
            ("set_subset", [part, whole]) | ("set_superset", [whole, part]) => {
                self.note_cover(part, [whole])
            }
            (
                "array_set_element" | "array_var_set_element" | "array_var_set_element_nonshifted",
                [_, choices, result],
            ) => self.note_cover(result, choices.items()?),
            _ => Ok(()),
        }
    }

    fn note_cover<'a>(
        &mut self,
        part: &Expr,
        cover: impl IntoIterator<Item = &'a Expr>,
    ) -> Result<()> {
        if let Expr::Set(SetArg::Variable(SetVar(index))) = part
            && let Some(covers) = self.0.get_mut(index)
        {
            covers.push(cover.into_iter().map(Expr::set).try_collect()?);
        }
        Ok(())
    }

    /// Gives each set its bound. A cover may have unbounded sets in it, so this goes in rounds.
    pub fn bound_all(mut self, model: &mut Model) -> Result<()> {
        loop {
            let waiting = self.0.keys().copied().collect_vec();
            let Some(&first) = waiting.first() else {
                return Ok(());
            };
            for &index in &waiting {
                if let Some(ub) = self.tightest_bound(model, index) {
                    model.domains.sets[index].ub = ub;
                    self.0.remove(&index);
                }
            }
            if self.0.len() == waiting.len() {
                let name = &model.declaration_of(Sort::Set, first).name;
                return Err(Error::input(format!(
                    "the set variable `{name}` needs an upper bound, within --max-universe"
                )));
            }
        }
    }

    fn tightest_bound(&self, model: &Model, index: usize) -> Option<Values> {
        self.0[&index]
            .iter()
            .filter_map(|cover| self.possible_members(model, cover))
            .filter(|members| members.len() <= model.limits.universe.into())
            .min_by_key(Values::len)
    }

    /// `None` while a set of the cover has no bound itself.
    fn possible_members(&self, model: &Model, cover: &Cover) -> Option<Values> {
        let mut members = Values::default();
        for set in cover {
            let ub = match set {
                SetArg::Constant(values) => values,
                SetArg::Variable(SetVar(index)) if self.0.contains_key(index) => return None,
                SetArg::Variable(SetVar(index)) => &model.domains.sets[*index].ub,
            };
            members = members.union(ub);
        }
        Some(members)
    }
}
