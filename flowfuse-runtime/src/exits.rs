//! What makes a comprehension or a pipeline behave as a loop or a function does: `?`, `return` and types.

use core::cell::Cell;
use core::convert::Infallible;
use core::ops::ControlFlow;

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
pub fn exit<T>(slot: &Cell<Option<T>>, value: T) {
    slot.set(Some(value));
}

#[inline(always)]
pub fn exited<T>(slot: &Cell<Option<T>>) -> Option<T> {
    slot.take()
}

/// Takes what `?` gives for a failure, which is nothing.
#[inline(always)]
pub fn unreachable(_: Infallible) {}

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
