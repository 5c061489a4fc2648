//! What `#[pipeline]` expands to, and the macro by which a flow imports any operator.

use super::home;
use crate::errors::Mistake;
use crate::syntax::definition::{Behaviour, Definition};
use crate::syntax::enclosure::Enclosure;
use crate::syntax::home::{HomeNames, is_known_everywhere};
use crate::syntax::{replace_names, source_file};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use std::hash::{DefaultHasher, Hash, Hasher};
use syn::{ItemFn, Visibility};

/// A pipeline is its macro, and a module for its home: its body is compiled in each flow that uses it.
pub fn pipeline(function: &ItemFn) -> TokenStream {
    let docs = function.attrs.iter().filter(|attribute| attribute.path().is_ident("doc"));
    let (names, name) = (HomeNames::of(function), &function.sig.ident);
    let has_home = !names.is_empty() && !is_taken(name);
    let kind = if has_home { quote!(pipeline_with_home) } else { quote!(pipeline) };
    let home = has_home.then(|| home::module(function, &names, &unique(function), &exported(function)));
    let export = export(function, kind, quote!(#(#docs)* #[doc(inline)]));
    quote!(#export #home)
}

/// Whether a hidden module of this name would clash with a type, a crate, or a module around the
/// pipeline, as in `mod smooth; pub use smooth::smooth;`.
fn is_taken(name: &Ident) -> bool {
    let word = name.to_string();
    let is_module = |file: std::path::PathBuf| {
        let in_crate = file.iter().rev().take_while(|&part| part != "src");
        in_crate
            .into_iter()
            .any(|part| part.to_str().is_some_and(|part| part.trim_end_matches(".rs") == word))
    };
    is_known_everywhere(name)
        || proc_macro_crate::crate_name(&word).is_ok()
        || !source_file::modules(name.span(), [name]).is_empty()
        || proc_macro::is_available() && name.span().unwrap().local_file().is_some_and(is_module)
}

/// Exported macros share their crate's root, where two modules' `group` must not collide.
fn unique(function: &ItemFn) -> Ident {
    let (mut hasher, name) = (DefaultHasher::new(), &function.sig.ident);
    (function.to_token_stream().to_string(), format!("{:?}", name.span())).hash(&mut hasher);
    format_ident!("__flowfuse_{}_{:x}", name, hasher.finish(), span = proc_macro2::Span::call_site())
}

fn exported(function: &ItemFn) -> TokenStream {
    match function.vis {
        Visibility::Public(_) => quote!(#[macro_export] #[allow(non_local_definitions)]),
        _ => TokenStream::new(),
    }
}

/// The error, and a macro that lets the flows which import the operator pass without a second one.
pub fn with_error(function: &ItemFn, is_process: bool, mistake: &Mistake) -> TokenStream {
    let (messages, name) = (mistake.messages(), &function.sig.ident);
    // A process's signature uses its imports; a pipeline's names a type that does not exist.
    let signature = if is_process { function.sig.to_token_stream() } else { quote!(fn pipeline()) };
    quote! {
        #(#messages)*
        const _: () = { #[allow(dead_code, unused_variables)] #signature { ::core::unreachable!() } };
        #[allow(unused_macros)]
        macro_rules! __flowfuse_mistaken {
            ($($flow:tt)*) => { ::core::convert::identity(::core::unreachable!()) };
        }
        #[allow(unused_imports)]
        pub(crate) use __flowfuse_mistaken as #name;
    }
}

/// A macro of the function's name, which calls the flow's compiler back with the definition added.
pub(super) fn export(function: &ItemFn, kind: TokenStream, attributes: TokenStream) -> TokenStream {
    let (name, visibility) = (&function.sig.ident, &function.vis);
    let mut definition = function.clone();
    definition.attrs.retain(|attribute| matches!(attribute.style, syn::AttrStyle::Inner(_)));
    if matches!(visibility, Visibility::Restricted(_)) {
        definition.vis = syn::parse_quote!(pub);
    }
    let mut after_dollar = |word: &Ident| (word == "crate").then(|| quote!($#word));
    let definition = replace_names(definition.into_token_stream(), &mut after_dollar);
    let (unique, export) = (unique(function), exported(function));
    quote! {
        #[doc(hidden)]
        #export
        macro_rules! #unique {
            ($($_name:ident)? [$($runtime:tt)*] $mode:ident { $($definitions:tt)* } $($body:tt)*) => {
                $($runtime)*::compile! {
                    [$($runtime)*] $mode { $($definitions)* #kind { #definition } } $($body)*
                }
            };
        }
        #attributes
        #visibility use #unique as #name;
    }
}

/// What the pipelines that a flow calls declare, and the warnings for the names that it cannot reach.
pub fn items<'a>(definitions: impl Iterator<Item = &'a Definition>) -> TokenStream {
    let of_pipeline = |definition: &Definition| {
        let Behaviour::Pipeline(pipeline) = &definition.behaviour else { return None };
        let Enclosure { home, items, .. } = &pipeline.enclosure;
        let warnings = home.as_ref().map(|(path, names)| home::private_names(path, names));
        let lints = quote!(#[allow(non_camel_case_types, non_snake_case, non_upper_case_globals, unused)]);
        Some(quote!(#warnings #(#lints #items)*))
    };
    definitions.filter_map(of_pipeline).collect()
}
