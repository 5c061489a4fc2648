//! The effects of calling a function or a method.

use super::known::{self, Function, Method};
use super::walk::Walker;
use super::{Cells, Effects, Evidence, Known, Manner};
use crate::operators;
use crate::syntax::names::Variable;
use crate::syntax::{as_mark, as_name, bare, is_macro};
use syn::visit::Visit;
use syn::{Expr, ExprCall, ExprMethodCall};

/// Whether `expr` is a chain that starts at a source of a flow.
fn is_series(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::MethodCall(call) => is_series(&call.receiver),
        Expr::Call(call) => as_name(&call.func).is_some_and(|name| operators::function(name).is_some()),
        Expr::Macro(call) => is_macro(&call.mac, &["each"]),
        _ => false,
    }
}

/// Whether `expr` is an iterator that does nothing but what is written in it.
fn is_open_iterator(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::MethodCall(call) => known::starts_iterator(&call.method) || is_open_iterator(&call.receiver),
        Expr::Reference(reference) => reference.mutability.is_none(),
        Expr::Macro(call) => is_macro(&call.mac, &["vec"]),
        expr => matches!(expr, Expr::Range(_) | Expr::Array(_) | Expr::Repeat(_)) || as_mark(expr).is_some(),
    }
}

/// Whether `expr` is a variable or a field of one.
fn is_variable_part(expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Field(syn::ExprField { base: expr, .. }) => is_variable_part(expr),
        Expr::Unary(deref) if matches!(deref.op, syn::UnOp::Deref(_)) => is_variable_part(&deref.expr),
        expr => as_name(expr).is_some() && as_mark(expr).is_none(),
    }
}

fn is_copy(call: &ExprMethodCall) -> bool {
    call.method == "clone" || call.method == "to_string"
}

/// What speaks for the effects of calling an unknown function.
fn evidence_of(function: &Expr) -> Evidence {
    let Expr::Path(named) = bare(function) else { return Evidence::Possible };
    let owner = named.path.segments.iter().rev().nth(1);
    let is_of_type = named.qself.is_some() || owner.is_some_and(|owner| known::is_type(&owner.ident));
    if is_of_type { Evidence::Faint } else { Evidence::Possible }
}

