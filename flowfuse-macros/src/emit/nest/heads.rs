//! One loop of a nest as a Rust loop: an element at a time, or a strip at a time.

use super::Writer;
use crate::emit::columns::{first_origins, fitting, origins};
use crate::emit::names::{self, count, index, pulled, reader, state, window};
use crate::emit::provisos::hold_and;
use crate::graph::NodeId;
use crate::loops::nest::Driver;
use crate::loops::strips::{LEAST_STRIP, LONG_STRIP, Strips};
use crate::loops::variables::Variable;
use crate::nest::strips::Pace;
use crate::nest::{Demand, Loop};
use crate::rates::RateId;
use crate::syntax::probes::Probe;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// The code that drives a loop.
pub enum Head {
    /// It runs `remaining` times, reading these sources through windows.
    Counted { remaining: TokenStream, windows: Vec<NodeId>, then: TokenStream },
    /// It runs until `pull` gives `None` for this node.
    Pulled { node: NodeId, pull: TokenStream },
}

impl Head {
    pub fn counted(remaining: TokenStream, windows: &[NodeId]) -> Head {
        Head::Counted { remaining, windows: windows.to_vec(), then: TokenStream::new() }
    }

    /// The same head, for only the next `count` elements.
    pub fn cut_to(&self, count: TokenStream) -> Head {
        let Head::Counted { windows, .. } = self else {
            unreachable!("only a counted loop takes turns with strips")
        };
        Head::counted(count, windows)
    }

