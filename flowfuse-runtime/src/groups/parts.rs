//! Keyed sinks in the tasks of a parallel loop.
//!
//! Each task numbers its groups for itself. The join has the loop's table take in the task's, and then
//! merges the states by that [`Renumbering`]. Where a merge would regroup, as for a `fold` or a sum of
//! floats, the task only notes what the sink is given, and the join pushes that in order.

use super::Group;
use super::states::PerGroup;
use super::tallies::Tallies;
use super::tally::Tally;
use crate::error::Outcome;
use crate::sinks::referents::Operand;
use crate::state::{Fork, Fresh, fresh};
use crate::traits::{FinishGroups, Merge, Progress, Push, State};
use alloc::vec::Vec;
use core::ops::{Deref, DerefMut};

/// For each group of a later part, its number in the whole.
pub struct Renumbering(Option<Vec<Group>>);

impl Renumbering {
    pub const SAME: Renumbering = Renumbering(None);

    pub(super) fn to(groups: Vec<Group>) -> Renumbering {
        Renumbering(Some(groups))
    }

    /// Each of `states` with its group. Those beyond the part's groups are spare, and are left out.
    pub(super) fn of_states<S>(&self, states: Vec<S>) -> impl Iterator<Item = (S, Group)> {
        states.into_iter().zip(0..).map_while(|(state, own)| Some((state, self.of(own)?)))
    }

    #[inline(always)]
    fn of(&self, group: Group) -> Option<Group> {
        self.0.as_ref().map_or(Some(group), |groups| groups.get(group as usize).copied())
    }

    fn replay<W, In>(&self, notes: Notes<In>, worker: &mut W, sink: &mut impl Push<W, (In, Group)>) {
        for (input, group) in notes.0 {
            sink.__push(worker, (input, crate::state::unwrap(self.of(group))));
        }
    }
}

impl<S: Fork<Part: Fresh>> Fork for PerGroup<S> {
    type Part = PerGroup<S::Part>;

    fn fork(&self, _position: usize) -> Self::Part {
        PerGroup::new(self.template.fork(0))
    }
}

impl<W, P, S: Fresh + Merge<W, P>> Merge<W, (PerGroup<P>, &Renumbering)> for PerGroup<S> {
    fn __merge(
        &mut self,
        worker: &mut W,
        (part, numbers): (PerGroup<P>, &Renumbering),
        _: Progress,
    ) -> Outcome<()> {
        numbers
            .of_states(part.states)
            .try_for_each(|(state, group)| self.of(group).__merge(worker, state, Progress::UNKNOWN))
    }
}

/// What a task's sink was given.
pub struct Notes<In>(Vec<(In, Group)>);
fresh!([In] Notes<In>, |_| Notes(Vec::new()), + Fork);

impl<In> State for Notes<In> {}

impl<W, In> Push<W, (In, Group)> for Notes<In> {
    #[inline(always)]
    fn __push(&mut self, _: &mut W, input: (In, Group)) {
        self.0.push(input);
    }
}

/// A sink that the join feeds from [`Notes`].
pub struct Replayed<S, In>(pub(super) PerGroup<S>, pub(super) core::marker::PhantomData<fn(In)>);
fresh!([S: Fresh, In] Replayed<S, In>, |old| Replayed(old.0.fresh(), old.1));

impl<S, In> Replayed<S, In> {
    #[inline(always)]
    pub fn __enter(&mut self, group: Group) {
        self.0.__enter(group);
    }
}

impl<S: State, In> State for Replayed<S, In> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.0.__is_done()
    }
}

impl<W, In, S: Fresh + State + Push<W, In>> Push<W, (In, Group)> for Replayed<S, In> {
    #[inline(always)]
    fn __push(&mut self, worker: &mut W, input: (In, Group)) {
        self.0.__push(worker, input);
    }
}

impl<S, In> Fork for Replayed<S, In> {
    type Part = Notes<In>;

    fn fork(&self, _position: usize) -> Notes<In> {
        Notes(Vec::new())
    }
}

impl<W, In, S: Fresh + State + Push<W, In>> Merge<W, (Notes<In>, &Renumbering)> for Replayed<S, In> {
    fn __merge(
        &mut self,
        worker: &mut W,
        (notes, numbers): (Notes<In>, &Renumbering),
        _: Progress,
    ) -> Outcome<()> {
        numbers.replay(notes, worker, self);
        Ok(())
    }
}

impl<W, S, In> FinishGroups<W> for Replayed<S, In>
where
    PerGroup<S>: FinishGroups<W>,
{
    type Output = <PerGroup<S> as FinishGroups<W>>::Output;

    fn __finish_groups(self, worker: &mut W, count: usize) -> Vec<Self::Output> {
        self.0.__finish_groups(worker, count)
    }
}

/// A task's tallies: cells if those can be joined exactly, and otherwise notes.
pub struct TallyPart<S: Tally> {
    tallies: Tallies<S>,
    notes: Notes<S::Input>,
}

impl<S: Tally> TallyPart<S> {
    #[inline(always)]
    fn has_cells() -> bool {
        S::has_cells() && S::is_exact()
    }
}

impl<S: Tally> Fork for Tallies<S> {
    type Part = TallyPart<S>;

    fn fork(&self, _position: usize) -> TallyPart<S> {
        TallyPart { tallies: self.fresh(), notes: Notes(Vec::new()) }
    }
}

impl<S: Tally> Fork for TallyPart<S> {
    type Part = Self;

    fn fork(&self, position: usize) -> Self {
        self.tallies.fork(position)
    }
}

/// For its sweeps, which only exact cells have.
impl<S: Tally> Deref for TallyPart<S> {
    type Target = Tallies<S>;

    #[inline(always)]
    fn deref(&self) -> &Tallies<S> {
        &self.tallies
    }
}

impl<S: Tally> DerefMut for TallyPart<S> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Tallies<S> {
        &mut self.tallies
    }
}

impl<S: Tally, E: Operand<S::Input>> Push<(), (E, Group)> for TallyPart<S> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), (input, group): (E, Group)) {
        let input = (input.value(), group);
        if Self::has_cells() {
            self.tallies.__push(&mut (), input)
        } else {
            self.notes.__push(&mut (), input)
        }
    }
}

impl<S: Tally> Merge<(), (TallyPart<S>, &Renumbering)> for Tallies<S> {
    fn __merge(
        &mut self,
        _: &mut (),
        (part, numbers): (TallyPart<S>, &Renumbering),
        _: Progress,
    ) -> Outcome<()> {
        numbers.of_states(part.tallies.cells).for_each(|(cell, group)| S::join(self.cell(group), cell));
        numbers.replay(part.notes, &mut (), self);
        Ok(())
    }
}
