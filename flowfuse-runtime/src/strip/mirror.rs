//! A column of a source's elements, which needs no copy where the source is a slice.

use super::WORD;
use super::capacity;
use super::column::Column;
use super::compress::compress;
use super::mask::Mask;
use super::storage::{Storage, out_of_strip};
use crate::optimiser::dense;
use crate::series::Series;
use crate::source::{Origin, Plain};

/// It is pushed to like a column, but with `source` it holds that source's first `count` elements
/// from the start, and pushes do nothing.
pub struct Mirror<'a, T> {
    pub(super) column: Column<'a, T>,
    pub(super) source: Option<Origin<'a, T>>,
    pub(super) count: usize,
    /// The source as it was when the loop began, if the strips since then went the same way as this.
    pub(super) start: Option<Origin<'a, T>>,
}

impl<'a, T> Mirror<'a, T> {
    #[inline(always)]
    pub fn new(
        series: Series<T>,
        storage: &'a mut Storage,
        source: Option<Origin<'a, T>>,
        count: usize,
    ) -> Self {
        if matches!(source, Some(Origin::Places(places)) if places.len() < count) {
            out_of_strip();
        }
        Mirror { column: Column::new(series, storage), source, count, start: None }
    }

    /// The same, for a sieve that carries elements between strips, and can find them again from `start` on.
    #[inline(always)]
    pub fn following(self, start: Option<Origin<'a, T>>) -> Self {
        Mirror { start, ..self }
    }

    #[inline(always)]
    pub fn __push(&mut self, element: T) {
        if self.source.is_none() {
            self.column.__push(element);
        }
    }

    /// The slice that the elements lie in. References lie nowhere, and so go to the column now.
    #[inline(always)]
    pub(super) fn settle(&mut self) -> Option<Plain<'a, T>> {
        match self.source? {
            Origin::Plain(plain) => return Some(plain),
            Origin::Places(places) => {
                self.source = None;
                for index in 0..dense(self.count, const { capacity::<T>() }) {
                    // SAFETY: `new` checked the count.
                    self.column.__push(unsafe { places.at(index) });
                }
            }
        }
        None
    }

    #[inline(always)]
    pub(crate) fn as_slice(&mut self) -> &[T] {
        match self.settle() {
            Some(source) => &source.elements()[..self.count],
            None => self.column.as_slice(),
        }
    }

    /// The elements in the column, copied there if they lie elsewhere.
    #[inline(always)]
    pub(crate) fn into_column(mut self) -> Column<'a, T> {
        if let Some(source) = self.settle() {
            for index in 0..dense(self.count, const { capacity::<T>() }) {
                self.column.__push(source.copy(index));
            }
        }
        self.column
    }

    /// Its storage, for elements of another type that lie in no source.
    #[cfg(feature = "arrow")]
    #[inline(always)]
    pub(crate) fn into_room<U>(self) -> Mirror<'a, U> {
        Mirror { column: self.column.emptied(), source: None, count: self.count, start: None }
    }

    /// As [`Column::pick`].
    #[inline(always)]
    pub fn pick(self, index: usize) -> T {
        match self.source {
            Some(Origin::Plain(source)) => source.copy(index),
            // SAFETY: `new` checked the count.
            Some(Origin::Places(places)) if index < self.count => unsafe { places.at(index) },
            _ => self.column.pick(index),
        }
    }

    /// Where a compress by `mask` can read the elements of `source`. It reads whole words of them, so a
    /// slice that ends within one is first copied to the empty `column`.
    #[inline(always)]
    pub(super) fn readable(column: &mut Column<'_, T>, source: Plain<'_, T>, mask: Mask<'_>) -> *const T {
        let elements = source.elements();
        if mask.len() > elements.len().min(const { capacity::<T>() }) || const { capacity::<T>() == 0 } {
            out_of_strip();
        }
        if elements.len() >= mask.len().next_multiple_of(WORD) {
            return elements.as_ptr();
        }
        // SAFETY: the elements are `Copy`, and the column is a whole `Storage` with room for them.
        unsafe { elements.as_ptr().copy_to_nonoverlapping(column.slots, mask.len()) };
        column.slots
    }

    /// Fills the empty `column` with the elements of `source` whose flag is `keep`.
    #[inline(always)]
    fn fill(column: &mut Column<'_, T>, source: Plain<'_, T>, mask: Mask<'_>, keep: bool) {
        let from = Mirror::readable(column, source, mask);
        // SAFETY: the elements are `Copy` and readable, and the column is a whole `Storage` with room for
        // them.
        unsafe { compress(mask, keep, from, column.slots) };
        column.len = mask.__count(keep);
    }

    /// As [`Column::pack`].
    #[inline(always)]
    pub fn pack(mut self, mask: Mask<'_>, keep: bool) -> Column<'a, T> {
        let Some(source) = self.settle() else { return self.column.pack(mask, keep) };
        Mirror::fill(&mut self.column, source, mask, keep);
        self.column
    }

    /// As [`Column::split`].
    #[inline(always)]
    pub fn __split(mut self, mask: Mask<'_>, storage: &'a mut Storage) -> (Column<'a, T>, Column<'a, T>) {
        let Some(source) = self.settle() else { return self.column.__split(mask, storage) };
        let mut rejected = Column::new(Series::NEW, storage);
        Mirror::fill(&mut rejected, source, mask, false);
        (self.pack(mask, true), rejected)
    }
}

impl<'a> Mirror<'a, ()> {
    /// Stands for `count` elements that nothing looks at.
    #[inline(always)]
    pub fn units(storage: &'a mut Storage, count: usize) -> Self {
        Mirror::new(Series::NEW, storage, Some(Origin::Plain(Plain::UNITS)), count)
    }
}
