//! `x_index = value`, with every value consistent if the variables are all different ones.

use itertools::Itertools;

use super::store::{Pruned, Store};
use crate::kernel::{Int, List};

pub(super) fn truth(store: &Store, x: &List, index: Int, value: Int) -> Option<bool> {
    let Some(item) = x.at(store[index].only()?) else {
        return Some(false);
    };
    if !can_be_equal(store, item, value) {
        return Some(false);
    }
    let is_fixed = store[item].only().is_some() && store[value].only().is_some();
    is_fixed.then_some(true)
}

pub(super) fn holds(store: &mut Store, x: &List, index: Int, value: Int) -> Pruned {
    // First, as the index may be too wide to go through.
    store.keep(index, &x.indices())?;
    store.retain(index, |store, i| {
        x.at(i).is_some_and(|item| can_be_equal(store, item, value))
    })?;

    let items = store[index].iter().filter_map(|i| x.at(i)).collect_vec();
    store.keep(value, &store.union_of_domains(&items))?;
    if let [item] = items[..] {
        store.keep(item, &store[value].values())?;
    }
    Ok(())
}

fn can_be_equal(store: &Store, x: Int, y: Int) -> bool {
    store[x].has_any(|from| store[y].next_from(from))
}
