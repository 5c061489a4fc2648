//! A plan as Rust. The output holds no `unsafe`: all that needs it is behind the runtime's API,
//! which expansions reach as `__flowfuse`.

mod bindings;
pub mod definitions;
mod dense;
mod exits;
pub mod home;
mod inner;
mod lazy;
mod levels;
mod loops;
mod machine;
mod names;
mod outermost;
mod parallel;
mod pipe;
pub mod process;
mod scalar;
mod sharing;
mod strip;
pub mod stub;
mod timeline;
pub mod warnings;

use crate::graph::{Code, InnerId, MarkKind, Site};
use crate::plan::Plan;
use crate::syntax::effects::Piece;
use crate::syntax::replace_names;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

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
    fn check(self, outcome: TokenStream) -> TokenStream {
        let (value, error, label) = (names::local("value"), names::local("error"), names::flow_label());
        let leave = match self {
            Fail::Panic => return quote!(__flowfuse::check(#outcome)),
            Fail::Break => quote!(break #label),
            Fail::Return => quote!(return),
        };
        quote!(match #outcome { __flowfuse::Ok(#value) => #value, __flowfuse::Err(#error) => #leave __flowfuse::Err(#error) })
    }

    /// How to fail inside a closure that gives an `Outcome`.
    fn in_closure(self) -> Fail {
        if self == Fail::Panic { Fail::Panic } else { Fail::Return }
    }
}

/// A whole macro call. The `items` are its warnings, and what its pipelines declare.
pub fn expansion(plan: &Plan, runtime: &TokenStream, fail: Fail, items: TokenStream) -> TokenStream {
    let (flow, label) = (timeline::flow(plan, fail), names::flow_label());
    let flow = if fail == Fail::Break {
        quote!(#label: { __flowfuse::Ok::<_, __flowfuse::Error>(#flow) })
    } else {
        flow
    };
    quote!({ use #runtime as __flowfuse; #items #flow })
}

/// The user's code, with `inner` in place of each inner flow and `mark` in place of each mark.
fn substitute(
    code: &Code,
    inner: &dyn Fn(InnerId) -> TokenStream,
    mark: &dyn Fn(&Ident) -> Option<TokenStream>,
) -> TokenStream {
    let parenthesised = |id: InnerId| {
        let flow = inner(id);
        quote!((#flow))
    };
    let mut tokens = code.tokens.clone();
    if !code.inner.is_empty() {
        tokens = replace_names(tokens, &mut |name| InnerId::from_placeholder(name).map(parenthesised));
    }
    // The branch of an inner pipeline may hold a mark of the flow around it.
    if code.pieces.iter().any(|piece| matches!(piece, Piece::Mark(..))) {
        tokens = replace_names(tokens, &mut |name| mark(name));
    }
    tokens
}

/// The value of a mark as a temporary, which the user's code may move or mutate.
fn result(kind: &MarkKind, span: Span) -> TokenStream {
    let mut name = match kind {
        MarkKind::Sink(sink) => sink.result(),
        MarkKind::Call(value) => value.clone(),
        MarkKind::Series => return quote!({}),
    };
    name.set_span(span);
    quote_spanned!(span=> __flowfuse::result(#name))
}

/// An inner flow, which fails as the code around it can.
fn inner_flow(plan: &Plan, id: InnerId, fail: Fail) -> TokenStream {
    let inner = &plan.inner[id.0];
    let fail = match inner.flow.site {
        Site::Statement | Site::Branch => fail,
        Site::Pipeline(_) => fail.in_closure(),
        Site::Worker => Fail::Panic,
    };
    timeline::flow(inner, fail)
}
