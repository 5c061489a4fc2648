//! Giving the body of a pipeline the scope that a function's has, although it is written out in its caller.
//!
//! Hygiene keeps its variables apart. Its items are declared once, beside the flow, under new names
//! if the flow or another pipeline spells theirs. Each piece of its code first imports what it names
//! at [home](super::home).

use super::effects::Effects;
use super::home::{HomeNames, declared};
use super::names::{Variable, bound_by_let, uses_in_statement};
use super::temporaries::{Borrows, borrows, kept_by_let};
use super::{bare, bare_mut, names_of, parenthesised, tokens_of};
use crate::operators;
use proc_macro2::{Delimiter, Group, Ident, Literal, Spacing, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use std::collections::{BTreeMap, BTreeSet};
use syn::parse::Parser;
use syn::visit::{self, Visit};
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Item, ItemFn, Lit, Pat, Path, Stmt, UseTree, parse_quote};

pub type IsVariable<'a> = &'a dyn Fn(&Ident) -> bool;

#[derive(Default)]
pub struct Enclosure {
    /// The path of the pipeline's hidden module, if it has one, and the names that it hands out.
    pub home: Option<(Path, HomeNames)>,
    /// The body's own `use a::*`.
    globs: Vec<syn::ItemUse>,
    pub items: Vec<Item>,
}

