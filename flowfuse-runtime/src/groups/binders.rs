//! The [binders](crate::binders) of keyed operators, and what puts any other operator into a keyed view.

use super::Group;
use super::indexed::{ByIndex, ByInnerIndex};
use super::parts::Replayed;
use super::runs::{DedupAtOnce, DedupByAtOnce, RunTable};
use super::shelved::{Shelved, shelve, unshelve};
use super::states::{OfTable, PerGroup, PerGroupGuard};
use super::table::Table;
use super::tallies::Tallies;
use super::tally::Tally;
use super::unique::{Unique, UniqueBy};
use crate::binders::{Parallel, binders};
use crate::error::Name;
use crate::needs::{Seeded, seeded};
use crate::series::Series;
use crate::sinks::scan::CollectScan;
use crate::workers::probed_binders;
use alloc::vec::Vec;
use core::marker::PhantomData;

macro_rules! worker_binders {
    ($handle:ident, $call:ident $(+ $sync:ident)?) => {
        probed_binders! {
            $handle;
            fn group_key[K, F: $call(&T) -> K $(+ $sync)?](f: F) -> K => f, F, (), ();
            fn group_index[I, F: $call(&T) -> I $(+ $sync)?](count: usize, f: F) -> I
                => f, F, count, usize;
            fn unique_by[K, F: $call(&T) -> K $(+ $sync)?](f: F) -> bool
                => f, F, UniqueBy(Table::new()), UniqueBy<K>;
            fn dedup_by_at_once[F: $call(&T, &T) -> bool $(+ $sync)?](f: F) -> Option<T>
                => f, F, DedupByAtOnce(None), DedupByAtOnce<T>;
            fn collect_scan_in_group[F: $call(T, T) -> T $(+ $sync)?](f: F) -> Vec<T> where [T: Clone]
                => f, F, CollectScan::new(), CollectScan<T>;
        }
    };
}
worker_binders!(Series, FnMut);
worker_binders!(Parallel, Fn + Sync);

impl<T> Series<T> {
    binders! {
        fn table[]() -> Group => (), (), Table::new(), Table<T>;
        fn index_table[](name: Name, count: usize) -> Group => (), (), ByIndex::new(name, count), ByIndex;
        fn inner_index_table[](name: Name, count: usize) -> Group
            => (), (), ByInnerIndex(ByIndex::new(name, count)), ByInnerIndex;
        fn unique[]() -> bool => (), (), Unique(Table::new()), Unique<T>;
        fn dedup_at_once[]() -> Option<T> where [T: PartialEq + Clone]
            => (), (), DedupAtOnce(None), DedupAtOnce<T>;
    }
}

#[cfg(feature = "std")]
impl<T> Series<T> {
    binders! {
        fn counts[]() -> std::collections::HashMap<T, usize> where [T: core::hash::Hash + Eq]
            => (), (), super::counts::Counts::new(), super::counts::Counts<T>;
    }
}

impl<K: PartialEq> Series<(Group, K)> {
    binders! {
        fn run_table[]() -> Group => (), (), RunTable::NEW, RunTable<K>;
    }
}

impl Series<Group> {
    binders! {
        fn group_count[]() -> usize => (), (), OfTable, OfTable;
        fn group_keys[K](_keys: Series<K>) -> Vec<K> => (), (), OfTable, OfTable;
        fn group_indices[]() -> Vec<usize> => (), (), OfTable, OfTable;
        fn inner_group_indices[]() -> Vec<(Group, usize)> => (), (), OfTable, OfTable;
    }
}

impl<T> Series<Vec<T>> {
    binders! {
        fn shelve[]() -> Shelved<T> => shelve::<T>, impl Fn(Vec<T>) -> Shelved<T> + Copy + use<T>, (), ();
    }
}

impl<T> Series<(Shelved<T>, usize)> {
    binders! {
        fn unshelve[]() -> T => unshelve::<T>, impl Fn((Shelved<T>, usize)) -> T + Copy + use<T>, (), ();
    }
}

impl<G: Copy, I: IntoIterator> Series<(G, I)> {
    binders! {
        fn tagged[]() -> Tagged<G, I>
            => tagged::<G, I>, impl Fn((G, I)) -> Tagged<G, I> + Copy + use<G, I>, (), ();
    }
}

/// The items of an inner loop, each with the groups of the element that it came from.
type Tagged<G, I> = core::iter::Zip<core::iter::Repeat<G>, <I as IntoIterator>::IntoIter>;

#[inline(always)]
fn tagged<G: Copy, I: IntoIterator>((groups, items): (G, I)) -> Tagged<G, I> {
    core::iter::repeat(groups).zip(items)
}

seeded! {
    [S: Seeded] PerGroup<S> => S::Seed;
    [S: Seeded] PerGroupGuard<S> => S::Seed;
    [S: Seeded, In] Replayed<S, In> => S::Seed;
}

#[inline]
pub fn per_group<T, W, S>((handle, worker, state): (Series<T>, W, S)) -> (Series<T>, W, PerGroup<S>) {
    (handle, worker, PerGroup::new(state))
}

#[inline]
pub fn per_group_guard<T, W, S>(
    (handle, worker, state): (Series<T>, W, S),
) -> (Series<T>, W, PerGroupGuard<S>) {
    (handle, worker, PerGroupGuard(PerGroup::new(state)))
}

#[inline]
pub fn per_group_sink<T, W, S>((_, worker, state): (Series<T>, W, S)) -> (Series<Vec<T>>, W, PerGroup<S>) {
    (Series::NEW, worker, PerGroup::new(state))
}

#[inline]
pub fn tallied<T, S: Tally>((_, (), state): (Series<T>, (), S)) -> (Series<Vec<T>>, (), Tallies<S>) {
    (Series::NEW, (), Tallies::new(state))
}

#[inline]
pub fn replayed<T, W, S, In>((_, worker, state): (Series<T>, W, S)) -> (Series<Vec<T>>, W, Replayed<S, In>) {
    (Series::NEW, worker, Replayed(PerGroup::new(state), PhantomData))
}
