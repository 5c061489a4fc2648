//! Removing hazards, by the cheapest means first: running a loop in place, running a `let` before the
//! loop, grouping the sinks differently, and spending a pass.

use super::hazards::{self, Hazard, Overtaking};
use super::layout::{Layout, Places, layout};
use super::script::{Actor, At, Script};
use super::tasks::{Task, Tasks};
use crate::errors::Mistakes;
use crate::graph::{NodeId, Role};
use crate::passes::{self, Cuts, Pass, Storing};
use crate::syntax::effects::Manner;
use std::collections::BTreeSet;

/// Bounds the search, each try of which lays the whole flow out.
const MOST_TRIES: usize = 400;

#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Choices {
    places: Places,
    /// Items that run before an event which is written after them, although nothing else asks for it.
    before: BTreeSet<(usize, At)>,
    /// Those of them that do so only to keep their effects in order with an operator's.
    hastened: BTreeSet<usize>,
    cuts: Cuts,
    /// Whether a series may be traversed more than once.
    has_passes: bool,
}

pub struct Attempt {
    choices: Choices,
    tasks: Tasks,
    pub passes: Vec<Pass>,
    pub layout: Layout,
    pub hazards: BTreeSet<Hazard>,
}

impl Choices {
    /// Each sink of `passes` has a loop of its own, in written order and at its mark.
    fn in_turn(script: &Script, passes: &[Pass], stores_ahead: Option<Storing>) -> Choices {
        let mut cuts = Cuts { keeps_early: true, stores_ahead, ..Cuts::default() };
        let goals = passes.iter().flat_map(|pass| &pass.goals);
        let goals = BTreeSet::from_iter(goals.filter_map(|&goal| Some((script.goals.get(&goal)?.0, goal))));
        let goals = Vec::from_iter(goals.into_iter().map(|(_, goal)| goal));
        cuts.after.extend(goals.windows(2).map(|pair| (pair[1], pair[0])));
        let may_be_skipped = |goal: &&NodeId| {
            let call = script.binders.get(goal).and_then(|&item| script.owners[script.host(item)?]);
            script.is_guarded(**goal) || call.is_some_and(|call| script.returns_early(call))
        };
        cuts.apart.extend(goals.iter().filter(may_be_skipped).map(|&goal| (goal, goal.0)));
        let in_place = script.spots.values().map(|spot| spot.host).collect();
        let places = Places { in_place, ..Places::default() };
        Choices { places, cuts, has_passes: true, ..Choices::default() }
    }
}

/// Choices to try, and whether they count only if they bring no new hazard.
struct Remedy(Choices, bool);

impl Attempt {
    /// The fewest loops, each in front of the statement of its first sink.
    pub fn first(script: &Script) -> Result<Attempt, Mistakes> {
        let choices = Choices::default();
        let passes = passes::schedule(
            script.flow,
            script.rated,
            &script.lending,
            &choices.cuts,
            script.flow.options.passes,
        )?;
        Ok(Attempt::with(script, choices, passes).expect("the groups are in an order that can run"))
    }

    fn with(script: &Script, choices: Choices, passes: Vec<Pass>) -> Option<Attempt> {
        let mut tasks = Tasks::of(script, &passes);
        for &(item, event) in &choices.before {
            let second = match script.events[event].actor {
                Actor::Item(item) => Task::Item(item),
                Actor::Node { node, goal } => match script.binders.get(&node) {
                    Some(&binder) if binder > item => Task::Item(binder),
                    _ => Task::Loop(*tasks.loops.get(&goal)?),
                },
            };
            tasks.order(Task::Item(item), second);
        }
        let mut layout = layout(script, &passes, &tasks, &choices.places, choices.has_passes)?;
        layout.timeline.unreached = hazards::unreached(script, &layout, &tasks.loops);
        let hazards = hazards::find(script, &passes, &layout, &choices.hastened);
        Some(Attempt { choices, tasks, passes, layout, hazards })
    }

