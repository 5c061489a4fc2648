//! The worker of a `flat_map`, which may end in inner pipelines.

use super::chains::Lowering;
use super::detached::is_detached;
use super::lowering::method;
use super::{Builder, Meaning};
use crate::errors::{ErrorCode, Mistake, Place};
use crate::graph::{Binding, Code, Exit, Inner, NodeId, Origin, Primitive, Role, Site};
use crate::operators::table;
use crate::syntax::comprehension::{NOTHING, call};
use crate::syntax::effects::Effects;
use crate::syntax::names::uses_in_expr;
use crate::syntax::returns::{returned, worker_label};
use crate::syntax::workers::may_give_array;
use crate::syntax::{as_name, bare, bare_mut, is_macro};
use proc_macro2::Ident;
use quote::{ToTokens, quote};
use syn::{Block, Expr, ExprRange, RangeLimits, Stmt};

/// The expressions that `expr` can end in.
fn ends(expr: &mut Expr) -> Vec<&mut Expr> {
    fn of_block(block: &mut Block) -> Vec<&mut Expr> {
        match block.stmts.last_mut() {
            Some(Stmt::Expr(tail, None)) => ends(tail),
            _ => Vec::new(),
        }
    }
    match bare_mut(expr) {
        Expr::Block(block) => of_block(&mut block.block),
        Expr::If(choice) => {
            let otherwise = choice.else_branch.iter_mut().flat_map(|(_, branch)| ends(branch));
            of_block(&mut choice.then_branch).into_iter().chain(otherwise).collect()
        }
        Expr::Match(choice) => choice.arms.iter_mut().flat_map(|arm| ends(&mut arm.body)).collect(),
        end => vec![end],
    }
}

/// The bounded range that `expr` is, bare or in `series(..)`.
fn as_range(expr: &Expr) -> Option<&ExprRange> {
    match bare(expr) {
        Expr::Range(range) if range.start.is_some() && range.end.is_some() => Some(range),
        Expr::Call(call)
            if as_name(&call.func).is_some_and(|name| name == "series") && call.args.len() == 1 =>
        {
            as_range(&call.args[0])
        }
        _ => None,
    }
}

/// If every end of `body` is one kind of range, makes them all bare ranges.
fn as_ranges(body: &mut Expr) -> bool {
    let mut ends = ends(body);
    let ranges: Option<Vec<ExprRange>> = ends.iter().map(|end| as_range(end).cloned()).collect();
    let Some(ranges) = ranges.filter(|ranges| !ranges.is_empty()) else { return false };
    let is_closed = |range: &ExprRange| matches!(range.limits, RangeLimits::Closed(_));
    if ranges.iter().any(|range| is_closed(range) != is_closed(&ranges[0])) {
        return false;
    }
    ends.iter_mut().zip(ranges).for_each(|(end, range)| **end = Expr::Range(range));
    true
}

fn diverges(expr: &Expr) -> bool {
    match expr {
        Expr::Macro(call) => is_macro(&call.mac, &["panic", "unreachable", "todo", "unimplemented"]),
        _ => matches!(expr, Expr::Return(_)),
    }
}

fn statements(expr: Expr) -> Vec<Stmt> {
    match bare(&expr) {
        Expr::Block(block) if block.label.is_none() => block.block.stmts.clone(),
        _ => vec![Stmt::Expr(expr, None)],
    }
}

impl Builder<'_, '_> {
    pub(super) fn flat_map(&mut self, input: NodeId, mut worker: Expr, origin: &Origin) -> Lowering<NodeId> {
        let (mut inner, mut binder) = (Inner::Iterator, "flat_map");
        if let Expr::Closure(closure) = bare_mut(&mut worker) {
            let early = returned(&closure.body);
            if early.is_empty() && as_ranges(&mut closure.body) {
                (inner, binder) = (Inner::Source, "flat_map_source");
            } else if early.iter().chain([&*closure.body]).any(|end| self.pipeline_ends(end, &[]) > 0) {
                if self.table_of(input).is_none() {
                    return self.inner_pipeline(input, closure.clone(), origin);
                }
                let closure = super::groups::with_groups(closure.clone(), origin);
                return self
                    .with_groups(input, origin, |this, paired| this.inner_pipeline(paired, closure, origin));
            }
        }
        // A later pass could want the worker's results stored.
        let may_unroll = inner == Inner::Iterator && self.flow.options.passes == 1 && may_give_array(&worker);
        if may_unroll || self.table_of(input).is_some() {
            let items = self.map(&table::MAP, input, origin, None, [worker]);
            return self.flatten(items, origin);
        }
        let mut binding = method(input, binder, origin, vec![self.code(worker)]);
        if let Binding::Method { shared, .. } = &mut binding {
            *shared = self.flow.options.parallel.is_some();
        }
        Ok(self.bound(Primitive::FlatMap(inner), &[input], origin, binding))
    }

