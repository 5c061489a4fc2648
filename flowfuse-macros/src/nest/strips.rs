//! The strip back end's schedule: the same nest, widened to a few hundred elements at a time.
//!
//! Each rate becomes a *stage*, a dense loop with no branch that the optimiser can vectorise. A
//! guard becomes a compress of the columns that its inner rate looks at, so no worker sees a
//! rejected element. A stage is itself a scalar nest, from columns to columns and sinks; a guard
//! that is not worth a compress, or cannot have one, just stays in it as an `if`.

use super::stages::Stages;
use super::{Demand, Demands, Level, Nest, Statement, Values};
use crate::graph::{Entry, Exit, NodeId, Primitive};
use crate::operators::Lane;
use crate::options::Options;
use crate::passes::{Op, Sharing, Subgraph};
use std::collections::BTreeMap;

/// With 4 KiB to a column, this bounds a loop's stack.
const MOST_COLUMNS: usize = 64;

/// Why a loop takes one element at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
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

impl Stage {
    /// This stage and all that are below it.
    pub fn all(&self) -> Vec<&Stage> {
        let below =
            self.compresses.iter().flat_map(|compress| &compress.stages).flat_map(|(_, stage)| stage.all());
        [self].into_iter().chain(below).collect()
    }

    /// Whether it needs no buffer, and so can take any number of elements as one strip.
    pub fn is_unbounded(&self) -> bool {
        let (graph, rate) = (&self.nest.graph, self.nest.root.rate);
        let is_bounded = |(id, op): (NodeId, &Op)| match op.primitive.step().map(|step| step.lane) {
            Some(Lane::Column) => true,
            // Room is made for every element, so under a guard memory would not follow the output.
            Some(Lane::Window) => op.rate != rate || !self.nest.demands[id].is_always(),
            _ => false,
        };
        self.exports.is_empty() && !graph.iter().any(is_bounded)
    }

    /// Whether its one guard compresses only to feed sinks that take an element at a
    /// time. For wide elements, that pays only while the guard's branch is hard to predict.
    pub fn is_serial(&self) -> bool {
        let [_, inner] = self.all()[..] else { return false };
        let has_vectors =
            inner.nest.graph.any(|op| op.step_is(|step| !matches!(step.lane, Lane::Push | Lane::Primed)));
        !has_vectors
    }

    /// The nodes whose element types must fit a strip: those of its columns and of its registers.
    pub fn element_types(&self) -> Vec<NodeId> {
        let in_registers = self.all().into_iter().flat_map(|stage| {
            let graph = &stage.nest.graph;
            let sinks = graph.select(|op| op.step_is(|step| step.lane == Lane::Register));
            sinks.into_iter().map(move |sink| graph[graph[sink].inputs[0]].typed_by)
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
    pub(super) fn plan_levels(&self, level: &mut Level) {
        level.strips = self.plan(level).map(Box::new);
        self.plan_block(&mut level.body);
    }

    /// A flush runs once, so its loops stay scalar.
    fn plan_block(&self, block: &mut [Statement]) {
        for statement in block {
            match statement {
                Statement::Loop(level) => self.plan_levels(level),
                Statement::Guard { body, .. } | Statement::Wanted { body, .. } => self.plan_block(body),
                _ => {}
            }
        }
    }

    fn plan(&self, level: &Level) -> Result<Stage, Scalar> {
        let is_inside = |op: &Op| self.graph.is_within(op.rate, level.rate);
        let any = |test: &dyn Fn(&Op) -> bool| self.graph.any(|op| is_inside(op) && test(op));
        let streams = self.graph.select(|op| is_inside(op) && op.is_stream()).len();
        let speculates = !level.demand.is_always();
        let refusals = [
            (self.options.scalar, Scalar::Asked),
            (self.graph.any(|op| op.sharing == Sharing::Lent), Scalar::Lends),
 (!self.options.strips, Scalar::Unplanned),
            (self.graph.any(|op| matches!(op.primitive, Primitive::Outlet(exit) if exit != Exit::Columns)), Scalar::HandsOn),
            (self.graph.any(|op| op.held.is_some()), Scalar::Paced),
            (any(&Op::repeats), Scalar::HoldsLoop),
            (any(&|op| matches!(op.primitive, Primitive::Runs)), Scalar::Runs),
            (speculates && !self.options.speculate, Scalar::ExitsEarly),
            // Speculation must neither pull a stream once more, nor meet an error past the exit.
            (speculates && (streams > 0 || any(&|op| op.step_is(|step| step.fallible))), Scalar::ExitsEarly),
            (speculates && level.opener.is_some_and(|opener| matches!(self.graph[opener].primitive, Primitive::Nest(inner) if inner != crate::graph::Inner::Source)), Scalar::ExitsEarly),
            (any(&|op| op.inputs.is_empty() && op.rate != level.rate), Scalar::Paced),
            (streams > 0 && (level.opener.is_some() || self.graph.select(|op| op.inputs.is_empty()).len() > 1), Scalar::Paced),
            (streams > 0 && any(&|op| op.step_is(|step| step.block.is_some())), Scalar::Paced),
        ];
        if let Some(&(_, reason)) = refusals.iter().find(|(refused, _)| *refused) {
            return Err(reason);
        }
        let inside: Subgraph = self.graph.cloned(self.graph.select(is_inside)).collect();
        let nest = level.opener.filter(|&opener| matches!(self.graph[opener].primitive, Primitive::Nest(_)));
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
        let stage = stages.stage(level.rate, Vec::from_iter(head), BTreeMap::new())?;
        if stage.columns().len() > MOST_COLUMNS { Err(Scalar::TooWide) } else { Ok(stage) }
    }

    /// A speculated strip runs every node, except those that cannot be stepped once they are done.
    fn demand(&self, id: NodeId, speculates: bool) -> Demand {
        match self.graph[id].primitive.step() {
            _ if !speculates => self.demands[id].clone(),
            Some(step) if step.finishes && !step.searches => Demand::until(id),
            _ => Demand::always(),
        }
    }
}
