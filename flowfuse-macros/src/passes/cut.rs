//! Cutting the graph between groups, into one [`Pass`] for each loop.

use super::groups::{Group, two_descriptors};
use super::lazy::{self, Extra, Lazily, Producers};
use super::needs::{Needs, Stopping};
use super::overshoot::Overshoot;
use super::subgraph::{Op, Subgraph};
pub(super) use super::walk::Walk;
use super::{Feed, Pass, Take, Zipped, captures, ownership, sparing, tables};
use crate::errors::{ErrorCode, Mistake, Mistakes, unless};
use crate::graph::{Flow, Inputs, NodeId, Primitive, Scope};
use crate::operators::{Access, End, Kind, Reading, Step, Worker, table};
use crate::rates::Rated;
use crate::syntax::weight::Weight;
use std::collections::{BTreeMap, BTreeSet};

static REPLAY: Step = Step { end: End::Told, ..Step::new("replay", Kind::Replay) };

static REPLAY_DELAYED: Step = Step::new("replay_delayed", Kind::ReplayDelayed);

/// Each try cuts the whole graph.
const MOST_LAZY_TRIES: usize = 64;

struct Cut<'a> {
    flow: &'a Flow,
    rated: &'a Rated,
    groups: &'a [Group],
    needs: &'a Needs,
    walk: Walk,
    producers: Producers,
    /// Whether only the order of effects asks for more than one pass.
    is_trusting: bool,
    /// Whether it is [`sparing`]. What may be stored lazily is settled without that, since the clones
    /// that it spares are what shows that a lazy store may clone too.
    is_sparing: bool,
}

/// The passes, with as many series stored lazily as need it and can be.
pub(super) fn passes(
    flow: &Flow,
    rated: &Rated,
    groups: &[Group],
    cuts: &super::Cuts,
    is_trusting: bool,
) -> Result<Vec<Pass>, Mistakes> {
    let (needs, walk) = (&Needs::of(rated, Stopping::None), Walk::of(rated, groups));
    let overshoot = Overshoot::of(flow, rated, needs);
    let mut cut = Cut {
        flow,
        rated,
        groups,
        needs,
        walk,
        producers: Producers::default(),
        is_trusting,
        is_sparing: false,
    };
    let eager = cut.passes(false)?;
    let (mut best, mut tried) =
        (None, BTreeSet::from_iter(groups.iter().flat_map(|group| &group.stores).copied()));
    if cuts.stores_ahead == Some(super::Storing::Lazily) {
        for series in tried.clone() {
            let (lazier, passes) =
                cut.with_lazy(series, &eager).filter(|_| flow.options.parallel.is_none()).ok_or(Vec::new())?;
            (cut, best) = (lazier, Some(passes));
        }
    }
    // The tasks of a parallel loop overshoot anyway, and must know where each starts.
    while flow.options.parallel.is_none()
        && tried.len() < MOST_LAZY_TRIES
        && let Some(series) = overshoot.to_avoid(&cut.walk).into_iter().find(|&series| tried.insert(series))
    {
        if let Some((lazier, passes)) = cut.with_lazy(series, &eager) {
            tried.extend(lazier.producers.series());
            (cut, best) = (lazier, Some(passes));
        }
    }
    if eager.iter().any(|pass| !pass.feeds.is_empty()) {
        cut.is_sparing = true;
        if best.is_none() {
            cut.walk = Walk::sparing_clones(rated, groups);
        }
        best = cut.settled(&eager).or(best);
    }
    let mut passes = best.unwrap_or(eager);
    if flow.options.parallel.is_none() {
        overshoot.warn(&cut.walk, &cut.producers.series(), &mut passes);
    }
    Ok(passes)
}

/// The error for a `flat_map` in a view that is read back.
pub(super) fn check_placed(op: &Op) -> Option<Mistake> {
    let problem = "a later pass cannot tell which segment each element of this `flat_map` came from";
    let mistake = Mistake::new(ErrorCode::NeedsPass, op.origin.place, problem);
    (op.repeats() && op.scope.is_view())
        .then(|| mistake.repair("write the `flat_map` once for each pass, or `collect()` each segment"))
}

