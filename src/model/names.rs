//! Finds a declaration by its name.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Declaration;

/// A flattened model has a name for each of its many variables, so the table holds no copy of them.
#[derive(Clone, Debug, Default)]
pub(super) struct NameIndex(HashTable<Slot>);

#[derive(Clone, Copy, Debug)]
struct Slot {
    /// Kept so that the table can grow without reading the names again.
    hash: u64,
    /// Among the declarations.
    position: usize,
}

impl NameIndex {
    pub fn find<'a>(&self, declarations: &'a [Declaration], name: &str) -> Option<&'a Declaration> {
        let hash = FxBuildHasher.hash_one(name);
        let is_it = |slot: &Slot| slot.hash == hash && declarations[slot.position].name == name;
        Some(&declarations[self.0.find(hash, is_it)?.position])
    }

    pub fn reserve(&mut self, names: usize) {
        self.0.reserve(names, |slot| slot.hash);
    }

    /// For a name that it does not have.
    pub fn insert(&mut self, name: &str, position: usize) {
        let hash = FxBuildHasher.hash_one(name);
        self.0
            .insert_unique(hash, Slot { hash, position }, |slot| slot.hash);
    }
}
