//! Cutting the graph between groups.
//!
//! A worker runs at most once for each element, so a node with a worker that a later group needs is
//! stored by the first. A slice or a range is read again, and a node without a worker is run again.

use super::groups::{Group, two_descriptors};
use super::subgraph::{Op, Subgraph};
use super::{Feed, Pass, Take};
use crate::errors::{ErrorCode, Mistake, Mistakes, unless};
use crate::graph::{Flow, Graph, NodeId, Primitive};
use crate::operators::{Access, Reading, table};
use crate::rates::Rated;
use std::collections::{BTreeMap, BTreeSet};

/// The nodes that each group runs or reads back.
pub(super) struct Walk {
    nodes: Vec<BTreeSet<NodeId>>,
    /// The group that first runs each node.
    first: BTreeMap<NodeId, usize>,
    /// The nodes that are stored, by that group.
    pub stored: BTreeMap<NodeId, usize>,
}

/// Whether running a node again calls no worker and reads nothing twice that cannot be.
fn is_free(graph: &Graph, id: NodeId) -> bool {
    match &graph[id].primitive {
        Primitive::Source(reading) => *reading == Reading::Replayable,
        Primitive::Nest(_) | Primitive::Process(_) | Primitive::Port(_) | Primitive::Results => false,
        primitive => !primitive.has_worker(),
    }
}

fn is_free_throughout(graph: &Graph, id: NodeId) -> bool {
    graph.upstream([id], |_| false).into_iter().all(|above| is_free(graph, above))
}

/// Whether a later group runs the node again, rather than reading it from a buffer.
fn is_replayable(graph: &Graph, id: NodeId) -> bool {
    match graph[id].primitive {
        // Storing what a guard keeps takes less room than storing its flags and its input. But a
        // view needs the flags, to know where its segments end.
        Primitive::Pack { .. } | Primitive::Unwrap | Primitive::Combine => {
            graph[id].view.is_some() || is_free_throughout(graph, id)
        }
        _ => is_free(graph, id),
    }
}

impl Walk {
    pub(super) fn of(rated: &Rated, groups: &[Group]) -> Walk {
        let graph = &rated.graph;
        let mut walk = Walk { nodes: Vec::new(), first: BTreeMap::new(), stored: BTreeMap::new() };
        for (index, group) in groups.iter().enumerate() {
            let mut open = Vec::new();
            for &goal in &group.goals {
                match (&graph[goal].primitive, graph[goal].inputs[0]) {
                    (Primitive::Store, series) => {
                        let storer = *walk.first.get(&series).unwrap_or(&index);
                        walk.stored.insert(series, storer);
                        open.extend((storer == index).then_some(series));
                    }
                    _ => open.push(goal),
                }
            }
            let mut nodes = BTreeSet::new();
            while let Some(id) = open.pop() {
                if !nodes.insert(id) {
                    continue;
                }
                if let Some(earlier) = walk.group_of_other_part(rated, id) {
                    walk.nodes[earlier].insert(id);
                    walk.stored.insert(id, earlier);
                    walk.first.insert(id, earlier);
                }
                let first = *walk.first.entry(id).or_insert(index);
                if first < index && (walk.stored.contains_key(&id) || !is_replayable(graph, id)) {
                    walk.stored.insert(id, first);
                    // Within a view, the guards above a stored series place it among the segments.
                    let in_view = |above: &NodeId| {
                        graph[*above].view.is_some() && rated.opened(*above).contains(&rated.rate(id))
                    };
                    open.extend(
                        graph
                            .upstream([id], |_| false)
                            .into_iter()
                            .filter(in_view)
                            .filter(|_| graph[id].view.is_some()),
                    );
                } else {
                    open.extend(&graph[id].inputs);
                }
                open.extend(graph[id].view);
            }
            walk.nodes.push(nodes);
        }
        walk
    }

