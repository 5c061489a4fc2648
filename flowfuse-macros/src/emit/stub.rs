//! What a flow with mistakes expands to.
//!
//! The workers and statements that could be read are still bound, so an editor can complete and
//! check them. Results have the error type, which keeps rustc from reporting anything that follows.

use super::bindings::Binder;
use super::code::{result, substitute};
use super::fail::Fail;
use crate::errors::Mistake;
use crate::graph::build::POISON;
use crate::graph::{Code, Declared, Exit, Flow, Item, Primitive, Role, Site};
use crate::syntax::{hidden, mark_number};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub fn with_errors(
    flow: Option<(&Flow, TokenStream)>,
    runtime: &TokenStream,
    mistakes: &[Mistake],
) -> TokenStream {
    let (poison, messages) = (hidden(POISON), mistakes.iter().flat_map(Mistake::messages));
    let flow = flow.into_iter().map(|(flow, items)| {
        let block = block(flow);
        // A `return` in a kernel leaves only that.
        let closure = flow.is_kernel().then(|| quote!(async ||));
        quote!(#closure { #items #block })
    });
    quote!({ use #runtime as __flowfuse; #(let #poison = #messages;)* #(let _ = #flow;)* #poison })
}

fn block(flow: &Flow) -> TokenStream {
    let poison = hidden(POISON);
    let mark = |name: &Ident| Some(result(flow.marks.get(&mark_number(name)?)?, name.span()));
    let code = |_: usize, code: &Code| substitute(code, &|id| block(&flow.inner[id.0]), &mark);
    let binder = Binder {
        graph: &flow.graph,
        fail: Fail::Panic,
        is_parallel: false,
        exit: Exit::Call,
        code: &code,
        keeps_temporaries: false,
        lent: None,
        checks_sizes: false,
    };
    let nothing = |_: usize, _: &Code| quote!(#poison);
    let poisoned = Binder { code: &nothing, ..binder };
    let items = flow.items.iter().map(|item| match item {
        Item::Bind(node, binding) => {
            // The names of a block are not in scope out here.
            let is_inner =
                |code: &&Code| code.names.iter().any(|(_, declared)| *declared == Declared::InBlock);
            let binder = if binding.code().iter().any(is_inner) { &poisoned } else { &binder };
            let (bound, result) = (binder.bind(*node, binding).into_statements(), node.result());
            let result = matches!(flow.graph[*node].primitive, Primitive::Sink(_))
                .then(|| quote!(let #result = #poison;));
            quote!(#bound #result)
        }
        Item::Statement(statement) => code(0, &statement.code),
    });
    // Stands in for the outlet, from which the element type of a `flat_map` is inferred.
    let has_result = flow
        .items
        .iter()
        .any(|item| matches!(item, Item::Statement(statement) if matches!(statement.role, Role::Result)));
    let end = (!has_result && !matches!(flow.site, Site::Statement | Site::Worker)).then_some(&poison);
    quote!({ #(#items)* #end })
}
