//! Where each loop runs among the user's statements.
//!
//! A loop runs as soon as its last sink has been written. An item that needs one of its results
//! waits until then, and every other item stays where it is.

use super::Pass;
use crate::errors::{ErrorCode, Mistake, Mistakes, unless};
use crate::graph::{Binding, Flow, Item, NodeId, Primitive, Role, Statement};
use crate::rates::Rated;
use crate::syntax::names::Variable;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// An index into the flow's items.
    Item(usize),
    /// Where an item that must wait was written.
    Waits(usize),
    /// An index into the passes.
    Loop(usize),
}

pub struct Timeline {
    pub entries: Vec<Entry>,
    /// Whether some waiting item would see other variables, or hide others, than where it was written.
    pub shadows: bool,
}

struct Placer<'a> {
    flow: &'a Flow,
    rated: &'a Rated,
    passes: &'a [Pass],
    entries: Vec<Entry>,
    waiting: Vec<usize>,
    /// For each pass, the nodes that are still to be bound, or `None` once it has run.
    unbound: Vec<Option<BTreeSet<NodeId>>>,
    finished: BTreeSet<NodeId>,
}

pub(super) fn place(flow: &Flow, rated: &Rated, passes: &[Pass]) -> Result<Timeline, Mistakes> {
    let bound: BTreeSet<NodeId> = flow.items.iter().filter_map(bound_by).collect();
    // An inner pipeline's outlet stands at its very end.
    let is_late = |id: &NodeId| {
        bound.contains(id)
            || rated.graph.nodes.get(id.0).is_some_and(|node| matches!(node.primitive, Primitive::Outlet(_)))
    };
    let nodes = |pass: &Pass| {
        Some(
            pass.graph
                .iter()
                .map(|(id, _)| id)
                .chain(pass.feeds.iter().map(|feed| feed.kept))
                .filter(is_late)
                .collect(),
        )
    };
    let unbound = passes.iter().map(nodes).collect();
    let mut placer = Placer {
        flow,
        rated,
        passes,
        entries: Vec::new(),
        waiting: Vec::new(),
        unbound,
        finished: BTreeSet::new(),
    };
    let (mut mistakes, mut written) = (Vec::new(), BTreeSet::new());
    for (index, item) in flow.items.iter().enumerate() {
        written.extend(bound_by(item));
        if !matches!(item, Item::Bind(_, Binding::Annotation(_))) {
            placer.catch_up();
        }
        if let Item::Statement(statement @ Statement { role: Role::Effect, .. }) = item {
            mistakes.extend(placer.interruption(statement, &written));
        }
        if placer.is_ready(index) {
            placer.emit(index);
        } else {
            placer.waiting.push(index);
            placer.entries.push(Entry::Waits(index));
        }
    }
    placer.unbound.iter_mut().flatten().for_each(|nodes| nodes.retain(|node| bound.contains(node)));
    placer.catch_up();
    assert!(
        placer.waiting.is_empty() && placer.unbound.iter().all(Option::is_none),
        "the groups are in an order that can run"
    );
    unless(mistakes, Timeline { shadows: shadows(flow, &placer.entries), entries: placer.entries })
}

fn bound_by(item: &Item) -> Option<NodeId> {
    match item {
        Item::Bind(_, Binding::Annotation(_)) | Item::Statement(_) => None,
        Item::Bind(node, _) => Some(*node),
    }
}

impl Placer<'_> {
    fn is_ready(&self, index: usize) -> bool {
        match &self.flow.items[index] {
            Item::Bind(node, _) => self.rated.graph[*node].needs.is_subset(&self.finished),
            Item::Statement(statement) => statement.code.needs.is_subset(&self.finished),
        }
    }

    fn emit(&mut self, index: usize) {
        self.entries.push(Entry::Item(index));
        if let Some(node) = bound_by(&self.flow.items[index]) {
            for nodes in self.unbound.iter_mut().flatten() {
                nodes.remove(&node);
            }
        }
    }

    /// Runs every loop that can run, and the items that were waiting for them.
    fn catch_up(&mut self) {
        loop {
            let can_run = |&index: &usize| {
                self.unbound[index].as_ref().is_some_and(BTreeSet::is_empty)
                    && self.passes[index].after.iter().all(|&before| self.unbound[before].is_none())
            };
            let Some(index) = (0..self.passes.len()).find(can_run) else { return };
            self.entries.push(Entry::Loop(index));
            self.unbound[index] = None;
            self.finished.extend(&self.passes[index].goals);
            for item in std::mem::take(&mut self.waiting) {
                if self.is_ready(item) { self.emit(item) } else { self.waiting.push(item) }
            }
        }
    }

    /// The error for a statement that stands between two sinks of one loop.
    fn interruption(&self, statement: &Statement, written: &BTreeSet<NodeId>) -> Option<Mistake> {
        let open = || {
            self.passes
                .iter()
                .zip(&self.unbound)
                .filter(|(_, unbound)| unbound.is_some())
                .flat_map(|(pass, _)| &pass.goals)
        };
        let earlier = *open().find(|goal| written.contains(goal))?;
        let own = self.passes.iter().find(|pass| pass.goals.contains(&earlier))?;
        let later = *own.goals.iter().chain(open()).find(|goal| !written.contains(goal))?;
        let [earlier, later] = [earlier, later].map(|sink| &self.rated.graph[sink].origin.call);
        let problem = format!(
            "this statement stands between `{earlier}` and `{later}`, which share a loop that runs at the later one, \
             so it would not see the effects of `{earlier}`"
        );
        Some(
            Mistake::new(ErrorCode::StatementOrder, statement.place, problem)
                .repair(format!("name each sink with `let`, and move this statement after `{later}`")),
        )
    }
}

fn shadows(flow: &Flow, entries: &[Entry]) -> bool {
    let binds = |index: usize| -> Vec<Variable> {
        match &flow.items[index] {
            Item::Statement(Statement { role: Role::Let(names), .. }) => {
                names.iter().map(|name| Variable::of(&name.ident)).collect()
            }
            _ => Vec::new(),
        }
    };
    let mentions = |index: usize, name: &Variable| match &flow.items[index] {
        Item::Statement(statement) => statement.code.uses.contains(name) || binds(index).contains(name),
        Item::Bind(_, binding) => binding.code().iter().any(|code| code.uses.contains(name)),
    };
    let mut waiting = BTreeSet::new();
    entries.iter().any(|entry| match *entry {
        Entry::Waits(index) => !waiting.insert(index),
        Entry::Item(index) => {
            waiting.remove(&index);
            binds(index).iter().any(|name| waiting.range(..index).any(|&earlier| mentions(earlier, name)))
        }
        Entry::Loop(_) => false,
    })
}
