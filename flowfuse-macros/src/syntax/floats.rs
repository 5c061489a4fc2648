//! Whether a worker's arithmetic is harmless if it is given only floats.

use super::{as_name, bare};
use syn::{BinOp, Expr, Lit, Stmt};

/// Whether `worker` makes no integer. Given only floats, its arithmetic then cannot panic.
pub fn keeps_to_floats(worker: &Expr) -> bool {
    matches!(bare(worker), Expr::Closure(closure) if has_only_floats(&closure.body))
}

/// Methods of floats and of `bool` that give no integer and cannot panic.
const FLOAT_METHODS: &str = "abs ceil copysign floor fract is_finite is_infinite is_nan is_sign_negative \
    is_sign_positive max min mul_add recip round signum sqrt then_some trunc";

fn has_only_floats(expr: &Expr) -> bool {
    let in_block = |block: &syn::Block| {
        block.stmts.iter().all(|statement| match statement {
            Stmt::Local(syn::Local { init: Some(init), .. }) => {
                init.diverge.is_none() && has_only_floats(&init.expr)
            }
            Stmt::Expr(value, None) => has_only_floats(value),
            _ => false,
        })
    };
    match bare(expr) {
        Expr::Lit(literal) => matches!(literal.lit, Lit::Float(_) | Lit::Bool(_)),
        Expr::Binary(binary) => {
            !matches!(binary.op, BinOp::Shl(_) | BinOp::Shr(_))
                && has_only_floats(&binary.left)
                && has_only_floats(&binary.right)
        }
        Expr::Unary(unary) => has_only_floats(&unary.expr),
        Expr::Field(field) => has_only_floats(&field.base),
        Expr::Tuple(tuple) => tuple.elems.iter().all(has_only_floats),
        Expr::Cast(cast) => {
            matches!(&*cast.ty, syn::Type::Path(to) if to.path.is_ident("f32") || to.path.is_ident("f64"))
                && has_only_floats(&cast.expr)
        }
        Expr::MethodCall(call) => {
            FLOAT_METHODS.split_whitespace().any(|name| call.method == name)
                && has_only_floats(&call.receiver)
                && call.args.iter().all(has_only_floats)
        }
        Expr::If(choice) => {
            has_only_floats(&choice.cond)
                && in_block(&choice.then_branch)
                && choice.else_branch.iter().all(|(_, other)| has_only_floats(other))
        }
        Expr::Block(block) => in_block(&block.block),
        name => as_name(name).is_some(),
    }
}
