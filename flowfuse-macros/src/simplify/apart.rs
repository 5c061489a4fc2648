//! Consumers that each want a few elements of one source, as a loop for each, which jumps to them.

use crate::graph::{NodeId, Primitive};
use crate::operators::{Kind, Position, Reading};
use crate::passes::{Op, Subgraph};

/// The source, and its loop with each of the consumers.
pub fn parts(graph: &Subgraph) -> Option<(NodeId, Vec<Subgraph>)> {
    let [source] = graph.select(|op| op.inputs.is_empty())[..] else { return None };
    let prevents = |op: &Op| {
        op.held.is_some()
            || op.is_lent
            || op.writes
            || op.step_is(|step| step.is_fallible() || step.block().is_some())
            || matches!(
                op.primitive,
                Primitive::Process(_) | Primitive::Outlet(_) | Primitive::Source(Reading::Derived)
            )
    };
    // What skips only a few reads nearly all, and is better off in the same traversal as the others.
    let picks = |op: &Op| match op.primitive {
        Primitive::Map(step) => match step.kind {
            Kind::Position(Position::Take | Position::StepBy) => true,
            Kind::Position(Position::Skip) => op.lead.is_none(),
            _ => false,
        },
        Primitive::Sink(step) => matches!(step.kind, Kind::Count | Kind::Last | Kind::First),
        Primitive::Pack { .. } => true,
        _ => false,
    };
    let is_nth = |(id, op): (NodeId, &Op)| {
        let is_below = |below: &Op| graph.path(below.rate).any(|(_, opener)| graph[opener].inputs == [id]);
        op.step_is(|step| step.kind == Kind::Position(Position::Skip))
            && !graph.any(|below| {
                is_below(below)
                    && !below.primitive.is_packed()
                    && !below.step_is(|step| step.kind == Kind::First)
            })
    };
    let consumers = || graph.iter().filter(|(_, op)| op.inputs.contains(&source));
    let jumps_already =
        consumers().all(|(_, op)| op.step_is(|step| matches!(step.kind, Kind::Count | Kind::Last)));
    if !graph[source].is_indexed()
        || graph.any(prevents)
        || jumps_already
        || !consumers().all(|each| picks(each.1) || is_nth(each))
    {
        return None;
    }
    let others = graph.iter().map(|(id, _)| id).filter(|&id| id != source);
    let sets = graph.linked(|input, _| input != source).partition(others);
    let part = |nodes: Vec<NodeId>| graph.cloned([source].into_iter().chain(nodes)).collect();
    (sets.len() > 1).then(|| (source, sets.into_iter().map(part).collect()))
}
