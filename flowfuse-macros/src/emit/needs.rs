//! The checks of a binder's [needs](crate::operators::needs), which are shown at its operator.

use super::names;
use crate::graph::{Code, Primitive};
use crate::loops::start::{Initial, Start};
use crate::loops::variables::Variable;
use crate::operators::Kind;
use crate::operators::needs::{Fit, Need, fit, is_seeded};
use crate::passes::Subgraph;
use crate::simplify::chains::is_chain;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};

/// The same `handle`, if it has the trait `check`. The `types` are any that the trait names but the
/// elements'.
pub fn met(check: &str, types: Option<TokenStream>, handle: TokenStream, span: Span) -> TokenStream {
    let (check, types) = (Ident::new(check, span), types.into_iter());
    quote_spanned!(span=> __flowfuse::#check::<_, #(#types,)* _>::met(#handle.twice()))
}

/// The handle on which a binder is called.
pub fn before(
    need: Option<Need>,
    handle: TokenStream,
    turbofish: Option<&TokenStream>,
    span: Span,
) -> TokenStream {
    match need {
        Some(Need::Elements(check)) => met(check, None, handle, span),
        Some(Need::Named(check)) => {
            // The `S` of `::<S>`.
            let mut types = Vec::from_iter(quote!(#turbofish).into_iter().skip(3));
            types.pop();
            met(check, Some(quote!(#(#types)*)), handle, span)
        }
        Some(Need::Operands(probe, check)) => {
            let probe = Ident::new(probe, span);
            met(check, None, quote_spanned!(span=> #handle.#probe().__operands()), span)
        }
        _ => handle,
    }
}

/// What the `call` of a binder gives.
pub fn after(need: Option<Need>, call: TokenStream, span: Span) -> TokenStream {
    let mut bound = names::local("bound");
    bound.set_span(span);
    let (handle, check, then) = match need {
        Some(Need::Output(check)) => (quote_spanned!(span=> #bound.0), check, "__bound"),
        Some(Need::Items) => (quote_spanned!(span=> #bound.0), "HasItems", "bound_items"),
        Some(Need::Keys(check)) => (quote_spanned!(span=> #bound.2.__keys()), check, "__bound"),
        Some(Need::Size) => return quote_spanned!(span=> __flowfuse::told_size(0, #call)),
        Some(Need::Collection) => return quote_spanned!(span=> __flowfuse::Extends::met(#call)),
        Some(Need::ExactCollection) => {
            let ways = quote_spanned!(span=> __flowfuse::Collects::met(#call));
            return quote_spanned!(span=> __flowfuse::Extends::met(#ways.__choose()));
        }
        _ => return call,
    };
    let (checked, then) = (met(check, None, handle, span), Ident::new(then, span));
    quote_spanned!(span=> match #call { #bound => #checked.#then(#bound) })
}

/// What the `call` of a `binder` on the `handle` gives, if the `arguments` fit it.
pub fn fitted(
    binder: &Ident,
    handle: TokenStream,
    arguments: &[Code],
    call: TokenStream,
    span: Span,
) -> TokenStream {
    let may_fail = fit(&binder.to_string()).is_some_and(|fit| match fit {
        Fit::Workers(count) => {
            arguments.iter().rev().take(count).any(|code| !code.is_closure || code.names_types)
        }
        Fit::Any => true,
    });
    if may_fail { probed(binder, handle, call, span) } else { call }
}

/// What the `call` of a source's `function` gives, if that has a reader.
pub fn source(function: &Ident, call: TokenStream, span: Span) -> TokenStream {
    if fit(&function.to_string()).is_some() { probed_alone("source", call, span) } else { call }
}

/// What a `call` gives, if that passes a `probe` that takes no handle. It must be the value of a `let`.
fn probed_alone(probe: &str, call: TokenStream, span: Span) -> TokenStream {
    let (mut given, handle) = (names::local("given"), quote_spanned!(span=> __flowfuse::Series::<()>::NEW));
    given.set_span(span);
    let checked = probed(&Ident::new(probe, span), handle, quote!(#given), span);
    // The probe's branch gives only its type. If it ran, an unoptimised frame would hold several copies.
    quote_spanned!(span=> match #call { #given => if true { #given } else { #checked } })
}

/// What a `call` gives, if that passes the `probe` of the `handle`.
pub fn probed(probe: &Ident, handle: TokenStream, call: TokenStream, span: Span) -> TokenStream {
    let (mut bound, mut probe) = (names::local("bound"), probe.clone());
    bound.set_span(span);
    probe.set_span(span);
    let answer = quote_spanned!(span=> __flowfuse::if_fits(#handle, &#bound).#probe(#bound));
    quote_spanned!(span=> match #call { #bound => __flowfuse::TakesAnyBorrow::met(#answer).0 })
}

/// The same `handle`, if the `other` has its elements.
pub fn mixed(handle: &TokenStream, other: &TokenStream, span: Span) -> TokenStream {
    quote_spanned!(span=> __flowfuse::Mixes::met(__flowfuse::if_alike(#handle, #other).handles()))
}

/// The call of `repeat_n`.
pub fn repeated(name: &str, value: &TokenStream, length: &TokenStream, span: Span) -> TokenStream {
    let [mut given, mut count] = ["given", "count"].map(names::local);
    given.set_span(span);
    count.set_span(span);
    let checked = met("Repeats", None, quote_spanned!(span=> __flowfuse::argument(&#given)), span);
    quote_spanned!(span=> match (#value, #length) {
        (#given, #count) => #checked.repeat_n(#name, #given, #count),
    })
}

/// The call of `stream`.
pub fn stream(name: &str, argument: &TokenStream, span: Span) -> TokenStream {
    let mut given = names::local("given");
    given.set_span(span);
    let checked = met("IsStream", None, quote_spanned!(span=> __flowfuse::argument(&#given)), span);
    quote_spanned!(span=> match (#argument,) { (#given,) => #checked.stream(#name, #given) })
}

/// Checks the flags of a `mk_sel` where they are bound, with the `variables` that compute them.
pub fn flags(handle: &Ident, variables: TokenStream, span: Span) -> TokenStream {
    let mut shown = handle.clone();
    shown.set_span(span);
    let checked = met("HasFlags", None, quote!(#shown), span);
    quote!(let #handle = #checked; let #variables = #handle.__bound(#variables);)
}

/// The checks of the variables that a loop is about to take.
///
/// A state that a view restarts needs a seed that is `Clone`, and windows must make their tuples. What feeds
/// a `chain` or a `combine` goes through the handle of that, so that the loop says no more about elements
/// that do not mix.
pub fn at_start(start: &Start, graph: &Subgraph) -> TokenStream {
    let mixers = graph.select(|op| is_chain(op) || matches!(op.primitive, Primitive::Combine));
    let mixer = mixers.last().map(|&mixer| names::handle(graph[mixer].typed_by));
    let check = |(variable, initial): &(Variable, Initial)| {
        let mut name = names::variable(variable);
        let checked = match (*variable, initial) {
            (Variable::Reader(_) | Variable::Worker(_), Initial::Bound) => mixer.as_ref()?.to_token_stream(),
            (Variable::State(node), Initial::Bound) => {
                let step = graph[node].primitive.step()?;
                let span = Span::mixed_site().located_at(graph[node].origin.place.start);
                if step.kind == Kind::Tuple {
                    let checked = probed_alone(step.binder, quote!(#name), span);
                    return Some(quote!(let #name = #checked;));
                }
                let has_template = start.variables.iter().any(|(each, _)| *each == Variable::Template(node));
                if !is_seeded(step.binder)
                    || step.block().is_some()
                    || !has_template && step.keeping().is_none()
                {
                    return None;
                }
                name.set_span(span);
                met("Restarts", None, quote_spanned!(span=> __flowfuse::seed(&#name)), span)
            }
            _ => return None,
        };
        Some(quote!(let #name = #checked.__bound(#name);))
    };
    start.variables.iter().filter_map(check).collect()
}
