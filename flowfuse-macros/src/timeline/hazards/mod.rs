//! The places where a layout could be told from the written order.

mod overtakings;
mod scopes;

use super::layout::Layout;
use super::runs;
use super::script::{Actor, At, Event, Fence, Script};
use crate::graph::NodeId;
use crate::passes::{Op, Pass, Subgraph};
use crate::syntax::effects::GuardKind;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Hazard {
    /// An item runs outside the block whose names it uses.
    Unscoped { item: usize },
    /// A statement that may return from its pipeline would return from the caller.
    LostExit { item: usize },
    /// `later` runs before `earlier`, or with it.
    Overtakes { how: Overtaking, later: At, earlier: At },
    /// A guard that `item` took is still held when `user` asks for its lock.
    StillLocked { item: usize, user: At },
    /// A temporary that this binding may borrow from is dropped before its loop. If it does, rustc says so.
    Expires { item: usize },
    /// The same, where it is sure to. The temporary is put in a variable, and so outlives its statement.
    Outlives { item: usize },
    /// The variables of the pipeline that this mark calls outlive the call.
    Lingers { mark: usize },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Overtaking {
    /// The earlier may skip the later, which may write or panic.
    Unskipped,
    /// One may see or change what the other does.
    Seen,
    /// The same, if a variable that both borrow holds a cell. Its type decides on the warning.
    SeenIfCell,
    /// The same, but only if a method does more than its call shows. Workers of one loop are not
    /// ordered against that either.
    Unshown,
    /// The later may move what the earlier borrows. If it does, rustc says so.
    Moves,
    /// One may panic, and that would decide whether the other has its effect.
    Preempts,
    /// The same, where the later is a `let` that no operator needs, and the earlier is in the loop.
    Hastens,
    /// The same, where the earlier is an argument of a guarded call, and the later is in the loop that the
    /// call starts.
    Outruns,
    /// The later uses a variable that the earlier has borrowed to itself. rustc says so.
    Clashes,
    /// Two workers of one loop cannot both have a variable. rustc says so.
    Excludes,
}

struct Finder<'a> {
    script: &'a Script<'a>,
    layout: &'a Layout,
    times: Vec<usize>,
    /// The nodes of lazily stored series, each with the sinks that may resume it: their events and times.
    resumed: BTreeMap<NodeId, Vec<(At, usize)>>,
    whole: Subgraph,
    hastened: &'a BTreeSet<usize>,
}

/// The `hastened` items were moved before a loop that does not need them.
pub fn find(
    script: &Script,
    passes: &[Pass],
    layout: &Layout,
    hastened: &BTreeSet<usize>,
) -> BTreeSet<Hazard> {
    let time = |(at, event): (At, &Event)| match event.actor {
        Actor::Item(_) => layout.events.get(&at).copied().unwrap_or(usize::MAX),
        Actor::Node { node, goal } if script.nodes[&node] != at && is_produced(passes, node) => {
            // An earlier sink that runs although it is skipped does some of this one's work.
            let skipped = script.events[..at].iter().filter_map(|earlier| match earlier.actor {
                Actor::Node { node: same, goal } if same == node => {
                    layout.timeline.unreached.get(&goal).copied()
                }
                _ => None,
            });
            let own = |goal: NodeId| passes.iter().position(|pass| pass.goals.contains(&goal));
            skipped.chain([goal]).filter_map(own).map(|index| layout.loops[index]).min().unwrap_or(usize::MAX)
        }
        Actor::Node { node, .. } => {
            // A loop that reads both sides of a zip compares their lengths, whether it holds the zip or not.
            let sides = event.effects.may_panic.then(|| runs::sides(&script.flow.graph, node)).flatten();
            let runs = |pass: &Pass| {
                let producers = passes.iter().flat_map(|starter| &starter.lazily.producers);
                let resumed = producers.filter(|producer| pass.lazily.resumes.contains(&producer.series));
                let graphs = resumed.map(|producer| &producer.graph).chain([&pass.graph]);
                let holds =
                    |node: NodeId| !pass.is_idle() && graphs.clone().any(|graph| graph.get(node).is_some());
                let checks = |&source: &NodeId| {
                    holds(source) || pass.zipped.iter().any(|zipped| zipped.later == source)
                };
                holds(node)
                    || sides.as_ref().is_some_and(|sides| sides.iter().all(|side| side.iter().any(checks)))
            };
            passes
                .iter()
                .zip(&layout.loops)
                .filter(|(pass, _)| runs(pass))
                .map(|(_, &time)| time)
                .min()
                .unwrap_or(usize::MAX)
        }
    };
    let whole = script.nodes.keys().map(|&id| (id, Op::of(script.rated, id))).collect();
    let finder = Finder {
        script,
        layout,
        times: script.events.iter().enumerate().map(time).collect(),
        resumed: resumed(script, passes, layout),
        whole,
        hastened,
    };
    let mut hazards = finder.overtakings();
    hazards.extend([finder.of_items(), finder.locks(), finder.temporaries()].concat());
    hazards
}

