//! How far the sinks of all passes, taken together, read each series.

use super::subgraph::{Op, Subgraph};
use super::walk::is_free;
use crate::graph::{Exit, Graph, NodeId, Primitive, Process};
use crate::nest::Demands;
use crate::operators::{End, Kind, Step, table};
use crate::rates::Rated;
use std::collections::BTreeSet;

/// Stands for a join that may end before its inputs do.
static ENDS_EARLY: Step = Step { end: End::Told, ..Step::new("join", Kind::Opaque) };

/// Which of the sinks whose types say whether they finish early are taken to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stopping {
    None,
    /// All but the totals that may be of numbers, which must not pay for a lazy store.
    Likely,
    All,
}

impl Stopping {
    /// The step that stands for the sink `id`, if it is one of them.
    pub fn step(self, graph: &Graph, id: NodeId) -> Option<&'static Step> {
        let (node, step) = (&graph[id], graph[id].primitive.step()?);
        let may_be_number = matches!(step.kind, Kind::Total | Kind::LanedTotal) && !node.is_attempt;
        let is_taken = self == Stopping::All || self == Stopping::Likely && !may_be_number;
        step.stopping().filter(|_| is_taken && node.scope.is_whole() && node.tables.is_empty())
    }
}

pub(super) struct Needs {
    /// Every node that leads to a sink. A second traversal has its series as an input.
    pub whole: Subgraph,
    demands: std::cell::OnceCell<Demands>,
}

impl Needs {
    pub fn of(rated: &Rated, stopping: Stopping) -> Needs {
        let graph = &rated.graph;
        let is_store = |id: &NodeId| matches!(graph[*id].primitive, Primitive::Store);
        let mut live = graph.live();
        let source_of = |id: &NodeId| match graph[*id].primitive {
            Primitive::Again { of, .. } => Some(of),
            _ => None,
        };
        live.extend(Vec::from_iter(live.iter().filter_map(source_of)));
        let op = |id: NodeId| {
            let mut op = Op::of(rated, id);
            op.inputs.extend(source_of(&id));
            match op.primitive {
                Primitive::Process(Process::Join(join)) if !join.ends_early() => {}
                Primitive::Process(Process::Join(_) | Process::User(_)) => {
                    op.primitive = Primitive::Map(&ENDS_EARLY)
                }
                Primitive::Outlet(_) => op.primitive = Primitive::Outlet(Exit::Call),
                _ => op.primitive = stopping.step(graph, id).map_or(op.primitive, Primitive::Sink),
            }
            (id, op)
        };
        // What is read from its end is computed to its end.
        let ends = live.iter().filter(|&&id| graph[id].is_reversed).filter_map(|id| {
            let series = source_of(id)?;
            let sink = Op::of(rated, series).beside(Primitive::Sink(&table::UNITS), vec![series]);
            Some((NodeId(graph.nodes.len() + id.0), sink))
        });
        let whole = live.iter().copied().filter(|id| !is_store(id)).map(op).chain(ends).collect();
        Needs { whole, demands: Default::default() }
    }

    fn terms(&self, id: NodeId) -> &[BTreeSet<NodeId>] {
        self.whole.get(id).map_or(&[], |_| self.demands.get_or_init(|| Demands::of(&self.whole))[id].terms())
    }

    /// Whether some sink reads the series to its end, or in a view, to its last segment.
    pub fn is_exhausted(&self, id: NodeId) -> bool {
        self.terms(id).iter().any(|term| term.iter().all(|&finisher| self.whole[finisher].scope.is_view()))
    }

    /// Whether computing all of a series could do anything that the sinks do not ask for.
    pub fn could_overshoot(&self, graph: &Graph, series: NodeId) -> bool {
        let does_work = |id: NodeId| match graph[id].primitive {
            Primitive::Source(reading) => reading != crate::operators::Reading::Indexed,
            Primitive::Map(step) if step.is_fallible() => true,
            Primitive::Again { .. } => true,
            _ => !is_free(graph, id),
        };
        let above = graph.upstream([series], |id| self.is_exhausted(id));
        above.into_iter().any(|id| !self.is_exhausted(id) && does_work(id))
    }

    /// The finishers after any of which no sink needs the rest of a segment of `series`.
    pub fn ends_in_segment(&self, series: NodeId) -> BTreeSet<NodeId> {
        let is_read_again =
            self.whole.any(|op| matches!(op.primitive, Primitive::Again { of, .. } if of == series));
        if is_read_again || self.whole.get(series).is_none_or(|op| op.scope.is_whole()) {
            return BTreeSet::new();
        }
        let mut common = self.terms(series).iter().cloned().reduce(|a, b| &a & &b).unwrap_or_default();
        common.retain(|&finisher| self.whole[finisher].scope.is_view());
        common
    }
}
