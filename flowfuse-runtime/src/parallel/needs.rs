//! What threads need of a loop's sources and sinks, checked so that the error is at that source or sink.
//!
//! Each is a [probe](crate::probe). Where its bound fails, the next method reports that, and nothing decides
//! the type that it gives. So rustc says no more about the tasks, as with [other needs](crate::needs).
//!
//! The message quotes the method, so it has a plain name. Where the bound holds, it takes a plain `self`.

use super::part::Part;
use crate::source::Split;
use crate::source::feed::Indexed;
use crate::state::empty_slot;
use core::marker::PhantomData;
use core::ops::Deref;

pub struct Shared<T>(PhantomData<fn(T)>);
pub struct Unshared<T>(PhantomData<fn(T)>);

#[inline(always)]
pub fn shared<T>(_: &T) -> Shared<T> {
    Shared(PhantomData)
}

impl<T> Deref for Shared<T> {
    type Target = Unshared<T>;

    fn deref(&self) -> &Unshared<T> {
        &Unshared(PhantomData)
    }
}

impl<S: Send> Shared<S> {
    /// The caller's `.0` makes an undecided type an error, which no later use can decide.
    #[inline(always)]
    pub fn send<V>(self, value: V) -> (V,) {
        (value,)
    }
}

impl<S> Unshared<S> {
    pub fn send<Undecided>(&self, _: impl Sized) -> Undecided
    where
        S: Send,
    {
        empty_slot()
    }
}

impl<R: Split> Shared<Indexed<R>> {
    #[inline(always)]
    pub fn split(self, source: &mut Indexed<R>, count: usize) -> Indexed<Part<R>> {
        source.split_front(count)
    }
}

impl<R> Unshared<Indexed<R>> {
    pub fn split<Undecided>(&self, _: &mut Indexed<R>, _: usize) -> Undecided
    where
        R: Split,
    {
        empty_slot()
    }
}
