//! Takes a flow, and each flow inside it, from its graph to its schedule.

use crate::errors::{ErrorCode, Mistake, Mistakes, unless};
use crate::graph::{Exit, Flow, Graph, NodeId, Primitive, Process, Site};
use crate::machine::pipe::Pipe;
use crate::machine::{self, Effort, Engine, Ids, Refusal, Schedule};
use crate::nest::Nest;
use crate::nest::tasks::{Tasks, not_parallel};
use crate::operators::needs::{self, Need};
use crate::options::Options;
use crate::passes::cells::SharedCells;
use crate::passes::{self, Op, Pass, Sharing, Subgraph};
use crate::rates::{self, Rated};
use crate::simplify::{self, Rewrite};
use crate::syntax::effects::Use;
use crate::timeline::{self, Timeline};
use proc_macro2::Span;
use std::collections::{BTreeMap, BTreeSet};

/// How many inputs of joins may be given a traversal of their own.
const MOST_REREADS: usize = 16;

pub struct Plan<'a> {
    pub flow: &'a Flow,
    pub rated: Rated,
    pub timeline: Timeline,
    pub loops: Vec<Scheduled>,
    /// How each `flat_map` that does not simply call its inner pipeline gets its elements.
    exits: BTreeMap<NodeId, Exit>,
    pub inner: Vec<Plan<'a>>,
    /// Whether a tuple that has no size at the end of the function will get none. A named collection tells
    /// its elements only after that.
    pub checks_sizes: bool,
}

pub struct Scheduled {
    pub pass: Pass,
    pub schedule: Schedule,
    /// The same joins on strips.
    pub pipe: Option<Pipe>,
    pub tasks: Option<Tasks>,
    /// The loop to run instead if one of these sinks may stop early.
    pub stopping: Option<(Vec<NodeId>, Box<Scheduled>)>,
    /// The loop to run instead if its workers share a cell, where the types decide that.
    pub in_order: Option<InOrder>,
    /// The loops to run instead, where a rewrite holds.
    pub simplified: Option<(Rewrite, Vec<Scheduled>)>,
    /// One for each producer that the pass starts.
    pub producers: Vec<Schedule>,
}

/// A loop whose workers take each element in written order, and when to run it.
pub struct InOrder {
    pub run: Box<Scheduled>,
    /// One of these must be a cell, unless there are none.
    pub suspects: Vec<(NodeId, Use)>,
    /// The elements of these must be `Clone`, each for the sake of the consumer at this place.
    pub clones: Vec<(NodeId, Span)>,
}

/// The plan, unless there are `mistakes` already or it finds some.
pub fn plan<'a>(flow: &'a Flow, mistakes: &mut Mistakes) -> Option<Plan<'a>> {
    if mistakes.is_empty() {
        return plan_with(flow, Exit::Call).map_err(|found| *mistakes = found).ok();
    }
    // What is left of the graph still has rates, and errors in them are independent of the others.
    if mistakes.iter().all(|mistake| mistake.code != ErrorCode::TooLarge) {
        check_rates(flow, mistakes);
    }
    None
}

fn check_rates(flow: &Flow, mistakes: &mut Mistakes) {
    mistakes.extend(rates::infer(flow.graph.clone()).err().into_iter().flatten());
    flow.inner.iter().for_each(|inner| check_rates(inner, mistakes));
}

