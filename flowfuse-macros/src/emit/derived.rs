//! The reader of a derived source, which takes over the readers, workers and states that it is made of.

use super::calls::call;
use super::names::{self, reader, state, worker};
use super::provisos::hold;
use crate::operators::{Access, Kind, Step};
use crate::simplify::{Derivation, Derived};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

pub fn declare(derived: &Derived) -> TokenStream {
    let (name, value) = (reader(derived.source), read(&derived.derivation, derived));
    quote!(let mut #name = #value;)
}

fn read(derivation: &Derivation, derived: &Derived) -> TokenStream {
    let (read, element) = (|above: &Derivation| read(above, derived), names::local("element"));
    match derivation {
        Derivation::Source(source) | Derivation::Stream(source) => {
            let (again, reader) =
                (derived.shared.contains(source).then(|| quote!(.__again())), reader(*source));
            quote!(#reader #again)
        }
        Derivation::Map(node, above) => {
            let (above, op, worker, state) =
                (read(above), &derived.graph[*node], worker(*node), state(*node));
            let step = call(*node, op, quote!(#state), quote!(__step), &[quote!(#element)]);
            let is_harmless = op.harmless.as_ref().map_or(quote!(false), |harmless| hold(&harmless.provisos));
            match op.primitive.step().map(|step| step.kind) {
                Some(Kind::Call) if op.primitive.access(0) == Access::Borrow => {
                    quote!(#above.map(#is_harmless, #[inline(always)] move |#element| #worker(&#element)))
                }
                Some(Kind::Call) => quote!(#above.map(#is_harmless, #worker)),
                Some(Kind::Copy) => quote!(#above.cloned(true)),
                Some(Kind::Clone) => quote!(#above.cloned(#is_harmless)),
                // A running total needs every element.
                Some(Kind::Running) => quote!(#above.map(false, #[inline(always)] move |#element| #step)),
                _ => quote!(#above.map(#is_harmless, #[inline(always)] move |#element| #step)),
            }
        }
        Derivation::Position(node, above) => {
            let method = derived.graph[*node].primitive.step().map(|step| format_ident!("{}", step.binder));
            let (above, state) = (read(above), state(*node));
            // As in a binder, the handle keeps an element that is not `Clone` from causing a second error.
            let (op, own) = (&derived.graph[*node], names::handle(*node));
            let above = if op.step_is(Step::gives_arrays) && op.typed_by == *node {
                quote!(#own.__bound(#above))
            } else {
                above
            };
            quote!(#above.#method(#state))
        }
        Derivation::Enumerate(above) => {
            let above = read(above);
            quote!(#above.enumerate())
        }
        Derivation::Zip(parts) => {
            let side = |part: &Derivation| {
                let (side, uncounted) =
                    (read(part), (derivation.is_stream() && !part.is_stream()).then(|| quote!(.uncounted())));
                quote!(#side #uncounted)
            };
            let zipped = parts.iter().map(side).reduce(|left, right| quote!(#left.zip(#right)));
            let names = Vec::from_iter((0..parts.len()).map(|at| names::numbered("part", at)));
            let nested = names.iter().map(|name| quote!(#name)).reduce(|left, right| quote!((#left, #right)));
            // The `try_fold` of std's `Map` is inlined only into a small loop.
            let flattened =
                (parts.len() != 2).then(|| quote!(.map(true, #[inline(always)] |#nested| (#(#names,)*))));
            quote!(#zipped #flattened)
        }
    }
}
