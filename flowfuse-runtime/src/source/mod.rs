//! Sources: where a flow's elements come from.

use crate::bits::BitSlice;
use alloc::vec::Vec;

pub mod chunks;
pub mod counted;
mod deque;
pub mod feed;
pub mod generated;
pub mod given;
pub mod iterators;
pub mod kept;
pub mod lazy;
mod neighbours;
pub mod nullable;
mod on_demand;
mod origin;
mod paired;
mod positions;
mod ranges;
mod reversed;
mod shelf;
pub mod slices;
mod streams;
#[cfg(feature = "ndarray")]
mod strided;

pub use nullable::Nullable;
pub use origin::{Origin, Places, Plain};

/// Something of known length that `series(..)` can read.
///
/// Slices and their iterators, arrays, vectors and ranges are sources, and so are
/// [`generate`](crate::generate) and [`repeat_n`](crate::repeat_n). A function that takes `impl
/// Source<Item = T>` fuses with whichever it is given, and no array is built for the call.
///
/// The trait is safe to implement: a source that misreports its length can cause a panic or a
/// wrong answer, and nothing worse.
#[diagnostic::on_unimplemented(
    message = "`series` cannot read a `{Self}`",
    note = "`series` takes a slice of `Copy` elements, an iterator of a slice, an owned `Vec`, a range \
        with two ends or any `flowfuse::Source`",
    note = "use `refs(..)` to borrow the elements of a slice, `series(text.bytes())` for text, and \
        `stream(..)` for any iterator or collection"
)]
pub trait Source {
    /// The elements.
    type Item;
    /// What reads them.
    type Reader: Reader<Item = Self::Item>;

    /// The number of elements.
    fn length(&self) -> usize;

    /// Starts reading.
    fn reader(self) -> Self::Reader;
}

/// A position in a [`Source`], which moves forward many elements at a time.
pub trait Reader: Sized {
    /// The elements.
    type Item;

    /// Whether [`replay`](Self::replay) gives `Some`. If not, a flow that needs several passes
    /// stores the elements first.
    const REPLAYS: bool = false;

    /// Whether the elements exist already, so that [`into_vec`](Self::into_vec) computes nothing.
    #[doc(hidden)]
    const HOLDS: bool = false;

    /// Whether [`read_back`](Self::read_back) works.
    #[doc(hidden)]
    const READS_BACK: bool = false;

    /// Whether it reads a bitmap, and a loop over what [`read`](Self::read) gives can be vectorised only
    /// if that is at most a strip.
    #[doc(hidden)]
    const SPREADS_BITS: bool = false;

    /// The number of elements not yet read.
    fn remaining(&self) -> usize;

    /// Moves past the next `count` elements, at most [`remaining`](Self::remaining), and gives a
    /// function that yields them.
    ///
    /// The function is called with 0, 1, 2 and so on, in order, and a flow that finishes early
    /// stops short of `count`. For the loop to be vectorised, mark both `#[inline(always)]` and
    /// index a slice of exactly `count` elements.
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> Self::Item;

    /// As [`read`](Self::read), from the last element backwards.
    #[doc(hidden)]
    #[inline(always)]
    fn read_back(&mut self, _count: usize) -> impl FnMut(usize) -> Self::Item {
        |_| crate::state::empty_slot()
    }

    /// A second reader at the same position, if that costs no work.
    fn replay(&self) -> Option<Self> {
        None
    }

    /// The remaining elements where they lie, if they are `Copy` and lie in one slice.
    #[doc(hidden)]
    #[inline(always)]
    fn plain<'a>(&self) -> Option<Plain<'a, Self::Item>>
    where
        Self: 'a,
    {
        None
    }

    /// The remaining elements, if they are references to those of one slice.
    #[doc(hidden)]
    #[inline(always)]
    fn places(&self) -> Option<Places<Self::Item>> {
        None
    }

    /// The remaining elements, if they are the flags of a bitmap.
    #[doc(hidden)]
    #[inline(always)]
    fn bitmap<'a>(&self) -> Option<BitSlice<'a>>
    where
        Self: 'a,
    {
        None
    }

    /// The remaining elements, if they are options that lie in a slice of values and a bitmap.
    #[doc(hidden)]
    #[inline(always)]
    fn nullable<'a>(&self) -> Option<Nullable<'a, Self::Item>>
    where
        Self: 'a,
    {
        None
    }

    /// Says that if it is [`nullable`](Self::nullable), nothing looks at what the next `read` gives.
    #[doc(hidden)]
    #[inline(always)]
    fn reads_in_place(&mut self) {}

    /// The sum of the remaining elements, if they are lengths and it is known without reading them.
    #[doc(hidden)]
    #[inline(always)]
    fn covered(&self) -> Option<usize> {
        None
    }

    /// Whether nothing can tell which elements are read. The function that [`read`](Self::read) gives
    /// then takes ascending indices with gaps, and if it `REPLAYS`, any indices.
    #[doc(hidden)]
    #[inline(always)]
    fn jumps(&self) -> bool {
        false
    }

    /// Moves past `count` elements that nothing takes.
    #[doc(hidden)]
    #[inline(always)]
    fn pass_over(&mut self, count: usize) {
        let jumps = self.jumps();
        let mut element = self.read(count);
        for index in 0..if jumps { 0 } else { count } {
            element(index);
        }
    }

    /// After the last element, reads what a loop would have read in looking for another.
    #[doc(hidden)]
    #[inline(always)]
    fn run_out(&mut self) {}

    /// All remaining elements.
    fn into_vec(mut self) -> Vec<Self::Item> {
        let count = self.remaining();
        (0..count).map(self.read(count)).collect()
    }
}

/// A [`Reader`] that `#![parallel]` can hand out in pieces.
#[diagnostic::on_unimplemented(
    message = "a parallel flow cannot split `{Self}`",
    note = "a generic source needs the bound `S: Source<Reader: flowfuse::Split>`"
)]
pub trait Split: Reader + Send {
    /// Moves past the next `count` elements, and gives a reader for just those.
    fn split_front(&mut self, count: usize) -> Self;

    /// Whether reading may change what later elements are, so that they must be read in order.
    #[doc(hidden)]
    #[inline(always)]
    fn is_ordered() -> bool {
        false
    }
}
