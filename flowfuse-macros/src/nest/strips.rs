//! The strip back end's schedule: the same nest, widened to a few hundred elements at a time.
//!
//! Each rate becomes a *stage*, a dense loop with no branch that the optimiser can vectorise. A
//! guard becomes a compress of the columns that its inner rate looks at, so no worker sees a
//! rejected element. A stage is itself a scalar nest, from columns to columns and sinks; a guard
//! that is not worth a compress, or cannot have one, just stays in it as an `if`.

use super::nulls::LateNulls;
use super::shape::Shape;
use super::{Demand, Nest};
use crate::graph::{Inputs, NodeId, Primitive};
use crate::operators::grouped::Keeping;
use crate::operators::{Intake, Kind, Step};
use crate::passes::harmless::{Proviso, Provisos};
use crate::passes::{Op, Subgraph};
use std::collections::{BTreeMap, BTreeSet};

/// Each sink that sweeps takes two columns of stack.
const MOST_SWEPT: usize = 16;

/// Why a loop takes one element at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoStrips {
    Unplanned,
    Asked,
    Lends,
    OnlyCounts,
    ExitsEarly,
    EndsGroups,
    HoldsLoop,
    Short,
    Runs,
    Paced,
    HandsOn,
    TooWide,
    Fails,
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
    /// Whether the stages below get the elements before one that fails here, ahead of the error.
    pub defers_failure: bool,
    /// It takes a strip only while this holds.
    pub wanted: Demand,
    pub pace: Pace,
    pub branches: Vec<Branch>,
    /// The handles of the elements that it copies, although the scalar nest does not clone them.
    pub copies: Vec<NodeId>,
    /// The checked sums, the sums of casts and the counts below a mask, each with the handle of the
    /// elements whose width its lanes have.
    pub narrowed: BTreeMap<NodeId, NodeId>,
    /// The inlets that are compressed straight into a vector, each with the `collect` that owns it.
    pub direct: BTreeMap<NodeId, NodeId>,
}

/// How a stage keeps to the point where its consumers finish.
pub enum Pace {
    /// They never do, or it is a sieve that does.
    Dense,
    /// It takes no more elements than this `take` has room for.
    Cut(NodeId),
    /// It runs to the end of its strip, which nothing can notice if the types agree. If they do not,
    /// an exact stage runs instead, or at the top the scalar nest.
    Ahead { provisos: Provisos, otherwise: Option<Box<Stage>> },
    /// It looks before each element.
    Exact,
}

/// A part of a stage's rate that is wanted for less long than the rest, and so is a stage of its own.
pub struct Branch {
    /// The outlets that fill its columns, each with its inlet.
    pub columns: Vec<(NodeId, NodeId)>,
    /// The inlet that is a `running_sum` or a table. Its column is filled with that one's input, and then
    /// mapped.
    pub mapped: Option<NodeId>,
    /// Whether that can fail. The branch first takes the elements before the one that did.
    pub may_fail: bool,
    pub stage: Stage,
}

impl Branch {
    /// Whether it has columns that need not be filled once it has finished.
    pub fn is_optional(&self) -> bool {
        !self.stage.wanted.is_always() && !self.columns.is_empty() && self.mapped.is_none()
    }
}

/// A guard between two stages.
pub struct Compress {
    /// The selector, or the `flat_map` to arrays.
    pub select: NodeId,
    pub kind: CompressKind,
    /// Whether it moves elements by a mask.
    pub moves: bool,
    /// Whether strips go on however little it keeps. The first strips of a `skip_while` say nothing of the
    /// rest, and `unique` finds keys faster by the strip.
    pub keeps_strips: bool,
    pub late_nulls: Option<LateNulls>,
    pub stages: Vec<(bool, Stage)>,
}

impl Compress {
    /// Whether the column of an inlet goes straight into a vector.
    pub fn is_direct(&self, inlet: NodeId) -> bool {
        self.stages.iter().any(|(_, stage)| stage.direct.contains_key(&inlet))
    }
}

pub enum CompressKind {
    /// By a column of flags.
    Flags(Vec<Packed>),
    /// A column of options, into the columns of this inlet.
    Present(NodeId),
    /// Columns that this node takes as a whole, into the column of this inlet. Its worker is `harmless` if
    /// there are provisos, and they hold; if not, it runs ahead only if it `speculates`.
    Sieve {
        node: NodeId,
        inlet: NodeId,
        has_worker: bool,
        harmless: Option<Provisos>,
        speculates: bool,
        gives_arrays: bool,
    },
    /// A column of the arrays of this handle, whose items are the column of the `flat_map`.
    Unroll(NodeId),
}

