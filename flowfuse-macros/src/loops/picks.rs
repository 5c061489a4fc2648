//! Segments whose results a `skip` or `step_by` picks from.
//!
//! A segment that is about to be rejected runs as a plain loop of its own. Nothing uses that loop's results,
//! so the optimiser deletes it, unless a worker or an overflow check could tell.

use crate::graph::{Inputs, NodeId, Primitive};
use crate::operators::{Kind, Position, Step};
use crate::passes::{Op, Subgraph};
use crate::plan::Plan;

/// The `skip` or `step_by` through which all that the segments of `opener` compute goes.
pub fn picker(plan: &Plan, graph: &Subgraph, opener: NodeId) -> Option<NodeId> {
    let is_long =
        matches!(graph[opener].primitive, Primitive::Segments) && graph[opener].short_length().is_none();
    if !is_long || !plan.flow.options.strips || graph.is_fed() {
        return None;
    }
    let (outer, inner) = (graph[opener].rate, graph[opener].opened[0]);
    let is_own = |op: &Op| op.scope.descriptor() == Some(opener);
    let shows = |step: &Step| {
        step.is_fallible()
            || step.is_sized()
            || step.is_own()
            || matches!(step.kind, Kind::Inspect | Kind::Each)
    };
    let has_other_work = |op: &Op| match op.primitive {
        Primitive::Outlet(_) | Primitive::FlatMap(_) | Primitive::Segments | Primitive::Runs => true,
        _ => op.step_is(shows) || op.is_sink() && !is_own(op) || op.is_stream() || op.held.is_some(),
    };
    if graph.any(|op| graph.is_within(op.rate, inner) && has_other_work(op)) {
        return None;
    }
    let sinks = graph.select(|op| op.is_sink() && is_own(op));
    let picks = |step: &Step| matches!(step.kind, Kind::Position(Position::Skip | Position::StepBy));
    let pickers = graph.select(|op| op.rate == outer && op.step_is(picks));
    let takes_all = |&picker: &NodeId| sinks.iter().all(|&sink| only_feeds(graph, sink, picker));
    pickers.into_iter().find(takes_all).filter(|_| !sinks.is_empty())
}

/// Whether the elements of `id` matter only where `picker` lets them through.
fn only_feeds(graph: &Subgraph, id: NodeId, picker: NodeId) -> bool {
    graph.select(|op| op.inputs.contains(&id)).into_iter().all(|user| match graph[user].primitive {
        _ if user == picker => true,
        Primitive::Pack { keep } => {
            keep && graph.get(graph[user].select()).is_some_and(|op| op.series() == picker)
        }
        Primitive::Results | Primitive::Zip => only_feeds(graph, user, picker),
        Primitive::Map(step) => !step.has_state() && only_feeds(graph, user, picker),
        _ => false,
    })
}
