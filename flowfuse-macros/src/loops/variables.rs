//! The variables that the nodes of a loop bring to it.

use crate::graph::{NodeId, Primitive};
use crate::operators::Block;
use crate::passes::{Op, Subgraph};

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
