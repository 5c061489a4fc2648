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
use crate::kernel::batch::{Batch, Columns};
use crate::numbers::Index;
use crate::series::Series;
use crate::sinks::best::Best;
use crate::sinks::checked::Integer;
use crate::sinks::fold::Fold;
use crate::sinks::own::Own;
use crate::sinks::search::TryFold;
use crate::source::feed::{Indexed, Stream, repeat_n, stream};
use crate::source::generated::RepeatN;
use crate::steps::{MapAccum, Scan, Summand};
use crate::strip::floats::Float;
use core::hash::Hash;
use core::iter::{Product, Sum};
use core::ops::Deref;

/// Nothing implements it.
pub trait Impossible {}

/// Defines a trait that holds under `$bound`, and then decides its last parameter. A type after `and` is
/// that of a further handle.
macro_rules! need {
    (
        $name:ident<$($type:ident),*> $(and $other:ident)? [$($bound:tt)*] => $met:ty, $value:expr;
        $($diagnostic:tt)*
    ) => {
        #[diagnostic::on_unimplemented($($diagnostic)*)]
        pub trait $name<$($type,)* Met>: Sized {
            /// rustc must learn `Self` and `T` at once, or it would select the first `impl` too early.
            fn met(handle: (Self, Series<T> $(, Series<$other>)?)) -> Met;
        }

        #[diagnostic::do_not_recommend]
        impl<$($type),*> $name<$($type,)* $met> for Series<T> where $($bound)* {
            #[inline(always)]
            fn met(_: (Self, Series<T> $(, Series<$other>)?)) -> $met {
                $value
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($type),*> $name<$($type,)* ()> for Series<T> where Series<T>: $crate::needs::Impossible {
            fn met(_: (Self, Series<T> $(, Series<$other>)?)) {}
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
    HasPlaces [Placed] "this needs pairs of an index and a value, not `{T}`",
        "an index is an integer of at most 64 bits; make the pairs with `map(|x| (.. as usize, ..))`";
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

need! {
    Mixes<T, U> and U [U: Is<T>] => Series<T>, Series::NEW;
    message = "this needs two series of one element type, not of `{T}` and `{U}`",
    label = "it is given `{T}` and `{U}`",
    note = "convert one of them first with `map`, or if it has references, with `copied()`"
}

need! {
    IsFed<T> [T: Batch] => Series<T>, Series::NEW;
    message = "a kernel cannot be fed `{T}`, since it is not `Copy`",
    label = "these are its elements",
    note = "a kernel keeps no borrow of a batch; derive `Copy`, or feed it bytes or indices"
}

need! {
    Restarts<T> [T: Clone] => Series<T>, Series::NEW;
    message = "this starts afresh for each segment or group, so `{T}` must implement `Clone`",
    label = "each starts from a clone of the `{T}` that this is given",
    note = "write `#[derive(Clone)]` on a type of your own; a fold can also make each start itself, as \
        `fold_reduce(|| start, ..)`"
}

need! {
    Repeats<T> [T: Clone] => Series<T>, Series::NEW;
    message = "`repeat_n` gives clones of its value, and `{T}` is not `Clone`",
    label = "it is given `{T}`",
    note = "derive `Clone`, or make each element with `generate(n, |_| ..)`"
}

/// A state that starts from a value of the user's.
pub trait Seeded {
    type Seed;
}

macro_rules! seeded {
    ($([$($generics:tt)*] $state:ty => $seed:ty;)*) => {$(
        impl<$($generics)*> $crate::needs::Seeded for $state {
            type Seed = $seed;
        }
    )*};
}
pub(crate) use seeded;

seeded! {
    [A] Fold<A> => A;
    [A, R] TryFold<A, R> => A;
    [S] Scan<S> => S;
    [S] MapAccum<S> => S;
    [S, T, M] Own<S, T, M> => S;
}

/// The handle for a check of what a state starts from. It keeps no borrow.
#[inline(always)]
pub fn seed<S: Seeded>(_: &S) -> Series<S::Seed> {
    Series::NEW
}

pub trait Reference {}
pub trait Pair {}
pub trait Placed {}
pub trait Fallible {}

impl<T: ?Sized> Reference for &T {}
impl<A, B> Pair for (A, B) {}
impl<I: Index, V> Placed for (I, V) {}
impl<T, E> Fallible for Result<T, E> {}

impl<T> Series<T> {
    #[inline(always)]
    pub fn twice(self) -> (Self, Self) {
        (self, self)
    }

    #[inline(always)]
    pub(crate) fn beside<U>(self, other: Series<U>) -> (Self, Self, Series<U>) {
        (self, self, other)
    }

    /// The input of a kernel whose parameters have the elements of this tuple.
    #[inline(always)]
    pub fn columns(self) -> Series<Columns<T>> {
        Series::NEW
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

/// The handle for a check of what `stream` or `repeat_n` is given. It keeps no borrow.
#[inline(always)]
pub fn argument<T>(_: &T) -> Series<T> {
    Series::NEW
}

impl<T: Clone> Series<T> {
    #[inline(always)]
    pub fn repeat_n(self, name: Name, value: T, length: usize) -> (Self, Indexed<RepeatN<T>>) {
        repeat_n(name, value, length)
    }
}

impl<I: IntoIterator> Series<I> {
    #[inline(always)]
    pub fn stream(self, name: Name, source: I) -> (Series<I::Item>, Stream<I::IntoIter>) {
        stream(name, source)
    }
}

/// The [probe](crate::probe) that gives [`Mixes`] its handles. Method lookup allows for subtypes, such as
/// a more general function pointer, and a bound does not.
pub struct IfAlike<T, U>(Unalike<T, U>);
pub struct Unalike<T, U>(Series<T>, Series<U>);

#[inline(always)]
pub fn if_alike<T, U>(one: Series<T>, other: Series<U>) -> IfAlike<T, U> {
    IfAlike(Unalike(one, other))
}

impl<T> IfAlike<T, T> {
    #[inline(always)]
    pub fn handles(self) -> (Series<T>, Series<T>, Series<T>) {
        self.0.handles()
    }
}

impl<T, U> Deref for IfAlike<T, U> {
    type Target = Unalike<T, U>;

    fn deref(&self) -> &Unalike<T, U> {
        &self.0
    }
}

impl<T, U> Unalike<T, U> {
    #[inline(always)]
    pub fn handles(&self) -> (Series<T>, Series<T>, Series<U>) {
        self.0.beside(self.1)
    }
}

impl<K, T, const MAX: bool> Best<K, T, MAX> {
    #[inline(always)]
    pub fn __keys(&self) -> Series<K> {
        Series::NEW
    }
}
