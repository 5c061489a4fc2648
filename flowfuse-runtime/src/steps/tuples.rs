//! The steps that `tuple_windows`, `partition_map` and `zip_eq` add to the operators that they are made of.

use crate::deferred::{Otherwise, Preferred};
use crate::error::{Fault, Name, Outcome};
use crate::series::Series;
use crate::state::{empty_slot, fresh, unwrap};
use crate::traits::{State, Step};
use crate::workers::{fits, unfit};
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;

/// A tuple of `N` elements of type `T`.
#[diagnostic::on_unimplemented(
    message = "a window of `{T}`s cannot be a `{Self}`",
    note = "`tuple_windows` gives tuples of one to six elements of one type; `array_windows::<N>()` gives \
        arrays of any size"
)]
pub trait Tuple<T, const N: usize> {
    fn of(window: [T; N]) -> Self;
}

macro_rules! tuples {
    ($($size:literal $tuple:ty),*) => {$(
        #[diagnostic::do_not_recommend]
        impl<T> Tuple<T, $size> for $tuple {
            #[inline(always)]
            fn of(window: [T; $size]) -> Self {
                window.into()
            }
        }
    )*};
}
tuples!(1(T,), 2(T, T), 3(T, T, T), 4(T, T, T, T), 5(T, T, T, T, T), 6(T, T, T, T, T, T));

/// Stands in for a tuple whose size nothing tells, so that only [`told_size`] reports that. It has the
/// traits of tuples.
#[derive(Clone, Copy, Debug, Eq, PartialOrd, Ord)]
pub enum NoSize {}

impl<U> PartialEq<U> for NoSize {
    fn eq(&self, _: &U) -> bool {
        match *self {}
    }
}

impl Hash for NoSize {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

#[diagnostic::do_not_recommend]
impl<T> Tuple<T, 1> for NoSize {
    fn of(_: [T; 1]) -> Self {
        empty_slot()
    }
}

/// A [deferred](crate::deferred) choice, which makes a tuple that is still unknown at the end a [`NoSize`].
pub trait Size<U> {
    type Told;
}

impl Size<NoSize> for Preferred {
    type Told = NoSize;
}

impl<U> Size<U> for Otherwise {
    type Told = ();
}

#[diagnostic::on_unimplemented(
    message = "nothing tells how many elements each of these windows has",
    label = "its tuples have no size",
    note = "write `tuple_windows::<(_, _)>()` for pairs, or take each window apart, as in `map(|(a, b)| ..)`"
)]
pub trait IsTold {}

#[diagnostic::do_not_recommend]
impl IsTold for () {}

/// What the binder of `tuple_windows` gave. An expansion passes a literal `0` as the choice.
#[inline(always)]
pub fn told_size<U, S>(_choice: impl Size<U, Told: IsTold>, bound: Bound<U, S>) -> Bound<U, S> {
    bound
}

type Bound<U, S> = (Series<U>, (), S);

// A later worker may decide the tuple, so its state is probed where the loop starts.
fits!(tuple_windows[T, const N: usize, U: Tuple<T, N>] Series<()> => Tupled<[T; N], U>);
unfit!(Series: tuple_windows);

/// Makes a tuple of an array.
pub struct Tupled<W, U>(pub(crate) PhantomData<fn(W) -> U>);
fresh!([W, U] Tupled<W, U>, |_| Tupled(PhantomData), + Fork);

impl<W, U> State for Tupled<W, U> {}

impl<T, const N: usize, U: Tuple<T, N>> Step<(), [T; N]> for Tupled<[T; N], U> {
    type Output = U;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), window: [T; N]) -> U {
        U::of(window)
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
