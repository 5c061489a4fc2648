//! Ordinary Rust in a flow: sinks are lifted out of it, inner flows are cut out of it, and no series
//! may be left in it.

use super::names::escape;
use super::shapes::Root;
use super::{Builder, Meaning, POISON};
use crate::errors::{ErrorCode, Mistake, Place};
use crate::graph::{Binding, Code, InnerId, Item, NodeId, Primitive, Site};
use crate::options::Options;
use crate::syntax::effects::Effects;
use crate::syntax::floats::keeps_to_floats;
use crate::syntax::names::{Variable, uses_in_expr};
use crate::syntax::temporaries::{Borrows, borrows, named};
use crate::syntax::weight::Weight;
use crate::syntax::{MacroArguments, as_name, bare, hidden};
use proc_macro2::Ident;
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, Macro, Stmt};

pub fn poison() -> Expr {
    Expr::Verbatim(hidden(POISON).into_token_stream())
}

/// The part of an argument that its operator gets, without the statements that only run before it.
fn value_of(argument: &Expr) -> &Expr {
    let Expr::Block(syn::ExprBlock { label: None, block, .. }) = bare(argument) else {
        return bare(argument);
    };
    match &block.stmts[..] {
        [before @ .., Stmt::Expr(tail, None)] if before.iter().all(|each| matches!(each, Stmt::Expr(..))) => {
            value_of(tail)
        }
        _ => bare(argument),
    }
}

impl Builder<'_, '_> {
    /// An argument of an operator, as the emitter needs it.
    pub(super) fn code(&mut self, mut expr: Expr) -> Code {
        if let Some(Meaning::Worker(worker)) = as_name(&expr).and_then(|name| self.meaning(name)) {
            return (**worker).clone();
        }
        self.lift(&mut expr);
        let lookup = |variable: &Variable| self.known(variable);
        let (called, iterated) = match value_of(&expr) {
            value @ Expr::Closure(_) => (Effects::of_call(value, &lookup), Effects::default()),
            value => (Effects::of_call(value, &lookup), Effects::of_iteration(value, &lookup)),
        };
        let (called, iterated) = (self.with_generations(called), self.with_generations(iterated));
        Code {
            called,
            iterated,
            keeps_to_floats: keeps_to_floats(&expr),
            weight: Weight::of(&expr),
            borrows: borrows(&expr),
            ..self.lifted_code(expr, true)
        }
    }

    /// An expression that is a statement, or the value of the flow.
    pub(super) fn statement_code(&mut self, mut expr: Expr) -> Code {
        self.lift(&mut expr);
        self.lifted_code(expr, false)
    }

    fn lifted_code(&mut self, mut expr: Expr, is_argument: bool) -> Code {
        let may_name_temporaries = is_argument && borrows(&expr) == Borrows::Temporary;
        let mut code = Code {
            is_closure: matches!(bare(&expr), Expr::Closure(_)),
            names_types: matches!(bare(&expr), Expr::Closure(closure)
                if matches!(closure.output, syn::ReturnType::Type(..))
                    || closure.inputs.iter().any(|input| matches!(input, syn::Pat::Type(_)))),
            is_reference: matches!(bare(&expr), Expr::Reference(_)),
            is_number: match bare(&expr) {
                Expr::Cast(cast) => matches!(*cast.ty, syn::Type::Path(_)),
                other => matches!(other, Expr::Range(_) | Expr::Binary(_)),
            },
            ..Code::default()
        };
        if self.resolve(&uses_in_expr(&expr), &mut code) {
            self.trace(&expr, &mut code);
            let imports = self.names.enclosure.map(|enclosure| (enclosure, expr.clone()));
            self.extract(&mut expr, &mut code);
            code.written = bare(&expr).to_token_stream();
            let is_variable = &|name: &Ident| self.is_variable(name);
            code.imports =
                imports.as_ref().and_then(|(enclosure, written)| enclosure.imports(written, is_variable));
            match imports {
                Some((enclosure, written)) if is_argument => {
                    enclosure.enclose_argument(&mut expr, &written, is_variable)
                }
                Some((enclosure, written)) => enclosure.enclose(&mut expr, &written, is_variable),
                None => {}
            }
        } else {
            expr = poison();
        }
        code.is_closure &= matches!(bare(&expr), Expr::Closure(_));
        code.named = may_name_temporaries.then(|| named(expr.clone(), self.shared.operators));
        code.tokens = if code.is_closure { bare(&expr).to_token_stream() } else { expr.into_token_stream() };
        code
    }

