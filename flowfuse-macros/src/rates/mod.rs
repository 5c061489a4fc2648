//! Rate inference: which series have one length, and so can share one loop counter.
//!
//! Every source opens a *free* rate, whose length is checked at run time, so it unifies with other
//! free rates and with either side of a descriptor. A guard, a `flat_map` or a join opens a rate
//! whose length nothing else is known to have.

mod messages;

use crate::errors::{ErrorCode, Mistake, Mistakes, unless};
use crate::graph::{Graph, Input, Inputs, NodeId, Primitive};
use crate::limits;
use crate::operators::grouped::Lookup;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RateId(pub usize);

/// A graph whose rates have been checked.
pub struct Rated {
    pub graph: Graph,
    rates: Vec<RateId>,
    opened: Vec<Vec<RateId>>,
    labels: BTreeMap<RateId, String>,
    pub warnings: Mistakes,
}

impl Rated {
    /// The rate at which a node runs and gives its output. A selector or descriptor has its input's,
    /// and a `flat_map` its inner rate.
    pub fn rate(&self, node: NodeId) -> RateId {
        self.rates[node.0]
    }

    /// The rates that a node opens below its input's: a selector's two, with `true` first.
    pub fn opened(&self, node: NodeId) -> &[RateId] {
        &self.opened[node.0]
    }

    pub fn label(&self, rate: RateId) -> Option<&str> {
        self.labels.get(&rate).map(String::as_str)
    }

