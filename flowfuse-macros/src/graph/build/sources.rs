//! The source and selector words, and the descriptors of segments, as primitives.

use super::chains::{Call, Lowering};
use super::lowering::method;
use super::{Builder, Meaning};
use crate::errors::Place;
use crate::graph::{Binding, Code, Item, NodeId, Origin, Primitive, Test};
use crate::operators::{Form, Operator, Reading, table};
use crate::syntax::probes::as_source;
use crate::syntax::streams::{Calls, countable, may_be_slice};
use crate::syntax::workers::{has_constant_size, iterates_mutably};
use proc_macro2::Ident;
use quote::quote;
use syn::Expr;

impl Builder<'_, '_> {
    pub(super) fn function(
        &mut self,
        operator: &Operator,
        call: &Call,
        mut arguments: std::vec::IntoIter<Expr>,
    ) -> Lowering<Meaning> {
        let origin = &call.origin;
        let source = |function: &str, arguments: Vec<Code>, fallible: bool| Binding::Source {
            function: Ident::new(function, call.name.span()),
            arguments,
            fallible,
        };
        let replayable = Primitive::Source(Reading::Replayable);
        let mut next = || arguments.next().ok_or(Meaning::Poison);
        Ok(match operator.form {
            Form::Source(reading) => {
                let is_unique =
                    operator.name == "series" && arguments.as_slice().first().is_some_and(iterates_mutably);
                // The promise of `speculate` is for workers, and not for the closures in a stream.
                let calls = if self.flow.options.speculate { Calls::Nothing } else { Calls::Any };
                let is_slice = reading == Reading::Stream
                    && arguments.as_slice().first().is_some_and(|stream| may_be_slice(stream, calls));
                let is_constant = arguments.as_slice().first().is_some_and(has_constant_size);
                let reading = if is_unique { Reading::Indexed } else { reading };
                let mut codes = Vec::from_iter(arguments.map(|argument| self.code(argument)));
                for code in codes.iter_mut().filter(|_| is_slice) {
                    // Only now are the sinks and the flows inside it lifted out.
                    let lifted = syn::parse2(code.tokens.clone()).ok();
                    code.tokens =
                        lifted.and_then(|stream| countable(&stream, calls)).unwrap_or(code.tokens.clone());
                }
                for code in codes.iter_mut().filter(|code| operator.name == "series" && code.inner.is_empty())
                {
                    code.tokens = as_source(&code.tokens).unwrap_or(code.tokens.clone());
                }
                let binding = source(operator.name, codes, false);
                let may_own = operator.name == "series"
                    && !is_unique
                    && binding.code().iter().any(|code| !code.is_reference && !code.is_number);
                let source = self.bound(Primitive::Source(reading), &[], origin, binding);
                self.flow.graph[source].may_own = may_own;
                self.flow.graph[source].may_be_slice = is_slice;
                self.flow.graph[source].has_constant_size = is_constant;
                Meaning::Series(source)
            }
            Form::Generate => {
                let binding = source("indices", vec![self.code(next()?)], false);
                let indices = self.bound(replayable, &[], origin, binding);
                Meaning::Series(self.map(&table::MAP, indices, origin, None, arguments))
            }
            Form::Zip => {
                let inputs: Vec<Lowering<NodeId>> = arguments.map(|argument| self.series(argument)).collect();
                let inputs = inputs.into_iter().collect::<Lowering<Vec<NodeId>>>()?;
                Meaning::Series(self.zip(&inputs, origin))
            }
            Form::MkSel => {
                let flags = self.series(next()?)?;
                self.check_flags(flags, origin.place.start);
                Meaning::Selector {
                    select: self.node(Primitive::Select(Test::Flag), &[flags], origin),
                    keep: true,
                }
            }
            Form::Combine => {
                let (selector, a, b) = (self.selector(next()?), self.series(next()?), self.series(next()?));
                let ((select, keep), a, b) = (selector?, a?, b?);
                let inputs = if keep { [select, a, b] } else { [select, b, a] };
                Meaning::Series(self.bound(Primitive::Combine, &inputs, origin, Binding::Combine))
            }
            Form::Segments => {
                let lengths = self.lengths(next()?, call)?;
                self.refuse_groups(&[lengths], origin)?;
                Meaning::Descriptor(self.segments(lengths, origin))
            }
            Form::Offsets => {
                let binding = source("offsets", vec![self.code(next()?)], true);
                let lengths = self.bound(replayable, &[], origin, binding);
                Meaning::Descriptor(self.segments(lengths, origin))
            }
            Form::Runs => {
                let keys = self.series(next()?)?;
                Meaning::Descriptor(self.runs(keys, origin)?)
            }
            _ => unreachable!("`{}` is not a function", operator.name),
        })
    }

