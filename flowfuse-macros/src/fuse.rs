//! `#[fuse(options)]`: the function's body becomes a `flow!`.

use crate::expand::with_function;
use crate::options::Options;
use crate::syntax::size;
use proc_macro_crate::FoundCrate;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{AttrStyle, Meta, Token};

pub fn fuse(options: TokenStream, item: TokenStream) -> TokenStream {
    with_function(item, |mut function| {
        size::check(options.clone())?;
        let mut options = Vec::from_iter(Punctuated::<Meta, Token![,]>::parse_terminated.parse2(options)?);
        let is_option = |attribute: &mut syn::Attribute| {
            matches!(attribute.style, AttrStyle::Inner(_)) && Options::is_option(attribute.path())
        };
        options.extend(function.attrs.extract_if(.., is_option).map(|attribute| attribute.meta));
        let name = match proc_macro_crate::crate_name("flowfuse") {
            Ok(FoundCrate::Name(name)) => name,
            Ok(FoundCrate::Itself) | Err(_) => "flowfuse".to_owned(),
        };
        let (name, statements) =
            (Ident::new(&name, Span::call_site()), std::mem::take(&mut function.block.stmts));
        let flow = quote!(::#name::flow! { #(#![#options])* #(#statements)* });
        function.block.stmts.push(syn::Stmt::Expr(syn::Expr::Verbatim(flow), None));
        Ok(function.into_token_stream())
    })
}
