//! What `#[pipeline]` expands to, and the macro by which a flow imports any operator.

use crate::errors::Mistake;
use crate::syntax::replace_names;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use std::hash::{DefaultHasher, Hash, Hasher};
use syn::{ItemFn, Visibility};

/// A pipeline is only its macro: its body is compiled in each flow that uses it.
pub fn pipeline(function: &ItemFn) -> TokenStream {
    let docs = function.attrs.iter().filter(|attribute| attribute.path().is_ident("doc"));
    export(function, quote!(pipeline), quote!(#(#docs)* #[doc(inline)]))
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
        macro_rules! __flowfuse_mistaken { ($($flow:tt)*) => { ::core::convert::identity(::core::unreachable!()) }; }
        #[allow(unused_imports)]
        pub(crate) use __flowfuse_mistaken as #name;
    }
}

/// A macro of the function's name, which calls the flow's compiler back with the definition added.
pub(super) fn export(function: &ItemFn, kind: TokenStream, attributes: TokenStream) -> TokenStream {
    let (name, visibility) = (&function.sig.ident, &function.vis);
    let mut definition = function.clone();
    definition.attrs.retain(|attribute| matches!(attribute.style, syn::AttrStyle::Inner(_)));
    definition.vis = Visibility::Inherited;
    let mut after_dollar = |word: &Ident| (word == "crate").then(|| quote!($#word));
    let definition = replace_names(definition.into_token_stream(), &mut after_dollar);
    // Exported macros share their crate's root, where two modules' `group` must not collide.
    let mut hasher = DefaultHasher::new();
    (definition.to_string(), format!("{:?}", name.span())).hash(&mut hasher);
    let unique = format_ident!("__flowfuse_{}_{:x}", name, hasher.finish());
    let export = matches!(visibility, Visibility::Public(_))
        .then(|| quote!(#[macro_export] #[allow(non_local_definitions)]));
    quote! {
        #[doc(hidden)]
        #export
        macro_rules! #unique {
            ([$($runtime:tt)*] $mode:ident { $($definitions:tt)* } $($body:tt)*) => {
                $($runtime)*::compile! { [$($runtime)*] $mode { $($definitions)* #kind { #definition } } $($body)* }
            };
        }
        #attributes
        #visibility use #unique as #name;
    }
}
