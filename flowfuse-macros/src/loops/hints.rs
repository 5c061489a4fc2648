//! What each sink is told of its length before the loop.

use crate::graph::{Input, Inputs, NodeId, Primitive, Process};
use crate::nest::Nest;
use crate::operators::{Join, Kind};
use crate::passes::{Op, Subgraph};
use crate::rates::RateId;
use std::collections::BTreeMap;

/// Joins that share inputs can count one source any number of times.
const MOST_BOUNDING_SOURCES: usize = 32;

/// How many elements a sink gets, by the number that these sources have together.
#[derive(Clone)]
pub struct Hint {
    pub sink: NodeId,
    pub sources: Vec<NodeId>,
    /// The handles of the arrays whose lengths multiply that.
    pub arrays: Vec<NodeId>,
    pub certainty: Certainty,
}

#[derive(Clone, Copy)]
pub enum Certainty {
    Exactly,
    AtMost,
    /// It only sizes the first allocation.
    About,
}

impl Certainty {
    fn of(is_exact: bool) -> Certainty {
        if is_exact { Certainty::Exactly } else { Certainty::AtMost }
    }
}

/// Adds a guess for each sink that has no hint.
pub fn with_guesses(graph: &Subgraph, mut hints: Vec<Hint>) -> Vec<Hint> {
    let is_top =
        |op: &Op| (op.is_indexed() || op.is_stream()) && op.held.is_none() && graph.opener(op.rate).is_none();
    let rates =
        BTreeMap::from_iter(graph.select(is_top).into_iter().map(|source| (graph[source].rate, source)));
    let sources = Vec::from_iter(rates.into_values());
    for sink in sized(graph) {
        if !sources.is_empty() && hints.iter().all(|hint| hint.sink != sink) {
            hints.push(Hint {
                sink,
                sources: sources.clone(),
                arrays: Vec::new(),
                certainty: Certainty::About,
            });
        }
    }
    hints
}

fn sized(graph: &Subgraph) -> Vec<NodeId> {
    graph.select(|op| op.scope.is_whole() && op.step_is(|step| step.is_sized()))
}

pub fn of_nest(nest: &Nest) -> Vec<Hint> {
    let graph = &nest.graph;
    let hint = |sink: NodeId| {
        let (mut rate, mut arrays, mut is_exact) =
            (graph[sink].rate, Vec::new(), nest.demands[sink].is_always());
        loop {
            if let Some(source) = nest.sources(rate).into_iter().find(|&source| graph[source].is_indexed()) {
                return Some(Hint {
                    sink,
                    sources: vec![source],
                    arrays,
                    certainty: Certainty::of(is_exact),
                });
            }
            let opener =
                Some(&graph[graph.opener(rate)?]).filter(|opener| opener.unrolls() || !opener.repeats())?;
            arrays.extend(opener.unrolls().then(|| graph[opener.series()].typed_by));
            (rate, is_exact) = (opener.rate, is_exact && opener.unrolls());
        }
    };
    sized(graph).into_iter().filter_map(hint).collect()
}

pub fn below_joins(graph: &Subgraph) -> Vec<Hint> {
    let sinks =
        sized(graph).into_iter().filter(|&sink| port(graph, graph.root_of(graph[sink].rate)).is_some());
    sinks
        .filter_map(|sink| {
            let (sources, is_exact) = bounds(graph, graph[sink].rate)?;
            let grows = graph[sink].step_is(|step| step.kind != Kind::Write);
            Some(Hint { sink, sources, arrays: Vec::new(), certainty: Certainty::of(is_exact && grows) })
        })
        .collect()
}

fn port(graph: &Subgraph, rate: RateId) -> Option<NodeId> {
    graph.select(|op| op.rate == rate && matches!(op.primitive, Primitive::Port(_))).pop()
}

/// The sources whose lengths add up to a bound for the series at `rate`, and whether that is its length.
fn bounds(graph: &Subgraph, rate: RateId) -> Option<(Vec<NodeId>, bool)> {
    let (mut open, mut found, mut is_exact) = (vec![rate], Vec::new(), true);
    while let Some(rate) = open.pop().filter(|_| found.len() < MOST_BOUNDING_SOURCES) {
        let root = Some(graph.root_of(rate)).filter(|_| !graph.is_in_loop(rate))?;
        is_exact &= root == rate;
        match port(graph, root).map(|port| &graph[graph[port].input(Input::Process)]) {
            Some(Op { primitive: Primitive::Process(Process::Join(join)), inputs, .. }) => {
                let adds = !join.ends_early();
                let counted = if adds { &inputs[..] } else { &inputs[..1] };
                is_exact &= adds && *join != Join::Union;
                open.extend(counted.iter().map(|&input| graph[input].output()));
            }
            Some(_) => return None,
            None => found.push(graph.select(|op| op.rate == root && op.is_indexed()).pop()?),
        }
    }
    (found.len() < MOST_BOUNDING_SOURCES).then_some((found, is_exact))
}
