//! Flows with no nesting and no join, most from "Data Flow Fusion with Series Expressions in
//! Haskell" by Lippmeier, Chakravarty, Keller and Robinson.

mod filters;
mod hull;
#[cfg(target_arch = "x86_64")]
mod intrinsics;
mod maps;
mod queries;
mod reductions;

use crate::Cell;

pub fn cells() -> Vec<Cell> {
    [maps::cells, filters::cells, hull::cells, reductions::cells, queries::cells]
        .iter()
        .flat_map(|cells| cells())
        .collect()
}
