//! Calls of the runtime that several kinds of loop make.

use super::fail::Fail;
use super::names;
use crate::graph::NodeId;
use crate::loops::hints::{Certainty, Hint};
use crate::loops::variables::{APART, Variable};
use crate::passes::Op;
use crate::syntax::probes::Probe;
use proc_macro2::TokenStream;
use quote::quote;

/// `on.method(&mut worker, arguments)`, where the worker is `()` if the node has none.
pub fn call(
    id: NodeId,
    op: &Op,
    on: TokenStream,
    method: TokenStream,
    arguments: &[TokenStream],
) -> TokenStream {
    let worker = names::worker(id);
    let worker = if op.primitive.has_worker() { quote!(#worker) } else { quote!(()) };
    quote!(#on.#method(&mut #worker #(, #arguments)*))
}

/// The operands of a step as its one input.
pub fn input(operands: &[TokenStream]) -> TokenStream {
    if let [operand] = operands { operand.clone() } else { quote!((#(#operands),*)) }
}

/// The same for a step that may take its group beside that.
pub fn step_input(op: &Op, operands: &[TokenStream]) -> TokenStream {
    match operands {
        [own @ .., group] if op.step_is(|step| step.keeping().is_some()) => {
            input(&[input(own), group.clone()])
        }
        _ => input(operands),
    }
}

pub fn hints<'a>(hints: impl IntoIterator<Item = &'a Hint>) -> TokenStream {
    let hint = |Hint { sink, sources, arrays, certainty }: &Hint| {
        let state = names::state(*sink);
        let lengths = sources.iter().copied().map(names::reader).map(|reader| quote!(#reader.__remaining()));
        let total = lengths.reduce(|total, length| quote!(#total.saturating_add(#length)));
        let arrays = arrays.iter().map(|&array| Probe::Array.of(names::handle(array)));
        let method = match certainty {
            Certainty::Exactly => quote!(__exactly),
            Certainty::AtMost => quote!(__at_most),
            Certainty::About => quote!(__about),
        };
        quote!(#state.#method(#total #(.saturating_mul(#arrays.__length()))*);)
    };
    hints.into_iter().map(hint).collect()
}

/// What chooses the level of a dispatch.
pub enum Dispatch {
    Widest,
    /// The widest that has no gathers.
    Strided,
    /// The body runs in place if it `is_short`.
    UnlessShort {
        is_short: TokenStream,
        is_strided: bool,
    },
}

/// Runs `body` compiled for the CPU, moving what is carried in and out. It must fail as in a closure.
pub fn dispatch(
    how: Dispatch,
    carried: &[Variable],
    apart: &[Variable],
    fail: Fail,
    body: TokenStream,
) -> TokenStream {
    let (function, is_short) = match how {
        Dispatch::Strided => (quote!(__flowfuse::dispatch_strided), None),
        Dispatch::Widest => (quote!(__flowfuse::dispatch_with), None),
        Dispatch::UnlessShort { is_short, is_strided } => {
            (quote!(__flowfuse::dispatch_long), Some(quote!(#is_short, #is_strided,)))
        }
    };
    let (cpu, variables) = (names::local("cpu"), names::variables(carried));
    let all = quote!((#(#variables,)*));
    let others =
        names::variables(&Vec::from_iter(carried.iter().copied().filter(|each| !apart.contains(each))));
    let (apart, units) = (names::variables(apart), vec![quote!(()); APART - apart.len()]);
    let run = |result: TokenStream| {
        quote!(#function(
            #is_short
            (#(#others,)*),
            (#(#apart,)* #(#units,)*),
            #[inline(always)] |#cpu, (#(mut #others,)*), (#(mut #apart,)* #(#units,)*)| { #body #result },
        ))
    };
    if fail == Fail::Panic {
        run(all.clone())
    } else {
        fail.check(run(quote!(__flowfuse::Ok::<_, __flowfuse::Error>(#all))))
    }
}

/// Gives `carried` the values that `then` has, if `test` holds, and otherwise runs some statements.
pub fn either(
    carried: &[Variable],
    test: TokenStream,
    then: TokenStream,
    otherwise: TokenStream,
) -> TokenStream {
    let variables = names::variables(carried);
    quote!(let (#(mut #variables,)*) = if #test { #then } else { #otherwise (#(#variables,)*) };)
}
