//! Flows against the crates that do one job each, with their run-time dispatch on.

mod bitmaps;
mod bytes;
mod keys;
mod nullable;
mod numbers;
mod own_sinks;

use crate::data::CACHED;
use crate::{Cell, Contest, Goal, Peer, Workload};

pub fn cells() -> Vec<Cell> {
    [bytes::cells, numbers::cells, bitmaps::cells, keys::cells, own_sinks::cells, nullable::cells]
        .iter()
        .flat_map(|cells| cells())
        .collect()
}

/// A case in cache, which is meant to be `ratio` times as fast as `peer`.
fn against<I: 'static, A: 'static>(
    case: &'static str,
    (ratio, peer): (f64, Peer),
    build: impl Fn(Workload) -> Contest<I, A> + 'static,
) -> Cell {
    Cell::new(case, CACHED, build).goal(Goal::times(ratio, peer))
}
