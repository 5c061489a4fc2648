//! `collect::<C>()`, which gives what `C`'s `FromIterator` gives.
//!
//! A loop pushes its elements, and `FromIterator` pulls them, so in general they wait in a vector.
//! Where the same collection is known to come from adding them one at a time, they do not. Method
//! lookup makes that choice: [`ByAdding`], [`ByBuffering`] and [`ByExtending`] each dereference to
//! the next, and the first whose bound holds supplies `__choose`. Before them comes [`ByStopping`], for
//! an `Option` or a `Result`.
//!
//! A collection may have both traits, for different elements: references can extend a collection of values.
//! Which it has for these may be inferred only later, so [`ByEither`] [defers](crate::deferred) that choice.

use super::attempted::Attempted;
use super::collect::Collect;
use super::collection::{Adding, Buffered, Builds, Extending, Fill, Filled};
use super::search::Try;
use crate::deferred::{Choice, Fails, Holds};
use crate::needs::need;
use crate::series::Series;
use crate::settled::{Asked, Early, Late, Unasked};
use alloc::vec::Vec;
use core::marker::PhantomData;

type Types<T, C> = PhantomData<fn(T) -> C>;

/// For a type that is not written at the `collect`, and so may be another name for `Vec<T>`.
pub struct ByVector<T, C>(ByStopping<T, C, ByBuffering<T, C>>);
pub struct ByStopping<T, C, Next>(ByAdding<T, C, Next>);
pub struct ByAdding<T, C, Next>(Next, Types<T, C>);
pub struct ByEither<T, C, Way>(ByBuffering<T, C>, PhantomData<Way>);
pub struct ByBuffering<T, C>(ByExtending<T, C>);
pub struct ByExtending<T, C>(Types<T, C>);

/// The bound `C: FromIterator<T>`.
pub struct Gathered<T, C>(Types<T, C>);

impl<T, C: FromIterator<T>> Holds for Gathered<T, C> {}

impl<T> Series<T> {
    #[inline(always)]
    pub fn collect_as<C, Way: Choice<Gathered<T, C>>>(
        self,
        _: Way,
    ) -> Fails<(T, C, Way), Gathered<T, C>, Way> {
        Unasked::NEW
    }

    /// For a type that only its `FromIterator` may fill, which then decides each `_` in it. This
    /// is what [`Collects`] checks.
    #[inline(always)]
    pub fn collect_exactly<C>(self) -> (Self, Self, Series<C>) {
        self.beside(Series::NEW)
    }

    /// For `collect::<_>()`, whose type is not yet known when the choice must be made.
    #[inline(always)]
    pub fn collect_inferred<C>(self) -> ByExtending<T, C> {
        ByExtending(PhantomData)
    }
}

need! {
    Collects<T, C> and C [C: FromIterator<T>]
        => ByVector<T, C>, ByVector(ByStopping::before(ByBuffering::NEW));
    message = "elements of type `{T}` cannot be collected into `{C}`",
    label = "it is given `{T}`",
    note = "the type must implement `FromIterator<{T}>`; a set needs `Hash + Eq` or `Ord` elements, and \
        references may need `copied()`"
}

need! {
    Extends<T, C> and C [C: Default + Extend<T>] => (
        Series<C>, (), Filled<T, C, Extending>
    ), (Series::NEW, (), Filled::new());
    message = "elements of type `{T}` cannot be collected into `{C}`",
    label = "it is given `{T}`",
    note = "the type must implement `FromIterator<{T}>`, or `Default` and `Extend<{T}>`; a set needs \
        `Hash + Eq` or `Ord` elements, and a map needs pairs"
}

/// What a way whose bound has held gives. It passes [`Extends`], which is only the last way's check.
pub struct Decided<Bound>(Bound);
pub(crate) type Choosing<C, State> = (Decided<(Series<C>, (), State)>, Series<()>, Series<()>);

#[inline(always)]
pub(crate) fn decided<C, State>(bound: (Series<C>, (), State)) -> Choosing<C, State> {
    (Decided(bound), Series::NEW, Series::NEW)
}

#[diagnostic::do_not_recommend]
impl<Bound> Extends<(), (), Bound> for Decided<Bound> {
    #[inline(always)]
    fn met((decided, ..): (Self, Series<()>, Series<()>)) -> Bound {
        decided.0
    }
}

impl<T, C> ByBuffering<T, C> {
    const NEW: Self = ByBuffering(ByExtending(PhantomData));
}

impl<T, C, Next> ByStopping<T, C, Next> {
    #[inline(always)]
    fn before(next: Next) -> Self {
        ByStopping(ByAdding(next, PhantomData))
    }
}

impl<T, C, Way, A> Asked<Early, (T, C, Way), A> {
    #[inline(always)]
    pub fn __ways(&self) -> ByStopping<T, C, ByExtending<T, C>> {
        ByStopping::before(ByExtending(PhantomData))
    }
}

impl<T, C, Way, A> Asked<Late, (T, C, Way), A> {
    #[inline(always)]
    pub fn __ways(&self) -> ByStopping<T, C, ByEither<T, C, Way>> {
        ByStopping::before(ByEither(ByBuffering::NEW, PhantomData))
    }
}

impl<T, C> core::ops::Deref for ByVector<T, C> {
    type Target = ByStopping<T, C, ByBuffering<T, C>>;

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

impl<T, C, Way> core::ops::Deref for ByEither<T, C, Way> {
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
    pub fn __choose(&self) -> Choosing<Vec<T>, Collect<T>> {
        decided(Series::NEW.collect())
    }
}

impl<T: Try, C: Try + FromIterator<T>, Next> ByStopping<T, C, Next> {
    #[inline]
    pub fn __choose(&self) -> Choosing<C, Attempted<T, C>> {
        decided((Series::NEW, (), Attempted::new()))
    }
}

impl<T, C, Next> ByAdding<T, C, Next>
where
    Adding: Fill<T, C>,
{
    #[inline]
    pub fn __choose(&self) -> Choosing<C, Filled<T, C, Adding>> {
        decided((Series::NEW, (), Filled::new()))
    }
}

impl<T, C: Default + Extend<T>, Way: Builds<T, C>> ByEither<T, C, Way> {
    #[inline]
    pub fn __choose(&self) -> Choosing<C, Buffered<T, C, Way>> {
        decided((Series::NEW, (), Buffered::new()))
    }
}

impl<T, C: FromIterator<T>> ByBuffering<T, C> {
    #[inline]
    pub fn __choose(&self) -> Choosing<C, Buffered<T, C>> {
        decided((Series::NEW, (), Buffered::new()))
    }
}

impl<T, C> ByExtending<T, C> {
    #[inline]
    pub fn __choose(&self) -> (Series<T>, Series<T>, Series<C>) {
        Series::NEW.beside(Series::NEW)
    }
}
