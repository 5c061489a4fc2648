//! What the shape of an argument suggests about its type or its loop.

use super::names::uses_in_expr;
use super::returns::returned;
use super::{as_name, bare, bare_mut, is_integer_type, names_of};
use syn::{BinOp, Expr, Ident, Pat, Stmt};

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

pub(super) fn is_call_of(expr: &Expr, methods: &[&str]) -> bool {
    matches!(bare(expr), Expr::MethodCall(call) if methods.iter().any(|name| call.method == name))
}

pub fn gives_option(worker: &Expr) -> bool {
    let Expr::Closure(closure) = bare(worker) else { return false };
    let Expr::MethodCall(call) = value(&closure.body) else { return false };
    (call.method == "then_some" || call.method == "then") && is_flag(&call.receiver)
}

/// Whether it is evidently a `bool`. Any other type may have a `then` of its own.
fn is_flag(expr: &Expr) -> bool {
    use BinOp::*;
    match bare(expr) {
        Expr::Binary(binary) => {
            matches!(binary.op, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) | And(_) | Or(_))
        }
        Expr::Unary(unary) => matches!(unary.op, syn::UnOp::Not(_)) && is_flag(&unary.expr),
        Expr::Macro(call) => super::is_macro(&call.mac, &["matches"]),
        Expr::MethodCall(call) if call.method.to_string().starts_with("is_") => true,
        expr => is_call_of(expr, &["contains", "contains_key", "ends_with", "starts_with"]),
    }
}

/// Whether an argument is evidently no function. Few functions could follow a closure as its worker, so more
/// is evident if it `follows_closure`.
pub fn is_no_function(argument: &Expr, follows_closure: bool) -> bool {
    let last = |path: &syn::ExprPath| {
        path.path.segments.last().map(|last| last.ident.to_string()).unwrap_or_default()
    };
    match bare(argument) {
        Expr::Lit(_)
        | Expr::Tuple(_)
        | Expr::Array(_)
        | Expr::Repeat(_)
        | Expr::Range(_)
        | Expr::Struct(_) => true,
        Expr::Unary(unary) => matches!(*unary.expr, Expr::Lit(_)),
        Expr::Binary(_) => is_flag(argument),
        Expr::Macro(call) => follows_closure && super::is_macro(&call.mac, &["vec"]),
        Expr::Path(path) => {
            follows_closure && (last(path) == "None" || !last(path).contains(char::is_lowercase))
        }
        Expr::Call(call) if follows_closure && call.args.is_empty() => {
            matches!(bare(&call.func), Expr::Path(path) if ["new", "default"].contains(&&*last(path)))
        }
        _ => false,
    }
}

/// Whether a worker evidently gives an integer, where it may be known that it `takes_integer`.
pub fn gives_integer(worker: &Expr, takes_integer: bool) -> bool {
    fn is_integer(expr: &Expr, element: Option<&Ident>) -> bool {
        match value(expr) {
            Expr::Lit(literal) => {
                matches!(&literal.lit, syn::Lit::Int(number) if !number.suffix().starts_with('f'))
            }
            Expr::Cast(cast) => names_of(&cast.ty).all(|name| is_integer_type(&name)),
            Expr::Binary(binary) => is_integer(&binary.left, element) || is_integer(&binary.right, element),
            Expr::Call(call) => converts(&call.func),
            expr => {
                is_call_of(expr, &["len", "count", "count_ones"])
                    || element.is_some() && as_name(expr) == element
            }
        }
    }
    fn converts(function: &Expr) -> bool {
        let names = Vec::from_iter(names_of(function));
        matches!(&names[..], [to, method] if is_integer_type(to) && method == "from")
    }
    let Expr::Closure(closure) = bare(worker) else { return converts(worker) };
    // A statement could shadow the parameter.
    let element = match closure.inputs.first() {
        Some(Pat::Ident(name)) if takes_integer && !matches!(bare(&closure.body), Expr::Block(_)) => {
            Some(&name.ident)
        }
        _ => None,
    };
    is_integer(&closure.body, element)
}

