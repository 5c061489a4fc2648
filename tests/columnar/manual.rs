//! Runs the Rust blocks of the manual's page on these features.

#[cfg(doctest)]
#[doc = include_str!("../../docs/integrations.md")]
struct Manual;
