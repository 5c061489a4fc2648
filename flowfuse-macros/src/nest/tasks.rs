//! Whether a nest can be cut into tasks for `#![parallel]`, and how.

use super::Nest;
use crate::errors::{ErrorCode, Mistake, Mistakes, unless};
use crate::graph::{Fed, Inputs, NodeId, Primitive};
use crate::operators::{Block, Threads};
use crate::passes::Op;

/// How the sources of a parallel loop are cut.
pub struct Tasks {
    /// Outermost first, each descriptor's source of lengths with the sources of its data.
    pub segments: Vec<(NodeId, Vec<NodeId>)>,
    /// The source of the keys whose runs no task may split.
    pub keys: Option<NodeId>,
    /// The sources with an element for each of those runs.
    pub per_run: Vec<NodeId>,
}

impl Nest {
    /// The regrouped sinks, each with the positions of the source that one of its blocks spans.
    ///
    /// Inside a loop, one position stands for many elements, so blocks span fewer.
    pub fn blocks(&self) -> Vec<(NodeId, usize)> {
        let block = |(id, op): (NodeId, &Op)| {
            let size = match (op.primitive.step()?.block()?, self.graph.is_in_loop(op.rate)) {
                (Block::Fine, false) => 512,
                (Block::Coarse, false) => 8192,
                (Block::Fine, true) => 16,
                (Block::Coarse, true) => 256,
            };
            Some((id, size))
        };
        self.graph.iter().filter_map(block).collect()
    }

    /// The `runs` of the outermost loop, if it has just one. Blocks then end only where runs do.
    pub fn leading_runs(&self) -> Option<NodeId> {
        match self.graph.select(|op| matches!(op.primitive, Primitive::Runs) && op.rate == self.root.rate)[..]
        {
            [runs] => Some(runs),
            _ => None,
        }
    }

    pub fn tasks(&self) -> Result<Tasks, Mistakes> {
        let graph = &self.graph;
        let (mut tasks, mut mistakes) =
            (Tasks { segments: Vec::new(), keys: None, per_run: Vec::new() }, Vec::new());
        let is_counted = |op: &Op| op.is_indexed() || op.fed == Some(Fed::Chunks);
        let source_of = |op: &Op| Some(graph.base(op.series())).filter(|&source| is_counted(&graph[source]));
        let is_cut = |op: &Op| {
            graph.path(op.rate).all(|(_, opener)| matches!(graph[opener].primitive, Primitive::Segments))
        };
        for (id, op) in graph.iter() {
            let mut refuse = |why: &str, repair: &str| mistakes.push(not_parallel(op, why, repair));
            match (
                &op.primitive,
                op.primitive.step().map(|step| step.threads).filter(|_| op.scope.is_whole()),
            ) {
                (_, Some(Threads::One(repair))) => {
                    refuse("depends on all the elements before each one", repair)
                }
                (_, Some(Threads::AtSourceRate)) if op.rate != self.root.rate => refuse(
                    "counts elements below a guard or in an inner loop, and no task knows how many came \
                     before it",
                    "if its input may be computed to the end, `collect()` it, and `enumerate` that in a \
                     second flow",
                ),
                _ if op.is_stream() && !is_counted(op) => refuse(
                    "can only be read in order",
                    "if the iterator ends, and may be read to its end first, collect it into a `Vec` \
                     and use `series(..)`",
                ),
                (Primitive::Source(_), _)
                    if self.leading_runs().is_some_and(|runs| graph[runs].opened[0] == op.rate) =>
                {
                    tasks.per_run.push(id);
                }
                (Primitive::Source(_), _) if !is_cut(op) => refuse(
                    "is read at a rate that depends on the data, so no task knows where to start in it",
                    "if the series that it is paired with may be computed to the end, `collect()` it, \
                     and zip the two in a second flow",
                ),
                (Primitive::Segments, _) => match (source_of(op), self.sources(op.opened[0])) {
                    (_, data) if data.is_empty() => {}
                    (Some(lengths), data) => tasks.segments.push((lengths, data)),
                    (None, _) => refuse(
                        "has computed lengths, so no task knows where its data starts",
                        "if they may be computed to the end first, allow a pass that stores unfiltered \
                         lengths with `#![passes = 2]`, or `collect()` them first",
                    ),
                },
                (Primitive::Runs, _) if op.scope.is_whole() => {
                    match source_of(op).filter(|_| self.leading_runs() == Some(id)) {
                        Some(keys) => tasks.keys = Some(keys),
                        None => refuse(
                            "can be cut between runs only if it is the loop's one `runs`, and its keys \
                             are a slice or a range",
                            "if they may be computed to the end first, allow a pass that stores \
                             unfiltered keys with `#![passes = 2]`, or `collect()` them first",
                        ),
                    }
                }
                _ => {}
            }
        }
        tasks.segments.sort_by_key(|&(lengths, _)| graph.path(graph[lengths].rate).count());
        unless(mistakes, tasks)
    }
}

pub fn not_parallel(op: &Op, why: &str, repair: &str) -> Mistake {
    let problem = format!("`{}` cannot be split between threads: it {why}", op.origin.call);
    Mistake::new(ErrorCode::NotParallel, op.origin.place, problem)
        .repair(format!("{repair}; or replace `#![parallel]` with `#![reassociate]`"))
}
