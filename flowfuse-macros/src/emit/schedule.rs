//! A loop's engine, among the coroutines that feed it and those that it feeds.

use super::fail::Fail;
use super::machine;
use super::names::{self, handle, reader, state, worker};
use super::nest::Writer;
use crate::loops::schedule::{EnginePlan, Feeder, SchedulePlan};
use proc_macro2::TokenStream;
use quote::quote;

/// Runs a schedule whose variables are in scope.
pub fn schedule(schedule: &SchedulePlan, fail: Fail) -> TokenStream {
    let run = match &schedule.engine {
        EnginePlan::Nest(nest) => Writer::new(nest, fail).outermost(None),
        EnginePlan::Machine(machine, regions) => machine::emit(machine, regions, fail),
    };
    // A later feeder may read from an earlier one, so it is declared inside and drained first.
    let run =
        schedule.feeders.iter().rfold(run, |run, Feeder { inlet, schedule: feeder, is_drained, is_fed }| {
            let (own, coroutine, reader) = (names::numbered("port", inlet.0), worker(*inlet), reader(*inlet));
            let (port, body) = (names::local("port"), self::schedule(feeder, Fail::Return));
            let drain = quote!(#reader.__drain());
            let drain =
                is_drained.then(|| fail.check(if *is_fed { super::kernel::patiently(drain) } else { drain }));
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
            (handle(link.typed_by), state(link.outlet), self::schedule(consumer, Fail::Return));
        let (start, finish) = (fail.check(quote!(#own.__advance())), fail.check(quote!(#own.__finish())));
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
