//! Questions about a type that an expansion can ask, although its macro sees no types.
//!
//! Each is a method whose `impl` has a bound, with a method of the same name one `Deref` further on.
//! rustc takes the first that applies. A type that it has [not inferred yet](crate::settled) gets the last.

use crate::deferred::{Choice, Fails, Holds, Otherwise};
use crate::numbers::{is_built_in, is_float_operand, loaded_size};
use crate::series::Series;
use crate::settled::{Asked, Early, Late, Settling, Unasked};
use crate::source::counted::{Countable, Counted, Side};
use crate::source::feed::{Indexed, Stream, bind};
use crate::source::slices::Owned;
use crate::state::empty_slot;
use crate::strip::mirror::Mirror;
use crate::strip::span::Span;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::ops::Deref;

/// Defines a probe, and the one that answers where its bounds are not met.
macro_rules! probe {
    ($name:ident $(=> $next:ident)?) => {
        pub struct $name<T: ?Sized>(PhantomData<fn(&T)>);

        probe!(@next $name $($next)?);
    };
    (@next $name:ident) => {};
    (@next $name:ident $next:ident) => {
        impl<T: ?Sized> Deref for $name<T> {
            type Target = $next<T>;

            #[inline(always)]
            fn deref(&self) -> &$next<T> {
                &$next(PhantomData)
            }
        }
    };
}
probe!(IfLock => NoLock);
probe!(NoLock);
probe!(Unsettled);
probe!(IfCopy => Moved);
probe!(Moved);
probe!(IfArray => Iterable);
probe!(Iterable);
probe!(IfOption => NoOption);
probe!(NoOption);
probe!(IfAttempt => NoAttempt);
probe!(NoAttempt);
probe!(IfSlice => Uncounted);
probe!(Uncounted);
probe!(IfSlices => Unzipped);
probe!(Unzipped);

/// Gives each probe its answer for a type that is known, and its answer for one that is not.
macro_rules! settled_probes {
    ($($method:ident => $early:ident, $late:ident;)*) => {
        impl<T: ?Sized, A> Asked<Early, T, A> {$(
            #[inline(always)]
            pub fn $method(&self) -> $early<T> {
                $early(PhantomData)
            }
        )*}

        impl<T: ?Sized, A> Asked<Late, T, A> {$(
            #[inline(always)]
            pub fn $method(&self) -> $late<T> {
                $late(PhantomData)
            }
        )*}
    };
}
settled_probes! {
    __if_lock => IfLock, Unsettled;
    __if_copy => IfCopy, Moved;
    __if_array => IfArray, Iterable;
    __if_option => IfOption, NoOption;
    __if_attempt => IfAttempt, NoAttempt;
    __if_slice => IfSlice, Uncounted;
}

/// A cell, a lock or an atomic, or a way to reach one.
pub trait Lock {}

