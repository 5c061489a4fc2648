//! The nodes that may run in vain, or be left out, without anything noticing.
//!
//! A worker's syntax can show that it has no effect and cannot panic. Operators can be overloaded, so
//! the types of its elements and of what it captures must then be std's own, which a loop tests.

use super::{Op, Subgraph};
use crate::graph::{Code, Flow, Graph, Inner, Input, Inputs, NodeId, Primitive, Process};
use crate::operators::{Kind, Position, Step, Worker};
use crate::syntax::effects::{Cells, Manner, Use, known};
use crate::syntax::standing::{Anchor, anchor, stands_alone};
use std::collections::BTreeSet;
use std::rc::Rc;

/// Something about a type, which the optimiser decides.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Proviso {
    /// The elements of this handle are of a primitive type.
    BuiltIn(NodeId),
    /// They are, or else these show that they are made of such.
    MadeOf(NodeId, Rc<Provisos>),
    /// They are floats.
    Float(NodeId),
    /// One of the `captures` of this node is of a primitive type.
    Captured(NodeId, usize, Operand),
    /// Nothing can tell how far this source is read.
    ReadsAhead(NodeId),
    Copy(NodeId),
}

/// The types for which a worker is harmless.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Operand {
    BuiltIn,
    /// It has arithmetic, which could overflow for an integer.
    Float,
}

impl Operand {
    fn of(self, typed_by: NodeId) -> Proviso {
        if self == Operand::Float { Proviso::Float(typed_by) } else { Proviso::BuiltIn(typed_by) }
    }
}

pub type Provisos = BTreeSet<Proviso>;

#[derive(Debug, Default)]
pub struct Harmless {
    pub provisos: Provisos,
    /// Each has an anchor if it does not stand alone.
    pub captures: Vec<(Use, Option<Anchor>)>,
}

/// The loop with its harmless nodes marked, where an operator or a guard could make use of that.
pub fn marked(flow: &Flow, graph: &Graph, ops: Subgraph) -> Subgraph {
    let leaves_out = |step: &Step| step.finishes() || matches!(step.kind, Kind::Position(_) | Kind::Suffix);
    let may_guard = |id: NodeId| match ops[id].primitive {
        Primitive::FlatMap(Inner::Element) => cfg!(feature = "arrow"),
        ref primitive => matches!(primitive, Primitive::Select(_)),
    };
    let is_guarded_map =
        |op: &Op| matches!(op.primitive, Primitive::Map(_)) && ops.opener(op.rate).is_some_and(may_guard);
    let cuts_short =
        |op: &Op| matches!(op.primitive, Primitive::Process(Process::Join(join)) if join.ends_early());
    if !ops.any(|op| op.step_is(leaves_out) || cuts_short(op) || flow.options.strips && is_guarded_map(op)) {
        return ops;
    }
    let marker = Marker { flow, graph, ops: &ops };
    ops.iter().map(|(id, op)| (id, Op { harmless: marker.node(id, 0).map(Rc::new), ..op.clone() })).collect()
}

/// Types are followed through this many workers.
const MOST_WORKERS: usize = 8;

struct Marker<'a> {
    flow: &'a Flow,
    graph: &'a Graph,
    ops: &'a Subgraph,
}

