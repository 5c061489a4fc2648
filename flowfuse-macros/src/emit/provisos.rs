//! The tests of types that a loop makes before it runs a worker in vain.

use super::names::{self, handle, reader};
use crate::graph::{Inputs, NodeId};
use crate::operators::Access;
use crate::passes::harmless::{Operand, Proviso, Provisos};
use crate::plan::Plan;
use crate::syntax::effects::Use;
use crate::syntax::probes::Probe;
use crate::syntax::standing::{Anchor, stand_in};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

fn captured(node: NodeId, at: usize) -> Ident {
    names::indexed("captured", node.0, at)
}

/// The runtime's `Captured` for a variable, or a field of one.
pub fn type_of(Use { name, fields, variable, .. }: &Use) -> TokenStream {
    // A field may be in a packed struct, and a constant has no address.
    let whole = names::local("_whole");
    match (fields.is_empty(), variable.is_lowercase()) {
        (true, _) => quote!(__flowfuse::captured(|| &#name)),
        (false, true) => quote!(__flowfuse::captured(|| &raw const #name #(.#fields)*)),
        (false, false) => {
            quote!(__flowfuse::captured(|| { let #whole = &#name; &raw const (*#whole) #(.#fields)* }))
        }
    }
}

/// The same for a name in the worker of `node`, whose type may follow from an `anchor` there.
fn anchored_type_of(plan: &Plan, node: NodeId, found: &Use, anchor: Option<&Anchor>) -> TokenStream {
    let Some(Anchor::Within { parameter, test }) = anchor else { return type_of(found) };
    let (graph, name, whole) = (&plan.flow.graph, &found.name, stand_in());
    let elements = handle(graph[graph[node].series()].typed_by);
    let borrow = (graph[node].primitive.access(0) == Access::Borrow).then(|| quote!(&));
    quote!(__flowfuse::captured(|| {
        #[allow(unused_variables, unused_mut)]
        let #parameter = #borrow #elements.sample();
        let #whole = &#name;
        let _ = #test;
        #whole
    }))
}

/// Notes the type of each variable that the harmless worker of `node` is about to capture.
pub fn probes(plan: &Plan, node: NodeId) -> Vec<(Ident, TokenStream)> {
    let harmless = plan.loops.iter().find_map(|each| each.pass.graph.get(node)?.harmless.as_ref());
    let imports = plan.flow.binding(node).and_then(|binding| binding.code().last()?.imports.as_ref());
    let probe = |(at, (found, anchor)): (usize, &(Use, Option<Anchor>))| {
        let variable = anchored_type_of(plan, node, found, anchor.as_ref());
        (captured(node, at), quote!({ #imports #variable }))
    };
    harmless.into_iter().flat_map(|harmless| harmless.captures.iter().enumerate()).map(probe).collect()
}

/// A condition, which needs no parentheses beside `&&`.
pub fn hold(provisos: &Provisos) -> TokenStream {
    let test = |proviso: &Proviso| {
        let (of, test) = match *proviso {
            Proviso::BuiltIn(typed_by) => (handle(typed_by), quote!(__is_built_in)),
            Proviso::MadeOf(typed_by, ref parts) => {
                let (handle, parts) = (handle(typed_by), hold(parts));
                return quote!(#handle.is_built_in_or(#parts));
            }
            Proviso::Float(typed_by) => (handle(typed_by), quote!(__is_float)),
            Proviso::Captured(node, at, Operand::BuiltIn) => (captured(node, at), quote!(__is_built_in)),
            Proviso::Captured(node, at, Operand::Float) => (captured(node, at), quote!(__is_float)),
            Proviso::ReadsAhead(source) => (reader(source), quote!(__reads_ahead)),
            Proviso::Copy(typed_by) => {
                let probe = Probe::Copy.of(handle(typed_by));
                return quote!(#probe.__can_duplicate());
            }
        };
        quote!(#of.#test())
    };
    provisos.iter().map(test).reduce(|all, test| quote!(#all && #test)).unwrap_or(quote!(true))
}

/// The same as the start of a longer condition.
pub fn hold_and(provisos: &Provisos) -> Option<TokenStream> {
    let hold = hold(provisos);
    (!provisos.is_empty()).then(|| quote!(#hold &&))
}