    /// Where it can, it has the flags checked as they are bound, so that a wrong type gives no more errors.
    fn check_flags(&mut self, flags: NodeId, span: proc_macro2::Span) {
        let giver = self.flow.graph[flags].typed_by;
        match (&self.flow.graph[giver].primitive, self.flow.binding(giver)) {
            (Primitive::Source(_), Some(Binding::Source { .. }))
            | (Primitive::Map(_), Some(Binding::Method { .. })) => {
                self.flow.graph[giver].selected_at = Some(span);
            }
            _ => {
                self.bind(flags, Binding::Annotation(quote::quote_spanned!(span=> ::core::primitive::bool)));
            }
        }
    }

    fn runs(&mut self, keys: NodeId, origin: &Origin) -> Lowering<NodeId> {
        match self.table_of(keys) {
            Some(_) => self.runs_in_groups(keys, origin),
            None => {
                Ok(self.bound(Primitive::Runs, &[keys], origin, method(keys, "runs", origin, Vec::new())))
            }
        }
    }

    /// The argument of `segments`: a series, or with Arrow, a list array.
    fn lengths(&mut self, mut argument: Expr, call: &Call) -> Lowering<NodeId> {
        if !cfg!(feature = "arrow") {
            return self.series(argument);
        }
        let place = Place::of(&argument);
        match self.flow_thing(&mut argument) {
            Meaning::Series(lengths) => Ok(lengths),
            Meaning::Value(_) => {
                let (function, arguments) =
                    (Ident::new("list_lengths", call.name.span()), vec![self.code(argument)]);
                let binding = Binding::Source { function, arguments, fallible: false };
                Ok(self.bound(Primitive::Source(Reading::Replayable), &[], &call.origin, binding))
            }
            Meaning::Poison => Err(Meaning::Poison),
            other => {
                let problem = format!("expected a series or a list array, but this is {}", other.noun());
                Err(self.bad_call(place, problem, "segments(lengths)"))
            }
        }
    }

    pub(super) fn keys(&mut self, descriptor: NodeId, origin: &Origin) -> Lowering<NodeId> {
        let node = &self.flow.graph[descriptor];
        if !matches!(node.primitive, Primitive::Runs) {
            let problem =
                format!("only `runs` has keys, and {} describes segments by length", node.origin.describe());
            return Err(self.bad_call(origin.place, problem, "runs(keys).keys()"));
        }
        let keys = self.existing(&[descriptor], |primitive| matches!(primitive, Primitive::Keys));
        Ok(keys.unwrap_or_else(|| self.node(Primitive::Keys, &[descriptor], origin)))
    }

    /// A counted series is cut by lengths, and any other into runs.
    pub(super) fn chunks(&mut self, input: NodeId, size: Expr, origin: &Origin) -> Lowering<NodeId> {
        let graph = &self.flow.graph;
        let above = |&id: &NodeId| {
            matches!(graph[id].primitive, Primitive::Map(_) | Primitive::Zip | Primitive::Reverse)
                .then(|| graph[id].inputs[0])
        };
        let source = std::iter::successors(Some(input), above).last().filter(|&top| {
            graph[input].scope.is_whole()
                && graph[input].tables.is_empty()
                && matches!(graph[top].primitive, Primitive::Source(reading) if reading != Reading::Stream)
        });
        let descriptor = if source.is_some_and(|source| graph[source].fed.is_some()) {
            let (literal, lengths) = (crate::syntax::as_count(&size), self.fed_chunks(size, origin));
            let segments = self.segments(lengths, origin);
            self.flow.graph[segments].length = literal;
            segments
        } else if let Some(source) = source {
            let length = self.measure(source);
            let literal = crate::syntax::as_count(&size);
            let (function, arguments) =
                (Ident::new("chunks", origin.place.start), vec![length, self.code(size)]);
            let binding = Binding::Source { function, arguments, fallible: false };
            let lengths = self.bound(Primitive::Source(Reading::Replayable), &[], origin, binding);
            let segments = self.segments(lengths, origin);
            self.flow.graph[segments].length = literal;
            segments
        } else {
            let keys = self.map(&table::CHUNK_KEYS, input, origin, None, [size]);
            self.runs(keys, origin)?
        };
        self.flow.graph[descriptor].is_of_chunks = true;
        Ok(self.enter(input, descriptor, origin))
    }

    /// The length of a source, or the count of a `group_by_index`, as the argument of a later binding.
    pub(super) fn measure(&mut self, node: NodeId) -> Code {
        let (length, needs) = (node.length(), self.flow.graph[node].needs.clone());
        let bound =
            self.flow.items.iter().position(|item| matches!(item, Item::Bind(own, _) if *own == node));
        self.flow.graph[node].is_measured = true;
        Code {
            tokens: quote!(#length),
            typed_by: Vec::from_iter(bound),
            needs,
            is_number: true,
            ..Code::default()
        }
    }

    pub(super) fn segments(&mut self, lengths: NodeId, origin: &Origin) -> NodeId {
        let mut binding = method(lengths, "segments", origin, Vec::new());
        if let Binding::Method { named, .. } = &mut binding {
            *named = true;
        }
        self.bound(Primitive::Segments, &[lengths], origin, binding)
    }
}
