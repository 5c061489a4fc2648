//! Several consumers of `refs_mut`.
//!
//! A `&mut` cannot be cloned, but it can be *lent*: a consumer that is not the last gets a reborrow,
//! so that those after it see what it did. Its worker must then take a `&mut` of any lifetime, which
//! one that keeps the reference cannot.

use super::subgraph::{Op, Sharing, Subgraph};
use super::{Pass, Take};
use crate::errors::{ErrorCode, Mistake, Mistakes};
use crate::graph::{Code, Flow, Inputs, NodeId, Primitive};
use crate::operators::{Access, Reading};
use crate::rates::Rated;
use crate::syntax::effects::{Effects, Manner};
use crate::syntax::names::{Variable, names_in};
use crate::syntax::{as_name, bare};
use std::collections::{BTreeMap, BTreeSet};
use syn::{Expr, Stmt};

/// Where an element holds a `&mut` from `refs_mut`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Holds {
    Nothing,
    Reference,
    Parts(Vec<Holds>),
}

/// What a worker is given before the element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leading {
    Nothing,
    Accumulator,
    State,
}

#[derive(Default)]
pub struct Lending {
    /// The workers that are lent their elements.
    pub workers: BTreeMap<NodeId, (Holds, Leading)>,
    /// Those, and the zips through which they are lent.
    users: BTreeSet<NodeId>,
    /// Pairs of consumers that run in this order.
    order: BTreeSet<(NodeId, NodeId)>,
    pub warnings: Mistakes,
}

pub fn holds(graph: &Subgraph, series: NodeId) -> Holds {
    match graph.get(graph.base(series)) {
        Some(Op { primitive: Primitive::Source(Reading::Indexed), held: None, .. }) => Holds::Reference,
        Some(Op { primitive: Primitive::Zip, inputs, .. }) => {
            let parts: Vec<Holds> = inputs.iter().map(|&part| holds(graph, part)).collect();
            if parts.iter().all(|part| *part == Holds::Nothing) {
                Holds::Nothing
            } else {
                Holds::Parts(parts)
            }
        }
        _ => Holds::Nothing,
    }
}

fn leading(op: &Op) -> Option<Leading> {
    match op.primitive.step()?.binder {
        "map" | "test" | "filter_map" | "map_while" | "for_each" | "try_for_each" => Some(Leading::Nothing),
        "fold" | "try_fold" | "prescan" | "postscan" => Some(Leading::Accumulator),
        "map_accum" | "scan" => Some(Leading::State),
        _ => None,
    }
}

/// Whether a worker evidently holds on to its element, or gives back a reference.
fn keeps(worker: &Code) -> bool {
    fn is_reference(value: &Expr) -> bool {
        match bare(value) {
            Expr::Block(block) => {
                matches!(block.block.stmts.last(), Some(Stmt::Expr(tail, None)) if is_reference(tail))
            }
            Expr::Tuple(parts) => parts.elems.iter().any(is_reference),
            Expr::Call(call) => {
                as_name(&call.func).is_some_and(|name| name == "Some") && call.args.iter().any(is_reference)
            }
            Expr::MethodCall(call) => {
                let name = call.method.to_string();
                name.starts_with("as_")
                    || name.ends_with("_mut")
                    || ["iter", "get", "first", "last", "trim"].contains(&&*name)
            }
            value => matches!(value, Expr::Reference(_)),
        }
    }
    let Ok(Expr::Closure(closure)) = syn::parse2(worker.tokens.clone()) else { return false };
    let own = closure.inputs.last().map(names_in).unwrap_or_default();
    // Of a tuple's parts, only those that are written through are known to be references.
    let uses = Effects::of_expr(&closure.body).uses;
    let is_moved = |name: &Variable| {
        let mut manners = uses.iter().filter(|found| found.variable == *name);
        manners.clone().any(|found| found.manner == Manner::Moved && found.fields.is_empty())
            && (own.len() == 1
                || manners.any(|found| matches!(found.manner, Manner::Assigned | Manner::Mutated)))
    };
    own.iter().any(|name| is_moved(&Variable::of(&name.ident))) || is_reference(&closure.body)
}

