//! A strip of one series, in a fixed buffer on the stack.
//!
//! A column borrows its storage instead of containing it, so that its counters can live in
//! registers. Only elements without drop glue get in, so there is nothing to do on a panic.

use super::chosen::Chosen;
use super::compress::compress;
use super::mask::Mask;
use super::storage::{Storage, out_of_strip};
use super::{STRIP, capacity};
use crate::level::Supported;
use crate::offers::or_zeros;
use crate::series::Series;
use crate::state::inlined;
use core::marker::PhantomData;
use core::mem::MaybeUninit;

/// Elements `head..len` are initialised and owned, and `head <= len <= capacity::<T>()`.
pub struct Column<'a, T> {
    pub(super) slots: *mut T,
    pub(super) head: usize,
    pub(super) len: usize,
    storage: PhantomData<(&'a mut Storage, T)>,
}

impl<'a, T> Column<'a, T> {
    #[inline(always)]
    pub fn new(_: Series<T>, storage: &'a mut Storage) -> Self {
        Column { slots: storage.start(), head: 0, len: 0, storage: PhantomData }
    }

    #[inline(always)]
    pub fn __remaining(&self) -> usize {
        self.len - self.head
    }

    #[inline(always)]
    pub fn __clear(&mut self) {
        (self.head, self.len) = (0, 0);
    }

    #[inline(always)]
    pub fn __push(&mut self, element: T) {
        if self.len >= const { capacity::<T>() } {
            out_of_strip();
        }
        // SAFETY: `capacity` elements fit the storage, which is aligned for any `T` with a capacity.
        unsafe { self.slots.add(self.len).write(element) };
        self.len += 1;
    }

    #[inline(always)]
    pub(crate) fn as_slice(&self) -> &[T] {
        if const { capacity::<T>() == 0 } {
            return &[];
        }
        // SAFETY: `head..len` are initialised, and aligned since `T` has a capacity.
        unsafe { core::slice::from_raw_parts(self.slots.add(self.head), self.__remaining()) }
    }

    /// Its storage, for elements of another type.
    #[cfg(feature = "arrow")]
    #[inline(always)]
    pub(super) fn emptied<U>(self) -> Column<'a, U> {
        Column { slots: self.slots.cast(), head: 0, len: 0, storage: PhantomData }
    }

    /// Gives up its elements, which stay where they are.
    #[inline(always)]
    pub(super) fn into_slice(self) -> &'a [T] {
        // SAFETY: the column is consumed, and its storage stays borrowed.
        unsafe { &*core::ptr::from_ref(self.as_slice()) }
    }

    /// Moves past `count` elements, and gives a function that yields them in order.
    #[inline(always)]
    pub fn __read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        if count > self.__remaining() {
            out_of_strip();
        }
        let (front, mut taken) = (self.slots.wrapping_add(self.head), 0);
        self.head += count;
        // The function counts for itself, so no index can make it yield an element twice.
        inlined(
            #[inline(always)]
            move |_| {
                if taken >= count {
                    out_of_strip();
                }
                taken += 1;
                // SAFETY: these `count` elements were initialised and have left the column, which stays
                // borrowed so that nothing overwrites them. Each is read once.
                unsafe { front.add(taken - 1).read() }
            },
        )
    }

    /// The element at `index`; the rest are forgotten.
    #[inline(always)]
    pub fn pick(self, index: usize) -> T {
        // SAFETY: the element is initialised, and the column is consumed.
        unsafe { core::ptr::read(&self.as_slice()[index]) }
    }

    #[inline(always)]
    pub(super) fn check(&self, mask: Mask<'_>) {
        if self.head != 0 || self.len != mask.len() || const { capacity::<T>() == 0 } {
            out_of_strip();
        }
    }

    /// The elements whose flag is `keep`.
    #[inline(always)]
    pub fn pack(mut self, mask: Mask<'_>, keep: bool) -> Self {
        self.check(mask);
        // SAFETY: the column is a whole `Storage` holding `mask.len()` elements.
        unsafe { compress(mask, keep, self.slots, self.slots) };
        self.len = mask.__count(keep);
        self
    }

    /// The elements whose flag is set, and the others.
    #[inline(always)]
    pub fn __split(self, mask: Mask<'_>, storage: &'a mut Storage) -> (Self, Self) {
        self.check(mask);
        let mut rejected = Column::new(Series::NEW, storage);
        // SAFETY: two distinct whole `Storage`s, the first holding `mask.len()` elements. Those
        // that are copied here are the ones that `pack` then forgets.
        unsafe { compress(mask, false, self.slots, rejected.slots) };
        rejected.len = mask.__count(false);
        (self.pack(mask, true), rejected)
    }

    /// Swaps the last element for `held`, which goes to the front.
    #[inline(always)]
    pub(crate) fn delay(&mut self, held: &mut Option<T>) {
        if self.__remaining() == 0 {
            return;
        }
        self.len -= 1;
        // SAFETY: the last element has just left the column. Moving the others up by one refills
        // its slot, and frees the first for `front`.
        unsafe {
            let first = self.slots.add(self.head);
            if let Some(front) = held.replace(self.slots.add(self.len).read()) {
                first.copy_to(first.add(1), self.__remaining());
                first.write(front);
                self.len += 1;
            }
        }
    }
}

