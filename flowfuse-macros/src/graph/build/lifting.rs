//! Lifting sinks out of ordinary Rust, so that their loop can run before it.

use super::code::visit_arguments;
use super::shapes::Root;
use super::{Builder, Meaning};
use crate::syntax::conditions;
use crate::syntax::names::{Variable, bound_by_let, names_in, uses_in_expr};
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, Macro, Stmt};

impl Builder<'_, '_> {
    /// Replaces each sink that runs whenever `expr` does by its result.
    ///
    /// A chain that stands alone is left to run in place, unless that would let the arguments of a
    /// later, lifted one be evaluated before its own.
    pub(super) fn lift(&mut self, expr: &mut Expr) {
        let mut calls = LiftedCalls { builder: self, in_chain: false, found: false };
        if calls.builder.scope.names.values().any(Meaning::is_flow_thing) {
            calls.visit_expr(expr);
        }
        let lifts_all = calls.found;
        Lifter { builder: self, in_blocks: Vec::new(), lifts_all }.visit_expr_mut(expr);
    }
}

/// Looks for a call, which may have an effect, among the arguments of a chain that will be lifted.
struct LiftedCalls<'a, 'b, 'c> {
    builder: &'c Builder<'a, 'b>,
    in_chain: bool,
    found: bool,
}

impl Visit<'_> for LiftedCalls<'_, '_, '_> {
    fn visit_expr(&mut self, expr: &Expr) {
        match expr {
            Expr::Closure(_) => {}
            _ if self.builder.root(expr) != Root::Other => {
                if self.in_chain || !self.builder.stands_alone(expr) {
                    let outer = std::mem::replace(&mut self.in_chain, true);
                    visit::visit_expr(self, expr);
                    self.in_chain = outer;
                }
            }
            Expr::Call(_) | Expr::MethodCall(_) | Expr::Macro(_) | Expr::Block(_) if self.in_chain => {
                self.found = true
            }
            _ => visit::visit_expr(self, expr),
        }
    }
}

/// Walks the parts of an expression that always run.
struct Lifter<'a, 'b, 'c> {
    builder: &'c mut Builder<'a, 'b>,
    /// The variables of the blocks around, which nothing that is lifted out of them can use.
    in_blocks: Vec<Variable>,
    /// Whether to lift chains that could be flows of their own too.
    lifts_all: bool,
}

impl Lifter<'_, '_, '_> {
    /// A sink is lifted past `let`s, but not past a statement that is there for its effect.
    fn lift_in_block(&mut self, block: &mut Block) {
        let outer = self.in_blocks.len();
        for statement in &mut block.stmts {
            match statement {
                _ if !conditions(statement).is_empty() => break,
                Stmt::Local(local) => {
                    local.init.iter_mut().for_each(|init| self.visit_expr_mut(&mut init.expr));
                    self.in_blocks.extend(bound_by_let(local).iter().map(|name| Variable::of(&name.ident)));
                    if local.init.as_ref().is_some_and(|init| init.diverge.is_some()) {
                        break;
                    }
                }
                Stmt::Item(_) => break,
                Stmt::Expr(..) | Stmt::Macro(_) => {
                    visit_mut::visit_stmt_mut(self, statement);
                    break;
                }
            }
        }
        self.in_blocks.truncate(outer);
    }
}

impl VisitMut for Lifter<'_, '_, '_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if self.builder.root(expr) != Root::Other {
            let is_local = !self.in_blocks.is_empty()
                && uses_in_expr(expr).iter().any(|found| self.in_blocks.contains(&found.variable));
            if !is_local && (self.lifts_all || !self.builder.stands_alone(expr)) {
                self.builder.lift_chain(expr);
            }
            return;
        }
        match expr {
            Expr::If(choice) => self.visit_expr_mut(&mut choice.cond),
            Expr::Match(choice) => self.visit_expr_mut(&mut choice.expr),
            Expr::ForLoop(each) => self.visit_expr_mut(&mut each.expr),
            // A chain that stands alone there must stay as lazy as it is written.
            Expr::Binary(either) if matches!(either.op, BinOp::And(_) | BinOp::Or(_)) => {
                self.visit_expr_mut(&mut either.left);
                let lifts_all = std::mem::replace(&mut self.lifts_all, false);
                // The right side may name what the left side binds.
                let outer = self.in_blocks.len();
                self.in_blocks.extend(bound_in(&either.left));
                self.visit_expr_mut(&mut either.right);
                self.in_blocks.truncate(outer);
                self.lifts_all = lifts_all;
            }
            Expr::Return(_) if self.builder.is_in_pipeline() => {}
            Expr::Block(block) if self.builder.is_flow_block(&block.block) => {}
            Expr::Block(block) => self.lift_in_block(&mut block.block),
            Expr::Closure(_)
            | Expr::Async(_)
            | Expr::Unsafe(_)
            | Expr::Const(_)
            | Expr::While(_)
            | Expr::Loop(_) => {}
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        visit_arguments(call, |argument| {
            let before = (self.builder.shared.operators, self.builder.shared.mistakes.len());
            // In `name = value`, the name may be a format argument's.
            match argument {
                Expr::Assign(assign) => self.visit_expr_mut(&mut assign.right),
                _ => self.visit_expr_mut(argument),
            }
            before != (self.builder.shared.operators, self.builder.shared.mistakes.len())
        });
    }

    fn visit_pat_mut(&mut self, _: &mut syn::Pat) {}

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}
}

/// The variables that the `let`s of a condition bind.
fn bound_in(condition: &Expr) -> Vec<Variable> {
    match condition {
        Expr::Binary(both) => [bound_in(&both.left), bound_in(&both.right)].concat(),
        Expr::Let(test) => names_in(&test.pat).iter().map(|name| Variable::of(&name.ident)).collect(),
        _ => Vec::new(),
    }
}
