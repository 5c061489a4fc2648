//! Telling, from syntax and the names in scope, what kind of expression something is.

use super::{Builder, Meaning};
use crate::operators::{self, Form};
use crate::syntax::body::HOLE;
use crate::syntax::comprehension::Comprehension;
use crate::syntax::definition::Behaviour;
use crate::syntax::effects::Use;
use crate::syntax::names::{bound_by_let, uses_in_expr};
use crate::syntax::{as_name, bare, is_macro};
use proc_macro2::Ident;
use syn::{Block, Expr, Member, Stmt, UnOp};

/// What a chain of method calls starts with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Root {
    /// A source word, a comprehension or a user-defined operator.
    Word,
    /// The name of a series, a selector or a descriptor.
    Name,
    Other,
}

/// A series that a block of a `flat_map` closure has named, and how many views deep it is.
#[derive(Clone)]
pub struct Local {
    name: Ident,
    views: usize,
}

fn find<'a>(expr: &Expr, local: &'a [Local]) -> Option<&'a Local> {
    as_name(expr).and_then(|name| local.iter().find(|known| known.name == *name))
}

/// The expression that `expr` is a method call, a complement or a half-typed call on.
pub fn receiver(expr: &Expr) -> Option<&Expr> {
    match bare(expr) {
        Expr::MethodCall(call) => Some(&call.receiver),
        Expr::Unary(unary) if matches!(unary.op, UnOp::Not(_)) => Some(&unary.expr),
        Expr::Field(field) if matches!(&field.member, Member::Named(name) if name == HOLE) => {
            Some(&field.base)
        }
        _ => None,
    }
}

/// The expression that a block ends in.
pub fn tail(block: &Block) -> Option<&Expr> {
    match block.stmts.last()? {
        Stmt::Expr(tail, None) => Some(tail),
        _ => None,
    }
}

impl Builder<'_, '_> {
    pub(super) fn root(&self, mut expr: &Expr) -> Root {
        while let Some(inner) = receiver(expr) {
            expr = inner;
        }
        match bare(expr) {
            Expr::Call(call) if self.word(call).is_some() => Root::Word,
            Expr::Macro(call) if is_macro(&call.mac, &["each"]) => Root::Word,
            root if as_name(root).and_then(|name| self.meaning(name)).is_some_and(Meaning::is_flow_thing) => {
                Root::Name
            }
            _ => Root::Other,
        }
    }

