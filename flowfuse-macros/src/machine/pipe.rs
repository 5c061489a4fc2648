//! Joins on strips.
//!
//! When the joins form a tree and nothing can exit early, reading ahead cannot be seen. Each region
//! then runs a strip at a time into a column, and a join is a kernel from two columns to a third.
//! The machine still serves short inputs, and elements that no column takes.

use super::Ids;
use super::network::{Channel, JoinNode, split};
use crate::graph::{Exit, NodeId, Primitive, Process};
use crate::nest::Nest;
use crate::operators::Join;
use crate::options::Options;
use crate::passes::{Op, Subgraph};

/// A region, and all that is above it.
pub struct Pipe {
    /// Its root has strips.
    pub nest: Nest,
    /// Where its elements go, unless it is the last region.
    pub outlet: Option<NodeId>,
    pub join: Option<Box<PipeJoin>>,
}

pub struct PipeJoin {
    pub kind: Join,
    pub node: NodeId,
    pub inputs: [Pipe; 2],
}

impl Pipe {
    pub fn of(graph: &Subgraph, options: &Options, ids: &mut Ids) -> Option<Pipe> {
        let prevents = |op: &Op| match op.primitive {
            Primitive::Process(Process::Join(Join::Merge | Join::Chain)) => false,
            // The longer side is read past the end of the shorter.
            Primitive::Process(Process::Join(Join::ZipShortest)) => !options.speculate,
            Primitive::Process(_) | Primitive::Outlet(_) => true,
            _ => op.finishes() || op.is_stream() || op.primitive.step().is_some_and(|step| step.fallible),
        };
        if graph.any(prevents) {
            return None;
        }
        let (regions, joins, channels) = split(graph, Exit::Columns, ids);
        let last = regions.iter().filter(|region| outlets(region).is_empty()).collect::<Vec<&Subgraph>>();
        let is_tree = last.len() == 1 && regions.iter().all(|region| outlets(region).len() <= 1);
        Parts { regions: &regions, joins: &joins, channels: &channels, options }
            .pipe(last.first().filter(|_| is_tree)?, false)
    }

    /// This region and all that are above it.
    pub fn all(&self) -> Vec<&Pipe> {
        [self].into_iter().chain(self.join.iter().flat_map(|join| &join.inputs).flat_map(Pipe::all)).collect()
    }
}

fn outlets(region: &Subgraph) -> Vec<NodeId> {
    region.select(|op| matches!(op.primitive, Primitive::Outlet(_)))
}

struct Parts<'a> {
    regions: &'a [Subgraph],
    joins: &'a [JoinNode],
    channels: &'a [Channel],
    options: &'a Options,
}

impl Parts<'_> {
    fn pipe(&self, region: &Subgraph, is_cut_short: bool) -> Option<Pipe> {
        // A zip stops reading its longer side, whose own sinks would miss the rest.
        if is_cut_short && region.any(|op| matches!(op.primitive, Primitive::Sink(_))) {
            return None;
        }
        let nest =
            Nest::with_strips(region.clone(), self.options).ok().filter(|nest| nest.root.strips.is_ok())?;
        let feeds_region = |join: &&JoinNode| {
            join.outputs.iter().flatten().any(|output| region.get(self.channels[output.0].node).is_some())
        };
        let join = match self.joins.iter().find(feeds_region) {
            Some(JoinNode {
                node,
                op: Op { primitive: Primitive::Process(Process::Join(kind)), .. },
                inputs,
                ..
            }) => {
                let input = |at: usize| {
                    let above = self
                        .regions
                        .iter()
                        .find(|above| above.get(self.channels[inputs[at].0].node).is_some())?;
                    self.pipe(above, is_cut_short || *kind == Join::ZipShortest)
                };
                Some(Box::new(PipeJoin { kind: *kind, node: *node, inputs: [input(0)?, input(1)?] }))
            }
            _ => None,
        };
        Some(Pipe { nest, outlet: outlets(region).first().copied(), join })
    }
}
