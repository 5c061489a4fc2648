//! The plan of one nest: what drives its outermost loop, and the plans of the loops inside.

use super::batches::Batches;
use super::breaks::Breaks;
use super::checks::{self, Check};
use super::folding;
use super::inner::{InnerPlan, Rows, dense_outlet};
use super::registers::Registers;
use super::skims::Skim;
use super::strips::{Lookups, Strips};
use super::variables::{self, Variable};
use crate::graph::{Exit, NodeId, Primitive};
use crate::nest::strips::{Pace, Stage};
use crate::nest::{self, Loop, Nest};
use crate::operators::{Intake, Kind, Reading};
use crate::passes::Op;
use crate::plan::Plan;

/// Strips stop when their guards keep so little that branches are faster. The scalar nest then
/// takes this many elements, a whole number of blocks, before they are tried again.
pub const SCALAR_STRETCH: usize = 1 << 14;

/// Up to about here, a search is over before a strip would have started.
const SEARCH_LEAD: usize = 64;

pub struct NestPlan<'a> {
    pub nest: &'a Nest,
    pub pacer: NodeId,
    pub head: Head,
    /// How it takes the batches of a kernel, if it reads any.
    pub batches: Option<Batches<'a>>,
    /// Whether a coroutine that it resumes may wait for one.
    pub is_in_kernel: bool,
    pub jump: Option<Jump>,
    /// Whether the pacer is derived. To read it may then call workers on elements that it leaves out.
    pub is_derived: bool,
    pub driver: Driver<'a>,
    /// If its strips have these, they and the scalar nest take turns.
    pub lookups: Option<Lookups>,
    pub breaks: Breaks,
    /// Whether a source has a constant size, which is worth more to a dense loop than wide vectors.
    pub has_constant_size: bool,
    /// Whether it has a `step_by`, for which the widest level would use gathers.
    pub is_strided: bool,
    /// What moves into a dispatch and out again.
    pub carried: Vec<Variable>,
    /// The workers among those that are arguments of their own.
    pub apart: Vec<Variable>,
    /// Whether the outermost loop counts its position, for forecasts and blocks.
    pub counts: bool,
    /// The regrouped sinks, each with the positions that one of its blocks spans.
    pub blocks: Vec<(NodeId, usize)>,
    pub inner: Vec<InnerPlan<'a>>,
    /// These sources end with the pacer, if still wanted.
    pub followers: Vec<(NodeId, Check)>,
    /// Each is made after the flushes, if its source is still wanted.
    pub checks: Vec<(NodeId, Check)>,
}

/// A loop that only counts its source's elements, or keeps the last, goes straight to the end.
pub struct Jump {
    pub counts: Vec<NodeId>,
    pub reads_last: bool,
}

impl Jump {
    fn of(nest: &Nest, pacer: NodeId) -> Option<Jump> {
        let (graph, source) = (&nest.graph, &nest.graph[pacer]);
        let [counts, lasts] =
            [Kind::Count, Kind::Last].map(|kind| graph.select(|op| op.step_is(|step| step.kind == kind)));
        let is_all = graph.iter().count() == 1 + counts.len() + lasts.len();
        (is_all && source.is_indexed()).then_some(Jump { counts, reads_last: !lasts.is_empty() })
    }
}

/// What ends the outermost loop.
pub enum Head {
    /// The length of the `counted` sources. The `streams` follow them.
    Counted { counted: Vec<NodeId>, streams: Vec<NodeId> },
    /// The pacer's first `None`.
    Pulled,
}

