//! The macros of a process that may be expanded inside a closure, where it cannot be suspended.
//!
//! A macro's rules and arguments are only tokens, so this errs towards finding a closure.

use super::effects::known::{MacroKind, macro_kind};
use proc_macro2::{Delimiter, Ident, Spacing, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::Block;
use syn::visit::{self, Visit};

/// For each token, whether a closure or an `async` block has begun since the last `;`.
pub fn in_closure(tokens: &[TokenTree]) -> Vec<bool> {
    let ends_operand = |token: &TokenTree| match token {
        TokenTree::Ident(word) => !["move", "return", "break", "in", "mut"].iter().any(|each| word == each),
        TokenTree::Punct(mark) => {
            mark.as_char() == '?' || mark.as_char() == '|' && mark.spacing() == Spacing::Joint
        }
        TokenTree::Group(group) => group.delimiter() != Delimiter::Brace,
        TokenTree::Literal(_) => true,
    };
    let mut has_begun = false;
    let each = tokens.iter().enumerate().map(|(at, token)| {
        match token {
            TokenTree::Punct(mark) if mark.as_char() == ';' => has_begun = false,
            TokenTree::Punct(mark) if mark.as_char() == '|' => {
                has_begun |= !tokens[..at].last().is_some_and(ends_operand);
            }
            TokenTree::Ident(word) if word == "async" => has_begun = true,
            _ => {}
        }
        has_begun
    });
    each.collect()
}

fn has_closure(tokens: TokenStream) -> bool {
    let tokens = Vec::from_iter(tokens);
    in_closure(&tokens).contains(&true)
        || tokens.iter().any(|token| matches!(token, TokenTree::Group(group) if has_closure(group.stream())))
}

/// The `macro_rules!` in a body, at any depth, each with its rules.
pub fn own_macros(body: &Block) -> Vec<(Ident, TokenStream)> {
    struct Finder(Vec<(Ident, TokenStream)>);
    impl Visit<'_> for Finder {
        fn visit_item(&mut self, item: &syn::Item) {
            match item {
                syn::Item::Macro(syn::ItemMacro { ident: Some(name), mac, .. }) => {
                    self.0.push((name.clone(), mac.tokens.clone()));
                }
                _ => visit::visit_item(self, item),
            }
        }
    }
    let mut finder = Finder(Vec::new());
    finder.visit_block(body);
    finder.0
}

/// The names of those that may be called from a closure.
pub fn enclosed_macros(body: &Block) -> Vec<Ident> {
    let mut calls = Calls { own: own_macros(body), enclosed: Vec::new() };
    calls.find(body.to_token_stream(), false);
    calls.enclosed
}

struct Calls {
    own: Vec<(Ident, TokenStream)>,
    enclosed: Vec<Ident>,
}

impl Calls {
    fn rules(&self, name: &Ident) -> Vec<TokenStream> {
        self.own.iter().filter(|(own, _)| own == name).map(|(_, rules)| rules.clone()).collect()
    }

    /// Whether the macro `name` may put its arguments in a closure.
    fn may_enclose(&self, name: &Ident) -> bool {
        let rules = self.rules(name);
        if rules.is_empty() {
            return syn::parse2(quote!(#name!())).is_ok_and(|call| macro_kind(&call) == MacroKind::Unknown);
        }
        self.own.iter().any(|(_, rules)| has_closure(rules.clone()))
    }

    fn find(&mut self, tokens: TokenStream, is_enclosed: bool) {
        let tokens = Vec::from_iter(tokens);
        for (at, has_begun) in in_closure(&tokens).into_iter().enumerate() {
            let is_enclosed = is_enclosed || has_begun;
            match &tokens[..=at] {
                [.., TokenTree::Ident(name), TokenTree::Punct(mark), TokenTree::Group(arguments)]
                    if mark.as_char() == '!' =>
                {
                    if is_enclosed && !self.enclosed.contains(name) {
                        self.enclosed.push(name.clone());
                        self.rules(name).into_iter().for_each(|rules| self.find(rules, true));
                    }
                    self.find(arguments.stream(), is_enclosed || self.may_enclose(name));
                }
                [.., TokenTree::Group(group)] => self.find(group.stream(), is_enclosed),
                _ => {}
            }
        }
    }
}
