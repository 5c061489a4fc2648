//! The states of `collect::<C>()`, among which [`collection_choice`](super::collection_choice) chooses.

use super::collect::{Collect, Spare, fork_by_collecting};
use crate::deferred::{Otherwise, Preferred};
use crate::error::Outcome;
use crate::numbers::{is, to_primitive, to_primitives};
use crate::state::fresh;
use crate::strip::mirror::Mirror;
use crate::strip::span::Elements;
use crate::traits::{Finish, Intake, Merge, Open, Progress, Push, State, Strip};
use alloc::collections::{BTreeMap, BTreeSet, BinaryHeap, LinkedList, VecDeque};
use alloc::string::String;
use alloc::vec::Vec;
use core::marker::PhantomData;

/// A way to put elements into a `C`.
pub trait Fill<T, C> {
    /// The collection while it is being filled.
    type Partial: Default + Into<C>;

    fn fill(collection: &mut Self::Partial, elements: impl Iterator<Item = T>);

    /// Copies all of `elements` in, if it has a faster way for them, and says whether it has.
    #[inline(always)]
    fn fill_at_once(_collection: &mut Self::Partial, _elements: &[T]) -> bool {
        false
    }

    /// Makes room for `count` more, if that is possible and they are sure to need it.
    #[inline(always)]
    fn reserve(_collection: &mut Self::Partial, _count: usize) {}
}

/// Serves the collections of std, and leaves them as their `FromIterator` would.
pub struct Adding;
/// Serves a collection that has no `FromIterator` to agree with.
pub struct Extending;

/// A way whose strips wait in a column, as a [`Batch`].
pub trait Batches {}

impl Batches for Adding {}
impl Batches for Extending {}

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

impl<T> Fill<T, String> for Adding
where
    String: Extend<T>,
{
    type Partial = String;

    #[inline(always)]
    fn fill(text: &mut String, elements: impl Iterator<Item = T>) {
        elements.for_each(
            #[inline(always)]
            |element| {
                if is::<T, char>() {
                    text.push(to_primitive(element))
                } else {
                    text.extend(core::iter::once(element))
                }
            },
        );
    }

    #[inline(always)]
    fn fill_at_once(text: &mut String, elements: &[T]) -> bool {
        let characters: &[char] = if is::<T, char>() { to_primitives(elements) } else { return false };
        let is_ascii = characters.iter().fold(0, |bits, &each| bits | u32::from(each)) < 0x80;
        if is_ascii {
            // SAFETY: ASCII bytes are UTF-8.
            unsafe { text.as_mut_vec() }.extend(characters.iter().map(|&each| each as u8));
        }
        is_ascii
    }

    #[inline(always)]
    fn reserve(text: &mut String, count: usize) {
        let _ = text.try_reserve(count);
    }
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
pub struct Filled<T, C, Way: Fill<T, C>>(pub(crate) Way::Partial);
fresh!([T, C, Way: Fill<T, C>] Filled<T, C, Way>, |_| Filled::new());
fork_by_collecting!([T, C, Way: Fill<T, C>] Filled<T, C, Way>);

impl<T, C, Way: Fill<T, C>> Filled<T, C, Way> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Filled(Default::default())
    }
}

impl<T, C, Way: Fill<T, C>> State for Filled<T, C, Way> {
    #[inline(always)]
    fn __exactly(&mut self, count: usize) {
        Way::reserve(&mut self.0, count);
    }
}

impl<T, C, Way: Fill<T, C>> Push<(), T> for Filled<T, C, Way> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        Way::fill(&mut self.0, core::iter::once(element));
    }
}

impl<T, C, Way: Fill<T, C>> Merge<(), Collect<T>> for Filled<T, C, Way> {
    fn __merge(&mut self, _: &mut (), part: Collect<T>, _: Progress) -> Outcome<()> {
        Way::fill(&mut self.0, part.vec.into_iter());
        Ok(())
    }
}

impl<T, C, Way: Fill<T, C>> Finish<()> for Filled<T, C, Way> {
    type Output = C;

    #[inline]
    fn __finish(self, _: &mut ()) -> C {
        self.0.into()
    }
}

