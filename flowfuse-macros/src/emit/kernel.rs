//! A kernel: its flow as the body of a coroutine, which the runtime resumes with each batch.

use super::fail::Fail;
use super::{names, needs, timeline};
use crate::errors::Place;
use crate::loops::FlowPlan;
use crate::loops::batches::serial_operator;
use crate::syntax::kernel::Head;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

/// The port through which batches come.
pub fn port() -> Ident {
    names::local("batches")
}

/// A whole macro call, as [`expansion`](super::expansion) gives for a flow.
pub fn expansion(plan: &FlowPlan, head: &Head, runtime: &TokenStream, items: TokenStream) -> TokenStream {
    let Head { capture, parameters, output } = head;
    let handles = parameters.iter().map(|each| {
        let element = &each.element;
        let span = Span::mixed_site().located_at(Place::of(element).start);
        needs::met("IsFed", None, quote_spanned!(span=> __flowfuse::Series::<#element>::NEW), span)
    });
    let input = match &Vec::from_iter(handles)[..] {
        [handle] => quote!(#handle),
        handles => quote!(__flowfuse::Series::of(|| (#(#handles.sample(),)*)).columns()),
    };
    let names = parameters.iter().map(|each| each.name.to_string());
    let (port, label, [watch, value, error]) =
        (port(), names::flow_label(), ["watch", "value", "error"].map(names::local));
    let (flow, merges) = (timeline::flow(plan, Fail::Break), without_merge(plan));
    let output = output.as_ref().map_or(quote!(_), |output| quote!(#output));
    quote!({
        use #runtime as __flowfuse;
        #items
        #input.kernel::<_, #output>(&[#(#names),*], async #capture |mut #port| {
            let #watch = #port.__watch();
            #merges
            match #label: { __flowfuse::Ok::<#output, __flowfuse::Error>(#flow) } {
                __flowfuse::Ok(#value) => #value,
                __flowfuse::Err(#error) => #port.__fail(#error).await,
            }
        })
    })
}

/// Settles the kernel's type, if its loop has no merge to do that. The type names the operator that is to
/// blame.
fn without_merge(plan: &FlowPlan) -> Option<TokenStream> {
    let port = port();
    let Some(fed) = plan.plan.loops.iter().find(|each| each.pass.graph.is_fed()) else {
        return Some(quote!(#port.__reads_nothing();));
    };
    let call = &serial_operator(fed)?.origin.call;
    let name = call.split(|each: char| !each.is_alphanumeric() && each != '_').next().unwrap_or_default();
    let name = syn::parse_str(name).unwrap_or_else(|_| Ident::new("source", Span::call_site()));
    Some(quote!({ #[allow(non_camel_case_types)] struct #name; #port.__never_merges(#name); }))
}

/// The value of `resumed`, which runs a coroutine within the kernel's. If that is suspended for want of a
/// batch, so is the code around it, and it is then resumed again.
pub fn patiently(resumed: TokenStream) -> TokenStream {
    let [watch, value] = ["watch", "value"].map(names::local);
    quote!(loop {
        {
            let #value = #resumed;
            if !#watch.waits() { break #value; }
        }
        #watch.wait().await;
    })
}
