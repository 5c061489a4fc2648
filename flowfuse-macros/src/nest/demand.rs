//! When each node still has a consumer.
//!
//! A *finisher* is a node that can finish early: a search, a `take`, or an outlet that can be
//! abandoned. Demand flows up from the sinks, and picks up each finisher that it passes.

use crate::graph::{Exit, Inputs, NodeId, Primitive};
use crate::passes::{Op, Subgraph};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;

/// Holds if, for one of the sets, none of its finishers has finished.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Demand(Vec<BTreeSet<NodeId>>);

impl Demand {
    pub fn always() -> Demand {
        Demand(vec![BTreeSet::new()])
    }

    pub fn until(finisher: NodeId) -> Demand {
        Demand(vec![BTreeSet::from([finisher])])
    }

    pub fn is_always(&self) -> bool {
        self.0.iter().any(BTreeSet::is_empty)
    }

    pub fn terms(&self) -> &[BTreeSet<NodeId>] {
        &self.0
    }

    pub fn implies(&self, other: &Demand) -> bool {
        self.0.iter().all(|term| other.0.iter().any(|weaker| weaker.is_subset(term)))
    }

    /// Adds an alternative, and says whether it was new.
    fn allow(&mut self, term: BTreeSet<NodeId>) -> bool {
        if self.0.iter().any(|weaker| weaker.is_subset(&term)) {
            return false;
        }
        self.0.retain(|stronger| !term.is_subset(stronger));
        self.0.push(term);
        true
    }

    /// The same, but only until these have finished.
    pub fn and_until(&self, finishers: &BTreeSet<NodeId>) -> Demand {
        Demand::any(&Vec::from_iter(self.0.iter().map(|term| Demand(vec![term | finishers]))))
    }

    pub fn any<'a>(demands: impl IntoIterator<Item = &'a Demand>) -> Demand {
        let mut any = Demand::default();
        for term in demands.into_iter().flat_map(|demand| &demand.0) {
            any.allow(term.clone());
        }
        any
    }
}

#[derive(Clone)]
pub struct Demands(BTreeMap<NodeId, Demand>);

impl Index<NodeId> for Demands {
    type Output = Demand;

    fn index(&self, id: NodeId) -> &Demand {
        &self.0[&id]
    }
}

impl FromIterator<(NodeId, Demand)> for Demands {
    fn from_iter<I: IntoIterator<Item = (NodeId, Demand)>>(demands: I) -> Demands {
        Demands(demands.into_iter().collect())
    }
}

pub(super) fn is_finisher(op: &Op) -> bool {
    op.finishes()
        || matches!(
            op.primitive,
            Primitive::Outlet(Exit::Call | Exit::Suspend | Exit::Consumer | Exit::Port | Exit::Channel)
        )
}

/// Whether `op` is told what `finisher` has finished. For one of groups, it must be in the view, and have no
/// place in a stored series to keep.
fn is_told(graph: &Subgraph, finisher: NodeId, op: &Op) -> bool {
    let own = &graph[finisher];
    !own.step_is(|step| step.finishes_groups())
        || op.tables.starts_with(&own.tables)
            && !matches!(op.primitive, Primitive::Source(_))
            && graph.teller(finisher).is_some()
}

impl Demands {
    pub fn of(graph: &Subgraph) -> Demands {
        if !graph.any(is_finisher) {
            return graph.iter().map(|(id, _)| (id, Demand::always())).collect();
        }
        let initial = |id: NodeId, op: &Op| match op.primitive {
            Primitive::Sink(_) if op.scope.is_view() => Demand::default(),
            Primitive::Sink(_) | Primitive::Outlet(_) if is_finisher(op) && is_told(graph, id, op) => {
                Demand::until(id)
            }
            Primitive::Sink(_) | Primitive::Outlet(_) => Demand::always(),
            _ => Demand::default(),
        };
        let mut demands: Demands = graph.iter().map(|(id, op)| (id, initial(id, op))).collect();
        // Ids are nearly in topological order, so this settles in a round or two.
        while graph.iter().rev().filter(|&(id, _)| demands.spread(graph, id)).count() > 0 {}
        demands
    }

    /// Passes the demand for `id` on to what it needs, and says whether anything changed.
    fn spread(&mut self, graph: &Subgraph, id: NodeId) -> bool {
        let (op, terms, mut changed) = (&graph[id], self[id].0.clone(), false);
        let is_padded = op.until.is_empty() && graph.stores_finisher(id);
        let opener = graph.opener(op.rate).filter(|_| op.inputs.is_empty() || is_padded);
        // A store and its readers leave out the same elements only if both run these finishers.
        let descriptor = op.scope.descriptor();
        let needs = op.inputs.iter().chain(&opener).chain(&descriptor).chain(&op.until);
        for (at, &needed) in needs.enumerate() {
            // What `take` packs is wanted only until `take` has finished.
            let guard = match op.primitive {
                Primitive::Pack { .. } if at == 0 => Some(graph[op.select()].series()),
                _ => None,
            };
            let passed = guard.into_iter().chain([needed]).filter(|&node| graph[node].finishes());
            // A finisher in a view starts afresh in the next segment, so outside it finishes nothing.
            // Nor does it stop a stored series of the view, which must keep its place for that segment.
            let view = graph[needed]
                .scope
                .descriptor()
                .filter(|_| !matches!(graph[needed].primitive, Primitive::Source(_)));
            let views: Vec<NodeId> =
                std::iter::successors(view, |&outer| graph[outer].scope.descriptor()).collect();
            let is_felt = |finisher: &NodeId| {
                graph[*finisher].scope.descriptor().is_none_or(|view| views.contains(&view))
                    && is_told(graph, *finisher, &graph[needed])
            };
            for term in &terms {
                let finishers = term.iter().chain(&op.until).copied().chain(passed.clone());
                let term = &finishers.filter(is_felt).collect() | &graph[needed].until;
                changed |= self.0.entry(needed).or_default().allow(term);
            }
        }
        changed
    }
}
