//! What a worker does with its operands, where that makes it harmless for some types.

use super::{as_name, bare};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Lit, Member, Pat, Stmt, UnOp};

#[derive(Clone, Default)]
pub struct Operands {
    /// The fields of its one parameter, if it uses nothing else of that.
    pub fields: Option<BTreeSet<Ident>>,
    /// Whether it makes no integer. Given only floats, its arithmetic then cannot panic.
    pub keeps_to_floats: bool,
}

impl Operands {
    pub fn of(worker: &Expr) -> Operands {
        let Expr::Closure(closure) = bare(worker) else { return Operands::default() };
        let parameter = closure.inputs.first().filter(|_| closure.inputs.len() == 1).and_then(parameter);
        let fields = parameter.and_then(|parameter| {
            let mut reader = Fields { parameter, found: Some(BTreeSet::new()) };
            reader.visit_expr(&closure.body);
            reader.found.filter(|fields| !fields.is_empty())
        });
        Operands { fields, keeps_to_floats: keeps_to_floats(&closure.body) }
    }
}

fn parameter(pattern: &Pat) -> Option<&Ident> {
    match pattern {
        Pat::Ident(name) if name.subpat.is_none() => Some(&name.ident),
        Pat::Reference(reference) => parameter(&reference.pat),
        Pat::Type(typed) => parameter(&typed.pat),
        _ => None,
    }
}

struct Fields<'a> {
    parameter: &'a Ident,
    found: Option<BTreeSet<Ident>>,
}

impl Fields<'_> {
    fn is_parameter(&self, expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Unary(deref) if matches!(deref.op, UnOp::Deref(_)) => self.is_parameter(&deref.expr),
            expr => as_name(expr) == Some(self.parameter),
        }
    }

    fn is_among(&self, tokens: TokenStream) -> bool {
        tokens.into_iter().any(|token| match token {
            TokenTree::Group(group) => self.is_among(group.stream()),
            TokenTree::Ident(name) => name == *self.parameter,
            _ => false,
        })
    }
}

impl<'ast> Visit<'ast> for Fields<'_> {
    fn visit_expr(&mut self, expr: &'ast Expr) {
        match expr {
            Expr::Field(syn::ExprField { base, member: Member::Named(field), .. })
                if self.is_parameter(base) =>
            {
                self.found.iter_mut().for_each(|found| _ = found.insert(field.clone()));
            }
            Expr::Unsafe(_) | Expr::Verbatim(_) => self.found = None,
            _ if self.is_parameter(expr) => self.found = None,
            _ => visit::visit_expr(self, expr),
        }
    }

    /// A pattern may shadow the parameter.
    fn visit_pat(&mut self, pattern: &'ast Pat) {
        self.found = self.found.take().filter(|_| !self.is_among(pattern.to_token_stream()));
    }

    fn visit_macro(&mut self, call: &'ast syn::Macro) {
        self.found = self.found.take().filter(|_| !self.is_among(call.tokens.clone()));
    }

    /// What it removes need not exist.
    fn visit_attribute(&mut self, _: &'ast syn::Attribute) {
        self.found = None;
    }
}

/// Methods of floats and of `bool` that give no integer and cannot panic.
const FLOAT_METHODS: &str = "abs ceil copysign floor fract is_finite is_infinite is_nan is_sign_negative \
    is_sign_positive max min mul_add recip round signum sqrt then_some trunc";

fn keeps_to_floats(expr: &Expr) -> bool {
    let in_block = |block: &syn::Block| {
        block.stmts.iter().all(|statement| match statement {
            Stmt::Local(syn::Local { init: Some(init), .. }) => {
                init.diverge.is_none() && keeps_to_floats(&init.expr)
            }
            Stmt::Expr(value, None) => keeps_to_floats(value),
            _ => false,
        })
    };
    match bare(expr) {
        Expr::Lit(literal) => matches!(literal.lit, Lit::Float(_) | Lit::Bool(_)),
        Expr::Binary(binary) => {
            !matches!(binary.op, BinOp::Shl(_) | BinOp::Shr(_))
                && keeps_to_floats(&binary.left)
                && keeps_to_floats(&binary.right)
        }
        Expr::Unary(unary) => keeps_to_floats(&unary.expr),
        Expr::Field(field) => keeps_to_floats(&field.base),
        Expr::Tuple(tuple) => tuple.elems.iter().all(keeps_to_floats),
        Expr::Cast(cast) => {
            matches!(&*cast.ty, syn::Type::Path(to) if to.path.is_ident("f32") || to.path.is_ident("f64"))
                && keeps_to_floats(&cast.expr)
        }
        Expr::MethodCall(call) => {
            FLOAT_METHODS.split_whitespace().any(|name| call.method == name)
                && keeps_to_floats(&call.receiver)
                && call.args.iter().all(keeps_to_floats)
        }
        Expr::If(choice) => {
            keeps_to_floats(&choice.cond)
                && in_block(&choice.then_branch)
                && choice.else_branch.iter().all(|(_, other)| keeps_to_floats(other))
        }
        Expr::Block(block) => in_block(&block.block),
        name => as_name(name).is_some(),
    }
}
