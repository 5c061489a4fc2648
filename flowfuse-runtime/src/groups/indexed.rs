//! The table of `group_by_index`, whose keys are the numbers of their groups.

use super::{Group, NEAR_GROUPS, NONE, Numbers, Renumbering, too_many_groups};
use crate::error::{Error, Fault, Name, Outcome};
use crate::level::Supported;
use crate::numbers::Index;
use crate::state::fresh;
use crate::strip::mirror::Mirror;
use crate::traits::{State, Step};
use alloc::vec::Vec;

pub struct ByIndex {
    name: Name,
    count: usize,
    /// The groups of a strip.
    numbers: Vec<Group>,
}
fresh!([] ByIndex, |old| ByIndex::new(old.name, old.count), + Fork);

impl ByIndex {
    #[inline]
    pub(super) fn new(name: Name, count: usize) -> ByIndex {
        if count > NONE as usize {
            too_many_groups();
        }
        ByIndex { name, count, numbers: Vec::new() }
    }

    #[inline(always)]
    pub fn __is_near(&self) -> bool {
        self.count <= NEAR_GROUPS
    }

    #[cold]
    fn out_of_bounds(&self, index: impl Index) -> Error {
        Fault::OutOfBounds { table: self.name, index: index.widen(), length: self.count }.into()
    }

    /// The groups of a strip's indices, as far as those are in bounds.
    #[inline(always)]
    pub fn __of_column<I: Index>(
        &mut self,
        _: Supported,
        mut indices: Mirror<'_, I>,
    ) -> (Numbers<'_>, Outcome<()>) {
        let (indices, count, mut strays) = (indices.as_slice(), self.count, 0);
        self.numbers.resize(indices.len(), NONE);
        for (group, index) in self.numbers.iter_mut().zip(indices) {
            strays |= u32::from(index.position() >= count);
            *group = index.position() as Group;
        }
        let stray =
            if strays == 0 { None } else { indices.iter().position(|index| index.position() >= count) };
        match stray {
            Some(at) => (Numbers(&self.numbers[..at]), Err(self.out_of_bounds(indices[at]))),
            None => (Numbers(&self.numbers), Ok(())),
        }
    }

    #[inline]
    pub fn __group_count(&self, _outer: usize) -> usize {
        self.count
    }

    #[inline]
    pub fn __group_keys(&self, _outer: usize) -> Vec<usize> {
        (0..self.count).collect()
    }

    #[inline]
    pub fn __close(self) -> Self {
        self
    }

    #[inline]
    pub fn __absorb(&mut self, _later: ByIndex) -> Renumbering {
        Renumbering::SAME
    }
}

impl State for ByIndex {}

impl<I: Index> Step<(), I> for ByIndex {
    type Output = Outcome<Group>;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), index: I) -> Outcome<Group> {
        if index.position() < self.count {
            Ok(index.position() as Group)
        } else {
            Err(self.out_of_bounds(index))
        }
    }
}

/// The same within each group of another view.
pub struct ByInnerIndex(pub(super) ByIndex);
fresh!([] ByInnerIndex, |old| ByInnerIndex(old.0.fresh()));

impl ByInnerIndex {
    #[inline]
    pub fn __group_count(&self, outer: usize) -> usize {
        outer
            .checked_mul(self.0.count)
            .filter(|&count| count <= NONE as usize)
            .unwrap_or_else(|| too_many_groups())
    }

    pub fn __group_keys(&self, outer: usize) -> Vec<(Group, usize)> {
        let inner = self.0.count;
        (0..self.__group_count(outer)).map(|group| ((group / inner) as Group, group % inner)).collect()
    }

    #[inline]
    pub fn __close(self) -> Self {
        self
    }
}

impl State for ByInnerIndex {}

impl<I: Index> Step<(), (Group, I)> for ByInnerIndex {
    type Output = Outcome<Group>;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), (outer, index): (Group, I)) -> Outcome<Group> {
        let group = u64::from(outer) * self.0.count as u64 + u64::from(self.0.__step(&mut (), index)?);
        Ok(super::next_group(usize::try_from(group).unwrap_or(usize::MAX)))
    }
}
