//! Simpler graphs that give a loop's results.
//!
//! Most hold only for some types, which the macro cannot see. The loop is then planned both ways.

mod apart;
pub mod chains;
mod lags;
mod options;
mod pairs;
mod positions;

pub use lags::Lag;
pub use options::Flattening;
pub use pairs::Pairing;
pub use positions::{Derivation, Derived};

use crate::graph::{Graph, Inner, Inputs, NodeId, Primitive};
use crate::operators::Reading;
use crate::passes::harmless::{Harmless, Proviso};
use crate::passes::{Op, Sharing, Subgraph};
use std::collections::BTreeSet;
use std::rc::Rc;

/// Why a graph may stand for another.
pub enum Rewrite {
    /// These streams are read as counted sources, if they are iterators of slices and each pair that is
    /// `zipped` has one length. If not, and a stream can be derived from them, a second graph reads that.
    Counted {
        streams: Vec<NodeId>,
        zipped: Vec<(NodeId, NodeId)>,
        otherwise: Option<Derived>,
    },
    Derived(Derived),
    /// Each `zip_shortest` is a guard, if these sources can be shared.
    Paired(Vec<Pairing>),
    /// A `zip_shortest` is a window, if its elements are `Copy`.
    Lagged(Lag),
    /// The graphs run one after another, if this source can be shared.
    Apart(NodeId),
    /// These `flatten`s are guards, if they read Arrow arrays. If not, the second graph is the one as
    /// written.
    Guarded(Vec<Flattening>),
    /// The `flat_map`s are unrolled, if the elements of these handles are arrays.
    Unrolled(Vec<NodeId>),
    /// The graphs run one after another, and each has these nodes below the `chain`.
    Chained(BTreeSet<NodeId>),
}

/// The first rewrite that applies, with the graphs to run. The `kept` nodes must keep their variables.
pub fn simplify(
    written: &Graph,
    graph: &Subgraph,
    kept: &BTreeSet<NodeId>,
) -> Option<(Rewrite, Vec<Subgraph>)> {
    let is_iterator = |op: &Op| matches!(op.primitive, Primitive::Outlet(crate::graph::Exit::Return));
    if graph.any(|op| op.sharing == Sharing::Lent || is_iterator(op)) {
        return None;
    }
    let one = |(rewrite, graph): (Rewrite, Subgraph)| (rewrite, vec![graph]);
    let derived =
        || positions::derive(graph, kept).map(|(derived, graph)| (Rewrite::Derived(derived), graph));
    let chained = || chains::parts(graph).map(|(below, parts)| (Rewrite::Chained(below), parts));
    let paired = || pairs::pair(graph).map(|(pairings, graph)| (Rewrite::Paired(pairings), graph));
    let lagged = || lags::as_window(graph).map(|(lag, graph)| (Rewrite::Lagged(lag), graph));
    let apart = || {
        apart::parts(graph).filter(|_| kept.is_empty()).map(|(source, parts)| (Rewrite::Apart(source), parts))
    };
    let guarded = || {
        let (flattenings, guarded) = options::as_guards(written, graph, kept)?;
        Some((Rewrite::Guarded(flattenings), vec![guarded, graph.clone()]))
    };
    // The others would use up the states and readers that a kernel needs for its next batch.
    if graph.is_fed() {
        return guarded().or_else(|| unrolled(graph).map(one));
    }
    if let Some((streams, counted)) = counted(written, graph) {
        let (otherwise, derived) = positions::derive(graph, kept).unzip();
        let pairs = |&stream: &NodeId| beside(graph, stream).into_iter().map(move |other| (stream, other));
        let zipped = streams.iter().flat_map(pairs).collect();
        return Some((
            Rewrite::Counted { streams, zipped, otherwise },
            [counted].into_iter().chain(derived).collect(),
        ));
    }
    derived()
        .or_else(paired)
        .or_else(lagged)
        .map(one)
        .or_else(chained)
        .or_else(apart)
        .or_else(guarded)
        .or_else(|| unrolled(graph).map(one))
}

/// The other nodes that give the rate of `stream` elements of their own.
fn beside(graph: &Subgraph, stream: NodeId) -> Vec<NodeId> {
    let mut sources = graph.select(|other| other.rate == graph[stream].rate && other.inputs.is_empty());
    sources.retain(|&other| other != stream);
    sources
}

fn counted(written: &Graph, graph: &Subgraph) -> Option<(Vec<NodeId>, Subgraph)> {
    let is_counted = |&id: &NodeId| {
        let is_read = |source: NodeId| {
            let op = &graph[source];
            matches!(op.primitive, Primitive::Source(_)) && op.held.is_none() && op.until.is_empty()
        };
        written.nodes.get(id.0).is_some_and(|node| node.may_be_slice)
            && is_read(id)
            && graph.opener(graph[id].rate).is_none()
            && beside(graph, id).into_iter().all(is_read)
    };
    let streams = graph.select(Op::is_stream);
    let op = |(id, op): (NodeId, &Op)| {
        let harmless =
            Some(Rc::new(Harmless { provisos: [Proviso::ReadsAhead(id)].into(), captures: Vec::new() }));
        (
            id,
            if op.is_stream() {
                Op { primitive: Primitive::Source(Reading::Indexed), harmless, ..op.clone() }
            } else {
                op.clone()
            },
        )
    };
    let applies = !streams.is_empty()
        && streams.iter().all(is_counted)
        && !graph.any(|op| matches!(op.primitive, Primitive::Outlet(_)));
    applies.then(|| (streams, graph.iter().map(op).collect()))
}

fn unrolled(graph: &Subgraph) -> Option<(Rewrite, Subgraph)> {
    let flattens = |op: &Op| matches!(op.primitive, Primitive::FlatMap(Inner::Element));
    let prevents = |op: &Op| {
        op.repeats() && !flattens(op)
            || matches!(op.primitive, Primitive::Process(_) | Primitive::Outlet(_) | Primitive::Runs)
    };
    let arrays =
        Vec::from_iter(graph.select(flattens).into_iter().map(|id| graph[graph[id].series()].typed_by));
    let op = |(id, op): (NodeId, &Op)| {
        (
            id,
            if flattens(op) {
                Op { primitive: Primitive::FlatMap(Inner::Array), ..op.clone() }
            } else {
                op.clone()
            },
        )
    };
    (!arrays.is_empty() && !graph.any(prevents))
        .then(|| (Rewrite::Unrolled(arrays), graph.iter().map(op).collect()))
}
