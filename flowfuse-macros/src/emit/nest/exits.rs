//! Early exits in a task of a parallel loop, where an earlier task may turn out to have finished a sink.
//!
//! The runtime's `Exits` numbers those sinks, and holds the failures that count only if it has not.

use super::Writer;
use crate::emit::names;
use crate::graph::NodeId;
use crate::nest::Demand;
use proc_macro2::TokenStream;
use quote::quote;

impl Writer<'_> {
    /// The numbers of the exits that `demand` depends on.
    fn exits_of(&self, demand: &Demand) -> Vec<usize> {
        let is_named =
            |&number: &usize| demand.terms().iter().any(|term| term.contains(&self.exits.sinks[number]));
        (0..self.exits.sinks.len()).filter(is_named).collect()
    }

    /// Tells the sinks that are flags what the task now knows.
    pub fn close_flags(&self) -> TokenStream {
        let exits = names::local("exits");
        let flags =
            self.exits.sinks.iter().enumerate().filter(|&(_, &exit)| self.exits.flags.contains(&exit));
        let (numbers, states): (Vec<_>, Vec<_>) =
            flags.map(|(number, &exit)| (number, names::state(exit))).unzip();
        quote!(#(#states.__close_if(#exits.__is_closed(#numbers));)*)
    }

    /// Widens the test that `finisher` is done to what the task knows of other tasks.
    pub fn or_closed(&self, finisher: NodeId, is_done: TokenStream) -> TokenStream {
        let exits = names::local("exits");
        match self.exits.sinks.iter().position(|&exit| exit == finisher) {
            Some(number) if !self.exits.flags.contains(&finisher) => {
                quote!((#is_done || #exits.__is_closed(#number)))
            }
            _ => is_done,
        }
    }

    /// Lets the loop of a `flat_map` end once an earlier task has finished its sinks. In a view it
    /// runs on, since workers would see the result of half a segment.
    pub fn refresh_exits(&self, flat_map: NodeId) -> TokenStream {
        if self.exits.sinks.is_empty() || self.nest.graph[flat_map].scope.is_view() {
            return TokenStream::new();
        }
        let (exits, numbers) = (names::local("exits"), self.exits_of(&self.nest.demands[flat_map]));
        let close = self.close_flags();
        quote!(#(#exits.__refresh(#numbers);)* #close)
    }

    /// `body`, which runs for `demand`, with its failure set aside for the sinks that want it.
    pub fn attempt(&self, demand: &Demand, body: TokenStream) -> TokenStream {
        if !self.exits.sets_aside || self.exits_of(demand).is_empty() {
            return body;
        }
        // The terms that name this exit, or none. They are tested first, as `body` may end them.
        let holds = |exit: Option<&NodeId>| {
            let terms = demand
                .terms()
                .iter()
                .filter(|term| self.exits.sinks.iter().find(|id| term.contains(id)) == exit);
            let terms = terms.map(|term| self.unfinished(term));
            quote!(false #(|| #terms)*)
        };
        let (is_needed, sinks) = (holds(None), self.exits.sinks.iter().map(|exit| holds(Some(exit))));
        let [exits, failure, needed, wanted] = ["exits", "failure", "needed", "wanted"].map(names::local);
        let fail = self.fail.check(quote!(#exits.__fail(#failure, #needed, #wanted)));
        let close = self.close_flags();
        quote! {
            let (#needed, #wanted) = (#is_needed, [#(#sinks),*]);
            if let __flowfuse::Err(#failure) = __flowfuse::catch(
                #[inline(always)] || { #body __flowfuse::Ok(()) }
            ) {
                #fail;
                #close
            }
        }
    }
}
