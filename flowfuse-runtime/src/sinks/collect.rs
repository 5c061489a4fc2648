//! Sinks that grow a collection.

use super::growth::{
    Forecast, LEAST_BYTES, SLACK, SLACK_BYTES, TRUSTED_BYTES, grown, grown_if_possible, size,
};
use crate::error::Outcome;
use crate::numbers::is_built_in;
use crate::offers::{is_small, or_zeros};
use crate::optimiser::{seldom, whole};
use crate::state::{fresh, least};
use crate::strip::chosen::Chosen;
use crate::strip::span::Span;
use crate::strip::storage::out_of_strip;
use crate::traits::{Absorb, Finish, Intake, Merge, Offer, Open, Progress, Push, State, Strip};
use alloc::vec::Vec;
use core::mem::{ManuallyDrop, MaybeUninit, take};

pub struct Collect<T> {
    pub(super) vec: Vec<T>,
    forecast: Forecast,
}
fresh!([T] Collect<T>, |_| Collect::new(Vec::new()), + Fork);

impl<T> Default for Collect<T> {
    #[inline(always)]
    fn default() -> Self {
        Collect::new(Vec::new())
    }
}

impl<T> Collect<T> {
    #[inline(always)]
    pub(crate) fn new(vec: Vec<T>) -> Self {
        Collect { forecast: Forecast { length: vec.len(), ..Forecast::UNKNOWN }, vec }
    }

    #[inline(always)]
    fn grow_by_one(&mut self) {
        // Or the loop's variables would be kept on the stack, for the sake of the allocator's call.
        seldom();
        if self.vec.capacity() == 0 {
            // A short input gets its one allocation here.
            let guess = if self.forecast.bound <= SLACK_BYTES / size::<T>() {
                self.forecast.bound
            } else if self.forecast.bound == Forecast::UNKNOWN.bound {
                // It may be one of many, such as a segment's.
                self.forecast.first
            } else {
                self.forecast.first.max(LEAST_BYTES / size::<T>())
            };
            self.vec = Vec::with_capacity(guess.max(1));
        } else {
            let capacity = self.vec.len().checked_mul(2).expect("capacity overflow");
            self.vec = grown(take(&mut self.vec), capacity);
        }
    }

    #[inline(always)]
    fn reserve(&mut self, count: usize, progress: Progress) {
        if self.vec.capacity() - self.vec.len() < count {
            let needed = self.vec.len().saturating_add(count);
            self.vec = self.forecast.grow(take(&mut self.vec), needed, progress);
            (self.forecast.length, self.forecast.done) = (needed, progress.done);
        }
    }

    #[inline(always)]
    fn trimmed(&mut self, fewest: usize) -> Vec<T> {
        let vec = take(&mut self.vec);
        // As vectors, the two would meet in memory, and be loaded wider than they were just stored.
        let (first, length, capacity) = match vec.capacity() <= fewest.max(SLACK_BYTES / size::<T>()) {
            true => parts(vec),
            false => parts(trimmed(vec, fewest)),
        };
        // SAFETY: they are the parts of a vector that is not dropped.
        unsafe { Vec::from_raw_parts(first, length, capacity) }
    }
}

#[inline(always)]
fn parts<T>(vec: Vec<T>) -> (*mut T, usize, usize) {
    let mut vec = ManuallyDrop::new(vec);
    (vec.as_mut_ptr(), vec.len(), vec.capacity())
}

/// By value, as in [`grown`].
#[inline(never)]
fn trimmed<T>(mut vec: Vec<T>, fewest: usize) -> Vec<T> {
    if vec.capacity() > vec.len().saturating_mul(SLACK).saturating_add(SLACK_BYTES / size::<T>()) {
        vec.shrink_to(fewest);
    }
    if vec.capacity() > fewest {
        crate::pages::release_spare(&mut vec);
    }
    vec
}

impl<T> State for Collect<T> {
    #[inline]
    fn __at_most(&mut self, count: usize) {
        self.forecast.bound = self.vec.len().saturating_add(count);
    }

    /// Room for a few times as many costs no more than room for just these, and serves a `flat_map` too.
    #[inline(always)]
    fn __about(&mut self, count: usize) {
        self.forecast.first =
            least(count.saturating_mul(SLACK), SLACK_BYTES / size::<T>()).max(self.forecast.first);
    }

