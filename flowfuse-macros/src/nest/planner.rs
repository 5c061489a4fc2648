//! Which loops of a nest get strips.

use super::stages::{Part, Stages};
use super::strips::{NoStrips, Pace, Stage};
use super::{Demand, Demands, Loop, Statement, Values};
use crate::graph::{Entry, Exit, Inner, Primitive};
use crate::operators::Kind;
use crate::options::Options;
use crate::passes::{Op, Sharing, Subgraph};
use std::cell::Cell;
use std::collections::BTreeMap;

/// With 4 KiB to a column, this bounds a loop's stack.
const MOST_COLUMNS: usize = 64;

pub struct Planner<'a> {
    pub graph: &'a Subgraph,
    pub demands: &'a Demands,
    pub values: &'a Values,
    pub options: &'a Options,
}

impl Planner<'_> {
    pub(super) fn plan_loops(&self, each: &mut Loop) {
        each.strips = self.plan(each).map(Box::new);
        self.plan_block(&mut each.body);
    }

    /// A flush runs once, so its loops stay scalar.
    fn plan_block(&self, block: &mut [Statement]) {
        for statement in block {
            match statement {
                Statement::Loop(each) => self.plan_loops(each),
                Statement::Guard { body, .. } | Statement::Wanted { body, .. } => self.plan_block(body),
                _ => {}
            }
        }
    }

    fn refusal(&self, each: &Loop, inside: &Subgraph) -> Option<NoStrips> {
        let (graph, streams) = (self.graph, inside.select(Op::is_stream).len());
        let refusals = [
            (self.options.scalar, NoStrips::Asked),
            (graph.any(|op| op.sharing == Sharing::Lent), NoStrips::Lends),
            (
                !self.options.strips || each.opener.is_some_and(|opener| graph[opener].unrolls()),
                NoStrips::Unplanned,
            ),
            (
                graph.any(|op| matches!(op.primitive, Primitive::Outlet(exit) if exit != Exit::Columns)),
                NoStrips::HandsOn,
            ),
            (graph.any(|op| op.held.is_some()), NoStrips::Paced),
            (graph.any(|op| op.step_is(|step| step.finishes_groups())), NoStrips::EndsGroups),
            (each.opener.is_none() && only_counts(graph), NoStrips::OnlyCounts),
            (inside.any(|op| op.repeats() && !op.unrolls()), NoStrips::HoldsLoop),
            (each.opener.is_some_and(|opener| graph[opener].short_length().is_some()), NoStrips::Short),
            (inside.any(|op| matches!(op.primitive, Primitive::Runs)), NoStrips::Runs),
            (inside.any(|op| op.inputs.is_empty() && op.rate != each.rate), NoStrips::Paced),
            (
                streams > 0 && (each.opener.is_some() || graph.select(|op| op.inputs.is_empty()).len() > 1),
                NoStrips::Paced,
            ),
            (streams > 0 && inside.any(|op| op.step_is(|step| step.block().is_some())), NoStrips::Paced),
        ];
        refusals.into_iter().find_map(|(is_refused, reason)| is_refused.then_some(reason))
    }

    fn plan(&self, each: &Loop) -> Result<Stage, NoStrips> {
        let graph = self.graph;
        let inside: Subgraph = graph.cloned(graph.select(|op| graph.is_within(op.rate, each.rate))).collect();
        self.refusal(each, &inside).map_or(Ok(()), Err)?;
        let nest = each.opener.filter(|&opener| matches!(graph[opener].primitive, Primitive::FlatMap(_)));
        let head = nest.map(|nest| (nest, graph[nest].beside(Primitive::Inlet(Entry::Head), Vec::new())));
        let is_stored_apart = |id, op: &Op| {
            !op.until.is_empty()
                || !op.follows.is_empty()
                || graph.stores_finisher(id)
                || op.step_is(|step| step.kind == Kind::Replay)
        };
        let stages = Stages {
            planner: self,
            inside: &inside,
            looked_at: graph.looked_at(),
            is_plain: !inside.iter().any(|(id, op)| is_stored_apart(id, op)),
            is_outermost: each.opener.is_none(),
            known: each
                .opener
                .filter(|_| each.demand.is_always())
                .map_or(Demand::always(), |opener| self.demands[opener].clone()),
            last_id: Cell::new(graph.iter().map(|(id, _)| id.0).max().unwrap_or(0)),
        };
        let nodes = inside.iter().map(|(id, _)| id).collect();
        let part = Part {
            rate: each.rate,
            nodes,
            inlets: Vec::from_iter(head),
            imports: BTreeMap::new(),
            is_top: true,
        };
        let stage = stages.part(&part, each.demand.clone())?;
        // An inner loop is seldom long enough to repay a search by strips, and only a range can be read
        // in vain.
        let runs_ahead = nest
            .is_none_or(|nest| matches!(graph[nest].primitive, Primitive::FlatMap(Inner::Source)))
            && (each.opener.is_none() || self.options.speculate);
        match stage.pace {
            Pace::Ahead { .. } if !runs_ahead => Err(NoStrips::ExitsEarly),
            _ if stage.columns().len() > MOST_COLUMNS => Err(NoStrips::TooWide),
            _ => Ok(stage),
        }
    }
}

/// Whether the optimiser can be expected to leave nothing of a loop, so that a dispatch would be all its
/// cost.
fn only_counts(graph: &Subgraph) -> bool {
    let is_tested = |op: &Op| graph.path(op.rate).any(|(_, opener)| !graph[opener].unrolls());
    !graph.any(|op| match op.primitive {
        Primitive::Sink(step) => !matches!(step.kind, Kind::Count | Kind::Last) || is_tested(op),
        Primitive::Map(step) => {
            matches!(step.kind, Kind::Inspect | Kind::Gather | Kind::Check)
        }
        _ => op.writes || matches!(op.primitive, Primitive::Outlet(_) | Primitive::Inlet(_)),
    })
}
