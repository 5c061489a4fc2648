//! The effects of each kind of expression.

use super::known::{self, Function};
use super::walk::Walker;
use super::{Context, Effects, Guard, GuardKind, Manner, Piece, Use};
use crate::errors::Place;
use crate::syntax::names::names_in;
use crate::syntax::{as_mark, as_name, bare};
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Lit, Member, Pat, UnOp};

impl Walker<'_> {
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
        let mut follows_pointer = false;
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
                    follows_pointer |= !fields.is_empty();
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
                self.see(Use { fields, follows_pointer, is_receiver, ..self.found(name, manner) });
            }
            None => {
                self.effects().writes_through |= manner == Manner::Assigned && !is_direct;
                self.rvalue(root, manner);
                let is_consumed =
                    fields.is_empty() && matches!(manner, Manner::Moved | Manner::Passed | Manner::Copied);
                let is_made = match root {
                    Expr::Call(call) => !matches!(
                        bare(&call.func),
                        Expr::Path(path)
                            if known::function(&path.path, Some(call.args.len())) == Function::Harmless
                    ),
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
            Expr::MethodCall(call) => {
                self.effects().is_open_ended |= known::converts(&call.method);
                self.call_method(call);
            }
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
        self.effects().is_open_ended |= matches!(expr, Expr::ForLoop(_) | Expr::While(_) | Expr::Loop(_));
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
                    let taken = missed.or(self.matches_only_if(&arm.pat, &choice.expr));
                    self.branch(choice.match_token.span.into(), [skipped, taken], |this| {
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
pub(super) fn manner_of(pattern: &Pat) -> Manner {
    let names = names_in(pattern);
    let mut borrowing = names.iter().filter(|name| name.by_ref.is_some());
    match pattern {
        _ if borrowing.clone().any(|name| name.mutability.is_some()) => Manner::Assigned,
        Pat::Type(typed) if known::is_primitive(&typed.ty) && borrowing.next().is_none() => Manner::Copied,
        _ => Manner::Moved,
    }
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
