//! `collect::<C>()`, which gives what `C`'s `FromIterator` gives.
//!
//! A loop pushes its elements, and `FromIterator` pulls them, so in general they wait in a vector.
//! Where the same collection is known to come from adding them one at a time, they do not. Method
//! lookup makes that choice: [`ByAdding`], [`ByBuffering`] and [`ByExtending`] each dereference to
//! the next, and the first whose bound holds supplies `choose`.

use super::collect::{Collect, fork_by_collecting};
use crate::error::Outcome;
use crate::series::Series;
use crate::state::fresh;
use crate::strip::mirror::Mirror;
use crate::strip::span::Window;
use crate::traits::{Finish, Intake, Merge, Open, Progress, Sink, State, Strip};
use alloc::collections::{BTreeMap, BTreeSet, BinaryHeap, LinkedList, VecDeque};
use alloc::string::String;
use alloc::vec::Vec;
use core::marker::PhantomData;

type Types<T, C> = PhantomData<fn(T) -> C>;

pub struct ByAdding<T, C>(ByBuffering<T, C>);
pub struct ByBuffering<T, C>(ByExtending<T, C>);
pub struct ByExtending<T, C>(Types<T, C>);

impl<T> Series<T> {
    #[inline(always)]
    pub fn collect_as<C>(self) -> ByAdding<T, C> {
        ByAdding(ByBuffering(ByExtending(PhantomData)))
    }

    /// For `collect::<_>()`, whose type is not yet known when the choice must be made.
    #[inline(always)]
    pub fn collect_inferred<C>(self) -> ByExtending<T, C> {
        ByExtending(PhantomData)
    }
}

