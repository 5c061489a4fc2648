//! Stored series that no pass is sure to read to their end.
//!
//! Such a series is not computed by the first pass that needs it, but by a *producer*: a loop of its
//! own, which any pass resumes when it needs an element that is not yet in the buffer. What a
//! producer shares with a pass or with another producer is stored in the same way, so that each
//! worker runs in one place, and only as far as something asks.

use super::Pass;
use super::Take;
use super::cut::{check_descriptors, check_placed};
use super::groups::Group;
use super::needs::Needs;
use super::subgraph::{Op, Subgraph};
use super::walk::{Walk, is_replayable, placing};
use crate::graph::{Exit, Graph, NodeId, Primitive, Scope};
use crate::operators::{Kind, Reading};
use crate::rates::Rated;
use std::collections::{BTreeMap, BTreeSet};

/// For each source of a loop that reads a lazily stored series, that series.
type Reads = BTreeMap<NodeId, NodeId>;

/// What is stored of a view beyond the results of its workers. Each loop makes the rest again, from clones.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Extra {
    Nothing,
    Tuples,
    /// Tuples, and what options hold.
    Contents,
}

/// What a pass has to do with lazily stored series.
#[derive(Clone, Default)]
pub struct Lazily {
    pub reads: Reads,
    /// Those that it is the first to need, each after any that it reads.
    pub producers: Vec<Producer>,
    /// The series of those producers that a later pass names too.
    pub handed_on: Vec<NodeId>,
    /// The series that it is the last to name.
    pub ended: Vec<NodeId>,
    /// Every series whose producer it may resume.
    pub resumes: Vec<NodeId>,
    /// Those of them whose producer has a table that its sinks ask, each with all that producer's tables.
    pub asked: BTreeMap<NodeId, Vec<NodeId>>,
}

#[derive(Clone)]
pub struct Producer {
    pub series: NodeId,
    pub graph: Subgraph,
    pub reads: Reads,
    /// A source of the graph that has the length of the series.
    pub counted_by: Option<NodeId>,
}

#[derive(Default)]
pub(super) struct Producers(BTreeMap<NodeId, Producer>);

impl Pass {
    /// Its own graph, and those of its producers.
    pub fn graphs(&self) -> impl Iterator<Item = &Subgraph> {
        self.lazily.producers.iter().map(|producer| &producer.graph).chain([&self.graph])
    }
}

/// The series that a node gives the elements of.
fn original(graph: &Graph, id: NodeId) -> NodeId {
    if let Primitive::Again { of, .. } = graph[id].primitive { of } else { id }
}

pub(super) fn reads(rated: &Rated, graph: &Subgraph) -> Reads {
    graph.select(|op| op.held.is_some()).into_iter().map(|id| (id, original(&rated.graph, id))).collect()
}

/// The nodes that the producer of `series` runs or reads back.
fn nodes_of(rated: &Rated, series: NodeId, lazy: &BTreeSet<NodeId>) -> BTreeSet<NodeId> {
    let (mut nodes, mut open) = (BTreeSet::new(), vec![series]);
    while let Some(id) = open.pop() {
        if !nodes.insert(id) {
            continue;
        } else if id != series && lazy.contains(&id) {
            open.extend(placing(rated, id));
        } else {
            open.extend(rated.graph[id].inputs.iter().chain(rated.graph[id].scope.descriptor().as_ref()));
        }
    }
    nodes
}

/// The last series that a producer has in common with another loop, if any is not yet `lazy`.
fn last_shared(rated: &Rated, groups: &[Group], lazy: &BTreeSet<NodeId>, extra: Extra) -> Option<NodeId> {
    let graph = &rated.graph;
    let produced = Vec::from_iter(lazy.iter().map(|&series| nodes_of(rated, series, lazy)));
    let mut loops: BTreeMap<NodeId, usize> = BTreeMap::new();
    for &id in produced.iter().chain(&Walk::below(rated, groups, lazy).nodes).flatten() {
        *loops.entry(original(graph, id)).or_default() += 1;
    }
    let is_produced = |id: &NodeId| produced.iter().any(|nodes| nodes.contains(id));
    let is_read_again = |id: NodeId| {
        graph.ids().any(|other| other != id && original(graph, other) == id && is_produced(&other))
    };
    // A half is taken out of its pair, so it cannot be computed from a stored pair twice.
    let is_half = |id: NodeId| {
        let pair = graph[id].inputs.first().filter(|pair| lazy.contains(pair));
        pair.is_some_and(|&pair| graph[pair].primitive.step().is_some_and(|step| step.kind == Kind::Split))
    };
    let can_store = |id: NodeId| {
        let op = Op::of(rated, id);
        let is_extra = match op.primitive {
            Primitive::Zip => extra >= Extra::Tuples,
            Primitive::Unwrap => extra >= Extra::Contents,
            _ => false,
        };
        op.is_series() && (is_extra || !(op.scope.is_view() && is_replayable(graph, id)))
    };
    let is_shared =
        |id: NodeId, count: usize| count > 1 && (is_produced(&id) || is_half(id)) && can_store(id);
    let mut candidates = loops.into_iter().rev().filter(|(id, _)| !lazy.contains(id));
    candidates.find(|&(id, count)| is_shared(id, count) || is_read_again(id)).map(|(id, _)| id)
}

