//! A stage that only counts bytes, in lanes of one byte.

use crate::emit::names::{self, count, handle, index, intake};
use crate::nest::strips::Stage;
use proc_macro2::TokenStream;
use quote::quote;

/// The loop `body` for as many rounds as the strip has, if its sources are bytes.
pub fn rounds(stage: &Stage, body: &TokenStream) -> TokenStream {
    let (nest, [round, row, lane]) = (&stage.nest, ["round", "row", "lane"].map(names::local));
    let (count, index) = (count(nest.root.rate), index(nest.root.rate));
    let sources = nest.sources(nest.root.rate).into_iter().map(|source| handle(nest.graph[source].typed_by));
    let intakes = Vec::from_iter(stage.narrowed.keys().copied().map(intake));
    let counts = Vec::from_iter(stage.narrowed.keys().map(|sink| names::numbered("counts", sink.0)));
    quote! {
        while let __flowfuse::Some(#round) = __flowfuse::Round::at(
            #index, #count, true #(&& #sources.width() == 1)*
        ) {
            let mut #row = 0usize;
            #(let mut #counts = #round.counts();)*
            while #row < #round.rows() {
                let mut #lane = 0usize;
                while #lane < __flowfuse::Round::LANES {
                    let #index = #round.index(#row, #lane);
                    #(#intakes.__enter(&#counts, #lane);)*
                    #body
                    #(#intakes.__leave(&mut #counts, #lane);)*
                    #lane += 1;
                }
                #row += 1;
            }
            #(#intakes.__end_round(#counts);)*
            #index = #round.__end();
        }
    }
}
