//! Workers of one loop that share a cell by name. They take each element in written order.
//!
//! Two closures can capture one variable only by `&`, so whatever one of them writes is in a `Cell`,
//! a `RefCell`, a lock or an atomic. A method of std shows that. For any other use, the type decides.

use super::{Pass, Subgraph};
use crate::graph::{Flow, NodeId};
use crate::syntax::effects::{Cells, Effects, Manner, Use};

#[derive(Default)]
pub struct SharedCells {
    /// Whether the syntax shows one.
    pub are_evident: bool,
    /// The variables that may be one, each with a worker that captures it.
    pub suspects: Vec<(NodeId, Use)>,
}

impl SharedCells {
    pub fn of(flow: &Flow, pass: &Pass) -> Option<SharedCells> {
        let nodes = pass.graphs().flat_map(Subgraph::iter).filter(|(_, op)| {
            op.primitive.has_worker() || op.is_stream() || op.step_is(|step| step.is_own())
        });
        let mut workers: Vec<(NodeId, Effects)> =
            nodes.map(|(id, _)| (id, crate::timeline::effects_of(flow, id))).collect();
        for (_, effects) in &mut workers {
            effects.uses.retain(|found| found.manner.may_read_cell() && found.manner != Manner::Called);
        }
        workers.retain(|(_, effects)| !effects.uses.is_empty());
        let mut shared = SharedCells::default();
        for (at, (node, second)) in workers.iter().enumerate() {
            for (_, first) in &workers[..at] {
                let pairs = first.uses.iter().flat_map(|a| second.uses.iter().map(move |b| (a, b)));
                for (a, b) in pairs.filter(|(a, b)| a.overlaps(b)) {
                    match [writes(a, first), writes(b, second)] {
                        [Some(true), _] | [_, Some(true)] => shared.are_evident = true,
                        [Some(false), Some(false)] => {}
                        _ => shared.suspect(
                            *node,
                            if a.fields.len() > b.fields.len() {
                                Use { fields: a.fields.clone(), ..b.clone() }
                            } else {
                                b.clone()
                            },
                        ),
                    }
                }
            }
        }
        if shared.are_evident {
            shared.suspects.clear();
        }
        (shared.are_evident || !shared.suspects.is_empty()).then_some(shared)
    }

    fn suspect(&mut self, node: NodeId, found: Use) {
        let is_same =
            |(_, known): &(NodeId, Use)| known.variable == found.variable && known.fields == found.fields;
        if !self.suspects.iter().any(is_same) {
            self.suspects.push((node, found));
        }
    }
}

/// Whether a use writes through a cell, if the syntax shows that.
fn writes(found: &Use, worker: &Effects) -> Option<bool> {
    match found.manner {
        Manner::SetThrough | Manner::Mutated => Some(true),
        Manner::Locked => Some(worker.cells == Cells::Written),
        Manner::Inspected => Some(false),
        _ => None,
    }
}
