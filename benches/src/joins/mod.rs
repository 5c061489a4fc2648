//! Flows with joins, most from "Machine Fusion: Merging merges, more or less" by Robinson and
//! Lippmeier.

pub mod files;
mod filtered;
mod merges;

use crate::Cell;

pub(crate) fn cells() -> Vec<Cell> {
    [merges::cells, filtered::cells, files::cells].iter().flat_map(|cells| cells()).collect()
}
