//! A nest as Rust. This file has its statements, for one element.

mod batches;
mod dense;
mod exits;
mod heads;
mod inner;
mod merges;
mod offers;
mod operands;
mod outermost;
mod registers;
mod rounds;
mod skims;
mod strip;

use super::calls::{call, step_input};
use super::fail::Fail;
use super::names::{self, state, template, value, worker};
use crate::graph::{Exit, Input, Inputs, NodeId, Primitive, Test};
use crate::loops::nest::NestPlan;
use crate::loops::parallel::{Exits, ParallelPlan};
use crate::nest::strips::Stage;
use crate::nest::{Demand, Nest, Statement};
use crate::operators::Kind;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

static NO_EXITS: Exits = Exits { sinks: Vec::new(), flags: Vec::new(), sets_aside: false };

/// Writes the code of a nest, and knows where in it that stands.
#[derive(Clone)]
pub struct Writer<'a> {
    pub plan: &'a NestPlan<'a>,
    /// The plan's nest, or a stage of it.
    pub nest: &'a Nest,
    fail: Fail,
    /// The expression for the next element of each source and inlet that the loop heads read.
    reads: BTreeMap<NodeId, TokenStream>,
    /// The stage that `nest` is, if it is one.
    stage: Option<&'a Stage>,
    /// The `Progress` of the outermost loop, where it counts its position.
    progress: Option<TokenStream>,
    /// Whether an inner pipeline's outlet fills a slot, for a loop that hands on many at once.
    is_dense: bool,
    /// The variable that adds up what the guards of a strip keep.
    tally: Option<Ident>,
    /// The segments whose mean length the outermost loop has measured.
    rows: Option<NodeId>,
    /// Whether it is directly in the outermost loop of single elements.
    may_break: bool,
    /// Whether its guards have shown themselves predictable, and so are all branches.
    is_predictable: bool,
    /// Whether the branches of the stage that can finish have.
    has_idle_branches: bool,
    /// Whether its tallies take columns, to sweep them.
    sweeps: bool,
    /// Whether its search only notes that there is a match.
    skims: bool,
    /// The stream that runs the loop of the stage.
    folds: Option<NodeId>,
    /// What opens the windows of the sources, if a stage does so for each few elements.
    windows: Option<TokenStream>,
    exits: &'a Exits,
    /// In a parallel kernel, the tasks and the code that has them take a batch.
    tasks: Option<(&'a ParallelPlan<'a>, TokenStream)>,
}

