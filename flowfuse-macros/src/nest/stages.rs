//! Cutting one loop into the stages of a strip.

use super::strips::{Compress, CompressKind, NoStrips, Packed, Planner, Shape, Stage};
use super::{Demands, Nest, failures};
use crate::graph::{Entry, Exit, Inputs, NodeId, Primitive, Test};
use crate::operators::{Intake, Kind};
use crate::passes::{Op, Subgraph};
use crate::rates::RateId;
use std::collections::{BTreeMap, BTreeSet};

pub struct Stages<'a> {
    pub planner: &'a Planner<'a>,
    pub inside: &'a Subgraph,
    pub demands: &'a Demands,
    pub looked_at: BTreeSet<NodeId>,
    pub speculates: bool,
}

impl Stages<'_> {
    fn is_compressed(&self, select: NodeId) -> bool {
        let (graph, op) = (self.inside, &self.inside[select]);
        let is_below = |below: &Op| op.opened.iter().any(|&side| graph.is_within(below.rate, side));
        // A sum or a count vectorises under a mask, and is better off without the compress.
        let is_worth_it = |below: &Op| match below.primitive {
            Primitive::Sink(step) => !step.is_cheap(),
            Primitive::Outlet(_) => true,
            _ => below.delays(),
        };
        let is_whole = graph.get(op.series()).is_some_and(Op::delays);
        let members = graph.select(|member| member.primitive.is_packed() && member.select() == select);
        let outer = self.planner.graph;
        let is_lent = |member: &NodeId| self.looked_at.contains(member) && outer[outer.base(*member)].is_lent;
        let is_stored = graph.select(|user| user.inputs.contains(&op.series())).len() > 1 + members.len();
        !(is_whole && is_stored)
            && [select, op.series()].iter().chain(&members).all(|&id| self.demands[id].is_always())
            && !graph.any(|other| matches!(other.primitive, Primitive::Combine) && other.select() == select)
            && !members.iter().any(is_lent)
            && failures::allow_compress(graph, select)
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
            Some(op) if op.step_is(|step| step.kind == Kind::Counter) => Shape::Counter(self.inside.base(id)),
            _ => self.shape(id, rate),
        }
    }

    /// The stage of `rate`, whose inlets are `ops`.
    pub fn stage(
        &self,
        rate: RateId,
        mut ops: Vec<(NodeId, Op)>,
        imports: BTreeMap<NodeId, Shape>,
    ) -> Result<Stage, NoStrips> {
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
            let (op, tested) = (&graph[select], graph[select].series());
            let members = graph.select(|member| member.primitive.is_packed() && member.select() == select);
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
                    let sides =
                        packed.entry(graph[member].series()).or_insert(Packed { kept: None, rejected: None });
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
                    if step.intake() == Intake::Choice
                        && op.rate == rate
                        && self.demands[id].is_always()
                        && (self.speculates || !step.finishes()) =>
                {
                    let elements = op.inputs[1..].iter().map(|&element| self.chosen_shape(element, rate));
                    let shapes =
                        [Shape::Column(outer[op.series()].typed_by)].into_iter().chain(elements).collect();
                    ops.push(export(id, op.inputs.clone(), shapes));
                    choices.push(id);
                }
                Primitive::Replicate => ops
                    .push((id, Op { inputs: vec![outer.base(op.series()), op.descriptor()], ..op.clone() })),
                _ => ops.push((id, op.clone())),
            }
        }
        let (values, options) = (self.planner.values, self.planner.options);
        let nest = Nest::build(ops.into_iter().collect(), self.demands.clone(), Some(values), options)
            .map_err(|_| NoStrips::Unplanned)?;
        // Strips may not ask more of the element types than the scalar nest does.
        let plain = outer
            .select(|op| matches!(op.primitive, Primitive::Select(Test::Flag)))
            .into_iter()
            .map(|select| outer.base(outer[select].series()));
        let cloneable: BTreeSet<NodeId> = values.cloned(outer).chain(plain).collect();
        if nest.values.cloned(&nest.graph).any(|value| !cloneable.contains(&outer.base(value))) {
            return Err(NoStrips::NeedsClone);
        }
        let defers_failure = !compresses.is_empty() && failures::can_defer(&nest);
        if !defers_failure && !compresses.is_empty() && failures::must_defer(graph, &nest) {
            return Err(NoStrips::Fails);
        }
        Ok(Stage { defers_failure, nest, exports, imports, choices, compresses })
    }
}
