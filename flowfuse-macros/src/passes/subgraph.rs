//! The nodes of one loop, or of a part of one, and the tree that their rates form.

use super::Take;
use super::harmless::Harmless;
use crate::graph::{Exit, Fed, Inner, Input, Inputs, NodeId, Origin, Primitive, Scope};
use crate::operators::{Access, Join, Kind, Position, Reading, Step};
use crate::rates::{RateId, Rated};
use crate::sets::Sets;
use crate::syntax::weight::Weight;
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;
use std::rc::Rc;

const LONGEST_UNROLLED: usize = 16;

/// A node with its rates.
#[derive(Clone, Debug)]
pub struct Op {
    pub primitive: Primitive,
    pub inputs: Vec<NodeId>,
    /// The rate at which it runs. For a `flat_map` that is the outer rate.
    pub rate: RateId,
    pub opened: Vec<RateId>,
    pub scope: Scope,
    pub tables: Vec<NodeId>,
    pub typed_by: NodeId,
    pub lead: Option<usize>,
    pub length: Option<usize>,
    pub fed: Option<Fed>,
    /// A source whose elements a later loop takes, so that they cannot be moved into a column.
    pub is_lent: bool,
    /// In a loop that can fail, whether its worker evidently changes something.
    pub writes: bool,
    /// That of its worker, if it has one of the user's.
    pub weight: Weight,
    /// Whether it is a source that is derived through a `step_by`.
    pub has_step_by: bool,
    /// For a reader of a lazily stored series, how a consumer gets an element by value.
    pub held: Option<Take>,
    /// For the store or a reader of a series in a view, the finishers after any of which the rest
    /// of a segment is not stored.
    pub until: BTreeSet<NodeId>,
    /// The consumers of its input that must have had each element before it does.
    pub follows: BTreeSet<NodeId>,
    pub sharing: Sharing,
    pub harmless: Option<Rc<Harmless>>,
    pub origin: Origin,
}

/// How a node takes an element that a later consumer needs too.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    Cloned,
    /// As `Cloned`, in a loop that runs only if the element is `Clone`.
    ClonedIfPossible,
    /// By a copy, in a loop that runs only if the element is `Copy`.
    Copied,
    /// By a reborrow of each `&mut` in it.
    Lent,
}

impl Op {
    pub fn of(rated: &Rated, id: NodeId) -> Op {
        let node = rated.graph[id].clone();
        let rate =
            rated.rate(if matches!(node.primitive, Primitive::FlatMap(_)) { node.series() } else { id });
        let (scope, typed_by, lead, opened) =
            (node.scope, node.typed_by, node.lead, rated.opened(id).to_vec());
        Op {
            primitive: node.primitive,
            inputs: node.inputs,
            rate,
            opened,
            scope,
            tables: node.tables,
            typed_by,
            lead,
            length: node.length,
            fed: node.fed,
            is_lent: false,
            writes: false,
            weight: Weight::Lanewise,
            has_step_by: false,
            held: None,
            until: BTreeSet::new(),
            follows: BTreeSet::new(),
            sharing: Sharing::Cloned,
            harmless: None,
            origin: node.origin,
        }
    }

    /// The rate of its elements.
    pub fn output(&self) -> RateId {
        if matches!(self.primitive, Primitive::FlatMap(_)) { self.opened[0] } else { self.rate }
    }

    /// Another op at the rate of this one's elements, with their type.
    pub fn beside(&self, primitive: Primitive, inputs: Vec<NodeId>) -> Op {
        Op {
            primitive,
            inputs,
            rate: self.output(),
            opened: Vec::new(),
            lead: None,
            length: None,
            fed: None,
            is_lent: false,
            writes: false,
            weight: Weight::Lanewise,
            has_step_by: false,
            held: None,
            until: BTreeSet::new(),
            follows: BTreeSet::new(),
            harmless: None,
            ..self.clone()
        }
    }

    /// Whether it is a map or a sink, and `test` holds of its step.
    pub fn step_is(&self, test: impl FnOnce(&Step) -> bool) -> bool {
        self.primitive.step().is_some_and(test)
    }

    pub fn is_indexed(&self) -> bool {
        matches!(self.primitive, Primitive::Source(Reading::Replayable | Reading::Indexed | Reading::Derived))
    }

    pub fn is_stream(&self) -> bool {
        matches!(self.primitive, Primitive::Source(Reading::Stream))
    }

