//! Grouping a flow's sinks into the fewest traversals.
//!
//! This is list scheduling. Sinks that are linked by series form a family. A family whose sinks are
//! all ready runs as one group; only when there is none does a family run its ready part, and
//! spend a pass. Each sink thus runs as early as it can, which gives a family as many groups as its
//! longest chain of results. Then sinks with slack move later, where that saves a buffer.

use super::cut::Walk;
use super::subgraph::{Op, Subgraph};
use crate::errors::{ErrorCode, Mistake, Mistakes, unless};
use crate::graph::{Flow, Item, NodeId, Primitive, Role};
use crate::rates::Rated;
use std::collections::{BTreeMap, BTreeSet};

/// Sinks that run in one traversal.
#[derive(Clone)]
pub struct Group {
    pub family: NodeId,
    pub goals: Vec<NodeId>,
    /// Series that it stores although none of its sinks reads them.
    pub stores: Vec<NodeId>,
}

/// What the order of effects asks of the groups.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Cuts {
    /// The first sink of each pair runs in a later group than the second.
    pub after: BTreeSet<(NodeId, NodeId)>,
    /// The first sink of each pair runs in no earlier group than the second.
    pub not_before: BTreeSet<(NodeId, NodeId)>,
    /// Each of these sinks shares its group only with those of the same number.
    pub apart: BTreeMap<NodeId, usize>,
    /// Whether no sink moves to a later group to save a buffer.
    pub keeps_early: bool,
    /// How what a group that is apart would store for others is stored, by a group of its own before it.
    pub stores_ahead: Option<Storing>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Storing {
    Whole,
    /// That group only starts the series' producer.
    Lazily,
}

struct Goal {
    family: NodeId,
    needs: BTreeSet<NodeId>,
    /// The descriptors by length that it runs under.
    descriptors: Vec<NodeId>,
    /// How many effect statements are written before it.
    epoch: usize,
    apart: Option<usize>,
}

type Goals = BTreeMap<NodeId, Goal>;

pub fn fewest(flow: &Flow, rated: &Rated, cuts: &Cuts, budget: usize) -> Result<Vec<Group>, Mistakes> {
    let mut goals = goals(flow, rated);
    for (&id, goal) in &mut goals {
        goal.needs.extend(cuts.after.iter().filter(|(later, _)| *later == id).map(|&(_, earlier)| earlier));
        goal.apart = cuts.apart.get(&id).copied();
    }
    for (later, earlier) in &cuts.not_before {
        let needs = goals[earlier].needs.clone();
        goals.entry(*later).and_modify(|goal| goal.needs.extend(needs));
    }
    let mut groups = schedule(rated, &goals, |_| 0);
    // Cuts may ask for a circle.
    if groups.iter().map(|group| group.goals.len()).sum::<usize>() < goals.len() {
        return Err(Vec::new());
    }
    if cuts.stores_ahead.is_some() {
        let groups = with_stores_ahead(rated, &goals, groups);
        let fits =
            |group: &Group| groups.iter().filter(|other| other.family == group.family).count() <= budget;
        return if groups.iter().all(fits) { Ok(groups) } else { Err(Vec::new()) };
    }
    if is_one_pass(&groups) || cuts.keeps_early {
        return check(flow, rated, &goals, groups, budget);
    }
    // A statement between two passes is in no loop's way, if the sinks can be grouped around it.
    let around_statements = schedule(rated, &goals, |goal| goal.epoch);
    if around_statements.len() <= groups.len() {
        groups = around_statements;
    }
    check(flow, rated, &goals, save_buffers(rated, &goals, groups), budget)
}

fn with_stores_ahead(rated: &Rated, goals: &Goals, groups: Vec<Group>) -> Vec<Group> {
    let stored = Walk::of(rated, &groups).stored;
    let split = |(index, group): (usize, Group)| {
        let is_apart = group.goals.iter().any(|goal| goals[goal].apart.is_some());
        let own = stored.iter().filter(|&(_, &storer)| is_apart && storer == index);
        let ahead = Group {
            family: group.family,
            goals: Vec::new(),
            stores: own.map(|(&series, _)| series).collect(),
        };
        Some(ahead).filter(|ahead| !ahead.stores.is_empty()).into_iter().chain([group])
    };
    groups.into_iter().enumerate().flat_map(split).collect()
}

/// The most times that `passes` traverse one series.
pub fn traversals(passes: &[super::Pass]) -> usize {
    let groups: BTreeSet<(NodeId, usize)> = passes.iter().filter_map(|pass| pass.group).collect();
    groups
        .iter()
        .map(|(family, _)| groups.iter().filter(|(other, _)| other == family).count())
        .max()
        .unwrap_or(0)
}