/// The columns of one series, named after the first of the two inlets that there is.
pub struct Packed {
    pub kept: Option<NodeId>,
    pub rejected: Option<NodeId>,
}

/// How a guard runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    Branch,
    /// What is below it takes its flag as a value, in vectors or [singly](super::offers).
    Mask,
    Compress,
    /// It picks a part of a column by arithmetic, or by one search.
    Span,
}

impl Stage {
    /// How the guard of `select` runs in this stage or below.
    pub fn guard(&self, select: NodeId) -> Guard {
        let stages = self.all();
        if let Some(compress) =
            stages.iter().flat_map(|stage| &stage.compresses).find(|compress| compress.select == select)
        {
            return if compress.moves { Guard::Compress } else { Guard::Span };
        }
        let is_masked = |graph: &Subgraph, op: &Op| {
            let is_below = |below: &Op| op.opened.iter().any(|&side| graph.is_within(below.rate, side));
            let is_heavy = |below: &Op| {
                below.is_sink() && below.step_is(|step| !step.is_cheap() && step.kind != Kind::Extreme)
            };
            !graph.any(|below| is_below(below) && is_heavy(below))
        };
        let mut graphs =
            stages.iter().filter(|stage| !matches!(stage.pace, Pace::Exact)).map(|stage| &stage.nest.graph);
        if graphs.any(|graph| graph.get(select).is_some_and(|op| is_masked(graph, op))) {
            Guard::Mask
        } else {
            Guard::Branch
        }
    }

    /// This stage and all that are below it.
    pub fn all(&self) -> Vec<&Stage> {
        let below = self.compresses.iter().flat_map(|compress| &compress.stages).map(|(_, stage)| stage);
        let beside = self.branches.iter().map(|branch| &branch.stage);
        let instead =
            if let Pace::Ahead { otherwise, .. } = &self.pace { otherwise.as_deref() } else { None };
        [self].into_iter().chain(below.chain(beside).chain(instead).flat_map(Stage::all)).collect()
    }

    /// The guards, here or below, that move elements by a mask.
    pub fn masks(&self) -> usize {
        self.all().iter().flat_map(|stage| &stage.compresses).filter(|compress| compress.moves).count()
    }

    /// What the types must allow, for this to be the top of a strip.
    pub fn provisos(&self) -> Provisos {
        let own =
            if let Pace::Ahead { provisos, .. } = &self.pace { provisos.clone() } else { Provisos::new() };
        self.all().iter().flat_map(|stage| &stage.copies).copied().map(Proviso::Copy).chain(own).collect()
    }

    /// The handles of the arrays that are unrolled, here or below.
    pub fn arrays(&self) -> Vec<NodeId> {
        let arrays = |compress: &Compress| {
            if let CompressKind::Unroll(arrays) = compress.kind { Some(arrays) } else { None }
        };
        self.all().iter().flat_map(|stage| &stage.compresses).filter_map(arrays).collect()
    }

    /// How a sink takes the strip. One in the loop of an array gets more than an intake has room for.
    pub fn intake(&self, id: NodeId) -> Intake {
        let sink = &self.nest.graph[id];
        if self.narrowed.contains_key(&id) {
            return Intake::Narrow;
        }
        let intake = sink.primitive.step().map_or(Intake::Push, |step| step.intake());
        // An error would keep what waits in a column from a sink that can show it.
        let may_lose = sink.step_is(Step::is_own) && self.nest.graph.any(|op| op.step_is(Step::is_fallible));
        if self.nest.graph.is_in_loop(sink.rate) || may_lose { Intake::Push } else { intake }
    }

    /// Whether an outlet's elements are options, of which a compress keeps those that are present.
    pub fn is_sparse(&self, outlet: NodeId) -> bool {
        self.compresses
            .iter()
            .any(|each| matches!(each.kind, CompressKind::Present(inlet) if inlet == outlet))
    }

