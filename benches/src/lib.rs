//! Every benchmark case, defined once: its flow, its peers, its inputs and its goals.
//!
//! [`cells`] lists them. The `ratios` and `criterion` benchmarks time those, and a test checks
//! that all contenders agree. Each flow is a function named `*_flow` that is never inlined, so its
//! assembly is easy to find.

mod cell;
mod contest;
pub mod data;
#[cfg(feature = "flat")]
mod flat;
mod goal;
#[cfg(feature = "groups")]
mod groups;
#[cfg(feature = "joins")]
pub mod joins;
#[cfg(any(feature = "flat", feature = "joins"))]
mod kept;
#[cfg(feature = "kernels")]
mod kernels;
#[cfg(feature = "nested")]
mod nested;
#[cfg(feature = "parallel")]
mod parallel;
pub mod scratch;
#[cfg(feature = "specialists")]
mod specialists;
#[cfg(any(feature = "nested", feature = "joins"))]
mod strymonas;
pub mod sweep;
pub mod table;
#[cfg(any(feature = "flat", feature = "groups"))]
mod tpch;

pub use cell::{Cell, size_label, widest_level};
pub use contest::{Contender, Contest, Peer, Trial, Workload, settle_allocator};
pub use goal::Goal;

/// Every cell, with those of one case next to each other.
pub fn cells() -> Vec<Cell> {
    let groups: &[fn() -> Vec<Cell>] = &[
        #[cfg(feature = "flat")]
        flat::cells,
        #[cfg(feature = "nested")]
        nested::cells,
        #[cfg(feature = "nested")]
        strymonas::linear::cells,
        #[cfg(feature = "joins")]
        joins::cells,
        #[cfg(feature = "joins")]
        strymonas::zipped::cells,
        #[cfg(feature = "kernels")]
        kernels::cells,
        #[cfg(feature = "parallel")]
        parallel::cells,
        #[cfg(feature = "specialists")]
        specialists::cells,
        #[cfg(feature = "groups")]
        groups::cells,
    ];
    groups.iter().flat_map(|cells| cells()).collect()
}
