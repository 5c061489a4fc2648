//! What makes a comprehension or a pipeline behave as a loop or a function does: `?`, `return` and types.

use crate::coercions::Coerced;
use crate::deferred::{Otherwise, Preferred};
use crate::settled::{Asked, Early, Late, Then, Unasked};
use core::cell::Cell;
use core::convert::Infallible;
use core::iter::Map;
use core::marker::PhantomData;
use core::ops::{ControlFlow, Deref};
use core::task::Poll;

/// What `?` works on, split into the value that goes on and the failure that leaves.
#[diagnostic::on_unimplemented(
    message = "`?` needs an `Option`, a `Result` or a `ControlFlow`, not `{Self}`"
)]
pub trait Branch {
    type Output;
    type Failure;
    fn branch(self) -> Result<Self::Output, Self::Failure>;
}

impl<T> Branch for Option<T> {
    type Output = T;
    type Failure = Option<Infallible>;

    #[inline(always)]
    fn branch(self) -> Result<T, Option<Infallible>> {
        self.ok_or(None)
    }
}

impl<T, E> Branch for Result<T, E> {
    type Output = T;
    type Failure = Result<Infallible, E>;

    #[inline(always)]
    fn branch(self) -> Result<T, Result<Infallible, E>> {
        self.map_err(Err)
    }
}

impl<B, T> Branch for ControlFlow<B, T> {
    type Output = T;
    type Failure = ControlFlow<B, Infallible>;

    #[inline(always)]
    fn branch(self) -> Result<T, ControlFlow<B, Infallible>> {
        match self {
            ControlFlow::Continue(value) => Ok(value),
            ControlFlow::Break(failure) => Err(ControlFlow::Break(failure)),
        }
    }
}

#[inline(always)]
pub fn branch<T: Branch>(tried: T) -> Result<T::Output, T::Failure> {
    tried.branch()
}

#[inline(always)]
pub fn no_exit<T>() -> Cell<Option<T>> {
    Cell::new(None)
}

#[inline(always)]
fn exit<T>(slot: &Cell<Option<T>>, value: T) {
    slot.set(Some(value));
}

#[inline(always)]
pub fn exited<T>(slot: &Cell<Option<T>>) -> Option<T> {
    slot.take()
}

/// Only for its type, which becomes the function's.
pub fn sample_exit<T>(_: &Cell<Option<T>>) -> T {
    crate::state::empty_slot()
}

/// What `?` can make of a failure; std's own trait is not stable.
pub trait FromFailure<F> {
    fn from_failure(failure: F) -> Self;
}

macro_rules! from_failures {
    ($([$($generics:tt)*] $kind:ty, $failure:ty;)*) => {$(
        impl<T, $($generics)*> FromFailure<$failure> for $kind {
            #[inline(always)]
            fn from_failure(failure: $failure) -> Self {
                match failure? {}
            }
        }
    )*};
}

from_failures! {
    [] Option<T>, Option<Infallible>;
    [E, F: From<E>] Result<T, F>, Result<Infallible, E>;
    [E, F: From<E>] Poll<Result<T, F>>, Result<Infallible, E>;
    [E, F: From<E>] Poll<Option<Result<T, F>>>, Result<Infallible, E>;
    [B] ControlFlow<B, T>, ControlFlow<B, Infallible>;
}

/// The value of a `return`, as a failure that only its own type takes.
pub struct Returned<T>(pub T);

impl<T> FromFailure<Returned<T>> for T {
    #[inline(always)]
    fn from_failure(returned: Returned<T>) -> T {
        returned.0
    }
}

/// The [probe](crate::probe) of whether a function that gives an `R` can take the failure `F`.
pub struct Leaving<R, F>(PhantomData<fn(R, F)>);
pub struct Coercing<R, F>(PhantomData<fn(R, F)>);
pub struct Staying<F>(PhantomData<fn(F)>);
/// The same for a closure whose `R` is not inferred yet. Its answer is [deferred](crate::deferred).
pub struct Undecided<R, F, Way>(PhantomData<fn(R, F, Way)>);

#[inline(always)]
pub fn leaving<R, F>(_slot: &Cell<Option<R>>, _failure: &F) -> Unasked<(R, F), Then<R, ()>> {
    Unasked::NEW
}

impl<R, F, A> Asked<Early, (R, F), A> {
    #[inline(always)]
    pub fn __if_taken(&self, _: Otherwise) -> Leaving<R, F> {
        Leaving(PhantomData)
    }
}

impl<R, F, A> Asked<Late, (R, F), A> {
    #[inline(always)]
    pub fn __if_taken<Way>(&self, _: Way) -> Undecided<R, F, Way> {
        Undecided(PhantomData)
    }
}

impl<R, F> Deref for Leaving<R, F> {
    type Target = Coercing<R, F>;

    #[inline(always)]
    fn deref(&self) -> &Coercing<R, F> {
        &Coercing(PhantomData)
    }
}

impl<R, F> Deref for Coercing<R, F> {
    type Target = Staying<F>;

    #[inline(always)]
    fn deref(&self) -> &Staying<F> {
        &Staying(PhantomData)
    }
}

/// Each notes the function's value, and gives what makes its worker end the series.
impl<R: FromFailure<F>, F> Leaving<R, F> {
    #[inline(always)]
    pub fn __leave_map<T>(&self, slot: &Cell<Option<R>>, failure: F) -> Option<T> {
        exit(slot, R::from_failure(failure));
        None
    }

