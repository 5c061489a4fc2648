//! The ways in which generated code can fail.

use super::names;
use proc_macro2::TokenStream;
use quote::quote;

/// What generated code does with an `Error`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fail {
    Panic,
    /// Leaves the block of a `try_flow!`.
    Break,
    /// Returns it from a closure or coroutine of our own.
    Return,
}

impl Fail {
    /// The value of an `Outcome`.
    pub fn check(self, outcome: TokenStream) -> TokenStream {
        let (value, error, label) = (names::local("value"), names::local("error"), names::flow_label());
        let leave = match self {
            Fail::Panic => return quote!(__flowfuse::check(#outcome)),
            Fail::Break => quote!(break #label),
            Fail::Return => quote!(return),
        };
        quote! {
            match #outcome {
                __flowfuse::Ok(#value) => #value,
                __flowfuse::Err(#error) => #leave __flowfuse::Err(#error)
            }
        }
    }

    /// How to fail inside a closure that gives an `Outcome`.
    pub fn in_closure(self) -> Fail {
        if self == Fail::Panic { Fail::Panic } else { Fail::Return }
    }
}
