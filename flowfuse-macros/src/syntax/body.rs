//! Parsing the body of a flow, even one that is half typed.

use super::{fragments, size, words};
use crate::errors::Mistake;
use proc_macro2::{Delimiter, Group, Ident, Punct, Spacing, TokenStream, TokenTree};
use syn::parse::{ParseStream, Parser};
use syn::{Attribute, Block, Meta, Stmt};

/// The name that stands for what is missing after a trailing dot.
pub const HOLE: &str = "__flowfuse_hole";

pub struct Body {
    pub options: Vec<Meta>,
    pub statements: Vec<Stmt>,
    /// Whether a [`HOLE`] was filled in.
    pub has_holes: bool,
}

impl Body {
    pub fn parse(tokens: TokenStream) -> Result<Body, Mistake> {
        size::check(tokens.clone())?;
        let tokens = with_semicolons(without_braces(fragments::protect(tokens)));
        let parser = |input: ParseStream<'_>| {
            let options =
                input.call(Attribute::parse_inner)?.into_iter().map(|attribute| attribute.meta).collect();
            let mut statements = input.call(Block::parse_within)?;
            statements.retain(
                |each| !matches!(each, Stmt::Expr(syn::Expr::Verbatim(empty), _) if empty.is_empty()),
            );
            words::unreserve(&mut statements);
            Ok(Body { options, statements, has_holes: false })
        };
        parser.parse2(tokens.clone()).or_else(|error| {
            let repaired = parser.parse2(fill_holes(tokens)).map_err(|_| error)?;
            Ok(Body { has_holes: true, ..repaired })
        })
    }
}

/// `flow!({ .. })` is `flow! { .. }`.
fn without_braces(tokens: TokenStream) -> TokenStream {
    let mut trees = tokens.clone().into_iter();
    match (trees.next(), trees.next()) {
        (Some(TokenTree::Group(group)), None)
            if matches!(group.delimiter(), Delimiter::Brace | Delimiter::None) =>
        {
            without_braces(group.stream())
        }
        _ => tokens,
    }
}

/// A `let` that comes from a `$statement:stmt` needs no `;` of its own in Rust, but does in syn.
fn with_semicolons(tokens: TokenStream) -> TokenStream {
    let is_let = |group: &Group| {
        matches!(
            group.stream().into_iter().next(),
            Some(TokenTree::Ident(word)) if word == "let"
        )
    };
    let is_semicolon = |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if mark.as_char() == ';');
    let trees = tokens.into_iter().flat_map(|token| match token {
        TokenTree::Group(group) if group.delimiter() == Delimiter::None && is_let(&group) => {
            let mut statement = Vec::from_iter(group.stream());
            if !statement.last().is_some_and(is_semicolon) {
                statement.push(Punct::new(';', Spacing::Alone).into());
            }
            statement
        }
        token => vec![token],
    });
    trees.collect()
}

/// Puts a [`HOLE`] after each dot that nothing follows.
fn fill_holes(tokens: TokenStream) -> TokenStream {
    let mut filled: Vec<TokenTree> = Vec::new();
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let is_dot = |token: &TokenTree| matches!(token, TokenTree::Punct(mark) if mark.as_char() == '.');
        let dangles = is_dot(&token) && !filled.last().is_some_and(is_dot);
        let span = token.span();
        filled.push(match token {
            TokenTree::Group(group) => {
                let mut new = Group::new(group.delimiter(), fill_holes(group.stream()));
                new.set_span(span);
                new.into()
            }
            token => token,
        });
        let hole = || TokenTree::from(Ident::new(HOLE, span));
        match tokens.peek() {
            _ if !dangles => {}
            None => filled.push(hole()),
            Some(TokenTree::Punct(next)) if next.as_char() != '.' => filled.push(hole()),
            Some(TokenTree::Ident(next)) if next != "let" => {}
            Some(TokenTree::Ident(_) | TokenTree::Group(_)) => {
                filled.extend([hole(), Punct::new(';', Spacing::Alone).into()]);
            }
            Some(_) => {}
        }
    }
    filled.into_iter().collect()
}