    /// Removes the hazards that can be. A series may be traversed up to `budget` times for that.
    pub fn settle(mut self, script: &Script, budget: Option<usize>) -> Attempt {
        self.choices.has_passes = budget.is_some_and(|budget| budget > 1);
        let best = self.improve(script, budget);
        let Some(passes) = budget.filter(|&budget| budget > 1 && best.faults(script) != [0; 3]) else {
            return best;
        };
        // One remedy at a time can end where only several together would help.
        let in_turn =
            [None, Some(Storing::Whole), Some(Storing::Lazily)].into_iter().filter_map(|stores_ahead| {
                let choices = Choices::in_turn(script, &best.passes, stores_ahead);
                let passes =
                    passes::schedule(script.flow, script.rated, &script.lending, &choices.cuts, passes)
                        .ok()?;
                // What a guarded sink needs in front of its statement cannot follow a loop within that.
                let mut guarded = choices.clone();
                guarded.places.only_guarded = true;
                let attempt = Attempt::with(script, choices, passes.clone())
                    .or_else(|| Attempt::with(script, guarded, passes));
                Some(attempt?.improve(script, budget))
            });
        let in_turn = Vec::from_iter(in_turn);
        [best]
            .into_iter()
            .chain(in_turn)
            .min_by_key(|attempt| attempt.faults(script))
            .expect("there is a first")
    }

    /// How many of its hazards are errors, how many are reported, and how many there are.
    fn faults(&self, script: &Script) -> [usize; 3] {
        let count =
            |test: &dyn Fn(Hazard) -> bool| self.hazards.iter().filter(|&&hazard| test(hazard)).count();
        [
            count(&|hazard| hazard.may_be_refused() || super::messages::error_code(script, hazard).is_some()),
            count(&Hazard::is_reported) + self.passes.iter().map(|pass| pass.warnings.len()).sum::<usize>(),
            self.hazards.len(),
        ]
    }

    fn improve(mut self, script: &Script, budget: Option<usize>) -> Attempt {
        let (mut left, mut tries) = (BTreeSet::new(), 0);
        let mut refused: BTreeSet<Choices> = BTreeSet::new();
        let is_error = |hazard: Hazard| super::messages::error_code(script, hazard).is_some();
        let urgency = |hazard: &&Hazard| {
            (super::messages::error_code(script, **hazard).is_none(), !hazard.is_reported())
        };
        while let Some(&hazard) =
            self.hazards.difference(&left).min_by_key(urgency).filter(|_| tries < MOST_TRIES)
        {
            let mut attempts = self.remedies(script, hazard).into_iter();
            let better = attempts.find_map(|Remedy(choices, must_be_clean)| {
                if choices == self.choices || refused.contains(&choices) {
                    return None;
                }
                tries += 1;
                let passes = passes::schedule(
                    script.flow,
                    script.rated,
                    &script.lending,
                    &choices.cuts,
                    budget.unwrap_or(script.flow.options.passes),
                );
                let Some(next) =
                    passes.ok().and_then(|passes| Attempt::with(script, choices.clone(), passes))
                else {
                    refused.insert(choices);
                    return None;
                };
                let mut new = next.hazards.difference(&self.hazards);
                let is_worse = new.any(|&new| match new {
                    Hazard::Unscoped { .. } => true,
                    _ if new.may_be_refused() => true,
                    _ if is_error(new) && !is_error(hazard) => true,
                    Hazard::Overtakes { how: Overtaking::Moves, .. } if hazard.is_doubtful() => true,
                    _ if new.is_reported() => must_be_clean || hazard.is_doubtful(),
                    _ => must_be_clean && hazard.is_doubtful(),
                });
                (!next.hazards.contains(&hazard) && !is_worse).then_some(next)
            });
            match better {
                Some(better) => self = better,
                None => drop(left.insert(hazard)),
            }
        }
        self
    }

    /// The choices so far, with every item around `item` and `item` itself in place.
    fn in_place(&self, script: &Script, item: usize) -> Choices {
        let mut choices = self.choices.clone();
        choices.places.in_place.extend(std::iter::successors(Some(item), |&item| script.host(item)));
        choices
    }

