//! Lifting sinks out of ordinary Rust. Each leaves a mark, at which its result is taken.

use super::code::visit_arguments;
use super::shapes::Root;
use super::{Builder, Declared, Meaning, Value};
use crate::errors::Place;
use crate::graph::{Code, MarkKind};
use crate::syntax::names::{Variable, bound_by, bound_by_let, item_name};
use crate::syntax::{bare, conditions};
use std::collections::BTreeSet;
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Block, Expr, Macro, PatIdent, Stmt};

impl Builder<'_, '_> {
    /// Replaces each sink of this flow's series that runs at most once when `expr` does.
    pub(super) fn lift(&mut self, expr: &mut Expr) {
        Lifter { builder: self, hidden: Vec::new(), is_nested: false }
            .scoped(false, |this| this.visit_expr_mut(expr));
    }

    /// As [`lift`](Self::lift), for code that may be skipped.
    pub(super) fn lift_in_branch(&mut self, expr: &mut Expr) {
        Lifter { builder: self, hidden: Vec::new(), is_nested: true }
            .scoped(true, |this| this.visit_expr_mut(expr));
    }
}

struct Lifter<'a, 'b, 'c> {
    builder: &'c mut Builder<'a, 'b>,
    /// The names that the code binds, each with what it meant before.
    hidden: Vec<(Variable, Option<Meaning>)>,
    /// Whether the code is in a block or a branch.
    is_nested: bool,
}

impl Lifter<'_, '_, '_> {
    fn scoped(&mut self, is_nested: bool, visit: impl FnOnce(&mut Self)) {
        let outer = (self.hidden.len(), self.is_nested);
        self.is_nested |= is_nested;
        visit(self);
        for (variable, before) in self.hidden.drain(outer.0..).rev() {
            match before {
                Some(meaning) => self.builder.names.meanings.insert(variable, meaning),
                None => self.builder.names.meanings.remove(&variable),
            };
        }
        self.is_nested = outer.1;
    }

    fn hide(&mut self, variable: Variable, meaning: Meaning) {
        let before = self.builder.names.meanings.insert(variable.clone(), meaning);
        self.hidden.push((variable, before));
    }

    /// Binds `names` to parts of `value`, whose own sinks have been lifted.
    fn bind(&mut self, names: Vec<PatIdent>, value: Option<&Expr>) {
        let needs = value
            .filter(|_| !names.is_empty())
            .map_or_else(BTreeSet::new, |value| self.builder.needs_of(value));
        for name in names {
            let value = Value { needs: needs.clone(), declared: Declared::InBlock, ..Value::default() };
            self.hide(Variable::of(&name.ident), Meaning::Value(value));
        }
    }

    fn statement(&mut self, statement: &mut Stmt) {
        let Stmt::Local(local) = statement else { return self.visit_stmt_mut(statement) };
        let start = self.builder.flow.items.len();
        if let Some(init) = &mut local.init {
            let is_chain =
                self.builder.root(&init.expr) != Root::Other || matches!(bare(&init.expr), Expr::Tuple(_));
            let is_ours =
                is_chain && self.builder.uses_series(&init.expr) || self.builder.is_new_series(&init.expr);
            let meaning = if is_ours { self.builder.flow_thing(&mut init.expr) } else { Meaning::value() };
            if meaning.is_flow_thing() {
                self.builder.flow.namings.push(start..self.builder.flow.items.len());
                for name in crate::syntax::names::names_in(&local.pat) {
                    self.hide(Variable::of(&name.ident), Meaning::Poison);
                }
                self.builder.name(&local.pat, meaning);
                let mark = self.builder.mark(MarkKind::Series, BTreeSet::new(), Place::of(&local.pat));
                self.builder.own_items(start);
                *statement = Stmt::Expr(mark, Some(Default::default()));
                return;
            }
            self.visit_expr_mut(&mut init.expr);
            if let Some((_, otherwise)) = &mut init.diverge {
                self.scoped(true, |this| this.visit_expr_mut(otherwise));
            }
        }
        self.bind(bound_by_let(local), local.init.as_ref().map(|init| &*init.expr));
    }

    fn chain(&mut self, chain: &mut Expr) {
        // A chain that uses none of this flow's series can be a flow of its own, just where it is written.
        let is_apart =
            if self.is_nested { !self.builder.uses_series(chain) } else { self.builder.stands_alone(chain) };
        if !is_apart {
            self.builder.lift_chain(chain);
            // What follows the sink is ordinary Rust, whose arguments may hold more sinks.
            visit_mut::visit_expr_mut(self, chain);
        }
    }
}

