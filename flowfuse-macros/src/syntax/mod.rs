//! Tokens to Rust syntax, and the questions that can be answered from syntax alone.

pub mod body;
pub mod closures;
pub mod comprehension;
mod control_flow;
pub mod definition;
mod doubts;
pub mod effects;
pub mod enclosure;
pub mod expected;
pub mod floats;
pub mod fragments;
pub mod home;
pub mod indexing;
pub mod jumps;
pub mod kernel;
mod lexer;
pub mod names;
mod outcomes;
pub mod ports;
pub mod probes;
pub mod returns;
pub mod signature;
pub mod size;
pub mod skeleton;
pub mod source_file;
pub mod standing;
pub mod streams;
pub mod temporaries;
pub mod weight;
mod words;
pub mod workers;

use proc_macro2::{Delimiter, Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::parse::Parser;
use syn::punctuated::Punctuated;
use syn::{Attribute, Expr, Macro, Pat, Token};

/// A name of flowfuse's own, which the user's code can neither see nor shadow.
pub fn hidden(name: &str) -> Ident {
    Ident::new(name, Span::mixed_site())
}

/// `expr` without parentheses, and without the invisible ones that `macro_rules!` adds.
pub fn bare(mut expr: &Expr) -> &Expr {
    loop {
        match expr {
            Expr::Paren(inner) => expr = &inner.expr,
            Expr::Group(inner) => expr = &inner.expr,
            _ => return expr,
        }
    }
}

pub fn bare_mut(expr: &mut Expr) -> &mut Expr {
    match expr {
        Expr::Paren(inner) => bare_mut(&mut inner.expr),
        Expr::Group(inner) => bare_mut(&mut inner.expr),
        _ => expr,
    }
}

/// The name that `expr` is, if it is a single one.
pub fn as_name(expr: &Expr) -> Option<&Ident> {
    match bare(expr) {
        Expr::Path(path) if path.qself.is_none() => path.path.get_ident(),
        _ => None,
    }
}

/// The function that a call names bare, with its turbofish.
pub fn as_callee(call: &syn::ExprCall) -> Option<(&Ident, Option<&syn::AngleBracketedGenericArguments>)> {
    let Expr::Path(syn::ExprPath { qself: None, path, .. }) = bare(&call.func) else { return None };
    let only = path.segments.first().filter(|_| path.segments.len() == 1 && path.leading_colon.is_none())?;
    Some((
        &only.ident,
        if let syn::PathArguments::AngleBracketed(list) = &only.arguments { Some(list) } else { None },
    ))
}

const MARK: &str = "__flowfuse_mark_";

/// The name that stands for a sink, or for the call of a pipeline, in the code around it.
pub fn mark(number: usize) -> Ident {
    hidden(&format!("{MARK}{number}"))
}

pub fn mark_number(name: &Ident) -> Option<usize> {
    name.to_string().strip_prefix(MARK)?.parse().ok()
}

pub fn as_mark(expr: &Expr) -> Option<usize> {
    as_name(expr).and_then(mark_number)
}

/// `expr` in parentheses that raise no lint.
pub fn parenthesised(expr: Expr) -> Expr {
    let paren_token = syn::token::Paren(Span::mixed_site());
    Expr::Paren(syn::ExprParen { attrs: Vec::new(), paren_token, expr: Box::new(expr) })
}

/// The value of an integer literal.
pub fn as_count(expr: &Expr) -> Option<usize> {
    match bare(expr) {
        Expr::Lit(syn::ExprLit { lit: syn::Lit::Int(literal), .. }) => literal.base10_parse().ok(),
        _ => None,
    }
}

/// Whether a macro is one of `names`, by the last part of its path.
pub fn is_integer_type(name: &Ident) -> bool {
    let name = name.to_string();
    name.strip_prefix(['i', 'u']).is_some_and(|bits| ["8", "16", "32", "64", "128", "size"].contains(&bits))
}

pub fn is_macro(call: &Macro, names: &[&str]) -> bool {
    call.path.segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name))
}

/// A macro's arguments, if they are expressions as `println!` and `vec!` take.
pub struct MacroArguments {
    pub expressions: Vec<Expr>,
    separators: Vec<TokenTree>,
    /// The pattern of a `matches!` with its guard, which follows the one expression.
    pub pattern: Option<Pat>,
}

