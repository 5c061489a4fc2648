//! A `zip_shortest` with a counted source on one side, as a guard on the other and no machine.

use super::chains::is_chain;
use crate::graph::{Inner, NodeId, Primitive, Test};
use crate::machine::is_process;
use crate::operators::table::PAIR;
use crate::passes::harmless::Harmless;
use crate::passes::{Op, Subgraph};
use std::collections::BTreeMap;
use std::rc::Rc;

/// A source whose node becomes the guard's step.
pub struct Pairing {
    pub source: NodeId,
    /// Whether it is the first input.
    pub leads: bool,
}

/// Whether nothing but its `zip_shortest`s and `chain`s gives a loop a machine, or depends on having one.
pub fn can_lose_joins(graph: &Subgraph) -> bool {
    !graph.any(|op| {
        op.held.is_some()
            || op.step_is(|step| step.block().is_some())
            || matches!(op.primitive, Primitive::Outlet(_))
            || is_process(op) && !is_chain(op) && !op.is_zip_shortest()
            // The machine pulls from an inner pipeline above it, and a worker has only one form.
            || matches!(op.primitive, Primitive::FlatMap(Inner::Pipeline { .. })) && feeds_a_join(graph, op)
    })
}

/// The output of a join, unless a source keeps pace with it. The machine would check that one's length.
pub fn free_port(graph: &Subgraph, join: NodeId) -> Option<NodeId> {
    let port = graph.select(|op| op.inputs.contains(&join)).pop()?;
    (!graph.any(|op| op.inputs.is_empty() && graph.is_within(op.rate, graph[port].rate))).then_some(port)
}

fn feeds_a_join(graph: &Subgraph, op: &Op) -> bool {
    let root = graph.root_of(op.rate);
    graph.any(|join| {
        is_process(join) && join.inputs.iter().any(|&input| graph.root_of(graph[input].output()) == root)
    })
}

/// The loop with each `zip_shortest` as a guard, if that leaves it no other join than `chain`.
pub fn pair(graph: &Subgraph) -> Option<(Vec<Pairing>, Subgraph)> {
    if !can_lose_joins(graph) || !graph.any(Op::is_zip_shortest) {
        return None;
    }
    let mut ops: BTreeMap<NodeId, Op> = graph.iter().map(|(id, op)| (id, op.clone())).collect();
    let joins = graph.select(Op::is_zip_shortest).into_iter();
    let pairings = joins.map(|join| as_guard(graph, join, &mut ops)).collect::<Option<_>>()?;
    Some((pairings, ops.into_iter().collect()))
}

fn as_guard(graph: &Subgraph, join: NodeId, ops: &mut BTreeMap<NodeId, Op>) -> Option<Pairing> {
    let is_bare = |source: NodeId| {
        let (op, users) = (&graph[source], graph.iter().flat_map(|(_, user)| &user.inputs));
        op.is_indexed()
            && !op.is_lent
            && graph.opener(op.rate).is_none()
            && users.filter(|&&input| input == source).count() == 1
            && graph.select(|other| other.rate == op.rate && !is_process(other)).len() == 1
    };
    let [first, second] = graph[join].inputs[..] else { return None };
    let (source, other) =
        [(second, first), (first, second)].into_iter().find(|&(source, _)| is_bare(source))?;
    let port = free_port(graph, join)?;
    let paired = graph[port].rate;
    let harmless = Some(Rc::new(Harmless::default()));
    let beside = |primitive: Primitive, inputs: Vec<NodeId>| Op {
        rate: graph[other].output(),
        harmless: harmless.clone(),
        ..graph[port].beside(primitive, inputs)
    };
    ops.insert(source, beside(Primitive::Map(&PAIR), vec![other]));
    ops.insert(join, Op { opened: vec![paired], ..beside(Primitive::Select(Test::Present), vec![source]) });
    ops.insert(port, Op { rate: paired, ..beside(Primitive::Unwrap, vec![source, join]) });
    Some(Pairing { source, leads: source == first })
}
