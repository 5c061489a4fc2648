//! A vector of known length, into whose spare capacity each task writes.

use super::locked;
use crate::error::Outcome;
use crate::sinks::collect::Collect;
use crate::strip::storage::out_of_strip;
use crate::traits::{Intake, Open, Progress, Push, State, Strip};
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem::take;
use core::ptr::slice_from_raw_parts_mut;
use std::sync::Mutex;

/// The vector has `room` slots from `first` on.
pub struct InPlace<'a, T> {
    vec: &'a mut Vec<T>,
    first: *mut T,
    room: usize,
    shares: Mutex<Shares<T>>,
}

/// The first `dealt` slots have gone to parts, and the first `joined` of those have come back filled.
struct Shares<T> {
    dealt: usize,
    joined: usize,
    /// The elements after those, from the first part that lies elsewhere.
    rest: Vec<T>,
}

// SAFETY: a shared one only moves elements in, and touches its vector only when it is dropped.
unsafe impl<T: Send> Sync for InPlace<'_, T> {}

impl<T> Collect<T> {
    /// For `count` more elements. If there is no memory for so many, the parts find their own, since the
    /// loop may fail before it needs that.
    #[inline]
    pub fn __in_place(&mut self, count: usize) -> InPlace<'_, T> {
        self.__exactly(count);
        let vec = self.__vec();
        let spare = vec.spare_capacity_mut();
        let (first, room) = (spare.as_mut_ptr().cast(), spare.len());
        InPlace { vec, first, room, shares: Mutex::new(Shares { dealt: 0, joined: 0, rest: Vec::new() }) }
    }
}

impl<T> InPlace<'_, T> {
    #[inline]
    pub fn __part(&self, count: usize) -> Placed<'_, T> {
        let (mut shares, mut own) = (locked(&self.shares), Vec::new());
        let mut first = self.first.wrapping_add(shares.dealt);
        if count <= self.room - shares.dealt {
            shares.dealt += count;
        } else {
            own.reserve_exact(count);
            first = own.as_mut_ptr();
        }
        Placed { first, room: count, filled: 0, _own: own, slots: PhantomData }
    }

    #[inline]
    pub fn __catch_up(&self) {}

    #[inline]
    pub fn __join(&self, mut part: Placed<'_, T>, _: Progress) -> Outcome<()> {
        let mut shares = locked(&self.shares);
        let is_next = part.first == self.first.wrapping_add(shares.joined)
            && part.filled <= shares.dealt - shares.joined;
        if is_next && shares.rest.is_empty() {
            shares.joined += take(&mut part.filled);
        } else {
            // SAFETY: the part's elements are initialised, and it gives them up.
            shares
                .rest
                .extend((0..take(&mut part.filled)).map(|index| unsafe { part.first.add(index).read() }));
        }
        Ok(())
    }
}

impl<T> Drop for InPlace<'_, T> {
    #[inline]
    fn drop(&mut self) {
        let mut shares = locked(&self.shares);
        // SAFETY: the joined slots are initialised, and no part is left to write to the others.
        unsafe { self.vec.set_len(self.vec.len() + shares.joined) };
        self.vec.append(&mut shares.rest);
    }
}

/// It alone may write the `room` slots from `first` on, and owns the elements in the first `filled`.
pub struct Placed<'a, T> {
    first: *mut T,
    room: usize,
    filled: usize,
    /// Where those lie, if the output had no room for them.
    _own: Vec<T>,
    slots: PhantomData<&'a mut [T]>,
}

// SAFETY: it is a `&mut` to slots, and the elements in them.
unsafe impl<T: Send> Send for Placed<'_, T> {}

impl<T> Drop for Placed<'_, T> {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: the type's invariant.
        unsafe { slice_from_raw_parts_mut(self.first, self.filled).drop_in_place() };
    }
}

impl<T> State for Placed<'_, T> {}

impl<T> Push<(), T> for Placed<'_, T> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        self.next(1).__push(&mut (), element);
    }
}

impl<T> Placed<'_, T> {
    #[inline(always)]
    fn next(&mut self, room: usize) -> Placing<'_, T> {
        if room > self.room - self.filled {
            out_of_strip();
        }
        Placing { first: self.first.wrapping_add(self.filled), room, filled: 0, total: &mut self.filled }
    }
}

impl<'a, T: 'a> Open<'a, ()> for Placed<'_, T> {
    type Intake = Placing<'a, T>;

    #[inline(always)]
    fn __open(&'a mut self, Strip { count, .. }: Strip, _: ()) -> Placing<'a, T> {
        self.next(count)
    }
}

/// The next `room` slots of a part, of which it has `filled` the first. It counts them in when it is dropped.
pub struct Placing<'a, T> {
    first: *mut T,
    room: usize,
    filled: usize,
    total: &'a mut usize,
}

impl<T> Push<(), T> for Placing<'_, T> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        if self.filled >= self.room {
            out_of_strip();
        }
        // SAFETY: the slot is one of its part's, which stays borrowed.
        unsafe { self.first.add(self.filled).write(element) };
        self.filled += 1;
    }
}

impl<T> Intake for Placing<'_, T> {
    #[inline(always)]
    fn __close(self) {}
}

impl<T> Drop for Placing<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.total += self.filled;
    }
}