impl MacroArguments {
    pub fn of(call: &Macro) -> Option<MacroArguments> {
        if is_macro(call, &["flow", "try_flow", "explain", "stringify", "each"]) {
            return None;
        }
        let parser = |input: syn::parse::ParseStream<'_>| {
            let mut arguments =
                MacroArguments { expressions: Vec::new(), separators: Vec::new(), pattern: None };
            while !input.is_empty() {
                if is_macro(call, &["matches"]) && !arguments.expressions.is_empty() {
                    arguments.pattern = Some(guarded_pattern(input)?);
                    input.parse::<Option<Token![,]>>()?;
                    break;
                }
                arguments.expressions.push(input.parse()?);
                if input.peek(Token![,]) || input.peek(Token![;]) {
                    arguments.separators.push(input.parse()?);
                } else if !input.is_empty() {
                    return Err(input.error("not a list of expressions"));
                }
            }
            Ok(arguments)
        };
        parser.parse2(call.tokens.clone()).ok()
    }

    /// The expressions, and the guard of the pattern.
    pub fn all(&mut self) -> impl Iterator<Item = &mut Expr> {
        let guard = match &mut self.pattern {
            Some(Pat::Guard(guarded)) => Some(&mut *guarded.guard),
            _ => None,
        };
        self.expressions.iter_mut().chain(guard)
    }

    pub fn into_tokens(self) -> TokenStream {
        let mut tokens = TokenStream::new();
        let mut separators = self.separators.into_iter();
        for expression in self.expressions {
            expression.to_tokens(&mut tokens);
            tokens.extend(separators.next());
        }
        self.pattern.to_tokens(&mut tokens);
        tokens
    }
}

fn guarded_pattern(input: syn::parse::ParseStream<'_>) -> syn::Result<Pat> {
    let pattern = Pat::parse_multi_with_leading_vert(input)?;
    let Some(if_token) = input.parse()? else { return Ok(pattern) };
    Ok(Pat::Guard(syn::PatGuard {
        attrs: Vec::new(),
        pat: Box::new(pattern),
        if_token,
        guard: input.parse()?,
    }))
}

/// The `#[cfg(..)]` attributes that a statement or an expression starts with.
pub fn conditions(code: &impl ToTokens) -> Vec<Attribute> {
    let parser = |input: syn::parse::ParseStream<'_>| {
        let attributes = Attribute::parse_outer(input)?;
        input.parse::<TokenStream>()?;
        Ok(attributes)
    };
    let mut attributes = parser.parse2(code.to_token_stream()).unwrap_or_default();
    attributes.retain(|attribute| attribute.path().is_ident("cfg"));
    attributes
}

/// The tokens at every depth, in order. A group comes before its contents.
pub fn tokens_of(tokens: TokenStream) -> Vec<TokenTree> {
    let with_contents = |token: TokenTree| {
        let contents =
            if let TokenTree::Group(group) = &token { tokens_of(group.stream()) } else { Vec::new() };
        [token].into_iter().chain(contents)
    };
    tokens.into_iter().flat_map(with_contents).collect()
}

/// The names at every depth.
pub fn names_of(code: &dyn ToTokens) -> impl Iterator<Item = Ident> + use<> {
    let tokens = tokens_of(code.to_token_stream()).into_iter();
    tokens.filter_map(|token| if let TokenTree::Ident(name) = token { Some(name) } else { None })
}

/// `tokens` with each name that `replace` answers for replaced, at any depth.
pub fn replace_names(
    tokens: TokenStream,
    replace: &mut impl FnMut(&Ident) -> Option<TokenStream>,
) -> TokenStream {
    let mut replaced = TokenStream::new();
    for token in tokens {
        match token {
            TokenTree::Group(group) => {
                let mut new =
                    proc_macro2::Group::new(group.delimiter(), replace_names(group.stream(), replace));
                new.set_span(group.span());
                replaced.extend([TokenTree::Group(new)]);
            }
            TokenTree::Ident(name) => {
                replaced.extend(replace(&name).unwrap_or_else(|| name.into_token_stream()))
            }
            token => replaced.extend([token]),
        }
    }
    replaced
}

/// A call as a message quotes it: arguments that are long or hold a closure become `..`.
pub fn quote_call(name: &Ident, arguments: &Punctuated<Expr, Token![,]>) -> String {
    const LONGEST: usize = 40;
    let mut parts: Vec<String> = Vec::new();
    for argument in arguments {
        let mut text = String::new();
        write_tightly(argument.to_token_stream(), &mut text, LONGEST);
        parts.push(if text.contains('|') || text.len() > LONGEST { "..".to_owned() } else { text });
    }
    parts.dedup_by(|a, b| a == ".." && b == "..");
    format!("{name}({})", parts.join(", "))
}

/// Prints tokens with about the spaces that rustfmt would give them.
fn write_tightly(tokens: TokenStream, text: &mut String, longest: usize) {
    let mut after_word = false;
    for token in tokens {
        if text.len() > longest {
            return;
        }
        match &token {
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{ ", " }"),
                    Delimiter::None => ("", ""),
                };
                text.push_str(if after_word && open.is_empty() { " " } else { open });
                write_tightly(group.stream(), text, longest);
                text.push_str(close);
            }
            TokenTree::Punct(mark) => match mark.as_char() {
                mark @ (',' | ';') => text.extend([mark, ' ']),
                mark @ ('+' | '-' | '*' | '/' | '%') if after_word => text.extend([' ', mark, ' ']),
                mark => text.push(mark),
            },
            word => {
                text.push_str(if after_word { " " } else { "" });
                text.push_str(&word.to_string());
            }
        }
        after_word = !matches!(token, TokenTree::Punct(_));
    }
}