fn is_one_pass(groups: &[Group]) -> bool {
    groups.iter().map(|group| group.family).collect::<BTreeSet<NodeId>>().len() == groups.len()
}

fn goals(flow: &Flow, rated: &Rated) -> Goals {
    let graph = &rated.graph;
    let ids: Vec<NodeId> = graph.ids().filter(|&id| graph.is_goal(id)).collect();
    let live = graph.live();
    let whole: Subgraph = live.iter().map(|&id| (id, Op::of(rated, id))).collect();
    let mut families = whole.linked(|_, _| true);
    let is_special = |op: &Op| matches!(op.primitive, Primitive::Again { .. } | Primitive::Segments);
    let has_special = whole.any(is_special);
    let (mut epochs, mut epoch) = (BTreeMap::new(), 0);
    for item in &flow.items {
        match item {
            Item::Bind(node, _) => drop(epochs.entry(*node).or_insert(epoch)),
            Item::Statement(statement) => epoch += usize::from(matches!(statement.role, Role::Effect)),
        }
    }
    let goal = |id: NodeId| {
        let mut special =
            if has_special { Vec::from_iter(graph.upstream([id], |_| false)) } else { Vec::new() };
        special.retain(|&node| is_special(&whole[node]));
        let needs = special.iter().chain([&id]).flat_map(|&node| &graph[node].needs).copied().collect();
        special.retain(|&node| matches!(graph[node].primitive, Primitive::Segments));
        let epoch = match graph[id].primitive {
            Primitive::Store => graph
                .upstream([id], |_| false)
                .iter()
                .filter_map(|node| epochs.get(node))
                .max()
                .copied()
                .unwrap_or(0),
            _ => epochs.get(&id).copied().unwrap_or(epoch),
        };
        (id, Goal { family: families.find(id), needs, descriptors: special, epoch, apart: None })
    };
    ids.into_iter().map(goal).collect()
}

/// Two descriptors by length of the same data, which no one loop nest can follow.
fn clash(rated: &Rated, a: &Goal, b: &Goal) -> Option<(NodeId, NodeId)> {
    let pairs = a.descriptors.iter().flat_map(|&a| b.descriptors.iter().map(move |&b| (a, b)));
    pairs.into_iter().find(|&(a, b)| a != b && rated.opened(a) == rated.opened(b))
}

fn schedule(rated: &Rated, goals: &Goals, epoch: impl Fn(&Goal) -> usize) -> Vec<Group> {
    let (mut groups, mut done) = (Vec::new(), BTreeSet::new());
    while done.len() < goals.len() {
        let waiting = || goals.iter().filter(|(id, _)| !done.contains(*id));
        let is_ready = |goal: &Goal| goal.needs.is_subset(&done);
        let now =
            waiting().filter(|(_, goal)| is_ready(goal)).map(|(_, goal)| epoch(goal)).min().unwrap_or(0);
        let can_run = |goal: &Goal| is_ready(goal) && epoch(goal) == now;
        let held_up: BTreeSet<NodeId> =
            waiting().filter(|(_, goal)| !can_run(goal)).map(|(_, goal)| goal.family).collect();
        let ready = || waiting().filter(|(_, goal)| can_run(goal));
        let Some((_, first)) = ready().find(|(_, goal)| !held_up.contains(&goal.family)).or(ready().next())
        else {
            break;
        };
        let mut group = Group { family: first.family, goals: Vec::new(), stores: Vec::new() };
        for (&id, goal) in
            ready().filter(|(_, goal)| goal.family == first.family && goal.apart == first.apart)
        {
            if goal.descriptors.is_empty()
                || group.goals.iter().all(|other| clash(rated, goal, &goals[other]).is_none())
            {
                group.goals.push(id);
            }
        }
        done.extend(group.goals.iter().copied());
        groups.push(group);
    }
    groups
}

/// Moves `goal` to the last group of its family that it may run in, if there is a later one.
fn postpone(rated: &Rated, goals: &Goals, groups: &mut [Group], id: NodeId) -> bool {
    let Some(from) = groups.iter().position(|group| group.goals.contains(&id)) else { return false };
    let goal = &goals[&id];
    let can_wait = |group: &&Group| group.goals.iter().all(|other| !goals[other].needs.contains(&id));
    let can_join = |group: &Group| {
        let others = || group.goals.iter().map(|other| &goals[other]);
        group.family == goal.family
            && others().all(|other| other.epoch == goal.epoch && clash(rated, goal, other).is_none())
    };
    let later =
        groups[from + 1..].iter().take_while(can_wait).enumerate().filter(|(_, group)| can_join(group));
    let Some((offset, _)) = later.last().filter(|_| groups[from].goals.len() > 1) else { return false };
    groups[from].goals.retain(|&other| other != id);
    groups[from + 1 + offset].goals.push(id);
    true
}