const BYTES: &[&str] = &["to_le_bytes", "to_be_bytes", "to_ne_bytes"];

fn is_array(expr: &Expr) -> bool {
    match value(expr) {
        Expr::MethodCall(call) if call.method == "map" => is_array(&call.receiver),
        expr => matches!(expr, Expr::Array(_) | Expr::Repeat(_)) || is_call_of(expr, BYTES),
    }
}

pub fn gives_array(worker: &Expr) -> bool {
    match bare(worker) {
        Expr::Closure(closure) => is_array(&closure.body),
        Expr::Path(path) => {
            path.path.segments.last().is_some_and(|last| BYTES.iter().any(|name| last.ident == name))
        }
        _ => false,
    }
}

/// Makes `|x| series([..])` the worker that gives the array itself.
pub fn unwrap_array(worker: &mut Expr) {
    fn unwrap(body: &mut Expr) {
        match bare_mut(body) {
            Expr::Block(block) if block.label.is_none() => {
                if let Some(Stmt::Expr(tail, None)) = block.block.stmts.last_mut() {
                    unwrap(tail);
                }
            }
            Expr::Call(call)
                if as_name(&call.func).is_some_and(|name| name == "series")
                    && call.args.len() == 1
                    && (matches!(bare(&call.args[0]), Expr::Array(_) | Expr::Repeat(_))
                        || is_call_of(&call.args[0], BYTES)) =>
            {
                *body = call.args[0].clone();
            }
            _ => {}
        }
    }
    if let Expr::Closure(closure) = bare_mut(worker)
        && returned(&closure.body).is_empty()
    {
        unwrap(&mut closure.body);
    }
}

/// Whether a worker gives what a function, a field or a choice does, which only its type tells from an array.
pub fn may_give_array(worker: &Expr) -> bool {
    const OTHERS: &[&str] = &[
        "Some",
        "Ok",
        "bytes",
        "chars",
        "empty",
        "from_fn",
        "into_iter",
        "iter",
        "lines",
        "ok",
        "once",
        "repeat",
        "repeat_n",
        "successors",
        "zip",
    ];
    let is_unknown = |function: &Expr| {
        let Expr::Path(path) = bare(function) else { return false };
        path.path.segments.last().is_some_and(|last| !OTHERS.iter().any(|name| last.ident == name))
    };
    let Expr::Closure(closure) = bare(worker) else { return is_unknown(worker) };
    match value(&closure.body) {
        Expr::If(choice) => choice
            .else_branch
            .as_ref()
            .is_some_and(|(_, other)| is_array(other) || matches!(**other, Expr::If(_))),
        Expr::Match(choice) => choice.arms.iter().any(|arm| is_array(&arm.body)),
        Expr::Call(call) => is_unknown(&call.func),
        Expr::MethodCall(call) => call.method == "octets" || call.method.to_string().ends_with("array"),
        other => matches!(other, Expr::Field(_) | Expr::Index(_) | Expr::Path(_) | Expr::Unary(_)),
    }
}

/// What the optimiser can run under a mask, by the value that leaves a total as it is.
#[derive(Clone, Copy)]
enum Operation {
    FromZero,
    Other,
}

impl Operation {
    fn named(method: &Ident) -> Option<Operation> {
        match &*method.to_string() {
            "add" | "wrapping_add" | "bitxor" | "bitor" => Some(Operation::FromZero),
            "mul" | "wrapping_mul" | "bitand" => Some(Operation::Other),
            _ => None,
        }
    }
}

