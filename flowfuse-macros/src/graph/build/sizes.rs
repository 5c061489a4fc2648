//! Windows and chunks whose size nothing can tell, of which rustc would say so for each use.

use crate::errors::{ErrorCode, Mistake, Mistakes};
use crate::graph::{Binding, Code, Flow, Item, NodeId, Primitive};
use crate::operators::{Access, Kind, Step, table};

/// A mistake for each, in `flow` and the flows inside it.
pub fn untold(flow: &Flow) -> Mistakes {
    let graph = &flow.graph;
    let of_item = |item: &Item| {
        let Item::Bind(node, Binding::Method { binder, turbofish: None, .. }) = item else { return None };
        let is_untold = graph[*node].primitive.step().is_some_and(Step::gives_arrays)
            && graph.live().contains(node)
            && !may_tell(flow, *node);
        is_untold.then(|| {
            let problem = format!("nothing tells how many elements each array of `{binder}()` has");
            Mistake::new(ErrorCode::BadArguments, graph[*node].origin.place, problem).repair(format!(
                "write `{binder}::<2>()` for pairs, or take each array apart, as in `map(|[a, b]| ..)`"
            ))
        })
    };
    flow.items.iter().filter_map(of_item).chain(flow.inner.iter().flat_map(untold)).collect()
}

/// Whether anything may settle the type of the elements of `series`.
fn may_tell(flow: &Flow, series: NodeId) -> bool {
    let graph = &flow.graph;
    let tells = |user: NodeId, at: usize| match &graph[user].primitive {
        Primitive::Pack { .. } | Primitive::Unwrap | Primitive::View { .. } => may_tell(flow, user),
        Primitive::Select(_) => false,
        Primitive::Map(step) | Primitive::Sink(step) => {
            let worker = flow.binding(user).and_then(|binding| binding.code().pop());
            let is_blind = only_shows_worker(step) && worker.is_some_and(Code::only_indexes);
            step.inputs[at] != Access::Ignore && !is_blind
        }
        _ => true,
    };
    let uses = |user: NodeId| {
        graph[user].inputs.iter().enumerate().any(|(at, &input)| input == series && tells(user, at))
    };
    let checks =
        |item: &Item| matches!(item, Item::Bind(own, binding) if *own == series && binding.is_check());
    flow.items.iter().any(checks) || graph.ids().any(uses)
}

/// Whether its element goes to the last parameter of its last argument, and nowhere else.
fn only_shows_worker(step: &Step) -> bool {
    step.binder != table::MASKED_REDUCE.binder
        && matches!(
            step.kind,
            Kind::Call
                | Kind::Prefix
                | Kind::Suffix
                | Kind::MappedPrefix
                | Kind::Fold
                | Kind::MaskedFold
                | Kind::TryFold
                | Kind::Each
        )
}
