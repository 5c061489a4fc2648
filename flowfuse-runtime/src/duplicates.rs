//! The [probes](crate::probe) of whether elements are `Clone` or `Copy`.
//!
//! A type of the user's may hold one that is not inferred yet, so each answer is [deferred](crate::deferred).

use crate::deferred::{Choice, Fails, Holds, Otherwise, Preferred};
use crate::settled::{Asked, Early, Late, Unasked};
use crate::state::empty_slot;
use core::marker::PhantomData;

pub struct ByClone<T>(PhantomData<fn(T)>);
pub struct ByCopy<T>(PhantomData<fn(T)>);

impl<T: Clone> Holds for ByClone<T> {}

pub trait Duplicates<T, How> {
    const CAN: bool = false;

    /// Unless it `CAN`, this stands in a loop that never runs.
    fn duplicate(_: &T) -> T {
        empty_slot()
    }
}

impl<T, How> Duplicates<T, How> for Otherwise {}

impl<T: Clone> Duplicates<T, ByClone<T>> for Preferred {
    const CAN: bool = true;

    #[inline(always)]
    fn duplicate(element: &T) -> T {
        element.clone()
    }
}

impl<T: Copy> Duplicates<T, ByCopy<T>> for Preferred {
    const CAN: bool = true;

    #[inline(always)]
    fn duplicate(element: &T) -> T {
        *element
    }
}

pub struct Duplicator<T, How, Way>(PhantomData<fn(T, How, Way)>);

impl<T, A> Asked<Early, T, A> {
    #[inline(always)]
    pub fn __cloning<Way>(&self, _: Way) -> Duplicator<T, ByClone<T>, Way> {
        Duplicator(PhantomData)
    }

    #[inline(always)]
    pub fn __copying<Way>(&self, _: Way) -> Duplicator<T, ByCopy<T>, Way> {
        Duplicator(PhantomData)
    }
}

/// A type of which nothing is known may be inferred only after the choice has fallen back.
impl<T, A> Asked<Late, T, A> {
    #[inline(always)]
    pub fn __cloning(&self, _: Otherwise) -> Duplicator<T, ByClone<T>, Otherwise> {
        Duplicator(PhantomData)
    }

    #[inline(always)]
    pub fn __copying(&self, _: Otherwise) -> Duplicator<T, ByCopy<T>, Otherwise> {
        Duplicator(PhantomData)
    }
}

impl<T, How, Way> Duplicator<T, How, Way> {
    #[inline(always)]
    pub fn __can_duplicate(&self) -> bool
    where
        Way: Duplicates<T, How>,
    {
        Way::CAN
    }

    #[inline(always)]
    pub fn __duplicate(&self, element: &T) -> T
    where
        Way: Duplicates<T, How>,
    {
        Way::duplicate(element)
    }

    #[inline(always)]
    pub fn __fails(&self) -> Fails<Self, How, Way>
    where
        Way: Choice<How>,
    {
        Unasked::NEW
    }
}

impl<T, Way, A> Asked<Late, Duplicator<T, ByClone<T>, Way>, A> {
    /// As `can_duplicate`, where the user must be told if it cannot.
    #[inline(always)]
    pub fn __must_clone(&self) -> bool
    where
        Way: Duplicates<T, ByClone<T>>,
    {
        Way::CAN
    }
}

impl<T, Way, A> Asked<Early, Duplicator<T, ByClone<T>, Way>, A> {
    #[deprecated(note = "[reordered] this worker borrows an element, so it runs before one that is written \
        above it and takes the element; the two share a cell\nhelp: make the element `Clone`")]
    #[inline(always)]
    pub fn __must_clone(&self) -> bool {
        false
    }
}
