//! The tests of types that a loop makes before it runs a worker in vain.

use super::names::{self, handle, reader};
use crate::graph::NodeId;
use crate::passes::harmless::{Operand, Proviso, Provisos};
use crate::plan::Plan;
use crate::syntax::effects::Use;
use crate::syntax::probes::Probe;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

fn captured(node: NodeId, at: usize) -> Ident {
    names::indexed("captured", node.0, at)
}

/// The runtime's `Captured` for a variable, or a field of one.
pub fn type_of(Use { name, fields, variable, .. }: &Use) -> TokenStream {
    // A field may be in a packed struct, and a constant has no address.
    let address = if fields.is_empty() || !variable.is_lowercase() { quote!(&) } else { quote!(&raw const) };
    quote!(__flowfuse::captured(|| #address #name #(.#fields)*))
}

/// Notes the type of each variable that the harmless worker of `node` is about to capture.
pub fn probes(plan: &Plan, node: NodeId) -> Vec<(Ident, TokenStream)> {
    let harmless = plan.loops.iter().find_map(|each| each.pass.graph.get(node)?.harmless.as_ref());
    let imports = plan.flow.binding(node).and_then(|binding| binding.code().last()?.imports.as_ref());
    let probe = |(at, found): (usize, &Use)| {
        let variable = type_of(found);
        (captured(node, at), quote!({ #imports #variable }))
    };
    harmless.into_iter().flat_map(|harmless| harmless.captures.iter().enumerate()).map(probe).collect()
}

/// A condition, which needs no parentheses beside `&&`.
pub fn hold(provisos: &Provisos) -> TokenStream {
    let test = |proviso: &Proviso| {
        let (of, test) = match *proviso {
            Proviso::BuiltIn(typed_by) => (handle(typed_by), quote!(is_built_in)),
            Proviso::MadeOf(typed_by, ref parts) => {
                let (handle, parts) = (handle(typed_by), hold(parts));
                return quote!(#handle.is_built_in_or(#parts));
            }
            Proviso::Float(typed_by) => (handle(typed_by), quote!(is_float)),
            Proviso::Captured(node, at, Operand::BuiltIn) => (captured(node, at), quote!(is_built_in)),
            Proviso::Captured(node, at, Operand::Float) => (captured(node, at), quote!(is_float)),
            Proviso::ReadsAhead(source) => (reader(source), quote!(reads_ahead)),
            Proviso::Copy(typed_by) => {
                let probe = Probe::Copy.of(handle(typed_by));
                return quote!(#probe.can_copy());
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
