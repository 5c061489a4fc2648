//! Workers that share a cell, or the elements of `refs_mut`.

use super::names;
use crate::graph::NodeId;
use crate::passes::lending::{Holds, Leading};
use crate::plan::{InOrder, Plan};
use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};

/// Notes the type of each variable that the worker of `node` is about to capture and may share.
pub fn probes(plan: &Plan, node: NodeId) -> Vec<(proc_macro2::Ident, TokenStream)> {
    let suspects = plan
        .loops
        .iter()
        .filter_map(|each| each.in_order.as_ref())
        .flat_map(|each| each.suspects.iter().enumerate());
    let probe = |(number, (_, found)): (usize, &(NodeId, crate::syntax::effects::Use))| {
        let (name, fields) = (&found.name, &found.fields);
        (names::indexed("shared", node.0, number), quote!(__flowfuse::shared(&#name #(.#fields)*)))
    };
    let suspicions = plan.timeline.suspicions.iter().enumerate().filter(|(_, each)| each.node == node);
    let warnings = suspicions.map(|(number, each)| {
        let (name, fields) = (&each.variable.name, &each.variable.fields);
        let answer = quote!(__flowfuse::shared(&#name #(.#fields)*).may_hold_cell());
        (names::indexed("suspected", node.0, number), super::warnings::warning_if(&answer, &each.warning))
    });
    suspects
        .filter(|(_, (worker, _))| *worker == node)
        .map(probe)
        .chain(warnings)
        .chain(super::provisos::probes(plan, node))
        .collect()
}

/// Whether to run the loop that keeps the workers in written order.
pub fn is_in_order(in_order: &InOrder) -> TokenStream {
    let suspects = in_order
        .suspects
        .iter()
        .enumerate()
        .map(|(number, (node, _))| names::indexed("shared", node.0, number));
    let clones = in_order.clones.iter().map(|&(typed_by, span)| {
        let handle = names::handle(typed_by);
        let test = if in_order.suspects.is_empty() {
            format_ident!("must_clone", span = span)
        } else {
            format_ident!("can_clone")
        };
        quote!(#handle.if_clone().#test())
    });
    let shares = (!in_order.suspects.is_empty()).then(|| quote!((#(#suspects.is_cell())||*)));
    let tests = shares.into_iter().chain(clones);
    quote!(#(#tests)&&*)
}

/// An element with a reborrow of each `&mut` in it, and a clone of the rest.
pub fn reborrow(element: TokenStream, holds: &Holds, span: Span) -> TokenStream {
    match holds {
        Holds::Nothing => quote_spanned!(span=> __flowfuse::clone(&#element)),
        Holds::Reference => quote!(&mut *#element),
        Holds::Parts(parts) => {
            let parts = parts.iter().enumerate().map(|(index, part)| {
                let index = syn::Index::from(index);
                reborrow(quote!(#element.#index), part, span)
            });
            quote!((#(#parts,)*))
        }
    }
}

/// `call` of the `arguments`, whose worker is first given a signature that takes any reborrow.
pub fn lent(
    (holds, leading): &(Holds, Leading),
    is_shared: bool,
    series: &TokenStream,
    arguments: &[TokenStream],
    call: impl FnOnce(&[TokenStream]) -> TokenStream,
) -> TokenStream {
    fn element(holds: &Holds, parameters: &mut Vec<proc_macro2::Ident>) -> TokenStream {
        if let Holds::Parts(parts) = holds {
            let parts: Vec<TokenStream> = parts.iter().map(|part| element(part, parameters)).collect();
            return quote!((#(#parts,)*));
        }
        let name = format_ident!("T{}", parameters.len());
        parameters.push(name.clone());
        if *holds == Holds::Reference { quote!(&mut #name) } else { quote!(#name) }
    }
    let mut parameters = Vec::new();
    let element = element(holds, &mut parameters);
    let (first, before) = match leading {
        Leading::Nothing => (None, None),
        Leading::Accumulator => (Some(quote!(A)), Some(quote!(A,))),
        Leading::State => (Some(quote!(A)), Some(quote!(&mut A,))),
    };
    let kind = if is_shared { quote!(Fn) } else { quote!(FnMut) };
    let (first, names) = (first.as_slice(), [names::local("first"), names::local("worker")]);
    let names: Vec<TokenStream> = names[1 - first.len()..].iter().map(|name| quote!(#name)).collect();
    let (types, call) =
        (first.iter().cloned().chain([quote!(F)]).collect::<Vec<TokenStream>>(), call(&names));
    quote!(match {
        #[inline(always)]
        fn lent<#(#parameters,)* #(#first,)* U, F: ::core::ops::#kind(#before #element) -> U>(
            _: __flowfuse::Series<#element>, #(#names: #types),*
        ) -> (#(#types,)*) {
            (#(#names,)*)
        }
        lent
    }(#series, #(#arguments),*) {
        (#(#names,)*) => #call,
    })
}
