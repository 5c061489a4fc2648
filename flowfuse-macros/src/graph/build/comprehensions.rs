//! `each!` in a flow. It reads as a nest of loops, so a `?` or a `return` in it leaves the function.
//!
//! The comprehension becomes workers, which cannot do that. Each such exit therefore leaves its value
//! in a variable and ends the series, and is made again as soon as the loop has ended.

use super::{Builder, Meaning};
use crate::errors::{ErrorCode, Mistake};
use crate::graph::{Binding, Input, Inputs, Item, NodeId, Origin, Primitive};
use crate::syntax::comprehension::{Comprehension, Worker};
use crate::syntax::effects::Effects;
use crate::syntax::probes::Probe;
use crate::syntax::{MacroArguments, hidden};
use proc_macro2::{Ident, Span};
use quote::{quote, quote_spanned};
use std::collections::BTreeSet;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Macro, Stmt, parse_quote, parse_quote_spanned};

impl Builder<'_, '_> {
    pub(super) fn comprehension(&mut self, mut comprehension: Comprehension) -> Meaning {
        let exits = comprehension.inner_parts().flat_map(|(part, _)| Effects::of_expr(part).returns).next();
        let Some(exit) = exits else { return self.chain(&mut self.desugar(&comprehension)) };
        let keeps_rate = self.shared.reading.keeps_rates && comprehension.keeps_rate();
        if keeps_rate || self.is_in_pipeline() || self.flow.options.parallel.is_some() {
            let problem = "this leaves only a worker that the comprehension is made of, and not the function";
            let repair = if keeps_rate {
                "an exit would end the series, whose rate the flow needs; to leave the function, zip or pack \
                 the sources first, and write one `each!` over that"
            } else {
                "make the elements `Result`s, and end the flow with `try_collect()?`"
            };
            self.shared.warnings.push(Mistake::new(ErrorCode::LostExit, exit, problem).repair(repair));
            return self.chain(&mut self.desugar(&comprehension));
        }
        self.shared.ends_rates |= comprehension.keeps_rate();
        let mut exits = Exits { number: self.shared.operators, found: Vec::new(), worker: Worker::Map };
        for (part, worker) in comprehension.inner_parts() {
            exits.worker = worker;
            exits.visit_expr_mut(part);
        }
        for (name, _) in &exits.found {
            self.statement(parse_quote!(let #name = __flowfuse::no_exit();));
            // This only gives the variable the function's type, so it is no jump.
            if let Some(Item::Statement(statement)) = self.flow.items.last_mut() {
                statement.code.tokens.extend(quote!(if false { return __flowfuse::sample_exit(&#name); }));
            }
        }
        comprehension.give_options();
        let (chain, element) = (self.desugar(&comprehension), hidden("_element"));
        let meaning = self.chain(&mut parse_quote_spanned!(exit=> #chain.map_while(|#element| #element)));
        if let Meaning::Series(series) = meaning {
            // The user wrote no `map_while`, so no message may name one.
            let graph = &mut self.flow.graph;
            for node in graph[series].inputs.clone().into_iter().chain([series]) {
                graph[node].origin.call = Origin::COMPREHENSION.into();
            }
            self.exits.extend(exits.found.into_iter().map(|(_, again)| (series, again)));
        }
        meaning
    }

    /// A zip. An exit only ends its comprehension, so it ends what is zipped with that too.
    pub(super) fn zip(&mut self, inputs: &[NodeId], origin: &Origin) -> NodeId {
        let exits = Vec::from_iter(inputs.iter().map(|&input| self.exit_above(input)));
        let select = exits.iter().flatten().next().copied();
        let ended = inputs.iter().zip(exits).map(|(&input, own)| match (select, own) {
            (Some(select), None) => {
                let (own, packed) =
                    (self.flow.graph[input].origin.clone(), self.pack(input, select, true, origin));
                self.flow.graph[packed].origin = Origin { place: origin.place, ..own };
                packed
            }
            _ => input,
        });
        let inputs = Vec::from_iter(ended);
        self.bound(Primitive::Zip, &inputs, origin, Binding::Zip)
    }

    /// The selector of the exit that ends `series`, if only maps and zips stand between the two.
    fn exit_above(&self, mut series: NodeId) -> Option<NodeId> {
        let graph = &self.flow.graph;
        while matches!(graph[series].primitive, Primitive::Map(_) | Primitive::Zip) {
            series = graph[series].series();
        }
        let is_guarded = matches!(graph[series].primitive, Primitive::Unwrap | Primitive::Pack { .. });
        let select = is_guarded.then(|| graph[series].input(Input::Select))?;
        self.exits.iter().any(|&(ended, _)| graph[ended].input(Input::Select) == select).then_some(select)
    }

    /// The warning for an operator among `nodes` that still gives elements once an exit has ended
    /// `series`, if something with effects takes them.
    fn goes_on_after_exit(&self, series: NodeId, nodes: &BTreeSet<NodeId>) -> Option<Mistake> {
        let graph = &self.flow.graph;
        let is_below = |node: NodeId, above: NodeId| graph.upstream([node], |_| false).contains(&above);
        let goes_on = |&&node: &&NodeId| {
            let primitive = &graph[node].primitive;
            is_below(node, series)
                && (matches!(primitive, Primitive::Process(_) | Primitive::Results)
                    || primitive.step().is_some_and(|step| step.delays()))
        };
        let operator = *nodes.iter().find(goes_on)?;
        let writes = |&&node: &&NodeId| {
            let mut workers = self.flow.binding(node).into_iter().flat_map(Binding::code);
            is_below(node, operator)
                && (graph[node].primitive.step().is_some_and(|step| step.borrows_output())
                    || graph[node].primitive.has_worker()
                        && workers.next_back().is_some_and(|code| code.called.writes()))
        };
        let (operator, writer) = (&graph[operator].origin, &graph[*nodes.iter().find(writes)?].origin);
        let problem = format!(
            "after the exit in `each!`, `{}` may still give elements, and `{}` takes them before the \
             function is left",
            operator.call, writer.call
        );
        let mistake = Mistake::new(ErrorCode::Reordered, writer.place, problem);
        Some(
            mistake
                .repair("`collect()` the comprehension first, and go on from `series(..)` of that")
                .note(graph[series].origin.place, "this exit only ends the series"),
        )
    }

    /// The result of `sink`, after the exits of the comprehensions above it have been made again.
    pub(super) fn after_exits(&mut self, sink: NodeId, result: Expr) -> Expr {
        if self.exits.is_empty() {
            return result;
        }
        let (above, value) = (self.flow.graph.upstream([sink], |_| false), hidden("_result"));
        let series = self.exits.iter().map(|&(series, _)| series).filter(|series| above.contains(series));
        let warning = series.clone().find_map(|series| self.goes_on_after_exit(series, &above));
        self.shared.warnings.extend(warning);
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
    worker: Worker,
}

impl VisitMut for Exits {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if matches!(expr, Expr::Closure(_) | Expr::Async(_)) {
            return;
        }
        visit_mut::visit_expr_mut(self, expr);
        let name = hidden(&format!("_exit{}_{}", self.number, self.found.len()));
        let value = hidden("_value");
        let at = |span: Span| Span::mixed_site().located_at(span);
        let leave = |span: Span| {
            let method = match self.worker {
                Worker::FlatMap => "__leave_flat_map",
                Worker::FilterMap => "__leave_filter_map",
                Worker::Map => "__leave_map",
            };
            let (method, probe) = (Ident::new(method, span), Probe::Taken.calls());
            let probe = quote_spanned!(at(span)=> __flowfuse::leaving(&#name, &#value) #probe);
            quote_spanned!(at(span)=> return #probe.#method(&#name, #value))
        };
        let (now, keyword): (Expr, Span) = match &*expr {
            Expr::Try(syn::ExprTry { expr: tried, question_token, .. }) => {
                let leave = leave(question_token.span);
                let now = parse_quote_spanned!(at(question_token.span)=> (match __flowfuse::branch(#tried) {
                    __flowfuse::Ok(#value) => #value,
                    __flowfuse::Err(#value) => #leave,
                }));
                (now, at(question_token.span))
            }
            Expr::Return(exit) => {
                let (given, keyword) =
                    (exit.expr.clone().unwrap_or_else(|| parse_quote!(())), exit.return_token.span);
                let leave = leave(keyword);
                let now = parse_quote_spanned!(at(keyword)=> ({
                    let #value = __flowfuse::Returned(#given);
                    #leave
                }));
                (now, keyword)
            }
            _ => return,
        };
        *expr = now;
        let keyword = syn::Token![return](keyword);
        let again =
            parse_quote!(if let __flowfuse::Some(#value) = __flowfuse::exited(&#name) { #keyword #value; });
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
