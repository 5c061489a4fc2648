//! The effects of calling a function or a method.

use super::known::{self, Function, Method};
use super::walk::Walker;
use super::{Cells, Effects, Known, Manner, Use};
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

impl Walker<'_> {
    fn anything(&mut self) {
        self.effects().add(&Effects::unknown());
    }

    /// Reads an expression that is run through as an iterator.
    pub(super) fn iterated(&mut self, source: &Expr) {
        if is_open_iterator(source) || is_series(source) {
            return self.expr(source, Manner::Moved);
        }
        self.expr(source, Manner::Passed);
        self.anything();
    }

    /// Reads an expression that gives a function, and a call of that.
    pub(super) fn callee(&mut self, function: &Expr) {
        match bare(function) {
            Expr::Closure(_) => self.expr(function, Manner::Moved),
            Expr::Reference(reference) => self.callee(&reference.expr),
            _ => {
                let kind = self.function(function, None);
                self.enter(kind);
            }
        }
    }

    /// Reads what names a function, and says what a call of it does besides.
    fn function(&mut self, function: &Expr, arguments: Option<usize>) -> Function {
        let closure = as_name(function).and_then(|name| self.known(&Variable::of(name)));
        self.expr(function, if closure.is_some() { Manner::Borrowed } else { Manner::Called });
        match (closure, bare(function)) {
            (Some(Known::Closure(effects)), _) => {
                self.effects().add(&effects);
                if effects.writes() { Function::Unknown } else { Function::Harmless }
            }
            (_, Expr::Path(path)) if path.qself.is_none() => known::function(&path.path, arguments),
            _ => Function::Unknown,
        }
    }

    fn enter(&mut self, function: Function) {
        match function {
            Function::Harmless => {}
            Function::Checked => self.effects().may_panic = true,
            Function::Constructs => self.effects().may_construct = true,
            Function::Unknown => self.anything(),
        }
    }

    pub(super) fn call(&mut self, call: &ExprCall) {
        // `let runs = runs(keys);` leaves `runs(..)` the source word that it was.
        if let Some(word) = as_name(&call.func).and_then(operators::function) {
            return self.source(word, call);
        }
        let is_constructor = matches!(bare(&call.func), Expr::Path(path)
            if known::function(&path.path, Some(call.args.len())) != Function::Unknown);
        let kind = match bare(&call.func) {
            Expr::Path(path) if is_constructor => {
                self.visit_expr_path(path);
                known::function(&path.path, Some(call.args.len()))
            }
            _ => self.function(&call.func, Some(call.args.len())),
        };
        let manner = if kind == Function::Unknown { Manner::Passed } else { Manner::Moved };
        call.args.iter().for_each(|argument| self.expr(argument, manner));
        self.enter(kind);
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
        self.place(&call.receiver, manner, true);
        // `take`, `replace` and `swap` are also methods on `&mut self`.
        if ["take", "replace", "swap"].iter().any(|name| call.method == name) && kind == Method::WritesCell {
            let uses = Effects::of_expr(&call.receiver).uses.into_iter().take(1);
            uses.for_each(|found| self.see(Use { manner: Manner::Handled, context: self.context, ..found }));
        }
        for (index, argument) in call.args.iter().enumerate() {
            if calls && index + 1 == call.args.len() {
                self.callee(argument);
            } else {
                self.expr(argument, if kind == Method::Unknown { Manner::Passed } else { Manner::Moved });
            }
        }
        let cells = match kind {
            Method::ReadsCell | Method::Locks { writes: false } if !self.is_own(&call.receiver, call) => {
                Cells::Read
            }
            Method::WritesCell | Method::Locks { writes: true } => Cells::Written,
            Method::Unknown => return self.anything(),
            _ => Cells::Untouched,
        };
        let is_total = call.method == "sum" || call.method == "product";
        let effects = self.effects();
        effects.cells = effects.cells.max(cells);
        effects.may_panic |=
            is_total || matches!(kind, Method::Checked | Method::Mutates { .. } | Method::Locks { .. });
    }

    /// Whether `call` copies a value of the code's own, which shares a cell with nothing by name.
    fn is_own(&self, receiver: &Expr, call: &ExprMethodCall) -> bool {
        let copies = call.method == "clone" || call.method == "to_string";
        copies && Effects::of_expr(receiver).uses.iter().all(|found| self.local(&found.variable).is_some())
    }
}
