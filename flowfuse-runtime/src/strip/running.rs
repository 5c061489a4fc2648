//! The running sum of a whole column.

use super::capacity;
use super::columns::Columns;
use super::kernels::{running_sum, sums_in_vectors};
use super::mirror::Mirror;
use super::span::{Elements, Span};
use super::storage::out_of_strip;
use crate::level::Supported;
use crate::numbers::is_integer;
use crate::state::inlined;
use crate::steps::{RunningSum, Summand};
use crate::traits::Step;

/// The totals of a strip. Without a kernel, each is made as it is read, by the `sum`.
pub struct Totals<'a, T> {
    elements: Span<'a, T>,
    sum: Option<&'a mut RunningSum<T>>,
}

impl<T: Summand> RunningSum<T> {
    /// The total after each of the `elements`, all of which must be read.
    #[inline(always)]
    pub fn __of_column<'a>(&'a mut self, cpu: Supported, mut elements: Mirror<'a, T>) -> Totals<'a, T> {
        if !is_integer::<T>() || !sums_in_vectors(cpu, size_of::<T>()) {
            return Totals { elements: elements.__whole(), sum: Some(self) };
        }
        let (source, len, slots) = (elements.settle(), elements.len(), elements.column.slots);
        if len > const { capacity::<T>() } || elements.column.head != 0 {
            out_of_strip();
        }
        let from = source.map_or(slots.cast_const(), |source| source.elements().as_ptr());
        // SAFETY: `from` has `len` integers, and the column has room for as many. They are one place or
        // apart.
        unsafe {
            for index in running_sum(cpu, &mut self.0, from, slots, len)..len {
                slots.add(index).write(self.__step(&mut (), from.add(index).read()));
            }
            Totals { elements: Span::at(slots, len), sum: None }
        }
    }
}

impl<T: Summand> Elements for Totals<'_, T> {
    type Item = T;

    #[inline(always)]
    fn __remaining(&self) -> usize {
        self.elements.__remaining()
    }

    #[inline(always)]
    fn __read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        let (mut element, mut sum) = (self.elements.__read(count), self.sum.as_deref_mut());
        inlined(
            #[inline(always)]
            move |index| match &mut sum {
                Some(sum) => sum.__step(&mut (), element(index)),
                None => element(index),
            },
        )
    }
}
