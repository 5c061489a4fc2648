//! The statements of a nest, for one element.

use super::loops::call;
use super::names::{self, state, template, value, worker};
use super::sharing::reborrow;
use super::{Fail, strip};
use crate::graph::{Exit, NodeId, Primitive, Test};
use crate::nest::strips::Stage;
use crate::nest::{Demand, Nest, Statement};
use crate::operators::Access;
use crate::passes::Sharing;
use crate::passes::lending::{Holds, holds};
use crate::passes::{REPLAY, Take};
use crate::plan::Plan;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone)]
pub struct Scalar<'a> {
    pub plan: &'a Plan<'a>,
    pub nest: &'a Nest,
    pub fail: Fail,
    /// The expression for the next element of each source and inlet that the loop heads read.
    pub reads: BTreeMap<NodeId, TokenStream>,
    /// The stage that `nest` is, if it is one.
    pub stage: Option<&'a Stage>,
    /// The `Progress` of the outermost loop, where it counts its position.
    pub progress: Option<TokenStream>,
    /// Whether an inner pipeline's outlet fills a slot, for a loop that hands on many at once.
    pub is_dense: bool,
    /// The variable that adds up what the guards of a strip keep.
    pub tally: Option<Ident>,
    /// In a task of a parallel loop, the sinks that an earlier task may finish.
    pub exits: Vec<NodeId>,
    /// Whether the loop has only one sink.
    pub has_one_sink: bool,
}

impl<'a> Scalar<'a> {
    pub fn new(plan: &'a Plan<'a>, nest: &'a Nest, fail: Fail) -> Scalar<'a> {
        Scalar {
            plan,
            nest,
            fail,
            reads: BTreeMap::new(),
            stage: None,
            progress: None,
            is_dense: false,
            tally: None,
            exits: Vec::new(),
            has_one_sink: false,
        }
    }

    pub fn reading(&self, reads: impl IntoIterator<Item = (NodeId, TokenStream)>) -> Scalar<'a> {
        let mut scalar = self.clone();
        scalar.reads.extend(reads);
        scalar
    }

