//! The outermost loop of a nest: its dispatch, its position in the source, and its length checks.

use super::Writer;
use super::heads::{Head, strips_pay};
use crate::emit::calls::{Dispatch, call, dispatch, either};
use crate::emit::checks::outcome;
use crate::emit::columns::fitting;
use crate::emit::kernel::{patiently, port};
use crate::emit::names::{self, count, reader, state};
use crate::graph::{Entry, NodeId, Primitive};
use crate::loops::batches::Pace;
use crate::loops::checks::Check;
use crate::loops::inner::Rows;
use crate::loops::nest::{self, Driver, Jump};
use crate::loops::strips::LEAST_OUTERMOST;
use crate::operators::Reading;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

impl Writer<'_> {
    /// The whole nest. A task of a parallel loop starts at the position `origin`.
    pub fn outermost(&self, origin: Option<&Ident>) -> TokenStream {
        let (lasting, mut writer, batches) =
            (self.declare_lasting(), self.clone(), self.plan.batches.as_ref());
        let mut start = TokenStream::from_iter(self.plan.jump.as_ref().map(|jump| self.jump(jump)));
        if self.plan.counts {
            let ([position, total], reader) =
                (["position", "total"].map(names::local), reader(self.plan.pacer));
            let first = origin.map_or(quote!(0usize), |origin| quote!(#origin));
            // A kernel cannot tell how much is to come.
            let (first, length) = match (batches, port()) {
                (Some(_), port) if self.is_run_for_each_batch() => {
                    (quote!(#port.__position()), quote!(0usize))
                }
                _ => (first, quote!(#reader.__remaining())),
            };
            start.extend(
                quote!(let mut #position: ::core::primitive::usize = #first; let mut #total = #length;),
            );
            let origin = origin.map(|origin| quote!(- #origin));
            writer = writer.counting(quote!(__flowfuse::Progress { done: #position #origin, total: #total }));
        }
        let run = writer.drive();
        if matches!(self.plan.driver, Driver::Iterator) {
            return run;
        }
        let run = match batches {
            Some(batches) if self.is_run_for_each_batch() => self.for_batches(batches, quote!(#start #run)),
            Some(batches) => [start, self.for_batches(batches, run)].into_iter().collect(),
            None => quote!(#start #run),
        };
        // The flushes are outside the dispatch, and have no strips to count for.
        let (followers, end, checks) =
            (self.follower_checks(), self.block(&self.nest.root.end), self.end_checks());
        let reader = reader(self.plan.pacer);
        let run_out =
            self.plan.is_derived.then(|| self.wanted(&self.nest.root.demand, quote!(#reader.__run_out();)));
        quote!(#lasting #run #run_out #followers #end #checks)
    }

    pub(super) fn is_run_for_each_batch(&self) -> bool {
        self.plan.batches.as_ref().is_some_and(|batches| matches!(batches.pace, Pace::Whole { .. }))
    }

    fn jump(&self, Jump { counts, reads_last }: &Jump) -> TokenStream {
        let (reader, passed, left) =
            (reader(self.plan.pacer), names::local("passed"), usize::from(*reads_last));
        let counts = counts.iter().copied().map(state);
        quote! {
            let #passed = #reader.__jump(#reader.__remaining().saturating_sub(#left));
            #(#counts.__add(#passed);)*
        }
    }

    fn widest(&self) -> Dispatch {
        if self.plan.is_strided { Dispatch::Strided } else { Dispatch::Widest }
    }

    fn dispatch(&self, how: Dispatch, body: TokenStream) -> TokenStream {
        dispatch(how, &self.plan.carried, &self.plan.apart, self.fail, body)
    }

    pub(super) fn drive(&self) -> TokenStream {
        let is_strided = self.plan.is_strided;
        let (root, pacer, carried) = (&self.nest.root, self.plan.pacer, &self.plan.carried);
        let (variables, (outside, head)) = (names::variables(carried), self.at_head());
        // What reads a source can fail, so it is made again for the inside of a dispatch.
        let (inside, head_inside) = self.failing(self.fail.in_closure()).at_head();
        let stays_scalar = self.plan.strips().filter(|strips| strips.keeps_rest_scalar).map(|strips| {
            let length = fitting(&strips.fits);
            quote!(#length != 0)
        });
        match &self.plan.driver {
            Driver::Iterator => {
                let next =
                    self.scalar_loop(root, &Head::Pulled { node: pacer, pull: self.pull(pacer) }, None);
                quote!(__flowfuse::Pulled(#[inline(always)] move || { #next __flowfuse::None }))
            }
            Driver::Dense(outlet) => outside.dense_loop(root, *outlet, &self.nest.sources(root.rate)),
            Driver::Elements => outside.scalar_loop(root, &head, None),
            Driver::Dispatched { primed, rows } => {
                let inside = Writer { rows: rows.as_ref().map(|rows| rows.opener), ..inside };
                let (primed, run) = (names::variables(primed), inside.scalar_loop(root, &head_inside, None));
                let (name, segments) = (names::local("rows"), head.remaining());
                let measure = rows.as_ref().map(|Rows { data, least, are_even, folds, .. }| {
                    let (data, folds) = (reader(*data), folds.iter().copied().map(state));
                    quote! {
                        let #name = __flowfuse::Rows::of(
                            #segments, #data.__remaining(), #least, #are_even,
                            true #(&& #folds.__vectorises())*
                        );
                    }
                });
                let how = match rows {
                    Some(_) => Dispatch::UnlessShort { is_short: quote!(#name.are_short), is_strided: false },
                    None => self.widest(),
                };
                let run = self.dispatch(how, quote!(#(#primed.__prime();)* #run));
                quote!(#measure let (#(mut #variables,)*) = #run;)
            }
            Driver::Folded { states, is_wide: false, .. } => outside.folded_loop(root, pacer, states, None),
            Driver::Folded { states, primed, .. } => {
                let (primed, run) = (names::variables(primed), inside.folded_loop(root, pacer, states, None));
                let remaining = head.remaining();
                let how =
                    Dispatch::UnlessShort { is_short: quote!(#remaining < #LEAST_OUTERMOST), is_strided };
                let run = self.dispatch(how, quote!(#(#primed.__prime();)* #run));
                quote!(let (#(mut #variables,)*) = #run;)
            }
            Driver::Vectors(strips) => {
                let (remaining, least, length) = (head.remaining(), strips.least, fitting(&strips.fits));
                let run = inside.strip_loop(root, strips, &head_inside);
                let is_short =
                    if self.plan.has_constant_size { quote!(true) } else { quote!(#remaining < #least) };
                let run = self.dispatch(Dispatch::UnlessShort { is_short, is_strided }, run);
                let provisos = crate::emit::provisos::hold_and(&strips.provisos);
                match strips.fits.is_empty() && provisos.is_none() {
                    true => quote!(let (#(mut #variables,)*) = #run;),
                    false => either(
                        carried,
                        quote!(#provisos #length != 0),
                        run,
                        outside.scalar_loop(root, &head, None),
                    ),
                }
            }
            Driver::Strips { strips, registers: Some(_) } => {
                let run = self.dispatch(self.widest(), inside.strip_loop(root, strips, &head_inside));
                let (pays, remaining, wanted) =
                    (strips_pay(strips, &head), head.remaining(), self.demand(&root.demand));
                let odd = self.odd_elements(&remaining);
                let few = head.cut_to(quote!(if #pays { #odd } else { #remaining }));
                let short = outside.scalar_loop(root, &few, stays_scalar);
                quote!(#short if #remaining != 0 && #wanted { (#(#variables,)*) = #run; })
            }
            Driver::Strips { strips, registers: None } => {
                let run = self.dispatch(self.widest(), inside.strip_loop(root, strips, &head_inside));
                let (pays, rest) =
                    (strips_pay(strips, &head), outside.scalar_loop(root, &head, stays_scalar));
                // Strips take all of a counted source, but leave the end of a stream.
                match head {
                    Head::Counted { .. } => either(carried, pays, run, rest),
                    Head::Pulled { .. } => {
                        [either(carried, pays, run, TokenStream::new()), rest].into_iter().collect()
                    }
                }
            }
            Driver::Alternating { strips, stretch, .. } | Driver::Searching { strips, stretch, .. } => {
                let tallies = strips.alternates || self.plan.lookups.is_some() && strips.stage.masks() > 0;
                let inside = Writer { tally: tallies.then(|| names::local("tally")), ..inside };
                let run = self.dispatch(self.widest(), inside.strip_loop(root, strips, &head_inside));
                let (pays, remaining, wanted) =
                    (strips_pay(strips, &head), head.remaining(), self.demand(&root.demand));
                let single = |writer: &Writer, most: TokenStream, stays_scalar: Option<TokenStream>| {
                    let head = head.cut_to(quote!(__flowfuse::least(#remaining, #most)));
                    let run = writer.scalar_loop(root, &head, stays_scalar);
                    quote!(#run if #remaining == 0 || !#wanted { break; })
                };
                let (wide, most) = (quote!(if #pays { (#(#variables,)*) = #run; }), names::local("most"));
                if let Driver::Searching { lead, .. } = self.plan.driver {
                    let single = single(&outside, quote!(#most), None);
                    // Only the first batches of a kernel hold the lead.
                    let before = self.is_run_for_each_batch().then(|| names::local("position")).into_iter();
                    return quote! {
                        let mut #most = #lead #(.saturating_sub(#before))*;
                        loop { #single #wide #most = #stretch; }
                    };
                }
                let predicting = Writer { is_predictable: strips.alternates, ..outside.clone() };
                let single = single(&predicting, quote!(#stretch), stays_scalar.clone());
                if !strips.alternates {
                    return quote!(loop { #wide #single });
                }
                // The loop for a few elements comes first. After a dispatch, the optimiser would no longer
                // know that what the workers capture can be read in any case.
                let (least, odd) = (strips.least, self.odd_elements(&remaining));
                let few = head.cut_to(quote!(if #remaining < #least { #remaining } else { #odd }));
                let short = outside.scalar_loop(root, &few, stays_scalar);
                quote!(#short if #remaining != 0 && #wanted { loop { #wide #single } })
            }
        }
    }

    /// How many of the `remaining` elements go ahead of the strips, so that the rest fill their lanes. Blocks
    /// need strips that start where they do.
    fn odd_elements(&self, remaining: &TokenStream) -> TokenStream {
        if self.plan.uses_registers() && self.plan.blocks.is_empty() {
            quote!(#remaining % __flowfuse::MOST_LANES)
        } else {
            quote!(0usize)
        }
    }

    pub fn declare_lasting(&self) -> TokenStream {
        let lasting = self.nest.values.lasting.iter().copied().map(names::value);
        quote!(#(let mut #lasting = __flowfuse::None;)*)
    }

    /// The head of the outermost loop, and the writer of its body.
    fn at_head(&self) -> (Self, Head) {
        let (pacer, count) = (self.plan.pacer, count(self.nest.root.rate));
        let nest::Head::Counted { counted, streams } = &self.plan.head else {
            return (
                self.clone(),
                Head::Pulled { node: pacer, pull: self.after_whole_chunks(self.pull(pacer)) },
            );
        };
        let length = if self.is_run_for_each_batch() {
            quote!(__flowfuse::None)
        } else {
            quote!(__flowfuse::Some(#count))
        };
        let (reader, follow) =
            (reader(pacer), |&stream: &NodeId| (stream, self.follow(stream, length.clone())));
        (self.reading(streams.iter().map(follow)), Head::counted(quote!(#reader.__remaining()), counted))
    }

    /// The next element of a source or feeder, as an `Option`.
    pub fn pull(&self, pacer: NodeId) -> TokenStream {
        let reader = reader(pacer);
        let pull = quote!(#reader.__pull());
        match self.nest.graph[pacer].primitive {
            Primitive::Inlet(Entry::Feeder) if self.plan.is_in_kernel => self.fail.check(patiently(pull)),
            Primitive::Inlet(Entry::Feeder) => self.fail.check(pull),
            // Only a coroutine pulls from these.
            Primitive::Inlet(Entry::Channel | Entry::Consumer) => quote!(#pull.await),
            Primitive::Source(Reading::Stream) if self.nest.graph[pacer].held.is_some() => {
                self.pull_if_wanted(pacer, pull)
            }
            _ => self.supplied(pacer, pull),
        }
    }

    /// Once nothing wants a lazily stored series, another that is wanted says when the loop ends.
    fn pull_if_wanted(&self, pacer: NodeId, pull: TokenStream) -> TokenStream {
        let (nest, own) = (self.nest, reader(pacer));
        if nest.root.demand.implies(&nest.demands[pacer]) {
            return pull;
        }
        let is_other = |&source: &NodeId| source != pacer && nest.graph[source].held.is_some();
        let others = nest.sources(nest.root.rate).into_iter().filter(is_other).map(|source| {
            let (wanted, other) = (self.demand(&nest.demands[source]), reader(source));
            quote!(if #wanted { #other.__goes_on().then(|| #own.__pass_over()) } else)
        });
        let wanted = self.demand(&nest.demands[pacer]);
        quote!(if #wanted { #pull } else #(#others)* { __flowfuse::None })
    }

    /// The next element of a source that must keep pace with something else.
    pub fn follow(&self, source: NodeId, pace_length: TokenStream) -> TokenStream {
        let (reader, pace) = (reader(source), &*self.plan.nest.pace(source));
        self.fail.check(self.supplied(source, quote!(#reader.__follow(#pace, #pace_length))))
    }

    /// Checks that no source which is still wanted has elements left.
    pub fn end_checks(&self) -> TokenStream {
        self.checks(&self.plan.checks)
    }

    /// The same for the streams that keep pace with the pacer.
    pub fn follower_checks(&self) -> TokenStream {
        self.checks(&self.plan.followers)
    }

    fn checks(&self, checks: &[(NodeId, Check)]) -> TokenStream {
        let check = |(source, each): &(NodeId, Check)| {
            let check = self.fail.check(self.supplied(*source, outcome(each)));
            self.wanted(&self.nest.demands[*source], quote!(#check;))
        };
        checks.iter().map(check).collect()
    }

    fn end_blocks_where(&self, is_end: impl Fn(usize) -> TokenStream) -> TokenStream {
        let ends = self.plan.blocks.iter().map(|&(sink, size)| {
            let (state, is_end) = (state(sink), is_end(size));
            let end = call(sink, &self.nest.graph[sink], quote!(#state), quote!(__end_block), &[]);
            quote!(if #is_end { #end; })
        });
        ends.collect()
    }

    pub fn end_blocks(&self) -> TokenStream {
        let position = names::local("position");
        if self.nest.leading_runs().is_some() {
            TokenStream::new()
        } else {
            self.end_blocks_where(|size| quote!(#position % #size == 0))
        }
    }

    /// Ends the blocks whose last position was in the run that has just ended.
    pub fn end_blocks_at_run(&self, runs: NodeId) -> TokenStream {
        if self.progress.is_none() || self.nest.leading_runs() != Some(runs) {
            return TokenStream::new();
        }
        let (position, runs) = (names::local("position"), state(runs));
        // On a 32-bit target, a stream can outlast the count.
        let last = quote!(#position.wrapping_sub(1));
        self.end_blocks_where(|size| quote!(#last / #size != #last.wrapping_sub(#runs.index) / #size))
    }
}
