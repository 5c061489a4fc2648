//! The `flatten` of an Arrow array's slots, as a guard and no inner loop.
//!
//! Nodes run in the order of their ids, so the two that a guard needs were made in front of the `flatten`,
//! where nothing reads them.

use crate::graph::{Graph, Inner, Inputs, NodeId, Primitive, Test};
use crate::operators::table::AS_OPTIONS;
use crate::passes::harmless::Harmless;
use crate::passes::{Op, Subgraph};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

/// A `flatten` that is a guard if its elements are options, and one of its sources is an Arrow array.
pub struct Flattening {
    pub flatten: NodeId,
    /// The handle of its input.
    pub elements: NodeId,
    /// The map that gives those the type of an option.
    pub options: NodeId,
    pub sources: Vec<NodeId>,
}

/// The loop with such guards. The `kept` nodes have been tried already.
pub fn as_guards(
    written: &Graph,
    graph: &Subgraph,
    kept: &BTreeSet<NodeId>,
) -> Option<(Vec<Flattening>, Subgraph)> {
    let prevents = |op: &Op| {
        matches!(op.primitive, Primitive::Process(_) | Primitive::Outlet(_))
            || op.held.is_some()
            || !op.until.is_empty()
            || !op.follows.is_empty()
    };
    let flattening = |(flatten, op): (NodeId, &Op)| {
        let options = NodeId(flatten.0.checked_sub(2)?);
        let is_reserved = written.nodes.get(options.0)?.primitive.step()?.gives_slots();
        let is_nested =
            graph.path(op.rate).any(|(_, opener)| matches!(graph[opener].primitive, Primitive::FlatMap(_)));
        let is_flatten = matches!(op.primitive, Primitive::FlatMap(Inner::Element));
        (is_flatten && is_reserved && !is_nested && !kept.contains(&flatten)).then_some(())?;
        let mut sources = sources(graph, flatten);
        sources.retain(|&source| graph[source].fed.is_none());
        (!sources.is_empty()).then(|| Flattening {
            flatten,
            elements: graph[op.series()].typed_by,
            options,
            sources,
        })
    };
    let flattenings = Vec::from_iter(graph.iter().filter_map(flattening));
    if flattenings.is_empty() || graph.any(prevents) {
        return None;
    }
    let mut ops: BTreeMap<NodeId, Op> = graph.iter().map(|(id, op)| (id, op.clone())).collect();
    for &Flattening { flatten, options, .. } in &flattenings {
        let (op, select) = (&graph[flatten], NodeId(options.0 + 1));
        let like = |primitive: Primitive, inputs: Vec<NodeId>| Op {
            harmless: Some(Rc::new(Harmless::default())),
            ..op.beside(primitive, inputs)
        };
        let map = Op { sharing: op.sharing, ..like(Primitive::Map(&AS_OPTIONS), op.inputs.clone()) };
        let guard = Op { opened: op.opened.clone(), ..like(Primitive::Select(Test::Present), vec![options]) };
        ops.insert(options, Op { rate: op.rate, typed_by: options, ..map });
        ops.insert(select, Op { rate: op.rate, typed_by: options, ..guard });
        ops.insert(flatten, like(Primitive::Unwrap, vec![options, select]));
    }
    Some((flattenings, ops.into_iter().collect()))
}

/// The counted sources above a node.
fn sources(graph: &Subgraph, node: NodeId) -> Vec<NodeId> {
    let mut above = BTreeSet::from([node]);
    for (id, op) in graph.iter().rev() {
        if above.contains(&id) {
            above.extend(&op.inputs);
        }
    }
    above.into_iter().filter(|&id| graph.get(id).is_some_and(Op::is_indexed)).collect()
}