    /// The earlier group that takes the other part of a computed `partition` or `unzip`. It stores this
    /// part in place of what was split, so that each element is moved once and needs no `Clone`.
    fn group_of_other_part(&self, rated: &Rated, id: NodeId) -> Option<usize> {
        let (graph, node) = (&rated.graph, &rated.graph[id]);
        if self.first.contains_key(&id) || node.view.is_some() {
            return None;
        }
        let is_other_part = |&other: &NodeId| match (&node.primitive, &graph[other].primitive) {
            _ if graph[other].inputs != node.inputs => false,
            (Primitive::Pack { keep }, Primitive::Pack { keep: other }) => keep != other,
            _ => graph[node.inputs[0]].primitive.step().is_some_and(|step| step.splits),
        };
        let group = *self.first.get(node.inputs.first()?)?;
        (self.nodes.get(group)?.iter().any(is_other_part) && !is_free_throughout(graph, id)).then_some(group)
    }

    fn is_read_back(&self, id: NodeId, group: usize) -> bool {
        self.stored.get(&id).is_some_and(|&storer| storer < group)
    }
}

pub(super) fn passes(flow: &Flow, rated: &Rated, groups: &[Group]) -> Result<Vec<Pass>, Mistakes> {
    let (graph, walk) = (&rated.graph, Walk::of(rated, groups));
    let store_of = |series: NodeId| NodeId(graph.nodes.len() + series.0);
    let (mut passes, mut mistakes): (Vec<Pass>, Mistakes) = (Vec::new(), Vec::new());
    let mut last_of_family: BTreeMap<NodeId, usize> = BTreeMap::new();
    for (index, (group, nodes)) in groups.iter().zip(&walk.nodes).enumerate() {
        let (mut ops, mut kept) = (Vec::new(), BTreeMap::new());
        for &id in nodes {
            let op = Op::of(rated, id);
            let read = op.beside(Primitive::Source(Reading::Replayable), Vec::new());
            if walk.stored.get(&id) == Some(&index) {
                ops.push((
                    store_of(id),
                    Op { view: None, ..op.beside(Primitive::Sink(&table::COLLECT), vec![id]) },
                ));
            }
            match op.primitive {
                _ if walk.is_read_back(id, index) => {
                    if op.repeats() && op.view.is_some() {
                        let problem = "a later pass cannot tell which segment each element of this `flat_map` came from";
                        let mistake = Mistake::new(ErrorCode::NeedsPass, op.origin.place, problem);
                        mistakes.push(
                            mistake.repair(
                                "write the `flat_map` once for each pass, or `collect()` each segment",
                            ),
                        );
                    }
                    kept.insert(id, id);
                    ops.push((id, read));
                }
                Primitive::Again { of, .. } => {
                    kept.insert(id, of);
                    ops.push((id, read));
                }
                Primitive::Source(_) => {
                    kept.extend((!walk.stored.contains_key(&id)).then_some((id, id)));
                    ops.push((id, op));
                }
                _ => ops.push((id, op)),
            }
        }
        let whole: Subgraph = ops.into_iter().collect();
        mistakes.extend(check_descriptors(rated, &whole));
        // What is read back may no longer be linked, and then it is read by separate loops.
        for part in whole.linked(|_, _| true).partition(whole.iter().map(|(id, _)| id)) {
            let stores =
                part.iter().filter_map(|&id| Some((id, NodeId(id.0.checked_sub(graph.nodes.len())?))));
            let feeds = part
                .iter()
                .filter_map(|&source| Some(Feed { source, kept: *kept.get(&source)?, how: Take::Cloned }));
            passes.push(Pass {
                graph: whole.cloned(part.iter().copied()).collect(),
                feeds: feeds.collect(),
                stores: stores.collect(),
                replayed: BTreeSet::new(),
                goals: group.goals.iter().copied().filter(|goal| part.contains(goal)).collect(),
                after: Vec::from_iter(last_of_family.insert(group.family, passes.len())),
            });
        }
    }
    share(flow, &mut passes);
    mistakes.extend(check_traversals(flow, &passes));
    unless(mistakes, passes)
}

