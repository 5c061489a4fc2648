//! Rewrites that put a process where a region alone would hide too much from fusion.

use super::{Ids, is_process};
use crate::graph::{Inner, Inputs, NodeId, Primitive, Process};
use crate::passes::{Op, Subgraph};
use crate::rates::RateId;
use std::collections::BTreeSet;

/// Turns each `flat_map` above a join into a process, if its inner series can be an iterator.
pub fn flatten_by_pulling(graph: &Subgraph, ids: &mut Ids) -> Subgraph {
    let inputs = graph.select(is_process).into_iter().flat_map(|process| &graph[process].inputs);
    let above: BTreeSet<NodeId> =
        inputs.flat_map(|&input| graph.path(graph[input].output())).map(|(_, opener)| opener).collect();
    let mut ops = Vec::new();
    for (id, op) in graph.iter() {
        match op.primitive {
            Primitive::FlatMap(inner)
                if above.contains(&id)
                    && op.scope.is_whole()
                    && !matches!(inner, Inner::Pipeline { detached: false, .. }) =>
            {
                let (process, primitive) =
                    (ids.next(), Primitive::Process(Process::Flatten { nest: id, inner }));
                ops.push((process, Op { primitive, opened: Vec::new(), ..op.clone() }));
                ops.push((id, op.beside(Primitive::Port(0), vec![process])));
            }
            _ => ops.push((id, op.clone())),
        }
    }
    ops.into_iter().collect()
}

/// The nodes that some process or outlet reads from, and those processes and outlets.
pub fn leading_on(graph: &Subgraph) -> BTreeSet<NodeId> {
    let mut open = graph.select(|op| is_process(op) || matches!(op.primitive, Primitive::Outlet(_)));
    let mut found = BTreeSet::from_iter(open.iter().copied());
    while let Some(id) = open.pop() {
        open.extend(graph[id].inputs.iter().filter(|&&input| found.insert(input)));
    }
    found
}

/// The steps of its region in which a series at `rate` has no element, if those are just the first
/// few. It then has one in every step, until a guard above it finishes.
pub fn lead(graph: &Subgraph, rate: RateId) -> Option<usize> {
    let leads = graph.path(rate).map(|(_, opener)| match &graph[graph[opener].series()] {
        test if test.scope.is_view() || !matches!(graph[opener].primitive, Primitive::Select(_)) => None,
        test if test.finishes() => test.ends_series().then_some(0),
        test => test.lead,
    });
    leads.sum()
}

/// The options of a step stay with their guard if its flush runs that, or its end ends that.
pub fn can_relay(op: &Op) -> bool {
    op.is_series() && op.scope.is_whole() && !op.delays() && !op.finishes()
}

/// Starts a new region wherever a series that comes at irregular steps parts ways towards joins.
/// Fusion then knows that both ways get each element, and not that each may or may not have one.
pub fn relay_forks(mut graph: Subgraph, ids: &mut Ids) -> Subgraph {
    let irregular = graph.select(|op| can_relay(op) && lead(&graph, op.output()).is_none());
    for series in irregular {
        if let Some(relayed) = relay(&graph, series, ids) {
            graph = relayed;
        }
    }
    graph
}

fn relay(graph: &Subgraph, series: NodeId, ids: &mut Ids) -> Option<Subgraph> {
    let rate = graph[series].output();
    let takes_it = |op: &Op| op.inputs.contains(&series);
    let uses = |id: &NodeId| graph[*id].inputs.iter().filter(|&&input| input == series).count();
    if lead(graph, rate).is_some() || graph.select(takes_it).iter().map(uses).sum::<usize>() < 2 {
        return None;
    }
    let consumers = &leading_on(graph) & &graph.select(takes_it).into_iter().collect();
    let crosses = |from: NodeId, to: NodeId| {
        is_process(&graph[from]) || is_process(&graph[to]) || from == series && consumers.contains(&to)
    };
    let mut regions = graph.linked(|from, to| !crosses(from, to));
    let leaders: BTreeSet<NodeId> = consumers.iter().map(|&consumer| regions.find(consumer)).collect();
    let below: BTreeSet<NodeId> =
        graph.iter().map(|(id, _)| id).filter(|&id| leaders.contains(&regions.find(id))).collect();
    let exits = graph.select(is_process).into_iter().flat_map(|process| &graph[process].inputs);
    if below.contains(&series)
        || exits.filter(|&&input| input == series || below.contains(&input)).count() < 2
    {
        return None;
    }
    Some(relayed(graph, series, &below, ids))
}

/// The graph in which the nodes `below` read `series` through a relay.
pub fn relayed(graph: &Subgraph, series: NodeId, below: &BTreeSet<NodeId>, ids: &mut Ids) -> Subgraph {
    let (rate, process, port) = (graph[series].output(), ids.next(), ids.next());
    let relayed = RateId(port.0);
    let moved = graph.iter().map(|(id, op)| {
        let mut op = op.clone();
        if below.contains(&id) {
            op.inputs.iter_mut().filter(|input| **input == series).for_each(|input| *input = port);
            op.rate = if op.rate == rate { relayed } else { op.rate };
        }
        (id, op)
    });
    let added = [
        (process, graph[series].beside(Primitive::Process(Process::Relay), vec![series])),
        (port, Op { rate: relayed, ..graph[series].beside(Primitive::Port(0), vec![process]) }),
    ];
    moved.chain(added).collect()
}
