//! The states of sinks.
//!
//! Each has `push` and `finish`, and one that can finish early has `is_done`. A sink with a worker
//! is handed it in every call. The operator table says which of these a sink also has:
//!
//! - `prime`, called before a dense loop, to tell the optimiser what the state holds;
//! - `open`, which gives a *lane* that takes one strip's pushes and is then closed;
//! - `end_block`, for a sink that `#![reassociate]` regroups;
//! - `join`, which takes the state of the next task of a parallel loop.
//!
//! A debug build gives every inlined copy of an element its own stack space, which adds up when
//! elements are large. So only what runs for each element is `#[inline(always)]`, and what moves an
//! element several times is so only in release builds.

pub mod collect;
pub mod collection;
pub mod extreme;
pub mod fold;
pub mod grouped;
pub mod grouped_folds;
pub mod scan;
pub mod search;
pub mod total;
pub mod unreached;
pub mod write;
