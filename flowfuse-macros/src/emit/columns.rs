//! The columns of a strip.

use super::names::{self, handle};
use crate::graph::NodeId;
use crate::nest::nulls;
use crate::nest::shape::Shape;
use crate::nest::strips::{CompressKind, Stage};
use crate::operators::Intake;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::collections::BTreeSet;

/// The runtime's longest strip, which the fine blocks of `#![reassociate]` are a multiple of.
const LONGEST_STRIP: usize = 512;

pub fn column(outlet: NodeId, at: usize) -> Ident {
    names::indexed("column", outlet.0, at)
}

pub fn storage(outlet: NodeId, at: usize) -> Ident {
    names::indexed("storage", outlet.0, at)
}

/// Declares a column with the element type of `typed_by`.
pub fn new_column(outlet: NodeId, at: usize, typed_by: NodeId) -> TokenStream {
    let (column, storage, handle) = (column(outlet, at), storage(outlet, at), handle(typed_by));
    quote! {
        let mut #storage = __flowfuse::Storage::uninit();
        let mut #column = __flowfuse::Column::new(#handle, &mut #storage);
    }
}

/// The storage for a column of `count` elements that may be those of `source`, and the column.
pub fn new_mirror(
    outlet: NodeId,
    at: usize,
    typed_by: NodeId,
    source: Option<NodeId>,
    count: &Ident,
) -> (TokenStream, TokenStream) {
    let (storage, handle) = (storage(outlet, at), handle(typed_by));
    let source = source.map(names::origin).map_or(quote!(__flowfuse::None), |origin| quote!(#origin));
    (
        quote!(let mut #storage = __flowfuse::Storage::uninit();),
        quote!(__flowfuse::Mirror::new(#handle, &mut #storage, #source, #count)),
    )
}

/// Declares the columns that a stage fills.
pub fn declare(stage: &Stage) -> TokenStream {
    let columns = stage.exports.iter().flat_map(|(&outlet, shapes)| {
        let leaves = shapes.iter().flat_map(Shape::leaves).enumerate();
        leaves.map(move |(at, leaf)| declare_one(stage, outlet, at, leaf))
    });
    // The other side of a guard has room of its own.
    let packed = stage.compresses.iter().flat_map(|compress| match &compress.kind {
        CompressKind::Flags(packed) => &packed[..],
        _ => &[],
    });
    let rooms = packed.filter_map(|each| each.kept.zip(each.rejected)).flat_map(|(kept, rejected)| {
        (0..stage.exports[&kept][0].columns().len()).map(move |at| storage(rejected, at))
    });
    quote!(#(let mut #rooms = __flowfuse::Storage::uninit();)* #(#columns)*)
}

fn declare_one(stage: &Stage, outlet: NodeId, at: usize, leaf: &Shape) -> TokenStream {
    let (name, room) = (column(outlet, at), storage(outlet, at));
    let in_room =
        |value: TokenStream| quote!(let mut #room = __flowfuse::Storage::uninit(); let mut #name = #value;);
    let mirror = |typed_by: NodeId, source: Option<NodeId>| {
        let mirror = new_mirror(outlet, at, typed_by, source, &names::count(stage.nest.root.rate)).1;
        let start = stage.carried_source(outlet).map(names::first_origin).into_iter();
        let slots = source.filter(|&source| nulls::may_be_slots(stage, outlet, source));
        let slots = slots.map(names::nullable).into_iter();
        in_room(quote!(#mirror #(.following(#start))* #(.or_slots(#slots))*))
    };
    match *leaf {
        Shape::Column(typed_by) if stage.is_sparse(outlet) => {
            let (elements, handle) = (storage(outlet, 1), handle(typed_by));
            let sparse = in_room(quote!(__flowfuse::Sparse::new(#handle, &mut #room, &mut #elements)));
            quote!(let mut #elements = __flowfuse::Storage::uninit(); #sparse)
        }
        Shape::Column(typed_by) if stage.takes_whole(outlet) => mirror(typed_by, None),
        Shape::Column(typed_by) => new_column(outlet, at, typed_by),
        Shape::Mirror { source, typed_by } => mirror(typed_by, Some(source)),
        Shape::Flags { source, .. } => {
            let bitmap = names::bitmap(source);
            in_room(quote!(__flowfuse::Flags::new(&mut #room, #bitmap)))
        }
        Shape::Valid { source, typed_by } => {
            let (values, handle, nullable) = (storage(outlet, 1), handle(typed_by), names::nullable(source));
            let valid = in_room(quote!(__flowfuse::Valid::new(#handle, &mut #room, &mut #values, #nullable)));
            quote!(let mut #values = __flowfuse::Storage::uninit(); #valid)
        }
        Shape::Indices(counter) => {
            let counter = names::state(counter);
            in_room(quote!(__flowfuse::Indices::new(&mut #room, #counter.0)))
        }
        Shape::Tuple(_) | Shape::Counter(_) | Shape::Unused => unreachable!("a leaf is one column"),
    }
}

/// The longest strip that columns of all these element types hold, or 0.
pub fn fitting(typed_by: &BTreeSet<NodeId>) -> TokenStream {
    typed_by
        .iter()
        .copied()
        .map(handle)
        .fold(quote!(#LONGEST_STRIP), |length, handle| quote!(#handle.fit(#length)))
}

/// Notes where the sources lie in which a stage looks back, before its loop.
pub fn first_origins(stage: &Stage) -> TokenStream {
    let sources = stage.carried_sources();
    let (origins, readers) =
        (sources.iter().copied().map(names::first_origin), sources.iter().copied().map(names::reader));
    quote!(#(let #origins = #readers.__origin();)*)
}

/// Notes where the sources that a stage may mirror lie, before they are read.
pub fn origins(stage: &Stage) -> TokenStream {
    let of_stage = |stage: &Stage| {
        let exported =
            stage.exports.values().flatten().flat_map(Shape::columns).filter_map(|(_, source)| source);
        let filled = stage.nest.graph.select(|op| op.step_is(|step| step.intake() == Intake::Column));
        Vec::from_iter(exported.chain(filled.into_iter().filter_map(|sink| stage.mirrored(sink))))
    };
    let sources = stage.all().into_iter().flat_map(of_stage);
    let sources = BTreeSet::from_iter(sources.filter(|&source| !nulls::is_flattened(stage, source)));
    let (origins, readers) =
        (sources.iter().copied().map(names::origin), sources.iter().copied().map(names::reader));
    let flags = |shape: &Shape| if let Shape::Flags { source, .. } = *shape { Some(source) } else { None };
    let flags = BTreeSet::from_iter(
        stage.all().into_iter().flat_map(|stage| stage.exports.values().flatten()).filter_map(flags),
    );
    let (bitmaps, flags) =
        (flags.iter().copied().map(names::bitmap), flags.iter().copied().map(names::reader));
    let valid = nulls::sources(stage);
    let (nullables, valid) =
        (valid.iter().copied().map(names::nullable), valid.iter().copied().map(names::reader));
    let unseen = nulls::only_flattened(stage).into_iter().map(names::reader);
    quote! {
        #(#unseen.__reads_in_place();)*
        #(let #origins = #readers.__origin();)*
        #(let #bitmaps = #flags.__bitmap();)*
        #(let #nullables = #valid.__nullable();)*
    }
}
