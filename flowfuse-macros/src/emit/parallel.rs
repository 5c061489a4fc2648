//! A parallel loop: the sequential nest, run by each task on its own part of the sources.

use super::calls::{self, call};
use super::fail::Fail;
use super::names::{self, reader, state, template, worker};
use super::nest::Writer;
use crate::graph::NodeId;
use crate::loops::parallel::{Filling, Merge, ParallelPlan};
use crate::nest::Nest;
use crate::nest::tasks::Tasks;
use crate::passes::Op;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

pub fn emit(plan: &ParallelPlan, fail: Fail) -> TokenStream {
    let Some(kernel) = &plan.kernel else { return tasks(plan, None, fail) };
    let run = tasks(plan, Some(&names::local("start")), fail);
    Writer::new(kernel, fail).spreading(plan, run).outermost(None)
}

/// Runs the tasks. In a kernel they take one batch, which is at the position `start`.
fn tasks(plan: &ParallelPlan, start: Option<&Ident>, fail: Fail) -> TokenStream {
    let ParallelPlan { cuts: tasks, grain, block, forked, in_views, .. } = plan;
    let (nest, graph, length) = (plan.task.nest, &plan.task.nest.graph, reader(plan.task.pacer));
    let [shape, task, origin, count, end, known] =
        ["tasks", "task", "origin", "count", "end", "exits"].map(names::local);
    // Tasks are forked from a seed, since the sink itself may be merging at the same time.
    let seeds: Vec<Ident> = forked.iter().map(|id| names::numbered("seed", id.0)).collect();
    let fork = |id: &NodeId| {
        if plan.compact.contains(id) {
            quote!(__flowfuse::Compact::of)
        } else {
            quote!(__flowfuse::Fork::fork)
        }
    };
    let seed = |(id, seed): (&NodeId, &Ident)| {
        let (fork, state, sent) = (fork(id), state(*id), sent(nest, *id, seed, quote!(#seed)));
        quote!(let #seed = #fork(&#state, 0); let mut #seed = #sent;)
    };
    let (sow, states) =
        (forked.iter().zip(&seeds).map(seed), Vec::from_iter(forked.iter().copied().map(state)));
    let (view_states, templates) =
        (in_views.iter().copied().map(state), Vec::from_iter(in_views.iter().copied().map(template)));
    let readers: Vec<Ident> = graph.select(Op::is_indexed).into_iter().map(reader).collect();
    let (outputs, parts) =
        (Vec::from_iter(plan.outputs.keys().copied().map(output)), plan.outputs.keys().copied().map(state));
    let cut = cut(nest, tasks, &count);
    let position = start.map_or(quote!(#origin), |start| quote!(#start.wrapping_add(#origin)));
    let split = quote! {
        |#origin, #count| {
            #cut
            // Capturing these by `&mut` asks only for `Send`.
            #(let #seeds = &mut #seeds;)*
            #(let #templates = &mut #templates;)*
            let #task = (
                #origin,
                #origin + #count,
                #(#readers,)*
                #(#outputs.__part(#count),)*
                #(__flowfuse::Fork::fork(&*#seeds, #position),)*
                #(__flowfuse::Fresh::fresh(&*#templates),)*
                #(__flowfuse::Fresh::fresh(&*#templates),)*
            );
            (#task, #count)
        }
    };

    let workers = graph.select(|op| op.primitive.has_worker()).into_iter().map(worker);
    let (run, merge) = (run_task(plan), merge_task(plan));
    let work = quote! {
        |(
            #origin,
            #end,
            #(mut #readers,)* #(mut #parts,)* #(mut #states,)* #(mut #templates,)* #(mut #view_states,)*
        ), #known| {
            #(let mut #workers = &#workers;)*
            #(#outputs.__catch_up();)*
            #run
        }
    };

    let outer = Writer::new(&plan.task, fail);
    let hints = plan.hints.iter().filter(|_| start.is_none());
    let (room, others): (Vec<_>, Vec<_>) =
        hints.partition(|hint| graph[hint.sink].step_is(|step| step.is_fallible()));
    let (room, spread_hints) = (calls::hints(room), calls::hints(others));
    let (run, checks) = (
        fail.check(quote!(__flowfuse::run_tasks(#shape, #split, #work, #merge))),
        [outer.follower_checks(), outer.end_checks()].into_iter().collect::<TokenStream>(),
    );
    let shared = plan.outputs.iter().map(|(&sink, filling)| {
        let state = state(sink);
        let borrowed = sent(nest, sink, &state, quote!(&mut #state));
        match filling {
            Filling::InPlace => quote!(#borrowed.__in_place(#shape.length)),
            Filling::InTurn => quote!(#borrowed.__in_turn()),
        }
    });
    let grain = match plan.has_groups {
        false => quote!(#grain),
        true => quote!(__flowfuse::keyed_grain(#length.__remaining(), #grain)),
    };
    quote! {
        let #shape = __flowfuse::Tasks { length: #length.__remaining(), block: #block, grain: #grain };
        #room
        // A lone task's own output becomes the result.
        if #shape.spreads() { #spread_hints }
        #(#sow)*
        { #(let #outputs = #shared;)* #run; }
        #checks
    }
}

/// The runtime's probe of a `variable` of `node`, and the span at which it is to be asked.
fn shared(nest: &Nest, node: NodeId, variable: &Ident) -> (TokenStream, Span) {
    let span = Span::mixed_site().located_at(nest.graph[node].origin.place.start);
    (quote_spanned!(span=> __flowfuse::shared(&#variable)), span)
}

/// The `value`, after a check at `node` that other threads can have its `state`.
fn sent(nest: &Nest, node: NodeId, state: &Ident, value: TokenStream) -> TokenStream {
    let (probe, span) = shared(nest, node, state);
    quote_spanned!(span=> #probe.send(#value).0)
}

/// Shadows the reader of `source` with its next `count` elements.
fn split_off(nest: &Nest, source: NodeId, count: &Ident) -> TokenStream {
    let reader = reader(source);
    let (probe, span) = shared(nest, source, &reader);
    quote_spanned!(span=> let #reader = #probe.split(&mut #reader, #count);)
}

fn output(sink: NodeId) -> Ident {
    names::numbered("output", sink.0)
}

/// The body of a task. What it has for the user's storage is handed in even if it fails.
fn run_task(plan: &ParallelPlan) -> TokenStream {
    let ([origin, end], Merge { writers, others, tables }) =
        (["origin", "end"].map(names::local), &plan.merge);
    let writer = Writer::new(&plan.task, Fail::Return).in_task(&plan.exits);
    let (hints, close) = (calls::hints(&plan.hints), writer.close_flags());
    let run = writer.outermost(Some(&origin));
    let run = quote!(#close #run);
    let (writers, others) =
        (Vec::from_iter(writers.iter().copied().map(state)), others.iter().chain(tables).copied().map(state));
    if writers.is_empty() {
        return quote!(#hints #run __flowfuse::Ok((#end, (#(#others,)*))));
    }
    let rest = names::local("rest");
    quote! {
        let #rest = __flowfuse::catch(
            || { #(let mut #writers = &mut #writers;)* #hints #run __flowfuse::Ok((#(#others,)*)) }
        );
        __flowfuse::Ok((#end, #rest, #(#writers,)*))
    }
}

/// The closure that takes what [`run_task`] gives.
fn merge_task(plan: &ParallelPlan) -> TokenStream {
    let ([shape, end, rest], Merge { writers, others, tables }) =
        (["tasks", "end", "rest"].map(names::local), &plan.merge);
    let (nest, part) = (plan.task.nest, |sink: &NodeId| names::numbered("part", sink.0));
    let merge = |sink: &NodeId| {
        let (op, state, worker, part) = (&nest.graph[*sink], state(*sink), worker(*sink), part(sink));
        let part = if plan.compact.contains(sink) { quote!(#part.into_inner()) } else { quote!(#part) };
        let part = match op.tables.last().filter(|_| op.step_is(|step| step.keeping().is_some())) {
            Some(&table) if tables.contains(&table) => {
                let numbers = names::renumbering(table);
                quote!((#part, &#numbers))
            }
            Some(_) => quote!((#part, &__flowfuse::Renumbering::SAME)),
            None => part,
        };
        let progress = quote!(__flowfuse::Progress { done: #end, total: #shape.length });
        let merge = Fail::Return.check(if plan.outputs.contains_key(sink) {
            let output = output(*sink);
            quote!(#output.__join(#part, #progress))
        } else {
            call(*sink, op, quote!(#state), quote!(__merge), &[part, progress])
        });
        let share = op.primitive.has_worker().then(|| quote!(let mut #worker = &#worker;));
        quote!({ #share #merge; })
    };
    let (written, writes) = (writers.iter().map(part), writers.iter().map(merge));
    let (parts, merges) = (others.iter().chain(tables).map(part), others.iter().map(merge));
    let absorbs = tables.iter().map(|table| {
        let (numbers, own, part) = (names::renumbering(*table), state(*table), part(table));
        let own = sent(nest, *table, &own, quote!(&mut #own));
        quote!(let #numbers = #own.__absorb(#part);)
    });
    let unwrap = (!writers.is_empty()).then(|| {
        let raised = Fail::Return.check(quote!(__flowfuse::resume_failure(#rest)));
        quote!(let #rest = #raised;)
    });
    let wanted = Writer::new(&plan.task, Fail::Return).demand(&nest.root.demand);
    let exits = plan.exits.sinks.iter().copied().map(state);
    quote! {
        |(#end, #rest, #(#written,)*)| {
            #(#writes)*
            #unwrap
            let (#(#parts,)*) = #rest;
            #(#absorbs)*
            #(#merges)*
            __flowfuse::Ok((#wanted, [#(#exits.__is_done()),*]))
        }
    }
}

/// Shadows each reader with its part for a task of at least `count` elements.
fn cut(nest: &Nest, tasks: &Tasks, count: &Ident) -> TokenStream {
    let keys = tasks.keys.map(reader).into_iter();
    let outermost = nest.sources(nest.root.rate).into_iter().map(|source| split_off(nest, source, count));
    let segments = tasks.segments.iter().map(|(lengths, data)| {
        let (lengths, covered) = (reader(*lengths), names::local("covered"));
        let data = data.iter().map(|&source| split_off(nest, source, &covered));
        quote!(let #covered = __flowfuse::total_length(&#lengths); #(#data)*)
    });
    let per_run = tasks.keys.filter(|_| !tasks.per_run.is_empty()).map(|keys| {
        let (keys, runs) = (reader(keys), names::local("runs"));
        let sources = tasks.per_run.iter().map(|&source| split_off(nest, source, &runs));
        quote!(let #runs = __flowfuse::run_count(&#keys); #(#sources)*)
    });
    quote! {
        #(let #count = __flowfuse::run_end(&#keys, #count);)*
        #(#outermost)*
        #per_run
        #(#segments)*
    }
}
