//! The checks of a loop's input.

use super::fail::Fail;
use super::names::{self, reader, state};
use crate::loops::checks::Check;
use crate::passes::Zipped;
use proc_macro2::TokenStream;
use quote::quote;

/// The check as an `Outcome`.
pub fn outcome(check: &Check) -> TokenStream {
    match *check {
        Check::SameLength(first, other) => {
            let (first, other) = (reader(first), reader(other));
            quote!(#first.__same_length(&#other))
        }
        Check::SameExtent(Zipped { own, later, is_kept }) => {
            let (own, later) = (reader(own), if is_kept { names::kept(later) } else { reader(later) });
            quote!(#own.__same_extent(#later.__extent()))
        }
        Check::Covers { descriptor, lengths, data, is_lazy } => {
            let (segments, lengths, data) = (state(descriptor), reader(lengths), reader(data));
            let method = if is_lazy { quote!(__check_total) } else { quote!(__check) };
            quote!(#segments.#method(&#lengths, &#data))
        }
        Check::EndsWith { source, ref pace } => {
            let (source, pace) = (reader(source), &**pace);
            quote!(#source.__end_with(#pace))
        }
        Check::SegmentsEnd { descriptor, data, is_stream } => {
            let (segments, data) = (state(descriptor), reader(data));
            if is_stream {
                quote!(#segments.__end_stream(&mut #data))
            } else {
                quote!(#segments.__end(&#data))
            }
        }
        Check::RunsOut(source) => {
            let source = reader(source);
            quote!(#source.__pull().map(__flowfuse::Held::computed).transpose())
        }
        Check::ProducerEnds(source) => {
            let source = reader(source);
            quote!(#source.__end())
        }
    }
}

pub fn all(checks: &[Check], fail: Fail) -> TokenStream {
    let checked = checks.iter().map(|each| fail.check(outcome(each)));
    quote!(#(#checked;)*)
}
