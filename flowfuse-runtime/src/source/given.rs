//! What `series` is given, as a source: a `&mut` is reborrowed, and a smart pointer is followed.
//!
//! As in [`probe`](crate::probe), each of these types dereferences to the next, and the first whose bound
//! holds supplies `source`.

use super::Source;
use crate::settled::{Asked, Early, Late};
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::Deref;

macro_rules! attempts {
    ($name:ident) => {
        pub struct $name<A>(PhantomData<fn(A)>);
    };
    ($name:ident $next:ident $($rest:ident)*) => {
        pub struct $name<A>(PhantomData<fn(A)>);

        impl<A> Deref for $name<A> {
            type Target = $next<A>;

            #[inline(always)]
            fn deref(&self) -> &$next<A> {
                &$next(PhantomData)
            }
        }

        attempts!($next $($rest)*);
    };
}
attempts!(Reborrowed Itself Shared Once Twice Thrice FourTimes AsItIs);

impl<T, A> Asked<Early, T, A> {
    #[inline(always)]
    pub fn __if_source(&self) -> Reborrowed<T> {
        Reborrowed(PhantomData)
    }
}

impl<T, A> Asked<Late, T, A> {
    #[inline(always)]
    pub fn __if_source(&self) -> AsItIs<T> {
        AsItIs(PhantomData)
    }
}

/// The same for an argument that is written with a `&`. It keeps no borrow.
#[inline(always)]
pub fn if_source<A>(_: &A) -> Itself<A> {
    Itself(PhantomData)
}

/// What is a source behind `&` and `&mut` alike.
pub trait Buffer {}

impl<T> Buffer for [T] {}
impl<T> Buffer for Vec<T> {}

impl<D: Buffer + ?Sized> Reborrowed<&mut D> {
    #[inline(always)]
    pub fn __source<'a>(&self, given: &'a D) -> &'a D {
        given
    }
}

impl<A: Source> Itself<A> {
    #[inline(always)]
    pub fn __source(&self, given: A) -> A {
        given
    }
}

impl<A> AsItIs<A> {
    #[inline(always)]
    pub fn __source(&self, given: A) -> A {
        given
    }
}

pub trait Reference {
    type Referent: ?Sized;
}

impl<D: ?Sized> Reference for &D {
    type Referent = D;
}

impl<D: ?Sized> Reference for &mut D {
    type Referent = D;
}

type Target<D> = <D as Deref>::Target;

macro_rules! followed {
    ($($attempt:ident: [$($bound:tt)*] $target:ty;)*) => {$(
        impl<'a, A: Reference<Referent = D>, D: ?Sized + $($bound)*> $attempt<A>
        where
            $target: 'a,
            &'a $target: Source,
        {
            #[inline(always)]
            pub fn __source(&self, given: &'a D) -> &'a $target {
                given
            }
        }
    )*};
}
followed! {
    Shared: [] D;
    Once: [Deref] Target<D>;
    Twice: [Deref<Target: Deref>] Target<Target<D>>;
    Thrice: [Deref<Target: Deref<Target: Deref>>] Target<Target<Target<D>>>;
    FourTimes: [Deref<Target: Deref<Target: Deref<Target: Deref>>>] Target<Target<Target<Target<D>>>>;
}
