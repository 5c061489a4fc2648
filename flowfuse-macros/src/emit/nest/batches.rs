//! The loop of a kernel, which is suspended between batches.

use super::Writer;
use super::heads::{Head, strips_pay};
use crate::emit::calls::{Dispatch, call, dispatch, either};
use crate::emit::kernel::port;
use crate::emit::names::{self, count, length, offset, reader, state};
use crate::graph::{Fed, Inputs, NodeId};
use crate::loops::batches::{Batches, Pace};
use crate::loops::inner::{InnerPlan, Segment};
use crate::loops::parallel::ParallelPlan;
use crate::loops::strips::{LEAST_STRIP, Strips};
use crate::loops::variables::Variable;
use crate::nest::Loop;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// A segment up to this long tells its sinks so. A longer one may be a last chunk that is far shorter.
const LONGEST_TOLD: usize = 1 << 16;

/// A batch's first strip is copied behind the elements that windows carry over, and so is kept to this.
const COPIED_STRIP: usize = 32;

/// A shorter piece of a segment is done sooner where it stands than after a dispatch.
const LEAST_DISPATCHED: usize = 128;

/// The part of a batch or a row that belongs to a parameter.
pub(super) fn column(fed: Option<Fed>, of: TokenStream) -> TokenStream {
    let Some(Fed::Parameter { column: Some(column) }) = fed else { return of };
    let column = syn::Index::from(column);
    quote!(#of.#column)
}

impl<'a> Writer<'a> {
    /// The writer of a parallel kernel, whose `tasks` take a batch by `run`.
    pub fn spreading(self, tasks: &'a ParallelPlan<'a>, run: TokenStream) -> Writer<'a> {
        Writer { tasks: Some((tasks, run)), ..self }
    }

    /// The statements that take a batch: `run`, or the tasks if it is long and is made of whole blocks.
    fn for_batch(&self, batches: &Batches, lasting: &[Variable], run: TokenStream) -> TokenStream {
        let (Some((tasks, spread)), Some(merge)) = (&self.tasks, &batches.merge) else { return run };
        let ([start, taken], block) = (["start", "taken"].map(names::local), batches.block);
        // Tasks do not know of a sink that an earlier batch has finished.
        let (least, exits) = (tasks.grain.max(block), tasks.exits.sinks.iter().copied().map(state));
        let test =
            quote!(#taken > #least && (#start | #taken).is_multiple_of(#block) #(&& !#exits.__is_done())*);
        let ends = merge.regrouped.iter().map(|&sink| {
            let state = state(sink);
            call(sink, &self.nest.graph[sink], quote!(#state), quote!(__end_block), &[])
        });
        let (counters, variables) = (merge.counters.iter().copied().map(state), names::variables(lasting));
        either(
            lasting,
            test,
            quote!({ #spread } #(#ends;)* #(#counters.__add(#taken);)* (#(#variables,)*)),
            run,
        )
    }

    /// The outermost loop `run`, for all the input.
    pub(super) fn for_batches(&self, batches: &Batches, run: TokenStream) -> TokenStream {
        let (port, describe, merges) = (port(), self.describe(batches), self.merge_signals(batches));
        let others = quote!(#merges _ => { __flowfuse::seldom(); break });
        let (Pace::Whole { followers }, lasting) = (&batches.pace, &batches.lasting) else {
            let cpu = names::local("cpu");
            let run = if batches.merge.is_some() {
                quote!(loop { #run match #port.__pause().await { #others } })
            } else {
                run
            };
            return quote!(#describe let #cpu = __flowfuse::cpu(); #run);
        };
        let run = self.for_batch(batches, lasting, run);
        let ([start, taken], lasting) = (["start", "taken"].map(names::local), names::variables(lasting));
        let (wanted, pieces) =
            (self.demand(&self.nest.root.demand), self.pieces(&batches.sources, &start, &taken));
        let readers = Vec::from_iter(followers.iter().copied().map(reader));
        let checks = followers.iter().map(|&follower| {
            let (reader, pace) = (reader(follower), &*self.nest.pace(follower));
            self.fail.check(quote!(#reader.__keeps_up(#pace)))
        });
        let checks = (!followers.is_empty())
            .then(|| quote!(if #taken < #port.__left(#start) && #wanted { #(#checks;)* }));
        quote! {
            #describe
            loop {
                match #port.__next(!#wanted).await {
                    __flowfuse::Signal::Feed => {
                        let #start = #port.__position();
                        let #taken = #port.__left(#start);
                        #(let #taken = __flowfuse::least(#taken, #readers.__remaining());)*
                        (#(#lasting,)*) = {
                            let (#(mut #lasting,)*) = (#(#lasting,)*);
                            #pieces #run (#(#lasting,)*)
                        };
                        #checks
                    }
                    #others
                }
            }
        }
    }

    /// The most elements of a batch's next strip, which is `most` in a flow, and what that needs declared.
    pub(super) fn strips_of_batch(
        &self,
        each: &Loop,
        strips: &Strips,
        mut most: TokenStream,
    ) -> (Option<TokenStream>, TokenStream) {
        if each.opener.is_some() || !self.is_run_for_each_batch() {
            return (None, most);
        }
        let [position, lead] = ["position", "lead"].map(names::local);
        if !self.plan.blocks.is_empty() && self.plan.aligns_strips() {
            most = quote!(__flowfuse::up_to_multiple(#position, #most));
        }
        if strips.stage.carried_sources().is_empty() {
            return (None, most);
        }
        (
            Some(quote!(let mut #lead = #COPIED_STRIP;)),
            quote!(__flowfuse::least(#most, ::core::mem::replace(&mut #lead, ::core::primitive::usize::MAX))),
        )
    }

    /// `pull`, which gives the length of the next chunk. Before that, the chunks that lie within one batch
    /// are run.
    pub(super) fn after_whole_chunks(&self, pull: TokenStream) -> TokenStream {
        let Some(Batches { pace: Pace::Chunked(plan), sources, lasting, .. }) = &self.plan.batches else {
            return pull;
        };
        let (port, lengths, [start, taken]) =
            (port(), reader(plan.pacer), ["start", "taken"].map(names::local));
        let parameters = Vec::from_iter(sources.iter().copied().filter(|&source| source != plan.pacer));
        let (pieces, lasting) = (self.pieces(&parameters, &start, &taken), names::variables(lasting));
        let (run, wanted) = (Writer { plan, ..self.clone() }.drive(), self.demand(&self.nest.root.demand));
        let goes_on = self.goes_on(plan.pacer);
        quote!({
            while #wanted && #goes_on && #port.__left(#lengths.__place()) >= #lengths.__size() {
                let #start = #lengths.__place();
                let (mut #lengths, #taken) = #lengths.__whole(#port.__left(#start));
                (#(#lasting,)*) = { let (#(mut #lasting,)*) = (#(#lasting,)*); #pieces #run (#(#lasting,)*) };
            }
            if #wanted { #pull } else { __flowfuse::None }
        })
    }

    /// Shadows the reader of each parameter with one for `count` elements of the batch, from `start` on.
    fn pieces(&self, parameters: &[NodeId], start: &Ident, count: &Ident) -> TokenStream {
        let (port, batch) = (port(), names::local("batch"));
        let columns = parameters.iter().map(|&source| column(self.nest.graph[source].fed, quote!(#batch)));
        let readers = parameters.iter().copied().map(reader);
        quote!(let #batch = #port.__batch(#start); #(let mut #readers = #readers.__piece(#columns, #count);)*)
    }

    /// Whether the input goes on at the place of `source`, once that is known.
    fn goes_on(&self, source: NodeId) -> TokenStream {
        let (port, reader) = (port(), reader(source));
        quote!((#port.__left(#reader.__place()) > 0 || #port.__reach(#reader.__place()).await))
    }

    /// `read`, which pulls from the stream `source`. If that is fed, it is first supplied with its next
    /// element.
    pub(super) fn supplied(&self, source: NodeId, read: TokenStream) -> TokenStream {
        let Some(fed) = self.nest.graph[source].fed else { return read };
        let (port, reader, next, goes_on) =
            (port(), reader(source), names::local("next"), self.goes_on(source));
        let element = column(Some(fed), quote!(#port.__row(#reader.__place())));
        let element = match fed {
            Fed::Chunks => quote!(#next),
            Fed::Parameter { .. } => quote!(#next.then(|| #element)),
        };
        quote!(__flowfuse::result({ let #next = #goes_on; #reader.__supply(#element); #read }))
    }

    /// The loop over a segment of parameters, which runs for each piece of it that lies in one batch.
    pub(super) fn fed_segment(&self, plan: &InnerPlan, segment: &Segment) -> TokenStream {
        let (graph, rate, segments) = (&self.nest.graph, plan.each.rate, state(plan.opener));
        let (length, offset, [start, piece, end]) =
            (length(rate), offset(rate), ["start", "piece", "end"].map(|name| names::numbered(name, rate.0)));
        let (parameters, others): (Vec<NodeId>, Vec<NodeId>) =
            segment.counted.iter().partition(|&&source| graph[source].fed.is_some());
        let (port, first, goes_on) = (port(), reader(parameters[0]), self.goes_on(parameters[0]));
        // Only the last chunk may be short.
        let is_short = (graph[graph.base(graph[plan.opener].series())].fed != Some(Fed::Chunks))
            .then(|| self.fail.check(quote!(#first.__ends_within(&#segments, #offset, #length))))
            .into_iter();
        let claims = others.first().map(|&data| reader(data)).into_iter();
        let claims = claims.map(|data| self.fail.check(quote!(#segments.__claim(#piece, &#data))));
        let count = count(rate);
        let head = Head::Counted {
            remaining: quote!((#end - #offset)),
            windows: segment.counted.clone(),
            then: quote!(#offset += #count;),
        };
        let inside = self.within(plan, segment);
        let run = match (segment.unrolled, &plan.strips) {
            (Some(usual), _) => {
                let whole =
                    inside.scalar_loop(plan.each, &Head::counted(quote!(#usual), &segment.counted), None);
                let part = inside.scalar_loop(plan.each, &head, Some(quote!(true)));
                quote!(if #piece == #usual #whole else #part)
            }
            (None, None) => inside.rest(plan, &head),
            (None, Some(strips)) => {
                let wide = self.failing(self.fail.in_closure()).within(plan, segment);
                let wide = wide.strip_loop(plan.each, strips, &head);
                let carried = self.carried_within(plan);
                let how = match strips.is_whole {
                    true => Dispatch::UnlessShort {
                        is_short: quote!(#piece < #LEAST_DISPATCHED),
                        is_strided: false,
                    },
                    false => Dispatch::Widest,
                };
                let wide =
                    dispatch(how, &carried, &[], self.fail, quote!(let mut #offset = #offset; { #wide }));
                let (pays, carried, rest) =
                    (strips_pay(strips, &head), names::variables(&carried), inside.rest(plan, &head));
                quote!(if #piece >= #LEAST_STRIP && #pays { (#(#carried,)*) = #wide; } else #rest)
            }
        };
        let (sized, wanted) = (segment.sized.iter().copied().map(state), self.demand(&plan.each.demand));
        let (pieces, is_told) = (self.pieces(&parameters, &start, &piece), quote!(#length <= #LONGEST_TOLD));
        quote! {
            #(if #is_told { #sized.__exactly(#length); })*
            while #offset < #length && #wanted {
                if !#goes_on { #(#is_short;)* break; }
                let #start = #first.__place();
                let #piece = __flowfuse::least(#length - #offset, #port.__left(#start));
                let #end = #offset + #piece;
                #(#claims;)*
                { #pieces #run }
                #offset = #end;
            }
        }
    }

    /// The variables of an inner loop that move into a dispatch.
    fn carried_within(&self, plan: &InnerPlan) -> Vec<Variable> {
        let graph = &self.nest.graph;
        let is_inside = |variable: &Variable| match *variable {
            Variable::Reader(id) | Variable::Worker(id) | Variable::State(id) => {
                graph.is_within(graph[id].rate, plan.each.rate)
            }
            _ => false,
        };
        self.plan.carried.iter().copied().filter(is_inside).collect()
    }
}
