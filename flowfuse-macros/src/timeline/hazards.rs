//! The places where a layout could be told from the written order.

use super::layout::Layout;
use super::script::{Actor, At, Event, Fence, Script};
use super::tasks::Task;
use super::{Entry, runs, temporaries};
use crate::graph::{Item, MarkKind, NodeId, Role};
use crate::passes::{Op, Pass, Subgraph};
use crate::syntax::effects::{Effects, Empty, GuardKind, Manner, Sign};
use crate::syntax::temporaries::Borrows;
use std::borrow::Cow;
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hazard {
    /// An item runs outside the block whose names it uses.
    Unscoped { item: usize },
    /// A statement that may return from its pipeline would return from the caller.
    LostExit { item: usize },
    /// `later` runs before `earlier`, or with it.
    Overtakes { how: Overtaking, later: At, earlier: At },
    /// A guard that `item` took is still held when `user` asks for its lock.
    StillLocked { item: usize, user: At },
    /// A temporary that this binding may borrow from is dropped before its loop. If it does, rustc says so.
    Expires { item: usize },
    /// The same, where it is sure to. The temporary is put in a variable, and so outlives its statement.
    Outlives { item: usize },
    /// The variables of the pipeline that this mark calls outlive the call.
    Lingers { mark: usize },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Overtaking {
    /// The earlier may skip the later, which may write or panic.
    Unskipped,
    /// One may see or change what the other does.
    Seen,
    /// The same, if a variable that both borrow holds a cell. Its type decides on the warning.
    SeenIfCell,
    /// The same, but only if a method does more than its call shows. Workers of one loop are not
    /// ordered against that either.
    Unshown,
    /// The later may move what the earlier borrows. If it does, rustc says so.
    Moves,
    /// One may panic, and that would decide whether the other has its effect.
    Preempts,
    /// The same, where the later is a `let` that no operator needs, and the earlier is in the loop.
    Hastens,
    /// The later uses a variable that the earlier has borrowed to itself. rustc says so.
    Clashes,
    /// Two workers of one loop cannot both have a variable. rustc says so.
    Excludes,
}

struct Finder<'a> {
    script: &'a Script<'a>,
    layout: &'a Layout,
    times: Vec<usize>,
    whole: Subgraph,
    hastened: &'a BTreeSet<usize>,
}

/// The `hastened` items were moved before a loop that does not need them.
pub fn find(
    script: &Script,
    passes: &[Pass],
    layout: &Layout,
    hastened: &BTreeSet<usize>,
) -> BTreeSet<Hazard> {
    let time = |(at, event): (At, &Event)| match event.actor {
        Actor::Item(_) => layout.events.get(&at).copied().unwrap_or(usize::MAX),
        Actor::Node { node, goal } if script.nodes[&node] != at && is_produced(passes, node) => {
            let own = passes.iter().position(|pass| pass.goals.contains(&goal));
            own.map_or(usize::MAX, |index| layout.loops[index])
        }
        Actor::Node { node, .. } => {
            // A loop that reads both sides of a zip compares their lengths, whether it holds the zip or not.
            let sides = event.effects.may_panic.then(|| runs::sides(&script.flow.graph, node)).flatten();
            let runs = |pass: &Pass| {
                let producers = passes.iter().flat_map(|starter| &starter.lazily.producers);
                let resumed = producers.filter(|producer| pass.lazily.resumes.contains(&producer.series));
                let graphs = resumed.map(|producer| &producer.graph).chain([&pass.graph]);
                let holds =
                    |node: NodeId| !pass.is_idle() && graphs.clone().any(|graph| graph.get(node).is_some());
                let checks = |&source: &NodeId| {
                    holds(source) || pass.zipped.iter().any(|zipped| zipped.later == source)
                };
                holds(node)
                    || sides.as_ref().is_some_and(|sides| sides.iter().all(|side| side.iter().any(checks)))
            };
            passes
                .iter()
                .zip(&layout.loops)
                .filter(|(pass, _)| runs(pass))
                .map(|(_, &time)| time)
                .min()
                .unwrap_or(usize::MAX)
        }
    };
    let whole = script.nodes.keys().map(|&id| (id, Op::of(script.rated, id))).collect();
    let finder = Finder {
        script,
        layout,
        times: script.events.iter().enumerate().map(time).collect(),
        whole,
        hastened,
    };
    let mut hazards = finder.overtakings();
    hazards.extend(finder.of_items().into_iter().chain(finder.locks()));
    hazards.extend(layout.timeline.all().filter_map(|entry| match *entry {
        Entry::Item(item)
            if super::capture::borrows_temporary(script, &layout.timeline.ahead, item)
                && !script.flow.takes_only_numbers(item) =>
        {
            Some(if temporaries::must_name(script, item) {
                Hazard::Outlives { item }
            } else {
                Hazard::Expires { item }
            })
        }
        _ => None,
    }));
    hazards
}

