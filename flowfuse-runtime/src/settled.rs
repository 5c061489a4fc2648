//! Whether rustc has inferred a type by the time that it checks a [probe](crate::probe) of it.
//!
//! rustc takes a method whose bound *may* hold, and then demands the bound. So a probe of a type that
//! is inferred only later would decide that type, or refuse it. An expansion asks here first:
//!
//! ```text
//! handle.__settle().ask(|question| !question.answer(&Late)).__if_array()
//! ```
//!
//! The closure must give a projection of the type, which is `Hint<Early>` once the type's outermost
//! constructor is known. `!` passes that on to its operand as an expectation, without demanding it.
//! `&Late` is then coerced to `&Early`, and otherwise stays what it is.
//!
//! Each further `.__parts().ask(..)` does the same for the next type within that one.

use crate::series::Series;
use alloc::{boxed::Box, collections, rc::Rc, vec::Vec};
use core::marker::PhantomData;
use core::ops::{Deref, Not};

/// The type is known.
pub struct Early;
/// It is not known yet.
pub struct Late;

impl Deref for Late {
    type Target = Early;

    fn deref(&self) -> &Early {
        &Early
    }
}

pub struct Question<When>(PhantomData<When>);
pub struct Hint<When>(PhantomData<When>);

impl<When> Question<When> {
    pub fn answer(self, _: &When) -> Hint<When> {
        Hint(PhantomData)
    }
}

impl<When> Not for Hint<When> {
    type Output = Hint<Early>;

    fn not(self) -> Hint<Early> {
        Hint(PhantomData)
    }
}

/// rustc selects no `impl` for a type of which it knows nothing, not even this one.
pub trait Known {
    type Hint;
}

impl<T: ?Sized> Known for T {
    type Hint = Hint<Early>;
}

/// The types that are still to be asked about. After the last, that is `()` for ever.
pub trait Agenda {
    type First: ?Sized;
    type Rest: Agenda;
}

pub struct Then<T: ?Sized, Rest>(PhantomData<fn(&T, Rest)>);

impl<T: ?Sized, Rest: Agenda> Agenda for Then<T, Rest> {
    type First = T;
    type Rest = Rest;
}

impl Agenda for () {
    type First = ();
    type Rest = ();
}

/// A type whose traits depend on those of the types within it.
pub trait Composite {
    type Parts<Rest: Agenda>: Agenda;
}

macro_rules! composites {
    ($($(#[$condition:meta])* [$($generics:tt)*] $whole:ty => $($part:ident)+;)*) => {$(
        $(#[$condition])*
        impl<$($generics)*> Composite for $whole {
            type Parts<Rest: Agenda> = composites!(@agenda Rest $($part)+);
        }
    )*};
    (@agenda $rest:ident) => { $rest };
    (@agenda $rest:ident $first:ident $($others:ident)*) => {
        Then<$first, composites!(@agenda $rest $($others)*)>
    };
}
composites! {
    [T: ?Sized] &T => T;
    [T: ?Sized] &mut T => T;
    [T: ?Sized] Box<T> => T;
    [T: ?Sized] Rc<T> => T;
    [T] [T] => T;
    [T, const N: usize] [T; N] => T;
    [T] Vec<T> => T;
    [T] Option<T> => T;
    [T, E] Result<T, E> => T E;
    [A] (A,) => A;
    [A, B] (A, B) => A B;
    [A, B, C] (A, B, C) => A B C;
    [A, B, C, D] (A, B, C, D) => A B C D;
    [I] core::iter::Rev<I> => I;
    [I] core::iter::Copied<I> => I;
    [T] collections::VecDeque<T> => T;
    [T] collections::BinaryHeap<T> => T;
    [T] collections::BTreeSet<T> => T;
    [K, V] collections::BTreeMap<K, V> => K V;
    #[cfg(target_has_atomic = "ptr")] [T: ?Sized] alloc::sync::Arc<T> => T;
    #[cfg(feature = "std")] [T, S] std::collections::HashSet<T, S> => T;
    #[cfg(feature = "std")] [K, V, S] std::collections::HashMap<K, V, S> => K V;
}

/// A question about `T` that has yet to look at the types in `A`.
pub struct Unasked<T: ?Sized, A>(PhantomData<fn(&T, A)>);
/// The same, with the answer for the first of them.
pub struct Asked<When, T: ?Sized, A>(PhantomData<fn(When, &T, A)>);
/// What answers for a type without parts.
pub struct Leaf<T: ?Sized, A>(PhantomData<fn(&T, A)>);

/// The start of a question about `T`.
pub type Settling<T> = Unasked<T, Then<T, ()>>;

impl<T: ?Sized, A: Agenda> Unasked<T, A> {
    pub(crate) const NEW: Self = Unasked(PhantomData);

    #[inline(always)]
    pub fn ask<When>(
        self,
        _never_called: impl FnOnce(Question<When>) -> <A::First as Known>::Hint,
    ) -> Asked<When, T, Then<A::First, A::Rest>> {
        Asked(PhantomData)
    }
}

impl<T: ?Sized, First: ?Sized, Rest: Agenda> Asked<Late, T, Then<First, Rest>> {
    /// The unknown type stays first, so each later answer is the same.
    #[inline(always)]
    pub fn __parts(&self) -> Unasked<T, Then<First, Rest>> {
        Unasked::NEW
    }
}

impl<T: ?Sized, First: Composite + ?Sized, Rest: Agenda> Asked<Early, T, Then<First, Rest>> {
    #[inline(always)]
    pub fn __parts(&self) -> Unasked<T, First::Parts<Rest>> {
        Unasked::NEW
    }
}

impl<T: ?Sized, First: ?Sized, Rest> Deref for Asked<Early, T, Then<First, Rest>> {
    type Target = Leaf<T, Rest>;

    #[inline(always)]
    fn deref(&self) -> &Leaf<T, Rest> {
        &Leaf(PhantomData)
    }
}

impl<T: ?Sized, Rest: Agenda> Leaf<T, Rest> {
    #[inline(always)]
    pub fn __parts(&self) -> Unasked<T, Rest> {
        Unasked::NEW
    }
}

impl<T> Series<T> {
    #[inline(always)]
    pub fn __settle(self) -> Settling<T> {
        Unasked::NEW
    }
}

/// Starts a question about the type of a value. It keeps no borrow.
#[inline(always)]
pub fn settle<T: ?Sized>(_: &T) -> Settling<T> {
    Unasked::NEW
}
