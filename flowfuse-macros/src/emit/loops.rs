//! One outermost loop: its start, its engine and its end.

use super::names::{self, handle, reader, state, template, worker};
use super::scalar::Scalar;
use super::{Fail, lazy, machine, parallel, pipe, sharing};
use crate::graph::{NodeId, Primitive, Process};
use crate::machine::{Engine, Schedule};
use crate::nest::Nest;
use crate::operators::{Block, Join};
use crate::passes::{Op, Pass, REPLAY_DELAYED, Subgraph, Take};
use crate::plan::{Loop, Plan};
use crate::rates::RateId;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::collections::BTreeMap;

/// Joins that share inputs can count one source any number of times.
const MOST_BOUNDING_SOURCES: usize = 32;

fn sinks(pass: &Pass) -> impl Iterator<Item = NodeId> {
    pass.goals.iter().copied().filter(|&goal| matches!(pass.graph[goal].primitive, Primitive::Sink(_)))
}

/// The variables that a loop's value is bound to.
pub fn outputs(pass: &Pass) -> Vec<Ident> {
    sinks(pass)
        .map(NodeId::result)
        .chain(pass.stores.iter().map(|&(_, stored)| names::kept(stored)))
        .chain(pass.lazily.handed_on.iter().copied().map(names::lazy))
        .collect()
}

/// The variables that an op brings to its loop.
fn variables_of(id: NodeId, op: &Op) -> impl Iterator<Item = Ident> {
    let variables = [
        matches!(op.primitive, Primitive::Source(_)).then(|| reader(id)),
        op.primitive.has_worker().then(|| worker(id)),
        op.primitive.has_state().then(|| state(id)),
        (op.primitive.has_state() && op.view.is_some()).then(|| template(id)),
    ];
    variables.into_iter().flatten()
}

/// The variables that move into a dispatch and out again. A state with lanes is too large for
/// that, and would not be in registers anyway.
pub fn moved_variables(graph: &Subgraph) -> Vec<Ident> {
    let has_lanes = |op: &Op| op.step_is(|step| step.block == Some(Block::Fine));
    graph.iter().filter(|(_, op)| !has_lanes(op)).flat_map(|(id, op)| variables_of(id, op)).collect()
}

fn variables(graph: &Subgraph) -> Vec<Ident> {
    graph.iter().flat_map(|(id, op)| variables_of(id, op)).collect()
}

