//! What a worker does with its operands, where that makes it harmless for some types.

use super::effects::known;
use super::{as_name, bare};
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Lit, Stmt, UnOp};

#[derive(Clone, Copy, Default)]
pub struct Operands {
    /// Whether it has a `(*pointer).field`. The pointer may be raw, so the field's type cannot be asked for.
    pub follows_pointer: bool,
    /// Whether it makes no integer. Given only floats, its arithmetic then cannot panic.
    pub keeps_to_floats: bool,
}

impl Operands {
    pub fn of(worker: &Expr) -> Operands {
        let Expr::Closure(closure) = bare(worker) else { return Operands::default() };
        let mut operands =
            Operands { follows_pointer: false, keeps_to_floats: keeps_to_floats(&closure.body) };
        operands.visit_expr(&closure.body);
        operands
    }
}

impl Visit<'_> for Operands {
    fn visit_expr_field(&mut self, field: &syn::ExprField) {
        self.follows_pointer |=
            matches!(bare(&field.base), Expr::Unary(deref) if matches!(deref.op, UnOp::Deref(_)));
        visit::visit_expr_field(self, field);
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
        // A variable may be named like a primitive type, and its own type is then not tested.
        name => as_name(name).is_some_and(|name| !known::is_built_in(name)),
    }
}