fn check_descriptors(rated: &Rated, graph: &Subgraph) -> Option<Mistake> {
    let (first, second) = graph.iter().find_map(|(id, op)| {
        let second = graph.opener(*op.opened.first()?)?;
        (second != id).then_some((id, second))
    })?;
    Some(
        two_descriptors(rated, first, second)
            .repair("`collect()` what one of them gives first, and add `#![passes = 2]`"),
    )
}

/// A join may read a source a second time within one loop, and that is a traversal too.
fn check_traversals(flow: &Flow, passes: &[Pass]) -> Option<Mistake> {
    let feeds = || passes.iter().flat_map(|pass| pass.feeds.iter().map(move |feed| (pass, feed)));
    let count = |kept: NodeId| feeds().filter(|(_, feed)| feed.kept == kept).count();
    let (pass, feed) =
        feeds().rfind(|(_, feed)| feed.source != feed.kept && count(feed.kept) > flow.options.passes)?;
    let origin = &pass.graph[feed.source].origin;
    let problem = format!("`{}` needs another traversal of its input", origin.call);
    let repair = format!("write `#![passes = {}]` at the top of the flow", count(feed.kept));
    Some(Mistake::new(ErrorCode::NeedsPass, origin.place, problem).repair(repair))
}

/// Settles how each loop takes what it shares with others.
fn share(flow: &Flow, passes: &mut [Pass]) {
    let mut readers: BTreeMap<NodeId, Vec<usize>> = BTreeMap::new();
    let mut runners: BTreeMap<NodeId, usize> = BTreeMap::new();
    let mut storers: BTreeMap<NodeId, usize> = BTreeMap::new();
    for (index, pass) in passes.iter().enumerate() {
        pass.feeds.iter().for_each(|feed| readers.entry(feed.kept).or_default().push(index));
        pass.graph
            .select(|op| op.primitive.has_state())
            .into_iter()
            .for_each(|id| *runners.entry(id).or_default() += 1);
        storers.extend(pass.stores.iter().map(|&(_, series)| (series, index)));
    }
    for (index, pass) in passes.iter_mut().enumerate() {
        let graph = &pass.graph;
        pass.replayed =
            graph.select(|op| op.primitive.has_state()).into_iter().filter(|id| runners[id] > 1).collect();
        let taken = |test: &dyn Fn(&Op, Access) -> bool| -> BTreeSet<NodeId> {
            graph
                .uses()
                .filter(|&(user, _, access)| test(&graph[user], access))
                .map(|(user, at, _)| graph.base(graph[user].inputs[at]))
                .collect()
        };
        let moved =
            taken(&|user, access| access == Access::Move || matches!(user.primitive, Primitive::Replicate));
        // To cut tasks, a parallel loop reads ahead in its lengths and keys.
        let previewed = taken(&|user, _| {
            flow.options.parallel.is_some() && matches!(user.primitive, Primitive::Segments | Primitive::Runs)
        });
        pass.feeds.retain_mut(|feed| {
            let (all, is_previewed) = (&readers[&feed.kept], previewed.contains(&feed.source));
            let is_last = all.iter().filter(|&&reader| reader >= index).count() == 1;
            feed.how = match (is_last && !is_previewed, moved.contains(&feed.source)) {
                (true, _) => Take::Moved,
                (false, true) => Take::Cloned,
                (false, false) => Take::Lent,
            };
            pass.after.extend(all.iter().chain(storers.get(&feed.kept)).filter(|&&other| other < index));
            all.len() > 1 || is_previewed || storers.contains_key(&feed.kept) || feed.source != feed.kept
        });
        for feed in pass.feeds.iter().filter(|feed| feed.how == Take::Lent) {
            pass.graph.lend(feed.source);
        }
    }
}
