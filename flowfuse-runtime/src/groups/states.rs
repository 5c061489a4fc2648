//! The state of any operator, once for each group.

use super::{Group, entry};
use crate::error::Outcome;
use crate::state::{Fresh, fresh};
use crate::traits::{Finish, FinishGroups, Merge, Offer, Progress, Push, State, Step};
use alloc::vec::Vec;

pub struct PerGroup<S> {
    pub(super) template: S,
    /// Groups that it has not met yet have none.
    pub(super) states: Vec<S>,
    /// The group that [`State::is_done`] asks about.
    current: Group,
}
fresh!([S: Fresh] PerGroup<S>, |old| PerGroup::new(old.template.fresh()));

impl<S> PerGroup<S> {
    #[inline]
    pub(super) fn new(template: S) -> Self {
        PerGroup { template, states: Vec::new(), current: 0 }
    }

    #[inline(always)]
    pub fn __template(&self) -> &S {
        &self.template
    }

    /// Says which group the loop's element is in.
    #[inline(always)]
    pub fn __enter(&mut self, group: Group) {
        self.current = group;
    }
}

impl<S: Fresh> PerGroup<S> {
    #[inline(always)]
    pub(super) fn of(&mut self, group: Group) -> &mut S {
        entry(&mut self.states, group, 0, || self.template.fresh())
    }
}

impl<S: State> State for PerGroup<S> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.states.get(self.current as usize).unwrap_or(&self.template).__is_done()
    }

    #[inline(always)]
    fn __may_stop(&self) -> bool {
        self.template.__may_stop()
    }
}

impl<W, In, S: Fresh + Step<W, In>> Step<W, (In, Group)> for PerGroup<S> {
    type Output = S::Output;

    #[inline(always)]
    fn __step(&mut self, worker: &mut W, (input, group): (In, Group)) -> S::Output {
        self.of(group).__step(worker, input)
    }
}

impl<W, In, S: Fresh + State + Push<W, In>> Push<W, (In, Group)> for PerGroup<S> {
    #[inline(always)]
    fn __push(&mut self, worker: &mut W, (input, group): (In, Group)) {
        let state = self.of(group);
        if !state.__is_done() {
            state.__push(worker, input);
        }
    }
}

impl<W, S: Fresh + Finish<W>> FinishGroups<W> for PerGroup<S> {
    type Output = S::Output;

    fn __finish_groups(self, worker: &mut W, count: usize) -> Vec<S::Output> {
        let mut results = Vec::with_capacity(count);
        results.extend(self.states.into_iter().take(count).map(|state| state.__finish(worker)));
        results.resize_with(count, || self.template.fresh().__finish(worker));
        results
    }
}

/// A step that can finish, after which it lets nothing of that group through.
pub struct PerGroupGuard<S>(pub(super) PerGroup<S>);
fresh!([S: Fresh] PerGroupGuard<S>, |old| PerGroupGuard(old.0.fresh()));

impl<S> PerGroupGuard<S> {
    #[inline(always)]
    pub fn __enter(&mut self, group: Group) {
        self.0.__enter(group);
    }
}

impl<S: State> State for PerGroupGuard<S> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.0.__is_done()
    }
}

impl<W, In, S: Fresh + State + Step<W, In, Output: Default>> Step<W, (In, Group)> for PerGroupGuard<S> {
    type Output = S::Output;

    #[inline(always)]
    fn __step(&mut self, worker: &mut W, (input, group): (In, Group)) -> S::Output {
        let state = self.0.of(group);
        if state.__is_done() { S::Output::default() } else { state.__step(worker, input) }
    }
}

/// A sink whose result comes from the table, and which only keeps that running.
pub struct OfTable;
fresh!([] OfTable, |_| OfTable, + Fork);

impl State for OfTable {}

impl Push<(), Group> for OfTable {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), _: Group) {}
}

impl Offer<(), Group> for OfTable {}

impl Merge<(), OfTable> for OfTable {
    #[inline]
    fn __merge(&mut self, _: &mut (), _: OfTable, _: Progress) -> Outcome<()> {
        Ok(())
    }
}
