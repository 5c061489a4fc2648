//! What the loop of a kernel does for a merge.

use super::Writer;
use super::batches::column;
use crate::emit::kernel::port;
use crate::emit::names::{self, reader, state, worker};
use crate::graph::NodeId;
use crate::loops::batches::{Batches, Merge};
use crate::operators::Kind;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

fn part(node: NodeId) -> Ident {
    names::numbered("part", node.0)
}

impl Writer<'_> {
    /// Tells the runtime where the input can be cut.
    pub(super) fn describe(&self, Batches { block, merge, .. }: &Batches) -> TokenStream {
        let (port, [left, right]) = (port(), ["left", "right"].map(names::local));
        let counts = merge.as_ref().is_some_and(|merge| !merge.counters.is_empty());
        let chunks = merge.as_ref().and_then(|merge| merge.chunks).map(reader);
        let chunk = chunks.map_or(quote!(1), |chunks| quote!(#chunks.__size()));
        let same_run = merge.as_ref().and_then(|merge| merge.keys).map_or(quote!(__flowfuse::None), |keys| {
            let [own, other] = [&left, &right].map(|row| column(self.nest.graph[keys].fed, quote!(#row)));
            quote!(__flowfuse::Some(|#left, #right| ::core::cmp::PartialEq::eq(&#own, &#other)))
        });
        let spreads = self.tasks.is_some();
        let is_cut = *block > 1 && !self.plan.aligns_strips();
        quote!(#port.__describe(#block, #chunk, #counts, #spreads, #is_cut, #same_run);)
    }

    /// The arms for the signals of a merge, if the kernel has one.
    pub(super) fn merge_signals(&self, batches: &Batches) -> Option<TokenStream> {
        let merge = batches.merge.as_ref()?;
        let (port, in_run) = (port(), names::variables(&merge.in_run));
        let run = names::local("run");
        let (mut parts, mut pattern) =
            (quote!(__flowfuse::Part((#(#in_run,)*))), quote!(__flowfuse::Part(#run)));
        let tables = merge.tables.iter().map(|&table| {
            let (own, part, numbers) = (state(table), part(table), names::renumbering(table));
            (
                table,
                (
                    quote!(__flowfuse::Part(#own)),
                    quote!(let __flowfuse::Part(#part) = #part; let #numbers = #own.__absorb(#part)),
                ),
            )
        });
        let mut merges = Vec::new();
        for (node, (handed, merge)) in
            tables.chain(merge.sinks.iter().map(|&sink| (sink, self.merge_of(sink))))
        {
            let part = part(node);
            (parts, pattern) = (quote!((#handed, #parts)), quote!((#part, #pattern)));
            merges.push(merge);
        }
        // The later kernel starts where a run does.
        let flush = self.block(&self.nest.root.end);
        // A scan is the same wherever it starts.
        let is_scan =
            |sink: &NodeId| self.nest.graph[*sink].step_is(|step| matches!(step.kind, Kind::Scan(_)));
        let placed = Vec::from_iter(merge.regrouped.iter().copied().filter(|sink| !is_scan(sink)));
        let (start, resume) = (self.move_on(batches, merge, &placed), self.move_on(batches, merge, &[]));
        Some(quote! {
            __flowfuse::Signal::Start => { __flowfuse::seldom(); #start }
            __flowfuse::Signal::HandOver => {
                __flowfuse::seldom();
                return #port.__hand_over(__flowfuse::pack(0, #parts)).await;
            }
            __flowfuse::Signal::TakeIn => {
                __flowfuse::seldom();
                #flush
                let #pattern = __flowfuse::unpack(#port.__part());
                #(#merges;)*
                (#(#in_run,)*) = #run;
                #resume
            }
        })
    }

    /// What a later kernel hands over of `sink`, and the expression that takes that in.
    fn merge_of(&self, sink: NodeId) -> (TokenStream, TokenStream) {
        let (op, state, worker, part) = (&self.nest.graph[sink], state(sink), worker(sink), part(sink));
        let worker = if op.primitive.has_worker() { quote!(#worker) } else { quote!(()) };
        let (handed, merge) = match op.tables.last().filter(|_| op.step_is(|step| step.keeping().is_some())) {
            Some(&table) => {
                let (probe, numbers) =
                    (quote!(__flowfuse::if_groups_merge(&#state, &#worker)), names::renumbering(table));
                (
                    quote!(#probe.__groups_part(#state)),
                    quote!(#probe.__take_in_groups(&mut #state, &mut #worker, (#part, &#numbers))),
                )
            }
            None => {
                let probe = quote!(__flowfuse::if_merges(&#state, &#worker));
                (quote!(#probe.__part(#state)), quote!(#probe.__take_in(&mut #state, &mut #worker, #part)))
            }
        };
        (handed, self.fail.check(merge))
    }

    /// Moves all that counts positions to where the input goes on, and starts the `fresh` sinks there.
    fn move_on(&self, batches: &Batches, merge: &Merge, fresh: &[NodeId]) -> TokenStream {
        let (port, [origin, position]) = (port(), ["origin", "position"].map(names::local));
        let (readers, size) =
            (batches.sources.iter().copied().map(reader), merge.chunks.map(reader).into_iter());
        let states = merge.counters.iter().chain(fresh).copied().map(state);
        let counted = (merge.chunks.is_some() && self.plan.counts).then(|| quote!(#position = #origin;));
        quote! {
            #(#readers.__seek(#port.__position());)*
            let #origin = #port.__position() #(/ #size.__size())*;
            #(#states = __flowfuse::Fork::fork(&#states, #origin);)*
            #counted
        }
    }
}
