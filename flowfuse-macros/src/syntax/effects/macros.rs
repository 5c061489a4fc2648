//! The effects of a macro call: those of std by their table, and any other at its worst.

use super::known::{self, MacroKind};
use super::walk::Walker;
use super::{Cells, Context, Effects, Guard, GuardKind, Known, Manner, Use, format};
use crate::errors::Place;
use crate::syntax::body::Body;
use crate::syntax::comprehension::Comprehension;
use crate::syntax::names::Variable;
use crate::syntax::{MacroArguments, as_name, bare, is_macro};
use proc_macro2::{Ident, TokenStream, TokenTree};
use syn::{Expr, ItemMacro, Lit, LitStr, Macro};

impl Walker<'_> {
    /// A `macro_rules!` does nothing, but its calls see the variables that it sees.
    pub(super) fn define_macro(&mut self, definition: &ItemMacro) {
        self.scan(definition.mac.tokens.clone(), Manner::Named);
        if let Some(name) = &definition.ident {
            self.declare(Some(Variable::of_macro(name)), false);
        }
    }

    /// Notes a macro's name, and says whether the flow itself defines it.
    fn see_macro(&mut self, name: &Ident) -> bool {
        let variable = Variable::of_macro(name);
        let is_own = self.local(&variable).is_some() || self.known(&variable).is_some();
        self.see(Use { variable, ..self.found(name, Manner::Named) });
        is_own
    }

    pub(super) fn call_macro(&mut self, call: &Macro) {
        if is_macro(call, &["each"])
            && let Ok(comprehension) = Comprehension::parse(call)
        {
            return self.expr(&comprehension.as_loops(), Manner::Moved);
        }
        if is_macro(call, &["flow", "try_flow"])
            && let Ok(body) = Body::parse(call.tokens.clone())
        {
            return self.block(&body.statements);
        }
        let is_own = call.path.get_ident().is_some_and(|name| self.see_macro(name));
        let known = call.path.get_ident().map(Variable::of_macro).filter(|name| self.local(name).is_none());
        if let Some(Known::Macro(expansion)) = known.and_then(|name| self.known(&name))
            && let Some(effects) = expansion.effects()
        {
            return self.effects().add(&effects);
        }
        let kind = if is_own { MacroKind::Unknown } else { known::macro_kind(call) };
        let guard = |kind: GuardKind| Guard { kind, place: Place::of(&call.path), only_if: None };
        match (kind, MacroArguments::of(call)) {
            (MacroKind::Constant, _) => {}
            (MacroKind::Unknown, Some(arguments)) => {
                let values = &arguments.expressions;
                self.guarded(guard(GuardKind::Macro), |this| this.format(values, Manner::Handled));
                self.unknown_macro();
            }
            (_, None) => {
                self.scan(call.tokens.clone(), Manner::Handled);
                self.unknown_macro();
            }
            (MacroKind::Asserts { in_debug: true, .. } | MacroKind::Logs, Some(arguments)) => {
                self.guarded(guard(GuardKind::Lazy), |this| {
                    this.std_macro(kind, &arguments, guard(GuardKind::Lazy))
                });
            }
            (_, Some(arguments)) => self.std_macro(kind, &arguments, guard(GuardKind::Lazy)),
        }
    }

    fn unknown_macro(&mut self) {
        self.effects().add(&Effects { names_anything: true, ..Effects::unknown() });
        self.jump(None);
    }

    fn std_macro(&mut self, kind: MacroKind, arguments: &MacroArguments, lazy: Guard) {
        let values = &arguments.expressions[..];
        match kind {
            MacroKind::Formats { .. } | MacroKind::Logs => {
                self.format(values, Manner::Inspected);
                if kind != (MacroKind::Formats { prints: false }) {
                    self.effects().add(&Effects {
                        does_io: true,
                        evidence: super::Evidence::Plain,
                        ..Effects::default()
                    });
                }
            }
            MacroKind::Writes => {
                let (target, rest) = values.split_at(values.len().min(1));
                target.iter().for_each(|target| self.expr(target, Manner::Mutated));
                self.format(rest, Manner::Inspected);
                self.effects().add(&Effects::unknown());
            }
            MacroKind::Asserts { tested, .. } => {
                let (tests, message) = values.split_at(values.len().min(tested));
                tests.iter().for_each(|test| self.expr(test, Manner::Copied));
                self.guarded(lazy, |this| this.format(message, Manner::Inspected));
                self.panics(
                    tests.first().filter(|_| tested == 1).and_then(|test| self.is_only_if(test, false)),
                );
            }
            MacroKind::Panics => {
                self.format(values, Manner::Inspected);
                self.panics(None);
            }
            MacroKind::Plain | MacroKind::Constant | MacroKind::Unknown => {
                let manner = if arguments.pattern.is_some() { Manner::Borrowed } else { Manner::Moved };
                values.iter().for_each(|value| self.expr(value, manner));
                if let Some(pattern) = &arguments.pattern {
                    let guard = Guard { kind: GuardKind::Branch, ..lazy };
                    self.guarded(guard, |this| this.scoped(Context::Branch, |this| this.bind(pattern)));
                }
            }
        }
    }

    /// A panic that is written out is there to keep what follows from running.
    fn panics(&mut self, only_if: Option<super::Empty>) {
        self.effects().may_panic = true;
        self.jump(only_if);
    }

    /// Reads a format string with its values. An unknown macro may have its format anywhere.
    fn format(&mut self, arguments: &[Expr], manner: Manner) {
        let is_guess = manner == Manner::Handled;
        let texts = arguments.iter().take(if is_guess { usize::MAX } else { 1 }).filter_map(as_text);
        let texts: Vec<&LitStr> = texts.collect();
        // A named argument hides a variable from the format string.
        let mut named = Vec::new();
        let values = Vec::from_iter(arguments.iter().map(|argument| match argument {
            Expr::Assign(assign) if as_name(&assign.left).is_some() && !texts.is_empty() => {
                named.extend(as_name(&assign.left).map(Ident::to_string));
                &*assign.right
            }
            _ => argument,
        }));
        if is_guess {
            self.arguments(values.into_iter(), manner);
        } else {
            values.into_iter().for_each(|value| self.expr(value, manner));
        }
        for text in texts {
            self.captures(text, &named, Manner::Inspected, is_guess);
            // Of the cells, only `Debug` shows what is inside.
            if text.value().contains('?') {
                self.trace.current.cells = self.trace.current.cells.max(Cells::Read);
            }
        }
    }

    fn captures(&mut self, text: &LitStr, named: &[String], manner: Manner, is_guess: bool) {
        for word in
            format::captures(&text.value()).into_iter().filter(|word| !named.iter().any(|own| own == word))
        {
            if let Ok(mut name) = syn::parse_str::<Ident>(word) {
                name.set_span(text.span());
                self.see(Use { is_guess, ..self.found(&name, manner) });
            }
        }
    }

    /// Takes every word that could be a variable as a use.
    pub(super) fn scan(&mut self, tokens: TokenStream, manner: Manner) {
        let mark = |token: Option<&TokenTree>| match token {
            Some(TokenTree::Punct(mark)) => mark.as_char(),
            _ => ' ',
        };
        let tokens = Vec::from_iter(tokens);
        for (at, token) in tokens.iter().enumerate() {
            let before = |count: usize| mark(at.checked_sub(count).and_then(|at| tokens.get(at)));
            let is_call =
                mark(tokens.get(at + 1)) == '!' && matches!(tokens.get(at + 2), Some(TokenTree::Group(_)));
            match token {
                TokenTree::Group(group) => self.scan(group.stream(), manner),
                TokenTree::Ident(_) if before(1) == '$' || before(1) == '.' && before(2) != '.' => {}
                TokenTree::Ident(name) if is_call => drop(self.see_macro(name)),
                TokenTree::Ident(name) => {
                    self.see(Use { is_guess: manner == Manner::Named, ..self.found(name, manner) })
                }
                TokenTree::Literal(literal) => {
                    if let Lit::Str(text) = Lit::new(literal.clone()) {
                        self.captures(&text, &[], manner, true);
                    }
                }
                TokenTree::Punct(_) => {}
            }
        }
    }
}

fn as_text(expr: &Expr) -> Option<&LitStr> {
    match bare(expr) {
        Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }) => Some(text),
        _ => None,
    }
}