/// `exit` is how the flow hands on its elements, if it is an inner pipeline.
fn plan_with(flow: &Flow, exit: Exit) -> Result<Plan<'_>, Mistakes> {
    let mut graph = flow.graph.clone();
    graph
        .nodes
        .iter_mut()
        .filter(|node| matches!(node.primitive, Primitive::Outlet(_)))
        .for_each(|node| node.primitive = Primitive::Outlet(exit));
    let graph = passes::reverse(graph, flow.options.passes).map_err(|mistake| vec![mistake])?;
    let scheduled = |may_add_passes: bool| {
        machine::with_least_effort(|effort| schedule(flow, graph.clone(), effort, may_add_passes))
    };
    // A pass that only keeps the written order is not worth an error of its own.
    let scheduled = scheduled(true).or_else(|mistakes| match flow.options.passes {
        1 => Err(mistakes),
        _ => scheduled(false).map_err(|_| mistakes),
    });
    let (own, mut mistakes) = match scheduled {
        Ok(own) => (Some(own), Vec::new()),
        Err(mistakes) => (None, mistakes),
    };
    let loops = own.iter().flat_map(|(_, _, loops)| loops);
    let exits: BTreeMap<NodeId, Exit> =
        loops.flat_map(|each| each.producers.iter().chain([&each.schedule])).flat_map(exits).collect();
    let mut inner = Vec::new();
    for flow in &flow.inner {
        let exit = match flow.site {
            Site::Pipeline(nest) => exits.get(&nest).copied().unwrap_or(Exit::Call),
            Site::Branch => exit,
            Site::Statement | Site::Worker => Exit::Call,
        };
        plan_with(flow, exit).map_or_else(|more| mistakes.extend(more), |plan| inner.push(plan));
    }
    match own {
        Some((rated, timeline, loops)) => {
            let mut steps = flow.graph.nodes.iter().filter_map(|node| node.primitive.step());
            let checks_sizes = !steps.any(|step| needs::of(step.binder).is_some_and(Need::is_collection));
            unless(mistakes, Plan { flow, rated, timeline, loops, exits, inner, checks_sizes })
        }
        None => Err(mistakes),
    }
}

/// The `flat_map`s that a machine pulls from, and those around the point where a nest is suspended.
fn exits(schedule: &Schedule) -> Vec<(NodeId, Exit)> {
    let mut found = Vec::from_iter(schedule.parts().flat_map(exits));
    if let Engine::Machine(machine) = &schedule.engine {
        found.extend(machine.network.joins.iter().filter_map(|join| match join.op.primitive {
            Primitive::Process(Process::Flatten { nest, .. }) => Some((nest, Exit::Return)),
            _ => None,
        }));
    }
    for Nest { graph, .. } in schedule.own_nests() {
        let outlets =
            graph.select(|op| matches!(op.primitive, Primitive::Outlet(Exit::Suspend | Exit::Port)));
        found.extend(
            outlets
                .into_iter()
                .flat_map(|outlet| graph.path(graph[outlet].rate))
                .map(|(_, opener)| (opener, Exit::Suspend)),
        );
    }
    found
}

impl Plan<'_> {
    /// Its warnings, and those of the flows inside it.
    pub fn warnings(&self) -> Vec<&Mistake> {
        let schedules = self.loops.iter().flat_map(|each| each.producers.iter().chain([&each.schedule]));
        self.timeline
            .warnings
            .iter()
            .chain(&self.rated.warnings)
            .chain(&self.timeline.lending.warnings)
            .chain(self.loops.iter().flat_map(|each| &each.pass.warnings))
            .chain(schedules.flat_map(Schedule::warnings))
            .chain(self.inner.iter().flat_map(Plan::warnings))
            .collect()
    }

    /// How the inner pipeline of a `flat_map` hands on its elements.
    pub fn exit(&self, nest: NodeId) -> Exit {
        self.exits.get(&nest).copied().unwrap_or(Exit::Call)
    }
}

