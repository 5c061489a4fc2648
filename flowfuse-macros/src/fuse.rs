//! `#[fuse(options)]`: the function's body becomes a `flow!`.
//!
//! An attribute has no `$crate`, so it must find a path to `flow!` from the user's crate.

use crate::errors::{ErrorCode, Mistake, Place};
use crate::expand::with_function;
use crate::options::Options;
use crate::rustc::Invocation;
use crate::syntax::{expected, size};
use proc_macro_crate::FoundCrate;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{AttrStyle, LitStr, Meta, Path, Token};

pub fn fuse(options: TokenStream, item: TokenStream) -> TokenStream {
    with_function(item, |mut function| {
        size::check(options.clone())?;
        let mut options = Vec::from_iter(Punctuated::<Meta, Token![,]>::parse_terminated.parse2(options)?);
        let Home { search, path } = take_crate(&mut options)?.map_or_else(Home::find, Home::at);
        let plan = take_plan(&mut options)?;
        let is_option = |attribute: &mut syn::Attribute| {
            matches!(attribute.style, AttrStyle::Inner(_)) && Options::is_option(attribute.path())
        };
        options.extend(function.attrs.extract_if(.., is_option).map(|attribute| attribute.meta));
        if let syn::ReturnType::Type(_, returned) = &function.sig.output {
            expected::mark_returned(&mut function.block, returned);
        }
        let statements = std::mem::take(&mut function.block.stmts);
        let body = quote!(#(#![#options])* #(#statements)*);
        let flow = quote!(#search #path::flow! { #body });
        function.block.stmts.push(syn::Stmt::Expr(syn::Expr::Verbatim(flow), None));
        let visibility = &function.vis;
        let about = format!("How `{}` is scheduled.", function.sig.ident);
        let plan = plan.map(|name| {
            quote!(#[doc = #about] #visibility const #name: &str = { #search #path::explain! { #body } };)
        });
        Ok(quote!(#function #plan))
    })
}

/// Removes the option `plan = NAME`, and gives the name.
fn take_plan(options: &mut Vec<Meta>) -> Result<Option<Ident>, Mistake> {
    let Some(option) = take(options, "plan") else { return Ok(None) };
    let name = option.require_name_value().and_then(|option| syn::parse2(option.value.to_token_stream()));
    name.map(Some).map_err(|_| {
        Mistake::new(ErrorCode::BadArguments, Place::of(&option), "`plan` takes the name of a constant")
            .repair("write `plan = PLAN`, and the constant `PLAN` will hold the function's plan")
    })
}

fn take(options: &mut Vec<Meta>, name: &str) -> Option<Meta> {
    options.iter().position(|option| option.path().is_ident(name)).map(|place| options.remove(place))
}

/// Removes the option `crate = path`, whose path may be in quotes, and gives the path.
fn take_crate(options: &mut Vec<Meta>) -> Result<Option<Path>, Mistake> {
    let Some(option) = take(options, "crate") else { return Ok(None) };
    let path = option.require_name_value().and_then(|option| {
        let value = option.value.to_token_stream();
        match syn::parse2::<LitStr>(value.clone()) {
            Ok(text) => text.parse_with(Path::parse_mod_style),
            Err(_) => Path::parse_mod_style.parse2(value),
        }
    });
    path.map(Some).map_err(|_| {
        Mistake::new(ErrorCode::BadArguments, Place::of(&option), "`crate` takes a path")
            .repair("name the crate or module that exports `flow!`, as in `crate = facade::flowfuse`")
    })
}

/// A module that has `flow!`.
struct Home {
    /// An item that `path` needs.
    search: Option<TokenStream>,
    path: TokenStream,
}

impl Home {
    fn at(path: impl ToTokens) -> Home {
        Home { search: None, path: path.into_token_stream() }
    }

    fn find() -> Home {
        let dependencies = &Invocation::current().dependencies;
        if let Some(path) = direct_dependency().and_then(|name| crate_path(&name)) {
            return Home::at(path);
        } else if let Some(path) = Span::call_site().source_text().and_then(|text| written_module(&text)) {
            return Home::at(path);
        } else if dependencies.is_empty() {
            return Home::at(quote!(::flowfuse));
        }
        // The attribute was imported from a crate that re-exports it. If none has `flow!`, rustc's
        // error shows this module's name.
        let module = Ident::new("__give_fuse_the_option_crate", Span::call_site());
        let crates = dependencies.iter().filter_map(|dependency| crate_path(&dependency.name));
        let search = quote!(mod #module { pub(super) use {crate::*, super::*, #(#crates::*),*}; });
        Home { search: Some(search), path: module.into_token_stream() }
    }
}

/// The name under which this crate depends on flowfuse itself.
fn direct_dependency() -> Option<String> {
    let dependencies = &Invocation::current().dependencies;
    let names = Vec::from_iter(dependencies.iter().filter(|each| each.is_flowfuse).map(|each| &each.name));
    if let [name] = names[..] {
        return Some(name.clone());
    }
    // The manifest serves an editor, and chooses among several versions. It may name one that only
    // other targets of the package can see.
    let listed = match proc_macro_crate::crate_name("flowfuse") {
        Ok(FoundCrate::Name(name)) => Some(name),
        Ok(FoundCrate::Itself) | Err(_) => None,
    };
    let is_visible =
        |name: &String| dependencies.is_empty() || dependencies.iter().any(|each| each.name == *name);
    listed.filter(is_visible).or_else(|| names.first().copied().cloned())
}

fn crate_path(name: &str) -> Option<TokenStream> {
    let name: Ident = syn::parse_str(&format!("r#{name}")).ok()?;
    Some(quote!(::#name))
}

/// `a::b`, from the text `#[a::b::fuse(..)]`. Under `cfg_attr`, the text has no brackets.
fn written_module(attribute: &str) -> Option<Path> {
    let path = attribute.trim_start_matches(['#', '[', ' ']).split(['(', ']']).next()?;
    Path::parse_mod_style.parse_str(path.rsplit_once("::")?.0).ok()
}
