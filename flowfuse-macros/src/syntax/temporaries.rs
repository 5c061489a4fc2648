//! Whether the value of an argument may borrow from a temporary that it makes.
//!
//! The `let` that names a series drops its temporaries, as any `let` does. Only those that the
//! series may borrow from must last until its loop has run.

use super::effects::known::{self, Method};
use super::{bare, bare_mut, hidden, is_macro};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::{Expr, UnOp};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Borrows {
    #[default]
    Nothing,
    /// Only a copy, which a `let` keeps alive, as in `&name.to_owned()`.
    Copy,
    /// Only what a `let` keeps alive, as in `&make()`.
    Extended,
    /// Perhaps a temporary within, as in `make().as_bytes()`.
    Temporary,
}

/// The methods whose result borrows from nothing.
const COUNTS: &[&str] = &[
    "is_err",
    "is_ok",
    "is_none",
    "is_some",
    "len",
    "count",
    "is_empty",
    "to_string",
    "to_lowercase",
    "to_uppercase",
];
/// The methods whose result borrows only what the contents of their receiver do.
const COPIES: &[&str] = &["clone", "to_vec", "to_owned"];
/// The methods that take their receiver by value.
#[rustfmt::skip]
const TAKE_SELF: &[&str] = &[
    "chain", "cloned", "collect", "copied", "enumerate", "expect", "filter", "filter_map", "flat_map",
    "flatten", "into_bytes", "into_iter", "map", "rev", "skip", "step_by", "take", "unwrap", "zip",
];

pub fn borrows(expr: &Expr) -> Borrows {
    let within = |parts: &mut dyn Iterator<Item = &Expr>| match parts.map(borrows).max() {
        None | Some(Borrows::Nothing) => Borrows::Nothing,
        Some(_) => Borrows::Temporary,
    };
    match bare(expr) {
        Expr::Lit(_) | Expr::Path(_) | Expr::Closure(_) | Expr::Range(_) => Borrows::Nothing,
        Expr::Cast(cast) if matches!(*cast.ty, syn::Type::Path(_)) => Borrows::Nothing,
        Expr::Block(block) => match block.block.stmts.last() {
            Some(syn::Stmt::Expr(value, None)) => borrows(value),
            _ => Borrows::Temporary,
        },
        Expr::Binary(both) => within(&mut [&*both.left, &*both.right].into_iter()),
        Expr::Reference(reference) => match base(&reference.expr) {
            Expr::Path(_) => Borrows::Nothing,
            value if kept_by_let(value) == Borrows::Nothing => borrows(value).max(Borrows::Copy),
            value => borrows(value).max(Borrows::Extended),
        },
        Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
            within(&mut elems.iter())
        }
        Expr::Repeat(syn::ExprRepeat { expr, .. })
        | Expr::Cast(syn::ExprCast { expr, .. })
        | Expr::Try(syn::ExprTry { expr, .. }) => within(&mut [&**expr].into_iter()),
        Expr::Field(_) | Expr::Index(_) | Expr::Unary(_) => contents(expr),
        Expr::Call(call) => within(&mut call.args.iter()),
        Expr::MethodCall(call) => {
            let is = |names: &[&str]| names.iter().any(|name| call.method == name);
            if is(COUNTS) {
                Borrows::Nothing
            } else if is(COPIES) {
                contents(&call.receiver)
            } else if is(TAKE_SELF) || matches!(base(&call.receiver), Expr::Path(_)) {
                within(&mut call.args.iter().chain([&*call.receiver]))
            } else {
                Borrows::Temporary
            }
        }
        Expr::Macro(call) if is_macro(&call.mac, &["format"]) => Borrows::Nothing,
        _ => Borrows::Temporary,
    }
}

/// An expression, after the statements that put its temporaries into variables.
#[derive(Clone)]
pub struct Named {
    pub statements: TokenStream,
    pub value: TokenStream,
}

