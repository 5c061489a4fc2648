//! A test with effects that guards a sink, as in `if verbose() { s.count() } ..`.
//!
//! The sink's loop may serve later sinks too, and then runs whichever way the test goes. So that it
//! does not overtake the test, that becomes a `let` of its own.

use super::Builder;
use crate::errors::Place;
use crate::graph::Item;
use crate::syntax::effects::{Cells, Effects};
use crate::syntax::{bare, bare_mut, hidden};
use syn::{BinOp, Expr, Stmt, UnOp, parse_quote};

fn has_pattern(test: &Expr) -> bool {
    match bare(test) {
        Expr::Binary(both) => has_pattern(&both.left) || has_pattern(&both.right),
        test => matches!(test, Expr::Let(_)),
    }
}

/// Whether a scrutinee is the result of an operator, and leaves no temporary to outlast the arms.
fn is_plain_value(value: &Expr) -> bool {
    let effects = Effects::of_expr(value);
    let is_computed = match bare(value) {
        Expr::Unary(unary) => !matches!(unary.op, UnOp::Deref(_)),
        value => matches!(value, Expr::Binary(_) | Expr::Cast(_)),
    };
    is_computed && !effects.makes_temporary && effects.guards().next().is_none()
}

/// The test that is the first thing that `expr` evaluates, if there is one.
fn leading_test(expr: &mut Expr) -> Option<&mut Expr> {
    match bare_mut(expr) {
        Expr::If(choice) => Some(&mut *choice.cond).filter(|test| !has_pattern(test)),
        Expr::Match(choice) => Some(&mut *choice.expr).filter(|value| is_plain_value(value)),
        Expr::Binary(both) => match both.op {
            BinOp::And(_) | BinOp::Or(_) => Some(&mut both.left),
            BinOp::Add(_) | BinOp::Sub(_) | BinOp::Mul(_) | BinOp::Div(_) => leading_test(&mut both.left),
            _ => None,
        },
        Expr::Cast(cast) => leading_test(&mut cast.expr),
        Expr::Unary(unary) => leading_test(&mut unary.expr),
        Expr::Try(failure) => leading_test(&mut failure.expr),
        Expr::MethodCall(call) => leading_test(&mut call.receiver),
        Expr::Tuple(tuple) => leading_test(tuple.elems.first_mut()?),
        Expr::Call(call) if matches!(*call.func, Expr::Path(_)) => leading_test(call.args.first_mut()?),
        _ => None,
    }
}

impl Builder<'_, '_> {
    /// Moves the leading test of a statement's expression into a statement of its own, if it has
    /// effects and stands before a series.
    pub(super) fn separate_test(&mut self, expr: &mut Expr) {
        if !self.uses_series(expr) {
            return;
        }
        let Some(test) = leading_test(expr).filter(|test| !self.uses_series(test)) else { return };
        let effects = Effects::of_expr(test);
        if effects.writes() || effects.cells != Cells::Untouched {
            let mut name = hidden(&format!("_test{}", self.flow.items.len()));
            name.set_span(name.span().located_at(Place::of(test).start));
            let test = std::mem::replace(test, parse_quote!(#name));
            let place = Place::of(&test);
            let Stmt::Local(local) = parse_quote!(let #name = #test;) else { return };
            self.local(local, place);
            if let Some(Item::Statement(statement)) = self.flow.items.last_mut() {
                statement.is_test = true;
            }
        }
    }
}
