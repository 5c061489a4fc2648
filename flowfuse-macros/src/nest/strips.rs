//! The strip back end's schedule: the same nest, widened to a few hundred elements at a time.
//!
//! Each rate becomes a *stage*, a dense loop with no branch that the optimiser can vectorise. A
//! guard becomes a compress of the columns that its inner rate looks at, so no worker sees a
//! rejected element. A stage is itself a scalar nest, from columns to columns and sinks; a guard
//! that is not worth a compress, or cannot have one, just stays in it as an `if`.

use super::{Demand, Demands, Level, Nest, Statement, Values};
use crate::graph::{Entry, Exit, NodeId, Primitive, Test};
use crate::operators::Lane;
use crate::options::Options;
use crate::passes::{Op, Subgraph};
use crate::rates::RateId;
use std::collections::{BTreeMap, BTreeSet};

/// With 4 KiB to a column, this bounds a loop's stack.
const MOST_COLUMNS: usize = 64;

/// Why a loop takes one element at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Unplanned,
    Asked,
    ExitsEarly,
    HoldsLoop,
    Runs,
    Paced,
    HandsOn,
    NeedsClone,
    TooWide,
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
        let has_vectors = inner.nest.graph.any(|op| {
            op.primitive.step().is_some_and(|step| !matches!(step.lane, Lane::Push | Lane::Primed))
        });
        !has_vectors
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
 (!self.options.strips, Scalar::Unplanned),
            (self.graph.any(|op| matches!(op.primitive, Primitive::Outlet(exit) if exit != Exit::Columns)), Scalar::HandsOn),
            (any(&Op::repeats), Scalar::HoldsLoop),
            (any(&|op| matches!(op.primitive, Primitive::Runs)), Scalar::Runs),
            (speculates && !self.options.speculate, Scalar::ExitsEarly),
            // Speculation must neither pull a stream once more, nor meet an error past the exit.
            (speculates && (streams > 0 || any(&|op| op.primitive.step().is_some_and(|step| step.fallible))), Scalar::ExitsEarly),
            (speculates && level.opener.is_some_and(|opener| matches!(self.graph[opener].primitive, Primitive::Nest(inner) if inner != crate::graph::Inner::Source)), Scalar::ExitsEarly),
            (any(&|op| op.inputs.is_empty() && op.rate != level.rate), Scalar::Paced),
            (streams > 0 && (level.opener.is_some() || self.graph.select(|op| op.inputs.is_empty()).len() > 1), Scalar::Paced),
            (streams > 0 && any(&|op| op.primitive.step().is_some_and(|step| step.block.is_some())), Scalar::Paced),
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

/// Cuts one loop into stages.
struct Stages<'a> {
    planner: &'a Planner<'a>,
    inside: &'a Subgraph,
    demands: &'a Demands,
    looked_at: BTreeSet<NodeId>,
    speculates: bool,
}

