//! A search that passes over the stretches in which nothing matches, ahead of its strips.
//!
//! It only asks whether any flag of a stretch is set, so the flags stay in registers. The strips then
//! read again the one stretch that has a match, which nothing can notice if the workers are harmless.

use crate::graph::{NodeId, Primitive};
use crate::nest::strips::{Pace, Stage};
use crate::operators::Kind;
use crate::passes::harmless::Proviso;
use crate::passes::{Op, Subgraph};

pub struct Skim {
    pub sink: NodeId,
    pub sources: Vec<NodeId>,
    pub counters: Vec<NodeId>,
}

impl Skim {
    /// `whole` is the graph of the loop that `stage` is the top of.
    pub fn of(stage: &Stage, whole: &Subgraph) -> Option<Skim> {
        let (&[sink], Pace::Ahead { provisos, .. }) = (&stage.choices[..], &stage.pace) else { return None };
        let (graph, counters) = (&stage.nest.graph, stage.counted());
        let can_repeat = |(id, op): (NodeId, &Op)| match op.primitive {
            Primitive::Source(_) => provisos.contains(&Proviso::ReadsAhead(id)),
            Primitive::Map(step) => {
                matches!(step.kind, Kind::Call | Kind::Copy | Kind::Clone | Kind::Tuple)
                    || counters.contains(&id)
            }
            Primitive::Zip => true,
            _ => id == sink,
        };
        let applies = whole[sink].step_is(|step| step.kind == Kind::Hit)
            && stage.all().len() == 1
            && graph.iter().all(can_repeat);
        let sources = stage.nest.sources(stage.nest.root.rate);
        applies.then_some(Skim { sink, sources, counters })
    }
}
