//! The steps that `tuple_windows`, `partition_map` and `zip_eq` add to the operators that they are made of.

use crate::error::{Fault, Name, Outcome};
use crate::state::{fresh, unwrap};
use crate::traits::{State, Step};
use core::marker::PhantomData;

/// A tuple of `N` elements of type `T`.
#[diagnostic::on_unimplemented(
    message = "a window of `{T}`s cannot be a `{Self}`",
    note = "`tuple_windows` gives tuples of one to six elements; `array_windows::<N>()` gives arrays of \
        any size"
)]
pub trait Tuple<T, const N: usize>: From<[T; N]> {}

macro_rules! tuples {
    ($($size:literal $tuple:ty),*) => {$(#[diagnostic::do_not_recommend] impl<T> Tuple<T, $size> for $tuple {})*};
}
tuples!(1(T,), 2(T, T), 3(T, T, T), 4(T, T, T, T), 5(T, T, T, T, T), 6(T, T, T, T, T, T));

/// Makes a tuple of an array.
pub struct Tupled<U>(pub(crate) PhantomData<fn() -> U>);
fresh!([U] Tupled<U>, |_| Tupled(PhantomData), + Fork);

impl<U> State for Tupled<U> {}

impl<T, const N: usize, U: Tuple<T, N>> Step<(), [T; N]> for Tupled<U> {
    type Output = U;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), window: [T; N]) -> U {
        window.into()
    }
}

/// The value of a result that a guard has found to be `Ok`.
#[inline(always)]
pub fn ok_value<A, B>(result: Result<A, B>) -> A {
    unwrap(result.ok())
}

#[inline(always)]
pub fn error_value<A, B>(result: Result<A, B>) -> B {
    unwrap(result.err())
}

/// Takes the pairs of two series that each end in a `None`, and checks that they end together.
pub struct EndTogether {
    pub(crate) zip: Name,
    pub(crate) pairs: usize,
}
fresh!([] EndTogether, |old| EndTogether { pairs: 0, ..*old });

impl State for EndTogether {}

impl<A, B> Step<(), (Option<A>, Option<B>)> for EndTogether {
    type Output = Outcome<Option<(A, B)>>;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), (a, b): (Option<A>, Option<B>)) -> Self::Output {
        if a.is_some() != b.is_some() {
            let shorter = if a.is_none() { "first" } else { "second" };
            return Err(Fault::Uneven { zip: self.zip, shorter, length: self.pairs }.into());
        }
        self.pairs = self.pairs.wrapping_add(1);
        Ok(a.zip(b))
    }
}
