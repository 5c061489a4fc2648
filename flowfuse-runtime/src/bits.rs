//! Bitmaps in Arrow's layout, as a result and as a source.

use crate::source::{Reader, Source, Split};
use crate::state::inlined;
use alloc::vec::Vec;
use core::fmt;

/// Flags, eight to a byte, as `collect_bits()` gives them.
///
/// The layout is Arrow's: flag `i` is bit `i % 8` of byte `i / 8`, counted from the lowest, and the
/// spare bits of the last byte are zero. `series(&bits)` reads the flags again.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Bits {
    pub(crate) bytes: Vec<u8>,
    pub(crate) len: usize,
}

impl Bits {
    /// The number of flags.
    #[inline]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no flag.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of flags that are set.
    pub fn count_ones(&self) -> usize {
        let (words, rest) = self.bytes.as_chunks();
        let words = words.iter().map(|&word| u64::from_le_bytes(word).count_ones());
        words.chain(rest.iter().map(|byte| byte.count_ones())).map(|ones| ones as usize).sum()
    }

    /// Flag `index`, if there are so many.
    #[inline]
    pub fn get(&self, index: usize) -> Option<bool> {
        (index < self.len).then(|| self.as_slice().at(index))
    }

    /// The flags in order.
    #[inline]
    pub fn iter(&self) -> impl ExactSizeIterator<Item = bool> + DoubleEndedIterator + Clone {
        self.as_slice().iter()
    }

    /// The `len().div_ceil(8)` bytes.
    #[inline]
    pub fn as_bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The same without a copy, as Arrow's `Buffer::from_vec` takes them.
    #[inline]
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    #[inline(always)]
    fn as_slice(&self) -> BitSlice<'_> {
        BitSlice { bytes: &self.bytes, offset: 0, len: self.len }
    }
}

impl fmt::Debug for Bits {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_slice().fmt(out)
    }
}

/// A part of a bitmap, as [`bits`] gives it.
// The bytes hold at least `offset + len` bits.
#[derive(Clone, Copy)]
pub struct BitSlice<'a> {
    bytes: &'a [u8],
    offset: usize,
    len: usize,
}

/// The `len` flags of a bitmap that start at bit `offset`, for `series(..)`. The layout is that of [`Bits`].
///
/// # Panics
/// If `bytes` does not hold them all.
#[inline]
#[track_caller]
pub fn bits(bytes: &[u8], offset: usize, len: usize) -> BitSlice<'_> {
    let fits = offset.checked_add(len).is_some_and(|end| end.div_ceil(8) <= bytes.len());
    assert!(fits, "a bitmap of {} bytes has no {len} bits from bit {offset} on", bytes.len());
    BitSlice { bytes, offset, len }
}

impl<'a> BitSlice<'a> {
    #[inline(always)]
    pub(crate) fn len(self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn at(self, index: usize) -> bool {
        let place = self.offset + index;
        self.bytes[place / 8] >> (place % 8) & 1 != 0
    }

    #[inline]
    fn iter(self) -> impl ExactSizeIterator<Item = bool> + DoubleEndedIterator + Clone {
        (0..self.len).map(move |index| self.at(index))
    }

    /// The `len` flags from `start` on.
    #[cfg(feature = "arrow")]
    #[inline(always)]
    pub(crate) fn part(self, start: usize, len: usize) -> BitSlice<'a> {
        assert!(start <= self.len && len <= self.len - start, "no more flags are read than there are");
        BitSlice { offset: self.offset + start, len, ..self }
    }

