//! Lists of integers: the functions whose image and preimage are taken.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use super::{Int, Kernel};
use crate::model::Values;

/// Integers indexed from `first`.
#[derive(Clone, Debug)]
pub(crate) struct List {
    /// Equal for equal items, so that lists compare in constant time.
    pub id: usize,
    pub first: i64,
    items: Arc<[Int]>,
}

impl Kernel {
    /// A list indexed from 1.
    pub fn list(&mut self, items: &[Int]) -> List {
        if let Some(known) = self.lists.get(items) {
            return known.clone();
        }
        let list = List {
            id: self.lists.len(),
            first: 1,
            items: items.into(),
        };
        self.lists.insert(list.items.clone(), list.clone());
        list
    }

    pub fn list_of_constants(&mut self, values: impl Iterator<Item = i64>) -> List {
        let items: Vec<Int> = values.map(|value| self.constant(value)).collect();
        self.list(&items)
    }
}

impl List {
    pub fn starting_at(&self, first: i64) -> List {
        List {
            first,
            ..self.clone()
        }
    }

    /// Each item after its index.
    pub fn indexed(&self) -> impl Iterator<Item = (i64, Int)> + Clone + '_ {
        let positions = self.items.iter().enumerate();
        positions.map(|(position, &item)| (self.first + position as i64, item))
    }

    pub fn indices(&self) -> Values {
        let first = i128::from(self.first);
        Values::clipped(first, first + self.len() as i128 - 1)
    }

    /// Where the item with this index stands, counted from 0.
    pub fn position(&self, index: i64) -> Option<usize> {
        let position = usize::try_from(index.checked_sub(self.first)?).ok()?;
        (position < self.len()).then_some(position)
    }

    pub fn at(&self, index: i64) -> Option<Int> {
        self.position(index).map(|position| self.items[position])
    }
}

impl Deref for List {
    type Target = [Int];

    fn deref(&self) -> &[Int] {
        &self.items
    }
}

impl PartialEq for List {
    fn eq(&self, other: &List) -> bool {
        (self.id, self.first) == (other.id, other.first)
    }
}

impl Eq for List {}

impl Hash for List {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.id, self.first).hash(state);
    }
}
