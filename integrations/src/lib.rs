//! Other crates' containers as flowfuse sources, with no copy.
//!
//! The adapters are short and use only flowfuse's public traits. Copy the one you need.

pub mod arrow;
pub mod ndarray;

#[cfg(doctest)]
#[doc = include_str!("../../docs/integrations.md")]
struct Manual;
