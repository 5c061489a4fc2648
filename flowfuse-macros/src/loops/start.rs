//! The start of a loop: all that it uses moves into its block, so that their borrows end with it.

use super::checks::{self, Check};
use super::variables::{self, Variable};
use crate::graph::{NodeId, Primitive, Process};
use crate::operators::{Kind, Step};
use crate::passes::{Feed, Pass, Subgraph};
use std::collections::BTreeMap;

pub struct Start {
    /// A template comes before its state, which it is made from.
    pub variables: Vec<(Variable, Initial)>,
    /// The user's processes, whose coroutines are pinned.
    pub pinned: Vec<NodeId>,
    pub checks: Vec<Check>,
}

/// What a variable starts as.
pub enum Initial {
    /// What its node was bound to, where it was written.
    Bound,
    /// A reader of something that other loops read too.
    Fed { feed: Feed, is_stream: bool },
    /// A reader of this lazily stored series.
    Lazy(NodeId),
    /// The state that this step gives for the elements of a node.
    Store { typed_by: NodeId, step: &'static Step },
    /// A fresh copy of this node's state.
    Fresh(NodeId),
    /// The state of a [`Kind::ReplayDelayed`].
    Delayed,
}

impl Start {
    /// `graph` is that of the pass or of one of its producers, and `reads` has its readers of lazily
    /// stored series.
    pub fn of(pass: &Pass, graph: &Subgraph, reads: &BTreeMap<NodeId, NodeId>) -> Start {
        let initial = |variable: Variable| match variable {
            Variable::Reader(source) => {
                match (reads.get(&source), pass.feeds.iter().find(|feed| feed.source == source)) {
                    (Some(&series), _) => Initial::Lazy(series),
                    (None, Some(feed)) => {
                        Initial::Fed { feed: feed.clone(), is_stream: graph[source].is_stream() }
                    }
                    (None, None) => Initial::Bound,
                }
            }
            Variable::State(id) | Variable::Template(id) => match graph[id].primitive.step() {
                Some(step) if step.kind == Kind::ReplayDelayed => Initial::Delayed,
                Some(step) if pass.stores.iter().any(|&(sink, _)| sink == id) => {
                    Initial::Store { typed_by: graph[id].typed_by, step }
                }
                _ if variable == Variable::Template(id) || pass.replayed.contains(&id) => Initial::Fresh(id),
                _ => Initial::Bound,
            },
            _ => Initial::Bound,
        };
        Start {
            variables: variables::all(graph).into_iter().rev().map(|each| (each, initial(each))).collect(),
            pinned: graph.select(|op| matches!(op.primitive, Primitive::Process(Process::User(_)))),
            checks: checks::before(graph),
        }
    }
}
