//! The compiler behind [flowfuse](https://docs.rs/flowfuse)'s macros. Depend on `flowfuse`, which
//! re-exports and documents them.
//!
//! Only this file touches `proc_macro`, so every phase can be tested as a plain library.

#![forbid(unsafe_code)]

mod editor;
mod emit;
mod errors;
mod expand;
mod explain;
mod fuse;
mod graph;
mod kernel;
mod limits;
mod loops;
mod machine;
mod nest;
mod operators;
mod options;
mod passes;
mod plan;
mod rates;
mod request;
mod rustc;
mod sets;
mod simplify;
mod syntax;
#[cfg(test)]
mod tests;
mod timeline;
mod unfused;

use proc_macro::TokenStream;

/// An unoptimised crate gets only scalar nests: strips would take longer to compile and, unvectorised, to
/// run.
#[doc(hidden)]
#[proc_macro]
pub fn compile(input: TokenStream) -> TokenStream {
    expand::compile(input.into(), rustc::Invocation::current().is_optimised).into()
}

#[doc(hidden)]
#[proc_macro]
pub fn compile_with_strips(input: TokenStream) -> TokenStream {
    expand::compile(input.into(), true).into()
}

/// In an editor, the items through which it offers the operators. In a build, nothing.
#[doc(hidden)]
#[proc_macro]
pub fn editor_items(_: TokenStream) -> TokenStream {
    if rustc::Invocation::current().is_editor { editor::items().into() } else { TokenStream::new() }
}

#[proc_macro_attribute]
pub fn fuse(options: TokenStream, item: TokenStream) -> TokenStream {
    fuse::fuse(options.into(), item.into()).into()
}

#[proc_macro_attribute]
pub fn process(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::process(options.into(), item.into()).into()
}

#[proc_macro_attribute]
pub fn pipeline(options: TokenStream, item: TokenStream) -> TokenStream {
    expand::pipeline(options.into(), item.into()).into()
}
