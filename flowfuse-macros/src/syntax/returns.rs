//! What the worker of a `flat_map` gives early.

use super::MacroArguments;
use proc_macro2::Span;
use syn::visit::{self, Visit};
use syn::{Expr, Lifetime, Macro};

/// The block around an inner pipeline, which a `return` in its worker leaves.
pub fn worker_label() -> Lifetime {
    Lifetime::new("'_worker", Span::mixed_site())
}

/// The value of each `return` that leaves `body`.
pub fn returned(body: &Expr) -> Vec<Expr> {
    let mut values = Values(Vec::new());
    values.visit_expr(body);
    values.0
}

struct Values(Vec<Expr>);

impl Visit<'_> for Values {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Closure(_) | Expr::Async(_) => return,
            Expr::Return(exit) => self.0.extend(exit.expr.as_deref().cloned()),
            _ => {}
        }
        visit::visit_expr(self, expr);
    }

    fn visit_macro(&mut self, call: &Macro) {
        let arguments = MacroArguments::of(call).into_iter().flat_map(|arguments| arguments.expressions);
        arguments.for_each(|argument| self.visit_expr(&argument));
    }

    fn visit_item(&mut self, _: &syn::Item) {}
}