impl Enclosure {
    /// Takes the items out of `function`, whose `number` is its place among a flow's imports. The
    /// names in `taken` are spelled elsewhere in that flow.
    pub fn of(
        function: &mut ItemFn,
        home: Option<Path>,
        number: usize,
        taken: &BTreeSet<Ident>,
    ) -> Enclosure {
        let home = home.map(|path| (path, HomeNames::of(function)));
        let clashing = function.block.stmts.iter().flat_map(declared).filter(|name| taken.contains(name));
        let new_name = |name: Ident| {
            let new = format_ident!("{}_OF_{}_{}", name, function.sig.ident, number);
            (name, new)
        };
        let renamer =
            Renamer { names: clashing.map(new_name).collect(), home: home.as_ref().map(|(path, _)| path) };
        renamer.function(function);
        let mut enclosure = Enclosure { home, ..Enclosure::default() };
        let mut items = Vec::new();
        let has_types = has_types(&function.block);
        for statement in std::mem::take(&mut function.block.stmts) {
            match statement {
                Stmt::Item(Item::Use(import)) if has_glob(&import.tree) => {
                    // A type or a pattern cannot be put in a block with the import.
                    items.extend(has_types.then(|| Item::Use(import.clone())));
                    enclosure.globs.push(import);
                }
                // A macro may name the body's variables, so it stays. The other items may call it too.
                Stmt::Item(item @ Item::Macro(_)) => {
                    items.push(item.clone());
                    function.block.stmts.push(parse_quote!(#[allow(unused_macros)] #item));
                }
                Stmt::Item(item) => items.push(item),
                statement => function.block.stmts.push(statement),
            }
        }
        if items.iter().all(|item| matches!(item, Item::Macro(_))) {
            items.clear();
        }
        items.iter_mut().for_each(|item| Encloser(&enclosure).visit_item_mut(item));
        Enclosure { items, ..enclosure }
    }

    /// The imports that `code` needs. `is_variable` knows the pipeline's variables that are in scope there.
    pub fn imports(&self, code: &impl ToTokens, is_variable: IsVariable) -> Option<TokenStream> {
        let home = self.home.iter().filter(|(_, names)| names.are_in(code)).flat_map(|(path, names)| {
            let free = names_of(code).filter(|name| names.shadowed.contains(name) && !is_variable(name));
            let apart = BTreeSet::from_iter(free).into_iter().map(|name| HomeNames::module_of(&name));
            apart.map(move |module| quote!(use #path::#module::*;)).chain([quote!(use #path::*;)])
        });
        let globs = self.globs.iter().map(ToTokens::to_token_stream);
        let imports: TokenStream =
            home.chain(globs).map(|import| quote!(#[allow(unused_imports)] #import)).collect();
        (!imports.is_empty()).then_some(imports)
    }

    /// Puts `expr` in the scope of the pipeline, if it needed that as it was `written`. A closure stays
    /// one, unless its parameters need that scope.
    pub fn enclose(&self, expr: &mut Expr, written: &Expr, is_variable: IsVariable) {
        let Some(imports) = self.imports(written, is_variable) else { return };
        let is_at_home =
            |part: &dyn ToTokens| self.home.as_ref().is_some_and(|(_, names)| names.are_in(&part));
        let enclose = |inner: &mut Expr| {
            let value = Stmt::Expr(inner.clone(), None);
            *inner = Expr::Block(syn::ExprBlock {
                attrs: Vec::new(),
                label: None,
                block: parse_quote!({ #imports }),
            });
            if let Expr::Block(block) = inner {
                block.block.stmts.push(value);
            }
        };
        match bare_mut(expr) {
            Expr::Closure(closure) if !is_at_home(&closure.inputs) && !is_at_home(&closure.output) => {
                enclose(&mut closure.body)
            }
            whole => enclose(whole),
        }
    }

    /// As [`enclose`](Self::enclose), for the argument of an operator. A block would end the temporaries
    /// that it borrows from, so each of those gets its own.
    pub fn enclose_argument(&self, expr: &mut Expr, written: &Expr, is_variable: IsVariable) {
        if borrows(written) == Borrows::Nothing {
            return self.enclose(expr, written, is_variable);
        }
        let mut parts = vec![bare_mut(expr)];
        while let Some(part) = parts.pop() {
            let is_place = matches!(part, Expr::Field(_) | Expr::Index(_) | Expr::Unary(_));
            match part {
                // A block would copy a static.
                Expr::Path(_) => {}
                _ if !is_place && borrows(part) == Borrows::Nothing => {
                    self.enclose(part, &part.clone(), is_variable);
                    *part = parenthesised(part.clone());
                }
                Expr::Paren(syn::ExprParen { expr, .. })
                | Expr::Group(syn::ExprGroup { expr, .. })
                | Expr::Reference(syn::ExprReference { expr, .. })
                | Expr::Unary(syn::ExprUnary { expr, .. })
                | Expr::Try(syn::ExprTry { expr, .. })
                | Expr::Field(syn::ExprField { base: expr, .. }) => parts.push(expr),
                Expr::Index(index) => parts.extend([&mut *index.expr, &mut *index.index]),
                Expr::MethodCall(call) => parts.extend(call.args.iter_mut().chain([&mut *call.receiver])),
                Expr::Call(call) => {
                    let function = (*call.func).clone();
                    self.enclose(&mut call.func, &function, is_variable);
                    *call.func = parenthesised((*call.func).clone());
                    parts.extend(&mut call.args);
                }
                _ => self.enclose(part, &part.clone(), is_variable),
            }
        }
    }

    /// Puts the pattern and the type of a `let` in the scope of the pipeline, if they need that.
    pub fn enclose_pattern(&self, local: &mut syn::Local, is_variable: IsVariable) {
        let bound = bound_by_let(local);
        let is_typed =
            matches!(&local.pat, Pat::Type(typed) if self.imports(&typed.ty, is_variable).is_some());
        let extends = local.init.as_ref().is_none_or(|init| is_extending(&init.expr));
        if !is_typed && !names_items(&local.pat) || extends || bound.iter().any(|name| name.by_ref.is_some())
        {
            return;
        }
        let Some(imports) = self.imports(&local.pat, is_variable) else { return };
        let (attrs, names) = (std::mem::take(&mut local.attrs), bound.iter().map(|name| &name.ident));
        let touched = bound.iter().filter(|name| name.mutability.is_some()).map(|name| &name.ident);
        let outer = bound.iter().map(|name| syn::PatIdent { subpat: None, ..name.clone() });
        let inner = Stmt::Local(local.clone());
        let whole =
            parse_quote!(let (#(#outer,)*) = { #imports #inner #(let _ = &mut #touched;)* (#(#names,)*) };);
        if let Stmt::Local(whole) = whole {
            *local = syn::Local { attrs, ..whole };
        }
    }

    /// As [`enclose`](Self::enclose), for the value of a `let`, which may have an `else`.
    pub fn enclose_value(
        &self,
        init: &mut syn::LocalInit,
        written: &syn::LocalInit,
        is_variable: IsVariable,
    ) {
        self.enclose(&mut init.expr, &written.expr, is_variable);
        if let (Some((_, otherwise)), Some((_, written))) = (&mut init.diverge, &written.diverge) {
            self.enclose(otherwise, written, is_variable);
            *init.expr = parenthesised((*init.expr).clone());
        }
    }
}

/// Whether a pattern names a struct, a variant or a constant by a path.
fn names_items(pattern: &Pat) -> bool {
    struct Paths(bool);
    impl Visit<'_> for Paths {
        fn visit_path(&mut self, path: &Path) {
            self.0 |= !super::home::is_known_everywhere(&path.segments[0].ident);
        }

        fn visit_type(&mut self, _: &syn::Type) {}
    }
    let mut paths = Paths(false);
    paths.visit_pat(pattern);
    paths.0
}

/// Whether a `let` keeps a temporary of this value alive.
fn is_extending(value: &Expr) -> bool {
    match bare(value) {
        Expr::Reference(_) => borrows(value) != Borrows::Nothing,
        Expr::Tuple(syn::ExprTuple { elems, .. }) | Expr::Array(syn::ExprArray { elems, .. }) => {
            elems.iter().any(is_extending)
        }
        Expr::Struct(literal) => literal.fields.iter().any(|field| is_extending(&field.expr)),
        Expr::Cast(cast) => is_extending(&cast.expr),
        Expr::Block(block) => {
            matches!(block.block.stmts.last(), Some(Stmt::Expr(tail, None)) if is_extending(tail))
        }
        _ => false,
    }
}

fn has_glob(tree: &UseTree) -> bool {
    match tree {
        UseTree::Path(path) => has_glob(&path.tree),
        UseTree::Group(group) => group.items.iter().any(has_glob),
        _ => matches!(tree, UseTree::Glob(_)),
    }
}

/// Whether a body has items, or names something outside the values of its statements and arguments.
fn has_types(body: &Block) -> bool {
    struct Turbofish(bool);
    impl Visit<'_> for Turbofish {
        fn visit_expr_method_call(&mut self, call: &syn::ExprMethodCall) {
            self.0 |= call.turbofish.is_some();
            visit::visit_expr_method_call(self, call);
        }

        fn visit_expr_closure(&mut self, closure: &syn::ExprClosure) {
            self.0 |= !closure.inputs.iter().all(super::names::always_matches);
        }
    }
    let mut turbofish = Turbofish(false);
    turbofish.visit_block(body);
    turbofish.0
        || body.stmts.iter().any(|statement| match statement {
            Stmt::Local(local) => !super::names::always_matches(&local.pat),
            Stmt::Item(item) => !matches!(item, Item::Use(_) | Item::Macro(_)),
            _ => false,
        })
}

/// Puts the code of an item in the scope of its pipeline.
struct Encloser<'a>(&'a Enclosure);

impl VisitMut for Encloser<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        self.0.enclose(expr, &expr.clone(), &|_| false);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        if let Some(imports) = self.0.imports(block, &|_| false) {
            *block = parse_quote!({ #imports #block });
        }
    }
}

struct Renamer<'a> {
    names: BTreeMap<Ident, Ident>,
    home: Option<&'a Path>,
}

impl Renamer<'_> {
    fn function(&self, function: &mut ItemFn) {
        let mut statements = TokenStream::new();
        for statement in &function.block.stmts {
            statements.extend(match statement.clone() {
                Stmt::Item(Item::Use(mut import)) => {
                    ImportRenamer(self).visit_use_tree_mut(&mut import.tree);
                    Renamer { names: BTreeMap::new(), home: self.home }.tokens(import.into_token_stream())
                }
                statement => self.tokens(statement.into_token_stream()),
            });
        }
        if let Ok(renamed) = Block::parse_within.parse2(statements) {
            function.block.stmts = renamed;
        }
    }

    fn tokens(&self, tokens: TokenStream) -> TokenStream {
        let tokens = Vec::from_iter(tokens);
        let mark = |at: Option<usize>| match tokens.get(at?)? {
            TokenTree::Punct(mark) => Some((mark.as_char(), mark.spacing())),
            _ => None,
        };
        let renamed = tokens.iter().enumerate().map(|(at, token)| {
            let [second, first, next] = [at.checked_sub(2), at.checked_sub(1), Some(at + 1)].map(mark);
            let is_member = match (second, first) {
                (second, Some(('.', _))) => !matches!(second, Some(('.', _))),
                (second, first) => second == Some((':', Spacing::Joint)) && matches!(first, Some((':', _))),
            };
            let is_field =
                next == Some((':', Spacing::Alone)) && (at == 0 || matches!(first, Some((',', _))));
            match (token, self.home) {
                (TokenTree::Group(group), _) => {
                    let mut new = Group::new(group.delimiter(), self.tokens(group.stream()));
                    new.set_span(group.span());
                    new.into_token_stream()
                }
                (TokenTree::Ident(_), _) if is_member || is_field => token.to_token_stream(),
                (TokenTree::Ident(word), Some(home))
                    if (word == "self" || word == "super") && next == Some((':', Spacing::Joint)) =>
                {
                    let module = format_ident!("__flowfuse_{word}");
                    quote!(#home::#module)
                }
                (TokenTree::Ident(name), _) => self.renamed(name).into_token_stream(),
                (TokenTree::Literal(literal), _) => self.format(literal).into_token_stream(),
                (TokenTree::Punct(_), _) => token.to_token_stream(),
            }
        });
        renamed.collect()
    }

    fn renamed(&self, name: &Ident) -> Ident {
        let mut new = self.names.get(name).unwrap_or(name).clone();
        new.set_span(name.span());
        new
    }

    /// A format string, with the constants that it captures renamed.
    fn format(&self, literal: &Literal) -> Literal {
        let Lit::Str(text) = Lit::new(literal.clone()) else { return literal.clone() };
        let rename = |text: String, (old, new): (&Ident, &Ident)| {
            text.replace(&format!("{{{old}}}"), &format!("{{{new}}}"))
                .replace(&format!("{{{old}:"), &format!("{{{new}:"))
                .replace(&format!("{old}$"), &format!("{new}$"))
        };
        match self.names.iter().fold(text.value(), rename) {
            same if same == text.value() => literal.clone(),
            new => syn::LitStr::new(&new, text.span()).token(),
        }
    }
}

struct ImportRenamer<'a>(&'a Renamer<'a>);

impl VisitMut for ImportRenamer<'_> {
    fn visit_use_tree_mut(&mut self, tree: &mut UseTree) {
        match tree {
            UseTree::Name(syn::UseName { ident }) if self.0.names.contains_key(ident) => {
                let new = self.0.renamed(ident);
                *tree = parse_quote!(#ident as #new);
            }
            UseTree::Rename(last) => last.rename = self.0.renamed(&last.rename),
            UseTree::Path(syn::UsePath { ident, tree: below, .. }) => {
                if let (UseTree::Group(group), Some(new)) = (&mut **below, self.0.names.get(ident)) {
                    let own = group
                        .items
                        .iter_mut()
                        .filter(|each| matches!(each, UseTree::Name(last) if last.ident == "self"));
                    own.for_each(|own| *own = parse_quote!(self as #new));
                }
                self.visit_use_tree_mut(below);
            }
            _ => visit_mut::visit_use_tree_mut(self, tree),
        }
    }
}

/// Puts the statements that start the body of a pipeline which gives a series in a block, so that the
/// variables which its workers cannot need are dropped when the call ends.
pub fn end_variables_early(statements: &mut Vec<Stmt>, series: &[Variable]) {
    let is_plain = |statement: &&Stmt| {
        let has_word = |token: &TokenTree| {
            matches!(
                token,
                TokenTree::Ident(word)
                    if operators::function(word).is_some() || word == "each" || word == "cfg"
            )
        };
        !matches!(statement, Stmt::Item(_) | Stmt::Expr(_, None))
            && !tokens_of(statement.to_token_stream()).iter().any(has_word)
            && uses_in_statement(statement).iter().all(|found| !series.contains(&found.variable))
    };
    let (first, rest) = statements.split_at(statements.iter().take_while(is_plain).count());
    let used: BTreeSet<Variable> =
        rest.iter().flat_map(uses_in_statement).map(|found| found.variable).collect();
    let (mut kept, mut drops) = (BTreeMap::new(), false);
    for local in first
        .iter()
        .filter_map(|statement| if let Stmt::Local(local) = statement { Some(local) } else { None })
    {
        let names = bound_by_let(local).into_iter().filter(|name| used.contains(&Variable::of(&name.ident)));
        let names: Vec<syn::PatIdent> = names.collect();
        let Some(init) = &local.init else { return };
        // What is kept must not borrow from what is not.
        let is_copy =
            matches!(local.pat, Pat::Ident(_) | Pat::Type(_)) && kept_by_let(&init.expr) == Borrows::Nothing;
        if !names.is_empty() && !is_copy
            || names.iter().any(|name| name.by_ref.is_some() || name.mutability.is_some())
        {
            return;
        }
        let effects = Effects::of_expr(&init.expr);
        drops |= names.is_empty() && (effects.may_construct || effects.guards().next().is_some());
        kept.extend(names.into_iter().map(|name| (Variable::of(&name.ident), name.ident)));
    }
    if drops {
        let (count, kept) = (first.len(), Vec::from_iter(kept.into_values()));
        let block = Group::new(Delimiter::Brace, quote!(#(#first)* (#(#kept,)*)));
        statements.splice(..count, [parse_quote!(let (#(#kept,)*) = #block;)]);
    }
}