    /// The user's label, or a made-up one.
    pub fn name(&self, rate: RateId) -> String {
        self.labels.get(&rate).cloned().unwrap_or_else(|| {
            let mut name = format!("k{}", rate.0 + 1);
            while self.labels.values().any(|label| *label == name) {
                name.push('\'');
            }
            name
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Free,
    /// The data of a descriptor by lengths; several may describe the same data.
    Data,
    /// One element for each run.
    Runs,
    Fixed,
}

struct Rate {
    /// Union-find: the rate that this one was unified into, or itself.
    leader: RateId,
    kind: Kind,
    /// The node that opened it.
    origin: NodeId,
    /// The rates that it is nested in.
    parents: Vec<RateId>,
    depth: usize,
    /// The table whose groups it counts, if their number depends on the keys.
    table: Option<NodeId>,
}

struct Inference<'a> {
    graph: &'a Graph,
    rates: Vec<Rate>,
    /// `None` below a mistake, where any rate is accepted so that it is reported once.
    of_node: Vec<Option<RateId>>,
    opened: Vec<Vec<RateId>>,
    mistakes: Mistakes,
}

pub fn infer(graph: Graph) -> Result<Rated, Mistakes> {
    let count = graph.nodes.len();
    let mut inference = Inference {
        graph: &graph,
        rates: Vec::new(),
        of_node: vec![None; count],
        opened: vec![Vec::new(); count],
        mistakes: Vec::new(),
    };
    // A second traversal is added after the nodes that read it.
    let (again, written): (Vec<NodeId>, Vec<NodeId>) =
        graph.ids().partition(|&id| matches!(graph[id].primitive, Primitive::Again { .. }));
    for node in written {
        inference.of_node[node.0] = inference.rate_of(node);
        for &copy in again
            .iter()
            .filter(|&&copy| matches!(graph[copy].primitive, Primitive::Again { of, .. } if of == node))
        {
            inference.of_node[copy.0] = inference.rate_of(copy);
        }
        inference.check_labels(node);
    }
    inference.mistakes.truncate(16);
    // Number the rates from 0, in the order in which they begin.
    let mut numbers: BTreeMap<RateId, RateId> = BTreeMap::new();
    let mut number = |rate: RateId| {
        let next = RateId(numbers.len());
        *numbers.entry(inference.find(rate)).or_insert(next)
    };
    let rates: Vec<RateId> =
        inference.of_node.iter().map(|rate| rate.map_or(RateId(0), &mut number)).collect();
    let opened =
        inference.opened.iter().map(|rates| rates.iter().copied().map(&mut number).collect()).collect();
    let labels =
        graph.labels.iter().rev().map(|label| (rates[label.series.0], label.label.to_string())).collect();
    let warnings = graph.ids().filter_map(|node| inference.check_both_segmented(node)).collect();
    let mistakes = inference.mistakes;
    unless(mistakes, Rated { graph, rates, opened, labels, warnings })
}

impl Inference<'_> {
    fn find(&self, mut rate: RateId) -> RateId {
        while self.rates[rate.0].leader != rate {
            rate = self.rates[rate.0].leader;
        }
        rate
    }

    fn open(&mut self, node: NodeId, kind: Kind, parent: Option<RateId>) -> RateId {
        let id = RateId(self.rates.len());
        let depth = parent.map_or(0, |parent| self.rates[self.find(parent).0].depth + 1);
        if depth == limits::DEPTH + 1
            && self.mistakes.iter().all(|mistake| mistake.code != ErrorCode::TooLarge)
        {
            let problem = format!("guards and loops are nested more than {} deep", limits::DEPTH);
            let mistake = Mistake::new(ErrorCode::TooLarge, self.graph[node].origin.place, problem);
            self.mistakes.push(mistake.repair("join neighbouring filters with `&&`"));
        }
        let lookup = |table: NodeId| self.graph[table].primitive.step()?.lookup();
        let table = self.graph[node].groups_of.filter(|&table| lookup(table) != Some(Lookup::Index));
        self.rates.push(Rate {
            leader: id,
            kind,
            origin: node,
            parents: Vec::from_iter(parent),
            depth,
            table,
        });
        if parent.is_some() {
            self.opened[node.0].push(id);
        }
        id
    }

    /// Whether `inner` is nested in `outer`, at any depth.
    fn is_within(&self, inner: RateId, outer: RateId) -> bool {
        let (mut open, mut seen) = (vec![self.find(inner)], vec![false; self.rates.len()]);
        while let Some(rate) = open.pop() {
            if !std::mem::replace(&mut seen[rate.0], true) {
                open.extend(self.rates[rate.0].parents.iter().map(|&parent| self.find(parent)));
            }
        }
        seen[self.find(outer).0]
    }

    fn unify(&mut self, a: RateId, b: RateId) -> bool {
        let (a, b) = (self.find(a), self.find(b));
        let (keep, merge) = match (self.rates[a.0].kind, self.rates[b.0].kind) {
            _ if a == b => return true,
            (Kind::Free | Kind::Data | Kind::Runs, Kind::Free) | (Kind::Data, Kind::Data) => (a, b),
            (Kind::Free, Kind::Data | Kind::Runs) => (b, a),
            _ => return false,
        };
        let tables = [a, b].map(|rate| self.rates[rate.0].table);
        if self.is_within(a, b) || self.is_within(b, a) || matches!(tables, [Some(a), Some(b)] if a != b) {
            return false;
        }
        self.rates[keep.0].table = tables[0].or(tables[1]);
        let parents = std::mem::take(&mut self.rates[merge.0].parents);
        self.rates[keep.0].parents.extend(parents);
        self.rates[merge.0].leader = keep;
        true
    }

    /// Requires `series`, an input of `node`, to have the rate `wanted`.
    fn require(
        &mut self,
        node: NodeId,
        series: NodeId,
        wanted: RateId,
        why: messages::Wanted,
    ) -> Option<RateId> {
        let found = self.of_node[series.0]?;
        if self.unify(wanted, found) {
            return Some(wanted);
        }
        self.mistakes.push(self.mismatch(self.graph[node].origin.place, series, found, wanted, why));
        None
    }

    /// The outer and inner rates of a descriptor.
    fn sides(&self, descriptor: NodeId) -> Option<(RateId, RateId)> {
        let (own, opened) = (self.of_node[descriptor.0]?, *self.opened[descriptor.0].first()?);
        Some(if matches!(self.graph[descriptor].primitive, Primitive::Runs) {
            (opened, own)
        } else {
            (own, opened)
        })
    }

    fn rate_of(&mut self, node: NodeId) -> Option<RateId> {
        use messages::Wanted;
        let (own, inputs) = (&self.graph[node], &self.graph[node].inputs);
        let first = inputs.first().and_then(|first| self.of_node[first.0]);
        match self.graph[node].primitive {
            Primitive::Source(_) | Primitive::Inlet(_) | Primitive::Again { same_rate: false, .. } => {
                Some(self.open(node, Kind::Free, None))
            }
            Primitive::Again { of, same_rate: true } => self.of_node[of.0],
            Primitive::Map(_) | Primitive::Sink(_) | Primitive::Outlet(_) | Primitive::Store => first,
            Primitive::View { enters: false } | Primitive::Reverse => first,
            Primitive::Zip | Primitive::Meet => {
                self.check_views(node)?;
                inputs[1..].iter().try_fold(first?, |rate, &other| {
                    self.require(node, other, rate, Wanted::Zip(own.series()))
                })
            }
            Primitive::Select(_) => {
                self.open(node, Kind::Fixed, Some(first?));
                self.open(node, Kind::Fixed, first);
                first
            }
            Primitive::Pack { keep } => {
                self.check_views(node)?;
                self.require(node, own.series(), self.of_node[own.select().0]?, Wanted::Flags(own.select()))?;
                Some(self.opened[own.select().0][usize::from(!keep)])
            }
            Primitive::Unwrap => self.opened[own.select().0].first().copied(),
            Primitive::Combine => {
                self.check_groups(node)?;
                let [kept, rejected] = self.opened[own.select().0][..] else { return None };
                self.require(node, own.input(Input::Kept), kept, Wanted::Side(own.select()))?;
                self.require(node, own.input(Input::Rejected), rejected, Wanted::Side(own.select()))?;
                self.check_both_grouped(node, [kept, rejected])?;
                first
            }
            Primitive::FlatMap(_) => Some(self.open(node, Kind::Fixed, Some(first?))),
            Primitive::Segments | Primitive::Runs => {
                let kind = if matches!(self.graph[node].primitive, Primitive::Runs) {
                    Kind::Runs
                } else {
                    Kind::Data
                };
                self.open(node, kind, Some(first?));
                first
            }
            Primitive::View { enters: true } if own.tables.last() == Some(&own.descriptor()) => {
                self.check_views(node)?;
                self.require(
                    node,
                    own.series(),
                    self.of_node[own.descriptor().0]?,
                    Wanted::Data(own.descriptor()),
                )
            }
            Primitive::View { enters: true } => {
                self.check_entry(node)?;
                self.require(
                    node,
                    own.series(),
                    self.sides(own.descriptor())?.1,
                    Wanted::Data(own.descriptor()),
                )
            }
            Primitive::Replicate => {
                let (outer, inner) = self.sides(own.descriptor())?;
                self.require(node, own.series(), outer, Wanted::Segment(own.descriptor()))?;
                Some(inner)
            }
            Primitive::Indices => Some(self.sides(own.descriptor())?.1),
            Primitive::Keys => Some(self.sides(own.descriptor())?.0),
            Primitive::Results => first.and(Some(self.sides(own.descriptor())?.0)),
            Primitive::Process(_) => first,
            Primitive::Port(_) => Some(self.open(node, Kind::Fixed, None)),
        }
    }

    fn is_in_view(&self, node: NodeId, view: Option<NodeId>) -> bool {
        view.is_none()
            || std::iter::successors(self.graph[node].scope.descriptor(), |&outer| {
                self.graph[outer].scope.descriptor()
            })
            .any(|each| Some(each) == view)
    }

    /// Series that meet may not be in the views of unrelated descriptors.
    fn check_views(&mut self, node: NodeId) -> Option<()> {
        self.check_groups(node)?;
        let Some(&stray) = self.graph[node]
            .inputs
            .iter()
            .find(|&&input| !self.is_in_view(node, self.graph[input].scope.descriptor()))
        else {
            return Some(());
        };
        self.mistakes.push(self.crossed_views(node, stray));
        None
    }

    /// Nor may they be in unrelated keyed views, or in a keyed view and in segments that began after it.
    fn check_groups(&mut self, node: NodeId) -> Option<()> {
        let (graph, own) = (self.graph, &self.graph[node]);
        let Some(&table) = own.tables.last() else { return Some(()) };
        let other = own
            .inputs
            .iter()
            .map(|&input| &graph[input].tables)
            .find(|tables| !own.tables.starts_with(tables));
        let other = other.and_then(|tables| tables.last().copied());
        let Some(other) = other.or(own.scope.descriptor().filter(|_| own.scope != graph[table].scope)) else {
            return Some(());
        };
        self.mistakes.push(self.crossed_groups(node, [table, other]));
        None
    }

    /// A `combine` cannot be in a keyed view that began on one of its `sides`.
    fn check_both_grouped(&mut self, node: NodeId, sides: [RateId; 2]) -> Option<()> {
        let Some(&table) = self.graph[node].tables.last() else { return Some(()) };
        let rate = self.of_node[table.0]?;
        if !sides.iter().any(|&side| self.is_within(rate, side)) {
            return Some(());
        }
        self.mistakes.push(self.half_grouped(node, table));
        None
    }

    /// A `combine` whose segments began on one side has none for the other's elements. That matters only to
    /// what keeps a state for each segment.
    fn check_both_segmented(&self, node: NodeId) -> Option<Mistake> {
        let own = Some(&self.graph[node]).filter(|own| matches!(own.primitive, Primitive::Combine))?;
        let descriptor = own.scope.descriptor()?;
        let (_, inner) = self.sides(descriptor)?;
        let is_outside = |id: NodeId| self.of_node[id.0].is_some_and(|rate| !self.is_within(rate, inner));
        let is_misled = |&id: &NodeId| {
            let below = &self.graph[id];
            id > node
                && below.primitive.has_state()
                && below.scope.descriptor() == Some(descriptor)
                && is_outside(id)
        };
        let misled = self.graph.ids().find(is_misled).filter(|_| is_outside(node))?;
        Some(self.half_segmented(misled, descriptor))
    }

    /// A series can enter a view only from outside it.
    fn check_entry(&mut self, node: NodeId) -> Option<()> {
        let series = self.graph[node].series();
        if self.is_in_view(node, self.graph[series].scope.descriptor()) {
            return Some(());
        }
        self.mistakes.push(self.crossed_views(node, series));
        None
    }

    /// Two series with one label have one rate.
    fn check_labels(&mut self, node: NodeId) {
        let labels = &self.graph.labels;
        for label in labels {
            let Some(first) =
                labels.iter().find(|first| first.label == label.label && first.scope == label.scope)
            else {
                continue;
            };
            if label.series.max(first.series) != node {
                continue;
            }
            if let (Some(wanted), Some(found)) = (self.of_node[first.series.0], self.of_node[label.series.0])
                && !self.unify(wanted, found)
            {
                let why = messages::Wanted::Label(first.series, label.label.clone());
                self.mistakes.push(self.mismatch(
                    label.label.span().into(),
                    label.series,
                    found,
                    wanted,
                    why,
                ));
            }
        }
    }
}
