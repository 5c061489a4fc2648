//! A series against its own tail, as the two ends of a window and no machine.

use super::pairs::{can_lose_joins, free_port};
use crate::graph::{Inputs, NodeId, Primitive, Test};
use crate::operators::table::{ENDS, WINDOWS};
use crate::operators::{Kind, Position};
use crate::passes::harmless::Harmless;
use crate::passes::{Op, Subgraph};
use std::collections::BTreeMap;
use std::rc::Rc;

/// The nodes of `s.zip_shortest(s.skip(length - 1))` that become steps of another kind.
pub struct Lag {
    /// The handle of `s`.
    pub series: NodeId,
    pub length: usize,
    /// Whether the tail is the first input.
    pub tail_leads: bool,
    /// The `skip`, which gives a window once it has one.
    pub step: NodeId,
    pub windows: NodeId,
    pub ends: NodeId,
}

/// The loop with its only join as a window.
pub fn as_window(graph: &Subgraph) -> Option<(Lag, Subgraph)> {
    let [join] = graph.select(Op::is_zip_shortest)[..] else { return None };
    let [first, second] = graph[join].inputs[..] else { return None };
    let is_tail_of = |&(tail, series): &(NodeId, NodeId)| {
        matches!(graph[tail].primitive, Primitive::Pack { keep: true }) && graph[tail].series() == series
    };
    let (tail, series) = [(second, first), (first, second)].into_iter().find(is_tail_of)?;
    let (select, port) = (graph[tail].select(), free_port(graph, join)?);
    let (step, paired) = (graph[select].series(), graph[port].rate);
    let lead = graph[step]
        .lead
        .filter(|_| graph[step].step_is(|step| step.kind == Kind::Position(Position::Skip)))?;
    let is_private = graph
        .select(|op| graph.is_within(op.rate, graph[tail].rate))
        .iter()
        .all(|id| [tail, join].contains(id));
    if !can_lose_joins(graph)
        || !is_private
        || graph.is_in_loop(graph[step].rate)
        || graph[graph.base(series)].is_lent
    {
        return None;
    }
    let mut ops: BTreeMap<NodeId, Op> = graph.iter().map(|(id, op)| (id, op.clone())).collect();
    let harmless = Some(Rc::new(Harmless::default()));
    let below = |like: NodeId, primitive: Primitive, inputs: Vec<NodeId>| Op {
        rate: paired,
        harmless: harmless.clone(),
        ..graph[like].beside(primitive, inputs)
    };
    ops.remove(&join);
    ops.insert(step, Op { primitive: Primitive::Map(&WINDOWS), ..graph[step].clone() });
    ops.insert(
        select,
        Op { primitive: Primitive::Select(Test::Present), opened: vec![paired], ..graph[select].clone() },
    );
    ops.insert(tail, Op { typed_by: tail, ..below(tail, Primitive::Unwrap, vec![step, select]) });
    ops.insert(port, below(port, Primitive::Map(&ENDS), vec![tail]));
    let lag = Lag {
        series: graph[series].typed_by,
        length: lead + 1,
        tail_leads: tail == first,
        step,
        windows: tail,
        ends: port,
    };
    Some((lag, ops.into_iter().collect()))
}