impl VisitMut for Lifter<'_, '_, '_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if self.builder.root(expr) != Root::Other {
            return self.chain(expr);
        }
        match expr {
            Expr::If(choice) => {
                self.scoped(false, |this| {
                    this.visit_expr_mut(&mut choice.cond);
                    this.branch(|this| this.visit_block_mut(&mut choice.then_branch));
                });
                if let Some((_, otherwise)) = &mut choice.else_branch {
                    self.branch(|this| this.visit_expr_mut(otherwise));
                }
            }
            Expr::Match(choice) => {
                self.visit_expr_mut(&mut choice.expr);
                for arm in choice.arms.iter_mut().filter(|arm| conditions(arm).is_empty()) {
                    self.branch(|this| {
                        this.bind(bound_by(&arm.pat), Some(&choice.expr));
                        this.visit_expr_mut(&mut arm.body);
                    });
                }
            }
            Expr::Let(test) => {
                self.visit_expr_mut(&mut test.expr);
                self.bind(bound_by(&test.pat), Some(&test.expr));
            }
            Expr::Binary(either) if matches!(either.op, BinOp::And(_) | BinOp::Or(_)) => {
                self.visit_expr_mut(&mut either.left);
                let outer = std::mem::replace(&mut self.is_nested, true);
                self.visit_expr_mut(&mut either.right);
                self.is_nested = outer;
            }
            Expr::ForLoop(each) => self.visit_expr_mut(&mut each.expr),
            Expr::Return(_) if self.builder.is_in_pipeline() => {}
            Expr::Closure(_) | Expr::Async(_) | Expr::Const(_) | Expr::While(_) | Expr::Loop(_) => {}
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        if self.builder.is_flow_block(block) && !self.builder.block_uses_series(block) {
            return;
        }
        self.scoped(true, |this| {
            for name in block.stmts.iter().filter_map(item_name) {
                let value = Value { declared: Declared::InBlock, ..Value::default() };
                this.hide(Variable::of(name), Meaning::Value(value));
            }
            for statement in &mut block.stmts {
                if let Stmt::Macro(call) = statement
                    && crate::syntax::is_macro(&call.mac, &["each"])
                {
                    continue;
                }
                if conditions(statement).is_empty() {
                    this.statement(statement);
                }
            }
        });
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        self.scoped(true, |this| {
            visit_arguments(call, false, |argument| {
                let before = (this.builder.shared.operators, this.builder.shared.mistakes.len());
                // In `name = value`, the name may be a format argument's.
                match argument {
                    Expr::Assign(assign) => this.visit_expr_mut(&mut assign.right),
                    _ => this.visit_expr_mut(argument),
                }
                before != (this.builder.shared.operators, this.builder.shared.mistakes.len())
            });
        });
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}

    fn visit_pat_mut(&mut self, _: &mut syn::Pat) {}

    fn visit_type_mut(&mut self, _: &mut syn::Type) {}
}

impl Lifter<'_, '_, '_> {
    fn branch(&mut self, visit: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.builder.in_branch, true);
        self.scoped(true, visit);
        self.builder.in_branch = outer;
    }
}

impl Builder<'_, '_> {
    /// The sinks whose results `value` is computed from.
    fn needs_of(&mut self, value: &Expr) -> BTreeSet<crate::graph::NodeId> {
        let mut code = Code::default();
        let mut uses = crate::syntax::names::uses_in_expr(value);
        uses.retain(|found| {
            self.names.meanings.get(&found.variable).is_none_or(|meaning| !meaning.is_flow_thing())
        });
        self.resolve(&uses, &mut code);
        self.trace(value, &mut code);
        code.needs
    }
}
