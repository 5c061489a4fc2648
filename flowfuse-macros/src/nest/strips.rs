//! The strip back end's schedule: the same nest, widened to a few hundred elements at a time.
//!
//! Each rate becomes a *stage*, a dense loop with no branch that the optimiser can vectorise. A
//! guard becomes a compress of the columns that its inner rate looks at, so no worker sees a
//! rejected element. A stage is itself a scalar nest, from columns to columns and sinks; a guard
//! that is not worth a compress, or cannot have one, just stays in it as an `if`.

use super::stages::Stages;
use super::{Demand, Demands, Loop, Nest, Statement, Values};
use crate::graph::{Entry, Exit, Inputs, NodeId, Primitive};
use crate::operators::Intake;
use crate::options::Options;
use crate::passes::{Op, Sharing, Subgraph};
use std::collections::BTreeMap;

/// With 4 KiB to a column, this bounds a loop's stack.
const MOST_COLUMNS: usize = 64;

/// Why a loop takes one element at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoStrips {
    Unplanned,
    Asked,
    Lends,
    ExitsEarly,
    HoldsLoop,
    Runs,
    Paced,
    HandsOn,
    NeedsClone,
    TooWide,
    Fails,
}

/// How an element is spread over columns: a zip stays apart, and is a tuple only in registers.
#[derive(Clone)]
pub enum Shape {
    /// A column with the element type of this node.
    Column(NodeId),
    /// As `Column`, but the elements are those of this source, which may already lie in a slice.
    Mirror {
        source: NodeId,
        typed_by: NodeId,
    },
    Tuple(Vec<Shape>),
    /// No column: it is computed from this counter of the stage.
    Counter(NodeId),
    /// Nothing looks at it.
    Unused,
}

impl Shape {
    /// For each column, the node that gives its element type, and the source that it mirrors.
    pub fn columns(&self) -> Vec<(NodeId, Option<NodeId>)> {
        match self {
            Shape::Column(typed_by) => vec![(*typed_by, None)],
            Shape::Mirror { source, typed_by } => vec![(*typed_by, Some(*source))],
            Shape::Tuple(parts) => parts.iter().flat_map(Shape::columns).collect(),
            Shape::Counter(_) | Shape::Unused => Vec::new(),
        }
    }
}

pub struct Stage {
    pub nest: Nest,
    /// For each outlet, the shape of each input.
    pub exports: BTreeMap<NodeId, Vec<Shape>>,
    /// For each inlet, its shape. Its columns are named after it.
    pub imports: BTreeMap<NodeId, Shape>,
    /// The outlets that stand for sinks which choose one element of the strip.
    pub choices: Vec<NodeId>,
    pub compresses: Vec<Compress>,
    /// Whether the stages below get the elements before one that fails here, ahead of the error.
    pub defers_failure: bool,
}

/// A guard between two stages.
pub struct Compress {
    pub select: NodeId,
    pub kind: CompressKind,
    pub stages: Vec<(bool, Stage)>,
}

pub enum CompressKind {
    /// By a column of flags.
    Flags(Vec<Packed>),
    /// A column of options, into the columns of this inlet.
    Present(NodeId),
    /// A column that this node steps over as a whole, into the columns of this inlet.
    Whole { node: NodeId, inlet: NodeId },
}

/// The columns of one series, named after the first of the two inlets that there is.
pub struct Packed {
    pub kept: Option<NodeId>,
    pub rejected: Option<NodeId>,
}

/// How a guard runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    Branch,
    /// An `if` around sinks that the optimiser vectorises under its flag.
    Mask,
    Compress,
}

impl Stage {
    /// How the guard of `select` runs in this stage or below.
    pub fn guard(&self, select: NodeId) -> Guard {
        let stages = self.all();
        if stages.iter().flat_map(|stage| &stage.compresses).any(|compress| compress.select == select) {
            return Guard::Compress;
        }
        let is_masked = |graph: &Subgraph, op: &Op| {
            let is_below = |below: &Op| op.opened.iter().any(|&side| graph.is_within(below.rate, side));
            !graph.any(|below| {
                is_below(below) && matches!(below.primitive, Primitive::Sink(step) if !step.is_cheap())
            })
        };
        let mut graphs = stages.iter().map(|stage| &stage.nest.graph);
        if graphs.any(|graph| graph.get(select).is_some_and(|op| is_masked(graph, op))) {
            Guard::Mask
        } else {
            Guard::Branch
        }
    }

    /// This stage and all that are below it.
    pub fn all(&self) -> Vec<&Stage> {
        let below =
            self.compresses.iter().flat_map(|compress| &compress.stages).flat_map(|(_, stage)| stage.all());
        [self].into_iter().chain(below).collect()
    }

    /// The source whose own elements are all that a sink takes, so that they need no column.
    pub fn mirrored(&self, sink: NodeId) -> Option<NodeId> {
        let (graph, op) = (&self.nest.graph, &self.nest.graph[sink]);
        let takes_all = op.rate == self.nest.root.rate && self.nest.demands[sink].is_always();
        Some(graph.base(op.series())).filter(|&input| takes_all && graph[input].is_indexed())
    }

    /// Whether it needs no buffer, and so can take any number of elements as one strip.
    pub fn is_unbounded(&self) -> bool {
        let (graph, rate) = (&self.nest.graph, self.nest.root.rate);
        let is_bounded = |(id, op): (NodeId, &Op)| match op.primitive.step().map(|step| step.intake()) {
            Some(Intake::Column) => true,
            // Room is made for every element, so under a guard memory would not follow the output.
            Some(Intake::Spare) => op.rate != rate || !self.nest.demands[id].is_always(),
            _ => false,
        };
        self.exports.is_empty() && !graph.iter().any(is_bounded)
    }

