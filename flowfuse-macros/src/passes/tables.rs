//! What the tables of keyed views mean for a loop.

use super::subgraph::{Op, Subgraph};
use crate::errors::{ErrorCode, Mistake};
use crate::graph::{Graph, Inputs, NodeId, Primitive};
use crate::operators::Kind;
use crate::operators::grouped::Lookup;

impl Op {
    pub fn is_table(&self) -> bool {
        self.step_is(|step| step.lookup().is_some())
    }

    /// Whether it is a sink with a result for each group, or one of its table's.
    pub fn is_group_sink(&self) -> bool {
        self.is_sink() && self.step_is(|step| matches!(step.kind, Kind::PerGroup(_) | Kind::OfTable(_)))
    }
}

impl Subgraph {
    /// The tables that last for the whole loop.
    pub fn tables(&self) -> Vec<NodeId> {
        self.select(|op| op.is_table() && op.scope.is_whole())
    }

    /// Whether a sink asks `table` for its keys, or for the number of its groups.
    pub fn asks(&self, table: NodeId) -> bool {
        self.any(|op| op.is_group_sink() && op.tables.contains(&table))
    }

    /// The node that tells a finisher of groups which one each element is in, before anything in its view
    /// asks whether that has finished. In a loop that has none, nothing asks.
    pub fn teller(&self, finisher: NodeId) -> Option<NodeId> {
        let op = &self[finisher];
        let (&table, &numbers) = (op.tables.last()?, op.inputs.last()?);
        (self.get(table)?.is_table() || self.base(numbers) == table).then_some(table)
    }

    /// Why the groups of a parallel loop keep it on one thread, if they do.
    pub fn keeps_to_one_thread(&self) -> Option<&'static str> {
        self.iter().find_map(|(_, op)| self.why_unsplit(op))
    }

    /// An operator whose groups two kernels cannot merge. A later one may run beyond an early exit.
    pub fn unmerged_groups(&self) -> Option<&Op> {
        self.iter().map(|(_, op)| op).find(|op| !op.is_group_sink() && self.why_unsplit(op).is_some())
    }

    fn why_unsplit(&self, op: &Op) -> Option<&'static str> {
        let step = op.primitive.step().filter(|_| op.scope.is_whole())?;
        let is_numbered =
            || !op.tables.is_empty() || self.get(self.base(op.series())).is_some_and(Op::is_table);
        match step.kind {
            Kind::PerGroup(_) if !op.is_sink() => Some("an operator depends on a group's earlier elements"),
            Kind::PerGroup(_) if step.finishes() => Some("a worker must not run beyond a group's early exit"),
            Kind::Table(lookup) if lookup == Lookup::Run || !op.tables.is_empty() => {
                Some("it has groups within groups")
            }
            _ if op.is_sink() && !op.is_group_sink() && is_numbered() && self.any(has_keys) => {
                Some("it stores its groups for a later pass")
            }
            _ => None,
        }
    }
}

fn has_keys(op: &Op) -> bool {
    op.step_is(|step| step.lookup() == Some(Lookup::Key))
}

/// Whether all the sources among `nodes` are the results of keyed views. To go over those is no pass over
/// the data.
pub fn are_over_groups(graph: &Graph, nodes: impl IntoIterator<Item = NodeId>) -> bool {
    let written = nodes.into_iter().filter(|id| id.0 < graph.nodes.len());
    let is_results = |id: NodeId| graph[id].groups_of.is_some();
    graph.upstream(written, |_| false).into_iter().all(|id| match graph[id].primitive {
        Primitive::Source(_) => is_results(id),
        Primitive::Again { of, .. } => are_over_groups(graph, [of]),
        _ => true,
    })
}

/// The error for a sink of groups within segments, whose table has restarted many times by a later pass.
pub(super) fn check_together(graph: &Subgraph) -> Option<Mistake> {
    let is_apart = |op: &Op| op.tables.iter().any(|&table| !graph.get(table).is_some_and(Op::is_table));
    let (_, sink) = graph.iter().find(|(_, op)| op.is_group_sink() && op.scope.is_view() && is_apart(op))?;
    let problem = format!("`{}` runs in a later pass than the `group_by` of its segments", sink.origin.call);
    Some(
        Mistake::new(ErrorCode::NeedsPass, sink.origin.place, problem)
            .repair("write the `group_by` once for each pass"),
    )
}