    #[inline(always)]
    fn __exactly(&mut self, count: usize) {
        self.__at_most(count);
        if self.vec.capacity() == 0 && count <= TRUSTED_BYTES / size::<T>() {
            self.vec = Vec::with_capacity(count);
        } else if self.vec.capacity() - self.vec.len() < count {
            // Doubling keeps repeated `collect_into` linear.
            let capacity = self.forecast.bound.max(self.vec.len().saturating_mul(2));
            self.vec = grown_if_possible(take(&mut self.vec), capacity);
        }
    }
}

impl<T> Push<(), T> for Collect<T> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        // `Vec::push` is the fastest without optimisation. With it, its growth keeps the vector out of
        // registers.
        if cfg!(debug_assertions) {
            if self.vec.len() == self.vec.capacity() {
                self.grow_by_one();
            }
            return self.vec.push(element);
        }
        let slot: *mut MaybeUninit<T> = loop {
            match self.vec.spare_capacity_mut() {
                [slot, ..] => break slot,
                [] => self.grow_by_one(),
            }
        };
        // SAFETY: the slot is the first after the elements, and is filled before the length covers it.
        unsafe {
            *slot = MaybeUninit::new(element);
            self.vec.set_len(self.vec.len() + 1);
        }
    }
}

impl<T> Offer<(), T> for Collect<T> {
    #[inline(always)]
    fn __offer(&mut self, _: &mut (), element: Option<T>) {
        if const { is_small::<T>() }
            && let [slot, ..] = self.vec.spare_capacity_mut()
        {
            let added = usize::from(element.is_some());
            *slot = or_zeros(element);
            // SAFETY: the slot is the first after the elements, and is covered only if it holds one.
            unsafe { self.vec.set_len(self.vec.len() + added) };
        } else if let Some(element) = element {
            self.__push(&mut (), element);
        }
    }
}

impl<'a, T: 'a> Open<'a, ()> for Collect<T> {
    type Intake = Spare<'a, T>;

    /// An intake for at most `count` elements, written in place.
    #[inline(always)]
    fn __open(&'a mut self, Strip { count, progress, .. }: Strip, _: ()) -> Spare<'a, T> {
        self.reserve(count, progress);
        let slots = self.vec.spare_capacity_mut()[..count].as_mut_ptr();
        Spare { vec: &mut self.vec, slots, room: count, filled: 0 }
    }
}

impl<T> Collect<T> {
    #[inline(always)]
    pub fn __vec(&mut self) -> &mut Vec<T> {
        &mut self.vec
    }

    /// As `open`, for a stage that pushes each of the `chosen` elements, which it then reads from the span.
    /// Where they lie in the vector already, each push stores what it has just loaded, and is optimised away.
    #[inline(always)]
    pub fn __open_for<'a>(&'a mut self, strip: Strip, chosen: Chosen<'a, T>) -> (Spare<'a, T>, Span<'a, T>) {
        let (bound, room) = (self.forecast.bound, strip.count.saturating_add(chosen.overshoot()));
        if chosen.appended() == 0 {
            self.forecast.bound = bound.saturating_add(chosen.overshoot());
            self.reserve(room, strip.progress);
            self.forecast.bound = bound;
        } else {
            let Some(before) = self.vec.len().checked_sub(chosen.appended()).filter(|_| is_built_in::<T>())
            else {
                out_of_strip()
            };
            // SAFETY: the vector gives up its last elements, which are `Copy` and stay where they are.
            unsafe { self.vec.set_len(before) };
        }
        let slots = self.vec.spare_capacity_mut()[..room].as_mut_ptr();
        // SAFETY: that room has just been sliced. The vector stays borrowed, and the intake writes only
        // elements.
        let elements = unsafe { chosen.place(slots, room) };
        (Spare { vec: &mut self.vec, slots, room: strip.count, filled: 0 }, elements)
    }
}

impl<T> Merge<(), Collect<T>> for Collect<T> {
    fn __merge(&mut self, _: &mut (), mut part: Collect<T>, progress: Progress) -> Outcome<()> {
        if self.vec.capacity() == 0 {
            self.vec = part.vec;
            return Ok(());
        }
        self.reserve(part.vec.len(), progress);
        self.vec.append(&mut part.vec);
        Ok(())
    }
}

