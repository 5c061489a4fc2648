//! A search that [skims](crate::loops::skims).

use super::Writer;
use crate::emit::names::{self, count, handle, index, reader, state};
use crate::loops::skims::Skim;
use crate::nest::strips::Stage;
use crate::nest::{Demand, Loop};
use proc_macro2::TokenStream;
use quote::quote;

/// What stands for the outlet of a search, whose first operand is its flag.
pub fn note_hit(operands: &[TokenStream]) -> TokenStream {
    let (hit, flag, others) = (names::local("hit"), &operands[0], &operands[1..]);
    quote!(#hit |= #flag; #(__flowfuse::release(#others);)*)
}

impl Writer<'_> {
    /// Moves the sources on to the first stretch that has a match, or that is too short.
    pub(super) fn skim(
        &self,
        each: &Loop,
        stage: &Stage,
        Skim { sink, sources, counters }: &Skim,
    ) -> TokenStream {
        let (count, index, pacer) = (count(each.rate), index(each.rate), reader(self.plan.pacer));
        let [cpu, hit, position] = ["cpu", "hit", "position"].map(names::local);
        let searched = handle(self.nest.graph[self.plan.pacer].typed_by);
        let (windows, writer) = self.open_windows(each, sources);
        let writer = Writer { nest: &stage.nest, stage: Some(stage), skims: true, ..writer };
        let run = writer.continued_loop(each.rate, &Demand::always(), &writer.body(&stage.nest.root.body));
        let readers = Vec::from_iter(sources.iter().copied().map(reader));
        let (sink, counters) = (state(*sink), counters.iter().copied().map(state));
        let wanted = self.demand(&each.demand);
        quote! {
            if #(#readers.__can_be_shared() &&)* !#cpu.compares_singly(#searched.width()) && #wanted {
                let #count = __flowfuse::skim_length(#searched.width());
                while #pacer.__remaining() >= #count {
                    let (mut #hit, mut #index) = (false, 0usize);
                    { #(let mut #readers = #readers.__again();)* #windows #run }
                    if #hit { break; }
                    #(#readers.__jump(#count);)*
                    #(#counters.__add(#count);)*
                    #sink.__miss(#count);
                    #position = #position.wrapping_add(#count);
                }
            }
        }
    }
}
