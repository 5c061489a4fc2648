//! One outermost loop: its start, its form and its finish.

use super::calls;
use super::fail::Fail;
use super::names::{self, state};
use super::provisos::hold;
use super::schedule::schedule;
use super::{checks, derived, groups, lazy, parallel, pipe, sharing, start};
use crate::graph::{Inputs, NodeId};
use crate::loops::{Form, LoopPlan, TypeTest};
use crate::passes::harmless::Proviso;
use crate::simplify::{Flattening, Lag, Pairing};
use crate::syntax::probes::Probe;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// The variables that a loop's value is bound to.
pub fn outputs(LoopPlan { pass, finish, .. }: &LoopPlan) -> Vec<Ident> {
    let (results, stores) = (
        finish.sinks.iter().map(|sink| sink.result()),
        pass.stores.iter().map(|&(_, stored)| names::kept(stored)),
    );
    let (lazy, tables) = (pass.lazily.handed_on.iter().copied(), finish.handed_on.iter().copied());
    results.chain(stores).chain(lazy.map(names::lazy)).chain(tables.map(names::closed)).collect()
}

/// The statements of a loop, ending in the tuple for its [`outputs`].
pub fn emit(plan: &LoopPlan, fail: Fail) -> TokenStream {
    let producers: TokenStream = plan.producers.iter().map(|producer| lazy::start(producer, fail)).collect();
    let warnings = plan.pass.if_attempted.iter().map(|(total, warning)| {
        let graph = &plan.pass.graph;
        let probe = Probe::Attempt.of(names::handle(graph[graph[*total].series()].typed_by));
        super::warnings::warning_if(&quote!(#probe.__is_attempt()), warning)
    });
    let producers =
        quote!(#[allow(unused_imports)] use __flowfuse::methods::*; #(let _ = #warnings;)* #producers);
    let Some(form) = &plan.form else {
        let lazy = outputs(plan);
        return quote!(#producers (#(#lazy,)*));
    };
    let (variables, pins) = (start::variables(&plan.start, &plan.pass.graph), start::pins(&plan.start));
    let (ended, checks) =
        (plan.pass.lazily.ended.iter().copied().map(names::lazy), checks::all(&plan.start.checks, fail));
    let (run, finish) = (run(form, fail), (!outputs(plan).is_empty()).then(|| finish(plan, fail)));
    let asked = lazy::keep_asked(&plan.pass.lazily);
    // What follows the loop of a kernel runs in `finish`, however early that has ended.
    let port = plan.pass.graph.is_fed().then(super::kernel::port).into_iter();
    quote! {
        #producers #variables #asked #(__flowfuse::release(#ended);)*
        #pins #checks #run #(#port.__pause().await;)*
        #finish
    }
}

fn finish(LoopPlan { pass, finish, .. }: &LoopPlan, fail: Fail) -> TokenStream {
    let result = |sink: NodeId| {
        let state = state(sink);
        groups::result(sink, &pass.graph[sink], quote!(#state))
    };
    let results = finish.sinks.iter().copied().map(result);
    let stores = pass.stores.iter().map(|&(sink, _)| {
        let (name, elements) = (&*pass.graph[sink].origin.call, result(sink));
        quote!(__flowfuse::Kept::new(__flowfuse::series(#name, #elements).1))
    });
    let (name, lazy) = (names::local("outputs"), pass.lazily.handed_on.iter().copied().map(names::lazy));
    let leftovers = names::variables(&finish.leftovers);
    let (close, tables) =
        (groups::close(&finish.tables), finish.handed_on.iter().copied().map(names::closed));
    let ended =
        finish.tables.iter().copied().filter(|table| !finish.handed_on.contains(table)).map(names::closed);
    let (close_asked, asked) =
        (lazy::close_asked(&pass.lazily, fail), pass.lazily.asked.keys().copied().map(names::asked));
    quote! {
        #close #close_asked
        let #name = (#(#results,)* #(#stores,)* #(#lazy,)* #(#tables,)*);
        __flowfuse::release((#(#leftovers,)* #(#ended,)* #(#asked,)*));
        #name
    }
}

/// The statements that take a loop from its first element to its last.
fn run(form: &Form, fail: Fail) -> TokenStream {
    match form {
        Form::Sequential { hints, schedule: plan, pipe } => {
            let (hints, run) = (calls::hints(hints), schedule(plan, fail));
            let run = pipe.as_ref().map_or(run.clone(), |pipe| pipe::emit(pipe, run, fail));
            quote!(#hints #run)
        }
        Form::Parallel(plan) => parallel::emit(plan, fail),
        Form::Counted { streams, rest } => {
            let (readers, rest) = (streams.iter().copied().map(names::reader), run(rest, fail));
            let probes = readers.clone().map(|reader| Probe::Slice.of(reader));
            quote!(#(let mut #readers = #probes.__counted(#readers);)* #rest)
        }
        Form::Derived { derived, rest } => [derived::declare(derived), run(rest, fail)].into_iter().collect(),
        Form::Paired { pairings, rest } => {
            let states = pairings.iter().map(|&Pairing { source, leads }| {
                let (state, reader) = (state(source), names::reader(source));
                quote!(let mut #state = #reader.paired::<#leads>();)
            });
            states.chain([run(rest, fail)]).collect()
        }
        Form::Lagged { lag, rest } => {
            let Lag { series, length, tail_leads, step, windows, ends } = **lag;
            let ([series, windows], [step, ends], rest) =
                ([series, windows].map(names::handle), [step, ends].map(state), run(rest, fail));
            quote! {
                let (#windows, (), mut #step) = #series.array_windows::<#length>();
                let (#windows, mut #ends) = (#windows.present(), __flowfuse::Ends::<#tail_leads>);
                #rest
            }
        }
        Form::Guarded { flattenings, rest } => {
            let maps = flattenings.iter().map(|&Flattening { elements, options, .. }| {
                let ([elements, handle], worker) =
                    ([elements, options].map(names::handle), names::worker(options));
                quote!(let (#handle, mut #worker) = #elements.as_options();)
            });
            maps.chain([run(rest, fail)]).collect()
        }
        Form::Apart { source, parts } => {
            let (reader, whole) = (names::reader(*source), names::numbered("whole", source.0));
            let parts = parts.iter().map(|part| run(part, fail));
            quote! {
                let #whole = #reader;
                #(let mut #reader = #whole.__again(); #parts)* let mut #reader = #whole;
            }
        }
        Form::Chained { hints, parts } => {
            [calls::hints(hints)].into_iter().chain(parts.iter().map(|part| run(part, fail))).collect()
        }
        Form::Either { test, carried, then, otherwise } => {
            let test = match test {
                TypeTest::MayStop(sinks) => {
                    let sinks = sinks.iter().copied().map(state);
                    quote!(#(#sinks.__may_stop())||*)
                }
                TypeTest::CanBeShared(sources) => {
                    let readers = sources.iter().copied().map(names::reader);
                    quote!(#(#readers.__can_be_shared())&&*)
                }
                TypeTest::AreSlices(streams, zipped) => {
                    let probes = streams.iter().map(|&stream| Probe::Slice.of(names::reader(stream)));
                    let (left, right): (Vec<Ident>, Vec<Ident>) = zipped
                        .iter()
                        .map(|&(left, right)| (names::reader(left), names::reader(right)))
                        .unzip();
                    quote!(#(#probes.__is_slice())&&* #(&& #left.__remaining() == #right.__remaining())*)
                }
                TypeTest::AreArrays(arrays) => {
                    let probes = arrays.iter().map(|&array| Probe::Array.of(names::handle(array)));
                    quote!(#(#probes.__length() != 0)&&*)
                }
                TypeTest::AreSlots(flattenings) => {
                    let tests = flattenings.iter().map(|Flattening { elements, sources, .. }| {
                        let probe = Probe::Option.of(names::handle(*elements));
                        let readers = sources.iter().copied().map(names::reader);
                        quote!(#probe.__is_option() && __flowfuse::result(#(#readers.__spreads_bits())||*))
                    });
                    quote!(#(#tests)&&*)
                }
                TypeTest::IsCopy(series) => hold(&[Proviso::Copy(*series)].into()),
                TypeTest::SharesCell(in_order) => sharing::is_in_order(in_order),
            };
            let (then, variables) = (run(then, fail), names::variables(carried));
            calls::either(carried, test, quote!(#then (#(#variables,)*)), run(otherwise, fail))
        }
    }
}
