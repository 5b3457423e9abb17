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
        let hash = hash_of(name);
        let declaration = |slot: &Slot| &declarations[slot.position as usize];
        let is_it = |slot: &Slot| slot.hash == hash && declaration(slot).name == name;
        self.0.find(widened(hash), is_it).map(declaration)
    }

    pub fn reserve(&mut self, names: usize) {
        self.0.reserve(names, |slot| widened(slot.hash));
    }

    /// For a name that it does not have.
    pub fn insert(&mut self, name: &str, position: usize) {
        let hash = hash_of(name);
        let position = u32::try_from(position).expect("so many declarations fit no memory");
        (self.0).insert_unique(widened(hash), Slot { hash, position }, |slot| {
            widened(slot.hash)
        });
    }
}

/// Numbered names, such as `x17` and `X_18_`, mostly come in order. Those that differ only in their last
/// digit get neighbouring slots, so that they miss the cache once between them.
fn hash_of(name: &str) -> u32 {
    // The table picks a slot by the low bits, and tells neighbours apart by the top seven.
    const NEXT_SLOT: u32 = 1 << 25 | 1;
    let (&last, stem) = (name.trim_end_matches('_').as_bytes().split_last()).unwrap_or((&0, &[]));
    let of_stem = FxBuildHasher.hash_one((stem, name.len())) as u32;
    of_stem.wrapping_add(NEXT_SLOT.wrapping_mul(last.into()))
}

/// The table uses both the low bits and the high.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