/// How the outermost loop takes its elements.
pub enum Driver<'a> {
    /// One in each call of an iterator's `next`.
    Iterator,
    /// Not at all: it is dense, and this outlet hands them on.
    Dense(NodeId),
    Elements,
    /// One at a time, but compiled for the CPU, since inner loops have strips.
    Dispatched {
        primed: Vec<Variable>,
        rows: Option<Rows>,
    },
    /// By the stream's own `fold`, through which these states go. A long one is dispatched if it `is_wide`.
    Folded {
        states: Vec<Variable>,
        primed: Vec<Variable>,
        is_wide: bool,
    },
    /// In a dense loop that has no column, and so serves any length. Only a long one is dispatched.
    Vectors(Strips<'a>),
    /// In strips, unless they are few.
    Strips {
        strips: Strips<'a>,
        /// If it uses them, the scalar nest first takes the few elements that fill no vector.
        registers: Option<Registers>,
    },
    /// In strips and one at a time by turns, with at most `stretch` in a turn of the scalar nest.
    Alternating {
        strips: Strips<'a>,
        registers: Option<Registers>,
        stretch: usize,
    },
    /// The same for a loop that runs ahead of its exit. It starts with `lead` single elements, and its
    /// strips then grow, so that an early match stays cheap.
    Searching {
        strips: Strips<'a>,
        lead: usize,
        skim: Option<Skim>,
        stretch: usize,
    },
}

