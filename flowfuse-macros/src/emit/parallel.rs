//! A parallel loop: the sequential nest, run by each task on its own part of the sources.

use super::Fail;
use super::loops::{call, size_hints};
use super::names::{self, reader, state, template, worker};
use super::scalar::Scalar;
use crate::graph::{NodeId, Site};
use crate::nest::Nest;
use crate::nest::tasks::Tasks;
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
    let [shape, task, origin, count, end] = ["tasks", "task", "origin", "count", "end"].map(names::local);
    let (length, grain) = (reader(nest.pacer()), grain(plan, nest));
    let block = nest.blocks().into_iter().map(|(_, size)| size).max().unwrap_or(1);
    let (in_views, forked): (Vec<NodeId>, Vec<NodeId>) =
        graph.select(|op| op.primitive.has_state()).into_iter().partition(|&id| graph[id].view.is_some());
    let sinks = graph.select(Op::is_whole_sink);

    // Tasks are forked from a seed, since the sink itself may be joining at the same time.
    let seeds: Vec<Ident> = forked.iter().map(|id| names::numbered("seed", id.0)).collect();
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
    let (hints, run) =
        (size_hints(nest, |_| true), Scalar::new(plan, nest, Fail::Return).outermost(Some(&origin)));
    let sink_states = sinks.iter().copied().map(state);
    let work = quote! {
        |(#origin, #end, #(mut #readers,)* #(mut #states,)* #(mut #templates,)* #(mut #view_states,)*)| {
            #(let mut #workers = &#workers;)*
            #hints #run
            __flowfuse::Ok((#end, #(#sink_states,)*))
        }
    };

    let parts: Vec<Ident> = sinks.iter().map(|id| names::numbered("part", id.0)).collect();
    let joins = sinks.iter().zip(&parts).map(|(&sink, part)| {
        let (op, state, worker) = (&graph[sink], state(sink), worker(sink));
        let progress = quote!(__flowfuse::Progress { done: #end, total: #shape.length });
        let join = call(sink, op, quote!(#state), quote!(join), &[quote!(#part), progress]);
        let join = if op.step_is(|step| step.fallible) { Fail::Return.check(join) } else { join };
        let share = op.primitive.has_worker().then(|| quote!(let mut #worker = &#worker;));
        quote!({ #share #join; })
    });
    let outer = Scalar::new(plan, nest, fail);
    let wanted = outer.demand(&nest.root.demand);
    let join = quote!(|(#end, #(#parts,)*)| { #(#joins)* __flowfuse::Ok(#wanted) });

    let is_fallible = |op: &Op| op.step_is(|step| step.fallible);
    let (room, spread_hints) = (size_hints(nest, is_fallible), size_hints(nest, |op| !is_fallible(op)));
    let (run, checks) =
        (fail.check(quote!(__flowfuse::run_tasks(#shape, #split, #work, #join))), outer.end_checks());
    quote! {
        let #shape = __flowfuse::Tasks { length: #length.remaining(), block: #block, grain: #grain };
        #room
        // A lone task's own output becomes the result.
        if #shape.spreads() { #spread_hints }
        #(let mut #seeds = __flowfuse::Fork::fork(&#states, 0);)*
        #run;
        #checks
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
