//! The columns and the lanes that a stage gives a series.

use super::{Part, Stages};
use crate::graph::{Inputs, NodeId, Primitive};
use crate::nest::shape::Shape;
use crate::operators::Kind;
use crate::rates::RateId;
use crate::syntax::weight::Weight;
use std::collections::BTreeSet;

impl Stages<'_> {
    /// The shape of a series in the stage of `rate`.
    pub(super) fn shape(&self, id: NodeId, rate: RateId) -> Shape {
        let graph = self.planner.graph;
        match &graph[graph.base(id)] {
            zip if matches!(zip.primitive, Primitive::Zip) => {
                Shape::Tuple(zip.inputs.iter().map(|&part| self.shape(part, rate)).collect())
            }
            _ => self.column(id, rate),
        }
    }

    /// The same in one piece.
    pub(super) fn column(&self, id: NodeId, rate: RateId) -> Shape {
        let graph = self.planner.graph;
        let (source, typed_by) = (graph.base(id), graph[id].typed_by);
        if graph[source].is_indexed() && graph[source].rate == rate {
            Shape::Mirror { source, typed_by }
        } else {
            Shape::Column(typed_by)
        }
    }

    /// The shape of an element that is chosen from a strip at `rate`.
    pub(super) fn chosen_shape(&self, id: NodeId, rate: RateId) -> Shape {
        match self.inside.get(self.inside.base(id)) {
            Some(op) if op.rate != rate => self.shape(id, rate),
            Some(zip) if matches!(zip.primitive, Primitive::Zip) => {
                Shape::Tuple(zip.inputs.iter().map(|&part| self.chosen_shape(part, rate)).collect())
            }
            Some(op) if op.step_is(|step| step.kind == Kind::Counter) => Shape::Counter(self.inside.base(id)),
            _ => self.shape(id, rate),
        }
    }

    /// The handle of the elements whose width the lanes of a sink get, if they are narrower than its result.
    pub(super) fn narrow_elements(
        &self,
        sink: NodeId,
        part: &Part,
        trunk: &BTreeSet<NodeId>,
    ) -> Option<NodeId> {
        let graph = self.planner.graph;
        let (op, is_dense) = (graph.get(sink)?, self.is_outermost && trunk.contains(&sink));
        let step = op.primitive.step()?;
        let elements = match step.kind {
            Kind::ExactTotal => op.series(),
            Kind::Count if is_dense && op.rate != part.rate => op.series(),
            Kind::Total if is_dense && step.adds() => Some(&graph[graph.base(op.series())])
                .filter(|map| map.weight == Weight::Cast && map.step_is(|step| step.kind == Kind::Call))?
                .series(),
            _ => return None,
        };
        Some(graph[elements].typed_by)
    }
}
