//! Whether a name in a worker can be written outside it too, as a probe of its type must.
//!
//! A variable can, and so can a constant. A generic function or variant cannot, since only the worker
//! decides its type. Nor can what is declared within the worker, by a `use` or a macro, or is no
//! name at all but a macro's word. Tokens do not tell these apart, so the file is searched for a declaration.

use super::effects::{Effects, Manner, Use};
use super::names::Variable;
use super::source_file::Written;
use super::{as_name, bare, hidden, tokens_of};
use proc_macro2::{Ident, TokenStream, TokenTree};
use quote::quote;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{BinOp, Expr, Stmt, parse_quote};

/// Whether `found` stands alone, in a worker with these `tokens` and `effects`.
pub fn stands_alone(found: &Use, tokens: &TokenStream, effects: &Effects) -> bool {
    stands_alone_if(found, tokens, effects, |_| false)
}

/// The same, where an imported name that is spelt and used as a constant or a static is taken for one.
pub fn seems_to_stand_alone(found: &Use, tokens: &TokenStream, effects: &Effects) -> bool {
    // A variant is as a rule one word, and is compared or taken by value.
    let is_taken = matches!(found.manner, Manner::Copied | Manner::Moved | Manner::Borrowed | Manner::Passed);
    let is_item =
        |written: &Written| !written.may_be_variant() && (!is_taken || found.name.to_string().contains('_'));
    stands_alone_if(found, tokens, effects, is_item)
}

fn stands_alone_if(
    found: &Use,
    tokens: &TokenStream,
    effects: &Effects,
    is_item: impl Fn(&Written) -> bool,
) -> bool {
    let tokens = tokens_of(tokens.clone());
    let has = |word: &str| {
        tokens.iter().any(|token| !matches!(token, TokenTree::Group(_)) && token.to_string() == word)
    };
    let is_whole_variable = found.fields.is_empty() && found.variable.is_lowercase();
    // An attribute may allow a lint, or remove the code that has the name.
    if has("#") || !is_whole_variable && (found.follows_pointer || has("unsafe")) {
        return false;
    }
    let Some(written) = Written::of(&found.name) else { return !found.is_guess };
    if found.name == "self" || written.is_bound() {
        return found.variable.is_lowercase() || !written.is_mutable_static();
    } else if found.is_guess || effects.names_anything || has("use") {
        return false;
    } else if found.variable.is_lowercase() {
        let is_operand =
            matches!(found.manner, Manner::Copied | Manner::Borrowed) && !written.may_be_variant();
        return !is_whole_variable || found.is_receiver || is_operand || written.is_plain_item();
    }
    // Any other is imported, and may be a variant that comes by way of a module.
    !written.is_mutable_static() && (!found.fields.is_empty() || written.is_plain_item() || is_item(&written))
}

/// What decides the type of a name that may be generic.
#[derive(Clone, Debug)]
pub enum Anchor {
    /// It is an operand of arithmetic, a cast or a range, which nothing generic is.
    Number,
    /// It is part of an expression whose type needs no context but the worker's parameter. The `test` is that
    /// expression, with [`stand_in`] for the name.
    Within { parameter: TokenStream, test: TokenStream },
}

/// The variable that refers to the name in an anchor's test.
pub fn stand_in() -> Ident {
    hidden("_whole")
}

/// The anchor of `found` in a `worker` that is a closure, and declares no name but its parameter.
pub fn anchor(found: &Use, worker: &TokenStream) -> Option<Anchor> {
    let Ok(Expr::Closure(closure)) = syn::parse2(worker.clone()) else { return None };
    let mut finder = Finder { found, around: Vec::new(), anchored: None, declares: false };
    finder.visit_expr(&closure.body);
    let is_mutable_static = Written::of(&found.name).is_some_and(|written| written.is_mutable_static());
    if finder.declares || is_mutable_static || !found.fields.is_empty() {
        return None;
    }
    let (mut test, is_operand) = finder.anchored.map(|(test, is_operand)| (test.clone(), is_operand))?;
    if is_operand {
        return Some(Anchor::Number);
    }
    let [parameter] = Vec::from_iter(&closure.inputs)[..] else { return None };
    Replacer(Some(found)).visit_expr_mut(&mut test);
    Some(Anchor::Within { parameter: quote!(#parameter), test: quote!(#test) })
}

fn is_it(expr: &Expr, found: &Use) -> bool {
    as_name(expr).is_some_and(|name| Variable::of(name) == found.variable)
}

fn is_comparison(operator: BinOp) -> bool {
    use BinOp::*;
    matches!(operator, Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_))
}

/// Whether what stands around `expr` adds nothing to its type.
fn has_own_type(expr: &Expr, found: &Use) -> bool {
    let of_block = |block: &syn::Block| match &block.stmts[..] {
        [Stmt::Expr(last, None)] => has_own_type(last, found),
        _ => false,
    };
    match bare(expr) {
        Expr::Lit(_) | Expr::Binary(_) => true,
        Expr::Cast(cast) => !matches!(*cast.ty, syn::Type::Infer(_)),
        Expr::MethodCall(call) => has_own_type(&call.receiver, found),
        Expr::Field(syn::ExprField { base: inner, .. })
        | Expr::Unary(syn::ExprUnary { expr: inner, .. })
        | Expr::Reference(syn::ExprReference { expr: inner, .. }) => has_own_type(inner, found),
        Expr::Block(block) => of_block(&block.block),
        Expr::If(choice) => {
            of_block(&choice.then_branch)
                || choice.else_branch.iter().any(|(_, other)| has_own_type(other, found))
        }
        other => !is_it(other, found) && as_name(other).is_some_and(|name| Variable::of(name).is_lowercase()),
    }
}

struct Finder<'a> {
    found: &'a Use,
    /// The expressions that the visit is in, outermost first.
    around: Vec<&'a Expr>,
    /// What anchors the first use of the name, and whether that is an operand of it.
    anchored: Option<(&'a Expr, bool)>,
    declares: bool,
}

impl<'a> Visit<'a> for Finder<'a> {
    fn visit_expr(&mut self, expr: &'a Expr) {
        if !is_it(expr, self.found) {
            self.around.push(expr);
            visit::visit_expr(self, expr);
            self.around.pop();
            return;
        }
        let (Some(&parent), None) = (self.around.last(), self.anchored) else { return };
        let is_operand = match parent {
            Expr::Binary(binary) => !is_comparison(binary.op),
            other => matches!(other, Expr::Cast(_) | Expr::Range(_)),
        };
        let is_anchor = |outer: &&Expr| is_operand || has_own_type(outer, self.found);
        self.anchored = self.around.iter().rev().copied().find(is_anchor).map(|outer| (outer, is_operand));
    }

    fn visit_pat_ident(&mut self, _: &syn::PatIdent) {
        self.declares = true;
    }

    fn visit_stmt(&mut self, statement: &'a Stmt) {
        self.declares |= !matches!(statement, Stmt::Expr(..));
        visit::visit_stmt(self, statement);
    }

    fn visit_attribute(&mut self, _: &syn::Attribute) {
        self.declares = true;
    }
}

/// Puts a value of the type behind [`stand_in`] in the place of the name's first use.
struct Replacer<'a>(Option<&'a Use>);

impl VisitMut for Replacer<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        if self.0.take_if(|found| is_it(expr, found)).is_some() {
            let whole = stand_in();
            *expr = parse_quote!(__flowfuse::sample_of(#whole));
        } else {
            visit_mut::visit_expr_mut(self, expr);
        }
    }
}
