//! Which guards end a stage, and which stay in it as a mask or an `if`.

use super::Cutting;
use crate::graph::{Inputs, NodeId, Primitive, Test};
use crate::nest::failures;
use crate::operators::{Intake, Kind, Step};
use crate::passes::Op;
use crate::syntax::weight::Weight;

impl Cutting<'_> {
    /// The step that is all that a guard tests, if it can take a whole column.
    pub(super) fn sieve(&self, select: NodeId) -> Option<NodeId> {
        let (graph, test) = (self.stages.inside, self.stages.inside[select].series());
        let op = graph
            .get(test)
            .filter(|op| op.step_is(|step| step.sieves()) && (self.stages.is_plain || op.delays()))?;
        let users = graph.select(|user| user.inputs.contains(&test)).len();
        let is_private =
            users == 1 + usize::from(matches!(graph[select].primitive, Primitive::Select(Test::Present)));
        let outer = self.stages.planner.graph;
        (is_private && self.trunk.contains(&test) && !outer[outer.base(op.series())].is_lent).then_some(test)
    }

    /// Whether what a node opens becomes stages of its own.
    pub(super) fn is_cut(&self, id: NodeId) -> bool {
        let (graph, outer, op) = (self.stages.inside, self.stages.planner.graph, &self.stages.inside[id]);
        if !op.unrolls() && !matches!(op.primitive, Primitive::Select(_)) {
            return false;
        }
        let is_below = |below: &Op| op.opened.iter().any(|&side| graph.is_within(below.rate, side));
        // Whether all that is below can run in vain, and has no tuple for a `min` or `max`.
        let is_light = || {
            !graph.any(|below| {
                is_below(below)
                    && match below.primitive {
                        Primitive::Map(_) => below.harmless.is_none() || below.weight > Weight::Light,
                        Primitive::Sink(step) => step.kind == Kind::Extreme && outer.is_zip(below.series()),
                        _ => false,
                    }
            })
        };
        // The compress of an Arrow array has its mask already.
        let has_bitmap = graph.get(op.series()).is_some_and(|tested| tested.step_is(Step::gives_slots));
        // A sum or a count vectorises under a mask, and is better off without the compress.
        let is_worth_it = |(id, below): (NodeId, &Op)| match below.primitive {
            _ if !self.trunk.contains(&id) || below.weight == Weight::Heavy => true,
            Primitive::Sink(step) if step.kind == Kind::Extreme && !op.unrolls() => has_bitmap || !is_light(),
            Primitive::Sink(step) => !step.is_cheap(),
            Primitive::Outlet(_) => true,
            // These keep a loop from vectors, and so would leave the guard a branch.
            Primitive::Map(step)
                if matches!(
                    step.kind,
                    Kind::Running
                        | Kind::Opaque
                        | Kind::Inspect
                        | Kind::Counter
                        | Kind::Gather
                        | Kind::Table(_)
                        | Kind::PerGroup(_)
                ) && !op.unrolls() =>
            {
                true
            }
            _ => below.delays() || below.unrolls() || below.step_is(|step| step.sieves()),
        };
        if op.unrolls() {
            // A reduction takes the items where they are made.
            let reduces =
                |step: &Step| matches!(step.kind, Kind::Extreme | Kind::Fold | Kind::FoldReduce { .. });
            let needs_column = |(id, below): (NodeId, &Op)| {
                let is_in_place = below.unrolls() || self.trunk.contains(&id) && below.step_is(reduces);
                let has_lanes = below.step_is(|step| step.kind == Kind::ExactTotal);
                !is_in_place && (is_worth_it((id, below)) || has_lanes || !below.opened.is_empty())
            };
            return failures::allow_compress(graph, id)
                && graph.iter().any(|below| is_below(below.1) && needs_column(below));
        }
        let is_here = |id: NodeId| self.trunk.contains(&id) || !self.left.contains(&id);
        let is_packable = |&member: &NodeId| {
            !self.stages.looked_at.contains(&member)
                || is_here(graph[member].series()) && !outer[outer.base(member)].is_lent
        };
        let leads_far = || graph.iter().any(|below| is_below(below.1) && is_worth_it(below));
        // A `scan` is serial, and light work below it is hidden behind that.
        let gains_from_strips = |below: &Op| {
            !below.opened.is_empty()
                || below.step_is(|step| matches!(step.intake(), Intake::Spare | Intake::Column))
        };
        // Below a `dedup` and a second guard, only a sum or a count keeps its vectors.
        let keeps_branch = |below: &Op| {
            below.is_sink()
                && !op.opened.contains(&below.rate)
                && !below.step_is(|step| matches!(step.kind, Kind::Total | Kind::Count))
        };
        let is_sieved = |test: NodeId| match graph[test].primitive.step().map(|step| step.kind) {
            Some(Kind::Dedup) => leads_far() || graph.any(|below| is_below(below) && keeps_branch(below)),
            Some(Kind::RunningPrefix) => graph.any(|below| is_below(below) && gains_from_strips(below)),
            _ => true,
        };
        // The column of options has no room for the groups that go with them.
        let has_groups =
            matches!(op.primitive, Primitive::Select(Test::Present)) && self.members(id).len() > 1;
        let is_flagged = || {
            is_here(op.series())
                && !has_groups
                && !graph.get(op.series()).is_some_and(|test| test.finishes() || test.delays())
                && self.members(id).iter().all(is_packable)
                && leads_far()
        };
        !graph.any(|other| matches!(other.primitive, Primitive::Combine) && other.select() == id)
            && failures::allow_compress(graph, id)
            && (self.sieve(id).is_some_and(is_sieved) || is_flagged())
    }
}
