//! Keyed views against hash maps and tables of counters.

mod keys;
mod queries;

use crate::Cell;

pub fn cells() -> Vec<Cell> {
    [keys::cells, queries::cells].iter().flat_map(|cells| cells()).collect()
}