impl Column<'_, bool> {
    /// The place of the first flag that is set.
    #[inline(always)]
    pub(crate) fn first_set(self, cpu: Supported) -> Option<usize> {
        // At a known length, the optimiser tests the vector as a whole and does not fold its lanes.
        let has_any = match self.as_slice().first_chunk::<STRIP>() {
            Some(flags) => flags.iter().fold(false, |any, &flag| any | flag),
            None => self.as_slice().iter().fold(0, |any, &flag| any | u8::from(flag)) != 0,
        };
        if has_any { Mask::new(cpu, self).first() } else { None }
    }
}

impl<'a> Mask<'a> {
    #[inline(always)]
    pub fn new(cpu: Supported, flags: Column<'a, bool>) -> Mask<'a> {
        if flags.head != 0 {
            out_of_strip();
        }
        // SAFETY: a column of `bool` holds at most `STRIP`, and this one gives up its storage.
        unsafe { Mask::at(cpu, flags.slots.cast(), flags.len) }
    }
}

/// A strip of `Option<T>`, as a column of flags and a column with holes.
pub struct Sparse<'f, 'a, T> {
    flags: Column<'f, bool>,
    elements: Column<'a, MaybeUninit<T>>,
}

impl<'f, 'a, T> Sparse<'f, 'a, T> {
    #[inline(always)]
    pub fn new(_: Series<T>, flags: &'f mut Storage, elements: &'a mut Storage) -> Self {
        Sparse { flags: Column::new(Series::NEW, flags), elements: Column::new(Series::NEW, elements) }
    }

    #[inline(always)]
    pub fn __push(&mut self, element: Option<T>) {
        let place = self.flags.len;
        if place >= const { capacity::<T>() } {
            out_of_strip();
        }
        let present = element.is_some();
        let element = or_zeros(element);
        // SAFETY: both columns hold `place` elements, and a column of flags has the greatest capacity.
        unsafe {
            self.flags.slots.add(place).write(present);
            self.elements.slots.add(place).write(element);
        }
        (self.flags.len, self.elements.len) = (place + 1, place + 1);
    }

    /// The elements before the first that is absent.
    #[inline(always)]
    pub(crate) fn front(self) -> Column<'a, T> {
        let flags = self.flags.as_slice();
        let is_whole = flags.iter().fold(1, |all, &flag| all & u8::from(flag)) != 0;
        let len = if is_whole { flags.len() } else { flags.iter().take_while(|&&flag| flag).count() };
        // These are initialised, as in `pack`.
        Column { slots: self.elements.slots.cast(), head: 0, len, storage: PhantomData }
    }

    /// As [`pack`](Self::pack), for a vector that collects them.
    #[inline(always)]
    pub fn __choose(self, cpu: Supported) -> Chosen<'a, T>
    where
        'f: 'a,
    {
        if !crate::numbers::is_built_in::<T>() {
            return Chosen::Packed(self.pack(cpu));
        }
        let mask = Mask::new(cpu, self.flags);
        self.elements.check(mask);
        // SAFETY: they are primitives in a whole `Storage`, and initialised where their flags are set.
        unsafe { Chosen::waiting(self.elements.slots.cast_const().cast(), mask, true) }
    }

    /// The elements that are present.
    #[inline(always)]
    pub fn pack(self, cpu: Supported) -> Column<'a, T> {
        let Column { slots, len, .. } = self.elements.pack(Mask::new(cpu, self.flags), true);
        // Only initialised elements are left, and `push` let them in only if `T` has a capacity.
        Column { slots: slots.cast(), head: 0, len, storage: PhantomData }
    }
}
