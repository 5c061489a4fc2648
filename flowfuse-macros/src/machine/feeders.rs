//! Cutting feeders off a graph with joins.

use super::rewrite::leading_on;
use super::{Effort, Ids, Refusal, describe_input, is_join, is_process, unbounded};
use crate::graph::{Entry, Exit, Inputs, NodeId, Primitive, Process};
use crate::passes::{Op, Subgraph};
use std::collections::BTreeSet;

pub struct Cut {
    pub feeder: Subgraph,
    /// The node of `rest` that gives the feeder's elements.
    pub inlet: NodeId,
    pub rest: Subgraph,
}

/// Whether a series can have several elements for one step of its region.
pub fn is_bursty(graph: &Subgraph, series: NodeId) -> bool {
    graph.path(graph[series].output()).any(|(_, opener)| {
        let op = &graph[opener];
        // The end of a segment flushes an element in the same step that may give another.
        op.repeats() || op.scope.is_view() && (op.delays() || graph[op.series()].delays())
    })
}

/// The next feeder to cut off: one that holds a join, or that a region could not run in steps.
pub fn cut(graph: &Subgraph, effort: Effort, ids: &mut Ids) -> Result<Option<Cut>, Refusal> {
    for process in graph.select(is_process).into_iter().rev() {
        for (at, &series) in graph[process].inputs.iter().enumerate() {
            let must_cut = is_bursty(graph, series);
            let is_only_use = graph[process].inputs.iter().filter(|&&input| input == series).count() == 1;
            let above = is_only_use.then(|| side_above(graph, series, &BTreeSet::from([process]))).flatten();
            // Its own outlet would keep the feeder from cutting such an input off in turn.
            let above = above.filter(|above| !shares_loop(graph, series, above));
            match above {
                Some(above) if must_cut || above.iter().any(|&id| is_join(&graph[id])) => {
                    return Ok(Some(separate(graph, series, &above, ids)));
                }
                None if must_cut => match cut_further_up(graph, process, at, ids) {
                    Err(_) if effort == Effort::Thorough => {}
                    cut => return cut.map(Some),
                },
                _ => {}
            }
        }
    }
    Ok(None)
}

/// Whether a process among `above` reads from within a loop of the region of `series`.
fn shares_loop(graph: &Subgraph, series: NodeId, above: &BTreeSet<NodeId>) -> bool {
    let region = |series: NodeId| graph.root_of(graph[series].output());
    let mut inputs =
        above.iter().filter(|&&id| is_process(&graph[id])).flat_map(|&process| &graph[process].inputs);
    inputs.any(|&input| is_bursty(graph, input) && region(input) == region(series))
}

/// The nodes on the side of `series` if its edges to `consumers` are all that links the two sides.
/// An outlet stays on the other side, since a feeder can have only its own. So does a
/// consumer's inlet.
fn side_above(graph: &Subgraph, series: NodeId, consumers: &BTreeSet<NodeId>) -> Option<BTreeSet<NodeId>> {
    let mut sets = graph.linked(|from, to| from != series || !consumers.contains(&to));
    let leader = sets.find(series);
    let above: BTreeSet<NodeId> =
        graph.iter().map(|(id, _)| id).filter(|&id| sets.find(id) == leader).collect();
    let has_outlet = above
        .iter()
        .any(|&id| matches!(graph[id].primitive, Primitive::Outlet(_) | Primitive::Inlet(Entry::Consumer)));
    (above.is_disjoint(consumers) && !has_outlet).then_some(above)
}

/// When a series in a loop reaches joins by several ways, cuts above the point where they part.
fn cut_further_up(graph: &Subgraph, process: NodeId, at: usize, ids: &mut Ids) -> Result<Cut, Refusal> {
    let leads_on = leading_on(graph);
    let input = graph[process].inputs[at];
    let ancestors = std::iter::successors(Some(input), |&id| {
        graph[id].inputs.iter().copied().find(|&input| graph[input].is_series())
    });
    for series in ancestors
        .take_while(|&series| is_bursty(graph, series))
        .filter(|&series| graph[series].scope.is_whole())
    {
        let consumers = leads_on.iter().copied().filter(|&id| graph[id].inputs.contains(&series)).collect();
        if let Some(above) = side_above(graph, series, &consumers) {
            return Ok(separate(graph, series, &above, ids));
        }
    }
    let op = &graph[process];
    let problem = format!(
        "{} can have any number of elements for each one of a series that another input also waits for, \
         so any number would have to be kept",
        describe_input(op, at, &graph[input].origin.describe())
    );
    let process =
        if let Primitive::Process(Process::Flatten { nest, .. }) = op.primitive { nest } else { process };
    Err(Refusal::Deadlock { mistake: unbounded(op, problem), process, input: at })
}

fn separate(graph: &Subgraph, series: NodeId, above: &BTreeSet<NodeId>, ids: &mut Ids) -> Cut {
    let (outlet, inlet) = (ids.next(), ids.next());
    let outlet = (outlet, graph[series].beside(Primitive::Outlet(Exit::Suspend), vec![series]));
    let rest = graph.iter().filter(|(id, _)| !above.contains(id)).map(|(id, op)| {
        let inputs = op.inputs.iter().map(|&input| if input == series { inlet } else { input }).collect();
        (id, Op { inputs, ..op.clone() })
    });
    Cut {
        feeder: graph.cloned(above.iter().copied()).chain([outlet]).collect(),
        inlet,
        rest: rest
            .chain([(inlet, graph[series].beside(Primitive::Inlet(Entry::Feeder), Vec::new()))])
            .collect(),
    }
}
