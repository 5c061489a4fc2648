//! A top stage that [compresses in registers](crate::loops::registers), if its types and the level allow.

use crate::emit::columns::column;
use crate::emit::names::{self, handle, state};
use crate::graph::NodeId;
use crate::loops::registers::{Registers, Side};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

fn register(outlet: NodeId, at: usize) -> Ident {
    names::indexed("register", outlet.0, at)
}

fn packing(side: &Side) -> Ident {
    names::indexed("packing", side.inlet.0, side.at)
}

/// Declares the lanes, which are known once the loop is optimised.
pub fn lanes(registers: &Registers) -> TokenStream {
    let ([lanes, cpu], handles) =
        (["lanes", "cpu"].map(names::local), registers.sides.iter().map(|side| handle(side.typed_by)));
    let total = registers.has_total.then(|| quote!(.beside_total()));
    quote!(let mut #lanes = __flowfuse::Lanes::of(#cpu) #(.holding(#handles))* #total;)
}

/// Puts the `part` of an outlet's element in its lane, or else in its column.
pub fn push(outlet: NodeId, at: usize, part: &Ident, index: &Ident) -> TokenStream {
    let (lanes, register, column) = (names::local("lanes"), register(outlet, at), column(outlet, at));
    quote!(if #lanes.are_used() { #register.__set(#index, #part); } else { #column.__push(#part); })
}

/// The stage's loop `run`, once for each fill of the lanes, or else just once.
pub fn repeat(registers: &Registers, count: &Ident, run: TokenStream) -> TokenStream {
    let ([lanes, left], flags) = (["lanes", "left"].map(names::local), register(registers.select, 0));
    let (mut before, mut filled, mut appends) = (TokenStream::new(), Vec::new(), TokenStream::new());
    let (mut all_kept, mut all_rejected) = (TokenStream::new(), TokenStream::new());
    for side in &registers.sides {
        let (packing, handle, keep) = (packing(side), handle(side.typed_by), side.keep);
        let (room, register) =
            (names::indexed("room", side.inlet.0, side.at), register(side.outlet, side.at));
        let vec = side.collector.map(state).map_or(quote!(None), |state| quote!(Some(#state.__vec())));
        before.extend(quote! {
            let mut #room = __flowfuse::Storage::uninit();
            let mut #packing = __flowfuse::Packing::new(#handle, &mut #room, __flowfuse::#vec, #count);
        });
        filled.extend(
            (side.inlet == side.outlet)
                .then(|| quote!(let mut #register = __flowfuse::Register::new(#handle);)),
        );
        appends.extend(quote!(#packing.__append(#lanes, &#register, &#flags, #keep);));
        let all = if keep { &mut all_kept } else { &mut all_rejected };
        all.extend(quote!(#packing.__append_all(#lanes, &#register);));
    }
    quote! {
        #before
        let mut #left = #count;
        loop {
            let (#count, mut #flags) = (#lanes.or(#count), __flowfuse::LaneFlags::default());
            #(#filled)*
            #run
            if !#lanes.are_used() { break; }
            if !#lanes.as_expected(&#flags) { #appends }
            else if #lanes.expected_flag() { #all_kept }
            else { #all_rejected }
            #left -= #count;
            if #left == 0 { break; }
        }
    }
}

/// Declares how many elements are `kept`, and the columns of both sides. Without lanes, those come of `pack`,
/// which makes the `mask`.
pub fn columns(
    registers: &Registers,
    count: &Ident,
    kept: &Ident,
    mask: &Ident,
    pack: TokenStream,
) -> TokenStream {
    let (lanes, first) = (names::local("lanes"), &registers.sides[0]);
    let columns = Vec::from_iter(registers.sides.iter().map(|side| column(side.inlet, side.at)));
    let packed = registers.sides.iter().map(|side| {
        let (packing, method) =
            (packing(side), if side.collector.is_some() { quote!(__choose) } else { quote!(pack) });
        quote!(#packing.#method())
    });
    let (packing, others) = (packing(first), (!first.keep).then(|| quote!(#count -)));
    quote! {
        let (#kept, #(mut #columns,)*) = if #lanes.are_used() {
            (#others #packing.__remaining(), #(#packed,)*)
        } else {
            #pack
            (#mask.__count(true), #(#columns,)*)
        };
        #lanes.__note(#kept, #count);
    }
}