impl Lending {
    pub fn of(flow: &Flow, rated: &Rated) -> Lending {
        let (graph, mut lending) = (&rated.graph, Lending::default());
        if !graph.nodes.iter().any(|node| matches!(node.primitive, Primitive::Source(Reading::Indexed))) {
            return lending;
        }
        let whole: Subgraph = graph.live().into_iter().map(|id| (id, Op::of(rated, id))).collect();
        let mut users: BTreeMap<NodeId, Vec<(NodeId, usize, Access)>> = BTreeMap::new();
        for (user, at, access) in whole.uses() {
            users.entry(whole.base(whole[user].inputs[at])).or_default().push((user, at, access));
        }
        // A consumer, and if it is a zip, all that take the zip's elements.
        let below = |user: NodeId| {
            let mut found = vec![(user, Access::Move)];
            let mut next = 0;
            while let Some(&(node, _)) = found.get(next) {
                let zipped = users.get(&node).filter(|_| matches!(whole[node].primitive, Primitive::Zip));
                found.extend(zipped.into_iter().flatten().map(|&(user, _, access)| (user, access)));
                next += 1;
            }
            found
        };
        let is_end = |node: &NodeId| !matches!(whole[*node].primitive, Primitive::Zip);
        let worker =
            |node: NodeId| flow.binding(node).filter(|_| whole[node].primitive.has_worker())?.code().pop();
        for uses in
            users.iter().filter(|&(&base, _)| holds(&whole, base) != Holds::Nothing).map(|(_, uses)| uses)
        {
            for &(mover, at, _) in uses.iter().filter(|&&(.., access)| access == Access::Move) {
                let (lent, rate) = (below(mover), whole[whole[mover].inputs[at]].output());
                let takers = lent
                    .iter()
                    .filter(|(node, access)| is_end(node) && *access == Access::Move)
                    .map(|&(node, _)| node);
                let Some(last) = lent.iter().map(|&(node, _)| node).max() else { continue };
                let is_later = |&&(user, at, _): &&(NodeId, usize, Access)| {
                    below(user).iter().all(|(node, _)| !is_end(node) || *node > last)
                        && !whole.are_exclusive(rate, whole[whole[user].inputs[at]].output())
                };
                let later: Vec<&(NodeId, usize, Access)> = uses.iter().filter(is_later).collect();
                let Some(&&(next, ..)) = later.first() else { continue };
                let is_taken_again = later.iter().any(|&&(.., access)| access == Access::Move);
                let after = |taker: NodeId| {
                    graph
                        .ids()
                        .filter(move |&id| id >= taker && graph.upstream([id], |_| false).contains(&taker))
                };
                let writes =
                    takers.clone().flat_map(after).filter_map(worker).any(|worker| worker.called.writes());
                let can_lend = |taker: NodeId| {
                    leading(&whole[taker]).is_some()
                        && worker(taker).is_some_and(|worker| is_taken_again || !keeps(worker))
                };
                match takers.clone().find(|&taker| !can_lend(taker)) {
                    _ if !writes && !is_taken_again => {}
                    Some(keeper) => {
                        lending.warnings.extend((!is_taken_again).then(|| kept(&whole[keeper], &whole[next])))
                    }
                    None => {
                        let signature = |taker: NodeId| {
                            Some((taker, (holds(&whole, whole[taker].series()), leading(&whole[taker])?)))
                        };
                        lending.workers.extend(takers.filter_map(signature));
                        lending.users.extend(lent.iter().map(|&(node, _)| node));
                        lending.order.extend(
                            lent.iter()
                                .flat_map(|&(first, _)| later.iter().map(move |&&(user, ..)| (first, user))),
                        );
                    }
                }
            }
        }
        lending
    }

    /// Marks the consumers in `passes`, and says whether each pass can get the elements that it takes.
    pub fn apply(&self, rated: &Rated, passes: &mut [Pass]) -> bool {
        let is_unique =
            |source: NodeId| matches!(rated.graph[source].primitive, Primitive::Source(Reading::Indexed));
        let mut can_all = true;
        for pass in passes {
            let (graph, mut is_reborrowed) = (&pass.graph, false);
            for feed in pass.feeds.iter_mut().filter(|feed| is_unique(feed.kept)) {
                feed.is_lazy &= self.users.is_empty();
                if feed.how == Take::Cloned {
                    let mut movers = graph.uses().filter(|&(user, at, access)| {
                        access == Access::Move && graph.base(graph[user].inputs[at]) == feed.source
                    });
                    can_all &= movers.all(|(user, ..)| self.users.contains(&user));
                    (feed.how, is_reborrowed) = (if can_all { Take::Reborrowed } else { Take::Cloned }, true);
                }
            }
            if self.users.is_empty() {
                continue;
            }
            let is_here = |node: &NodeId| graph.get(*node).is_some();
            let mut order: Vec<(NodeId, NodeId)> =
                self.order.iter().copied().filter(|(a, b)| is_here(a) && is_here(b)).collect();
            // A later pass gets the references from a store, which takes them last.
            for &(store, series) in &pass.stores {
                let shares = |user: &NodeId| {
                    is_here(user)
                        && graph[*user].inputs.iter().any(|&input| graph.base(input) == graph.base(series))
                };
                order.extend(self.users.iter().copied().filter(shares).map(|user| (user, store)));
            }
            let marked = graph.iter().map(|(id, op)| {
                let is_read_back = pass.feeds.iter().any(|feed| feed.source == id && is_unique(feed.kept))
                    && op.is_indexed();
                let op = &if is_read_back {
                    Op { primitive: Primitive::Source(Reading::Indexed), ..op.clone() }
                } else {
                    op.clone()
                };
                let follows =
                    order.iter().filter(|&&(_, second)| second == id).map(|&(first, _)| first).collect();
                let is_lent = self.users.contains(&id) && (is_reborrowed || !order.is_empty());
                (id, Op { follows, sharing: if is_lent { Sharing::Lent } else { op.sharing }, ..op.clone() })
            });
            pass.graph = marked.collect();
        }
        can_all
    }
}

fn kept(keeper: &Op, later: &Op) -> Mistake {
    let problem = format!(
        "`{}` runs before `{}`, which may keep the `&mut` that it takes, and so does not see what that \
         writes",
        later.origin.call, keeper.origin.call
    );
    Mistake::new(ErrorCode::Reordered, later.origin.place, problem)
        .repair("start this chain from a `refs(..)` of its own, after the other sink")
        .note(keeper.origin.place, "this takes each element")
}