    /// Whether its one guard compresses only to feed sinks that take an element at a
    /// time. For wide elements, that pays only while the guard's branch is hard to predict.
    pub fn is_serial(&self) -> bool {
        let [_, inner] = self.all()[..] else { return false };
        let has_vectors = inner
            .nest
            .graph
            .any(|op| op.step_is(|step| !matches!(step.intake(), Intake::Push | Intake::Primed)));
        !has_vectors
    }

    /// The nodes whose element types must fit a strip: those of its columns and of its registers.
    pub fn element_types(&self) -> Vec<NodeId> {
        let in_registers = self.all().into_iter().flat_map(|stage| {
            let graph = &stage.nest.graph;
            let sinks = graph.select(|op| op.step_is(|step| step.intake() == Intake::Register));
            sinks.into_iter().map(move |sink| graph[graph[sink].series()].typed_by)
        });
        in_registers.chain(self.columns()).collect()
    }

    /// The node that gives each column, here or below, its element type.
    pub fn columns(&self) -> Vec<NodeId> {
        self.all()
            .into_iter()
            .flat_map(|stage| stage.exports.values().flatten())
            .flat_map(Shape::columns)
            .map(|(typed_by, _)| typed_by)
            .collect()
    }
}

pub struct Planner<'a> {
    pub graph: &'a Subgraph,
    pub demands: &'a Demands,
    pub values: &'a Values,
    pub options: &'a Options,
}

impl Planner<'_> {
    pub(super) fn plan_loops(&self, each: &mut Loop) {
        each.strips = self.plan(each).map(Box::new);
        self.plan_block(&mut each.body);
    }

    /// A flush runs once, so its loops stay scalar.
    fn plan_block(&self, block: &mut [Statement]) {
        for statement in block {
            match statement {
                Statement::Loop(each) => self.plan_loops(each),
                Statement::Guard { body, .. } | Statement::Wanted { body, .. } => self.plan_block(body),
                _ => {}
            }
        }
    }

    fn plan(&self, each: &Loop) -> Result<Stage, NoStrips> {
        let is_inside = |op: &Op| self.graph.is_within(op.rate, each.rate);
        let any = |test: &dyn Fn(&Op) -> bool| self.graph.any(|op| is_inside(op) && test(op));
        let streams = self.graph.select(|op| is_inside(op) && op.is_stream()).len();
        let speculates = !each.demand.is_always();
        let refusals = [
            (self.options.scalar, NoStrips::Asked),
            (self.graph.any(|op| op.sharing == Sharing::Lent), NoStrips::Lends),
 (!self.options.strips, NoStrips::Unplanned),
            (self.graph.any(|op| matches!(op.primitive, Primitive::Outlet(exit) if exit != Exit::Columns)), NoStrips::HandsOn),
            (self.graph.any(|op| op.held.is_some()), NoStrips::Paced),
            (any(&Op::repeats), NoStrips::HoldsLoop),
            (any(&|op| matches!(op.primitive, Primitive::Runs)), NoStrips::Runs),
            (speculates && !self.options.speculate, NoStrips::ExitsEarly),
            // Speculation must neither pull a stream once more, nor meet an error past the exit.
            (speculates && (streams > 0 || any(&|op| op.step_is(|step| step.is_fallible()))), NoStrips::ExitsEarly),
            (speculates && each.opener.is_some_and(|opener| matches!(self.graph[opener].primitive, Primitive::FlatMap(inner) if inner != crate::graph::Inner::Source)), NoStrips::ExitsEarly),
            (any(&|op| op.inputs.is_empty() && op.rate != each.rate), NoStrips::Paced),
            (streams > 0 && (each.opener.is_some() || self.graph.select(|op| op.inputs.is_empty()).len() > 1), NoStrips::Paced),
            (streams > 0 && any(&|op| op.step_is(|step| step.block().is_some())), NoStrips::Paced),
        ];
        if let Some(&(_, reason)) = refusals.iter().find(|(refused, _)| *refused) {
            return Err(reason);
        }
        let inside: Subgraph = self.graph.cloned(self.graph.select(is_inside)).collect();
        let nest =
            each.opener.filter(|&opener| matches!(self.graph[opener].primitive, Primitive::FlatMap(_)));
        let head =
            nest.map(|nest| (nest, self.graph[nest].beside(Primitive::Inlet(Entry::Head), Vec::new())));
        let ids = || inside.iter().map(|(id, _)| id).chain(nest);
        let demands: Demands = ids().map(|id| (id, self.demand(id, speculates))).collect();
        let stages = Stages {
            planner: self,
            inside: &inside,
            demands: &demands,
            looked_at: self.graph.looked_at(),
            speculates,
        };
        let stage = stages.stage(each.rate, Vec::from_iter(head), BTreeMap::new())?;
        if stage.columns().len() > MOST_COLUMNS { Err(NoStrips::TooWide) } else { Ok(stage) }
    }

    /// A speculated strip runs every node, except those that cannot be stepped once they are done.
    fn demand(&self, id: NodeId, speculates: bool) -> Demand {
        match self.graph[id].primitive.step() {
            _ if !speculates => self.demands[id].clone(),
            Some(step) if step.finishes() && !step.searches() => Demand::until(id),
            _ => Demand::always(),
        }
    }
}
