//! `each!` in a flow. It reads as a nest of loops, so a `?` or a `return` in it leaves the function.
//!
//! The comprehension becomes workers, which cannot do that. Each such exit therefore leaves its value
//! in a variable and ends the series, and is made again as soon as the loop has ended.

use super::{Builder, Meaning};
use crate::errors::{ErrorCode, Mistake};
use crate::graph::NodeId;
use crate::syntax::comprehension::Comprehension;
use crate::syntax::effects::Effects;
use crate::syntax::{MacroArguments, hidden};
use proc_macro2::{Ident, Span};
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Macro, Stmt, parse_quote, parse_quote_spanned};

impl Builder<'_, '_> {
    pub(super) fn comprehension(&mut self, mut comprehension: Comprehension) -> Meaning {
        let exits = comprehension.inner_parts().flat_map(|(part, _)| Effects::of_expr(part).returns).next();
        let Some(exit) = exits else { return self.chain(&mut self.desugar(&comprehension)) };
        if self.is_in_pipeline() || self.flow.options.parallel.is_some() {
            let problem = "this leaves only a worker that the comprehension is made of, and not the function";
            let repair = "make the elements `Result`s, and end the flow with `try_collect()?`";
            self.shared.warnings.push(Mistake::new(ErrorCode::LostExit, exit, problem).repair(repair));
            return self.chain(&mut self.desugar(&comprehension));
        }
        let mut exits = Exits { number: self.shared.operators, found: Vec::new(), stop: parse_quote!(()) };
        for (part, stop) in comprehension.inner_parts() {
            exits.stop = stop;
            exits.visit_expr_mut(part);
        }
        for (name, _) in &exits.found {
            self.statement(parse_quote!(let #name = __flowfuse::no_exit();));
        }
        comprehension.give_options();
        let (chain, element) = (self.desugar(&comprehension), hidden("_element"));
        let meaning = self.chain(&mut parse_quote_spanned!(exit=> #chain.map_while(|#element| #element)));
        if let Meaning::Series(series) = meaning {
            self.exits.extend(exits.found.into_iter().map(|(_, again)| (series, again)));
        }
        meaning
    }

    /// The result of `sink`, after the exits of the comprehensions above it have been made again.
    pub(super) fn after_exits(&self, sink: NodeId, result: Expr) -> Expr {
        if self.exits.is_empty() {
            return result;
        }
        let (above, value) = (self.flow.graph.upstream([sink], |_| false), hidden("_result"));
        let exits: Vec<&Stmt> =
            self.exits.iter().filter(|(series, _)| above.contains(series)).map(|(_, again)| again).collect();
        if exits.is_empty() {
            return result;
        }
        crate::syntax::parenthesised(parse_quote!({ let #value = #result; #(#exits)* #value }))
    }
}

struct Exits {
    number: usize,
    /// The variable of each exit, and the statement that makes it again.
    found: Vec<(Ident, Stmt)>,
    /// What the worker at hand gives to end the series.
    stop: Expr,
}

impl VisitMut for Exits {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if matches!(expr, Expr::Closure(_) | Expr::Async(_)) {
            return;
        }
        visit_mut::visit_expr_mut(self, expr);
        let name = hidden(&format!("_exit{}_{}", self.number, self.found.len()));
        let (value, stop) = (hidden("_value"), &self.stop);
        let at = |span: Span| Span::mixed_site().located_at(span);
        let (now, again): (Expr, Expr) = match &*expr {
            Expr::Try(syn::ExprTry { expr: tried, question_token, .. }) => (
                parse_quote_spanned!(at(question_token.span)=> (match __flowfuse::branch(#tried) {
                    __flowfuse::Ok(#value) => #value,
                    __flowfuse::Err(#value) => { __flowfuse::exit(&#name, #value); return #stop }
                })),
                parse_quote_spanned!(at(question_token.span)=> __flowfuse::unreachable(#value #question_token)),
            ),
            Expr::Return(exit) => {
                let given = exit.expr.clone().unwrap_or_else(|| parse_quote!(()));
                let keyword = exit.return_token;
                (
                    parse_quote_spanned!(at(keyword.span)=> ({ __flowfuse::exit(&#name, #given); return #stop })),
                    parse_quote!(#keyword #value),
                )
            }
            _ => return,
        };
        *expr = now;
        let again = parse_quote!(if let __flowfuse::Some(#value) = __flowfuse::exited(&#name) { #again; });
        self.found.push((name, again));
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        let Some(mut arguments) = MacroArguments::of(call) else { return };
        let before = self.found.len();
        arguments.all().for_each(|argument| self.visit_expr_mut(argument));
        if self.found.len() > before {
            call.tokens = arguments.into_tokens();
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
