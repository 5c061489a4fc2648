//! An order in which a flow can run.
//!
//! Items run in written order. When one reaches a mark, what the mark needs runs first: *in front* of
//! the item, or *in place* at the mark if the item was chosen for that and the names allow it.

mod declared_ahead;
mod in_place;

use super::script::{At, Beat, Script};
use super::tasks::{Task, Tasks};
use super::{Ahead, Entry, Timeline, capture};
use crate::graph::Role;
use crate::passes::Pass;
use crate::syntax::effects::Effects;
use std::collections::{BTreeMap, BTreeSet};

pub struct Layout {
    pub timeline: Timeline,
    /// The mark at which each task runs, if it runs in place.
    pub marks: BTreeMap<Task, Option<usize>>,
    /// When each stretch of code runs, and when each loop does.
    pub events: BTreeMap<At, usize>,
    pub loops: Vec<usize>,
}

/// What may run within a statement.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Places {
    /// The items whose marks run in place where they can.
    pub in_place: BTreeSet<usize>,
    /// Whether the later `let`s that those need run there too.
    pub declares_ahead: bool,
    /// Whether only the marks behind a guard do.
    pub only_guarded: bool,
}

/// The entries of the flow, or of one mark.
struct Frame {
    mark: Option<usize>,
    entries: Vec<Entry>,
}

struct Placer<'a> {
    script: &'a Script<'a>,
    passes: &'a [Pass],
    tasks: &'a Tasks,
    places: &'a Places,
    has_passes: bool,
    frames: Vec<Frame>,
    started: BTreeSet<Task>,
    /// The bindings whose arguments have their place already.
    argued: BTreeSet<usize>,
    placed: BTreeMap<Task, Option<usize>>,
    timeline: Timeline,
}

/// `None` if there is no such order.
pub fn layout(
    script: &Script,
    passes: &[Pass],
    tasks: &Tasks,
    places: &Places,
    has_passes: bool,
) -> Option<Layout> {
    let (started, argued, placed, timeline) = Default::default();
    let frames = vec![Frame { mark: None, entries: Vec::new() }];
    let mut placer =
        Placer { script, passes, tasks, places, has_passes, frames, started, argued, placed, timeline };
    let (owned, outermost): (Vec<usize>, Vec<usize>) =
        (0..script.owners.len()).partition(|&item| script.owners[item].is_some());
    let is_result = |&item: &usize| {
        script.flow.items[item].statement().is_some_and(|each| matches!(each.role, Role::Result))
    };
    for item in outermost {
        if is_result(&item) {
            // What is left of a series that no sink reads must not follow the flow's value.
            placer.run_all(
                owned
                    .iter()
                    .copied()
                    .filter(|&left| left < item && !placer.is_within(left, item))
                    .map(Task::Item)
                    .collect(),
            )?;
        }
        placer.run(Task::Item(item))?;
    }
    placer.run_all((0..passes.len()).map(Task::Loop).collect())?;
    let Placer { mut frames, placed, mut timeline, .. } = placer;
    timeline.entries = frames.pop()?.entries;
    capture::finish(script, passes, tasks, &mut timeline)?;
    let mut layout = Layout {
        timeline: Timeline::default(),
        marks: placed,
        events: BTreeMap::new(),
        loops: vec![0; passes.len()],
    };
    layout.clock(script, &timeline, &timeline.entries, &mut 0);
    for Ahead { item, .. } in timeline.ahead.values().flatten() {
        let end = script.host(*item).and_then(|host| layout.events.get(&script.end(host)?).copied());
        layout.events.extend(script.drops.get(item).copied().zip(end));
    }
    for together in &timeline.together {
        let end = together.last().and_then(|last| layout.events.get(&script.end(last.item)?).copied());
        layout
            .events
            .extend(together.iter().filter_map(|each| script.drops.get(&each.item).copied().zip(end)));
    }
    Some(Layout { timeline, ..layout })
}

