//! The variables that the nodes of a loop bring to it.

use crate::graph::{Binding, Flow, NodeId, Primitive};
use crate::operators::Block;
use crate::passes::{Op, Subgraph};
use crate::syntax::effects::Manner;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Variable {
    Reader(NodeId),
    Worker(NodeId),
    State(NodeId),
    /// What the state of a node in a view starts from, in each segment.
    Template(NodeId),
    /// An element that outlives an iteration.
    Value(NodeId),
    /// How many elements of its source the outermost loop has taken, and how many there are.
    Position,
    Total,
}

fn of_op((id, op): (NodeId, &Op)) -> impl Iterator<Item = Variable> {
    let variables = [
        matches!(op.primitive, Primitive::Source(_)).then_some(Variable::Reader(id)),
        op.primitive.has_worker().then_some(Variable::Worker(id)),
        op.primitive.has_state().then_some(Variable::State(id)),
        (op.primitive.has_state() && op.scope.is_view()).then_some(Variable::Template(id)),
    ];
    variables.into_iter().flatten()
}

pub fn all(graph: &Subgraph) -> Vec<Variable> {
    graph.iter().flat_map(of_op).collect()
}

/// Those that move into a dispatch and out again. A state with lanes is too large for that, and would
/// not be in registers anyway.
pub fn carried(graph: &Subgraph) -> Vec<Variable> {
    graph
        .iter()
        .filter(|(_, op)| !op.step_is(|step| step.block() == Some(Block::Fine)))
        .flat_map(of_op)
        .collect()
}

/// A dispatch takes this many workers apart from the other variables.
pub const APART: usize = 4;

/// Those workers: the ones that capture something, and first those that only some elements reach.
pub fn apart(flow: &Flow, graph: &Subgraph) -> Vec<Variable> {
    let captures = |&id: &NodeId| {
        let codes = flow.binding(id).map(Binding::code).unwrap_or_default();
        codes.iter().any(|code| code.called.uses.iter().any(|found| found.manner != Manner::Named))
    };
    let mut workers =
        Vec::from_iter(graph.select(|op| op.primitive.has_worker()).into_iter().filter(captures));
    workers.retain(|&id| !graph[id].step_is(|step| step.block() == Some(Block::Fine)));
    workers.sort_by_key(|&id| graph.opener(graph[id].rate).is_none());
    workers.into_iter().map(Variable::Worker).take(APART).collect()
}
