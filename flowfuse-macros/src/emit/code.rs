//! The user's code, with what stands for its sinks and inner flows filled in.

use crate::graph::{Code, InnerId, Mark, MarkKind};
use crate::syntax::replace_names;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

/// The user's code, with `inner` in place of each inner flow and `mark` in place of each mark.
pub fn substitute(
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
    if code.marks().next().is_some() {
        tokens = replace_names(tokens, &mut |name| mark(name));
    }
    tokens
}

/// The value of a mark as a temporary, which the user's code may move or mutate.
pub fn result(mark: &Mark, span: Span) -> TokenStream {
    let mut name = match &mark.kind {
        MarkKind::Sink(sink) => sink.result(),
        MarkKind::Call(value) => value.clone(),
        MarkKind::Series => return quote!({}),
    };
    name.set_span(span);
    // It stretches over the whole chain, so that what rustc suggests to put around it is right.
    let take = quote_spanned!(span.located_at(mark.place.end)=> .take());
    quote_spanned!(span.located_at(mark.place.start)=> __flowfuse::Finished(#name) #take)
}
