//! Which nodes share a loop, what crosses from one loop to the next, and where the user's
//! statements go.

mod again;
mod cut;
mod groups;
pub mod stopping;
mod subgraph;
mod timeline;

pub use again::{read_again, store_cycles, store_descriptors};
pub use subgraph::{Op, Subgraph};
pub use timeline::{Entry, Timeline};

use crate::errors::Mistakes;
use crate::graph::{Flow, NodeId};
use crate::rates::Rated;
use std::collections::BTreeSet;

/// One outermost loop.
#[derive(Clone)]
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
}

#[derive(Clone)]
pub struct Feed {
    pub source: NodeId,
    /// The source or the stored node that it reads.
    pub kept: NodeId,
    pub how: Take,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Take {
    Cloned,
    Lent,
    Moved,
}

pub fn schedule(flow: &Flow, rated: &Rated) -> Result<(Vec<Pass>, Timeline), Mistakes> {
    let groups = groups::fewest(flow, rated)?;
    let passes = cut::passes(flow, rated, &groups)?;
    let timeline = timeline::place(flow, rated, &passes)?;
    Ok((passes, timeline))
}