    /// Whether what follows an outlet takes its column as a whole, which the runtime wants as a mirror.
    pub fn takes_whole(&self, outlet: NodeId) -> bool {
        let is_mapped =
            |branch: &Branch| branch.mapped.is_some_and(|map| branch.columns.contains(&(outlet, map)));
        self.branches.iter().any(is_mapped)
            || self.compresses.iter().any(|each| match each.kind {
                CompressKind::Sieve { inlet, .. } => inlet == outlet,
                CompressKind::Unroll(_) => each.select == outlet,
                _ => each.is_direct(outlet),
            })
    }

    /// The source whose own elements an outlet hands to `array_windows` or `array_chunks`, which carry some
    /// from strip to strip.
    pub fn carried_source(&self, outlet: NodeId) -> Option<NodeId> {
        let carries = |each: &Compress| match each.kind {
            CompressKind::Sieve { inlet, gives_arrays, .. } => gives_arrays && inlet == outlet,
            _ => false,
        };
        let [Shape::Mirror { source, .. }] = self.exports[&outlet][..] else { return None };
        self.compresses.iter().any(carries).then_some(source)
    }

    /// All such sources, here or below.
    pub fn carried_sources(&self) -> BTreeSet<NodeId> {
        let own =
            |stage: &Stage| Vec::from_iter(stage.exports.keys().filter_map(|&id| stage.carried_source(id)));
        self.all().into_iter().flat_map(own).collect()
    }

    /// The sink that collects all of an inlet of one column.
    pub fn collector(&self, inlet: NodeId) -> Option<NodeId> {
        let graph = &self.nest.graph;
        let is_column = matches!(self.imports.get(&inlet)?, Shape::Column(_) | Shape::Mirror { .. });
        let collects = |op: &Op| {
            op.step_is(|step| step.kind == Kind::Collect) && op.is_whole_sink() && op.inputs == [inlet]
        };
        graph.select(collects).pop().filter(|_| is_column && matches!(self.pace, Pace::Dense))
    }

    /// The sources of a zip above a mask. Its test may need only some of them.
    pub fn anchored(&self) -> Vec<NodeId> {
        let graph = &self.nest.graph;
        let (sources, is_masked) = (graph.select(Op::is_indexed), |op: &Op| {
            op.rate != self.nest.root.rate && op.step_is(|step| step.is_cheap())
        });
        if sources.len() > 1 && !matches!(self.pace, Pace::Exact) && graph.any(is_masked) {
            sources
        } else {
            Vec::new()
        }
    }

    /// The sinks that start from their first element, in a stage that takes one short strip after another.
    /// The optimiser takes that step out of the loop, which then has a length that suits no vector. So
    /// later strips get a loop of their own.
    pub fn resumed(&self) -> Vec<NodeId> {
        let is_bounded = !self.imports.is_empty() || !self.exports.is_empty();
        self.nest.graph.select(|op| {
            is_bounded
                && !matches!(self.pace, Pace::Exact)
                && op.rate == self.nest.root.rate
                && op.is_whole_sink()
                && op.step_is(|step| matches!(step.kind, Kind::Reduce | Kind::ExtremeBy))
        })
    }

    /// Whether it only counts what masks let through. If its sources are bytes, it then takes them in rounds.
    pub fn only_counts(&self) -> bool {
        let is_plain = |op: &Op| match op.primitive {
            Primitive::Sink(step) => step.kind == Kind::Count,
            Primitive::Outlet(_) | Primitive::Inlet(_) => false,
            _ => !op.repeats() && !op.is_stream(),
        };
        matches!(self.pace, Pace::Dense)
            && !self.narrowed.is_empty()
            && !self.defers_failure
            && self.nest.graph.iter().all(|(_, op)| is_plain(op))
    }

    /// The counters and counts that take every element. They go by the stage's index, since the optimiser
    /// would otherwise keep them in vectors of `usize`, which hold few elements.
    pub fn counted(&self) -> Vec<NodeId> {
        let mut counted = self.nest.graph.select(|op| {
            op.rate == self.nest.root.rate
                && op.step_is(|step| matches!(step.kind, Kind::Counter | Kind::Count))
        });
        counted.retain(|&id| self.nest.demands[id].is_always() && !matches!(self.pace, Pace::Exact));
        counted
    }

