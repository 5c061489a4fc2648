//! `VecDeque` as a source.

use super::slices::Owned;
use super::{Reader, Source, Split};
use crate::state::{inlined, least};
use alloc::collections::VecDeque;
use alloc::vec::Vec;

/// Copies the elements of one slice, and then those of another.
pub struct Ring<'a, T>(&'a [T], &'a [T]);

impl<T> Ring<'_, T> {
    #[inline(always)]
    fn split_at(&self, count: usize) -> (Self, Self) {
        let (front, rest) = self.0.split_at(least(count, self.0.len()));
        let (wrapped, back) = self.1.split_at(count - front.len());
        (Ring(front, wrapped), if rest.is_empty() { Ring(back, &[]) } else { Ring(rest, back) })
    }
}

// As for a slice, `Clone` here keeps the error for other elements to one.
impl<T: Clone> Reader for Ring<'_, T> {
    type Item = T;
    const REPLAYS: bool = true;
    const READS_BACK: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.0.len() + self.1.len()
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> T {
        let (Ring(front, wrapped), rest) = self.split_at(count);
        *self = rest;
        // The first test is the same for the whole loop, so elements in one piece get a loop of their own.
        inlined(
            #[inline(always)]
            move |index| {
                if front.len() >= count || index < front.len() {
                    front[index].clone()
                } else {
                    wrapped[index - front.len()].clone()
                }
            },
        )
    }

    #[inline(always)]
    fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> T {
        let (rest, Ring(front, wrapped)) = self.split_at(self.remaining() - count);
        *self = rest;
        inlined(
            #[inline(always)]
            move |index| {
                front.get(count - 1 - index).unwrap_or_else(|| &wrapped[wrapped.len() - 1 - index]).clone()
            },
        )
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        true
    }

    #[inline(always)]
    fn replay(&self) -> Option<Self> {
        Some(Ring(self.0, self.1))
    }
}

impl<T: Clone + Sync> Split for Ring<'_, T> {
    fn split_front(&mut self, count: usize) -> Self {
        let (front, rest) = self.split_at(count);
        *self = rest;
        front
    }
}

#[diagnostic::do_not_recommend]
impl<'a, T: Copy> Source for &'a VecDeque<T> {
    type Item = T;
    type Reader = Ring<'a, T>;

    #[inline(always)]
    fn length(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn reader(self) -> Ring<'a, T> {
        let (front, wrapped) = self.as_slices();
        Ring(front, wrapped)
    }
}

impl<T> Source for VecDeque<T> {
    type Item = T;
    type Reader = Owned<T>;

    #[inline(always)]
    fn length(&self) -> usize {
        self.len()
    }

    #[inline(always)]
    fn reader(self) -> Owned<T> {
        Vec::from(self).reader()
    }
}
