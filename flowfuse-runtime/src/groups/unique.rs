//! `unique` and `unique_by`.

use super::table::Table;
use crate::series::Series;
use crate::state::fresh;
use crate::traits::{State, Step};
use core::hash::Hash;

pub struct Unique<T>(pub(super) Table<T>);
fresh!([T] Unique<T>, |_| Unique(Table::new()));

impl<T> State for Unique<T> {}

impl<T: Hash + Eq + Clone> Step<(), &T> for Unique<T> {
    type Output = bool;

    #[inline(always)]
    fn step(&mut self, _: &mut (), element: &T) -> bool {
        self.0.admits(element, T::clone)
    }
}

pub struct UniqueBy<K>(pub(super) Table<K>);
fresh!([K] UniqueBy<K>, |_| UniqueBy(Table::new()));

impl<K> UniqueBy<K> {
    #[inline(always)]
    pub fn keys(&self) -> Series<K> {
        Series::NEW
    }
}

impl<K> State for UniqueBy<K> {}

impl<T, K: Hash + Eq, W: FnMut(&T) -> K> Step<W, &T> for UniqueBy<K> {
    type Output = bool;

    #[inline(always)]
    fn step(&mut self, key: &mut W, element: &T) -> bool {
        let next = self.0.known().len();
        self.0.group_of(key(element)) as usize == next
    }
}