    pub fn remaining(&self) -> TokenStream {
        match self {
            Head::Counted { remaining, .. } => remaining.clone(),
            Head::Pulled { node, .. } => {
                let reader = reader(*node);
                quote!(#reader.__remaining())
            }
        }
    }
}

/// The start of a condition.
pub fn vectorises(strips: &Strips) -> TokenStream {
    let folds = strips.folds.iter().copied().map(state);
    quote!(#(#folds.__vectorises() &&)*)
}

/// The most elements of the loop's own rate in a strip that holds `length`.
fn spread(strips: &Strips, length: TokenStream) -> TokenStream {
    let arrays = strips.arrays.iter().copied().map(names::handle);
    if strips.arrays.is_empty() {
        length
    } else {
        let arrays = arrays.map(|handle| Probe::Array.of(handle));
        quote!(__flowfuse::spread(#length, [#(#arrays.__length()),*]))
    }
}

pub fn strips_pay(strips: &Strips, head: &Head) -> TokenStream {
    strips_pay_from(strips.least.to_token_stream(), strips, head)
}

pub fn strips_pay_from(least: TokenStream, strips: &Strips, head: &Head) -> TokenStream {
    let (provisos, vectorises, length) =
        (hold_and(&strips.provisos), vectorises(strips), spread(strips, fitting(&strips.fits)));
    let remaining = head.remaining();
    quote!(#provisos #vectorises __flowfuse::strips_pay(#remaining, #least, #length))
}

impl<'a> Writer<'a> {
    pub(super) fn open_windows(&self, each: &Loop, sources: &[NodeId]) -> (TokenStream, Writer<'a>) {
        let (count, index) = (count(each.rate), index(each.rate));
        let (windows, readers) = (sources.iter().copied().map(window), sources.iter().copied().map(reader));
        let reads = sources.iter().map(|&source| {
            let window = window(source);
            (source, quote!(#window(#index)))
        });
        (quote!(#(let mut #windows = #readers.__read(#count);)*), self.reading(reads))
    }

    /// One iteration. The outermost loop counts its position, and ends blocks by it.
    fn iteration(&self, each: &Loop) -> TokenStream {
        let (body, position) = (self.body(&each.body), names::local("position"));
        let body = if each.opener.is_none() { self.attempt(&each.demand, body) } else { body };
        if each.opener.is_some() || self.progress.is_none() {
            return body;
        }
        let ends = self.end_blocks();
        quote!(#position = #position.wrapping_add(1); #body #ends)
    }

    /// A loop over the count of `rate`, from wherever the index is. Its demand is tested right after the
    /// body, where the optimiser makes that the branch that changed it.
    pub(super) fn continued_loop(&self, rate: RateId, demand: &Demand, body: &TokenStream) -> TokenStream {
        let (count, index, wanted) = (count(rate), index(rate), self.demand(demand));
        if demand.is_always() {
            return quote!(while #index < #count { #body #index += 1; });
        }
        quote!(if #wanted { while #index < #count { #body #index += 1; if #wanted { continue; } break; } })
    }

    /// The loop for one element at a time. It is kept from being vectorised if `stays_scalar` holds.
    pub(super) fn scalar_loop(
        &self,
        each: &Loop,
        head: &Head,
        stays_scalar: Option<TokenStream>,
    ) -> TokenStream {
        let (count, index, wanted) = (count(each.rate), index(each.rate), self.demand(&each.demand));
        let inside = Writer { may_break: self.may_break || each.opener.is_none(), ..self.clone() };
        let suffix = self.plan.breaks.suffix.map(state).into_iter();
        match head {
            Head::Counted { remaining, windows, .. } => {
                let (windows, writer) = inside.open_windows(each, windows);
                let is_guarded = each.opener.is_none() && self.plan.is_derived && !each.demand.is_always();
                let remaining =
                    if is_guarded { quote!(if #wanted { #remaining } else { 0 }) } else { remaining.clone() };
                let (barrier, body) = (stays_scalar.into_iter(), writer.iteration(each));
                let body = quote!(#(__flowfuse::stay_scalar(#barrier);)* #body);
                let run = self.continued_loop(each.rate, &each.demand, &body);
                let skip =
                    quote!(#(while #index < #count && #suffix.__skips() && #wanted { #body #index += 1; })*);
                quote!({ let #count = #remaining; #windows let mut #index = 0usize; #skip #run })
            }
            Head::Pulled { node, pull } => {
                let element = pulled(each.rate);
                let body = inside.reading([(*node, quote!(#element))]).iteration(each);
                // Only a stream may be asked again after its end.
                let suffix = suffix
                    .filter(|_| self.nest.graph[*node].is_stream() && self.nest.graph[*node].held.is_none());
                let body = quote!(let __flowfuse::Some(#element) = (#pull) else { break }; #body);
                quote!(#(while #suffix.__skips() && #wanted { #body })* while #wanted { #body })
            }
        }
    }

    /// The loop as a call of `fold` on the stream of `node`.
    pub(super) fn folded_loop(
        &self,
        each: &Loop,
        node: NodeId,
        states: &[Variable],
        stays_scalar: Option<TokenStream>,
    ) -> TokenStream {
        let (element, reader, states, barrier) =
            (pulled(each.rate), reader(node), names::variables(states), stays_scalar.into_iter());
        let (body, all) = (self.reading([(node, quote!(#element))]).iteration(each), quote!((#(#states,)*)));
        let unpacked = quote!(__flowfuse::Unpacked(#all, __flowfuse::PADDING));
        quote! {
            __flowfuse::Unpacked(#all, _) = #reader.__fold(
                #unpacked,
                #[inline(always)] |__flowfuse::Unpacked((#(mut #states,)*), _), #element| {
                    #(__flowfuse::stay_scalar(#barrier);)*
                    { #body }
                    #unpacked
                },
            );
        }
    }

    pub(super) fn strip_loop(&self, each: &Loop, strips: &Strips, head: &Head) -> TokenStream {
        let (count, wanted, remaining) = (count(each.rate), self.demand(&each.demand), head.remaining());
        let ([strip, position, cpu], length) =
            (["strip", "position", "cpu"].map(names::local), fitting(&strips.fits));
        let (least, (windows, writer), then) = match head {
            Head::Counted { windows, then, .. } => (1, self.open_windows(each, windows), then.clone()),
            Head::Pulled { node, .. } if strips.is_folded => {
                let element = pulled(each.rate);
                let writer = Writer { folds: Some(*node), ..self.reading([(*node, quote!(#element))]) };
                (LEAST_STRIP, (TokenStream::new(), writer), TokenStream::new())
            }
            // A stream that is shorter than its hint ends the strip early.
            Head::Pulled { node, pull } => {
                let element = pulled(each.rate);
                let read =
                    quote!(match #pull { __flowfuse::Some(#element) => #element, __flowfuse::None => break });
                (LEAST_STRIP, (TokenStream::new(), self.reading([(*node, read)])), TokenStream::new())
            }
        };
        let (registers, lanes) = (self.plan.registers(strips.stage), names::local("lanes"));
        let (windows, writer) = match registers {
            Some(_) => (TokenStream::new(), Writer { windows: Some(windows), ..writer }),
            None => (windows, writer),
        };
        // Cut before the sources are read, the strip's length is the one that their checks know.
        let cut = match strips.stage.pace {
            Pace::Cut(take) if each.opener.is_none() => Some(state(take)),
            _ => None,
        };
        let (origins, stage) = (
            origins(strips.stage),
            if cut.is_some() { writer.stage(strips.stage) } else { writer.part(strips.stage) },
        );
        let spreads = match head {
            Head::Counted { windows, .. } if strips.may_spread_bits && !windows.is_empty() => {
                let readers = windows.iter().copied().map(reader);
                Some(quote!(#(#readers.__spreads_bits())||*))
            }
            _ => None,
        };
        if let Some(spreads) = spreads.as_ref().filter(|_| strips.is_whole) {
            let most = quote!(__flowfuse::window(#spreads, ::core::primitive::usize::MAX));
            let next = quote!(__flowfuse::window(#spreads, #remaining));
            let next = if each.opener.is_some() { next } else { quote!(__flowfuse::dense(#next, #most)) };
            return quote!(loop {
                let #count = #next;
                { #windows #stage }
                #then
                if !__flowfuse::result(#spreads) || #remaining == 0 { break; }
            });
        }
        if strips.is_whole {
            let (own, count) =
                (&count, quote!(let #count = __flowfuse::dense(#remaining, ::core::primitive::usize::MAX);));
            return if each.opener.is_some() {
                quote!(let #own = #remaining; #windows #stage)
            } else {
                quote!(#count { #windows #stage })
            };
        }
        // A `take` ends the loop where a forecast would go on.
        let total = names::local("total");
        let limit = cut
            .as_ref()
            .map(|take| quote!(#total = __flowfuse::least(#total, #position.saturating_add(#take.0));));
        let (advance, ends) = match each.opener {
            None => (quote!(#limit #position = #position.wrapping_add(#count);), self.end_blocks()),
            Some(_) => Default::default(),
        };
        let (Strips { is_serial, is_wide, .. }, tally) = (strips, self.tally.as_slice());
        let is_costly = quote!(#is_serial && (#is_wide || #length < 256));
        let integers = strips.long_if_integers.iter().copied().map(names::handle);
        let length = match strips.longest {
            Some(longest) => quote!(#longest),
            None if strips.long_if_integers.is_empty() => length,
            None => quote!(if #(#integers.is_integer())&&* { #LONG_STRIP } else { #length }),
        };
        let length = spreads.map_or(length.clone(), |spreads| quote!(__flowfuse::window(#spreads, #length)));
        let pacer = self.tally.as_ref().map(|_| reader(self.plan.pacer));
        let most = pacer.map_or(quote!(#strip), |pacer| quote!(#pacer.__shorten(#strip)));
        let most = match self.plan.driver {
            Driver::Searching { .. } if each.opener.is_none() => quote!(__flowfuse::stride(#position, #most)),
            _ => most,
        };
        let (source, searched) =
            (reader(self.plan.pacer), names::handle(self.nest.graph[self.plan.pacer].typed_by));
        let size = quote!(#source.__element_size());
        let singly = (each.opener.is_none()
            && matches!(self.plan.driver, Driver::Searching { .. })
            && strips.only_searches)
            .then(|| quote!(if #cpu.compares_singly(#searched.width()) { break; }));
        let predicts = tally.iter().filter(|_| strips.alternates);
        let looks_up_singly = self.plan.lookups.as_ref().filter(|_| each.opener.is_none()).map(|lookups| {
            let (tables, written) = (
                lookups.tables.iter().copied().map(state),
                lookups.written.iter().copied().map(names::handle),
            );
            let kept = tally.first().unwrap_or(&count);
            quote! {
                if __flowfuse::looks_up_singly(
                    0 #(+ #written.width())*, #kept, #count
                ) #(&& #tables.__is_near())* { break; }
            }
        });
        let (lead, most) = self.strips_of_batch(each, strips, spread(strips, most));
        let first_origins = first_origins(strips.stage);
        let most = cut.map_or(most.clone(), |take| quote!(__flowfuse::least(#most, #take.0)));
        let (remaining, lanes) = match registers {
            Some(registers) => (quote!(#lanes.fill(#remaining)), Some(super::registers::lanes(registers))),
            None => (remaining, None),
        };
        let skim = match &self.plan.driver {
            Driver::Searching { skim: Some(skim), .. } if each.opener.is_none() => {
                Some(self.skim(each, strips.stage, skim))
            }
            _ => None,
        };
        quote! {
            let #strip = #length;
            #skim #lanes #lead #first_origins
            while #remaining >= #least && #wanted {
                let #count = __flowfuse::dense(__flowfuse::least(#remaining, #most), #strip);
                #advance
                #(let mut #tally = 0usize;)*
                { #origins #windows #stage }
                #then
                #ends
                #(if #cpu.prefers_branches(#predicts, #count, #size, #is_costly) { break; })*
                #singly
                #looks_up_singly
            }
        }
    }
}
