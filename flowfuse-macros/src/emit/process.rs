//! What `#[process]` expands to.

use super::definitions::export;
use crate::syntax::definition::{Definition, Role};
use crate::syntax::ports::Ports;
use crate::syntax::skeleton::Stop;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, ExprForLoop, ExprLoop, ExprWhile, FnArg, ItemFn, Stmt, parse_quote};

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
    let ports = Ports::of(&definition.parameters, &function.block);
    let queued = Vec::from_iter(ports.queued(&function.block).into_iter().map(|(name, _)| name));
    let flush = quote!(#(#queued.__flush().await;)*);
    Awaiter { ports, flush: &flush, is_enclosed: false }.visit_block_mut(&mut function.block);
    if !queued.is_empty() {
        let body = &function.block;
        *function.block = parse_quote!({ #(let #queued = &#queued.__queued();)* async #body.await; #flush });
    }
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

struct Awaiter<'a> {
    ports: Ports,
    /// Empties the queues, if there are any: before each pull, and in each round of a loop.
    flush: &'a TokenStream,
    /// Whether the code is in a closure or a constant, which cannot be suspended.
    is_enclosed: bool,
}

impl VisitMut for Awaiter<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let (outer, flush) = (self.is_enclosed, self.flush);
        self.is_enclosed |= matches!(expr, Expr::Closure(_) | Expr::Async(_) | Expr::Const(_));
        visit_mut::visit_expr_mut(self, expr);
        self.is_enclosed = outer;
        let flushes = !flush.is_empty() && !self.is_enclosed;
        match (self.ports.stop_of(expr), &mut *expr) {
            (Some(Stop::Pull(_)), _) if flushes => *expr = parse_quote!(async { #flush #expr.await }.await),
            (Some(_), _) => *expr = parse_quote!(#expr.await),
            (
                None,
                Expr::Loop(ExprLoop { body, .. })
                | Expr::While(ExprWhile { body, .. })
                | Expr::ForLoop(ExprForLoop { body, .. }),
            ) if flushes => {
                let statements: Vec<Stmt> = parse_quote!(#flush);
                body.stmts.splice(..0, statements);
            }
            (None, _) => {}
        }
    }

    fn visit_item_mut(&mut self, item: &mut syn::Item) {
        if let syn::Item::Macro(syn::ItemMacro { ident: Some(name), mac, .. }) = item {
            mac.tokens = self.ports.in_rules(name, &mac.tokens).0;
        }
    }
}