impl Cut<'_> {
    /// The cut in which `series` is stored lazily too, if that compiles wherever the `eager` one does.
    fn with_lazy(&self, series: NodeId, eager: &[Pass]) -> Option<(Self, Vec<Pass>)> {
        let wanted = &self.producers.series() | &BTreeSet::from([series]);
        [Extra::Nothing, Extra::Tuples, Extra::Contents].into_iter().find_map(|extra| {
            let producers = Producers::of(self.rated, self.groups, self.needs, wanted.clone(), extra)?;
            let cut =
                Cut { walk: Walk::below(self.rated, self.groups, &producers.series()), producers, ..*self };
            let passes = cut.settled(eager)?;
            captures::may_wait(self.flow, eager, &passes, self.is_trusting).then_some((cut, passes))
        })
    }

    /// The passes, if they ask for `Clone` only where the `eager` ones do.
    fn settled(&self, eager: &[Pass]) -> Option<Vec<Pass>> {
        // A loop that only borrows an element may have to precede one that takes it.
        [false, true].into_iter().find_map(|shallow_first| {
            let mut passes = self.passes(shallow_first).ok()?;
            ownership::settle(&self.needs.whole, eager, &mut passes).then_some(passes)
        })
    }

    /// With `shallow_first`, the loops of a group that resume the fewest producers run first.
    fn passes(&self, shallow_first: bool) -> Result<Vec<Pass>, Mistakes> {
        let (mut passes, mut mistakes): (Vec<Pass>, Mistakes) = (Vec::new(), Vec::new());
        let mut last_of_family: BTreeMap<NodeId, usize> = BTreeMap::new();
        for (index, group) in self.groups.iter().enumerate() {
            let (whole, kept) = self.graph(index, &mut mistakes);
            let whole = if self.is_sparing { sparing::without_unused_moves(whole) } else { whole };
            mistakes.extend(check_descriptors(self.rated, &whole).or_else(|| tables::check_together(&whole)));
            // What is read back may no longer be linked, and then it is read by separate loops.
            let parts = whole.linked(|_, _| true).partition(whole.iter().map(|(id, _)| id));
            let mut parts = Vec::from_iter(parts.iter().map(|part| self.pass(group, &whole, &kept, part)));
            if shallow_first {
                parts.sort_by_key(|pass| self.producers.reached(&pass.lazily.reads).len());
            }
            for pass in parts {
                let after = Vec::from_iter(last_of_family.insert(group.family, passes.len()));
                passes.push(Pass { after, group: Some((group.family, index)), ..pass });
            }
        }
        self.producers.place(&mut passes);
        let counting = if self.is_sparing { sparing::counting(&passes) } else { BTreeSet::new() };
        share(self.flow, &mut passes, &counting);
        sparing::count_only(&mut passes, &counting);
        self.check_lengths_early(&mut passes);
        mistakes.extend(check_traversals(self.flow, &self.rated.graph, &passes));
        unless(mistakes, passes)
    }

    /// The id of the sink that stores `series`, or in a later loop, of what reads a finisher back.
    fn store_of(&self, series: NodeId) -> NodeId {
        NodeId(self.rated.graph.nodes.len() + series.0)
    }

    /// The finishers after which the rest of a segment of a stored series is left out.
    fn until(&self, series: NodeId) -> BTreeSet<NodeId> {
        // Tasks are cut by position, so a parallel loop stores something for every element.
        let Some(&storer) = self.walk.stored.get(&series).filter(|_| self.flow.options.parallel.is_none())
        else {
            return BTreeSet::new();
        };
        &(&self.needs.ends_in_segment(series) & &self.walk.nodes[storer]) - &self.producers.series()
    }

    fn weight(&self, id: NodeId) -> Weight {
        if self.rated.graph[id].primitive.step().is_none_or(|step| step.worker != Worker::Shared) {
            return Weight::Lanewise;
        }
        self.flow.binding(id).and_then(|binding| Some(binding.code().last()?.weight)).unwrap_or_default()
    }

    /// The ops of a group, and for each source among them, what it reads.
    fn graph(&self, index: usize, mistakes: &mut Mistakes) -> (Subgraph, BTreeMap<NodeId, NodeId>) {
        let (mut ops, mut kept) = (Vec::new(), BTreeMap::new());
        let nodes = &self.walk.nodes[index];
        let can_fail = nodes
            .iter()
            .any(|&id| self.rated.graph[id].primitive.step().is_some_and(|step| step.is_fallible()));
        for &id in nodes {
            let writes =
                can_fail && self.rated.graph[id].primitive.has_worker() && captures::writes(self.flow, id);
            let (op, until) =
                (Op { writes, weight: self.weight(id), ..Op::of(self.rated, id) }, self.until(id));
            if self.walk.stored.get(&id) == Some(&index) {
                let is_only_tested = self.walk.is_only_tested(&self.rated.graph, id);
                let step = if is_only_tested { &table::PRESENCE } else { &table::COLLECT };
                let store = op.beside(Primitive::Sink(step), vec![id]);
                ops.push((self.store_of(id), Op { scope: Scope::Whole, until: until.clone(), ..store }));
            }
            let reading = if until.is_empty() { Reading::Replayable } else { Reading::Stream };
            let read = Op { until, ..op.beside(Primitive::Source(reading), Vec::new()) };
            if let Some(reader) = self.producers.reader(id, &op) {
                ops.push((id, reader));
                continue;
            }
            match op.primitive {
                _ if self.walk.is_read_back(id, index) => {
                    mistakes.extend(check_placed(&op));
                    let source = if read.until.contains(&id) || op.delays() { self.store_of(id) } else { id };
                    let replay = if op.delays() { &REPLAY_DELAYED } else { &REPLAY };
                    ops.extend((source != id).then(|| (id, op.beside(Primitive::Map(replay), vec![source]))));
                    kept.insert(source, id);
                    ops.push((source, read));
                }
                Primitive::Again { of, .. } => {
                    kept.insert(id, of);
                    ops.push((id, op.beside(Primitive::Source(Reading::Replayable), Vec::new())));
                }
                Primitive::Source(_) => {
                    kept.extend((!self.walk.stored.contains_key(&id)).then_some((id, id)));
                    ops.push((id, op));
                }
                _ => ops.push((id, op)),
            }
        }
        (ops.into_iter().collect(), kept)
    }

    fn pass(
        &self,
        group: &Group,
        whole: &Subgraph,
        kept: &BTreeMap<NodeId, NodeId>,
        part: &[NodeId],
    ) -> Pass {
        let graph: Subgraph = whole.cloned(part.iter().copied()).collect();
        let stores = graph.iter().filter(|(id, op)| op.is_whole_sink() && *id >= self.store_of(NodeId(0)));
        let feeds = part.iter().filter_map(|&source| {
            let kept = *kept.get(&source)?;
            let is_lazy = self.flow.options.parallel.is_none()
                && !self.walk.stored.contains_key(&kept)
                && !self.needs.is_exhausted(kept);
            let is_reversed =
                source != kept && self.rated.graph.nodes.get(source.0).is_some_and(|node| node.is_reversed);
            Some(Feed { source, kept, how: Take::Cloned, is_lazy, is_reversed })
        });
        Pass {
            feeds: feeds.collect(),
            stores: stores.map(|(id, op)| (id, op.series())).collect(),
            goals: group.goals.iter().copied().filter(|goal| part.contains(goal)).collect(),
            lazily: Lazily { reads: lazy::reads(self.rated, &graph), ..Lazily::default() },
            graph,
            ..Pass::default()
        }
    }

    /// Lets each pass check the sources of later ones that have been zipped with its own by then.
    fn check_lengths_early(&self, passes: &mut [Pass]) {
        let (whole, graph) = (&self.needs.whole, &self.rated.graph);
        let kept = BTreeSet::from_iter(passes.iter().flat_map(|pass| &pass.feeds).map(|feed| feed.kept));
        let mut unread = whole.select(Op::is_indexed);
        unread.retain(|&source| graph[source].needs.is_empty());
        for pass in passes {
            unread.retain(|&source| {
                pass.graphs().all(|graph| graph.get(source).is_none())
                    && pass.feeds.iter().all(|feed| feed.kept != source)
            });
            let Some(&last) = pass.goals.iter().max() else { continue };
            let mut linked = None;
            for &later in unread.iter().filter(|&&later| later < last) {
                let own = pass.graph.select(|op| op.is_indexed() && op.rate == whole[later].rate);
                let Some(&own) = own.first() else { continue };
                let linked = linked.get_or_insert_with(|| whole.joined_before(last));
                if linked.find(own) == linked.find(later) {
                    let is_kept = kept.contains(&later) && !self.walk.stored.contains_key(&later);
                    pass.zipped.push(Zipped { own, later, is_kept });
                }
            }
            unread.retain(|&source| pass.zipped.iter().all(|zipped| zipped.later != source));
        }
    }
}

