//! The states of sinks.
//!
//! A debug build gives every inlined copy of an element its own stack space, which adds up when
//! elements are large. So only what runs for each element is `#[inline(always)]`, and what moves an
//! element several times is so only in release builds.

pub mod absorb;
mod attempted;
pub mod best;
pub mod bitmap;
pub mod checked;
pub mod collect;
pub mod collection;
pub mod collection_choice;
pub mod count;
pub mod extreme;
pub mod extreme_position;
pub mod float_extreme;
pub mod fold;
mod growth;
pub mod last;
pub mod last_position;
pub mod min_max;
pub mod order;
pub mod own;
pub mod places;
pub mod referents;
pub mod regrouped;
pub mod regrouped_folds;
pub mod regrouped_scan;
pub mod scan;
pub mod search;
pub mod total;
pub mod try_collect;
pub mod unreached;
mod widened;
pub mod write;
