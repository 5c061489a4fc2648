//! The pairs of events that run out of order, where that could be told.

use super::{Finder, Hazard, Overtaking};
use crate::graph::{MarkKind, NodeId, Role};
use crate::syntax::effects::{Effects, Empty, Manner, Sign};
use crate::timeline::script::{Actor, At, Event, Fence};
use crate::timeline::{Entry, runs, temporaries};
use std::borrow::Cow;
use std::collections::BTreeSet;

impl Finder<'_> {
    pub(super) fn overtakings(&self) -> BTreeSet<Hazard> {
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
            let is_overtaken = |&&earlier: &&At| {
                self.times[later] <= self.times[earlier] || self.is_resumed_after(earlier, later)
            };
            for &earlier in mattering[..count].iter().filter(is_overtaken) {
                let how = self.overtaking(earlier, later).filter(|_| !self.has_run_by(earlier, later));
                found.extend(how.map(|how| Hazard::Overtakes { how, later, earlier }));
            }
        }
        found
    }

    /// Whether `earlier` computes a lazily stored series, and a sink that is written before `later` goes on
    /// with that after it. What reads the series itself has its elements in order all the same.
    fn is_resumed_after(&self, earlier: At, later: At) -> bool {
        let Actor::Node { node, .. } = self.script.events[earlier].actor else { return false };
        let mut sinks = self.resumed.get(&node).into_iter().flatten();
        sinks.any(|&(at, time)| (earlier..later).contains(&at) && self.times[later] < time)
            && match self.script.events[later].actor {
                Actor::Node { goal, .. } => !self.script.goals[&goal].1.contains(&node),
                Actor::Item(_) => true,
            }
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
        } else if matches!(first.actor, Actor::Node { .. })
            && !is_drop
            && self.only_borrows(second)
            && second.effects.uses.iter().all(|used| used.manner == Manner::Assigned)
        {
            // Were the operator to reach what an output has borrowed to itself, rustc would say so.
            None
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
        } else if matches!(
            (first.actor, second.actor),
            (Actor::Node { .. }, Actor::Item(item)) if self.hastened.contains(&item)
        ) && first.effects.may_panic
            && second.effects.writes()
        {
            Some(Overtaking::Hastens)
        } else if first.effects.writes() && second.effects.may_panic && self.outruns(earlier, later) {
            Some(Overtaking::Outruns)
        } else {
            let is_code = matches!((first.actor, second.actor), (Actor::Item(_), Actor::Item(_)));
            (is_code
                && pairs().any(|(used, moved)| moved.takes_away(used) && !self.script.is_left(moved, later)))
            .then_some(Overtaking::Moves)
            .or((second.effects.may_panic && first.effects.writes()
                || first.effects.may_panic && second.effects.writes())
            .then_some(Overtaking::Preempts))
        }
    }

    /// Whether `earlier` evaluates an argument of a guarded call, and that call has the first sink of the
    /// loop that `later` is in.
    fn outruns(&self, earlier: At, later: At) -> bool {
        let (script, Actor::Item(item)) = (self.script, self.script.events[earlier].actor) else {
            return false;
        };
        let is_argument = script.flow.items[item].statement().is_some_and(|each| each.argument.is_some());
        let Some(call) = script.owners[item].and_then(|mark| script.spots.get(&mark)) else { return false };
        let is_in_loop = |&at: &At| {
            matches!(script.events[at].actor, Actor::Node { .. }) && self.times[at] == self.times[later]
        };
        is_argument
            && call.guard.is_some()
            && is_in_loop(&later)
            && (0..=later).find(is_in_loop).is_some_and(|first| call.events.contains(&first))
    }

    /// Whether `later` is a node's run for when an earlier sink was skipped, and whatever skips that sink
    /// skips the code at `earlier` too.
    fn has_run_by(&self, earlier: At, later: At) -> bool {
        let events = &self.script.events;
        let (Actor::Item(_), Actor::Node { node, .. }) = (events[earlier].actor, events[later].actor) else {
            return false;
        };
        let is_run = |&at: &At| matches!(events[at].actor, Actor::Node { node: each, .. } if each == node);
        (self.script.nodes[&node]..earlier).filter(is_run).any(|run| {
            let mut fences = events[..run].iter().filter_map(|event| event.fence.as_ref());
            fences.all(|fence| fence.until <= run || earlier < fence.until)
        })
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

    /// Whether `event` evaluates an operator's arguments, which are references that take no effect to make.
    fn only_borrows(&self, event: &Event) -> bool {
        let Actor::Item(item) = event.actor else { return false };
        let (item, effects) = (&self.script.flow.items[item], &event.effects);
        item.statement().is_none()
            && item.code().iter().all(|code| code.is_reference)
            && !effects.may_panic
            && effects.cells == Default::default()
            && !effects.does_io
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
            Actor::Item(_) => return !self.only_borrows(event),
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
}
