//! The start of a loop.

use super::names::{self, handle, state, worker};
use crate::loops::start::{Initial, Start};
use crate::passes::{Subgraph, Take};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

pub fn variables(start: &Start, graph: &Subgraph) -> TokenStream {
    let declare = |(variable, initial): &(_, Initial)| {
        let name = names::variable(variable);
        let value = match initial {
            Initial::Bound => quote!(#name),
            Initial::Fed { feed, is_stream } => {
                let take = match (feed.how, feed.is_lazy) {
                    (Take::Cloned, false) => quote!(__cloned),
                    (Take::Lent, false) => quote!(__lent),
                    (Take::Moved, false) => quote!(moved),
                    (Take::Emptied, false) => quote!(__emptied().moved),
                    (Take::Emptied, true) => quote!(__lazily_emptied),
                    (Take::Counted, false) => quote!(__counted),
                    (Take::Counted, true) => quote!(__lazily_counted),
                    (Take::Reborrowed, _) => quote!(__reborrowed),
                    (Take::Cloned, true) => quote!(__lazily_cloned),
                    (Take::Lent, true) => quote!(__lazily_lent),
                    (Take::Moved, true) => quote!(lazily_moved),
                };
                let (kept, uncounted) = (names::kept(feed.kept), is_stream.then(|| quote!(.uncounted())));
                let reversed = feed.is_reversed.then(|| quote!(.reversed()));
                quote!(#kept.#take() #reversed #uncounted)
            }
            Initial::Lazy(series) => {
                let lazy = names::lazy(*series);
                quote!(#lazy.__reader())
            }
            Initial::Store { typed_by, step } => {
                let (series, binder) = (handle(*typed_by), format_ident!("{}", step.binder));
                quote!(#series.#binder().2)
            }
            Initial::Fresh(node) => {
                let state = state(*node);
                quote!(__flowfuse::Fresh::fresh(&#state))
            }
            Initial::Delayed => quote!(__flowfuse::Delayed::NEW),
        };
        quote!(let mut #name = #value;)
    };
    [super::needs::at_start(start, graph)].into_iter().chain(start.variables.iter().map(declare)).collect()
}

pub fn pins(start: &Start) -> TokenStream {
    let coroutines = start.pinned.iter().copied().map(worker);
    quote!(#(let mut #coroutines = __flowfuse::pin!(#coroutines);)*)
}
