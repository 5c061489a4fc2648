//! A loop as it is if its sums and products can finish early.
//!
//! A sum of `Option`s stops at the first `None`, and a sum of numbers must not pay for that. The
//! compiler cannot tell them apart, so such a loop is planned both ways, and its types choose.

use super::{Pass, Subgraph};
use crate::graph::{Exit, NodeId, Primitive};
use crate::nest::Demands;

/// The sinks that may stop, and the pass in which they do, unless that would spare no work.
pub fn stopping(pass: &Pass) -> Option<(Vec<NodeId>, Pass)> {
    let graph = &pass.graph;
    let sinks = graph.select(|op| op.step_is(|step| step.stopping().is_some()));
    // A loop that is an iterator cannot have two types.
    if sinks.is_empty() || graph.any(|op| matches!(op.primitive, Primitive::Outlet(Exit::Return))) {
        return None;
    }
    let ops = graph.iter().map(|(id, op)| {
        let mut op = op.clone();
        if let Some(step) = op.primitive.step().and_then(|step| step.stopping()) {
            op.primitive = Primitive::Sink(step);
        }
        (id, op)
    });
    let stopping: Subgraph = ops.collect();
    let (before, after) = (Demands::of(graph), Demands::of(&stopping));
    let is_spared = |id: NodeId| !sinks.contains(&id) && !before[id].implies(&after[id]);
    graph.iter().any(|(id, _)| is_spared(id)).then(|| (sinks, Pass { graph: stopping, ..pass.clone() }))
}
