//! A graph with joins, as regions and joins that are linked by channels.

use super::process::ChannelId;
use super::suspended::with_ports;
use super::{Ids, is_join, is_process};
use crate::errors::Mistake;
use crate::graph::{Entry, Exit, Input, Inputs, NodeId, Primitive, Process};
use crate::nest::Nest;
use crate::options::Options;
use crate::passes::{Op, Subgraph};
use crate::sets::Sets;

/// Each channel has one producer and one consumer: a region that feeds two joins has two outlets.
pub struct Channel {
    /// The region's outlet or inlet at one end.
    pub node: NodeId,
    /// The node whose handle has the element type.
    pub typed_by: NodeId,
    /// The series, as a message names it.
    pub series: String,
}

/// A built-in join or a user's process.
pub struct JoinNode {
    pub node: NodeId,
    pub op: Op,
    pub inputs: Vec<ChannelId>,
    /// `None` for an output that nothing consumes.
    pub outputs: Vec<Option<ChannelId>>,
}

pub struct Network {
    pub regions: Vec<Nest>,
    pub joins: Vec<JoinNode>,
    pub channels: Vec<Channel>,
}

/// The graph of each region, the joins, and the channels. The outlets are `exit`s.
pub fn split(graph: &Subgraph, exit: Exit, ids: &mut Ids) -> (Vec<Subgraph>, Vec<JoinNode>, Vec<Channel>) {
    let (mut joins, mut channels) = (Vec::new(), Vec::new());
    let mut ops = Vec::from_iter(
        graph.cloned(graph.select(|op| !is_process(op) && !matches!(op.primitive, Primitive::Port(_)))),
    );
    let mut channel = |node: NodeId, op: Op| {
        channels.push(Channel { node, typed_by: op.typed_by, series: op.origin.describe() });
        ops.push((node, op));
        ChannelId(channels.len() - 1)
    };
    for (node, op) in graph.iter() {
        let Primitive::Process(process) = &op.primitive else { continue };
        let outlet = |&series: &NodeId| {
            channel(ids.next(), graph[series].beside(Primitive::Outlet(exit), vec![series]))
        };
        let inputs = op.inputs.iter().map(outlet).collect();
        let count = match process {
            Process::Join(_) | Process::Relay | Process::Flatten { .. } => 1,
            Process::User(skeleton) => skeleton.outputs,
        };
        let inlet = |index: usize| {
            let ports = graph.select(|port| {
                matches!(port.primitive, Primitive::Port(at) if at == index)
                    && port.input(Input::Process) == node
            });
            ports
                .first()
                .map(|&port| channel(port, graph[port].beside(Primitive::Inlet(Entry::Channel), Vec::new())))
        };
        joins.push(JoinNode { node, op: op.clone(), inputs, outputs: (0..count).map(inlet).collect() });
    }
    let whole: Subgraph = ops.into_iter().collect();
    let parts = whole.linked(|_, _| true).partition(whole.iter().map(|(id, _)| id));
    (parts.into_iter().map(|part| whole.cloned(part).collect()).collect(), joins, channels)
}

impl Network {
    pub fn of(graph: &Subgraph, options: &Options, ids: &mut Ids) -> Result<Network, Mistake> {
        let (regions, joins, channels) = split(graph, Exit::Channel, ids);
        let regions = regions
            .into_iter()
            .map(|region| Nest::scalar(with_ports(region), options))
            .collect::<Result<_, _>>()?;
        Ok(Network { regions, joins, channels })
    }

    /// The channel at an outlet or inlet.
    pub fn channel(&self, node: NodeId) -> Option<ChannelId> {
        self.channels.iter().position(|channel| channel.node == node).map(ChannelId)
    }

    /// The region at one end of a channel.
    pub fn region(&self, channel: ChannelId) -> usize {
        let node = self.channels[channel.0].node;
        self.regions
            .iter()
            .position(|region| region.graph.get(node).is_some())
            .expect("a channel ends in a region")
    }

    /// Each join and input whose channel lies on a cycle of the network, ignoring direction.
    pub(super) fn shared_inputs(&self) -> Vec<(usize, usize)> {
        let end = |channel: ChannelId| self.regions[self.region(channel)].pacer();
        let is_shared = |&(join, at): &(usize, usize)| {
            let (cut, mut sets) = (self.joins[join].inputs[at], Sets::default());
            for join in &self.joins {
                let channels = join.inputs.iter().chain(join.outputs.iter().flatten());
                channels
                    .filter(|&&channel| channel != cut)
                    .for_each(|&channel| sets.join(join.node, end(channel)));
            }
            sets.find(self.joins[join].node) == sets.find(end(cut))
        };
        let inputs = self
            .joins
            .iter()
            .enumerate()
            .flat_map(|(index, join)| (0..join.inputs.len()).map(move |at| (index, at)));
        inputs.filter(|&(join, _)| is_join(&self.joins[join].op)).filter(is_shared).collect()
    }
}
