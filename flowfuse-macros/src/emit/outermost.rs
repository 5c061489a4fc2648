//! The outermost loop of a nest: its dispatch, its position in the source, and its length checks.

use super::Fail;
use super::levels::Head;
use super::loops::{call, moved_variables};
use super::names::{self, count, reader, state};
use super::scalar::Scalar;
use crate::graph::{Entry, Exit, NodeId, Primitive};
use crate::nest::levels;
use crate::operators::{Lane, Reading};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// The outermost loop also pays for a call, so its strips start later than an inner loop's.
const LEAST_OUTERMOST: usize = 32;

/// Strips stop when their guards keep so little that branches are faster. The scalar nest then
/// takes this many elements, a whole number of blocks, before they are tried again.
const SCALAR_STRETCH: usize = 1 << 14;

/// Runs `body` compiled for the CPU, moving `variables` in and out. It must fail as in a closure.
pub fn dispatch(variables: &[Ident], fail: Fail, body: TokenStream) -> TokenStream {
    let cpu = names::local("cpu");
    let all = quote!((#(#variables,)*));
    let run = |result: TokenStream| quote!(__flowfuse::dispatch(#all, #[inline(always)] |#cpu, (#(mut #variables,)*)| { #body #result }));
    if fail == Fail::Panic {
        run(all.clone())
    } else {
        fail.check(run(quote!(__flowfuse::Ok::<_, __flowfuse::Error>(#all))))
    }
}

impl Scalar<'_> {
    /// The whole nest. A task of a parallel loop starts at the position `origin`.
    pub fn outermost(mut self, origin: Option<&Ident>) -> TokenStream {
        let (nest, root, pacer) = (self.nest, &self.nest.root, self.nest.pacer());
        if nest.graph.any(|op| matches!(op.primitive, Primitive::Outlet(Exit::Return))) {
            let next = self.scalar_loop(root, &Head::Pulled { node: pacer, pull: self.pull(pacer) });
            return quote!(__flowfuse::Pulled(#[inline(always)] move || { #next __flowfuse::None }));
        }
        let [position, total] = ["position", "total"].map(names::local);
        let has_inner_strips = levels(&root.body).iter().any(|level| level.strips.is_ok());
        let mut variables = moved_variables(&nest.graph);
        variables.extend(nest.values.lasting.iter().copied().map(names::value));
        let mut start = self.declare_lasting();
        if root.strips.is_ok() || has_inner_strips || !nest.blocks().is_empty() {
            let (reader, first) = (reader(pacer), origin.map_or(quote!(0usize), |origin| quote!(#origin)));
            start.extend(quote!(let mut #position: ::core::primitive::usize = #first; let mut #total = #reader.remaining();));
            let origin = origin.map(|origin| quote!(- #origin));
            self.progress = Some(quote!(__flowfuse::Progress { done: #position #origin, total: #total }));
            variables.extend([position, total]);
        }
        // What reads a source can fail, so it is made again for the inside of a dispatch.
        let mut inside = Scalar { fail: self.fail.in_closure(), ..self.clone() };
        let (head, head_inside) = (self.root_head(pacer), inside.root_head(pacer));
        let run = match (&root.strips, &head) {
            _ if self.is_dense(root) => self.dense_loop(root, &nest.sources(root.rate)),
            (Ok(stage), Head::Counted { remaining, windows, .. }) if !stage.compresses.is_empty() => {
                let tallied = Scalar { tally: Some(names::local("tally")), ..inside };
                let strips = dispatch(&variables, self.fail, tallied.strip_loop(root, &head_inside));
                let stretch = quote!(__flowfuse::least(#remaining, #SCALAR_STRETCH));
                let stretch =
                    Head::Counted { remaining: stretch, windows: windows.clone(), then: TokenStream::new() };
                let (pays, scalar) =
                    (self.strips_pay(root, &head, LEAST_OUTERMOST), self.scalar_loop(root, &stretch));
                let wanted = self.demand(&root.demand);
                quote!(loop {
                    if #pays { (#(#variables,)*) = #strips; }
                    #scalar
                    if #remaining == 0 || !#wanted { break; }
                })
            }
            (Ok(_), _) => {
                let strips = dispatch(&variables, self.fail, inside.strip_loop(root, &head_inside));
                let (pays, scalar) =
                    (self.strips_pay(root, &head, LEAST_OUTERMOST), self.scalar_loop(root, &head));
                // Strips take all of a counted source, but leave the end of a stream.
                let (instead, after) = match head {
                    Head::Counted { .. } => (Some(scalar), None),
                    Head::Pulled { .. } => (None, Some(scalar)),
                };
                quote!(let (#(mut #variables,)*) = if #pays { #strips } else { #instead (#(#variables,)*) }; #after)
            }
            (Err(_), _) if has_inner_strips => {
                let primed = nest.graph.select(|op| op.step_is(|step| step.lane == Lane::Primed));
                let primed = primed.into_iter().map(state);
                let run = inside.scalar_loop(root, &head_inside);
                let nest = dispatch(&variables, self.fail, quote!(#(#primed.prime();)* #run));
                quote!(let (#(mut #variables,)*) = #nest;)
            }
            (Err(_), _) => self.scalar_loop(root, &head),
        };
        // The flushes are outside the dispatch, and have no strips to count for.
        self.progress = None;
        let (end, checks) = (self.block(&root.end), self.end_checks());
        quote!(#start #run #end #checks)
    }

    pub fn declare_lasting(&self) -> TokenStream {
        let lasting = self.nest.values.lasting.iter().copied().map(names::value);
        quote!(#(let mut #lasting = __flowfuse::None;)*)
    }

    fn root_head(&mut self, pacer: NodeId) -> Head {
        let (graph, reader, rate) = (&self.nest.graph, reader(pacer), self.nest.root.rate);
        if !graph[pacer].is_indexed() {
            return Head::Pulled { node: pacer, pull: self.pull(pacer) };
        }
        let (windows, streams): (Vec<NodeId>, Vec<NodeId>) =
            self.nest.sources(rate).into_iter().partition(|&source| graph[source].is_indexed());
        let count = count(rate);
        *self = self.reading(
            streams.into_iter().map(|stream| (stream, self.follow(stream, quote!(__flowfuse::Some(#count))))),
        );
        Head::Counted { remaining: quote!(#reader.remaining()), windows, then: TokenStream::new() }
    }

    /// The next element of a source or feeder, as an `Option`.
    pub fn pull(&self, pacer: NodeId) -> TokenStream {
        let reader = reader(pacer);
        let pull = quote!(#reader.pull());
        match self.nest.graph[pacer].primitive {
            Primitive::Inlet(Entry::Feeder) => self.fail.check(pull),
            // Only a coroutine pulls from these.
            Primitive::Inlet(Entry::Channel | Entry::Consumer) => quote!(#pull.await),
            Primitive::Source(Reading::Stream) if self.nest.graph[pacer].held.is_some() => {
                self.pull_if_wanted(pacer, pull)
            }
            _ => pull,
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
            quote!(if #wanted { #other.goes_on().then(|| #own.pass_over()) } else)
        });
        let wanted = self.demand(&nest.demands[pacer]);
        quote!(if #wanted { #pull } else #(#others)* { __flowfuse::None })
    }

    /// What decides how many elements a source must have, as an error names it.
    fn pace(&self, source: NodeId) -> &str {
        let graph = &self.nest.graph;
        &graph[graph.opener(graph[source].rate).unwrap_or_else(|| self.nest.pacer())].origin.call
    }

    /// The next element of a source that must keep pace with something else.
    pub fn follow(&self, source: NodeId, pace_length: TokenStream) -> TokenStream {
        let (reader, pace) = (reader(source), self.pace(source));
        self.fail.check(quote!(#reader.follow(#pace, #pace_length)))
    }

    /// Checks that no source which is still wanted has elements left.
    pub fn end_checks(&self) -> TokenStream {
        let (graph, pacer) = (&self.nest.graph, self.nest.pacer());
        let checks = graph.select(|op| matches!(op.primitive, Primitive::Source(_))).into_iter().filter_map(
            |source| {
                let (op, reader, pace) = (&graph[source], reader(source), self.pace(source));
                let check = match graph
                    .opener(op.rate)
                    .map(|opener| (state(opener), &graph[opener].primitive))
                {
                    None if source == pacer || op.is_indexed() && graph[pacer].is_indexed() => return None,
                    Some((_, Primitive::Select(_) | Primitive::Nest(_))) => return None,
                    Some((segments, Primitive::Segments)) if op.is_stream() => {
                        quote!(#segments.end_stream(&mut #reader))
                    }
                    Some((segments, Primitive::Segments)) => quote!(#segments.end(&#reader)),
                    _ => quote!(#reader.end_with(#pace)),
                };
                let check = self.fail.check(check);
                Some(self.wanted(&self.nest.demands[source], quote!(#check;)))
            },
        );
        let producers = graph.select(|op| op.held.is_some() && op.is_indexed()).into_iter().map(|source| {
            let reader = reader(source);
            let check = self.fail.check(quote!(#reader.end()));
            self.wanted(&self.nest.demands[source], quote!(#check;))
        });
        checks.chain(producers).collect()
    }

    fn end_blocks_where(&self, is_end: impl Fn(usize) -> TokenStream) -> TokenStream {
        let ends = self.nest.blocks().into_iter().map(|(sink, size)| {
            let (state, is_end) = (state(sink), is_end(size));
            let end = call(sink, &self.nest.graph[sink], quote!(#state), quote!(end_block), &[]);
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
