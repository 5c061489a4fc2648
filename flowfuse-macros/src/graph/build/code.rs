//! Ordinary Rust in a flow: sinks are lifted out of it, inner flows are cut out of it, and no series
//! may be left in it.

use super::shapes::Root;
use super::{Builder, Meaning, POISON};
use crate::errors::{ErrorCode, Mistake, Place};
use crate::graph::{Code, InnerId, Site};
use crate::options::Options;
use crate::syntax::effects::{Context, Use};
use crate::syntax::names::uses_in_expr;
use crate::syntax::{MacroArguments, as_name, bare, hidden};
use quote::{ToTokens, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Block, Expr, Macro, Stmt};

pub fn poison() -> Expr {
    Expr::Verbatim(hidden(POISON).into_token_stream())
}

impl Builder<'_, '_> {
    /// An expression as the emitter needs it.
    pub(super) fn code(&mut self, mut expr: Expr) -> Code {
        if let Some(Meaning::Worker(worker)) = as_name(&expr).and_then(|name| self.meaning(name)) {
            return (**worker).clone();
        }
        let mut code = Code {
            is_closure: matches!(bare(&expr), Expr::Closure(_)),
            is_reference: matches!(bare(&expr), Expr::Reference(_)),
            ..Code::default()
        };
        self.lift(&mut expr);
        if self.resolve(&uses_in_expr(&expr), &mut code) {
            self.extract(&mut expr, &mut code);
        } else {
            expr = poison();
        }
        code.is_closure &= matches!(bare(&expr), Expr::Closure(_));
        code.tokens = if code.is_closure { bare(&expr).to_token_stream() } else { expr.into_token_stream() };
        code
    }

    /// Lowers a chain that must give a value.
    pub(super) fn lift_chain(&mut self, expr: &mut Expr) {
        let place = Place::of(expr);
        let meaning = self.chain(expr);
        if meaning.is_flow_thing() {
            if !matches!(meaning, Meaning::Poison) {
                let subject = as_name(expr).map_or("this".to_owned(), |name| format!("`{name}`"));
                self.report(escape(place, &subject, &meaning));
            }
            *expr = poison();
        }
    }

    /// Records what the names in some code stand for, and says whether it can be emitted.
    pub(super) fn resolve(&mut self, uses: &[Use], code: &mut Code) -> bool {
        code.needs.append(&mut self.lifted);
        let mut is_sound = true;
        for found in uses {
            code.uses.insert(found.variable.clone());
            match self.scope.names.get(&found.variable) {
                None | Some(Meaning::Worker(_)) => {}
                Some(Meaning::Value(needs)) => {
                    code.needs.extend(needs);
                    code.carriers.extend((!needs.is_empty()).then(|| (found.name.clone(), needs.clone())));
                }
                Some(Meaning::Poison) => is_sound = false,
                Some(meaning) => {
                    // One message for a choice between two series is enough.
                    if is_sound {
                        self.report(misplaced(found, meaning));
                    }
                    is_sound = false;
                }
            }
        }
        is_sound
    }

    /// Replaces each flow inside `expr` by a placeholder.
    pub(super) fn extract(&mut self, expr: &mut Expr, code: &mut Code) {
        // Names are resolved by now, and an inner flow sees none of this one's series.
        let names = std::mem::take(&mut self.scope.names);
        Extractor { builder: self, code, site: Site::Statement, in_branch: false, refused: false }
            .visit_expr_mut(expr);
        self.scope.names = names;
    }

    /// Builds a flow inside this one, and gives its placeholder.
    pub(super) fn inner_flow(&mut self, statements: Vec<Stmt>, site: Site, code: &mut Code) -> Expr {
        let parallel = self.flow.options.parallel.filter(|_| site == Site::Statement);
        let options = Options { parallel, ..self.flow.options };
        let first = statements.first().filter(|_| self.shared.depth >= crate::limits::DEPTH).map(Place::of);
        let place = || first.unwrap_or(proc_macro2::Span::call_site().into());
        let built = self.deeper(place, |this| {
            let mut builder = Builder::new(this.shared, options, site, this.scope.operators);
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

fn escape(place: Place, subject: &str, meaning: &Meaning) -> Mistake {
    let problem = format!("{subject} is {}, but it is used as a plain value", meaning.noun());
    Mistake::new(ErrorCode::SeriesEscapes, place, problem).repair(match meaning {
        Meaning::Selector { .. } => "use it in `s.pack(sel)` or `combine(sel, a, b)`",
        Meaning::Descriptor(_) => "use it in `values.per(segs)` or `outer.replicate(segs)`",
        Meaning::Several(_) => {
            "name them with `let (a, b) = ..;` and end each with a sink such as `collect()`"
        }
        _ => "a series exists only inside its loop; end it with a sink such as `collect()` or `sum()`",
    })
}

fn misplaced(found: &Use, meaning: &Meaning) -> Mistake {
    let Use { name, context, is_receiver, .. } = found;
    let (under, repair) = match context {
        Context::Branch => (
            "under `if` or `match`",
            "name the sinks with `let` first and choose between their results, or make the choice inside a worker",
        ),
        Context::Loop if *is_receiver => ("inside a loop", "name the sink with `let` before the loop"),
        Context::Block if *is_receiver => (
            "inside a nested block",
            "name the sink with `let` among the flow's own statements; it cannot follow a block's effects or use its variables",
        ),
        Context::Closure if *is_receiver => (
            "inside a closure, which would run it once for each call",
            "name its sink with `let` first, or start an inner flow from a source such as `series(..)`",
        ),
        _ => return escape(name.span().into(), &format!("`{name}`"), meaning),
    };
    let problem = format!("`{name}` is {} of this flow, so it cannot be used {under}", meaning.noun());
    Mistake::new(ErrorCode::DynamicGraph, name.span(), problem).repair(repair)
}

/// Visits the arguments of a macro like `println!`, and writes them back if `visit` changed any.
pub(super) fn visit_arguments(call: &mut Macro, mut visit: impl FnMut(&mut Expr) -> bool) {
    let Some(mut arguments) = MacroArguments::of(call) else { return };
    let changes = arguments.expressions.iter_mut().map(&mut visit).filter(|&changed| changed).count();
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
    /// One message for all the branches of a choice is enough.
    refused: bool,
}

impl Extractor<'_, '_, '_> {
    fn refuse_choice(&mut self, series: &Expr) {
        if !std::mem::replace(&mut self.refused, true) {
            let problem = "a series cannot be chosen by `if` or `match`";
            self.builder.report(Mistake::new(ErrorCode::DynamicGraph, Place::of(series), problem).repair(
                "choose inside a worker, as in `filter(|x| !c || ..)`; or choose the source, as in `series(if c { a } else { b })`; or end each branch with a sink",
            ));
        }
    }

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
                return self.refuse_choice(&chain);
            }
            let conditions = take_conditions(&mut chain);
            let flow = self.builder.inner_flow(vec![Stmt::Expr(chain, None)], self.site, self.code);
            *expr = Expr::Verbatim(quote!(#(#conditions)* #flow));
            return;
        }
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
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        if !self.builder.is_flow_block(block) {
            return visit_mut::visit_block_mut(self, block);
        }
        let flow = self.builder.inner_flow(std::mem::take(&mut block.stmts), self.site, self.code);
        block.stmts.push(Stmt::Expr(flow, None));
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        visit_arguments(call, |argument| {
            let before = self.code.inner.len();
            self.visit_expr_mut(argument);
            before != self.code.inner.len()
        });
    }

    /// A function inside a flow is ordinary Rust, in which source words are not reserved.
    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
