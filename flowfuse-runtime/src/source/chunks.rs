//! The segments of `chunks`.

use super::feed::{Indexed, bind};
use super::{Reader, Split};
use crate::error::Name;
use crate::series::Series;
use crate::state::{fresh, inlined, least};
use crate::traits::{State, Step};

#[inline(always)]
#[track_caller]
pub(crate) fn checked(size: usize) -> usize {
    assert!(size != 0, "`chunks` needs a size of at least 1");
    size
}

/// The lengths of the chunks of a counted series.
#[derive(Clone, Copy)]
pub struct ChunkLengths {
    elements: usize,
    size: usize,
    remaining: usize,
}

#[inline(always)]
#[track_caller]
pub fn chunks(name: Name, elements: usize, size: usize) -> (Series<usize>, Indexed<ChunkLengths>) {
    bind(name, ChunkLengths { elements, size, remaining: elements.div_ceil(checked(size)) })
}

impl ChunkLengths {
    /// `count` chunks, none of which is short.
    #[inline(always)]
    pub(crate) fn whole(count: usize, size: usize) -> ChunkLengths {
        ChunkLengths { elements: count * size, size, remaining: count }
    }

    #[inline(always)]
    fn advance(&mut self, count: usize) -> ChunkLengths {
        let elements = least(self.elements, count.saturating_mul(self.size));
        (self.elements, self.remaining) = (self.elements - elements, self.remaining - count);
        ChunkLengths { elements, size: self.size, remaining: count }
    }
}

impl Reader for ChunkLengths {
    type Item = usize;
    const REPLAYS: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.remaining
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> usize {
        let ChunkLengths { elements, size, .. } = self.advance(count);
        inlined(
            #[inline(always)]
            move |index| least(size, elements - index * size),
        )
    }

    #[inline(always)]
    fn covered(&self) -> Option<usize> {
        Some(self.elements)
    }

    fn replay(&self) -> Option<Self> {
        Some(*self)
    }
}

impl Split for ChunkLengths {
    fn split_front(&mut self, count: usize) -> Self {
        self.advance(count)
    }
}

/// For a series of unknown length: a flag that changes from each chunk to the next.
pub struct ChunkKey {
    size: usize,
    left: usize,
    key: bool,
}
fresh!([] ChunkKey, |old| ChunkKey { size: old.size, left: old.size, key: false });

impl<T> Series<T> {
    #[inline(always)]
    #[track_caller]
    pub fn chunk_keys(self, size: usize) -> (Series<bool>, (), ChunkKey) {
        (Series::NEW, (), ChunkKey { size: checked(size), left: size, key: false })
    }
}

impl State for ChunkKey {}

impl Step<(), ()> for ChunkKey {
    type Output = bool;

    #[inline(always)]
    fn __step(&mut self, _: &mut (), (): ()) -> bool {
        if self.left == 0 {
            (self.left, self.key) = (self.size, !self.key);
        }
        self.left -= 1;
        self.key
    }
}
