//! Tests that can go one way only if a sink saw no element.

use super::Known;
use super::walk::Walker;
use crate::syntax::names::{Variable, always_matches};
use crate::syntax::{as_count, as_mark, as_name, bare};
use syn::{BinOp, Expr, Pat, UnOp};

/// A fact about the result of the sink with this mark. Whether it shows that the sink's series is
/// empty depends on the sink.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Empty {
    IsNone(usize),
    IsZero(usize),
}

/// The methods that turn `None`, and nothing else, into a failure.
const KEEP_FAILURE: &[&str] =
    &["ok_or", "ok_or_else", "map", "copied", "cloned", "as_ref", "context", "with_context"];

impl Walker<'_> {
    fn result(&self, expr: &Expr) -> Option<usize> {
        let variable = Variable::of(as_name(expr)?);
        as_mark(expr).or_else(|| match self.known(&variable)? {
            Known::Result(mark) => Some(mark),
            Known::Closure(_) | Known::Macro(_) => None,
        })
    }

    /// The one case in which `expr?` fails.
    pub(super) fn fails_only_if(&self, expr: &Expr) -> Option<Empty> {
        match bare(expr) {
            Expr::MethodCall(call) if KEEP_FAILURE.iter().any(|name| call.method == name) => {
                self.fails_only_if(&call.receiver)
            }
            _ => self.result(expr).map(Empty::IsNone),
        }
    }

    /// The one case in which `value` does not match `pattern`.
    pub(super) fn misses_only_if(&self, pattern: &Pat, value: &Expr) -> Option<Empty> {
        match pattern {
            Pat::TupleStruct(some) if some.path.is_ident("Some") && some.elems.iter().all(always_matches) => {
                self.fails_only_if(value)
            }
            _ => None,
        }
    }

    /// The cases in which `value` does not match `pattern`, if they are all known.
    pub(super) fn all_misses(&self, pattern: &Pat, value: &Expr) -> Option<Vec<Empty>> {
        match (pattern, bare(value)) {
            (Pat::Tuple(patterns), Expr::Tuple(values)) if patterns.elems.len() == values.elems.len() => {
                let parts =
                    patterns.elems.iter().zip(&values.elems).filter(|(part, _)| !always_matches(part));
                parts.map(|(pattern, value)| self.misses_only_if(pattern, value)).collect()
            }
            _ => self.misses_only_if(pattern, value).map(|empty| vec![empty]),
        }
    }

    /// The one case in which `value` matches `pattern`.
    pub(super) fn matches_only_if(&self, pattern: &Pat, value: &Expr) -> Option<Empty> {
        matches!(pattern, Pat::Ident(name) if name.ident == "None").then(|| self.fails_only_if(value))?
    }

    /// The one case in which `condition` has the value `outcome`.
    pub(super) fn is_only_if(&self, condition: &Expr, outcome: bool) -> Option<Empty> {
        match bare(condition) {
            Expr::Unary(not) if matches!(not.op, UnOp::Not(_)) => self.is_only_if(&not.expr, !outcome),
            Expr::Let(test) if !outcome => self.misses_only_if(&test.pat, &test.expr),
            Expr::MethodCall(call) if call.method == if outcome { "is_none" } else { "is_some" } => {
                self.fails_only_if(&call.receiver)
            }
            Expr::Binary(test) => {
                let when_zero = match (test.op, as_count(&test.right)?) {
                    (BinOp::Eq(_) | BinOp::Le(_), 0) | (BinOp::Lt(_), 1) => true,
                    (BinOp::Ne(_) | BinOp::Gt(_), 0) | (BinOp::Ge(_), 1) => false,
                    _ => return None,
                };
                self.result(&test.left).filter(|_| when_zero == outcome).map(Empty::IsZero)
            }
            _ => None,
        }
    }
}
