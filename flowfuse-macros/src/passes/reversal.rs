//! `rev`, as the direction in which sources are read.
//!
//! A node without a state runs backwards if all its consumers read it so. A series that runs forwards
//! and has a consumer that reads backwards is traversed again, from its end.

use super::again::again;
use crate::errors::{ErrorCode, Mistake};
use crate::graph::{Graph, Inputs, NodeId, Primitive};
use crate::operators::{Kind, Reading, Step};
use std::collections::{BTreeMap, BTreeSet};

fn is_reversible(graph: &Graph, id: NodeId) -> bool {
    graph[id].scope.is_whole()
        && match graph[id].primitive {
            Primitive::Source(reading) => reading != Reading::Stream,
            Primitive::Map(step) => {
                matches!(
                    step.kind,
                    Kind::Call
                        | Kind::Copy
                        | Kind::Clone
                        | Kind::Inspect
                        | Kind::Split
                        | Kind::Half
                        | Kind::Gather
                )
            }
            // The flags of a `take` end early, and so do not line up with its elements from their end.
            Primitive::Select(_) => !graph[graph[id].series()].primitive.step().is_some_and(Step::finishes),
            Primitive::Zip
            | Primitive::Pack { .. }
            | Primitive::Unwrap
            | Primitive::Combine
            | Primitive::Reverse => true,
            _ => false,
        }
}

/// Whether a node takes its inputs backwards.
fn reads_back(graph: &Graph, backward: &BTreeSet<NodeId>, id: NodeId) -> bool {
    backward.contains(&id) != matches!(graph[id].primitive, Primitive::Reverse)
}

/// The nodes that give their elements backwards.
fn backward(graph: &Graph, live: &BTreeSet<NodeId>) -> BTreeSet<NodeId> {
    let mut pinned = BTreeSet::from_iter(live.iter().copied().filter(|&id| !is_reversible(graph, id)));
    loop {
        let (mut backward, mut forward) = (BTreeSet::new(), pinned.clone());
        for &id in live.iter().rev() {
            backward.extend((!forward.contains(&id)).then_some(id));
            if !reads_back(graph, &backward, id) {
                forward.extend(&graph[id].inputs);
            }
        }
        // A second traversal has a rate of its own, which can meet only those of sources.
        let is_stray = |input: &NodeId| {
            !backward.contains(input) && !matches!(graph[*input].primitive, Primitive::Source(_))
        };
        match backward
            .iter()
            .rfind(|&&id| graph[id].inputs.len() > 1 && graph[id].inputs.iter().any(is_stray))
        {
            Some(&id) => pinned.insert(id),
            None => return backward,
        };
    }
}

/// The graph without its [`Primitive::Reverse`] nodes.
pub fn reverse(mut graph: Graph, passes: usize) -> Result<Graph, Mistake> {
    let is_reverse = |graph: &Graph, id: NodeId| matches!(graph[id].primitive, Primitive::Reverse);
    if !graph.ids().any(|id| is_reverse(&graph, id)) {
        return Ok(graph);
    }
    let (live, written) = (graph.live(), graph.clone());
    let (backward, mut copies) = (backward(&graph, &live), BTreeMap::new());
    for id in live.iter().copied() {
        graph[id].is_reversed = backward.contains(&id) && graph[id].inputs.is_empty();
        for (at, &input) in written[id].inputs.iter().enumerate() {
            // The input of a `rev` has been settled, and stands for it.
            let mut series = if is_reverse(&graph, input) { graph[input].series() } else { input };
            if reads_back(&written, &backward, id) && !backward.contains(&input) {
                let is_below = |&below: &NodeId| {
                    is_reverse(&written, below) && written.upstream([below], |_| false).contains(&id)
                };
                let cause = live.iter().copied().find(is_below).unwrap_or(id);
                if passes < 2 && !super::tables::are_over_groups(&written, [input]) {
                    return Err(needs_pass(&written, cause, input));
                }
                series = *copies.entry(series).or_insert_with(|| from_end(&mut graph, series, cause));
            }
            graph[id].inputs[at] = series;
        }
    }
    graph.labels.retain(|label| !backward.contains(&label.series) && !is_reverse(&written, label.series));
    Ok(graph)
}

fn from_end(graph: &mut Graph, series: NodeId, cause: NodeId) -> NodeId {
    let copy = if let Primitive::Again { .. } = graph[series].primitive {
        graph.nodes.push(graph[series].clone());
        NodeId(graph.nodes.len() - 1)
    } else {
        again(graph, series, cause, false)
    };
    graph[copy].is_reversed = !graph[copy].is_reversed;
    copy
}

fn needs_pass(graph: &Graph, reverse: NodeId, series: NodeId) -> Mistake {
    let described = graph[series].origin.describe();
    let is_counted = graph[series]
        .inputs
        .iter()
        .any(|&input| graph[input].primitive.step().is_some_and(|step| step.kind == Kind::Counter));
    let reason = if is_reversible(graph, series) && !is_counted {
        format!("{described} is also read forwards, or comes from something that is")
    } else {
        format!("{described} can only be computed from its start")
    };
    Mistake::new(
        ErrorCode::NeedsPass,
        graph[reverse].origin.place,
        format!("`rev()` needs a pass of its own, since {reason}"),
    )
    .repair("add `#![passes = 2]` at the top of the flow")
}
