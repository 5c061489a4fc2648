//! Arrow primitive arrays.
//!
//! A null slot holds an arbitrary value, so `series(array.values())` is right only for an array
//! with no nulls. [`dense`] checks that, and [`Nullable`] yields `None` for each null.

use std::ops::Range;

use arrow_array::{Array, ArrowPrimitiveType, PrimitiveArray};
use flowfuse::{Reader, Source, Split};

/// The array's own buffer, or `None` if any slot is null.
pub fn dense<T: ArrowPrimitiveType>(array: &PrimitiveArray<T>) -> Option<&[T::Native]> {
    (array.null_count() == 0).then(|| &array.values()[..])
}

/// A source of `Option`s, one for each slot of an array.
pub struct Nullable<'a, T: ArrowPrimitiveType> {
    array: &'a PrimitiveArray<T>,
    slots: Range<usize>,
}

impl<'a, T: ArrowPrimitiveType> Nullable<'a, T> {
    /// Reads `array` in place.
    pub fn new(array: &'a PrimitiveArray<T>) -> Self {
        Self { array, slots: 0..array.len() }
    }
}

impl<T: ArrowPrimitiveType> Source for Nullable<'_, T> {
    type Item = Option<T::Native>;
    type Reader = Self;

    fn length(&self) -> usize {
        self.slots.len()
    }

    fn reader(self) -> Self {
        self
    }
}

impl<T: ArrowPrimitiveType> Reader for Nullable<'_, T> {
    type Item = Option<T::Native>;

    const REPLAYS: bool = true;

    fn remaining(&self) -> usize {
        self.slots.len()
    }

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> Self::Item {
        let Self { array, slots } = self.split_front(count);
        let (values, nulls) = (&array.values()[slots.clone()], array.nulls());
        move |index| nulls.is_none_or(|nulls| nulls.is_valid(slots.start + index)).then_some(values[index])
    }

    fn replay(&self) -> Option<Self> {
        Some(Self { array: self.array, slots: self.slots.clone() })
    }
}

impl<T: ArrowPrimitiveType> Split for Nullable<'_, T> {
    fn split_front(&mut self, count: usize) -> Self {
        let front = self.slots.start..self.slots.start + count;
        self.slots.start = front.end;
        Self { array: self.array, slots: front }
    }
}
