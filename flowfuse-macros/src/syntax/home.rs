//! What a pipeline names at *home*, the module where it is defined.
//!
//! Its body is compiled in its caller, where an item's name would mean the caller's item. So the
//! definition also makes a hidden module of the pipeline's name, which hands out these names.

use super::effects::{Effects, Manner};
use super::names::{is_variable, item_name};
use super::tokens_of;
use crate::operators;
use proc_macro2::{Ident, Span, TokenTree};
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, ItemFn, Path, Stmt, Token};

/// The names that mean the same everywhere.
const EVERYWHERE: &str = "Box Clone Copy Default Eq Err Fn FnMut FnOnce From Into IntoIterator Iterator \
    None Ok Option Ord PartialEq PartialOrd Result Send Series Sized Some String Sync Vec alloc bool \
    char core drop f32 f64 i128 i16 i32 i64 i8 isize std str u128 u16 u32 u64 u8 usize";

pub fn is_known_everywhere(name: &Ident) -> bool {
    let name = name.to_string();
    name.ends_with("crate") || EVERYWHERE.split_whitespace().any(|known| known == name)
}

#[derive(Default)]
pub struct HomeNames {
    /// The functions, constants, types and modules that it names without a path from a root.
    pub items: BTreeSet<Ident>,
    /// Those of them that are evidently functions, and those that are evidently constants or statics.
    pub functions: BTreeSet<Ident>,
    pub constants: BTreeSet<Ident>,
    /// Those that are also the name of one of its variables, which an import would hide.
    pub shadowed: BTreeSet<Ident>,
    /// The operators that it imports by a bare name.
    pub operators: BTreeSet<Ident>,
    /// Whether a path starts with `self`, and whether one starts with `super`.
    pub has_self: bool,
    pub has_super: bool,
}

/// The paths in the `#![operators(..)]` of a function.
fn imports(function: &ItemFn) -> impl Iterator<Item = Path> {
    let lists = function.attrs.iter().filter(|attribute| attribute.path().is_ident("operators"));
    lists.flat_map(|list| list.parse_args_with(Punctuated::<Path, Token![,]>::parse_terminated)).flatten()
}

impl HomeNames {
    pub fn of(function: &ItemFn) -> HomeNames {
        let mut home = HomeNames::default();
        home.visit_item_fn(function);
        let imported: Vec<Ident> =
            imports(function).filter_map(|path| Some(path.segments.last()?.ident.clone())).collect();
        home.operators = imports(function).filter_map(|path| path.get_ident().cloned()).collect();
        home.operators.remove(&function.sig.ident);
        let mut hidden: BTreeSet<Ident> =
            function.block.stmts.iter().flat_map(declared).chain(imported).collect();
        let tokens = tokens_of(function.to_token_stream());
        for pair in tokens.windows(2) {
            match pair {
                [TokenTree::Ident(name), TokenTree::Punct(mark)]
                    if mark.as_char() == '!' && mark.spacing() == proc_macro2::Spacing::Alone =>
                {
                    hidden.insert(name.clone());
                }
                [TokenTree::Ident(name), TokenTree::Punct(mark)] if mark.as_char() == ':' => {
                    home.has_self |= name == "self";
                    home.has_super |= name == "super";
                }
                _ => {}
            }
        }
        let generics = &function.sig.generics;
        hidden.extend(
            generics
                .type_params()
                .map(|each| each.ident.clone())
                .chain(generics.const_params().map(|each| each.ident.clone())),
        );
        let is_free = |name: &Ident| {
            !hidden.contains(name)
                && !is_known_everywhere(name)
                && operators::function(name).is_none()
                && !name.to_string().starts_with("__flowfuse")
                && syn::parse2::<Ident>(name.to_token_stream()).is_ok()
        };
        for names in [&mut home.items, &mut home.functions, &mut home.constants] {
            *names = names.iter().filter(|name| is_free(name)).map(respanned).collect();
        }
        home.shadowed.retain(|name| home.items.contains(name));
        home.shadowed = home.shadowed.iter().map(respanned).collect();
        home
    }