    pub fn is_zip_shortest(&self) -> bool {
        matches!(self.primitive, Primitive::Process(crate::graph::Process::Join(Join::ZipShortest)))
    }

    pub fn is_sink(&self) -> bool {
        matches!(self.primitive, Primitive::Sink(_))
    }

    /// Whether it is a sink with one result for the whole loop, not one for each segment.
    pub fn is_whole_sink(&self) -> bool {
        self.is_sink() && self.scope.is_whole()
    }

    pub fn is_series(&self) -> bool {
        use Primitive::{Outlet, Process, Runs, Segments, Select, Sink};
        !matches!(self.primitive, Select(_) | Segments | Runs | Sink(_) | Process(_) | Outlet(_))
    }

    /// Whether it opens an inner loop.
    pub fn repeats(&self) -> bool {
        matches!(self.primitive, Primitive::FlatMap(_) | Primitive::Segments)
    }

    /// Whether it opens an inner loop that strips unroll.
    pub fn unrolls(&self) -> bool {
        matches!(self.primitive, Primitive::FlatMap(Inner::Array))
    }

    /// The length of all its segments but the last, if that is small enough for their loop to be unrolled.
    pub fn short_length(&self) -> Option<usize> {
        self.length.filter(|length| (1..=LONGEST_UNROLLED).contains(length))
    }

    /// Whether it gives a last output after its last input.
    pub fn delays(&self) -> bool {
        matches!(self.primitive, Primitive::Runs) || self.step_is(|step| step.delays())
    }

    /// Whether it is a `step_by`, or a source that is derived through one.
    pub fn is_strided(&self) -> bool {
        self.has_step_by || self.step_is(|step| step.kind == Kind::Position(Position::StepBy))
    }

    pub fn finishes(&self) -> bool {
        self.step_is(|step| step.finishes())
    }

    /// Whether its end is that of its whole series, and not just of a segment or a group.
    pub fn ends_series(&self) -> bool {
        self.scope.is_whole() && self.step_is(|step| step.finishes() && !step.finishes_groups())
    }
}

