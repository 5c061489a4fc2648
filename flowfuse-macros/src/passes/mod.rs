//! Which nodes share a loop, and what crosses from one loop to the next.

mod again;
mod captures;
pub mod cells;
mod cut;
mod groups;
pub mod harmless;
mod lazy;
pub mod lending;
mod needs;
mod overshoot;
mod ownership;
mod reversal;
mod sparing;
pub mod stopping;
mod subgraph;
pub mod tables;
mod walk;

pub use again::{read_again, store_cycles, store_descriptors};
pub use groups::{Cuts, Storing, traversals};
pub use lazy::{Lazily, Producer};
pub use reversal::reverse;
pub use subgraph::{Op, Sharing, Subgraph};

use crate::errors::{Mistake, Mistakes};
use crate::graph::{Flow, NodeId};
use crate::rates::Rated;
use lending::Lending;
use std::collections::BTreeSet;

/// One outermost loop.
#[derive(Clone, Default)]
pub struct Pass {
    pub graph: Subgraph,
    /// Sources that read something which other loops read too.
    pub feeds: Vec<Feed>,
    /// Each collecting sink that was added, with the node whose elements it keeps.
    pub stores: Vec<(NodeId, NodeId)>,
    /// Nodes without a worker that other loops run too, each from a fresh state.
    pub replayed: BTreeSet<NodeId>,
    /// The sinks of the flow that it finishes.
    pub goals: Vec<NodeId>,
    /// The passes that must run first.
    pub after: Vec<usize>,
    /// Its family of sinks, and the number of the traversal that it is, or is a part of.
    pub group: Option<(NodeId, usize)>,
    pub lazily: Lazily,
    pub warnings: Mistakes,
    /// Totals, each with a warning that holds if its elements are `Option`s or `Result`s.
    pub if_attempted: Vec<(NodeId, Mistake)>,
    /// Sources of later passes that must have the length of one of this pass's.
    pub zipped: Vec<Zipped>,
}

impl Pass {
    /// Whether it only starts producers, and so is no loop.
    pub fn is_idle(&self) -> bool {
        self.goals.is_empty() && self.stores.is_empty()
    }
}

#[derive(Clone)]
pub struct Zipped {
    pub own: NodeId,
    pub later: NodeId,
    /// Whether several loops read the later source.
    pub is_kept: bool,
}

#[derive(Clone)]
pub struct Feed {
    pub source: NodeId,
    /// The source or the stored node that it reads.
    pub kept: NodeId,
    pub how: Take,
    /// Whether every pass may stop before its end.
    pub is_lazy: bool,
    pub is_reversed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Take {
    Cloned,
    Lent,
    Moved,
    /// They are moved, but later passes still ask for their number.
    Emptied,
    /// Only that number.
    Counted,
    /// The elements are `&mut`s, and each is reborrowed.
    Reborrowed,
}

/// The fewest loops that respect `cuts`, if they traverse no series more than `budget` times.
pub fn schedule(
    flow: &Flow,
    rated: &Rated,
    lending: &Lending,
    cuts: &Cuts,
    budget: usize,
) -> Result<Vec<Pass>, Mistakes> {
    let groups = groups::fewest(flow, rated, cuts, budget)?;
    let starts_ahead =
        cuts.stores_ahead == Some(Storing::Lazily) && groups.iter().any(|group| !group.stores.is_empty());
    let is_trusting =
        starts_ahead || *cuts != Cuts::default() && groups::fewest(flow, rated, &Cuts::default(), 1).is_ok();
    let mut passes = cut::passes(flow, rated, &groups, cuts, is_trusting)?;
    // Without cuts, rustc reports what cannot be shared. With them, the flow is better off uncut.
    if lending.apply(rated, &mut passes) || *cuts == Cuts::default() { Ok(passes) } else { Err(Vec::new()) }
}
