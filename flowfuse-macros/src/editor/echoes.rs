//! Each use of an operator, and each place where one is being typed, as a call of the editor's items.

use super::items::gives_two;
use super::typed;
use crate::operators::{Form, Operator, table};
use crate::request::Request;
use proc_macro2::{Delimiter, Spacing, TokenStream, TokenTree};
use quote::quote;
use std::collections::BTreeMap;

/// What the tokens so far stand for.
#[derive(Clone, Default)]
enum Thing {
    /// A sink leaves one of its `views`, or gives a value if there is none.
    Series {
        views: usize,
    },
    Descriptor,
    Several(Vec<Thing>),
    #[default]
    Other,
}

/// The names that the flow has bound so far.
type Scope = BTreeMap<String, Thing>;

struct Echoes<'a> {
    imported: &'a [String],
    /// A valid flow gets no echo that could draw a diagnostic.
    has_mistakes: bool,
    tokens: TokenStream,
}

pub fn echoes(body: TokenStream, imported: &[String], has_mistakes: bool) -> TokenStream {
    let mut echoes = Echoes { imported, has_mistakes, tokens: TokenStream::new() };
    echoes.list(body, &Scope::new());
    echoes.tokens
}

/// The names of the flow's own pipelines and processes.
pub fn imported(request: &Request) -> Vec<String> {
    let name = |definition: TokenTree| {
        let TokenTree::Group(function) = definition else { return None };
        Some(function.stream().into_iter().skip_while(|token| !is_word(token, "fn")).nth(1)?.to_string())
    };
    request.definitions.stream().into_iter().filter_map(name).collect()
}

fn is_word(token: &TokenTree, word: &str) -> bool {
    matches!(token, TokenTree::Ident(name) if name == word)
}

fn is_mark(token: Option<&TokenTree>, mark: char) -> bool {
    matches!(token, Some(TokenTree::Punct(own)) if own.as_char() == mark)
}

/// Whether the token at `at` is a dot, and no part of `..`.
fn is_dot(tokens: &[TokenTree], at: usize) -> bool {
    let is_joined = |at: usize| {
        matches!(
            &tokens[at],
            TokenTree::Punct(dot) if dot.as_char() == '.' && dot.spacing() == Spacing::Joint
        ) && is_mark(tokens.get(at + 1), '.')
    };
    is_mark(tokens.get(at), '.') && !is_joined(at) && !at.checked_sub(1).is_some_and(is_joined)
}

pub fn follows_dot(tokens: &[TokenTree], at: usize) -> bool {
    at > 0 && is_dot(tokens, at - 1)
}

/// The arguments of the call whose name is just before `rest`, and how many tokens they and a turbofish take.
fn arguments(rest: &[TokenTree]) -> Option<(TokenStream, usize)> {
    let is_list = |token: &TokenTree| {
        matches!(
            token,
            TokenTree::Group(list) if list.delimiter() == Delimiter::Parenthesis
        )
    };
    let has_turbofish = is_mark(rest.first(), ':') && is_mark(rest.get(2), '<');
    let after_turbofish = || (1..rest.len()).find(|&at| is_list(&rest[at]) && is_mark(rest.get(at - 1), '>'));
    let at = if has_turbofish { after_turbofish()? } else { 0 };
    let TokenTree::Group(list) = rest.get(at).filter(|token| is_list(token))? else { return None };
    Some((list.stream(), at + 1))
}

fn bind(pattern: &[TokenTree], thing: Thing, scope: &mut Scope) {
    match (pattern, thing) {
        ([first, rest @ ..], thing) if is_word(first, "mut") => bind(rest, thing, scope),
        ([TokenTree::Ident(name)] | [TokenTree::Ident(name), TokenTree::Punct(_), ..], thing) => {
            scope.insert(typed(name), thing);
        }
        ([TokenTree::Group(tuple), ..], Thing::Several(parts)) => {
            let names = Vec::from_iter(tuple.stream());
            names
                .split(|token| is_mark(Some(token), ','))
                .zip(parts)
                .for_each(|(name, part)| bind(name, part, scope));
        }
        _ => hide(pattern, scope),
    }
}

/// Binds the names of a pattern to ordinary values, but for those of the type `Series`.
fn hide(pattern: &[TokenTree], scope: &mut Scope) {
    for (at, token) in pattern.iter().enumerate() {
        match token {
            TokenTree::Ident(name) => {
                let is_series = pattern.get(at + 2).is_some_and(|ty| is_word(ty, "Series"));
                scope.insert(typed(name), if is_series { Thing::Series { views: 0 } } else { Thing::Other });
            }
            TokenTree::Group(group) => hide(&Vec::from_iter(group.stream()), scope),
            _ => {}
        }
    }
}

fn after(operator: &Operator, views: usize) -> Thing {
    match &operator.form {
        Form::Segments | Form::Offsets | Form::Runs => Thing::Descriptor,
        Form::MkSel => Thing::Other,
        Form::Per | Form::Chunks | Form::GroupBy => Thing::Series { views: views + 1 },
        Form::Concat | Form::GroupKeys => Thing::Series { views: views.saturating_sub(1) },
        form if gives_two(form) => Thing::Several(vec![Thing::Series { views }; 2]),
        form if form.is_sink() => views.checked_sub(1).map_or(Thing::Other, |views| Thing::Series { views }),
        _ => Thing::Series { views },
    }
}

