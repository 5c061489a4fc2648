//! Dropping a pipeline's variables when its call ends. Its loop may be shared with the caller's sinks,
//! so they cannot always be declared in a block of their own.

use super::{Builder, Meaning};
use crate::graph::{Code, Declared, Item, Role};
use crate::syntax::effects::{Effects, Evidence, Manner, Piece, Use};
use crate::syntax::names::Variable;
use quote::quote;

impl Builder<'_, '_> {
    /// `last`, and then a drop of each variable that the items from `start` on declare, back to the
    /// first that may have been moved. If the call's value `may_borrow` from them, only those go that
    /// hold a lock or that nothing uses.
    pub(super) fn with_drops(&self, start: usize, mut last: Code, may_borrow: bool) -> Code {
        let (mut drops, mut dropped) = (Vec::new(), Effects::default());
        for (index, item) in self.flow.items.iter().enumerate().skip(start).rev() {
            let Some(statement) = item.statement() else { continue };
            let Role::Let(names) = &statement.role else { continue };
            let locks = Vec::from_iter(statement.code.evaluated().flat_map(Effects::guards).cloned());
            if locks.is_empty() && !statement.code.evaluated().any(|effects| effects.may_construct) {
                continue;
            }
            let [name] = &names[..] else { break };
            let variable = Variable::of(&name.ident);
            let is_visible = matches!(
                self.names.meanings.get(&variable),
                Some(Meaning::Value(value)) if value.declared == Declared::By(index)
            );
            let later = self.flow.items[index + 1..].iter().flat_map(Item::code).chain([&last]);
            let is_own = |found: &&Use| found.variable == variable;
            let evaluated =
                later.clone().flat_map(Code::evaluated).flat_map(|effects| &effects.uses).filter(is_own);
            let called =
                later.flat_map(|code| code.called.uses.iter().chain(&code.iterated.uses)).filter(is_own);
            let uses = Vec::from_iter(evaluated.clone().chain(called));
            // A worker is called many times, so it can move nothing out that it has only borrowed.
            let may_move = |found: &Use| {
                use Manner::{Called, Copied, Handled, Moved, Passed};
                matches!(found.manner, Moved | Passed | Handled | Called | Copied)
                    || found.manner == Manner::Inspected && (found.is_receiver || !found.fields.is_empty())
            };
            if uses.iter().any(|found| found.manner == Manner::Copied && found.fields.is_empty()) {
                continue;
            } else if !is_visible
                || evaluated.clone().any(may_move)
                || may_borrow && locks.is_empty() && !uses.is_empty()
            {
                // It stays, and may borrow from those before it.
                break;
            } else if statement.argument.is_some()
                && locks.is_empty()
                && !name.ident.to_string().starts_with('_')
            {
                continue;
            }
            let evidence = match (locks.is_empty(), uses.is_empty()) {
                (false, _) => Evidence::Plain,
                (true, true) => Evidence::Possible,
                (true, false) => Evidence::Faint,
            };
            dropped.add(&Effects {
                uses: locks,
                evidence,
                may_panic: false,
                may_construct: false,
                ..Effects::unknown()
            });
            drops.push((variable, index, name.ident.clone()));
        }
        for (variable, index, name) in drops {
            last.tokens.extend(quote!(__flowfuse::release(#name);));
            last.names.push((variable, Declared::By(index)));
        }
        last.pieces.extend(dropped.writes().then_some(Piece::Code(dropped)));
        last
    }
}
