//! A [`Tally`] for each group.
//!
//! With many groups, each element is added to its own cell. With a handful, that would wait for the last
//! addition to the same cell, so a strip is put in columns and swept once for each group.

use super::few::vector_size;
use super::states::PerGroup;
use super::tally::Tally;
use super::{Group, entry};
use crate::level::Supported;
use crate::series::Series;
use crate::sinks::referents::Operand;
use crate::state::fresh;
use crate::strip::STRIP;
use crate::strip::column::Column;
use crate::strip::storage::Storage;
use crate::traits::{FinishGroups, Intake, Push, State};
use alloc::vec::Vec;

/// No more groups than this are ever swept, and up to here there is no cell to spare.
const MOST_SWEPT: usize = 16;
/// On a shorter strip, the sweeps' lanes take longer to add up than its elements.
const LEAST_SWEPT: usize = 128;

pub struct Tallies<S: Tally> {
    pub(super) cells: Vec<S::Cell>,
    /// The states for a type that has no cells.
    pub(super) others: PerGroup<S>,
}
fresh!([S: Tally] Tallies<S>, |old| Tallies::new(old.others.template.fresh()));

impl<S: Tally> Tallies<S> {
    #[inline]
    pub(super) fn new(template: S) -> Self {
        Tallies { cells: Vec::new(), others: PerGroup::new(template) }
    }

    #[inline(always)]
    pub(super) fn cell(&mut self, group: Group) -> &mut S::Cell {
        entry(&mut self.cells, group, if (group as usize) < MOST_SWEPT { 0 } else { STRIP }, S::empty)
    }

    #[inline(always)]
    pub fn __enter(&mut self, group: Group) {
        self.others.__enter(group);
    }

    /// Whether a strip of `count` elements is better swept, by the groups so far.
    #[inline(always)]
    pub fn __sweeps(&self, cpu: Supported, count: usize) -> bool {
        let most = |lane: usize| (vector_size(cpu) / lane).min(MOST_SWEPT);
        S::lane_size().is_some_and(|lane| self.cells.len() <= most(lane))
            && (LEAST_SWEPT..=STRIP).contains(&count)
    }

    #[inline(always)]
    pub fn __open_sweep<'a>(&'a mut self, [groups, inputs]: &'a mut [Storage; 2]) -> Sweep<'a, S> {
        Sweep {
            sink: self,
            groups: Column::new(Series::NEW, groups),
            inputs: Column::new(Series::NEW, inputs),
        }
    }
}

impl<S: Tally> State for Tallies<S> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        !S::has_cells() && self.others.__is_done()
    }

    #[inline(always)]
    fn __may_stop(&self) -> bool {
        self.others.__may_stop()
    }
}

impl<S: Tally, E: Operand<S::Input>> Push<(), (E, Group)> for Tallies<S> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), (input, group): (E, Group)) {
        let input = input.value();
        if S::has_cells() {
            S::add(self.cell(group), input)
        } else {
            self.others.__push(&mut (), (input, group))
        }
    }
}

impl<S: Tally> FinishGroups<()> for Tallies<S> {
    type Output = S::Output;

    fn __finish_groups(mut self, _: &mut (), count: usize) -> Vec<S::Output> {
        if !S::has_cells() {
            return self.others.__finish_groups(&mut (), count);
        }
        self.cells.reserve_exact(count.saturating_sub(self.cells.len()));
        self.cells.resize_with(count, S::empty);
        let mut results: Vec<S::Output> = self.cells.into_iter().map(S::result).collect();
        results.shrink_to_fit();
        results
    }
}

/// Takes a strip that is to be swept.
pub struct Sweep<'a, S: Tally> {
    sink: &'a mut Tallies<S>,
    groups: Column<'a, Group>,
    inputs: Column<'a, S::Input>,
}

impl<S: Tally, E: Operand<S::Input>> Push<(), (E, Group)> for Sweep<'_, S> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), (input, group): (E, Group)) {
        self.groups.__push(group);
        self.inputs.__push(input.value());
    }
}

impl<S: Tally> Intake for Sweep<'_, S> {
    #[inline(always)]
    fn __close(mut self) {
        let groups = self.groups.as_slice();
        let last = groups.iter().copied().fold(0, Group::max);
        if (last as usize) < MOST_SWEPT {
            self.sink.cell(last);
            return S::sweep(&mut self.sink.cells[..=last as usize], groups, self.inputs.as_slice());
        }
        let mut input = self.inputs.__read(groups.len());
        for (index, &group) in groups.iter().enumerate() {
            self.sink.__push(&mut (), (input(index), group));
        }
    }
}
