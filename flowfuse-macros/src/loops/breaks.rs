//! Where a loop of single elements changes course. The optimiser would otherwise carry a flag around it.

use crate::graph::{Inputs, NodeId, Primitive};
use crate::nest::{Nest, Statement};
use crate::operators::{End, Kind};
use std::collections::BTreeSet;

#[derive(Default)]
pub struct Breaks {
    /// The finishers that end the loop, and after which an iteration has nothing left to do.
    pub finishers: BTreeSet<NodeId>,
    /// The first `skip_while`. What it skips gets a loop of its own.
    pub suffix: Option<NodeId>,
}

impl Breaks {
    pub fn of(nest: &Nest) -> Breaks {
        let (graph, root) = (&nest.graph, &nest.root);
        let mut finishers = BTreeSet::new();
        let mut block = &root.body[..];
        while let Some(last) = block.last() {
            block = match last {
                Statement::Guard { select, keep: true, body, .. } => {
                    let test = graph[*select].series();
                    finishers.extend(
                        graph
                            .get(test)
                            .filter(|op| op.step_is(|step| matches!(step.end, End::Told)))
                            .map(|_| test),
                    );
                    body
                }
                Statement::Wanted { body, .. } => body,
                Statement::Run(node) if matches!(graph[*node].primitive, Primitive::Sink(_)) => {
                    finishers.insert(*node);
                    &[]
                }
                _ => &[],
            };
        }
        finishers.retain(|finisher| root.demand.terms().iter().all(|term| term.contains(finisher)));
        let suffixes = graph.select(|op| op.step_is(|step| step.kind == Kind::Suffix) && op.scope.is_whole());
        Breaks {
            finishers,
            suffix: suffixes.first().copied().filter(|_| crate::nest::loops(&root.body).is_empty()),
        }
    }
}
