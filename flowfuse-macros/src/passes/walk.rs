//! Which nodes each group runs, and which it reads back.
//!
//! A worker runs at most once for each element, so a node with a worker that a later group needs is
//! stored by the first. A slice or a range is read again, and a node without a worker is run again.

use super::groups::Group;
use crate::graph::{Graph, Input, Inputs, NodeId, Primitive, Test};
use crate::operators::{Access, Kind, Reading};
use crate::rates::Rated;
use std::collections::{BTreeMap, BTreeSet};

/// The nodes that each group runs or reads back.
pub(super) struct Walk {
    pub nodes: Vec<BTreeSet<NodeId>>,
    /// The group that first runs each node.
    first: BTreeMap<NodeId, usize>,
    /// The nodes that are stored, by that group.
    pub stored: BTreeMap<NodeId, usize>,
}

/// Whether running a node again calls no worker and reads nothing twice that cannot be.
pub(super) fn is_free(graph: &Graph, id: NodeId) -> bool {
    match &graph[id].primitive {
        Primitive::Source(reading) => *reading == Reading::Replayable,
        Primitive::FlatMap(_) | Primitive::Process(_) | Primitive::Port(_) | Primitive::Results => false,
        Primitive::Map(step) if step.lookup().is_some() => false,
        primitive => !primitive.has_worker(),
    }
}

fn is_free_throughout(graph: &Graph, id: NodeId) -> bool {
    graph.upstream([id], |_| false).into_iter().all(|above| is_free(graph, above))
}

/// Whether the node is a half of a pair of which a part may be owned. To split
/// that pair again would take a clone of the part that is not wanted.
fn is_half_of_owned(graph: &Graph, id: NodeId) -> bool {
    let is_half = graph[id]
        .inputs
        .first()
        .is_some_and(|&pair| graph[pair].primitive.step().is_some_and(|step| step.kind == Kind::Split));
    let above = || graph.upstream([id], |_| false).into_iter().map(|above| &graph[above]);
    is_half && (above().any(|node| node.may_own) || !is_free_throughout(graph, id))
}

/// Whether a later group runs the node again, rather than reading it from a buffer.
pub(super) fn is_replayable(graph: &Graph, id: NodeId) -> bool {
    match graph[id].primitive {
        // Storing what a guard keeps takes less room than storing its flags and its input. But a
        // view needs the flags, to know where its segments end.
        Primitive::Pack { .. } | Primitive::Unwrap | Primitive::Combine => {
            graph[id].scope.is_view() || is_free_throughout(graph, id)
        }
        // The elements of a `flat_map` cannot be placed among the segments, but `concat` need not.
        Primitive::View { enters: false } if graph[id].scope.is_whole() => {
            let is_outside = |above: NodeId| {
                above != id
                    && (graph[above].scope.is_whole() || matches!(graph[above].primitive, Primitive::Results))
            };
            let is_inner_loop = |&above: &NodeId| {
                !is_outside(above) && matches!(graph[above].primitive, Primitive::FlatMap(_))
            };
            !graph.upstream([id], is_outside).iter().any(is_inner_loop)
        }
        _ => is_free(graph, id) && !is_half_of_owned(graph, id),
    }
}

/// What a loop must run beside a series that it reads back. Within a view, the guards above the
/// series place it among the segments.
pub(super) fn placing(rated: &Rated, id: NodeId) -> Vec<NodeId> {
    let graph = &rated.graph;
    let Some(view) = graph[id].scope.descriptor() else { return Vec::new() };
    // The `flat_map` of a view that has been left again only sets the rate.
    let views = Vec::from_iter(std::iter::successors(Some(view), |&outer| graph[outer].scope.descriptor()));
    let is_left = |above: NodeId| {
        matches!(graph[above].primitive, Primitive::FlatMap(_))
            && graph[above].scope.descriptor().is_some_and(|own| !views.contains(&own))
    };
    let places = |&above: &NodeId| {
        graph[above].scope.is_view() && rated.opened(above).contains(&rated.rate(id)) && !is_left(above)
    };
    graph.upstream([id], |_| false).into_iter().filter(places).chain([view]).collect()
}

impl Walk {
    pub(super) fn of(rated: &Rated, groups: &[Group]) -> Walk {
        Walk::below(rated, groups, &BTreeSet::new())
    }

    /// The walk in which every group reads the `lazy` series back.
    pub(super) fn below(rated: &Rated, groups: &[Group], lazy: &BTreeSet<NodeId>) -> Walk {
        Walk::storing(rated, groups, lazy, &BTreeSet::new())
    }

    /// The walk that also stores where a `dedup` or the like gave its elements, if it would otherwise
    /// run again, on clones, only to place another series. It cannot do that lazily.
    pub(super) fn sparing_clones(rated: &Rated, groups: &[Group]) -> Walk {
        let (graph, mut tested) = (&rated.graph, BTreeSet::new());
        loop {
            let walk = Walk::storing(rated, groups, &BTreeSet::new(), &tested);
            let is_only_placing = |id: &NodeId| {
                let takes_owned = || {
                    graph
                        .upstream([*id], |_| false)
                        .into_iter()
                        .any(|above| graph[above].may_own || !is_free(graph, above))
                };
                graph[*id].scope.is_view()
                    && graph[*id].primitive.step().is_some_and(|step| step.rearranges() && !step.has_worker())
                    && !tested.contains(id)
                    && walk.first.get(id).is_some_and(|&first| walk.only_tests(graph, *id, first))
                    && takes_owned()
            };
            match graph.ids().rfind(is_only_placing) {
                Some(id) => tested.insert(id),
                None => return walk,
            };
        }
    }

