//! The statements of a flow, and the names that they bind.

use super::shapes::Root;
use super::{Builder, Meaning, Value};
use crate::errors::{ErrorCode, Mistake, Place};
use crate::graph::{Binding, Code, Declared, Doubt, Item, Label, Role, Site, Statement};
use crate::operators;
use crate::syntax::definition::{type_arguments, type_name};
use crate::syntax::effects::{Effects, Expansion, Known, Manner};
use crate::syntax::names::{Variable, bound_by_let, names_in, uses_in_statement};
use crate::syntax::temporaries::{extends, kept_by_let};
use crate::syntax::{as_mark, bare, conditions};
use quote::{ToTokens, quote};
use syn::{Expr, ExprMacro, Local, Pat, Stmt, Type};

/// Takes the expression that `statements` end in.
pub fn take_tail(statements: &mut Vec<Stmt>) -> Option<Expr> {
    match statements.pop()? {
        Stmt::Expr(tail, None) => Some(tail),
        Stmt::Macro(call) if call.semi_token.is_none() => {
            Some(Expr::Macro(ExprMacro { attrs: call.attrs, mac: call.mac }))
        }
        statement => {
            statements.push(statement);
            None
        }
    }
}

impl Builder<'_, '_> {
    pub(super) fn body(&mut self, mut statements: Vec<Stmt>) {
        let tail = take_tail(&mut statements);
        statements.into_iter().for_each(|statement| self.statement(statement));
        match (tail, self.flow.site) {
            (Some(tail), Site::Pipeline(_) | Site::Branch) => self.pipeline_end(tail),
            (Some(mut tail), Site::Statement | Site::Worker) => {
                let place = Place::of(&tail);
                // Nothing else follows, so a lone chain need not be a flow of its own.
                if self.root(&tail) != Root::Other {
                    self.lift_chain(&mut tail);
                }
                let code = self.statement_code(tail);
                self.push_statement(Role::Result, code, place);
            }
            (None, _) => {}
        }
    }

    pub(super) fn push_statement(&mut self, role: Role, code: Code, place: Place) {
        let is_inlined = self.names.number != 0;
        self.flow.items.push(Item::Statement(Statement {
            role,
            code: Box::new(code),
            place,
            is_inlined,
            is_test: false,
            argument: None,
        }));
    }

    /// Adds a statement, and brings the names that it binds into scope.
    pub(super) fn declare(&mut self, role: Role, code: Code, place: Place, known: Option<Known>) {
        let (item, effects) = (self.flow.items.len(), code.effects());
        let value =
            Value { needs: code.needs.clone(), declared: Declared::By(item), known, generation: None };
        for name in role.binds() {
            // It may be another name for what it shadows, unless it is at most computed from that.
            let mut uses = effects.uses.iter().filter(|found| found.variable.may_be(&name));
            let is_new = uses.all(|found| found.manner == Manner::Copied) && !effects.names_anything;
            let is_new = is_new && matches!(role, Role::Let(_)) && !code.is_closure;
            let generation = if is_new { Some(item + 1) } else { self.generation(&name) };
            self.names.meanings.insert(name, Meaning::Value(Value { generation, ..value.clone() }));
        }
        self.push_statement(role, code, place);
    }

    fn item(&mut self, item: syn::Item, place: Place) {
        let mut code = Code { tokens: item.to_token_stream(), ..Code::default() };
        let (name, mut expansion) = match &item {
            syn::Item::Macro(definition) => (
                definition.ident.as_ref().map(Variable::of_macro),
                Expansion::of(definition, &|name| self.known(name)),
            ),
            _ => (None, Expansion::Unknown),
        };
        if let Expansion::Calls(effects) = &mut expansion {
            **effects = self.with_generations(std::mem::take(effects));
        }
        let earlier = self.shared.doubts.len();
        self.resolve(&uses_in_statement(&Stmt::Item(item)), &mut code);
        for doubt in &mut self.shared.doubts[earlier..] {
            if let (Doubt::InMacro(word), Expansion::Arithmetic) = (&doubt, &expansion) {
                *doubt = Doubt::InArithmetic(word.clone());
            }
        }
        self.declare(Role::Declaration(Vec::from_iter(name)), code, place, Some(Known::Macro(expansion)));
    }

    /// What the analysis of later code can take for granted about the variable of a `let`.
    fn known_of(&self, local: &Local) -> Option<Known> {
        let pattern = if let Pat::Type(typed) = &local.pat { &*typed.pat } else { &local.pat };
        let (Pat::Ident(name), Some(init)) = (pattern, &local.init) else { return None };
        match bare(&init.expr) {
            Expr::Closure(_) => Some(Known::Closure(Box::new(
                self.with_generations(Effects::of_call(&init.expr, &|name| self.known(name))),
            ))),
            value => as_mark(value).filter(|_| name.mutability.is_none()).map(Known::Result),
        }
    }

