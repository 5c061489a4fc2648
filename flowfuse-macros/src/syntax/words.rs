//! Functions that a flow declares under the name of a source word.
//!
//! `let generate = |x| ..;` hides the word, as it would hide any function. `let offsets = [0, 2];`
//! does not, since an array cannot be called. A call of the user's own is given a raw name,
//! `r#generate`, which is the same to rustc and no word to the rest of the compiler.

use super::comprehension::Comprehension;
use super::names::{Variable, names_in};
use super::{MacroArguments, as_name, bare, is_macro};
use crate::operators;
use proc_macro2::Ident;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, Item, Macro, Pat, Stmt};

pub fn unreserve(statements: &mut [Stmt]) {
    Hidden::default().statements(statements);
}

#[derive(Default)]
struct Hidden {
    /// The words that are bound here, each with its number of parameters if it is evidently a function.
    bound: Vec<(Variable, Option<usize>)>,
    changes: usize,
}

impl Hidden {
    fn declare(&mut self, name: &Ident, parameters: Option<usize>) {
        if operators::function(name).is_some() {
            self.bound.push((Variable::of(name), parameters));
        }
    }

    fn bind(&mut self, pattern: &Pat, parameters: Option<usize>) {
        names_in(pattern).iter().for_each(|name| self.declare(&name.ident, parameters));
    }

    fn statements(&mut self, statements: &mut [Stmt]) {
        let outer = self.bound.len();
        for statement in &*statements {
            if let Stmt::Item(Item::Fn(function)) = statement {
                self.declare(&function.sig.ident, Some(function.sig.inputs.len()));
            }
        }
        for statement in statements {
            self.visit_stmt_mut(statement);
            if let Stmt::Local(local) = statement {
                let parameters = local.init.as_ref().and_then(|init| match bare(&init.expr) {
                    Expr::Closure(closure) => Some(closure.inputs.len()),
                    _ => None,
                });
                self.bind(&local.pat, parameters);
            }
        }
        self.bound.truncate(outer);
    }

    fn is_users(&self, name: &Ident, arguments: usize) -> bool {
        let Some(word) = operators::function(name).filter(|_| !self.bound.is_empty()) else { return false };
        let (variable, fits_word) = (Variable::of(name), (word.arity.0..=word.arity.1).contains(&arguments));
        let bound = self.bound.iter().rfind(|(bound, _)| *bound == variable);
        bound.is_some_and(|&(_, parameters)| !fits_word || parameters == Some(arguments))
    }
}

impl VisitMut for Hidden {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let outer = self.bound.len();
        match expr {
            Expr::Call(call) => {
                if let Some(name) = as_name(&call.func).filter(|name| self.is_users(name, call.args.len())) {
                    let raw = Ident::new_raw(&name.to_string(), name.span());
                    *call.func = syn::parse_quote!(#raw);
                    self.changes += 1;
                }
            }
            Expr::Closure(closure) => closure.inputs.iter().for_each(|input| self.bind(input, None)),
            _ => {}
        }
        visit_mut::visit_expr_mut(self, expr);
        self.bound.truncate(outer);
    }

    fn visit_block_mut(&mut self, block: &mut Block) {
        self.statements(&mut block.stmts);
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        if self.bound.is_empty() {
            return;
        }
        let before = self.changes;
        if is_macro(call, &["each"])
            && let Ok(mut comprehension) = Comprehension::parse(call)
        {
            comprehension.parts().for_each(|part| self.visit_expr_mut(part));
            if self.changes > before {
                call.tokens = quote::ToTokens::into_token_stream(comprehension);
            }
        } else if let Some(mut arguments) = MacroArguments::of(call) {
            arguments.all().for_each(|argument| self.visit_expr_mut(argument));
            if self.changes > before {
                call.tokens = arguments.into_tokens();
            }
        }
    }

    fn visit_item_mut(&mut self, _: &mut Item) {}
}
