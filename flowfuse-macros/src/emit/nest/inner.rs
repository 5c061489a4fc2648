//! The inner loops of a nest: `flat_map` and segments.

use super::Writer;
use super::heads::{Head, strips_pay, strips_pay_from, vectorises};
use crate::emit::columns::fitting;
use crate::emit::names::{self, count, index, length, offset, pulled, reader, state, window, worker};
use crate::loops::inner::{InnerPlan, Segment, Supply};
use crate::loops::variables::Variable;
use proc_macro2::TokenStream;
use quote::quote;

impl Writer<'_> {
    /// The loop for what strips leave. If an inner pipeline hands on one element at a time, the loop
    /// that might be vectorised is that pipeline's.
    pub(super) fn rest(&self, plan: &InnerPlan, head: &Head) -> TokenStream {
        let several = names::numbered("several", plan.opener.0);
        let several =
            if matches!(plan.supply, Supply::Called { .. }) { quote!(#several) } else { quote!(true) };
        let folds = plan
            .strips
            .as_ref()
            .filter(|strips| !matches!(plan.supply, Supply::Range) && strips.keeps_rest_scalar)
            .map(vectorises);
        self.scalar_loop(plan.each, head, folds.map(|folds| quote!(#folds #several)))
    }

    /// An inner loop, with strips for its long runs.
    fn either_loop(&self, plan: &InnerPlan, head: &Head) -> TokenStream {
        let rest = self.rest(plan, head);
        let Some(strips) = &plan.strips else { return rest };
        let pays = match self.rows {
            Some(opener) if opener == plan.opener => {
                let rows = names::local("rows");
                strips_pay_from(quote!(#rows.least), strips, head)
            }
            _ => strips_pay(strips, head),
        };
        let strips = self.strip_loop(plan.each, strips, head);
        match head {
            Head::Counted { .. } => quote!(if #pays { #strips } else #rest),
            Head::Pulled { .. } => quote!(if #pays { #strips } #rest),
        }
    }

    /// An inner loop that its iterator runs. A few elements are not worth the widest vectors.
    fn folded(&self, plan: &InnerPlan, states: &[Variable]) -> TokenStream {
        let fold = |stays_scalar: Option<TokenStream>| {
            self.folded_loop(plan.each, plan.opener, states, stays_scalar)
        };
        let Some(strips) = &plan.strips else { return fold(None) };
        let (reader, least, vectorises) = (reader(plan.opener), strips.least, vectorises(strips));
        let (short, long) = (fold(Some(quote!(true))), fold(None));
        quote!(if #vectorises #reader.__is_below(#least) { #short } else { #long })
    }

    pub(super) fn inner_loop(&self, plan: &InnerPlan) -> TokenStream {
        let opener = plan.opener;
        let (element, worker, reader) = (self.operand(opener, 0), worker(opener), reader(opener));
        let pulled = |pull: TokenStream| self.either_loop(plan, &Head::Pulled { node: opener, pull });
        let run = match &plan.supply {
            Supply::Iterator { has_worker } => {
                // The handle keeps an element that has no items from causing a second error.
                let own = names::handle(self.nest.graph[opener].typed_by);
                let iterator =
                    if *has_worker { quote!(#worker(#element)) } else { quote!(#own.__bound(#element)) };
                let run = match &plan.folded {
                    Some(states) => self.folded(plan, states),
                    None => pulled(quote!(#reader.__pull())),
                };
                quote!(let mut #reader = __flowfuse::stream("", #iterator).1; #run)
            }
            Supply::Range => {
                let run = match plan.dense {
                    Some(outlet) => self.dense_loop(plan.each, outlet, &[opener]),
                    None => self.either_loop(plan, &Head::counted(quote!(#reader.__remaining()), &[opener])),
                };
                quote!(let mut #reader = __flowfuse::series("", #worker(#element)).1; #run)
            }
            Supply::Coroutine => {
                let (port, coroutine) = (names::port(opener), names::numbered("coroutine", opener.0));
                let run = pulled(self.fail.check(quote!(#reader.__pull())));
                quote! {
                    let #port = __flowfuse::Output::__new();
                    let #coroutine = __flowfuse::pin!(#worker(#element, &#port));
                    let mut #reader = __flowfuse::Feeder::new(#coroutine, &#port);
                    #run
                }
            }
            Supply::Called { branches } => self.called_loop(plan, element, *branches),
            Supply::Segment(segment) => self.segment(plan, segment, element),
        };
        let end = self.block(&plan.each.end);
        quote!({ #run #end })
    }

    /// The loop of a `flat_map` as a closure that its inner pipeline calls.
    fn called_loop(&self, plan: &InnerPlan, element: TokenStream, branches: bool) -> TokenStream {
        let InnerPlan { each, opener, .. } = *plan;
        let (count, index, next) = (count(each.rate), index(each.rate), window(opener));
        let several = names::numbered("several", opener.0);
        let (worker, handle, pulled) = (worker(opener), names::handle(opener), pulled(each.rate));
        let read =
            quote!(match #next(#index) { __flowfuse::Some(#pulled) => #pulled, __flowfuse::None => break });
        let (inside, head) = (self.failing(self.fail.in_closure()), Head::counted(quote!(#count), &[]));
        let (reading, all) = (inside.reading([(opener, read)]), quote!(::core::primitive::usize::MAX));
        let (run, chunk) = match (plan.dense, &plan.strips) {
            (Some(outlet), _) => {
                let chunk = names::local("chunk");
                (inside.reading([(opener, quote!(#next(#index)?))]).hand_on(each, outlet), quote!(#chunk))
            }
            (None, None) => (reading.rest(plan, &head), all),
            (None, Some(strips)) => {
                let (strip, length, pays) =
                    (names::local("strip"), fitting(&strips.fits), strips_pay(strips, &head));
                let (stage, rest) = (reading.part(strips.stage), reading.rest(plan, &head));
                if strips.is_whole {
                    (quote!(if #pays { #stage } else #rest), all)
                } else {
                    let cut = quote!(let #strip = #length; let #count = __flowfuse::least(#count, #strip););
                    (quote!(if #pays { #cut #stage } else #rest), quote!(__flowfuse::chunk(#length)))
                }
            }
        };
        let (wanted, inline) =
            (self.demand(&each.demand), if branches { quote!(#[inline]) } else { quote!(#[inline(always)]) });
        let body = quote!(#handle.emit(#inline |#several, #count, #next| { #run __flowfuse::Ok(#wanted) }));
        let call = self.fail.check(quote!(#worker(#element, #chunk, &mut #body)));
        quote!(#call;)
    }

    /// The writer of a segment's body.
    pub(super) fn within(&self, plan: &InnerPlan, segment: &Segment) -> Self {
        let (rate, segments) = (plan.each.rate, state(plan.opener));
        let (length, offset, index) = (length(rate), offset(rate), index(rate));
        let streams = segment.streams.iter().map(|&stream| {
            let reader = reader(stream);
            let pull = quote!(#segments.__pull(#offset + #index, #length, &mut #reader));
            (stream, self.fail.check(self.supplied(stream, pull)))
        });
        self.reading(streams.chain(segment.indices.iter().map(|&node| (node, quote!(#offset + #index)))))
    }

    fn segment(&self, plan: &InnerPlan, segment: &Segment, element: TokenStream) -> TokenStream {
        let (rate, segments) = (plan.each.rate, state(plan.opener));
        let (length, offset, count) = (length(rate), offset(rate), count(rate));
        let begin = quote!(let #length = #segments.__begin(#element); let mut #offset = 0usize;);
        if self.plan.batches.is_some()
            && segment.counted.iter().any(|&data| self.nest.graph[data].fed.is_some())
        {
            return [begin, self.fed_segment(plan, segment)].into_iter().collect();
        }
        // The other sources of the data have the first one's length.
        let first = segment.counted.first().map(|&data| reader(data)).into_iter();
        let claim = first.map(|data| self.fail.check(quote!(#segments.__claim(#length, &#data))));
        let inside = self.within(plan, segment);
        let (sized, windows) = (segment.sized.iter().copied().map(state), segment.counted.clone());
        let head = Head::Counted {
            remaining: quote!((#length - #offset)),
            windows,
            then: quote!(#offset += #count;),
        };
        let run = match segment.unrolled {
            Some(usual) => {
                let whole =
                    inside.scalar_loop(plan.each, &Head::counted(quote!(#usual), &segment.counted), None);
                let last = inside.scalar_loop(plan.each, &head, Some(quote!(true)));
                quote!(if #length == #usual #whole else #last)
            }
            None => inside.either_loop(plan, &head),
        };
        let run = match segment.picker.map(state) {
            Some(picker) => {
                let rejected = inside.scalar_loop(plan.each, &head, None);
                quote!(if #picker.__passes_next() { #run } else #rejected)
            }
            None => run,
        };
        quote! {
            #begin
            #(#claim;)*
            #(#sized.__exactly(#length);)*
            #run
        }
    }
}