fn schedule(
    flow: &Flow,
    graph: Graph,
    effort: Effort,
    may_add_passes: bool,
) -> Result<(Rated, Timeline, Vec<Scheduled>), Mistakes> {
    let mut rated = rates::infer(graph)?;
    if let Some(graph) = passes::store_cycles(&rated) {
        rated = rates::infer(graph)?;
    }
    if flow.options.parallel.is_some()
        && flow.options.passes > 1
        && let Some(graph) = passes::store_descriptors(&rated)
    {
        rated = rates::infer(graph)?;
    }
    let mut first_deadlock = None;
    for _ in 0..MOST_REREADS {
        let (passes, timeline) = match timeline::schedule(flow, &rated, may_add_passes) {
            Ok(scheduled) => scheduled,
            Err(mistakes) => return Err(first_deadlock.map_or(mistakes, |deadlock| vec![deadlock])),
        };
        let (mut loops, mut mistakes, mut reread) = (Vec::new(), Vec::new(), None);
        for pass in passes {
            match schedule_pass(flow, &rated, pass, effort, &mut mistakes) {
                Ok(scheduled) => loops.push(scheduled),
                Err(Refusal::Deadlock { mistake, process, input }) if flow.options.passes > 1 => {
                    first_deadlock.get_or_insert(mistake);
                    reread.get_or_insert((process, input));
                }
                Err(Refusal::Deadlock { mistake, .. } | Refusal::Mistake(mistake)) => mistakes.push(mistake),
            }
        }
        match reread.filter(|_| mistakes.is_empty()) {
            Some((process, input)) => rated = rates::infer(passes::read_again(&rated.graph, process, input))?,
            None => return unless(mistakes, (rated, timeline, loops)),
        }
    }
    Err(Vec::from_iter(first_deadlock))
}

fn schedule_pass(
    flow: &Flow,
    rated: &Rated,
    pass: Pass,
    effort: Effort,
    mistakes: &mut Mistakes,
) -> Result<Scheduled, Refusal> {
    let graph = passes::harmless::marked(flow, &rated.graph, crate::kernel::with_streams(pass.graph));
    let (options, pass) = (flow.options, Pass { graph, ..pass });
    // A loop that is an iterator cannot have two types, and takes one element at a time anyway.
    let is_iterator = pass.graph.any(|op| matches!(op.primitive, Primitive::Outlet(Exit::Return)));
    let is_open = !options.scalar && options.parallel.is_none() && !is_iterator;
    let Some(cells) = is_open.then(|| SharedCells::of(flow, &pass)).flatten() else {
        let usual = with_stopping(&options, rated, pass, effort, mistakes)?;
        return Ok(Scheduled {
            simplified: simplified(&options, rated, &usual.pass.graph, &BTreeSet::new(), effort),
            ..usual
        });
    };
    let strips = options.strips && !cells.are_evident;
    let usual = with_stopping(&Options { strips, ..options }, rated, pass.clone(), effort, mistakes)?;
    let lenient = |(id, op): (NodeId, &Op)| {
        let sharing = if op.sharing == Sharing::Cloned { Sharing::ClonedIfPossible } else { op.sharing };
        (id, Op { sharing, ..op.clone() })
    };
    let scalar = Options { scalar: true, ..options };
    let ordered = |pass: Pass| with_stopping(&scalar, rated, pass, effort, &mut Vec::new());
    let Ok(run) = ordered(Pass { graph: pass.graph.iter().map(lenient).collect(), ..pass.clone() }) else {
        return Ok(usual);
    };
    let needed = clones(&usual);
    let clones: Vec<(NodeId, Span)> =
        clones(&run).into_iter().filter(|(series, _)| !needed.contains_key(series)).collect();
    if cells.are_evident && clones.is_empty() {
        return ordered(pass);
    }
    let simplified = (!cells.are_evident)
        .then(|| simplified(&options, rated, &usual.pass.graph, &BTreeSet::new(), effort))
        .flatten();
    Ok(Scheduled {
        in_order: Some(InOrder { run: Box::new(run), suspects: cells.suspects, clones }),
        simplified,
        ..usual
    })
}

fn simplified(
    options: &Options,
    rated: &Rated,
    graph: &Subgraph,
    kept: &BTreeSet<NodeId>,
    effort: Effort,
) -> Option<(Rewrite, Vec<Scheduled>)> {
    let (rewrite, graphs) = simplify::simplify(&rated.graph, graph, kept)?;
    // Tasks split the sources as they are written.
    let applies = match rewrite {
        Rewrite::Unrolled(_) => options.strips && !options.scalar,
        // It changes how `reassociate` groups, which must not depend on the options.
        Rewrite::Guarded(_) => true,
        Rewrite::Apart(_) => options.parallel.is_none() && !options.scalar,
        _ => options.parallel.is_none(),
    };
    let kept = match &rewrite {
        Rewrite::Chained(below) => kept | below,
        Rewrite::Guarded(flattenings) => kept | &flattenings.iter().map(|each| each.flatten).collect(),
        _ => kept.clone(),
    };
    let schedule = |graph: Subgraph| {
        let (simplified, mut mistakes) = (simplified(options, rated, &graph, &kept, effort), Vec::new());
        let usual =
            with_stopping(options, rated, Pass { graph, ..Pass::default() }, effort, &mut mistakes).ok()?;
        mistakes.is_empty().then_some(Scheduled { simplified, ..usual })
    };
    let loops = applies.then(|| graphs.into_iter().map(schedule).collect::<Option<_>>())??;
    Some((rewrite, loops))
}

