//! Binding each source, worker and argument once, where it is written.

use super::fail::Fail;
use super::names::{self, handle, reader, state, worker};
use super::{lending, needs};
use crate::errors::Place;
use crate::graph::{Binding, Code, Exit, Graph, Mention, NodeId, ProcessArgument};
use crate::operators::needs::Need;
use crate::operators::{self, Step};
use crate::passes::lending::{Holds, Leading};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};

/// `let pattern = value;`, with what must stand before and after it.
pub struct Bound {
    pub before: TokenStream,
    pub pattern: TokenStream,
    pub value: TokenStream,
    pub after: TokenStream,
}

impl Bound {
    fn new(pattern: TokenStream, value: TokenStream) -> Bound {
        Bound { before: TokenStream::new(), pattern, value, after: TokenStream::new() }
    }

    pub fn into_statements(self) -> TokenStream {
        let Bound { before, pattern, value, after } = self;
        quote!(#before let #pattern = #value; #after)
    }
}

pub struct Binder<'a> {
    pub graph: &'a Graph,
    pub fail: Fail,
    pub is_parallel: bool,
    /// How a `flat_map`'s inner pipeline hands on its elements.
    pub exit: Exit,
    /// Gives the tokens of the binding's code, by its place in [`Binding::code`].
    pub code: &'a dyn Fn(usize, &Code) -> TokenStream,
    /// Whether temporaries in the arguments will outlive the loop without help.
    pub keeps_temporaries: bool,
    /// How the worker is lent its elements, if it is.
    pub lent: Option<&'a (Holds, Leading)>,
    /// Whether it checks that something tells the size of each tuple.
    pub checks_sizes: bool,
}

/// A span of our own that is shown at the user's tokens, so errors land there and lints do not.
fn at(span: Span) -> Span {
    Span::mixed_site().located_at(span)
}

