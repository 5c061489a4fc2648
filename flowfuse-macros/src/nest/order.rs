//! The order of the nodes within each loop.
//!
//! A *scope* is a rate that no guard opens: the root, the inside of a loop, or the outer rate of
//! `runs`. A scope's members are the nodes at its rate or under its guards, and a whole inner scope
//! counts as one member, its opener, since a loop cannot be left and entered again.

use crate::errors::{ErrorCode, Mistake};
use crate::graph::{Inputs, NodeId, Primitive};
use crate::operators::Access;
use crate::options::Options;
use crate::passes::Subgraph;
use crate::rates::RateId;
use std::collections::{BTreeMap, BTreeSet};

pub struct Order {
    /// The members of each scope, by its opener.
    members: BTreeMap<Option<NodeId>, Vec<NodeId>>,
    /// For each member, the members that must come before it.
    before: BTreeMap<NodeId, BTreeSet<NodeId>>,
}

/// The openers of the scopes around `rate`, from the inside out.
pub fn openers(graph: &Subgraph, rate: RateId) -> impl Iterator<Item = NodeId> {
    graph
        .path(rate)
        .map(|(_, opener)| opener)
        .filter(|&opener| !matches!(graph[opener].primitive, Primitive::Select(_)))
}

/// The members that stand for `a` and `b` in the innermost scope around both.
fn lift(graph: &Subgraph, a: NodeId, b: NodeId) -> Option<(NodeId, NodeId)> {
    let [mut a, mut b] =
        [a, b].map(|id| Vec::from_iter([id].into_iter().chain(openers(graph, graph[id].rate))));
    loop {
        let (a, b) = (a.pop()?, b.pop()?);
        if a != b {
            return Some((a, b));
        }
    }
}

impl Order {
    pub fn of(graph: &Subgraph, options: &Options) -> Result<Order, Mistake> {
        let before = graph.iter().map(|(id, _)| (id, BTreeSet::new())).collect();
        let mut order = Order { members: BTreeMap::new(), before };
        for (id, op) in graph.iter() {
            // A run's results come at the start of the next iteration.
            let is_late = matches!(op.primitive, Primitive::Results)
                && matches!(graph[op.descriptor()].primitive, Primitive::Runs);
            let (opener, descriptor) = (graph.opener(op.rate), op.scope.descriptor());
            let needed = op
                .inputs
                .iter()
                .skip(usize::from(is_late))
                .chain(&descriptor)
                .chain(&opener)
                .chain(&op.follows);
            for (first, second) in needed
                .filter(|&&input| graph.get(input).is_some())
                .filter_map(|&input| lift(graph, input, id))
            {
                order.before.entry(second).or_default().insert(first);
            }
        }
        order.borrow_before_moving(graph, options);
        order.sort(graph)?;
        Ok(order)
    }

    pub fn members(&self, opener: Option<NodeId>) -> &[NodeId] {
        self.members.get(&opener).map_or(&[], Vec::as_slice)
    }

    /// `members` and all the members of their scope that must come before them.
    pub fn needed_by(&self, members: impl IntoIterator<Item = NodeId>) -> BTreeSet<NodeId> {
        let (mut found, mut open) = (BTreeSet::new(), Vec::from_iter(members));
        while let Some(member) = open.pop() {
            if found.insert(member) {
                open.extend(&self.before[&member]);
            }
        }
        found
    }

    /// Lets the last consumer of an element have the move, so that one consumer needs no `Clone`.
    fn borrow_before_moving(&mut self, graph: &Subgraph, options: &Options) {
        let mut uses: BTreeMap<NodeId, Vec<(NodeId, RateId, Access)>> = BTreeMap::new();
        for (user, at, access) in
            graph.uses().filter(|&(user, ..)| !matches!(graph[user].primitive, Primitive::Replicate))
        {
            let input = graph[user].inputs[at];
            uses.entry(graph.base(input)).or_default().push((user, graph[input].output(), access));
        }
        for uses in uses.values().filter(|uses| uses.iter().any(|&(.., access)| access == Access::Borrow)) {
            let mut last: Vec<(NodeId, RateId)> = Vec::new();
            for &(mover, rate, _) in uses.iter().rev().filter(|&&(.., access)| access == Access::Move) {
                if last.iter().all(|&(_, later)| graph.are_exclusive(rate, later)) {
                    last.push((mover, rate));
                }
            }
            for &(borrower, rate, _) in uses.iter().filter(|&&(.., access)| access == Access::Borrow) {
                for &(mover, _) in last.iter().filter(|&&(_, other)| !graph.are_exclusive(rate, other)) {
                    // Under `scalar`, the written order of two workers is worth a clone.
                    let is_seen = options.scalar
                        && [borrower, mover].iter().all(|&id| graph[id].primitive.has_worker());
                    if let Some((first, second)) = lift(graph, borrower, mover).filter(|_| !is_seen)
                        && !self.needed_by([first]).contains(&second)
                    {
                        self.before.entry(second).or_default().insert(first);
                    }
                }
            }
        }
    }

    fn sort(&mut self, graph: &Subgraph) -> Result<(), Mistake> {
        // A run ends before anything takes the first element of the next.
        let rank = |id: NodeId| match graph[id].primitive {
            Primitive::Source(_) | Primitive::Inlet(_) => (0, id),
            Primitive::Runs => (1, id),
            _ => (2, id),
        };
        let mut after: BTreeMap<NodeId, Vec<NodeId>> = BTreeMap::new();
        for (&second, firsts) in &self.before {
            firsts.iter().for_each(|&first| after.entry(first).or_default().push(second));
        }
        let mut unmet: BTreeMap<NodeId, usize> =
            self.before.iter().map(|(&id, firsts)| (id, firsts.len())).collect();
        let mut ready: BTreeSet<(u8, NodeId)> =
            unmet.iter().filter(|&(_, &count)| count == 0).map(|(&id, _)| rank(id)).collect();
        while let Some((_, id)) = ready.pop_first() {
            self.members.entry(openers(graph, graph[id].rate).next()).or_default().push(id);
            for &next in after.get(&id).into_iter().flatten() {
                let count = unmet.entry(next).or_default();
                *count -= 1;
                ready.extend((*count == 0).then(|| rank(next)));
            }
        }
        let stuck = || unmet.iter().filter(|&(_, &count)| count > 0).map(|(&id, _)| &graph[id]);
        let Some(op) = stuck().find(|op| !op.opened.is_empty()).or(stuck().next()) else { return Ok(()) };
        let problem = format!(
            "the segments of {} need a result that is computed from the same segments",
            op.origin.describe()
        );
        Err(Mistake::new(ErrorCode::NeedsPass, op.origin.place, problem)
            .repair("`collect()` that result, read it back with `series(..)`, and add `#![passes = 2]`"))
    }
}
