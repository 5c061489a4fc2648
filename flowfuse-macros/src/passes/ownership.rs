//! Which readers of a lazily stored series move its elements out, and which clone them.
//!
//! A producer runs whenever it is resumed, so its place among an element's consumers is not fixed.
//! A reader gets the move only if every other consumer is sure to have had the element by then.

use super::subgraph::{Op, Subgraph};
use super::{Pass, Take};
use crate::graph::{Inputs, NodeId, Primitive, Test};
use crate::operators::{Access, Kind};
use crate::rates::RateId;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

/// One use of an element of a lazily stored series.
struct Use {
    series: NodeId,
    /// The pass, the place among its graphs, and the source there.
    reader: (usize, usize, NodeId),
    user: NodeId,
    moves: bool,
    rate: RateId,
    /// The passes during which it may run.
    during: RangeInclusive<usize>,
}

/// Settles how each reader in `lazy` takes its elements. Says whether that asks for `Clone` only
/// where the `eager` plan of the same flow does, so that laziness adds no bound to a flow.
pub(super) fn settle(whole: &Subgraph, eager: &[Pass], lazy: &mut [Pass]) -> bool {
    let (uses, mut cloned) = (uses(lazy), cloned_by(whole, lazy));
    let precedes = |other: &Use, mover: &Use| {
        let is_guard = || whole.path(mover.rate).any(|(_, opener)| whole[opener].series() == other.user);
        // An option that has been moved out was present.
        let is_test =
            |user| whole.get(user).is_some_and(|op| matches!(op.primitive, Primitive::Select(Test::Present)));
        let is_unwrap = |user| whole.get(user).is_some_and(|op| matches!(op.primitive, Primitive::Unwrap));
        is_test(other.user) && is_unwrap(mover.user)
            || other.during.end() < mover.during.start()
            || whole.are_exclusive(other.rate, mover.rate)
            || !other.moves && is_guard()
    };
    let mut readers: BTreeMap<(usize, usize, NodeId), Take> =
        uses.iter().map(|each| (each.reader, Take::Moved)).collect();
    for mover in uses.iter().filter(|each| each.moves) {
        let mut others =
            uses.iter().filter(|other| other.series == mover.series && other.reader != mover.reader);
        // The finishers of a keyed view look at each group's number, though that is no use of theirs.
        if whole.get(mover.series).is_some_and(Op::is_table) || !others.all(|other| precedes(other, mover)) {
            readers.insert(mover.reader, Take::Cloned);
            cloned.insert(whole.base(mover.series));
        }
    }
    for ((pass, place, source), how) in readers {
        let Pass { graph, lazily, .. } = &mut lazy[pass];
        lazily.producers.get_mut(place).map_or(graph, |producer| &mut producer.graph).hold(source, how);
    }
    let known = with_parts(whole, cloned_by(whole, eager));
    cloned.into_iter().all(|series| is_clone(whole, &known, series))
}

fn uses(passes: &[Pass]) -> Vec<Use> {
    let mut uses = Vec::new();
    for (index, pass) in passes.iter().enumerate() {
        let last =
            |series| passes.iter().rposition(|pass| pass.lazily.resumes.contains(&series)).unwrap_or(index);
        let producers =
            pass.lazily.producers.iter().map(|each| (&each.graph, &each.reads, last(each.series)));
        for (place, (graph, reads, last)) in
            producers.chain([(&pass.graph, &pass.lazily.reads, index)]).enumerate()
        {
            for (user, at, access) in graph.uses() {
                let input = graph[user].inputs[at];
                let Some((&source, &series)) = reads.get_key_value(&graph.base(input)) else { continue };
                let moves = access == Access::Move && !matches!(graph[user].primitive, Primitive::Select(_));
                let (reader, rate) = ((index, place, source), graph[input].output());
                uses.push(Use { series, reader, user, moves, rate, during: index..=last });
            }
        }
    }
    uses
}

/// The series whose elements these passes clone, whatever order they give the consumers.
fn cloned_by(whole: &Subgraph, passes: &[Pass]) -> BTreeSet<NodeId> {
    let feeds = passes.iter().flat_map(|pass| &pass.feeds);
    let mut cloned = Vec::from_iter(feeds.filter(|feed| feed.how == Take::Cloned).map(|feed| feed.kept));
    for graph in passes.iter().flat_map(Pass::graphs) {
        let mut movers: BTreeMap<NodeId, Vec<RateId>> = BTreeMap::new();
        for (user, at, access) in graph.uses() {
            let input = graph[user].inputs[at];
            let (base, rate) = (graph.base(input), graph[input].output());
            let earlier = movers.entry(base).or_default();
            let is_second =
                access == Access::Move && earlier.iter().any(|&other| !graph.are_exclusive(rate, other));
            cloned
                .extend((is_second || matches!(graph[user].primitive, Primitive::Replicate)).then_some(base));
            earlier.extend((access == Access::Move).then_some(rate));
        }
    }
    cloned.into_iter().map(|series| root(whole, series)).collect()
}

/// The `known` series, and those whose elements are the same as theirs or a part of them.
fn with_parts(whole: &Subgraph, known: BTreeSet<NodeId>) -> BTreeSet<NodeId> {
    let (mut found, mut open) = (BTreeSet::new(), Vec::from_iter(known));
    while let Some(series) = open.pop() {
        let Some(op) = whole.get(series).filter(|_| found.insert(series)) else { continue };
        let parts = match op.primitive {
            Primitive::Zip | Primitive::Runs => &op.inputs[..],
            Primitive::Unwrap | Primitive::Keys => &op.inputs[..1],
            Primitive::Combine => &op.inputs[1..],
            Primitive::Map(step) if step.rearranges() => &op.inputs[..],
            _ => &[],
        };
        open.extend(parts.iter().map(|&part| root(whole, part)));
    }
    found
}

/// The node that made the elements of `series`.
fn root(whole: &Subgraph, series: NodeId) -> NodeId {
    let base = whole.base(series);
    match whole.get(base).map(|op| &op.primitive) {
        Some(Primitive::Again { of, .. }) => root(whole, *of),
        _ => base,
    }
}

/// Whether the elements of `series` must be `Clone`, if those of the `known` ones are.
fn is_clone(whole: &Subgraph, known: &BTreeSet<NodeId>, series: NodeId) -> bool {
    let series = root(whole, series);
    let Some(op) = whole.get(series) else { return true };
    let is_plain = whole.any(|user| {
        matches!(user.primitive, Primitive::Select(Test::Flag) | Primitive::Segments)
            && root(whole, user.series()) == series
    });
    let is_same_type =
        known.iter().any(|&other| whole.get(other).is_some_and(|other| other.typed_by == op.typed_by));
    let input_is_clone = |&input: &NodeId| is_clone(whole, known, input);
    is_same_type
        || is_plain
        || match op.primitive {
            Primitive::Zip => op.inputs.iter().all(input_is_clone),
            Primitive::Unwrap | Primitive::Runs => input_is_clone(&op.series()),
            Primitive::Keys => input_is_clone(&op.descriptor()),
            Primitive::Combine => op.inputs[1..].iter().any(input_is_clone),
            Primitive::Indices | Primitive::Replicate => true,
            Primitive::Map(step) if matches!(step.kind, Kind::Counter | Kind::Table(_)) => true,
            Primitive::Map(step) if step.is_fallible() => true,
            Primitive::Map(step) if !step.has_worker() => op.inputs.iter().all(input_is_clone),
            _ => false,
        }
}
