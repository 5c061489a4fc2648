//! What a node does as its loop runs.

use crate::graph::{Binding, Code, Flow, Graph, Inputs, NodeId, Primitive, ProcessArgument};
use crate::operators::{Argument, Reading, Step};
use crate::syntax::effects::{Context, Effects, Evidence, Manner, Use};
use std::collections::BTreeSet;

/// The effects of `node`. The nodes `above` its goal show what its elements may be references to.
pub fn effects(flow: &Flow, binding: Option<&Binding>, node: NodeId, above: &BTreeSet<NodeId>) -> Effects {
    let mut effects = own_effects(&flow.graph, binding, node);
    let manner = if effects.writes() { Manner::Mutated } else { Manner::Inspected };
    let is_unique =
        |source: &&NodeId| matches!(flow.graph[**source].primitive, Primitive::Source(Reading::Indexed));
    if flow.graph[node].primitive.has_worker() || flow.graph[node].primitive.step().is_some_and(Step::is_own)
    {
        let sources = above.iter().filter(is_unique).filter_map(|&source| flow.binding(source));
        effects
            .uses
            .extend(sources.flat_map(Binding::code).flat_map(written).map(|found| Use { manner, ..found }));
    }
    effects
}

pub fn own_effects(graph: &Graph, binding: Option<&Binding>, node: NodeId) -> Effects {
    let (primitive, mut effects) = (&graph[node].primitive, Effects::default());
    let codes = binding.map(Binding::code).unwrap_or_default();
    for (index, code) in codes.iter().enumerate() {
        let argument = match (primitive, binding) {
            (Primitive::Source(Reading::Stream), _) => {
                effects.add(&code.iterated);
                continue;
            }
            (Primitive::Source(_), _) => Argument::Value,
            (Primitive::Map(step) | Primitive::Sink(step), _) => step.argument(index, codes.len()),
            _ => Argument::Worker,
        };
        match argument {
            Argument::Value => {}
            Argument::Worker => effects.add(&called(code)),
            Argument::Sink => effects.add(&pushed_to(code)),
            Argument::Output => {
                effects.uses.extend(written(code));
                effects.writes_through = true;
            }
        }
    }
    let is_process = matches!(binding, Some(Binding::Process { arguments, .. })
        if arguments.iter().any(|argument| matches!(argument, ProcessArgument::Output(_))));
    if is_process || matches!(primitive, Primitive::Outlet(_)) {
        effects.add(&Effects::unknown());
    }
    effects.may_panic |=
        primitive.step().is_some_and(|step| step.is_fallible()) || sides(graph, node).is_some();
    effects.jumps.clear();
    effects
}

/// The methods of a user's sink may do anything with what its value is made of.
fn pushed_to(sink: &Code) -> Effects {
    let mut effects = sink.iterated.clone();
    for found in &mut effects.uses {
        found.manner = match found.manner {
            Manner::Borrowed => Manner::Shown,
            Manner::Moved => Manner::Passed,
            other => other,
        };
    }
    // A function that only makes the value has returned before the loop.
    effects.uses.retain(|found| found.manner != Manner::Called || found.context != Context::Direct);
    if effects.evidence == Evidence::Possible
        && effects.uses.iter().all(|found| found.context == Context::Direct)
    {
        effects.evidence = Evidence::Faint;
    }
    effects.add(&Effects { evidence: Evidence::Faint, ..Effects::unknown() });
    effects
}

/// A `move` closure has its own copy of what it captures, and shares only what is behind a cell.
fn called(worker: &Code) -> Effects {
    let mut effects = worker.called.clone();
    if worker.is_closure && taken(worker).any(|found| found.manner == Manner::Moved) {
        effects.writes_through |= effects.writes();
        effects.uses.retain(|found| found.manner.may_write_cell() || found.manner == Manner::Inspected);
    }
    effects
}

/// What evaluating `code` takes.
fn taken(code: &Code) -> impl Iterator<Item = &Use> {
    code.evaluated().flat_map(|effects| &effects.uses)
}

/// What is written through the `&mut` that `code` gives.
fn written(code: &Code) -> impl Iterator<Item = Use> {
    taken(code)
        .filter(|found| found.manner.may_exclude())
        .map(|found| Use { manner: Manner::Assigned, ..found.clone() })
}

/// For a node at which sources first meet, and must have one length: the sources on each side.
pub fn sides(graph: &Graph, node: NodeId) -> Option<[BTreeSet<NodeId>; 2]> {
    let (first, others) = graph[node].inputs.split_first()?;
    if others.is_empty() || matches!(graph[node].primitive, Primitive::Process(_)) {
        return None;
    }
    let sources = |from: NodeId| {
        let mut above = graph.upstream([from], |_| false);
        above.retain(|&id| matches!(graph[id].primitive, Primitive::Source(_)));
        above
    };
    let is_own_guard = matches!(graph[others[0]].primitive, Primitive::Select(_))
        && [graph[others[0]].series()]
            .iter()
            .any(|&flags| flags == *first || graph[flags].inputs == [*first]);
    if is_own_guard {
        return None;
    }
    let first = sources(*first);
    others
        .iter()
        .map(|&other| sources(other))
        .find(|other| other.is_disjoint(&first))
        .map(|other| [first, other])
}
