//! When a loop takes strips.

use crate::graph::{Inputs, NodeId, Primitive};
use crate::nest::Loop;
use crate::nest::shape::Shape;
use crate::nest::strips::Stage;
use crate::operators::Intake;
use crate::passes::harmless::Provisos;
use crate::passes::{Op, Subgraph};
use std::collections::BTreeSet;

/// Below this length, a strip's set-up costs more than its vectors save.
pub const LEAST_STRIP: usize = 16;
/// The outermost loop also pays for a call, so its strips start later than an inner loop's.
pub const LEAST_OUTERMOST: usize = 32;

pub const LONG_STRIP: usize = 1 << 14;

pub struct Strips<'a> {
    pub stage: &'a Stage,
    /// The nodes whose element types decide the length of a strip, or rule strips out.
    pub fits: BTreeSet<NodeId>,
    pub provisos: Provisos,
    /// The handles of the arrays that make several elements of one.
    pub arrays: Vec<NodeId>,
    /// The fewest elements for which they pay.
    pub least: usize,
    /// Whether one strip takes all the elements, however many they are.
    pub is_whole: bool,
    /// If not, and it has no column, the length of its strips.
    pub longest: Option<usize>,
    /// Whether a source may be an Arrow array, which wants short strips even so.
    pub may_spread_bits: bool,
    /// Its strips are as long, too, if there are such handles and all their elements are integers.
    pub long_if_integers: Vec<NodeId>,
    /// The sinks that must all vectorise. An inner loop that a float fold keeps scalar would gain
    /// nothing from strips but a branch on its length.
    pub folds: Vec<NodeId>,
    /// Whether the loop that takes what strips leave is kept from being vectorised.
    pub keeps_rest_scalar: bool,
    /// Whether all its work is behind guards, so that branches are faster while they keep very little.
    pub alternates: bool,
    /// Whether the stream's own `try_fold` runs each strip, since that fills no column.
    pub is_folded: bool,
    /// Whether it is one stage that only finds an element by its flag.
    pub only_searches: bool,
    /// Whether its one guard compresses only for sinks that take an element at a time.
    pub is_serial: bool,
    /// Whether so many columns make that compress costly at any element size.
    pub is_wide: bool,
}

/// The tables that take a strip's keys as a column. The elements wait in columns meanwhile, which for
/// wide ones costs more than it gains, unless the table is large or a guard is hard to predict.
pub struct Lookups {
    pub tables: Vec<NodeId>,
    /// The handle of each column that is written.
    pub written: Vec<NodeId>,
}

impl Lookups {
    pub fn of(top: &Stage, graph: &Subgraph) -> Option<Lookups> {
        let (mut tables, mut written) = (Vec::new(), Vec::new());
        for stage in top.all() {
            let branches = || stage.branches.iter();
            tables.extend(branches().filter_map(|branch| branch.mapped).filter(|&map| graph[map].is_table()));
            for (outlet, shapes) in &stage.exports {
                let is_for_branch =
                    branches().any(|branch| branch.columns.iter().any(|(own, _)| own == outlet));
                let columns = shapes.iter().flat_map(Shape::columns);
                written.extend(
                    columns.filter(|(_, source)| source.is_none() || !is_for_branch).map(|(own, _)| own),
                );
            }
        }
        let is_steady = top.all().iter().all(|stage| stage.wanted.is_always());
        (!tables.is_empty() && is_steady && top.masks() <= 1).then_some(Lookups { tables, written })
    }
}

impl<'a> Strips<'a> {
    /// `is_counted` says that the loop knows its length when it starts.
    pub fn of(each: &'a Loop, is_counted: bool) -> Option<Strips<'a>> {
        let (stage, is_inner) = (each.strips.as_deref().ok()?, each.opener.is_some());
        let with = |intake: Intake| stage.nest.graph.select(|op| op.step_is(|step| step.intake() == intake));
        let is_unbounded = is_counted && each.demand.is_always() && stage.is_unbounded();
        // The outermost loop counts blocks by its strips, and its length may be too great to make room for.
        let is_free = is_unbounded && !stage.nest.graph.any(|op| op.step_is(|step| step.block().is_some()));
        let is_whole = stage.narrowed.is_empty()
            && if is_inner { is_unbounded } else { is_free && with(Intake::Spare).is_empty() };
        let is_folded = !is_inner
            && each.demand.is_always()
            && stage.is_unbounded()
            && stage.nest.graph.any(Op::is_stream)
            && !stage.nest.graph.any(|op| op.repeats() || op.step_is(|step| step.is_fallible()));
        let least = match is_inner {
            // Making room once beats checking for it at each element, however few they are.
            true if is_whole && !with(Intake::Spare).is_empty() => 0,
            true => LEAST_STRIP,
            false => LEAST_OUTERMOST,
        };
        let graph = &stage.nest.graph;
        let totals = (is_counted && !is_inner && each.demand.is_always()).then(|| stage.bounding_totals());
        Some(Strips {
            stage,
            fits: stage.element_types().into_iter().collect(),
            provisos: stage.provisos(),
            arrays: stage.arrays(),
            least,
            is_whole,
            longest: (is_free || is_folded).then_some(LONG_STRIP),
            may_spread_bits: cfg!(feature = "arrow") && graph.any(Op::is_indexed),
            long_if_integers: Vec::from_iter(
                totals.into_iter().flatten().map(|total| graph[graph[total].series()].typed_by),
            ),
            folds: if is_inner && stage.exports.is_empty() {
                [with(Intake::Primed), with(Intake::Started)].concat()
            } else {
                Vec::new()
            },
            keeps_rest_scalar: is_inner || stage.masks() == 0,
            alternates: stage.masks() > 0
                && !stage.compresses.iter().any(|compress| compress.keeps_strips)
                && stage.branches.is_empty()
                && stage
                    .all()
                    .iter()
                    .flat_map(|each| &each.branches)
                    .all(|branch| branch.stage.wanted.is_always())
                && !stage.nest.graph.any(|op| matches!(op.primitive, Primitive::Sink(_))),
            is_folded,
            only_searches: stage.all().len() == 1 && !stage.choices.is_empty(),
            is_serial: stage.is_serial(),
            is_wide: stage.columns().len() > 3,
        })
    }
}
