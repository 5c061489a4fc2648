//! The states of operators that give one output for each input.

mod arrays;
mod dedup;
mod running_sum;
mod tuples;

pub use arrays::{ArrayChunks, ArrayWindows, Ends, Latest};
pub use dedup::{Dedup, DedupBy, Delayed};
pub use running_sum::{RunningSum, Summand};
pub use tuples::{EndTogether, Tuple, Tupled, error_value, ok_value, told_size};

use crate::error::{Fault, Name, Outcome};
use crate::numbers::Index;
use crate::state::{Fork, fresh, peek, take};
use crate::traits::{Replay, State, Step};
use core::cell::Cell;

/// The index that `enumerate` pairs with an element.
#[derive(Clone, Copy)]
pub struct Counter(pub usize);
fresh!([] Counter, |_| Counter(0));

impl Fork for Counter {
    type Part = Self;

    fn fork(&self, position: usize) -> Self {
        Counter(position)
    }
}

impl Counter {
    /// Counts the elements of a dense loop, whose numbers came from its index.
    #[inline(always)]
    pub fn __add(&mut self, count: usize) {
        self.0 += count;
    }
}

impl State for Counter {}

impl Step<(), ()> for Counter {
    type Output = usize;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), (): ()) -> usize {
        // No loop gets to element 2^64.
        self.0 += 1;
        self.0 - 1
    }
}

/// Defines a state without data from what its step does.
macro_rules! pure {
    ($name:ident, [$($generics:tt)*], |$input:ident: $from:ty| -> $to:ty $output:block) => {
        pub struct $name;
        fresh!([] $name, |_| $name, + Fork);

        impl State for $name {}

        impl<$($generics)*> Step<(), $from> for $name {
            type Output = $to;

            #[inline(always)]
            fn __step(&mut self, _: &mut (), $input: $from) -> $to $output
        }
    };
}

/// A pair whose halves two series take, each through a borrow.
pub type Halves<A, B> = (Cell<Option<A>>, Cell<Option<B>>);

pure!(Cloned, [T: Clone], |element: &T| -> T { element.clone() });
pure!(Unzip, [A, B], |pair: (A, B)| -> Halves<A, B> { (Cell::new(Some(pair.0)), Cell::new(Some(pair.1))) });
pure!(Left, [A, B], |halves: &Halves<A, B>| -> A { take(&mut halves.0.take()) });
pure!(Right, [A, B], |halves: &Halves<A, B>| -> B { take(&mut halves.1.take()) });

/// An element as the type that `sum::<S>()` names.
#[inline(always)]
pub fn as_sum<T, S: core::iter::Sum<T>>(element: T) -> S {
    core::iter::once(element).sum()
}

/// An element as the type that `product::<S>()` names.
#[inline(always)]
pub fn as_product<T, S: core::iter::Product<T>>(element: T) -> S {
    core::iter::once(element).product()
}

pub struct Inspect;
fresh!([] Inspect, |_| Inspect, + Fork);

impl State for Inspect {}

impl<T, W: FnMut(&T)> Step<W, T> for Inspect {
    type Output = T;

    #[inline(always)]
    fn __step(&mut self, worker: &mut W, element: T) -> T {
        worker(&element);
        element
    }
}

/// `postscan`, or with `BEFORE`, `prescan`.
pub struct Running<A, const BEFORE: bool>(pub(crate) Option<A>);
fresh!([A: Clone, const BEFORE: bool] Running<A, BEFORE>, |old| Running(old.0.clone()));

impl<A: Clone, const BEFORE: bool> State for Running<A, BEFORE> {
    #[inline(always)]
    fn __prime(&mut self) {
        peek(&self.0);
    }
}

impl<A: Clone, T, W: FnMut(A, T) -> A, const BEFORE: bool> Step<W, T> for Running<A, BEFORE> {
    type Output = A;

    #[inline(always)]
    fn __step(&mut self, worker: &mut W, element: T) -> A {
        let before = take(&mut self.0);
        if BEFORE {
            self.0 = Some(worker(before.clone(), element));
            before
        } else {
            self.0 = Some(worker(before, element));
            peek(&self.0).clone()
        }
    }
}

pub struct MapAccum<S>(pub(crate) S);
fresh!([S: Clone] MapAccum<S>, |old| MapAccum(old.0.clone()));

impl<S> State for MapAccum<S> {}

impl<S, T, U, W: FnMut(&mut S, T) -> U> Step<W, T> for MapAccum<S> {
    type Output = U;

    #[inline(always)]
    fn __step(&mut self, worker: &mut W, element: T) -> U {
        worker(&mut self.0, element)
    }
}

