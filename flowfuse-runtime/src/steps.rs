//! The states of operators that give one output for each input.
//!
//! Each has `step`. One that can finish early has `is_done`, and is not stepped after that. One
//! that holds an element back has `flush`. An output of `bool` or `Option` feeds a guard.

use crate::error::{Fault, Name, Outcome};
use crate::level::Supported;
use crate::numbers::{Index, is_float, is_integer};
use crate::series::Series;
use crate::state::{Fork, empty_slot, fresh, peek, take};
use crate::strip::column::{Column, Storage};
use crate::strip::mask::Mask;
use core::cell::Cell;

/// The index that `enumerate` pairs with an element.
pub struct Counter(pub usize);
fresh!([] Counter, |_| Counter(0));

impl Fork for Counter {
    type Part = Self;

    fn fork(&self, position: usize) -> Self {
        Counter(position)
    }
}

impl Counter {
    #[inline(always)]
    pub fn step(&mut self) -> usize {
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

        impl $name {
            #[inline(always)]
            pub fn step<$($generics)*>(&mut self, $input: $from) -> $to $output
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

impl Inspect {
    #[inline(always)]
    pub fn step<T>(&mut self, worker: &mut impl FnMut(&T), element: T) -> T {
        worker(&element);
        element
    }
}

/// `postscan`, or with `BEFORE`, `prescan`.
pub struct Running<A, const BEFORE: bool>(pub(crate) Option<A>);
fresh!([A: Clone, const BEFORE: bool] Running<A, BEFORE>, |old| Running(old.0.clone()));

impl<A: Clone, const BEFORE: bool> Running<A, BEFORE> {
    #[inline(always)]
    pub fn step<T>(&mut self, worker: &mut impl FnMut(A, T) -> A, element: T) -> A {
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

impl<S> MapAccum<S> {
    #[inline(always)]
    pub fn step<T, U>(&mut self, worker: &mut impl FnMut(&mut S, T) -> U, element: T) -> U {
        worker(&mut self.0, element)
    }
}

pub struct Gather<'a, T>(pub(crate) Name, pub(crate) &'a [T]);
fresh!([T] Gather<'_, T>, |old| Gather(old.0, old.1), + Fork);

impl<T: Clone> Gather<'_, T> {
    #[inline(always)]
    pub fn step(&mut self, index: impl Index) -> Outcome<T> {
        if index.position() < self.1.len() {
            return Ok(self.1[index.position()].clone());
        }
        Err(Fault::OutOfBounds { table: self.0, index: index.widen(), length: self.1.len() }.into())
    }
}

/// How many more elements pass.
pub struct Take(pub usize);
fresh!([] Take, |old| Take(old.0));

impl Take {
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        self.0 -= 1;
        true
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.0 == 0
    }
}

/// `skip` and `step_by`: rejects `wait` elements, and then `gap` after each that passes.
pub struct Skip {
    pub(crate) wait: usize,
    pub(crate) gap: usize,
}
fresh!([] Skip, |old| Skip { ..*old });

impl Skip {
    #[inline(always)]
    pub fn step(&mut self) -> bool {
        let passes = self.wait == 0;
        self.wait = if passes { self.gap } else { self.wait - 1 };
        passes
    }
}

/// Whether the predicate has failed.
pub struct TakeWhile(pub(crate) bool);
fresh!([] TakeWhile, |_| TakeWhile(false));

impl TakeWhile {
    #[inline(always)]
    pub fn step<T>(&mut self, predicate: &mut impl FnMut(&T) -> bool, element: &T) -> bool {
        self.0 = !predicate(element);
        !self.0
    }

    /// Takes an output that an earlier pass stored, and finishes where that pass did.
    #[inline(always)]
    pub fn replay(&mut self, passes: bool) -> bool {
        self.0 = !passes;
        passes
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.0
    }
}

/// Whether the predicate has failed.
pub struct SkipWhile(pub(crate) bool);
fresh!([] SkipWhile, |_| SkipWhile(false));

impl SkipWhile {
    #[inline(always)]
    pub fn step<T>(&mut self, predicate: &mut impl FnMut(&T) -> bool, element: &T) -> bool {
        self.0 = self.0 || !predicate(element);
        self.0
    }
}

/// Whether the worker has given `None`.
pub struct MapWhile(pub(crate) bool);
fresh!([] MapWhile, |_| MapWhile(false));

impl MapWhile {
    #[inline(always)]
    pub fn step<T, U>(&mut self, worker: &mut impl FnMut(T) -> Option<U>, element: T) -> Option<U> {
        self.replay(worker(element))
    }

    /// As [`TakeWhile::replay`].
    #[inline(always)]
    pub fn replay<U>(&mut self, output: Option<U>) -> Option<U> {
        self.0 = output.is_none();
        output
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.0
    }
}

pub struct Scan<S>(pub(crate) S, pub(crate) MapWhile);
fresh!([S: Clone] Scan<S>, |old| Scan(old.0.clone(), MapWhile(false)));

impl<S> Scan<S> {
    #[inline(always)]
    pub fn step<T, U>(&mut self, worker: &mut impl FnMut(&mut S, T) -> Option<U>, element: T) -> Option<U> {
        self.1.step(&mut |element| worker(&mut self.0, element), element)
    }

    /// As [`TakeWhile::replay`].
    #[inline(always)]
    pub fn replay<U>(&mut self, output: Option<U>) -> Option<U> {
        self.1.replay(output)
    }

    #[inline(always)]
    pub fn is_done(&self) -> bool {
        self.1.is_done()
    }
}

/// The first element of the current run, held back until the run ends so that it needs no clone.
pub struct Dedup<T>(pub(crate) Option<T>);
fresh!([T] Dedup<T>, |_| Dedup(None));

impl<T: PartialEq> Dedup<T> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn step(&mut self, element: T) -> Option<T> {
        match &self.0 {
            Some(held) if *held == element => None,
            _ => self.0.replace(element),
        }
    }

    #[inline]
    pub fn flush(&mut self) -> Option<T> {
        self.0.take()
    }

    /// Steps over a whole column, and gives the outputs.
    #[inline(always)]
    pub fn step_strip<'a>(
        &mut self,
        cpu: Supported,
        column: Column<'a, T>,
        storage: &mut Storage,
    ) -> Column<'a, T> {
        let mut starts = Column::new(Series::NEW, storage);
        let elements = column.as_slice();
        let Some(first) = elements.first() else { return column };
        let mut held = self.0.as_ref().filter(|&held| held == first);
        starts.push(held.is_none());
        if is_integer::<T>() || is_float::<T>() {
            // Their equality is transitive, so a neighbour can stand for the first of its run.
            for index in 1..elements.len().min(crate::strip::STRIP) {
                starts.push(elements[index - 1] != elements[index]);
            }
        } else {
            for element in &elements[1..] {
                let run = held.unwrap_or(first);
                let start = !T::eq(run, element);
                held = Some(core::hint::select_unpredictable(start, element, run));
                starts.push(start);
            }
        }
        let mut column = column.pack(Mask::new(cpu, starts), true);
        column.delay(&mut self.0);
        column
    }
}

