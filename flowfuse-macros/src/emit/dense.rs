//! The innermost loop of an inner pipeline, when it has one output for each element.
//!
//! Such a loop hands its `flat_map` a count and a function instead of running itself. The
//! `flat_map`'s own loop is then the only one, and can make room for its output once.

use super::names::{self, count, index, reader};
use super::scalar::Scalar;
use crate::graph::{Exit, NodeId, Primitive};
use crate::nest::Level;
use crate::passes::Op;
use proc_macro2::TokenStream;
use quote::quote;

impl Scalar<'_> {
    fn outlet_at(&self, level: &Level) -> Option<NodeId> {
        self.nest
            .graph
            .select(|op| op.rate == level.rate && matches!(op.primitive, Primitive::Outlet(Exit::Call)))
            .pop()
    }

    pub fn is_dense(&self, level: &Level) -> bool {
        let is_dense = |op: &Op| match op.primitive {
            Primitive::Map(step) => !step.fallible && op.view.is_none(),
            Primitive::Zip | Primitive::Outlet(_) => true,
            _ => op.is_indexed() && op.held.is_none(),
        };
        self.outlet_at(level).is_some() && !self.nest.graph.any(|op| op.rate == level.rate && !is_dense(op))
    }

    /// Hands on all the elements of `sources`, as many at a time as the `flat_map` can take.
    pub fn dense_loop(&self, level: &Level, sources: &[NodeId]) -> TokenStream {
        let (count, reader, [chunk, abandoned]) =
            (count(level.rate), reader(sources[0]), ["chunk", "abandoned"].map(names::local));
        let (windows, scalar) = self.open_windows(level, sources);
        let hand_on = scalar.hand_on(level);
        quote!(loop {
            let #count = __flowfuse::least(#reader.remaining(), #chunk);
            { #windows #hand_on }
            if #abandoned || #reader.remaining() == 0 { break; }
        })
    }

    /// Hands on as many elements as the level's count says.
    pub fn hand_on(&self, level: &Level) -> TokenStream {
        let (count, index, [emit, abandoned]) =
            (count(level.rate), index(level.rate), ["emit", "abandoned"].map(names::local));
        let (slot, body) = (
            self.outlet_at(level).map(names::slot),
            Scalar { is_dense: true, ..self.clone() }.body(&level.body),
        );
        let elements = quote!(__flowfuse::inlined(#[inline(always)] |#index| { let #slot; #body #slot }));
        let wanted = self.fail.check(quote!(#emit(true, #count, &mut #elements)));
        quote!(#abandoned = !#wanted;)
    }
}
