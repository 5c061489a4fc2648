//! The steps that give one series to the sinks of several passes, and those that make endless streams.

use super::builder::{Builder, Rate, Role};
use super::operators::{COUNTS, Place};
use crate::program::{Extent, Kind, NodeId, Operator, Scalar, Source};

impl Builder<'_> {
    pub(super) fn series_in_passes(&mut self) -> Option<NodeId> {
        let series = self.pick(|facts| facts.role == Role::Series && facts.element.is_clone())?;
        self.in_passes(|builder| Some(builder.perhaps_take(series)))
    }

    pub(super) fn view_in_passes(&mut self) -> Option<NodeId> {
        let (view, outer) = self.view()?;
        self.in_passes(|builder| {
            builder.facts[view].can_move().then(|| {
                let is_flat = builder.random.percent(50);
                let series = if is_flat { builder.concat_of(view) } else { builder.results_of(view, outer) };
                builder.perhaps_take(series)
            })
        })
    }

    /// An endless stream, some operators that keep pace with it, and the `take`s that end it.
    pub(super) fn endless(&mut self) -> Option<NodeId> {
        let group = self.facts[0].group;
        let (scalar, worker) = (self.scalar_that(Scalar::is_clone), self.plain_worker());
        let source = Kind::Source(Source::Endless(worker, scalar), Extent::Data(group));
        let mut series = self.add(source, &[], scalar.into(), self.facts[0].rate);
        self.facts[series].rate = Rate::Opened(series, true);
        for _ in 0..self.random.below(3) {
            let (worker, to) = (self.plain_worker(), self.scalar_that(Scalar::is_clone));
            let operators =
                [Operator::Map(worker, to), Operator::Postscan(worker, to), Operator::Inspect(worker)];
            self.with_role(series, Role::Private);
            let operator = operators[self.random.below(operators.len())].clone();
            series = self.apply(series, operator);
        }
        self.with_role(series, Role::Private);
        let take = |builder: &mut Self| {
            let (count, to) = (builder.random.pick(&COUNTS), builder.scalar());
            let taken = builder.apply(series, Operator::Take(count));
            let worker = builder.plain_worker();
            builder.with_role(taken, Role::Private);
            Some(builder.apply(taken, Operator::Map(worker, to)))
        };
        if self.theme.passes || self.random.percent(50) { self.in_passes(take) } else { take(self) }
    }

    fn perhaps_take(&mut self, series: NodeId) -> NodeId {
        if !self.theme.early_exits || self.program.options.parallel || !self.sometimes(60) {
            return series;
        }
        let count = self.random.pick(&COUNTS);
        self.apply(series, Operator::Take(count))
    }

    /// Sinks one `branch`, and makes another wait for the result.
    pub(super) fn in_passes(&mut self, branch: impl Fn(&mut Self) -> Option<NodeId>) -> Option<NodeId> {
        let mut first = branch(self)?;
        if self.facts[first].can_move() && self.sometimes(25) {
            let operator = self.operator(&self.element(first), Place::Guarded);
            first = self.apply(first, operator);
        }
        let result = self.sink_series(first);
        let second = branch(self)?;
        if self.facts[result].role != Role::Result || !self.facts[second].can_move() {
            return None;
        }
        let (mut worker, to) = (self.plain_worker(), self.scalar());
        self.capture(&mut worker, result);
        Some(self.apply(second, Operator::Map(worker, to)))
    }
}