    fn inner_pipeline(
        &mut self,
        input: NodeId,
        mut closure: syn::ExprClosure,
        origin: &Origin,
    ) -> Lowering<NodeId> {
        if closure.inputs.len() != 1 {
            let problem = "the worker of `flat_map` takes one element".to_owned();
            return Err(self.bad_call(Place::of(&closure.inputs), problem, "s.flat_map(|x| inner)"));
        }
        let mut body = Code::default();
        if !self.resolve(&uses_in_expr(&Expr::Closure(closure.clone())), &mut body) {
            return Err(Meaning::Poison);
        }
        let whole = Expr::Closure(closure.clone());
        let imports = self
            .names
            .enclosure
            .and_then(|enclosure| enclosure.imports(&whole, &|name| self.is_variable(name)));
        self.trace(&whole, &mut body);
        body.called = self.with_generations(Effects::of_call(&whole, &|variable| self.known(variable)));
        let is_live = |end: &&mut Expr| as_name(end).is_none_or(|name| name != NOTHING);
        let returns = !returned(&closure.body).is_empty();
        let branches = returns || ends(&mut closure.body).into_iter().filter(is_live).count() > 1;
        let detached = !returns && is_detached(&closure);
        let node = self.node(Primitive::FlatMap(Inner::Pipeline { branches, detached }), &[input], origin);
        body.tokens =
            self.inner_flow(statements(*closure.body), Site::Pipeline(node), &mut body).into_token_stream();
        if returns {
            let (label, pipeline) = (worker_label(), &body.tokens);
            body.tokens = quote!(#label: { #pipeline; });
        }
        if let Some(imports) = imports {
            let pipeline = &body.tokens;
            body.tokens = quote!({ #imports #pipeline });
        }
        let pattern = closure.inputs[0].to_token_stream();
        Ok(self.bind(
            node,
            Binding::Pipeline { receiver: input, capture: closure.capture, pattern, body: Box::new(body) },
        ))
    }

    /// Reads what the body of an inner pipeline ends in.
    pub(super) fn pipeline_end(&mut self, mut end: Expr) {
        let place = Place::of(&end);
        match bare(&end) {
            Expr::If(_) | Expr::Match(_) | Expr::Block(_) => return self.branches(end, place),
            diverging if diverges(diverging) => {
                let code = self.statement_code(end);
                return self.push_statement(Role::Result, code, place);
            }
            _ if as_name(&end).is_some_and(|name| name == NOTHING) => return,
            _ => {}
        }
        let mut meaning = self.flow_thing(&mut end);
        if !meaning.is_flow_thing() {
            // Beside pipelines, an ordinary iterator is a pipeline of one source.
            let word = if as_range(&end).is_some() { "series" } else { "stream" };
            meaning = self.chain(&mut call(Ident::new(word, place.start), &end));
        }
        match meaning {
            Meaning::Series(series) => {
                let origin = Origin { place, call: "flat_map(..)".into(), name: None };
                if self.refuse_views(&[series], &origin).is_ok() {
                    self.node(Primitive::Outlet(Exit::Call), &[series], &origin);
                }
            }
            Meaning::Poison => {}
            other => {
                let problem =
                    format!("the worker of `flat_map` must end in one series, but this is {}", other.noun());
                self.report(
                    Mistake::new(ErrorCode::BadArguments, place, problem)
                        .repair("end it in a pipeline or an iterator"),
                );
            }
        }
    }

    /// Whether `return` here would leave the worker of a `flat_map` that ends in pipelines.
    pub(super) fn is_in_pipeline(&self) -> bool {
        matches!(self.flow.site, Site::Pipeline(_) | Site::Branch)
    }

    /// `return inner` in such a worker: one more branch, after which nothing runs.
    pub(super) fn early_end(&mut self, inner: Expr, code: &mut Code) -> Expr {
        let (label, branch) = (worker_label(), self.inner_flow(statements(inner), Site::Branch, code));
        Expr::Verbatim(quote!({ #branch; break #label }))
    }

    /// Makes each branch of `choice` a flow of its own.
    fn branches(&mut self, mut choice: Expr, place: Place) {
        let mut code = Code::default();
        self.lift(&mut choice);
        if !self.resolve(&uses_in_expr(&choice), &mut code) {
            return;
        }
        self.trace(&choice, &mut code);
        self.branch(bare_mut(&mut choice), &mut code);
        code.tokens = quote!(#choice);
        self.push_statement(Role::Result, code, place);
    }

    fn branch(&mut self, expr: &mut Expr, code: &mut Code) {
        let block = |this: &mut Self, block: &mut Block, code: &mut Code| {
            let flow = this.inner_flow(std::mem::take(&mut block.stmts), Site::Branch, code);
            block.stmts.push(Stmt::Expr(flow, None));
        };
        match expr {
            Expr::Block(inner) => block(self, &mut inner.block, code),
            Expr::If(choice) => {
                self.extract(&mut choice.cond, code);
                block(self, &mut choice.then_branch, code);
                choice.else_branch.iter_mut().for_each(|(_, otherwise)| self.branch(otherwise, code));
            }
            Expr::Match(choice) => {
                self.extract(&mut choice.expr, code);
                for arm in &mut choice.arms {
                    if let syn::Pat::Guard(guarded) = &mut arm.pat {
                        self.extract(&mut guarded.guard, code);
                    }
                    self.branch(&mut arm.body, code);
                }
            }
            end => *end = self.inner_flow(vec![Stmt::Expr(end.clone(), None)], Site::Branch, code),
        }
    }
}