macro_rules! locks {
    ($($(#[$condition:meta])* [$($generics:tt)*] $lock:ty;)*) => {
        $($(#[$condition])* impl<$($generics)*> Lock for $lock {})*
    };
}
locks! {
    [T: Lock + ?Sized] &T;
    [T: Lock + ?Sized] &mut T;
    [T: Lock + ?Sized] Box<T>;
    [T: Lock + ?Sized] alloc::rc::Rc<T>;
    [T: ?Sized] core::cell::Cell<T>;
    [T: ?Sized] core::cell::RefCell<T>;
    [T] core::cell::OnceCell<T>;
    [T: Lock] Vec<T>;
    [T: Lock] [T];
    [T: Lock, const N: usize] [T; N];
    #[cfg(target_has_atomic = "ptr")] [T: Lock + ?Sized] alloc::sync::Arc<T>;
    #[cfg(feature = "std")] [T: ?Sized] std::sync::Mutex<T>;
    #[cfg(feature = "std")] [T: ?Sized] std::sync::RwLock<T>;
    #[cfg(feature = "std")] [T] std::sync::OnceLock<T>;
    #[cfg(feature = "std")] [T: Lock, F] std::sync::LazyLock<T, F>;
    #[cfg(feature = "std")] [T] std::sync::mpsc::Sender<T>;
    #[cfg(feature = "std")] [T] std::thread::LocalKey<T>;
    #[cfg(target_has_atomic = "8")] [] core::sync::atomic::AtomicBool;
    #[cfg(target_has_atomic = "8")] [] core::sync::atomic::AtomicI8;
    #[cfg(target_has_atomic = "8")] [] core::sync::atomic::AtomicU8;
    #[cfg(target_has_atomic = "16")] [] core::sync::atomic::AtomicI16;
    #[cfg(target_has_atomic = "16")] [] core::sync::atomic::AtomicU16;
    #[cfg(target_has_atomic = "32")] [] core::sync::atomic::AtomicI32;
    #[cfg(target_has_atomic = "32")] [] core::sync::atomic::AtomicU32;
    #[cfg(target_has_atomic = "64")] [] core::sync::atomic::AtomicI64;
    #[cfg(target_has_atomic = "64")] [] core::sync::atomic::AtomicU64;
    #[cfg(target_has_atomic = "ptr")] [] core::sync::atomic::AtomicIsize;
    #[cfg(target_has_atomic = "ptr")] [] core::sync::atomic::AtomicUsize;
}

impl Unsettled<()> {
    /// Stands for a variable whose type an expansion cannot ask about.
    pub const ANY: Self = Unsettled(PhantomData);
}

/// An answer as a type, on which a warning can depend.
#[derive(Clone, Copy)]
pub struct Answer<const YES: bool>;

/// The bound `T: Sync`.
pub struct Synced<T: ?Sized>(PhantomData<fn(&T)>);

impl<T: Sync + ?Sized> Holds for Synced<T> {}

macro_rules! answers {
    ($([$($bound:tt)*] $probe:ident => $is_cell:literal, [$($choice:ident)?] $way:ty;)*) => {$(
        impl<T: $($bound)* ?Sized> $probe<T> {
            /// Whether it is a cell, a lock or an atomic, or may turn out to be.
            #[inline(always)]
            pub fn __is_cell(&self) -> bool {
                $is_cell
            }

            /// Leads to `may_hold_cell`: the same, or it is known not to be `Sync`.
            #[inline(always)]
            pub fn __fails<$($choice: Choice<Synced<T>>)?>(
                &self,
                _: $way,
            ) -> Fails<Synced<T>, Synced<T>, $way> {
                Unasked::NEW
            }
        }
    )*};
}
answers! {
    [Lock +] IfLock => true, [] Otherwise;
    [] NoLock => false, [Way] Way;
    [] Unsettled => true, [] Otherwise;
}

impl<T: ?Sized, A> Asked<Early, Synced<T>, A> {
    #[inline(always)]
    pub fn __may_hold_cell(&self) -> Answer<true> {
        Answer
    }
}

impl<T: ?Sized, A> Asked<Late, Synced<T>, A> {
    #[inline(always)]
    pub fn __may_hold_cell(&self) -> Answer<false> {
        Answer
    }
}

impl<T> Series<T> {
    #[inline(always)]
    pub fn __is_built_in(self) -> bool {
        is_built_in::<T>()
    }

    /// The size of an element, or of the number that it refers to.
    #[inline(always)]
    pub fn width(self) -> usize {
        loaded_size::<T>()
    }

    #[inline(always)]
    pub fn is_integer(self) -> bool {
        crate::numbers::is_integer::<T>()
    }

    #[inline(always)]
    pub fn __is_float(self) -> bool {
        is_float_operand::<T>()
    }

    #[inline(always)]
    pub fn is_built_in_or(self, has_such_parts: bool) -> bool {
        has_such_parts || is_built_in::<T>()
    }
}

/// The type of a variable that a worker captures. It keeps no borrow.
pub struct Captured<T: ?Sized>(PhantomData<fn(&T)>);

#[inline(always)]
pub fn captured<T: ?Sized>(_never_called: impl FnOnce() -> *const T) -> Captured<T> {
    Captured(PhantomData)
}

/// Stands for a value in such a closure.
pub fn sample_of<T>(_: &T) -> T {
    empty_slot()
}

impl<T: ?Sized> Captured<T> {
    #[inline(always)]
    pub fn __settle(&self) -> Settling<T> {
        Unasked::NEW
    }

    #[inline(always)]
    pub fn __is_built_in(&self) -> bool {
        is_built_in::<T>()
    }

    #[inline(always)]
    pub fn __is_float(&self) -> bool {
        is_float_operand::<T>()
    }
}

impl<T, const N: usize> IfArray<[T; N]> {
    /// The items of each element, or 0 if that is not known.
    #[inline(always)]
    pub fn __length(&self) -> usize {
        N
    }

    #[inline(always)]
    pub fn __items<'a>(&self, arrays: Mirror<'a, [T; N]>) -> Span<'a, T> {
        arrays.items()
    }
}

impl<T: IntoIterator> Iterable<T> {
    #[inline(always)]
    pub fn __length(&self) -> usize {
        0
    }

    /// Stands in a loop that `length` keeps from running.
    pub fn __items<'a>(&self, _: Mirror<'a, T>) -> Span<'a, T::Item> {
        empty_slot()
    }
}

