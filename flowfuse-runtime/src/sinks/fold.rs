//! Sinks that fold their elements in order.

use super::collect::Progress;
use crate::numbers::is_float;
use crate::state::{fresh, peek, take};
use core::marker::PhantomData;

/// The accumulator is absent only while the worker has it.
pub struct Fold<A>(pub(crate) Option<A>);
fresh!([A: Clone] Fold<A>, |old| Fold(old.0.clone()));

impl<A> Fold<A> {
    /// Whether a dense loop around this sink might be vectorised.
    #[inline(always)]
    pub fn vectorises(&self) -> bool {
        !is_float::<A>()
    }

    #[inline(always)]
    pub fn prime(&mut self) {
        peek(&self.0);
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push<T>(&mut self, worker: &mut impl FnMut(A, T) -> A, element: T) {
        self.0 = Some(worker(take(&mut self.0), element));
    }

    #[inline]
    pub fn finish<W>(mut self, _: &mut W) -> A {
        take(&mut self.0)
    }
}

pub struct Reduce<T>(pub(crate) Option<T>);
fresh!([T] Reduce<T>, |_| Reduce(None));

impl<T> Reduce<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, worker: &mut impl FnMut(T, T) -> T, element: T) {
        self.0 = Some(match self.0.take() {
            Some(so_far) => worker(so_far, element),
            None => element,
        });
    }

    #[inline]
    pub fn finish<W>(self, _: &mut W) -> Option<T> {
        self.0
    }
}

/// The three workers of `fold_reduce`, owned or shared between threads.
pub trait Folder<A, T> {
    fn start(&mut self) -> A;
    fn fold(&mut self, so_far: A, element: T) -> A;
    fn merge(&mut self, left: A, right: A) -> A;
}

macro_rules! folder {
    ($workers:ty, $call:ident) => {
        impl<A, T, I: $call() -> A, F: $call(A, T) -> A, M: $call(A, A) -> A> Folder<A, T> for $workers {
            #[inline(always)]
            fn start(&mut self) -> A {
                self.0()
            }

            #[inline(always)]
            fn fold(&mut self, so_far: A, element: T) -> A {
                self.1(so_far, element)
            }

            #[inline(always)]
            fn merge(&mut self, left: A, right: A) -> A {
                self.2(left, right)
            }
        }
    };
}
folder!((I, F, M), FnMut);
folder!(&(I, F, M), Fn);

/// The accumulator is made when the first element comes.
pub struct FoldReduce<A, T>(pub(super) Option<A>, PhantomData<fn(T)>);
fresh!([A, T] FoldReduce<A, T>, |_| FoldReduce::NEW);

impl<A, T> FoldReduce<A, T> {
    pub(crate) const NEW: Self = FoldReduce(None, PhantomData);

    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn push(&mut self, workers: &mut impl Folder<A, T>, element: T) {
        let so_far = match self.0.take() {
            Some(so_far) => so_far,
            None => workers.start(),
        };
        self.0 = Some(workers.fold(so_far, element));
    }

    #[inline]
    pub fn finish(self, workers: &mut impl Folder<A, T>) -> A {
        self.0.unwrap_or_else(|| workers.start())
    }
}

pub struct Count(pub(crate) usize);
fresh!([] Count, |_| Count(0), + Fork);

impl Count {
    #[inline(always)]
    pub fn push(&mut self) {
        self.0 += 1;
    }

    pub fn join(&mut self, part: Count, _: Progress) {
        self.0 += part.0;
    }

    #[inline]
    pub fn finish(self) -> usize {
        self.0
    }
}

pub struct Last<T>(pub(crate) Option<T>);
fresh!([T] Last<T>, |_| Last(None), + Fork);

impl<T> Last<T> {
    #[inline(always)]
    pub fn push(&mut self, element: T) {
        self.0 = Some(element);
    }

    pub fn join(&mut self, part: Self, _: Progress) {
        if part.0.is_some() {
            self.0 = part.0;
        }
    }

    #[inline]
    pub fn finish(self) -> Option<T> {
        self.0
    }
}

pub struct ForEach;
fresh!([] ForEach, |_| ForEach, + Fork);

impl ForEach {
    #[inline(always)]
    pub fn push<T>(&mut self, worker: &mut impl FnMut(T), element: T) {
        worker(element);
    }

    pub fn join<W>(&mut self, _: &mut W, _: Self, _: Progress) {}

    #[inline]
    pub fn finish<W>(self, _: &mut W) {}
}