impl<'a> Writer<'a> {
    pub fn new(plan: &'a NestPlan<'a>, fail: Fail) -> Writer<'a> {
        let (reads, stage, progress, tally) = Default::default();
        Writer {
            plan,
            nest: plan.nest,
            fail,
            reads,
            stage,
            progress,
            is_dense: false,
            rows: None,
            may_break: false,
            is_predictable: false,
            has_idle_branches: false,
            sweeps: false,
            skims: false,
            folds: None,
            windows: None,
            tally,
            exits: &NO_EXITS,
            tasks: None,
        }
    }

    pub fn failing(&self, fail: Fail) -> Writer<'a> {
        Writer { fail, ..self.clone() }
    }

    pub fn counting(self, progress: TokenStream) -> Writer<'a> {
        Writer { progress: Some(progress), ..self }
    }

    /// The writer of a task of a parallel loop.
    pub fn in_task(self, exits: &'a Exits) -> Writer<'a> {
        Writer { exits, ..self }
    }

    pub fn reading(&self, reads: impl IntoIterator<Item = (NodeId, TokenStream)>) -> Writer<'a> {
        let mut writer = self.clone();
        writer.reads.extend(reads);
        writer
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
            _ => self.or_closed(finisher, quote!(#state.__is_done())),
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
            Statement::Run(node) if matches!(self.nest.graph[*node].primitive, Primitive::Sink(_)) => {
                [self.run(*node)].into_iter().chain(self.break_after(*node)).collect()
            }
            Statement::Run(node) => self.run(*node),
            Statement::Element(node) => {
                let (refresh, element) =
                    (self.refresh_exits(*node), self.define(*node, self.reads[node].clone()));
                quote!(#refresh #element)
            }
            Statement::Guard { select, keep, body, is_offered: true } if !self.is_predictable => {
                self.offers(self.guard(*select, *keep), body)
            }
            Statement::Guard { select, keep, body, .. } => {
                let (test, body) = (self.guard(*select, *keep), self.block(body));
                let otherwise =
                    self.break_after(self.nest.graph[*select].series()).filter(|_| *keep).into_iter();
                let seldom = self.is_seldom(*select).then(|| quote!(__flowfuse::seldom();));
                quote!(if #test { #seldom #body } #(else #otherwise)*)
            }
            Statement::Wanted { demand, body } => self.wanted(demand, self.block(body)),
            Statement::Loop(each) => self.inner_loop(self.plan.inner(each)),
            Statement::Runs { runs, end, start } => {
                let (key, state, element) =
                    (self.operand(*runs, 0), state(*runs), names::numbered("key", runs.0));
                let stale = self.slots_in(start).into_iter().map(value);
                let (end, ticks, start) = (self.block(end), self.end_blocks_at_run(*runs), self.block(start));
                quote! {
                    let #element = #key;
                    if !#state.__continues(&#element) {
                        if __flowfuse::Option::is_some(&#state.key) { #end #ticks }
                        #state.__begin(#element);
                        #(#stale = __flowfuse::None;)*
                        #start
                    }
                }
            }
            Statement::Flush { node, body } => {
                let (state, body) = (state(*node), self.body(body));
                if matches!(self.nest.graph[*node].primitive, Primitive::Runs) {
                    let is_open = quote!(__flowfuse::Option::is_some(&#state.key));
                    return quote!(if #is_open { #body #state.key = __flowfuse::None; });
                }
                let (name, held) = (value(*node), quote!(#state.__flush()));
                let held = if self.is_slot(*node) { quote!(__flowfuse::Some(#held)) } else { held };
                quote!({ let mut #name = #held; #body })
            }
            Statement::Restart(node) => {
                let (state, template) = (state(*node), template(*node));
                quote!(#state = __flowfuse::Fresh::fresh(&#template);)
            }
        }
    }

    /// Whether the guard of `select` has shown that it keeps little. The optimiser then gives the rest of the
    /// loop a place of its own, which it aligns.
    fn is_seldom(&self, select: NodeId) -> bool {
        self.is_predictable
            && self.nest.graph[select].rate == self.nest.root.rate
            && self.plan.strips().is_some_and(|strips| !strips.is_serial)
    }

    fn break_after(&self, finisher: NodeId) -> Option<TokenStream> {
        let state = state(finisher);
        (self.may_break && self.stage.is_none() && self.plan.breaks.finishers.contains(&finisher))
            .then(|| quote!(if #state.__is_done() { break; }))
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
            quote!(let mut #name = #element;)
        }
    }

    /// The value of a call of the step of `node`, which may fail.
    fn checked(&self, node: NodeId, step: TokenStream) -> TokenStream {
        match self.stage.filter(|stage| stage.defers_failure) {
            _ if !self.nest.graph[node].step_is(|step| step.is_fallible()) => step,
            Some(stage) => strip::defer_failure(stage, step),
            None => self.fail.check(step),
        }
    }

    /// A sink, or what stands in for it during a strip.
    fn receiver(&self, sink: NodeId) -> Ident {
        let is_opened = self.stage.is_some_and(|stage| {
            stage.intake(sink).is_opened() || self.sweeps && stage.swept().contains(&sink)
        });
        if is_opened { names::intake(sink) } else { state(sink) }
    }

    /// Whether `node` goes by the index of its stage.
    fn is_counted(&self, node: NodeId) -> bool {
        self.folds.is_none() && self.stage.is_some_and(|stage| stage.counted().contains(&node))
    }

    fn run(&self, node: NodeId) -> TokenStream {
        let (graph, op, operands) = (&self.nest.graph, &self.nest.graph[node], self.operands(node));
        match op.primitive {
            Primitive::Sink(_) if self.is_counted(node) => TokenStream::new(),
            Primitive::Sink(step) => {
                let (method, target) = (
                    if step.is_fallible() { quote!(__try_push) } else { quote!(__push) },
                    self.receiver(node),
                );
                let push =
                    self.checked(node, call(node, op, quote!(#target), method, &[step_input(op, &operands)]));
                // A store takes the elements that were computed, which `until` has cut short.
                let stored = graph.base(op.series());
                if !op.until.is_empty() && self.is_slot(stored) {
                    let stored = value(stored);
                    return quote!(if __flowfuse::Option::is_some(&#stored) { #push; });
                }
                quote!(#push;)
            }
            Primitive::Outlet(exit) => self.outlet(node, exit, &operands),
            _ => self.define(node, self.told(node, self.element(node, &operands))),
        }
    }

    /// The element of `node`. If that is a group, the finishers in its view are told of it.
    fn told(&self, node: NodeId, element: TokenStream) -> TokenStream {
        let (graph, group) = (&self.nest.graph, names::local("group"));
        let mut finishers =
            graph.select(|op| op.tables.last() == Some(&node) && op.step_is(|step| step.finishes_groups()));
        finishers.retain(|&finisher| graph.teller(finisher).is_some());
        let states = Vec::from_iter(finishers.into_iter().map(state));
        let number = match graph[node].held {
            _ if states.is_empty() => return element,
            Some(_) => quote!(__flowfuse::Held::cloned(&#group)),
            None => quote!(#group),
        };
        quote!({ let #group = #element; #(#states.__enter(#number);)* #group })
    }

    /// The element of a node that has one.
    fn element(&self, node: NodeId, operands: &[TokenStream]) -> TokenStream {
        let (graph, op, own) = (&self.nest.graph, &self.nest.graph[node], state(node));
        match op.primitive {
            Primitive::Source(_) | Primitive::Inlet(_) => {
                let read = self.reads.get(&node).cloned();
                let read = read.unwrap_or_else(|| self.follow(node, quote!(__flowfuse::None)));
                if op.held.is_some() {
                    self.fail.check(quote!(__flowfuse::Held::computed(#read)))
                } else {
                    read
                }
            }
            Primitive::Map(_) if self.is_counted(node) => {
                let index = names::index(op.rate);
                quote!(#own.0.wrapping_add(#index))
            }
            Primitive::Map(step) if step.kind == Kind::Replay => quote!(#own.__replay(#(#operands)*)),
            Primitive::Map(step) if step.has_state() => {
                self.checked(node, call(node, op, quote!(#own), quote!(__step), &[step_input(op, operands)]))
            }
            Primitive::Map(_) => {
                let worker = worker(node);
                quote!(#worker(#(#operands),*))
            }
            Primitive::Zip | Primitive::Meet => quote!((#(#operands,)*)),
            Primitive::Select(test) => {
                // A step that has finished leaves its slot empty, and passes nothing.
                let base = graph.base(op.series());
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
            Primitive::Combine => self.combined(node, operands),
            Primitive::Replicate => quote!(#(#operands)*),
            Primitive::Indices => self.reads.get(&node).cloned().unwrap_or_else(|| {
                let runs = state(op.descriptor());
                quote!(#runs.index)
            }),
            Primitive::Keys => {
                let runs = state(op.descriptor());
                if self.nest.values.early.contains(&node) {
                    quote!(__flowfuse::clone(__flowfuse::peek(&#runs.key)))
                } else {
                    quote!(__flowfuse::take(&mut #runs.key))
                }
            }
            Primitive::Results => {
                let sink = op.input(Input::Sink);
                let (state, template) = (state(sink), template(sink));
                super::groups::result(
                    sink,
                    &graph[sink],
                    quote!(__flowfuse::restart(&mut #state, &#template)),
                )
            }
            _ => unreachable!("{:?} is not a statement of a nest", op.primitive),
        }
    }

    fn outlet(&self, node: NodeId, exit: Exit, operands: &[TokenStream]) -> TokenStream {
        let (element, slot) = (&operands[0], names::slot(node));
        let [port, emit, abandoned] = ["port", "emit", "abandoned"].map(names::local);
        match exit {
            Exit::Call if !self.is_dense => {
                let wanted = self.fail.check(quote!(#emit(false, 1, &mut __flowfuse::inlined(
                    #[inline(always)] |_| __flowfuse::Option::take(&mut #slot)
                ))));
                quote!({ let mut #slot = __flowfuse::Some(#element); #abandoned = !#wanted; })
            }
            Exit::Call | Exit::Channel => quote!(#slot = __flowfuse::Some(#element);),
            Exit::Return => quote!(return __flowfuse::Some(#element);),
            Exit::Suspend => quote!(#port.__push(#element).await;),
            Exit::Consumer => {
                let consumer = state(node);
                let push = self.fail.check(quote!(#consumer.__push(#element)));
                quote!(#push;)
            }
            Exit::Port => {
                let port = names::port(node);
                quote!(#port.__push(#element).await;)
            }
            Exit::Columns => self.export(node, operands),
        }
    }
}