    /// Lowers a chain that must give a value.
    pub(super) fn lift_chain(&mut self, expr: &mut Expr) {
        let place = Place::of(expr);
        let meaning = self.chain(expr);
        if meaning.is_flow_thing() {
            if self.in_branch && !matches!(meaning, Meaning::Poison) {
                self.refuse_choice(place);
            } else if !matches!(meaning, Meaning::Poison) {
                let subject = as_name(expr).map_or("this".to_owned(), |name| format!("`{name}`"));
                let mistake = escape(place, &subject, &meaning);
                self.report(match self.results_of_view(&meaning) {
                    Some(repair) => mistake.repair(repair),
                    None => mistake,
                });
                self.forget_workers_of_slices(&meaning);
            }
            *expr = poison();
        }
    }

    /// The repair for the results of a view, which look as if they had ended already.
    fn results_of_view(&self, meaning: &Meaning) -> Option<String> {
        let &Meaning::Series(series) = meaning else { return None };
        let node = &self.flow.graph[series];
        let part = match node.primitive {
            Primitive::Results => "segment",
            _ => node.groups_of.map(|_| "group")?,
        };
        let call = &node.origin.call;
        let slices = if self.chunks_of(meaning).is_some() {
            ". Workers in a view take single elements; for slices, write `series(xs.chunks(n))`"
        } else {
            ""
        };
        Some(format!(
            "`{call}` of a view gives a series with one element a {part}; end that with a sink such as \
             `collect()`{slices}"
        ))
    }

    /// The descriptor of `chunks`, if these are the results of its view.
    fn chunks_of(&self, meaning: &Meaning) -> Option<NodeId> {
        let &Meaning::Series(series) = meaning else { return None };
        self.flow.graph[series].inputs.iter().copied().find(|&input| self.flow.graph[input].is_of_chunks)
    }

    /// Keeps rustc from adding to that repair that an element is no slice.
    fn forget_workers_of_slices(&mut self, results: &Meaning) {
        let Some(chunks) = self.chunks_of(results) else { return };
        for item in &mut self.flow.items {
            if let Item::Bind(node, Binding::Method { arguments, .. }) = item
                && self.flow.graph[*node].scope.descriptor() == Some(chunks)
                && let Some(worker) = arguments.last_mut().filter(|worker| worker.only_indexes())
            {
                *worker = Code { tokens: poison().into_token_stream(), ..Code::default() };
            }
        }
    }

    /// One message for all the branches of a choice is enough.
    fn refuse_choice(&mut self, series: Place) {
        if std::mem::replace(&mut self.refused_choice, true) {
            return;
        }
        let problem = "a series cannot be chosen by `if` or `match`";
        self.report(Mistake::new(ErrorCode::DynamicGraph, series, problem).repair(
            "end each branch with a sink; or choose inside a worker, as in `filter(|x| !c || ..)`; \
             or choose the source, as in `series(if c { a } else { b })`",
        ));
    }

    /// Replaces each flow inside `expr` by a placeholder.
    pub(super) fn extract(&mut self, expr: &mut Expr, code: &mut Code) {
        // Names are resolved by now, and an inner flow sees none of this one's series.
        let names = std::mem::take(&mut self.names.meanings);
        Extractor { builder: self, code, site: Site::Statement, in_branch: false, is_operand: false }
            .visit_expr_mut(expr);
        self.names.meanings = names;
    }