impl Layout {
    fn clock(&mut self, script: &Script, timeline: &Timeline, entries: &[Entry], now: &mut usize) {
        for entry in entries {
            match entry {
                Entry::Item(item) | Entry::Arguments(item) => self.clock_item(script, timeline, *item, now),
                Entry::Loop(index, own) => {
                    own.iter().for_each(|own| self.clock_item(script, timeline, own.item, now));
                    *now += 1;
                    self.loops[*index] = *now;
                    let kept = own.iter().filter(|own| own.keeps_temporaries);
                    *now += 1;
                    self.events.extend(kept.filter_map(|own| Some((*script.drops.get(&own.item)?, *now))));
                }
                Entry::Capture(_) | Entry::Declare(_) | Entry::Closure => {}
            }
        }
    }

    fn clock_item(&mut self, script: &Script, timeline: &Timeline, item: usize, now: &mut usize) {
        // A binding's code ran with its arguments, if those came first.
        if self.events.contains_key(&script.starts[item]) && timeline.has_arguments_first(item) {
            return;
        }
        for beat in &script.beats[item] {
            match *beat {
                Beat::Event(at) => {
                    *now += 1;
                    self.events.insert(at, *now);
                }
                Beat::Mark(mark) => {
                    self.clock(
                        script,
                        timeline,
                        timeline.in_place.get(&mark).map_or(&[], Vec::as_slice),
                        now,
                    );
                }
            }
        }
        self.events.extend(script.drops.get(&item).map(|&at| (at, *now)));
    }
}

