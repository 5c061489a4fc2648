//! Whether an inner pipeline can outlive the call of its closure.
//!
//! A join reads a `flat_map` an element at a time. Any inner pipeline can be suspended as a
//! coroutine, but one that borrows nothing from its closure can be returned as an iterator, which
//! is several times faster. Borrows cannot be seen here, so this accepts only syntax that plainly
//! has none: the test may say no in vain, but never changes what a program means.

use crate::operators::{self, Form};
use crate::syntax::effects::{Manner, Use};
use crate::syntax::names::{Variable, bound_by, is_variable, uses_in_expr};
use crate::syntax::{as_name, bare};
use syn::{Expr, ExprClosure, Pat, Stmt};

/// Whether the closure's pipeline can be returned from it, if its workers are marked `move`.
pub fn is_detached(closure: &ExprClosure) -> bool {
    closure.capture.is_none() && Locals::default().closure(closure)
}

/// The variables that live only as long as one call of the closure.
#[derive(Default)]
struct Locals {
    bound: Vec<Variable>,
    /// Those that the operators further down the chain use.
    used_later: Vec<Variable>,
}

impl Locals {
    fn closure(&mut self, closure: &ExprClosure) -> bool {
        closure.inputs.iter().all(|input| self.bind(input)) && self.body(&closure.body)
    }

    fn bind(&mut self, pattern: &Pat) -> bool {
        let bound = bound_by(pattern);
        self.bound.extend(bound.iter().map(|name| Variable::of(&name.ident)));
        bound.iter().all(|name| name.by_ref.is_none())
    }

    fn body(&mut self, body: &Expr) -> bool {
        let Expr::Block(block) = bare(body) else { return self.chain(body) };
        let Some((Stmt::Expr(tail, None), lets)) = block.block.stmts.split_last() else { return false };
        let is_plain = |statement: &Stmt| match statement {
            Stmt::Local(syn::Local { pat, init: Some(init), .. }) => {
                init.diverge.is_none() && self.is_value(&init.expr) && self.bind(pat)
            }
            _ => false,
        };
        lets.iter().all(is_plain) && self.chain(tail)
    }

    /// One source, then operators that give at most one element for each.
    fn chain(&mut self, chain: &Expr) -> bool {
        match bare(chain) {
            Expr::MethodCall(call) => {
                let is_simple = operators::method(&call.method).is_some_and(|operator| match operator.form {
                    Form::Map(step) | Form::Filter(step) | Form::Sift(step) => {
                        !step.is_fallible() && !step.delays()
                    }
                    ref form => matches!(form, Form::Enumerate),
                });
                is_simple
                    && call.args.iter().rev().all(|argument| self.argument(argument))
                    && self.chain(&call.receiver)
            }
            Expr::Call(call) => {
                let is_shared =
                    |name| ["series", "refs", "repeat_n", "generate"].iter().any(|word| name == word);
                as_name(&call.func).is_some_and(is_shared)
                    && call.args.iter().rev().all(|argument| self.argument(argument))
            }
            _ => false,
        }
    }

    fn argument(&mut self, argument: &Expr) -> bool {
        let mut uses = uses_in_expr(argument);
        // A name spelled as a constant may be a variable all the same, of which `move` makes a copy. That
        // cannot be seen as long as it is only read.
        let is_read = |found: &Use| {
            matches!(found.manner, Manner::Copied | Manner::Moved | Manner::Borrowed | Manner::Inspected)
        };
        uses.retain(|found| found.manner != Manner::Named && (is_variable(&found.name) || !is_read(found)));
        let is_detached = match bare(argument) {
            Expr::Closure(worker) if worker.capture.is_none() => uses.iter().all(|found| {
                self.bound.contains(&found.variable) && !self.used_later.contains(&found.variable)
            }),
            Expr::Closure(_) => true,
            value => self.is_value(value),
        };
        self.used_later.extend(uses.into_iter().map(|found| found.variable));
        is_detached
    }

    /// Whether `expr` borrows from no local, no temporary, and nothing mutably.
    fn is_value(&self, expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Lit(_) | Expr::Path(_) => true,
            Expr::Reference(reference) => {
                reference.mutability.is_none() && self.is_outer_place(&reference.expr)
            }
            Expr::Range(range) => range.start.iter().chain(&range.end).all(|end| self.is_value(end)),
            Expr::Binary(both) => self.is_value(&both.left) && self.is_value(&both.right),
            Expr::Index(index) => self.is_value(&index.expr) && self.is_value(&index.index),
            Expr::Unary(syn::ExprUnary { expr, .. })
            | Expr::Cast(syn::ExprCast { expr, .. })
            | Expr::Field(syn::ExprField { base: expr, .. }) => self.is_value(expr),
            Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
                elems.iter().all(|part| self.is_value(part))
            }
            Expr::MethodCall(call) => call.method == "len" && self.is_value(&call.receiver),
            _ => false,
        }
    }

    fn is_outer_place(&self, place: &Expr) -> bool {
        match bare(place) {
            Expr::Index(index) => self.is_outer_place(&index.expr) && self.is_value(&index.index),
            Expr::Field(field) => self.is_outer_place(&field.base),
            place => as_name(place)
                .is_some_and(|name| is_variable(name) && !self.bound.contains(&Variable::of(name))),
        }
    }
}
