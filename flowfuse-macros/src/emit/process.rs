//! What `#[process]` expands to.

use super::definitions::export;
use crate::syntax::definition::{Definition, Role};
use crate::syntax::skeleton::{Stop, ports, stop_of};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, FnArg, ItemFn, parse_quote};

/// The process as an `async fn` that is suspended at each port, and its macro.
pub fn process(mut function: ItemFn, definition: &Definition) -> TokenStream {
    let exported = export(&function, quote!(process), quote!(#[doc(hidden)]));
    function.sig.asyncness = Some(Default::default());
    for (input, parameter) in function.sig.inputs.iter_mut().zip(&definition.parameters) {
        if let (FnArg::Typed(input), Role::Input | Role::Output) = (input, parameter.role) {
            let port = &input.ty;
            *input.ty = parse_quote!(&#port);
        }
    }
    Awaiter(ports(&definition.parameters)).visit_block_mut(&mut function.block);
    quote!(#[allow(clippy::future_not_send, clippy::unused_async)] #function #exported)
}

struct Awaiter(Vec<(Ident, Stop)>);

impl VisitMut for Awaiter {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        visit_mut::visit_expr_mut(self, expr);
        if stop_of(&self.0, expr).is_some() {
            *expr = parse_quote!(#expr.await);
        }
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}
}
