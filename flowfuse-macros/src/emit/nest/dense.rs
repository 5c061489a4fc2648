//! A [dense](crate::loops::inner::dense_outlet) loop.

use super::Writer;
use crate::emit::names::{self, count, index, reader};
use crate::graph::NodeId;
use crate::nest::Loop;
use proc_macro2::TokenStream;
use quote::quote;

impl Writer<'_> {
    /// Hands on all the elements of `sources`, as many at a time as the `flat_map` can take.
    pub(super) fn dense_loop(&self, each: &Loop, outlet: NodeId, sources: &[NodeId]) -> TokenStream {
        let (count, reader, [chunk, abandoned]) =
            (count(each.rate), reader(sources[0]), ["chunk", "abandoned"].map(names::local));
        let (windows, writer) = self.open_windows(each, sources);
        let hand_on = writer.hand_on(each, outlet);
        quote!(loop {
            let #count = __flowfuse::least(#reader.__remaining(), #chunk);
            { #windows #hand_on }
            if #abandoned || #reader.__remaining() == 0 { break; }
        })
    }

    /// Hands on as many elements as the loop's count says.
    pub(super) fn hand_on(&self, each: &Loop, outlet: NodeId) -> TokenStream {
        let (count, index, [emit, abandoned]) =
            (count(each.rate), index(each.rate), ["emit", "abandoned"].map(names::local));
        let (slot, body) = (names::slot(outlet), Writer { is_dense: true, ..self.clone() }.body(&each.body));
        let elements = quote!(__flowfuse::inlined(#[inline(always)] |#index| { let #slot; #body #slot }));
        let wanted = self.fail.check(quote!(#emit(true, #count, &mut #elements)));
        quote!(#abandoned = !#wanted;)
    }
}
