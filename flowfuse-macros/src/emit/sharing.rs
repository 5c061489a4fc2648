//! Workers that share a cell, or the elements of `refs_mut`.

use super::names;
use crate::graph::NodeId;
use crate::passes::lending::{Holds, Leading};
use crate::plan::{InOrder, Plan};
use crate::syntax::effects::Use;
use crate::syntax::probes::{Probe, ask, choice};
use crate::syntax::standing::seems_to_stand_alone;
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

/// The probe of a name in the worker of `node`. It assumes the worst of one that cannot stand alone
/// outside the worker.
fn if_lock(plan: &Plan, node: NodeId, found: &Use) -> TokenStream {
    if found.variable.is_constructor() {
        return Probe::Lock.of(quote!(__flowfuse::captured(|| &())));
    }
    let codes = Vec::from_iter(plan.flow.binding(node).into_iter().flat_map(|binding| binding.code()));
    let tokens = codes.iter().map(|code| code.written.clone()).collect();
    if seems_to_stand_alone(found, &tokens, &crate::timeline::effects_of(plan.flow, node)) {
        let imports = codes.last().and_then(|code| code.imports.as_ref());
        let variable = super::provisos::type_of(found);
        Probe::Lock.of(quote!(({ #imports #variable })))
    } else {
        quote!(__flowfuse::Unsettled::ANY)
    }
}

/// Notes the type of each variable that the worker of `node` is about to capture and may share.
pub fn probes(plan: &Plan, node: NodeId) -> Vec<(proc_macro2::Ident, TokenStream)> {
    let suspects = plan
        .loops
        .iter()
        .filter_map(|each| each.in_order.as_ref())
        .flat_map(|each| each.suspects.iter().enumerate());
    let probe = |(number, (_, found)): (usize, &(NodeId, Use))| {
        (names::indexed("shared", node.0, number), if_lock(plan, node, found))
    };
    let suspicions = plan.timeline.suspicions.iter().enumerate().filter(|(_, each)| each.node == node);
    let warnings = suspicions.map(|(number, each)| {
        let probe = if_lock(plan, node, &each.variable);
        let (choice, ask) = (choice(), ask());
        let answer = quote!(#probe.__fails(#choice) #ask .__may_hold_cell());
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
        let probe = Probe::Clone.of(names::handle(typed_by));
        if !in_order.suspects.is_empty() {
            return quote!(#probe.__can_duplicate());
        }
        let (ask, test) = (ask(), format_ident!("__must_clone", span = span));
        quote!(#probe.__fails() #ask .#test())
    });
    let shares = (!in_order.suspects.is_empty()).then(|| quote!((#(#suspects.__is_cell())||*)));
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

/// A function that gives back its arguments, whose worker must take any reborrow of the handle's elements.
/// It takes the start of an accumulator if it `has_start`.
fn signature(
    (holds, leading): &(Holds, Leading),
    is_shared: bool,
    has_start: bool,
    span: Span,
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
        Leading::Accumulator => (Some(quote!(A,)), Some(quote!(A,))),
        Leading::State => (Some(quote!(A,)), Some(quote!(&mut A,))),
    };
    let kind = if is_shared { quote!(Fn) } else { quote!(FnMut) };
    let [start, worker] = ["first", "worker"].map(names::local);
    let (parameter, start, start_type) =
        if has_start { (quote!(#start: A,), quote!(#start,), quote!(A,)) } else { Default::default() };
    quote_spanned!(span=> {
        #[inline(always)]
        fn lent<#(#parameters,)* #first U, F: ::core::ops::#kind(#before #element) -> U>(
            _: __flowfuse::Series<#element>, #parameter #worker: F
        ) -> (#start_type F,) {
            (#start #worker,)
        }
        lent
    })
}

/// Whether code has a closure or a macro, and so may take a signature from where it stands.
fn may_hold_closure(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Punct(mark) => matches!(mark.as_char(), '|' | '!'),
        TokenTree::Group(group) => may_hold_closure(group.stream()),
        _ => false,
    })
}

/// What `bind` gives for the `arguments`, whose worker must take any reborrow. A closure is given that
/// signature first. Any other worker is held to it afterwards, so that only the binder reports one that is
/// unfit.
pub fn lent(
    lending: &(Holds, Leading),
    is_shared: bool,
    series: &TokenStream,
    arguments: &[TokenStream],
    span: Span,
    bind: impl FnOnce(&[TokenStream]) -> TokenStream,
) -> TokenStream {
    let [output, first, worker] = ["output", "first", "worker"].map(|name| {
        let mut name = names::local(name);
        name.set_span(span);
        quote!(#name)
    });
    if !arguments.last().cloned().is_some_and(may_hold_closure) {
        let (lent, bound) = (signature(lending, is_shared, false, span), bind(arguments));
        return quote_spanned!(span=> match #bound {
            (#output, #worker, #first) => (#output, #lent(#series, #worker).0, #first),
        });
    }
    let has_start = !matches!(lending.1, Leading::Nothing);
    let names = &[first, worker][usize::from(!has_start)..];
    let (lent, bound) = (signature(lending, is_shared, has_start, span), bind(names));
    quote_spanned!(span=> match #lent(#series, #(#arguments),*) { (#(#names,)*) => #bound })
}