impl Producers {
    /// The producers of the `lazy` series and of what those share, if they can all have one.
    pub fn of(
        rated: &Rated,
        groups: &[Group],
        needs: &Needs,
        mut lazy: BTreeSet<NodeId>,
        extra: Extra,
    ) -> Option<Producers> {
        while let Some(shared) = last_shared(rated, groups, &lazy, extra) {
            lazy.insert(shared);
        }
        let walk = Walk::below(rated, groups, &lazy);
        let mut producers = Producers::default();
        for &series in &lazy {
            producers.add(rated, series, &lazy);
        }
        // A process with several outputs runs in one loop, or not at all.
        let graphs = || producers.0.values().map(|producer| &producer.graph);
        let is_shared = |id: NodeId| {
            graphs().filter(|graph| graph.get(id).is_some()).count() > 1
                || walk.nodes.iter().any(|nodes| nodes.contains(&id))
        };
        let is_valid = |graph: &Subgraph| {
            check_descriptors(rated, graph).is_none()
                && !graph
                    .select(|op| matches!(op.primitive, Primitive::Process(_)))
                    .into_iter()
                    .any(is_shared)
        };
        // A producer cannot see the finishers below its series, so it would run on in each segment.
        let is_placed = |&series: &NodeId| {
            check_placed(&Op::of(rated, series)).is_none()
                && needs.ends_in_segment(series).iter().all(|&finisher| finisher == series)
        };
        (graphs().all(is_valid) && lazy.iter().all(is_placed)).then_some(producers)
    }

    fn add(&mut self, rated: &Rated, series: NodeId, lazy: &BTreeSet<NodeId>) {
        if self.0.contains_key(&series) {
            return;
        }
        let mut ops = Vec::new();
        for id in nodes_of(rated, series, lazy) {
            let (op, read) = (Op::of(rated, id), original(&rated.graph, id));
            if id != series && lazy.contains(&read) {
                self.add(rated, read, lazy);
            }
            ops.push((id, self.reader(id, &op).unwrap_or(op)));
        }
        let outlet = Op {
            scope: Scope::Whole,
            ..Op::of(rated, series).beside(Primitive::Outlet(Exit::Suspend), vec![series])
        };
        let rate = outlet.rate;
        let graph: Subgraph =
            ops.into_iter().chain([(NodeId(rated.graph.nodes.len() + series.0), outlet)]).collect();
        let counted_by = graph.select(|op| op.is_indexed() && op.rate == rate).first().copied();
        self.0.insert(series, Producer { series, reads: reads(rated, &graph), graph, counted_by });
    }

    pub fn series(&self) -> BTreeSet<NodeId> {
        self.0.keys().copied().collect()
    }

    /// The source that stands for `op`, if its series is stored lazily.
    pub fn reader(&self, id: NodeId, op: &Op) -> Option<Op> {
        let series = if let Primitive::Again { of, .. } = op.primitive { of } else { id };
        let reading =
            if self.0.get(&series)?.counted_by.is_some() { Reading::Indexed } else { Reading::Stream };
        Some(Op { held: Some(Take::Cloned), ..op.beside(Primitive::Source(reading), Vec::new()) })
    }

    /// The series that `reads` need, each after those that its producer reads.
    pub fn reached(&self, reads: &Reads) -> Vec<NodeId> {
        let mut found = Vec::new();
        self.reach(reads, &mut found);
        found
    }

    fn reach(&self, reads: &Reads, found: &mut Vec<NodeId>) {
        for series in reads.values() {
            if !found.contains(series) {
                self.reach(&self.0[series].reads, found);
                found.push(*series);
            }
        }
    }

    /// Gives each producer to the first pass that may resume it.
    pub fn place(&self, passes: &mut [Pass]) {
        let (mut started, mut last_named) = (BTreeSet::new(), BTreeMap::new());
        for (index, Pass { graph, lazily, .. }) in passes.iter_mut().enumerate() {
            lazily.resumes = self.reached(&lazily.reads);
            let tables = lazily.resumes.iter().map(|&series| (series, self.0[&series].graph.tables()));
            lazily.asked =
                tables.filter(|(_, tables)| tables.iter().any(|&table| graph.asks(table))).collect();
            let new = lazily.resumes.iter().filter(|&&series| started.insert(series));
            lazily.producers = new.map(|series| self.0[series].clone()).collect();
            let reads = lazily.producers.iter().map(|producer| &producer.reads).chain([&lazily.reads]);
            let named = reads.flat_map(Reads::values).chain(lazily.asked.keys());
            last_named.extend(named.map(|&series| (series, index)));
        }
        let mut starters = BTreeMap::new();
        for (index, Pass { lazily, after, .. }) in passes.iter_mut().enumerate() {
            let own = lazily.producers.iter().map(|producer| producer.series);
            lazily.handed_on = own.filter(|series| last_named[series] > index).collect();
            lazily.ended =
                last_named.iter().filter(|&(_, &last)| last == index).map(|(&series, _)| series).collect();
            after.extend(lazily.resumes.iter().filter_map(|&series| starters.insert(series, index)));
        }
    }
}
