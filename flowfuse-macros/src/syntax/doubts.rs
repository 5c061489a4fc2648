//! Code in a process that may not run as its syntax reads.

use super::effects::Effects;
use super::effects::known::{MacroKind, macro_kind};
use syn::visit::{self, Visit};
use syn::{Attribute, BinOp, Expr, Macro};

/// Whether a `cfg` may remove what has these attributes.
pub fn is_conditional(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| ["cfg", "cfg_attr"].iter().any(|name| attribute.path().is_ident(name)))
}

/// Whether a `cfg` may remove `expr` as a whole.
pub fn is_conditional_expr(expr: &Expr) -> bool {
    struct Own(bool);
    impl Visit<'_> for Own {
        fn visit_attribute(&mut self, attribute: &Attribute) {
            self.0 |= is_conditional(std::slice::from_ref(attribute));
        }

        fn visit_expr(&mut self, _: &Expr) {}
        fn visit_block(&mut self, _: &syn::Block) {}
        fn visit_arm(&mut self, _: &syn::Arm) {}
        fn visit_field_value(&mut self, _: &syn::FieldValue) {}
    }
    let mut own = Own(false);
    visit::visit_expr(&mut own, expr);
    own.0
}

/// Whether this is `+=` or its like, whose right side runs first for numbers and last otherwise.
pub fn is_compound_assignment(operator: &BinOp) -> bool {
    use BinOp::*;
    matches!(
        operator,
        AddAssign(_)
            | SubAssign(_)
            | MulAssign(_)
            | DivAssign(_)
            | RemAssign(_)
            | BitXorAssign(_)
            | BitAndAssign(_)
            | BitOrAssign(_)
            | ShlAssign(_)
            | ShrAssign(_)
    )
}

/// Whether a macro is named as one of std's that never return.
pub fn panics(call: &Macro) -> bool {
    macro_kind(call) == MacroKind::Panics
}

/// Whether a macro with these effects may `return`, `break` or `continue`.
pub fn may_leave(call: &Macro, effects: &Effects) -> bool {
    // A panic is a jump too, but the process never stops again.
    let is_check = matches!(macro_kind(call), MacroKind::Panics | MacroKind::Asserts { .. });
    effects.names_anything || !effects.returns.is_empty() || !effects.jumps.is_empty() && !is_check
}
