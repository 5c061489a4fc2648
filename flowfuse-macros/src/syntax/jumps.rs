//! `break` and `continue` that leave a `try_flow!` for the loop around it.
//!
//! A `try_flow!` is a labelled block, which Rust lets no unlabelled jump cross. So each such jump
//! leaves the block with a value, and is made again outside it.

use super::{MacroArguments, hidden};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Lifetime, Macro, Stmt, parse_quote};

/// The kinds of jump that a body makes.
#[derive(Default)]
pub struct Jumps {
    continues: bool,
    /// Whether it breaks, and if so whether with a value.
    breaks: Option<bool>,
    count: usize,
}

fn label() -> Lifetime {
    Lifetime::new("'_jump", Span::mixed_site())
}

impl Jumps {
    /// Rewrites the jumps in `statements`, whose expansion must then go through [`Jumps::around`].
    pub fn redirect(statements: &mut [Stmt]) -> Jumps {
        let mut jumps = Jumps::default();
        statements.iter_mut().for_each(|statement| jumps.visit_stmt_mut(statement));
        jumps
    }

    pub fn around(&self, expansion: TokenStream) -> TokenStream {
        if self.count == 0 {
            return expansion;
        }
        let (label, value) = (label(), hidden("_value"));
        let given = (self.breaks == Some(true)).then_some(&value);
        let (ok, err) = (quote!(::core::result::Result::Ok), quote!(::core::result::Result::Err));
        // `Err(Ok(value))` is a `break` and `Err(Err(()))` a `continue`.
        let never = quote!(::core::convert::Infallible);
        let breaks = match self.breaks {
            Some(_) => quote!(#ok(#value) => break #given),
            None => quote!(#ok::<#never, _>(#value) => match #value {}),
        };
        let continues = if self.continues {
            quote!(#err(()) => continue)
        } else {
            quote!(#err::<_, #never>(#value) => match #value {})
        };
        quote!(match #label: { #ok(#expansion) } {
            #ok(#value) => #value,
            #err(#value) => match #value { #breaks, #continues },
        })
    }

    fn leave(&mut self, how: TokenStream) -> Expr {
        let label = label();
        self.count += 1;
        parse_quote!(break #label ::core::result::Result::Err(::core::result::Result::#how))
    }
}

impl VisitMut for Jumps {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Closure(_) | Expr::Async(_) | Expr::Loop(_) | Expr::While(_) => {}
            Expr::ForLoop(each) => self.visit_expr_mut(&mut each.expr),
            Expr::Continue(jump) if jump.label.is_none() && jump.attrs.is_empty() => {
                self.continues = true;
                *expr = self.leave(quote!(Err(())));
            }
            Expr::Break(jump) if jump.label.is_none() && jump.attrs.is_empty() => {
                jump.expr.iter_mut().for_each(|value| self.visit_expr_mut(value));
                self.breaks = self.breaks.max(Some(jump.expr.is_some()));
                let value = jump.expr.as_ref().map_or(quote!(()), |value| quote!(#value));
                *expr = self.leave(quote!(Ok(#value)));
            }
            _ => visit_mut::visit_expr_mut(self, expr),
        }
    }

    fn visit_macro_mut(&mut self, call: &mut Macro) {
        let Some(mut arguments) = MacroArguments::of(call) else { return };
        let before = self.count;
        arguments.all().for_each(|argument| self.visit_expr_mut(argument));
        if self.count > before {
            call.tokens = arguments.into_tokens();
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
