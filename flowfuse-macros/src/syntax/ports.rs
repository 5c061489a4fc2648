//! The ports of a process, and the calls at which it stops.

use super::as_name;
use super::definition::{Parameter, Role};
use super::names::Variable;
use super::skeleton::Stop;
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::quote_spanned;
use syn::Expr;
use syn::ext::IdentExt;

/// Each port's name, with the stop that it makes.
pub struct Ports(Vec<(Ident, Stop)>);

impl Ports {
    pub fn of(parameters: &[Parameter]) -> Ports {
        let of = |role: Role, stop: fn(usize) -> Stop| {
            let names = parameters.iter().filter(move |each| each.role == role).filter_map(Parameter::name);
            names.enumerate().map(move |(index, name)| (name.clone(), stop(index)))
        };
        Ports(of(Role::Input, Stop::Pull).chain(of(Role::Output, Stop::Push)).collect())
    }

    /// The stop of the port that `name` spells. A `macro_rules!` can give two ports one spelling.
    pub fn named(&self, name: &Ident) -> Option<Stop> {
        let mut alike = self.0.iter().filter(|(port, _)| port.unraw() == name.unraw());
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

    /// The rules of a `macro_rules!` within the process with each stop awaited, and those stops.
    pub fn in_rules(&self, rules: &TokenStream) -> (TokenStream, Vec<Stop>) {
        let (mut stops, mut mentioned) = (Vec::new(), Vec::new());
        self.awaited(rules.clone(), &[], &mut stops, &mut mentioned);
        // A name with any other use there is a variable of the macro's own.
        stops.clear();
        (self.awaited(rules.clone(), &mentioned, &mut stops, &mut Vec::new()), stops)
    }

    /// Awaits each stop but those `hidden`. Notes the `stops`, and the ports `mentioned` otherwise.
    fn awaited(
        &self,
        tokens: TokenStream,
        hidden: &[Stop],
        stops: &mut Vec<Stop>,
        mentioned: &mut Vec<Stop>,
    ) -> TokenStream {
        let (tokens, mut awaited) = (Vec::from_iter(tokens), TokenStream::new());
        let mut end_of_call = None;
        for (at, token) in tokens.iter().enumerate() {
            let is_variable =
                !matches!(tokens[..at].last(), Some(TokenTree::Punct(mark)) if "$.".contains(mark.as_char()));
            match (as_word(token).filter(|_| is_variable), token) {
                (Some(name), _) => {
                    let call = as_call(&tokens[at + 1..]).and_then(|method| self.called(&name, method));
                    match call.filter(|stop| !hidden.contains(stop)) {
                        Some(stop) => {
                            stops.push(stop);
                            end_of_call = Some(at + 3);
                        }
                        None => mentioned.extend(self.named(&name)),
                    }
                    awaited.extend([token.clone()]);
                }
                (None, TokenTree::Group(group)) => {
                    let inside = self.awaited(group.stream(), hidden, stops, mentioned);
                    let mut new = Group::new(group.delimiter(), inside);
                    new.set_span(group.span());
                    awaited.extend([TokenTree::Group(new)]);
                }
                (None, _) => awaited.extend([token.clone()]),
            }
            let is_awaited = matches!(tokens.get(at + 2), Some(TokenTree::Ident(word)) if word == "await");
            if end_of_call == Some(at) && !is_awaited {
                awaited.extend(quote_spanned!(token.span()=> .await));
            }
        }
        awaited
    }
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