    /// The 64 bits from flag `64 * index` on. Those beyond the last flag may be anything.
    #[inline(always)]
    pub(crate) fn word(self, index: usize) -> u64 {
        let (rest, shift) =
            (self.bytes.get(self.offset / 8 + 8 * index..).unwrap_or_default(), self.offset % 8);
        match rest.split_first_chunk() {
            Some((&low, &[high, ..])) => {
                u64::from_le_bytes(low) >> shift | u64::from(high) << 1 << (63 - shift)
            }
            _ => {
                crate::optimiser::seldom();
                rest.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte)) >> shift
            }
        }
    }

    /// Fills each of `words` with the next 64 bits. Those beyond the last flag may be anything.
    #[inline(always)]
    pub(crate) fn copy_to(self, words: &mut [u64]) {
        let (bytes, shift) = (&self.bytes[self.offset / 8..], self.offset % 8);
        if let Some(bytes) = bytes.get(..8 * words.len() + 8) {
            let (all, next) = (bytes.as_chunks().0, bytes[8..].as_chunks().0);
            for ((word, &low), &high) in words.iter_mut().zip(all).zip(next) {
                *word = u64::from_le_bytes(low) >> shift | u64::from_le_bytes(high) << 1 << (63 - shift);
            }
            return;
        }
        for (index, word) in words.iter_mut().enumerate() {
            let window = bytes.iter().skip(8 * index).take(9).rev();
            *word = (window.fold(0, |bits, &byte| bits << 8 | u128::from(byte)) >> shift) as u64;
        }
    }

    #[inline(always)]
    fn front(&mut self, count: usize) -> BitSlice<'a> {
        let front = BitSlice { len: count, ..*self };
        self.len = self.len.checked_sub(count).expect("no more flags are read than there are");
        self.offset += count;
        front
    }
}

impl fmt::Debug for BitSlice<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_list().entries(self.iter()).finish()
    }
}

/// Reads a [`BitSlice`].
pub struct BitReader<'a>(BitSlice<'a>);

impl Reader for BitReader<'_> {
    type Item = bool;
    const REPLAYS: bool = true;
    const READS_BACK: bool = true;

    #[inline(always)]
    fn remaining(&self) -> usize {
        self.0.len
    }

    #[inline(always)]
    fn read(&mut self, count: usize) -> impl FnMut(usize) -> bool {
        let BitSlice { bytes, offset, .. } = self.0.front(count);
        inlined(
            #[inline(always)]
            move |index| {
                assert!(index < count);
                let place = offset + index;
                // SAFETY: the bytes hold all the slice's flags. A check would stay in a loop that needs
                // none of them.
                let byte = unsafe { bytes.get_unchecked(place / 8) };
                byte >> (place % 8) & 1 != 0
            },
        )
    }

    #[inline(always)]
    fn read_back(&mut self, count: usize) -> impl FnMut(usize) -> bool {
        let all = self.0;
        self.0.len = all.len.checked_sub(count).expect("no more flags are read than there are");
        inlined(
            #[inline(always)]
            move |index| all.at(all.len - 1 - index),
        )
    }

    #[inline(always)]
    fn replay(&self) -> Option<Self> {
        Some(BitReader(self.0))
    }

    #[inline(always)]
    fn bitmap<'b>(&self) -> Option<BitSlice<'b>>
    where
        Self: 'b,
    {
        Some(self.0)
    }

    #[inline(always)]
    fn jumps(&self) -> bool {
        true
    }
}

impl Split for BitReader<'_> {
    fn split_front(&mut self, count: usize) -> Self {
        BitReader(self.0.front(count))
    }
}

macro_rules! sources {
    ($($source:ty, |$this:ident| $slice:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<'a> Source for $source {
            type Item = bool;
            type Reader = BitReader<'a>;

            #[inline(always)]
            fn length(&self) -> usize {
                self.len
            }

            #[inline(always)]
            fn reader(self) -> BitReader<'a> {
                let $this = self;
                BitReader($slice)
            }
        }
    )*};
}
sources! {
    BitSlice<'a>, |slice| slice;
    &BitSlice<'a>, |slice| *slice;
    &'a Bits, |all| all.as_slice();
    &&'a Bits, |all| (*all).as_slice();
}