pub struct Gather<'a, T>(pub(crate) Name, pub(crate) &'a [T]);
fresh!([T] Gather<'_, T>, |old| Gather(old.0, old.1), + Fork);

impl<T: Clone> State for Gather<'_, T> {}

impl<T: Clone, I: Index> Step<(), I> for Gather<'_, T> {
    type Output = Outcome<T>;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), index: I) -> Outcome<T> {
        if index.position() < self.1.len() {
            return Ok(self.1[index.position()].clone());
        }
        crate::optimiser::seldom();
        Err(Fault::OutOfBounds { table: self.0, index: index.widen(), length: self.1.len() }.into())
    }
}

/// How many more elements pass.
pub struct Take(pub usize);
fresh!([] Take, |old| Take(old.0));

impl State for Take {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.0 == 0
    }
}

impl Step<(), ()> for Take {
    type Output = bool;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), (): ()) -> bool {
        self.0 -= 1;
        true
    }
}

/// How many more elements are rejected.
#[derive(Clone, Copy)]
pub struct Skip(pub(crate) usize);
fresh!([] Skip, |old| Skip(old.0));

impl State for Skip {}

impl Skip {
    #[inline(always)]
    pub fn __passes_next(&self) -> bool {
        self.0 == 0
    }
}

impl Step<(), ()> for Skip {
    type Output = bool;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), (): ()) -> bool {
        let passes = self.__passes_next();
        if !passes {
            self.0 -= 1;
        }
        passes
    }
}

/// Rejects `wait` elements, and then `gap` after each that passes.
#[derive(Clone, Copy)]
pub struct StepBy {
    pub(crate) wait: usize,
    pub(crate) gap: usize,
}
fresh!([] StepBy, |old| StepBy { ..*old });

impl State for StepBy {}

impl StepBy {
    #[inline(always)]
    pub fn __passes_next(&self) -> bool {
        self.wait == 0
    }
}

impl Step<(), ()> for StepBy {
    type Output = bool;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), (): ()) -> bool {
        let passes = self.__passes_next();
        self.wait = if passes { self.gap } else { self.wait - 1 };
        passes
    }
}

/// Whether the predicate has failed.
pub struct TakeWhile(pub(crate) bool);
fresh!([] TakeWhile, |_| TakeWhile(false));

impl State for TakeWhile {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.0
    }
}

impl<T, W: FnMut(&T) -> bool> Step<W, &T> for TakeWhile {
    type Output = bool;

    #[inline(always)]
    fn __step(&mut self, predicate: &mut W, element: &T) -> bool {
        self.0 = !predicate(element);
        !self.0
    }
}

impl Replay<bool> for TakeWhile {
    /// Takes an output that an earlier pass stored, and finishes where that pass did.
    #[inline(always)]
    fn __replay(&mut self, passes: bool) -> bool {
        self.0 = !passes;
        passes
    }
}

/// Whether the predicate has failed.
pub struct SkipWhile(pub(crate) bool);
fresh!([] SkipWhile, |_| SkipWhile(false));

impl SkipWhile {
    #[inline(always)]
    pub fn __skips(&self) -> bool {
        !self.0
    }
}

impl State for SkipWhile {}

impl<T, W: FnMut(&T) -> bool> Step<W, &T> for SkipWhile {
    type Output = bool;

    #[inline(always)]
    fn __step(&mut self, predicate: &mut W, element: &T) -> bool {
        if !self.0 {
            self.0 = !predicate(element);
        }
        self.0
    }
}

/// Whether the worker has given `None`.
pub struct MapWhile(pub(crate) bool);
fresh!([] MapWhile, |_| MapWhile(false));

impl State for MapWhile {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.0
    }
}

impl<T, U, W: FnMut(T) -> Option<U>> Step<W, T> for MapWhile {
    type Output = Option<U>;

    #[inline(always)]
    fn __step(&mut self, worker: &mut W, element: T) -> Option<U> {
        self.__replay(worker(element))
    }
}

impl<U> Replay<Option<U>> for MapWhile {
    /// As [`TakeWhile::replay`].
    #[inline(always)]
    fn __replay(&mut self, output: Option<U>) -> Option<U> {
        self.0 = output.is_none();
        output
    }
}

pub struct Scan<S>(pub(crate) S, pub(crate) MapWhile);
fresh!([S: Clone] Scan<S>, |old| Scan(old.0.clone(), MapWhile(false)));

impl<S> State for Scan<S> {
    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.1.__is_done()
    }
}

impl<S, T, U, W: FnMut(&mut S, T) -> Option<U>> Step<W, T> for Scan<S> {
    type Output = Option<U>;

    #[inline(always)]
    fn __step(&mut self, worker: &mut W, element: T) -> Option<U> {
        self.1.__step(&mut |element| worker(&mut self.0, element), element)
    }
}

impl<S, U> Replay<Option<U>> for Scan<S> {
    /// As [`TakeWhile::replay`].
    #[inline(always)]
    fn __replay(&mut self, output: Option<U>) -> Option<U> {
        self.1.__replay(output)
    }
}
