//! The loop of a kernel: how it takes its batches, and how it merges with that of a later kernel.

use super::nest::NestPlan;
use super::variables::{self, Variable};
use crate::graph::{Fed, NodeId, Primitive};
use crate::machine::{Engine, is_process};
use crate::nest::Nest;
use crate::operators::Kind;
use crate::passes::Op;
use crate::plan::{Plan, Scheduled};

/// The plan of a nest that has a fed source.
pub struct Batches<'a> {
    pub pace: Pace<'a>,
    /// The sources that are fed.
    pub sources: Vec<NodeId>,
    /// What moves into a run over one batch, and out again.
    pub lasting: Vec<Variable>,
    /// The positions that its longest block spans.
    pub block: usize,
    pub merge: Option<Merge>,
}

pub enum Pace<'a> {
    /// The outermost loop runs once for each batch.
    Whole {
        /// The other counted sources of its rate.
        followers: Vec<NodeId>,
    },
    /// The nest runs once, and is suspended wherever it finds a batch at its end.
    Suspended,
    /// The same for a loop over `chunks`. Those that lie within one batch are run by this plan.
    Chunked(Box<NestPlan<'a>>),
}

/// What a merge does. A later kernel is what a task is to a parallel loop, except that it leaves its last
/// block and run open.
pub struct Merge {
    /// These take in the later keys first, and say what numbers their groups have.
    pub tables: Vec<NodeId>,
    pub sinks: Vec<NodeId>,
    /// The counters, which start at the kernel's position, and the regrouped sinks, which must know that
    /// it is not 0.
    pub counters: Vec<NodeId>,
    pub regrouped: Vec<NodeId>,
    /// The lengths of the `chunks` that are its outermost loop.
    pub chunks: Option<NodeId>,
    /// The parameter whose runs it follows, and what belongs to the open run.
    pub keys: Option<NodeId>,
    pub in_run: Vec<Variable>,
}

impl<'a> Batches<'a> {
    pub fn of(plan: &Plan, nest: &'a Nest, carried: &[Variable]) -> Option<Batches<'a>> {
        let (graph, pacer) = (&nest.graph, nest.pacer());
        let sources = graph.select(|op| op.fed.is_some());
        sources.first()?;
        let is_only_fed = !graph.any(|op| {
            op.inputs.is_empty() && op.fed.is_none() || matches!(op.primitive, Primitive::Outlet(_))
        });
        let pace = match graph[pacer].fed {
            Some(Fed::Parameter { .. }) if graph[pacer].is_indexed() => Pace::Whole {
                followers: graph
                    .select(|op| op.rate == nest.root.rate && op.is_indexed() && op.fed.is_none()),
            },
            Some(Fed::Chunks) if is_only_fed => Pace::Chunked(Box::new(NestPlan::within_batch(plan, nest))),
            _ => Pace::Suspended,
        };
        let lasts = |variable: &Variable| match variable {
            Variable::Reader(source) => !sources.contains(source),
            Variable::Position | Variable::Total => !matches!(pace, Pace::Whole { .. }),
            _ => true,
        };
        let lasting = carried.iter().copied().filter(lasts).collect();
        let block = nest.blocks().into_iter().map(|(_, size)| size).max().unwrap_or(1);
        Some(Batches { pace, sources, lasting, block, merge: Merge::of(nest).ok() })
    }
}

impl Merge {
    /// The plan, or an operator that rules it out.
    fn of(nest: &Nest) -> Result<Merge, &Op> {
        let graph = &nest.graph;
        // A later kernel would read any other source from its start.
        let is_read = |op: &&Op| {
            op.inputs.is_empty() && op.fed.is_none() || matches!(op.primitive, Primitive::Outlet(_))
        };
        graph.iter().map(|(_, op)| op).find(is_read).map_or(Ok(()), Err)?;
        graph.unmerged_groups().map_or(Ok(()), Err)?;
        let tasks = nest.tasks().map_err(|mistakes| {
            let is_named = |op: &&Op| mistakes[0].is_about(&op.origin.call);
            graph.iter().map(|(_, op)| op).find(is_named).unwrap_or(&graph[nest.pacer()])
        })?;
        let whole = |test: fn(&Op) -> bool| graph.select(|op| op.scope.is_whole() && test(op));
        let is_in_run = |variable: &Variable| match *variable {
            Variable::State(id) if graph[id].scope.is_view() => {
                !graph[id].step_is(|step| step.kind == Kind::Gather)
            }
            Variable::State(id) => nest.leading_runs() == Some(id),
            _ => false,
        };
        let in_run = variables::all(graph).into_iter().filter(is_in_run);
        let in_run = in_run.chain(nest.values.lasting.iter().copied().map(Variable::Value));
        Ok(Merge {
            tables: graph.tables(),
            sinks: graph.select(Op::is_whole_sink),
            counters: whole(|op| op.step_is(|step| step.kind == Kind::Counter)),
            regrouped: whole(|op| op.step_is(|step| step.block().is_some())),
            chunks: Some(nest.pacer()).filter(|&pacer| graph[pacer].fed == Some(Fed::Chunks)),
            keys: tasks.keys,
            in_run: if tasks.keys.is_some() { in_run.collect() } else { Vec::new() },
        })
    }
}

/// Whether tasks can take a batch of a parallel kernel. They could not leave a run or a chunk open.
pub fn can_spread(nest: &Nest) -> bool {
    Merge::of(nest).is_ok_and(|merge| merge.keys.is_none() && merge.chunks.is_none())
}

/// An operator that keeps the kernel with this loop from merging.
pub fn serial_operator(scheduled: &Scheduled) -> Option<&Op> {
    match &scheduled.schedule.engine {
        Engine::Nest(nest) => Merge::of(nest).err(),
        Engine::Machine(_) => scheduled.pass.graph.iter().map(|(_, op)| op).find(|op| is_process(op)),
    }
}
