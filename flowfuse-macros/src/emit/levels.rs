//! One level of a nest as a Rust loop: an element at a time, or a strip at a time.

use super::names::{self, count, index, pulled, reader, state, window};
use super::scalar::Scalar;
use super::strip::plains;
use crate::graph::{Inner, NodeId, Primitive};
use crate::nest::Level;
use crate::nest::strips::Stage;
use crate::operators::Lane;
use crate::passes::Op;
use proc_macro2::TokenStream;
use quote::quote;

/// Below this length, a strip's set-up costs more than its vectors save.
pub const LEAST_STRIP: usize = 16;

/// What drives a loop.
pub enum Head {
    /// It runs `remaining` times, reading these sources through windows.
    Counted { remaining: TokenStream, windows: Vec<NodeId>, then: TokenStream },
    /// It runs until `pull` gives `None` for this node.
    Pulled { node: NodeId, pull: TokenStream },
}

impl<'a> Scalar<'a> {
    pub fn open_windows(&self, level: &Level, sources: &[NodeId]) -> (TokenStream, Scalar<'a>) {
        let (count, index) = (count(level.rate), index(level.rate));
        let (windows, readers) = (sources.iter().copied().map(window), sources.iter().copied().map(reader));
        let reads = sources.iter().map(|&source| {
            let window = window(source);
            (source, quote!(#window(#index)))
        });
        (quote!(#(let mut #windows = #readers.read(#count);)*), self.reading(reads))
    }

    /// One iteration. The outermost loop counts its position, and ends blocks by it.
    fn iteration(&self, level: &Level) -> TokenStream {
        let (body, position) = (self.body(&level.body), names::local("position"));
        let body = if level.opener.is_none() { self.attempt(&level.demand, body) } else { body };
        if level.opener.is_some() || self.progress.is_none() {
            return body;
        }
        let ends = self.end_blocks();
        quote!(#position = #position.wrapping_add(1); #body #ends)
    }

    pub fn scalar_loop(&self, level: &Level, head: &Head) -> TokenStream {
        let (count, index, wanted) = (count(level.rate), index(level.rate), self.demand(&level.demand));
        match head {
            Head::Counted { remaining, windows, .. } => {
                let (windows, scalar) = self.open_windows(level, windows);
                let (barrier, body) = (self.barrier(level), scalar.iteration(level));
                let body = quote!(#barrier #body);
                quote!({ let #count = #remaining; #windows let mut #index = 0usize; while #index < #count && #wanted { #body #index += 1; } })
            }
            Head::Pulled { node, pull } => {
                let element = pulled(level.rate);
                let body = self.reading([(*node, quote!(#element))]).iteration(level);
                quote!(while #wanted { let __flowfuse::Some(#element) = (#pull) else { break }; #body })
            }
        }
    }

    fn remaining(head: &Head) -> TokenStream {
        match head {
            Head::Counted { remaining, .. } => remaining.clone(),
            Head::Pulled { node, .. } => {
                let reader = reader(*node);
                quote!(#reader.remaining())
            }
        }
    }

    /// Whether an inner loop is one strip whatever its length.
    pub fn is_one_strip(level: &Level, head: &Head) -> bool {
        let is_counted =
            level.opener.is_some() && matches!(head, Head::Counted { .. }) && level.demand.is_always();
        is_counted && level.strips.as_ref().is_ok_and(|stage| stage.is_unbounded())
    }

    pub fn strips_pay(&self, level: &Level, head: &Head, least: usize) -> TokenStream {
        // Making room once beats checking for it at each element, however few they are.
        let collects =
            |stage: &Stage| stage.nest.graph.any(|op| op.step_is(|step| step.lane == Lane::Window));
        let least = if Scalar::is_one_strip(level, head) && level.strips.as_deref().is_ok_and(collects) {
            0
        } else {
            least
        };
        let (remaining, length) = (Scalar::remaining(head), self.strip_length(level.strips.as_deref().ok()));
        let vectorises = Scalar::vectorises(level);
        quote!(#vectorises __flowfuse::strips_pay(#remaining, #least, #length))
    }

    /// The start of a condition. An inner loop that a float fold keeps scalar would gain nothing from
    /// strips but a branch on its length.
    fn vectorises(level: &Level) -> TokenStream {
        let stage =
            level.strips.as_deref().ok().filter(|stage| level.opener.is_some() && stage.exports.is_empty());
        let is_fold = |op: &Op| op.step_is(|step| step.lane == Lane::Primed);
        let folds = stage.into_iter().flat_map(|stage| stage.nest.graph.select(is_fold)).map(state);
        quote!(#(#folds.vectorises() &&)*)
    }

    /// Keeps a loop scalar when strips take its long runs. If an inner pipeline hands on one
    /// element at a time, the loop that might be vectorised is that pipeline's.
    fn barrier(&self, level: &Level) -> Option<TokenStream> {
        let stage = level.strips.as_deref().ok()?;
        let Some(opener) = level.opener else {
            let length = self.strip_length(Some(stage));
            return stage.compresses.is_empty().then(|| quote!(__flowfuse::stay_scalar(#length != 0);));
        };
        let (vectorises, several) = (Scalar::vectorises(level), names::numbered("several", opener.0));
        let is_called = matches!(self.nest.graph[opener].primitive, Primitive::Nest(Inner::Pipeline { .. }));
        let several = if is_called { quote!(#several) } else { quote!(true) };
        Some(quote!(__flowfuse::stay_scalar(#vectorises #several);))
    }

    pub fn strip_loop(&self, level: &Level, head: &Head) -> TokenStream {
        let Ok(stage) = &level.strips else { return TokenStream::new() };
        let (count, wanted, remaining) =
            (count(level.rate), self.demand(&level.demand), Scalar::remaining(head));
        let (strip, length, position) =
            (names::local("strip"), self.strip_length(Some(stage)), names::local("position"));
        let (least, (windows, scalar), then) = match head {
            Head::Counted { windows, then, .. } => (1, self.open_windows(level, windows), then.clone()),
            // A stream that is shorter than its hint ends the strip early.
            Head::Pulled { node, pull } => {
                let element = pulled(level.rate);
                let read =
                    quote!(match #pull { __flowfuse::Some(#element) => #element, __flowfuse::None => break });
                (LEAST_STRIP, (TokenStream::new(), self.reading([(*node, read)])), TokenStream::new())
            }
        };
        let (advance, ends) = if level.opener.is_none() {
            (quote!(#position = #position.wrapping_add(#count);), self.end_blocks())
        } else {
            Default::default()
        };
        let (is_serial, columns) = (stage.is_serial(), stage.columns().len());
        let is_wide = quote!(#is_serial && (#columns > 3 || #length < 256));
        let pacer = self.tally.as_ref().map(|_| reader(self.nest.pacer()));
        let length = pacer.map_or(length.clone(), |pacer| quote!(#pacer.shorten(#length)));
        let (plains, stage) = (plains(stage), scalar.stage(stage));
        if Scalar::is_one_strip(level, head) {
            return quote!(let #count = #remaining; #windows #stage);
        }
        let (cpu, tally) = (names::local("cpu"), self.tally.as_slice());
        quote! {
            let #strip = #length;
            while #remaining >= #least && #wanted {
                let #count = __flowfuse::least(#remaining, #strip);
                #advance
                #(let mut #tally = 0usize;)*
                { #plains #windows #stage }
                #then #ends
                #(if #cpu.prefers_branches(#tally, #count, #is_wide) { break; })*
            }
        }
    }
}
