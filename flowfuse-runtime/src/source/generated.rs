//! Sources that are never built in memory.

use super::{Reader, Source, Split};
use crate::state::inlined;
use crate::state::{peek, take};

/// The source that [`generate`] gives.
#[derive(Clone, Copy)]
pub struct Generate<F> {
    next: usize,
    end: usize,
    function: F,
}

/// A [`Source`] of `function(0)` to `function(length - 1)`, to hand to a function that runs a flow.
///
/// A function that captures anything may keep state, so even a parallel flow calls it in order, and
/// shares out only the work after it. Pass `&function` to have it called on all threads.
pub fn generate<T, F: FnMut(usize) -> T>(length: usize, function: F) -> Generate<F> {
    Generate { next: 0, end: length, function }
}

impl<T, F: FnMut(usize) -> T> Source for Generate<F> {
    type Item = T;
    type Reader = Self;

    #[inline(always)]
    fn length(&self) -> usize {
        self.remaining()
    }

    #[inline(always)]
    fn reader(self) -> Self {
        self
    }
}

impl<T, F: FnMut(usize) -> T> Reader for Generate<F> {
    type Item = T;
    const READS_BACK: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.end - self.next
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        let start = self.next;
        self.next += count;
        let function = &mut self.function;
        inlined(
            #[inline(always)]
            move |index| function(start + index),
        )
    }

    #[inline(always)]
    fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> T {
        let (end, function) = (self.end, &mut self.function);
        self.end -= count;
        inlined(
            #[inline(always)]
            move |index| function(end - 1 - index),
        )
    }
}

/// The front gets a clone of the function.
impl<T, F: FnMut(usize) -> T + Clone + Send> Split for Generate<F> {
    fn split_front(&mut self, count: usize) -> Self {
        let next = self.next;
        self.next += count;
        Generate { next, end: self.next, function: self.function.clone() }
    }

    /// Only a function that holds nothing, or is behind a shared reference, is known to keep no state.
    #[inline(always)]
    fn is_ordered() -> bool {
        size_of::<F>() != 0 && !matches!(core::any::type_name::<F>().as_bytes(), [b'&', ..])
    }
}

/// The source that [`repeat_n`] gives.
#[derive(Clone, Copy, Debug)]
pub struct RepeatN<T> {
    value: Option<T>,
    remaining: usize,
}

/// A [`Source`] of `value`, `length` times, to hand to a function that runs a flow.
#[inline(always)]
pub fn repeat_n<T: Clone>(value: T, length: usize) -> RepeatN<T> {
    RepeatN { value: Some(value), remaining: length }
}

impl<T: Clone> Source for RepeatN<T> {
    type Item = T;
    type Reader = Self;

    #[inline(always)]
    fn length(&self) -> usize {
        self.remaining
    }

    #[inline(always)]
    fn reader(self) -> Self {
        self
    }
}

impl<T: Clone> Reader for RepeatN<T> {
    type Item = T;
    const REPLAYS: bool = true;
    const READS_BACK: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.remaining
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        self.remaining -= count;
        // As in std, the last element is the value itself. Without drop glue nobody can tell.
        let moves_last = const { core::mem::needs_drop::<T>() } && self.remaining == 0;
        let value = &mut self.value;
        inlined(
            #[inline(always)]
            move |index| {
                if moves_last && index + 1 == count { take(value) } else { peek(value).clone() }
            },
        )
    }

    #[inline(always)]
    fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> T {
        self.read(count)
    }

    fn replay(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl<T: Clone + Send> Split for RepeatN<T> {
    fn split_front(&mut self, count: usize) -> Self {
        self.remaining -= count;
        RepeatN { value: self.value.clone(), remaining: count }
    }
}
