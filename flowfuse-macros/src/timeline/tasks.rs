//! What must run before what, whatever the effects.

use super::script::Script;
use crate::graph::{Declared, Item, MarkKind, NodeId};
use crate::passes::{Pass, Subgraph};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Task {
    Item(usize),
    Loop(usize),
}

pub struct Tasks {
    /// For each task, those that it cannot start before. The marks in an item are not counted.
    before: BTreeMap<Task, BTreeSet<Task>>,
    /// For each task, those that name the variables which it declares.
    users: BTreeMap<Task, BTreeSet<Task>>,
    /// The loop of each sink.
    pub loops: BTreeMap<NodeId, usize>,
}

impl Tasks {
    pub fn of(script: &Script, passes: &[Pass]) -> Tasks {
        let (flow, binders) = (script.flow, &script.binders);
        let loops = passes
            .iter()
            .enumerate()
            .flat_map(|(index, pass)| pass.goals.iter().map(move |&goal| (goal, index)));
        let mut tasks = Tasks { before: BTreeMap::new(), users: BTreeMap::new(), loops: loops.collect() };
        let binder = |node: NodeId| binders.get(&node).copied().map(Task::Item);
        for (index, item) in flow.items.iter().enumerate() {
            let names = item.code().into_iter().flat_map(|code| &code.names);
            let mut used: Vec<Task> =
                names
                    .filter_map(|(_, declared)| {
                        if let Declared::By(item) = *declared { Some(Task::Item(item)) } else { None }
                    })
                    .collect();
            used.extend(item.code().into_iter().flat_map(|code| &code.typed_by).copied().map(Task::Item));
            if let Item::Bind(node, binding) = item {
                let named = if binding.is_check() { &[*node][..] } else { &flow.graph[*node].inputs };
                used.extend(named.iter().filter_map(|&series| binder(flow.graph[series].typed_by)));
            }
            tasks.uses(Task::Item(index), used);
            for mark in script.marks(index) {
                if let MarkKind::Call(_) = flow.marks[&mark].kind {
                    let value = Task::Item(flow.marks[&mark].items.end - 1);
                    tasks.users.entry(value).or_default().insert(Task::Item(index));
                }
            }
        }
        for (index, pass) in passes.iter().enumerate() {
            let nodes = pass.graphs().flat_map(Subgraph::iter).flat_map(|(id, op)| [id, op.typed_by]);
            let nodes = nodes.chain(pass.zipped.iter().map(|zipped| zipped.later));
            let bound: BTreeSet<Task> =
                nodes.chain(pass.feeds.iter().map(|feed| feed.kept)).filter_map(binder).collect();
            // An annotation may be what settles the element type.
            let annotations = flow.items.iter().enumerate().filter(|&(at, item)| {
                matches!(
                    item,
                    Item::Bind(node, binding) if binding.is_check() && pass.graphs()
                        .any(|graph| graph.get(*node).is_some())
                ) && bound.last().is_some_and(|&last| Task::Item(at - 1) <= last)
            });
            let annotations: Vec<Task> = annotations.map(|(at, _)| Task::Item(at)).collect();
            let stores = |&(_, storer): &(usize, &Pass)| {
                storer.stores.iter().any(|&(_, stored)| pass.feeds.iter().any(|feed| feed.kept == stored))
                    || storer
                        .lazily
                        .producers
                        .iter()
                        .any(|producer| pass.lazily.resumes.contains(&producer.series))
            };
            let storers =
                passes[..index].iter().enumerate().filter(stores).map(|(storer, _)| Task::Loop(storer));
            tasks.uses(Task::Loop(index), bound.into_iter().chain(storers).collect());
            let earlier = pass.after.iter().copied().map(Task::Loop).chain(annotations);
            tasks.before.entry(Task::Loop(index)).or_default().extend(earlier);
        }
        tasks
    }

    fn uses(&mut self, user: Task, used: Vec<Task>) {
        for used in used.into_iter().filter(|&used| used != user) {
            self.order(used, user);
            self.users.entry(used).or_default().insert(user);
        }
    }

    pub fn order(&mut self, first: Task, second: Task) {
        self.before.entry(second).or_default().insert(first);
    }

    pub fn before(&self, task: Task) -> impl Iterator<Item = Task> + '_ {
        self.before.get(&task).into_iter().flatten().copied()
    }

    pub fn users(&self, task: Task) -> impl Iterator<Item = Task> + '_ {
        self.users.get(&task).into_iter().flatten().copied()
    }

    /// What must have run for `mark` to have its value.
    pub fn of_mark(&self, script: &Script, mark: usize) -> Vec<Task> {
        let run = match script.flow.marks[&mark].kind {
            MarkKind::Sink(sink) => self.loops.get(&sink).copied().map(Task::Loop),
            MarkKind::Call(_) | MarkKind::Series => None,
        };
        script.owned(mark).into_iter().map(Task::Item).chain(run).collect()
    }

    /// Everything that `task` needs, for its marks too.
    pub fn needs(&self, script: &Script, task: Task) -> Vec<Task> {
        let mut needs = Vec::from_iter(self.before(task));
        if let Task::Item(item) = task {
            needs.extend(script.marks(item).flat_map(|mark| self.of_mark(script, mark)));
        }
        needs
    }

    /// `from` and all that they need, but for those that are `done`.
    pub fn closure(
        &self,
        script: &Script,
        mut from: Vec<Task>,
        is_done: impl Fn(Task) -> bool,
    ) -> BTreeSet<Task> {
        let mut found = BTreeSet::new();
        while let Some(task) = from.pop() {
            if !is_done(task) && found.insert(task) {
                from.extend(self.needs(script, task));
            }
        }
        found
    }
}
