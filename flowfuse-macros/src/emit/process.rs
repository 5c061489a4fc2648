//! What `#[process]` expands to.

use super::definitions::export;
use crate::syntax::definition::{Definition, Role};
use crate::syntax::ports::Ports;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, FnArg, ItemFn, parse_quote};

/// The process as an `async fn` that is suspended at each port, and its macro.
pub fn process(mut function: ItemFn, definition: &Definition) -> TokenStream {
    let mut outline = function.clone();
    WithoutDollars.visit_block_mut(&mut outline.block);
    let exported = export(&outline, quote!(process), quote!(#[doc(hidden)]));
    function.sig.asyncness = Some(Default::default());
    for (input, parameter) in function.sig.inputs.iter_mut().zip(&definition.parameters) {
        if let (FnArg::Typed(input), Role::Input | Role::Output) = (input, parameter.role) {
            let port = &input.ty;
            *input.ty = parse_quote!(&#port);
        }
    }
    Awaiter(Ports::of(&definition.parameters)).visit_block_mut(&mut function.block);
    quote!(#[allow(clippy::future_not_send, clippy::unused_async)] #function #exported)
}

/// Makes each `$` a dot. A `macro_rules!` in the body could not otherwise stand in the exported one,
/// and a flow reads it only for its ports.
struct WithoutDollars;

impl VisitMut for WithoutDollars {
    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        call.tokens = without_dollars(std::mem::take(&mut call.tokens));
    }
}

fn without_dollars(tokens: TokenStream) -> TokenStream {
    let replaced = tokens.into_iter().map(|token| match token {
        TokenTree::Punct(mark) if mark.as_char() == '$' => quote!(.),
        TokenTree::Group(group) => {
            let mut new = Group::new(group.delimiter(), without_dollars(group.stream()));
            new.set_span(group.span());
            quote!(#new)
        }
        token => token.into(),
    });
    replaced.collect()
}

struct Awaiter(Ports);

impl VisitMut for Awaiter {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        if self.0.stop_of(expr).is_some() {
            *expr = parse_quote!(#expr.await);
        }
    }

    fn visit_item_mut(&mut self, item: &mut syn::Item) {
        if let syn::Item::Macro(syn::ItemMacro { ident: Some(_), mac, .. }) = item {
            mac.tokens = self.0.in_rules(&mac.tokens).0;
        }
    }
}
