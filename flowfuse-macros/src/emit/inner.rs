//! The inner loops of a nest: `flat_map` and segments.

use super::levels::{Head, LEAST_STRIP};
use super::names::{self, count, index, length, offset, pulled, reader, state, window, worker};
use super::scalar::Scalar;
use crate::graph::{Exit, Inner, NodeId, Primitive};
use crate::nest::Level;
use proc_macro2::TokenStream;
use quote::quote;

impl Scalar<'_> {
    /// An inner loop, with strips for its long runs.
    fn either_loop(&self, level: &Level, head: &Head) -> TokenStream {
        let scalar = self.scalar_loop(level, head);
        if level.strips.is_err() {
            return scalar;
        }
        let (pays, strips) = (self.strips_pay(level, head, LEAST_STRIP), self.strip_loop(level, head));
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
            let pays = self.strips_pay(level, &head, LEAST_STRIP);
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
        let sized = graph.select(|op| op.view == Some(descriptor) && op.step_is(|step| step.sized));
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
}
