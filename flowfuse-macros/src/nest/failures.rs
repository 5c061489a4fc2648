//! Run-time errors on strips, which must leave the effects that the scalar nest would.
//!
//! One stage takes each element through all its nodes, so it stops where the scalar nest does. A
//! stage above another runs ahead of it, so it may have no effect that a failure below would have
//! prevented. If it fails itself, the stages below first get the elements before the one that failed.

use super::{Nest, Statement};
use crate::graph::{Exit, Inputs, NodeId, Primitive};
use crate::operators::Kind;
use crate::passes::{Op, Subgraph};
use std::collections::BTreeSet;

fn is_fallible(op: &Op) -> bool {
    op.step_is(|step| step.is_fallible())
}

fn has_effect(op: &Op) -> bool {
    op.writes
        || op.is_stream()
        || op.step_is(|step| {
            step.borrows_output() || step.is_own() || matches!(step.kind, Kind::Each | Kind::Inspect)
        })
}

fn upstream(graph: &Subgraph, id: NodeId) -> BTreeSet<NodeId> {
    let (mut found, mut open) = (BTreeSet::new(), vec![id]);
    while let Some(id) = open.pop() {
        open.extend(graph.get(id).filter(|_| found.insert(id)).into_iter().flat_map(|op| &op.inputs));
    }
    found
}

/// Whether each side of a guard may be a stage of its own.
pub fn allow_compress(graph: &Subgraph, select: NodeId) -> bool {
    let fallible = graph.select(is_fallible);
    if fallible.is_empty() || fallible.len() == 1 && !graph.any(has_effect) {
        return true;
    }
    let above = upstream(graph, select);
    let is_tested_with_effect = graph.get(graph[select].series()).is_some_and(has_effect);
    graph[select].opened.iter().all(|&side| {
        let is_below = |op: &Op| graph.is_within(op.rate, side);
        let outside = || fallible.iter().filter(|&&id| !is_below(&graph[id]));
        let can_fail = outside().count() < fallible.len();
        !is_tested_with_effect && !graph.any(|op| is_below(op) && (has_effect(op) || is_fallible(op)))
            || !graph.any(is_below)
            || outside().all(|id| above.contains(id))
                && !(can_fail && graph.any(|op| has_effect(op) && !is_below(op)))
    })
}

/// Whether these nodes may run after the rest of their strip, and not at all if that fails.
pub fn allow_branch(graph: &Subgraph, nodes: &BTreeSet<NodeId>) -> bool {
    let is_unseen = |op: &Op| {
        !has_effect(op) && !is_fallible(op) && (op.harmless.is_some() || !op.primitive.has_worker())
    };
    let is_inside = |(id, op): (NodeId, &Op)| nodes.contains(&id) || !has_effect(op) && !is_fallible(op);
    !graph.any(is_fallible) || nodes.iter().all(|&id| is_unseen(&graph[id])) || graph.iter().all(is_inside)
}

/// Whether a stage can fail, and does so before it has put any of that element into a column.
pub fn can_defer(stage: &Nest) -> bool {
    fn flatten(block: &[Statement], nodes: &mut Vec<NodeId>) {
        for statement in block {
            nodes.extend(if let Statement::Run(node) = statement { Some(*node) } else { None });
            statement.blocks().into_iter().for_each(|block| flatten(block, nodes));
        }
    }
    let mut nodes = Vec::new();
    flatten(&stage.root.body, &mut nodes);
    let is_export = |&id: &NodeId| matches!(stage.graph[id].primitive, Primitive::Outlet(Exit::Columns));
    let last = nodes.iter().rposition(|&id| is_fallible(&stage.graph[id]));
    last.is_some_and(|last| !nodes[..last].iter().any(is_export))
}

/// Whether a stage of `graph` can fail, and it matters what a stage below has done by then.
pub fn must_defer(graph: &Subgraph, stage: &Nest) -> bool {
    let is_below =
        |id: NodeId, op: &Op| stage.graph.get(id).is_none() && graph.is_within(op.rate, stage.root.rate);
    stage.graph.any(is_fallible)
        && graph.iter().any(|(id, op)| is_below(id, op) && (has_effect(op) || is_fallible(op)))
}
