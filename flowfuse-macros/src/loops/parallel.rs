//! A parallel loop: the sequential nest, run by each task on its own part of the sources.

use super::hints::{self, Hint};
use super::nest::NestPlan;
use crate::graph::{NodeId, Site};
use crate::nest::Nest;
use crate::nest::tasks::Tasks;
use crate::operators::{Block, Kind};
use crate::passes::Op;
use crate::plan::Plan;

/// A flat loop of fewer elements than this is over before another thread has woken.
const FLAT_GRAIN: usize = 4096;

pub struct ParallelPlan<'a> {
    pub task: NestPlan<'a>,
    pub cuts: &'a Tasks,
    /// The fewest elements worth a task, and the multiple at which one may end.
    pub grain: usize,
    pub block: usize,
    /// The states that each task gets a fork of, and those that it starts afresh in each segment.
    pub forked: Vec<NodeId>,
    pub in_views: Vec<NodeId>,
    /// The forks that may be as large as an element or an accumulator, and so are boxed if they are.
    pub compact: Vec<NodeId>,
    pub hints: Vec<Hint>,
    pub merge: Merge,
    pub exits: Exits,
}

/// The sinks that take in the state of each task, in source order.
pub struct Merge {
    /// Those that write to the user's storage. They get a task's part even if that has failed.
    pub writers: Vec<NodeId>,
    pub others: Vec<NodeId>,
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
        let (graph, task) = (&nest.graph, NestPlan::of(plan, nest));
        let has_loops =
            graph.any(Op::repeats) || plan.inner.iter().any(|inner| inner.flow.site == Site::Worker);
        let stateful = graph.select(|op| op.primitive.has_state());
        let (in_views, forked) = stateful.into_iter().partition(|&id| graph[id].scope.is_view());
        let sinks = graph.select(Op::is_whole_sink);
        let exits = Exits {
            sinks: graph.select(|op| op.is_whole_sink() && op.finishes()),
            flags: graph.select(|op| op.is_whole_sink() && op.step_is(|step| step.kind == Kind::Flag)),
            sets_aside: sinks.len() > 1,
        };
        let (writers, others) =
            sinks.into_iter().partition(|&sink| graph[sink].step_is(|step| step.borrows_output()));
        // A state with lanes is larger than the room for one, but stays out of the dispatch.
        let is_compact = |op: &Op| {
            op.is_whole_sink() && !op.step_is(|step| step.is_sized() || step.block() == Some(Block::Fine))
        };
        ParallelPlan {
            cuts,
            grain: plan.flow.options.grain.unwrap_or(if has_loops { 1 } else { FLAT_GRAIN }),
            block: task.blocks.iter().map(|&(_, size)| size).max().unwrap_or(1),
            forked,
            in_views,
            compact: graph.select(is_compact),
            hints: hints::of_nest(nest),
            merge: Merge { writers, others },
            exits,
            task,
        }
    }
}
