//! A vector of unknown length, to which the tasks' own vectors are copied.

use super::locked;
use crate::error::Outcome;
use crate::sinks::collect::Collect;
use crate::traits::{Merge, Progress};
use alloc::vec::Vec;
use std::sync::{Mutex, PoisonError, RwLock};

/// A copy holds `target` to read, and only the holder of it to write may move the vector. It is taken
/// before `parts`.
pub struct InTurn<'a, T> {
    target: RwLock<Target<'a, T>>,
    parts: Mutex<Parts<T>>,
}

/// The vector has `room` slots from `first` on.
struct Target<'a, T> {
    collect: &'a mut Collect<T>,
    first: *mut T,
    room: usize,
}

/// Each of the first `claimed` slots is filled, or is being filled, or is the place of an element that is
/// `waiting`.
struct Parts<T> {
    claimed: usize,
    waiting: Vec<(usize, Vec<T>)>,
    /// Vectors that have been copied, for later tasks.
    emptied: Vec<Vec<T>>,
}

// SAFETY: a shared one only moves elements, and no two copies have a slot in common.
unsafe impl<T: Send> Sync for InTurn<'_, T> {}

impl<T> Collect<T> {
    #[inline]
    pub fn __in_turn(&mut self) -> InTurn<'_, T> {
        let parts = Parts { claimed: 0, waiting: Vec::new(), emptied: Vec::new() };
        let target = Target { first: core::ptr::null_mut(), room: 0, collect: self };
        InTurn { target: RwLock::new(target), parts: Mutex::new(parts) }
    }
}

impl<T> Target<'_, T> {
    /// # Safety
    /// The slots from `place` on were claimed for `part`.
    unsafe fn fill(&self, place: usize, part: &mut Vec<T>) {
        // SAFETY: the caller's promise. The part gives up its elements.
        unsafe {
            part.as_ptr().copy_to_nonoverlapping(self.first.add(place), part.len());
            part.set_len(0);
        }
    }

    /// Hands the vector all that was claimed. No copy is under way, as it is borrowed mutably.
    fn settle(&mut self, parts: &mut Parts<T>) {
        // SAFETY: the invariant of `Parts`.
        unsafe {
            parts.waiting.drain(..).for_each(|(place, mut part)| self.fill(place, &mut part));
            let vec = self.collect.__vec();
            vec.set_len(vec.len() + core::mem::take(&mut parts.claimed));
        }
        self.room = 0;
    }
}

impl<T> InTurn<'_, T> {
    #[inline]
    pub fn __part(&self, _count: usize) -> Collect<T> {
        Collect::new(locked(&self.parts).emptied.pop().unwrap_or_default())
    }

    /// Copies the parts that have found their place.
    pub fn __catch_up(&self) {
        let target = self.target.read().unwrap_or_else(PoisonError::into_inner);
        let next = || locked(&self.parts).waiting.pop();
        while let Some((place, mut part)) = next() {
            // SAFETY: it was waiting, and the vector has not moved since, or it would have been settled.
            unsafe { target.fill(place, &mut part) };
            locked(&self.parts).emptied.push(part);
        }
    }

    pub fn __join(&self, mut part: Collect<T>, progress: Progress) -> Outcome<()> {
        {
            let target = self.target.read().unwrap_or_else(PoisonError::into_inner);
            let (mut parts, count) = (locked(&self.parts), part.__vec().len());
            let place = parts.claimed;
            if (1..=target.room - place).contains(&count) {
                parts.waiting.push((place, core::mem::take(part.__vec())));
                parts.claimed += count;
                return Ok(());
            } else if count == 0 {
                return Ok(());
            }
        }
        let mut target = self.target.write().unwrap_or_else(PoisonError::into_inner);
        target.settle(&mut locked(&self.parts));
        target.collect.__merge(&mut (), part, progress)?;
        let spare = target.collect.__vec().spare_capacity_mut();
        (target.first, target.room) = (spare.as_mut_ptr().cast(), spare.len());
        Ok(())
    }
}

impl<T> Drop for InTurn<'_, T> {
    fn drop(&mut self) {
        let parts = self.parts.get_mut().unwrap_or_else(PoisonError::into_inner);
        self.target.get_mut().unwrap_or_else(PoisonError::into_inner).settle(parts);
    }
}
