//! What the shape of an argument suggests about its type or its loop.

use super::names::uses_in_expr;
use super::{as_name, bare};
use syn::{BinOp, Expr, Pat, Stmt};

/// The expression that gives the value of `body`.
fn value(body: &Expr) -> &Expr {
    match bare(body) {
        Expr::Block(block) => match block.block.stmts.last() {
            Some(Stmt::Expr(tail, None)) => value(tail),
            _ => body,
        },
        body => body,
    }
}

fn is_call_of(expr: &Expr, methods: &[&str]) -> bool {
    matches!(bare(expr), Expr::MethodCall(call) if methods.iter().any(|name| call.method == name))
}

pub fn gives_option(worker: &Expr) -> bool {
    let Expr::Closure(closure) = bare(worker) else { return false };
    let Expr::MethodCall(call) = value(&closure.body) else { return false };
    call.method == "then_some" || call.method == "then" && matches!(call.args.first(), Some(Expr::Closure(_)))
}

pub fn gives_array(worker: &Expr) -> bool {
    const BYTES: &[&str] = &["to_le_bytes", "to_be_bytes", "to_ne_bytes"];
    fn is_array(expr: &Expr) -> bool {
        match value(expr) {
            Expr::MethodCall(call) if call.method == "map" => is_array(&call.receiver),
            expr => matches!(expr, Expr::Array(_) | Expr::Repeat(_)) || is_call_of(expr, BYTES),
        }
    }
    match bare(worker) {
        Expr::Closure(closure) => is_array(&closure.body),
        Expr::Path(path) => {
            path.path.segments.last().is_some_and(|last| BYTES.iter().any(|name| last.ident == name))
        }
        _ => false,
    }
}

/// Whether the worker of a fold is `|a, x| a + ..`, or the same with a bit operation.
pub fn accumulates(worker: &Expr) -> bool {
    let Expr::Closure(closure) = bare(worker) else { return false };
    let total = match closure.inputs.first() {
        Some(Pat::Type(typed)) => Some(&*typed.pat),
        first => first,
    };
    let Some(Pat::Ident(total)) = total else { return false };
    let (left, right) = match value(&closure.body) {
        Expr::Binary(binary)
            if matches!(binary.op, BinOp::Add(_) | BinOp::BitXor(_) | BinOp::BitOr(_) | BinOp::BitAnd(_)) =>
        {
            (&*binary.left, &*binary.right)
        }
        Expr::MethodCall(call) if call.method == "wrapping_add" && call.args.len() == 1 => {
            (&*call.receiver, &call.args[0])
        }
        _ => return false,
    };
    [(left, right), (right, left)].into_iter().any(|(own, other)| {
        as_name(own) == Some(&total.ident)
            && uses_in_expr(other).iter().all(|found| found.name != total.ident)
    })
}

/// Whether a source's elements are evidently `&mut`s, as those of `refs_mut` are.
pub fn iterates_mutably(source: &Expr) -> bool {
    is_call_of(source, &["iter_mut", "chunks_mut", "chunks_exact_mut"])
}

pub fn may_be_slice(stream: &Expr) -> bool {
    match bare(stream) {
        Expr::MethodCall(call) if call.method == "rev" || call.method == "copied" => {
            may_be_slice(&call.receiver)
        }
        Expr::Reference(reference) => reference.mutability.is_none(),
        Expr::Path(_) | Expr::Field(_) => true,
        stream => is_call_of(stream, &["iter", "bytes", "chunks", "chunks_exact", "windows"]),
    }
}
