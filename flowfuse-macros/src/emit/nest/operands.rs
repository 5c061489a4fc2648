//! How a node takes each of its inputs: by a move, a borrow or a clone.

use super::Writer;
use crate::emit::lending::reborrow;
use crate::emit::names::{self, value};
use crate::graph::{NodeId, Primitive};
use crate::operators::Access;
use crate::passes::lending::{Holds, holds};
use crate::passes::{Sharing, Take};
use crate::syntax::probes::Probe;
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};

impl Writer<'_> {
    pub(super) fn borrowed(&self, base: NodeId, span: Span) -> TokenStream {
        let mut name = value(base);
        name.set_span(span);
        if self.is_slot(base) && self.is_lent(base) {
            quote_spanned!(span=> &**__flowfuse::peek(&#name))
        } else if self.is_lent(base) {
            quote_spanned!(span=> &*#name)
        } else if self.is_slot(base) {
            quote_spanned!(span=> __flowfuse::peek(&#name))
        } else {
            quote_spanned!(span=> &#name)
        }
    }

    /// An input of `user`, as it takes it.
    pub fn operand(&self, user: NodeId, at: usize) -> TokenStream {
        let (graph, op) = (&self.nest.graph, &self.nest.graph[user]);
        let (base, span) = (graph.base(op.inputs[at]), Span::mixed_site().located_at(op.origin.place.start));
        let name = value(base);
        let is_cloned =
            self.nest.values.clones.contains(&(user, at)) || matches!(op.primitive, Primitive::Replicate);
        if let Some(how) = graph.get(base).and_then(|source| source.held) {
            let held = self.borrowed(base, span);
            match op.primitive.access(at) {
                Access::Borrow if !is_cloned => quote_spanned!(span=> &*__flowfuse::Held::lent(#held)),
                _ if is_cloned || how == Take::Cloned => {
                    quote_spanned!(span=> __flowfuse::Held::cloned(#held))
                }
                _ => quote_spanned!(span=> __flowfuse::Held::moved(#held)),
            }
        } else if op.until.is_empty() && graph.stores_finisher(user) && self.is_slot(base) {
            match op.primitive.access(at) {
                Access::Borrow => quote!(__flowfuse::Option::as_ref(&#name).unwrap_or(&__flowfuse::None)),
                _ => quote!(__flowfuse::Option::take(&mut #name).unwrap_or_default()),
            }
        } else if is_cloned {
            let borrowed = self.borrowed(base, span);
            match op.sharing {
                Sharing::Lent if holds(graph, base) != Holds::Nothing => {
                    let element = if self.is_slot(base) {
                        quote!((*__flowfuse::peek_mut(&mut #name)))
                    } else {
                        quote!(#name)
                    };
                    reborrow(element, &holds(graph, base), span)
                }
                Sharing::ClonedIfPossible
                    if op.primitive.access(at) == Access::Move && graph.get(base).is_some() =>
                {
                    let probe = Probe::Clone.of(names::handle(graph[base].typed_by));
                    quote!(#probe.__duplicate(#borrowed))
                }
                Sharing::Copied if graph.get(base).is_some() => {
                    let probe = Probe::Copy.of(names::handle(graph[base].typed_by));
                    quote!(#probe.__duplicate(#borrowed))
                }
                _ => quote_spanned!(span=> __flowfuse::clone(#borrowed)),
            }
        } else if op.primitive.access(at) == Access::Borrow {
            self.borrowed(base, span)
        } else if self.is_slot(base) {
            quote!(__flowfuse::take(&mut #name))
        } else {
            quote!(#name)
        }
    }

    pub(super) fn operands(&self, node: NodeId) -> Vec<TokenStream> {
        let op = &self.nest.graph[node];
        (0..op.inputs.len())
            .filter(|&at| op.primitive.access(at) != Access::Ignore)
            .map(|at| self.operand(node, at))
            .collect()
    }
}
