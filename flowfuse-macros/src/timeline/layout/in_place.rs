//! Running what a mark needs at the mark itself, within the code around it.

use super::{Frame, Placer, is_unseen};
use crate::graph::{Binding, Code, Item, MarkKind, NodeId};
use crate::passes::Pass;
use crate::syntax::effects::{Context, Effects, GuardKind, Manner, Use};
use crate::syntax::temporaries::Borrows;
use crate::timeline::script::{Actor, At};
use crate::timeline::tasks::Task;
use crate::timeline::{Entry, temporaries};
use std::collections::BTreeSet;

impl Placer<'_> {
    pub(super) fn run_in_place(&mut self, mark: usize) -> Option<()> {
        let script = self.script;
        if matches!(script.flow.marks[&mark].kind, MarkKind::Series) {
            return Some(());
        }
        let tasks = self.tasks.of_mark(script, mark);
        let mut pending = self.pending(tasks.clone());
        let delayed = self.take_back(mark, &pending);
        pending.extend(&delayed);
        let is_closure = script.returns_early(mark)
            && !script.owned(mark).into_iter().any(|item| script.effects(item).awaits);
        let declarable = self.declarable(mark, &pending);
        let inside = self.inside(mark, &pending, &declarable, is_closure);
        // What may fail cannot be in the closure, but can still be behind the call's guard, or within the
        // life of an argument's temporaries.
        let is_enclosed = is_closure
            && script.flow.options.returns_errors
            && (script.spots[&mark].guard.is_some() || self.has_temporaries(mark));
        let may_return = |task: &Task| matches!(*task, Task::Item(item) if script.may_return(item));
        let before = (is_enclosed && !inside.is_empty())
            .then(|| &self.inside(mark, &pending, &declarable, false) - &inside);
        let before = before.filter(|tasks| !tasks.iter().any(may_return)).unwrap_or_default();
        let inside = &inside | &before;
        self.run_all(Vec::from_iter(&pending - &inside))?;
        if inside.is_empty() {
            return Some(());
        }
        let outside =
            inside.iter().flat_map(|&task| self.tasks.users(task)).filter(|user| !inside.contains(user));
        let handles = Vec::from_iter(outside.filter_map(|user| self.idle_handles(user)).flatten());
        let bound = handles.into_iter().filter_map(|node| Some((node, *script.binders.get(&node)?)));
        self.timeline.outer_handles.extend(bound.filter(|&(_, item)| inside.contains(&Task::Item(item))));
        let ahead = self.declared_ahead(&declarable, &inside);
        self.frames.last_mut()?.entries.extend(ahead.into_iter().map(Entry::Capture));
        self.frames.push(Frame { mark: Some(mark), entries: Vec::new() });
        if !before.is_empty() {
            self.run_all(Vec::from_iter(before))?;
            self.frames.last_mut()?.entries.push(Entry::Closure);
        }
        self.timeline.closures.extend(is_closure.then_some(mark));
        self.run_all(inside.into_iter().chain(tasks).collect())?;
        let entries = self.frames.pop()?.entries;
        self.timeline.in_place.insert(mark, entries);
        Some(())
    }

    fn has_temporaries(&self, mark: usize) -> bool {
        self.script.owned(mark).iter().any(|item| self.script.drops.contains_key(item))
    }

    /// The handles that `task` names, if it is a binding yet to come that leads to no sink. It needs only
    /// their types, which can leave any scope.
    fn idle_handles(&self, task: Task) -> Option<Vec<NodeId>> {
        let (script, graph) = (self.script, &self.script.flow.graph);
        let Task::Item(item) = task else { return None };
        let Item::Bind(node, binding) = &script.flow.items[item] else { return None };
        let is_idle = !script.nodes.contains_key(node)
            && !self.started.contains(&task)
            && binding.code().iter().all(|code| code.typed_by.is_empty());
        let named = if binding.is_check() { &[*node][..] } else { &graph[*node].inputs };
        is_idle.then(|| named.iter().map(|&series| graph[series].typed_by).collect())
    }

    /// Whether `user` can do without the variables that the binding `task` declares.
    fn needs_only_type(&self, user: Task, task: Task) -> bool {
        matches!(task, Task::Item(item) if matches!(self.script.flow.items[item], Item::Bind(..)))
            && self.idle_handles(user).is_some()
    }

    /// What the host of `mark` does before it gets there.
    pub(super) fn prefix(&self, mark: usize) -> Effects {
        let (spot, mut prefix) = (&self.script.spots[&mark], Effects::default());
        let events = self.script.events[self.script.starts[spot.host]..spot.events.start].iter();
        events
            .filter(|event| event.actor == Actor::Item(spot.host))
            .for_each(|event| prefix.add(&event.effects));
        prefix
    }

    /// Undoes the bindings that were placed last, if they can as well wait for a loop at `mark`. They
    /// then borrow nothing while the code before the mark runs, and can keep their temporaries.
    fn take_back(&mut self, mark: usize, pending: &BTreeSet<Task>) -> Vec<Task> {
        let (script, prefix) = (self.script, self.prefix(mark));
        let is_guarded = script.spots[&mark].guard.is_some() || !prefix.jumps.is_empty();
        let idle = BTreeSet::from_iter(
            (0..script.owners.len()).map(Task::Item).filter(|&task| self.idle_handles(task).is_some()),
        );
        let (pending, has_temporaries) = (&(pending | &idle), self.has_temporaries(mark));
        let Some(frame) = self.frames.last_mut() else { return Vec::new() };
        let binds = frame.entries.iter().rev().map_while(|entry| match *entry {
            Entry::Item(item)
                if script.flow.items[item].statement().is_none() && script.marks(item).next().is_none() =>
            {
                Some(item)
            }
            _ => None,
        });
        let binds: Vec<usize> = binds
            .take_while(|&item| {
                self.tasks
                    .users(Task::Item(item))
                    .all(|user| pending.contains(&user) || self.placed.contains_key(&user))
            })
            .collect();
        let can_wait = |&&item: &&usize| {
            let effects = script.effects(item);
            // Its temporaries would have to end before those of the mark are made, which go ahead of it.
            let is_in_the_way = has_temporaries && temporaries::must_end(script, item);
            is_unseen(&effects, &prefix) && (!is_guarded || effects.is_harmless()) && !is_in_the_way
        };
        let must_wait = |&item: &usize| {
            script.flow.items[item].code().iter().any(|code| code.borrows == Borrows::Temporary)
        };
        let count = binds
            .iter()
            .take_while(can_wait)
            .count()
            .max(binds.iter().rposition(must_wait).map_or(0, |at| at + 1));
        frame.entries.truncate(frame.entries.len() - count);
        let mut taken: Vec<Task> = binds[..count].iter().copied().map(Task::Item).collect();
        // A closure that only borrows can also wait for the statements after it. If they hide its names, it
        // is captured where it was written. So can a position below it, which leaves its numbers behind.
        let mut hidden = Vec::new();
        for at in (0..frame.entries.len()).rev() {
            let Entry::Item(item) = frame.entries[at] else { continue };
            let (task, codes) = (Task::Item(item), script.flow.items[item].code());
            hidden.extend(script.flow.items[item].statement().into_iter().flat_map(|each| each.role.binds()));
            let is_hidden = codes.iter().flat_map(|code| &code.names).any(|(name, _)| hidden.contains(name));
            if !matches!(&script.flow.items[item], Item::Bind(_, Binding::Method { .. }))
                || !self.tasks.users(task).all(|user| pending.contains(&user) || taken.contains(&user))
            {
                continue;
            }
            if codes.iter().all(|code| code.is_closure)
                && script.effects(item).uses.iter().all(|found| found.manner != Manner::Moved)
            {
                frame.entries.splice(at..=at, is_hidden.then_some(Entry::Capture(item)));
                taken.push(task);
            } else if script.flow.takes_only_numbers(item)
                && script.marks(item).next().is_none()
                && !script
                    .naming(item)
                    .cloned()
                    .unwrap_or(item..item + 1)
                    .any(|each| script.drops.contains_key(&each))
            {
                frame.entries.splice(at..=at, self.argued.insert(item).then_some(Entry::Arguments(item)));
                taken.push(task);
            }
        }
        for task in &taken {
            self.started.remove(task);
            self.placed.remove(task);
        }
        taken
    }

    /// The most of the `pending` tasks that can run at `mark`.
    fn inside(
        &self,
        mark: usize,
        pending: &BTreeSet<Task>,
        declarable: &BTreeSet<Task>,
        is_closure: bool,
    ) -> BTreeSet<Task> {
        let (script, tasks) = (self.script, self.tasks);
        let (spot, flow, prefix) = (&script.spots[&mark], script.flow, self.prefix(mark));
        // A macro may paste its argument in twice, which only a result survives.
        if spot.in_macro && !self.has_passes {
            return BTreeSet::new();
        }
        let reached_with = match (is_closure, spot.own_guard.and_then(|at| script.events[at].fence.as_ref()))
        {
            (true, _) => spot.events.clone(),
            (false, Some(fence)) => spot.events.start..fence.until,
            (false, None) => 0..At::MAX,
        };
        // The error of a `try_flow!` cannot leave a closure.
        let is_sealed = is_closure && flow.options.returns_errors;
        // Its loops then stand before the closure, and so must arguments whose temporaries outlast them.
        let has_arguments_first = is_sealed && self.has_temporaries(mark);
        let mut inside = pending.clone();
        inside.retain(|&task| match task {
            Task::Item(item) => {
                let is_argument = flow.items[item].statement().is_some_and(|each| each.argument.is_some());
                let is_own = flow.marks[&mark].items.contains(&item) && !(is_argument && is_closure);
                let can_fail = || {
                    flow.items[item].statement().is_none()
                        || flow.items[item].code().iter().any(|code| !code.inner.is_empty())
                };
                flow.items[item].statement().is_none_or(|each| each.is_inlined || declarable.contains(&task))
                    && (is_own
                        || script.fits(item, Some(mark))
                            && (!is_closure || script.effects(item).jumps.is_empty()))
                    && !(is_sealed && can_fail())
                    && !(has_arguments_first && is_argument && script.owners[item] == Some(mark))
            }
            Task::Loop(index) => {
                let goals = self.passes[index].goals.iter().filter_map(|goal| script.goals.get(goal));
                !is_sealed && goals.clone().all(|(at, _)| reached_with.contains(at))
            }
        });
        let value = Task::Item(flow.marks[&mark].items.end.wrapping_sub(1));
        let is_used_inside = |inside: &BTreeSet<Task>, task: Task| match task {
            Task::Item(_) if declarable.contains(&task) => true,
            Task::Item(_) => tasks.users(task).all(|user| {
                inside.contains(&user)
                    || self.needs_only_type(user, task)
                    || task == value && user == Task::Item(spot.host)
            }),
            Task::Loop(_) => {
                reached_with.end == At::MAX || tasks.users(task).all(|user| inside.contains(&user))
            }
        };
        // What stays outside is borrowed while the code before the mark runs.
        // In a branch that is left to rustc, since nothing else could run the loop only there.
        let guard = spot.own_guard.and_then(|at| script.events[at].fence.as_ref()?.guard);
        let clashes = |inside: &BTreeSet<Task>, task: Task| {
            if guard == Some(GuardKind::Branch) {
                return false;
            }
            let held =
                tasks.before(task).filter(|need| matches!(task, Task::Loop(_)) && !inside.contains(need));
            held.filter_map(|need| if let Task::Item(item) = need { Some(item) } else { None })
                .filter(|&item| self.is_held_by(task, item))
                .any(|item| self.is_excluded(item, &prefix))
        };
        loop {
            let needed_before: BTreeSet<Task> =
                pending.difference(&inside).flat_map(|&task| tasks.needs(script, task)).collect();
            let stays = |&task: &Task| {
                !needed_before.contains(&task) && is_used_inside(&inside, task) && !clashes(&inside, task)
            };
            let next: BTreeSet<Task> = inside.iter().copied().filter(stays).collect();
            if next.len() == inside.len() {
                return inside;
            }
            inside = next;
        }
    }

    /// Whether what the binding `item` borrows may still be in use when a loop starts. A worker whose
    /// series was stored has ended.
    fn is_held_by(&self, task: Task, item: usize) -> bool {
        let (Task::Loop(index), Item::Bind(node, _)) = (task, &self.script.flow.items[item]) else {
            return true;
        };
        let is_stored = |pass: &Pass| pass.graph.get(*node).is_some_and(|op| op.primitive.has_worker());
        !self.passes[..index].iter().any(is_stored)
    }

    /// Whether `code` may need a variable to itself that the binding `item` holds.
    fn is_excluded(&self, item: usize, code: &Effects) -> bool {
        use Manner::{Called, Callee, Copied, Locked, Moved, Passed};
        let Item::Bind(_, binding) = &self.script.flow.items[item] else { return false };
        let mut held = self.script.effects(item);
        let is_number = self.script.flow.takes_only_numbers(item);
        held.uses.retain(|found| !is_number && !matches!(found.manner, Copied | Callee | Called));
        binding.code().into_iter().filter(|code| code.is_closure).for_each(|worker| held.add(&worker.called));
        // Only a flow without passes takes what both call for an `FnMut`, and gives up its order for that.
        held.uses.retain(|found| found.manner != Called || !self.has_passes);
        let excludes = |found: &&Use| {
            let is_copy = || {
                found.manner == Moved
                    && (self.script.is_copy(found, self.script.starts[item]) || self.is_inner_source(found))
            };
            found.manner.may_exclude() && !is_copy() || found.manner == Locked
        };
        code.uses.iter().filter(excludes).any(|found| {
            held.uses.iter().any(|other| {
                found.overlaps(other) && !(matches!(found.manner, Moved | Passed) && other.manner == Copied)
            })
        })
    }

    /// Whether `found` is what a source of an inner flow takes. A series that is declared above that source
    /// can go on borrowing it only if it is `Copy`.
    fn is_inner_source(&self, found: &Use) -> bool {
        let items = self.script.flow.inner.iter().flat_map(|inner| &inner.items);
        let sources = items.filter(|item| matches!(item, Item::Bind(_, Binding::Source { .. })));
        let mut uses =
            sources.flat_map(Item::code).flat_map(Code::evaluated).flat_map(|effects| &effects.uses);
        found.context == Context::Direct
            && uses.any(|taken| taken.manner == Manner::Moved && taken.variable == found.variable)
    }
}
