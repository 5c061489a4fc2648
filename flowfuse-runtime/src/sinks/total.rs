//! `sum` and `product`, through `Sum` and `Product`.
//!
//! Going through those traits accepts the types that std accepts, and keeps their overflow checks and
//! their `-0.0`. They pull their elements, and a loop pushes them, so they are given two at a time.
//! How they read those shows what they do: one that leaves its operands before their end, as
//! `Option`'s does at a `None`, wants no more.

use super::referents::Operand;
use crate::numbers::{is_float, is_integer};
use crate::offers::{or_neutral, or_neutral_float};
use crate::state::fresh;
use crate::traits::{Finish, Offer, Push, State};
use core::iter::{Product, Sum};
use core::marker::PhantomData;

/// What a `Sum` or `Product` did with its iterator.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// It asked for an element by itself, so it is free to stop.
    stepped: bool,
    reached_end: bool,
}

/// Two operands as an iterator whose `fold` has no loop.
struct Operands<'a, T>(Option<T>, Option<T>, &'a mut Reading);

impl<T> Iterator for Operands<'_, T> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        let next = self.0.take().or_else(|| self.1.take());
        *self.2 = Reading { stepped: true, reached_end: next.is_none() };
        next
    }

    #[inline(always)]
    fn fold<A, F: FnMut(A, T) -> A>(self, mut so_far: A, mut worker: F) -> A {
        self.2.reached_end = true;
        if let Some(left) = self.0 {
            so_far = worker(so_far, left);
        }
        if let Some(right) = self.1 {
            so_far = worker(so_far, right);
        }
        so_far
    }
}

/// Addition or multiplication.
pub trait Arithmetic<T> {
    const MULTIPLIES: bool;

    fn apply(left: Option<T>, right: Option<T>, reading: &mut Reading) -> T;

    #[inline(always)]
    fn identity() -> T {
        Self::apply(None, None, &mut Reading::default())
    }

    #[inline(always)]
    fn combine(left: T, right: T) -> T {
        Self::apply(Some(left), Some(right), &mut Reading::default())
    }
}

pub struct Add;
pub struct Multiply;

macro_rules! arithmetic {
    ($operation:ty, $multiplies:literal, $bound:ident :: $method:ident) => {
        impl<T: $bound> Arithmetic<T> for $operation {
            const MULTIPLIES: bool = $multiplies;

            #[inline(always)]
            fn apply(left: Option<T>, right: Option<T>, reading: &mut Reading) -> T {
                T::$method(Operands(left, right, reading))
            }
        }
    };
}
arithmetic!(Add, false, Sum::sum);
arithmetic!(Multiply, true, Product::product);

pub struct Total<T, Op> {
    pub(super) so_far: Option<T>,
    stopped: bool,
    operation: PhantomData<Op>,
}
fresh!([T, Op: Arithmetic<T>] Total<T, Op>, |_| Total::new());

impl<T, Op: Arithmetic<T>> Total<T, Op> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        let mut total = Total { so_far: None, stopped: false, operation: PhantomData };
        total.__prime();
        total
    }

    #[inline(always)]
    pub(super) fn include(&mut self, element: T) {
        let mut reading = Reading::default();
        self.so_far = Some(match self.so_far.take() {
            Some(so_far) => Op::apply(Some(so_far), Some(element), &mut reading),
            None => Op::apply(Some(element), None, &mut reading),
        });
        if !reading.reached_end {
            self.stopped = true;
        }
    }
}

impl<T, Op: Arithmetic<T>> State for Total<T, Op> {
    /// Whether it might finish early, and so needs a loop that checks. Known when optimised.
    #[inline]
    fn __may_stop(&self) -> bool {
        let mut reading = Reading::default();
        if !is_integer::<T>() && !is_float::<T>() {
            Op::apply(None, None, &mut reading);
        }
        reading.stepped
    }

    /// As [`Fold::vectorises`](super::fold::Fold::vectorises).
    #[inline(always)]
    fn __vectorises(&self) -> bool {
        !is_float::<T>()
    }

    /// A plain fold starts from the total of nothing, so that its loop has no first step. For any
    /// other, that total need not be neutral, and the first element stands alone.
    #[inline(always)]
    fn __prime(&mut self) {
        if const { !core::mem::needs_drop::<T>() } && !self.__may_stop() {
            self.so_far = Some(self.so_far.take().unwrap_or_else(Op::identity));
        }
    }

    #[inline(always)]
    fn __is_done(&self) -> bool {
        self.stopped
    }
}

impl<T, Op: Arithmetic<T>, E: Operand<T>> Push<(), E> for Total<T, Op> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: E) {
        self.include(element.value());
    }
}

impl<T, Op: Arithmetic<T>, E: Operand<T>> Offer<(), E> for Total<T, Op> {
    /// The total of no floats is `-0.0`, which changes no bit of a sum.
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), element: Option<E>) {
        let element = element.map(E::value);
        if is_integer::<T>() {
            self.include(or_neutral(element, Op::identity()));
        } else if is_float::<T>() {
            self.include(or_neutral_float(element, Op::identity()));
        } else if let Some(element) = element {
            self.include(element);
        }
    }
}

impl<T, Op: Arithmetic<T>> Finish<()> for Total<T, Op> {
    type Output = T;

    #[inline]
    fn __finish(self, _: &mut ()) -> T {
        self.so_far.unwrap_or_else(Op::identity)
    }
}