impl Walker<'_> {
    fn anything(&mut self, evidence: Evidence) {
        self.effects().add(&Effects { evidence, ..Effects::unknown() });
    }

    /// Reads an expression that is run through as an iterator.
    pub(super) fn iterated(&mut self, source: &Expr) {
        if is_open_iterator(source) || is_series(source) {
            return self.expr(source, Manner::Moved);
        }
        self.expr(source, Manner::Passed);
        self.anything(Evidence::Faint);
    }

    /// Reads an expression that gives a function, and a call of that.
    pub(super) fn callee(&mut self, function: &Expr) {
        match bare(function) {
            Expr::Closure(_) => self.expr(function, Manner::Moved),
            Expr::Reference(reference) => self.callee(&reference.expr),
            _ => {
                let kind = self.function(function, None, Manner::Called);
                self.enter(kind, function);
            }
        }
    }

    /// Reads what names a function, and says what a call of it does besides.
    fn function(&mut self, function: &Expr, arguments: Option<usize>, manner: Manner) -> Function {
        let closure = as_name(function).and_then(|name| self.known(&Variable::of(name)));
        self.expr(
            function,
            if matches!(closure, Some(Known::Closure(_))) { Manner::Borrowed } else { manner },
        );
        match (closure, bare(function)) {
            (Some(Known::Closure(effects)), _) => {
                self.effects().add(&effects);
                if effects.writes() { Function::Unknown } else { Function::Harmless }
            }
            (_, Expr::Path(path)) if path.qself.is_none() => known::function(&path.path, arguments),
            _ => Function::Unknown,
        }
    }

    fn enter(&mut self, kind: Function, function: &Expr) {
        match kind {
            Function::Harmless => {}
            Function::Checked => self.effects().may_panic = true,
            Function::Constructs => self.effects().may_construct = true,
            Function::Unknown => self.anything(evidence_of(function)),
        }
    }

    pub(super) fn call(&mut self, call: &ExprCall) {
        // `let runs = runs(keys);` leaves `runs(..)` the source word that it was.
        if let Some(word) = as_name(&call.func).and_then(operators::function) {
            return self.source(word, call);
        }
        let is_constructor = matches!(bare(&call.func), Expr::Path(path)
            if known::function(&path.path, Some(call.args.len())) != Function::Unknown);
        // A mark among the arguments comes between naming a function and calling it.
        let is_closure = |name| matches!(self.known(&Variable::of(name)), Some(Known::Closure(_)));
        let is_called_later =
            self.is_traced && !is_constructor && as_name(&call.func).is_some_and(|name| !is_closure(name));
        let named = if is_called_later { Manner::Callee } else { Manner::Called };
        let kind = match bare(&call.func) {
            Expr::Path(path) if is_constructor => {
                self.visit_expr_path(path);
                known::function(&path.path, Some(call.args.len()))
            }
            _ => self.function(&call.func, Some(call.args.len()), named),
        };
        let manner = if kind == Function::Unknown { Manner::Passed } else { Manner::Moved };
        self.arguments(call.args.iter(), manner);
        if is_called_later {
            self.expr(&call.func, Manner::Called);
        }
        self.enter(kind, &call.func);
    }

    /// Reads the arguments of a call. What it does to a variable, it does after all are evaluated.
    pub(super) fn arguments<'e>(&mut self, arguments: impl Iterator<Item = &'e Expr>, manner: Manner) {
        let mut variables = Vec::new();
        for argument in arguments {
            match bare(argument) {
                Expr::Reference(borrow) if self.is_traced && is_variable_part(&borrow.expr) => {}
                _ if self.is_traced && is_variable_part(argument) => self.expr(argument, Manner::Moved),
                _ => {
                    self.expr(argument, manner);
                    continue;
                }
            }
            variables.push(argument);
        }
        variables.into_iter().for_each(|variable| self.expr(variable, manner));
    }

    /// A source of a flow that runs within the code.
    fn source(&mut self, word: &operators::Operator, call: &ExprCall) {
        use operators::{Form, Reading};
        for (index, argument) in call.args.iter().enumerate() {
            match word.form {
                Form::Source(Reading::Stream) => self.iterated(argument),
                Form::Source(Reading::Indexed) => self.expr(argument, Manner::Mutated),
                Form::Generate if index > 0 => self.callee(argument),
                _ => self.expr(argument, Manner::Moved),
            }
        }
        self.effects().may_panic |= !matches!(word.form, Form::Source(_) | Form::Generate);
    }

    /// An operator of a flow that runs within the code.
    fn operator(&mut self, operator: &operators::Operator, call: &ExprMethodCall) {
        self.place(&call.receiver, Manner::Moved, true);
        for (index, argument) in call.args.iter().enumerate() {
            match operator.argument(index) {
                operators::Argument::Worker => self.callee(argument),
                operators::Argument::Sink => self.iterated(argument),
                operators::Argument::Output => self.expr(argument, Manner::Mutated),
                operators::Argument::Value => self.expr(argument, Manner::Moved),
            }
        }
        self.effects().may_panic |= operator.may_fail();
    }

    pub(super) fn call_method(&mut self, call: &ExprMethodCall) {
        call.turbofish.iter().for_each(|types| self.visit_angle_bracketed_generic_arguments(types));
        let operator = operators::method(&call.method).filter(|each| each.arity.0 == call.args.len());
        if let Some(operator) = operator.filter(|_| is_series(&call.receiver)) {
            return self.operator(operator, call);
        }
        let kind = match known::method(&call.method, call.args.len()) {
            Method::Consumes { .. } if !is_open_iterator(&call.receiver) => Method::Unknown,
            kind => kind,
        };
        let (manner, calls) = match kind {
            Method::Harmless | Method::Checked | Method::Iterates | Method::ReadsCell => {
                (Manner::Inspected, false)
            }
            Method::Calls => (Manner::Inspected, true),
            Method::Consumes { calls } => (Manner::Moved, calls),
            Method::Mutates { calls } => (Manner::Mutated, calls),
            Method::WritesCell => (Manner::SetThrough, false),
            Method::Locks { .. } => (Manner::Locked, false),
            Method::Unknown => (Manner::Handled, false),
        };
        let is_borrowed = manner.may_write_cell() && self.is_traced && is_variable_part(&call.receiver);
        if !is_borrowed {
            self.place(&call.receiver, manner, true);
        }
        let function = call.args.last().filter(|_| calls);
        let values = call.args.iter().take(call.args.len() - usize::from(function.is_some()));
        self.arguments(values, if kind == Method::Unknown { Manner::Passed } else { Manner::Moved });
        function.into_iter().for_each(|function| self.callee(function));
        if is_borrowed {
            self.place(&call.receiver, manner, true);
        }
        // These are also methods on `&mut self`.
        let may_mutate = ["take", "replace", "swap"].iter().any(|name| call.method == name);
        if may_mutate && kind == Method::WritesCell && is_variable_part(&call.receiver) {
            self.expr(&call.receiver, Manner::Handled);
        }
        let cells = match kind {
            Method::ReadsCell | Method::Locks { writes: false } if !self.is_own(&call.receiver, call) => {
                Cells::Read
            }
            Method::WritesCell | Method::Locks { writes: true } => Cells::Written,
            Method::Unknown => return self.anything(Evidence::Faint),
            _ => Cells::Untouched,
        };
        let is_total = call.method == "sum" || call.method == "product";
        let effects = self.effects();
        effects.cells = effects.cells.max(cells);
        if cells != Cells::Untouched && !is_copy(call) {
            effects.evidence = Evidence::Plain;
        }
        effects.may_panic |=
            is_total || matches!(kind, Method::Checked | Method::Mutates { .. } | Method::Locks { .. });
    }

    /// Whether `call` copies a value of the code's own, which shares a cell with nothing by name.
    fn is_own(&self, receiver: &Expr, call: &ExprMethodCall) -> bool {
        is_copy(call)
            && Effects::of_expr(receiver).uses.iter().all(|found| self.local(&found.variable).is_some())
    }
}
