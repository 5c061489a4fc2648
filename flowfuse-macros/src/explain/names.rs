//! What a plan calls a series: the user's name for it, or the operators that make it.

use super::list;
use crate::graph::{Inputs, Node, NodeId, Origin, Primitive};
use crate::operators::{Reading, table};
use crate::passes::{Feed, Pass, Subgraph};
use crate::plan::Plan;
use std::rc::Rc;

#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub plan: &'a Plan<'a>,
    pub pass: &'a Pass,
    /// The part of the pass that is being described. It may have nodes that the user did not write.
    pub graph: &'a Subgraph,
}

impl<'a> Names<'a> {
    fn origin(&self, id: NodeId) -> Option<&'a Origin> {
        let written = self.plan.rated.graph.nodes.get(id.0).map(|node| &node.origin);
        written.or_else(|| self.graph.get(id).or(self.pass.graph.get(id)).map(|op| &op.origin))
    }

    /// The operator, as in `filter(..)`.
    pub fn call(&self, id: NodeId) -> String {
        self.origin(id).map_or("a series".to_owned(), |origin| origin.call.to_string())
    }

    /// The name that a `let` gave it. A table has that of its view.
    pub fn given(&self, id: NodeId) -> Option<String> {
        let is_view = |node: &&Node| {
            matches!(node.primitive, Primitive::View { enters: true })
                && node.descriptor() == id
                && self.origin(id).is_some_and(|own| Rc::ptr_eq(&own.call, &node.origin.call))
        };
        let of_view = || self.plan.rated.graph.nodes.iter().find(is_view)?.origin.name.as_ref();
        self.origin(id)?.name.as_ref().or_else(of_view).map(ToString::to_string)
    }

    /// Its name, or else its operator.
    pub fn short(&self, id: NodeId) -> String {
        self.given(id).unwrap_or_else(|| self.call(id))
    }

    /// Its name, or else the operators since the last name or the start of its rate.
    pub fn long(&self, id: NodeId) -> String {
        let starts_rate = self.plan.rated.graph.nodes.get(id.0).is_none_or(|node| match node.primitive {
            Primitive::Pack { .. } | Primitive::Unwrap => self.are_one_call(id, node.select()),
            Primitive::FlatMap(_) | Primitive::Port(_) => true,
            _ => false,
        });
        self.given(id).unwrap_or_else(|| if starts_rate { self.call(id) } else { self.chain(id) })
    }

    /// The operators that make it, as in `s.map(..).sum()`.
    pub fn chain(&self, id: NodeId) -> String {
        let (call, operands) = (self.call(id), self.operands(id));
        let Some(&receiver) = operands.first() else { return call };
        let word = call.split('(').next().unwrap_or_default();
        let is_function = table::FUNCTIONS.iter().any(|function| function.name == word)
            || matches!(self.plan.rated.graph[id].primitive, Primitive::Port(_));
        if is_function {
            format!("{word}({})", list(operands.into_iter().map(|operand| self.long(operand))))
        } else {
            format!("{}.{call}", self.long(receiver))
        }
    }

    /// `name = chain`, or the chain alone.
    pub fn definition(&self, id: NodeId) -> String {
        self.given(id).map_or_else(|| self.chain(id), |name| format!("{name} = {}", self.chain(id)))
    }

    /// A sink, which may be one that keeps a series for a later loop.
    pub fn sink(&self, id: NodeId) -> String {
        match self.pass.stores.iter().find(|&&(store, _)| store == id) {
            Some(&(_, stored)) => format!("the buffer of {}", self.short(stored)),
            None => self.call(id),
        }
    }

    /// Where a source or an inlet of this graph gets its elements.
    pub fn source(&self, id: NodeId) -> String {
        let Some(written) = self.plan.rated.graph.nodes.get(id.0) else { return self.short(id) };
        let is_read =
            matches!(self.graph[id].primitive, Primitive::Source(reading) if reading != Reading::Derived);
        match (&written.primitive, written.groups_of) {
            (_, Some(table)) => format!("the groups of {}", self.short(table)),
            (&Primitive::Again { of, .. }, _) => format!("{} again", self.short(of)),
            (Primitive::Source(_), _) if !self.pass.feeds.iter().any(|feed| self.is_stored(feed, id)) => {
                self.short(id)
            }
            _ if is_read && self.pass.feeds.iter().any(|feed| feed.source == id) => {
                format!("the buffer of {}", self.short(id))
            }
            _ => self.long(id),
        }
    }

    /// The table whose groups a source has the results of.
    pub fn groups_of(&self, source: NodeId) -> Option<NodeId> {
        self.plan.rated.graph.nodes.get(source.0)?.groups_of
    }

    fn is_stored(&self, feed: &Feed, id: NodeId) -> bool {
        let mut stores = self.plan.loops.iter().flat_map(|each| &each.pass.stores);
        feed.source == id && stores.any(|&(_, stored)| stored == feed.kept)
    }

    /// Whether one use of an operator made both.
    pub fn are_one_call(&self, a: NodeId, b: NodeId) -> bool {
        self.origin(a).zip(self.origin(b)).is_some_and(|(a, b)| Rc::ptr_eq(&a.call, &b.call))
    }

    /// What the call that made `id` was given, with its receiver first.
    fn operands(&self, id: NodeId) -> Vec<NodeId> {
        let graph = &self.plan.rated.graph;
        let (mut open, mut seen, mut operands) = (vec![id], Vec::new(), Vec::new());
        while let Some(next) = open.pop() {
            if seen.contains(&next) {
                continue;
            }
            match graph.nodes.get(next.0) {
                Some(node) if self.are_one_call(id, next) => {
                    seen.push(next);
                    open.extend(node.inputs.iter().rev());
                }
                Some(_) => operands.push(next),
                None => {}
            }
        }
        operands
    }
}
