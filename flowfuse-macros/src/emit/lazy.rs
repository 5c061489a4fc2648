//! The producers of lazily stored series, each a coroutine that owns its sources and workers.

use super::fail::Fail;
use super::names::{self, handle, reader};
use super::schedule::schedule;
use super::{checks, groups, start};
use crate::graph::{NodeId, Primitive, Process};
use crate::loops::ProducerPlan;
use crate::passes::{Lazily, Producer, Subgraph};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// Declares a series that a loop is the first to need. No worker runs yet.
pub fn start(plan: &ProducerPlan, fail: Fail) -> TokenStream {
    let [port, shared, known, tables] = ["port", "shared", "known", "tables"].map(names::local);
    let (producer, close) = (plan.producer, groups::close(&plan.tables));
    let closed = plan.tables.iter().copied().map(names::closed);
    let (graph, lazy) = (&producer.graph, names::lazy(producer.series));
    let (variables, checks) = (start::variables(&plan.start, graph), checks::all(&plan.start.checks, fail));
    let (series, extent, ports) = (handle(graph[producer.series].typed_by), extent(producer), ports(graph));
    let (pins, run) = (start::pins(&plan.start), schedule(&plan.schedule, Fail::Return));
    quote!(let #lazy = {
        #variables
        #checks
        let #known = #extent;
        #(let #ports = &#ports;)*
        __flowfuse::Lazy::new(#series, #known, move |#shared, #tables| async move {
            let #port = &*#shared;
            #pins
            #run
            #close
            #tables.__leave((#(#closed,)*));
            __flowfuse::Ok::<(), __flowfuse::Error>(())
        })
    };)
}

/// Keeps the series whose producers have the tables that a loop asks.
pub fn keep_asked(lazily: &Lazily) -> TokenStream {
    let series = || lazily.asked.keys().copied();
    let (asked, lazy) = (series().map(names::asked), series().map(names::lazy));
    quote!(#(let #asked = #lazy.__asked();)*)
}

/// Names those tables, as the loop would name its own when it has closed them.
pub fn close_asked(lazily: &Lazily, fail: Fail) -> TokenStream {
    let close = |(&series, tables): (&NodeId, &Vec<NodeId>)| {
        let (asked, closed) = (names::asked(series), tables.iter().copied().map(names::closed));
        let tables = fail.check(quote!(#asked.__closed()));
        quote!(let (#(#closed,)*) = #tables;)
    };
    lazily.asked.iter().map(close).collect()
}

/// The extent of the series, or else its name.
fn extent(producer: &Producer) -> TokenStream {
    let name = &*producer.graph[producer.series].origin.call;
    match producer.counted_by.map(|source| (reader(source), source == producer.series)) {
        Some((source, true)) => quote!(#source.__extent()),
        Some((source, false)) => quote!(#source.__extent().mapped()),
        None => quote!(#name),
    }
}

/// The ports of the user's processes, which borrow them where they were declared.
fn ports(graph: &Subgraph) -> Vec<Ident> {
    let mut ports = Vec::new();
    for (id, op) in graph.iter() {
        if let Primitive::Process(Process::User(skeleton)) = &op.primitive {
            ports.extend((0..op.inputs.len()).map(|at| names::indexed("input", id.0, at)));
            ports.extend((0..skeleton.outputs).map(|at| names::indexed("output", id.0, at)));
        }
    }
    ports
}
