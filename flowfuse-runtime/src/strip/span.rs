//! Elements of a strip that are read where they lie: a part of a column, or its neighbours as arrays.

use super::mirror::Mirror;
use super::storage::{Storage, out_of_strip};
use super::{COLUMN_BYTES, capacity};
use crate::source::{Origin, Places};
use crate::state::inlined;
use core::marker::PhantomData;
use core::ptr;

/// It owns `count` initialised elements without drop glue, `step` apart from `first` on.
pub struct Span<'a, T> {
    first: First<T>,
    count: usize,
    step: usize,
    storage: PhantomData<(&'a Storage, T)>,
}

enum First<T> {
    At(*const T),
    /// The one at this index.
    Of(Places<T>, usize),
}

/// The elements that a stage reads.
pub trait Elements {
    type Item;

    fn __remaining(&self) -> usize;

    /// Gives a function that yields the first `count` elements in order, and forgets the rest.
    fn __read(&mut self, count: usize) -> impl FnMut(usize) -> Self::Item;
}

impl<T> Span<'_, T> {
    /// # Safety
    /// It may take over the `count` elements at `first`, which have no drop glue and stay there.
    #[inline(always)]
    pub(super) unsafe fn at(first: *const T, count: usize) -> Self {
        Span { first: First::At(first), count, step: 1, storage: PhantomData }
    }

    /// It takes over the `elements`.
    #[inline(always)]
    pub(super) fn of(elements: &[T], step: usize) -> Self {
        Span {
            first: First::At(elements.as_ptr()),
            count: elements.len().div_ceil(step),
            step,
            storage: PhantomData,
        }
    }
}

impl<T> Elements for Span<'_, T> {
    type Item = T;

    #[inline(always)]
    fn __remaining(&self) -> usize {
        self.count
    }

    #[inline(always)]
    fn __read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        if count > core::mem::take(&mut self.count) {
            out_of_strip();
        }
        let (first, step, mut taken) = (&self.first, self.step, 0);
        inlined(
            #[inline(always)]
            move |_| {
                if taken >= count {
                    out_of_strip();
                }
                taken += 1;
                // SAFETY: these elements have left the span, and the function's own count reads each once.
                unsafe {
                    match *first {
                        First::At(first) => first.add((taken - 1) * step).read(),
                        First::Of(places, start) => places.at(start + (taken - 1) * step),
                    }
                }
            },
        )
    }
}

impl<'a, T> Mirror<'a, T> {
    /// Every `step`th of the elements in `start..end`.
    #[inline(always)]
    pub(super) fn part(mut self, start: usize, end: usize, step: usize) -> Span<'a, T> {
        let Some(Origin::Places(places)) = self.source else {
            // The mirror is consumed, and either owned its elements or has them from a slice of `Copy` ones.
            return Span::of(&self.as_slice()[start..end], step);
        };
        if start > end || end > self.count {
            out_of_strip();
        }
        Span {
            first: First::Of(places, start),
            count: (end - start).div_ceil(step),
            step,
            storage: PhantomData,
        }
    }

    #[inline(always)]
    pub fn __whole(self) -> Span<'a, T> {
        let count = super::columns::Columns::len(&self);
        self.part(0, count, 1)
    }

    /// Its elements where they lie, with the `count` before them.
    #[inline(always)]
    fn with_earlier(&self, count: usize) -> Option<&'a [T]> {
        let Some(Origin::Plain(own)) = self.source else { return None };
        let all = if let Some(Origin::Plain(start)) = self.start { start.elements() } else { own.elements() };
        let behind = all.len().checked_sub(own.elements().len())?;
        let first = behind.checked_sub(count).filter(|_| ptr::eq(&all[behind..], own.elements()))?;
        Some(&all[first..][..count + self.count])
    }

    /// The elements of `before` and then its own: in their source if they all lie there, or else in `room`.
    #[inline(always)]
    pub(crate) fn after(mut self, before: &mut [Option<T>], room: &'a mut Storage) -> Neighbours<'a, T> {
        if let Some(all) = self.with_earlier(before.len()) {
            // They are `Copy`.
            before.fill_with(|| None);
            return Neighbours(all);
        }
        let (elements, slots) = (self.as_slice(), room.start::<T>());
        let fits = const { capacity::<T>() != 0 }
            && (before.len() + elements.len()).saturating_mul(size_of::<T>()) <= COLUMN_BYTES;
        if !fits {
            out_of_strip();
        }
        // SAFETY: all of them fit `room`, which is aligned for a `T` with a capacity and is borrowed apart
        // from the mirror. That is consumed, so its elements are moved.
        unsafe {
            for (place, element) in before.iter_mut().enumerate() {
                slots.add(place).write(crate::state::take(element));
            }
            ptr::copy_nonoverlapping(elements.as_ptr(), slots.add(before.len()), elements.len());
        }
        // SAFETY: they are initialised and adjacent, and `room` is borrowed for `'a`.
        Neighbours(unsafe { core::slice::from_raw_parts(slots, before.len() + elements.len()) })
    }
}

impl<'a, T, const N: usize> Mirror<'a, [T; N]> {
    /// The items of all the arrays.
    #[inline(always)]
    pub(crate) fn items(mut self) -> Span<'a, T> {
        Span::of(self.as_slice().as_flattened(), 1)
    }
}

/// It owns these elements, which have no drop glue.
pub struct Neighbours<'a, T>(&'a [T]);

impl<'a, T> Neighbours<'a, T> {
    #[inline(always)]
    pub(crate) fn into_slice(self) -> &'a [T] {
        self.0
    }

    /// The whole arrays. The elements after them go to the front of `rest`, and their number is given too.
    #[inline(always)]
    pub(crate) fn chunks<const N: usize>(self, rest: &mut [Option<T>; N]) -> (Span<'a, [T; N]>, usize) {
        let (whole, left) = self.into_slice().as_chunks::<N>();
        for (slot, element) in rest.iter_mut().zip(left) {
            // SAFETY: the span owned the element and is consumed, and no array holds it.
            *slot = Some(unsafe { ptr::read(element) });
        }
        (Span::of(whole, 1), left.len())
    }
}