/// Stands for a [`Dedup`] of which an earlier pass stored where it gave an element. It holds one
/// back whenever it has had any.
pub struct Delayed(Option<()>);
fresh!([] Delayed, |_| Delayed::NEW);

impl Delayed {
    pub const NEW: Delayed = Delayed(None);

    #[inline(always)]
    pub fn step(&mut self, output: Option<()>) -> Option<()> {
        self.0 = Some(());
        output
    }

    #[inline]
    pub fn flush(&mut self) -> Option<()> {
        self.0.take()
    }
}

/// The latest elements, oldest first.
pub struct Latest<T, const N: usize>([Option<T>; N], usize);

impl<T, const N: usize> Latest<T, N> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        const { assert!(N > 0, "a window or chunk needs at least one element") };
        Latest([const { None }; N], 0)
    }
}

pub struct ArrayWindows<T, const N: usize>(pub(crate) Latest<T, N>);
fresh!([T, const N: usize] ArrayWindows<T, N>, |_| ArrayWindows(Latest::new()));

impl<T: Clone, const N: usize> ArrayWindows<T, N> {
    #[inline(always)]
    pub fn step(&mut self, element: T) -> Option<[T; N]> {
        let Latest(window, filled) = &mut self.0;
        for index in 1..N {
            window[index - 1] = window[index].take();
        }
        window[N - 1] = Some(element);
        *filled = N.min(*filled + 1);
        if *filled < N {
            return None;
        }
        Some(core::array::from_fn(|index| match &window[index] {
            Some(element) => element.clone(),
            None => empty_slot(),
        }))
    }
}

pub struct ArrayChunks<T, const N: usize>(pub(crate) Latest<T, N>);
fresh!([T, const N: usize] ArrayChunks<T, N>, |_| ArrayChunks(Latest::new()));

impl<T, const N: usize> ArrayChunks<T, N> {
    #[inline(always)]
    pub fn step(&mut self, element: T) -> Option<[T; N]> {
        let Latest(chunk, filled) = &mut self.0;
        chunk[*filled] = Some(element);
        *filled += 1;
        if *filled < N {
            return None;
        }
        *filled = 0;
        Some(core::array::from_fn(|index| take(&mut chunk[index])))
    }
}
