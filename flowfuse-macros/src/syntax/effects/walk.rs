//! Walking expressions and statements in the order in which they run.

use super::known::{self, Function};
use super::trace::Trace;
use super::{
    Cells, Context, Effects, Empty, Guard, GuardKind, Jump, Known, Local, Lookup, Manner, Piece, Use,
};
use crate::errors::Place;
use crate::syntax::names::{Variable, item_name, names_in};
use crate::syntax::{as_mark, as_name, bare};
use proc_macro2::Ident;
use syn::visit::{self, Visit};
use syn::{BinOp, Block, Expr, Lifetime, Lit, Member, Pat, Stmt, UnOp};

pub(super) struct Walker<'a> {
    lookup: Lookup<'a>,
    pub trace: Trace,
    locals: Vec<Local>,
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
            fields: Vec::new(),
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

    fn returns(&mut self, span: proc_macro2::Span, only_if: Option<Empty>) {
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
    fn branch(&mut self, place: Place, [skipped, taken]: [Option<Empty>; 2], walk: impl FnOnce(&mut Self)) {
        let outer = self.only_if;
        self.only_if = taken.or(outer);
        let guard = Guard { kind: GuardKind::Branch, place, only_if: skipped };
        self.guarded(guard, |this| this.scoped(Context::Branch, walk));
        self.only_if = outer;
    }

    fn target(&mut self, label: &Option<syn::Label>, is_loop: bool, walk: impl FnOnce(&mut Self)) {
        self.targets.push((label.as_ref().map(|label| label.name.clone()), is_loop));
        if is_loop {
            self.scoped(Context::Loop, walk)
        } else {
            walk(self)
        }
        self.targets.pop();
    }

    fn leave(&mut self, label: &Option<Lifetime>) {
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
                        let taken = self.misses_only_if(&local.pat, &init.expr);
                        self.branch(keyword.span.into(), [None, taken], |this| this.visit_expr(otherwise));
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

    /// As `expr`, but a closure is only made: it takes what it captures, and does nothing.
    pub fn value(&mut self, expr: &Expr) {
        let Expr::Closure(closure) = bare(expr) else { return self.expr(expr, Manner::Moved) };
        let manner = if closure.capture.is_some() { Manner::Moved } else { Manner::Named };
        for found in Effects::of_expr(expr).uses {
            let manner = if found.manner == Manner::Named { Manner::Named } else { manner };
            self.see(Use { manner, ..found });
        }
    }

    /// Reads a variable, or a field or element of one, that is taken in `manner`.
    pub fn place(&mut self, expr: &Expr, manner: Manner, is_receiver: bool) {
        let (mut fields, mut root): (Vec<Member>, _) = (Vec::new(), bare(expr));
        let (mut manner, mut indices, mut is_direct) = (manner, Vec::new(), true);
        loop {
            root = bare(match root {
                Expr::Field(field) => {
                    fields.insert(0, field.member.clone());
                    &field.base
                }
                Expr::Index(index) => {
                    indices.insert(0, &*index.index);
                    is_direct = false;
                    fields.clear();
                    &index.expr
                }
                Expr::Unary(deref) if matches!(deref.op, UnOp::Deref(_)) => {
                    is_direct = false;
                    &deref.expr
                }
                _ => break,
            });
        }
        if !is_direct && matches!(manner, Manner::Copied | Manner::Moved) {
            manner = Manner::Borrowed;
        }
        match as_name(root).filter(|_| as_mark(root).is_none()) {
            Some(name) => {
                let is_receiver = is_receiver && as_name(expr).is_some();
                self.see(Use { fields, is_receiver, ..self.found(name, manner) });
            }
            None => {
                self.effects().writes_through |= manner == Manner::Assigned && !is_direct;
                self.rvalue(root, manner);
                let is_consumed =
                    fields.is_empty() && matches!(manner, Manner::Moved | Manner::Passed | Manner::Copied);
                let is_made = match root {
                    Expr::Call(call) => {
                        !matches!(bare(&call.func), Expr::Path(path) if known::function(&path.path, Some(call.args.len())) == Function::Harmless)
                    }
                    _ => matches!(root, Expr::Struct(_)),
                };
                self.trace.current.makes_temporary |=
                    is_made && !is_consumed && self.context == Context::Direct;
            }
        }
        for index in indices {
            self.expr(index, Manner::Copied);
            self.effects().may_panic |=
                !matches!(bare(index), Expr::Range(all) if all.start.is_none() && all.end.is_none());
        }
    }

    /// Reads an expression whose value is taken in `manner`.
    pub fn expr(&mut self, expr: &Expr, manner: Manner) {
        self.place(expr, manner, false);
    }

    fn rvalue(&mut self, expr: &Expr, manner: Manner) {
        if let Some(mark) = as_mark(expr) {
            return self.trace.push(Piece::Mark(mark, self.locals.clone()));
        }
        let is_given_away = matches!(manner, Manner::Passed | Manner::Handled | Manner::Shown);
        let part = if is_given_away { Manner::Passed } else { Manner::Moved };
        match expr {
            Expr::Call(call) => self.call(call),
            Expr::MethodCall(call) => self.call_method(call),
            Expr::Macro(call) => self.call_macro(&call.mac),
            Expr::Reference(reference) => {
                let shared = if is_given_away { Manner::Shown } else { Manner::Borrowed };
                self.expr(
                    &reference.expr,
                    if reference.mutability.is_some() { Manner::Assigned } else { shared },
                );
            }
            Expr::RawAddr(address) => self.expr(&address.expr, Manner::Handled),
            Expr::Assign(assign) => {
                self.expr(&assign.right, Manner::Moved);
                self.expr(&assign.left, Manner::Assigned);
            }
            Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
                let part = if manner == Manner::Assigned { manner } else { part };
                elems.iter().for_each(|element| self.expr(element, part));
            }
            Expr::Struct(literal) => {
                self.visit_path(&literal.path);
                let part = if manner == Manner::Assigned { manner } else { part };
                let values = literal.fields.iter().map(|field| &field.expr).chain(literal.rest.as_deref());
                values.for_each(|value| self.expr(value, part));
                self.effects().may_construct = true;
            }
            Expr::Binary(binary) => self.binary(binary),
            Expr::Unary(unary) => {
                self.expr(&unary.expr, Manner::Copied);
                self.effects().may_panic |= matches!(unary.op, UnOp::Neg(_)) && !is_literal(&unary.expr);
            }
            Expr::Cast(cast) => {
                self.expr(&cast.expr, Manner::Copied);
                self.visit_type(&cast.ty);
            }
            Expr::Range(range) => {
                range.start.iter().chain(&range.end).for_each(|end| self.expr(end, Manner::Copied));
            }
            _ => self.control(expr),
        }
    }

    fn binary(&mut self, binary: &syn::ExprBinary) {
        use BinOp::*;
        let syn::ExprBinary { left, op, right, .. } = binary;
        match op {
            And(_) | Or(_) => {
                self.expr(left, Manner::Copied);
                let only_if = self.is_only_if(left, matches!(op, Or(_)));
                let guard = Guard { kind: GuardKind::Lazy, place: Place::of(op), only_if };
                self.guarded(guard, |this| this.expr(right, Manner::Copied));
            }
            AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_) | BitXorAssign(_)
            | BitAndAssign(_) | BitOrAssign(_) | ShlAssign(_) | ShrAssign(_) => {
                self.expr(right, Manner::Copied);
                self.expr(left, Manner::Assigned);
            }
            _ => [left, right].into_iter().for_each(|operand| self.expr(operand, Manner::Copied)),
        }
        let is_exact = is_float(left) || is_float(right) || is_literal(left) && is_literal(right);
        self.effects().may_panic |= match op {
            Add(_) | Sub(_) | Mul(_) | AddAssign(_) | SubAssign(_) | MulAssign(_) => !is_exact,
            // rustc refuses a literal 0, and a literal shift that is too long.
            Div(_) | Rem(_) | Shl(_) | Shr(_) | DivAssign(_) | RemAssign(_) | ShlAssign(_) | ShrAssign(_) => {
                !is_exact && !is_literal(right)
            }
            _ => false,
        };
    }

    fn control(&mut self, expr: &Expr) {
        match expr {
            Expr::Closure(closure) => self.scoped(Context::Closure, |this| {
                closure.inputs.iter().for_each(|input| this.bind(input));
                this.visit_expr(&closure.body);
            }),
            Expr::Async(block) => self.scoped(Context::Closure, |this| this.block(&block.block.stmts)),
            Expr::Await(wait) => {
                self.expr(&wait.base, Manner::Passed);
                self.effects().add(&Effects::unknown());
                self.trace.current.awaits |= self.context != Context::Closure;
            }
            Expr::Unsafe(block) => self.scoped(self.context, |this| {
                this.declare(None, false);
                this.block(&block.block.stmts);
                this.effects().add(&Effects::unknown());
            }),
            Expr::Let(test) => {
                self.expr(&test.expr, manner_of(&test.pat));
                self.bind(&test.pat);
            }
            Expr::If(choice) => {
                let place = Place::from(choice.if_token.span);
                let [holds, fails] = [true, false].map(|outcome| self.is_only_if(&choice.cond, outcome));
                self.scoped(self.context, |this| {
                    this.expr(&choice.cond, Manner::Copied);
                    this.branch(place, [fails, holds], |this| this.block(&choice.then_branch.stmts));
                });
                if let Some((_, otherwise)) = &choice.else_branch {
                    self.branch(place, [holds, fails], |this| this.visit_expr(otherwise));
                }
            }
            Expr::Match(choice) => {
                let manners = choice.arms.iter().map(|arm| manner_of(&arm.pat));
                self.expr(
                    &choice.expr,
                    manners.max_by_key(|&each| each == Manner::Assigned).unwrap_or(Manner::Moved),
                );
                let mut missed = None;
                for arm in &choice.arms {
                    let skipped = self.misses_only_if(&arm.pat, &choice.expr).filter(|_| missed.is_none());
                    self.branch(choice.match_token.span.into(), [skipped, missed], |this| {
                        this.bind(&arm.pat);
                        this.visit_expr(&arm.body);
                    });
                    missed = missed.or(skipped);
                }
            }
            Expr::ForLoop(each) => {
                self.iterated(&each.expr);
                self.target(&each.label, true, |this| {
                    this.bind(&each.pat);
                    this.block(&each.body.stmts);
                });
            }
            Expr::While(until) => self.target(&until.label, true, |this| {
                this.expr(&until.cond, Manner::Copied);
                this.block(&until.body.stmts);
            }),
            Expr::Loop(forever) => self.target(&forever.label, true, |this| this.block(&forever.body.stmts)),
            Expr::Block(syn::ExprBlock { label: label @ Some(name), block, .. }) => {
                let guard = Guard { kind: GuardKind::Lazy, place: Place::of(name), only_if: None };
                self.target(label, false, |this| this.guarded(guard, |this| this.block(&block.stmts)));
            }
            Expr::Try(failure) => {
                self.visit_expr(&failure.expr);
                self.returns(failure.question_token.span, self.fails_only_if(&failure.expr));
            }
            Expr::Return(exit) => {
                exit.expr.iter().for_each(|value| self.visit_expr(value));
                self.returns(exit.return_token.span, None);
            }
            Expr::Break(exit) => {
                exit.expr.iter().for_each(|value| self.visit_expr(value));
                self.leave(&exit.label);
            }
            Expr::Continue(exit) => self.leave(&exit.label),
            Expr::Verbatim(tokens) => self.scan(tokens.clone(), Manner::Handled),
            _ => visit::visit_expr(self, expr),
        }
    }
}

/// How a pattern takes the value that it is matched against.
fn manner_of(pattern: &Pat) -> Manner {
    let writes = names_in(pattern).iter().any(|name| name.by_ref.is_some() && name.mutability.is_some());
    if writes { Manner::Assigned } else { Manner::Moved }
}

fn is_literal(expr: &Expr) -> bool {
    matches!(bare(expr), Expr::Lit(_))
}

/// Whether an operand is evidently a float, whose arithmetic never panics.
fn is_float(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Lit(syn::ExprLit { lit: Lit::Float(_), .. }) => true,
        Expr::Lit(syn::ExprLit { lit: Lit::Int(number), .. }) => number.suffix().starts_with('f'),
        Expr::Cast(cast) => {
            matches!(&*cast.ty, syn::Type::Path(to) if to.path.is_ident("f32") || to.path.is_ident("f64"))
        }
        Expr::Unary(unary) => is_float(&unary.expr),
        _ => false,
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