    pub(super) fn statement(&mut self, statement: Stmt) {
        let (condition, nodes) = (conditions(&statement).pop(), self.flow.graph.nodes.len());
        self.refused_choice = false;
        self.unconditional_statement(statement);
        if let Some(condition) = condition.filter(|_| self.flow.graph.nodes.len() > nodes) {
            let problem = "a series or its sink cannot depend on `cfg`";
            let mistake = Mistake::new(ErrorCode::DynamicGraph, Place::of(&condition), problem);
            self.report(
                mistake.repair("put the attribute on the whole flow, or test `cfg!(..)` in a worker"),
            );
        }
    }

    fn unconditional_statement(&mut self, statement: Stmt) {
        let place = Place::of(&statement);
        match statement {
            Stmt::Local(local) => match self.collected_halves(&local) {
                Some(halves) => halves.into_iter().for_each(|half| self.unconditional_statement(half)),
                None => self.local(local, place),
            },
            Stmt::Item(item) => self.item(item, place),
            Stmt::Macro(call) => {
                let expr = Expr::Macro(ExprMacro { attrs: call.attrs, mac: call.mac });
                self.unconditional_statement(Stmt::Expr(expr, call.semi_token));
            }
            Stmt::Expr(mut expr, semicolon) => {
                self.separate_test(&mut expr);
                let role = if self.is_sink(&expr) { Role::Sink } else { Role::Effect };
                let mut code = self.statement_code(expr);
                // What replaces a block or a macro may need the semicolon that they do not.
                semicolon.unwrap_or_default().to_tokens(&mut code.tokens);
                self.push_statement(role, code, place);
            }
        }
    }

    /// Whether a statement is a sink, perhaps with its failure passed on.
    fn is_sink(&self, expr: &Expr) -> bool {
        match bare(expr) {
            Expr::Try(inner) => self.is_sink(&inner.expr),
            Expr::MethodCall(call) if call.method == "unwrap" || call.method == "expect" => {
                self.is_sink(&call.receiver)
            }
            Expr::MethodCall(call) => {
                let is_sink = operators::method(&call.method).is_some_and(|operator| operator.form.is_sink());
                (is_sink || self.import(&call.method).is_some()) && self.root(expr) != Root::Other
            }
            _ => false,
        }
    }

    pub(super) fn local(&mut self, mut local: Local, place: Place) {
        if let Some(init) = &mut local.init {
            self.separate_test(&mut init.expr);
            let start = self.flow.items.len();
            let meaning = self.flow_thing(&mut init.expr);
            if meaning.is_flow_thing() {
                self.flow.namings.push(start..self.flow.items.len());
                return self.name(&local.pat, meaning);
            }
        }
        let bound = bound_by_let(&local);
        let mistakes = self.shared.mistakes.len();
        let mut code = Code::default();
        if let Some(init) = &mut local.init {
            self.lift(&mut init.expr);
            init.diverge.iter_mut().for_each(|(_, otherwise)| self.lift_in_branch(otherwise));
        }
        let (known, has_value) = (self.known_of(&local), local.init.is_some());
        let mut statement = Stmt::Local(local);
        let is_sound = self.resolve(&uses_in_statement(&statement), &mut code);
        self.trace_statement(&statement, &mut code);
        let Stmt::Local(local) = &mut statement else { return };
        if let Some(init) = &mut local.init {
            code.borrows = kept_by_let(&init.expr);
            code.extends = extends(&init.expr);
            if is_sound {
                let written = self.names.enclosure.map(|enclosure| (enclosure, init.clone()));
                self.extract(&mut init.expr, &mut code);
                init.diverge.iter_mut().for_each(|(_, otherwise)| self.extract(otherwise, &mut code));
                written.into_iter().for_each(|(enclosure, written)| {
                    enclosure.enclose_value(init, &written, &|name| self.is_variable(name))
                });
            }
            // Its names may have been meant as series, so nothing that uses them can be trusted.
            if !is_sound
                || self.shared.mistakes[mistakes..]
                    .iter()
                    .any(|mistake| mistake.code == ErrorCode::DynamicGraph)
            {
                return self.name(&local.pat, Meaning::Poison);
            }
        }
        if let Pat::Type(typed) = &local.pat
            && type_name(&typed.ty)
                .is_some_and(|last| last.ident == "Series" && type_arguments(&typed.ty).len() == 2)
        {
            let mistake = Mistake::new(
                ErrorCode::BadArguments,
                Place::of(&typed.ty),
                "only a series has a rate to label",
            );
            let poison = self
                .report(mistake.repair(
                    "start the value with a source such as `series(..)`, and end it before any sink",
                ));
            return self.name(&local.pat, poison);
        }
        if let Some(enclosure) = self.names.enclosure {
            enclosure.enclose_pattern(local, &|name| self.is_variable(name));
        }
        code.tokens = statement.into_token_stream();
        let role = Role::Let(bound);
        self.declare(if has_value { role } else { Role::Declaration(role.binds()) }, code, place, known);
    }

