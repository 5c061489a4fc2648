//! The runtime's probes of a type, each behind a test that rustc has inferred that type.

use super::names::is_variable;
use super::{as_name, bare, mark_number};
use crate::errors::Place;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

#[derive(Clone, Copy)]
pub enum Probe {
    Array,
    Option,
    /// An `Option` or a `Result`.
    Attempt,
    Slice,
    Clone,
    Copy,
    /// As `Copy`, where the answer is a type and so cannot be deferred.
    Room,
    Lock,
    Taken,
    Source,
}

impl Probe {
    /// The methods that lead to the probe from the runtime's `settle`.
    pub fn calls(self) -> TokenStream {
        // How many of the type and the types within it may decide the answer.
        let (method, types) = match self {
            Probe::Array => ("__if_array", 1),
            Probe::Option => ("__if_option", 1),
            Probe::Attempt => ("__if_attempt", 1),
            Probe::Source => ("__if_source", 1),
            Probe::Slice => ("__if_slice", 2),
            Probe::Taken => ("__if_taken", 1),
            Probe::Clone => ("__cloning", 5),
            Probe::Copy => ("__copying", 5),
            Probe::Room => ("__if_copy", 5),
            Probe::Lock => ("__if_lock", 5),
        };
        let (method, ask) = (Ident::new(method, Span::mixed_site()), ask());
        let choice = matches!(self, Probe::Taken | Probe::Clone | Probe::Copy).then(choice);
        let asks = std::iter::repeat_n(&ask, types - 1);
        quote!(#ask #(.__parts() #asks)* .#method(#choice))
    }

    /// The probe of a handle's elements, a stream's iterator or a captured variable.
    pub fn of(self, subject: impl quote::ToTokens) -> TokenStream {
        let calls = self.calls();
        quote!(#subject.__settle() #calls)
    }
}

/// The call that asks whether a type is known.
pub fn ask() -> TokenStream {
    quote_spanned!(Span::mixed_site()=> .ask(|__question| !__question.answer(&__flowfuse::Late)))
}

/// The literal whose type is a choice that the runtime defers.
pub fn choice() -> TokenStream {
    quote!(0)
}

/// For an argument of `series` that is a variable or a field of one, the same as a source: a `&mut` is
/// reborrowed.
pub fn as_source(argument: &TokenStream) -> Option<TokenStream> {
    let place: syn::Expr = syn::parse2(argument.clone()).ok()?;
    let mut root = bare(&place);
    while let syn::Expr::Field(field) = root {
        root = bare(&field.base);
    }
    let name = as_name(root).filter(|name| is_variable(name) && mark_number(name).is_none())?;
    let [start, end] = [name.span(), Place::of(&place).end].map(|span| Span::mixed_site().located_at(span));
    // A field may be in a packed struct.
    let probe = match as_name(&place) {
        Some(_) => quote_spanned!(start=> __flowfuse::settle(&#place)),
        None => quote_spanned!(start=> __flowfuse::captured(|| &raw const #place).__settle()),
    };
    let calls = Probe::Source.calls();
    Some(quote_spanned!(end=> #probe #calls .__source(#place)))
}