    /// Builds a flow inside this one, and gives its placeholder.
    pub(super) fn inner_flow(&mut self, statements: Vec<Stmt>, site: Site, code: &mut Code) -> Expr {
        let parallel = self.flow.options.parallel.filter(|_| site == Site::Statement);
        let options = Options { parallel, ..self.flow.options };
        let first = statements.first().filter(|_| self.shared.depth >= crate::limits::DEPTH).map(Place::of);
        let place = || first.unwrap_or(proc_macro2::Span::call_site().into());
        let built = self.deeper(place, |this| {
            let mut builder = Builder::new(this.shared, options, site, this.names.operators);
            builder.body(statements);
            builder.flow
        });
        let Ok(flow) = built else { return poison() };
        let id = InnerId(self.flow.inner.len());
        self.flow.inner.push(flow);
        code.inner.push(id);
        let placeholder = id.placeholder();
        Expr::Verbatim(quote!(#placeholder))
    }
}

/// Visits the arguments of a macro like `println!`, and writes them back if `visit` changed any.
pub(super) fn visit_arguments(call: &mut Macro, with_guard: bool, mut visit: impl FnMut(&mut Expr) -> bool) {
    let Some(mut arguments) = MacroArguments::of(call) else { return };
    let count = if with_guard { usize::MAX } else { arguments.expressions.len() };
    let changes = arguments.all().take(count).map(&mut visit).filter(|&changed| changed).count();
    if changes > 0 {
        call.tokens = arguments.into_tokens();
    }
}

/// Takes the `#[cfg(..)]` off a chain, to put it on the whole flow that the chain becomes.
fn take_conditions(chain: &mut Expr) -> Vec<Attribute> {
    let Expr::MethodCall(call) = chain else { return Vec::new() };
    call.attrs.extract_if(.., |attribute| attribute.path().is_ident("cfg")).collect()
}

/// Finds the chains and blocks that are flows of their own.
struct Extractor<'a, 'b, 'c> {
    builder: &'c mut Builder<'a, 'b>,
    code: &'c mut Code,
    site: Site,
    in_branch: bool,
    /// Whether the expression is a part of a larger one, which its temporaries outlast.
    is_operand: bool,
}

impl Extractor<'_, '_, '_> {
    fn within(&mut self, site: Site, in_branch: bool, expr: &mut Expr) {
        let outer = (self.site, self.in_branch);
        (self.site, self.in_branch) = (site, in_branch);
        visit_mut::visit_expr_mut(self, expr);
        (self.site, self.in_branch) = outer;
    }
}

impl VisitMut for Extractor<'_, '_, '_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if self.builder.root(expr) == Root::Word {
            let mut chain = std::mem::replace(expr, poison());
            if self.in_branch && self.builder.is_new_series(&chain) && !self.builder.inlines_pipeline(&chain)
            {
                return self.builder.refuse_choice(Place::of(&chain));
            }
            let conditions = take_conditions(&mut chain);
            let flow = self.builder.inner_flow(vec![Stmt::Expr(chain, None)], self.site, self.code);
            if let Some(inner) = self.builder.flow.inner.last_mut().filter(|_| self.is_operand) {
                inner.operand_of = Some(self.code.effects());
            }
            *expr = Expr::Verbatim(quote!(#(#conditions)* #flow));
            return;
        }
        if let Expr::MethodCall(call) = expr {
            crate::syntax::expected::unmark(call);
        }
        let (outer, is_group) = (self.is_operand, matches!(expr, Expr::Paren(_) | Expr::Group(_)));
        self.is_operand =
            if is_group { outer } else { !matches!(expr, Expr::Closure(_) | Expr::Block(_) | Expr::If(_)) };
        match expr {
            Expr::Return(exit) if self.site == Site::Statement && self.builder.is_in_pipeline() => {
                if let Some(inner) = exit.expr.take() {
                    *expr = self.builder.early_end(*inner, self.code);
                }
            }
            Expr::Closure(_) | Expr::Async(_) => self.within(Site::Worker, false, expr),
            Expr::If(_) | Expr::Match(_) => self.within(self.site, true, expr),
            _ => visit_mut::visit_expr_mut(self, expr),
        }
        self.is_operand = outer;
    }

    fn visit_stmt_mut(&mut self, statement: &mut Stmt) {
        let outer = std::mem::replace(&mut self.is_operand, false);
        visit_mut::visit_stmt_mut(self, statement);
        self.is_operand = outer;
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        if !self.builder.is_flow_block(block) {
            return visit_mut::visit_block_mut(self, block);
        }
        let flow = self.builder.inner_flow(std::mem::take(&mut block.stmts), self.site, self.code);
        block.stmts.push(Stmt::Expr(flow, None));
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        visit_arguments(call, true, |argument| {
            let before = self.code.inner.len();
            self.visit_expr_mut(argument);
            before != self.code.inner.len()
        });
    }

    /// A function inside a flow is ordinary Rust, in which source words are not reserved.
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
