//! The ports of a process, and the calls at which it stops.

use super::definition::{Parameter, Role};
use super::names::Variable;
use super::skeleton::Stop;
use super::{as_name, closures};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::quote_spanned;
use syn::ext::IdentExt;
use syn::{Block, Expr};

pub struct Ports {
    /// Each port's name, with the stop that it makes.
    stops: Vec<(Ident, Stop)>,
    /// The macros that the body may call from a closure.
    enclosed: Vec<Ident>,
}

/// What the rules of a macro do with the ports.
#[derive(Default)]
pub struct InRules {
    pub stops: Vec<Stop>,
    /// The pushes that may be in a closure. Their elements wait until the process can stop.
    pub queued: Vec<Stop>,
    /// The ports whose names have any other use.
    mentioned: Vec<Stop>,
}

impl Ports {
    pub fn of(parameters: &[Parameter], body: &Block) -> Ports {
        let of = |role: Role, stop: fn(usize) -> Stop| {
            let names = parameters.iter().filter(move |each| each.role == role).filter_map(Parameter::name);
            names.enumerate().map(move |(index, name)| (name.clone(), stop(index)))
        };
        let stops = of(Role::Input, Stop::Pull).chain(of(Role::Output, Stop::Push)).collect();
        Ports { stops, enclosed: closures::enclosed_macros(body) }
    }

    /// The stop of the port that `name` spells. A `macro_rules!` can give two ports one spelling.
    pub fn named(&self, name: &Ident) -> Option<Stop> {
        let mut alike = self.stops.iter().filter(|(port, _)| port.unraw() == name.unraw());
        let same = alike.clone().find(|(port, _)| Variable::of(port) == Variable::of(name));
        same.or(alike.next()).map(|&(_, stop)| stop)
    }

    fn called(&self, name: &Ident, method: &Ident) -> Option<Stop> {
        self.named(name).filter(|stop| method == if matches!(stop, Stop::Pull(_)) { "pull" } else { "push" })
    }

    /// The stop that `expr` makes, if it is `input.pull()` or `output.push(..)`.
    pub fn stop_of(&self, expr: &Expr) -> Option<Stop> {
        let Expr::MethodCall(call) = expr else { return None };
        self.called(as_name(&call.receiver)?, &call.method)
    }

    /// The outputs that a macro of `body` may push to from a closure.
    pub fn queued(&self, body: &Block) -> Vec<(Ident, Stop)> {
        let macros = closures::own_macros(body);
        let queued =
            Vec::from_iter(macros.iter().flat_map(|(name, rules)| self.in_rules(name, rules).1.queued));
        self.stops.iter().filter(|(_, stop)| queued.contains(stop)).cloned().collect()
    }

    /// The rules of a `macro_rules!` within the process with each stop awaited, and those stops.
    pub fn in_rules(&self, name: &Ident, rules: &TokenStream) -> (TokenStream, InRules) {
        let (mut first, mut found) = (InRules::default(), InRules::default());
        self.awaited(rules.clone(), &[], false, &mut first);
        // A name with any other use there is a variable of the macro's own.
        (self.awaited(rules.clone(), &first.mentioned, self.enclosed.contains(name), &mut found), found)
    }

    /// Awaits each stop but those `hidden`, or queues it if it is a push in a closure.
    fn awaited(
        &self,
        tokens: TokenStream,
        hidden: &[Stop],
        is_enclosed: bool,
        found: &mut InRules,
    ) -> TokenStream {
        let (mut tokens, mut awaited) = (Vec::from_iter(tokens), TokenStream::new());
        let mut end_of_call = None;
        for (at, has_begun) in closures::in_closure(&tokens).into_iter().enumerate() {
            let (token, is_enclosed) = (&tokens[at].clone(), is_enclosed || has_begun);
            let is_variable =
                !matches!(tokens[..at].last(), Some(TokenTree::Punct(mark)) if "$.".contains(mark.as_char()));
            match (as_word(token).filter(|_| is_variable), token) {
                (Some(name), _) => {
                    let call = as_call(&tokens[at + 1..]).and_then(|method| self.called(&name, method));
                    match call.filter(|stop| !hidden.contains(stop)) {
                        Some(stop @ Stop::Push(_)) if is_enclosed && !is_awaited(&tokens[at + 4..]) => {
                            found.queued.push(stop);
                            tokens[at + 2] = Ident::new("__enqueue", tokens[at + 2].span()).into();
                        }
                        Some(stop) => {
                            found.stops.push(stop);
                            end_of_call = Some(at + 3);
                        }
                        None => found.mentioned.extend(self.named(&name)),
                    }
                    awaited.extend([token.clone()]);
                }
                (None, TokenTree::Group(group)) => {
                    let inside = self.awaited(group.stream(), hidden, is_enclosed, found);
                    let mut new = Group::new(group.delimiter(), inside);
                    new.set_span(group.span());
                    awaited.extend([TokenTree::Group(new)]);
                }
                (None, _) => awaited.extend([token.clone()]),
            }
            if end_of_call == Some(at) && !is_awaited(&tokens[at + 1..]) {
                awaited.extend(quote_spanned!(token.span()=> .await));
            }
        }
        awaited
    }
}

/// Whether `tokens` start with `.await`.
fn is_awaited(tokens: &[TokenTree]) -> bool {
    matches!(tokens.get(1), Some(TokenTree::Ident(word)) if word == "await")
}

/// The name that a token is, perhaps as a fragment.
fn as_word(token: &TokenTree) -> Option<Ident> {
    match token {
        TokenTree::Ident(name) => Some(name.clone()),
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => syn::parse2(group.stream()).ok(),
        _ => None,
    }
}

/// The method, if `tokens` start with `.method(..)`.
fn as_call(tokens: &[TokenTree]) -> Option<&Ident> {
    let [TokenTree::Punct(dot), TokenTree::Ident(method), TokenTree::Group(arguments), ..] = tokens else {
        return None;
    };
    (dot.as_char() == '.' && arguments.delimiter() == Delimiter::Parenthesis).then_some(method)
}
