//! The type that a `let` or a function gives to a `collect()`.
//!
//! Each such call gets the type as a marked turbofish, before it is known whether it ends a series. The
//! mark is taken off again from those that turn out to be ordinary Rust.

use super::definition::type_name;
use super::{bare_mut, tokens_of};
use proc_macro2::TokenTree;
use quote::ToTokens;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprMethodCall, GenericArgument, Local, Pat, Stmt, Type, parse_quote};

const MARK: &str = "__flowfuse_expected";

/// The type in a marked turbofish.
pub fn expected(argument: &GenericArgument) -> Option<&Type> {
    let GenericArgument::Type(Type::Tuple(pair)) = argument else { return None };
    pair.elems
        .last()
        .filter(|_| pair.elems.first().and_then(type_name).is_some_and(|first| first.ident == MARK))
}

pub fn unmark(call: &mut ExprMethodCall) {
    call.turbofish.take_if(|list| list.args.first().and_then(expected).is_some());
}

/// Marks what each `let` in the `statements` is initialised by.
pub fn mark_lets(statements: &mut [Stmt]) {
    statements.iter_mut().for_each(|statement| Lets.visit_stmt_mut(statement));
}

/// Marks what a function with this `body` returns.
pub fn mark_returned(body: &mut Block, returned: &Type) {
    Returns(returned).visit_block_mut(body);
    mark_tail(body, returned);
}

/// Whether a type says more than that `collect()` gives a vector, and can stand in a turbofish.
fn names_collection(wanted: &Type) -> bool {
    let is_opaque = |token: TokenTree| matches!(token, TokenTree::Ident(word) if word == "impl");
    !matches!(wanted, Type::Infer(_))
        && type_name(wanted).is_none_or(|last| last.ident != "Vec" && last.ident != "Series")
        && !tokens_of(wanted.to_token_stream()).into_iter().any(is_opaque)
}

fn is_open(call: &ExprMethodCall) -> bool {
    call.method == "collect" && call.args.is_empty() && call.turbofish.is_none()
}

fn mark_tail(block: &mut Block, wanted: &Type) {
    if let Some(Stmt::Expr(tail, None)) = block.stmts.last_mut() {
        mark(tail, wanted);
    }
}

fn mark(value: &mut Expr, wanted: &Type) {
    match (bare_mut(value), wanted) {
        (value, Type::Group(syn::TypeGroup { elem, .. }) | Type::Paren(syn::TypeParen { elem, .. })) => {
            mark(value, elem)
        }
        (Expr::MethodCall(call), _) if is_open(call) && names_collection(wanted) => {
            let name = super::hidden(MARK);
            call.turbofish = Some(parse_quote!(::<(#name, #wanted)>));
        }
        (Expr::Tuple(parts), Type::Tuple(types)) => {
            parts.elems.iter_mut().zip(&types.elems).for_each(|(part, wanted)| mark(part, wanted));
        }
        (Expr::Block(block), _) => mark_tail(&mut block.block, wanted),
        (Expr::If(choice), _) => {
            mark_tail(&mut choice.then_branch, wanted);
            choice.else_branch.iter_mut().for_each(|(_, otherwise)| mark(otherwise, wanted));
        }
        (Expr::Match(choice), _) => choice.arms.iter_mut().for_each(|arm| mark(&mut arm.body, wanted)),
        _ => {}
    }
}

struct Lets;

impl VisitMut for Lets {
    fn visit_local_mut(&mut self, local: &mut Local) {
        if let (Pat::Type(typed), Some(init)) = (&local.pat, &mut local.init) {
            mark(&mut init.expr, &typed.ty);
        }
        visit_mut::visit_local_mut(self, local);
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}

struct Returns<'a>(&'a Type);

impl VisitMut for Returns<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Closure(_) | Expr::Async(_) => return,
            Expr::Return(syn::ExprReturn { expr: Some(value), .. }) => mark(value, self.0),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
