//! Keyed sinks in the merge of two kernels. The table takes in the later one's keys first, as in a
//! parallel loop.
//!
//! Unlike a task, a kernel cannot note its elements for a later join, so only states that merge can be
//! handed over. The probe is that of [`kernel::parts`](crate::kernel::parts), for the state of one group.

use super::parts::{Renumbering, Replayed};
use super::states::PerGroup;
use super::tallies::Tallies;
use super::tally::Tally;
use crate::error::Outcome;
use crate::kernel::parts::{Alone, IfAbsorbs, IfMerges, Part, Serial, SinkWithoutMerge, if_merges};
use crate::state::Fresh;
use crate::traits::{Absorb, Merge, Progress};
use alloc::vec::Vec;

/// The states of a keyed sink.
pub trait Groups {
    type State: Fresh;
    /// What it keeps in place of those for some types.
    type Cells;

    fn states(&self) -> &PerGroup<Self::State>;

    fn into_parts(self) -> (Self::Cells, Vec<Self::State>);

    /// Joins the cells, and gives the states.
    fn join(&mut self, cells: Self::Cells, numbers: &Renumbering) -> &mut PerGroup<Self::State>;
}

impl<S: Fresh> Groups for PerGroup<S> {
    type State = S;
    type Cells = ();

    fn states(&self) -> &Self {
        self
    }

    fn into_parts(self) -> ((), Vec<S>) {
        ((), self.states)
    }

    fn join(&mut self, (): (), _: &Renumbering) -> &mut Self {
        self
    }
}

impl<S: Fresh, In> Groups for Replayed<S, In> {
    type State = S;
    type Cells = ();

    fn states(&self) -> &PerGroup<S> {
        &self.0
    }

    fn into_parts(self) -> ((), Vec<S>) {
        self.0.into_parts()
    }

    fn join(&mut self, (): (), _: &Renumbering) -> &mut PerGroup<S> {
        &mut self.0
    }
}

impl<S: Tally> Groups for Tallies<S> {
    type State = S;
    type Cells = Vec<S::Cell>;

    fn states(&self) -> &PerGroup<S> {
        &self.others
    }

    fn into_parts(self) -> (Vec<S::Cell>, Vec<S>) {
        (self.cells, self.others.states)
    }

    fn join(&mut self, cells: Vec<S::Cell>, numbers: &Renumbering) -> &mut PerGroup<S> {
        numbers.of_states(cells).for_each(|(cell, group)| S::join(self.cell(group), cell));
        &mut self.others
    }
}

/// The probe of a keyed sink and its worker.
#[inline(always)]
pub fn if_groups_merge<G: Groups, W>(groups: &G, worker: &W) -> IfAbsorbs<G::State, W> {
    if_merges(&groups.states().template, worker)
}

macro_rules! merges_groups {
    ($probe:ident, [$($bound:tt)*], |$own:ident, $worker:ident, $later:ident| $merge:expr) => {
        impl<S: Fresh + $($bound)*, W> $probe<S, W> {
            pub fn __groups_part<G: Groups<State = S>>(&self, groups: G) -> Part<G> {
                Part(groups)
            }

            pub fn __take_in_groups<G: Groups<State = S>>(
                &self,
                groups: &mut G,
                $worker: &mut W,
                (part, numbers): (Part<G>, &Renumbering),
            ) -> Outcome<()> {
                let (cells, later) = part.0.into_parts();
                let states = groups.join(cells, numbers);
                numbers.of_states(later).try_for_each(|($later, group)| {
                    let $own = states.of(group);
                    $merge
                })
            }
        }
    };
}
merges_groups!(IfAbsorbs, [Absorb<W>], |own, worker, later| own.absorb(worker, later.into_part()));
merges_groups!(IfMerges, [Merge<W, S>], |own, worker, later| own.__merge(worker, later, Progress::UNKNOWN));

impl<S, W> Alone<S, W> {
    pub fn __groups_part<G>(&self, _: G) -> Serial<SinkWithoutMerge> {
        Serial::NEW
    }

    pub fn __take_in_groups<G>(
        &self,
        _: &mut G,
        _: &mut W,
        _: (Serial<SinkWithoutMerge>, &Renumbering),
    ) -> Outcome<()> {
        crate::state::impossible()
    }
}
