//! Warnings. Stable Rust gives a macro no way to raise one, so each is the use of a deprecated item.

use crate::errors::{ErrorCode, Mistake};
use crate::graph::Doubt;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

pub fn warning(mistake: &Mistake) -> TokenStream {
    let uses = mistake.texts().map(|(place, text)| {
        let name = Ident::new("FLOW", place.start);
        quote!(const _: () = { #[deprecated(note = #text)] const FLOW: () = (); #name };)
    });
    uses.collect()
}

/// An expression that warns if the runtime's `Answer` is yes.
pub fn warning_if(answer: &TokenStream, mistake: &Mistake) -> TokenStream {
    let texts = mistake
        .texts()
        .enumerate()
        .map(|(number, (place, text))| (format_ident!("flow{number}", span = place.start), text));
    let (methods, texts): (Vec<Ident>, Vec<String>) = texts.unzip();
    quote!({
        #[allow(dead_code)]
        trait Yes: ::core::marker::Sized {
            #(#[deprecated(note = #texts)] #[inline(always)] fn #methods(self) -> Self { self })*
        }
        #[allow(dead_code)]
        trait No: ::core::marker::Sized { #(#[inline(always)] fn #methods(self) -> Self { self })* }
        impl Yes for __flowfuse::Answer<true> {}
        impl No for __flowfuse::Answer<false> {}
        #answer #(.#methods())*
    })
}

/// The warning for a name that was taken not to be a result of the flow, in case it is one.
pub fn doubt(doubt: &Doubt) -> TokenStream {
    let (Doubt::Hygiene { used, .. } | Doubt::InMacro(used) | Doubt::InArithmetic(used)) = doubt;
    let problem =
        format!("`{used}` may be a result of this flow, but is read before the loop that gives it has run");
    let mistake = Mistake::new(ErrorCode::Reordered, used.span(), problem)
        .repair("allow one more pass, with `#![passes = N]` at the top of the flow");
    let Doubt::Hygiene { bound, .. } = doubt else { return warning(&mistake) };
    // rustc finds the deprecated method only if the second name hides the first.
    let (texts, check) = (mistake.texts().map(|(_, text)| text), Ident::new("check", used.span()));
    quote!(const _: () = {
        struct Same;
        struct Other;
        impl Same { #(#[deprecated(note = #texts)])* const fn check(self) {} }
        impl Other { const fn check(self) {} }
        #[allow(unused_variables)]
        let #used = Other;
        #[allow(unused_variables)]
        let #bound = Same;
        #used.#check()
    };)
}
