//! A flow as a block: the user's statements, the bindings and the loops, in their scheduled order.

use super::bindings::{Binder, Bound, inlined};
use super::{Fail, inner_flow, loops, names, substitute};
use crate::graph::{Binding, Code, Item, NodeId, Role, Statement};
use crate::passes::Entry;
use crate::plan::Plan;
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use std::collections::{BTreeMap, BTreeSet};

/// Each is one more level of `match` for the compiler to descend.
const MOST_KEPT_TEMPORARIES: usize = 24;

struct Timeline<'a> {
    plan: &'a Plan<'a>,
    fail: Fail,
    /// The items whose code is captured where it was written.
    captured: BTreeSet<usize>,
    /// The last entry that names each node's variables.
    last_use: BTreeMap<NodeId, usize>,
    /// The sources that several loops read.
    kept: BTreeSet<NodeId>,
}

pub fn flow(plan: &Plan, fail: Fail) -> TokenStream {
    let entries = &plan.timeline.entries;
    let waiting =
        entries.iter().filter_map(|entry| if let Entry::Waits(index) = *entry { Some(index) } else { None });
    let mut timeline = Timeline {
        plan,
        fail,
        captured: waiting.filter(|_| plan.timeline.shadows).collect(),
        last_use: BTreeMap::new(),
        kept: BTreeSet::new(),
    };
    for (at, &entry) in entries.iter().enumerate() {
        timeline.last_use.extend(
            timeline.named_by(entry).into_iter().map(|node| (node, at)).collect::<Vec<(NodeId, usize)>>(),
        );
    }
    timeline.kept = plan.loops.iter().flat_map(|each| &each.pass.feeds).map(|feed| feed.kept).collect();
    for (_, stored) in plan.loops.iter().flat_map(|each| &each.pass.stores) {
        timeline.kept.remove(stored);
    }

    let (mut pieces, mut end) = (Vec::new(), entries.len());
    while let Some(&entry) = entries[..end].last() {
        end -= 1;
        pieces.push(match entry {
            Entry::Item(index) => timeline.item(index),
            Entry::Waits(index) => timeline.capture(index),
            Entry::Loop(index) => timeline.run(index, &mut end),
        });
    }
    pieces.reverse();
    // Captured code can name only what is declared before it.
    let results =
        plan.loops.iter().filter(|_| plan.timeline.shadows).flat_map(|each| loops::outputs(&each.pass));
    quote!({ #(let #results;)* #(#pieces)* })
}

/// Whether evaluating an argument may make a temporary that the loop then borrows from.
fn may_borrow_temporary(code: &Code) -> bool {
    !code.is_closure && code.tokens.clone().into_iter().any(|token| matches!(token, TokenTree::Group(_)))
}

impl Timeline<'_> {
    fn named_by(&self, entry: Entry) -> Vec<NodeId> {
        let graph = &self.plan.flow.graph;
        match entry {
            Entry::Item(index) => match &self.plan.flow.items[index] {
                Item::Bind(node, _) => {
                    graph[*node].inputs.iter().chain([node]).map(|&each| graph[each].typed_by).collect()
                }
                Item::Statement(_) => Vec::new(),
            },
            Entry::Loop(index) => {
                self.plan.loops[index].pass.graph.iter().flat_map(|(id, op)| [id, op.typed_by]).collect()
            }
            Entry::Waits(_) => Vec::new(),
        }
    }

    fn code(&self, code: &Code) -> TokenStream {
        substitute(code, &|id| inner_flow(self.plan, id, self.fail))
    }

    fn bind(&self, index: usize, node: NodeId, binding: &Binding, keeps_temporaries: bool) -> Bound {
        let is_captured = self.captured.contains(&index);
        let code = |at: usize, code: &Code| {
            let name = names::indexed("waits", index, at);
            if is_captured && !matches!(binding, Binding::Pipeline { .. }) {
                quote!(#name!())
            } else {
                inlined(code, self.code(code))
            }
        };
        let (graph, is_parallel) = (&self.plan.flow.graph, self.plan.flow.options.parallel.is_some());
        let exit = self.plan.exit(node);
        let mut bound = Binder { graph, fail: self.fail, is_parallel, exit, code: &code, keeps_temporaries }
            .bind(node, binding);
        if self.kept.contains(&node) {
            let (kept, reader) = (names::kept(node), names::reader(node));
            bound.after.extend(quote!(let #kept = __flowfuse::Kept::new(#reader);));
        }
        bound
    }

    fn item(&self, index: usize) -> TokenStream {
        let name = names::numbered("waits", index);
        match &self.plan.flow.items[index] {
            Item::Bind(node, binding @ Binding::Pipeline { receiver, .. })
                if self.captured.contains(&index) =>
            {
                let (pattern, receiver) =
                    (self.bind(index, *node, binding, false).pattern, self.receiver(*receiver));
                quote!(let #pattern = #name!(#receiver);)
            }
            Item::Bind(node, binding) => self.bind(index, *node, binding, false).into_statements(),
            Item::Statement(_) if self.captured.contains(&index) => {
                let assign = names::numbered("assigns", index);
                quote!(#assign!(#name!());)
            }
            Item::Statement(statement) => self.code(&statement.code),
        }
    }

    fn receiver(&self, series: NodeId) -> Ident {
        names::handle(self.plan.flow.graph[series].typed_by)
    }

    /// Keeps a waiting item's code in a `macro_rules!`, whose hygiene makes its variables those of
    /// this place, whatever shadows them before it runs. A `let` declares its names here.
    fn capture(&self, index: usize) -> TokenStream {
        if !self.captured.contains(&index) {
            return TokenStream::new();
        }
        let name = names::numbered("waits", index);
        match &self.plan.flow.items[index] {
            Item::Bind(node, binding @ Binding::Pipeline { receiver, .. }) => {
                let (value, receiver) =
                    (self.bind(index, *node, binding, false).value, self.receiver(*receiver));
                quote!(macro_rules! #name { ($handle:expr) => {{ let #receiver = $handle; #value }}; })
            }
            Item::Bind(_, binding) => {
                let macros = binding.code().into_iter().enumerate().map(|(at, code)| {
                    let (name, code) = (names::indexed("waits", index, at), self.code(code));
                    quote!(macro_rules! #name { () => { #code }; })
                });
                macros.collect()
            }
            Item::Statement(Statement { role, code, .. }) => {
                let bound = if let Role::Let(bound) = role { &bound[..] } else { &[] };
                let (code, assign) = (self.code(code), names::numbered("assigns", index));
                let names: Vec<&Ident> = bound.iter().map(|each| &each.ident).collect();
                let mutability = bound.iter().map(|each| each.mutability.filter(|_| each.by_ref.is_none()));
                // The inner copy of a `mut` name is never mutated; this keeps it from being reported.
                let touched = bound
                    .iter()
                    .filter(|each| each.mutability.is_some() && each.by_ref.is_none())
                    .map(|each| &each.ident);
                quote! {
                    macro_rules! #name { () => {{ #code #(let _ = &mut #touched;)* (#(#names,)*) }}; }
                    #(let #mutability #names;)*
                    macro_rules! #assign { ($values:expr) => { (#(#names,)*) = $values }; }
                }
            }
        }
    }

    /// A loop, with the bindings just before it that nothing later needs. They go inside its
    /// statement, so that a temporary in `series(&make())` lives as long as it would in a chain.
    fn run(&self, index: usize, end: &mut usize) -> TokenStream {
        let (this, each) = (*end, &self.plan.loops[index]);
        let (mut body, mut matches) = (loops::emit(self.plan, each, self.fail), 0);
        while let Some(&Entry::Item(item)) = self.plan.timeline.entries[..*end].last()
            && let Item::Bind(node, binding) = &self.plan.flow.items[item]
            && each.pass.graph.get(*node).is_some()
            && [*node]
                .into_iter()
                .chain(binding.outputs())
                .all(|bound| self.last_use.get(&bound).is_none_or(|&last| last <= this))
            && !(self.kept.contains(node) || self.captured.contains(&item))
        {
            *end -= 1;
            let needs_match = matches < MOST_KEPT_TEMPORARIES
                && binding.code().into_iter().any(may_borrow_temporary)
                && !matches!(binding, Binding::Pipeline { .. });
            let bound = self.bind(item, *node, binding, needs_match);
            body = if needs_match {
                matches += 1;
                let Bound { before, pattern, value, after } = bound;
                quote!(#before match (#value) { #pattern => { #after #body } })
            } else {
                let statements = bound.into_statements();
                quote!(#statements #body)
            };
        }
        let outputs = loops::outputs(&each.pass);
        if outputs.is_empty() {
            // A detached pipeline's loop is its value.
            return quote!({ #body });
        }
        let declare = (!self.plan.timeline.shadows).then(|| quote!(let));
        quote!(#declare (#(#outputs,)*) = { #body };)
    }
}
