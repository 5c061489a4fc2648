//! The hidden module through which a pipeline's caller finds the names of the pipeline's home.
//!
//! A macro cannot ask whether a module has a name. So each name is imported from a module that has
//! everything from there, and also a stand-in of that name in another namespace. That import never
//! fails, and brings the real item with it if there is one. A private item then hides the stand-in. A
//! name that the home lacks is left to the caller's scope.

use crate::errors::ErrorCode;
use crate::syntax::home::HomeNames;
use crate::syntax::source_file;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::{ItemFn, Path};

fn probe(name: &Ident) -> Ident {
    format_ident!("__flowfuse_visible_{name}")
}

/// `unique` is a name that no other definition has.
pub fn module(function: &ItemFn, names: &HomeNames, unique: &Ident, export: &TokenStream) -> TokenStream {
    let (name, visibility, holder) = (&function.sig.ident, &function.vis, format_ident!("{unique}_home"));
    let (items, shadowed) = (Vec::from_iter(&names.items), Vec::from_iter(&names.shadowed));
    let probed = Vec::from_iter(names.functions.union(&names.constants));
    let probes = Vec::from_iter(probed.iter().copied().map(probe));
    let apart = shadowed.iter().map(|&name| {
        let (module, others) = (HomeNames::module_of(name), shadowed.iter().filter(|&&other| other != name));
        quote! {
            pub mod #module { pub use super::super::super::chosen::#holder::values::*; #(fn #others() {})* }
        }
    });
    let own = names.has_self.then(|| {
        quote!(
            pub mod __flowfuse_self {
                pub use super::super::super::super::*;
            }
        )
    });
    let parent = names.has_super.then(|| {
        quote!(
            pub mod __flowfuse_super {
                pub use super::super::super::super::super::*;
            }
        )
    });
    let modules = source_file::modules(name.span(), &names.items);
    let (types, proxies) = (items.iter().filter(|item| !modules.contains(item)), proxies(&modules));
    let (stand_ins, operators) = operators(names, unique, export);
    quote! {
        #[doc(hidden)]
        #[allow(warnings, deprecated, hidden_glob_reexports, nonstandard_style, unused, clippy::all)]
        pub mod #holder {
            mod with_types { pub use super::super::*; #(pub enum #items {})* }
            mod with_values { pub use super::super::*; #(pub fn #items() {})* pub fn #holder() {} }
            mod absent { #(pub fn #probes() {})* }
            mod picked_values {
                pub use super::absent::*;
                #(pub use super::with_types::#items;)*
                #(pub use super::with_types::#probed as #probes;)*
            }
            #proxies
            mod picked_types { pub use super::modules::*; #(pub use super::with_values::#types;)* }
            pub mod values { pub use super::picked_values::*; #(enum #items {})* }
            pub mod types { pub use super::picked_types::*; #(fn #items() {})* }
            // A pipeline in a function cannot see this module from its home. Its callers share its scope.
            mod in_function {
                pub mod #holder {
                    pub mod values { pub use super::super::super::absent::*; } pub mod types {}
                }
            }
            mod chosen { pub use super::with_values::#holder; pub use super::in_function::*; }
            #stand_ins
            pub mod named {
                #[doc(hidden)]
                pub mod #name {
                    pub use super::super::chosen::#holder::{types::*, values::*};
                    #(fn #shadowed() {})*
                    #(#apart)*
                    #operators
                    #own
                    #parent
                }
            }
        }
        #[doc(hidden)]
        #[allow(unused_imports)]
        #visibility use #holder::named::*;
    }
}

/// A private module cannot be handed out, but a public one with the same contents can. `modules` has
/// such a proxy for each of these names that the home has. A private import hides the others.
fn proxies(names: &[&Ident]) -> TokenStream {
    if names.is_empty() {
        return quote!(
            mod modules {}
        );
    }
    quote! {
        mod empty { #(pub mod #names {})* }
        mod real_or_empty { pub use super::empty::*; #(pub use super::with_values::#names;)* }
        mod proxies { #(pub mod #names { pub use super::super::real_or_empty::#names::*; })* }
        mod lacking { pub use super::empty::*; #(use super::with_values::#names;)* }
        mod lacking_with_values { pub use super::lacking::*; #(pub fn #names() {})* }
        mod modules { pub use super::proxies::*; #(use super::lacking_with_values::#names;)* }
    }
}

/// Hands out each operator that the pipeline imports: its home's, or else a macro that asks for the
/// caller's. Gives the modules that find them, and the one that a flow names.
fn operators(names: &HomeNames, unique: &Ident, export: &TokenStream) -> (TokenStream, TokenStream) {
    let (operators, of_caller) = (Vec::from_iter(&names.operators), format_ident!("{unique}_caller"));
    if operators.is_empty() {
        return Default::default();
    }
    let reach = if export.is_empty() { quote!(pub(crate)) } else { quote!(pub) };
    let finders = quote! {
        mod with_operators { pub use super::super::*; #(pub fn #operators() {})* }
        mod all_of_caller {
            #[doc(hidden)]
            #export
            macro_rules! #of_caller {
                ($name:ident [$($runtime:tt)*] $mode:ident { $($definitions:tt)* } $($body:tt)*) => {
                    $name! { [$($runtime)*] $mode { $($definitions)* of_caller } $($body)* }
                };
            }
            #(#reach use #of_caller as #operators;)*
        }
        mod of_caller { pub use super::all_of_caller::*; #(use super::with_operators::#operators;)* }
        mod of_home { #(pub use super::with_operators::#operators;)* }
    };
    (
        finders,
        quote!(
            pub mod __flowfuse_operators {
                pub use super::super::super::{of_caller::*, of_home::*};
            }
        ),
    )
}

/// Warns of each function or constant that is private to the home of the pipeline at `path`. Such a
/// one hides the stand-in from `absent`, and cannot be imported itself.
pub fn private_names(path: &Path, names: &HomeNames) -> TokenStream {
    let pipeline = path.segments.last().map(|last| &last.ident);
    let check = |name: &Ident, is_function: bool| {
        let note = format!(
            "{} `{name}` is private where the pipeline is defined, so here it means the caller's own \
             `{name}`\n\
             help: make it `pub`, or write its path from `crate::` in the pipeline",
            ErrorCode::PrivateName
        );
        let mut probe = probe(name);
        pipeline.into_iter().for_each(|pipeline| probe.set_span(pipeline.span()));
        // As a pattern, the name of a function binds a variable, and needs no type arguments.
        let used = if is_function {
            quote!(#[allow(unused_variables, non_upper_case_globals)] let #probe = ();)
        } else {
            quote!(let _ = || { let _ = &#probe; };)
        };
        quote!(const _: () = {
            #[deprecated(note = #note)]
            #[allow(dead_code, non_upper_case_globals)]
            const #probe: () = ();
            { #[allow(unused_imports)] use #path::*; #used }
        };)
    };
    let functions = names.functions.iter().map(|name| check(name, true));
    functions.chain(names.constants.iter().map(|name| check(name, false))).collect()
}