impl Inputs for Op {
    fn get(&self, name: Input) -> Option<NodeId> {
        self.primitive.input(name, &self.inputs)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Subgraph {
    ops: BTreeMap<NodeId, Op>,
    /// A rate whose opener is not here is a root.
    openers: BTreeMap<RateId, NodeId>,
}

impl FromIterator<(NodeId, Op)> for Subgraph {
    fn from_iter<I: IntoIterator<Item = (NodeId, Op)>>(ops: I) -> Subgraph {
        let ops: BTreeMap<NodeId, Op> = ops.into_iter().collect();
        let openers =
            ops.iter().flat_map(|(&id, op)| op.opened.iter().map(move |&rate| (rate, id))).collect();
        Subgraph { ops, openers }
    }
}

impl Index<NodeId> for Subgraph {
    type Output = Op;

    fn index(&self, id: NodeId) -> &Op {
        &self.ops[&id]
    }
}

impl Subgraph {
    pub fn get(&self, id: NodeId) -> Option<&Op> {
        self.ops.get(&id)
    }

    pub fn lend(&mut self, source: NodeId) {
        self.ops.entry(source).and_modify(|op| op.is_lent = true);
    }

    pub fn hold(&mut self, source: NodeId, how: Take) {
        self.ops.entry(source).and_modify(|op| op.held = Some(how));
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (NodeId, &Op)> {
        self.ops.iter().map(|(&id, op)| (id, op))
    }

    /// The nodes for which `keep` holds.
    pub fn select(&self, keep: impl Fn(&Op) -> bool) -> Vec<NodeId> {
        self.iter().filter(|(_, op)| keep(op)).map(|(id, _)| id).collect()
    }

    pub fn any(&self, test: impl Fn(&Op) -> bool) -> bool {
        self.ops.values().any(test)
    }

    /// Whether it reads the batches of a kernel.
    pub fn is_fed(&self) -> bool {
        self.any(|op| op.fed.is_some())
    }

    pub fn cloned(&self, ids: impl IntoIterator<Item = NodeId>) -> impl Iterator<Item = (NodeId, Op)> {
        ids.into_iter().map(|id| (id, self[id].clone()))
    }

    pub fn opener(&self, rate: RateId) -> Option<NodeId> {
        self.openers.get(&rate).copied()
    }

    /// `rate` and the rates around it, each with its opener, from the inside out; not the root.
    pub fn path(&self, rate: RateId) -> impl Iterator<Item = (RateId, NodeId)> {
        let with_opener = |rate: RateId| Some((rate, self.opener(rate)?));
        std::iter::successors(with_opener(rate), move |&(_, opener)| with_opener(self[opener].rate))
    }

    pub fn root_of(&self, rate: RateId) -> RateId {
        self.path(rate).last().map_or(rate, |(_, opener)| self[opener].rate)
    }

    /// Whether `rate` is `outer` or is nested in it.
    pub fn is_within(&self, rate: RateId, outer: RateId) -> bool {
        rate == outer || self.path(rate).any(|(_, opener)| self[opener].rate == outer)
    }

    /// Whether `rate` can have several elements for one of the root.
    pub fn is_in_loop(&self, rate: RateId) -> bool {
        self.path(rate).any(|(_, opener)| self[opener].repeats())
    }

    /// Whether two rates are the two sides of some selector, so that no element has both.
    pub fn are_exclusive(&self, a: RateId, b: RateId) -> bool {
        self.path(a).any(|(side, select)| self.path(b).any(|(other, same)| same == select && other != side))
    }

    /// The node whose variable holds the elements of `id`.
    pub fn base(&self, mut id: NodeId) -> NodeId {
        while let Some(op) = self.get(id).filter(|op| op.primitive.is_alias()) {
            id = op.series();
        }
        id
    }

    /// Whether the elements of `id` are evidently tuples.
    pub fn is_zip(&self, id: NodeId) -> bool {
        self.get(self.base(id)).is_some_and(|op| matches!(op.primitive, Primitive::Zip))
    }

    /// Whether `id` keeps the flags or options of a finisher in a view, which has none for the rest
    /// of a segment once it has finished.
    pub fn stores_finisher(&self, id: NodeId) -> bool {
        let op = &self[id];
        matches!(op.primitive, Primitive::Sink(_) | Primitive::Outlet(Exit::Suspend))
            && self.get(op.series()).is_some_and(|input| input.finishes() && input.scope.is_view())
    }

    /// Each use of an element: who uses it, as which input, and how.
    pub fn uses(&self) -> impl Iterator<Item = (NodeId, usize, Access)> {
        let consumers = self.iter().filter(|(_, op)| !op.primitive.is_alias());
        let uses = consumers
            .flat_map(|(id, op)| (0..op.inputs.len()).map(move |at| (id, at, op.primitive.access(at))));
        uses.filter(|&(_, _, access)| access != Access::Ignore)
    }

    /// The nodes, aliases included, whose elements something looks at.
    pub fn looked_at(&self) -> BTreeSet<NodeId> {
        let mut seen = BTreeSet::new();
        for (user, at, _) in self.uses() {
            let mut id = self[user].inputs[at];
            while seen.insert(id) && self.get(id).is_some_and(|op| op.primitive.is_alias()) {
                id = self[id].series();
            }
        }
        seen
    }

    /// Sets of nodes that are linked by the inputs of those written before `end`.
    pub fn joined_before(&self, end: NodeId) -> Sets {
        let mut sets = Sets::default();
        for (&id, op) in self.ops.range(..end) {
            op.inputs.iter().for_each(|&input| sets.join(input, id));
        }
        sets
    }

    /// Sets of nodes that are linked by an edge that `follows` accepts, or by being sources of one rate.
    /// A lazily stored series is kept apart from other sources, which may be read further.
    pub fn linked(&self, follows: impl Fn(NodeId, NodeId) -> bool) -> Sets {
        let (mut sets, mut sources) = (Sets::default(), BTreeMap::new());
        for (id, op) in self.iter() {
            for &input in
                op.inputs.iter().chain(op.scope.descriptor().as_ref()).filter(|&&input| follows(input, id))
            {
                sets.join(input, id);
            }
            if matches!(
                op.primitive,
                Primitive::Source(_) | Primitive::Inlet(_) | Primitive::Port(_) | Primitive::Again { .. }
            ) {
                if op.held.is_none() {
                    sets.join(id, *sources.entry(op.rate).or_insert(id));
                }
                self.opener(op.rate).into_iter().for_each(|opener| sets.join(id, opener));
            }
        }
        sets
    }
}
