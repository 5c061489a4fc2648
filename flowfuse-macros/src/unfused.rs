//! The warning for a flow that holds no series, and so is only the Rust that it was.

use crate::errors::{ErrorCode, Mistake, Place};
use crate::graph::Flow;
use crate::syntax::{bare, quote_call};
use proc_macro2::{Ident, Span};
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, Stmt, parse_quote};

fn has_series(flow: &Flow) -> bool {
    !flow.graph.nodes.is_empty() || flow.inner.iter().any(has_series)
}

pub fn warning(flow: &Flow, statements: &[Stmt]) -> Option<Mistake> {
    if has_series(flow) {
        return None;
    }
    let mut first = FirstIterator(None);
    statements.iter().for_each(|statement| first.visit_stmt(statement));
    let (place, repair) = match first.0 {
        Some((place, source)) => (place, format!("start this chain with `{source}`")),
        None => (
            statements.first().map_or(Span::call_site().into(), Place::of),
            "start a chain with a source: `series(&xs)` for `xs.iter().copied()`, `refs(&xs)` for \
             `xs.iter()`, `series(0..n)` for a range, or `stream(iterator)`"
                .to_owned(),
        ),
    };
    let problem = "there is no series here, so nothing is fused and this runs as plain Rust";
    Some(Mistake::new(ErrorCode::NothingFused, place, problem).repair(repair))
}

/// The first iterator that a source could stand for, with that source.
struct FirstIterator(Option<(Place, String)>);

/// The source word and its argument that give the same elements as `iterator`.
fn source(iterator: &Expr) -> Option<(&'static str, Expr)> {
    let Expr::MethodCall(call) = bare(iterator) else { return None };
    let receiver = bare(&call.receiver);
    Some(match call.method.to_string().as_str() {
        "copied" => match source(receiver)? {
            ("refs", slice) => ("series", slice),
            _ => return None,
        },
        "iter" => ("refs", parse_quote!(&#receiver)),
        "iter_mut" => ("refs_mut", parse_quote!(&mut #receiver)),
        "into_iter" => ("stream", receiver.clone()),
        "chars" | "bytes" | "lines" => ("stream", iterator.clone()),
        _ => match receiver {
            Expr::Range(range) => (if range.end.is_some() { "series" } else { "stream" }, receiver.clone()),
            _ => return None,
        },
    })
}

impl Visit<'_> for FirstIterator {
    fn visit_expr(&mut self, expr: &Expr) {
        match source(expr) {
            _ if self.0.is_some() => {}
            Some((word, argument)) => {
                let call =
                    quote_call(&Ident::new(word, Span::call_site()), &Punctuated::from_iter([argument]));
                self.0 = Some((Place::of(expr), call));
            }
            None => visit::visit_expr(self, expr),
        }
    }
}
