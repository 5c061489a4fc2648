//! The methods of a handle, through which each worker is bound once, where it is written.
//!
//! They carry the same bounds as `Iterator`'s, so closures are
//! inferred, and type errors read, as they do on iterators. Each gives the handle of its output
//! (for a sink, of its result), its worker and its state.

#![allow(clippy::wrong_self_convention, reason = "a binder has the name of its operator")]

use crate::bits::Bits;
use crate::coroutine::Output;
use crate::error::{Name, Outcome};
use crate::numbers::Index;
use crate::series::Series;
use crate::sinks::best::{Best, BestOwn};
use crate::sinks::bitmap::CollectBits;
use crate::sinks::checked::{CheckedSum, Integer};
use crate::sinks::collect::{Collect, CollectInto};
use crate::sinks::count::Count;
use crate::sinks::extreme::{Extreme, ExtremeBy, ExtremeByKey};
use crate::sinks::extreme_position::{ByFloat, ByOrd, ExtremePosition};
use crate::sinks::float_extreme::FloatExtreme;
use crate::sinks::fold::{Fold, FoldReduce, ForEach, Reduce, ReduceFromZero};
use crate::sinks::last::Last;
use crate::sinks::last_position::{LastPosition, PositionFromEnd};
use crate::sinks::min_max::MinMax;
use crate::sinks::order::{AllEqual, Sorted, SortedBy};
use crate::sinks::places::{Presence, Units};
use crate::sinks::regrouped::RegroupedTotal;
use crate::sinks::regrouped_folds::{RegroupedFoldReduce, RegroupedReduce};
use crate::sinks::regrouped_scan::{RegroupedScan, SharedScan};
use crate::sinks::scan::CollectScan;
use crate::sinks::search::{Find, First, Position, Seek, Try, TryFold, TryForEach};
use crate::sinks::total::{Add, Multiply, Total};
use crate::sinks::try_collect::TryCollect;
use crate::sinks::write::{ScatterWith, WriteTo};
use crate::source::Source;
use crate::steps::*;
use crate::strip::floats::Float;
use crate::workers::{fits, probed_binders, unfit};
use alloc::vec::Vec;
use core::cmp::Ordering;
use core::iter::{Product, Sum};
use core::marker::PhantomData;

/// A series of `T` in a parallel flow, whose workers all threads share.
pub struct Parallel<T>(PhantomData<fn() -> T>);

/// How an inner pipeline hands on its elements: whether it may give several at once, a count, and a
/// function that yields up to that many. The answer says whether more are wanted. The optimiser resolves
/// both calls.
pub type Emit<'a, U> = &'a mut dyn FnMut(bool, usize, &mut dyn FnMut(usize) -> Option<U>) -> Outcome<bool>;

/// Defines binders from their signatures and the worker and state that they give.
macro_rules! binders {
    ($(
        fn $name:ident [$($generics:tt)*] ($($parameter:ident: $type:ty),*) -> $output:ty
        $(where [$($bounds:tt)*])? => $worker:expr, $worker_type:ty, $state:expr, $state_type:ty;
    )*) => {$(
        #[inline]
        pub fn $name<$($generics)*>(self, $($parameter: $type),*)
            -> (Series<$output>, $worker_type, $state_type)
        $(where $($bounds)*)?
        {
            (Series::NEW, $worker, $state)
        }
    )*};
}
pub(crate) use binders;