impl<T> IfOption<Option<T>> {
    #[inline(always)]
    pub fn __is_option(&self) -> bool {
        true
    }
}

impl<T> NoOption<T> {
    #[inline(always)]
    pub fn __is_option(&self) -> bool {
        false
    }
}

impl<T> IfAttempt<Option<T>> {
    #[inline(always)]
    pub fn __is_attempt(&self) -> Answer<true> {
        Answer
    }
}

impl<T, E> IfAttempt<Result<T, E>> {
    #[inline(always)]
    pub fn __is_attempt(&self) -> Answer<true> {
        Answer
    }
}

impl<T> NoAttempt<T> {
    #[inline(always)]
    pub fn __is_attempt(&self) -> Answer<false> {
        Answer
    }
}

impl<I> Stream<I> {
    #[inline(always)]
    pub fn __settle(&self) -> Settling<I> {
        Unasked::NEW
    }
}

impl<I: Countable> IfSlice<I> {
    #[inline(always)]
    pub fn __adaptable(&self, iterator: I) -> Counted<I::Reader> {
        iterator.counted()
    }

    #[inline(always)]
    pub fn __is_slice(&self) -> bool {
        true
    }

    #[inline(always)]
    pub fn __counted(&self, stream: Stream<I>) -> Indexed<I::Reader> {
        bind(stream.name, stream.iterator.counted().into_reader()).1
    }
}

impl<I> Uncounted<I> {
    #[inline(always)]
    pub fn __adaptable(&self, iterator: I) -> I {
        iterator
    }
}

impl<I: Iterator> Uncounted<I> {
    #[inline(always)]
    pub fn __is_slice(&self) -> bool {
        false
    }

    /// Stands in a loop that `is_slice` keeps from running.
    pub fn __counted(&self, _: Stream<I>) -> Indexed<Owned<I::Item>> {
        empty_slot()
    }
}

/// The probe of the two sides of a `zip` in the user's code.
#[inline(always)]
pub fn if_slices<A, B>(_: &A, _: &B) -> IfSlices<(A, B)> {
    IfSlices(PhantomData)
}

impl<R, B: IntoIterator<IntoIter: Countable>> IfSlices<(Counted<R>, B)> {
    #[inline(always)]
    pub fn __second(&self, second: B) -> Side<<B::IntoIter as Countable>::Reader> {
        Side(second.into_iter().counted().into_reader())
    }
}

impl<A, B> Unzipped<(A, B)> {
    #[inline(always)]
    pub fn __second(&self, second: B) -> B {
        second
    }
}
