//! Joins on strips, which run instead of the machine where they pay.

use super::nest::NestPlan;
use super::variables::{self, Variable};
use crate::graph::NodeId;
use crate::machine::pipe::Pipe;
use crate::passes::Subgraph;
use crate::passes::harmless::Provisos;
use crate::plan::Plan;
use std::collections::BTreeSet;

const LEAST_ELEMENTS: usize = 64;

pub struct PipePlan<'a> {
    /// The last region first.
    pub regions: Vec<(&'a Pipe, NestPlan<'a>)>,
    /// The columns between regions, each by the node that it is named after and the one that gives its type.
    pub queues: Vec<(NodeId, NodeId)>,
    /// As in [`Strips`](super::strips::Strips).
    pub fits: BTreeSet<NodeId>,
    pub provisos: Provisos,
    pub least: usize,
    pub carried: Vec<Variable>,
    pub apart: Vec<Variable>,
}

impl<'a> PipePlan<'a> {
    pub fn of(plan: &Plan, graph: &Subgraph, pipe: &'a Pipe) -> PipePlan<'a> {
        let regions =
            Vec::from_iter(pipe.all().into_iter().map(|region| (region, NestPlan::of(plan, &region.nest))));
        let outlets = regions
            .iter()
            .filter_map(|(region, _)| Some((region.outlet?, region.nest.graph[region.outlet?].typed_by)));
        let merged = regions
            .iter()
            .filter_map(|(region, _)| region.join.as_ref())
            .filter(|join| join.kind.has_worker());
        let staged = regions
            .iter()
            .filter_map(|(_, nest)| nest.strips())
            .flat_map(|strips| strips.fits.iter().copied());
        PipePlan {
            fits: outlets.clone().map(|(_, typed_by)| typed_by).chain(staged).collect(),
            queues: outlets.chain(merged.map(|join| (join.node, join.node))).collect(),
            provisos: regions
                .iter()
                .filter_map(|(_, nest)| nest.strips())
                .flat_map(|strips| strips.provisos.clone())
                .chain(regions.iter().flat_map(|(region, _)| region.provisos.clone()))
                .collect(),
            least: LEAST_ELEMENTS,
            carried: variables::carried(graph),
            apart: variables::apart(plan.flow, graph),
            regions,
        }
    }

    pub fn nest(&self, region: &Pipe) -> &NestPlan<'a> {
        &self.regions.iter().find(|(own, _)| std::ptr::eq(*own, region)).expect("each region is planned").1
    }
}