    /// Lowers `expr` if it belongs to the graph. If it gives a value, it is left as ordinary code.
    pub(super) fn flow_thing(&mut self, expr: &mut Expr) -> Meaning {
        if let Expr::Tuple(tuple) = crate::syntax::bare_mut(expr)
            && !tuple.elems.is_empty()
            && tuple.elems.iter().all(|part| self.root(part) != Root::Other && !self.ends_in_value(part))
        {
            return Meaning::Several(tuple.elems.iter_mut().map(|part| self.flow_thing(part)).collect());
        }
        if self.root(expr) == Root::Other || self.stands_alone(expr) {
            return Meaning::value();
        }
        self.chain(expr)
    }

    /// Binds the names of `pattern` to something in the graph.
    pub(super) fn name(&mut self, pattern: &Pat, meaning: Meaning) {
        match (pattern, meaning) {
            (Pat::Wild(_), _) => {}
            (Pat::Paren(inner), meaning) => self.name(&inner.pat, meaning),
            (pattern, Meaning::Poison) => {
                for name in names_in(pattern) {
                    self.names.meanings.insert(Variable::of(&name.ident), Meaning::Poison);
                }
            }
            (Pat::Type(typed), meaning) => {
                let mistakes = self.shared.mistakes.len();
                self.annotate(&typed.ty, &meaning);
                // The names were meant as values, and will be used so.
                self.name(
                    &typed.pat,
                    if self.shared.mistakes.len() > mistakes { Meaning::Poison } else { meaning },
                );
            }
            (Pat::Tuple(tuple), Meaning::Several(parts)) if tuple.elems.len() == parts.len() => {
                tuple.elems.iter().zip(parts).for_each(|(pattern, part)| self.name(pattern, part));
            }
            (pattern, Meaning::Several(parts)) => {
                let problem = format!("this gives {} series, which need a name each", parts.len());
                let names: Vec<String> =
                    (b'a'..=b'z').take(parts.len()).map(|name| char::from(name).to_string()).collect();
                let repair = format!("write `let ({}) = ..`", names.join(", "));
                let poison = self.report(
                    Mistake::new(ErrorCode::BadArguments, Place::of(pattern), problem).repair(repair),
                );
                self.name(pattern, poison);
            }
            (Pat::Ident(name), meaning) if name.subpat.is_none() && meaning.is_flow_thing() => {
                if let Meaning::Series(node)
                | Meaning::Descriptor(node)
                | Meaning::Selector { select: node, keep: true } = meaning
                {
                    self.flow.graph[node].origin.name.get_or_insert_with(|| name.ident.clone());
                }
                self.names.meanings.insert(Variable::of(&name.ident), meaning);
                self.mention(&name.ident, true);
            }
            (pattern, meaning) => {
                let problem = format!("this pattern cannot take {} apart", meaning.noun());
                let mistake = Mistake::new(ErrorCode::SeriesEscapes, Place::of(pattern), problem);
                let poison =
                    self.report(mistake.repair("give it one name; `unzip()` splits a series of pairs"));
                self.name(pattern, poison);
            }
        }
    }

    /// Reads `Series<label, T>` or `Series<T>`.
    fn annotate(&mut self, annotation: &Type, meaning: &Meaning) {
        match (annotation, meaning) {
            (Type::Infer(_), _) | (_, Meaning::Poison) => return,
            (Type::Tuple(tuple), Meaning::Several(parts)) if tuple.elems.len() == parts.len() => {
                return tuple
                    .elems
                    .iter()
                    .zip(parts)
                    .for_each(|(annotation, part)| self.annotate(annotation, part));
            }
            _ => {}
        }
        let is_series = type_name(annotation).is_some_and(|last| last.ident == "Series");
        let (series, label, element) = match (meaning, &type_arguments(annotation)[..]) {
            (&Meaning::Series(series), &[element]) if is_series => (series, None, element),
            (&Meaning::Series(series), &[Type::Infer(_), element]) if is_series => (series, None, element),
            (&Meaning::Series(series), &[label, element]) if is_series && type_name(label).is_some() => {
                (series, type_name(label), element)
            }
            _ => {
                let problem = format!("this is {}, which cannot have this type", meaning.noun());
                let mistake = Mistake::new(ErrorCode::SeriesEscapes, Place::of(annotation), problem);
                self.report(mistake.repair(
                    "end it with a sink such as `collect()`, or label a series as `Series<rate, T>`",
                ));
                return;
            }
        };
        if let Some(label) = label {
            self.flow.graph.labels.push(Label {
                label: label.ident.clone(),
                scope: self.names.number,
                series,
            });
        }
        if !matches!(element, Type::Infer(_)) {
            self.bind(series, Binding::Annotation(quote!(#element)));
        }
    }
}
