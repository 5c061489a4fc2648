//! The typed handle of a series. It holds nothing, and its methods are in [`binders`](crate::binders).

use core::marker::PhantomData;

/// A series of `T`.
pub struct Series<T>(PhantomData<fn() -> T>);

impl<T> Series<T> {
    pub const NEW: Self = Series(PhantomData);
}

impl<T> Clone for Series<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Series<T> {}