impl Echoes<'_> {
    /// Reads the contents of some brackets, and gives what stands before each comma and at the end.
    fn list(&mut self, tokens: TokenStream, outer: &Scope) -> Vec<Thing> {
        let (tokens, mut scope) = (Vec::from_iter(tokens), outer.clone());
        let (mut parts, mut thing, mut pattern, mut at) = (Vec::new(), Thing::Other, None, 0);
        // A closure's parameters hide names until its argument or its statement ends.
        let mut outside_closure: Option<Scope> = None;
        while let Some(token) = tokens.get(at) {
            let until = |end: &dyn Fn(&TokenTree) -> bool| {
                &tokens[at + 1..at + 1 + tokens[at + 1..].iter().take_while(|token| !end(token)).count()]
            };
            let starts_operand = at == 0
                || is_word(&tokens[at - 1], "move")
                || [',', '=', ';'].iter().any(|&mark| is_mark(tokens.get(at - 1), mark));
            if is_mark(Some(token), ';') || is_mark(Some(token), ',') || is_word(token, "let") {
                scope = outside_closure.take().unwrap_or(scope);
                let ended = std::mem::take(&mut thing);
                match pattern.take() {
                    Some(pattern) => bind(pattern, ended, &mut scope),
                    None => parts.push(ended),
                }
            }
            let skipped = if is_word(token, "let") {
                let own = until(&|token| is_mark(Some(token), '=') || is_mark(Some(token), ';'));
                pattern = Some(own);
                own.len()
            } else if is_word(token, "for") {
                let own = until(&|token| is_word(token, "in"));
                hide(own, &mut scope);
                own.len()
            } else if is_mark(Some(token), '|') && starts_operand {
                let parameters = until(&|token| is_mark(Some(token), '|'));
                outside_closure.get_or_insert_with(|| scope.clone());
                hide(parameters, &mut scope);
                parameters.len() + 1
            } else {
                self.token(&tokens, at, &mut thing, &scope)
            };
            at += 1 + skipped;
        }
        parts.push(thing);
        parts
    }

    /// Reads the token at `at`, and gives how many of those after it belong to it.
    fn token(&mut self, tokens: &[TokenTree], at: usize, thing: &mut Thing, scope: &Scope) -> usize {
        let (receiver, rest) = (std::mem::take(thing), &tokens[at + 1..]);
        match &tokens[at] {
            TokenTree::Group(group) => {
                let mut parts = self.list(group.stream(), scope);
                *thing = match group.delimiter() {
                    Delimiter::Bracket if at > 1 && is_word(&tokens[at - 2], "each") => {
                        Thing::Series { views: 0 }
                    }
                    Delimiter::Bracket | Delimiter::Brace => Thing::Other,
                    _ if parts.len() == 1 => parts.remove(0),
                    _ => Thing::Several(parts),
                };
                0
            }
            dot if is_dot(tokens, at) => self.method(receiver, dot, rest, thing, scope),
            TokenTree::Ident(_)
                if at > 0
                    && is_mark(tokens.get(at - 1), ':')
                    && is_mark(tokens.get(at.saturating_sub(2)), ':') =>
            {
                0
            }
            TokenTree::Ident(name) => {
                let own = typed(name);
                let Some((list, length)) = arguments(rest) else {
                    *thing = scope.get(&own).cloned().unwrap_or_default();
                    let begins_word = |word: &Operator| word.name.starts_with(&own);
                    if self.has_mistakes
                        && !scope.contains_key(&own)
                        && table::FUNCTIONS.iter().any(begins_word)
                    {
                        self.tokens.extend(quote!(#name;));
                    }
                    return 0;
                };
                let word =
                    table::FUNCTIONS.iter().find(|word| word.name == own && !self.imported.contains(&own));
                self.tokens.extend(word.map(|word| call(quote!(#name), word)));
                let views = self.list(list, scope).into_iter().map(|argument| match argument {
                    Thing::Series { views } => views,
                    _ => 0,
                });
                let views = views.max().unwrap_or(0);
                *thing = match word {
                    Some(word) => after(word, views),
                    None if self.imported.contains(&own) => Thing::Series { views },
                    None => Thing::Other,
                };
                length
            }
            _ => 0,
        }
    }

    fn method(
        &mut self,
        receiver: Thing,
        dot: &TokenTree,
        rest: &[TokenTree],
        thing: &mut Thing,
        scope: &Scope,
    ) -> usize {
        let (value, table, views) = match receiver {
            Thing::Series { views } => (Some(quote!(__editor::Series)), table::METHODS, views),
            Thing::Descriptor => (Some(quote!(__editor::Descriptor)), table::DESCRIPTOR_METHODS, 0),
            _ => (None, &[][..], 0),
        };
        let unfinished = value.as_ref().filter(|_| self.has_mistakes);
        let Some(TokenTree::Ident(name)) = rest.first().filter(|token| !is_word(token, "let")) else {
            self.tokens.extend(unfinished.map(|value| quote!(#value #dot;)));
            return 0;
        };
        let (own, arguments) = (typed(name), arguments(&rest[1..]));
        let operator = table.iter().find(|operator| operator.name == own).filter(|_| arguments.is_some());
        match operator {
            _ if value.is_some() && self.imported.contains(&own) => *thing = Thing::Series { views },
            Some(operator) => {
                self.tokens.extend(call(quote!(#value #dot #name), operator));
                *thing = after(operator, views);
            }
            None => self.tokens.extend(unfinished.map(|value| quote!(#value #dot #name;))),
        }
        let Some((list, length)) = arguments else { return 1 };
        self.list(list, scope);
        1 + length
    }
}

fn call(callee: TokenStream, operator: &Operator) -> TokenStream {
    let arguments = vec![quote!(()); operator.arity.0];
    quote!(#callee(#(#arguments),*);)
}