/// Names each value that `expr` calls a method on, or borrows a part of. `number` keeps the names
/// apart from those of other arguments.
pub fn named(mut expr: Expr, number: usize) -> Named {
    fn name_within(expr: &mut Expr, is_borrowed: bool, number: usize, statements: &mut Vec<TokenStream>) {
        let expr = bare_mut(expr);
        match expr {
            Expr::Reference(syn::ExprReference { expr: place, .. })
            | Expr::Unary(syn::ExprUnary { expr: place, .. })
            | Expr::Index(syn::ExprIndex { expr: place, .. })
            | Expr::Field(syn::ExprField { base: place, .. }) => {
                return name_within(place, true, number, statements);
            }
            Expr::Path(_) | Expr::Lit(_) | Expr::Closure(_) => return,
            Expr::MethodCall(call) => name_within(&mut call.receiver, true, number, statements),
            Expr::Try(failure) => name_within(&mut failure.expr, false, number, statements),
            Expr::Call(call) => {
                call.args.iter_mut().for_each(|each| name_within(each, false, number, statements))
            }
            _ => {}
        }
        if is_borrowed {
            let name = hidden(&format!("_temporary{number}_{}", statements.len()));
            statements.push(quote!(let mut #name = #expr; let _ = &mut #name;));
            *expr = syn::parse_quote!(#name);
        }
    }
    let mut statements = Vec::new();
    name_within(&mut expr, false, number, &mut statements);
    Named { statements: statements.into_iter().collect(), value: expr.into_token_stream() }
}

/// Whether the variables of a `let` may keep a lock's guard alive, as theirs or as a temporary.
pub fn kept_by_let(value: &Expr) -> Borrows {
    match bare(value) {
        Expr::Field(_) | Expr::Index(_) | Expr::Unary(_) | Expr::Binary(_) | Expr::Cast(_) => {
            Borrows::Nothing
        }
        Expr::MethodCall(call) if COUNTS.iter().chain(COPIES).any(|name| call.method == name) => {
            Borrows::Nothing
        }
        _ => Borrows::Extended,
    }
}

/// Whether a `let` of `value` may keep a temporary alive, to the end of the block that it stands in.
pub fn extends(value: &Expr) -> bool {
    match bare(value) {
        Expr::Reference(reference) => !matches!(base(&reference.expr), Expr::Path(_)),
        Expr::Tuple(syn::ExprTuple { elems, .. })
        | Expr::Array(syn::ExprArray { elems, .. })
        | Expr::Call(syn::ExprCall { args: elems, .. }) => elems.iter().any(extends),
        Expr::Struct(whole) => whole.fields.iter().any(|field| extends(&field.expr)),
        Expr::Cast(cast) => extends(&cast.expr),
        Expr::Block(_) | Expr::Unsafe(_) | Expr::If(_) | Expr::Match(_) | Expr::Macro(_) => true,
        _ => false,
    }
}

/// What `place` is a field, an element or the target of.
fn base(place: &Expr) -> &Expr {
    match bare(place) {
        Expr::Field(field) => base(&field.base),
        Expr::Index(index) => base(&index.expr),
        Expr::Unary(deref) if matches!(deref.op, UnOp::Deref(_)) => base(&deref.expr),
        value => value,
    }
}

/// What a copy of a part of `place` may borrow from. The contents of a lock do not borrow its guard.
fn contents(place: &Expr) -> Borrows {
    match base(place) {
        Expr::Unary(unary) => borrows(&unary.expr),
        Expr::Try(failure) => contents(&failure.expr),
        Expr::MethodCall(call)
            if call.method == "unwrap"
                || call.method == "expect"
                || matches!(known::method(&call.method, call.args.len()), Method::Locks { .. }) =>
        {
            contents(&call.receiver)
        }
        value if borrows(value) == Borrows::Nothing => Borrows::Nothing,
        _ => Borrows::Temporary,
    }
}
