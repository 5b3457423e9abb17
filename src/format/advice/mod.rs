//! What to tell the author of a JSON model who wrote something as another tool would have it.
//!
//! Nothing here changes how a model is read. It only words errors and warnings.

mod intervals;
mod keys;
mod types;

pub(super) use intervals::{
    backward_slice, doubt_backward_intervals, doubt_counts, doubt_values, interval_for_integer,
    pair_for_gcc_list,
};
pub(super) use keys::{key_hint, type_or_require, with_key_advice};
pub(crate) use types::{Callee, callee_named};

/// Something that is well formed, but more likely a slip than meant.
pub(super) struct Doubt {
    pub message: String,
    /// Where it starts in the model's source.
    pub offset: usize,
}
