//! What the rules of a flow's own `macro_rules!` show of its calls.

use super::walk::Walker;
use super::{Effects, Lookup, Manner};
use proc_macro2::{Delimiter, Ident, TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Expr, ItemMacro};

#[derive(Clone)]
pub enum Expansion {
    /// Operators on names and literals, with no call, assignment or jump.
    Arithmetic,
    /// The same with calls, which have these effects where the macro is defined.
    Calls(Box<Effects>),
    Unknown,
}

impl Expansion {
    pub fn of(definition: &ItemMacro, lookup: Lookup<'_>) -> Expansion {
        let rules = Vec::from_iter(definition.mac.tokens.clone());
        let bodies = Vec::from_iter(rules.windows(2).filter_map(|pair| match pair {
            [TokenTree::Punct(arrow), TokenTree::Group(body)] if arrow.as_char() == '>' => {
                Some(body.stream())
            }
            _ => None,
        }));
        let are_plain = |may_call: bool| bodies.iter().all(|body| is_plain(body.clone(), may_call));
        if are_plain(false) {
            return Expansion::Arithmetic;
        }
        match bodies.iter().cloned().map(syn::parse2).collect::<syn::Result<Vec<Expr>>>() {
            Ok(bodies) if are_plain(true) => Expansion::Calls(Box::new(
                Walker::new(lookup)
                    .whole(|walker| bodies.iter().for_each(|body| walker.expr(body, Manner::Moved))),
            )),
            _ => Expansion::Unknown,
        }
    }

    /// The effects of a call, if they are known.
    pub(super) fn effects(self) -> Option<Effects> {
        match self {
            Expansion::Arithmetic => {
                Some(Effects { reads_anything: true, may_panic: true, ..Effects::default() })
            }
            Expansion::Calls(effects) => Some(Effects { may_panic: true, ..*effects }),
            Expansion::Unknown => None,
        }
    }
}

fn is_plain(tokens: TokenStream, may_call: bool) -> bool {
    let tokens = Vec::from_iter(tokens);
    tokens.iter().enumerate().all(|(at, token)| match token {
        TokenTree::Ident(word) => word == "as" || syn::parse2::<Ident>(word.to_token_stream()).is_ok(),
        TokenTree::Punct(mark) => {
            "+-*/%^&|<>,.".contains(mark.as_char()) || may_call && mark.as_char() == ':'
        }
        TokenTree::Literal(_) => true,
        TokenTree::Group(group) => {
            let is_call = at > 0 && !matches!(tokens[at - 1], TokenTree::Punct(_));
            group.delimiter() == Delimiter::Parenthesis
                && (may_call || !is_call)
                && is_plain(group.stream(), may_call)
        }
    })
}
