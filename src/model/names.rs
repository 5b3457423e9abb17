//! Finds a declaration by its name.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::Declaration;

/// A flattened model has a name for each of its many variables, so the table holds no copy of them.
#[derive(Clone, Debug, Default)]
pub(super) struct NameIndex(HashTable<Slot>);

/// Small, so that more of the table stays in the processor's cache.
#[derive(Clone, Copy, Debug)]
struct Slot {
    /// Kept so that the table can grow without reading the names again.
    hash: u32,
    /// Among the declarations.
    position: u32,
}

impl NameIndex {
    pub fn find<'a>(&self, declarations: &'a [Declaration], name: &str) -> Option<&'a Declaration> {
        let hash = FxBuildHasher.hash_one(name) as u32;
        let declaration = |slot: &Slot| &declarations[slot.position as usize];
        let is_it = |slot: &Slot| slot.hash == hash && declaration(slot).name == name;
        self.0.find(widened(hash), is_it).map(declaration)
    }

    pub fn reserve(&mut self, names: usize) {
        self.0.reserve(names, |slot| widened(slot.hash));
    }

    /// For a name that it does not have.
    pub fn insert(&mut self, name: &str, position: usize) {
        let hash = FxBuildHasher.hash_one(name) as u32;
        let position = u32::try_from(position).expect("so many declarations fit no memory");
        (self.0).insert_unique(widened(hash), Slot { hash, position }, |slot| {
            widened(slot.hash)
        });
    }
}

/// The table uses both the low bits and the high.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
