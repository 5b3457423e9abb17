//! Integers for the parts of expressions, such as the product in `a * b < c`.
//!
//! A helper is declared, as a variable of the model is, and a hard test gives its value. So every
//! later stage takes it for a variable that the modeller might have written. The test is a total
//! function of older variables, so it rules nothing out, and equal helpers are shared. Solutions
//! and decoding maps leave them out.

use super::{Function, Int, Kernel, List, Role, Test};
use crate::model::{Op, Values};

/// A total function of older variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Recipe {
    /// 1 if the test holds, and else 0.
    Flag(Test),
    Sum(Vec<(i128, Int)>, i128),
    Function(Function, List),
    Element(List, Int),
    /// A row for each value of the integer: that value, and the helper's.
    Table(Int, Vec<Vec<i64>>),
}

impl Kernel {
    /// `domain` has every value that the recipe can give.
    pub fn helper(&mut self, recipe: Recipe, domain: Values) -> Int {
        if let Some(&known) = self.recipes.get(&recipe) {
            return known;
        }
        // Only where the kernel has failed, or is over its budget, can there be no value.
        if domain.len() < 2 {
            return self.constant(domain.only().unwrap_or(0));
        }
        let x = self.add_int(domain, Role::Declared);
        self.helpers.push(x);
        self.afford_int(x);
        let test = match &recipe {
            Recipe::Flag(test) => self.is(x, 1).iff(test.clone()),
            Recipe::Sum(terms, constant) => {
                self.linear(terms.iter().copied().chain([(-1, x)]), Op::Eq, -constant)
            }
            Recipe::Function(function, arguments) => self.function(*function, arguments, x),
            Recipe::Element(list, index) => self.element(list, *index, x),
            Recipe::Table(key, rows) => {
                let columns = self.list(&[*key, x]);
                self.table(&columns, rows)
            }
        };
        self.require(test);
        self.recipes.insert(recipe, x);
        x
    }

    /// Frees what sharing them takes, which would otherwise be copied with the kernel.
    pub fn forget_recipes(&mut self) {
        self.recipes = Default::default();
    }

    pub fn has_helpers(&self) -> bool {
        !self.helpers.is_empty()
    }

    pub fn is_helper(&self, x: Int) -> bool {
        !self.is_of_model(x) && matches!(self.int_roles[x.0], Role::Declared)
    }
}
