//! The producers of lazily stored series, each a coroutine that owns its sources and workers.

use super::loops::{check_lengths, pin_processes, schedule};
use super::names::{self, handle, reader};
use super::{Fail, loops};
use crate::graph::{Primitive, Process};
use crate::passes::{Producer, Subgraph};
use crate::plan::{Loop, Plan};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// Declares the series that a loop is the first to need. No worker runs yet.
pub fn start(plan: &Plan, each: &Loop, fail: Fail) -> TokenStream {
    let [port, shared, known] = ["port", "shared", "known"].map(names::local);
    let producers = each.pass.lazily.producers.iter().zip(&each.producers).map(|(producer, run)| {
        let (graph, lazy) = (&producer.graph, names::lazy(producer.series));
        let (start, lengths) = (loops::start(&each.pass, graph, &producer.reads), check_lengths(graph, fail));
        let (series, extent, ports) =
            (handle(graph[producer.series].typed_by), extent(producer), ports(graph));
        let (pins, run) = (pin_processes(graph), schedule(plan, run, Fail::Return));
        quote!(let #lazy = {
            #start #lengths
            let #known = #extent;
            #(let #ports = &#ports;)*
            __flowfuse::Lazy::new(#series, #known, move |#shared| async move {
                let #port = &*#shared;
                #pins #run
                __flowfuse::Ok::<(), __flowfuse::Error>(())
            })
        };)
    });
    producers.collect()
}

/// The extent of the series, or else its name.
fn extent(producer: &Producer) -> TokenStream {
    let name = &*producer.graph[producer.series].origin.call;
    match producer.counted_by.map(|source| (reader(source), source == producer.series)) {
        Some((source, true)) => quote!(#source.extent()),
        Some((source, false)) => quote!(#source.extent().mapped()),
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
