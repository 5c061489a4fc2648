//! Seeded random pipelines, each as a flow and as the iterator code that it replaces.

mod chain;
mod elements;
pub mod known;
mod operators;
mod pipeline;
mod sinks;
mod sources;

pub use pipeline::Pipeline;
