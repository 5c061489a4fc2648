//! The running sum of a whole column.

use super::capacity;
use super::column::Column;
use super::mirror::Mirror;
use super::storage::out_of_strip;
use crate::level::Supported;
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
            for index in by_vectors(cpu, &mut self.0, from, totals.slots, len)..len {
                totals.slots.add(index).write(self.step(&mut (), from.add(index).read()));
            }
        }
        totals.len = len;
        totals
    }
}

/// Sums as many elements as suit vectors, and gives their number.
///
/// # Safety
/// `from` can be read and `to` written for `len` elements, and they are one place or apart.
#[cfg(x86_vectors)]
#[inline(always)]
unsafe fn by_vectors<T>(cpu: Supported, total: &mut T, from: *const T, to: *mut T, len: usize) -> usize {
    use super::running_x86::{sum_avx512, sum_sse2};
    use crate::{level::Level, numbers::is_integer};
    // SAFETY: the caller's promise; the elements are integers, and `cpu` proves the level.
    unsafe {
        match (size_of::<T>(), cpu.level()) {
            _ if !is_integer::<T>() => 0,
            (4 | 8, Level::Avx512) => sum_avx512(total, from, to, len),
            (1 | 2 | 4, _) => sum_sse2(total, from, to, len),
            _ => 0,
        }
    }
}

#[cfg(not(x86_vectors))]
#[inline(always)]
unsafe fn by_vectors<T>(_: Supported, _: &mut T, _: *const T, _: *mut T, _: usize) -> usize {
    0
}
