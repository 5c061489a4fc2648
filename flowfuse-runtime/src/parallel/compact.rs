//! The state of a task's sink, which is moved many times on its way to the join.
//!
//! Each move of a large state takes stack, of which a pool's threads have little. So a large state is
//! boxed, while a small one stays in place, where it can live in registers.

use crate::state::Fork;
use alloc::boxed::Box;
use core::cell::UnsafeCell;
use core::marker::PhantomData;
use core::mem::{ManuallyDrop, MaybeUninit};
use core::ops::{Deref, DerefMut};

/// It is a cell because what it holds may contain one.
type Room = UnsafeCell<MaybeUninit<[u128; 8]>>;

/// The room holds an `S` if that fits, and a `Box<S>` if not.
pub struct Compact<S>(Room, PhantomData<(S, fn(S))>);

impl<S> Compact<S> {
    const FITS: bool = size_of::<S>() <= size_of::<Room>() && align_of::<S>() <= align_of::<Room>();

    /// The state of `sink` for the task that starts at `position`.
    #[inline]
    pub fn of(sink: &impl Fork<Part = S>, position: usize) -> Self {
        let room = Room::new(MaybeUninit::uninit());
        if Self::FITS {
            // SAFETY: the room has the size and alignment for an `S`.
            unsafe { room.get().cast::<S>().write(sink.fork(position)) };
        } else {
            // SAFETY: the room has the size and alignment for a thin pointer.
            unsafe { room.get().cast::<Box<S>>().write(Box::new(sink.fork(position))) };
        }
        Compact(room, PhantomData)
    }

    #[inline]
    pub fn into_inner(self) -> S {
        let this = ManuallyDrop::new(self);
        let room = this.0.get();
        // SAFETY: the type's invariant; the room is not dropped or read again.
        unsafe { if Self::FITS { room.cast::<S>().read() } else { *room.cast::<Box<S>>().read() } }
    }
}

impl<S> Deref for Compact<S> {
    type Target = S;

    #[inline(always)]
    fn deref(&self) -> &S {
        let room = self.0.get();
        // SAFETY: the type's invariant, and the room is borrowed for as long as the result.
        unsafe { if Self::FITS { &*room.cast::<S>() } else { &*room.cast::<Box<S>>() } }
    }
}

impl<S> DerefMut for Compact<S> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut S {
        let room = self.0.get();
        // SAFETY: the type's invariant, and the room is borrowed uniquely for as long as the result.
        unsafe { if Self::FITS { &mut *room.cast::<S>() } else { &mut *room.cast::<Box<S>>() } }
    }
}

impl<S> Drop for Compact<S> {
    #[inline(always)]
    fn drop(&mut self) {
        let room = self.0.get();
        // SAFETY: the type's invariant; the room is not read again.
        unsafe {
            if Self::FITS { room.cast::<S>().drop_in_place() } else { room.cast::<Box<S>>().drop_in_place() }
        }
    }
}

impl<S: Fork> Fork for Compact<S> {
    type Part = Compact<S::Part>;

    #[inline]
    fn fork(&self, position: usize) -> Self::Part {
        Compact::of(&**self, position)
    }
}