impl Marker<'_> {
    fn node(&self, id: NodeId, depth: usize) -> Option<Harmless> {
        use Primitive::*;
        let op = self.ops.get(id).filter(|op| id.0 < self.graph.nodes.len() && op.held.is_none())?;
        let given = |provisos: Provisos| Some(Harmless { provisos, captures: Vec::new() });
        match op.primitive {
            Source(_) => given([Proviso::ReadsAhead(id)].into()),
            Zip | Meet | Select(_) | Pack { .. } | Unwrap | Combine | View { .. } | Indices => {
                given(Provisos::new())
            }
            FlatMap(Inner::Element) => given(Provisos::new()),
            Map(step) | Sink(step) => match step.kind {
                Kind::Call | Kind::Prefix | Kind::Suffix | Kind::MappedPrefix | Kind::Running
                    if step.worker == Worker::Shared =>
                {
                    let binding = self.flow.binding(id)?;
                    let code = binding.code();
                    let worker = code.last()?;
                    let operand = if worker.called.may_panic { Operand::Float } else { Operand::BuiltIn };
                    // To run ahead of a running float would only add a second loop to a serial one.
                    (step.kind != Kind::Running || operand == Operand::BuiltIn).then_some(())?;
                    let captures = captures(worker, self.flow.options.is_explained)?;
                    let mut provisos = self.elements(op.series(), operand, depth + 1);
                    provisos.extend((0..captures.len()).map(|at| Proviso::Captured(id, at, operand)));
                    provisos.extend((step.kind == Kind::Running).then_some(Proviso::BuiltIn(op.typed_by)));
                    Some(Harmless { provisos, captures })
                }
                Kind::Clone | Kind::Dedup | Kind::Position(Position::Windows) => {
                    given(self.elements(op.series(), Operand::BuiltIn, depth))
                }
                Kind::Copy | Kind::Counter | Kind::Split | Kind::Half | Kind::Tuple | Kind::Position(_) => {
                    given(Provisos::new())
                }
                _ if step.searches() || step.sums_columns() => given(Provisos::new()),
                _ => None,
            },
            _ => None,
        }
    }

    /// What shows that the elements of a series are made of primitive types.
    fn elements(&self, series: NodeId, operand: Operand, depth: usize) -> Provisos {
        let op = &self.ops[self.ops.base(series)];
        let inputs = |inputs: &[NodeId]| {
            inputs.iter().flat_map(|&input| self.elements(input, operand, depth + 1)).collect()
        };
        let made_of = |parts: Provisos| [Proviso::MadeOf(op.typed_by, Rc::new(parts))].into();
        match op.primitive {
            _ if depth > MOST_WORKERS => None,
            Primitive::Zip => Some(inputs(&op.inputs)),
            Primitive::Port(_) if self.ops[op.input(Input::Process)].is_zip_shortest() => {
                Some(inputs(&self.ops[op.input(Input::Process)].inputs))
            }
            Primitive::Unwrap if self.ops[op.series()].step_is(|step| step.kind == Kind::RunningPrefix) => {
                None
            }
            Primitive::Unwrap if self.ops[op.series()].step_is(Step::rearranges) => {
                Some(inputs(&op.inputs[..1]))
            }
            Primitive::Map(step) if step.kind == Kind::Tuple => Some(inputs(&op.inputs)),
            // A harmless worker can make an integer of a float.
            _ if operand == Operand::Float && !op.step_is(Step::rearranges) => None,
            Primitive::Unwrap | Primitive::FlatMap(Inner::Element) => Some(made_of(inputs(&op.inputs[..1]))),
            Primitive::Map(step) if step.rearranges() || matches!(step.kind, Kind::Split | Kind::Half) => {
                Some(inputs(&op.inputs))
            }
            Primitive::Map(step) if matches!(step.kind, Kind::Call | Kind::MappedPrefix) => {
                self.node(self.ops.base(series), depth).map(|own| made_of(own.provisos))
            }
            _ => None,
        }
        .unwrap_or_else(|| [operand.of(op.typed_by)].into())
    }
}

/// What a worker captures, if its syntax shows it to be harmless.
fn captures(worker: &Code, is_explained: bool) -> Option<Vec<(Use, Option<Anchor>)>> {
    let effects = &worker.called;
    let is_opaque = effects.may_construct
        || effects.cells != Cells::Untouched
        || effects.names_anything
        || effects.reads_anything;
    let is_harmless =
        effects.is_harmless() || worker.keeps_to_floats && !effects.writes() && effects.jumps.is_empty();
    if !is_harmless || is_opaque || effects.is_open_ended || !worker.inner.is_empty() {
        return None;
    }
    let mut captures: Vec<(Use, Option<Anchor>)> = Vec::new();
    // A variable may be named like a primitive type or a macro.
    let is_from_std = |found: &Use| {
        known::is_built_in(&found.name) && (found.manner == Manner::Named || !found.variable.is_lowercase())
    };
    for found in effects.uses.iter().filter(|found| !is_from_std(found)) {
        let is_written = worker.is_closure && worker.names.iter().any(|(name, _)| *name == found.variable);
        let is_variable = is_written && !found.variable.is_constructor();
        if !is_variable || found.manner == Manner::Named || found.is_guess || found.follows_pointer {
            return None;
        }
        if !captures.iter().any(|(known, _)| known.variable == found.variable && known.fields == found.fields)
        {
            let is_alone = is_explained && found.variable.is_lowercase()
                || stands_alone(found, &worker.written, effects);
            captures
                .push((found.clone(), if is_alone { None } else { Some(anchor(found, &worker.written)?) }));
        }
    }
    Some(captures)
}