    /// The part of the hidden module that hands out the value of a `shadowed` name.
    pub fn module_of(shadowed: &Ident) -> Ident {
        quote::format_ident!("__flowfuse_value_{shadowed}")
    }

    pub fn is_empty(&self) -> bool {
        self.items.is_empty() && self.operators.is_empty() && !self.has_self && !self.has_super
    }

    /// Whether `code` holds one of the items' names.
    pub fn are_in(&self, code: &impl ToTokens) -> bool {
        tokens_of(code.to_token_stream()).iter().any(|token| match token {
            TokenTree::Ident(name) => self.items.contains(name),
            TokenTree::Literal(text) => {
                self.constants.iter().any(|name| text.to_string().contains(&name.to_string()))
            }
            TokenTree::Group(_) | TokenTree::Punct(_) => false,
        })
    }

    fn add_uses(&mut self, code: &Expr) {
        for found in Effects::of_expr(code).uses.into_iter().filter(|found| !found.variable.is_macro()) {
            let is_constant =
                !found.name.to_string().contains(char::is_lowercase) && found.name.to_string().len() > 1;
            if found.manner == Manner::Called && is_variable(&found.name) {
                self.functions.insert(found.name.clone());
            } else if found.manner != Manner::Named && is_constant {
                self.constants.insert(found.name.clone());
            }
            self.items.insert(found.name);
        }
    }
}

fn respanned(name: &Ident) -> Ident {
    let mut name = name.clone();
    name.set_span(Span::call_site());
    name
}

/// The names that a statement declares as items, imports or macros.
pub fn declared(statement: &Stmt) -> Vec<Ident> {
    fn imported(tree: &syn::UseTree, parent: Option<&Ident>) -> Vec<Ident> {
        match tree {
            syn::UseTree::Path(path) => imported(&path.tree, Some(&path.ident)),
            syn::UseTree::Name(last) if last.ident == "self" => Vec::from_iter(parent.cloned()),
            syn::UseTree::Name(last) => vec![last.ident.clone()],
            syn::UseTree::Rename(last) => Vec::from_iter((last.rename != "_").then(|| last.rename.clone())),
            syn::UseTree::Group(group) => {
                group.items.iter().flat_map(|tree| imported(tree, parent)).collect()
            }
            syn::UseTree::Glob(_) => Vec::new(),
        }
    }
    match statement {
        Stmt::Item(syn::Item::Use(import)) => imported(&import.tree, None),
        Stmt::Item(syn::Item::Macro(definition)) => Vec::from_iter(definition.ident.clone()),
        _ => Vec::from_iter(item_name(statement).cloned()),
    }
}

impl Visit<'_> for HomeNames {
    fn visit_item_fn(&mut self, function: &ItemFn) {
        let patterns = function.sig.inputs.iter().filter_map(|input| match input {
            syn::FnArg::Typed(input) => Some(&input.pat),
            syn::FnArg::Receiver(_) => None,
        });
        let mut closure: syn::ExprClosure = syn::parse_quote!(|| ());
        closure.inputs.extend(patterns.map(|pattern| (**pattern).clone()));
        *closure.body =
            Expr::Block(syn::ExprBlock { attrs: Vec::new(), label: None, block: (*function.block).clone() });
        self.add_uses(&Expr::Closure(closure));
        visit::visit_item_fn(self, function);
    }

    fn visit_item_const(&mut self, constant: &syn::ItemConst) {
        self.add_uses(&constant.expr);
    }

    fn visit_item_static(&mut self, constant: &syn::ItemStatic) {
        self.add_uses(&constant.expr);
    }

    fn visit_type_path(&mut self, named: &syn::TypePath) {
        let first = named.path.segments.first().filter(|_| named.path.leading_colon.is_none());
        self.items.extend(first.map(|first| first.ident.clone()));
        visit::visit_type_path(self, named);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        let names = if is_variable(&pattern.ident) { &mut self.shadowed } else { &mut self.items };
        names.insert(pattern.ident.clone());
        visit::visit_pat_ident(self, pattern);
    }
}