impl<T, C> core::ops::Deref for ByAdding<T, C> {
    type Target = ByBuffering<T, C>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, C> core::ops::Deref for ByBuffering<T, C> {
    type Target = ByExtending<T, C>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, C> ByAdding<T, C>
where
    Adding: Fill<T, C>,
{
    #[inline]
    pub fn choose(&self) -> (Series<C>, (), Filled<T, C, Adding>) {
        (Series::NEW, (), Filled::new())
    }
}

impl<T, C: FromIterator<T>> ByBuffering<T, C> {
    #[inline]
    pub fn choose(&self) -> (Series<C>, (), Buffered<T, C>) {
        (Series::NEW, (), Buffered::new())
    }
}

impl<T, C> ByExtending<T, C> {
    #[inline]
    pub fn choose(&self) -> (Series<C>, (), Filled<T, C, Extending>)
    where
        C: Default + Extend<T>,
    {
        (Series::NEW, (), Filled::new())
    }
}

/// A way to put elements into a `C`.
pub trait Fill<T, C> {
    /// The collection while it is being filled.
    type Partial: Default + Into<C>;

    fn fill(collection: &mut Self::Partial, elements: impl Iterator<Item = T>);

    /// Makes room for `count` more, if that is possible and they are sure to need it.
    #[inline(always)]
    fn reserve(_collection: &mut Self::Partial, _count: usize) {}
}

/// Serves the collections of std, and leaves them as their `FromIterator` would.
pub struct Adding;
/// Serves a collection that has no `FromIterator` to agree with.
pub struct Extending;

macro_rules! fill_by_extending {
    ($([$($generics:tt)*] $collection:ty $(, $reserve:ident)?;)*) => {$(
        impl<T, $($generics)*> Fill<T, $collection> for Adding
        where
            $collection: Default + Extend<T>,
        {
            type Partial = $collection;

            #[inline(always)]
            fn fill(collection: &mut $collection, elements: impl Iterator<Item = T>) {
                collection.extend(elements);
            }

            $(#[inline(always)]
            fn reserve(collection: &mut $collection, count: usize) {
                let _ = collection.$reserve(count);
            })?
        }
    )*};
}
fill_by_extending! {
    [U] Vec<U>, try_reserve;
    [U] LinkedList<U>;
    [] String, try_reserve;
    [] ();
    [A, B] (A, B);
    [A, B, C] (A, B, C);
}
#[cfg(feature = "std")]
fill_by_extending! {
    [K, S] std::collections::HashSet<K, S>;
    [K, V, S] std::collections::HashMap<K, V, S>;
    [] std::path::PathBuf;
}

impl<T, C: Default + Extend<T>> Fill<T, C> for Extending {
    type Partial = C;

    #[inline(always)]
    fn fill(collection: &mut C, elements: impl Iterator<Item = T>) {
        elements.for_each(|element| collection.extend(core::iter::once(element)));
    }
}

macro_rules! fill_a_vector {
    ($([$($bound:tt)*] $collection:ident),*) => {$(
        impl<T, U: $($bound)*> Fill<T, $collection<U>> for Adding
        where
            Vec<U>: Extend<T>,
        {
            type Partial = Vec<U>;

            #[inline(always)]
            fn fill(vec: &mut Vec<U>, elements: impl Iterator<Item = T>) {
                vec.extend(elements);
            }

            #[inline(always)]
            fn reserve(vec: &mut Vec<U>, count: usize) {
                let _ = vec.try_reserve(count);
            }
        }
    )*};
}
// A heap that is ordered once has another layout than one that is ordered at each push.
fill_a_vector!([Ord] BinaryHeap, [Sized] VecDeque);

/// Of equal keys, a B-tree's `FromIterator` keeps the last, and its `Extend` the first.
impl<K: Ord> Fill<K, BTreeSet<K>> for Adding {
    type Partial = BTreeSet<K>;

    #[inline]
    fn fill(set: &mut BTreeSet<K>, elements: impl Iterator<Item = K>) {
        elements.for_each(|key| drop(set.replace(key)));
    }
}

impl<'a, K: Ord + Copy> Fill<&'a K, BTreeSet<K>> for Adding {
    type Partial = BTreeSet<K>;

    #[inline]
    fn fill(set: &mut BTreeSet<K>, elements: impl Iterator<Item = &'a K>) {
        <Adding as Fill<K, BTreeSet<K>>>::fill(set, elements.copied());
    }
}

impl<K: Ord, V> Fill<(K, V), BTreeMap<K, V>> for Adding {
    type Partial = BTreeMap<K, V>;

    #[inline]
    fn fill(map: &mut BTreeMap<K, V>, elements: impl Iterator<Item = (K, V)>) {
        for (key, value) in elements {
            // Equal integers cannot be told apart.
            if !crate::numbers::is_integer::<K>() {
                map.remove(&key);
            }
            map.insert(key, value);
        }
    }
}

impl<'a, K: Ord + Copy, V: Copy> Fill<(&'a K, &'a V), BTreeMap<K, V>> for Adding {
    type Partial = BTreeMap<K, V>;

    #[inline]
    fn fill(map: &mut BTreeMap<K, V>, elements: impl Iterator<Item = (&'a K, &'a V)>) {
        <Adding as Fill<(K, V), BTreeMap<K, V>>>::fill(map, elements.map(|(&key, &value)| (key, value)));
    }
}

/// A collection that takes each element as it comes.
pub struct Filled<T, C, Way: Fill<T, C>>(Way::Partial);
fresh!([T, C, Way: Fill<T, C>] Filled<T, C, Way>, |_| Filled::new());
fork_by_collecting!([T, C, Way: Fill<T, C>] Filled<T, C, Way>);

impl<T, C, Way: Fill<T, C>> Filled<T, C, Way> {
    #[inline(always)]
    fn new() -> Self {
        Filled(Default::default())
    }
}

impl<T, C, Way: Fill<T, C>> State for Filled<T, C, Way> {
    #[inline(always)]
    fn exactly(&mut self, count: usize) {
        Way::reserve(&mut self.0, count);
    }
}

impl<T, C, Way: Fill<T, C>> TakesMany<T> for Filled<T, C, Way> {
    #[inline(always)]
    fn take(&mut self, _: Strip, elements: impl ExactSizeIterator<Item = T>) {
        Way::fill(&mut self.0, elements);
    }
}

impl<T, C, Way: Fill<T, C>> Sink<(), T> for Filled<T, C, Way> {
    #[inline(always)]
    fn push(&mut self, _: &mut (), element: T) {
        Way::fill(&mut self.0, core::iter::once(element));
    }
}

impl<T, C, Way: Fill<T, C>> Merge<(), Collect<T>> for Filled<T, C, Way> {
    fn merge(&mut self, _: &mut (), part: Collect<T>, _: Progress) -> Outcome<()> {
        Way::fill(&mut self.0, part.vec.into_iter());
        Ok(())
    }
}

impl<T, C, Way: Fill<T, C>> Finish<()> for Filled<T, C, Way> {
    type Output = C;

