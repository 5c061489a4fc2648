//! Sinks that fold their elements in order.

use crate::error::Outcome;
use crate::numbers::{integer_zero, is_float, is_integer};
use crate::offers::{folded, reduced};
use crate::optimiser::whole;
use crate::state::{fresh, peek, take};
use crate::traits::{Finish, Merge, Offer, Progress, Push, Resume, Start, State};
use core::marker::PhantomData;

/// The accumulator is absent only while the worker has it.
pub struct Fold<A>(pub(crate) Option<A>);
fresh!([A: Clone] Fold<A>, |old| Fold(old.0.clone()));

impl<A> State for Fold<A> {
    /// Whether a dense loop around this sink might be vectorised.
    #[inline(always)]
    fn __vectorises(&self) -> bool {
        !is_float::<A>()
    }

    #[inline(always)]
    fn __prime(&mut self) {
        peek(&self.0);
    }
}

impl<A, T, W: FnMut(A, T) -> A> Push<W, T> for Fold<A> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __push(&mut self, worker: &mut W, element: T) {
        self.0 = Some(worker(take(&mut self.0), element));
    }
}

impl<A, T, W: FnMut(A, T) -> A> Offer<W, T> for Fold<A> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __offer(&mut self, worker: &mut W, element: Option<T>) {
        self.0 = Some(folded(take(&mut self.0), element, worker));
    }
}

impl<A, W> Finish<W> for Fold<A> {
    type Output = A;

    #[inline]
    fn __finish(mut self, _: &mut W) -> A {
        take(&mut self.0)
    }
}

pub struct Reduce<T>(pub(crate) Option<T>);
fresh!([T] Reduce<T>, |_| Reduce(None));

impl<T> State for Reduce<T> {}

impl<T> Resume for Reduce<T> {
    #[inline(always)]
    fn __has_begun(&self) -> bool {
        is_integer::<T>() && self.0.is_some()
    }

    #[inline(always)]
    fn __resume(&mut self) {
        self.0 = Some(take(&mut self.0));
    }
}

impl<T, W: FnMut(T, T) -> T> Push<W, T> for Reduce<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __push(&mut self, worker: &mut W, element: T) {
        self.0 = Some(match self.0.take() {
            Some(so_far) => worker(so_far, element),
            None => element,
        });
    }
}

impl<T, W: FnMut(T, T) -> T> Offer<W, T> for Reduce<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __offer(&mut self, worker: &mut W, element: Option<T>) {
        self.0 = reduced(self.0.take(), element, worker);
    }
}

impl<T, W> Finish<W> for Reduce<T> {
    type Output = Option<T>;

    #[inline]
    fn __finish(self, _: &mut W) -> Option<T> {
        self.0
    }
}

/// A `reduce` by an operator for which zero is neutral. Of integers it is a fold, which can run under a mask.
pub struct ReduceFromZero<T> {
    total: Reduce<T>,
    /// Each element adds `mark`, which is not zero. To set a plain flag under a guard keeps a loop from
    /// vectors.
    found: u8,
    mark: u8,
}
fresh!([T] ReduceFromZero<T>, |_| ReduceFromZero::new());

impl<T> ReduceFromZero<T> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        ReduceFromZero { total: Reduce(integer_zero()), found: 0, mark: 1 }
    }
}

impl<T> State for ReduceFromZero<T> {
    #[inline(always)]
    fn __vectorises(&self) -> bool {
        !is_float::<T>()
    }

    #[inline(always)]
    fn __prime(&mut self) {
        if is_integer::<T>() {
            peek(&self.total.0);
            self.mark = whole(1);
        }
    }
}

impl<T, W: FnMut(T, T) -> T> Push<W, T> for ReduceFromZero<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __push(&mut self, worker: &mut W, element: T) {
        self.total.__push(worker, element);
        self.found |= self.mark;
    }
}

impl<T, W: FnMut(T, T) -> T> Offer<W, T> for ReduceFromZero<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __offer(&mut self, worker: &mut W, element: Option<T>) {
        self.found |= u8::from(element.is_some());
        self.total.__offer(worker, element);
    }
}

impl<T, W> Finish<W> for ReduceFromZero<T> {
    type Output = Option<T>;

    #[inline]
    fn __finish(self, _: &mut W) -> Option<T> {
        self.total.0.filter(|_| self.found != 0)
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

/// The accumulator is made when the first element or strip comes.
pub struct FoldReduce<A, T>(pub(super) Option<A>, PhantomData<fn(T)>);
fresh!([A, T] FoldReduce<A, T>, |_| FoldReduce::NEW);

impl<A, T> FoldReduce<A, T> {
    pub(crate) const NEW: Self = FoldReduce(None, PhantomData);
}

impl<A, T> State for FoldReduce<A, T> {
    #[inline(always)]
    fn __vectorises(&self) -> bool {
        !is_float::<A>()
    }
}

impl<A, T, W: Folder<A, T>> Start<W> for FoldReduce<A, T> {
    #[inline(always)]
    fn __start(&mut self, workers: &mut W) {
        if self.0.is_none() {
            self.0 = Some(workers.start());
        }
        peek(&self.0);
    }
}

impl<A, T, W: Folder<A, T>> Push<W, T> for FoldReduce<A, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __push(&mut self, workers: &mut W, element: T) {
        let so_far = match self.0.take() {
            Some(so_far) => so_far,
            None => workers.start(),
        };
        self.0 = Some(workers.fold(so_far, element));
    }
}

impl<A, T, W: Folder<A, T>> Offer<W, T> for FoldReduce<A, T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __offer(&mut self, workers: &mut W, element: Option<T>) {
        match (self.0.take(), element) {
            (Some(so_far), element) => {
                self.0 = Some(folded(so_far, element, |so_far, element| workers.fold(so_far, element)));
            }
            (None, Some(element)) => self.__push(workers, element),
            (None, None) => {}
        }
    }
}

impl<A, T, W: Folder<A, T>> Finish<W> for FoldReduce<A, T> {
    type Output = A;

    #[inline]
    fn __finish(self, workers: &mut W) -> A {
        self.0.unwrap_or_else(|| workers.start())
    }
}

pub struct ForEach;
fresh!([] ForEach, |_| ForEach, + Fork);

impl State for ForEach {}

impl<T, W: FnMut(T)> Push<W, T> for ForEach {
    #[inline(always)]
    fn __push(&mut self, worker: &mut W, element: T) {
        worker(element);
    }
}

impl<W> Merge<W, Self> for ForEach {
    fn __merge(&mut self, _: &mut W, _: Self, _: Progress) -> Outcome<()> {
        Ok(())
    }
}

impl<W> Finish<W> for ForEach {
    type Output = ();

    #[inline]
    fn __finish(self, _: &mut W) {}
}
