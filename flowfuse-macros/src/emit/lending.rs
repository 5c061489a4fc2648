//! Workers that share the elements of `refs_mut`, and are [lent](crate::passes::lending) them.

use super::{names, needs};
use crate::passes::lending::{Holds, Leading};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};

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

/// What it takes for a worker `F` to be lent elements.
struct Signature {
    /// The parameters of an item, with the bound that `F` takes any reborrow.
    generics: TokenStream,
    handle: TokenStream,
    /// The type `A` of its accumulator or state, with a comma, if it has one.
    first: Option<TokenStream>,
}

impl Signature {
    fn of((holds, leading): &(Holds, Leading), is_shared: bool, span: Span) -> Signature {
        fn element(holds: &Holds, parameters: &mut Vec<Ident>) -> TokenStream {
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
        let bound = quote_spanned!(span=> ::core::ops::#kind(#before #element) -> U);
        Signature {
            generics: quote_spanned!(span=> #(#parameters,)* #first U, F: #bound),
            handle: quote_spanned!(span=> __flowfuse::Series<#element>),
            first,
        }
    }

    /// A function of the handle, the `start` of an accumulator if there is one, and the `worker`, which gives
    /// back all but the handle.
    fn function(&self, start: &TokenStream, worker: &TokenStream, span: Span) -> TokenStream {
        let Signature { generics, handle, first } = self;
        let start = Vec::from_iter(first.as_ref().map(|_| start));
        quote_spanned!(span=> {
            #[inline(always)]
            fn lent<#generics>(_: #handle, #(#start: A,)* #worker: F) -> (#first F,) {
                (#(#start,)* #worker,)
            }
            lent
        })
    }

    /// The same `worker`, if it has this signature.
    fn checked(&self, series: &TokenStream, worker: &TokenStream, span: Span) -> TokenStream {
        let Signature { generics, handle, first } = self;
        quote_spanned!(span=> {
            #[allow(dead_code)]
            trait Lent<#first>: ::core::marker::Sized {
                #[inline(always)]
                fn __lifetime(self) -> __flowfuse::AnyLifetime { __flowfuse::AnyLifetime }
            }
            impl<#generics> Lent<#first> for __flowfuse::IfFits<#handle, F> {}
            __flowfuse::TakesAnyBorrow::met((__flowfuse::if_fits(#series, &#worker).__lifetime(), #worker))
        })
    }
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
/// signature first, and reaches the binder only if it fits. Any other worker is held to it afterwards, so
/// that only the binder reports one that is unfit.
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
    let signature = Signature::of(lending, is_shared, span);
    if !arguments.last().cloned().is_some_and(may_hold_closure) {
        let (checked, bound) = (signature.checked(series, &worker, span), bind(arguments));
        return quote_spanned!(span=> match #bound {
            (#output, #worker, #first) => (#output, #checked, #first),
        });
    }
    let lent = signature.function(&first, &worker, span);
    let names = &[first, worker][usize::from(signature.first.is_none())..];
    let bound = bind(names);
    let probe = match lending.1 {
        Leading::Nothing => "takes_element",
        Leading::Accumulator => "takes_accumulator",
        Leading::State => "takes_state",
    };
    let call = quote_spanned!(span=> #lent(#series, #(#arguments),*));
    let fitted = needs::probed(&Ident::new(probe, span), series.clone(), call, span);
    quote_spanned!(span=> match #fitted { (#(#names,)*) => #bound })
}