impl<'a> NestPlan<'a> {
    pub fn of(plan: &Plan, nest: &'a Nest) -> NestPlan<'a> {
        NestPlan::planned(plan, nest, false)
    }

    /// The plan of a kernel's nest for a part of one batch, where all its sources are counted.
    pub fn within_batch(plan: &Plan, nest: &'a Nest) -> NestPlan<'a> {
        NestPlan::planned(plan, nest, true)
    }

    fn planned(plan: &Plan, nest: &'a Nest, is_within_batch: bool) -> NestPlan<'a> {
        let (graph, root, pacer) = (&nest.graph, &nest.root, nest.pacer());
        let loops = nest::loops(&root.body).into_iter().chain(nest::loops(&root.end));
        let mut inner = Vec::from_iter(loops.filter_map(|each| InnerPlan::of(plan, nest, each)));
        // A stage that is one loop keeps those of its arrays.
        for stage in root.strips.iter().flat_map(|top| top.all()) {
            inner.extend(
                nest::loops(&stage.nest.root.body)
                    .into_iter()
                    .filter_map(|each| InnerPlan::of(plan, &stage.nest, each)),
            );
        }
        let has_inner_strips = inner.iter().any(|each| each.strips.is_some());
        let is_indexed = |source: &NodeId| graph[*source].is_indexed() || is_within_batch;
        let head = match nest.sources(root.rate).into_iter().partition(is_indexed) {
            (counted, streams) if is_indexed(&pacer) => Head::Counted { counted, streams },
            _ => Head::Pulled,
        };
        let blocks = nest.blocks();
        let is_counted = matches!(head, Head::Counted { .. });
        let is_primed = |variable: &Variable| match *variable {
            Variable::State(id) | Variable::Template(id) => {
                graph[id].step_is(|step| step.intake() == Intake::Primed)
            }
            _ => false,
        };
        let primed = Vec::from_iter(variables::carried(graph).into_iter().filter(is_primed));
        let has_constant_size = plan.flow.graph.nodes.iter().any(|node| node.has_constant_size);
        let folded = folding::states(nest, root).filter(|_| graph[pacer].is_stream() && !has_inner_strips);
        let strips = Strips::of(root, is_counted);
        let top = strips.as_ref().map(|strips| strips.stage);
        let registers = top.and_then(Registers::of).filter(|_| !graph.any(Op::is_strided));
        let lookups = top.and_then(|top| Lookups::of(top, graph));
        let driver = match (dense_outlet(nest, root), folded, strips) {
            _ if graph.any(|op| matches!(op.primitive, Primitive::Outlet(Exit::Return))) => Driver::Iterator,
            // A dispatch cannot be suspended.
            _ if graph.is_fed() && !(graph[pacer].fed.is_some() && is_counted) => Driver::Elements,
            (Some(outlet), ..) => Driver::Dense(outlet),
            (_, Some(states), strips) => {
                Driver::Folded { states, primed, is_wide: strips.is_some() && !has_constant_size }
            }
            (.., Some(strips))
                if matches!(strips.stage.pace, Pace::Ahead { .. }) && is_counted && blocks.is_empty() =>
            {
                // A task must hear of an earlier one's match, which it does between strips.
                let skim = Skim::of(strips.stage, graph).filter(|_| plan.flow.options.parallel.is_none());
                Driver::Searching { strips, lead: SEARCH_LEAD, skim, stretch: SCALAR_STRETCH }
            }
            (.., Some(strips)) if is_counted && (strips.alternates || lookups.is_some()) => {
                let registers = registers.filter(|_| strips.alternates);
                Driver::Alternating { strips, registers, stretch: SCALAR_STRETCH }
            }
            (.., Some(strips)) if strips.longest.is_some() && is_counted => Driver::Vectors(strips),
            (.., Some(strips)) => {
                Driver::Strips { strips, registers: registers.filter(|_| is_counted && blocks.is_empty()) }
            }
            (.., None) if has_inner_strips => {
                Driver::Dispatched { primed, rows: Rows::of(plan, nest, &inner).filter(|_| is_counted) }
            }
            (.., None) => Driver::Elements,
        };
        let lookups = lookups.filter(|_| matches!(driver, Driver::Alternating { .. }));
        let counts = !matches!(driver, Driver::Iterator | Driver::Folded { .. })
            && (root.strips.is_ok() || has_inner_strips || !blocks.is_empty());
        let mut carried = variables::carried(graph);
        carried.extend(nest.values.lasting.iter().copied().map(Variable::Value));
        carried.extend([Variable::Position, Variable::Total].into_iter().filter(|_| counts));
        let is_derived = matches!(graph[pacer].primitive, Primitive::Source(Reading::Derived));
        let (followers, checks) =
            checks::after(nest).into_iter().partition(|(_, check)| check.precedes_flushes(graph));
        NestPlan {
            nest,
            pacer,
            head,
            batches: (!is_within_batch).then(|| Batches::of(plan, nest, &carried)).flatten(),
            is_in_kernel: plan.flow.is_kernel(),
            jump: Jump::of(nest, pacer),
            is_derived,
            driver,
            lookups,
            breaks: if blocks.is_empty() && plan.flow.options.parallel.is_none() {
                Breaks::of(nest)
            } else {
                Breaks::default()
            },
            has_constant_size,
            is_strided: graph.any(Op::is_strided),
            carried,
            apart: variables::apart(plan.flow, graph),
            counts,
            blocks,
            inner,
            followers,
            checks,
        }
    }

    /// The strips of the outermost loop.
    pub fn strips(&self) -> Option<&Strips<'a>> {
        match &self.driver {
            Driver::Vectors(strips)
            | Driver::Strips { strips, .. }
            | Driver::Alternating { strips, .. }
            | Driver::Searching { strips, .. } => Some(strips),
            _ => None,
        }
    }

    /// How `stage` compresses in registers, if it is the top stage and may.
    pub fn registers(&self, stage: &Stage) -> Option<&Registers> {
        let (Driver::Strips { strips, registers } | Driver::Alternating { strips, registers, .. }) =
            &self.driver
        else {
            return None;
        };
        registers.as_ref().filter(|_| std::ptr::eq(strips.stage, stage))
    }

    pub fn uses_registers(&self) -> bool {
        self.strips().is_some_and(|strips| self.registers(strips.stage).is_some())
    }

    /// Whether a strip can be cut short anywhere, to end with a block. One in registers fills all its lanes.
    pub fn aligns_strips(&self) -> bool {
        !self.uses_registers()
    }

    /// The plan of one of the nest's inner loops.
    pub fn inner(&self, each: &Loop) -> &InnerPlan<'a> {
        self.inner.iter().find(|inner| std::ptr::eq(inner.each, each)).expect("each inner loop is planned")
    }
}