    /// The counts, totals and extremes of groups, if nothing else in the stage goes by groups. It then
    /// has a second loop for when the groups are few, which fills columns for the sinks to sweep.
    pub fn swept(&self) -> Vec<NodeId> {
        let graph = &self.nest.graph;
        let is_tally =
            |op: &Op| op.step_is(|step| step.keeping() == Some(Keeping::Tally)) && !graph.is_in_loop(op.rate);
        let is_other =
            |op: &Op| !is_tally(op) && (op.is_table() || op.step_is(|step| step.keeping().is_some()));
        let tallies = graph.select(is_tally);
        let applies = !graph.any(is_other) && tallies.len() <= MOST_SWEPT && self.branches_wanted().is_none();
        if applies && !self.imports.is_empty() { tallies } else { Vec::new() }
    }

    /// While this holds, some branch that can finish has not. The stage has a second loop for afterwards,
    /// which fills no column for those: with the test inside it, one loop would lose its vectors.
    pub fn branches_wanted(&self) -> Option<Demand> {
        let finishing = self.branches.iter().filter(|branch| branch.is_optional());
        let wanted = Vec::from_iter(finishing.map(|branch| branch.stage.wanted.clone()));
        Some(Demand::any(&wanted)).filter(|any| !wanted.is_empty() && !self.wanted.implies(any))
    }

    /// The source whose own elements are all that a sink takes, so that they need no column.
    pub fn mirrored(&self, sink: NodeId) -> Option<NodeId> {
        let (graph, op) = (&self.nest.graph, &self.nest.graph[sink]);
        let takes_all = op.rate == self.nest.root.rate && self.nest.demands[sink].is_always();
        Some(graph.base(op.series())).filter(|&input| takes_all && graph[input].is_indexed())
    }

    /// Whether it needs no buffer, and so can take any number of elements as one strip.
    pub fn is_unbounded(&self) -> bool {
        self.is_unbounded_without(&[])
    }

    /// The regrouped totals, if those alone bound its strips. Integers among them need no column and no
    /// blocks.
    pub fn bounding_totals(&self) -> Vec<NodeId> {
        let totals = self.nest.graph.select(|op| op.step_is(|step| step.kind == Kind::LanedTotal));
        let has_blocks = |op: &Op| op.step_is(|step| step.block().is_some() && step.kind != Kind::LanedTotal);
        if self.is_unbounded_without(&totals) && !self.nest.graph.any(has_blocks) {
            totals
        } else {
            Vec::new()
        }
    }

    fn is_unbounded_without(&self, sinks: &[NodeId]) -> bool {
        let (graph, rate) = (&self.nest.graph, self.nest.root.rate);
        let is_bounded = |(id, op): (NodeId, &Op)| match op.primitive.step().map(|step| step.intake()) {
            Some(Intake::Column) => !sinks.contains(&id),
            // Room is made for every element, so under a guard memory would not follow the output.
            Some(Intake::Spare) => op.rate != rate || !self.nest.demands[id].is_always(),
            _ => false,
        };
        self.exports.is_empty() && self.all().len() == 1 && !graph.iter().any(is_bounded)
    }

    /// Whether its one guard compresses only to feed sinks that take an element at a
    /// time. For wide elements, that pays only while the guard's branch is hard to predict.
    pub fn is_serial(&self) -> bool {
        let [_, inner] = self.all()[..] else { return false };
        let has_vectors = inner.nest.graph.any(|op| {
            op.step_is(|step| {
                !matches!(step.intake(), Intake::Push | Intake::Primed | Intake::Started)
                    && step.kind != Kind::ExtremeBy
            })
        });
        !has_vectors
    }

    /// The nodes whose element types must fit a strip: those of its columns and of its registers.
    pub fn element_types(&self) -> Vec<NodeId> {
        let in_registers = self.all().into_iter().flat_map(|stage| {
            let graph = &stage.nest.graph;
            let holders = graph.select(|op| {
                op.delays() || op.step_is(|step| matches!(step.intake(), Intake::Register | Intake::Column))
            });
            holders.into_iter().map(move |holder| graph[graph[holder].series()].typed_by)
        });
        let sieved =
            self.all().into_iter().flat_map(|stage| &stage.compresses).filter_map(|compress| match compress
                .kind
            {
                CompressKind::Sieve { inlet, .. }
                    if !matches!(compress.stages[0].1.imports[&inlet], Shape::Unused) =>
                {
                    compress.stages.first().map(|(_, below)| below.nest.graph[inlet].typed_by)
                }
                _ => None,
            });
        in_registers.chain(sieved).chain(self.columns()).collect()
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