/// The handle of each series that a loop clones, with the place of the last consumer that borrows it.
fn clones(each: &Scheduled) -> BTreeMap<NodeId, Span> {
    let mut found = BTreeMap::new();
    for Nest { graph, values, .. } in each.schedule.nests() {
        for &(user, at) in values.clones.iter().filter(|(user, _)| graph[*user].sharing != Sharing::Lent) {
            let base = graph.base(graph[user].inputs[at]);
            let last =
                graph.uses().filter(|&(other, at, _)| graph.base(graph[other].inputs[at]) == base).last();
            found.extend(
                graph
                    .get(base)
                    .map(|op| (op.typed_by, graph[last.map_or(user, |(last, ..)| last)].origin.place.start)),
            );
        }
    }
    found
}

fn with_stopping(
    options: &Options,
    rated: &Rated,
    pass: Pass,
    effort: Effort,
    mistakes: &mut Mistakes,
) -> Result<Scheduled, Refusal> {
    let scalar = Options { strips: false, ..*options };
    let stopping = passes::stopping::stopping(&pass).and_then(|(sinks, pass)| {
        Some((sinks, Box::new(schedule_loop(&scalar, rated, pass, effort, &mut Vec::new()).ok()?)))
    });
    Ok(Scheduled { stopping, ..schedule_loop(options, rated, pass, effort, mistakes)? })
}

fn schedule_loop(
    options: &Options,
    rated: &Rated,
    pass: Pass,
    effort: Effort,
    mistakes: &mut Mistakes,
) -> Result<Scheduled, Refusal> {
    let joins = pass.graph.select(machine::is_process);
    let is_split = options.parallel.is_some() && pass.graph.keeps_to_one_thread().is_none();
    // The data has had all threads by then, so a loop over groups takes them only if it can.
    let must_split =
        is_split && !passes::tables::are_over_groups(&rated.graph, pass.graph.iter().map(|(id, _)| id));
    if let Some(&join) = joins.first().filter(|_| must_split) {
        let repair = "if its output ends, and may be computed to its end first, `collect()` it in a \
            sequential flow, and go on from that in parallel";
        return Err(not_parallel(
            &pass.graph[join],
            "reads its inputs in an order that depends on their values",
            repair,
        )
        .into());
    }
    // The ids up to twice the graph's size belong to stores.
    let mut ids = Ids(2 * rated.graph.nodes.len());
    let schedule = machine::schedule(pass.graph.clone(), options, effort, &mut ids)?;
    let pipe =
        if joins.is_empty() || pass.graph.is_fed() { None } else { Pipe::of(&pass.graph, options, &mut ids) };
    let tasks = match &schedule.engine {
        Engine::Nest(nest) if is_split && joins.is_empty() => {
            let tasks = nest.tasks().map_err(|more| mistakes.extend(more.into_iter().filter(|_| must_split)));
            tasks.ok().filter(|_| !nest.graph.is_fed() || crate::loops::batches::can_spread(nest))
        }
        _ => None,
    };
    let producers = pass
        .lazily
        .producers
        .iter()
        .map(|each| machine::schedule(each.graph.clone(), options, effort, &mut ids));
    let producers = producers.collect::<Result<_, _>>()?;
    Ok(Scheduled { pass, schedule, pipe, tasks, stopping: None, in_order: None, simplified: None, producers })
}
