//! The inner loops of a nest: where each gets its elements, and how it takes them.

use super::strips::Strips;
use super::variables::Variable;
use super::{folding, picks};
use crate::graph::{Exit, Fed, Inner, Inputs, NodeId, Primitive};
use crate::nest::{Loop, Nest};
use crate::passes::Op;
use crate::plan::Plan;

pub struct InnerPlan<'a> {
    pub each: &'a Loop,
    pub opener: NodeId,
    pub supply: Supply,
    /// The outlet, if the loop is [dense](dense_outlet).
    pub dense: Option<NodeId>,
    pub strips: Option<Strips<'a>>,
    /// If its iterator's `fold` runs it, the states that go through that.
    pub folded: Option<Vec<Variable>>,
}

/// Where an inner loop gets its elements.
pub enum Supply {
    /// It iterates the outer element, or what the worker makes of that.
    Iterator {
        has_worker: bool,
    },
    /// The worker gives a range.
    Range,
    /// The worker's pipeline is suspended at each element.
    Coroutine,
    /// The worker's pipeline calls the loop, so that the code after it stands once however many
    /// `branches` the pipeline has.
    Called {
        branches: bool,
    },
    Segment(Segment),
}

pub struct Segment {
    pub counted: Vec<NodeId>,
    pub streams: Vec<NodeId>,
    pub indices: Vec<NodeId>,
    /// The sinks that are told the segment's length.
    pub sized: Vec<NodeId>,
    /// The length that has a loop of its own, for the optimiser to unroll.
    pub unrolled: Option<usize>,
    /// What [picks] from the results, if the segments that it rejects have a loop of their own.
    pub picker: Option<NodeId>,
}

/// The outlet of an inner pipeline's loop that has one output for each element.
///
/// Such a *dense* loop hands its `flat_map` a count and a function instead of running itself. The
/// `flat_map`'s own loop is then the only one, and can make room for its output once.
pub fn dense_outlet(nest: &Nest, each: &Loop) -> Option<NodeId> {
    let is_dense = |op: &Op| match op.primitive {
        Primitive::Map(step) => !step.is_fallible() && op.scope.is_whole(),
        Primitive::Zip | Primitive::Outlet(_) => true,
        _ => op.is_indexed() && op.held.is_none(),
    };
    let outlet = nest
        .graph
        .select(|op| op.rate == each.rate && matches!(op.primitive, Primitive::Outlet(Exit::Call)))
        .pop();
    outlet.filter(|_| !nest.graph.any(|op| op.rate == each.rate && !is_dense(op)))
}

impl<'a> InnerPlan<'a> {
    pub fn of(plan: &Plan, nest: &'a Nest, each: &'a Loop) -> Option<InnerPlan<'a>> {
        let (opener, graph) = (each.opener?, &nest.graph);
        let supply = match graph[opener].primitive {
            Primitive::FlatMap(Inner::Element | Inner::Array) => Supply::Iterator { has_worker: false },
            Primitive::FlatMap(Inner::Iterator) => Supply::Iterator { has_worker: true },
            Primitive::FlatMap(Inner::Source) => Supply::Range,
            Primitive::FlatMap(Inner::Pipeline { .. }) if plan.exit(opener) == Exit::Suspend => {
                Supply::Coroutine
            }
            // A machine pulls from it in another form of the loop, and a worker has only one.
            Primitive::FlatMap(Inner::Pipeline { .. }) if plan.exit(opener) == Exit::Return => {
                Supply::Iterator { has_worker: true }
            }
            Primitive::FlatMap(Inner::Pipeline { branches, .. }) => Supply::Called { branches },
            _ => {
                let (counted, streams) =
                    nest.sources(each.rate).into_iter().partition(|&source| graph[source].is_indexed());
                let is_sized = |op: &Op| {
                    op.scope.descriptor() == Some(opener)
                        && op.rate == each.rate
                        && op.step_is(|step| step.is_sized())
                };
                let indices = graph
                    .select(|op| matches!(op.primitive, Primitive::Indices) && op.descriptor() == opener);
                let is_innermost = crate::nest::loops(&each.body).is_empty();
                let unrolled =
                    graph[opener].short_length().filter(|_| is_innermost && plan.flow.options.strips);
                Supply::Segment(Segment {
                    counted,
                    streams,
                    indices,
                    sized: graph.select(is_sized),
                    unrolled,
                    picker: picks::picker(plan, graph, opener),
                })
            }
        };
        let is_counted = !matches!(supply, Supply::Iterator { .. } | Supply::Coroutine);
        let dense =
            dense_outlet(nest, each).filter(|_| matches!(supply, Supply::Range | Supply::Called { .. }));
        let folded = folding::states(nest, each)
            .filter(|_| matches!(supply, Supply::Iterator { .. }) && plan.flow.options.parallel.is_none());
        Some(InnerPlan { each, opener, supply, dense, strips: Strips::of(each, is_counted), folded })
    }
}

/// Segments whose mean length decides how they are taken.
pub struct Rows {
    pub opener: NodeId,
    pub data: NodeId,
    pub least: usize,
    /// Whether all but the last have one length.
    pub are_even: bool,
    /// As [`Strips::folds`].
    pub folds: Vec<NodeId>,
}

impl Rows {
    /// The only inner loop with strips, if it is such a one and has no column.
    pub fn of(plan: &Plan, nest: &Nest, inner: &[InnerPlan]) -> Option<Rows> {
        let with_strips = Vec::from_iter(inner.iter().filter_map(|each| Some((each, each.strips.as_ref()?))));
        let [(InnerPlan { opener, supply: Supply::Segment(segment), .. }, strips)] = with_strips[..] else {
            return None;
        };
        let data = *segment.counted.first()?;
        let are_even = plan.rated.graph.nodes.get(data.0).is_some_and(|node| node.is_measured)
            || nest.graph.any(|op| op.fed == Some(Fed::Chunks));
        let applies = strips.is_whole && nest.graph[*opener].rate == nest.root.rate;
        applies.then_some(Rows {
            opener: *opener,
            data,
            least: strips.least,
            are_even,
            folds: strips.folds.clone(),
        })
    }
}
