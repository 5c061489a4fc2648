//! Nested loops, segments and flows of two passes.

mod concat_map;
mod expansion;
mod normalise;
mod programs;
mod segments;

use crate::Cell;

pub fn cells() -> Vec<Cell> {
    [concat_map::cells, expansion::cells, segments::cells, programs::cells, normalise::cells]
        .iter()
        .flat_map(|cells| cells())
        .collect()
}
