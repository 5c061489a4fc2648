//! A top stage that maps, tests and compresses a few elements at a time, and fills no column on the way.
//!
//! That pays only if the optimiser makes vectors of all its work.

use crate::graph::{NodeId, Primitive};
use crate::nest::shape::Shape;
use crate::nest::strips::{CompressKind, Stage};
use crate::operators::Kind;
use crate::passes::Op;
use crate::syntax::weight::Weight;

/// A total in the stage has its lanes added up for each few elements. For one, that costs less than columns
/// do.
const MOST_TOTALS: usize = 1;

pub struct Registers {
    pub select: NodeId,
    pub sides: Vec<Side>,
    pub has_total: bool,
}

/// What one side of the guard gets of one column.
pub struct Side {
    pub outlet: NodeId,
    pub at: usize,
    pub typed_by: NodeId,
    pub keep: bool,
    pub inlet: NodeId,
    /// The `collect` whose vector it goes to.
    pub collector: Option<NodeId>,
}

impl Registers {
    pub fn of(stage: &Stage) -> Option<Registers> {
        let ([compress], graph) = (&stage.compresses[..], &stage.nest.graph) else { return None };
        let CompressKind::Flags(packed) = &compress.kind else { return None };
        let is_lanewise = |op: &Op| match op.primitive {
            Primitive::Map(step) => {
                matches!(step.kind, Kind::Call | Kind::Copy | Kind::Clone) && op.weight <= Weight::Lanewise
            }
            Primitive::Sink(step) => matches!(step.kind, Kind::Count | Kind::Total) && op.is_whole_sink(),
            Primitive::Zip | Primitive::Outlet(_) => true,
            _ => op.is_indexed(),
        };
        let totals = graph.select(|op| op.step_is(|step| step.kind == Kind::Total)).len();
        // Arrays below would make its strips too short.
        if graph.any(|op| !is_lanewise(op))
            || totals > MOST_TOTALS
            || !stage.narrowed.is_empty()
            || !stage.branches.is_empty()
            || !stage.choices.is_empty()
            || !stage.arrays().is_empty()
            || !matches!(stage.exports[&compress.select][..], [Shape::Column(_)])
        {
            return None;
        }
        let mut sides = Vec::new();
        for each in packed {
            let outlet = each.kept.or(each.rejected)?;
            for (at, leaf) in stage.exports[&outlet][0].leaves().into_iter().enumerate() {
                let (&Shape::Column(typed_by) | &Shape::Mirror { typed_by, .. }) = leaf else { return None };
                let side = |(inlet, keep): (Option<NodeId>, bool)| {
                    let inlet = inlet?;
                    let collector =
                        compress.stages.iter().find_map(|(_, below)| below.direct.get(&inlet).copied());
                    Some(Side { outlet, at, typed_by, keep, inlet, collector })
                };
                sides.extend([(each.kept, true), (each.rejected, false)].into_iter().filter_map(side));
            }
        }
        (!sides.is_empty()).then_some(Registers { select: compress.select, sides, has_total: totals > 0 })
    }
}
