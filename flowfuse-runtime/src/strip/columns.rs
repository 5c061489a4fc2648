//! The columns of one series, which are several for a zip. Its tuples then exist only in registers.

use super::mirror::Mirror;
use super::span::{Elements, Span};
use crate::source::Origin;
use crate::state::{inlined, least};

/// What a guard that picks by place can take.
///
/// # Safety
/// The elements have no drop glue, and `len` never changes.
pub unsafe trait Columns {
    type Item;
    type Part: Elements<Item = Self::Item>;

    fn len(&self) -> usize;

    /// Every `step`th of the elements in `start..end`.
    fn span(self, start: usize, end: usize, step: usize) -> Self::Part;

    /// Takes an element out.
    ///
    /// # Safety
    /// `index < self.len()`. Only one of the element and its copy here may be used.
    unsafe fn lend(&mut self, index: usize) -> Self::Item;

    /// Puts it back, with any change that was made through a cell.
    ///
    /// # Safety
    /// `index < self.len()`.
    unsafe fn restore(&mut self, index: usize, element: Self::Item);

    /// Shows an element to `test`.
    ///
    /// # Safety
    /// `index < self.len()`.
    #[inline(always)]
    unsafe fn test(&mut self, index: usize, test: &mut impl FnMut(&Self::Item) -> bool) -> bool {
        // SAFETY: the caller's promise. If `test` panics, the copy that it saw is forgotten.
        unsafe {
            let element = self.lend(index);
            let passes = test(&element);
            self.restore(index, element);
            passes
        }
    }
}

// SAFETY: a column takes no element with drop glue, and those of an origin are `Copy`.
unsafe impl<'a, T> Columns for Mirror<'a, T> {
    type Item = T;
    type Part = Span<'a, T>;

    #[inline(always)]
    fn len(&self) -> usize {
        match self.source {
            Some(Origin::Plain(plain)) => plain.elements()[..self.count].len(),
            Some(Origin::Places(_)) => self.count,
            None => self.column.as_slice().len(),
        }
    }

    #[inline(always)]
    fn span(self, start: usize, end: usize, step: usize) -> Span<'a, T> {
        self.part(start, end, step)
    }

    #[inline(always)]
    unsafe fn lend(&mut self, index: usize) -> T {
        // SAFETY: the caller's promise.
        unsafe {
            match self.source {
                Some(Origin::Plain(plain)) => plain.elements().as_ptr().add(index).read(),
                Some(Origin::Places(places)) => places.at(index),
                None => self.column.slots.add(self.column.head + index).read(),
            }
        }
    }

    #[inline(always)]
    unsafe fn restore(&mut self, index: usize, element: T) {
        if self.source.is_none() {
            // SAFETY: the caller's promise.
            unsafe { self.column.slots.add(self.column.head + index).write(element) };
        }
    }

    #[inline(always)]
    unsafe fn test(&mut self, index: usize, test: &mut impl FnMut(&T) -> bool) -> bool {
        // SAFETY: the caller's promise, and a reference may be copied.
        unsafe {
            match self.source {
                Some(Origin::Places(places)) => test(&places.at(index)),
                _ => test(self.as_slice().get_unchecked(index)),
            }
        }
    }
}

macro_rules! zips {
    ($(($($part:ident $at:tt),*))*) => {$(
        // SAFETY: it holds of each part.
        unsafe impl<$($part: Columns),*> Columns for ($($part,)*) {
            type Item = ($($part::Item,)*);
            type Part = ($($part::Part,)*);

            #[inline(always)]
            fn len(&self) -> usize {
                let len = usize::MAX;
                $(let len = least(len, self.$at.len());)*
                len
            }

            #[inline(always)]
            fn span(self, start: usize, end: usize, step: usize) -> Self::Part {
                ($(self.$at.span(start, end, step),)*)
            }

            #[inline(always)]
            unsafe fn lend(&mut self, index: usize) -> Self::Item {
                // SAFETY: the caller's promise, and no part is shorter.
                unsafe { ($(self.$at.lend(index),)*) }
            }

            #[inline(always)]
            unsafe fn restore(&mut self, index: usize, element: Self::Item) {
                // SAFETY: likewise.
                unsafe { $(self.$at.restore(index, element.$at);)* }
            }
        }

        impl<$($part: Elements),*> Elements for ($($part,)*) {
            type Item = ($($part::Item,)*);

            #[inline(always)]
            fn __remaining(&self) -> usize {
                self.0.__remaining()
            }

            #[inline(always)]
            fn __read(&mut self, count: usize) -> impl FnMut(usize) -> Self::Item {
                let mut parts = ($(self.$at.__read(count),)*);
                inlined(#[inline(always)] move |index| ($(parts.$at(index),)*))
            }
        }
    )*};
}
zips!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));
