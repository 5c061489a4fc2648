//! Stored series that would be computed further than any pass reads them.

use super::Pass;
use super::needs::{Needs, Stopping};
use super::walk::Walk;
use crate::errors::{ErrorCode, Mistake};
use crate::graph::{Flow, NodeId, Primitive};
use crate::operators::Reading;
use crate::rates::Rated;
use std::collections::BTreeSet;

pub(super) struct Overshoot<'a> {
    flow: &'a Flow,
    rated: &'a Rated,
    sure: &'a Needs,
    /// The needs if the likely sinks stop early, and if all that may do.
    by_type: Option<(Needs, Needs)>,
}

impl<'a> Overshoot<'a> {
    pub fn of(flow: &'a Flow, rated: &'a Rated, sure: &'a Needs) -> Overshoot<'a> {
        let may_stop = rated.graph.ids().any(|id| Stopping::All.step(&rated.graph, id).is_some());
        let by_type = may_stop.then(|| (Needs::of(rated, Stopping::Likely), Needs::of(rated, Stopping::All)));
        Overshoot { flow, rated, sure, by_type }
    }

    /// The series that cross between the passes of a walk, and might be computed further than they are
    /// read. A `concat` comes first, since storing it saves storing the view above it.
    fn series(&self, needs: &Needs, walk: &Walk) -> Vec<NodeId> {
        let graph = &self.rated.graph;
        let is_shared_concat = |&id: &NodeId| {
            matches!(graph[id].primitive, Primitive::View { enters: false })
                && graph[id].scope.is_whole()
                && walk.nodes.iter().filter(|nodes| nodes.contains(&id)).count() > 1
                && graph.upstream([id], |_| false).iter().any(|above| walk.stored.contains_key(above))
        };
        let crossing = graph.ids().filter(is_shared_concat).chain(walk.stored.keys().copied());
        crossing.filter(|&id| needs.could_overshoot(graph, id)).collect()
    }

    /// The series that are better stored lazily.
    pub fn to_avoid(&self, walk: &Walk) -> Vec<NodeId> {
        let mut series = self.series(self.sure, walk);
        if let Some((likely, _)) = &self.by_type {
            series
                .extend(self.series(likely, walk).into_iter().filter(|&id| self.seen(likely, id).is_some()));
        }
        series
    }

    /// The last stream or effect that would show that all of `series` is computed.
    fn seen(&self, needs: &Needs, series: NodeId) -> Option<NodeId> {
        let graph = &self.rated.graph;
        let is_seen = |&id: &NodeId| {
            let is_stream = matches!(graph[id].primitive, Primitive::Source(Reading::Stream));
            !needs.is_exhausted(id) && (is_stream || crate::timeline::effects_of(self.flow, id).writes())
        };
        graph.upstream([series], |id| needs.is_exhausted(id)).into_iter().rfind(is_seen)
    }

    /// Warns of each series that is not `lazy`, where that could be seen.
    pub fn warn(&self, walk: &Walk, lazy: &BTreeSet<NodeId>, passes: &mut [Pass]) {
        let (likely, all) =
            self.by_type.as_ref().map_or((self.sure, self.sure), |(likely, all)| (likely, all));
        let graph = &self.rated.graph;
        for series in self.series(all, walk).into_iter().filter(|series| !lazy.contains(series)) {
            let stores = |pass: &Pass| pass.stores.iter().any(|&(_, stored)| stored == series);
            let Some(storer) = passes.iter().position(stores) else { continue };
            if let Some(seen) = self.seen(self.sure, series).or_else(|| self.seen(likely, series)) {
                let repair = "write `let f = &f;` at the top of the flow for each `f` that it shares with \
                              later code, or end the series with a `take(n)` that is enough for every pass";
                let reason = "this series cannot be stored lazily";
                passes[storer].warnings.push(self.stored_whole(seen, reason).repair(repair));
            } else if let Some(seen) = self.seen(all, series) {
                let is_total = |&id: &NodeId| {
                    Stopping::All.step(graph, id).is_some()
                        && Stopping::Likely.step(graph, id).is_none()
                        && graph.upstream([id], |_| false).contains(&seen)
                };
                let totals = passes.iter_mut().map(|pass| (pass.goals.iter().copied().find(is_total), pass));
                let Some((total, pass)) = totals.filter_map(|(total, pass)| Some((total?, pass))).next()
                else {
                    continue;
                };
                let reason = format!("`{}` is taken to need every element", graph[total].origin.call);
                let repair = "write the type that it gives, as in `sum::<Option<i32>>()`";
                pass.if_attempted.push((total, self.stored_whole(seen, &reason).repair(repair)));
            }
        }
    }

    fn stored_whole(&self, seen: NodeId, reason: &str) -> Mistake {
        let origin = &self.rated.graph[seen].origin;
        let problem =
            format!("`{}` runs to its end, although no pass may read that far, since {reason}", origin.call);
        Mistake::new(ErrorCode::StoredWhole, origin.place, problem)
    }
}
