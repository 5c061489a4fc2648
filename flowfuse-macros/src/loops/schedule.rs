//! A loop with the coroutines that feed it and those that it feeds.

use super::nest::NestPlan;
use crate::graph::NodeId;
use crate::machine::{Engine, Link, Machine, Schedule};
use crate::passes::Op;
use crate::plan::Plan;

pub struct SchedulePlan<'a> {
    pub feeders: Vec<Feeder<'a>>,
    pub engine: EnginePlan<'a>,
    pub consumers: Vec<(&'a Link, SchedulePlan<'a>)>,
}

pub struct Feeder<'a> {
    pub inlet: NodeId,
    pub schedule: SchedulePlan<'a>,
    /// Whether it has sinks of its own, for which it runs to its end.
    pub is_drained: bool,
    /// Whether it may wait for a batch of a kernel.
    pub is_fed: bool,
}

pub enum EnginePlan<'a> {
    Nest(Box<NestPlan<'a>>),
    /// With the plan of each region.
    Machine(&'a Machine, Vec<NestPlan<'a>>),
}

impl<'a> SchedulePlan<'a> {
    pub fn of(plan: &Plan, schedule: &'a Schedule) -> SchedulePlan<'a> {
        let feeders = schedule.feeders.iter().map(|(inlet, feeder)| Feeder {
            inlet: *inlet,
            schedule: SchedulePlan::of(plan, feeder),
            is_drained: feeder.nests().iter().any(|nest| nest.graph.any(Op::is_whole_sink)),
            is_fed: feeder.nests().iter().any(|nest| nest.graph.is_fed()),
        });
        let engine = match &schedule.engine {
            Engine::Nest(nest) => EnginePlan::Nest(Box::new(NestPlan::of(plan, nest))),
            Engine::Machine(machine) => EnginePlan::Machine(
                machine,
                machine.network.regions.iter().map(|region| NestPlan::of(plan, region)).collect(),
            ),
        };
        let consumers =
            schedule.consumers.iter().map(|(link, consumer)| (link, SchedulePlan::of(plan, consumer)));
        SchedulePlan { feeders: feeders.collect(), engine, consumers: consumers.collect() }
    }
}