    /// A condition that holds while `demand` does.
    pub fn demand(&self, demand: &Demand) -> TokenStream {
        if demand.is_always() {
            return quote!(true);
        }
        let terms = demand.terms().iter().map(|term| self.unfinished(term));
        quote!((#(#terms)||*))
    }

    /// A condition that holds while none of these has finished.
    pub fn unfinished(&self, finishers: &BTreeSet<NodeId>) -> TokenStream {
        let finished = finishers.iter().map(|&finisher| self.is_done(finisher));
        quote!(#(!#finished)&&*)
    }

    fn is_done(&self, finisher: NodeId) -> TokenStream {
        let (port, called) = (names::local("port"), names::local("abandoned"));
        let (state, abandoned) = (state(finisher), names::abandoned(finisher));
        match self.nest.graph.get(finisher).map(|op| &op.primitive) {
            Some(Primitive::Outlet(Exit::Call)) => quote!(#called),
            Some(Primitive::Outlet(Exit::Suspend)) => quote!(#port.__is_abandoned()),
            Some(Primitive::Outlet(Exit::Port)) => {
                let port = names::port(finisher);
                quote!(#port.__is_abandoned())
            }
            Some(Primitive::Outlet(Exit::Channel)) => quote!(#abandoned),
            _ => self.or_closed(finisher, quote!(#state.is_done())),
        }
    }

    /// `body` under a demand.
    pub fn wanted(&self, demand: &Demand, body: TokenStream) -> TokenStream {
        let (test, body) = (self.demand(demand), self.attempt(demand, body));
        if demand.is_always() { body } else { quote!(if #test { #body }) }
    }

    /// One iteration's statements, after the slots that they fill.
    pub fn body(&self, block: &[Statement]) -> TokenStream {
        let slots = self
            .slots_in(block)
            .into_iter()
            .filter(|slot| !self.nest.values.lasting.contains(slot))
            .map(value);
        let block = self.block(block);
        // Clippy objects to an `if` that fills the variable declared just before it.
        let last = slots.clone().next_back().into_iter();
        quote!(#(let mut #slots = __flowfuse::None;)* #(let _ = &#last;)* #block)
    }

    /// The slots that `block` fills, other than in its loops and flushes.
    fn slots_in(&self, block: &[Statement]) -> Vec<NodeId> {
        let of_statement = |statement: &Statement| match statement {
            Statement::Run(node) | Statement::Element(node) => {
                Vec::from_iter(self.is_slot(*node).then_some(*node))
            }
            Statement::Loop(_) | Statement::Flush { .. } => Vec::new(),
            other => other.blocks().into_iter().flat_map(|block| self.slots_in(block)).collect(),
        };
        block.iter().flat_map(of_statement).collect()
    }

    pub fn block(&self, block: &[Statement]) -> TokenStream {
        block.iter().map(|statement| self.statement(statement)).collect()
    }

    pub fn statement(&self, statement: &Statement) -> TokenStream {
        match statement {
            Statement::Run(node) => self.run(*node),
            Statement::Element(node) => {
                let (refresh, element) =
                    (self.refresh_exits(*node), self.define(*node, self.reads[node].clone()));
                quote!(#refresh #element)
            }
            Statement::Guard { select, keep, body } => {
                let (test, body) = (self.guard(*select, *keep), self.block(body));
                quote!(if #test { #body })
            }
            Statement::Wanted { demand, body } => self.wanted(demand, self.block(body)),
            Statement::Loop(level) => self.inner_loop(level),
            Statement::Runs { runs, end, start } => {
                let (key, state, element) =
                    (self.operand(*runs, 0), state(*runs), names::numbered("key", runs.0));
                let stale = self.slots_in(start).into_iter().map(value);
                let (end, ticks, start) = (self.block(end), self.end_blocks_at_run(*runs), self.block(start));
                quote! {
                    let #element = #key;
                    if !#state.continues(&#element) {
                        if #state.key.is_some() { #end #ticks }
                        #state.begin(#element);
                        #(#stale = __flowfuse::None;)*
                        #start
                    }
                }
            }
            Statement::Flush { node, body } => {
                let (state, body) = (state(*node), self.body(body));
                if matches!(self.nest.graph[*node].primitive, Primitive::Runs) {
                    return quote!(if #state.key.is_some() { #body #state.key = __flowfuse::None; });
                }
                let (name, held) = (value(*node), quote!(#state.flush()));
                let held = if self.is_slot(*node) { quote!(__flowfuse::Some(#held)) } else { held };
                quote!({ let mut #name = #held; #body })
            }
            Statement::Restart(node) => {
                let (state, template) = (state(*node), template(*node));
                quote!(#state = __flowfuse::Fresh::fresh(&#template);)
            }
        }
    }

    fn is_slot(&self, node: NodeId) -> bool {
        self.nest.values.slots.contains(&node)
    }

    fn is_lent(&self, node: NodeId) -> bool {
        self.nest.graph.get(node).is_some_and(|op| op.is_lent)
    }

    fn guard(&self, select: NodeId, keep: bool) -> TokenStream {
        let flag = value(select);
        match (self.is_slot(select), keep) {
            (true, _) => quote!(__flowfuse::is(#flag, #keep)),
            (false, true) => quote!(#flag),
            (false, false) => quote!(!#flag),
        }
    }

    fn define(&self, node: NodeId, element: TokenStream) -> TokenStream {
        let name = value(node);
        if self.is_slot(node) {
            quote!(#name = __flowfuse::Some(#element);)
        } else {
            quote!(let #name = #element;)
        }
    }

    fn borrowed(&self, base: NodeId, span: Span) -> TokenStream {
        let mut name = value(base);
        name.set_span(span);
        if self.is_slot(base) && self.is_lent(base) {
            // The reborrow keeps the expected type from `peek`, so that a lent element can coerce to it.
            quote_spanned!(span=> &*__flowfuse::peek(&#name))
        } else if self.is_slot(base) {
            quote_spanned!(span=> __flowfuse::peek(&#name))
        } else {
            quote_spanned!(span=> &#name)
        }
    }

    /// An input of `user`, as it takes it.
    pub fn operand(&self, user: NodeId, at: usize) -> TokenStream {
        let (graph, op) = (&self.nest.graph, &self.nest.graph[user]);
        let (base, span) = (graph.base(op.inputs[at]), Span::mixed_site().located_at(op.origin.place.start));
        let name = value(base);
        let is_cloned =
            self.nest.values.clones.contains(&(user, at)) || matches!(op.primitive, Primitive::Replicate);
        if let Some(how) = graph.get(base).and_then(|source| source.held) {
            let held = self.borrowed(base, span);
            match op.primitive.access(at) {
                Access::Borrow if !is_cloned => quote_spanned!(span=> &*__flowfuse::Held::lent(#held)),
                _ if is_cloned || how == Take::Cloned => {
                    quote_spanned!(span=> __flowfuse::Held::cloned(#held))
                }
                _ => quote_spanned!(span=> __flowfuse::Held::moved(#held)),
            }
        } else if op.until.is_empty() && graph.stores_finisher(user) && self.is_slot(base) {
            match op.primitive.access(at) {
                Access::Borrow => quote!(#name.as_ref().unwrap_or(&__flowfuse::None)),
                _ => quote!(#name.take().unwrap_or_default()),
            }
        } else if is_cloned {
            let borrowed = self.borrowed(base, span);
            match op.sharing {
                Sharing::Lent if holds(graph, base) != Holds::Nothing => {
                    let element = if self.is_slot(base) {
                        quote!((*__flowfuse::peek_mut(&mut #name)))
                    } else {
                        quote!(#name)
                    };
                    reborrow(element, &holds(graph, base), span)
                }
                Sharing::ClonedIfPossible
                    if op.primitive.access(at) == Access::Move && graph.get(base).is_some() =>
                {
                    let handle = names::handle(graph[base].typed_by);
                    quote!(#handle.if_clone().cloned(#borrowed))
                }
                _ => quote_spanned!(span=> __flowfuse::clone(#borrowed)),
            }
        } else if op.primitive.access(at) == Access::Borrow {
            self.borrowed(base, span)
        } else if self.is_slot(base) {
            quote!(__flowfuse::take(&mut #name))
        } else {
            quote!(#name)
        }
    }

    fn operands(&self, node: NodeId) -> Vec<TokenStream> {
        let op = &self.nest.graph[node];
        (0..op.inputs.len())
            .filter(|&at| op.primitive.access(at) != Access::Ignore)
            .map(|at| self.operand(node, at))
            .collect()
    }

    fn run(&self, node: NodeId) -> TokenStream {
        let (graph, op) = (&self.nest.graph, &self.nest.graph[node]);
        let (own, operands) = (state(node), self.operands(node));
        let checked = |step: TokenStream| match self.stage.filter(|stage| stage.defers_failure) {
            _ if !op.step_is(|step| step.fallible) => step,
            Some(stage) => strip::defer_failure(stage, step),
            None => self.fail.check(step),
        };
        let element = match op.primitive {
            Primitive::Source(_) | Primitive::Inlet(_) => {
                let read = self.reads.get(&node).cloned();
                let read = read.unwrap_or_else(|| self.follow(node, quote!(__flowfuse::None)));
                if op.held.is_some() {
                    self.fail.check(quote!(__flowfuse::Held::computed(#read)))
                } else {
                    read
                }
            }
            Primitive::Map(step) if std::ptr::eq(step, &REPLAY) => quote!(#own.replay(#(#operands)*)),
            Primitive::Map(step) if step.state => {
                checked(call(node, op, quote!(#own), quote!(step), &operands))
            }
            Primitive::Map(_) => {
                let worker = worker(node);
                quote!(#worker(#(#operands),*))
            }
            Primitive::Zip => quote!((#(#operands,)*)),
            Primitive::Select(test) => {
                // A step that has finished leaves its slot empty, and passes nothing.
                let base = graph.base(op.inputs[0]);
                let tested = value(base);
                let is_held = graph.get(base).is_some_and(|source| source.held.is_some());
                let lent = || {
                    let held = self.borrowed(base, Span::mixed_site());
                    quote!(*__flowfuse::Held::lent(#held))
                };
                match (test, self.is_slot(base)) {
                    (Test::Flag, _) if is_held => lent(),
                    (Test::Present, _) if is_held => {
                        let held = self.borrowed(base, Span::mixed_site());
                        quote!(__flowfuse::Held::is_present(#held))
                    }
                    (Test::Present, _) if self.is_lent(base) => {
                        quote!(__flowfuse::is_present(#(#operands)*))
                    }
                    (Test::Flag, false) => quote!(#tested),
                    (Test::Flag, true) => quote!(__flowfuse::is(#tested, true)),
                    (Test::Present, false) => quote!(__flowfuse::is_present(&#tested)),
                    (Test::Present, true) => {
                        quote!(match #tested { __flowfuse::Some(__flowfuse::Some(_)) => true, _ => false })
                    }
                }
            }
            Primitive::Unwrap => quote!(__flowfuse::unwrap(#(#operands)*)),
            Primitive::Combine => {
                let (test, kept, rejected) = (self.guard(op.inputs[0], true), &operands[0], &operands[1]);
                quote!(if #test { #kept } else { #rejected })
            }
            Primitive::Replicate => quote!(#(#operands)*),
            Primitive::Indices => self.reads.get(&node).cloned().unwrap_or_else(|| {
                let runs = state(op.inputs[0]);
                quote!(#runs.index)
            }),
            Primitive::Keys => {
                let runs = state(op.inputs[0]);
                if self.nest.values.early.contains(&node) {
                    quote!(__flowfuse::clone(__flowfuse::peek(&#runs.key)))
                } else {
                    quote!(__flowfuse::take(&mut #runs.key))
                }
            }
            Primitive::Results => {
                let (sink, state, template) = (op.inputs[0], state(op.inputs[0]), template(op.inputs[0]));
                call(
                    sink,
                    &graph[sink],
                    quote!(__flowfuse::restart(&mut #state, &#template)),
                    quote!(finish),
                    &[],
                )
            }
            Primitive::Sink(step) => {
                let target =
                    if self.stage.is_some() && strip::has_lane(step) { names::lane(node) } else { own };
                let push = checked(call(node, op, quote!(#target), quote!(push), &operands));
                // A store takes the elements that were computed, which `until` has cut short.
                let stored = graph.base(op.inputs[0]);
                if !op.until.is_empty() && self.is_slot(stored) {
                    let stored = value(stored);
                    return quote!(if #stored.is_some() { #push; });
                }
                return quote!(#push;);
            }
            Primitive::Outlet(exit) => return self.outlet(node, exit, &operands),
            _ => unreachable!("{:?} is not a statement of a nest", op.primitive),
        };
        self.define(node, element)
    }

    fn outlet(&self, node: NodeId, exit: Exit, operands: &[TokenStream]) -> TokenStream {
        let (element, slot) = (&operands[0], names::slot(node));
        let [port, emit, abandoned] = ["port", "emit", "abandoned"].map(names::local);
        match exit {
            Exit::Call if !self.is_dense => {
                let wanted = self.fail.check(
                    quote!(#emit(false, 1, &mut __flowfuse::inlined(#[inline(always)] |_| #slot.take()))),
                );
                quote!({ let mut #slot = __flowfuse::Some(#element); #abandoned = !#wanted; })
            }
            Exit::Call | Exit::Channel => quote!(#slot = __flowfuse::Some(#element);),
            Exit::Return => quote!(return __flowfuse::Some(#element);),
            Exit::Suspend => quote!(#port.push(#element).await;),
            Exit::Consumer => {
                let consumer = state(node);
                let push = self.fail.check(quote!(#consumer.push(#element)));
                quote!(#push;)
            }
            Exit::Port => {
                let port = names::port(node);
                quote!(#port.push(#element).await;)
            }
            Exit::Columns => self.export(node, operands),
        }
    }
}
