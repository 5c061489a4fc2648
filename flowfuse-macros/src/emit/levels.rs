//! The heads of loops: what drives each level of a nest, and where strips take over.

use super::Fail;
use super::loops::{call, moved_variables};
use super::names::{self, count, index, length, offset, pulled, reader, state, window, worker};
use super::scalar::Scalar;
use super::strip::plains;
use crate::graph::{Entry, Exit, Inner, NodeId, Primitive};
use crate::nest::strips::Stage;
use crate::nest::{Level, levels};
use crate::operators::Lane;
use crate::passes::Op;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// Below these lengths, a strip's set-up costs more than its vectors save. The outermost loop also
/// pays for a call.
const LEAST_OUTERMOST: usize = 32;
const LEAST_INNER: usize = 16;

/// Strips stop when their guards keep so little that branches are faster. The scalar nest then
/// takes this many elements, a whole number of blocks, before they are tried again.
const SCALAR_STRETCH: usize = 1 << 14;

/// What drives a loop.
enum Head {
    /// It runs `remaining` times, reading these sources through windows.
    Counted { remaining: TokenStream, windows: Vec<NodeId>, then: TokenStream },
    /// It runs until `pull` gives `None` for this node.
    Pulled { node: NodeId, pull: TokenStream },
}

/// Runs `body` compiled for the CPU, moving `variables` in and out.
pub fn dispatch(variables: &[Ident], fail: Fail, body: impl FnOnce(Fail) -> TokenStream) -> TokenStream {
    let (cpu, body) = (names::local("cpu"), body(fail.in_closure()));
    let all = quote!((#(#variables,)*));
    let run = |result: TokenStream| quote!(__flowfuse::dispatch(#all, #[inline(always)] |#cpu, (#(mut #variables,)*)| { #body #result }));
    if fail == Fail::Panic {
        run(all.clone())
    } else {
        fail.check(run(quote!(__flowfuse::Ok::<_, __flowfuse::Error>(#all))))
    }
}

impl<'a> Scalar<'a> {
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
            start.extend(quote!(let mut #position = #first; let mut #total = #reader.remaining();));
            let origin = origin.map(|origin| quote!(- #origin));
            self.progress = Some(quote!(__flowfuse::Progress { done: #position #origin, total: #total }));
            variables.extend([position, total]);
        }
        let head = self.root_head(pacer);
        let in_closure = |fail: Fail| Scalar { fail, ..self.clone() };
        let run = match (&root.strips, &head) {
            _ if self.is_dense(root) => self.dense_loop(root, &nest.sources(root.rate)),
            (Ok(stage), Head::Counted { remaining, windows, .. }) if !stage.compresses.is_empty() => {
                let tallied = |fail: Fail| Scalar { tally: Some(names::local("tally")), ..in_closure(fail) };
                let strips = dispatch(&variables, self.fail, |fail| tallied(fail).strip_loop(root, &head));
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
            (Ok(_), Head::Counted { .. }) => {
                let strips = dispatch(&variables, self.fail, |fail| in_closure(fail).strip_loop(root, &head));
                let (pays, scalar) =
                    (self.strips_pay(root, &head, LEAST_OUTERMOST), self.scalar_loop(root, &head));
                quote!(let (#(mut #variables,)*) = if #pays { #strips } else { #scalar (#(#variables,)*) };)
            }
            (Ok(_), Head::Pulled { .. }) => {
                let strips = dispatch(&variables, self.fail, |fail| in_closure(fail).strip_loop(root, &head));
                let (pays, scalar) =
                    (self.strips_pay(root, &head, LEAST_OUTERMOST), self.scalar_loop(root, &head));
                quote!(let (#(mut #variables,)*) = if #pays { #strips } else { (#(#variables,)*) }; #scalar)
            }
            (Err(_), _) if has_inner_strips => {
                let primed =
                    nest.graph.select(|op| op.primitive.step().is_some_and(|step| step.lane == Lane::Primed));
                let primed = primed.into_iter().map(state);
                let nest = dispatch(&variables, self.fail, |fail| {
                    let run = in_closure(fail).scalar_loop(root, &head);
                    quote!(#(#primed.prime();)* #run)
                });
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
        if matches!(self.nest.graph[pacer].primitive, Primitive::Inlet(Entry::Feeder)) {
            self.fail.check(pull)
        } else {
            pull
        }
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
        checks.collect()
    }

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
        if level.opener.is_some() || self.progress.is_none() {
            return body;
        }
        let ends = self.end_blocks();
        quote!(#position += 1; #body #ends)
    }

    fn scalar_loop(&self, level: &Level, head: &Head) -> TokenStream {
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
    fn is_one_strip(level: &Level, head: &Head) -> bool {
        let is_counted =
            level.opener.is_some() && matches!(head, Head::Counted { .. }) && level.demand.is_always();
        is_counted && level.strips.as_ref().is_ok_and(|stage| stage.is_unbounded())
    }

    fn strips_pay(&self, level: &Level, head: &Head, least: usize) -> TokenStream {
        // Making room once beats checking for it at each element, however few they are.
        let collects = |stage: &Stage| {
            stage.nest.graph.any(|op| op.primitive.step().is_some_and(|step| step.lane == Lane::Window))
        };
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
        let is_fold = |op: &Op| op.primitive.step().is_some_and(|step| step.lane == Lane::Primed);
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

    fn strip_loop(&self, level: &Level, head: &Head) -> TokenStream {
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
                (LEAST_INNER, (TokenStream::new(), self.reading([(*node, read)])), TokenStream::new())
            }
        };
        let (advance, ends) = if level.opener.is_none() {
            (quote!(#position += #count;), self.end_blocks())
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

    /// An inner loop, with strips for its long runs.
    fn either_loop(&self, level: &Level, head: &Head) -> TokenStream {
        let scalar = self.scalar_loop(level, head);
        if level.strips.is_err() {
            return scalar;
        }
        let (pays, strips) = (self.strips_pay(level, head, LEAST_INNER), self.strip_loop(level, head));
        match head {
            Head::Counted { .. } => quote!(if #pays { #strips } else #scalar),
            Head::Pulled { .. } => quote!(if #pays { #strips } #scalar),
        }
    }

    pub fn inner_loop(&self, level: &Level) -> TokenStream {
        let opener = level.opener.expect("an inner loop has an opener");
        let (element, worker, reader) = (self.operand(opener, 0), worker(opener), reader(opener));
        let pulled = |pull: TokenStream| self.either_loop(level, &Head::Pulled { node: opener, pull });
        let run = match self.nest.graph[opener].primitive {
            Primitive::Nest(inner @ (Inner::Element | Inner::Iterator)) => {
                let iterator = if inner == Inner::Element { element } else { quote!(#worker(#element)) };
                let run = pulled(quote!(#reader.pull()));
                quote!(let mut #reader = __flowfuse::stream("", #iterator).1; #run)
            }
            Primitive::Nest(Inner::Source) => {
                let head = Head::Counted {
                    remaining: quote!(#reader.remaining()),
                    windows: vec![opener],
                    then: TokenStream::new(),
                };
                let run = if self.is_dense(level) {
                    self.dense_loop(level, &[opener])
                } else {
                    self.either_loop(level, &head)
                };
                quote!(let mut #reader = __flowfuse::series("", #worker(#element)).1; #run)
            }
            Primitive::Nest(Inner::Pipeline { .. }) if self.plan.exit(opener) == Exit::Suspend => {
                let (port, coroutine) =
                    (names::numbered("port", opener.0), names::numbered("coroutine", opener.0));
                let run = pulled(self.fail.check(quote!(#reader.pull())));
                quote! {
                    let #port = __flowfuse::Output::__new();
                    let #coroutine = __flowfuse::pin!(#worker(#element, &#port));
                    let mut #reader = __flowfuse::Feeder::new(#coroutine, &#port);
                    #run
                }
            }
            Primitive::Nest(Inner::Pipeline { branches, .. }) => {
                self.called_loop(level, opener, element, branches)
            }
            _ => self.segment(level, opener, element),
        };
        let end = self.block(&level.end);
        quote!({ #run #end })
    }

    /// The loop of a `flat_map` as a closure that its inner pipeline calls, so that the code after
    /// it stands once however many branches the pipeline has.
    fn called_loop(&self, level: &Level, nest: NodeId, element: TokenStream, branches: bool) -> TokenStream {
        let (count, index, next) = (count(level.rate), index(level.rate), window(nest));
        let several = names::numbered("several", nest.0);
        let (worker, handle, pulled) = (worker(nest), names::handle(nest), pulled(level.rate));
        let read =
            quote!(match #next(#index) { __flowfuse::Some(#pulled) => #pulled, __flowfuse::None => break });
        let inside = Scalar { fail: self.fail.in_closure(), ..self.reading([(nest, read)]) };
        let head = Head::Counted { remaining: quote!(#count), windows: Vec::new(), then: TokenStream::new() };
        let (mut run, mut chunk) = (inside.scalar_loop(level, &head), quote!(::core::primitive::usize::MAX));
        if self.is_dense(level) {
            let (element, own_chunk) = (quote!(#next(#index)?), names::local("chunk"));
            run = Scalar { fail: inside.fail, ..self.reading([(nest, element)]) }.hand_on(level);
            chunk = quote!(#own_chunk);
        } else if let Ok(stage) = &level.strips {
            let (strip, length, stage) =
                (names::local("strip"), self.strip_length(Some(stage)), inside.stage(stage));
            let pays = self.strips_pay(level, &head, LEAST_INNER);
            if Scalar::is_one_strip(level, &head) {
                run = quote!(if #pays { #stage } else #run);
            } else {
                run = quote!(if #pays { let #strip = #length; let #count = __flowfuse::least(#count, #strip); #stage } else #run);
                chunk = quote!(__flowfuse::chunk(#length));
            }
        }
        let (wanted, inline) = (
            self.demand(&level.demand),
            if branches { quote!(#[inline]) } else { quote!(#[inline(always)]) },
        );
        let body = quote!(#handle.emit(#inline |#several, #count, #next| { #run __flowfuse::Ok(#wanted) }));
        let call = self.fail.check(quote!(#worker(#element, #chunk, &mut #body)));
        quote!(#call;)
    }

    fn segment(&self, level: &Level, descriptor: NodeId, element: TokenStream) -> TokenStream {
        let (graph, segments) = (&self.nest.graph, state(descriptor));
        let (length, offset, index, count) =
            (length(level.rate), offset(level.rate), index(level.rate), count(level.rate));
        let (windows, streams): (Vec<NodeId>, Vec<NodeId>) =
            self.nest.sources(level.rate).into_iter().partition(|&source| graph[source].is_indexed());
        // The other sources of the data have the first one's length.
        let claim = windows
            .first()
            .map(|&data| reader(data))
            .map(|data| self.fail.check(quote!(#segments.claim(#length, &#data))));
        let claim = claim.into_iter();
        let streams = streams.into_iter().map(|stream| {
            let reader = reader(stream);
            (stream, self.fail.check(quote!(#segments.pull(#index, #length, &mut #reader))))
        });
        let indices =
            graph.select(|op| matches!(op.primitive, Primitive::Indices) && op.inputs[0] == descriptor);
        let inside =
            self.reading(streams.chain(indices.into_iter().map(|node| (node, quote!(#offset + #index)))));
        let sized = graph
            .select(|op| op.view == Some(descriptor) && op.primitive.step().is_some_and(|step| step.sized));
        let hints = sized.into_iter().filter(|&sink| graph[sink].rate == level.rate).map(state);
        let head = Head::Counted {
            remaining: quote!((#length - #offset)),
            windows,
            then: quote!(#offset += #count;),
        };
        let run = inside.either_loop(level, &head);
        quote! {
            let #length = #element;
            let mut #offset = 0usize;
            #segments.begin();
            #(#claim;)*
            #(#hints.exactly(#length);)*
            #run
        }
    }

    fn end_blocks_where(&self, is_end: impl Fn(usize) -> TokenStream) -> TokenStream {
        let ends = self.nest.blocks().into_iter().map(|(sink, size)| {
            let (state, is_end) = (state(sink), is_end(size));
            let end = call(sink, &self.nest.graph[sink], quote!(#state), quote!(end_block), &[]);
            quote!(if #is_end { #end; })
        });
        ends.collect()
    }

    fn end_blocks(&self) -> TokenStream {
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
        self.end_blocks_where(|size| quote!((#position - 1) / #size != (#position - 1 - #runs.index) / #size))
    }
}
