//! The exceptions to the rule that a series is stored only as far as some pass reads it.

use crate::program::{Kind, NodeId, Operator, Program, Sink};

/// Whether the node is above a series that crosses passes, and that one of the documented limits
/// keeps from being stored lazily.
pub fn may_be_stored_whole(program: &Program, id: NodeId) -> bool {
    let is_stored_whole =
        |above: &Vec<bool>| (0..above.len()).any(|node| above[node] && is_limit(program, node));
    let crossing = (id..program.nodes.len()).filter(|&series| program.may_cross(series));
    crossing.map(|series| program.upstream(series)).any(|above| above[id] && is_stored_whole(&above))
}

fn is_limit(program: &Program, id: NodeId) -> bool {
    let consumers = || consumers(program, id);
    match &program.nodes[id].kind {
        // Its keys would be taken by two loops.
        Kind::Runs => true,
        Kind::Per(operators) | Kind::Concat(operators) if operators.iter().any(Operator::exits_early) => true,
        Kind::Segments | Kind::Offsets(..) | Kind::Selector | Kind::Unzip | Kind::Partition(_) => false,
        // Nothing shows that its elements can be cloned.
        _ => consumers().count() > 1 && !is_taken_twice(program, id),
    }
}

fn consumers(program: &Program, id: NodeId) -> impl Iterator<Item = NodeId> {
    (id..program.nodes.len()).filter(move |&user| program.nodes[user].inputs.contains(&id))
}

/// The sides of a selector count as one consumer, since they may share no element.
fn is_taken_twice(program: &Program, id: NodeId) -> bool {
    let takers = consumers(program, id).filter(|&user| takes(program, user));
    let (packs, others): (Vec<NodeId>, Vec<NodeId>) =
        takers.partition(|&user| matches!(program.nodes[user].kind, Kind::Pack(_)));
    others.len() + packs.len().min(1) > 1
}

/// Whether the node runs, and takes its input's elements by value or passes them to one that does.
fn takes(program: &Program, id: NodeId) -> bool {
    let passes_on = || consumers(program, id).any(|user| takes(program, user));
    let runs = || {
        (id..program.nodes.len())
            .any(|sink| program.nodes[sink].kind.always_runs() && program.upstream(sink)[id])
    };
    let chain = |operators: &[Operator], end: &dyn Fn() -> bool| match operators
        .iter()
        .find(|each| !each.only_guards())
    {
        Some(operator) => !operator.only_borrows() && runs(),
        None => end(),
    };
    match &program.nodes[id].kind {
        Kind::Apply(operator) => chain(std::slice::from_ref(operator), &passes_on),
        Kind::Per(operators) | Kind::Concat(operators) => chain(operators, &passes_on),
        Kind::InGroups(operators) | Kind::GroupConcat(operators) => chain(operators, &passes_on),
        Kind::Groups(_) => passes_on(),
        Kind::GroupKeys => false,
        Kind::PerSink(operators, sink) | Kind::GroupSink(operators, sink) => {
            chain(operators, &|| !matches!(sink, Sink::Count) && runs())
        }
        Kind::Pack(_) | Kind::Partition(_) | Kind::Side(_) => passes_on(),
        Kind::Sink(Sink::Count) => false,
        _ => runs(),
    }
}
