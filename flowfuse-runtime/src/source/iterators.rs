//! The iterators of slices as counted sources.

use super::slices::{Owned, Refs, RefsMut};
use super::{Reader, Source, Split};
use crate::state::{inlined, unwrap};
use alloc::vec::Vec;
use core::iter::{Copied, Rev};
use core::slice::{Chunks, ChunksExact, ChunksExactMut, ChunksMut, Iter, IterMut, Windows};
use core::str::Bytes;

/// An iterator of std that reaches any element at once, and calls none of the user's code.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an iterator of a slice",
    note = "if `stream` is given a variable whose type is inferred only after the flow, name that type"
)]
pub trait SliceIterator: ExactSizeIterator + DoubleEndedIterator + Clone {}

impl<T> SliceIterator for Iter<'_, T> {}
impl<T> SliceIterator for Chunks<'_, T> {}
impl<T> SliceIterator for ChunksExact<'_, T> {}
impl<T> SliceIterator for Windows<'_, T> {}
impl SliceIterator for Bytes<'_> {}
impl<I: SliceIterator> SliceIterator for Rev<I> {}
impl<'a, T: Copy + 'a, I: SliceIterator<Item = &'a T>> SliceIterator for Copied<I> {}

/// Element `index` of the first `count`.
#[inline(always)]
fn nth<I: SliceIterator>(all: &I, index: usize, count: usize) -> I::Item {
    assert!(index < count && count <= all.len());
    // SAFETY: it follows from those two, which the optimiser can each take out of a loop. These
    // iterators have as many elements as they say.
    unsafe {
        core::hint::assert_unchecked(index < all.len());
        all.clone().nth(index).unwrap_unchecked()
    }
}

/// Reads the first `remaining` elements of a [`SliceIterator`].
#[derive(Clone)]
pub struct Jumping<I> {
    iterator: I,
    remaining: usize,
}

impl<I: SliceIterator> Jumping<I> {
    #[inline(always)]
    fn new(iterator: I) -> Self {
        Jumping { remaining: iterator.len(), iterator }
    }
}

impl<I: SliceIterator> Reader for Jumping<I> {
    type Item = I::Item;
    const REPLAYS: bool = true;
    const READS_BACK: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.remaining
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> I::Item {
        let front = self.iterator.clone();
        assert!(count <= front.len());
        self.remaining -= count;
        if count > 0 {
            self.iterator.nth(count - 1);
        }
        inlined(
            #[inline(always)]
            move |index| nth(&front, index, count),
        )
    }

    #[inline(always)]
    fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> I::Item {
        let (all, end) = (self.iterator.clone(), self.remaining);
        self.remaining -= count;
        inlined(
            #[inline(always)]
            move |index| unwrap(all.clone().nth(end - 1 - index)),
        )
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        true
    }

    #[inline(always)]
    fn replay(&self) -> Option<Self> {
        Some(self.clone())
    }
}

impl<I: SliceIterator + Send> Split for Jumping<I> {
    fn split_front(&mut self, count: usize) -> Self {
        let front = Jumping { iterator: self.iterator.clone(), remaining: count };
        self.pass_over(count);
        front
    }
}

/// Reads mutable chunks. Those of one task of a parallel loop are taken out first, and `held`.
pub struct Exclusive<I: Iterator> {
    iterator: Option<I>,
    held: Owned<I::Item>,
    remaining: usize,
}

impl<I: ExactSizeIterator> Exclusive<I> {
    #[inline(always)]
    fn new(iterator: I) -> Self {
        Exclusive { remaining: iterator.len(), iterator: Some(iterator), held: Vec::new().reader() }
    }
}

impl<I: ExactSizeIterator> Reader for Exclusive<I> {
    type Item = I::Item;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.remaining
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> I::Item {
        let mut held = self.held.read(if self.iterator.is_some() { 0 } else { count });
        // Elements that were read past but never asked for still lead the iterator.
        if let Some(iterator) = self.iterator.as_mut().filter(|iterator| iterator.len() > self.remaining) {
            iterator.nth(iterator.len() - self.remaining - 1);
        }
        self.remaining -= count;
        let iterator = &mut self.iterator;
        inlined(
            #[inline(always)]
            move |index| match iterator {
                Some(iterator) => unwrap(iterator.next()),
                None => held(index),
            },
        )
    }
}

impl<I: ExactSizeIterator<Item: Send> + Send> Split for Exclusive<I> {
    fn split_front(&mut self, count: usize) -> Self {
        Exclusive {
            iterator: None,
            held: Vec::from_iter((0..count).map(self.read(count))).reader(),
            remaining: count,
        }
    }
}

macro_rules! sources {
    ($([$($generics:tt)*] $source:ty => $reader:ty, $start:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<'a, $($generics)*> Source for $source {
            type Item = <Self as Iterator>::Item;
            type Reader = $reader;

            #[inline(always)]
            fn length(&self) -> usize {
                self.len()
            }

            #[inline(always)]
            fn reader(self) -> $reader {
                let start: fn(Self) -> $reader = $start;
                start(self)
            }
        }
    )*};
}
sources! {
    [T] Iter<'a, T> => Refs<'a, T>, |all| Refs(all.as_slice());
    [T] IterMut<'a, T> => RefsMut<'a, T>, |all| RefsMut(all.into_slice());
    [T: Copy + 'a, I: SliceIterator<Item = &'a T>] Copied<I> => Jumping<Self>, Jumping::new;
    [I: SliceIterator] Rev<I> => Jumping<Self>, Jumping::new;
    [T] Chunks<'a, T> => Jumping<Self>, Jumping::new;
    [T] ChunksExact<'a, T> => Jumping<Self>, Jumping::new;
    [T] Windows<'a, T> => Jumping<Self>, Jumping::new;
    [] Bytes<'a> => Jumping<Self>, Jumping::new;
    [T] ChunksMut<'a, T> => Exclusive<Self>, Exclusive::new;
    [T] ChunksExactMut<'a, T> => Exclusive<Self>, Exclusive::new;
}
