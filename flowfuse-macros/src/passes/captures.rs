//! What the code that is bound to nodes does with the variables around it.

use super::{Pass, Producer};
use crate::graph::{Code, Flow, Item, NodeId, Primitive};
use crate::syntax::effects::{Context, Effects, Manner, Use};
use crate::syntax::names::Variable;
use syn::parse::Parser;
use syn::{Block, Expr, Pat, Stmt};

fn statements(code: &Code) -> Vec<Stmt> {
    Block::parse_within.parse2(code.tokens.clone()).unwrap_or_default()
}

/// The effects of an item, those of its inner flows included.
fn effects(flow: &Flow, item: &Item) -> Effects {
    let mut all = Effects::default();
    for code in item.code() {
        statements(code).iter().for_each(|statement| all.add(&Effects::of_statement(statement)));
        for inner in code.inner.iter().map(|id| &flow.inner[id.0]) {
            for mut effects in inner.items.iter().map(|item| effects(inner, item)) {
                // The others are the parameters and the locals of the worker around that flow.
                effects.uses.retain(|found| code.names.iter().any(|(name, _)| *name == found.variable));
                effects.uses.iter_mut().for_each(|found| found.context = Context::Closure);
                all.add(&effects);
            }
        }
    }
    all
}

fn bound_by(item: &Item) -> Option<NodeId> {
    if let Item::Bind(node, _) = item { Some(*node) } else { None }
}

/// Whether a node's worker shows by its syntax that it may change a variable that it captures.
pub(super) fn writes(flow: &Flow, node: NodeId) -> bool {
    use Manner::{Assigned, Handled, Locked, Mutated, SetThrough};
    let items = flow.items.iter().filter(|item| bound_by(item) == Some(node));
    items.map(|item| effects(flow, item)).any(|effects| {
        effects.writes_through
            || effects
                .uses
                .iter()
                .any(|found| matches!(found.manner, Assigned | Mutated | SetThrough | Locked | Handled))
    })
}

/// Whether the last of `items` to bind `variable` is `let variable = &..;`, so that nothing done
/// with it can exclude another use.
fn is_shared_reference(items: &[Item], variable: &Variable) -> bool {
    let statements =
        items.iter().filter(|item| bound_by(item).is_none()).flat_map(Item::code).flat_map(statements);
    let mut locals = statements
        .filter_map(|statement| if let Stmt::Local(local) = statement { Some(local) } else { None });
    let binds = |local: &syn::Local| {
        crate::syntax::names::bound_by_let(local)
            .iter()
            .any(|name| Variable::of(&name.ident).may_be(variable))
    };
    locals.rfind(binds).is_some_and(|local| {
        matches!(&local.pat, Pat::Ident(name) if name.mutability.is_none() && name.by_ref.is_none())
            && local.init.is_some_and(
                |init| matches!(&*init.expr, Expr::Reference(value) if value.mutability.is_none()),
            )
    })
}

/// Whether the syntax of an iterator shows that it has no end.
fn is_endless(iterator: &Expr) -> bool {
    const KEEP_GOING: [&str; 7] = ["map", "filter", "filter_map", "step_by", "copied", "cloned", "enumerate"];
    match iterator {
        Expr::Range(range) => range.end.is_none(),
        Expr::Paren(inner) => is_endless(&inner.expr),
        Expr::Group(inner) => is_endless(&inner.expr),
        Expr::MethodCall(call) => {
            KEEP_GOING.iter().any(|name| call.method == name) && is_endless(&call.receiver)
        }
        _ => false,
    }
}

/// Whether storing all of the producer's series would evidently never end.
fn never_ends(flow: &Flow, producer: &Producer) -> bool {
    let graph = &producer.graph;
    let sources = flow
        .items
        .iter()
        .filter(|item| bound_by(item).and_then(|node| graph.get(node)).is_some_and(|op| op.is_stream()));
    let mut iterators = sources.flat_map(Item::code).filter_map(|code| syn::parse2(code.tokens.clone()).ok());
    !graph.any(|op| op.finishes() || matches!(op.primitive, Primitive::Process(_)))
        && iterators.any(|iterator| is_endless(&iterator))
}

/// Whether rustc may refuse `later` while a worker or source holds on to `held`. A `trusting`
/// answer takes unknown code to need only `&`.
fn may_conflict(held: &Use, later: &Use, trusting: bool) -> bool {
    let is_write = |found: &Use| matches!(found.manner, Manner::Assigned | Manner::Mutated);
    let is_number =
        [held, later].iter().any(|found| found.manner == Manner::Copied) && held.fields == later.fields;
    let holds_nothing = held.manner == Manner::Copied && held.context == Context::Direct;
    let may_exclude =
        |found: &Use| found.manner.may_exclude() && !(is_number && found.manner != Manner::Handled);
    held.overlaps(later)
        && !holds_nothing
        && [held, later].into_iter().any(|found| is_write(found) || !trusting && may_exclude(found))
}

/// Whether the producers of `lazy` can keep their sources and workers until the last pass that may
/// resume them. In the `eager` plan their borrows end with one loop, and the code after it may rely
/// on that. A producer is also not `Send`, so it may not be kept across an `.await`.
///
/// It `is_trusting` where only the order of effects parts the passes, since workers that could share one
/// loop can all be alive at once.
pub(super) fn may_wait(flow: &Flow, eager: &[Pass], lazy: &[Pass], is_trusting: bool) -> bool {
    let items = &flow.items;
    let end_of = |pass: &Pass| {
        items.iter().rposition(|item| bound_by(item).is_some_and(|node| pass.goals.contains(&node)))
    };
    let effects = Vec::from_iter(items.iter().map(|item| effects(flow, item)));
    lazy.iter().flat_map(|pass| &pass.lazily.producers).all(|producer| {
        let last = lazy.iter().rfind(|pass| pass.lazily.resumes.contains(&producer.series));
        let end = last.and_then(end_of).unwrap_or(items.len());
        // A flow that could not have worked eagerly has nothing to lose.
        let trusting = is_trusting || never_ends(flow, producer);
        let own = items.iter().enumerate().filter_map(|(at, item)| Some((at, bound_by(item)?)));
        own.filter(|&(_, node)| producer.graph.get(node).is_some_and(|op| op.held.is_none())).all(
            |(at, node)| {
                let first = eager.iter().find(|pass| pass.graph.get(node).is_some());
                let is_beside = |other: NodeId| first.is_some_and(|pass| pass.graph.get(other).is_some());
                let mut later = (at + 1..items.len().min(end + 1))
                    .filter(|&later| !bound_by(&items[later]).is_some_and(is_beside));
                let is_held = |held: &&Use| {
                    !flow.takes_only_numbers(at) && !is_shared_reference(&items[..at], &held.variable)
                };
                later.all(|later| {
                    let conflicts = |held: &&Use| {
                        effects[later].uses.iter().any(|later| may_conflict(held, later, trusting))
                    };
                    !effects[later].awaits
                        && !effects[at].uses.iter().filter(conflicts).any(|held| is_held(&held))
                })
            },
        )
    })
}