    fn remedies(&self, script: &Script, hazard: Hazard) -> Vec<Remedy> {
        let (item, earlier, later, how) = match hazard {
            Hazard::StillLocked { .. } | Hazard::Expires { .. } => return Vec::new(),
            Hazard::Outlives { item } => {
                return Vec::from_iter(
                    script.host(item).map(|host| Remedy(self.in_place(script, host), true)),
                );
            }
            Hazard::Lingers { mark } => {
                return vec![Remedy(self.in_place(script, script.spots[&mark].host), true)];
            }
            Hazard::Unscoped { item } | Hazard::LostExit { item } => {
                let Some(host) = script.host(item) else { return Vec::new() };
                (
                    Some(host),
                    script.starts[item].saturating_sub(1),
                    script.starts[item],
                    Overtaking::Unskipped,
                )
            }
            Hazard::Overtakes { how, later, earlier } => match script.events[earlier].actor {
                Actor::Item(item) => (Some(item), earlier, later, how),
                Actor::Node { .. } => (None, earlier, later, how),
            },
        };
        let mut remedies = Vec::new();
        // The statement that holds both, if one does.
        let writer = match script.events[later].actor {
            Actor::Item(item) => Some(item),
            Actor::Node { goal, .. } => script.binders.get(&goal).copied(),
        };
        let hosts =
            std::iter::successors(writer.and_then(|item| script.host(item)), |&item| script.host(item));
        let shared = hosts.clone().next().filter(|_| {
            script.events[earlier].top == script.events[later].top
                || item.is_some() && !matches!(hazard, Hazard::Overtakes { .. })
        });
        let in_place = shared.map_or(self.choices.clone(), |host| self.in_place(script, host));
        remedies.push(Remedy(in_place.clone(), !hazard.is_reported()));
        // What is overtaken may stand before the first sink, in that sink's statement.
        let host = item.filter(|&item| shared.is_none() && script.marks(item).next().is_some());
        remedies.extend(host.map(|host| Remedy(self.in_place(script, host), true)));

        let role = item.and_then(|item| script.flow.items[item].statement()).map(|statement| &statement.role);
        let can_go_first = matches!(hazard, Hazard::Overtakes { .. })
            && (shared.is_none() || item.is_some_and(|item| script.owners[item].is_some()))
            && (how == Overtaking::Moves || !matches!(role, Some(Role::Effect)));
        let first = item.filter(|_| can_go_first).map(|item| {
            let mut choices = self.choices.clone();
            choices.before.insert((item, later));
            let is_callers = match script.flow.items[item].statement() {
                Some(statement) => !statement.is_inlined,
                None => script.owners[item].is_none(),
            };
            choices.hastened.extend((how == Overtaking::Seen && is_callers).then_some(item));
            choices
        });
        remedies.extend(first.clone().map(|first| Remedy(first, true)));
        // Any of these may put a `let` in front of a statement, where it could run within it.
        let within = remedies.iter().filter(|Remedy(choices, _)| !choices.places.in_place.is_empty());
        let within = Vec::from_iter(within.map(|Remedy(choices, _)| {
            let mut choices = choices.clone();
            choices.places.declares_ahead = true;
            Remedy(choices, true)
        }));
        remedies.extend(within);

        // Other groups may be more than a parallel loop can split, which is found only later.
        if self.choices.has_passes || self.passes.len() > 1 && script.flow.options.parallel.is_none() {
            remedies.extend(
                self.regroupings(script, hazard, in_place, [earlier, later])
                    .into_iter()
                    .map(|choices| Remedy(choices, false)),
            );
        }
        // Otherwise the `let` could not run after the loop and still compile, or give the operator its value.
        let (used, taken) = (&script.events[earlier].effects.uses, &script.events[later].effects.uses);
        let is_by_name = used.iter().any(|a| {
            taken.iter().any(|b| {
                a.overlaps(b)
                    && (a.manner.may_exclude() || b.manner.may_exclude() || a.manner == Manner::SetThrough)
            })
        });
        remedies.extend(
            first
                .filter(|_| is_by_name && matches!(role, Some(Role::Let(_))))
                .map(|first| Remedy(first, false)),
        );
        remedies
    }

