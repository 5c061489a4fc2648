//! Whether a name in a worker can be written outside it too, as a probe of its type must.
//!
//! A variable can, and so can a constant. A generic function or variant cannot, since only the worker
//! decides its type. Nor can what is declared within the worker, by a `use` or a macro, or is no
//! name at all but a macro's word. Tokens do not tell these apart, so the file is searched for a declaration.

use super::effects::{Effects, Manner, Use};
use super::names::{Variable, names_in, uses_in_expr};
use super::source_file::Written;
use super::{as_name, bare, tokens_of};
use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{BinOp, Expr, Pat};

/// Whether `found` stands alone, in a worker with these `tokens` and `effects`.
pub fn stands_alone(found: &Use, tokens: &TokenStream, effects: &Effects) -> bool {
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
    // Any other is imported. A variant may come by way of a module, but is then as a rule compared or
    // taken by value.
    let is_taken = matches!(found.manner, Manner::Copied | Manner::Moved | Manner::Borrowed | Manner::Passed);
    let may_be_variant = || written.may_be_variant() || is_taken && !found.name.to_string().contains('_');
    !written.is_mutable_static() && (!found.fields.is_empty() || written.is_plain_item() || !may_be_variant())
}

/// What decides the type of a name that may be generic.
#[derive(Clone, Debug)]
pub enum Anchor {
    /// It is an operand of arithmetic, a cast or a range, which nothing generic is.
    Number,
    /// It is compared with something that needs only the worker's parameter.
    Comparison { parameter: TokenStream, other: TokenStream, is_first: bool, operator: TokenStream },
}

/// The anchor of `found` in a `worker` that is a closure, and declares no name but its parameter.
pub fn anchor(found: &Use, worker: &TokenStream) -> Option<Anchor> {
    let Ok(Expr::Closure(closure)) = syn::parse2(worker.clone()) else { return None };
    let mut finder =
        Finder { found, parameters: Vec::from_iter(&closure.inputs), anchor: None, declares: false };
    finder.visit_expr(&closure.body);
    let is_mutable_static = Written::of(&found.name).is_some_and(|written| written.is_mutable_static());
    finder.anchor.filter(|_| !finder.declares && !is_mutable_static && found.fields.is_empty())
}

struct Finder<'a> {
    found: &'a Use,
    parameters: Vec<&'a Pat>,
    anchor: Option<Anchor>,
    declares: bool,
}

impl Finder<'_> {
    fn is_it(&self, expr: &Expr) -> bool {
        as_name(expr).is_some_and(|name| Variable::of(name) == self.found.variable)
    }

    fn comparison(&self, binary: &syn::ExprBinary) -> Option<Anchor> {
        let is_first = self.is_it(&binary.left);
        let (other, operator) = (bare(if is_first { &binary.right } else { &binary.left }), &binary.op);
        let [parameter] = self.parameters[..] else { return None };
        let is_other = |each: &Use| each.variable != self.found.variable;
        let is_parameter = |each: &Use| names_in(parameter).iter().any(|own| own.ident == each.name);
        let uses = uses_in_expr(other);
        (uses.iter().all(is_other) && uses.iter().any(is_parameter)).then(|| Anchor::Comparison {
            parameter: quote::quote!(#parameter),
            other: quote::quote!((#other)),
            is_first,
            operator: quote::quote!(#operator),
        })
    }
}

impl Visit<'_> for Finder<'_> {
    fn visit_expr(&mut self, expr: &Expr) {
        use BinOp::*;
        let anchor = match expr {
            Expr::Binary(binary) if self.is_it(&binary.left) || self.is_it(&binary.right) => {
                match binary.op {
                    Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) => self.comparison(binary),
                    _ => Some(Anchor::Number),
                }
            }
            Expr::Cast(cast) if self.is_it(&cast.expr) => Some(Anchor::Number),
            Expr::Range(range) if range.start.iter().chain(&range.end).any(|end| self.is_it(end)) => {
                Some(Anchor::Number)
            }
            _ => None,
        };
        self.anchor = self.anchor.take().or(anchor);
        visit::visit_expr(self, expr);
    }

    fn visit_pat_ident(&mut self, _: &syn::PatIdent) {
        self.declares = true;
    }

    fn visit_stmt(&mut self, statement: &syn::Stmt) {
        self.declares |= !matches!(statement, syn::Stmt::Expr(..));
        visit::visit_stmt(self, statement);
    }

    fn visit_attribute(&mut self, _: &syn::Attribute) {
        self.declares = true;
    }
}
