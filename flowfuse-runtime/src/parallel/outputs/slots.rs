//! The slice of a `write_to`, from whose front each part's slots are split.

use super::locked;
use crate::error::Outcome;
use crate::sinks::collect::Collect;
use crate::sinks::write::WriteTo;
use crate::traits::{Progress, Push, State, TrySink};
use alloc::vec::Vec;
use core::mem::{needs_drop, take};
use std::sync::Mutex;

struct Slots<'a, T> {
    /// The slots that no part has.
    free: WriteTo<'a, T>,
    filled: &'a mut usize,
    waiting: Vec<(&'a mut [T], Vec<T>)>,
}

pub struct SlotsInPlace<'a, T>(Mutex<Slots<'a, T>>);
pub struct SlotsInTurn<'a, T>(Mutex<Slots<'a, T>>);

impl<'a, T> Slots<'a, T> {
    fn of(WriteTo { name, slots, before, filled, length }: &'a mut WriteTo<'_, T>) -> Mutex<Self> {
        let free = WriteTo {
            name,
            slots: &mut slots[*filled..],
            before: *before + *filled,
            filled: 0,
            length: *length,
        };
        Mutex::new(Slots { free, filled, waiting: Vec::new() })
    }

    /// A sink for the next `count` slots, or for as many as are left.
    fn split_front(&mut self, count: usize) -> WriteTo<'a, T> {
        let (all, before) = (take(&mut self.free.slots), self.free.before);
        let (slots, rest) = all.split_at_mut(count.min(all.len()));
        (self.free.slots, self.free.before) = (rest, before + slots.len());
        WriteTo { slots, before, ..self.free }
    }
}

impl<T> WriteTo<'_, T> {
    #[inline]
    pub fn __in_place(&mut self, _count: usize) -> SlotsInPlace<'_, T> {
        SlotsInPlace(Slots::of(self))
    }

    #[inline]
    pub fn __in_turn(&mut self) -> SlotsInTurn<'_, T> {
        SlotsInTurn(Slots::of(self))
    }
}

impl<'a, T> SlotsInPlace<'a, T> {
    #[inline]
    pub fn __part(&self, count: usize) -> WriteTo<'a, T> {
        locked(&self.0).split_front(count)
    }

    #[inline]
    pub fn __catch_up(&self) {}

    #[inline]
    pub fn __join(&self, part: WriteTo<'_, T>, _: Progress) -> Outcome<()> {
        *locked(&self.0).filled += part.filled;
        Ok(())
    }
}

impl<T> SlotsInTurn<'_, T> {
    #[inline]
    pub fn __part(&self, _count: usize) -> Gathered<T> {
        Gathered(Collect::new(Vec::new()))
    }

    /// Copies the parts that have found their place.
    pub fn __catch_up(&self) {
        let next = || locked(&self.0).waiting.pop();
        while let Some((slots, part)) = next() {
            slots.iter_mut().zip(part).for_each(|(slot, element)| *slot = element);
        }
    }

    pub fn __join(&self, mut part: Gathered<T>, _: Progress) -> Outcome<()> {
        let (elements, mut all) = (take(part.0.__vec()), locked(&self.0));
        let mut own = all.split_front(elements.len());
        *all.filled += own.slots.len();
        // A drop that panics must do so in its turn.
        if own.slots.len() == elements.len() && !needs_drop::<T>() {
            all.waiting.push((own.slots, elements));
            return Ok(());
        }
        drop(all);
        elements.into_iter().try_for_each(|element| own.__try_push(&mut (), element))
    }
}

impl<T> Drop for SlotsInTurn<'_, T> {
    fn drop(&mut self) {
        self.__catch_up();
    }
}

/// A task's elements, which have room until they are joined.
pub struct Gathered<T>(Collect<T>);

impl<T> State for Gathered<T> {
    #[inline]
    fn __at_most(&mut self, count: usize) {
        self.0.__at_most(count);
    }

    #[inline(always)]
    fn __exactly(&mut self, count: usize) {
        self.0.__exactly(count);
    }
}

impl<T> TrySink<(), T> for Gathered<T> {
    #[inline(always)]
    fn __try_push(&mut self, _: &mut (), element: T) -> Outcome<()> {
        self.0.__push(&mut (), element);
        Ok(())
    }
}