/// The binders that take a worker, which is `$call` and perhaps `Sync`.
macro_rules! worker_binders {
    ($handle:ident, $call:ident, $async_call:ident $(+ $sync:ident)?) => {
        probed_binders! {
            $handle;
            fn map[U, F: $call(T) -> U $(+ $sync)?](f: F) -> U => f, F, (), ();
            fn map_ref[U, F: $call(&T) -> U $(+ $sync)?](f: F) -> U => f, F, (), ();
            fn filter[P: $call(&T) -> bool $(+ $sync)?](p: P) -> bool => p, P, (), ();
            fn test[P: $call(T) -> bool $(+ $sync)?](p: P) -> bool => p, P, (), ();
            fn key[K, F: $call(&T) -> K $(+ $sync)?](f: F) -> K => f, F, (), ();
            fn filter_map[U, F: $call(T) -> Option<U> $(+ $sync)?](f: F) -> Option<U> => f, F, (), ();
            fn inspect[F: $call(&T) $(+ $sync)?](f: F) -> T => f, F, Inspect, Inspect;
            fn postscan[A: Clone, F: $call(A, T) -> A $(+ $sync)?](init: A, f: F) -> A
                => f, F, Running(Some(init)), Running<A, false>;
            fn prescan[A: Clone, F: $call(A, T) -> A $(+ $sync)?](init: A, f: F) -> A
                => f, F, Running(Some(init)), Running<A, true>;
            fn map_accum[S, U, F: $call(&mut S, T) -> U $(+ $sync)?](init: S, f: F) -> U
                => f, F, MapAccum(init), MapAccum<S>;
            fn take_while[P: $call(&T) -> bool $(+ $sync)?](p: P) -> bool
                => p, P, TakeWhile(false), TakeWhile;
            fn skip_while[P: $call(&T) -> bool $(+ $sync)?](p: P) -> bool
                => p, P, SkipWhile(false), SkipWhile;
            fn map_while[U, F: $call(T) -> Option<U> $(+ $sync)?](f: F) -> Option<U>
                => f, F, MapWhile(false), MapWhile;
            fn scan[S, U, F: $call(&mut S, T) -> Option<U> $(+ $sync)?](init: S, f: F) -> Option<U>
                => f, F, Scan(init, MapWhile(false)), Scan<S>;

            fn dedup_by[F: $call(&T, &T) -> bool $(+ $sync)?](f: F) -> Option<T>
                => f, F, DedupBy(None), DedupBy<T>;
            fn partition_map[A, B, F: $call(T) -> Result<A, B> $(+ $sync)?](f: F) -> Result<A, B>
                => f, F, (), ();
            fn is_sorted_by_key[K, F: $call(T) -> K $(+ $sync)?](f: F) -> K => f, F, (), ();
            fn is_sorted_by[F: $call(&T, &T) -> bool $(+ $sync)?](f: F) -> bool
                => f, F, SortedBy::NEW, SortedBy<T>;

            fn flat_map[I, F: $call(T) -> I $(+ $sync)?](f: F) -> I => f, F, (), ();
            fn flat_map_iterator[I: IntoIterator, F: $call(T) -> I $(+ $sync)?](f: F) -> I::Item
                => f, F, (), ();
            fn flat_map_source[S: Source, F: $call(T) -> S $(+ $sync)?](f: F) -> S::Item => f, F, (), ();
            fn flat_map_pipeline[
                U, F: $call(T, usize, Emit<'_, U>) -> Outcome<bool> $(+ $sync)?
            ](f: F) -> U
                => f, F, (), ();
            fn flat_map_resumable[U, F: $async_call(T, &Output<U>) -> Outcome<()> $(+ $sync)?](f: F) -> U
                => f, F, (), ();

            fn fold[A, F: $call(A, T) -> A $(+ $sync)?](init: A, f: F) -> A
                => f, F, Fold(Some(init)), Fold<A>;
            fn reduce[F: $call(T, T) -> T $(+ $sync)?](f: F) -> Option<T>
                => f, F, Reduce(None), Reduce<T>;
            fn reduce_from_zero[F: $call(T, T) -> T $(+ $sync)?](f: F) -> Option<T>
                => f, F, ReduceFromZero::new(), ReduceFromZero<T>;
            fn regrouped_reduce[F: $call(T, T) -> T $(+ $sync)?](f: F) -> Option<T>
                => f, F, RegroupedReduce::at(0), RegroupedReduce<T>;
            fn fold_reduce[
                A,
                I: $call() -> A $(+ $sync)?,
                F: $call(A, T) -> A $(+ $sync)?,
                M: $call(A, A) -> A $(+ $sync)?
            ]
                (init: I, fold: F, merge: M) -> A
                => (init, fold, merge), (I, F, M), FoldReduce::NEW, FoldReduce<A, T>;
            fn regrouped_fold_reduce[
                A,
                I: $call() -> A $(+ $sync)?,
                F: $call(A, T) -> A $(+ $sync)?,
                M: $call(A, A) -> A $(+ $sync)?
            ]
                (init: I, fold: F, merge: M) -> A
                => (init, fold, merge), (I, F, M), RegroupedFoldReduce::at(0), RegroupedFoldReduce<A, T>;
            fn for_each[F: $call(T) $(+ $sync)?](f: F) -> () => f, F, ForEach, ForEach;
            fn min_by[F: $call(&T, &T) -> Ordering $(+ $sync)?](f: F) -> Option<T>
                => f, F, ExtremeBy(None), ExtremeBy<T, false>;
            fn max_by[F: $call(&T, &T) -> Ordering $(+ $sync)?](f: F) -> Option<T>
                => f, F, ExtremeBy(None), ExtremeBy<T, true>;
            fn k_smallest_by_key[K, F: $call(&T) -> K $(+ $sync)?](k: usize, f: F) -> Vec<T>
                => f, F, Best::new(k), Best<K, T, false>;
            fn k_largest_by_key[K, F: $call(&T) -> K $(+ $sync)?](k: usize, f: F) -> Vec<T>
                => f, F, Best::new(k), Best<K, T, true>;
            fn try_fold[A, R: Try<Output = A>, F: $call(A, T) -> R $(+ $sync)?](init: A, f: F) -> R
                => f, F, TryFold { so_far: Some(init), stop: None }, TryFold<A, R>;
            fn try_for_each[R: Try<Output = ()>, F: $call(T) -> R $(+ $sync)?](f: F) -> R
                => f, F, TryForEach(First(None)), TryForEach<R>;
        }
    };
}
worker_binders!(Series, FnMut, AsyncFnMut);
worker_binders!(Parallel, Fn, AsyncFn + Sync);

probed_binders! {
    Parallel;
    fn collect_scan[F: Fn(T, T) -> T + Sync](f: F) -> Vec<T> where [T: Clone]
        => f, F, SharedScan(RegroupedScan::new()), SharedScan<T>;
    fn regrouped_scan[F: Fn(T, T) -> T + Sync](f: F) -> Vec<T> where [T: Clone]
        => f, F, SharedScan(RegroupedScan::new()), SharedScan<T>;
}

probed_binders! {
    Series;
    fn collect_scan[F: FnMut(T, T) -> T](f: F) -> Vec<T> where [T: Clone]
        => f, F, CollectScan::new(), CollectScan<T>;
    fn regrouped_scan[F: FnMut(T, T) -> T](f: F) -> Vec<T> where [T: Clone]
        => f, F, RegroupedScan::new(), RegroupedScan<T>;
    fn merge_by[F: FnMut(&T, &T) -> bool](_other: Series<T>, is_first: F) -> T => is_first, F, (), ();
    fn join_by[U, F: FnMut(&T, &U) -> Ordering](_other: Series<U>, compare: F) -> (T, U)
        => compare, F, (), ();
}

impl<T> Series<T> {
    #[inline(always)]
    pub fn parallel(self) -> Parallel<T> {
        Parallel(PhantomData)
    }

    /// `strip`, or fewer if a column of `T` holds fewer.
    #[inline(always)]
    pub fn fit(self, strip: usize) -> usize {
        crate::state::least(strip, const { crate::strip::capacity::<T>() })
    }

    /// An empty slot for an element.
    #[inline]
    pub fn slot(self) -> Option<T> {
        None
    }

    /// Gives the loop body of a `flat_map` the signature that [`Emit`] has.
    #[inline(always)]
    pub fn emit<F: FnMut(bool, usize, &mut dyn FnMut(usize) -> Option<T>) -> Outcome<bool>>(
        self,
        body: F,
    ) -> F {
        body
    }

    /// The handle of a series that mixes the elements of two.
    #[inline(always)]
    pub fn same(self, _other: Series<T>) -> Self {
        self
    }

    /// Only for its type: the handles of a zip are made from a tuple of these.
    pub fn sample(self) -> T {
        crate::state::empty_slot()
    }

    #[inline(always)]
    pub fn of(_sample: impl FnOnce() -> T) -> Self {
        Series::NEW
    }

    binders! {
        fn enumerate[]() -> usize => (), (), Counter(0), Counter;
        fn running_sum[]() -> T where [T: Summand] => (), (), RunningSum(T::ZERO), RunningSum<T>;
        fn take[](n: usize) -> bool => (), (), Take(n), Take;
        fn skip[](n: usize) -> bool => (), (), Skip(n), Skip;
        fn dedup[]() -> Option<T> where [T: PartialEq] => (), (), Dedup::NEW, Dedup<T>;
        fn array_windows[const N: usize]() -> Option<[T; N]> where [T: Clone]
            => (), (), ArrayWindows(Latest::new()), ArrayWindows<T, N>;
        fn array_chunks[const N: usize]() -> Option<[T; N]>
            => (), (), ArrayChunks(Latest::new()), ArrayChunks<T, N>;
        fn gather['a, U: Clone](name: Name, table: &'a [U]) -> U where [T: Index]
            => (), (), Gather(name, table), Gather<'a, U>;
        fn flatten[]() -> T::Item where [T: IntoIterator] => (), (), (), ();
        fn as_sum[S: Sum<T>]() -> S => as_sum::<T, S>, impl Fn(T) -> S + Copy, (), ();
        fn as_product[S: Product<T>]() -> S => as_product::<T, S>, impl Fn(T) -> S + Copy, (), ();

        fn collect[]() -> Vec<T> => (), (), Collect::new(Vec::new()), Collect<T>;
        fn collect_into['a](vec: &'a mut Vec<T>) -> () => (), (), CollectInto::new(vec), CollectInto<'a, T>;
        fn write_to['a](name: Name, slots: &'a mut [T]) -> usize
            => (), (), WriteTo { name, slots, before: 0, filled: 0, length: None }, WriteTo<'a, T>;
        fn units[]() -> Vec<()> => (), (), Units::default(), Units;
        fn count[]() -> usize => (), (), Count(0), Count;
        fn last[]() -> Option<T> => (), (), Last::EMPTY, Last<T>;
        fn first[]() -> Option<T> => (), (), First(None), First<T>;
        fn sum[]() -> T where [T: Sum] => (), (), Total::new(), Total<T, Add>;
        fn product[]() -> T where [T: Product] => (), (), Total::new(), Total<T, Multiply>;
        fn regrouped_sum[]() -> T where [T: Sum] => (), (), RegroupedTotal::at(0), RegroupedTotal<T, Add>;
        fn regrouped_product[]() -> T where [T: Product]
            => (), (), RegroupedTotal::at(0), RegroupedTotal<T, Multiply>;
        fn min[]() -> Option<T> where [T: Ord] => (), (), Extreme::new(), Extreme<T, false>;
        fn max[]() -> Option<T> where [T: Ord] => (), (), Extreme::new(), Extreme<T, true>;
        fn fmin[]() -> Option<T> where [T: Float] => (), (), FloatExtreme::NEW, FloatExtreme<T, false>;
        fn fmax[]() -> Option<T> where [T: Float] => (), (), FloatExtreme::NEW, FloatExtreme<T, true>;
        fn minmax[]() -> Option<(T, T)> => (), (), MinMax(None), MinMax<T>;
        fn is_sorted[]() -> bool => (), (), Sorted(SortedBy::NEW), Sorted<T>;
        fn all_equal[]() -> bool => (), (), AllEqual::NEW, AllEqual<T>;
        fn position_min[]() -> Option<usize> where [T: Ord]
            => (), (), ExtremePosition::NEW, ExtremePosition<T, ByOrd, false>;
        fn position_max[]() -> Option<usize> where [T: Ord]
            => (), (), ExtremePosition::NEW, ExtremePosition<T, ByOrd, true>;
        fn position_fmin[]() -> Option<usize> where [T: Float]
            => (), (), ExtremePosition::NEW, ExtremePosition<T, ByFloat, false>;
        fn position_fmax[]() -> Option<usize> where [T: Float]
            => (), (), ExtremePosition::NEW, ExtremePosition<T, ByFloat, true>;
        fn k_smallest[](k: usize) -> Vec<T> where [T: Ord]
            => (), (), BestOwn(Best::new(k)), BestOwn<T, false>;
        fn k_largest[](k: usize) -> Vec<T> where [T: Ord] => (), (), BestOwn(Best::new(k)), BestOwn<T, true>;
        fn checked_sum[]() -> Option<T> where [T: Integer] => (), (), CheckedSum::NEW, CheckedSum<T>;
        fn min_by_key[U](_elements: Series<U>) -> Option<U>
            => (), (), ExtremeByKey(None), ExtremeByKey<T, U, false>;
        fn max_by_key[U](_elements: Series<U>) -> Option<U>
            => (), (), ExtremeByKey(None), ExtremeByKey<T, U, true>;

        fn merge[](_other: Series<T>) -> T where [T: PartialOrd]
            => T::le, impl Fn(&T, &T) -> bool + use<T>, (), ();
        fn intersection[](_other: Series<T>) -> T where [T: Ord]
            => T::cmp, impl Fn(&T, &T) -> Ordering + use<T>, (), ();
        fn union[](_other: Series<T>) -> T where [T: Ord]
            => T::cmp, impl Fn(&T, &T) -> Ordering + use<T>, (), ();
        fn difference[](_other: Series<T>) -> T where [T: Ord]
            => T::cmp, impl Fn(&T, &T) -> Ordering + use<T>, (), ();
        fn chain[](_other: Series<T>) -> T => (), (), (), ();
        fn some[]() -> Option<T> => Some, impl Fn(T) -> Option<T> + Copy + use<T>, (), ();
        fn none[U](_like: Series<U>) -> Option<U>
            => |_| None, impl Fn(T) -> Option<U> + Copy + use<T, U>, (), ();
        fn zip_shortest[U](_other: Series<U>) -> (T, U) => (), (), (), ();
    }

    #[inline(always)]
    #[track_caller]
    pub fn step_by(self, step: usize) -> (Series<bool>, (), StepBy) {
        assert!(step != 0, "`step_by` needs a step of at least 1");
        (Series::NEW, (), StepBy { wait: 0, gap: step - 1 })
    }
}

impl Series<bool> {
    binders! {
        fn any[]() -> bool => (), (), Seek(false), Seek<true>;
        fn all[]() -> bool => (), (), Seek(false), Seek<false>;
        fn position[]() -> Option<usize> => (), (), Position { passed: 0, found: false }, Position;
        fn rposition[]() -> Option<usize> => (), (), LastPosition::default(), LastPosition;
        fn rposition_from_end[](length: usize) -> Option<usize>
            => (), (), PositionFromEnd::new(length), PositionFromEnd;
        fn find[U](_elements: Series<U>) -> Option<U> => (), (), Find(First(None)), Find<U>;
    }
}

impl<T> Series<Option<T>> {
    #[inline(always)]
    pub fn present(self) -> Series<T> {
        Series::NEW
    }

    binders! {
        fn presence[]() -> Vec<Option<()>> => (), (), Presence(Collect::new(Vec::new())), Presence;
    }
}

impl<T, const N: usize> Series<[T; N]> {
    binders! {
        fn tuple_windows[U: Tuple<T, N>]() -> U => (), (), Tupled(PhantomData), Tupled<[T; N], U>;
    }
}

impl<A, B> Series<Result<A, B>> {
    binders! {
        fn is_ok[]() -> bool => Result::is_ok, impl Fn(&Result<A, B>) -> bool + Copy + use<A, B>, (), ();
        fn ok_value[]() -> A => ok_value, impl Fn(Result<A, B>) -> A + Copy + use<A, B>, (), ();
        fn error_value[]() -> B => error_value, impl Fn(Result<A, B>) -> B + Copy + use<A, B>, (), ();
    }
}

impl<A, B> Series<(Option<A>, Option<B>)> {
    binders! {
        fn end_together[](zip: Name) -> Option<(A, B)> => (), (), EndTogether { zip, pairs: 0 }, EndTogether;
    }
}

/// Binders that take their elements apart. They are generic over the whole element, so that a wrong
/// one is an unmet bound and not a missing method.
impl<T> Series<T> {
    binders! {
        fn copied['a, U: Copy + 'a]() -> U where [T: Is<&'a U>] => (), (), Cloned, Cloned;
        fn cloned['a, U: Clone + 'a]() -> U where [T: Is<&'a U>] => (), (), Cloned, Cloned;
        fn unzip[A, B]() -> Halves<A, B> where [T: Is<(A, B)>] => (), (), Unzip, Unzip;
        fn left[A, B]() -> A where [T: Is<Halves<A, B>>] => (), (), Left, Left;
        fn right[A, B]() -> B where [T: Is<Halves<A, B>>] => (), (), Right, Right;
        fn collect_bits[]() -> Bits where [T: Is<bool>] => (), (), CollectBits::default(), CollectBits;
        fn try_collect[U, E]() -> Result<Vec<U>, E> where [T: Is<Result<U, E>>]
            => (), (), TryCollect::new(), TryCollect<U, E>;
        fn scatter['a, I: Index, V](name: Name, slots: &'a mut [V]) -> () where [T: Is<(I, V)>]
            => overwrite::<V>, impl Fn(&mut V, V) + use<T, I, V>, ScatterWith(name, slots),
                ScatterWith<'a, V>;
        fn scatter_with['a, I: Index, V, U, F: FnMut(&mut U, V)](name: Name, slots: &'a mut [U], f: F) -> ()
            where [T: Is<(I, V)>] => f, F, ScatterWith(name, slots), ScatterWith<'a, U>;
    }
}

fits!(cloned[T, U: Clone] Series<T> => (Series<U>, (), Cloned));
fits!(copied[T, U: Copy] Series<T> => (Series<U>, (), Cloned));
fits!(gather[T, U: Clone, S] Series<T> => (Series<U>, (), S));
fits!(scatter[I: Index, V, F, S] Series<(I, V)> => (Series<()>, F, S));
fits!(
    scatter_with['lent, I: Index, V, U: 'lent, F: FnMut(&'lent mut U, V)]
    Series<(I, V)> => (Series<()>, F, ScatterWith<'_, U>)
);
unfit!(Series: cloned copied gather scatter scatter_with);

#[inline(always)]
fn overwrite<V>(slot: &mut V, value: V) {
    *slot = value;
}

/// Type equality.
#[diagnostic::on_unimplemented(message = "this operator needs elements of type `{Wanted}`, not `{Self}`")]
pub trait Is<Wanted> {}

#[diagnostic::do_not_recommend]
impl<T> Is<T> for T {}
