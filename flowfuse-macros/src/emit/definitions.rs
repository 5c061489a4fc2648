//! What `#[process]` and `#[pipeline]` expand to.

use crate::errors::Mistake;
use crate::syntax::definition::{Definition, Role};
use crate::syntax::replace_names;
use crate::syntax::skeleton::{Stop, ports, stop_of};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};
use std::hash::{DefaultHasher, Hash, Hasher};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, FnArg, ItemFn, Visibility, parse_quote};

/// The process as an `async fn` that is suspended at each port, and its macro.
pub fn process(mut function: ItemFn, definition: &Definition) -> TokenStream {
    let exported = export(&function, quote!(process), quote!(#[doc(hidden)]));
    function.sig.asyncness = Some(Default::default());
    for (input, parameter) in function.sig.inputs.iter_mut().zip(&definition.parameters) {
        if let (FnArg::Typed(input), Role::Input | Role::Output) = (input, parameter.role) {
            let port = &input.ty;
            *input.ty = parse_quote!(&#port);
        }
    }
    Awaiter(ports(&definition.parameters)).visit_block_mut(&mut function.block);
    quote!(#[allow(clippy::future_not_send, clippy::unused_async)] #function #exported)
}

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

struct Awaiter(Vec<(Ident, Stop)>);

impl VisitMut for Awaiter {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        if stop_of(&self.0, expr).is_some() {
            *expr = parse_quote!(#expr.await);
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

/// A macro of the function's name, which calls the flow's compiler back with the definition added.
fn export(function: &ItemFn, kind: TokenStream, attributes: TokenStream) -> TokenStream {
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