    /// The `tested` options are stored, and not computed again.
    fn storing(rated: &Rated, groups: &[Group], lazy: &BTreeSet<NodeId>, tested: &BTreeSet<NodeId>) -> Walk {
        let graph = &rated.graph;
        let mut walk = Walk { nodes: Vec::new(), first: BTreeMap::new(), stored: BTreeMap::new() };
        for (index, group) in groups.iter().enumerate() {
            let mut open = group.stores.clone();
            walk.stored
                .extend(open.iter().filter(|series| !lazy.contains(series)).map(|&series| (series, index)));
            for &goal in &group.goals {
                match (&graph[goal].primitive, graph[goal].series()) {
                    (Primitive::Store, series) if lazy.contains(&series) => {}
                    (Primitive::Store, series) => {
                        let storer = *walk.first.get(&series).unwrap_or(&index);
                        walk.stored.insert(series, storer);
                        open.extend((storer == index).then_some(series));
                    }
                    _ => open.push(goal),
                }
            }
            let mut nodes = BTreeSet::new();
            while let Some(id) = open.pop() {
                if !nodes.insert(id) {
                    continue;
                }
                if lazy.contains(&id) {
                    open.extend(placing(rated, id));
                    continue;
                }
                if let Some(earlier) = walk.group_of_other_part(rated, id) {
                    walk.nodes[earlier].insert(id);
                    walk.stored.insert(id, earlier);
                    walk.first.insert(id, earlier);
                }
                let first = *walk.first.entry(id).or_insert(index);
                if first < index
                    && (walk.stored.contains_key(&id) || tested.contains(&id) || !is_replayable(graph, id))
                {
                    walk.stored.insert(id, first);
                    open.extend(placing(rated, id));
                } else {
                    open.extend(graph[id].inputs.iter().chain(graph[id].scope.descriptor().as_ref()));
                }
            }
            walk.nodes.push(nodes);
        }
        walk
    }

    /// The earlier group that takes the other part of a computed `partition` or `unzip`. It stores this
    /// part in place of what was split, so that each element is moved once and needs no `Clone`.
    fn group_of_other_part(&self, rated: &Rated, id: NodeId) -> Option<usize> {
        let (graph, node) = (&rated.graph, &rated.graph[id]);
        if self.first.contains_key(&id) || node.scope.is_view() {
            return None;
        }
        let is_other_part = |&other: &NodeId| match (&node.primitive, &graph[other].primitive) {
            _ if graph[other].inputs != node.inputs => false,
            (Primitive::Pack { keep }, Primitive::Pack { keep: other }) => keep != other,
            _ => node
                .get(Input::Series)
                .and_then(|pair| graph[pair].primitive.step())
                .is_some_and(|step| step.kind == Kind::Split),
        };
        let takes_it = |&group: &usize| {
            let is_taken = |other: &NodeId| is_other_part(other) && self.first.get(other) == Some(&group);
            self.nodes[group].iter().any(is_taken)
        };
        let is_computed = || !is_free_throughout(graph, id) || is_half_of_owned(graph, id);
        (0..self.nodes.len()).find(takes_it).filter(|_| is_computed())
    }

    /// Whether `id` gives options of which later groups need only to know which are present.
    pub fn is_only_tested(&self, graph: &Graph, id: NodeId) -> bool {
        self.stored.get(&id).is_some_and(|&storer| self.only_tests(graph, id, storer))
    }

    fn only_tests(&self, graph: &Graph, id: NodeId, after: usize) -> bool {
        let mut groups = after + 1..self.nodes.len();
        groups.clone().any(|group| self.users(graph, id, group).next().is_some())
            && groups.all(|group| {
                self.users(graph, id, group).all(|(user, _)| match graph[user].primitive {
                    Primitive::Select(Test::Present) => true,
                    Primitive::Unwrap => !self.looks_at(graph, user, group),
                    _ => false,
                })
            })
    }

    /// The nodes that a group runs on `series`, each with how it takes that.
    fn users<'a>(
        &'a self,
        graph: &'a Graph,
        series: NodeId,
        group: usize,
    ) -> impl Iterator<Item = (NodeId, Access)> + 'a {
        let running = self.nodes[group].iter().filter(move |&&user| !self.is_read_back(user, group));
        running.flat_map(move |&user| {
            let places = graph[user].inputs.iter().enumerate().filter(move |&(_, &input)| input == series);
            places.map(move |(at, _)| (user, graph[user].primitive.access(at)))
        })
    }

    fn looks_at(&self, graph: &Graph, series: NodeId, group: usize) -> bool {
        self.users(graph, series, group).any(|(user, access)| {
            access != Access::Ignore || graph[user].primitive.is_alias() && self.looks_at(graph, user, group)
        })
    }

    pub fn is_read_back(&self, id: NodeId, group: usize) -> bool {
        self.stored.get(&id).is_some_and(|&storer| storer < group)
    }
}
