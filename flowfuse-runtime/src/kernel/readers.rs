//! How a kernel's loop reads its parameters.
//!
//! Between batches a parameter is a stream that holds nothing. A loop that takes a batch at once makes a
//! counted source of it. One that takes an element at a time supplies the stream before each pull.

use crate::error::{Name, Outcome};
use crate::segments::Segments;
use crate::series::Series;
use crate::source::chunks::{ChunkLengths, checked};
use crate::source::feed::{Indexed, Stream, bind, stream};
use crate::source::slices::Copied;
use crate::source::{Plain, Reader};

/// The element that the next pull gives.
pub struct Supplied<T>(Option<T>);

impl<T> Iterator for Supplied<T> {
    type Item = T;

    #[inline(always)]
    fn next(&mut self) -> Option<T> {
        self.0.take()
    }
}

#[inline(always)]
pub fn parameter<T>(name: Name, _: Series<T>) -> (Series<T>, Stream<Supplied<T>>) {
    stream(name, Supplied(None))
}

impl<T: Clone> Stream<Supplied<T>> {
    /// The position of the next element.
    #[inline(always)]
    pub fn __place(&self) -> usize {
        self.taken
    }

    #[inline(always)]
    pub fn __supply(&mut self, element: Option<T>) {
        self.iterator.0 = element;
    }

    #[inline(always)]
    pub fn __seek(&mut self, position: usize) {
        (self.taken, self.ended) = (position, false);
    }

    /// Moves past `count` elements, which are the first of `elements`, and gives a source of those. That
    /// they are `Copy` is asked of the argument, so that a kernel of other elements draws no second error.
    #[inline(always)]
    pub fn __piece<'a>(&mut self, elements: impl Into<Plain<'a, T>>, count: usize) -> Indexed<Copied<'a, T>> {
        self.taken = self.taken.wrapping_add(count);
        bind(self.name, Copied(&elements.into().elements()[..count])).1
    }

    /// The error for a segment of `length` that the input ends in, after `offset` of its elements.
    #[cold]
    pub fn __ends_within(&mut self, segments: &Segments, offset: usize, length: usize) -> Outcome<()> {
        segments.__pull(offset, length, self).map(drop)
    }
}

/// How far it is from `position` to the next multiple of `strip`, which is a power of two.
#[inline(always)]
pub fn up_to_multiple(position: usize, strip: usize) -> usize {
    strip - (position & strip.wrapping_sub(1))
}

/// The lengths of the `chunks` of a parameter. The last is as long as the others, and the input ends
/// within it.
pub struct FedChunks {
    size: usize,
    goes_on: bool,
}

impl Iterator for FedChunks {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        self.goes_on.then_some(self.size)
    }
}

#[inline(always)]
#[track_caller]
pub fn fed_chunks(name: Name, size: usize) -> (Series<usize>, Stream<FedChunks>) {
    stream(name, FedChunks { size: checked(size), goes_on: false })
}

impl Stream<FedChunks> {
    #[inline(always)]
    pub fn __size(&self) -> usize {
        self.iterator.size
    }

    /// Moves past the whole chunks among the next `count` elements. It gives their lengths, and the sum
    /// of those.
    #[inline(always)]
    pub fn __whole(&mut self, count: usize) -> (Indexed<ChunkLengths>, usize) {
        let lengths = bind(self.name, ChunkLengths::whole(count / self.__size(), self.__size())).1;
        self.taken = self.taken.wrapping_add(lengths.__remaining());
        let elements = lengths.__remaining() * self.__size();
        (lengths, elements)
    }

    /// The position of the next chunk's first element.
    #[inline(always)]
    pub fn __place(&self) -> usize {
        self.taken.wrapping_mul(self.__size())
    }

    #[inline(always)]
    pub fn __supply(&mut self, goes_on: bool) {
        self.iterator.goes_on = goes_on;
    }

    #[inline(always)]
    pub fn __seek(&mut self, position: usize) {
        (self.taken, self.ended) = (position.div_ceil(self.__size()), false);
    }
}

impl<R: Reader> Indexed<R> {
    /// Checks that something is left for the parameter `pace`, of the same rate, which goes on.
    #[inline(always)]
    pub fn __keeps_up(&mut self, pace: Name) -> Outcome<()> {
        if self.__remaining() > 0 { Ok(()) } else { self.__follow(pace, None).map(drop) }
    }
}
