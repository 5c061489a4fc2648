//! Walking statements in the order in which they run, with their scopes and guards.

use super::expressions::manner_of;
use super::trace::Trace;
use super::{
    Cells, Context, Effects, Empty, Guard, GuardKind, Jump, Known, Local, Lookup, Manner, Piece, Use,
};
use crate::errors::Place;
use crate::syntax::names::{Variable, item_name, names_in};
use proc_macro2::Ident;
use syn::visit::{self, Visit};
use syn::{Block, Expr, Lifetime, Pat, Stmt};

pub(super) struct Walker<'a> {
    lookup: Lookup<'a>,
    pub trace: Trace,
    pub locals: Vec<Local>,
    bindings: usize,
    pub context: Context,
    /// The loops and labelled blocks around, each with whether it is a loop.
    targets: Vec<(Option<Lifetime>, bool)>,
    /// The one case in which the code being read runs, if there is just one.
    only_if: Option<Empty>,
    /// Whether the code is cut at its marks, so that it matters what comes before them.
    pub is_traced: bool,
}

impl<'a> Walker<'a> {
    pub fn new(lookup: Lookup<'a>) -> Walker<'a> {
        let (locals, targets) = (Vec::new(), Vec::new());
        Walker {
            lookup,
            trace: Trace::new(),
            locals,
            bindings: 0,
            context: Context::Direct,
            targets,
            only_if: None,
            is_traced: false,
        }
    }

    pub fn whole(mut self, walk: impl FnOnce(&mut Self)) -> Effects {
        walk(&mut self);
        self.trace.into_effects()
    }

    pub fn pieces(mut self, walk: impl FnOnce(&mut Self)) -> Vec<Piece> {
        self.is_traced = true;
        walk(&mut self);
        self.trace.into_pieces()
    }

    pub fn effects(&mut self) -> &mut Effects {
        &mut self.trace.current
    }

    pub fn local(&self, variable: &Variable) -> Option<&Local> {
        self.locals.iter().rfind(|local| local.variable.as_ref() == Some(variable))
    }

    pub fn known(&self, variable: &Variable) -> Option<Known> {
        if self.local(variable).is_some() { None } else { (self.lookup)(variable) }
    }

    pub fn found(&self, name: &Ident, manner: Manner) -> Use {
        let (variable, context) = (Variable::of(name), self.context);
        Use {
            name: name.clone(),
            variable,
            generation: None,
            fields: Vec::new(),
            follows_pointer: false,
            manner,
            is_receiver: false,
            is_guess: false,
            context,
        }
    }

    pub fn see(&mut self, found: Use) {
        let writes = matches!(found.manner, Manner::Assigned | Manner::Mutated);
        match self.local(&found.variable) {
            Some(local) => {
                // What is not declared `mut` can be written only because it is a reference.
                self.trace.current.writes_through |= writes && !local.is_mutable;
                self.trace.use_local(found);
            }
            None => {
                if writes && !found.variable.is_lowercase() {
                    self.effects().cells = Cells::Written;
                    self.effects().evidence = super::Evidence::Plain;
                }
                self.effects().uses.push(found);
            }
        }
    }

    pub fn jump(&mut self, only_if: Option<Empty>) {
        if self.context != Context::Closure {
            let jump = only_if.or(self.only_if).map_or(Jump::Always, Jump::OnlyIf);
            self.effects().jumps.insert(jump);
        }
    }

    pub fn returns(&mut self, span: proc_macro2::Span, only_if: Option<Empty>) {
        self.jump(only_if);
        if self.context != Context::Closure {
            self.effects().returns.push(span);
        }
    }

    pub fn declare(&mut self, variable: Option<Variable>, is_mutable: bool) {
        self.bindings += 1;
        self.locals.push(Local { variable, number: self.bindings, is_mutable });
    }

    pub fn bind(&mut self, pattern: &Pat) {
        // A name that is a constant here is not a variable further out, so hiding it does no harm.
        for name in names_in(pattern) {
            self.declare(Some(Variable::of(&name.ident)), name.mutability.is_some() && name.by_ref.is_none());
        }
        // A guard is part of its pattern.
        self.visit_pat(pattern);
    }

    pub fn scoped(&mut self, context: Context, walk: impl FnOnce(&mut Self)) {
        let outer = (self.locals.len(), self.context);
        if self.context != Context::Closure && (context != Context::Block || self.context == Context::Direct)
        {
            self.context = context;
        }
        walk(self);
        self.locals.truncate(outer.0);
        self.context = outer.1;
    }

    /// Reads code that may be skipped.
    pub fn guarded(&mut self, guard: Guard, walk: impl FnOnce(&mut Self)) {
        let marks = self.trace.marks;
        self.trace.push(Piece::Enter(guard));
        walk(self);
        self.trace.leave(marks);
    }

    /// `skipped` and `taken` are the one case, if there is just one, in which it is so.
    pub fn branch(
        &mut self,
        place: Place,
        [skipped, taken]: [Option<Empty>; 2],
        walk: impl FnOnce(&mut Self),
    ) {
        let outer = self.only_if;
        self.only_if = taken.or(outer);
        let guard = Guard { kind: GuardKind::Branch, place, only_if: skipped };
        self.guarded(guard, |this| this.scoped(Context::Branch, walk));
        self.only_if = outer;
    }

    pub fn target(&mut self, label: &Option<syn::Label>, is_loop: bool, walk: impl FnOnce(&mut Self)) {
        self.targets.push((label.as_ref().map(|label| label.name.clone()), is_loop));
        if is_loop {
            self.scoped(Context::Loop, walk)
        } else {
            walk(self)
        }
        self.targets.pop();
    }

    pub fn leave(&mut self, label: &Option<Lifetime>) {
        let is_target = |(own, is_loop): &(_, bool)| if label.is_some() { own == label } else { *is_loop };
        if !self.targets.iter().any(is_target) {
            self.jump(None);
        }
    }

    pub fn statement(&mut self, statement: &Stmt) {
        match statement {
            Stmt::Local(local) => {
                if let Some(init) = &local.init {
                    match manner_of(&local.pat) {
                        Manner::Moved if self.locals.is_empty() && self.context == Context::Direct => {
                            self.value(&init.expr);
                        }
                        manner => self.expr(&init.expr, manner),
                    }
                    if let Some((keyword, otherwise)) = &init.diverge {
                        let mut cases = self.all_misses(&local.pat, &init.expr).unwrap_or_default();
                        self.branch(keyword.span.into(), [None, cases.pop()], |this| {
                            this.visit_expr(otherwise)
                        });
                        cases.into_iter().for_each(|case| self.jump(Some(case)));
                    }
                }
                self.bind(&local.pat);
            }
            Stmt::Expr(expr, _) => self.visit_expr(expr),
            Stmt::Macro(call) => self.call_macro(&call.mac),
            Stmt::Item(syn::Item::Macro(definition)) => self.define_macro(definition),
            Stmt::Item(syn::Item::Use(_)) => self.declare(None, false),
            // An item cannot capture a variable.
            Stmt::Item(_) => {}
        }
    }

    pub fn block(&mut self, statements: &[Stmt]) {
        self.scoped(Context::Block, |this| {
            for name in statements.iter().filter_map(item_name) {
                this.declare(Some(Variable::of(name)), false);
                this.declare(Some(Variable::of_item(name)), false);
            }
            let (marks, mut has_guards) = (this.trace.marks, false);
            for statement in statements {
                this.statement(statement);
                has_guards |= matches!(statement, Stmt::Local(_)) && this.effects().cells == Cells::Written;
            }
            // The block's variables are dropped here, which is after its marks.
            if has_guards && this.trace.marks > marks {
                this.effects().add(&Effects {
                    cells: Cells::Written,
                    evidence: super::Evidence::Possible,
                    ..Effects::default()
                });
            }
        });
    }
}

/// Reaches the expressions and names within patterns and types.
impl Visit<'_> for Walker<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        self.expr(expr, Manner::Moved);
    }

    fn visit_block(&mut self, block: &Block) {
        self.block(&block.stmts);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.call_macro(call);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if let Some(first) = path.segments.first().filter(|_| path.leading_colon.is_none()) {
            let found = self.found(&first.ident, Manner::Named);
            self.see(Use { variable: Variable::of_item(&first.ident), ..found });
        }
        visit::visit_path(self, path);
    }

    fn visit_attribute(&mut self, _: &syn::Attribute) {}
}