impl Placer<'_> {
    fn is_within(&self, item: usize, outer: usize) -> bool {
        std::iter::successors(self.script.host(item), |&host| self.script.host(host))
            .any(|host| host == outer)
    }

    fn pending(&self, tasks: Vec<Task>) -> BTreeSet<Task> {
        self.tasks.closure(self.script, tasks, |task| self.placed.contains_key(&task))
    }

    /// Whether what `task` declares can be named in the current frame. What runs in place within an
    /// item has not run yet for anything in front of that item.
    fn is_visible(&self, task: Task) -> bool {
        let Some(mark) = self.placed[&task] else { return true };
        let host = self.script.spots[&mark].host;
        let is_open = |frame: &Frame| frame.mark.is_some_and(|open| self.script.spots[&open].host == host);
        self.frames.iter().any(is_open)
            || self.placed.contains_key(&Task::Item(host)) && self.is_visible(Task::Item(host))
    }

    /// Runs `tasks` and all that they need, as nearly in written order as can be.
    fn run_all(&mut self, tasks: Vec<Task>) -> Option<()> {
        if !tasks.iter().all(|task| !self.placed.contains_key(task) || self.is_visible(*task)) {
            return None;
        }
        let pending = self.pending(tasks);
        let is_left_to_host = |&task: &Task| match task {
            Task::Item(item) => {
                self.script.host(item).is_some_and(|host| pending.contains(&Task::Item(host)))
            }
            Task::Loop(_) => false,
        };
        let order: Vec<Task> = pending.iter().copied().filter(|task| !is_left_to_host(task)).collect();
        for task in self.lets_first(order) {
            self.run(task)?;
        }
        Some(())
    }

    /// Moves each statement ahead of the bindings just before it that cannot tell, so that those stay
    /// next to their loop and can keep their temporaries.
    fn lets_first(&self, mut order: Vec<Task>) -> Vec<Task> {
        let items = &self.script.flow.items;
        for at in 1..order.len() {
            let Task::Item(item) = order[at] else { continue };
            let Some(statement) = items[item].statement() else { continue };
            let (effects, names) = (self.script.effects(item), statement.role.binds());
            let can_pass = |task: &&Task| match **task {
                Task::Item(bind) if items[bind].statement().is_none() => {
                    !items[bind]
                        .code()
                        .iter()
                        .flat_map(|code| &code.names)
                        .any(|(name, _)| names.contains(name))
                        && is_unseen(&self.script.effects(bind), &effects)
                }
                _ => false,
            };
            let passed = order[..at].iter().rev().take_while(can_pass).count();
            order[at - passed..=at].rotate_right(1);
        }
        order
    }

    fn run(&mut self, task: Task) -> Option<()> {
        if self.placed.contains_key(&task) {
            return Some(());
        }
        if !self.started.insert(task) {
            return None;
        }
        self.run_all(self.tasks.before(task).collect())?;
        let entry = match task {
            Task::Loop(index) => {
                let is_barrier =
                    |frame: &&mut Frame| frame.mark.is_none_or(|mark| self.timeline.closures.contains(&mark));
                let innermost = self.frames.last()?.mark;
                let barrier = self.frames.iter_mut().rfind(is_barrier)?;
                barrier.entries.extend((barrier.mark != innermost).then_some(Entry::Declare(index)));
                Entry::Loop(index, Vec::new())
            }
            Task::Item(item) => {
                for mark in self.script.marks(item) {
                    let may_stay = !self.places.only_guarded || self.script.spots[&mark].guard.is_some();
                    if may_stay && self.places.in_place.contains(&item) {
                        self.run_in_place(mark)?
                    } else {
                        self.run_in_front(mark)?
                    }
                }
                Entry::Item(item)
            }
        };
        let frame = self.frames.last_mut()?;
        frame.entries.push(entry);
        self.placed.insert(task, frame.mark);
        Some(())
    }

    fn run_in_front(&mut self, mark: usize) -> Option<()> {
        let tasks = self.tasks.of_mark(self.script, mark);
        let quiet = self.quiet_lets(mark, &self.pending(tasks.clone()));
        self.run_all([quiet, tasks].concat())
    }

    /// The `let`s among the sinks of the `pending` loops that nothing can see run first. They do, since
    /// they may hold the last use of a borrow that a later operator would clash with.
    fn quiet_lets(&self, mark: usize, pending: &BTreeSet<Task>) -> Vec<Task> {
        let (script, mut quiet) = (self.script, Vec::new());
        let loops = pending
            .iter()
            .filter_map(|task| if let Task::Loop(index) = task { Some(&self.passes[*index]) } else { None });
        let last = loops
            .flat_map(|pass| &pass.goals)
            .filter_map(|goal| script.goals.get(goal))
            .map(|(at, _)| *at)
            .max();
        let top = script.events.get(script.spots[&mark].events.start).map_or(usize::MAX, |event| event.top);
        let Some(last) = last.filter(|_| self.frames.len() == 1 && top < script.owners.len()) else {
            return quiet;
        };
        let (mut passed, mut names) = (Effects::default(), Vec::new());
        for item in top..script.owners.len() {
            if script.owners[item].is_some() || self.placed.contains_key(&Task::Item(item)) {
                continue;
            } else if script.starts[item] > last {
                break;
            }
            let (effects, role) =
                (script.effects(item), script.flow.items[item].statement().map(|each| &each.role));
            let is_ready = |need: Task| self.placed.contains_key(&need) || quiet.contains(&need);
            let is_quiet = matches!(
                role,
                Some(role @ Role::Let(_)) if role.binds().iter().all(|name| !names.contains(name))
            ) && item > top
                && self.tasks.needs(script, Task::Item(item)).into_iter().all(is_ready)
                && script.marks(item).next().is_none()
                && is_unseen(&passed, &effects)
                && !(passed.may_panic && (effects.writes() || !effects.jumps.is_empty()))
                && !(passed.writes() && effects.may_panic)
                && !(passed.may_construct && effects.may_construct);
            if is_quiet {
                quiet.push(Task::Item(item));
                continue;
            }
            script.events[script.starts[item]..]
                .iter()
                .take_while(|event| event.top == item)
                .for_each(|event| passed.add(&event.effects));
            passed.may_construct |= capture::may_hold_drops(script, item);
            names.extend(role.into_iter().flat_map(Role::binds));
            let within = (0..=item).filter(|&inner| inner == item || self.is_within(inner, item));
            names.extend(
                within
                    .flat_map(|inner| script.flow.items[inner].code())
                    .flat_map(|code| &code.names)
                    .map(|(name, _)| name.clone()),
            );
        }
        quiet
    }
}

/// Whether nothing could show that `later` ran before `earlier`.
pub fn is_unseen(earlier: &Effects, later: &Effects) -> bool {
    !earlier.interferes(later, false)
        && (earlier.jumps.is_empty() || later.is_harmless())
        && (later.jumps.is_empty() || !earlier.writes())
        && !earlier.uses.iter().any(|used| later.uses.iter().any(|moved| moved.takes_away(used)))
}
