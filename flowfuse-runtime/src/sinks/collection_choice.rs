//! `collect::<C>()`, which gives what `C`'s `FromIterator` gives.
//!
//! A loop pushes its elements, and `FromIterator` pulls them, so in general they wait in a vector.
//! Where the same collection is known to come from adding them one at a time, they do not. Method
//! lookup makes that choice: [`ByAdding`], [`ByBuffering`] and [`ByExtending`] each dereference to
//! the next, and the first whose bound holds supplies `choose`. Before them comes [`ByStopping`], for
//! an `Option` or a `Result`.
//!
//! In `C<_>`, `FromIterator` would decide that the `_` is the element's type. References can also
//! extend a collection of values, so for them [`ByCopying`] comes before it.

use super::attempted::Attempted;
use super::collect::Collect;
use super::collection::{Adding, Buffered, Extending, Fill, Filled};
use super::search::Try;
use crate::needs::need;
use crate::series::Series;
use crate::settled::{Asked, Early, Late, Then, Unasked};
use alloc::vec::Vec;
use core::marker::PhantomData;

type Types<T, C> = PhantomData<fn(T) -> C>;

/// For a type that is not written at the `collect`, and so may be another name for `Vec<T>`.
pub struct ByVector<T, C>(ByStopping<T, C>);
pub struct ByStopping<T, C, Next = ByBuffering<T, C>>(ByAdding<T, C, Next>);
pub struct ByAdding<T, C, Next = ByBuffering<T, C>>(Next, Types<T, C>);
pub struct ByCopying<T, C>(ByBuffering<T, C>);
pub struct ByBuffering<T, C>(ByExtending<T, C>);
pub struct ByExtending<T, C>(Types<T, C>);

impl<T> Series<T> {
    #[inline(always)]
    pub fn collect_as<C>(self) -> ByStopping<T, C> {
        ByStopping(ByAdding(ByBuffering::NEW, PhantomData))
    }

    /// For a type that only its `FromIterator` may fill, which then decides each `_` in it.
    #[inline(always)]
    pub fn collect_exactly<C, Met>(self) -> Met
    where
        Self: Collects<T, C, Met>,
    {
        <Self as Collects<T, C, Met>>::met()
    }

    /// For a type with a `_` in it.
    #[inline(always)]
    pub fn collect_partly_inferred<C>(self) -> Unasked<(T, C), Then<T, ()>> {
        Unasked::NEW
    }

    /// For `collect::<_>()`, whose type is not yet known when the choice must be made.
    #[inline(always)]
    pub fn collect_inferred<C>(self) -> ByExtending<T, C> {
        ByExtending(PhantomData)
    }
}

need! {
    Collects<T, C> [C: FromIterator<T>] => ByVector<T, C>, ByVector(Series::NEW.collect_as());
    message = "elements of type `{T}` cannot be collected into `{C}`",
    label = "it is given `{T}`",
    note = "the type must implement `FromIterator<{T}>`; a set needs `Hash + Eq` or `Ord` elements, and \
        references may need `copied()`"
}

need! {
    Extends<T, C> [C: Default + Extend<T>] => (
        Series<C>, (), Filled<T, C, Extending>
    ), (Series::NEW, (), Filled::new());
    message = "elements of type `{T}` cannot be collected into `{C}`",
    label = "it is given `{T}`",
    note = "the type must implement `FromIterator<{T}>`, or `Default` and `Extend<{T}>`; a set needs \
        `Hash + Eq` or `Ord` elements, and a map needs pairs"
}

impl<T, C> ByBuffering<T, C> {
    const NEW: Self = ByBuffering(ByExtending(PhantomData));
}

impl<T, C, A> Asked<Early, (T, C), A> {
    #[inline(always)]
    pub fn if_references(&self) -> ByStopping<T, C, ByCopying<T, C>> {
        ByStopping(ByAdding(ByCopying(ByBuffering::NEW), PhantomData))
    }
}

impl<T, C, A> Asked<Late, (T, C), A> {
    #[inline(always)]
    pub fn if_references(&self) -> ByStopping<T, C> {
        Series::NEW.collect_as()
    }
}

impl<T, C> core::ops::Deref for ByVector<T, C> {
    type Target = ByStopping<T, C>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, C, Next> core::ops::Deref for ByStopping<T, C, Next> {
    type Target = ByAdding<T, C, Next>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, C, Next> core::ops::Deref for ByAdding<T, C, Next> {
    type Target = Next;

    fn deref(&self) -> &Next {
        &self.0
    }
}

impl<T, C> core::ops::Deref for ByCopying<T, C> {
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

impl<T> ByVector<T, Vec<T>> {
    #[inline]
    pub fn choose(&self) -> (Series<Vec<T>>, (), Collect<T>) {
        Series::NEW.collect()
    }
}

impl<T: Try, C: Try + FromIterator<T>, Next> ByStopping<T, C, Next> {
    #[inline]
    pub fn choose(&self) -> (Series<C>, (), Attempted<T, C>) {
        (Series::NEW, (), Attempted::new())
    }
}

impl<T, C, Next> ByAdding<T, C, Next>
where
    Adding: Fill<T, C>,
{
    #[inline]
    pub fn choose(&self) -> (Series<C>, (), Filled<T, C, Adding>) {
        (Series::NEW, (), Filled::new())
    }
}

/// An element that a collection of values may take a copy of.
pub trait References {}

impl<T: Clone> References for &T {}
impl<K: Clone, V: Clone> References for (&K, &V) {}

impl<T: References, C: Default + Extend<T>> ByCopying<T, C> {
    #[inline]
    pub fn choose(&self) -> (Series<C>, (), Filled<T, C, Extending>) {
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
    pub fn choose<Met>(&self) -> Met
    where
        Series<T>: Extends<T, C, Met>,
    {
        <Series<T> as Extends<T, C, Met>>::met()
    }
}
