//! Whether the syntax shows that a series is of integers, so that a note on floats can be left out.

use crate::graph::{Binding, Code, Flow, Inputs, Item, NodeId, Primitive};
use crate::operators::Kind;
use crate::syntax::workers::gives_integer;
use crate::syntax::{is_integer_type, names_of};
use proc_macro2::TokenStream;

fn is_range(code: &Code) -> bool {
    matches!(syn::parse2(code.tokens.clone()), Ok(syn::Expr::Range(_)))
}

pub fn are_integers(flow: &Flow, series: NodeId) -> bool {
    let Some(series) = flow.graph.nodes.get(series.0).map(|node| node.typed_by) else { return false };
    let names_one = |named: &TokenStream| names_of(named).any(|name| is_integer_type(&name));
    let is_annotated = |item: &Item| {
        matches!(item, Item::Bind(node, Binding::Annotation(element))
            if flow.graph[*node].typed_by == series && names_one(element))
    };
    let node = &flow.graph[series];
    let input = || are_integers(flow, node.series());
    flow.items.iter().any(is_annotated)
        || match (&node.primitive, flow.binding(series)) {
            (Primitive::Indices, _) => true,
            (Primitive::Source(_), Some(Binding::Source { function, arguments, .. })) => {
                function == "indices" || arguments.first().is_some_and(is_range) && function == "series"
            }
            (
                Primitive::Map(step) | Primitive::Sink(step),
                Some(Binding::Method { turbofish, arguments, .. }),
            ) => match (step.kind, turbofish, &arguments[..]) {
                (Kind::Counter | Kind::Count, ..) => true,
                (Kind::Total, ..) => input(),
                (Kind::Call, Some(named), []) => names_one(named),
                (Kind::Call, None, [worker]) if step.binder == "map" => {
                    syn::parse2(worker.tokens.clone()).is_ok_and(|worker| gives_integer(&worker, input()))
                }
                _ => false,
            },
            _ => false,
        }
}
