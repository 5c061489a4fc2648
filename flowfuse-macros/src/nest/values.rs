//! Where each element lives, and which of its consumers clone it.
//!
//! An element is a plain variable if Rust's own scopes and moves fit it. Otherwise it is a *slot*,
//! an `Option` declared further out, whose tag the optimiser removes.

use super::{Loop, Statement};
use crate::graph::{Inputs, NodeId, Primitive};
use crate::operators::Access;
use crate::passes::Subgraph;
use crate::rates::RateId;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Values {
    pub slots: BTreeSet<NodeId>,
    /// The slots that are filled at the start of a run, and so outlive an iteration.
    pub lasting: BTreeSet<NodeId>,
    /// The nodes that run at the start of a run.
    pub early: BTreeSet<NodeId>,
    /// Each consumer and input that must clone where it would move.
    pub clones: BTreeSet<(NodeId, usize)>,
}

struct Walk<'a> {
    graph: &'a Subgraph,
    values: Values,
    in_scope: Vec<NodeId>,
    /// The uses of each element, in order, flushes aside.
    uses: BTreeMap<NodeId, Vec<(NodeId, usize, RateId)>>,
    flushing: bool,
    starting: bool,
}

impl Values {
    pub(super) fn of(graph: &Subgraph, root: &Loop, outer: Option<&Values>) -> Values {
        let mut walk = Walk {
            graph,
            values: Values::default(),
            in_scope: Vec::new(),
            uses: BTreeMap::new(),
            flushing: false,
            starting: false,
        };
        walk.block(&root.body);
        walk.block(&root.end);
        let Walk { mut values, uses, .. } = walk;
        for (value, uses) in uses {
            values.settle(graph, value, &uses);
        }
        values.lasting = &values.slots & &values.early;
        values
            .slots
            .extend(outer.iter().flat_map(|outer| &outer.slots).filter(|&&slot| graph.get(slot).is_none()));
        values
    }

    fn settle(&mut self, graph: &Subgraph, value: NodeId, uses: &[(NodeId, usize, RateId)]) {
        let is_replicated =
            uses.iter().any(|&(user, ..)| matches!(graph[user].primitive, Primitive::Replicate));
        for (index, &(user, at, rate)) in uses.iter().enumerate() {
            let later = &uses[index + 1..];
            if graph[user].primitive.access(at) != Access::Move {
                continue;
            } else if is_replicated || later.iter().any(|&(.., other)| !graph.are_exclusive(rate, other)) {
                self.clones.insert((user, at));
            } else if !later.is_empty() {
                self.slots.insert(value);
            }
        }
    }

    /// The elements that something clones.
    pub(super) fn cloned<'a>(&'a self, graph: &'a Subgraph) -> impl Iterator<Item = NodeId> + 'a {
        self.clones.iter().map(|&(user, at)| graph.base(graph[user].inputs[at]))
    }
}

impl Walk<'_> {
    fn block(&mut self, block: &[Statement]) {
        let outer = self.in_scope.len();
        block.iter().for_each(|statement| self.statement(statement));
        self.in_scope.truncate(outer);
    }

    fn statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Run(node) => {
                self.use_inputs(*node);
                self.define(*node);
            }
            Statement::Element(node) => self.define(*node),
            Statement::Guard { select, body, .. } => {
                self.reach(*select);
                self.block(body);
            }
            Statement::Wanted { body, .. } => self.block(body),
            Statement::Loop(each) => {
                each.opener.into_iter().for_each(|opener| self.use_inputs(opener));
                // Nothing in a loop outlives an iteration of it.
                let starting = std::mem::replace(&mut self.starting, false);
                self.block(&each.body);
                self.block(&each.end);
                self.starting = starting;
            }
            Statement::Runs { runs, end, start } => {
                self.use_inputs(*runs);
                let starting = std::mem::replace(&mut self.starting, true);
                self.block(start);
                self.starting = false;
                self.block(end);
                self.starting = starting;
            }
            Statement::Flush { node, body } => {
                let flushing = std::mem::replace(&mut self.flushing, true);
                self.in_scope.push(*node);
                self.block(body);
                self.in_scope.pop();
                self.flushing = flushing;
            }
            Statement::Restart(_) => {}
        }
    }

    fn define(&mut self, node: NodeId) {
        self.in_scope.push(node);
        self.values.early.extend((self.starting && !self.flushing).then_some(node));
    }

    fn reach(&mut self, value: NodeId) {
        if self.graph.get(value).is_some() && !self.in_scope.iter().rev().any(|&visible| visible == value) {
            self.values.slots.insert(value);
        }
    }

    fn use_inputs(&mut self, user: NodeId) {
        let op = &self.graph[user];
        if matches!(op.primitive, Primitive::Combine) {
            self.reach(op.select());
        }
        for (at, &input) in
            op.inputs.iter().enumerate().filter(|&(at, _)| op.primitive.access(at) != Access::Ignore)
        {
            let value = self.graph.base(input);
            self.reach(value);
            if let Some(input) = self.graph.get(input).filter(|_| !self.flushing) {
                self.uses.entry(value).or_default().push((user, at, input.output()));
            }
        }
    }
}
