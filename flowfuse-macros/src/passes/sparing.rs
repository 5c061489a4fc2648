//! Passes that need an element's place and not the element, and so ask for no clone of it.

use super::subgraph::{Op, Subgraph};
use super::{Pass, Take};
use crate::graph::{Inputs, NodeId, Primitive};
use crate::operators::table;
use std::collections::BTreeSet;

/// Makes no tuple for a zip that nothing looks at, and takes nothing out of an option for nobody.
pub(super) fn without_unused_moves(mut graph: Subgraph) -> Subgraph {
    loop {
        let looked_at = graph.looked_at();
        let stand_in = |id: NodeId, op: &Op| match op.primitive {
            _ if looked_at.contains(&id) => None,
            Primitive::Zip => Some(Primitive::Meet),
            Primitive::Unwrap => Some(Primitive::Pack { keep: true }),
            _ => None,
        };
        if graph.iter().all(|(id, op)| stand_in(id, op).is_none()) {
            return graph;
        }
        let primitive = |id: NodeId, op: &Op| stand_in(id, op).unwrap_or_else(|| op.primitive.clone());
        graph =
            graph.iter().map(|(id, op)| (id, Op { primitive: primitive(id, op), ..op.clone() })).collect();
    }
}

/// The sources of each pass that look at no element of what they read, and that no later pass does either.
pub(super) fn counting(passes: &[Pass]) -> BTreeSet<(usize, NodeId)> {
    let (mut seen, mut found) = (BTreeSet::new(), BTreeSet::new());
    for (index, pass) in passes.iter().enumerate().rev() {
        let looked_at = pass.graph.looked_at();
        seen.extend(pass.feeds.iter().filter(|feed| looked_at.contains(&feed.source)).map(|feed| feed.kept));
        found.extend(
            pass.feeds.iter().filter(|feed| !seen.contains(&feed.kept)).map(|feed| (index, feed.source)),
        );
    }
    found
}

/// Lets those sources have only a length. The pass before them can then take the elements, and a
/// store need not keep them.
pub(super) fn count_only(passes: &mut [Pass], counting: &BTreeSet<(usize, NodeId)>) {
    let feeds = || {
        passes.iter().enumerate().flat_map(|(index, pass)| pass.feeds.iter().map(move |feed| (index, feed)))
    };
    let seen = BTreeSet::from_iter(
        feeds().filter(|(index, feed)| !counting.contains(&(*index, feed.source))).map(|(_, feed)| feed.kept),
    );
    let counted = BTreeSet::from_iter(
        feeds().filter(|(index, feed)| counting.contains(&(*index, feed.source))).map(|(_, feed)| feed.kept),
    );
    for (index, pass) in passes.iter_mut().enumerate() {
        for feed in
            pass.feeds.iter_mut().filter(|feed| seen.contains(&feed.kept) && counted.contains(&feed.kept))
        {
            feed.how = match feed.how {
                _ if counting.contains(&(index, feed.source)) => Take::Counted,
                Take::Moved => Take::Emptied,
                how => how,
            };
        }
        let is_unseen = |id: NodeId, op: &Op| {
            pass.stores.contains(&(id, op.series()))
                && counted.contains(&op.series())
                && !seen.contains(&op.series())
        };
        let store = |(id, op): (NodeId, &Op)| match op.primitive {
            Primitive::Sink(_) if is_unseen(id, op) => {
                (id, Op { primitive: Primitive::Sink(&table::UNITS), ..op.clone() })
            }
            _ => (id, op.clone()),
        };
        pass.graph = pass.graph.iter().map(store).collect();
    }
}