fn save_buffers(rated: &Rated, goals: &Goals, earliest: Vec<Group>) -> Vec<Group> {
    /// Bounds the search, which walks the whole graph for each try.
    const MOST_TRIES: usize = 64;
    let buffers = |groups: &[Group]| Walk::of(rated, groups).stored.len();
    let mut best = (buffers(&earliest), earliest);
    // Sinks of one series save its buffer only if they all move.
    let all: Vec<NodeId> = goals.keys().rev().copied().collect();
    let below = |series: NodeId| -> Vec<NodeId> {
        all.iter()
            .copied()
            .filter(|&goal| rated.graph.upstream([goal], |_| false).contains(&series))
            .collect()
    };
    let stored: Vec<NodeId> = Walk::of(rated, &best.1).stored.into_keys().take(MOST_TRIES).collect();
    for movers in stored.into_iter().map(below).chain([all.clone()]) {
        let mut groups = best.1.clone();
        let moved = movers.into_iter().filter(|&goal| postpone(rated, goals, &mut groups, goal)).count();
        if moved > 0 && buffers(&groups) < best.0 {
            best = (buffers(&groups), groups);
        }
    }
    best.1
}

fn check(
    flow: &Flow,
    rated: &Rated,
    goals: &Goals,
    groups: Vec<Group>,
    budget: usize,
) -> Result<Vec<Group>, Mistakes> {
    let (graph, mut mistakes) = (&rated.graph, Vec::new());
    let families: BTreeSet<NodeId> = groups.iter().map(|group| group.family).collect();
    for family in families {
        let own: Vec<&Group> = groups.iter().filter(|group| group.family == family).collect();
        let Some(late) = own.get(budget) else { continue };
        if super::tables::are_over_groups(graph, own.iter().flat_map(|group| &group.goals).copied()) {
            continue;
        }
        let early: Vec<NodeId> = own[..budget].iter().flat_map(|group| &group.goals).copied().collect();
        let repair = format!("add `#![passes = {}]` at the top of the flow", own.len());
        let clashing = early.iter().find_map(|early| clash(rated, &goals[early], &goals[&late.goals[0]]));
        mistakes.push(match (waiting(flow, rated, late.goals[0], &own[budget - 1].goals), clashing) {
            (Some(mistake), _) => mistake.repair(repair),
            (None, Some((first, second))) => two_descriptors(rated, first, second).repair(repair),
            (None, None) => {
                let origin = &graph[late.goals[0]].origin;
                let problem =
                    format!("`{}` needs a result that its own source must be traversed for", origin.call);
                Mistake::new(ErrorCode::NeedsPass, origin.place, problem).repair(repair)
            }
        });
    }
    unless(mistakes, groups)
}

pub(super) fn two_descriptors(rated: &Rated, first: NodeId, second: NodeId) -> Mistake {
    let [first, second] = [first, second].map(|descriptor| &rated.graph[descriptor].origin);
    let problem = format!(
        "{} and {} cut the same data into different segments, and one loop can follow only one",
        first.describe(),
        second.describe()
    );
    Mistake::new(ErrorCode::NeedsPass, second.place, problem)
}

/// The error for the first node above `goal` that waits for one of `finished`.
fn waiting(flow: &Flow, rated: &Rated, goal: NodeId, finished: &[NodeId]) -> Option<Mistake> {
    let graph = &rated.graph;
    let awaited = |needs: &BTreeSet<NodeId>| finished.iter().copied().find(|sink| needs.contains(sink));
    let above = graph.upstream([goal], |_| false);
    let (node, sink) = above.iter().find_map(|&node| Some((node, awaited(&graph[node].needs)?)))?;
    let (origin, result) = (&graph[node].origin, &graph[sink].origin.call);
    if matches!(graph[node].primitive, Primitive::Again { .. }) {
        let problem = format!(
            "`{}` needs {} before the data that it is computed from has been read",
            origin.call,
            graph[sink].origin.describe()
        );
        return Some(Mistake::new(ErrorCode::NeedsPass, origin.place, problem));
    }
    let mut bindings = flow.items.iter().filter_map(|item| match item {
        Item::Bind(bound, binding) if *bound == node => Some(binding.code()),
        _ => None,
    });
    let carrier = bindings
        .next()
        .into_iter()
        .flatten()
        .flat_map(|code| &code.carriers)
        .find(|(_, needs)| needs.contains(&sink));
    let (place, value) = match carrier {
        Some((name, _)) => (name.span().into(), format!("`{name}`, which comes from `{result}`")),
        None => (origin.place, format!("the result of `{result}`")),
    };
    let problem = format!(
        "`{}` needs {value} and so is known only after the same source has been read to its end",
        origin.call
    );
    Some(Mistake::new(ErrorCode::NeedsPass, place, problem))
}
