//! The elements that a mask keeps, on their way to a vector. `Copy` ones are compressed straight into that.

use super::VECTOR_BYTES;
use super::column::Column;
use super::compress::compress;
use super::mask::Mask;
use super::mirror::Mirror;
use super::span::Span;
use super::storage::{Storage, out_of_strip};
use crate::numbers::is_built_in;
use core::marker::PhantomData;
use core::mem::MaybeUninit;

pub enum Chosen<'a, T> {
    Waiting(Waiting<'a, T>),
    Packed(Column<'a, T>),
    /// From registers: either they are the last that the vector has had `appended`, or they are in the
    /// column.
    Compressed {
        appended: usize,
        column: Column<'a, T>,
    },
}

/// `Copy` elements that a compress by the mask can read.
pub struct Waiting<'a, T> {
    from: *const T,
    mask: Mask<'a>,
    keep: bool,
    elements: PhantomData<&'a T>,
}

impl<'a, T> Chosen<'a, T> {
    /// # Safety
    /// `T` is `Copy`, and for all of `'a`, [`compress`] can read from `from` by `mask`.
    #[inline(always)]
    pub(super) unsafe fn waiting(from: *const T, mask: Mask<'a>, keep: bool) -> Self {
        Chosen::Waiting(Waiting { from, mask, keep, elements: PhantomData })
    }

    #[inline(always)]
    pub fn __remaining(&self) -> usize {
        match self {
            Chosen::Waiting(waiting) => waiting.mask.__count(waiting.keep),
            Chosen::Packed(column) => column.__remaining(),
            Chosen::Compressed { appended, column } => appended + column.__remaining(),
        }
    }

    /// How many of them are in the vector already.
    #[inline(always)]
    pub(crate) fn appended(&self) -> usize {
        if let Chosen::Compressed { appended, .. } = *self { appended } else { 0 }
    }

    /// How many slots a compress may write after its last element.
    #[inline(always)]
    pub(crate) fn overshoot(&self) -> usize {
        let slots = const { VECTOR_BYTES / if size_of::<T>() == 0 { 1 } else { size_of::<T>() } + 8 };
        if matches!(self, Chosen::Waiting(_)) { slots } else { 0 }
    }

    /// The elements, which go to the front of `slots` unless they are packed already.
    ///
    /// # Safety
    /// `slots` can be written for `room` elements, and is apart from any source or column. For all of `'a`,
    /// nothing but a `T` is written there. It starts with those that were [appended](Self::appended), which
    /// nothing else owns.
    #[inline(always)]
    pub(crate) unsafe fn place(self, slots: *mut MaybeUninit<T>, room: usize) -> Span<'a, T> {
        let count = self.__remaining();
        if room < count + self.overshoot() {
            out_of_strip();
        }
        // SAFETY: the caller's promise, and that of `waiting`. Copies may be read and written freely.
        unsafe {
            match self {
                Chosen::Packed(column) => Span::at(column.slots.add(column.head), count),
                Chosen::Compressed { appended, column } => {
                    if column.__remaining() != 0 {
                        let from = column.slots.add(column.head);
                        from.copy_to_nonoverlapping(slots.add(appended).cast(), column.__remaining());
                    }
                    Span::at(slots.cast(), count)
                }
                Chosen::Waiting(Waiting { from, mask, keep, .. }) => {
                    compress(mask, keep, from, slots.cast());
                    Span::at(slots.cast(), count)
                }
            }
        }
    }
}

impl<'a, T> Mirror<'a, T> {
    /// Where its elements lie, if they are known to be `Copy`.
    #[inline(always)]
    fn copies(&mut self, mask: Mask<'_>) -> Option<*const T> {
        if let Some(source) = self.settle() {
            return Some(Mirror::readable(&mut self.column, source, mask));
        }
        self.column.check(mask);
        is_built_in::<T>().then_some(self.column.slots)
    }

    /// As [`pack`](Self::pack), for a vector that collects them.
    #[inline(always)]
    pub fn __choose(mut self, mask: Mask<'a>, keep: bool) -> Chosen<'a, T> {
        match self.copies(mask) {
            // SAFETY: the mirror is consumed, and its storage and its source stay borrowed.
            Some(from) => unsafe { Chosen::waiting(from, mask, keep) },
            None => Chosen::Packed(self.pack(mask, keep)),
        }
    }

    /// As [`split`](Self::split), for two vectors.
    #[inline(always)]
    pub fn choose_both(mut self, mask: Mask<'a>, storage: &'a mut Storage) -> (Chosen<'a, T>, Chosen<'a, T>) {
        if let Some(from) = self.copies(mask) {
            // SAFETY: as in `choose`.
            return unsafe { (Chosen::waiting(from, mask, true), Chosen::waiting(from, mask, false)) };
        }
        let (kept, rejected) = self.__split(mask, storage);
        (Chosen::Packed(kept), Chosen::Packed(rejected))
    }
}
