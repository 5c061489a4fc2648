//! Closures that would take an array of any size.

use super::effects::known::{MacroKind, macro_kind};
use super::{MacroArguments, as_name, bare};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::visit::{self, Visit};
use syn::{Expr, Pat};

/// Methods that an array has through its slice.
const OF_SLICES: [&str; 7] = ["iter", "len", "first", "last", "contains", "to_vec", "is_sorted"];

/// Whether `worker` is a closure that uses its last parameter only as a slice, if at all.
pub fn only_indexes(worker: &Expr) -> bool {
    let Expr::Closure(closure) = bare(worker) else { return false };
    let mut pattern = closure.inputs.last();
    while let Some(Pat::Reference(reference)) = pattern {
        pattern = Some(&reference.pat);
    }
    match pattern {
        Some(Pat::Wild(_)) => true,
        Some(Pat::Ident(syn::PatIdent { ident: name, subpat: None, .. })) => {
            let mut uses = AsSlice { name, count: 0 };
            uses.visit_expr(&closure.body);
            uses.count == mentions(name, closure.body.to_token_stream())
        }
        _ => false,
    }
}

fn mentions(name: &Ident, tokens: TokenStream) -> usize {
    let of_token = |token: TokenTree| match token {
        TokenTree::Ident(word) => usize::from(word == *name),
        TokenTree::Group(group) => mentions(name, group.stream()),
        _ => 0,
    };
    tokens.into_iter().map(of_token).sum()
}

struct AsSlice<'a> {
    name: &'a Ident,
    count: usize,
}

impl Visit<'_> for AsSlice<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        let used = match expr {
            Expr::Index(index) => as_name(&index.expr),
            Expr::MethodCall(call) if OF_SLICES.iter().any(|method| call.method == method) => {
                as_name(&call.receiver)
            }
            _ => None,
        };
        self.count += usize::from(used == Some(self.name));
        visit::visit_expr(self, expr);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        if macro_kind(call) != MacroKind::Unknown
            && let Some(arguments) = MacroArguments::of(call)
        {
            arguments.expressions.iter().for_each(|argument| self.visit_expr(argument));
        }
    }
}