/// A way to make a `C` of all its elements.
pub trait Builds<T, C> {
    fn build(elements: Vec<T>) -> C;
}

impl<T, C: FromIterator<T>> Builds<T, C> for Preferred {
    #[inline]
    fn build(elements: Vec<T>) -> C {
        elements.into_iter().collect()
    }
}

impl<T, C: Default + Extend<T>> Builds<T, C> for Otherwise {
    #[inline]
    fn build(elements: Vec<T>) -> C {
        let mut collection = C::default();
        collection.extend(elements);
        collection
    }
}

/// The elements for a collection that must get them all at once, or may have to.
pub struct Buffered<T, C, Way = Preferred>(pub(super) Collect<T>, PhantomData<fn(T, Way) -> C>);
fresh!([T, C, Way] Buffered<T, C, Way>, |_| Buffered::new());
fork_by_collecting!([T, C, Way] Buffered<T, C, Way>);

impl<T, C, Way> Buffered<T, C, Way> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Buffered(Collect::new(Vec::new()), PhantomData)
    }
}

impl<T, C, Way> State for Buffered<T, C, Way> {
    #[inline]
    fn __at_most(&mut self, count: usize) {
        self.0.__at_most(count);
    }

    #[inline(always)]
    fn __about(&mut self, count: usize) {
        self.0.__about(count);
    }

    #[inline(always)]
    fn __exactly(&mut self, count: usize) {
        self.0.__exactly(count);
    }
}

impl<'a, T: 'a, C: 'a, Way: 'a> Open<'a, Mirror<'a, T>> for Buffered<T, C, Way> {
    type Intake = Spare<'a, T>;

    #[inline(always)]
    fn __open(&'a mut self, strip: Strip, _: Mirror<'a, T>) -> Spare<'a, T> {
        self.0.__open(strip, ())
    }
}

/// A task of a parallel loop collects for any collection.
impl<'a, T: 'a> Open<'a, Mirror<'a, T>> for Collect<T> {
    type Intake = Spare<'a, T>;

    #[inline(always)]
    fn __open(&'a mut self, strip: Strip, _: Mirror<'a, T>) -> Spare<'a, T> {
        self.__open(strip, ())
    }
}

impl<T, C, Way> Push<(), T> for Buffered<T, C, Way> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.0.__push(&mut (), element);
    }
}

impl<T, C, Way> Merge<(), Collect<T>> for Buffered<T, C, Way> {
    fn __merge(&mut self, _: &mut (), part: Collect<T>, progress: Progress) -> Outcome<()> {
        self.0.__merge(&mut (), part, progress)?;
        Ok(())
    }
}

impl<T, C, Way: Builds<T, C>> Finish<()> for Buffered<T, C, Way> {
    type Output = C;

    #[inline]
    fn __finish(self, _: &mut ()) -> C {
        Way::build(self.0.__finish(&mut ()))
    }
}

/// Hands a collection the elements of a strip in one call.
pub struct Batch<'a, T, C, Way: Fill<T, C>> {
    collection: &'a mut Way::Partial,
    column: Mirror<'a, T>,
}

impl<'a, T: 'a, C: 'a, Way: Fill<T, C> + Batches + 'a> Open<'a, Mirror<'a, T>> for Filled<T, C, Way> {
    type Intake = Batch<'a, T, C, Way>;

    #[inline(always)]
    fn __open(&'a mut self, _: Strip, column: Mirror<'a, T>) -> Self::Intake {
        Batch { collection: &mut self.0, column }
    }
}

impl<T, C, Way: Fill<T, C>> Push<(), T> for Batch<'_, T, C, Way> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.column.__push(element);
    }
}

impl<T, C, Way: Fill<T, C>> Intake for Batch<'_, T, C, Way> {
    #[inline(always)]
    fn __close(mut self) {
        if !Way::fill_at_once(self.collection, self.column.as_slice()) {
            let mut elements = self.column.__whole();
            let count = elements.__remaining();
            Way::fill(self.collection, (0..count).map(elements.__read(count)));
        }
    }
}
