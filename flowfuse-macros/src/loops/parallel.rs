//! A parallel loop: the sequential nest, run by each task on its own part of the sources.

use super::hints::{self, Hint};
use super::nest::NestPlan;
use crate::graph::{NodeId, Primitive, Site};
use crate::nest::Nest;
use crate::nest::tasks::Tasks;
use crate::operators::{Block, Kind};
use crate::passes::Op;
use crate::plan::Plan;
use std::collections::BTreeMap;

/// A flat loop of fewer elements than this is over before another thread has woken.
const FLAT_GRAIN: usize = 4096;

pub struct ParallelPlan<'a> {
    pub task: NestPlan<'a>,
    /// In a kernel, the loop over the batches. Tasks take those that are long and are made of whole blocks.
    pub kernel: Option<NestPlan<'a>>,
    pub cuts: &'a Tasks,
    /// The fewest elements worth a task, and the multiple at which one may end.
    pub grain: usize,
    pub block: usize,
    /// Whether its sinks have groups, for which tasks are longer.
    pub has_groups: bool,
    /// The states that each task gets a fork of, and those that it starts afresh in each segment.
    pub forked: Vec<NodeId>,
    pub in_views: Vec<NodeId>,
    /// The vectors and slices that the tasks fill together.
    pub outputs: BTreeMap<NodeId, Filling>,
    /// The forks that may be as large as an element or an accumulator, and so are boxed if they are.
    pub compact: Vec<NodeId>,
    pub hints: Vec<Hint>,
    pub merge: Merge,
    pub exits: Exits,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filling {
    /// Each task writes where its elements belong.
    InPlace,
    /// Each fills a vector of its own, which is copied once the tasks before it have said where.
    InTurn,
}

impl Filling {
    fn of(nest: &Nest, sink: NodeId) -> Option<Filling> {
        let (graph, op) = (&nest.graph, &nest.graph[sink]);
        let can_fail = |(id, other): (NodeId, &Op)| {
            id != sink && other.step_is(|step| step.is_fallible())
                || matches!(other.primitive, Primitive::Segments)
                || other.is_indexed() && other.rate != nest.root.rate
        };
        let is_exact = op.rate == nest.root.rate && nest.demands[sink].is_always() && op.until.is_empty();
        // To make room in place settles an output's length, and a kernel's goes on.
        let is_exact = is_exact && !graph.is_fed();
        let is_in_place = match op.primitive.step()?.kind {
            Kind::Collect | Kind::Append => is_exact,
            // After an error, the slots beyond it must be as they were.
            Kind::Write => is_exact && !graph.iter().any(can_fail),
            _ => return None,
        };
        Some(if is_in_place { Filling::InPlace } else { Filling::InTurn })
    }
}

/// The sinks that take in the state of each task, in source order.
pub struct Merge {
    /// Those that add a part to the user's storage. They get a task's part even if that has failed.
    pub writers: Vec<NodeId>,
    pub others: Vec<NodeId>,
    /// These take in a task's keys first, and say what numbers its groups have.
    pub tables: Vec<NodeId>,
}

/// The sinks that an earlier task may turn out to have finished, in the order of their numbers.
pub struct Exits {
    pub sinks: Vec<NodeId>,
    /// Those that are one flag. They are closed by setting that, as a second flag would keep their
    /// loop from being vectorised.
    pub flags: Vec<NodeId>,
    /// Whether a failure is set aside for the sinks that want it. If one sink is all that the loop is
    /// for, the driver never looks at a task after its exit.
    pub sets_aside: bool,
}

impl<'a> ParallelPlan<'a> {
    pub fn of(plan: &Plan, nest: &'a Nest, cuts: &'a Tasks) -> ParallelPlan<'a> {
        let (graph, task) = (
            &nest.graph,
            if nest.graph.is_fed() { NestPlan::within_batch(plan, nest) } else { NestPlan::of(plan, nest) },
        );
        let has_loops =
            graph.any(Op::repeats) || plan.inner.iter().any(|inner| inner.flow.site == Site::Worker);
        let sinks = graph.select(Op::is_whole_sink);
        let outputs =
            BTreeMap::from_iter(sinks.iter().filter_map(|&sink| Some((sink, Filling::of(nest, sink)?))));
        let stateful =
            graph.select(|op| op.primitive.has_state()).into_iter().filter(|id| !outputs.contains_key(id));
        let (in_views, forked) = stateful.partition(|&id| graph[id].scope.is_view());
        let exits = Exits {
            sinks: graph.select(|op| op.is_whole_sink() && op.finishes()),
            flags: graph.select(|op| op.is_whole_sink() && op.step_is(|step| step.kind == Kind::Flag)),
            sets_aside: sinks.len() > 1,
        };
        let hands_in = |sink: &NodeId| match graph[*sink].primitive.step() {
            Some(step) if step.kind == Kind::Write => outputs[sink] == Filling::InTurn,
            step => step.is_some_and(|step| step.borrows_output()),
        };
        let (writers, others) = sinks.into_iter().partition(hands_in);
        // A state with lanes is larger than the room for one, but stays out of the dispatch.
        let is_compact = |op: &Op| {
            op.is_whole_sink() && !op.step_is(|step| step.is_sized() || step.block() == Some(Block::Fine))
        };
        ParallelPlan {
            kernel: graph.is_fed().then(|| NestPlan::of(plan, nest)),
            cuts,
            grain: plan.flow.options.grain.unwrap_or(if has_loops { 1 } else { FLAT_GRAIN }),
            block: task.blocks.iter().map(|&(_, size)| size).max().unwrap_or(1),
            has_groups: graph.any(|op| op.is_group_sink() && op.scope.is_whole()),
            forked,
            in_views,
            outputs,
            compact: graph.select(is_compact),
            hints: hints::of_nest(nest),
            merge: Merge { writers, others, tables: graph.tables() },
            exits,
            task,
        }
    }
}
