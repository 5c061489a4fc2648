//! Cutting one loop into the stages of a strip.

mod cuts;
mod shapes;

use super::nulls::LateNulls;
use super::planner::Planner;
use super::shape::Shape;
use super::strips::{Branch, Compress, CompressKind, NoStrips, Pace, Packed, Stage};
use super::{Demand, Demands, Nest, failures};
use crate::graph::{Entry, Exit, Inputs, NodeId, Primitive, Test};
use crate::operators::{Access, Intake, Kind, Step};
use crate::passes::{Op, Sharing, Subgraph};
use crate::rates::RateId;
use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};

pub struct Stages<'a> {
    pub planner: &'a Planner<'a>,
    pub inside: &'a Subgraph,
    pub looked_at: BTreeSet<NodeId>,
    /// Whether the loop has no part in storing a view, which needs a flag for each element.
    pub is_plain: bool,
    /// Whether its strips are the outermost loop's, and so have a bounded length.
    pub is_outermost: bool,
    /// What holds from the start of the loop to its end.
    pub known: Demand,
    /// The outlets to branches get the ids after this.
    pub last_id: Cell<usize>,
}

/// What becomes one stage and those below it.
pub struct Part {
    pub rate: RateId,
    pub nodes: BTreeSet<NodeId>,
    pub inlets: Vec<(NodeId, Op)>,
    pub imports: BTreeMap<NodeId, Shape>,
    pub is_top: bool,
}

/// A stage while it is being cut out.
struct Cutting<'a> {
    stages: &'a Stages<'a>,
    part: &'a Part,
    /// The nodes that run for every element of the strip that reaches them.
    trunk: &'a BTreeSet<NodeId>,
    /// The nodes that are still to be placed.
    left: BTreeSet<NodeId>,
    ops: Vec<(NodeId, Op)>,
    exports: BTreeMap<NodeId, Vec<Shape>>,
}

impl Stages<'_> {
    /// A part in which the `trunk` runs densely. Without one, it is a single loop.
    pub fn stage(
        &self,
        part: &Part,
        trunk: Option<&BTreeSet<NodeId>>,
        wanted: &Demand,
    ) -> Result<Stage, NoStrips> {
        let (is_exact, none) = (trunk.is_none(), BTreeSet::new());
        let trunk = trunk.unwrap_or(&none);
        let left = part.nodes.iter().copied().filter(|id| !part.imports.contains_key(id)).collect();
        let mut cutting =
            Cutting { stages: self, part, trunk, left, ops: part.inlets.clone(), exports: BTreeMap::new() };
        let openers =
            trunk.iter().copied().filter(|&id| self.inside[id].rate == part.rate && cutting.is_cut(id));
        let compresses: Vec<Compress> =
            Vec::from_iter(openers).into_iter().map(|id| cutting.compress(id)).collect::<Result<_, _>>()?;
        let others = if is_exact { BTreeSet::new() } else { &cutting.left - trunk };
        let branches: Vec<Branch> = self
            .branches(part, &others)
            .into_iter()
            .map(|(nodes, taken)| cutting.branch(nodes, &taken))
            .collect::<Result<_, _>>()?;
        let choices = cutting.place_rest();
        let (nest, copies) = cutting.nest()?;
        let defers_failure = !compresses.is_empty() && failures::can_defer(&nest);
        if !defers_failure && !compresses.is_empty() && failures::must_defer(self.inside, &nest) {
            return Err(NoStrips::Fails);
        }
        let (exports, imports, wanted) = (cutting.exports, part.imports.clone(), wanted.clone());
        let narrowed = nest.graph.iter().filter(|(_, op)| !nest.graph.is_in_loop(op.rate));
        let narrowed =
            narrowed.filter_map(|(id, _)| Some((id, self.narrow_elements(id, part, trunk)?))).collect();
        Ok(Stage {
            narrowed,
            direct: BTreeMap::new(),
            defers_failure,
            nest,
            exports,
            imports,
            choices,
            compresses,
            wanted,
            pace: Pace::Dense,
            branches,
            copies,
        })
    }
}

