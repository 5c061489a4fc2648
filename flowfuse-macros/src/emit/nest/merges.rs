//! What the loop of a kernel does for a merge.

use super::Writer;
use super::batches::column;
use crate::emit::kernel::port;
use crate::emit::names::{self, reader, state, worker};
use crate::graph::NodeId;
use crate::loops::batches::{Batches, Merge};
use proc_macro2::TokenStream;
use quote::quote;

impl Writer<'_> {
    /// Tells the runtime where the input can be cut.
    pub(super) fn describe(&self, Batches { block, merge, .. }: &Batches) -> TokenStream {
        let (port, [left, right]) = (port(), ["left", "right"].map(names::local));
        let counts = merge.as_ref().is_some_and(|merge| !merge.counters.is_empty());
        let chunks = merge.as_ref().and_then(|merge| merge.chunks).map(reader);
        let chunk = chunks.map_or(quote!(1), |chunks| quote!(#chunks.size()));
        let same_run = merge.as_ref().and_then(|merge| merge.keys).map_or(quote!(__flowfuse::None), |keys| {
            let [own, other] = [&left, &right].map(|row| column(self.nest.graph[keys].fed, quote!(#row)));
            quote!(__flowfuse::Some(|#left, #right| ::core::cmp::PartialEq::eq(&#own, &#other)))
        });
        quote!(#port.describe(#block, #chunk, #counts, #same_run);)
    }

    /// The arms for the signals of a merge, if the kernel has one.
    pub(super) fn merge_signals(&self, batches: &Batches) -> Option<TokenStream> {
        let merge = batches.merge.as_ref()?;
        let (port, in_run) = (port(), names::variables(&merge.in_run));
        let worker = |sink: NodeId| {
            let worker = worker(sink);
            if self.nest.graph[sink].primitive.has_worker() { quote!(#worker) } else { quote!(()) }
        };
        let probe = |sink: NodeId| {
            let (state, worker) = (state(sink), worker(sink));
            quote!(__flowfuse::if_merges(&#state, &#worker))
        };
        let (part, run) = (|sink: NodeId| names::numbered("part", sink.0), names::local("run"));
        let (mut parts, mut pattern) =
            (quote!(__flowfuse::Part((#(#in_run,)*))), quote!(__flowfuse::Part(#run)));
        for &sink in &merge.sinks {
            let (probe, state, part) = (probe(sink), state(sink), part(sink));
            (parts, pattern) = (quote!((#probe.part(#state), #parts)), quote!((#part, #pattern)));
        }
        let merges = merge.sinks.iter().map(|&sink| {
            let (probe, state, worker, part) = (probe(sink), state(sink), worker(sink), part(sink));
            self.fail.check(quote!(#probe.take_in(&mut #state, &mut #worker, #part)))
        });
        // The later kernel starts where a run does.
        let flush = self.block(&self.nest.root.end);
        let (start, resume) =
            (self.move_on(batches, merge, &merge.regrouped), self.move_on(batches, merge, &[]));
        Some(quote! {
            __flowfuse::Signal::Start => { #start }
            __flowfuse::Signal::HandOver => return #port.hand_over(#parts).await,
            __flowfuse::Signal::TakeIn => {
                #flush
                let #pattern = #port.part();
                #(#merges;)*
                (#(#in_run,)*) = #run;
                #resume
            }
        })
    }

    /// Moves all that counts positions to where the input goes on, and starts the `fresh` sinks there.
    fn move_on(&self, batches: &Batches, merge: &Merge, fresh: &[NodeId]) -> TokenStream {
        let (port, [origin, position]) = (port(), ["origin", "position"].map(names::local));
        let (readers, size) =
            (batches.sources.iter().copied().map(reader), merge.chunks.map(reader).into_iter());
        let states = merge.counters.iter().chain(fresh).copied().map(state);
        let counted = (merge.chunks.is_some() && self.plan.counts).then(|| quote!(#position = #origin;));
        quote! {
            #(#readers.seek(#port.position());)*
            let #origin = #port.position() #(/ #size.size())*;
            #(#states = __flowfuse::Fork::fork(&#states, #origin);)*
            #counted
        }
    }
}
