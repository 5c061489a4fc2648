//! `unique` and `unique_by`.

use super::Group;
use super::table::Table;
use crate::optimiser::dense;
use crate::series::Series;
use crate::state::fresh;
use crate::strip::column::Column;
use crate::strip::mask::Mask;
use crate::strip::mirror::Mirror;
use crate::strip::storage::Storage;
use crate::strip::{STRIP, capacity};
use crate::traits::{Sieve, Sieving, State, Step};
use core::hash::Hash;

pub struct Unique<T>(pub(super) Table<T>);
fresh!([T] Unique<T>, |_| Unique(Table::new()));

impl<T> State for Unique<T> {}

impl<T: Hash + Eq + Clone> Step<(), &T> for Unique<T> {
    type Output = bool;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), element: &T) -> bool {
        self.0.admits(element, T::clone)
    }
}

impl<'a, T: Hash + Eq + Clone> Sieve<'a, (), Mirror<'a, T>> for Unique<T> {
    type Output = Column<'a, T>;

    #[inline(always)]
    fn __sieve(&mut self, _: &mut (), sieving: Sieving<'a>, mut elements: Mirror<'a, T>) -> Column<'a, T> {
        let Sieving { cpu, room, .. } = sieving;
        let (keys, mut are_new) = (elements.as_slice(), [false; STRIP]);
        if !self.0.admit_all(cpu, keys, &mut are_new) {
            return Column::new(Series::NEW, room);
        }
        let flags = flagged(room, are_new[..keys.len()].iter().copied());
        elements.pack(Mask::new(cpu, flags), true)
    }
}

pub struct UniqueBy<K>(pub(super) Table<K>);
fresh!([K] UniqueBy<K>, |_| UniqueBy(Table::new()));

impl<K> UniqueBy<K> {
    #[inline(always)]
    pub fn __keys(&self) -> Series<K> {
        Series::NEW
    }
}

impl<K> State for UniqueBy<K> {}

impl<T, K: Hash + Eq, W: FnMut(&T) -> K> Step<W, &T> for UniqueBy<K> {
    type Output = bool;

    #[inline(always)]
    fn __step(&mut self, key: &mut W, element: &T) -> bool {
        let next = self.0.known().len();
        self.0.group_of(key(element)) as usize == next
    }
}

impl<'a, T, K: Hash + Eq, W: FnMut(&T) -> K> Sieve<'a, W, Mirror<'a, T>> for UniqueBy<K> {
    type Output = Column<'a, T>;

    /// Keys that no column holds go singly.
    #[inline(always)]
    fn __sieve(&mut self, key: &mut W, sieving: Sieving<'a>, mut elements: Mirror<'a, T>) -> Column<'a, T> {
        let (Sieving { cpu, room, .. }, all) = (sieving, elements.as_slice());
        let (count, mut next) = (dense(all.len(), STRIP), self.0.known().len());
        let flags = if count > const { capacity::<K>() } {
            flagged(room, all.iter().map(|element| self.__step(key, element)))
        } else {
            let mut storage = Storage::uninit();
            let mut keys = Mirror::new(Series::NEW, &mut storage, None, count);
            all[..count].iter().for_each(|element| keys.__push(key(element)));
            let groups = self.0.__of_column(cpu, keys).0;
            if groups.iter().copied().fold(0, Group::max) < next as Group {
                return Column::new(Series::NEW, room);
            }
            flagged(
                room,
                groups.iter().map(|&group| {
                    let is_new = group as usize == next;
                    next += usize::from(is_new);
                    is_new
                }),
            )
        };
        elements.pack(Mask::new(cpu, flags), true)
    }
}

#[inline(always)]
fn flagged(room: &mut Storage, flags: impl Iterator<Item = bool>) -> Column<'_, bool> {
    let mut column = Column::new(Series::NEW, room);
    flags.for_each(|flag| column.__push(flag));
    column
}