/// Whether `node` runs only as far as a lazily stored series is read.
fn is_produced(passes: &[Pass], node: NodeId) -> bool {
    passes.iter().flat_map(|pass| &pass.lazily.producers).any(|producer| producer.graph.get(node).is_some())
}

fn resumed(script: &Script, passes: &[Pass], layout: &Layout) -> BTreeMap<NodeId, Vec<(At, usize)>> {
    let mut resumed: BTreeMap<NodeId, Vec<(At, usize)>> = BTreeMap::new();
    for (pass, &time) in passes.iter().zip(&layout.loops).filter(|(pass, _)| !pass.lazily.resumes.is_empty())
    {
        for (at, above) in pass.goals.iter().filter_map(|goal| script.goals.get(goal)) {
            for &node in above.iter().filter(|&&node| is_produced(passes, node)) {
                resumed.entry(node).or_default().push((*at, time));
            }
        }
    }
    resumed
}

/// The sinks that run although their result may never be reached.
pub fn unreached(script: &Script, layout: &Layout, loops: &BTreeMap<NodeId, usize>) -> BTreeSet<NodeId> {
    let fences = script.events.iter().enumerate().filter_map(|(at, event)| Some((at, event.fence.as_ref()?)));
    let fences: Vec<(At, &Fence)> = fences.collect();
    let is_unreached = |&(sink, &(at, _)): &(&NodeId, &(At, _))| {
        let Some(time) = loops.get(sink).map(|&index| layout.loops[index]) else { return false };
        fences.iter().any(|(fence_at, fence)| {
            (*fence_at..fence.until).contains(&at) && layout.events.get(fence_at) > Some(&time)
        })
    };
    script.goals.iter().filter(is_unreached).map(|(&sink, _)| sink).collect()
}

impl Hazard {
    /// The kind of guard that it runs past, if it runs past one.
    pub fn guard(self, script: &Script) -> Option<GuardKind> {
        let Hazard::Overtakes { how: Overtaking::Unskipped, earlier, .. } = self else { return None };
        script.events[earlier].fence.as_ref()?.guard
    }

    /// Whether rustc may refuse the flow because of it, or would if its temporary were not named.
    pub fn may_be_refused(self) -> bool {
        matches!(
            self,
            Hazard::Expires { .. }
                | Hazard::Outlives { .. }
                | Hazard::Overtakes { how: Overtaking::Clashes, .. }
        )
    }

    /// Whether it is so slight that no other should be taken on to remove it.
    pub fn is_doubtful(self) -> bool {
        matches!(self, Hazard::Overtakes { how: Overtaking::Unshown | Overtaking::Preempts, .. })
    }

    /// Whether the flow may be wrong because of it. The others are only better avoided.
    pub fn is_reported(self) -> bool {
        !matches!(
            self,
            Hazard::Lingers { .. }
                | Hazard::Expires { .. }
                | Hazard::Overtakes {
                    how: Overtaking::Unshown
                        | Overtaking::Moves
                        | Overtaking::Preempts
                        | Overtaking::Excludes,
                    ..
                }
        )
    }
}
