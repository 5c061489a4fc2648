//! The running sum of a whole column.

use super::capacity;
use super::column::Column;
use super::kernels::running_sum;
use super::mirror::Mirror;
use super::storage::out_of_strip;
use crate::level::Supported;
use crate::numbers::is_integer;
use crate::steps::{RunningSum, Summand};
use crate::traits::Step;

impl<T: Summand> RunningSum<T> {
    /// The total after each of the `elements`.
    #[inline(always)]
    pub fn of_column<'a>(&mut self, cpu: Supported, mut elements: Mirror<'a, T>) -> Column<'a, T> {
        let (from, len) = (elements.as_slice().as_ptr(), elements.as_slice().len());
        let mut totals = elements.column;
        if len > const { capacity::<T>() } || totals.head != 0 {
            out_of_strip();
        }
        let from = if elements.source.is_some() { from } else { totals.slots.cast_const() };
        // SAFETY: `from` has `len` elements, and the column has room for as many. They are one place or apart.
        unsafe {
            let done =
                if is_integer::<T>() { running_sum(cpu, &mut self.0, from, totals.slots, len) } else { 0 };
            for index in done..len {
                totals.slots.add(index).write(self.step(&mut (), from.add(index).read()));
            }
        }
        totals.len = len;
        totals
    }
}