impl Cutting<'_> {
    fn members(&self, select: NodeId) -> Vec<NodeId> {
        self.stages.inside.select(|member| member.primitive.is_packed() && member.select() == select)
    }

    /// Puts an outlet to columns in the place of `like`.
    fn export(&mut self, id: NodeId, like: NodeId, inputs: Vec<NodeId>, shapes: Vec<Shape>) {
        let like = &self.stages.planner.graph[like];
        let outlet = Op {
            primitive: Primitive::Outlet(Exit::Columns),
            inputs,
            rate: self.part.rate,
            opened: Vec::new(),
            ..like.clone()
        };
        self.exports.insert(id, shapes);
        self.ops.push((id, outlet));
    }

    fn packed_shape(&self, member: NodeId) -> Shape {
        if self.stages.looked_at.contains(&member) { self.counted_shape(member) } else { Shape::Unused }
    }

    /// The shape of a series, with the counters of this stage left to the mask.
    fn counted_shape(&self, id: NodeId) -> Shape {
        let (graph, base) = (self.stages.planner.graph, self.stages.planner.graph.base(id));
        let is_own = self.trunk.contains(&base) && graph[base].rate == self.part.rate;
        match graph[base].primitive {
            Primitive::Zip => {
                Shape::Tuple(graph[base].inputs.iter().map(|&part| self.counted_shape(part)).collect())
            }
            Primitive::Map(step) if step.kind == Kind::Counter && is_own => Shape::Indices(base),
            _ => self.stages.column(id, self.part.rate),
        }
    }

    fn compress(&mut self, select: NodeId) -> Result<Compress, NoStrips> {
        let (stages, graph, rate) = (self.stages, self.stages.inside, self.part.rate);
        let (op, tested) = (&graph[select], graph[select].series());
        let members = if op.unrolls() { vec![select] } else { self.members(select) };
        let (inlet, sieve) = (members[0], self.sieve(select).filter(|_| !op.unrolls()));
        // A guard by position needs no column of elements that nothing looks at.
        let is_seen = stages.looked_at.contains(&inlet)
            || sieve.is_none_or(|node| graph[node].primitive.access(0) != Access::Ignore);
        let kind = if op.unrolls() {
            self.export(select, select, vec![tested], vec![stages.column(tested, rate)]);
            CompressKind::Unroll(stages.planner.graph[tested].typed_by)
        } else if let Some(node) = sieve {
            let (test, series) = (&graph[node], graph[node].series());
            self.left.remove(&node);
            if is_seen {
                // Arrays, runs and keys are found in one slice.
                let needs_slice = test.step_is(|step| step.compresses() || step.gives_arrays());
                let apart =
                    Some(stages.shape(series, rate)).filter(|shape| !needs_slice && shape.can_be_sieved());
                self.export(
                    inlet,
                    inlet,
                    vec![series],
                    vec![apart.unwrap_or_else(|| stages.column(series, rate))],
                );
            }
            let has_worker = test.primitive.has_worker();
            let harmless = test.harmless.as_ref().filter(|_| has_worker).map(|each| each.provisos.clone());
            let speculates = has_worker && stages.planner.options.speculate && test.finishes();
            let gives_arrays = test.step_is(Step::gives_arrays);
            CompressKind::Sieve { node, inlet, has_worker, harmless, speculates, gives_arrays }
        } else if matches!(op.primitive, Primitive::Select(Test::Present)) {
            self.export(inlet, inlet, vec![tested], vec![self.options_shape(tested, inlet)]);
            CompressKind::Present(inlet)
        } else {
            self.flags(select, &members)
        };
        self.left.remove(&select);
        let mut below: Vec<(bool, Stage)> = Vec::new();
        for (&side, keep) in op.opened.iter().zip([true, false]) {
            let inlets =
                Vec::from_iter(members.iter().copied().filter(|&member| graph[member].output() == side));
            let nodes: BTreeSet<NodeId>;
            (nodes, self.left) = self.left.iter().partition(|&&id| graph.is_within(graph[id].rate, side));
            let shape = |inlet: NodeId| match kind {
                CompressKind::Flags(_) => self.packed_shape(inlet),
                _ if !is_seen => Shape::Unused,
                _ => Shape::Column(graph[inlet].typed_by),
            };
            let part = Part {
                rate: side,
                nodes,
                imports: inlets.iter().map(|&inlet| (inlet, shape(inlet))).collect(),
                inlets: inlets
                    .iter()
                    .map(|&inlet| (inlet, graph[inlet].beside(Primitive::Inlet(Entry::Columns), Vec::new())))
                    .collect(),
                is_top: false,
            };
            if !inlets.is_empty() {
                below.push((keep, stages.below(&part)?));
            }
        }
        let sides = match &kind {
            CompressKind::Flags(packed) => {
                Vec::from_iter(packed.iter().map(|each| [each.kept, each.rejected]))
            }
            CompressKind::Present(inlet) => vec![[Some(*inlet), None]],
            _ => Vec::new(),
        };
        // One side could not be packed where it lies while the other still waits there.
        for inlets in sides {
            let collector = |inlet: NodeId| {
                below
                    .iter()
                    .enumerate()
                    .find_map(|(side, (_, stage))| Some((side, inlet, stage.collector(inlet)?)))
            };
            let collectors: Option<Vec<_>> = inlets.into_iter().flatten().map(collector).collect();
            for (side, inlet, sink) in collectors.into_iter().flatten() {
                below[side].1.direct.insert(inlet, sink);
            }
        }
        let moves = !op.unrolls() && sieve.is_none_or(|node| graph[node].step_is(Step::compresses));
        let keeps_strips = sieve
            .is_some_and(|node| graph[node].step_is(|step| matches!(step.kind, Kind::Suffix | Kind::Unique)));
        let late_nulls = match (self.exports.get(&inlet).map(Vec::as_slice), &mut below[..]) {
            (Some([Shape::Valid { .. }]), [(_, stage)]) => LateNulls::arrange(stage, inlet),
            _ => None,
        };
        Ok(Compress { select, kind, moves, keeps_strips, late_nulls, stages: below })
    }

    /// The shape of the `options` of which `inlet` gets those that are present.
    fn options_shape(&self, options: NodeId, inlet: NodeId) -> Shape {
        let op = &self.stages.planner.graph[options];
        let are_own = self.part.is_top && op.step_is(Step::gives_slots);
        match are_own.then(|| self.stages.column(op.series(), self.part.rate)) {
            Some(Shape::Mirror { source, .. }) => Shape::Valid { source, typed_by: inlet },
            _ => Shape::Column(inlet),
        }
    }

    fn flags(&mut self, select: NodeId, members: &[NodeId]) -> CompressKind {
        let (graph, tested) = (self.stages.planner.graph, self.stages.inside[select].series());
        let flags = match self.stages.column(tested, self.part.rate) {
            Shape::Mirror { source, typed_by } if self.part.is_top => Shape::Flags { source, typed_by },
            _ => Shape::Column(graph[tested].typed_by),
        };
        self.export(select, select, vec![tested], vec![flags]);
        let mut packed: BTreeMap<NodeId, Packed> = BTreeMap::new();
        for &member in members.iter().filter(|member| self.stages.looked_at.contains(member)) {
            let sides = packed.entry(graph[member].series()).or_insert(Packed { kept: None, rejected: None });
            let side = if graph[member].rate == graph[select].opened[0] {
                &mut sides.kept
            } else {
                &mut sides.rejected
            };
            *side = Some(member);
        }
        for (&series, sides) in &packed {
            if let Some(first) = sides.kept.or(sides.rejected) {
                self.export(first, first, vec![series], vec![self.packed_shape(first)]);
            }
        }
        CompressKind::Flags(packed.into_values().collect())
    }

    /// Cuts out the `nodes`, which read the `taken` series from columns.
    fn branch(&mut self, nodes: BTreeSet<NodeId>, taken: &BTreeSet<NodeId>) -> Result<Branch, NoStrips> {
        let (stages, graph, rate) = (self.stages, self.stages.planner.graph, self.part.rate);
        let is_seen = |series: NodeId| stages.is_seen(series, &nodes);
        let (mut columns, mut imports, mapped) =
            (Vec::new(), BTreeMap::new(), stages.mapped(self.part, &nodes, taken));
        self.left.retain(|&id| Some(id) != mapped);
        for &series in taken {
            let shape = if is_seen(series) { stages.shape(series, rate) } else { Shape::Unused };
            if is_seen(series) {
                stages.last_id.set(stages.last_id.get() + 1);
                let outlet = NodeId(stages.last_id.get());
                let filling = if Some(series) == mapped { graph[series].series() } else { series };
                let filled =
                    if Some(series) == mapped { stages.column(filling, rate) } else { shape.clone() };
                self.export(outlet, series, vec![filling], vec![filled]);
                columns.push((outlet, series));
            }
            imports.insert(series, shape);
        }
        self.left.retain(|id| !nodes.contains(id));
        let inlets = taken
            .iter()
            .map(|&inlet| (inlet, graph[inlet].beside(Primitive::Inlet(Entry::Columns), Vec::new())))
            .collect();
        let stage = stages.below(&Part { rate, nodes, inlets, imports, is_top: false })?;
        let may_fail = mapped.is_some_and(|map| graph[map].step_is(Step::is_fallible));
        Ok(Branch { columns, mapped, may_fail, stage })
    }

    /// Puts what is left into the stage, and gives the sinks that choose from a column.
    fn place_rest(&mut self) -> Vec<NodeId> {
        let (stages, graph, rate, mut choices) =
            (self.stages, self.stages.planner.graph, self.part.rate, Vec::new());
        for id in std::mem::take(&mut self.left) {
            let op = &graph[id];
            match op.primitive {
                Primitive::Sink(step)
                    if step.intake() == Intake::Choice && op.rate == rate && self.trunk.contains(&id) =>
                {
                    let elements = op.inputs[1..].iter().map(|&element| stages.chosen_shape(element, rate));
                    let shapes =
                        [Shape::Column(graph[op.series()].typed_by)].into_iter().chain(elements).collect();
                    self.export(id, id, op.inputs.clone(), shapes);
                    choices.push(id);
                }
                Primitive::Replicate => self
                    .ops
                    .push((id, Op { inputs: vec![graph.base(op.series()), op.descriptor()], ..op.clone() })),
                _ => self.ops.push((id, op.clone())),
            }
        }
        choices
    }

    /// The stage's nest, and the handles of what it copies.
    fn nest(&self) -> Result<(Nest, Vec<NodeId>), NoStrips> {
        let Planner { graph: outer, demands, values, options } = *self.stages.planner;
        let demand = |id: NodeId, op: &Op| match op.primitive {
            Primitive::Inlet(_) | Primitive::Outlet(Exit::Columns) => Demand::always(),
            _ if !self.trunk.contains(&id) => demands[id].clone(),
            // These cannot be stepped once they are done.
            _ if op.step_is(|step| step.finishes() && !step.searches()) => Demand::until(id),
            _ => Demand::always(),
        };
        let demands: Demands = self.ops.iter().map(|(id, op)| (*id, demand(*id, op))).collect();
        let graph = Some(self.ops.iter().cloned().collect())
            .filter(|_| !self.ops.is_empty())
            .ok_or(NoStrips::Unplanned)?;
        let mut nest = Nest::build(graph, demands, Some(values), options).map_err(|_| NoStrips::Unplanned)?;
        // Strips may not ask more of the element types than the scalar nest does.
        let flags = outer.select(|op| matches!(op.primitive, Primitive::Select(Test::Flag)));
        let cloneable = BTreeSet::from_iter(
            values.cloned(outer).chain(flags.into_iter().map(|select| outer.base(outer[select].series()))),
        );
        let input = |&(user, at): &(NodeId, usize)| outer.base(nest.graph[user].inputs[at]);
        let extra = Vec::from_iter(
            nest.values
                .clones
                .iter()
                .filter(|clone| !cloneable.contains(&input(clone)))
                .map(|&(user, _)| user),
        );
        let copies = nest
            .values
            .clones
            .iter()
            .filter(|(user, _)| extra.contains(user))
            .map(|clone| outer[input(clone)].typed_by)
            .collect();
        let copying = |(id, op): (NodeId, &Op)| {
            (id, Op { sharing: if extra.contains(&id) { Sharing::Copied } else { op.sharing }, ..op.clone() })
        };
        nest.graph = nest.graph.iter().map(copying).collect();
        Ok((nest, copies))
    }
}
