//! What a loop checks of the shape of its input.

use crate::graph::{Inputs, NodeId, Primitive};
use crate::nest::Nest;
use crate::passes::{Op, Subgraph, Zipped};
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone)]
pub enum Check {
    /// Two sources of one rate have one length.
    SameLength(NodeId, NodeId),
    /// So have a source of this loop and one of a later loop.
    SameExtent(Zipped),
    /// Lengths whose total is known cover their data.
    Covers { descriptor: NodeId, lengths: NodeId, data: NodeId, is_lazy: bool },
    /// A source has ended with what sets its pace, which an error names.
    EndsWith { source: NodeId, pace: Rc<str> },
    /// The segments have left nothing of their data.
    SegmentsEnd { descriptor: NodeId, data: NodeId, is_stream: bool },
    /// The producer of a lazily stored series makes its own last checks.
    ProducerEnds(NodeId),
    /// The producer of one below a guard gets to the elements that follow the last that was kept.
    RunsOut(NodeId),
}

impl Check {
    /// Whether it is the end of a source that no flush reads. Only after it is a held element known to be
    /// the last.
    pub fn precedes_flushes(&self, graph: &Subgraph) -> bool {
        let (Check::EndsWith { source, .. } | Check::SegmentsEnd { data: source, .. }) = *self else {
            return false;
        };
        let is_flushed = |opener: NodeId| graph[opener].delays() || graph[graph[opener].series()].delays();
        !graph.path(graph[source].rate).any(|(_, opener)| is_flushed(opener))
    }
}

/// Whether it is a source whose length is known before its loop.
fn is_measured(op: &Op) -> bool {
    op.is_indexed() && op.fed.is_none()
}

/// What can be checked before any worker runs.
pub fn before(graph: &Subgraph) -> Vec<Check> {
    let mut firsts = BTreeMap::new();
    let lengths = graph.select(is_measured).into_iter().filter_map(|source| {
        let first = *firsts.entry(graph[source].rate).or_insert(source);
        (first != source).then_some(Check::SameLength(first, source))
    });
    let descriptors = graph.select(|op| matches!(op.primitive, Primitive::Segments));
    let coverage = descriptors.into_iter().filter_map(|descriptor| {
        let lengths = Some(graph[descriptor].series()).filter(|&lengths| is_measured(&graph[lengths]))?;
        let data = graph.select(|op| is_measured(op) && op.rate == graph[descriptor].opened[0]).pop()?;
        Some(Check::Covers { descriptor, lengths, data, is_lazy: graph[lengths].held.is_some() })
    });
    lengths.chain(coverage).collect()
}

/// That no source has elements left. Each check is made only if its source is still wanted.
pub fn after(nest: &Nest) -> Vec<(NodeId, Check)> {
    let (graph, pacer) = (&nest.graph, nest.pacer());
    let ends =
        graph.select(|op| matches!(op.primitive, Primitive::Source(_))).into_iter().filter_map(|source| {
            let op = &graph[source];
            let check = match graph.opener(op.rate).map(|opener| (opener, &graph[opener].primitive)) {
                None if source == pacer || is_measured(op) && is_measured(&graph[pacer]) => return None,
                None if op.fed.is_some() && graph[pacer].fed.is_some() => return None,
                Some((_, Primitive::Select(_))) if op.held.is_some() && op.is_stream() => {
                    Check::RunsOut(source)
                }
                Some((_, Primitive::Select(_) | Primitive::FlatMap(_))) => return None,
                Some((descriptor, Primitive::Segments)) => {
                    Check::SegmentsEnd { descriptor, data: source, is_stream: !is_measured(op) }
                }
                _ => Check::EndsWith { source, pace: nest.pace(source) },
            };
            Some((source, check))
        });
    let producers = graph.select(|op| op.held.is_some() && op.is_indexed());
    ends.chain(producers.into_iter().map(|source| (source, Check::ProducerEnds(source)))).collect()
}
