//! The results of keyed views.

use super::calls::call;
use super::names::{self, state};
use crate::graph::NodeId;
use crate::operators::Kind;
use crate::operators::grouped::Asked;
use crate::passes::Op;
use proc_macro2::TokenStream;
use quote::quote;

/// The result of a sink that is in the state `own`.
pub fn result(sink: NodeId, op: &Op, own: TokenStream) -> TokenStream {
    // At the end of a segment, a table is still as the segment left it.
    let table = |table: NodeId| if op.scope.is_view() { state(table) } else { names::closed(table) };
    let count = |tables: &[NodeId]| {
        tables.iter().copied().map(table).fold(quote!(1), |outer, table| quote!(#table.__group_count(#outer)))
    };
    match (op.primitive.step().map(|step| step.kind), op.tables.split_last()) {
        (Some(Kind::PerGroup(_)), _) => call(sink, op, own, quote!(__finish_groups), &[count(&op.tables)]),
        (Some(Kind::OfTable(Asked::Count)), _) => count(&op.tables),
        (Some(Kind::OfTable(Asked::Keys)), Some((&last, outer))) => {
            let (last, outer) = (table(last), count(outer));
            quote!(#last.__group_keys(#outer))
        }
        _ => call(sink, op, own, quote!(__finish), &[]),
    }
}

/// Ends the `tables` of a loop.
pub fn close(tables: &[NodeId]) -> TokenStream {
    let (closed, states) = (tables.iter().copied().map(names::closed), tables.iter().copied().map(state));
    quote!(#(let #closed = #states.__close();)*)
}
