//! Looks for miscompiles in flowfuse, by comparing random flows with an unfused oracle.
//!
//! ```text
//! seed -> generate -> program -> render -> rustc -> harness
//!                        \-------> oracle ---------/
//! ```
//!
//! The [`driver`] compiles programs in batches. Each batch is an executable that links this crate
//! and calls the [`harness`], which rebuilds each program from its seed to ask the oracle.
//!
//! A second generator, in [`functions`], writes the ordinary Rust around the loops. A third, in [`views`],
//! nests views in each other.

pub mod driver;
pub mod functions;
mod generate;
pub mod harness;
mod oracle;
mod program;
mod random;
mod render;
pub mod views;
