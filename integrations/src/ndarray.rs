//! ndarray views.
//!
//! A contiguous view is a slice already: `series(view.as_slice()?)`. [`Strided`] reads any
//! one-dimensional view, such as a column, every third element or a reversed axis.

use flowfuse::{Reader, Source, Split};
use ndarray::{ArrayView1, Axis};

/// A source over a view of any stride.
#[derive(Clone, Copy)]
pub struct Strided<'a, T>(pub ArrayView1<'a, T>);

impl<'a, T: Copy> Strided<'a, T> {
    fn take_front(&mut self, count: usize) -> ArrayView1<'a, T> {
        let (front, rest) = self.0.split_at(Axis(0), count);
        self.0 = rest;
        front
    }
}

impl<T: Copy> Source for Strided<'_, T> {
    type Item = T;
    type Reader = Self;

    fn length(&self) -> usize {
        self.0.len()
    }

    fn reader(self) -> Self {
        self
    }
}

impl<T: Copy> Reader for Strided<'_, T> {
    type Item = T;

    const REPLAYS: bool = true;

    fn remaining(&self) -> usize {
        self.0.len()
    }

    fn read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        let front = self.take_front(count);
        move |index| front[index]
    }

    fn replay(&self) -> Option<Self> {
        Some(*self)
    }
}

impl<T: Copy + Sync> Split for Strided<'_, T> {
    fn split_front(&mut self, count: usize) -> Self {
        Self(self.take_front(count))
    }
}
