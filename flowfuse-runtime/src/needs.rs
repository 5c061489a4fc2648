//! What operators need of their elements, checked so that a wrong type gives one message.
//!
//! A binder whose bound is not met still gives its state, and each use of that in the loop is another
//! error. So an expansion first passes the handle to the `met` of one of these traits. Where that does
//! not hold, nothing decides the type that it gives, and rustc says no more about anything that is made from
//! that. A method with the trait as its bound would be quoted in the message.
//!
//! rustc takes the only `impl` of a trait before it looks at the bounds, so each trait has a second,
//! which never holds. An element type that is not inferred yet passes.

use crate::binders::Is;
use crate::error::Name;
use crate::numbers::Index;
use crate::series::Series;
use crate::sinks::best::Best;
use crate::sinks::checked::Integer;
use crate::source::feed::{Stream, stream};
use crate::steps::Summand;
use crate::strip::floats::Float;
use core::hash::Hash;
use core::iter::{Product, Sum};
use core::marker::PhantomData;
use core::ops::Deref;

/// Nothing implements it.
pub trait Impossible {}

/// Defines a trait that holds under `$bound`, and then decides its last parameter.
macro_rules! need {
    ($name:ident<$($type:ident),*> [$($bound:tt)*] => $met:ty, $value:expr; $($diagnostic:tt)*) => {
        #[diagnostic::on_unimplemented($($diagnostic)*)]
        pub trait $name<$($type,)* Met>: Sized {
            /// rustc must learn `Self` and `T` at once, or it would select the first `impl` too early.
            fn met(handle: (Self, Series<T>)) -> Met;
        }

        #[diagnostic::do_not_recommend]
        impl<$($type),*> $name<$($type,)* $met> for Series<T> where $($bound)* {
            #[inline(always)]
            fn met(_: (Self, Series<T>)) -> $met {
                $value
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($type),*> $name<$($type,)* ()> for Series<T> where Series<T>: $crate::needs::Impossible {
            fn met(_: (Self, Series<T>)) {}
        }
    };
}
pub(crate) use need;

/// Defines such traits for the elements of a handle.
macro_rules! needs {
    ($($name:ident [$($bound:tt)*] $message:literal $(, $note:literal)*;)*) => {$(
        need!(
            $name<T> [T: $($bound)*] => Series<T>, Series::NEW;
            message = $message, label = "it is given `{T}`" $(, note = $note)*
        );
    )*};
}

needs! {
    HasMin [Ord] "`min` needs elements that are `Ord`, and `{T}` is not",
        "for floats, write `fmin()`, which skips NaN, or `min_by(|a, b| a.total_cmp(b))`",
        "for a type of your own, derive `Ord`, or write `min_by_key(..)`";
    HasMax [Ord] "`max` needs elements that are `Ord`, and `{T}` is not",
        "for floats, write `fmax()`, which skips NaN, or `max_by(|a, b| a.total_cmp(b))`",
        "for a type of your own, derive `Ord`, or write `max_by_key(..)`";
    HasExtremePosition [Ord] "this needs elements that are `Ord`, and `{T}` is not",
        "for floats, write `position_fmin()` or `position_fmax()`";
    HasOrder [Ord] "this needs elements that are `Ord`, and `{T}` is not",
        "derive `Ord` for a type of your own; wrap a float in a type whose `cmp` calls `total_cmp`";
    HasOrderedKeys [Ord] "this needs keys that are `Ord`, and `{T}` is not",
        "for the best by a float, write `min_by` or `max_by` with `|a, b| key(a).total_cmp(&key(b))`",
        "floats that are not negative have the order of their `to_bits()`";
    HasPartialOrder [PartialOrd] "this compares elements by `<`, and `{T}` is not `PartialOrd`",
        "derive `PartialOrd`, or give the comparison to the operator whose name ends in `_by`";
    HasMinMax [PartialOrd + Clone] "`minmax` needs elements that are `PartialOrd + Clone`, and `{T}` is not",
        "derive both, or write `min_by(..)` and `max_by(..)` of one named series";
    HasEquality [PartialEq] "this compares elements by `==`, and `{T}` is not `PartialEq`",
        "derive `PartialEq`, or `map` to a part that has it";
    HasKeptEquality [PartialEq + Clone]
        "in a keyed view, `dedup` needs elements that are `PartialEq + Clone`, and `{T}` is not",
        "derive both, or start from `refs(..)`";
    HasClones [Clone] "this keeps clones of its elements, and `{T}` is not `Clone`",
        "derive `Clone`, or start from `refs(..)`";
    HasKeys [Hash + Eq] "`{T}` cannot be a key, since it is not `Hash + Eq`",
        "derive both for a type of your own; for a float, use `to_bits()` or round it to an integer";
    HasKeptKeys [Hash + Eq + Clone] "`unique` needs elements that are `Hash + Eq + Clone`, and `{T}` is not",
        "derive them, or write `unique_by(..)` with a key that is `Hash + Eq`, such as a float's `to_bits()`";
    HasFloats [Float] "this needs `f32` or `f64` elements, not `{T}`",
        "for other ordered types, leave out the `f`, as in `max()`; for references to floats, call `copied()` first";
    HasIntegers [Integer] "`checked_sum` needs integer elements, not `{T}`",
        "for floats, write `sum()`; for references to integers, call `copied()` first";
    HasNumbers [Summand] "`running_sum` needs integer or float elements, not `{T}`",
        "for references to numbers, call `copied()` first; for other types, write `postscan(zero, |total, x| total + x)`";
    HasIndices [Index] "an index must be an integer of at most 64 bits, not `{T}`",
        "convert it with `as usize`";
    HasLengths [Is<usize>] "the lengths of segments must be `usize`, not `{T}`",
        "convert them with `map(|length| length as usize)`";
    HasFlags [Is<bool>] "this needs `bool` elements, not `{T}`",
        "`map` each element to a test of it, as in `map(|x| x != 0)`";
    HasReferences [Reference] "this needs elements that are `&` references, not `{T}`",
        "`series` gives its elements by value already, so leave this out";
    HasPairs [Pair] "this needs elements that are pairs, not `{T}`",
        "make them with `map(|x| (.., ..))`";
    HasResults [Fallible] "`try_collect` needs elements that are `Result`s, not `{T}`",
        "for `Option`s, write `collect::<Option<Vec<_>>>()`; for elements that cannot fail, `collect()`";
    HasItems [IntoIterator] "this goes through the items of each `{T}`, which is not an iterator or a collection",
        "for one output an element, write `map`";
}

need! {
    HasSum<T> [T: Sum] => Series<T>, Series::NEW;
    message = "`sum` cannot add elements of type `{T}`",
    label = "it is given `{T}`",
    note = "`map` them to numbers first; to count flags, write `filter(..).count()`; to join text, `collect::<String>()`"
}

need! {
    HasProduct<T> [T: Product] => Series<T>, Series::NEW;
    message = "`product` cannot multiply elements of type `{T}`",
    label = "it is given `{T}`",
    note = "`map` them to numbers first"
}

need! {
    SumsTo<T, S> [S: Sum<T>] => Series<T>, Series::NEW;
    message = "elements of type `{T}` cannot be summed as `{S}`",
    label = "it is given `{T}`",
    note = "convert each element first, as in `map(|x| x as {S})`"
}

need! {
    MultipliesTo<T, S> [S: Product<T>] => Series<T>, Series::NEW;
    message = "elements of type `{T}` cannot be multiplied as `{S}`",
    label = "it is given `{T}`",
    note = "convert each element first, as in `map(|x| x as {S})`"
}

need! {
    IsStream<T> [T: IntoIterator] => Series<T>, Series::NEW;
    message = "`stream` needs an iterator or a collection, not `{T}`",
    label = "it is given `{T}`",
    note = "to count up to `n`, write `series(0..n)`; for text, `stream(text.chars())` or \
        `series(text.as_bytes())`"
}

pub trait Reference {}
pub trait Pair {}
pub trait Fallible {}

impl<T: ?Sized> Reference for &T {}
impl<A, B> Pair for (A, B) {}
impl<T, E> Fallible for Result<T, E> {}

impl<T> Series<T> {
    #[inline(always)]
    pub fn twice(self) -> (Self, Self) {
        (self, self)
    }

    /// What a binder gave, after the check of what its worker gives.
    #[inline(always)]
    pub fn __bound<B>(self, bound: B) -> B {
        bound
    }

    /// The same for a `flat_map`, whose elements are the items of that.
    #[inline(always)]
    pub fn bound_items<F>(self, (_, worker, ()): (Self, F, ())) -> (Series<T::Item>, F, ())
    where
        T: IntoIterator,
    {
        (Series::NEW, worker, ())
    }
}

/// The handle for a check of what `stream` is given. It keeps no borrow.
#[inline(always)]
pub fn argument<T>(_: &T) -> Series<T> {
    Series::NEW
}

impl<I: IntoIterator> Series<I> {
    #[inline(always)]
    pub fn stream(self, name: Name, source: I) -> (Series<I::Item>, Stream<I::IntoIter>) {
        stream(name, source)
    }
}

/// The [probe](crate::probe) of whether a binder's worker takes two arguments. If not, the binder has said so.
pub struct IfWorker<F, A, B>(PhantomData<fn(F, A, B)>);
pub struct NoWorker;

#[inline(always)]
pub fn if_worker<F, A, B>(_: &F) -> IfWorker<F, A, B> {
    IfWorker(PhantomData)
}

impl<F: FnMut(A, B) -> R, A, B, R> IfWorker<F, A, B> {
    #[inline(always)]
    pub fn __bound<Bound>(&self, bound: Bound) -> Bound {
        bound
    }
}

impl<F, A, B> Deref for IfWorker<F, A, B> {
    type Target = NoWorker;

    fn deref(&self) -> &NoWorker {
        &NoWorker
    }
}

impl NoWorker {
    pub fn __bound<Undecided>(&self, _: impl Sized) -> Undecided {
        crate::state::empty_slot()
    }
}

impl<K, T, const MAX: bool> Best<K, T, MAX> {
    #[inline(always)]
    pub fn __keys(&self) -> Series<K> {
        Series::NEW
    }
}