/// The operation of `expr`, and its two operands.
fn operation(expr: &Expr) -> Option<(Operation, [&Expr; 2])> {
    match value(expr) {
        Expr::Binary(binary) => {
            let operation = match binary.op {
                BinOp::Add(_) | BinOp::BitXor(_) | BinOp::BitOr(_) => Operation::FromZero,
                BinOp::Mul(_) | BinOp::BitAnd(_) => Operation::Other,
                _ => return None,
            };
            Some((operation, [&binary.left, &binary.right]))
        }
        Expr::MethodCall(call) if call.args.len() == 1 => {
            Some((Operation::named(&call.method)?, [&call.receiver, &call.args[0]]))
        }
        _ => None,
    }
}

/// Whether the worker of a fold is `|a, x| a + ..`, the same with a product or a bit operation, or a
/// tuple of those.
pub fn accumulates(worker: &Expr) -> bool {
    let closure = match bare(worker) {
        Expr::Closure(closure) => closure,
        Expr::Path(path) if path.path.segments.len() > 1 => {
            return path.path.segments.last().is_some_and(|last| Operation::named(&last.ident).is_some());
        }
        _ => return false,
    };
    let totals = match closure.inputs.first() {
        Some(Pat::Type(typed)) => Some(&*typed.pat),
        first => first,
    };
    let parts = match (totals, value(&closure.body)) {
        (Some(Pat::Tuple(totals)), Expr::Tuple(sums)) if totals.elems.len() == sums.elems.len() => {
            Vec::from_iter(totals.elems.iter().zip(&sums.elems))
        }
        (Some(total), sum) => vec![(total, sum)],
        (None, _) => return false,
    };
    let is_total = |name: &Ident| {
        parts.iter().any(|(total, _)| matches!(total, Pat::Ident(total) if total.ident == *name))
    };
    parts.iter().all(|&(total, sum)| {
        let (Pat::Ident(total), Some((_, [left, right]))) = (total, operation(sum)) else { return false };
        [(left, right), (right, left)].into_iter().any(|(own, other)| {
            as_name(own) == Some(&total.ident)
                && !uses_in_expr(other).iter().any(|found| is_total(&found.name))
        })
    })
}

/// Whether the worker of a `reduce` is `|a, b| a + b`, or the same with `^` or `|`, for which zero is
/// neutral.
pub fn adds(worker: &Expr) -> bool {
    let Expr::Closure(closure) = bare(worker) else { return false };
    let Some((Operation::FromZero, operands)) = operation(&closure.body) else { return false };
    // A trait of the user's could give a primitive a method of that name.
    if matches!(value(&closure.body), Expr::MethodCall(call) if call.method != "wrapping_add") {
        return false;
    }
    let names = Vec::from_iter(
        closure
            .inputs
            .iter()
            .map(|input| if let Pat::Ident(name) = input { Some(&name.ident) } else { None }),
    );
    let [left, right] = operands.map(as_name);
    let is_alone = !matches!(bare(&closure.body), Expr::Block(block) if block.block.stmts.len() > 1);
    is_alone
        && left.is_some()
        && right.is_some()
        && left != right
        && (names == [left, right] || names == [right, left])
}

/// Whether a source's elements are evidently `&mut`s, as those of `refs_mut` are.
pub fn iterates_mutably(source: &Expr) -> bool {
    is_call_of(source, &["iter_mut", "chunks_mut", "chunks_exact_mut"])
}

/// Whether a source is an iterator with a size of window, chunk or step that is known where it is written.
pub fn has_constant_size(source: &Expr) -> bool {
    const SIZED: &[&str] =
        &["chunks", "chunks_exact", "chunks_mut", "chunks_exact_mut", "windows", "step_by"];
    let Expr::MethodCall(call) = bare(source) else { return false };
    let is_constant = |size: &Expr| match as_name(size) {
        Some(name) => name.to_string().starts_with(char::is_uppercase),
        None => matches!(bare(size), Expr::Lit(_) | Expr::Path(_)),
    };
    is_call_of(source, SIZED) && call.args.iter().all(is_constant)
        || has_constant_size(&call.receiver)
        || call.args.iter().any(has_constant_size)
}
