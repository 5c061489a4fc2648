//! A `chain` whose inputs share nothing, as one loop after another and no machine.

use crate::graph::{Input, Inputs, NodeId, Primitive, Process};
use crate::operators::Join;
use crate::passes::{Op, Subgraph};
use std::collections::BTreeSet;

/// The nodes below a chain are compiled once for each of its inputs.
const MOST_CHAINS: usize = 3;

pub fn is_chain(op: &Op) -> bool {
    matches!(op.primitive, Primitive::Process(Process::Join(Join::Chain)))
}

/// The nodes below the last `chain`, and for each of its inputs, the loop that feeds that to them.
pub fn parts(graph: &Subgraph) -> Option<(BTreeSet<NodeId>, Vec<Subgraph>)> {
    let port = graph.select(|op| matches!(op.primitive, Primitive::Port(_))).pop()?;
    let (process, rate) = (graph[port].input(Input::Process), graph[port].rate);
    let below = BTreeSet::from_iter(
        graph.select(|op| graph.is_within(op.rate, rate)).into_iter().filter(|&id| id != port),
    );
    // These would end, or start to count again, with each part.
    let needs_one_loop =
        |op: &Op| op.delays() || op.inputs.is_empty() || op.step_is(|step| step.block().is_some());
    let prevents = |op: &Op| {
        op.held.is_some()
            || matches!(op.primitive, Primitive::Outlet(_))
            || matches!(op.primitive, Primitive::Process(_)) && !is_chain(op)
    };
    if graph.any(prevents)
        || graph.select(is_chain).len() > MOST_CHAINS
        || below.iter().any(|&id| needs_one_loop(&graph[id]))
    {
        return None;
    }
    let above: Subgraph = graph
        .iter()
        .filter(|(id, _)| ![port, process].contains(id) && !below.contains(id))
        .map(|(id, op)| (id, op.clone()))
        .collect();
    let sides = above.linked(|_, _| true).partition(above.iter().map(|(id, _)| id));
    let inputs = &graph[process].inputs;
    let is_apart = |side: &Vec<NodeId>| inputs.iter().filter(|input| side.contains(input)).count() == 1;
    let is_fed = above.iter().all(|(_, op)| op.inputs.iter().all(|&input| above.get(input).is_some()));
    let part = |&input: &NodeId| {
        let moved = |(id, op): (NodeId, Op)| {
            let inputs = op.inputs.iter().map(|&each| if each == port { input } else { each }).collect();
            (id, Op { inputs, rate: if op.rate == rate { graph[input].output() } else { op.rate }, ..op })
        };
        let side = sides.iter().find(|side| side.contains(&input)).into_iter().flatten().copied();
        graph.cloned(side).chain(graph.cloned(below.iter().copied()).map(moved)).collect()
    };
    let parts = (is_fed && sides.iter().all(is_apart)).then(|| inputs.iter().map(part).collect())?;
    Some((below, parts))
}
