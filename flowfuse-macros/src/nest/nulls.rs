//! Strips of sources that may be Arrow arrays.

use super::shape::Shape;
use super::strips::{CompressKind, Pace, Stage};
use crate::graph::{Inputs, NodeId, Primitive};
use crate::operators::Kind;
use crate::passes::Op;
use crate::passes::harmless::Provisos;
use crate::syntax::weight::Weight;
use std::collections::BTreeSet;

/// On a `flatten` of an array's slots and on a guard just below it: the second compress serves both.
///
/// The stage between the two then also runs on what the null slots hold, if the provisos make that harmless.
#[derive(Clone)]
pub struct LateNulls {
    /// The inlet of that stage.
    pub values: NodeId,
    pub provisos: Provisos,
}

impl LateNulls {
    /// Has the `stage` of the flattened `values` leave out the nulls, if it only maps and tests.
    pub fn arrange(stage: &mut Stage, values: NodeId) -> Option<LateNulls> {
        let ([compress], graph) = (&mut stage.compresses[..], &stage.nest.graph) else { return None };
        let provisos = |(_, op): (NodeId, &Op)| match op.primitive {
            Primitive::Inlet(_) | Primitive::Outlet(_) | Primitive::Zip => Some(Provisos::new()),
            Primitive::Map(step) if matches!(step.kind, Kind::Call | Kind::Copy | Kind::Clone) => {
                op.harmless.as_ref().filter(|_| op.weight <= Weight::Light).map(|own| own.provisos.clone())
            }
            _ => None,
        };
        let provisos: Vec<Provisos> = graph.iter().map(provisos).collect::<Option<_>>()?;
        let only_keeps =
            matches!(compress.kind, CompressKind::Flags(_)) && compress.stages.iter().all(|(keep, _)| *keep);
        if !only_keeps
            || !matches!(stage.pace, Pace::Dense)
            || !stage.branches.is_empty()
            || !stage.choices.is_empty()
        {
            return None;
        }
        for (&outlet, shapes) in stage.exports.iter_mut().filter(|(outlet, _)| **outlet != compress.select) {
            if let [Shape::Column(typed_by)] = shapes[..]
                && graph[outlet].series() == values
            {
                shapes[0] = Shape::Mirror { source: values, typed_by };
            }
        }
        compress.late_nulls = Some(LateNulls { values, provisos: provisos.into_iter().flatten().collect() });
        compress.late_nulls.clone()
    }
}

/// Whether what a shape at or below the `top` stage mirrors is no source, but the values of such a `flatten`.
pub fn is_flattened(top: &Stage, source: NodeId) -> bool {
    top.compresses.iter().flat_map(|compress| &compress.late_nulls).any(|nulls| nulls.values == source)
}

/// Whether a guard compresses the elements that an outlet has from `source`, which may be an array's slots.
pub fn may_be_slots(stage: &Stage, outlet: NodeId, source: NodeId) -> bool {
    let packs = |kind: &CompressKind| match kind {
        CompressKind::Flags(packed) => packed.iter().any(|each| each.kept.or(each.rejected) == Some(outlet)),
        _ => false,
    };
    cfg!(feature = "arrow")
        && stage.nest.graph.get(source).is_some_and(|op| op.is_indexed() && op.fed.is_none())
        && stage.compresses.iter().any(|compress| packs(&compress.kind))
}

/// The sources whose values and bitmap the `top` stage reads, if they have such.
pub fn sources(top: &Stage) -> BTreeSet<NodeId> {
    let source = |(outlet, leaf): (NodeId, &Shape)| match *leaf {
        Shape::Valid { source, .. } => Some(source),
        Shape::Mirror { source, .. } if may_be_slots(top, outlet, source) => Some(source),
        _ => None,
    };
    let leaves = top
        .exports
        .iter()
        .flat_map(|(&outlet, shapes)| shapes.iter().flat_map(Shape::leaves).map(move |leaf| (outlet, leaf)));
    leaves.filter_map(source).collect()
}

/// Those of them that it only flattens.
pub fn only_flattened(top: &Stage) -> Vec<NodeId> {
    let has_one_user = |id: NodeId| top.nest.graph.select(|op| op.inputs.contains(&id)).len() == 1;
    let source = |(&outlet, shapes): (&NodeId, &Vec<Shape>)| {
        let [Shape::Valid { source, .. }] = shapes[..] else { return None };
        let options = top.nest.graph[outlet].series();
        (top.nest.graph[options].inputs == [source] && has_one_user(options) && has_one_user(source))
            .then_some(source)
    };
    top.exports.iter().filter_map(source).collect()
}
