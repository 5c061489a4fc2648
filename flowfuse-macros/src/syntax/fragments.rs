//! Fragments that a `macro_rules!` has pasted in.
//!
//! An `$e:expr` arrives in invisible brackets, which rustc ignores in what a proc macro gives back.
//! So `x * $k` would become `x * 1 + 1`. Wherever that could matter, the brackets are made real.

use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};
use syn::parse::Parser;
use syn::{Expr, Pat, Type};

/// `tokens`, with each fragment that could lose its precedence in parentheses.
pub fn protect(tokens: TokenStream) -> TokenStream {
    let tokens = Vec::from_iter(tokens);
    let protected = tokens.iter().enumerate().map(|(at, token)| {
        let TokenTree::Group(group) = token else { return token.clone() };
        let inside = protect(group.stream());
        let is_exposed = group.delimiter() == Delimiter::None
            && needs_parentheses(&tokens[..at], &inside, &tokens[at + 1..]);
        let mut new = Group::new(if is_exposed { Delimiter::Parenthesis } else { group.delimiter() }, inside);
        // Parentheses of our own raise no lint.
        new.set_span(if is_exposed { Span::mixed_site().located_at(group.span()) } else { group.span() });
        new.into()
    });
    protected.collect()
}

fn mark(token: Option<&TokenTree>) -> Option<char> {
    match token? {
        TokenTree::Punct(mark) => Some(mark.as_char()),
        _ => None,
    }
}

/// Whether what follows `before` starts an expression that nothing to its left can reach into.
fn starts_afresh(before: &[TokenTree]) -> bool {
    let joined = match before {
        [.., TokenTree::Punct(first), _] if first.spacing() == Spacing::Joint => Some(first.as_char()),
        _ => None,
    };
    before.is_empty()
        || matches!(
            (joined, mark(before.last())),
            (_, Some(',' | ';')) | (None, Some('=' | ':')) | (Some('='), Some('>'))
        )
}

/// Whether `after` starts with a call, an index, a field, a method or a `?`.
fn is_postfix(after: &[TokenTree]) -> bool {
    match after.first() {
        Some(TokenTree::Group(group)) => {
            matches!(group.delimiter(), Delimiter::Parenthesis | Delimiter::Bracket)
        }
        first => mark(first) == Some('?') || mark(first) == Some('.') && mark(after.get(1)) != Some('.'),
    }
}

fn needs_parentheses(before: &[TokenTree], fragment: &TokenStream, after: &[TokenTree]) -> bool {
    let ends = after.is_empty() || matches!(mark(after.first()), Some(',' | ';'));
    if starts_afresh(before) && ends {
        return false;
    }
    let has_braces = fragment.clone().into_iter().any(|token| {
        matches!(
            token,
            TokenTree::Group(group) if matches!(group.delimiter(), Delimiter::Brace | Delimiter::None)
        )
    });
    match syn::parse2::<Expr>(fragment.clone()) {
        Ok(Expr::Binary(_) | Expr::Cast(_) | Expr::Range(_) | Expr::Assign(_) | Expr::Closure(_)) => true,
        Ok(Expr::Return(_) | Expr::Break(_)) => !ends,
        Ok(Expr::Unary(_) | Expr::Reference(_) | Expr::RawAddr(_) | Expr::Lit(_)) => {
            is_postfix(after) || has_braces
        }
        // A struct literal cannot stand bare in a condition.
        Ok(Expr::Struct(_) | Expr::MethodCall(_) | Expr::Index(_)) => has_braces,
        Ok(Expr::Field(_)) => has_braces || is_postfix(after),
        Ok(Expr::Group(inner)) => {
            needs_parentheses(before, &quote::ToTokens::into_token_stream(inner.expr), after)
        }
        Ok(_) => false,
        Err(_) => {
            let is_sum =
                matches!(syn::parse2(fragment.clone()), Ok(Type::TraitObject(sum)) if sum.bounds.len() > 1);
            is_sum || matches!(Pat::parse_multi.parse2(fragment.clone()), Ok(Pat::Or(_)))
        }
    }
}
