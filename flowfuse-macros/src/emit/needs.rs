//! The checks of a binder's [needs](crate::operators::needs), which are shown at its operator.

use super::names;
use crate::operators::needs::Need;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

/// The same `handle`, if it has the trait `check`. The `types` are any that the trait names but the elements'.
pub fn met(check: &str, types: Option<TokenStream>, handle: TokenStream, span: Span) -> TokenStream {
    let (check, types) = (Ident::new(check, span), types.into_iter());
    quote_spanned!(span=> __flowfuse::#check::<_, #(#types,)* _>::met(#handle.twice()))
}

/// The handle on which a binder is called.
pub fn before(
    need: Option<Need>,
    handle: TokenStream,
    turbofish: Option<&TokenStream>,
    span: Span,
) -> TokenStream {
    match need {
        Some(Need::Elements(check)) => met(check, None, handle, span),
        Some(Need::Named(check)) => {
            // The `S` of `::<S>`.
            let mut types = Vec::from_iter(quote!(#turbofish).into_iter().skip(3));
            types.pop();
            met(check, Some(quote!(#(#types)*)), handle, span)
        }
        Some(Need::Operands(probe, check)) => {
            let probe = Ident::new(probe, span);
            met(check, None, quote_spanned!(span=> #handle.#probe().__operands()), span)
        }
        _ => handle,
    }
}

/// What the `call` of a binder gives.
pub fn after(need: Option<Need>, call: TokenStream, span: Span) -> TokenStream {
    let mut bound = names::local("bound");
    bound.set_span(span);
    let (handle, check, then) = match need {
        Some(Need::Output(check)) => (quote_spanned!(span=> #bound.0), check, "__bound"),
        Some(Need::Items) => (quote_spanned!(span=> #bound.0), "HasItems", "bound_items"),
        Some(Need::Keys(check)) => (quote_spanned!(span=> #bound.2.__keys()), check, "__bound"),
        _ => return call,
    };
    let (checked, then) = (met(check, None, handle, span), Ident::new(then, span));
    quote_spanned!(span=> match #call { #bound => #checked.#then(#bound) })
}

/// What the `call` of a binder gives, if its first argument is a closure and its worker is not.
pub fn unless_swapped(call: TokenStream, span: Span) -> TokenStream {
    let mut bound = names::local("bound");
    bound.set_span(span);
    quote_spanned!(span=> match #call { #bound => __flowfuse::if_worker(&#bound.1).__bound(#bound) })
}

/// The call of `stream`.
pub fn stream(name: &str, argument: &TokenStream, span: Span) -> TokenStream {
    let mut given = names::local("given");
    given.set_span(span);
    let checked = met("IsStream", None, quote_spanned!(span=> __flowfuse::argument(&#given)), span);
    quote_spanned!(span=> match (#argument,) { (#given,) => #checked.stream(#name, #given) })
}

/// Checks the flags of a `mk_sel` where they are bound, with the `variables` that compute them.
pub fn flags(handle: &Ident, variables: TokenStream, span: Span) -> TokenStream {
    let mut shown = handle.clone();
    shown.set_span(span);
    let checked = met("HasFlags", None, quote!(#shown), span);
    quote!(let #handle = #checked; let #variables = #handle.__bound(#variables);)
}
