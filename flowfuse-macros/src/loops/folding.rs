//! Loops that an iterator runs by its own `fold`.

use super::variables::Variable;
use crate::graph::{Inner, NodeId, Primitive};
use crate::nest::strips::NoStrips;
use crate::nest::{Loop, Nest};
use crate::operators::Intake;
use crate::passes::Op;

/// The states that such a loop passes from element to element, if it can be one: nothing may leave
/// it early, and strips must have nothing to add but vectors.
pub fn states(nest: &Nest, each: &Loop) -> Option<Vec<Variable>> {
    let graph = &nest.graph;
    let is_inside = |op: &Op| graph.is_within(op.rate, each.rate);
    let needs_strips = match &each.strips {
        Ok(stage) => {
            let is_opened = |(id, _): (NodeId, &Op)| {
                matches!(stage.intake(id), Intake::Spare | Intake::Column | Intake::Started)
            };
            !stage.is_unbounded() || stage.nest.graph.iter().any(is_opened)
        }
        Err(reason) => !matches!(reason, NoStrips::OnlyCounts | NoStrips::HoldsLoop),
    };
    let prevents = |op: &Op| match op.primitive {
        Primitive::Map(step) | Primitive::Sink(step) => step.is_fallible() || step.block().is_some(),
        Primitive::FlatMap(inner) => matches!(inner, Inner::Pipeline { .. }),
        Primitive::Source(_) => {
            each.opener.is_some() || op.held.is_some() || nest.sources(op.rate) != [nest.pacer()]
        }
        Primitive::Segments | Primitive::Runs => true,
        _ => false,
    };
    // A state cannot move out of a closure that borrows it.
    let is_in_closure = graph.any(|op| matches!(op.primitive, Primitive::Inlet(_) | Primitive::Outlet(_)))
        || graph
            .path(each.rate)
            .any(|(_, opener)| matches!(graph[opener].primitive, Primitive::FlatMap(Inner::Pipeline { .. })));
    let applies = each.demand.is_always()
        && !is_in_closure
        && !needs_strips
        && !graph.any(|op| is_inside(op) && prevents(op));
    applies.then(|| {
        graph
            .select(|op| is_inside(op) && op.primitive.has_state())
            .into_iter()
            .map(Variable::State)
            .collect()
    })
}