/// Whether `node` runs only as far as a lazily stored series is read.
fn is_produced(passes: &[Pass], node: NodeId) -> bool {
    passes.iter().flat_map(|pass| &pass.lazily.producers).any(|producer| producer.graph.get(node).is_some())
}

/// The sinks that run although their result may never be reached.
pub fn unreached(
    script: &Script,
    layout: &Layout,
    loops: &std::collections::BTreeMap<NodeId, usize>,
) -> BTreeSet<NodeId> {
    let fences = script.events.iter().enumerate().filter_map(|(at, event)| Some((at, event.fence.as_ref()?)));
    let fences: Vec<(At, &Fence)> = fences.collect();
    let is_unreached = |&(sink, &(at, _)): &(&NodeId, &(At, _))| {
        let Some(time) = loops.get(sink).map(|&index| layout.loops[index]) else { return false };
        fences.iter().any(|(fence_at, fence)| {
            (*fence_at..fence.until).contains(&at) && layout.events.get(fence_at) > Some(&time)
        })
    };
    script.goals.iter().filter(is_unreached).map(|(&sink, _)| sink).collect()
}

impl Finder<'_> {
    fn overtakings(&self) -> BTreeSet<Hazard> {
        let (events, mut found) = (&self.script.events, BTreeSet::new());
        let matters = |&at: &At| {
            let Event { effects, fence, .. } = &events[at];
            fence.is_some()
                || effects.reads_anything
                || !effects.uses.is_empty()
                || !effects.is_harmless()
                || effects.cells != Default::default()
        };
        let mattering: Vec<At> =
            (0..events.len()).filter(matters).filter(|&at| self.times[at] != usize::MAX).collect();
        for (count, &later) in mattering.iter().enumerate() {
            for &earlier in
                mattering[..count].iter().filter(|&&earlier| self.times[later] <= self.times[earlier])
            {
                found.extend(self.overtaking(earlier, later).map(|how| Hazard::Overtakes {
                    how,
                    later,
                    earlier,
                }));
            }
        }
        found
    }

    fn overtaking(&self, earlier: At, later: At) -> Option<Overtaking> {
        let (first, second) = (&self.script.events[earlier], &self.script.events[later]);
        if let Some(item) = self.script.dropped_at(later) {
            let host = self.script.host(item).map(|host| self.script.effects(host)).unwrap_or_default();
            let is_hidden = self.script.dropped_at(earlier).is_some()
                || earlier < self.script.starts[item]
                || temporaries::clashes(&self.script.effects(item), &host);
            if is_hidden
                || self.layout.timeline.all().any(|entry| *entry == Entry::Item(item))
                    && temporaries::must_name(self.script, item)
                    && !self.layout.timeline.is_any_ahead(item)
            {
                return None;
            }
        }
        let pairs =
            || first.effects.uses.iter().flat_map(|a| second.effects.uses.iter().map(move |b| (a, b)));
        if let (Actor::Node { goal: a, .. }, Actor::Node { goal: b, .. }) = (first.actor, second.actor)
            && self.times[earlier] == self.times[later]
        {
            let excludes = pairs()
                .any(|(a, b)| a.overlaps(b) && [a, b].iter().any(|each| each.manner == Manner::Assigned));
            return (a != b && excludes).then_some(Overtaking::Excludes);
        }
        let coexist = || self.coexist(earlier, later) || self.coexist(later, earlier);
        let is_drop = self.script.dropped_at(later).is_some();
        if !is_drop && first.fence.as_ref().is_some_and(|fence| self.skips(earlier, fence, later)) {
            Some(Overtaking::Unskipped)
        } else if matches!(second.actor, Actor::Item(_))
            && !is_drop
            && self.is_held(earlier, later)
            && pairs().any(|(held, used)| held.manner == Manner::Assigned && held.overlaps(used))
        {
            Some(Overtaking::Clashes)
        } else if second.fence.as_ref().is_some_and(|fence| fence.guard.is_none()) && first.effects.writes() {
            Some(Overtaking::Seen)
        } else if second.fence.as_ref().is_some_and(|fence| fence.guard.is_none() && fence.only_if.is_none())
            && first.effects.may_panic
            && !matches!(self.role(first), Some(Role::Effect))
        {
            // To leave first would turn a panic into a result.
            Some(Overtaking::Seen)
        } else if self.effects_on(earlier, later).interferes(&self.effects_on(later, earlier), coexist()) {
            // A statement is there for its effects, so it gets no benefit of the doubt.
            let is_strict = matches!(self.role(first), Some(Role::Effect));
            Some(match first.effects.sign_of_interference(&second.effects, coexist()) {
                Sign::None if !is_strict => Overtaking::Unshown,
                Sign::IfCell(_) if !is_strict && self.role(second).is_none() => Overtaking::SeenIfCell,
                _ => Overtaking::Seen,
            })
        } else if matches!((first.actor, second.actor), (Actor::Node { .. }, Actor::Item(item)) if self.hastened.contains(&item))
            && first.effects.may_panic
            && second.effects.writes()
        {
            Some(Overtaking::Hastens)
        } else {
            let is_code = matches!((first.actor, second.actor), (Actor::Item(_), Actor::Item(_)));
            (is_code
                && pairs().any(|(used, moved)| moved.takes_away(used) && !self.script.is_copy(moved, later)))
            .then_some(Overtaking::Moves)
            .or((second.effects.may_panic && first.effects.writes()
                || first.effects.may_panic && second.effects.writes())
            .then_some(Overtaking::Preempts))
        }
    }

    /// What the event `at` may do to `other`. A macro in a pipeline can name no variable outside it.
    fn effects_on(&self, at: At, other: At) -> Cow<'_, Effects> {
        let (script, effects) = (self.script, &self.script.events[at].effects);
        let item = |at: At| match script.events[at].actor {
            Actor::Item(item) => Some(item),
            Actor::Node { node, .. } => script.binders.get(&node).copied(),
        };
        let is_apart = item(at).zip(item(other)).is_some_and(|(own, other)| {
            script.flow.items[own].statement().is_some_and(|each| each.is_inlined && each.argument.is_none())
                && script.owners[own].is_some()
                && script.owners[own] != script.owners[other]
        });
        if effects.names_anything && is_apart {
            Cow::Owned(Effects { names_anything: false, ..effects.clone() })
        } else {
            Cow::Borrowed(effects)
        }
    }

    /// The role of the statement that `event` is a part of.
    fn role(&self, event: &Event) -> Option<&Role> {
        let Actor::Item(item) = event.actor else { return None };
        Some(&self.script.flow.items[item].statement()?.role)
    }

    /// Whether the event `run` of a node borrows what it uses while `other` happens, as the flow runs
    /// or as it is written.
    fn coexist(&self, run: At, other: At) -> bool {
        let (script, Actor::Node { node, goal }) = (self.script, self.script.events[run].actor) else {
            return false;
        };
        let bound_at = |node: &NodeId| script.binders.get(node).map(|&item| script.starts[item]);
        let uses = &script.events[other].effects.uses;
        let holds = |item: &usize| {
            script.starts[*item] < other
                && script.effects(*item).uses.iter().any(|held| {
                    held.manner == Manner::Borrowed && uses.iter().any(|used| used.overlaps(held))
                })
        };
        bound_at(&node).is_some_and(|at| at < other && other < run)
            || self.is_held(run, other)
            || other < run
                && script.goals[&goal].1.iter().filter_map(|node| script.binders.get(node)).any(holds)
    }

    /// Whether `other` happens after the node of the event `run` is bound, and before it runs.
    fn is_held(&self, run: At, other: At) -> bool {
        let Actor::Node { node, .. } = self.script.events[run].actor else { return false };
        let bound = self.script.binders.get(&node).map(|&item| self.times[self.script.starts[item]]);
        bound.is_some_and(|bound| bound < self.times[other] && self.times[other] < self.times[run])
    }

    /// Whether `fence` is there to skip the event `later`, and it matters that it does.
    fn skips(&self, at: At, fence: &Fence, later: At) -> bool {
        let (script, event) = (self.script, &self.script.events[later]);
        if later >= fence.until || event.effects.is_harmless() {
            return false;
        }
        let node = match event.actor {
            Actor::Node { node, .. } => node,
            // To borrow an output is not yet to write to it.
            Actor::Item(item) => {
                let (item, effects) = (&script.flow.items[item], &event.effects);
                let only_borrows =
                    item.statement().is_none() && item.code().iter().all(|code| code.is_reference);
                return !only_borrows
                    || effects.may_panic
                    || effects.cells != Default::default()
                    || effects.does_io;
            }
        };
        let mut needing = script.goals.values().filter(|(_, above)| above.contains(&node));
        let is_skippable = |goal: &At| {
            let covers = |(other, event): (At, &Event)| {
                event.fence.as_ref().is_some_and(|fence| fence.only_if.is_none() && *goal < fence.until)
                    && self.times[later] <= self.times[other]
            };
            (at..fence.until).contains(goal) || script.events[..*goal].iter().enumerate().any(covers)
        };
        needing.all(|(goal, _)| is_skippable(goal))
            && !fence.only_if.as_ref().is_some_and(|cases| cases.iter().all(|&case| self.is_idle(case, node)))
    }

    /// Whether `node` gets no element in this case.
    fn is_idle(&self, case: Empty, node: NodeId) -> bool {
        let (Empty::IsNone(mark) | Empty::IsZero(mark)) = case;
        let Some(&MarkKind::Sink(sink)) = self.script.flow.marks.get(&mark).map(|mark| &mark.kind) else {
            return false;
        };
        let shows_empty = self.whole[sink].step_is(|step| match case {
            Empty::IsNone(_) => step.is_none_only_if_empty(),
            Empty::IsZero(_) => step.is_zero_only_if_empty(),
        });
        shows_empty
            && self.whole.is_within(self.whole[node].rate, self.whole[sink].rate)
            && runs::sides(&self.script.flow.graph, node).is_none()
    }

    fn of_items(&self) -> Vec<Hazard> {
        let (script, mut found) = (self.script, Vec::new());
        for (&task, &mark) in &self.layout.marks {
            let Task::Item(item) = task else { continue };
            let Some(owner) = script.owners[item] else { continue };
            let marks =
                std::iter::successors(mark, |mark| self.layout.marks[&Task::Item(script.spots[mark].host)]);
            let is_in_call = marks.clone().any(|mark| mark == owner);
            let is_call = matches!(script.flow.marks[&owner].kind, MarkKind::Call(_));
            if !script.fits(item, mark) {
                found.push(Hazard::Unscoped { item });
            } else if is_call
                && script.may_return(item)
                && !(is_in_call && self.layout.timeline.closures.contains(&owner))
            {
                found.push(Hazard::LostExit { item });
            } else if is_call
                && !is_in_call
                && item + 1 < script.flow.marks[&owner].items.end
                && super::capture::may_hold_drops(script, item)
            {
                let effects = script.effects(item);
                found.extend(effects.may_construct.then_some(Hazard::Lingers { mark: owner }));
            }
        }
        found
    }

    /// A guard can outlive its statement only because a series borrows from it.
    fn locks(&self) -> Vec<Hazard> {
        let (script, mut found) = (self.script, Vec::new());
        let mut held: Vec<(usize, usize)> = Vec::new();
        let is_extended = |item: usize| match &script.flow.items[item] {
            Item::Bind(_, binding) => {
                binding.code().iter().any(|code| code.is_reference && code.borrows == Borrows::Extended)
            }
            Item::Statement(statement) => {
                statement.is_inlined
                    && matches!(statement.role, Role::Let(_))
                    && statement.code.borrows != Borrows::Nothing
            }
        };
        for entry in &self.layout.timeline.entries {
            match entry {
                Entry::Item(item) if is_extended(*item) => held.push((*item, usize::MAX)),
                Entry::Loop(index, own) => {
                    let own = own.iter().filter(|own| script.owners[own.item].is_none());
                    let kept = own.filter(|own| {
                        own.keeps_temporaries
                            || is_extended(own.item) && script.flow.items[own.item].statement().is_none()
                    });
                    held.extend(kept.map(|own| (own.item, self.layout.loops[*index])));
                }
                _ => {}
            }
        }
        for (item, until) in held {
            let end = script.owners[item]
                .and_then(|mark| script.spots.get(&mark))
                .map_or(script.starts[item], |spot| spot.events.end);
            let top = script.events[script.starts[item]].top;
            let asks = |(at, event): &(At, &Event)| {
                *at >= end
                    && event.top != top
                    && self.times[*at] <= until
                    && event.effects.uses.iter().any(|used| {
                        used.manner.may_write_cell() && script.locks(item).any(|lock| lock.overlaps(used))
                    })
            };
            found.extend(
                script
                    .events
                    .iter()
                    .enumerate()
                    .find(asks)
                    .map(|(user, _)| Hazard::StillLocked { item, user }),
            );
        }
        found
    }
}