    #[inline]
    fn finish(self, _: &mut ()) -> C {
        self.0.into()
    }
}

/// The elements for a collection that must get them all at once.
pub struct Buffered<T, C>(Collect<T>, Types<T, C>);
fresh!([T, C: FromIterator<T>] Buffered<T, C>, |_| Buffered::new());
fork_by_collecting!([T, C] Buffered<T, C>);

impl<T, C: FromIterator<T>> Buffered<T, C> {
    #[inline(always)]
    fn new() -> Self {
        Buffered(Collect::new(Vec::new()), PhantomData)
    }
}

impl<T, C: FromIterator<T>> State for Buffered<T, C> {
    #[inline]
    fn at_most(&mut self, count: usize) {
        self.0.at_most(count);
    }

    #[inline(always)]
    fn exactly(&mut self, count: usize) {
        self.0.exactly(count);
    }
}

impl<T, C> TakesMany<T> for Buffered<T, C> {
    #[inline(always)]
    fn take(&mut self, strip: Strip, elements: impl ExactSizeIterator<Item = T>) {
        self.0.take(strip, elements);
    }
}

/// A task of a parallel loop collects for any collection.
impl<T> TakesMany<T> for Collect<T> {
    #[inline(always)]
    fn take(&mut self, strip: Strip, elements: impl ExactSizeIterator<Item = T>) {
        let mut spare = self.open(Strip { count: elements.len(), ..strip }, ());
        elements.for_each(|element| spare.push(&mut (), element));
    }
}

impl<T, C: FromIterator<T>> Sink<(), T> for Buffered<T, C> {
    #[inline(always)]
    fn push(&mut self, _: &mut (), element: T) {
        self.0.push(&mut (), element);
    }
}

impl<T, C: FromIterator<T>> Merge<(), Collect<T>> for Buffered<T, C> {
    fn merge(&mut self, _: &mut (), part: Collect<T>, progress: Progress) -> Outcome<()> {
        self.0.merge(&mut (), part, progress)?;
        Ok(())
    }
}

impl<T, C: FromIterator<T>> Finish<()> for Buffered<T, C> {
    type Output = C;

    #[inline]
    fn finish(self, _: &mut ()) -> C {
        self.0.finish(&mut ()).into_iter().collect()
    }
}

/// A collection that takes the elements of a strip in one call.
pub trait TakesMany<T> {
    fn take(&mut self, strip: Strip, elements: impl ExactSizeIterator<Item = T>);
}

pub struct Batch<'a, S, T> {
    sink: &'a mut S,
    strip: Strip,
    column: Mirror<'a, T>,
}

macro_rules! open_as_batch {
    ($([$($generics:tt)*] $sink:ty;)*) => {$(
        impl<'a, T: 'a, $($generics)*> Open<'a, Mirror<'a, T>> for $sink {
            type Intake = Batch<'a, Self, T>;

            #[inline(always)]
            fn open(&'a mut self, strip: Strip, column: Mirror<'a, T>) -> Self::Intake {
                Batch { sink: self, strip, column }
            }
        }
    )*};
}
open_as_batch! {
    [C: 'a, Way: Fill<T, C> + 'a] Filled<T, C, Way>;
    [C: 'a] Buffered<T, C>;
    [] Collect<T>;
}

impl<S, T> Sink<(), T> for Batch<'_, S, T> {
    #[inline(always)]
    fn push(&mut self, _: &mut (), element: T) {
        self.column.push(element);
    }
}

impl<S: TakesMany<T>, T> Intake for Batch<'_, S, T> {
    #[inline(always)]
    fn close(self) {
        let mut elements = self.column.whole();
        let count = elements.remaining();
        self.sink.take(self.strip, (0..count).map(elements.read(count)));
    }
}
