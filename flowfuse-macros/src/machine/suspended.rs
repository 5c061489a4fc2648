//! Regions that run as coroutines, because an inner loop of theirs feeds several joins.
//!
//! A step of an ordinary region gives each outlet at most one element. An inner loop gives any
//! number, so its region is suspended at each outlet instead. Fusion then knows only that outlets
//! of one rate have their elements together, and takes the rates to come in any order.

use super::consumers::is_anchored;
use super::feeders::is_bursty;
use super::process::{Action, ChannelId, Operation, Process};
use super::rewrite::relayed;
use super::{Ids, Network, is_process};
use crate::graph::{Exit, Inputs, NodeId, Primitive};
use crate::passes::{Op, Subgraph};
use crate::rates::RateId;
use std::collections::BTreeSet;

/// Whether the region around `rate` gives a process elements from within an inner loop.
fn must_suspend(graph: &Subgraph, rate: RateId) -> bool {
    let mut inputs = graph.select(is_process).into_iter().flat_map(|process| &graph[process].inputs);
    inputs
        .any(|&input| is_bursty(graph, input) && graph.root_of(graph[input].output()) == graph.root_of(rate))
}

/// Moves into regions of their own the routes that part at one series and meet again, so that
/// fusion can count how far one is ahead, and they can be cut off. Whatever else reads that series
/// stays where it is.
pub fn relay_cycles(mut graph: Subgraph, ids: &mut Ids) -> Subgraph {
    for series in graph.select(super::rewrite::can_relay).into_iter().rev() {
        while let Some(below) = cycle_below(&graph, series) {
            graph = relayed(&graph, series, &below, ids);
        }
    }
    // A feeder's own outlet suspends the whole machine, which a coroutine within it cannot do.
    for outlet in graph.select(|op| is_anchored(op) && !op.inputs.is_empty()) {
        if must_suspend(&graph, graph[outlet].rate) {
            graph = relayed(&graph, graph[outlet].series(), &BTreeSet::from([outlet]), ids);
        }
    }
    graph
}

/// The nodes from `series` to some processes whose inputs it links. A coroutine keeps one rate in step
/// itself.
fn cycle_below(graph: &Subgraph, series: NodeId) -> Option<BTreeSet<NodeId>> {
    let is_suspended = must_suspend(graph, graph[series].output());
    let mut parts = graph.linked(|from, _| from != series);
    let mut regions =
        graph.linked(|from, to| from != series && !is_process(&graph[from]) && !is_process(&graph[to]));
    let mut consumers = graph.select(|op| op.inputs.contains(&series));
    consumers.retain(|&consumer| regions.find(consumer) != regions.find(series));
    consumers.iter().find_map(|&first| {
        let linked = consumers.iter().filter(|&&other| parts.find(other) == parts.find(first));
        let leaders: BTreeSet<NodeId> = linked.map(|&consumer| regions.find(consumer)).collect();
        let below: BTreeSet<NodeId> =
            graph.iter().map(|(id, _)| id).filter(|&id| leaders.contains(&regions.find(id))).collect();
        let exits = graph.select(is_process).into_iter().flat_map(|process| {
            let below = &below;
            let leaves =
                move |&&input: &&NodeId| below.contains(if input == series { &process } else { &input });
            graph[process].inputs.iter().filter(leaves).map(|&input| graph[input].output())
        });
        let rates: Vec<RateId> = exits.collect();
        let is_in_step = is_suspended && rates.iter().all(|&each| each == rates[0]);
        // A coroutine does not show fusion what a `skip` or a `take` on a cycle lets through.
        let is_counted =
            |&id: &NodeId| below.contains(&id) && (graph[id].lead.is_some() || graph[id].finishes());
        let hides_count = is_suspended
            && !rates.is_empty()
            && consumers.iter().any(is_counted)
            && parts.find(first) == parts.find(series);
        (rates.len() > 1 && !is_in_step || hides_count).then_some(below)
    })
}

/// The region with a port for each outlet, if it cannot run in steps.
pub fn with_ports(region: Subgraph) -> Subgraph {
    let is_outlet = |op: &Op| matches!(op.primitive, Primitive::Outlet(Exit::Channel));
    if !region.any(|op| is_outlet(op) && is_bursty(&region, op.series())) {
        return region;
    }
    let with_port = |op: &Op| {
        if is_outlet(op) { Op { primitive: Primitive::Outlet(Exit::Port), ..op.clone() } } else { op.clone() }
    };
    region.iter().map(|(id, op)| (id, with_port(op))).collect()
}

impl Network {
    /// The channels that a region fills through ports. Only a coroutine has any.
    pub fn ports(&self, region: usize) -> Vec<ChannelId> {
        let outlets =
            self.regions[region].graph.select(|op| matches!(op.primitive, Primitive::Outlet(Exit::Port)));
        outlets.into_iter().filter_map(|outlet| self.channel(outlet)).collect()
    }

    /// The ports of the same region and rate as `channel`, itself included.
    pub fn in_step_with(&self, channel: ChannelId) -> Vec<ChannelId> {
        let region = self.region(channel);
        let rate = |channel: ChannelId| self.regions[region].graph[self.channels[channel.0].node].rate;
        self.ports(region).into_iter().filter(|&other| rate(other) == rate(channel)).collect()
    }
}

/// Empties the ports of each rate once they are all full, and otherwise resumes the region.
pub fn process(network: &Network, region: usize) -> Process {
    let (nest, ports) = (&network.regions[region], network.ports(region));
    let input = network.channel(nest.pacer());
    let mut p = Process::new(input, ports.iter().copied());
    let (finish, start) = (p.finish(), p.label());
    let mut suspended = start;
    if let Some(input) = input {
        let hand = p.case(Action::Hand(input), [start]);
        let take = p.take(input, hand, start);
        suspended = p.case(Action::Asks(input), [take, start]);
    }
    let mut next = p.case(Action::Advance { region }, [suspended, finish]);
    for &first in ports.iter().rev().filter(|&&port| network.in_step_with(port)[0] == port) {
        let send = network.in_step_with(first).into_iter().rfold(start, |next, port| {
            let push = p.add(Operation::Push(port), [next]);
            p.case(Action::Fetch(port), [push])
        });
        next = p.case(Action::Ready(first), [send, next]);
    }
    let is_goal = |op: &Op| op.is_whole_sink() || matches!(op.primitive, Primitive::Outlet(Exit::Consumer));
    if !nest.graph.any(is_goal) {
        next = p.while_wanted(next, finish);
    }
    p.link(start, next);
    p.start = start;
    p
}
