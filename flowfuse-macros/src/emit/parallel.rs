//! A parallel loop: the sequential nest, run by each task on its own part of the sources.

use super::Fail;
use super::exits::exits;
use super::loops::{call, size_hints};
use super::names::{self, reader, state, template, worker};
use super::scalar::Scalar;
use crate::graph::{NodeId, Site};
use crate::nest::Nest;
use crate::nest::tasks::Tasks;
use crate::operators::Block;
use crate::passes::Op;
use crate::plan::Plan;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// A flat loop of fewer elements than this is over before another thread has woken.
const FLAT_GRAIN: usize = 4096;

pub fn grain(plan: &Plan, nest: &Nest) -> usize {
    let has_loops =
        nest.graph.any(Op::repeats) || plan.inner.iter().any(|inner| inner.flow.site == Site::Worker);
    plan.flow.options.grain.unwrap_or(if has_loops { 1 } else { FLAT_GRAIN })
}

pub fn emit(plan: &Plan, nest: &Nest, tasks: &Tasks, fail: Fail) -> TokenStream {
    let graph = &nest.graph;
    let [shape, task, origin, count, end, known] =
        ["tasks", "task", "origin", "count", "end", "exits"].map(names::local);
    let (length, grain) = (reader(nest.pacer()), grain(plan, nest));
    let block = nest.blocks().into_iter().map(|(_, size)| size).max().unwrap_or(1);
    let (in_views, forked): (Vec<NodeId>, Vec<NodeId>) =
        graph.select(|op| op.primitive.has_state()).into_iter().partition(|&id| graph[id].view.is_some());

    // Tasks are forked from a seed, since the sink itself may be joining at the same time.
    let seeds: Vec<Ident> = forked.iter().map(|id| names::numbered("seed", id.0)).collect();
    let forks: Vec<TokenStream> = forked
        .iter()
        .map(|&id| {
            if is_compact(&graph[id]) {
                quote!(__flowfuse::Compact::of)
            } else {
                quote!(__flowfuse::Fork::fork)
            }
        })
        .collect();
    let (states, view_states): (Vec<Ident>, Vec<Ident>) =
        (forked.into_iter().map(state).collect(), in_views.iter().copied().map(state).collect());
    let templates: Vec<Ident> = in_views.into_iter().map(template).collect();
    let readers: Vec<Ident> = graph.select(Op::is_indexed).into_iter().map(reader).collect();
    let cut = cut(nest, tasks, &count);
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
                #(__flowfuse::Fork::fork(&*#seeds, #origin),)*
                #(__flowfuse::Fresh::fresh(&*#templates),)*
                #(__flowfuse::Fresh::fresh(&*#templates),)*
            );
            (#task, #count)
        }
    };

    let workers = graph.select(|op| op.primitive.has_worker()).into_iter().map(worker);
    let (run, join) = (run_task(plan, nest), join_task(plan, nest));
    let work = quote! {
        |(#origin, #end, #(mut #readers,)* #(mut #states,)* #(mut #templates,)* #(mut #view_states,)*), #known| {
            #(let mut #workers = &#workers;)*
            #run
        }
    };

    let outer = Scalar::new(plan, nest, fail);
    let is_fallible = |op: &Op| op.step_is(|step| step.fallible);
    let (room, spread_hints) = (size_hints(nest, is_fallible), size_hints(nest, |op| !is_fallible(op)));
    let (run, checks) =
        (fail.check(quote!(__flowfuse::run_tasks(#shape, #split, #work, #join))), outer.end_checks());
    quote! {
        let #shape = __flowfuse::Tasks { length: #length.remaining(), block: #block, grain: #grain };
        #room
        // A lone task's own output becomes the result.
        if #shape.spreads() { #spread_hints }
        #(let mut #seeds = #forks(&#states, 0);)*
        #run;
        #checks
    }
}

/// Whether the op's state in a task may be as large as an element or an accumulator. A state with
/// lanes is larger than the room for one, but stays out of the dispatch.
fn is_compact(op: &Op) -> bool {
    op.is_whole_sink() && !op.step_is(|step| step.sized || step.block == Some(Block::Fine))
}

/// The sinks that write to the user's storage, and the others.
fn sinks(nest: &Nest) -> (Vec<NodeId>, Vec<NodeId>) {
    let writes = |&sink: &NodeId| nest.graph[sink].step_is(|step| step.borrows_output);
    nest.graph.select(Op::is_whole_sink).into_iter().partition(writes)
}

/// The body of a task. What it has for the user's storage is handed in even if it fails.
fn run_task(plan: &Plan, nest: &Nest) -> TokenStream {
    let ([origin, end], (writers, others)) = (["origin", "end"].map(names::local), sinks(nest));
    let has_one_sink = writers.len() + others.len() == 1;
    let scalar = Scalar { exits: exits(nest), has_one_sink, ..Scalar::new(plan, nest, Fail::Return) };
    let (hints, close) = (size_hints(nest, |_| true), scalar.close_flags());
    let run = scalar.outermost(Some(&origin));
    let run = quote!(#close #run);
    let (writers, others): (Vec<Ident>, _) =
        (writers.into_iter().map(state).collect(), others.into_iter().map(state));
    if writers.is_empty() {
        return quote!(#hints #run __flowfuse::Ok((#end, (#(#others,)*))));
    }
    let rest = names::local("rest");
    quote! {
        let #rest = __flowfuse::catch(|| { #(let mut #writers = &mut #writers;)* #hints #run __flowfuse::Ok((#(#others,)*)) });
        __flowfuse::Ok((#end, #rest, #(#writers,)*))
    }
}

/// The closure that takes what [`run_task`] gives.
fn join_task(plan: &Plan, nest: &Nest) -> TokenStream {
    let ([shape, end, rest], (writers, others)) = (["tasks", "end", "rest"].map(names::local), sinks(nest));
    let part = |sink: &NodeId| names::numbered("part", sink.0);
    let join = |sink: &NodeId| {
        let (op, state, worker, part) = (&nest.graph[*sink], state(*sink), worker(*sink), part(sink));
        let part = if is_compact(op) { quote!(#part.into_inner()) } else { quote!(#part) };
        let progress = quote!(__flowfuse::Progress { done: #end, total: #shape.length });
        let join = call(*sink, op, quote!(#state), quote!(join), &[part, progress]);
        let join = if op.step_is(|step| step.fallible) { Fail::Return.check(join) } else { join };
        let share = op.primitive.has_worker().then(|| quote!(let mut #worker = &#worker;));
        quote!({ #share #join; })
    };
    let (written, writes) = (writers.iter().map(part), writers.iter().map(join));
    let (parts, joins) = (others.iter().map(part), others.iter().map(join));
    let unwrap = (!writers.is_empty()).then(|| {
        let raised = Fail::Return.check(quote!(__flowfuse::resume_failure(#rest)));
        quote!(let #rest = #raised;)
    });
    let wanted = Scalar::new(plan, nest, Fail::Return).demand(&nest.root.demand);
    let exits = exits(nest).into_iter().map(state);
    quote! {
        |(#end, #rest, #(#written,)*)| {
            #(#writes)*
            #unwrap
            let (#(#parts,)*) = #rest;
            #(#joins)*
            __flowfuse::Ok((#wanted, [#(#exits.is_done()),*]))
        }
    }
}

/// Shadows each reader with its part for a task of at least `count` elements.
fn cut(nest: &Nest, tasks: &Tasks, count: &Ident) -> TokenStream {
    let keys = tasks.keys.map(reader).into_iter();
    let outermost = nest.sources(nest.root.rate).into_iter().map(reader);
    let segments = tasks.segments.iter().map(|(lengths, data)| {
        let (lengths, data, covered) = (reader(*lengths), data.iter().copied().map(reader), names::local("covered"));
        quote!(let #covered = __flowfuse::total_length(&#lengths); #(let #data = #data.split_front(#covered);)*)
    });
    quote! {
        #(let #count = __flowfuse::run_end(&#keys, #count);)*
        #(let #outermost = #outermost.split_front(#count);)*
        #(#segments)*
    }
}