pub(super) fn check_descriptors(rated: &Rated, graph: &Subgraph) -> Option<Mistake> {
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
fn check_traversals(flow: &Flow, graph: &crate::graph::Graph, passes: &[Pass]) -> Option<Mistake> {
    let feeds = || passes.iter().flat_map(|pass| pass.feeds.iter().map(move |feed| (pass, feed)));
    let count = |kept: NodeId| feeds().filter(|(_, feed)| feed.kept == kept).count();
    let is_too_often =
        |kept: NodeId| count(kept) > flow.options.passes && !tables::are_over_groups(graph, [kept]);
    let (pass, feed) = feeds().rfind(|(_, feed)| feed.source != feed.kept && is_too_often(feed.kept))?;
    let origin = &pass.graph[feed.source].origin;
    let problem = format!("`{}` needs another traversal of its input", origin.call);
    let repair = format!("write `#![passes = {}]` at the top of the flow", count(feed.kept));
    Some(Mistake::new(ErrorCode::NeedsPass, origin.place, problem).repair(repair))
}

/// Settles how each loop takes what it shares with others. Those that are `counting` stand in no one's way.
fn share(flow: &Flow, passes: &mut [Pass], counting: &BTreeSet<(usize, NodeId)>) {
    let mut seers: BTreeMap<NodeId, Vec<usize>> = BTreeMap::new();
    let mut readers: BTreeMap<NodeId, Vec<usize>> = BTreeMap::new();
    let mut runners: BTreeMap<NodeId, usize> = BTreeMap::new();
    let mut storers: BTreeMap<NodeId, usize> = BTreeMap::new();
    let stateful = |graph: &Subgraph| graph.select(|op| op.primitive.has_state());
    for (index, pass) in passes.iter().enumerate() {
        pass.feeds.iter().for_each(|feed| readers.entry(feed.kept).or_default().push(index));
        let seeing = pass.feeds.iter().filter(|feed| !counting.contains(&(index, feed.source)));
        seeing.for_each(|feed| seers.entry(feed.kept).or_default().push(index));
        pass.graphs().flat_map(stateful).for_each(|id| *runners.entry(id).or_default() += 1);
        storers.extend(pass.stores.iter().map(|&(_, series)| (series, index)));
    }
    for (index, pass) in passes.iter_mut().enumerate() {
        let graph = &pass.graph;
        pass.replayed = pass.graphs().flat_map(stateful).filter(|id| runners[id] > 1).collect();
        let taken = |test: &dyn Fn(&Op, Access) -> bool| -> BTreeSet<NodeId> {
            graph
                .uses()
                .filter(|&(user, _, access)| test(&graph[user], access))
                .map(|(user, at, _)| graph.base(graph[user].inputs[at]))
                .collect()
        };
        let moved =
            taken(&|user, access| access == Access::Move || matches!(user.primitive, Primitive::Replicate));
        // To cut tasks, a parallel loop reads ahead in its lengths and keys. A kernel cuts none by them.
        let previewed = taken(&|user, _| {
            flow.options.parallel.is_some()
                && !graph.is_fed()
                && matches!(user.primitive, Primitive::Segments | Primitive::Runs)
        });
        pass.feeds.retain_mut(|feed| {
            let (all, is_previewed) = (&readers[&feed.kept], previewed.contains(&feed.source));
            let rivals = seers.get(&feed.kept).unwrap_or(all);
            let is_last = rivals.iter().filter(|&&reader| reader >= index).count() <= 1;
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