/// A reference to a source, from one to anything that dereferences to it.
fn followed(reference: &TokenStream, Place { start, end }: Place) -> TokenStream {
    let given = names::local("given");
    let arms = quote_spanned!(at(end)=> { #given => __flowfuse::if_source(&#given).__source(#given) });
    quote_spanned!(at(start)=> match #reference #arms)
}

impl Binder<'_> {
    fn handle(&self, node: NodeId, span: Span) -> TokenStream {
        let mut name = handle(self.graph[node].typed_by);
        name.set_span(at(span));
        quote!(#name)
    }

    fn argument(&self, node: NodeId, index: usize, code: &Code, before: &mut TokenStream) -> TokenStream {
        let tokens = (self.code)(index, code);
        if !code.is_reference || self.keeps_temporaries {
            return tokens;
        }
        // A `let` extends the life of the temporary in `&make()`.
        let mut name = names::indexed("argument", node.0, index);
        name.set_span(at(Place::of(&code.tokens).end));
        before.extend(quote!(let #name = #tokens;));
        quote!(#name)
    }

    pub fn bind(&self, node: NodeId, binding: &Binding) -> Bound {
        let mut bound = self.bind_node(node, binding);
        if !binding.is_check() {
            if let Some(span) = self.graph[node].selected_at {
                let (reader, worker, state) = (reader(node), worker(node), state(node));
                let is_source = matches!(binding, Binding::Source { .. });
                let variables = if is_source { quote!(#reader) } else { quote!((#worker, #state)) };
                bound.after.extend(needs::flags(&handle(node), variables, at(span)));
            }
            bound.after.extend(self.mentions(&[vec![node], binding.outputs()].concat()));
        }
        bound
    }

    /// For an editor, makes the names of the series that these handles type into variables, in a block of
    /// their own.
    fn mentions(&self, handles: &[NodeId]) -> Option<TokenStream> {
        let statement = |Mention { name, series, binds }: &Mention| {
            let own = Some(self.graph[*series].typed_by).filter(|own| handles.contains(own)).map(handle)?;
            Some(if *binds { quote!(let #name = #own;) } else { quote!(#name;) })
        };
        let statements = Vec::from_iter(self.graph.mentions.iter().filter_map(statement));
        (!statements.is_empty()).then(|| quote!({ #(#statements)* };))
    }

    fn bind_node(&self, node: NodeId, binding: &Binding) -> Bound {
        let (own, span) = (handle(node), self.graph[node].origin.place.start);
        let (inputs, name) = (&self.graph[node].inputs, &*self.graph[node].origin.call);
        let input = |index: usize| self.handle(inputs[index], span);
        let mut before = TokenStream::new();
        let mut arguments = |codes: &[Code]| -> Vec<TokenStream> {
            codes
                .iter()
                .enumerate()
                .map(|(index, code)| self.argument(node, index, code, &mut before))
                .collect()
        };
        let triple = || {
            let (worker, state) = (worker(node), state(node));
            quote!((#own, #worker, #state))
        };
        let bound = match binding {
            Binding::Source { function, arguments: codes, fallible } => {
                let (reader, mut arguments) = (reader(node), arguments(codes));
                if let ([argument], [code]) = (&mut arguments[..], &codes[..])
                    && function == "series"
                    && code.is_reference
                {
                    *argument = followed(argument, Place::of(&code.tokens));
                }
                let source = match &arguments[..] {
                    [argument] if function == "stream" => needs::stream(name, argument, at(span)),
                    [value, length] if function == "repeat_n" => {
                        needs::repeated(name, value, length, at(span))
                    }
                    _ => quote_spanned!(at(span)=> __flowfuse::#function(#name, #(#arguments),*)),
                };
                let length = self.graph[node].is_measured.then(|| node.length()).into_iter();
                let source = if *fallible { self.fail.check(source) } else { source };
                let source = needs::source(function, source, at(span));
                Bound {
                    after: quote!(#(let #length = #reader.__remaining();)*),
                    ..Bound::new(quote!((#own, #reader)), source)
                }
            }
            Binding::Method { receiver, binder, shared, turbofish, named, handles, arguments: codes } => {
                let (receiver, parallel) =
                    (self.handle(*receiver, span), shared.then(|| quote!(.parallel())));
                let mixed = handles.first().filter(|_| operators::needs::mixes(&binder.to_string()));
                let handles =
                    handles.iter().map(|&other| self.handle(other, self.graph[other].origin.place.start));
                let arguments = Vec::from_iter(
                    named.then(|| quote!(#name)).into_iter().chain(handles).chain(arguments(codes)),
                );
                let need = operators::needs::of(&binder.to_string());
                let need = need.filter(|need| self.checks_sizes || !matches!(need, Need::Size));
                let checked = mixed.map_or(receiver.clone(), |&other| {
                    needs::mixed(&receiver, &self.handle(other, span), at(span))
                });
                let checked = needs::before(need, checked, turbofish.as_ref(), at(span));
                let call = |arguments: &[TokenStream]| {
                    let call = quote_spanned! {at(span)=>
                        #checked #parallel .#binder #turbofish (#(#arguments),*)
                    };
                    needs::fitted(binder, quote!(#receiver #parallel), codes, call, at(span))
                };
                let value = match self.lent {
                    Some(signature) => {
                        lending::lent(signature, *shared, &receiver, &arguments, at(span), call)
                    }
                    None => call(&arguments),
                };
                let value = needs::after(need, value, at(span));
                let keeping = self.graph[node].primitive.step().and_then(Step::keeping);
                let wrapper = keeping.map(|keeping| Ident::new(keeping.wrapper(), at(span)));
                let value = wrapper
                    .map_or(value.clone(), |wrapper| quote_spanned!(at(span)=> __flowfuse::#wrapper(#value)));
                let (count, state) =
                    (self.graph[node].is_measured.then(|| node.length()).into_iter(), state(node));
                let own = self.own_sink(node, span);
                // A `flatten` also probes the handle of its input, and a join takes its channels from those.
                let input = if binder == "flatten" { inputs.first() } else { mixed };
                let input = input.map(|&input| handle(self.graph[input].typed_by)).into_iter();
                let output = handle(node);
                Bound {
                    after: quote!(#(let #count = #state;)* #(let #input = #output.__bound(#input);)* #own),
                    ..Bound::new(triple(), value)
                }
            }
            Binding::Pipeline { receiver, capture, pattern, body } => {
                let (receiver, shared) =
                    (self.handle(*receiver, span), self.is_parallel.then(|| quote!(.parallel())));
                let [port, chunk, emit, abandoned] = ["port", "chunk", "emit", "abandoned"].map(names::local);
                let body = (self.code)(0, body);
                let call = if self.exit == Exit::Return {
                    quote_spanned!(at(span)=> flat_map_iterator(#[inline(always)] |#pattern| #body))
                } else if self.exit == Exit::Suspend {
                    quote_spanned! {at(span)=>
                        flat_map_resumable(async #capture |#pattern, #port| { #body; __flowfuse::Ok(()) })
                    }
                } else {
                    quote_spanned!(at(span)=> flat_map_pipeline(
                        #[inline(always)] #capture |#pattern, #chunk, #emit| {
                            let mut #abandoned = false;
                            #body;
                            __flowfuse::Ok(!#abandoned)
                        }
                    ))
                };
                Bound::new(triple(), quote!(#receiver #shared .#call))
            }
            Binding::Zip => {
                let parts = (0..inputs.len()).map(input);
                Bound::new(quote!(#own), quote!(__flowfuse::Series::of(|| (#(#parts.sample(),)*))))
            }
            Binding::Combine => {
                let (kept, rejected) = (input(1), input(2));
                let checked = needs::mixed(&kept, &rejected, at(span));
                Bound::new(quote!(#own), quote!(#checked.same(#rejected)))
            }
            Binding::Unwrap => {
                let options = input(0);
                Bound::new(quote!(#own), quote!(#options.present()))
            }
            Binding::Indices => {
                Bound::new(quote!(#own), quote!(__flowfuse::Series::<::core::primitive::usize>::NEW))
            }
            Binding::Annotation(element) => {
                let span = element.clone().into_iter().next().map_or(span, |token| token.span());
                let series = self.handle(node, span);
                Bound::new(
                    quote!(_),
                    quote_spanned!(at(span)=> __flowfuse::Series::<#element>::NEW.same(#series)),
                )
            }
            Binding::Signature(declared) => {
                let (declared, series) = ((self.code)(0, declared), self.handle(node, span));
                Bound::new(quote!(_), quote_spanned!(at(span)=> #declared.same(#series)))
            }
            Binding::Process { function, arguments } => return self.process(node, function, arguments),
        };
        Bound { before, ..bound }
    }

    /// Finds how a sink of the user's own merges, and has it work in blocks if it must.
    fn own_sink(&self, node: NodeId, span: Span) -> TokenStream {
        let Some(step) = self.graph[node].primitive.step().filter(|step| step.is_own()) else {
            return TokenStream::new();
        };
        let state = state(node);
        let in_blocks = step.block().map(|_| quote_spanned!(at(span)=> let #state = #state.in_blocks();));
        let own = if step.keeping().is_some() { quote!((*#state.__template())) } else { quote!(#state) };
        quote!(#own.__if_merges().__choose(&#own); #in_blocks)
    }

    /// Calls the process's `async fn`, which runs nothing until the machine resumes it.
    fn process(&self, node: NodeId, function: &TokenStream, arguments: &[ProcessArgument]) -> Bound {
        let span = self.graph[node].origin.place.start;
        let (mut before, mut after, mut counts) = (TokenStream::new(), TokenStream::new(), [0; 3]);
        let mut next = |kind: usize| {
            counts[kind] += 1;
            counts[kind] - 1
        };
        let arguments = arguments.iter().map(|argument| match argument {
            ProcessArgument::Input(series) => {
                let (mut port, series) =
                    (names::indexed("input", node.0, next(0)), self.handle(*series, span));
                before.extend(quote!(let #port = __flowfuse::Input::__new(#series);));
                port.set_span(at(span));
                quote_spanned!(at(span)=> &#port)
            }
            ProcessArgument::Output(series) => {
                let (port, series) = (names::indexed("output", node.0, next(1)), handle(*series));
                before.extend(quote!(let #port = __flowfuse::Output::__new();));
                after.extend(quote!(let #series = #port.__series();));
                quote!(&#port)
            }
            ProcessArgument::Ordinary(code) => self.argument(node, next(2), code, &mut before),
        });
        let (arguments, coroutine): (Vec<TokenStream>, _) = (arguments.collect(), worker(node));
        Bound {
            before,
            pattern: quote!(#coroutine),
            value: quote_spanned!(at(span)=> #function(#(#arguments),*)),
            after,
        }
    }
}

/// A worker, marked so that it is compiled into each SIMD level's loop, and as `move` if it `must_own`.
pub fn inlined(code: &Code, tokens: TokenStream, must_own: bool) -> TokenStream {
    let starts_bare =
        matches!(tokens.clone().into_iter().next(), Some(TokenTree::Punct(mark)) if mark.as_char() == '|');
    let capture = (must_own && starts_bare).then(|| quote!(move));
    if code.is_closure { quote!(#[inline(always)] #capture #tokens) } else { tokens }
}