/// `state.method(worker, arguments)`, with the worker only if the node has one.
pub fn call(
    id: NodeId,
    op: &Op,
    on: TokenStream,
    method: TokenStream,
    arguments: &[TokenStream],
) -> TokenStream {
    let worker = op.primitive.has_worker().then(|| worker(id)).into_iter();
    quote!(#on.#method(#(&mut #worker,)* #(#arguments),*))
}

/// The statements of a loop, ending in the tuple for its [`outputs`].
pub fn emit(plan: &Plan, each: &Loop, fail: Fail) -> TokenStream {
    let pass = &each.pass;
    let (start, pins) = (start(pass, &pass.graph, &pass.lazily.reads), pin_processes(&pass.graph));
    let (producers, lengths) = (lazy::start(plan, each, fail), check_lengths(&pass.graph, fail));
    if pass.is_idle() {
        let lazy = outputs(pass);
        return quote!(#producers (#(#lazy,)*));
    }
    let zipped = pass.zipped.iter().map(|zipped| {
        let later = if zipped.is_kept { names::kept(zipped.later) } else { reader(zipped.later) };
        let own = reader(zipped.own);
        fail.check(quote!(#own.same_extent(#later.extent())))
    });
    let run = choose(plan, each, fail);
    let finish = |sink: NodeId| {
        let state = state(sink);
        call(sink, &pass.graph[sink], quote!(#state), quote!(finish), &[])
    };
    let results = sinks(pass).map(finish);
    let stores = pass.stores.iter().map(|&(sink, _)| {
        let (name, elements) = (&*pass.graph[sink].origin.call, finish(sink));
        quote!(__flowfuse::Kept::new(__flowfuse::series(#name, #elements).1))
    });
    // If a `Drop` panics while a block's value is on its way out, Rust leaks that value.
    let leftovers = pass.graph.iter().flat_map(|(id, op)| {
        variables_of(id, op).filter(move |name| !op.is_whole_sink() || *name != state(id))
    });
    let (name, lazy) = (names::local("outputs"), pass.lazily.handed_on.iter().copied().map(names::lazy));
    let ended = pass.lazily.ended.iter().copied().map(names::lazy);
    let values = (!outputs(pass).is_empty()).then(
        || quote!(let #name = (#(#results,)* #(#stores,)* #(#lazy,)*); __flowfuse::release((#(#leftovers,)*)); #name),
    );
    quote!(#producers #start #(__flowfuse::release(#ended);)* #pins #lengths #(#zipped;)* #run #values)
}

/// Runs the form of a loop that its types call for.
fn choose(plan: &Plan, each: &Loop, fail: Fail) -> TokenStream {
    let variables = moved_variables(&each.pass.graph);
    let either = |test: TokenStream, then: TokenStream, otherwise: TokenStream| {
        let all = quote!((#(#variables,)*));
        quote!(let (#(mut #variables,)*) = if #test { #then #all } else { #otherwise #all };)
    };
    let mut run = run(plan, each, fail);
    if let Some((sinks, stopping)) = &each.stopping {
        let sinks = sinks.iter().copied().map(state);
        run = either(quote!(#(#sinks.may_stop())||*), self::run(plan, stopping, fail), run);
    }
    match &each.in_order {
        Some(in_order) => either(sharing::is_in_order(in_order), choose(plan, &in_order.run, fail), run),
        None => run,
    }
}

/// The statements that take a loop from its first element to its last.
fn run(plan: &Plan, each: &Loop, fail: Fail) -> TokenStream {
    if let (Engine::Nest(nest), Some(tasks)) = (&each.schedule.engine, &each.tasks) {
        return parallel::emit(plan, nest, tasks, fail);
    }
    let graph = &each.pass.graph;
    let hints: TokenStream =
        each.schedule.nests().into_iter().map(|nest| size_hints(nest, |_| true)).collect();
    let (bounds, run) = (joined_bounds(graph), schedule(plan, &each.schedule, fail));
    let run = each.pipe.as_ref().map_or(run.clone(), |pipe| pipe::emit(plan, graph, pipe, run, fail));
    quote!(#hints #bounds #run)
}

/// Moves all that `graph`, of the pass or of one of its producers, uses into its block, so that their
/// borrows end with it. `reads` has its readers of lazily stored series.
pub fn start(pass: &Pass, graph: &Subgraph, reads: &BTreeMap<NodeId, NodeId>) -> TokenStream {
    let mut values: BTreeMap<Ident, TokenStream> = BTreeMap::new();
    for feed in pass.feeds.iter().filter(|feed| graph.get(feed.source).is_some()) {
        let kept = names::kept(feed.kept);
        let take = match (feed.how, feed.is_lazy) {
            (Take::Cloned, false) => quote!(cloned),
            (Take::Lent, false) => quote!(lent),
            (Take::Moved, false) => quote!(moved),
            (Take::Reborrowed, _) => quote!(reborrowed),
            (Take::Cloned, true) => quote!(lazily_cloned),
            (Take::Lent, true) => quote!(lazily_lent),
            (Take::Moved, true) => quote!(lazily_moved),
        };
        let uncounted = graph[feed.source].is_stream().then(|| quote!(.uncounted()));
        values.insert(reader(feed.source), quote!(#kept.#take() #uncounted));
    }
    for (&source, &series) in reads {
        let lazy = names::lazy(series);
        values.insert(reader(source), quote!(#lazy.reader()));
    }
    for &(sink, _) in &pass.stores {
        let series = handle(pass.graph[sink].typed_by);
        let binder = pass.graph[sink].primitive.step().map(|step| format_ident!("{}", step.binder));
        values.insert(state(sink), quote!(#series.#binder().2));
    }
    for (id, op) in graph.iter().filter(|(_, op)| op.primitive.has_state()) {
        let own = state(id);
        let is_stand_in = op.step_is(|step| std::ptr::eq(step, &REPLAY_DELAYED));
        let fresh = if is_stand_in {
            quote!(__flowfuse::Delayed::NEW)
        } else {
            quote!(__flowfuse::Fresh::fresh(&#own))
        };
        values.extend(op.view.map(|_| (template(id), fresh.clone())));
        values.extend((is_stand_in || pass.replayed.contains(&id)).then_some((own, fresh)));
    }
    // In reverse, so that a template is made before its state has moved.
    let variables = variables(graph).into_iter().rev().map(|name| match values.get(&name) {
        Some(value) => quote!(let mut #name = #value;),
        None => quote!(let mut #name = #name;),
    });
    variables.collect()
}

pub fn pin_processes(graph: &Subgraph) -> TokenStream {
    let processes = graph.select(|op| matches!(op.primitive, Primitive::Process(Process::User(_))));
    let coroutines = processes.into_iter().map(worker);
    quote!(#(let mut #coroutines = __flowfuse::pin!(#coroutines);)*)
}

/// What can be checked before any worker runs: sources of one rate have one length, and offsets
/// end where their data does.
pub fn check_lengths(graph: &Subgraph, fail: Fail) -> TokenStream {
    let mut firsts = BTreeMap::new();
    let checks = graph.select(Op::is_indexed).into_iter().filter_map(|source| {
        let first = *firsts.entry(graph[source].rate).or_insert(source);
        let (first_reader, other) = (reader(first), reader(source));
        (first != source).then(|| fail.check(quote!(#first_reader.same_length(&#other))))
    });
    let coverage =
        graph.select(|op| matches!(op.primitive, Primitive::Segments)).into_iter().filter_map(|descriptor| {
            let lengths = Some(graph[descriptor].inputs[0]).filter(|&lengths| graph[lengths].is_indexed())?;
            let data = graph.select(|op| op.is_indexed() && op.rate == graph[descriptor].opened[0]).pop()?;
            let check = if graph[lengths].held.is_some() { quote!(check_total) } else { quote!(check) };
            let (segments, lengths, data) = (state(descriptor), reader(lengths), reader(data));
            Some(fail.check(quote!(#segments.#check(&#lengths, &#data))))
        });
    quote!(#(#checks;)* #(#coverage;)*)
}

/// Tells each sink that `wants` what is known of its length.
pub fn size_hints(nest: &Nest, wants: impl Fn(&Op) -> bool) -> TokenStream {
    let graph = &nest.graph;
    let sinks = graph.select(|op| op.view.is_none() && op.step_is(|step| step.sized) && wants(op));
    let hints = sinks.into_iter().filter_map(|sink| {
        let guards = graph.path(graph[sink].rate).take_while(|&(_, opener)| !graph[opener].repeats());
        let mut rates = [graph[sink].rate].into_iter().chain(guards.map(|(_, opener)| graph[opener].rate));
        let source = rates
            .find_map(|rate| nest.sources(rate).into_iter().find(|&source| graph[source].is_indexed()))?;
        let is_exact = graph[source].rate == graph[sink].rate && nest.demands[sink].is_always();
        let (state, reader, hint) =
            (state(sink), reader(source), if is_exact { quote!(exactly) } else { quote!(at_most) });
        Some(quote!(#state.#hint(#reader.remaining());))
    });
    hints.collect()
}

/// Tells each sink below a join the most elements that it can get.
fn joined_bounds(graph: &Subgraph) -> TokenStream {
    let port =
        |rate: RateId| graph.select(|op| op.rate == rate && matches!(op.primitive, Primitive::Port(_))).pop();
    // The sources whose lengths add up to a bound for the series at `rate`.
    let sources = |rate: RateId| {
        let (mut open, mut found) = (vec![rate], Vec::new());
        while let Some(rate) = open.pop().filter(|_| found.len() < MOST_BOUNDING_SOURCES) {
            let root = Some(graph.root_of(rate)).filter(|_| !graph.is_in_loop(rate))?;
            match port(root).map(|port| &graph[graph[port].inputs[0]]) {
                Some(Op { primitive: Primitive::Process(Process::Join(join)), inputs, .. }) => {
                    let counted =
                        if matches!(join, Join::Merge | Join::Chain) { &inputs[..] } else { &inputs[..1] };
                    open.extend(counted.iter().map(|&input| graph[input].output()));
                }
                Some(_) => return None,
                None => found.push(reader(graph.select(|op| op.rate == root && op.is_indexed()).pop()?)),
            }
        }
        (found.len() < MOST_BOUNDING_SOURCES).then_some(found)
    };
    let sinks = graph.select(|op| op.view.is_none() && op.step_is(|step| step.sized));
    let hints = sinks.into_iter().filter(|&sink| port(graph.root_of(graph[sink].rate)).is_some()).filter_map(
        |sink| {
            let (state, sources) = (state(sink), sources(graph[sink].rate)?);
            Some(quote!(#state.at_most(0usize #(.saturating_add(#sources.remaining()))*);))
        },
    );
    hints.collect()
}

/// Runs a schedule whose variables are in scope.
pub fn schedule(plan: &Plan, schedule: &Schedule, fail: Fail) -> TokenStream {
    let run = match &schedule.engine {
        Engine::Nest(nest) => Scalar::new(plan, nest, fail).outermost(None),
        Engine::Machine(machine) => machine::emit(plan, machine, fail),
    };
    // A later feeder may read from an earlier one, so it is declared inside and drained first.
    let run = schedule.feeders.iter().rfold(run, |run, (inlet, feeder)| {
        let (own, coroutine, reader) = (names::numbered("port", inlet.0), worker(*inlet), reader(*inlet));
        let (port, body) = (names::local("port"), self::schedule(plan, feeder, Fail::Return));
        let has_sinks = feeder.nests().iter().any(|nest| nest.graph.any(Op::is_whole_sink));
        let drain = has_sinks.then(|| fail.check(quote!(#reader.drain())));
        quote!({
            let #own = __flowfuse::Output::__new();
            let #coroutine = __flowfuse::pin!(async {
                let #port = &#own;
                #body
                __flowfuse::Ok::<(), __flowfuse::Error>(())
            });
            let mut #reader = __flowfuse::Feeder::new(#coroutine, &#own);
            #run
            #drain;
        })
    });
    // Likewise, a later consumer may write to an earlier one.
    schedule.consumers.iter().rfold(run, |run, (link, consumer)| {
        let (port, coroutine, reader) = (names::port(link.inlet), worker(link.inlet), reader(link.inlet));
        let (handle, own, body) =
            (handle(link.typed_by), state(link.outlet), self::schedule(plan, consumer, Fail::Return));
        let (start, finish) = (fail.check(quote!(#own.advance())), fail.check(quote!(#own.finish())));
        quote!({
            let #port = __flowfuse::Input::__new(#handle);
            let #reader = __flowfuse::Inlet(&#port);
            let #coroutine = __flowfuse::pin!(async { #body __flowfuse::Ok::<(), __flowfuse::Error>(()) });
            let mut #own = __flowfuse::Consumer::new(#coroutine, &#port);
            #start;
            #run
            #finish;
        })
    })
}
