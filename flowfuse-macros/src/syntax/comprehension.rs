//! `each![result; qualifiers]`, which is sugar for `flat_map`, `filter_map` and `map`.

use super::{bare, hidden, names::is_variable};
use crate::errors::{ErrorCode, Mistake, Place};
use crate::limits;
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use syn::parse::ParseStream;
use syn::{Expr, Macro, Pat, Token, parse_quote};

/// The name that stands for an inner pipeline with no elements.
pub const NOTHING: &str = "__flowfuse_nothing";

pub struct Comprehension {
    result: Expr,
    generators: Vec<Generator>,
}

struct Generator {
    pattern: Pat,
    keyword: Span,
    source: Expr,
    conditions: Vec<Condition>,
}

enum Condition {
    If(Expr),
    Let(Pat, Option<Box<syn::Type>>, Box<Expr>),
}

impl Comprehension {
    pub fn parse(call: &Macro) -> Result<Comprehension, Mistake> {
        let comprehension = call.parse_body_with(Comprehension::parse_body).map_err(|error| {
            let span = if call.tokens.is_empty() { Place::of(call) } else { error.span().into() };
            Mistake::new(ErrorCode::BadArguments, span, format!("cannot read this comprehension: {error}"))
                .repair("write `each![x * y; x in series(a), y in series(b), if x < y, let z = ..]`")
        })?;
        let qualifiers: usize = comprehension.generators.iter().map(|each| 1 + each.conditions.len()).sum();
        if qualifiers > limits::DEPTH / 2 {
            let problem = format!("this comprehension has more than {} qualifiers", limits::DEPTH / 2);
            return Err(
                Mistake::new(ErrorCode::TooLarge, Place::of(call), problem).repair("join guards with `&&`")
            );
        }
        Ok(comprehension)
    }

    fn parse_body(input: ParseStream<'_>) -> syn::Result<Comprehension> {
        let result = input.parse()?;
        input.parse::<Token![;]>()?;
        let mut generators: Vec<Generator> = Vec::new();
        loop {
            match generators.last_mut() {
                Some(last) if input.parse::<Option<Token![if]>>()?.is_some() => {
                    last.conditions.push(Condition::If(input.parse()?));
                }
                Some(last) if input.parse::<Option<Token![let]>>()?.is_some() => {
                    let pattern = Pat::parse_multi(input)?;
                    let annotation =
                        input.parse::<Option<Token![:]>>()?.map(|_| input.parse()).transpose()?;
                    input.parse::<Token![=]>()?;
                    last.conditions.push(Condition::Let(pattern, annotation, input.parse()?));
                }
                _ => {
                    let (pattern, keyword) = (Pat::parse_multi(input)?, input.parse::<Token![in]>()?.span);
                    generators.push(Generator {
                        pattern,
                        keyword,
                        source: input.parse()?,
                        conditions: Vec::new(),
                    });
                }
            }
            if !input.is_empty() {
                input.parse::<Token![,]>()?;
            }
            if input.is_empty() {
                return Ok(Comprehension { result, generators });
            }
        }
    }

    /// The same series as a chain. A source that is not a series is read as a range or an iterator.
    pub fn desugar(&self, is_series: impl Fn(&Expr) -> bool) -> Expr {
        let (element, result) = (hidden("element"), &self.result);
        let mut inner: Option<Expr> = None;
        for generator in self.generators.iter().rev() {
            let Generator { pattern, source, keyword, .. } = generator;
            let word = |name: &str| Ident::new(name, *keyword);
            let series: Expr = match bare(source) {
                _ if is_series(source) => source.clone(),
                Expr::Range(range) if range.end.is_some() => call(word("series"), source),
                _ => call(word("stream"), source),
            };
            let (method, found, skipped) = match inner {
                Some(inner) => {
                    let nothing = hidden(NOTHING);
                    ("flat_map", quote!(#inner), quote!(#nothing))
                }
                None if generator.keeps_all() => ("map", quote!(#result), quote!()),
                None => ("filter_map", quote!(__flowfuse::Some(#result)), quote!(__flowfuse::None)),
            };
            let body = generator.conditions.iter().rev().fold(found, |found, condition| match condition {
                Condition::If(test) => quote!(if #test { #found } else { #skipped }),
                Condition::Let(pattern, None, value) => bind(pattern, quote!(#value), found, &skipped),
                Condition::Let(pattern, Some(annotation), value) => {
                    let rest = bind(pattern, quote!(#element), found, &skipped);
                    quote!({ let #element: #annotation = #value; #rest })
                }
            });
            let body = bind(pattern, quote!(#element), body, &skipped);
            let (method, series) = (word(method), parenthesised(series));
            inner = Some(syn::parse2(quote!(#series.#method(|#element| #body))).unwrap_or(series));
        }
        inner.unwrap_or_else(|| result.clone())
    }
}

impl Generator {
    fn keeps_all(&self) -> bool {
        always_matches(&self.pattern)
            && self
                .conditions
                .iter()
                .all(|each| matches!(each, Condition::Let(pattern, ..) if always_matches(pattern)))
    }
}

pub fn call(function: Ident, argument: &Expr) -> Expr {
    let mut call: syn::ExprCall = parse_quote!(#function());
    call.args.push(argument.clone());
    Expr::Call(call)
}

fn parenthesised(expr: Expr) -> Expr {
    Expr::Paren(syn::ExprParen { attrs: Vec::new(), paren_token: Default::default(), expr: Box::new(expr) })
}

fn bind(pattern: &Pat, value: TokenStream, found: TokenStream, skipped: &TokenStream) -> TokenStream {
    if always_matches(pattern) {
        return quote!({ let #pattern = #value; #found });
    }
    // The guard keeps the last arm reachable when the pattern, say a struct's, cannot fail.
    quote!(match #value { #pattern if true => #found, _ => #skipped })
}

fn always_matches(pattern: &Pat) -> bool {
    match pattern {
        Pat::Wild(_) | Pat::Rest(_) => true,
        Pat::Ident(name) => is_variable(&name.ident) && name.subpat.is_none(),
        Pat::Reference(inner) => always_matches(&inner.pat),
        Pat::Paren(inner) => always_matches(&inner.pat),
        Pat::Tuple(tuple) => tuple.elems.iter().all(always_matches),
        _ => false,
    }
}