impl Hazard {
    /// The kind of guard that it runs past, if it runs past one.
    pub fn guard(self, script: &Script) -> Option<GuardKind> {
        let Hazard::Overtakes { how: Overtaking::Unskipped, earlier, .. } = self else { return None };
        script.events[earlier].fence.as_ref()?.guard
    }

    /// Whether rustc may refuse the flow because of it, or would if its temporary were not named.
    pub fn may_be_refused(self) -> bool {
        matches!(
            self,
            Hazard::Expires { .. }
                | Hazard::Outlives { .. }
                | Hazard::Overtakes { how: Overtaking::Clashes, .. }
        )
    }

    /// Whether it is so slight that no other should be taken on to remove it.
    pub fn is_doubtful(self) -> bool {
        matches!(self, Hazard::Overtakes { how: Overtaking::Unshown | Overtaking::Preempts, .. })
    }

    /// Whether the flow may be wrong because of it. The others are only better avoided.
    pub fn is_reported(self) -> bool {
        !matches!(
            self,
            Hazard::Lingers { .. }
                | Hazard::Expires { .. }
                | Hazard::Overtakes {
                    how: Overtaking::Unshown
                        | Overtaking::Moves
                        | Overtaking::Preempts
                        | Overtaking::Excludes,
                    ..
                }
        )
    }
}