    #[inline(always)]
    pub fn __leave_filter_map<T>(&self, slot: &Cell<Option<R>>, failure: F) -> Option<Option<T>> {
        Some(self.__leave_map(slot, failure))
    }

    #[inline(always)]
    pub fn __leave_flat_map<T>(&self, slot: &Cell<Option<R>>, failure: F) -> [Option<T>; 1] {
        [self.__leave_map(slot, failure)]
    }
}

/// The same for a `return` whose value rustc would coerce.
impl<R: Coerced<T>, T> Coercing<R, Returned<T>> {
    #[inline(always)]
    pub fn __leave_map<U>(&self, slot: &Cell<Option<R>>, returned: Returned<T>) -> Option<U> {
        exit(slot, R::coerced(returned.0));
        None
    }

    #[inline(always)]
    pub fn __leave_filter_map<U>(&self, slot: &Cell<Option<R>>, returned: Returned<T>) -> Option<Option<U>> {
        Some(self.__leave_map(slot, returned))
    }

    #[inline(always)]
    pub fn __leave_flat_map<U>(&self, slot: &Cell<Option<R>>, returned: Returned<T>) -> [Option<U>; 1] {
        [self.__leave_map(slot, returned)]
    }
}

/// In any other function, the exit is the worker's own.
impl<F> Staying<F> {
    #[deprecated(note = "[lost-exit] this function cannot give that value, so it becomes the element\n\
                         help: put the code with the exit into a function or a closure, and call that; \
                         to leave the function, convert the value to the type that it gives")]
    #[inline(always)]
    pub fn __leave_map<R, T: FromFailure<F>>(&self, _: &Cell<Option<R>>, failure: F) -> Option<T> {
        Some(T::from_failure(failure))
    }

    #[deprecated(note = "[lost-exit] this function cannot give that value, so it only ends this element\n\
                         help: write the qualifier `let Some(name) = ..`, which skips it too; \
                         to leave the function, convert the value to the type that it gives")]
    #[inline(always)]
    pub fn __leave_filter_map<R, T>(&self, _: &Cell<Option<R>>, failure: F) -> Option<Option<T>>
    where
        Option<T>: FromFailure<F>,
    {
        Option::from_failure(failure).map(Some)
    }
}

impl<I> Staying<Returned<I>> {
    #[deprecated(note = "[lost-exit] this function cannot give that value, so its items become elements\n\
                         help: choose the series with an `if`; \
                         to leave the function, convert the value to the type that it gives")]
    #[inline(always)]
    pub fn __leave_flat_map<R>(&self, _: &Cell<Option<R>>, items: Returned<I>) -> Options<I>
    where
        I: IntoIterator,
    {
        items.0.into_iter().map(Some)
    }
}

type Options<I> =
    Map<<I as IntoIterator>::IntoIter, fn(<I as IntoIterator>::Item) -> Option<<I as IntoIterator>::Item>>;

/// Leaves a function that gives an `R`, or else a worker that gives a `W`.
pub trait Exit<R, F, W> {
    fn leave(slot: &Cell<Option<R>>, failure: F) -> Option<W>;
}

impl<R: FromFailure<F>, F, W> Exit<R, F, W> for Preferred {
    #[inline(always)]
    fn leave(slot: &Cell<Option<R>>, failure: F) -> Option<W> {
        Leaving(PhantomData).__leave_map(slot, failure)
    }
}

impl<R, F, W: FromFailure<F>> Exit<R, F, W> for Otherwise {
    #[inline(always)]
    fn leave(_: &Cell<Option<R>>, failure: F) -> Option<W> {
        Some(W::from_failure(failure))
    }
}

impl<R, F, Way> Undecided<R, F, Way> {
    #[inline(always)]
    pub fn __leave_map<T>(&self, slot: &Cell<Option<R>>, failure: F) -> Option<T>
    where
        Way: Exit<R, F, T>,
    {
        Way::leave(slot, failure)
    }

    #[inline(always)]
    pub fn __leave_filter_map<T>(&self, slot: &Cell<Option<R>>, failure: F) -> Option<Option<T>>
    where
        Way: Exit<R, F, Option<T>>,
    {
        Way::leave(slot, failure).map_or(Some(None), |own| own.map(Some))
    }

    #[inline(always)]
    pub fn __leave_flat_map<T>(&self, slot: &Cell<Option<R>>, failure: F) -> [Option<T>; 1]
    where
        R: FromFailure<F>,
    {
        Leaving(PhantomData).__leave_flat_map(slot, failure)
    }
}

/// An argument or the result of a pipeline, as the type that its signature gives.
#[inline(always)]
pub fn typed<T>(_declared: crate::series::Series<T>, value: T) -> T {
    value
}

/// As [`typed`]. A closure learns its signature only from the very type that has the bound, and
/// `Cell` is invariant, so that no subtype of it stands in between.
#[inline(always)]
pub fn typed_closure<F>(_declared: crate::series::Series<core::cell::Cell<F>>, closure: F) -> F {
    closure
}

/// Runs the body of a pipeline that can return early.
#[inline(always)]
pub fn call<R>(body: impl FnOnce() -> R) -> R {
    body()
}