    /// Ways to group the sinks so that the event `later` need not run before `earlier`.
    fn regroupings(
        &self,
        script: &Script,
        hazard: Hazard,
        mut choices: Choices,
        [earlier, later]: [At; 2],
    ) -> Vec<Choices> {
        let mut ways = Vec::new();
        choices.cuts.keeps_early = true;
        ways.push(choices.clone());
        if let (Actor::Node { goal: first, .. }, Actor::Node { goal: second, .. }) =
            (script.events[earlier].actor, script.events[later].actor)
        {
            let mut together = choices.clone();
            together.cuts.not_before.insert((second, first));
            ways.push(together);
        }
        let at = |goal: &NodeId| script.goals.get(goal).map(|(at, _)| *at);
        let split = match script.events[earlier].actor {
            Actor::Node { goal, .. } => at(&goal).unwrap_or(earlier),
            Actor::Item(_) => earlier,
        };
        let mut culprits: Vec<NodeId> = Vec::new();
        for pass in &self.passes {
            let (above, below): (Vec<NodeId>, Vec<NodeId>) =
                pass.goals.iter().filter(|goal| at(goal).is_some()).partition(|goal| at(goal) <= Some(split));
            for goal in below.into_iter().filter(|&goal| self.needs(script, goal, later)) {
                choices.cuts.after.extend(above.iter().map(|&first| (goal, first)));
                culprits.push(goal);
            }
        }
        ways.push(choices.clone());
        // The sinks above may be in a later loop than the culprits are.
        let mut last = choices.clone();
        for &goal in &culprits {
            let family = |goal: &NodeId| Some(self.passes[*self.tasks.loops.get(goal)?].group?.0);
            let above = script
                .goals
                .keys()
                .filter(|other| at(other) <= Some(split) && family(other) == family(&goal));
            last.cuts.after.extend(above.map(|&other| (goal, other)));
        }
        ways.push(last);
        // What may be skipped can share its loop only with what is skipped together with it.
        let marks = script.spots.iter().filter(|(_, spot)| spot.events.contains(&later));
        let region = marks.filter_map(|(&mark, spot)| match spot.own_guard {
            _ if script.returns_early(mark) => Some(spot.events.clone()),
            guard => Some(guard?..script.events[guard?].fence.as_ref()?.until),
        });
        let Some(region) = region.max_by_key(|region| region.start).filter(|_| hazard.is_reported()) else {
            return ways;
        };
        culprits.retain(|goal| at(goal).is_some_and(|at| region.contains(&at)));
        choices.cuts.apart.extend(culprits.iter().map(|&goal| (goal, region.start)));
        ways.push(choices.clone());
        // A loop that may be skipped cannot store anything for the sinks after it. Either those go
        // first, or the storing gets a loop of its own.
        let mut ahead = choices.clone();
        ahead.cuts.stores_ahead = Some(Storing::Whole);
        let family = |goal: NodeId| self.tasks.loops.get(&goal).map(|&index| &self.passes[index].goals);
        for &goal in &culprits {
            let after = family(goal)
                .into_iter()
                .flatten()
                .filter(|other| at(other) >= Some(region.end) && !script.is_guarded(**other));
            choices.cuts.after.extend(after.map(|&other| (goal, other)));
        }
        ways.extend([choices, ahead]);
        ways
    }

    /// Whether `goal` cannot run until the event `at` has.
    fn needs(&self, script: &Script, goal: NodeId, at: At) -> bool {
        let above = &script.goals[&goal].1;
        let binders = above.iter().filter_map(|node| script.binders.get(node)).copied().map(Task::Item);
        let needed = || self.tasks.closure(script, binders.clone().collect(), |_| false);
        match script.events[at].actor {
            Actor::Item(item) => needed().contains(&Task::Item(item)),
            Actor::Node { node, .. } => {
                let runs = |task: &Task| {
                    matches!(
                        *task,
                        Task::Loop(index)
                            if self.passes[index].graphs().any(|graph| graph.get(node).is_some())
                    )
                };
                above.contains(&node) || needed().iter().any(runs)
            }
        }
    }
}