impl<T> Finish<()> for Collect<T> {
    type Output = Vec<T>;

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn __finish(mut self, _: &mut ()) -> Vec<T> {
        self.trimmed(0)
    }
}

/// The first `filled` of the `room` slots after the vector's last element are initialised.
pub struct Spare<'a, T> {
    vec: &'a mut Vec<T>,
    slots: *mut MaybeUninit<T>,
    room: usize,
    filled: usize,
}

impl<T> Spare<'_, T> {
    /// Hands the vector what has been pushed, and gives all its elements.
    #[inline(always)]
    pub(super) fn settled(&mut self) -> &[T] {
        let filled = take(&mut self.filled);
        // SAFETY: the type's invariant, which then holds of the slots that are left.
        unsafe { self.vec.set_len(self.vec.len() + filled) };
        (self.slots, self.room) = (self.slots.wrapping_add(filled), self.room - filled);
        self.vec
    }
}

impl<T> Push<(), T> for Spare<'_, T> {
    #[inline(always)]
    fn __push(&mut self, _: &mut (), element: T) {
        if self.filled >= self.room {
            out_of_strip();
        }
        // SAFETY: `open` sliced `room` slots of spare capacity, and the vector is borrowed since.
        unsafe { self.slots.add(self.filled).write(MaybeUninit::new(element)) };
        self.filled += 1;
    }
}

impl<T> Intake for Spare<'_, T> {
    #[inline(always)]
    fn __close(self) {}
}

/// Hands the elements to the vector, after a panic too.
impl<T> Drop for Spare<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: the type's invariant.
        unsafe { self.vec.set_len(self.vec.len() + self.filled) };
    }
}

/// Borrows the user's vector for the loop, and gives it back however the loop ends.
pub struct CollectInto<'a, T> {
    collect: Collect<T>,
    /// What the vector had before.
    length: usize,
    capacity: usize,
    target: &'a mut Vec<T>,
}

impl<'a, T> CollectInto<'a, T> {
    #[inline(always)]
    pub(crate) fn new(target: &'a mut Vec<T>) -> Self {
        // As a whole, it would be loaded wider than the last flow stored it.
        let (first, length, capacity) = parts(take(target));
        // SAFETY: they are the parts of a vector that is not dropped.
        let vec = unsafe { Vec::from_raw_parts(first, length, whole(capacity)) };
        CollectInto { length, capacity, collect: Collect::new(vec), target }
    }
}

impl<'a, T> State for CollectInto<'a, T> {
    /// A bound would make repeated calls grow the vector a little at a time.
    #[inline]
    fn __at_most(&mut self, _count: usize) {}

    #[inline(always)]
    fn __exactly(&mut self, count: usize) {
        self.collect.__exactly(count);
    }
}

impl<'a, T> Finish<()> for CollectInto<'a, T> {
    type Output = ();

    #[inline]
    fn __finish(self, _: &mut ()) {}
}

/// The later kernel's vector is left as it was.
impl<T> Absorb<()> for CollectInto<'_, T> {
    type Part = Vec<T>;

    fn into_part(mut self) -> Vec<T> {
        self.collect.vec.split_off(self.length)
    }

    fn absorb(&mut self, _: &mut (), mut later: Vec<T>) -> Outcome<()> {
        self.collect.vec.append(&mut later);
        Ok(())
    }
}

impl<T> core::ops::Deref for CollectInto<'_, T> {
    type Target = Collect<T>;

    #[inline(always)]
    fn deref(&self) -> &Collect<T> {
        &self.collect
    }
}

impl<T> core::ops::DerefMut for CollectInto<'_, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Collect<T> {
        &mut self.collect
    }
}

impl<T> Drop for CollectInto<'_, T> {
    #[inline(always)]
    fn drop(&mut self) {
        *self.target = self.collect.trimmed(self.capacity);
    }
}

/// Implements `Fork` for a sink whose tasks collect their elements for it.
macro_rules! fork_by_collecting {
    ([$($generics:tt)*] $state:ty) => {
        impl<$($generics)*> $crate::state::Fork for $state {
            type Part = $crate::sinks::collect::Collect<T>;

            fn fork(&self, _position: usize) -> Self::Part {
                $crate::sinks::collect::Collect::new(alloc::vec::Vec::new())
            }
        }
    };
}
pub(super) use fork_by_collecting;
