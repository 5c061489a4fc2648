//! Cutting consumers off a graph with joins.
//!
//! A *consumer* is the reverse of a feeder: a join, with all that hangs on it, whose only link to
//! the rest is one of its inputs. It is a coroutine that the rest resumes with each element, so
//! joins that merely read the same loop do not multiply each other's states.

use super::{Ids, is_join, is_process};
use crate::graph::{Entry, Exit, NodeId, Primitive};
use crate::passes::{Op, Subgraph};
use std::collections::BTreeSet;

/// The two ends of the series that a consumer reads.
#[derive(Clone, Copy)]
pub struct Link {
    pub outlet: NodeId,
    pub inlet: NodeId,
    /// The node whose handle has the element type.
    pub typed_by: NodeId,
}

pub struct Cut {
    pub consumer: Subgraph,
    pub link: Link,
    pub rest: Subgraph,
}

/// Whether an op deals with the code around its loop, so that no coroutine within can hold it.
pub fn is_anchored(op: &Op) -> bool {
    match op.primitive {
        Primitive::Outlet(exit) => exit != Exit::Consumer,
        Primitive::Inlet(entry) => entry == Entry::Consumer,
        _ => false,
    }
}

/// The next consumer to cut off: one that holds a join, and leaves another behind.
pub fn cut(graph: &Subgraph, ids: &mut Ids) -> Option<Cut> {
    let inputs = |process: NodeId| graph[process].inputs.iter().map(move |&series| (process, series));
    graph.select(is_process).into_iter().rev().flat_map(inputs).find_map(|(process, series)| {
        let mut sets = graph.linked(|from, to| (from, to) != (series, process));
        let leader = sets.find(process);
        let (below, above): (BTreeSet<NodeId>, BTreeSet<NodeId>) =
            graph.iter().map(|(id, _)| id).partition(|&id| sets.find(id) == leader);
        let has = |side: &BTreeSet<NodeId>, test: fn(&Op) -> bool| side.iter().any(|&id| test(&graph[id]));
        let is_free = above.contains(&series) && !has(&below, is_anchored);
        (is_free && has(&below, is_join) && has(&above, is_join)).then(|| {
            let link = Link { outlet: ids.next(), inlet: ids.next(), typed_by: graph[series].typed_by };
            let inlet = graph[series].beside(Primitive::Inlet(Entry::Consumer), Vec::new());
            let outlet = graph[series].beside(Primitive::Outlet(Exit::Consumer), vec![series]);
            let consumer = graph.cloned(below).map(|(id, mut op)| {
                op.inputs.iter_mut().filter(|input| **input == series).for_each(|input| *input = link.inlet);
                (id, op)
            });
            Cut {
                consumer: consumer.chain([(link.inlet, inlet)]).collect(),
                link,
                rest: graph.cloned(above).chain([(link.outlet, outlet)]).collect(),
            }
        })
    })
}
