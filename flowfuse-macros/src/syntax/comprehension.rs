//! `each![result; qualifiers]`, which is sugar for `flat_map`, `filter_map` and `map`.

use super::names::always_matches;
use super::{bare, hidden, parenthesised};
use crate::errors::{ErrorCode, Mistake, Place};
use crate::limits;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::{Expr, Macro, Pat, Stmt, Token, parse_quote};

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

    /// Every expression in it.
    pub fn parts(&mut self) -> impl Iterator<Item = &mut Expr> {
        let generators = self.generators.iter_mut().flat_map(|Generator { source, conditions, .. }| {
            [source].into_iter().chain(conditions.iter_mut().map(Condition::value))
        });
        generators.chain([&mut self.result])
    }

    /// The expressions that become parts of workers. Each comes with the kind of its worker.
    pub fn inner_parts(&mut self) -> impl Iterator<Item = (&mut Expr, Worker)> {
        let of_last = if self.generators.last().is_some_and(Generator::keeps_all) {
            Worker::Map
        } else {
            Worker::FilterMap
        };
        let (count, mut parts) = (self.generators.len(), Vec::new());
        for (index, Generator { source, conditions, .. }) in self.generators.iter_mut().enumerate() {
            parts.extend((index > 0).then_some((source, Worker::FlatMap)));
            let worker = if index + 1 == count { of_last } else { Worker::FlatMap };
            parts.extend(conditions.iter_mut().map(|condition| (condition.value(), worker)));
        }
        parts.into_iter().chain([(&mut self.result, of_last)])
    }

    /// Whether it has one element for each of its first series'.
    pub fn keeps_rate(&self) -> bool {
        matches!(&self.generators[..], [only] if only.keeps_all())
    }

    pub fn give_options(&mut self) {
        let result = &self.result;
        self.result = parse_quote!(__flowfuse::Some(#result));
    }

    /// The nest of `for` loops that it means.
    pub fn as_loops(&self) -> Expr {
        self.generators.iter().rev().fold(self.result.clone(), |inner, generator| {
            let Generator { pattern, source, .. } = generator;
            let (source, body) = (parenthesised(source.clone()), generator.body(inner, &parse_quote!(())));
            let body = Stmt::Expr(body, None);
            parse_quote!(for #pattern in #source { #body })
        })
    }

    /// The same series as a chain. A source that is not a series is read as a range or an iterator.
    pub fn desugar(&self, is_series: impl Fn(&Expr) -> bool) -> Expr {
        let mut inner: Option<Expr> = None;
        for generator in self.generators.iter().rev() {
            let Generator { pattern, source, keyword, .. } = generator;
            let word = |name: &str| Ident::new(name, *keyword);
            let series: Expr = match bare(source) {
                _ if is_series(source) => source.clone(),
                Expr::Range(range) if range.end.is_some() => call(word("series"), source),
                _ => call(word("stream"), source),
            };
            let (result, nothing) = (&self.result, hidden(NOTHING));
            let (method, found, skipped) = match inner {
                Some(inner) => ("flat_map", inner, parse_quote!(#nothing)),
                None if generator.keeps_all() => ("map", result.clone(), parse_quote!(())),
                None => {
                    ("filter_map", parse_quote!(__flowfuse::Some(#result)), parse_quote!(__flowfuse::None))
                }
            };
            let (element, method, series) = (element(), word(method), parenthesised(series));
            let body = bind(pattern, parse_quote!(#element), generator.body(found, &skipped), &skipped);
            inner = Some(parse_quote!(#series.#method(|#element| #body)));
        }
        inner.unwrap_or_else(|| self.result.clone())
    }
}

/// The operator whose worker a part of a comprehension ends up in.
#[derive(Clone, Copy)]
pub enum Worker {
    FlatMap,
    FilterMap,
    Map,
}

impl ToTokens for Comprehension {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let generators = self.generators.iter().map(|Generator { pattern, keyword, source, conditions }| {
            let conditions = conditions.iter().map(|condition| match condition {
                Condition::If(test) => quote!(if #test),
                Condition::Let(pattern, None, value) => quote!(let #pattern = #value),
                Condition::Let(pattern, Some(annotation), value) => {
                    quote!(let #pattern: #annotation = #value)
                }
            });
            let keyword = Token![in](*keyword);
            quote!(#pattern #keyword #source #(, #conditions)*)
        });
        let result = &self.result;
        tokens.extend(quote!(#result; #(#generators),*));
    }
}

impl Condition {
    fn value(&mut self) -> &mut Expr {
        match self {
            Condition::If(test) => test,
            Condition::Let(_, _, value) => value,
        }
    }
}

fn element() -> Ident {
    hidden("__flowfuse_element")
}

impl Generator {
    /// `found` under the conditions. The parts are put together as syntax, and never as text, in
    /// which a block or a struct literal could run into its neighbour.
    fn body(&self, found: Expr, skipped: &Expr) -> Expr {
        self.conditions.iter().rev().fold(found, |found, condition| match condition {
            Condition::If(test) => {
                let (mut choice, found): (syn::ExprIf, _) =
                    (parse_quote!(if true {} else { #skipped }), Stmt::Expr(found, None));
                *choice.cond = test.clone();
                choice.then_branch.stmts.push(found);
                Expr::If(choice)
            }
            Condition::Let(pattern, None, value) => bind(pattern, (**value).clone(), found, skipped),
            Condition::Let(pattern, Some(annotation), value) => {
                let element = element();
                let rest = bind(pattern, parse_quote!(#element), found, skipped);
                parse_quote!({ let #element: #annotation = #value; #rest })
            }
        })
    }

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

fn bind(pattern: &Pat, value: Expr, found: Expr, skipped: &Expr) -> Expr {
    let found = Stmt::Expr(found, None);
    if always_matches(pattern) {
        return parse_quote!({ let #pattern = #value; #found });
    }
    // The guard keeps the last arm reachable when the pattern, say a struct's, cannot fail.
    let value = parenthesised(value);
    parse_quote!(match #value { #pattern if true => { #found }, _ => #skipped })
}
