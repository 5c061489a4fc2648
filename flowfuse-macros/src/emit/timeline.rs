//! A flow as a block: the user's statements, the bindings and the loops, in their scheduled order.

use super::bindings::{Binder, Bound, inlined};
use super::code::{result, substitute};
use super::fail::Fail;
use super::{loops, names, sharing};
use crate::graph::{
    Binding, Code, Exit, InnerId, Item, MarkKind, NodeId, Primitive, Role, Site, Statement, evaluated_ahead,
};
use crate::loops::FlowPlan;
use crate::passes::Take;
use crate::plan::Plan;
use crate::syntax::conditions;
use crate::timeline::{Ahead, Entry, Own};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use std::collections::BTreeSet;

/// Each is one more level of `match` for the compiler to descend.
const MOST_KEPT_TEMPORARIES: usize = 24;

struct Timeline<'a> {
    plan: &'a Plan<'a>,
    loops: &'a FlowPlan<'a>,
    fail: Fail,
    /// The items whose code is captured where it was written.
    captured: BTreeSet<usize>,
    /// The loops whose outputs are declared before they run.
    declared: BTreeSet<usize>,
    /// The sources that several loops read.
    kept: BTreeSet<NodeId>,
}

pub fn flow(loops: &FlowPlan, fail: Fail) -> TokenStream {
    let plan = loops.plan;
    let (captured, declared, mut kept): (_, _, BTreeSet<NodeId>) = Default::default();
    kept.extend(plan.loops.iter().flat_map(|each| &each.pass.feeds).map(|feed| feed.kept));
    for (_, stored) in plan.loops.iter().flat_map(|each| &each.pass.stores) {
        kept.remove(stored);
    }
    let mut timeline = Timeline { plan, loops, fail, captured, declared, kept };
    for entry in plan.timeline.all() {
        match *entry {
            Entry::Capture(item) => drop(timeline.captured.insert(item)),
            Entry::Declare(index) => drop(timeline.declared.insert(index)),
            Entry::Item(_) | Entry::Arguments(_) | Entry::Loop(..) | Entry::Closure => {}
        }
    }
    let entries = timeline.entries(&plan.timeline.entries);
    let handles = plan.timeline.outer_handles.keys().map(|&node| {
        let (outer, handle) = (outer_handle(node), names::handle(node));
        quote!(let #outer = __flowfuse::Series::NEW; let #handle = #outer;)
    });
    timeline.after_arguments(None, quote!({ #(#handles)* #entries }))
}

fn outer_handle(node: NodeId) -> Ident {
    names::numbered("outer", node.0)
}

impl Timeline<'_> {
    fn entries(&self, entries: &[Entry]) -> TokenStream {
        let pieces = entries.iter().map(|entry| match entry {
            Entry::Item(index) => self.item(*index),
            Entry::Capture(index) => {
                self.capture_probes(*index).into_iter().chain(self.capture(*index)).collect()
            }
            Entry::Arguments(item) => {
                let count = self.plan.flow.items[*item].arguments().len();
                self.evaluate(&Vec::from_iter((0..count).map(|index| Ahead { item: *item, index })), false)
            }
            Entry::Closure => TokenStream::new(),
            Entry::Declare(index) => {
                let outputs = self.declarations(*index);
                quote!(#(let #outputs;)*)
            }
            Entry::Loop(index, own) => self.run(*index, own),
        });
        pieces.collect()
    }

    fn code(&self, code: &Code) -> TokenStream {
        substitute(code, &|id| self.inner_flow(id), &|mark| self.mark(mark))
    }

    /// An inner flow, which fails as the code around it can.
    fn inner_flow(&self, id: InnerId) -> TokenStream {
        let inner = &self.loops.inner[id.0];
        let fail = match inner.plan.flow.site {
            Site::Statement | Site::Branch => self.fail,
            Site::Pipeline(_) => self.fail.in_closure(),
            Site::Worker => Fail::Panic,
        };
        flow(inner, fail)
    }

    /// The statements that name the temporaries of an item's arguments, where that is needed.
    fn temporaries(&self, item: usize) -> TokenStream {
        let arguments = self.plan.flow.items[item]
            .code()
            .into_iter()
            .filter(|_| self.plan.timeline.named.contains(&item));
        let statements =
            |code: &Code| Some(self.code(&Code { tokens: code.named.clone()?.statements, ..code.clone() }));
        arguments.filter_map(statements).collect()
    }

    /// An argument of `item`, after its [`temporaries`](Self::temporaries).
    fn argument(&self, item: usize, code: &Code) -> TokenStream {
        match code.named.as_ref().filter(|_| self.plan.timeline.named.contains(&item)) {
            Some(named) => self.code(&Code { tokens: named.value.clone(), ..code.clone() }),
            None => self.code(code),
        }
    }

    /// What stands at a mark: its value, after what runs in place there.
    fn mark(&self, mark: &Ident) -> Option<TokenStream> {
        let (number, timeline) = (crate::syntax::mark_number(mark)?, &self.plan.timeline);
        let own = self.plan.flow.marks.get(&number)?;
        let (kind, mut value) = (&own.kind, result(own, mark.span()));
        if matches!(*kind, MarkKind::Sink(sink) if self.defers_overflow(sink)) {
            value = quote_spanned!(mark.span()=> __flowfuse::reached(#value));
        }
        let Some(entries) = timeline.in_place.get(&number) else { return Some(value) };
        let start = entries.iter().position(|entry| *entry == Entry::Closure).unwrap_or(0);
        let (before, entries) = (self.entries(&entries[..start]), self.entries(&entries[start..]));
        let run = match kind {
            MarkKind::Call(_) if timeline.closures.contains(&number) => {
                let call = quote!(__flowfuse::call(#[inline(always)] || { #entries #value }));
                if start == 0 { call } else { quote!(__flowfuse::result({ #before #call })) }
            }
            _ => quote!(__flowfuse::result({ #entries #value })),
        };
        Some(self.after_arguments(Some(number), run))
    }

    /// The expression `run`, after the arguments that are evaluated ahead of it.
    fn after_arguments(&self, mark: Option<usize>, run: TokenStream) -> TokenStream {
        let Some(ahead) = self.plan.timeline.ahead.get(&mark) else { return run };
        let values =
            ahead.iter().map(|each| self.code(self.plan.flow.items[each.item].arguments()[each.index]));
        let names = ahead.iter().map(|each| evaluated_ahead(each.item, each.index));
        quote!(__flowfuse::result(match (#(#values,)*) { (#(#names,)*) => #run }))
    }

    fn bind(&self, index: usize, node: NodeId, binding: &Binding, keeps_temporaries: bool) -> Bound {
        let is_captured = self.captured.contains(&index);
        // A detached pipeline outlives the variables of its closure.
        let graph = &self.plan.flow.graph;
        let is_detached = || {
            self.plan
                .rated
                .graph
                .nodes
                .iter()
                .any(|node| matches!(node.primitive, Primitive::Outlet(Exit::Return)))
        };
        let code = |at: usize, code: &Code| {
            let name = names::indexed("waits", index, at);
            if self.plan.timeline.is_ahead(index, at) {
                evaluated_ahead(index, at).into_token_stream()
            } else if is_captured && !matches!(binding, Binding::Pipeline { .. }) {
                quote!(#name!())
            } else {
                inlined(code, self.argument(index, code), code.is_closure && is_detached())
            }
        };
        let (is_parallel, exit) = (self.plan.flow.options.parallel.is_some(), self.plan.exit(node));
        let lent = self.plan.timeline.lending.workers.get(&node);
        let (fail, checks_sizes) = (self.fail, self.plan.checks_sizes);
        let binder =
            Binder { graph, fail, is_parallel, exit, code: &code, keeps_temporaries, lent, checks_sizes };
        let mut bound = binder.bind(node, binding);
        if let Some(imports) = self.plan.flow.imports.get(&index) {
            let value = &bound.value;
            bound.value = quote!({ #imports #value });
        }
        if binding.is_check() {
            return bound;
        }
        for (&own, _) in self.plan.timeline.outer_handles.iter().filter(|&(_, &binder)| binder == index) {
            let (outer, handle) = (outer_handle(own), names::handle(own));
            bound.after.extend(quote!(#outer.same(#handle);));
        }
        if !is_captured {
            bound.before = [self.temporaries(index), bound.before].into_iter().collect();
        }

        for (name, probe) in sharing::probes(self.plan, node) {
            bound.before.extend(if is_captured {
                let elements = self.elements(node);
                quote!(let #name = #name!(#elements);)
            } else {
                quote!(let #name = #probe;)
            });
        }
        if self.defers_overflow(node) {
            let state = names::state(node);
            bound.after.extend(quote!(let #state = __flowfuse::unreached(#state);));
        }
        let reader = names::reader(node);
        if self.plan.rated.graph[node].is_reversed {
            bound.after.extend(quote!(let #reader = #reader.reversed();));
        }
        if self.kept.contains(&node) {
            let kept = names::kept(node);
            bound.after.extend(quote!(let mut #kept = __flowfuse::Kept::new(#reader);));
        }
        bound
    }

    /// Whether `node` is a sum or a product that runs although its result may not be reached.
    fn defers_overflow(&self, node: NodeId) -> bool {
        let step = self.plan.flow.graph[node].primitive.step();
        self.plan.timeline.unreached.contains(&node)
            && step.is_some_and(|step| step.kind == crate::operators::Kind::Total)
    }

    /// The `let` of the arguments that are evaluated together with those of the item `first`.
    fn together(&self, first: usize) -> Option<TokenStream> {
        let together = self.plan.timeline.together.iter().find(|all| all[0].item == first)?;
        Some(self.evaluate(together, self.captured.contains(&first)))
    }

    /// A `let` of some arguments. If it `waits`, it stands below the place where they were captured.
    fn evaluate(&self, arguments: &[Ahead], waits: bool) -> TokenStream {
        let values = arguments.iter().map(|&Ahead { item, index }| match &self.plan.flow.items[item] {
            Item::Bind(..) if waits && self.captured.contains(&item) => {
                let name = names::indexed("waits", item, index);
                quote!(#name!())
            }
            item => self.code(item.arguments()[index]),
        });
        let names = arguments.iter().map(|each| evaluated_ahead(each.item, each.index));
        quote!(let (#(#names,)*) = (#(#values,)*);)
    }

    fn item(&self, index: usize) -> TokenStream {
        let name = names::numbered("waits", index);
        let item = match &self.plan.flow.items[index] {
            Item::Bind(node, binding @ Binding::Pipeline { receiver, .. })
                if self.captured.contains(&index) =>
            {
                let (Bound { before, pattern, .. }, receiver) =
                    (self.bind(index, *node, binding, false), self.receiver(*receiver));
                quote!(#before let #pattern = #name!(#receiver);)
            }
            Item::Bind(node, binding) => self.bind(index, *node, binding, false).into_statements(),
            Item::Statement(Statement { argument: Some(argument), .. })
                if self.plan.timeline.is_ahead(index, 0) =>
            {
                argument.ahead.clone()
            }
            Item::Statement(_) if self.captured.contains(&index) => quote!(#name!();),
            Item::Statement(statement) => self.code(&statement.code),
        };
        self.together(index).into_iter().chain([item]).collect()
    }

    fn receiver(&self, series: NodeId) -> Ident {
        names::handle(self.plan.flow.graph[series].typed_by)
    }

    /// The handle that a probe for `node` may use.
    fn elements(&self, node: NodeId) -> Option<Ident> {
        self.plan.flow.graph[node].inputs.first().map(|&series| self.receiver(series))
    }

    fn capture_probes(&self, index: usize) -> TokenStream {
        let Item::Bind(node, binding) = &self.plan.flow.items[index] else { return TokenStream::new() };
        let probes = if binding.is_check() { Vec::new() } else { sharing::probes(self.plan, *node) };
        let definition = |(name, probe): (Ident, TokenStream)| match self.elements(*node) {
            Some(own) => quote!(macro_rules! #name { ($handle:expr) => {{ let #own = $handle; #probe }}; }),
            None => quote!(macro_rules! #name { () => { #probe }; }),
        };
        probes.into_iter().map(definition).collect()
    }

    /// Keeps an item's code in a `macro_rules!`, whose hygiene makes its variables those of this
    /// place, whatever shadows them before it runs. A `let` declares its names here.
    fn capture(&self, index: usize) -> TokenStream {
        let name = names::numbered("waits", index);
        match &self.plan.flow.items[index] {
            Item::Bind(node, binding @ Binding::Pipeline { receiver, .. }) => {
                let (value, receiver) =
                    (self.bind(index, *node, binding, false).value, self.receiver(*receiver));
                quote!(macro_rules! #name { ($handle:expr) => {{ let #receiver = $handle; #value }}; })
            }
            Item::Bind(_, binding) => {
                let macros = binding.code().into_iter().enumerate().map(|(at, code)| {
                    let (name, code) = (names::indexed("waits", index, at), self.argument(index, code));
                    quote!(macro_rules! #name { () => { #code }; })
                });
                [self.temporaries(index)].into_iter().chain(macros).collect()
            }
            Item::Statement(Statement { role: Role::Let(bound), code, .. }) => {
                let (condition, code) = (conditions(&code.tokens), self.code(code));
                let (condition, assign) = (quote!(#(#condition)*), names::numbered("assigns", index));
                let names: Vec<&Ident> = bound.iter().map(|each| &each.ident).collect();
                let mutability = bound.iter().map(|each| each.mutability.filter(|_| each.by_ref.is_none()));
                // The inner copy of a `mut` name is never mutated; this keeps it from being reported.
                let touched = bound
                    .iter()
                    .filter(|each| each.mutability.is_some() && each.by_ref.is_none())
                    .map(|each| &each.ident);
                let all = quote!((#(#names,)*));
                // The statement is not put in a block, which would end the temporaries that it extends.
                quote! {
                    macro_rules! #name {
                        () => { #code #condition { #(let _ = &mut #touched;)* #assign!(#all); } };
                    }
                    #(#condition let #mutability #names;)*
                    macro_rules! #assign { ($values:expr) => { #all = $values }; }
                }
            }
            Item::Statement(statement) => {
                let code = self.code(&statement.code);
                quote!(macro_rules! #name { () => { #code }; })
            }
        }
    }

    /// A loop, with its own items inside its statement.
    fn run(&self, index: usize, own: &[Own]) -> TokenStream {
        let each = &self.loops.loops[index];
        let (mut body, mut matches) = (loops::emit(each, self.fail), 0);
        for &Own { item, keeps_temporaries } in own.iter().rev() {
            body = match &self.plan.flow.items[item] {
                Item::Bind(node, binding) if keeps_temporaries && matches < MOST_KEPT_TEMPORARIES => {
                    matches += 1;
                    let Bound { before, pattern, value, after } = self.bind(item, *node, binding, true);
                    quote!(#before match (#value) { #pattern => { #after #body } })
                }
                _ => self.item(item).into_iter().chain(body).collect(),
            };
        }
        let outputs = loops::outputs(each);
        if outputs.is_empty() {
            // A detached pipeline's loop is its value.
            return quote!({ #body });
        }
        if self.declared.contains(&index) {
            return quote!((#(#outputs,)*) = { #body };);
        }
        let outputs = self.declarations(index);
        quote!(let (#(#outputs,)*) = { #body };)
    }

    /// The patterns of a loop's outputs. A store is `mut` if a later loop reborrows or empties it.
    fn declarations(&self, index: usize) -> Vec<TokenStream> {
        let feeds = self.plan.loops.iter().flat_map(|each| &each.pass.feeds);
        let reborrowed = Vec::from_iter(
            feeds
                .filter(|feed| matches!(feed.how, Take::Reborrowed | Take::Emptied))
                .map(|feed| names::kept(feed.kept)),
        );
        let declare =
            |name: Ident| if reborrowed.contains(&name) { quote!(mut #name) } else { quote!(#name) };
        loops::outputs(&self.loops.loops[index]).into_iter().map(declare).collect()
    }
}
