//! Kernels, checked against the same flow over all the input.

#[macro_use]
#[path = "../support/mod.rs"]
mod support;

#[macro_use]
mod cuts;

mod entry_points;
mod failures;
mod groups;
mod joins;
mod merges;
mod operators;
mod own_sinks;
mod parallel;
mod readers;
