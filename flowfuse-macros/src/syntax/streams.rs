//! Streams that may be iterators of slices, perhaps below some of std's adapters.

use super::probes::Probe;
use super::workers::is_call_of;
use super::{bare, hidden};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Expr, ExprMethodCall};

/// Whether the type of a stream is worth a test.
pub fn may_be_slice(stream: &Expr, calls: Calls) -> bool {
    is_plain(stream) || adapted(stream, calls).is_some()
}

/// Whether it may be a slice, or an iterator of one as it stands.
fn is_plain(stream: &Expr) -> bool {
    match bare(stream) {
        Expr::MethodCall(call) if call.method == "rev" || call.method == "copied" => is_plain(&call.receiver),
        Expr::Reference(reference) => reference.mutability.is_none(),
        Expr::Path(_) | Expr::Field(_) => true,
        stream => is_call_of(stream, &["iter", "bytes", "chunks", "chunks_exact", "windows"]),
    }
}

/// The same stream, but if it starts with an iterator of a slice, its adapters are those of the runtime's
/// `Counted`.
pub fn countable(stream: &Expr, calls: Calls) -> Option<TokenStream> {
    if is_plain(stream) { None } else { adapted(stream, calls) }
}

/// What a part of a stream may call of the user's code. Std does not say which elements its adapters
/// compute when they leave some out, so only its own types can get that right.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Calls {
    Any,
    Nothing,
}

fn adapted(stream: &Expr, calls: Calls) -> Option<TokenStream> {
    // A variable may be a `&mut` that its first adapter only reborrows.
    let Expr::MethodCall(call) = bare(stream) else { return None };
    let span = Span::mixed_site().located_at(stream.span());
    let [first, second] = ["_first_side", "_second_side"].map(hidden);
    // The runtime's own `copied` reads faster than std's.
    if is_plain(stream) && !(call.method == "copied" && matches!(bare(&call.receiver), Expr::MethodCall(_))) {
        let (stream, probe) = (bare(stream), Probe::Slice.calls());
        return Some(quote_spanned! {span=>
            (match (#stream,) { (#first,) => __flowfuse::settle(&#first) #probe .__adaptable(#first) })
        });
    }
    let ExprMethodCall { receiver, dot_token, method, turbofish: None, args, .. } = call else { return None };
    let above = match (method.to_string().as_str(), args.len()) {
        ("skip" | "step_by" | "zip", 1) => Calls::Nothing,
        ("take", 1) | ("enumerate" | "copied", 0) => calls,
        ("map", 1) | ("cloned", 0) if calls == Calls::Any => calls,
        _ => return None,
    };
    let receiver = adapted(receiver, above)?;
    if method != "zip" {
        return Some(quote!(#receiver #dot_token #method(#args)));
    }
    // The type of a variable may be inferred only later, and a test of it would then decide it.
    let is_part =
        matches!(bare(&args[0]), Expr::Reference(part) if matches!(bare(&part.expr), Expr::Index(_)));
    let other = if is_part && is_plain(&args[0]) {
        bare(&args[0]).to_token_stream()
    } else {
        adapted(&args[0], Calls::Nothing)?
    };
    Some(quote_spanned!(span=> (match (#receiver, #other) {
        (#first, #second) => {
            let #second = __flowfuse::if_slices(&#first, &#second).__second(#second);
            #first.#method(#second)
        }
    })))
}
