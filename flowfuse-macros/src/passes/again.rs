//! Rewrites that give a consumer a traversal of its own, where no one loop could serve it.

use crate::graph::{Graph, Inputs, NodeId, Primitive};
use crate::operators::Reading;
use crate::rates::Rated;
use std::collections::BTreeSet;

/// A node that reads `series` again: from its source if that is a slice or a range, and otherwise
/// from a buffer that an earlier pass fills.
pub(super) fn again(graph: &mut Graph, series: NodeId, consumer: NodeId, same_rate: bool) -> NodeId {
    let is_replayable = matches!(graph[series].primitive, Primitive::Source(Reading::Replayable));
    let store =
        (!is_replayable).then(|| graph.add(Primitive::Store, vec![series], graph[series].origin.clone()));
    let again =
        graph.add(Primitive::Again { of: series, same_rate }, Vec::new(), graph[consumer].origin.clone());
    graph[again].needs.extend(store);
    again
}

/// The graph with a buffer wherever a segment's data needs something computed from the same data,
/// or `None` if it never does.
pub fn store_cycles(rated: &Rated) -> Option<Graph> {
    let mut rewritten: Option<Graph> = None;
    for id in rated.graph.live() {
        let graph = rewritten.as_ref().unwrap_or(&rated.graph);
        let (Primitive::Replicate | Primitive::View { enters: true }, &[series, descriptor]) =
            (&graph[id].primitive, &graph[id].inputs[..])
        else {
            continue;
        };
        let is_replicate = matches!(graph[id].primitive, Primitive::Replicate);
        let closes_cycle = |above: NodeId| match graph[above].primitive {
            Primitive::Results => is_replicate && graph[above].descriptor() == descriptor,
            Primitive::Segments => above != descriptor && rated.opened(above) == rated.opened(descriptor),
            _ => false,
        };
        if graph.upstream([series], |_| false).into_iter().any(closes_cycle) {
            let graph = rewritten.get_or_insert_with(|| rated.graph.clone());
            let again = again(graph, series, id, true);
            graph[id].set_series(again);
        }
    }
    rewritten
}

/// The graph with a buffer for each descriptor's computed lengths or keys, which a parallel loop must
/// read ahead in to cut its tasks; or `None` if there are none.
pub fn store_descriptors(rated: &Rated) -> Option<Graph> {
    let mut rewritten: Option<Graph> = None;
    for id in rated
        .graph
        .live()
        .into_iter()
        .filter(|&id| matches!(rated.graph[id].primitive, Primitive::Segments | Primitive::Runs))
    {
        let series = rated.graph[id].series();
        let above = rated.graph.upstream([series], |_| false);
        // Below a guard, the buffer would have other positions than the source, and floats other bits.
        let is_at_source_rate = above.iter().all(|&node| rated.rate(node) == rated.rate(series));
        if above.len() > 1 && is_at_source_rate && rated.graph[series].scope.is_whole() {
            let graph = rewritten.get_or_insert_with(|| rated.graph.clone());
            let again = again(graph, series, id, true);
            graph[id].set_series(again);
        }
    }
    rewritten
}

/// The graph in which input `index` of `process` no longer shares a traversal with anything.
///
/// The cut goes as far up as it can: what feeds only this input moves to the new traversal.
pub fn read_again(graph: &Graph, process: NodeId, index: usize) -> Graph {
    let mut graph = graph.clone();
    let input = graph[process].inputs[index];
    let live = graph.live();
    let others =
        graph[process].inputs.iter().enumerate().filter(|&(at, _)| at != index).map(|(_, &other)| other);
    let goals = live.iter().copied().filter(|&id| graph.is_goal(id));
    let shared = graph.upstream(goals.chain(others), |id| id == process);
    let private = &graph.upstream([input], |_| false) - &shared;
    let frontier: BTreeSet<NodeId> =
        private.iter().flat_map(|&id| &graph[id].inputs).copied().filter(|id| shared.contains(id)).collect();
    let is_series = |id: NodeId| {
        graph[id].scope.is_whole()
            && !matches!(
                graph[id].primitive,
                Primitive::Select(_) | Primitive::Segments | Primitive::Runs | Primitive::Process(_)
            )
    };
    match Vec::from_iter(frontier)[..] {
        [split] if is_series(split) => {
            let copy = again(&mut graph, split, process, false);
            for &id in &private {
                graph[id].inputs.iter_mut().filter(|each| **each == split).for_each(|each| *each = copy);
            }
            graph.labels.retain(|label| !private.contains(&label.series));
        }
        _ => graph[process].inputs[index] = again(&mut graph, input, process, false),
    }
    graph
}