impl Stages<'_> {
    fn is_compressed(&self, select: NodeId) -> bool {
        let (graph, op) = (self.inside, &self.inside[select]);
        let is_below = |below: &Op| op.opened.iter().any(|&side| graph.is_within(below.rate, side));
        // A sum or a count vectorises under a mask, and is better off without the compress.
        let is_worth_it = |below: &Op| match below.primitive {
            Primitive::Sink(step) => !step.cheap,
            Primitive::Outlet(_) => true,
            _ => below.delays(),
        };
        let is_whole = graph.get(op.inputs[0]).is_some_and(Op::delays);
        let members = graph.select(|member| member.inputs.get(1) == Some(&select));
        [select, op.inputs[0]].iter().chain(&members).all(|&id| self.demands[id].is_always())
            && !graph.any(|other| matches!(other.primitive, Primitive::Combine) && other.inputs[0] == select)
            && (is_whole || graph.any(|below| is_below(below) && is_worth_it(below)))
    }

    /// The shape of a series in the stage of `rate`.
    fn shape(&self, id: NodeId, rate: RateId) -> Shape {
        let graph = self.planner.graph;
        let (base, typed_by) = (graph.base(id), graph[id].typed_by);
        match &graph[base] {
            zip if matches!(zip.primitive, Primitive::Zip) => {
                Shape::Tuple(zip.inputs.iter().map(|&part| self.shape(part, rate)).collect())
            }
            source if source.is_indexed() && source.rate == rate => Shape::Mirror { source: base, typed_by },
            _ => Shape::Column(typed_by),
        }
    }

    /// The shape of an element that is chosen from a strip at `rate`.
    fn chosen_shape(&self, id: NodeId, rate: RateId) -> Shape {
        match self.inside.get(self.inside.base(id)) {
            Some(op) if op.rate != rate => self.shape(id, rate),
            Some(zip) if matches!(zip.primitive, Primitive::Zip) => {
                Shape::Tuple(zip.inputs.iter().map(|&part| self.chosen_shape(part, rate)).collect())
            }
            Some(op) if op.primitive.step().is_some_and(|step| step.counts) => {
                Shape::Counter(self.inside.base(id))
            }
            _ => self.shape(id, rate),
        }
    }

    /// The stage of `rate`, whose inlets are `ops`.
    fn stage(
        &self,
        rate: RateId,
        mut ops: Vec<(NodeId, Op)>,
        imports: BTreeMap<NodeId, Shape>,
    ) -> Result<Stage, Scalar> {
        let (graph, outer) = (self.inside, self.planner.graph);
        let mut selects = graph.select(|op| op.rate == rate && matches!(op.primitive, Primitive::Select(_)));
        selects.retain(|&select| self.is_compressed(select));
        let (mut exports, mut choices, mut compresses) = (BTreeMap::new(), Vec::new(), Vec::new());
        let mut export = |id: NodeId, inputs: Vec<NodeId>, shapes: Vec<Shape>| {
            exports.insert(id, shapes);
            (
                id,
                Op {
                    primitive: Primitive::Outlet(Exit::Columns),
                    inputs,
                    rate,
                    opened: Vec::new(),
                    ..graph[id].clone()
                },
            )
        };
        let mut replaced: BTreeSet<NodeId> = imports.keys().copied().collect();
        for &select in &selects {
            let (op, tested) = (&graph[select], graph[select].inputs[0]);
            let members = graph.select(|member| member.inputs.get(1) == Some(&select));
            let shape = |member: NodeId| {
                if self.looked_at.contains(&member) { self.shape(member, rate) } else { Shape::Unused }
            };
            let kind = if matches!(op.primitive, Primitive::Select(Test::Present)) {
                let (inlet, column) = (members[0], vec![Shape::Column(members[0])]);
                if graph.get(tested).is_some_and(Op::delays) {
                    replaced.insert(tested);
                    ops.push(export(inlet, graph[tested].inputs.clone(), column));
                    CompressKind::Whole { node: tested, inlet }
                } else {
                    ops.push(export(inlet, vec![tested], column));
                    CompressKind::Present(inlet)
                }
            } else {
                ops.push(export(select, vec![tested], vec![Shape::Column(outer[tested].typed_by)]));
                let mut packed: BTreeMap<NodeId, Packed> = BTreeMap::new();
                for &member in members.iter().filter(|member| self.looked_at.contains(member)) {
                    let sides = packed
                        .entry(graph[member].inputs[0])
                        .or_insert(Packed { kept: None, rejected: None });
                    *(if graph[member].rate == op.opened[0] {
                        &mut sides.kept
                    } else {
                        &mut sides.rejected
                    }) = Some(member);
                }
                for (&series, sides) in &packed {
                    ops.extend(
                        sides
                            .kept
                            .or(sides.rejected)
                            .map(|first| export(first, vec![series], vec![shape(first)])),
                    );
                }
                CompressKind::Flags(packed.into_values().collect())
            };
            let mut stages = Vec::new();
            for (&side, keep) in op.opened.iter().zip([true, false]) {
                let inlets = || members.iter().copied().filter(|&member| graph[member].rate == side);
                let ops = inlets()
                    .map(|inlet| (inlet, graph[inlet].beside(Primitive::Inlet(Entry::Columns), Vec::new())));
                if inlets().next().is_some() {
                    stages.push((
                        keep,
                        self.stage(
                            side,
                            ops.collect(),
                            inlets().map(|inlet| (inlet, shape(inlet))).collect(),
                        )?,
                    ));
                }
            }
            compresses.push(Compress { select, kind, stages });
            replaced.insert(select);
        }
        let is_here = |op: &Op| {
            graph.is_within(op.rate, rate)
                && !graph.path(op.rate).any(|(_, select)| selects.contains(&select))
        };
        for (id, op) in graph.iter().filter(|(id, op)| is_here(op) && !replaced.contains(id)) {
            match op.primitive {
                Primitive::Sink(step)
                    if step.lane == Lane::Choice
                        && op.rate == rate
                        && self.demands[id].is_always()
                        && (self.speculates || !step.finishes) =>
                {
                    let elements = op.inputs[1..].iter().map(|&element| self.chosen_shape(element, rate));
                    let shapes =
                        [Shape::Column(outer[op.inputs[0]].typed_by)].into_iter().chain(elements).collect();
                    ops.push(export(id, op.inputs.clone(), shapes));
                    choices.push(id);
                }
                Primitive::Replicate => {
                    ops.push((id, Op { inputs: vec![outer.base(op.inputs[0]), op.inputs[1]], ..op.clone() }))
                }
                _ => ops.push((id, op.clone())),
            }
        }
        let (values, options) = (self.planner.values, self.planner.options);
        let nest = Nest::build(ops.into_iter().collect(), self.demands.clone(), Some(values), options)
            .map_err(|_| Scalar::Unplanned)?;
        // Strips may not ask more of the element types than the scalar nest does.
        let plain = outer
            .select(|op| matches!(op.primitive, Primitive::Select(Test::Flag)))
            .into_iter()
            .map(|select| outer.base(outer[select].inputs[0]));
        let cloneable: BTreeSet<NodeId> = values.cloned(outer).chain(plain).collect();
        if nest.values.cloned(&nest.graph).any(|value| !cloneable.contains(&outer.base(value))) {
            return Err(Scalar::NeedsClone);
        }
        Ok(Stage { nest, exports, imports, choices, compresses })
    }
}
