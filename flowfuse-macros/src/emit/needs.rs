//! The checks of a binder's [needs](crate::operators::needs), which are shown at its operator.

use super::names;
use crate::operators::needs::Need;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

/// The handle on which a binder is called.
pub fn before(
    need: Option<Need>,
    handle: TokenStream,
    turbofish: Option<&TokenStream>,
    span: Span,
) -> TokenStream {
    let method = |name: &str| Ident::new(name, span);
    match need {
        Some(Need::Elements(check)) => {
            let check = method(check);
            quote_spanned!(span=> #handle.#check())
        }
        Some(Need::Named(check)) => {
            // All of `::<S>` but its last token.
            let (check, mut types) = (method(check), Vec::from_iter(quote!(#turbofish)));
            types.pop();
            quote_spanned!(span=> #handle.#check #(#types)*, _>())
        }
        Some(Need::Operands(probe)) => {
            let probe = method(probe);
            quote_spanned!(span=> #handle.#probe().operands())
        }
        _ => handle,
    }
}

/// What the `call` of a binder gives.
pub fn after(need: Option<Need>, call: TokenStream, span: Span) -> TokenStream {
    let mut bound = names::local("bound");
    bound.set_span(span);
    let (handle, check, then) = match need {
        Some(Need::Output(check)) => (quote_spanned!(span=> #bound.0), check, "bound"),
        Some(Need::Items) => (quote_spanned!(span=> #bound.0), "has_items", "bound_items"),
        Some(Need::Keys(check)) => (quote_spanned!(span=> #bound.2.keys()), check, "bound"),
        _ => return call,
    };
    let [check, then] = [check, then].map(|name| Ident::new(name, span));
    quote_spanned!(span=> match #call { #bound => #handle.#check().#then(#bound) })
}
