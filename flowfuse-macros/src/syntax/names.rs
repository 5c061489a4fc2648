//! The names that a piece of Rust binds, and when two names are one variable.

use super::effects::{Effects, Use};
use proc_macro2::{Ident, Span};
use std::cmp::Ordering;
use syn::visit::{self, Visit};
use syn::{Expr, Item, Pat, PatIdent, Stmt};

/// The names that `expr` uses without binding.
pub fn uses_in_expr(expr: &Expr) -> Vec<Use> {
    Effects::of_expr(expr).uses
}

pub fn uses_in_statement(statement: &Stmt) -> Vec<Use> {
    Effects::of_statement(statement).uses
}

/// Where a name is looked up.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Namespace {
    /// Among variables, with this hygiene. Stable Rust cannot compare two spans' hygiene, but it
    /// can print it. The text is only ever compared, and if it shows nothing then names go by spelling.
    Variables(String),
    Items,
    Macros,
}

/// A name as scopes compare it: `r#x` is `x`, and the `x` of a `macro_rules!` is not its caller's.
#[derive(Clone, Debug)]
pub struct Variable {
    text: String,
    namespace: Namespace,
    span: Span,
}

impl Variable {
    fn new(name: &Ident, namespace: Namespace) -> Variable {
        Variable { text: name.to_string().trim_start_matches("r#").to_owned(), namespace, span: name.span() }
    }

    pub fn of(name: &Ident) -> Variable {
        Variable::new(name, Namespace::Variables(format!("{:?}", Span::call_site().resolved_at(name.span()))))
    }

    /// The name of a type or a module.
    pub fn of_item(name: &Ident) -> Variable {
        Variable::new(name, Namespace::Items)
    }

    pub fn of_macro(name: &Ident) -> Variable {
        Variable::new(name, Namespace::Macros)
    }

    pub fn name(&self) -> Ident {
        Ident::new_raw(&self.text, self.span)
    }

    pub fn is_macro(&self) -> bool {
        self.namespace == Namespace::Macros
    }

    /// Whether it is spelled as a variable is, and not as a constant or a static.
    pub fn is_lowercase(&self) -> bool {
        matches!(self.namespace, Namespace::Variables(_)) && !self.text.starts_with(char::is_uppercase)
    }

    /// Whether it is spelt as a variant or a unit struct is. Such a name may be generic.
    pub fn is_constructor(&self) -> bool {
        self.text.starts_with(char::is_uppercase) && self.text.contains(char::is_lowercase)
    }

    /// Whether a proc macro made the name up. It then has a hygiene of its own, which may or may not
    /// be transparent to that macro's caller.
    fn is_made_up(&self) -> bool {
        self.span.source_text().is_some_and(|source| {
            let source = source.trim_start_matches(['r', '#']);
            source != self.text.trim_start_matches('r') && !source.starts_with('"')
        })
    }

    /// Whether the two are one, or only rustc can tell.
    pub fn may_be(&self, other: &Variable) -> bool {
        self.text == other.text
            && match (&self.namespace, &other.namespace) {
                (own, other) if own == other => true,
                (Namespace::Variables(_), Namespace::Variables(_)) => self.is_made_up() || other.is_made_up(),
                _ => false,
            }
    }
}

impl PartialEq for Variable {
    fn eq(&self, other: &Variable) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Variable {}

impl PartialOrd for Variable {
    fn partial_cmp(&self, other: &Variable) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Variable {
    fn cmp(&self, other: &Variable) -> Ordering {
        (&self.text, &self.namespace).cmp(&(&other.text, &other.namespace))
    }
}

/// Whether a name in a pattern is surely a variable, and not a constant or a variant like `None`.
pub fn is_variable(name: &Ident) -> bool {
    !name.to_string().starts_with(char::is_uppercase)
}

/// Whether a pattern evidently cannot fail.
pub fn always_matches(pattern: &Pat) -> bool {
    match pattern {
        Pat::Wild(_) | Pat::Rest(_) => true,
        Pat::Ident(name) => is_variable(&name.ident) && name.subpat.is_none(),
        Pat::Reference(inner) => always_matches(&inner.pat),
        Pat::Paren(inner) => always_matches(&inner.pat),
        Pat::Tuple(tuple) => tuple.elems.iter().all(always_matches),
        _ => false,
    }
}

/// The variables of a pattern that may fail to match.
pub fn bound_by(pattern: &Pat) -> Vec<PatIdent> {
    /// The names that the shape of a pattern shows to be variables, however they are spelled.
    fn is_bound(name: &PatIdent) -> bool {
        is_variable(&name.ident)
            || name.mutability.is_some()
            || name.by_ref.is_some()
            || name.subpat.is_some()
    }
    let mut names = names_in(pattern);
    names.retain(is_bound);
    names
}

/// The variables of a `let`. Without `else` its pattern cannot fail, so even `N` is not a constant.
pub fn bound_by_let(local: &syn::Local) -> Vec<PatIdent> {
    let may_fail = local.init.as_ref().is_some_and(|init| init.diverge.is_some());
    if may_fail { bound_by(&local.pat) } else { names_in(&local.pat) }
}

/// The lone names in a pattern, whether variables or constants.
pub fn names_in(pattern: &Pat) -> Vec<PatIdent> {
    struct Bound(Vec<PatIdent>);
    impl Visit<'_> for Bound {
        fn visit_pat_ident(&mut self, pattern: &PatIdent) {
            if self.0.iter().all(|seen| Variable::of(&seen.ident) != Variable::of(&pattern.ident)) {
                self.0.push(pattern.clone());
            }
            visit::visit_pat_ident(self, pattern);
        }

        fn visit_expr(&mut self, _: &Expr) {}
    }
    let mut bound = Bound(Vec::new());
    bound.visit_pat(pattern);
    bound.0
}

/// The name of the item that a statement declares, unless that is an import or a macro.
pub fn item_name(statement: &Stmt) -> Option<&Ident> {
    let Stmt::Item(item) = statement else { return None };
    match item {
        Item::Fn(function) => Some(&function.sig.ident),
        Item::Const(syn::ItemConst { ident, .. })
        | Item::Static(syn::ItemStatic { ident, .. })
        | Item::Struct(syn::ItemStruct { ident, .. })
        | Item::Enum(syn::ItemEnum { ident, .. })
        | Item::Union(syn::ItemUnion { ident, .. })
        | Item::Type(syn::ItemType { ident, .. })
        | Item::Trait(syn::ItemTrait { ident, .. })
        | Item::Mod(syn::ItemMod { ident, .. }) => Some(ident),
        _ => None,
    }
}
