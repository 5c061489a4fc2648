//! Joins on strips.
//!
//! When the joins form a tree and nothing can exit early, reading ahead cannot be seen. Each region
//! then runs a strip at a time into a column, and a join is a kernel from two columns to a third.
//! The machine still serves short inputs, and elements that no column takes.

use super::Ids;
use super::network::{Channel, JoinNode, split};
use crate::graph::{Exit, Input, Inputs, NodeId, Primitive, Process};
use crate::nest::Nest;
use crate::operators::{Join, Reading};
use crate::options::Options;
use crate::passes::harmless::Provisos;
use crate::passes::{Op, Subgraph};
use std::collections::BTreeMap;

/// A region, and all that is above it.
pub struct Pipe {
    /// Its root has strips.
    pub nest: Nest,
    /// Where its elements go, unless it is the last region.
    pub outlet: Option<NodeId>,
    pub join: Option<Box<PipeJoin>>,
    /// Without a join, the sources that its first source stands for, one after another.
    pub sources: Vec<NodeId>,
    /// What the types must allow, if it may be read further than a join below needs.
    pub provisos: Provisos,
}

pub struct PipeJoin {
    pub kind: Join,
    pub node: NodeId,
    pub inputs: [Pipe; 2],
}

impl Pipe {
    pub fn of(graph: &Subgraph, options: &Options, ids: &mut Ids) -> Option<Pipe> {
        let prevents = |op: &Op| match op.primitive {
            // The longer side is read past the end of the shorter.
            Primitive::Process(Process::Join(Join::ZipShortest)) => !options.speculate,
            Primitive::Process(Process::Join(join)) => !join.has_kernel(),
            Primitive::Process(_) | Primitive::Outlet(_) => true,
            _ => {
                op.finishes() || op.is_stream() || op.held.is_some() || op.step_is(|step| step.is_fallible())
            }
        };
        if !options.strips || graph.any(prevents) {
            return None;
        }
        let (graph, chained) = without_chained_sources(graph);
        let (regions, joins, channels) = split(&graph, Exit::Columns, ids);
        let last = regions.iter().filter(|region| outlets(region).is_empty()).collect::<Vec<&Subgraph>>();
        let is_tree = last.len() == 1 && regions.iter().all(|region| outlets(region).len() <= 1);
        Parts { regions: &regions, joins: &joins, channels: &channels, chained: &chained, options }
            .pipe(last.first().filter(|_| is_tree)?, false)
    }

    /// This region and all that are above it.
    pub fn all(&self) -> Vec<&Pipe> {
        [self].into_iter().chain(self.join.iter().flat_map(|join| &join.inputs).flat_map(Pipe::all)).collect()
    }
}

/// For each chain of sources, the sources.
type Chained = BTreeMap<NodeId, Vec<NodeId>>;

/// Makes a chain of bare sources one source. Its region is then emitted once for each, and reads
/// them where they lie instead of through a column.
fn without_chained_sources(graph: &Subgraph) -> (Subgraph, Chained) {
    const MOST_COPIES: usize = 3;
    let (mut ops, mut chained): (BTreeMap<NodeId, Op>, Chained) =
        (graph.iter().map(|(id, op)| (id, op.clone())).collect(), BTreeMap::new());
    for port in graph.select(|op| matches!(op.primitive, Primitive::Port(_))) {
        let process = graph[port].input(Input::Process);
        let is_bare = |&input: &NodeId| {
            ops[&input].is_indexed()
                && graph
                    .select(|op| {
                        op.rate == graph[input].rate && !super::is_process(op) || op.inputs.contains(&input)
                    })
                    .len()
                    == 2
        };
        let inputs = &graph[process].inputs;
        if !matches!(graph[process].primitive, Primitive::Process(Process::Join(Join::Chain)))
            || inputs[0] == inputs[1]
            || !inputs.iter().all(is_bare)
        {
            continue;
        }
        let sources: Vec<NodeId> = inputs
            .iter()
            .flat_map(|input| chained.get(input).cloned().unwrap_or_else(|| vec![*input]))
            .collect();
        if sources.len() <= MOST_COPIES {
            ops.retain(|id, _| *id != process && !inputs.contains(id));
            ops.insert(port, graph[port].beside(Primitive::Source(Reading::Indexed), Vec::new()));
            chained.insert(port, sources);
        }
    }
    (ops.into_iter().collect(), chained)
}

fn outlets(region: &Subgraph) -> Vec<NodeId> {
    region.select(|op| matches!(op.primitive, Primitive::Outlet(_)))
}

struct Parts<'a> {
    regions: &'a [Subgraph],
    joins: &'a [JoinNode],
    channels: &'a [Channel],
    chained: &'a Chained,
    options: &'a Options,
}

impl Parts<'_> {
    fn pipe(&self, region: &Subgraph, is_cut_short: bool) -> Option<Pipe> {
        // Its own sinks would miss what the join below does not read.
        if is_cut_short && region.any(|op| matches!(op.primitive, Primitive::Sink(_))) {
            return None;
        }
        let must_be_unseen = is_cut_short && !self.options.speculate;
        let mut provisos = Provisos::new();
        for (_, op) in region.iter().filter(|_| must_be_unseen) {
            if !matches!(op.primitive, Primitive::Inlet(_) | Primitive::Outlet(_)) {
                provisos.extend(op.harmless.as_ref()?.provisos.iter().cloned());
            }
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
                if must_be_unseen && kind.may_call_user() {
                    return None;
                }
                let input = |at: usize| {
                    let above = self
                        .regions
                        .iter()
                        .find(|above| above.get(self.channels[inputs[at].0].node).is_some())?;
                    self.pipe(above, is_cut_short || kind.cuts_short()[at])
                };
                Some(Box::new(PipeJoin { kind: *kind, node: *node, inputs: [input(0)?, input(1)?] }))
            }
            _ => None,
        };
        let sources = match join {
            Some(_) => Vec::new(),
            None => self.chained.get(&nest.pacer()).cloned().unwrap_or_else(|| vec![nest.pacer()]),
        };
        Some(Pipe { nest, outlet: outlets(region).first().copied(), join, sources, provisos })
    }
}
