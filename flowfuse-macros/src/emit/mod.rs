//! A plan as Rust. Nothing is decided here. The output holds no `unsafe`: all that needs it is behind
//! the runtime's API, which expansions reach as `__flowfuse`.

mod bindings;
mod calls;
mod checks;
mod code;
mod columns;
pub mod definitions;
mod derived;
mod fail;
mod groups;
pub mod home;
pub mod kernel;
mod lazy;
mod lending;
mod loops;
mod machine;
mod names;
mod needs;
mod nest;
mod parallel;
mod pipe;
pub mod process;
mod provisos;
mod schedule;
mod sharing;
mod start;
pub mod stub;
mod timeline;
pub mod warnings;

pub use fail::Fail;

use crate::loops::FlowPlan;
use proc_macro2::TokenStream;
use quote::quote;

/// A whole macro call. The `items` are its warnings, and what its pipelines declare.
pub fn expansion(plan: &FlowPlan, runtime: &TokenStream, fail: Fail, items: TokenStream) -> TokenStream {
    let (flow, label) = (timeline::flow(plan, fail), names::flow_label());
    let flow = if fail == Fail::Break {
        quote!(#label: { __flowfuse::Ok::<_, __flowfuse::Error>(#flow) })
    } else {
        flow
    };
    quote!({ use #runtime as __flowfuse; #items #flow })
}
