//! The places where a piece of Rust leaves the function or closure that it stands in.

use super::MacroArguments;
use proc_macro2::Span;
use syn::visit::{self, Visit};
use syn::{Expr, Lifetime, Macro, Stmt};

#[derive(Default)]
pub struct Returns {
    /// Each `return` and `?`.
    pub places: Vec<Span>,
    /// What each `return` gives.
    pub values: Vec<Expr>,
}

/// The block around an inner pipeline, which a `return` in its worker leaves.
pub fn worker_label() -> Lifetime {
    Lifetime::new("'_worker", Span::mixed_site())
}

impl Returns {
    pub fn in_expr(expr: &Expr) -> Returns {
        let mut returns = Returns::default();
        returns.visit_expr(expr);
        returns
    }

    pub fn in_statements(statements: &[Stmt]) -> Returns {
        let mut returns = Returns::default();
        statements.iter().for_each(|statement| returns.visit_stmt(statement));
        returns
    }
}

impl Visit<'_> for Returns {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Closure(_) | Expr::Async(_) => return,
            Expr::Try(failure) => self.places.push(failure.question_token.span),
            Expr::Return(exit) => {
                self.places.push(exit.return_token.span);
                self.values.extend(exit.expr.as_deref().cloned());
            }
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