    /// The operator that a call names. Only a user's own can have a turbofish.
    pub(super) fn word<'c>(&self, call: &'c syn::ExprCall) -> Option<&'c Ident> {
        let (name, turbofish) = crate::syntax::as_callee(call)?;
        (operators::function(name).is_some() && turbofish.is_none() || self.import(name).is_some())
            .then_some(name)
    }

    /// How many views deep the series that `expr` gives is, or `None` if it gives a value.
    fn views(&self, expr: &Expr, local: &[Local]) -> Option<usize> {
        match bare(expr) {
            Expr::MethodCall(call) => {
                let views = self.views(&call.receiver, local)?;
                let built_in =
                    operators::method(&call.method).filter(|_| self.import(&call.method).is_none());
                match built_in.map(|operator| &operator.form) {
                    Some(Form::Per | Form::Chunks | Form::GroupBy) => Some(views + 1),
                    Some(Form::Concat | Form::GroupKeys) => Some(views.saturating_sub(1)),
                    Some(form) if form.is_sink() => views.checked_sub(1),
                    _ => Some(views),
                }
            }
            Expr::Call(call) => {
                Some(call.args.iter().filter_map(|argument| self.views(argument, local)).max().unwrap_or(0))
            }
            expr => match receiver(expr) {
                Some(inner) => self.views(inner, local),
                None => Some(find(expr, local).map_or_else(|| self.views_of_name(expr), |named| named.views)),
            },
        }
    }

    /// How many views deep the series of this flow is that `expr` names, if it names one.
    fn views_of_name(&self, expr: &Expr) -> usize {
        let Some(&Meaning::Series(series)) = as_name(expr).and_then(|name| self.meaning(name)) else {
            return 0;
        };
        let graph = &self.flow.graph;
        let descriptors =
            std::iter::successors(graph[series].scope.descriptor(), |&outer| graph[outer].scope.descriptor());
        descriptors.count() + graph[series].tables.len()
    }

    /// Whether a chain has a sink that no view accounts for.
    pub(super) fn ends_in_value(&self, expr: &Expr) -> bool {
        self.views(expr, &[]).is_none()
    }

    /// Whether `expr` runs from its sources to its sink with no name of this flow's graph, so that
    /// it can be a flow of its own, just where it is written.
    pub(super) fn stands_alone(&self, expr: &Expr) -> bool {
        self.root(expr) == Root::Word
            && self.views(expr, &[]).is_none()
            && !self.uses_series(expr)
            && !self.inlines_pipeline(expr)
    }

    /// Whether `expr` names anything that exists only in this flow's graph.
    pub(super) fn uses_series(&self, expr: &Expr) -> bool {
        !self.names.meanings.is_empty() && uses_in_expr(expr).iter().any(|found| self.is_series_name(found))
    }

    pub(super) fn block_uses_series(&self, block: &Block) -> bool {
        self.uses_series(&Expr::Block(syn::ExprBlock {
            attrs: Vec::new(),
            label: None,
            block: block.clone(),
        }))
    }

    fn is_series_name(&self, found: &Use) -> bool {
        !found.is_guess && !matches!(self.names.meanings.get(&found.variable), None | Some(Meaning::Value(_)))
    }

    /// A pipeline may end in a sink or enter a view, which its name does not show.
    pub(super) fn inlines_pipeline(&self, expr: &Expr) -> bool {
        let name = match bare(expr) {
            Expr::MethodCall(call) => Some(&call.method),
            Expr::Call(call) => self.word(call),
            _ => None,
        };
        let definition =
            name.and_then(|name| self.import(name)).map(|import| self.shared.imports.definition(import));
        definition.is_some_and(|definition| matches!(definition.behaviour, Behaviour::Pipeline(_)))
            || receiver(expr).is_some_and(|inner| self.inlines_pipeline(inner))
    }

    /// Whether a block names a series of its own, and so is a flow.
    pub(super) fn is_flow_block(&self, block: &Block) -> bool {
        block.stmts.iter().any(|statement| match statement {
            Stmt::Local(local) => local.init.as_ref().is_some_and(|init| self.is_new_series(&init.expr)),
            _ => false,
        })
    }

    pub(super) fn is_new_series(&self, expr: &Expr) -> bool {
        self.root(expr) == Root::Word && self.views(expr, &[]).is_some()
    }

    /// How many of the ends of a `flat_map` closure's body are pipelines. `local` holds the series
    /// that its enclosing blocks have named.
    pub(super) fn pipeline_ends(&self, body: &Expr, local: &[Local]) -> usize {
        match bare(body) {
            Expr::Block(block) => self.block_ends(&block.block, local),
            Expr::If(choice) => {
                let otherwise =
                    choice.else_branch.as_ref().map_or(0, |(_, branch)| self.pipeline_ends(branch, local));
                self.block_ends(&choice.then_branch, local) + otherwise
            }
            Expr::Match(choice) => choice.arms.iter().map(|arm| self.pipeline_ends(&arm.body, local)).sum(),
            end => {
                let mut root = end;
                while let Some(inner) = receiver(root) {
                    root = inner;
                }
                let is_local = find(root, local).is_some();
                usize::from((is_local || self.root(end) == Root::Word) && self.views(end, local).is_some())
            }
        }
    }

    fn block_ends(&self, block: &Block, local: &[Local]) -> usize {
        let mut local = local.to_vec();
        for statement in &block.stmts {
            let Stmt::Local(binding) = statement else { continue };
            let is_series = binding.init.as_ref().is_some_and(|init| {
                !matches!(bare(&init.expr), Expr::Block(_)) && self.pipeline_ends(&init.expr, &local) > 0
            });
            let views =
                binding.init.as_ref().filter(|_| is_series).and_then(|init| self.views(&init.expr, &local));
            for name in bound_by_let(binding) {
                local.retain(|known| known.name != name.ident);
                local.extend(views.map(|views| Local { name: name.ident, views }));
            }
        }
        match block.stmts.last() {
            Some(Stmt::Macro(call)) if call.semi_token.is_none() => {
                usize::from(is_macro(&call.mac, &["each"]))
            }
            _ => tail(block).map_or(0, |tail| self.pipeline_ends(tail, &local)),
        }
    }

    /// A comprehension as a chain.
    pub(super) fn desugar(&self, comprehension: &Comprehension) -> Expr {
        comprehension.desugar(|source| match self.root(source) {
            Root::Word => self.views(source, &[]).is_some(),
            Root::Name => true,
            Root::Other => false,
        })
    }
}
