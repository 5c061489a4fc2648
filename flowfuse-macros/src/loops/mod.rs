//! The plan of each loop, as plain data: how it starts, steps, merges its tasks and finishes.
//!
//! Every choice between the nest and the tokens is made here. `emit` prints the plan as Rust and
//! `explain` prints it for people.

pub mod batches;
pub mod breaks;
pub mod checks;
mod folding;
mod forms;
pub mod hints;
pub mod inner;
pub mod nest;
pub mod parallel;
pub mod picks;
pub mod pipe;
pub mod registers;
pub mod schedule;
pub mod skims;
pub mod start;
pub mod strips;
pub mod variables;

pub use forms::{Form, TypeTest};

use crate::graph::{NodeId, Primitive};
use crate::passes::{Pass, Producer};
use crate::plan::{Plan, Scheduled};
use checks::Check;
use schedule::SchedulePlan;
use start::Start;
use std::collections::BTreeSet;
use variables::Variable;

/// A flow with the plan of each of its loops, and the same for the flows inside it.
pub struct FlowPlan<'a> {
    pub plan: &'a Plan<'a>,
    pub loops: Vec<LoopPlan<'a>>,
    pub inner: Vec<FlowPlan<'a>>,
}

/// One outermost loop.
pub struct LoopPlan<'a> {
    pub pass: &'a Pass,
    /// The lazily stored series that it is the first to need.
    pub producers: Vec<ProducerPlan<'a>>,
    pub start: Start,
    /// How it steps through its elements, unless it only starts producers.
    pub form: Option<Form<'a>>,
    pub finish: Finish,
}

pub struct ProducerPlan<'a> {
    pub producer: &'a Producer,
    pub start: Start,
    pub schedule: SchedulePlan<'a>,
    /// The tables that it closes at its end, for the sinks of passes to ask.
    pub tables: Vec<NodeId>,
}

/// What a loop gives.
pub struct Finish {
    pub sinks: Vec<NodeId>,
    /// The tables that it closes, and those of them that the sinks of later loops ask.
    pub tables: Vec<NodeId>,
    pub handed_on: Vec<NodeId>,
    /// What is dropped before the results leave, since Rust leaks a block's value if a `Drop` panics
    /// while that is on its way out.
    pub leftovers: Vec<Variable>,
}

impl<'a> FlowPlan<'a> {
    pub fn of(plan: &'a Plan<'a>) -> FlowPlan<'a> {
        let loops = plan.loops.iter().map(|scheduled| LoopPlan::of(plan, scheduled)).collect();
        FlowPlan { plan, loops, inner: plan.inner.iter().map(FlowPlan::of).collect() }
    }
}

impl<'a> LoopPlan<'a> {
    fn of(plan: &'a Plan<'a>, scheduled: &'a Scheduled) -> LoopPlan<'a> {
        let pass = &scheduled.pass;
        let asked = |series| plan.loops.iter().find_map(|each| each.pass.lazily.asked.get(&series));
        let producers =
            pass.lazily.producers.iter().zip(&scheduled.producers).map(|(producer, schedule)| ProducerPlan {
                producer,
                start: Start::of(pass, &producer.graph, &producer.reads),
                schedule: SchedulePlan::of(plan, schedule),
                tables: asked(producer.series).cloned().unwrap_or_default(),
            });
        let mut start = Start::of(pass, &pass.graph, &pass.lazily.reads);
        start.checks.extend(pass.zipped.iter().cloned().map(Check::SameExtent));
        let is_sink = |goal: &NodeId| matches!(pass.graph[*goal].primitive, Primitive::Sink(_));
        let tables = pass.graph.tables();
        let is_left = |variable: &Variable| {
            !matches!(
                *variable,
                Variable::State(id) if pass.graph[id].is_whole_sink() || tables.contains(&id)
            )
        };
        let is_asked_later = |&table: &NodeId| {
            plan.loops.iter().any(|other| !std::ptr::eq(other, scheduled) && other.pass.graph.asks(table))
        };
        let form = (!pass.is_idle()).then(|| Form::of(plan, scheduled, &BTreeSet::new()));
        let finish = Finish {
            sinks: pass.goals.iter().copied().filter(is_sink).collect(),
            leftovers: forms::lasting(scheduled, variables::all).into_iter().filter(is_left).collect(),
            handed_on: tables.iter().copied().filter(is_asked_later).collect(),
            tables,
        };
        LoopPlan { pass, producers: producers.collect(), start, form, finish }
    }
}
